package block

import (
	"iter"
	"math"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A Margin is the law of one variable. Only Quantile is always there.
type Margin struct {
	// Quantile is the least x with P(X ≤ x) ≥ u.
	Quantile func(u vec.Unit) vec.V
	// CDF sets out to P(X ≤ x), for any x. It is right to the last bit of x, so just below an atom it leaves that out.
	CDF func(out vec.Unit, x vec.V)
	// LogPDF is the logarithm of P(X = x) at an atom, and elsewhere that of the density.
	LogPDF func(x vec.V) vec.V
	// Atoms lists, in rising order, the values from low to high that have a probability of their own. It is nil for a
	// continuous law.
	Atoms func(low, high float64) iter.Seq[float64]
	// Discrete marks a law that has nothing but atoms.
	Discrete bool
	// Sampled marks a discrete law that stands for a continuous one, of which it has seen only some values.
	Sampled bool
	// LowerPower and UpperPower are the ξ of a tail that falls like |x|^(−1/ξ), and 0 for a lighter one. Moments
	// of order 1/ξ and above are infinite.
	LowerPower, UpperPower float64
}

// HasAtoms reports whether the law is discrete, wholly or in part.
func (m Margin) HasAtoms() bool { return m.Atoms != nil }

// IsAtom reports whether x has a probability of its own.
func (m Margin) IsAtom(x float64) bool {
	if m.Atoms != nil {
		for range m.Atoms(x, x) {
			return true
		}
	}
	return false
}

// Below sets out to P(X < x), the left limit of CDF. It has the bits of CDF wherever x is no atom.
func (m Margin) Below(out vec.Unit, x vec.V) {
	if m.Atoms != nil {
		x = x.Map(func(x float64) float64 {
			if m.IsAtom(x) {
				return math.Nextafter(x, math.Inf(-1))
			}
			return x
		})
	}
	m.CDF(out, x)
}
