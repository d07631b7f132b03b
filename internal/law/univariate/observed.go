package univariate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/summary"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// With weights w the log-likelihood is Σ wᵢ log f(xᵢ). A censored value has the probability beyond its limit in place of f,
// and a missing one has no term. A margin that is the data themselves takes Kaplan and Meier's estimate.

// FitObserved is Fit for a column with weights, censored values or missing ones, of which some is exact.
func (m Margin) FitObserved(ctx context.Context, o rank.Observed) (*Fit, error) {
	if o.Plain() && !m.byLMoments {
		return m.Fit(ctx, o.Values)
	}
	if i := slices.IndexFunc(o.Values, func(x float64) bool { return math.IsInf(x, 0) }); i >= 0 {
		return nil, fmt.Errorf("value %d is %v; a margin needs finite numbers, and a censored value is its limit", i+1, o.Values[i])
	}
	rows := slices.DeleteFunc(block.NaturalOrder(nil, len(o.Values)), func(i int) bool { return math.IsNaN(o.Values[i]) })
	slices.SortFunc(rows, func(a, b int) int {
		return cmp.Or(cmp.Compare(o.Values[a], o.Values[b]), cmp.Compare(o.Cut(a), o.Cut(b)), cmp.Compare(o.Weights.At(a), o.Weights.At(b)))
	})
	if m.byLMoments {
		return m.fitLMoments(ctx, o, rows)
	}
	sorted, result := o.Rows(rows), &Fit{Margin: m}
	err := block.Run(ctx, func(space *vec.Space) (err error) {
		if m.wantsData() {
			result.Margin, err = m.withObserved(ctx, sorted, result)
		}
		if err == nil && slices.ContainsFunc(m.values, math.IsNaN) {
			result.Margin, err = result.Margin.estimate(space, standIns(sorted), &sorted, result)
		}
		if err == nil {
			_, err = result.Margin.LogPDF(ctx, nil) // for its checks
		}
		if err != nil {
			return err
		}
		terms := interval.MarginTerms(ctx, result.Margin.law(), sorted)
		if i := slices.Index(terms, -infinity); i >= 0 && !result.Margin.Nonparametric() {
			return outside(m, o.Values, rows[i])
		}
		result.LogLik = weightedSum(terms, sorted.Weights)
		return nil
	})
	return result, err
}

// standIns are values like some sorted ones with their weights, and with the same ends, for first guesses and checks.
func standIns(sorted rank.Observed) []float64 {
	if sorted.Weights == nil {
		return sorted.Values
	}
	n := len(sorted.Values)
	values := rank.Quantiles(sorted.Values, sorted.Weights, min(sorted.Weights.Size(n), max(n, 2000)))
	values[0], values[len(values)-1] = sorted.Values[0], sorted.Values[n-1]
	return values
}

// withObserved is withData.
func (m Margin) withObserved(ctx context.Context, o rank.Observed, report *Fit) (Margin, error) {
	if o.Complete() {
		return m.withData(ctx, o.Values, o.Weights.Values(), report)
	}
	values, masses, lost := rank.Estimate(o).Masses()
	if lost > 1e-12 {
		report.Warnings = append(report.Warnings, fmt.Sprintf("the data leave %.2g%% of the law beyond their last censored value, and %s puts that "+
			"at the value itself; a law such as lognormal or gpd goes beyond it", 100*lost, m.core().Name()))
	}
	return m.withData(ctx, values, masses, report)
}

func weightedSum(terms []float64, w *rank.Weights) float64 {
	var sum summary.Sum
	for i, term := range terms {
		if term == -infinity {
			return term
		}
		sum.Add(float64(w.At(i) * term))
	}
	return sum.Value()
}

// observe makes a search take its likelihood from a column, whose stand-ins it has centred.
func (s *search) observe(o rank.Observed) {
	o.Values, s.size, s.exact = slices.Clone(o.Values), 0, 0
	for i := range o.Values {
		if s.location >= 0 {
			o.Values[i] -= s.start[s.location]
		}
		if s.size += o.Weights.At(i); o.IsExact(i) {
			s.exact += o.Weights.At(i)
		}
	}
	s.observed = &o
}

// With is the fitted margin with other estimates. It is not ok if they make no law.
func (f *Fit) With(estimates []float64) (m Margin, ok bool) {
	values := slices.Clone(f.Margin.values)
	for k, e := range f.Estimates {
		values[e.place] = estimates[k]
	}
	return f.Margin.withValues(values), len(values) == 0 || f.Margin.kind.valid(values)
}
