package stdlib

import (
	"context"
	"fmt"

	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/univariate"
	"github.com/sklar-lang/sklar/internal/stream/aggregate"
)

const boundsHelp = ` value at risk that the sum of the margins can have, under any copula. margins is a list, a record,
or a joint model or a tree, whose copulas are set aside. level is a number, or a list for a list of results.

The figure comes from the rearrangement algorithm, on ever finer cells until it moves by less than 0.002%. It is an approximation,
and warns if it stays short of 0.1%.`

var aggregationFunctions = []*value.Function{{
	Signature: "compound(frequency, severity)", Topic: topicMargins,
	Help: `The compound margin: the total of a random number of independent claims. frequency is a margin of counts, such as poisson or
negative_binomial, and severity one that is never negative. Neither may have a free parameter.

It is computed by FFT. The field error estimates the relative error of its quantiles, for levels from 1e-6 to 1 - 1e-9, and is
0 if the severity is discrete on a lattice, where only rounding is left. Its mean and sd are exact.

For reinsurance of each claim, put layer or retained around the severity. For that of the total, put them around the result.`,
	Example: "total = compound(poisson(100), lognormal(mu = 0, sigma = 2))\nprint(quantile(total, 0.999), total.error)",
	Run:     compoundMargin,
}, {
	Signature: "worst_var(margins, level)", Topic: "risk",
	Help:    "Gives the greatest" + boundsHelp,
	Example: "worst_var(repeat(gpd(shape = 0.5, scale = 0.5), 8), 0.99)",
	Run:     func(c *value.Call) (value.Value, error) { return boundsOfVaR(c, aggregate.Worst) },
}, {
	Signature: "best_var(margins, level)", Topic: "risk",
	Help:    "Gives the least" + boundsHelp,
	Example: "best_var([lognormal(mu = 0, sigma = 1), gamma(shape = 2, scale = 3), exponential(1)], 0.99)",
	Run:     func(c *value.Call) (value.Value, error) { return boundsOfVaR(c, aggregate.Best) },
}, {
	Signature: "aggregate(copula, branches... =)", Topic: "risk",
	Help: `Makes an aggregation tree, which joins the sums of its branches by a copula. Each branch is given by name, and is a margin, a
joint model or another tree; or give one record of them as branches. copula is a family, or a model whose variables are the
names of the branches.

sample and risk take a tree, and have a column or a contribution for each leaf. The field groups lists the leaves of
each branch, so risk(tree, n, groups = tree.groups) allocates to the branches. The other fields are variables, copula and branches.

The rows of a branch are reordered so that its sums have the copula's ranks. That tends to the tree's law as n grows, and
needs the whole sample in memory.`,
	Example: `motor = aggregate(gumbel(tau = 0.4), hull = gamma(shape = 4, scale = 2), liability = lognormal(mean = 10, sd = 4))
company = aggregate(gaussian(rho = 0.25), motor = motor, storm = pareto(shape = 3, scale = 4))
risk(company, 50_000, levels = 0.995, groups = company.groups, seed = 1)`,
	Run: newTree,
}}

// looseError is the relative error of an approximation from which on it gets a warning.
const looseError = 1e-3

func compoundMargin(c *value.Call) (value.Value, error) {
	count, size := value.Convert(c, "frequency", value.AsMargin), value.Convert(c, "severity", value.AsMargin)
	m, err := univariate.Compound(c.Context(), univariate.Margin(count), univariate.Margin(size))
	if err == nil && m.RelativeError() > looseError {
		c.Warnf("the quantiles of this compound margin may be out by a relative %.1g, for its finest grid is too coarse", m.RelativeError())
	}
	return value.Margin{Margin: margin.Margin(m)}, err
}

func boundsOfVaR(c *value.Call, bound func(context.Context, []block.Margin, float64) (aggregate.Bound, error)) (value.Value, error) {
	laws := value.Convert(c, "margins", asLaws)
	results, err := inSameShape(c.Value("level"), func(levels []float64) (values []float64, err error) {
		for _, level := range levels {
			if !(level > 0 && level < 1) {
				return nil, fmt.Errorf("a level is strictly between 0 and 1, not %v\nwrite 99.5%% as 0.995", level)
			}
			b, err := bound(c.Context(), laws, level)
			if err != nil {
				return nil, err
			}
			if values = append(values, b.Value); b.Change > looseError {
				c.Warnf("the figure at the level %v still moved by %.2g%% on the finest cells, and may be out by as much", level, 100*b.Change)
			}
		}
		return values, nil
	})
	return results, c.Wrap("level", err)
}

// asLaws reads the margins of a list, a record, a joint model or a tree.
func asLaws(v value.Value) (laws []block.Margin, err error) {
	margins := marginsWithin(v)
	items, isList := v.(value.List)
	if record, ok := v.(value.Record); ok {
		items, isList = record.Values, true
	}
	if margins == nil && (!isList || len(items) == 0) {
		return nil, fmt.Errorf("%w\nfor d margins of one law, write repeat(m, d)", value.Mismatch("a list of margins", v))
	}
	for i, item := range items {
		m, err := value.AsMargin(item)
		if err != nil {
			return nil, fmt.Errorf("has an item, number %d, that %w", i+1, err)
		}
		margins = append(margins, m)
	}
	for _, m := range margins {
		law, err := univariate.Margin(m).Law()
		if err != nil {
			return nil, fmt.Errorf("cannot be used yet: %w", err)
		}
		laws = append(laws, law)
	}
	return laws, nil
}

// marginsWithin gives those of a joint model or a tree, and nil for anything else.
func marginsWithin(v value.Value) []margin.Margin {
	if t, ok := v.(tree); ok {
		return t.Margins
	}
	if m := asJoint(v); m != nil {
		return m.Joint.Margins()
	}
	return nil
}
