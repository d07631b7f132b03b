package family

import (
	"github.com/sklar-lang/sklar/internal/block"
	"github.com/sklar-lang/sklar/internal/pair"
	"github.com/sklar-lang/sklar/internal/special"
	"github.com/sklar-lang/sklar/internal/vec"
)

var independenceKind = &kind{
	name:      "independence",
	summary:   "no dependence",
	formula:   "C = u1 u2 ... ud",
	pair:      func(Family) block.Pair { return pair.Independence{} },
	generator: func(Family) block.Generator { return exponential{} },
}

// exponential is the generator exp(−t) of independence.
type exponential struct{}

func (exponential) LogPhi(u vec.Unit) vec.V               { return u.LogNegLog() }
func (exponential) LogSlope(u vec.Unit) vec.V             { return u.LogP().Neg() }
func (exponential) Psi(out vec.Unit, logT vec.V)          { out.SetLogNegLog(logT) }
func (exponential) PsiDirect(out vec.Unit, t vec.V)       { out.SetLogP(t.Neg()) }
func (exponential) LogFrailty(s *vec.Stream, n int) vec.V { return s.Space().Const(n, 0) }

func (exponential) Terms(dst []vec.V, from int, logT vec.V) {
	t := logT.Exp()
	for i := range dst {
		dst[i] = taylorWeight(from+i, logT).Sub(t)
	}
}

// taylorWeight is log(tᵏ/k!).
func taylorWeight(k int, logT vec.V) vec.V {
	if k == 0 {
		return logT.Const(0)
	}
	return logT.Affine(float64(k), -special.LogFactorial(k))
}

// negativeExp is exp(−t), through which most generators are simplest.
func negativeExp(logT vec.V) vec.Unit {
	s := logT.Space().Unit()
	s.SetLogNegLog(logT)
	return s
}

// logNegLogOfLogit is log(−log s) for the s with the given logit.
func logNegLogOfLogit(logit vec.V) vec.V {
	s := logit.Space().Unit()
	s.SetLogit(logit)
	return s.LogNegLog()
}

// classical fills in an Archimedean family of one parameter that is independence at one value of it, and whose
// bivariate closed forms and generator are one type.
func classical(k kind, independentAt float64, build func(theta float64) closedForms) *kind {
	k.pair = func(f Family) block.Pair {
		if f.values[0] == independentAt {
			return pair.Independence{}
		}
		return build(f.values[0])
	}
	k.generator = func(f Family) block.Generator {
		if f.values[0] == independentAt {
			return exponential{}
		}
		return build(f.values[0])
	}
	return &k
}

type closedForms interface {
	block.Pair
	block.Generator
}
