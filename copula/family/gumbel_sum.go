package family

import "github.com/sklar-lang/sklar/internal/vec"

// TermSum keeps the Kendall function of a wide cluster linear in its width.
func (g gumbel) TermSum(last int, logT vec.V) vec.V {
	logX := logT.Scale(1 / g.theta)
	return g.polynomials.LogSum(last, logX).Sub(logX.Exp())
}
