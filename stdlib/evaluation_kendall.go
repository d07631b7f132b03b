package stdlib

import (
	"context"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/kendall"
	"github.com/sklar-lang/sklar/dsl"
	"github.com/sklar-lang/sklar/interp"
)

func init() {
	register(
		kendallFunction("kendall_cdf", "Gives the Kendall function of a family in dim dimensions: the probability that C(U) is at most x.", kendall.CDF),
		kendallFunction("kendall_quantile", "Gives the level z at which the Kendall function of a family in dim dimensions reaches x.", kendall.Quantile),
	)
}

func kendallFunction(name, help string, evaluate func(context.Context, family.Family, int, []float64) (copula.Values, error)) *interp.Function {
	return &interp.Function{
		Signature: name + "(family, x, dim = 2)", Topic: topicEvaluation,
		Help: help + ` x is a number, a list or a column. A copula over variables, or a family with a correlation matrix,
brings its own dim. Where there is no formula the value is approximate, and a note says so.`,
		Example: name + "(clayton(theta = 2), [0.1, 0.5], dim = 3)",
		Run: func(c *interp.Call) (interp.Value, error) {
			f, dim := c.Family("family"), c.Int("dim", 2, dsl.MaxVariables)
			if _, isModel := c.Value("family").(interp.Modeler); !c.Has("dim") && (isModel || f.Correlation() != nil) {
				dim = len(c.Model("family").Copula.Variables())
			}
			result, err := evaluate(c.Context(), f, dim, c.Numbers("x"))
			if err != nil {
				return nil, err
			}
			noteApproximation(c, name, result.Approximation)
			if _, single := c.Value("x").(interp.Number); single {
				return interp.Number(result.Values[0]), nil
			}
			return like(c.Value("x"), result.Values), nil
		},
	}
}
