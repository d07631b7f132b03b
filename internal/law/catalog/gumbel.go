// Gumbel's family: ψ(t) = exp(−t^(1/θ)), for θ ≥ 1, with a stable frailty of index 1/θ. Source: Hofert and Mächler
// (2011), section 2.1.

package catalog

import (
	"math"

	"github.com/sklar-lang/sklar/internal/law/archimedean"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/frailty"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

var gumbelKind = classical(kind{
	name:       "gumbel",
	summary:    "Archimedean and extreme-value, with upper tail dependence",
	formula:    "phi(u) = (-log u)^theta",
	parameters: []parameter{{"theta", "strength of dependence, none at 1", atLeast(1)}},
	fromTau:    func(tau float64) float64 { return 1 / (1 - tau) },
	pickands:   func(f Family) block.Pickands { return newTawn(1, 1, f.values[0]) },
}, 1, func(theta float64) closedForms { return newGumbel(theta) })

// gumbel has ψ(t) = exp(−x) with x = t^(1/θ). Term k is ψ times a polynomial in x.
type gumbel struct {
	theta       float64
	polynomials *archimedean.Recurrence
}

func newGumbel(theta float64) gumbel {
	return gumbel{theta, &archimedean.Recurrence{Weights: func(n, j float64) (same, previous float64) {
		return math.FMA(j, (theta-1)/theta, n-j) / (n + 1), 1 / (theta * (n + 1))
	}}}
}

func (g gumbel) composition() archimedean.Composition {
	return independent.composition.Raised(g.theta)
}

func (g gumbel) LogPhi(u vec.Unit) vec.V      { return u.LogNegLog().Scale(g.theta) }
func (g gumbel) Psi(out vec.Unit, logT vec.V) { out.SetLogNegLog(logT.Scale(1 / g.theta)) }

func (g gumbel) PsiOfLogProduct(out vec.Unit, e, logFactor vec.V) {
	out.SetExpOfPower(e, logFactor, 1/g.theta)
}

func (g gumbel) LogSlope(u vec.Unit) vec.V {
	return u.LogNegLog().Affine(g.theta-1, vec.Log(g.theta)).Sub(u.LogP())
}

func (g gumbel) Terms(dst []vec.V, from int, logT vec.V) {
	logX := logT.Scale(1 / g.theta)
	x := logX.Exp()
	for i := range dst {
		dst[i] = g.polynomials.Log(from+i, logX).Sub(x)
	}
}

// TermSum keeps the Kendall function of a wide cluster linear in its width.
func (g gumbel) TermSum(last int, logT vec.V) vec.V {
	logX := logT.Scale(1 / g.theta)
	return g.polynomials.LogSum(last, logX).Sub(logX.Exp())
}

func (g gumbel) LogFrailty(s *vec.Stream, n int) vec.V { return frailty.LogStable(s, n, 1/g.theta) }

// parts gives log(log v/log u) and s = log(log C/log u).
func (g gumbel) parts(u, v vec.Unit) (logRatio, s vec.V) {
	logRatio = v.LogP().Div(u.LogP()).Log()
	if moderate := logRatio.Abs().Below(600); !moderate.All() {
		logRatio = moderate.Choose(logRatio, v.LogNegLog().Sub(u.LogNegLog()))
	}
	return logRatio, logRatio.Scale(g.theta).Log1pExp().Scale(1 / g.theta)
}

// fall is log(C/u).
func (g gumbel) fall(u, v vec.Unit, s vec.V) vec.V {
	fall := s.Expm1().Mul(u.LogP())
	if far := s.Above(600); far.Any() {
		return far.Choose(v.LogP(), fall)
	}
	return fall
}

func (g gumbel) CDF(u, v vec.Unit) vec.V {
	_, s := g.parts(u, v)
	return g.fall(u, v, s).Add(u.LogP()).Exp()
}

// LogPDF is that of C/(uv) · (log v/log u)^(θ − 1) · exp(2(1 − θ)s) · (1 + (1 − θ)/log C).
func (g gumbel) LogPDF(u, v vec.Unit) vec.V {
	logRatio, s := g.parts(u, v)
	fall := g.fall(u, v, s)
	last := fall.Add(u.LogP()).ScaledReciprocal(1 - g.theta).Log1p()
	return fall.Sub(v.LogP()).AddScaled(g.theta-1, logRatio.AddScaled(-2, s)).Add(last)
}

// H is (C/u) exp((1 − θ)s).
func (g gumbel) H(out, u, v vec.Unit) {
	_, s := g.parts(u, v)
	out.SetLogP(g.fall(u, v, s).AddScaled(1-g.theta, s))
}

// HInv solves x(eˢ − 1) + (θ − 1)s = −log w, with x = −log u, by Halley's method from an upper bound.
func (g gumbel) HInv(out, u, w vec.Unit) {
	space, k := u.Space(), g.theta-1
	x, target := u.LogP().Neg(), w.LogP().Neg()
	s := target.Div(x).Log1p().Min(target.Div(x.Shift(k)))
	for round := range 50 {
		mark := space.Mark()
		growth := s.Expm1().Mul(x)
		value, curvature := growth.AddScaled(k, s).Sub(target), growth.Add(x)
		slope := curvature.Shift(k)
		step := value.Div(slope.AddScaled(-0.5, value.Mul(curvature).Div(slope)))
		s.Accumulate(-1, step)
		done := round > 0 && !step.Abs().Above(1e-5).Any()
		space.Release(mark)
		if done {
			break
		}
	}
	out.SetLogP(s.Scale(g.theta).LogExpm1().Scale(1 / g.theta).Exp().Mul(u.LogP()))
}

func (g gumbel) Swap() block.Pair     { return g }
func (g gumbel) Tau() float64         { return (g.theta - 1) / g.theta }
func (g gumbel) Tails() block.Corners { return powerTail(g.theta) }

// powerTail is the upper tail dependence of a generator with φ(u) ~ (1 − u)^θ.
func powerTail(theta float64) block.Corners {
	return block.Corners{{}, {0, -2 * vec.Expm1((1-theta)/theta*math.Ln2)}}
}
