package stdlib

import (
	"math"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/interp"
)

func init() {
	register(&interp.Function{
		Signature: "sample(model, n, seed =, method =)", Topic: "sampling",
		Help: `Draws n rows from a model, as a table with a column for each variable. A bare family is bivariate.

The rows are made when they are needed, so write and summary take a sample of any size in constant memory. With a
seed the rows depend on nothing but the arguments, and for exact methods a shorter sample is the start of a longer one.

The default method is the best that the model has. The result's fields method, exact and seed say what ran.`,
		Example: "copula m = gumbel(tau = 0.6) { a, b, c }\nu = sample(m, 10_000, seed = 1)\nmean(u.a > 0.99 and u.b > 0.99)",
		Run:     sample,
	})
}

func sample(c *interp.Call) (interp.Value, error) {
	m, n := c.Model("model"), c.Int("n", 0, math.MaxInt)
	if _, err := m.Copula.Law(); err != nil {
		return nil, c.Wrap("model", err) // before a seed is drawn and reported for nothing
	}
	options := copula.Options{Seed: c.Seed()}
	if c.Has("method") {
		options.Method = c.String("method")
	}
	s, err := copula.NewSample(c.Context(), m.Copula, int64(n), options)
	if err != nil {
		return nil, c.Wrap("method", err)
	}
	noteApproximation(c, "the sample", s.Approximation())
	return &interp.Sample{Source: s, Model: m, Method: s.Method(), Exact: s.Approximation() == "", Seed: options.Seed}, nil
}

func noteApproximation(c *interp.Call, what, approximation string) {
	if approximation != "" {
		c.Notef("%s: %s", what, approximation)
	}
}
