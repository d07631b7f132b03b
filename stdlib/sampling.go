package stdlib

import (
	"fmt"
	"math"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/interp"
)

func init() {
	register(&interp.Function{
		Signature: "sample(model, n, seed =, method =, epsilon =, tries =, oversample =)", Topic: "sampling",
		Help: `Draws n rows from a model, as a table with a column for each variable. A bare family is bivariate.

The rows are made when they are needed, so write and summary take a sample of any size in constant memory. With a
seed the rows depend on nothing but the arguments, and for exact methods a shorter sample is the start of a longer one.

The default method is the best that the model has. The result's fields method, exact and seed say what ran.
epsilon and tries tune the method "rejection" of Kendall models, and oversample their method "resample".`,
		Example: "copula m = gumbel(tau = 0.6) { a, b, c }\nu = sample(m, 10_000, seed = 1)\nmean(u.a > 0.99 and u.b > 0.99)",
		Run:     sample,
	})
}

func sample(c *interp.Call) (interp.Value, error) {
	m, n := c.Model("model"), c.Int("n", 0, math.MaxInt)
	return drawWith(c, m, func(options copula.Options) (*copula.Sample, error) {
		return copula.NewSample(c.Context(), m.Copula, int64(n), options)
	})
}

// drawWith reads the arguments that say how to sample, and has draw prepare the rows.
func drawWith(c *interp.Call, m *interp.Model, draw func(copula.Options) (*copula.Sample, error)) (interp.Value, error) {
	if _, err := interp.Detach(c.Context(), m.Copula.Law); err != nil {
		return nil, c.Wrap("model", err) // before a seed is drawn and reported for nothing
	}
	options := copula.Options{Seed: c.Seed()}
	if c.Has("method") {
		options.Method = c.String("method")
	}
	if c.Has("epsilon") {
		options.Epsilon = positiveNumber(c, "epsilon")
	}
	if c.Has("tries") {
		options.Tries = c.Int("tries", 1, math.MaxInt)
	}
	if c.Has("oversample") {
		options.Oversample = positiveNumber(c, "oversample")
	}
	s, err := interp.Detach(c.Context(), func() (*copula.Sample, error) { return draw(options) })
	if err != nil {
		return nil, c.Wrap("method", err)
	}
	noteApproximation(c, "the sample", s.Approximation())
	return &interp.Sample{Source: s, Model: m, Method: s.Method(), Exact: s.Approximation() == "", Seed: options.Seed}, nil
}

// positiveNumber refuses 0, which the core would take for an argument left out.
func positiveNumber(c *interp.Call, name string) float64 {
	return interp.Convert(c, name, func(v interp.Value) (float64, error) {
		if x, ok := v.(interp.Number); ok && x > 0 && x <= math.MaxFloat64 {
			return float64(x), nil
		}
		return 0, fmt.Errorf("must be a number above 0, not %s", interp.Describe(v))
	})
}

func noteApproximation(c *interp.Call, what, approximation string) {
	if approximation != "" {
		c.Notef("%s: %s", what, approximation)
	}
}
