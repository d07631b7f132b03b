package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/law/univariate"
)

// ByLMoments is the same margin, which every function here then fits by L-moments and not by likelihood.
func ByLMoments(m margin.Margin) margin.Margin {
	return margin.Margin(univariate.Margin(m).ByLMoments())
}

// A MarginSelection says what SelectMargin chooses among.
type MarginSelection struct {
	// Margins may have fixed parameters. Nil stands for the usual ones for such values as the column has.
	Margins   []margin.Margin
	Criterion Criterion
	// LMoments fits each of them as ByLMoments does.
	LMoments bool
	Rows     *Rows
}

// SelectMargin fits each margin to the named column, and gives the best fit. Those that cannot be fitted are passed over.
func SelectMargin(ctx context.Context, data *copula.Table, name string, s MarginSelection) (*Result, error) {
	return catch(ctx, func() *Result {
		check(cmp.Or(validateData(data), s.Criterion.validate()))
		_, columns, err := (*rank.Recording)(s.Rows).Read(data, []string{name})
		check(err)
		margins := s.Margins
		if len(margins) == 0 {
			margins = usualMargins(columns[0])
		}
		fits, notes := s.fitEach(ctx, margins, columns[0])
		candidates := make([]Candidate, len(fits))
		for i, r := range fits {
			check(checkComparable(fits[0], r))
			candidates[i] = r.candidate()
		}
		best := fits[weigh(candidates, s.Criterion, fits[0].Rows)]
		best.Notes = append(best.Notes, notes...)
		return best.chosenFrom(candidates, s.Criterion, "margin chosen")
	})
}

// fitEach gives at least one fit, and a note for each margin that was asked for and has none.
func (s MarginSelection) fitEach(ctx context.Context, margins []margin.Margin, o rank.Observed) (fits []*Result, notes []string) {
	fits, failures := make([]*Result, len(margins)), make([]error, len(margins))
	if i := slices.IndexFunc(margins, isEmpirical); i >= 0 {
		check(fmt.Errorf("%v is made of the data, so its likelihood does not compare with that of a law; leave it out", margins[i]))
	}
	check(parallel.For(ctx, len(margins), func(_, i int) error {
		m := margins[i]
		if s.LMoments {
			m = ByLMoments(m)
		}
		fits[i], failures[i] = fitMargin(ctx, m, o)
		return ctx.Err()
	}))
	for i, err := range failures {
		if err != nil && len(s.Margins) > 0 {
			notes = append(notes, fmt.Sprintf("%v is passed over: %v", margins[i], err))
		}
	}
	if fits = slices.DeleteFunc(fits, func(r *Result) bool { return r == nil }); len(fits) == 0 {
		check(fmt.Errorf("none of the margins can be fitted: %w", failures[0]))
	}
	return fits, notes
}

// usualMargins have likelihoods on one scale: all of counts, all continuous, or all continuous but for zeros.
func usualMargins(o rank.Observed) (margins []margin.Margin) {
	const mostCount = 1000 // larger whole numbers are more often amounts that were rounded
	low, high, whole, zeros := math.Inf(1), math.Inf(-1), true, false
	for i, x := range o.Values {
		if !math.IsNaN(x) {
			low, high, whole, zeros = min(low, x), max(high, x), whole && x == math.Floor(x), zeros || x == 0 && o.IsExact(i)
		}
	}
	named := func(names ...string) (all []margin.Margin) {
		for _, name := range names {
			all = append(all, must(margin.New(name)))
		}
		return all
	}
	wrapped := func(inner []margin.Margin, name string, arguments ...margin.Argument) (all []margin.Margin) {
		for _, m := range inner {
			all = append(all, must(margin.Wrap(name, m, arguments...)))
		}
		return all
	}
	counts, positive := named("poisson", "negative_binomial"), named("lognormal", "gamma", "weibull", "exponential", "gpd", "log_pearson3")
	if high < 1 {
		positive = append(positive, named("beta")...)
	}
	anywhere := named("normal", "t", "skewed_t", "gev", "pearson3")
	switch {
	case low < 0:
		return anywhere
	case whole && high <= 1:
		return named("bernoulli")
	case whole && high <= mostCount && zeros:
		return slices.Concat(counts, wrapped(counts, "zero_inflated"))
	case whole && high <= mostCount && low == 1:
		return slices.Concat(counts, wrapped(counts, "truncated", margin.Number("min", 1)))
	case whole && high <= mostCount:
		return counts
	case zeros:
		return wrapped(positive, "zero_inflated")
	}
	return slices.Concat(positive, named("pareto"), anywhere)
}
