package stdlib

import (
	"context"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/univariate"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

const topicEvaluation = "evaluation"

const orthantHelp = `Where the model has no formula for it the value is approximate, and a note gives the method and its error. That error
is a small share of the smaller of p and 1 - p, however far in a tail, and a warning says if it may exceed 1%.`

var evaluationFunctions = []*value.Function{
	atPoints("cdf", `Gives the distribution function of a model: the probability that all variables are at or below a point.

`+orthantHelp, "cdf(clayton(theta = 2), [0.3, 0.7])", copula.CDF, margin.Margin.CDF),
	atPoints("survival", `Gives the probability that all variables are above a point. Unlike a sum of values of cdf, it stays
accurate far in the upper tail. return_period gives the years until that happens, with kind = "and".

`+orthantHelp, `joint flood = gumbel(tau = 0.6) { peak ~ gev(500, 120, 0.1), volume ~ gamma(9, 12) }
survival(flood, {peak: 1100, volume: 190})`, copula.Survival, marginSurvival),
	atPoints("logpdf", "Gives the logarithm of the density of a model, which stays finite where the density overflows.",
		"logpdf(clayton(theta = 2), [0.3, 0.7])", copula.LogPDF, margin.Margin.LogPDF),
	atPoints("pdf", `Gives the density of a model. At a count, or any value that has a probability of its own, it is that probability.

With such margins, a vine carries left limits through its trees. Beyond two variables, a model that is not Archimedean is
simulated. A note tells of either.`,
		"pdf(clayton(theta = 2), [0.3, 0.7])", pdf, marginPDF),
	conditional("h1", "P(U2 <= u2 | U1 = u1)", family.Family.H1),
	conditional("h2", "P(U1 <= u1 | U2 = u2)", family.Family.H2),
	conditional("hinv1", "the x for which h1 at [u1, x] is u2", family.Family.HInv1),
	conditional("hinv2", "the x for which h2 at [x, u2] is u1", family.Family.HInv2),
	transform("rosenblatt", ", seed =", `Maps points of a model to independent uniforms. Each variable becomes its distribution
function given those before it in order, a list of all the names. Without an order the model takes one that suits it.

A count, or any value that has a probability of its own, is a step of that function, and gets a random point of the step.`, rosenblatt),
	transform("inverse_rosenblatt", "", "Maps independent uniforms to points of a model. It undoes rosenblatt for the same order.",
		func(c *value.Call, m copula.Model, at *copula.Table, order []string) (*copula.Table, error) {
			return copula.InverseRosenblatt(c.Context(), m, at, order...)
		}),
}

// noteAccuracy tells of values that are approximate, and warns of those that fell short.
func noteAccuracy(c *value.Call, what string, v copula.Values) {
	if noteApproximation(c, what, v.Approximation); v.Warning != "" {
		c.Warnf("%s: %s", what, v.Warning)
	}
}

func pdf(ctx context.Context, m copula.Model, at *copula.Table) (copula.Values, error) {
	density, err := copula.LogPDF(ctx, m, at)
	density.Values = vec.Apply(new(vec.Space), density.Values, vec.V.Exp)
	return density, err
}

func marginSurvival(m margin.Margin, ctx context.Context, x []float64) ([]float64, error) {
	above, err := m.CDF(ctx, x) // for its checks of x
	if err != nil {
		return nil, err
	}
	law, err := univariate.Margin(m).Law()
	if err != nil {
		return nil, err
	}
	return above, block.Run(ctx, func(space *vec.Space) error {
		copy(above, vec.Apply(space, x, func(x vec.V) vec.V {
			u := space.Unit()
			law.CDF(u, x)
			return u.Q()
		}))
		return nil
	})
}

func atPoints(name, help, example string, evaluate modelFormula, ofMargin marginFormula) *value.Function {
	return &value.Function{
		Signature: name + "(model, point)", Topic: topicEvaluation,
		Help:    help + "\n\n" + pointHelp + "\nA margin takes a number, a list or a column.",
		Example: example,
		Run: func(c *value.Call) (value.Value, error) {
			if _, single := c.Unforced("point").(value.Number); isMargin(c.Value("model"), single) {
				return evaluateMargin(c, "model", "point", ofMargin)
			}
			if f, err := atModel(c, name, evaluate); f != nil || err != nil {
				return f, err
			}
			p, err := readPoints(c, "model")
			if err != nil {
				return nil, err
			}
			result, err := evaluate(c.Context(), p.model.Whole(), p.Table)
			if err != nil {
				return nil, err
			}
			noteAccuracy(c, name, result)
			return p.numbers(result.Values), nil
		},
	}
}

func conditional(name, gives string, evaluate func(family.Family, context.Context, []float64, []float64) ([]float64, error)) *value.Function {
	return &value.Function{
		Signature: name + "(family, point)", Topic: topicEvaluation,
		Help:    "Gives " + gives + " for a bivariate family, at the point [u1, u2]. A table or a list of points gives one result a row.",
		Example: name + "(gumbel(tau = 0.5), [0.3, 0.7])",
		Run: func(c *value.Call) (value.Value, error) {
			c.Family("family")
			if asJoint(c.Value("family")) != nil {
				return nil, c.Errorf("family", "%s works on probabilities, and this model has margins\ngive its field copula; rosenblatt works on the scale of the margins", name)
			}
			p, err := readPoints(c, "family")
			if err != nil {
				return nil, err
			}
			flat := p.model.Copula.(*family.Model)
			_, u, err := table.Complete(p.Table, flat.Variables())
			if err != nil {
				return nil, c.Wrap("point", err)
			}
			if len(u) != 2 {
				return nil, c.Errorf("point", "%s is for two variables, not %d\nrosenblatt conditions on more", name, len(u))
			}
			values, err := evaluate(flat.Family(), c.Context(), u[0], u[1])
			if err != nil {
				return nil, err
			}
			return p.numbers(values), nil
		},
	}
}

// rosenblatt takes a seed only for atoms, since that moves the seeds of later calls.
func rosenblatt(c *value.Call, m copula.Model, at *copula.Table, order []string) (*copula.Table, error) {
	var seed uint64
	if joint, ok := m.(*copula.Joint); ok && slices.ContainsFunc(joint.Margins(), func(own margin.Margin) bool {
		law, err := univariate.Margin(own).Law()
		return err == nil && law.HasAtoms()
	}) {
		seed = c.Seed()
	}
	moved, err := copula.RandomisedRosenblatt(c.Context(), m, at, seed, order...)
	if err == nil && !c.Shown() {
		for _, note := range moved.Notes() {
			c.Notef("%s", note)
		}
	}
	return moved, err
}

func transform(name, more, help string, apply func(*value.Call, copula.Model, *copula.Table, []string) (*copula.Table, error)) *value.Function {
	return &value.Function{
		Signature: name + "(model, point, order =" + more + ")", Topic: topicEvaluation,
		Help:    help + "\n\n" + pointHelp,
		Example: "copula m = frank(tau = 0.5) { a, b, c }\n" + name + `(m, {a: 0.2, b: 0.5, c: 0.9}, order = ["c", "a", "b"])`,
		Run: func(c *value.Call) (value.Value, error) {
			p, err := readPoints(c, "model")
			if err != nil {
				return nil, err
			}
			var order []string
			if c.Has("order") {
				order = c.Strings("order")
			}
			moved, err := apply(c, p.model.Whole(), p.Table, order)
			if err != nil {
				return nil, err
			}
			return p.moved(moved), nil
		},
	}
}
