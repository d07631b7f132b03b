// Joe's family: ψ(t) = 1 − (1 − exp(−t))^(1/θ), for θ ≥ 1, with a Sibuya frailty. Source: Hofert and Mächler (2011),
// section 2.1.

package catalog

import (
	"sync"

	"github.com/sklar-lang/sklar/internal/law/archimedean"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/frailty"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

var joeKind = classical(kind{
	name:       "joe",
	summary:    "Archimedean, with strong upper tail dependence",
	formula:    "phi(u) = -log(1 - (1 - u)^theta)",
	parameters: []parameter{{"theta", "strength of dependence, none at 1", atLeast(1)}},
}, 1, func(theta float64) closedForms { return newJoe(theta) })

// joe has ψ(t) = 1 − (1 − s)^(1/θ) with s = exp(−t). Its derivative of order k is (1 − ψ) r/θ times
// polynomial k − 1 in r = s/(1 − s).
type joe struct {
	theta, kappa float64 // kappa is 1 − 1/θ
	polynomials  *archimedean.Recurrence
	sibuya       *lazySibuya
}

// lazySibuya spares the fits, which never sample, the set-up. Behind a pointer, it leaves joe comparable.
type lazySibuya struct{ get func() *frailty.Sibuya }

func newJoe(theta float64) joe {
	kappa := (theta - 1) / theta
	return joe{theta, kappa,
		&archimedean.Recurrence{Weights: func(_, j float64) (same, previous float64) { return j + 1, j - 1 + kappa }},
		&lazySibuya{sync.OnceValue(func() *frailty.Sibuya { return frailty.NewSibuya(1 / theta) })},
	}
}

// power is 1 − (1 − u)^θ.
func (j joe) power(u vec.Unit) vec.Unit {
	s := u.Space().Unit()
	s.Flip().SetPower(u.Flip(), j.theta)
	return s
}

func (j joe) composition() archimedean.Composition {
	return archimedean.Composition{Base: "joe", Theta: j.theta, Upper: j.theta, Discrete: true, Alpha: 1 / j.theta, LogEta: -infinity}
}

func (j joe) LogPhi(u vec.Unit) vec.V { return j.power(u).LogNegLog() }

func (j joe) LogSlope(u vec.Unit) vec.V {
	return u.LogQ().Affine(j.theta-1, vec.Log(j.theta)).Sub(j.power(u).LogP())
}

func (j joe) Psi(out vec.Unit, logT vec.V) { out.Flip().SetPower(negativeExp(logT).Flip(), 1/j.theta) }

func (j joe) PsiOfProduct(out vec.Unit, e, factor vec.V) {
	out.SetLogQ(e.Mul(factor).Neg().Log1mExp().Scale(1 / j.theta))
}

func (j joe) Terms(dst []vec.V, from int, logT vec.V) {
	s := negativeExp(logT)
	logR, logRest := s.Logit(), s.LogQ().Scale(1/j.theta)
	common := logRest.Add(logR).Shift(-vec.Log(j.theta))
	for i := range dst {
		if k := from + i; k > 0 {
			dst[i] = j.polynomials.Log(k-1, logR).Add(taylorWeight(k, logT)).Add(common)
		} else {
			dst[i] = s.LogP().Below(-40).Choose(common, logRest.Log1mExp())
		}
	}
}

// SlopeAndHazard and Fall make it archimedean.ClosedHazard, for the families that are built on it.
func (j joe) SlopeAndHazard(logT vec.V) (logSlope, logHazard vec.V) {
	s := negativeExp(logT)
	return s.LogP().AddScaled(-j.kappa, s.LogQ()).Shift(-vec.Log(j.theta)), s.Logit().Shift(vec.Log(j.kappa)).Log1pExp()
}

func (j joe) Fall(logT, logStep vec.V) vec.V {
	step := negativeExp(logStep)
	return step.LogP().AddScaled(-j.kappa, negativeExp(logT).Logit().Add(step.LogQ()).Log1pExp())
}

func (j joe) LogFrailty(s *vec.Stream, n int) vec.V { return j.sibuya.get().Log(s, n) }

// logRatio is θ log((1 − C)/(1 − u)) = log(1 + y(1 − x)/x), with x = (1 − u)^θ and y = (1 − v)^θ.
func (j joe) logRatio(u, v vec.Unit) vec.V {
	return j.power(u).LogP().AddScaled(j.theta, v.LogQ().Sub(u.LogQ())).Log1pExp()
}

func (j joe) CDF(u, v vec.Unit) vec.V { return archimedean.Pair{Generator: j}.CDF(u, v) }

func (j joe) LogPDF(u, v vec.Unit) vec.V {
	logRatio := j.logRatio(u, v)
	last := logRatio.AddScaled(j.theta, u.LogQ()).Exp().Shift(j.theta - 1).Log()
	return last.AddScaled(j.theta-1, v.LogQ().Sub(u.LogQ())).Sub(u.LogQ()).AddScaled(-1-j.kappa, logRatio)
}

// H is (1 − y) exp(−κ·logRatio).
func (j joe) H(out, u, v vec.Unit) {
	out.SetLogP(j.power(v).LogP().AddScaled(-j.kappa, j.logRatio(u, v)))
}

// HInv solves log(1 + eʳ)/θ + κ log(1 + eʳ⁻ᵃ) = −log w for r, the logit of (1 − v)^θ, with a = θ log(1 − u).
func (j joe) HInv(out, u, w vec.Unit) {
	a, target := u.LogQ().Scale(j.theta), w.LogP().Neg()
	alone := target.LogExpm1()
	// Jensen's inequality gives the lower bound, and each term alone an upper one.
	low := alone.Sub(a.Affine(-1, vec.Log(j.theta-1)).Log1pExp()).Shift(vec.Log(j.theta))
	high := alone.Min(target.Scale(1 / j.kappa).LogExpm1().Add(a))
	start := target.Below(1).Choose(low, high)
	r := vec.Solve(low.Shift(-1), high.Shift(1), start, func(r vec.V) (value, slope vec.V) {
		first, second := r.Log1pExp(), r.Sub(a).Log1pExp()
		slope = first.Neg().Expm1().Scale(-1/j.theta).AddScaled(-j.kappa, second.Neg().Expm1())
		return first.Scale(1/j.theta).AddScaled(j.kappa, second).Sub(target), slope
	})
	out.SetLogQ(r.Neg().Log1pExp().Scale(-1 / j.theta))
}

func (j joe) Swap() block.Pair     { return j }
func (j joe) Tau() float64         { return archimedean.Tau(j) }
func (j joe) Tails() block.Corners { return powerTail(j.theta) }
