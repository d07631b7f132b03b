// In a Gaussian or t copula, Uⱼ ≤ u where Yⱼ ≤ c√χ² for the cut c, and Yⱼ is normal given the factors. The common variables
// are the independent normals behind the factors, and last χ²/2, which is a gamma variable of size ν/2.

package importance

import (
	"math"

	"github.com/sklar-lang/sklar/internal/law/elliptical"
	"github.com/sklar-lang/sklar/internal/law/factor"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

type factors struct {
	*factor.Law
	scale vec.Scale
	kinds []common
	alike []int
}

var errFewDegrees = &NoSchemeError{"df is so small that the t law's quantiles overflow"}

func newFactors(law *factor.Law) (structure, error) {
	const leastDF = 0.2
	if law.DF < leastDF {
		return nil, errFewDegrees
	}
	f := &factors{law, elliptical.ScaleOf(law.DF), make([]common, len(law.Factors)), law.Alike()}
	if f.shocked() {
		f.kinds = append(f.kinds, common{tempered{}})
	}
	return f, nil
}

func (f *factors) shocked() bool                 { return !elliptical.IsGaussian(f.DF) }
func (f *factors) commons() []common             { return f.kinds }
func (f *factors) place(j int) (sector, law int) { return f.Leading(j), f.alike[j] }
func (f *factors) direction(j int) []float64     { return f.Independent(j).Common }

func (f *factors) cuts(_ int, u vec.Unit) vec.V {
	if f.shocked() {
		return u.Score(f.scale).Sinh()
	}
	return u.Score(f.scale)
}

type factorState struct {
	*factors
	terms factor.State
	chi   vec.V
	shock elliptical.Shock
	// leastSD blurs the steps of a variable that the factors all but fix.
	leastSD float64
}

func (f *factors) given(source source) state {
	c := factor.Common{Normals: make([]vec.V, len(f.Factors))}
	for t := range c.Normals {
		c.Normals[t] = source.normal()
	}
	s := &factorState{factors: f, chi: source.zeros().Const(1)}
	if f.shocked() {
		c.LogChi = source.logSum(s.chi.Const(vec.Log(f.DF/2))).Affine(0.5, math.Ln2/2)
		s.chi = c.LogChi.Exp()
	}
	if s.terms, s.shock = f.State(c), elliptical.NewShock(c.LogChi); source.smooth() {
		s.leastSD = 0.2
	}
	return s
}

type factorConditional struct {
	*factorState
	mean vec.V
	sd   float64
}

func (s *factorState) conditional(j int) conditional {
	mean, sd := s.Conditional(j, s.terms)
	return factorConditional{s, mean, max(sd, s.leastSD)}
}

func (c factorConditional) cdf(out vec.Unit, cut float64) {
	out.SetScore(vec.Normal, c.mean.Scale(-1/c.sd).AddScaled(cut/c.sd, c.chi))
}

func (c factorConditional) quantile(out, w vec.Unit) {
	out.SetScore(c.scale, c.shock.Score(c.mean.AddScaled(c.sd, w.Score(vec.Normal))))
}
