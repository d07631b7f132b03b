package display

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/view/diagnose"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// Data are numeric columns to plot. They may have missing values.
type Data struct {
	Names   []string
	Columns [][]float64
	// Note says which rows these are, if not all.
	Note string
	// scale is what On has put the columns on.
	scale Scale
}

// DataOf gives the numeric columns of a table.
func DataOf(t *table.Table) Data {
	names, columns := table.Numeric(t)
	return Data{Names: names, Columns: columns}
}

// Prefix makes at most the first n rows of a source.
func Prefix(ctx context.Context, src table.Source, n int64) (Data, error) {
	t, err := table.Collect(ctx, table.Range(src, 0, min(n, src.Len())))
	if err != nil {
		return Data{}, err
	}
	data := DataOf(t)
	if n < src.Len() {
		data.Note = fmt.Sprintf("Drawn from the first %s of %s.", plot.Count(n, "row"), plot.Grouped(src.Len()))
	}
	return data, nil
}

// Simulate draws rows for a picture of a model. The seed is fixed, so that the picture depends on the model alone.
func Simulate(ctx context.Context, m copula.Model, n int) (Data, error) {
	t, err := copula.Draw(ctx, m, n, copula.Options{Seed: 1})
	if err != nil {
		return Data{}, err
	}
	data := DataOf(t)
	data.Note = "Drawn from " + plot.Count(n, "simulated row") + "."
	return data, nil
}

// column is nil if the data have no such name.
func (d Data) column(name string) []float64 {
	if j := slices.Index(d.Names, name); j >= 0 {
		return d.Columns[j]
	}
	return nil
}

// Pick gives the named columns, in that order.
func (d Data) Pick(names []string) (Data, error) {
	picked := Data{Names: names, Note: d.Note, scale: d.scale}
	for _, name := range names {
		column := d.column(name)
		if column == nil {
			return picked, fmt.Errorf("there is no numeric column %q; %s", plot.Clipped(name), suggest.Hint(name, d.Names))
		}
		picked.Columns = append(picked.Columns, column)
	}
	return picked, nil
}

// Rows is the length of the columns.
func (d Data) Rows() int {
	if len(d.Columns) == 0 {
		return 0
	}
	return len(d.Columns[0])
}

// Scale is how the margins of data are drawn.
type Scale string

const (
	AsGiven Scale = "data"
	Uniform Scale = "uniform"
	Normal  Scale = "normal"
	// Linear is AsGiven with linear axes, however heavy the tails.
	Linear Scale = "linear"
)

// measure says what the scale makes of the values in a column, if it changes them.
func (s Scale) measure() string {
	return map[Scale]string{Uniform: "scaled rank", Normal: "normal score"}[s]
}

// On puts each column on a scale, by its ranks. Missing values stay missing.
func (d Data) On(ctx context.Context, scale Scale) (Data, error) {
	if d.scale = scale; scale == AsGiven || scale == Linear {
		return d, nil
	}
	d.Columns = slices.Clone(d.Columns)
	return d, parallel.For(ctx, len(d.Columns), func(_, j int) error {
		ranks, err := rank.Pseudo(present(d.Columns[j], d.Columns[j]))
		if err != nil {
			return err
		}
		if scale == Normal {
			ranks = rank.NormalScores(ranks)
		}
		column := slices.Clone(d.Columns[j])
		for i, x := range column {
			if !math.IsNaN(x) {
				column[i], ranks = ranks[0], ranks[1:]
			}
		}
		d.Columns[j] = column
		return nil
	})
}

// present gives x at the rows where neither it nor y is missing.
func present(x, y []float64) []float64 {
	kept := make([]float64, 0, len(x))
	for i, value := range x {
		if !math.IsNaN(value) && !math.IsNaN(y[i]) {
			kept = append(kept, value)
		}
	}
	return kept
}

