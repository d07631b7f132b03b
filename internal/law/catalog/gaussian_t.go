// The Gaussian and t families: C(u) = F_R(F⁻¹(u₁), …, F⁻¹(u_d)), where F_R is the normal or Student's law (df > 0) with
// the correlation matrix R, and F its margin. A common correlation needs ρ > −1/(d − 1).
// Source: the R package copula, normalCopula and tCopula.

package catalog

import (
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/elliptical"
	"github.com/sklar-lang/sklar/internal/law/factor"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

var gaussianKind = correlated(kind{
	name:       "gaussian",
	summary:    "the copula of the normal law, without tail dependence",
	formula:    "C(u) = Phi_R(Phi^-1(u1), ..., Phi^-1(ud)); over d variables, rho > -1/(d - 1)",
	parameters: []parameter{rho},
}, func(Family) float64 { return infinity })

var studentKind = correlated(kind{
	name:       "t",
	summary:    "the copula of Student's t law, with dependence in all tails",
	formula:    "C(u) = T_R,df(T_df^-1(u1), ..., T_df^-1(ud)); over d variables, rho > -1/(d - 1)",
	parameters: []parameter{rho, {"df", "degrees of freedom, not necessarily whole", above(0)}},
}, func(f Family) float64 { return f.values[1] })

var rho = parameter{"rho", "the correlation of every pair", within(-1, 1)}

func correlated(k kind, df func(Family) float64) *kind {
	k.correlated = true
	k.lowest = func(dim int) float64 { return -1 / float64(dim-1) }
	k.fromTau = func(tau float64) float64 { return vec.SinPi(tau / 2) }
	k.pair = func(f Family) block.Pair {
		if l := f.Loadings(); l != nil {
			return (&factor.Law{Loadings: l, DF: df(f)}).Margin(0, 1)
		}
		if f.corr != nil {
			return elliptical.NewPair(f.corr.Values.At(0, 1), df(f))
		}
		return elliptical.NewPair(f.values[0], df(f))
	}
	k.law = func(f Family, dim int) (block.Law, error) {
		if l := f.Loadings(); l != nil {
			return &factor.Law{Loadings: l, DF: df(f)}, nil
		}
		if f.corr != nil {
			return elliptical.NewLaw(f.corr.Values, df(f))
		}
		return elliptical.NewExchangeable(dim, f.values[0], df(f)), nil
	}
	return &k
}
