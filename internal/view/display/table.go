package display

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/sklar-lang/sklar/internal/data/summary"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/view/diagnose"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// How much a display shows unasked.
const (
	headRows          = 5
	wholeRows         = 60 // a table this short is a result to read, not data to plot
	wholeSampleRows   = 20
	listedRows        = 30 // of the edges, margins or warnings of a model
	shownColumns      = 20
	overviewPairs     = 8   // more variables get a heat map
	overviewVariables = 200 // and only so many enter it
	overviewCells     = 20_000_000
)

// Table shows a short table whole, and a long one as its first rows, a summary and a plot.
func Table(ctx context.Context, t *table.Table, text string) (Bundle, error) {
	var p page
	if t.Rows() <= wholeRows {
		p.rows(t, int64(t.Rows()), nil)
		p.note(t.Notes()...)
		return p.bundle(text), nil
	}
	p.heading("Table", "of "+plot.Count(t.Rows(), "row")+" and "+plot.Count(len(t.Names()), "column"))
	data := DataOf(t)
	p.rows(table.Slice(t, 0, headRows), int64(t.Rows()), &data)
	p.note(t.Notes()...)
	if most := overviewCells / max(len(data.Columns), 1); data.Rows() > most {
		data.Columns, data.Note = diagnose.Subsample(data.Columns, most), "Drawn from "+plot.Count(most, "row")+" taken at random."
	}
	err := p.overview(ctx, data)
	return p.bundle(text), err
}

// Sample shows rows that are made on demand, like a table but from a bounded number of the first ones.
// About says how they are made.
func Sample(ctx context.Context, src table.Source, about, text string) (Bundle, error) {
	d := int64(len(src.Names()))
	// The slowest samplers take time in the square of the dimension.
	rows := int64(1e6)
	for _, fewer := range []int64{500_000, 200_000, 100_000, 50_000, 20_000, 10_000, 5000, 2000, 1000, 500} {
		if rows*d*d > overviewCells {
			rows = fewer
		}
	}
	data, err := Prefix(ctx, src, rows)
	if err != nil {
		return Bundle{}, err
	}
	t, err := table.New(data.Names, data.Columns)
	if err != nil {
		return Bundle{}, err
	}
	var p page
	p.heading("Sample", fmt.Sprintf("of %s and %s (%s)", plot.Count(src.Len(), "row"), plot.Count(d, "variable"), about))
	if src.Len() <= wholeSampleRows {
		p.rows(t, src.Len(), nil)
		return p.bundle(text), nil
	}
	p.rows(table.Slice(t, 0, headRows), src.Len(), &data)
	if data.Note != "" {
		p.note("The summary is of the first " + plot.Count(rows, "row") + ".")
	}
	err = p.overview(ctx, data)
	return p.bundle(text), err
}

// rows lays out head, the first rows of total, with a summary of data under it unless that is nil.
func (p *page) rows(head *table.Table, total int64, data *Data) {
	all := table.Cols(head)
	cols := all[:min(len(all), shownColumns)]
	g := grid{header: []string{""}, left: func(j int) bool { return j > 0 && cols[j-1].IsText() }}
	for i := range head.Rows() {
		g.rows = append(g.rows, []string{strconv.Itoa(i + 1)})
	}
	cut := int64(head.Rows()) < total
	if cut {
		g.rows = append(g.rows, []string{"⋮"})
	}
	if data != nil {
		g.rows = append(g.rows, []string{"mean"}, []string{"sd"}, []string{"min"}, []string{"max"})
		if slices.ContainsFunc(cols, func(col table.Col) bool { return table.Missing(data.column(col.Name)) > 0 }) {
			g.rows = append(g.rows, []string{"missing"})
		}
	}
	for _, col := range cols {
		g.header = append(g.header, plot.Clipped(col.Name))
		cells, below := cellsOf(col, data)
		if cut {
			cells = append(cells, "⋮")
		}
		cells = slices.Concat(cells, below, make([]string, len(g.rows)))
		for i := range g.rows {
			g.rows[i] = append(g.rows[i], cells[i])
		}
	}
	p.grid(g)
	if len(cols) < len(all) {
		p.note("Not listed: " + plot.Count(len(all)-len(cols), "more column") + ".")
	}
}