// taus gives Kendall's τ of each pair from the rows that have both, or NaN where it is undefined. The note says
// so if it takes only some rows, to keep pairs × rows near the given effort.
func (d Data) taus(ctx context.Context, effort int) (at func(i, j int) float64, note string, err error) {
	size := len(d.Columns)
	columns := diagnose.Subsample(d.Columns, min(max(2*effort/(size*size), 1000), 50_000))
	if rows := len(columns[0]); rows < d.Rows() {
		note = "τ is estimated from " + plot.Count(rows, "row") + "."
	}
	sorted := make([]*rank.Sorted, size)
	for j, column := range columns {
		if table.Missing(column) == 0 {
			if sorted[j], err = rank.Sort(column); err != nil {
				return nil, "", err
			}
		}
	}
	values := make([]float64, size*size)
	err = parallel.For(ctx, size, func(_, i int) error {
		for j := range i + 1 {
			var tau float64
			var undefined error
			if sorted[i] != nil && sorted[j] != nil {
				tau, undefined = sorted[i].Tau(sorted[j])
			} else {
				tau, undefined = rank.Tau(present(columns[i], columns[j]), present(columns[j], columns[i]))
			}
			if undefined != nil {
				tau = math.NaN()
			}
			values[i*size+j], values[j*size+i] = tau, tau
		}
		return nil
	})
	return func(i, j int) float64 { return values[i*size+j] }, note, err
}

// Efforts, in pairs × rows, that τ may take in a display that nobody asked for and in a plot that someone did.
const (
	overviewEffort = 10_000_000
	plotEffort     = 100_000_000
)

// MostPlotVariables bounds a heat map of data, whose cost grows with the square of their number.
const MostPlotVariables = 2000

// TooManyVariables refuses more than MostPlotVariables.
func TooManyVariables(count int) error {
	return fmt.Errorf("there are %s, but a plot holds at most %s; draw fewer", plot.Count(count, "variable"), plot.Grouped(MostPlotVariables))
}

// Pairs draws the pairs plot of two or more columns, or the histogram of one.
func (d Data) Pairs(ctx context.Context, title string) (*plot.Figure, error) {
	return d.pairs(ctx, title, plotEffort)
}

func (d Data) pairs(ctx context.Context, title string, effort int) (*plot.Figure, error) {
	if d.Rows() == 0 {
		return nil, errors.New("there are no numbers to draw; give at least one row and one numeric column")
	}
	if len(d.Columns) > MostPlotVariables {
		return nil, TooManyVariables(len(d.Columns))
	}
	if len(d.Columns) == 1 {
		o := plot.Options{Title: title, X: plot.AxisOptions{Linear: d.scale == Linear}}
		if measure := d.scale.measure(); measure != "" {
			o.X.Label = new(d.Names[0] + ", " + measure)
		}
		return plot.Histogram{Options: o, Note: d.Note, Names: d.Names, Columns: d.Columns}.Figure()
	}
	tau, note, err := d.taus(ctx, effort)
	if err != nil {
		return nil, err
	}
	return plot.Pairs{
		Title: title, Note: d.Note + " " + note, Names: d.Names, Columns: d.Columns, Tau: tau,
		Measure: d.scale.measure(), Linear: d.scale == Linear,
	}.Figure(ctx)
}

// Heatmap maps Kendall's τ of each pair of columns.
func (d Data) Heatmap(ctx context.Context, title string) (plot.Heatmap, error) {
	return d.heatmap(ctx, title, plotEffort)
}

func (d Data) heatmap(ctx context.Context, title string, effort int) (plot.Heatmap, error) {
	if len(d.Columns) > MostPlotVariables {
		return plot.Heatmap{}, TooManyVariables(len(d.Columns))
	}
	tau, note, err := d.taus(ctx, effort)
	return plot.Heatmap{Title: title, Note: plot.JoinNotes(d.Note, note), Rows: d.Names, Columns: d.Names, At: tau}, err
}

// MatrixHeatmap maps a labelled matrix.
func MatrixHeatmap(m *table.Matrix, title string) plot.Heatmap {
	return plot.Heatmap{Title: title, Note: m.Note, Rows: m.Names, Columns: m.Names, At: m.Values.At}
}
