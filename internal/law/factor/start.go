package factor

import (
	"context"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/condition"
	"github.com/sklar-lang/sklar/internal/law/elliptical"
	"github.com/sklar-lang/sklar/internal/law/univariate"
	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A Start is the first step of a sampler: the common variables, and any variables that are drawn before them.
type Start struct {
	// Early lists those variables, and Draw gives their units in that order. It uses only the stream's children.
	Early []int
	Draw  func(s *vec.Stream) (Common, []vec.Unit)
}

// Plain is the Start of independent rows.
func (l *Law) Plain() Start {
	return Start{Draw: func(s *vec.Stream) (Common, []vec.Unit) { return l.DrawCommon(s), nil }}
}

// Supplied makes the common variables of supplied uniforms, which is where evenly spread ones gain most.
func (l *Law) Supplied(uniforms block.Uniforms) Start {
	supply, commonAt := uniforms(l.Commons()), l.commonAt()
	return Start{Draw: func(s *vec.Stream) (Common, []vec.Unit) { return commonAt(supply(s.Child(0))), nil }}
}

// Commons counts the common variables.
func (l *Law) Commons() int {
	if elliptical.IsGaussian(l.DF) {
		return len(l.Factors)
	}
	return len(l.Factors) + 1
}

// commonAt gives the common variables as quantiles, χ² first.
func (l *Law) commonAt() func(w []vec.Unit) Common {
	logGamma := logGammaQuantile(l.DF / 2)
	return func(w []vec.Unit) Common {
		c := Common{Normals: w[0].Space().List(len(l.Factors))}
		if !elliptical.IsGaussian(l.DF) {
			c.LogChi, w = logGamma(w[0]).Affine(0.5, math.Ln2/2), w[1:]
		}
		for t := range c.Normals {
			c.Normals[t] = w[t].Score(vec.Normal)
		}
		return c
	}
}

// logGammaQuantile gives the logarithm of the quantile x of a gamma law. Where x underflows, P = xᵃ/Γ(a + 1). Beyond the
// shapes of the margin, (x/a)^⅓ is normal, with the mean 1 − 1/9a and the variance 1/9a, to ten digits or more.
func logGammaQuantile(shape float64) func(u vec.Unit) vec.V {
	gamma, _, err := univariate.New("gamma", []univariate.Argument{{Name: "shape", Value: shape}, {Name: "scale", Value: 1}})
	law, _ := gamma.Law()
	return func(u vec.Unit) vec.V {
		if err != nil && shape > 1 {
			return u.Score(vec.Normal).Affine(math.Sqrt(1/(9*shape)), -1/(9*shape)).Log1p().Affine(3, vec.Log(shape))
		}
		tiny := u.LogP().Shift(special.LogGamma(shape + 1)).Scale(1 / shape)
		if err != nil {
			return tiny
		}
		return tiny.Below(-50).Choose(tiny, law.Quantile(u).Log())
	}
}

// Given conditions on variables. Their own law is a small factor copula, which package condition samples. The common
// variables then have a closed form given them, so that the other variables cost no more than without conditions. It also
// gives that small sampler, for its method and its accuracy.
func (l *Law) Given(ctx context.Context, given []condition.Given, request block.Request, seed uint64) (Start, condition.Sampler, error) {
	given = slices.Clone(given)
	var early []int
	for k := range given {
		early, given[k].Variable = append(early, given[k].Variable), k
	}
	// One more variable leaves something to draw.
	early = block.StartingWith(early, l.Dim())[:min(len(early)+1, l.Dim())]
	small := &Law{l.Rows(early), l.DF}
	sampler, err := condition.New(ctx, small, given, request, seed, nil)
	if err != nil {
		return Start{}, sampler, err
	}
	sequential, err := small.sequential(ctx)
	return Start{early, func(s *vec.Stream) (c Common, u []vec.Unit) {
		u = s.Space().Units(len(early))
		sampler.Draw(s.Child(0), u)
		c.Normals, c.LogChi = sequential.FactorsGiven(s.Child(1), u)
		return c, u
	}}, sampler, err
}

// Scores draws every variable after a Start.
func (l *Law) Scores(start Start) block.Scores {
	places := make(map[int]int, len(start.Early))
	for k, j := range start.Early {
		places[j] = k
	}
	return func(s *vec.Stream, use func(int, vec.Scale, vec.V)) {
		common, early := start.Draw(s)
		l.ScoresGiven(s, l.State(common), func(j int, scale vec.Scale, x vec.V) {
			if k, drawn := places[j]; drawn {
				x = early[k].Score(scale)
			}
			use(j, scale, x)
		})
	}
}