// cellsOf writes a column's first values. With data, it also gives the mean, sd, min, max and missing count of all.
func cellsOf(col table.Col, data *Data) (cells, statistics []string) {
	if col.IsText() {
		for _, text := range col.Text {
			cells = append(cells, plot.Clipped(text))
		}
		return cells, nil
	}
	if data == nil { // a table shown whole is a result, and keeps its digits
		return written(col.Numbers, formatFor(col.Numbers, 6)), nil
	}
	x := data.column(col.Name)
	if table.Missing(x) > 0 {
		x = present(x, x)
	}
	missing := strconv.Itoa(data.Rows() - len(x))
	if len(x) == 0 {
		return written(col.Numbers, fraction), []string{"", "", "", "", missing}
	}
	m := summary.MomentsOf(x)
	moments := []float64{m.Mean(), m.SD(), m.Min, m.Max}
	format := formatFor(slices.Concat(col.Numbers, moments), 6)
	if fractions(x) {
		format = fraction
	} else if !slices.ContainsFunc(x, func(value float64) bool { return !whole(value) }) { // counts stay counts
		format = func(value float64) string { return number(value, 6) }
	}
	return written(col.Numbers, format), append(written(moments, format), missing)
}

func written(values []float64, format func(float64) string) []string {
	texts := make([]string, len(values))
	for i, x := range values {
		texts[i] = format(x)
	}
	return texts
}

// overview adds the plot that suits the number of variables.
func (p *page) overview(ctx context.Context, data Data) error {
	d := len(data.Columns)
	if d == 0 {
		return nil
	}
	if d <= overviewPairs {
		f, err := data.pairs(ctx, "", overviewEffort)
		if err != nil {
			return err
		}
		return p.figure(ctx, f)
	}
	title := "Kendall's τ"
	if d > overviewVariables {
		data.Names, data.Columns = data.Names[:overviewVariables], data.Columns[:overviewVariables]
		title += fmt.Sprintf(" of the first %d variables", overviewVariables)
	}
	h, err := data.heatmap(ctx, title, overviewEffort)
	if err != nil {
		return err
	}
	return p.figure(ctx, h.Figure())
}

// Matrix shows a small matrix as a table, and a larger one as a heat map.
func Matrix(ctx context.Context, m *table.Matrix, text string) (Bundle, error) {
	var p page
	if len(m.Names) > overviewPairs {
		err := p.figure(ctx, MatrixHeatmap(m, "").Figure())
		return p.bundle(text), err
	}
	g := grid{header: []string{""}}
	format := formatFor(m.Values.RawMatrix().Data, 6)
	if fractions(m.Values.RawMatrix().Data) {
		format = fraction
	}
	for i, name := range m.Names {
		g.header = append(g.header, plot.Clipped(name))
		g.rows = append(g.rows, append([]string{plot.Clipped(name)}, written(m.Values.RawRowView(i), format)...))
	}
	p.grid(g)
	p.note(m.Note)
	return p.bundle(text), nil
}

// A Section is a table under a heading.
type Section struct {
	Title, About string
	Table        *table.Table
}

// Sections shows tables one below another, each with its notes.
func Sections(text string, sections ...Section) Bundle {
	var p page
	p.sections(sections)
	return p.bundle(text)
}

// Illustrated is Sections with a figure below them.
func Illustrated(ctx context.Context, text string, f *plot.Figure, sections ...Section) (Bundle, error) {
	var p page
	p.sections(sections)
	err := p.figure(ctx, f)
	return p.bundle(text), err
}

func (p *page) sections(sections []Section) {
	for _, s := range sections {
		p.heading(s.Title, plot.WithMinusSigns(s.About))
		p.rows(table.Slice(s.Table, 0, min(s.Table.Rows(), listedRows)), int64(s.Table.Rows()), nil)
		p.note(s.Table.Notes()...)
	}
}
