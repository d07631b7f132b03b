package display

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// The k-th least of n independent uniforms is Beta(k, n + 1 − k). So if the margin F is right, the k-th least value has the
// quantiles F⁻¹(Bₚ), where Bₚ are those of that beta law. The plot takes p = ½, and 0.025 and 0.975 for its band.

// QuantilePlot sets the sorted values of each column against the quantiles of its margin.
func QuantilePlot(ctx context.Context, o plot.Options, margins []margin.Margin, data Data) (*plot.Figure, error) {
	const bandNote = "The band holds each point with probability 95% if the margin is right; a fitted margin stays closer."
	note := plot.JoinNotes(data.Note, bandNote)
	if len(margins) == 1 {
		return quantilePanel(ctx, o, margins[0], data.Names[0], data.Columns[0], note)
	}
	return plot.PanelForEach(len(margins), o, note, func(j int, o plot.Options) (*plot.Figure, error) {
		return quantilePanel(ctx, o, margins[j], data.Names[j], data.Columns[j], "")
	})
}

func quantilePanel(ctx context.Context, o plot.Options, m margin.Margin, name string, column []float64, note string) (*plot.Figure, error) {
	sorted := present(column, column)
	slices.Sort(sorted)
	n := len(sorted)
	if n == 0 {
		return nil, errors.New("every value is missing; give at least one number")
	}
	if n < len(column) {
		note = plot.JoinNotes(note, "Left out, being missing: "+plot.Count(len(column)-n, "value")+".")
	}
	var observed []float64
	var quantiles [3][]float64 // the median of each order statistic, and the ends of its band
	for _, rank := range shownRanks(n) {
		observed = append(observed, sorted[rank-1])
		for i, level := range []float64{0.5, 0.025, 0.975} {
			quantiles[i] = append(quantiles[i], distuv.Beta{Alpha: float64(rank), Beta: float64(n + 1 - rank)}.Quantile(level))
		}
	}
	if len(observed) < n {
		note = plot.JoinNotes(note, fmt.Sprintf("Drawn are %s of %s, with all the most extreme.", plot.Grouped(len(observed)), plot.Count(n, "value")))
	}
	for i := range quantiles {
		var err error
		if quantiles[i], err = m.Quantile(ctx, quantiles[i]); err != nil {
			return nil, err
		}
	}
	expected := quantiles[0]
	if name == "" {
		name = "data"
	}
	// Both axes take one scale, on which the dashed line is straight.
	var across plot.Axis
	if !o.Y.Log && o.Y.Limits == nil {
		across = o.X.Suited(across, sorted, []float64{expected[0], expected[len(expected)-1]})
	}
	up := across
	across.Label, up.Label = "quantile of "+m.Name(), name
	return plot.Chart{
		Options: o, Note: note, Width: 380, Height: 360,
		X: o.X.Applied(across, expected), Y: o.Y.Applied(up, expected, observed),
		Series: []plot.Series{
			{Kind: plot.Band, X: expected, Y: quantiles[1], Upper: quantiles[2]},
			{Kind: plot.Guide, X: expected, Y: expected},
			{Kind: plot.Observations, X: expected, Y: observed},
		},
	}.Figure()
}

// shownRanks gives every rank from 1 to n if they are few, and otherwise all at both ends and ever fewer between.
func shownRanks(n int) (ranks []int) {
	const all, thinning = 1000, 50
	for rank := 1; rank <= n; {
		ranks = append(ranks, rank)
		stride := 1
		if n > all {
			stride = max(1, min(rank, n-rank)/thinning)
		}
		rank += stride
	}
	return ranks
}
