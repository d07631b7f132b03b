package family

import (
	"github.com/sklar-lang/sklar/internal/archimedean"
	"github.com/sklar-lang/sklar/internal/block"
	"github.com/sklar-lang/sklar/internal/vec"
)

var outerPowerKind = derived(kind{
	name:       "outer_power",
	summary:    "Archimedean: adds upper tail dependence to any Archimedean family",
	formula:    "phi(u) = phi_base(u)^beta",
	parts:      []part{archimedeanPart("base")},
	parameters: []parameter{{"beta", "the power; 1 gives the base", atLeast(1)}},
}, func(f Family) formulas { return f.parts[0].formulas().power(f.values[0]) })

// formulas are those of a member of an Archimedean family.
type formulas struct {
	generator block.Generator
	pair      block.Pair
}

func formulasOf(c archimedean.Copula) formulas { return formulas{c, c} }

// formulas serves an Archimedean family that has no free parameter.
func (f Family) formulas() formulas { return formulas{f.kind().generator(f), f.kind().pair(f)} }

// at is the member of an Archimedean family of one parameter.
func (k *kind) at(theta float64) formulas { return Family{of: k, values: []float64{theta}}.formulas() }

// derived fills in an Archimedean family that is built from others.
func derived(k kind, build func(f Family) formulas) *kind {
	k.pair = func(f Family) block.Pair { return build(f).pair }
	k.generator = func(f Family) block.Generator { return build(f).generator }
	return &k
}

// power is the outer power.
func (base formulas) power(beta float64) formulas {
	if beta == 1 {
		return base
	}
	if _, independent := base.generator.(exponential); independent {
		return gumbelKind.at(beta)
	}
	return formulasOf(archimedean.OuterPower(base.generator, base.pair, beta))
}

// The three generators from which the other families are built are archimedean.Bent.

func (exponential) Bend(logT vec.V) (logSlope, logHazard vec.V) {
	return logT.Exp().Neg(), logT.Const(0)
}
func (exponential) Fall(_, logStep vec.V) vec.V { return logStep.Exp().Neg() }

func (c positiveClayton) Bend(logT vec.V) (logSlope, logHazard vec.V) {
	logBase := logT.Log1pExp()
	return logBase.Affine(-1-1/c.theta, -vec.Log(c.theta)), logBase.Affine(-1, vec.Log1p(1/c.theta))
}

func (c positiveClayton) Fall(logT, logStep vec.V) vec.V {
	return logStep.Sub(logT.Log1pExp()).Log1pExp().Scale(-1 - 1/c.theta)
}

func (j joe) Bend(logT vec.V) (logSlope, logHazard vec.V) {
	s := negativeExp(logT)
	return s.LogP().AddScaled(-j.kappa, s.LogQ()).Shift(-vec.Log(j.theta)), s.Logit().Shift(vec.Log(j.kappa)).Log1pExp()
}

func (j joe) Fall(logT, logStep vec.V) vec.V {
	step := negativeExp(logStep)
	return step.LogP().AddScaled(-j.kappa, negativeExp(logT).Logit().Add(step.LogQ()).Log1pExp())
}
