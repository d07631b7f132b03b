package stdlib

import (
	"context"
	"math"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/kendall"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

const kendallHelp = `

x is a number, a list or a column. In place of a family there may be a copula, a nest, a vine, a joint model or a fit,
which brings its own dim, as a correlation matrix does. Where there is no formula the value is approximate, and a note gives
its error, as a share of the smaller of K and 1 - K. A warning says if that may exceed 1%.`

var kendallFunctions = []*value.Function{{
	Signature: "kendall_cdf(family, x, dim = 2)", Topic: topicEvaluation,
	Help: `Gives the Kendall function K of a family in dim dimensions: the probability that C(U) is at most the level x.
return_period gives the Kendall return period of an event, which is 1 / (1 - K) at its cdf.` + kendallHelp,
	Example: "kendall_cdf(clayton(theta = 2), [0.1, 0.5], dim = 3)",
	Run:     kendallFunction(kendall.LevelCDF, "kendall_cdf"),
}, {
	Signature: "kendall_quantile(family, x, dim = 2)", Topic: topicEvaluation,
	Help: `Gives the level z at which the Kendall function of a family in dim dimensions reaches the probability x. For yearly
data, x = 0.99 gives the level of the events with a Kendall return period of 100 years, which level_set draws.` + kendallHelp,
	Example: "z = kendall_quantile(gumbel(tau = 0.6), 0.99)\nlevel_set(gumbel(tau = 0.6), z, 3, seed = 1)",
	Run:     kendallFunction(kendall.LevelQuantile, "kendall_quantile"),
}, {
	Signature: "level_set(model, z, n, seed =, method =, epsilon =, tries =)", Topic: topicSampling,
	Help: `Draws n rows from a model given that its cdf at the row is z. These are the scenarios of one joint
probability, as on a critical layer in hydrology. The result is a sample, and a bare family is bivariate.

The methods "projection" and "conditional" are exact, and serve Archimedean copulas of any size and every smooth
bivariate copula. Other models get the approximate method "importance", which draws from a thin band about the level and
moves each row onto it: exactly where the cdf has a formula, and otherwise to about 0.2% of the smaller of z and 1 - z, or
nearer for a small epsilon. The method "rejection", which tries implies, keeps rows whose level is within epsilon of z (0.01
unless given), each after at most so many tries. For a Kendall model, z is the level of its nesting copula at the summaries
of its members.`,
	Example: "u = level_set(plackett(theta = 26), 0.4, 1000, seed = 1)\nmax(abs(cdf(plackett(theta = 26), u) - 0.4)) < 1e-12",
	Run:     levelSet,
}}

func kendallFunction(evaluate func(context.Context, copula.Model, []float64) (copula.Values, error),
	name string) func(*value.Call) (value.Value, error) {
	return func(c *value.Call) (value.Value, error) {
		cluster, err := readCluster(c)
		if err != nil {
			return nil, err
		}
		result, err := evaluate(c.Context(), cluster, c.Numbers("x"))
		if err != nil {
			return nil, err
		}
		noteAccuracy(c, name, result)
		if _, single := c.Value("x").(value.Number); single {
			return value.Number(result.Values[0]), nil
		}
		return like(c.Value("x"), result.Values), nil
	}
}

// readCluster reads the arguments family and dim as a model.
func readCluster(c *value.Call) (copula.Model, error) {
	m, dim := c.Model("family").Copula, c.Int("dim", 2, syntax.MaxPairwise)
	if _, hierarchical := m.(*kendall.Model); hierarchical {
		return nil, c.Errorf("family", "a kendall model has no formula for its cdf, and so none for its Kendall function\n"+
			"its level sets are those of its nesting copula: give that family, with the number of members as dim")
	}
	if !c.Has("dim") || dim == len(m.Variables()) {
		return m, nil
	}
	flat, ok := m.(*family.Model)
	if !ok {
		return nil, c.Errorf("dim", "this model has %d variables\nleave dim out", len(m.Variables()))
	}
	wider, err := flat.Family().Over(value.DefaultNames(dim)...)
	return wider, c.Wrap("dim", err)
}

func levelSet(c *value.Call) (value.Value, error) {
	m, z, n := c.Model("model"), c.Number("z"), c.Int("n", 0, math.MaxInt)
	if !(z > 0 && z < 1) {
		return nil, c.Errorf("z", "z is a value of the cdf, so it must lie strictly between 0 and 1, not at %v", z)
	}
	return sampleValue(c, "level_set", m, func(options copula.Options) (*copula.Sample, error) {
		return kendall.LevelSet(c.Context(), m.Whole(), z, int64(n), options)
	})
}
