// Independence: C = u₁u₂…u_d. It is Archimedean with ψ(t) = exp(−t), and extreme-value with A = 1.

package catalog

import (
	"github.com/sklar-lang/sklar/internal/law/archimedean"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/pair"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

var independenceKind = derived(kind{
	name:     "independence",
	summary:  "no dependence",
	formula:  "C = u1 u2 ... ud",
	pickands: func(Family) block.Pickands { return flat{} },
}, func(Family) formulas { return independent })

var independent = formulas{exponential{}, pair.Independence{}, archimedean.Composition{Base: archimedean.Independence, Upper: 1}}

// exponential is the generator exp(−t) of independence.
type exponential struct{}

func (exponential) LogPhi(u vec.Unit) vec.V                    { return u.LogNegLog() }
func (exponential) LogSlope(u vec.Unit) vec.V                  { return u.LogP().Neg() }
func (exponential) Psi(out vec.Unit, logT vec.V)               { out.SetLogNegLog(logT) }
func (exponential) PsiOfProduct(out vec.Unit, e, factor vec.V) { out.SetLogP(e.Mul(factor).Neg()) }
func (exponential) LogFrailty(s *vec.Stream, n int) vec.V      { return s.Space().Const(n, 0) }

func (exponential) Terms(dst []vec.V, from int, logT vec.V) {
	t := logT.Exp()
	for i := range dst {
		dst[i] = taylorWeight(from+i, logT).Sub(t)
	}
}

// SlopeAndHazard and Fall make it archimedean.ClosedHazard, for the families that are built on it.
func (exponential) SlopeAndHazard(logT vec.V) (logSlope, logHazard vec.V) {
	return logT.Exp().Neg(), logT.Const(0)
}

func (exponential) Fall(_, logStep vec.V) vec.V { return logStep.Exp().Neg() }
