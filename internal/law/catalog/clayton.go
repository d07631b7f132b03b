// Clayton's family: ψ(t) = (1 + t)^(−1/θ) for θ > 0, with a gamma frailty of shape 1/θ, and max(1 − t, 0)^(−1/θ) for
// −1/(d − 1) ≤ θ < 0 in d dimensions. Source, for θ > 0: Hofert and Mächler (2011), section 2.1.

package catalog

import (
	"math"

	"github.com/sklar-lang/sklar/internal/law/archimedean"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/frailty"
	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

var claytonKind = classical(kind{
	name:       "clayton",
	summary:    "Archimedean, with lower tail dependence",
	formula:    "phi(u) = |u^-theta - 1|; over d variables, theta >= -1/(d - 1)",
	parameters: []parameter{{"theta", "strength of dependence, none at 0", atLeast(-1)}},
	fromTau:    func(tau float64) float64 { return 2 * tau / (1 - tau) },
	lowest:     func(dim int) float64 { return -1 / float64(dim-1) },
}, 0, func(theta float64) closedForms {
	if theta > 0 {
		return positiveClayton{clayton{theta}}
	}
	return clayton{theta}
})

// clayton has ψ(t) = (1 ± t)^(−1/θ), with the sign of θ. For negative θ it is 0 from t = 1 on.
type clayton struct{ theta float64 }

// logOnePlus is log(1 ± eˣ).
func (c clayton) logOnePlus(x vec.V) vec.V {
	if c.theta > 0 {
		return x.Log1pExp()
	}
	return x.AtMost(0).Log1mExp()
}

// logExcess inverts logOnePlus.
func (c clayton) logExcess(x vec.V) vec.V {
	if c.theta > 0 {
		return x.LogExpm1()
	}
	return x.Log1mExp()
}

// outside replaces y beyond the support, where the logarithm of 1 − t is −∞.
func (c clayton) outside(y, logBase vec.V) vec.V {
	if c.theta > 0 {
		return y
	}
	return y.Where(logBase.Equal(-infinity), -infinity)
}

func (c clayton) composition() archimedean.Composition {
	return archimedean.Composition{Base: "clayton", Theta: c.theta, Lower: c.theta, Upper: 1}
}

func (c clayton) LogPhi(u vec.Unit) vec.V { return c.logExcess(u.LogP().Scale(-c.theta)) }

func (c clayton) LogSlope(u vec.Unit) vec.V {
	return u.LogP().Affine(-1-c.theta, vec.Log(math.Abs(c.theta)))
}

func (c clayton) Psi(out vec.Unit, logT vec.V) { out.SetLogP(c.logOnePlus(logT).Scale(-1 / c.theta)) }

// Terms are ψ · |binomial(−1/θ, k)| · (t/(1 ± t))ᵏ.
func (c clayton) Terms(dst []vec.V, from int, logT vec.V) {
	logBase := c.logOnePlus(logT)
	logPsi, logRatio := logBase.Scale(-1/c.theta), logT.Sub(logBase)
	if c.theta > 0 {
		logRatio = logT.Neg().Log1pExp().Neg()
	}
	logBinomial := 0.0
	for k := range from + len(dst) {
		if k == 0 && from == 0 {
			dst[0] = logPsi
		} else if k >= from {
			dst[k-from] = c.outside(logRatio.Affine(float64(k), logBinomial).Add(logPsi), logBase)
		}
		logBinomial += vec.Log(math.Abs(1/c.theta+float64(k)) / float64(k+1))
	}
}

// logRatio is θ log(u/C(u, v)) = log(1 + u^θ(v^−θ − 1)), from which the rest follows.
func (c clayton) logRatio(u, v vec.Unit) vec.V {
	if c.theta > 0 {
		return v.LogP().Scale(c.theta).Log1mExp().AddScaled(c.theta, u.LogP().Sub(v.LogP())).Log1pExp()
	}
	return c.logOnePlus(c.LogPhi(v).AddScaled(c.theta, u.LogP()))
}

func (c clayton) CDF(u, v vec.Unit) vec.V {
	return u.LogP().AddScaled(-1/c.theta, c.logRatio(u, v)).Exp()
}

func (c clayton) LogPDF(u, v vec.Unit) vec.V {
	logRatio := c.logRatio(u, v)
	logC := u.LogP().Sub(v.LogP()).Affine(c.theta, vec.Log1p(c.theta)).Sub(v.LogP()).AddScaled(-2-1/c.theta, logRatio)
	return c.outside(logC, logRatio)
}

func (c clayton) H(out, u, v vec.Unit) {
	logRatio := c.logRatio(u, v)
	out.SetLogP(c.outside(logRatio.Scale(-(1+c.theta)/c.theta), logRatio))
}

func (c clayton) HInv(out, u, w vec.Unit) {
	c.Psi(out, c.logExcess(w.LogP().Scale(-c.theta/(1+c.theta))).AddScaled(-c.theta, u.LogP()))
}

func (c clayton) Swap() block.Pair { return c }
func (c clayton) Tau() float64     { return c.theta / (c.theta + 2) }

func (c clayton) Tails() block.Corners {
	switch {
	case c.theta > 0:
		return block.Corners{{special.Pow(2, -1/c.theta), 0}, {}}
	case c.theta == -1:
		return block.Corners{{0, 1}, {1, 0}}
	}
	return block.Corners{}
}

type positiveClayton struct{ clayton }

func (c positiveClayton) PsiOfProduct(out vec.Unit, e, factor vec.V) {
	out.SetPowerOfOnePlus(e, factor, -1/c.theta)
}

func (c positiveClayton) LogFrailty(s *vec.Stream, n int) vec.V {
	return frailty.LogGamma(s, s.Space().Const(n, 1/c.theta))
}

// SlopeAndHazard and Fall make it archimedean.ClosedHazard, for the families that are built on it.
func (c positiveClayton) SlopeAndHazard(logT vec.V) (logSlope, logHazard vec.V) {
	logBase := logT.Log1pExp()
	return logBase.Affine(-1-1/c.theta, -vec.Log(c.theta)), logBase.Affine(-1, vec.Log1p(1/c.theta))
}

func (c positiveClayton) Fall(logT, logStep vec.V) vec.V {
	return logStep.Sub(logT.Log1pExp()).Log1pExp().Scale(-1 - 1/c.theta)
}
