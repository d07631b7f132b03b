package fit

import (
	"context"
	"fmt"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/describe"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// The Cramér–von Mises statistic is Sₙ = Σᵢ (Cₙ(uᵢ) − C(uᵢ))² over the rows, where C is the fitted copula and Cₙ(u) is the
// empirical one: the share of the rows that are nowhere above u.

// A copulaTest measures Sₙ for the data and for each replicate.
type copulaTest struct {
	Goodness
	*estimator
	fit   *Result
	names []string
	// sortedRanks has the sorted ranks of each column. A replicate takes them in its own order, and so gets the ties of the
	// data (Kojadinovic 2017). It is nil for uniform data.
	sortedRanks [][]float64
	tied        bool
	// simulatedRows is 0 if C has a quick formula, and otherwise the size of the sample that stands for it. The
	// replicates do the same, so the p-value allows for it.
	simulatedRows int
	// observed is the Statistic with tied values at their highest rank. At average ranks Cₙ exceeds C by so much that it
	// hides a wrong model.
	observed float64
}

func newCopulaTest(ctx context.Context, r *Result, seed uint64) *copulaTest {
	t := &copulaTest{estimator: newEstimator(ctx, r.ofCopula.options).quickCopy(), fit: r, names: r.Model.Variables()}
	method, points := "Cramér-von Mises, parametric bootstrap", r.ofCopula.data.pointsOf(t.names)
	if t.Margins == Fitted { // the margins have tests of their own
		points = must(rank.PseudoColumns(ctx, t.names, points, rank.Average, 0))
	}
	if t.Margins != Uniform {
		for _, p := range points {
			t.sortedRanks, t.tied = append(t.sortedRanks, slices.Sorted(slices.Values(p))), t.tied || hasTies(p)
		}
	}
	if t.tied {
		method += " with the ties of the data, which the p-value takes at their highest rank"
	}
	if !describe.HasQuickCDF(r.Model) {
		t.simulatedRows = min(max(5000, 5*r.Rows), 200_000)
		method += fmt.Sprintf("; the cdf is approximate, from %d simulated rows", t.simulatedRows)
	}
	t.Goodness = Goodness{Name: "copula", Statistic: t.distance(r.Model, points, seed), Method: method}
	if t.observed = t.Statistic; t.tied {
		t.observed = t.distance(r.Model, t.tiesAtTop(points), seed)
	}
	return t
}

func hasTies(values []float64) bool { return must(rank.Sort(values)).Tied() }

func (t *copulaTest) tiesAtTop(points [][]float64) [][]float64 {
	return must(rank.PseudoColumns(t.ctx, t.names, points, rank.Max, 0))
}

// replicate is what observed would be for rows drawn from the fit. The copula is fitted to probabilities, if not nil.
func (t *copulaTest) replicate(drawn, probabilities [][]float64, seed uint64) float64 {
	for j, ranks := range t.sortedRanks {
		drawn[j] = must(rank.Arrange(ranks, drawn[j]))
	}
	if probabilities == nil {
		probabilities = drawn
	}
	refitted := t.trial().estimate(t.fit.ofCopula.template, newObservations(t.names, probabilities))
	if t.tied {
		drawn = t.tiesAtTop(drawn)
	}
	return t.distance(refitted, drawn, seed)
}

func drawColumns(ctx context.Context, m copula.Model, rows int, seed uint64) [][]float64 {
	_, columns := table.Numeric(must(copula.Draw(ctx, m, rows, copula.Options{Seed: seed})))
	return columns
}

func (t *copulaTest) distance(m copula.Model, points [][]float64, seed uint64) (sum float64) {
	var expected []float64
	if t.simulatedRows == 0 {
		expected = must(copula.CDF(t.ctx, m, must(table.New(t.names, points)))).Values
	} else {
		expected = must(rank.SharesBelow(t.ctx, evenSample(t.ctx, m, t.simulatedRows, seed), points))
	}
	for i, share := range must(rank.SharesBelow(t.ctx, points, points)) {
		sum += (share - expected[i]) * (share - expected[i])
	}
	return sum
}

// evenSample has exactly uniform margins, which take most of the noise out of a simulated copula.
func evenSample(ctx context.Context, m copula.Model, rows int, seed uint64) [][]float64 {
	even := make([]float64, rows)
	for i := range even {
		even[i] = (float64(i) + 0.5) / float64(rows)
	}
	drawn := drawColumns(ctx, m, rows, vec.ChildSeed(seed, 0))
	for j := range drawn {
		drawn[j] = must(rank.Arrange(even, drawn[j]))
	}
	return drawn
}
