// If ψ is the Laplace transform of V, then Uⱼ = ψ(Eⱼ/V) has its copula, for independent exponential Eⱼ. Source: Hofert
// and Mächler (2011), section 2.1.

package archimedean

import (
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A directGenerator has a faster form of Psi at t = e·factor, for an exponential draw e and |log factor| < 600.
type directGenerator interface {
	PsiOfProduct(out vec.Unit, e, factor vec.V)
}

// A logDirectGenerator has the same, from the factor's logarithm.
type logDirectGenerator interface {
	PsiOfLogProduct(out vec.Unit, e, logFactor vec.V)
}

// A scaler evaluates ψ(e·factor) for many exponential e and one factor.
type scaler struct {
	g                 block.Generator
	direct            directGenerator
	logDirect         logDirectGenerator
	logFactor, factor vec.V
}

func newScaler(g block.Generator, logFactor vec.V) scaler {
	s := scaler{g: g, logFactor: logFactor}
	if logFactor.Between(-600, 600).All() {
		s.logDirect, _ = g.(logDirectGenerator)
		if s.direct, _ = g.(directGenerator); s.direct != nil {
			s.factor = logFactor.Exp()
		}
	}
	return s
}

func (s scaler) psi(out vec.Unit, e vec.V) {
	defer e.Space().Release(e.Space().Mark())
	switch {
	case s.direct != nil:
		s.direct.PsiOfProduct(out, e, s.factor)
	case s.logDirect != nil:
		s.logDirect.PsiOfLogProduct(out, e, s.logFactor)
	default:
		s.g.Psi(out, e.Log().Add(s.logFactor))
	}
}

// Leaves sets each unit to ψ(E/V) for a fresh exponential E: the last step of Marshall and Olkin (1988).
func Leaves(g block.Generator, s *vec.Stream, logV vec.V, out []vec.Unit) {
	space := s.Space()
	defer space.Release(space.Mark())
	scale := newScaler(g, logV.Neg())
	for _, u := range out {
		mark := space.Mark()
		scale.psi(u, s.Exponential(logV.Len()))
		space.Release(mark)
	}
}
