// Frank's family: ψ(t) = −log(1 − (1 − exp(−θ)) exp(−t))/θ, for any θ in two dimensions. For θ > 0 its frailty is
// logarithmic. Source: Hofert and Mächler (2011), section 2.1.

package catalog

import (
	"math"

	"github.com/sklar-lang/sklar/internal/law/archimedean"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/frailty"
	"github.com/sklar-lang/sklar/internal/law/pair"
	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

var frankKind = classical(kind{
	name:       "frank",
	summary:    "Archimedean and radially symmetric, without tail dependence",
	formula:    "phi(u) = -log((exp(-theta u) - 1)/(exp(-theta) - 1)); theta >= -log 2 over 3 variables, and nearer 0 over more",
	parameters: []parameter{{"theta", "strength of dependence, none at 0", within(-infinity, infinity)}},
	lowest:     func(dim int) float64 { return -vec.Log1p(-archimedean.EulerianRoot(dim - 1)) },
}, 0, func(theta float64) closedForms {
	f := newFrank(theta)
	if theta > 0 {
		return positiveFrank{f, vec.NewLogarithmic(f.theta)}
	}
	return f
})

// frank works with |θ|: a negative θ is the same copula with one variable reflected.
type frank struct {
	theta, size float64
	c, logC     float64 // 1 − exp(−|θ|)
}

func newFrank(theta float64) frank {
	size := math.Abs(theta)
	return frank{theta, size, -vec.Expm1(-size), vec.Log1mExp(-size)}
}

func (f frank) mirror(u vec.Unit) vec.Unit { return u.FlipIf(f.theta < 0) }

// saturate is 1 − exp(−|θ|x).
func (f frank) saturate(x vec.V) vec.V { return x.Scale(-f.size).Expm1().Neg() }

// logOdds is the logit of saturate(u)/c, less |θ|u.
func (f frank) logOdds(u vec.Unit) vec.V {
	odds := f.saturate(u.P()).Div(f.saturate(u.Q())).Log()
	if moderate := odds.Abs().Below(600); !moderate.All() {
		return moderate.Choose(odds, u.Logit().Add(odds.Const(vec.Log(f.size)-f.logC).TimesSign(odds.Neg())))
	}
	return odds
}

func (f frank) composition() archimedean.Composition {
	return archimedean.Composition{Base: "frank", Theta: f.theta, Upper: 1, Discrete: true, LogEta: archimedean.LogNegLog1mExp(f.theta)}
}

func (f frank) LogPhi(u vec.Unit) vec.V {
	return logNegLogOfLogit(f.logOdds(u).AddScaled(f.theta, f.mirror(u).P()))
}

func (f frank) LogSlope(u vec.Unit) vec.V {
	x := u.P().Scale(-f.size)
	logRest := x.Above(-1e-200).Choose(u.LogP().Neg(), x.Log1mExp().Affine(-1, vec.Log(f.size)))
	return logRest.AddScaled(-max(f.theta, 0), u.P())
}

func (f frank) Psi(out vec.Unit, logT vec.V) {
	s := f.mirror(negativeExp(logT))
	q := s.LogQ().Shift(f.size + f.logC).Log1pExp().Scale(1 / f.size)
	p := s.P().Scale(-f.c).Log1p().Scale(-1 / f.size)
	small := s.P().Below(0.5 / f.c).And(p.Below(0.5))
	out = f.mirror(out)
	out.SetPQ(small.Choose(p, q.Affine(-1, 1)), small.Choose(p.Affine(-1, 1), q))
	// Where a side underflows, it is proportional to that side of s.
	low, high := out.P().Below(1e-290), out.Q().Below(1e-290)
	if low.Or(high).Any() {
		logSlope := f.logC - vec.Log(f.size)
		out.SetLogs(low.Choose(s.LogP().Shift(logSlope), out.LogP()), high.Choose(s.LogQ().Shift(logSlope+f.size), out.LogQ()))
	}
}

// Terms uses |ψ⁽ᵏ⁾| = Li₁₋ₖ(z)/θ with z = (1 − exp(−θ)) exp(−t).
func (f frank) Terms(dst []vec.V, from int, logT vec.V) {
	s := negativeExp(logT)
	logZ := s.LogP().Shift(f.logC + max(-f.theta, 0))
	logRest := s.LogQ().LogAddExp(s.LogP().Shift(-f.theta))
	common := logZ.Shift(-vec.Log(f.size))
	for i := range dst {
		if k := from + i; k > 0 {
			dst[i] = logEulerian(k-1, logZ, f.theta).Add(taylorWeight(k, logT.Sub(logRest))).Add(common)
		} else {
			psi := logT.Space().Unit()
			f.Psi(psi, logT)
			dst[i] = psi.LogP()
		}
	}
}

// denominator is that of h and the density for θ > 0, scaled by exp(θ min(u, v)), and gap is θ|v − u|.
func (f frank) denominator(u, v vec.Unit) (d, gap vec.V) {
	difference := v.P().Sub(u.P())
	gap = difference.Abs().Scale(f.size)
	low, high, damp := f.saturate(v.P()), f.saturate(v.Q()), gap.Neg().Exp()
	return difference.Below(0).Choose(damp.MulAdd(low, high), damp.MulAdd(high, low)), gap
}

func (f frank) CDF(u, v vec.Unit) vec.V {
	product := f.saturate(u.P()).Scale(1 / f.c).Mul(f.saturate(v.P()))
	if f.theta < 0 {
		return product.Log().AddScaled(f.size, pair.Excess(u, v)).Log1pExp().Scale(1 / f.size)
	}
	d, _ := f.denominator(u, v)
	nearDiagonal := u.P().Min(v.P()).AddScaled(-1/f.size, d.Scale(1/f.c).Log())
	return product.Below(0.5).Choose(product.Neg().Log1p().Scale(-1/f.size), nearDiagonal)
}

func (f frank) LogPDF(u, v vec.Unit) vec.V {
	d, gap := f.denominator(f.mirror(u), v)
	return d.Scale(1/f.c).Log().Affine(-2, vec.Log(f.size/f.c)).Sub(gap)
}

func (f frank) H(out, u, v vec.Unit) {
	out.SetLogit(f.logOdds(v).AddScaled(f.size, v.P().Sub(f.mirror(u).P())))
}

func (f frank) HInv(out, u, w vec.Unit) {
	u = f.mirror(u)
	out.SetPQ(f.quantile(u, w), f.quantile(u.Flip(), w.Flip()))
}

// quantile is log(1 + c w exp(θu)/(w exp(−θ(1 − u)) + 1 − w))/θ. Radial symmetry gives its complement.
func (f frank) quantile(u, w vec.Unit) vec.V {
	if f.size < 500 {
		grown := u.P().Scale(f.size).Exp().Mul(w.P())
		return grown.Div(w.Q().AddScaled(vec.Exp(-f.size), grown)).Scale(f.c).Log1p().Scale(1 / f.size)
	}
	logBelow := u.Q().Scale(-f.size).LogAddExp(w.Logit().Neg())
	return u.P().Scale(f.size).Sub(logBelow).Log1pExp().Scale(1 / f.size)
}

func (f frank) Swap() block.Pair   { return f }
func (frank) Tails() block.Corners { return block.Corners{} }

func (f frank) Tau() float64 { return math.Copysign(archimedean.Tau(newFrank(f.size)), f.theta) }

// Spearman is 1 − 12(D₁ − D₂)/θ with the Debye functions, as one integral.
func (f frank) Spearman() float64 {
	if f.size < 0.01 {
		return f.theta/6 - f.theta*f.theta*f.theta/450
	}
	integral := special.Integral(func(x vec.Unit) vec.V {
		return x.P().Mul(x.Q().Sub(x.P())).Div(x.P().Scale(f.size).Expm1())
	})
	return math.Copysign(math.FMA(-12, integral, 1), f.theta)
}

type positiveFrank struct {
	frank
	transform vec.Logarithmic
}

func (f positiveFrank) PsiOfProduct(out vec.Unit, e, factor vec.V) {
	if f.theta > 500 {
		f.Psi(out, e.Mul(factor).Log())
		return
	}
	out.SetLogarithmic(e, factor, f.transform)
}

func (f positiveFrank) LogFrailty(s *vec.Stream, n int) vec.V {
	return frailty.LogLogarithmic(s, n, f.theta)
}
