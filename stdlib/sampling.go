package stdlib

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/describe"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/law/block"
)

const topicSampling = "sampling"

var samplingFunctions = []*value.Function{{
	Signature: "sample(model, n, seed =, method =, given =, quasi = false, epsilon =, tries =, oversample =)", Topic: topicSampling,
	Help: `Draws n rows from a model, as a table with a column for each variable. A bare family is bivariate.

The rows are made when they are needed, and so are its columns and any row-wise formula of them. So mean, quantile,
summary, histogram, risk and write take a sample or a formula of any size in constant memory. With a seed
the rows depend on nothing but the arguments, and for exact methods a shorter sample is the start of a longer one.

The default method is the best that the model has. The result's fields method, exact and seed say what ran.

    gaussian, t     "cholesky", "conditional"
    with loadings   "factor", "conditional", and first "defaults" if every margin is bernoulli
    Archimedean     "frailty", "radial", "conditional"
    nest            "frailty", "mcneil", "conditional"
    vine, a pair    "conditional"
    kendall         "projection", "conditional", or "exact" for the better of them; and, all approximate,
                    "reorder", "reorder_margins", "rejection" (with epsilon, tries), "resample" (with oversample)

given is a record of values, or ranges [low, high], that variables must have; for a joint model they are on the scale of
the margins. The rows then have the conditional law, by the first of these methods that applies:

    "conditional"   exact: values and one range, in a flat copula, a nest, or a vine in which the given variables make
                    a vine of their own, as any one does; select_vine(data, given = names) picks such a vine
    "rejection"     exact: further ranges, or ranges alone in any model that is sampled exactly, if about 0.3% of the
                    rows or more meet them; the time grows as that share falls
    "frailty"       exact: any values and ranges, however rare, in an Archimedean copula or a nest; ask for it by
                    name where "rejection" is slow
    "mcmc"          approximate and far slower, for all else; the field ess is its effective sample size, and it
                    warns unless an independent estimate confirms it

quasi = true makes the rows from scrambled Sobol' points. Each row has the model's law, and means converge faster.

A margin alone gives a column, and an aggregation tree one for each leaf.`,
	Example: "copula m = gumbel(tau = 0.6) { a, b, c }\nu = sample(m, 10_000, seed = 1)\nmean(u.a > 0.99 and u.b > 0.99)",
	Run:     sample,
}}

func sample(c *value.Call) (value.Value, error) {
	if isMargin(c.Value("model"), false) {
		return sampleMargin(c)
	}
	if t, ok := c.Value("model").(tree); ok {
		return t.sample(c)
	}
	m, n := c.Model("model"), c.Int("n", 0, math.MaxInt)
	given, quasi := readGiven(c), c.Bool("quasi")
	return sampleValue(c, "sample", m, func(options copula.Options) (*copula.Sample, error) {
		options.Given, options.Quasi = given, quasi
		return copula.NewSample(c.Context(), m.Whole(), int64(n), options)
	})
}

func readGiven(c *value.Call) []copula.Condition {
	if !c.Has("given") {
		return nil
	}
	return value.Convert(c, "given", func(v value.Value) (given []copula.Condition, err error) {
		const example = "write, for example, given = {a: 0.01, b: [0.9, 1]}"
		record, ok := v.(value.Record)
		if !ok {
			return nil, fmt.Errorf("must be a record, not %s\n%s", value.Describe(v), example)
		}
		for i, name := range record.Names {
			x, err := value.AsNumbers(record.Values[i])
			if err != nil || len(x) < 1 || len(x) > 2 {
				return nil, fmt.Errorf("must have a number or a range for %s, not %s\n%s", name, value.Describe(record.Values[i]), example)
			}
			given = append(given, copula.Condition{Variable: name, Min: x[0], Max: x[len(x)-1]})
		}
		return given, nil
	})
}

// sampleValue reads the arguments that say how to sample, and has draw prepare the rows. function is the built-in
// that gives the same rows for those arguments.
func sampleValue(c *value.Call, function string, m *value.Model, draw func(copula.Options) (*copula.Sample, error)) (value.Value, error) {
	if _, err := value.Detach(c.Context(), func() (block.Law, error) { return block.LawOf(m.Whole()) }); err != nil {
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
	s, err := value.Detach(c.Context(), func() (*copula.Sample, error) { return draw(options) })
	if fault := new(copula.ConditionError); errors.As(err, &fault) {
		return nil, c.Wrap("given", err)
	} else if err != nil {
		return nil, c.Wrap("method", err)
	}
	noteApproximation(c, "the sample", s.Approximation())
	if s.Warning() != "" {
		c.Warnf("%s", s.Warning())
	}
	if s.Method() == "mcmc" && options.Method == "" {
		c.Notef("the method %q is slow; %s", s.Method(), describe.KindOf(m.Copula).Conditioning)
	}
	_, shards := c.Shard()
	return &value.Sample{Source: s, Model: m, Method: s.Method(), Exact: s.Approximation() == "", Seed: options.Seed,
		Effective: s.EffectiveRows(), Origin: sampleOrigin(c, function, m, options.Seed), Split: shards > 0 || c.Cluster() != nil}, nil
}

func sampleOrigin(c *value.Call, function string, m *value.Model, seed uint64) *value.Origin {
	names, values := []string{"model", "seed"}, value.List{m, value.Number(seed)}
	for _, name := range c.Scope().Library.Function(function).Parameters() {
		if c.Has(name) && !slices.Contains(names, name) {
			names, values = append(names, name), append(values, c.Value(name))
		}
	}
	return value.CallOrigin(function, names, values)
}

// positiveNumber refuses 0, which the core would take for an argument left out.
func positiveNumber(c *value.Call, name string) float64 {
	return value.Convert(c, name, func(v value.Value) (float64, error) {
		if x, ok := v.(value.Number); ok && x > 0 && x <= math.MaxFloat64 {
			return float64(x), nil
		}
		return 0, fmt.Errorf("must be a number above 0, not %s", value.Describe(v))
	})
}

func noteApproximation(c *value.Call, what, approximation string) {
	if approximation != "" {
		c.Notef("%s: %s", what, approximation)
	}
}
