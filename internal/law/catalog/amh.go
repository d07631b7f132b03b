// The family of Ali, Mikhail and Haq: ψ(t) = (1 − θ)/(eᵗ − θ) and C = uv/(1 − θ(1 − u)(1 − v)), for −1 ≤ θ < 1.
// For θ > 0 its frailty is geometric. Source: Hofert and Mächler (2011), section 2.1.

package catalog

import (
	"math"

	"github.com/sklar-lang/sklar/internal/law/archimedean"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/frailty"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

var amhKind = classical(kind{
	name:       "amh",
	summary:    "Ali-Mikhail-Haq: Archimedean, for weak dependence (tau below 1/3); its limit at theta = 1 is clayton(theta = 1)",
	formula:    "phi(u) = log((1 - theta (1 - u))/u); theta >= sqrt(3) - 2 over 3 variables, and nearer 0 over more",
	parameters: []parameter{{"theta", "strength of dependence, none at 0", Range{Low: -1, High: 1, HighOpen: true}}},
	lowest:     archimedean.EulerianRoot,
}, 0, func(theta float64) closedForms {
	if theta > 0 {
		return positiveAMH{amh{theta}}
	}
	return amh{theta}
})

// amh has ψ(t) = (1 − θ)s/(1 − θs) with s = exp(−t). Each formula is arranged, for each sign of θ, as a sum of
// positive terms.
type amh struct{ theta float64 }

// oneLess is 1 − θx, given x and 1 − x.
func (a amh) oneLess(x, rest vec.V) vec.V {
	if a.theta > 0 {
		return rest.Affine(a.theta, 1-a.theta)
	}
	return x.Affine(-a.theta, 1)
}

func (a amh) composition() archimedean.Composition {
	return archimedean.Composition{Base: "amh", Theta: a.theta, Upper: 1, Discrete: true, Alpha: -1, LogEta: vec.Log(-vec.Log(a.theta))}
}

func (a amh) LogPhi(u vec.Unit) vec.V { return logNegLogOfLogit(u.Logit().Shift(-vec.Log1p(-a.theta))) }

func (a amh) LogSlope(u vec.Unit) vec.V {
	return a.oneLess(u.Q(), u.P()).ScaledReciprocal(1 - a.theta).Log().Sub(u.LogP())
}

func (a amh) Psi(out vec.Unit, logT vec.V) {
	out.SetLogit(negativeExp(logT).Logit().Shift(vec.Log1p(-a.theta)))
}

// Terms uses |ψ⁽ᵏ⁾| = (1 − θ) Li₋ₖ(θs)/θ.
func (a amh) Terms(dst []vec.V, from int, logT vec.V) {
	s := negativeExp(logT)
	logZ, logRest := s.LogP().Shift(vec.Log(math.Abs(a.theta))), a.oneLess(s.P(), s.Q()).Log()
	logPsi := s.LogP().Sub(logRest).Shift(vec.Log1p(-a.theta))
	for i := range dst {
		dst[i] = logEulerian(from+i, logZ, a.theta).Add(taylorWeight(from+i, logT.Sub(logRest))).Add(logPsi)
	}
}

// denominator is 1 − θ(1 − u)(1 − v).
func (a amh) denominator(u, v vec.Unit) vec.V {
	return a.oneLess(u.Q().Mul(v.Q()), u.Q().MulAdd(v.P(), u.P()))
}

func (a amh) CDF(u, v vec.Unit) vec.V { return u.P().Div(a.denominator(u, v)).Mul(v.P()) }

func (a amh) LogPDF(u, v vec.Unit) vec.V {
	t := a.theta
	var top vec.V
	if t > 0 {
		top = u.P().Add(v.P()).Affine(t*(1-t), (1-t)*(1-t)).AddScaled(t*(1+t), u.P().Mul(v.P()))
	} else {
		top = u.Q().Mul(v.Q()).Affine(t*(1+t), 1+t).AddScaled(-2*t, u.Q().Add(v.Q()))
	}
	d := a.denominator(u, v)
	return top.Div(d.Square().Mul(d)).Log()
}

func (a amh) H(out, u, v vec.Unit) {
	t := a.theta
	second := a.oneLess(u.Q().Square(), u.P().MulAdd(u.Q(), u.P()))
	var rest vec.V
	if t > 0 {
		rest = a.oneLess(u.Q(), u.P()).Square().AddScaled(t, v.P().Mul(second))
	} else {
		rest = u.Q().Affine(-2*t, 1+t).AddScaled(-t, v.Q().Mul(second))
	}
	square := a.denominator(u, v).Square()
	out.SetPQ(a.oneLess(v.Q(), v.P()).Div(square).Mul(v.P()), rest.Div(square).Mul(v.Q()))
}

// HInv solves a quadratic for v and another, with the same discriminant, for 1 − v.
func (a amh) HInv(out, u, w vec.Unit) {
	t := a.theta
	alpha := a.oneLess(u.Q(), u.P())
	wAlpha := w.P().Mul(alpha)
	var discriminant vec.V
	if t > 0 {
		discriminant = wAlpha.Mul(u.P()).Affine(4*t, (1-t)*(1-t))
	} else {
		discriminant = u.Q().Affine(-t, 1+t).Mul(u.Q()).MulAdd(w.P(), w.Q()).Affine(-4*t, (1+t)*(1+t))
	}
	root := discriminant.Sqrt()
	b := wAlpha.Mul(u.Q()).Affine(-2*t, 1-t)
	leading := a.oneLess(u.Q().Square(), u.P().MulAdd(u.Q(), u.P())).MulAdd(w.P(), w.Q()).Scale(2 * t)
	p := b.Below(0).Choose(root.Sub(b).Div(leading), alpha.Scale(2).Div(b.Add(root)).Mul(wAlpha))
	var bRest vec.V
	if t > 0 {
		bRest = w.P().MulAdd(u.P(), w.Q()).Affine(2*t, 1-t)
	} else {
		bRest = w.P().Mul(u.Q()).Affine(-2*t, 1+t)
	}
	out.SetPQ(p, w.Q().Scale(2).Div(bRest.Add(root)))
}

func (a amh) Swap() block.Pair   { return a }
func (a amh) Tau() float64       { return archimedean.Tau(a) }
func (amh) Tails() block.Corners { return block.Corners{} }

type positiveAMH struct{ amh }

func (a positiveAMH) PsiOfProduct(out vec.Unit, e, factor vec.V) {
	t := e.Mul(factor)
	out.SetLogP(t.Expm1().Scale(1 / (1 - a.theta)).Log1p().Neg())
}

func (a positiveAMH) LogFrailty(s *vec.Stream, n int) vec.V {
	return frailty.LogGeometric(s, s.Space().Const(n, vec.Log(-vec.Log(a.theta))))
}
