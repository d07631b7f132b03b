package stdlib

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/view/display"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

const seriesHelp = `

by gives each row a group, and each group its own colour. x may be dates such as "2024-01-31". Values that cannot be
drawn are counted under the plot.`

var displayChartsFunctions = []*value.Function{{
	Signature: "histogram(x, bins =, density =, " + axesParameters, Topic: "display",
	Help: `Draws the histogram of a column or a list of numbers. A table or a sample gives a panel for each column, and
a record of up to eight columns overlays them. There are at most 1,000 bins, which span xlim and are equal on their axis.
Whole numbers of a short range get a bar each.

density = true gives each column an area of 1 in place of its counts. It is the default for overlaid columns of different
lengths, whose counts cannot be compared.` + axesHelp,
	Example: `histogram([1, 2, 2, 3, 3, 3, 4], title = "Claims a year")`,
	Run:     drawHistogram,
}, {
	Signature: "lines(x, y =, by =, " + axesParameters, Topic: "display",
	Help: `Draws y against x as one line or several. y is a list or a column, or several as a record, a table or a list
of lists. Without y, the columns of x are drawn against its column of dates, or else against its first column if that
rises, or else against their row numbers.` + seriesHelp + axesHelp,
	Example: `lines([1, 2, 3], {linear: [1, 2, 3], square: [1, 4, 9]}, xlabel = "x")`,
	Run:     func(c *value.Call) (value.Value, error) { return drawChart(c, plot.Line) },
}, {
	Signature: "scatter(x, y =, by =, " + axesParameters, Topic: "display",
	Help: `Draws y against x as points, or as a density if there are more than 10,000. y is a list or a column, or several
as a record, a table or a list of lists. Without y, the first numeric column of a table is x and the others are y.` + seriesHelp + axesHelp,
	Example: `scatter([1, 2, 3, 4], [2, 1, 4, 3], by = ["a", "a", "b", "b"])`,
	Run:     func(c *value.Call) (value.Value, error) { return drawChart(c, plot.Points) },
}, {
	Signature: "bars(x, y =, sort = false, " + strings.Replace(axesParameters, " ylim =,", "", 1), Topic: "display",
	Help: `Draws a bar chart, with a horizontal bar for each name in x and value in y. y is a list or a column, or up to eight
as a record, a table or a list of lists. Without y, x is a record of numbers, or a table whose first text column names its rows.

sort = true puts the longest bars on top, as in a tornado plot. With several columns, a row counts by the span of all its
bars together, from the lowest end to the highest; to go by one column, sort the table instead. Two columns of opposite signs, such as the effects of a
low and a high input, share their rows. The first 60 rows are drawn.

xlabel, xlim = [from, to] and log = "x" are of the horizontal axis, which has the values. width and height are in
pixels, inside the axes, from 100 to 2,000.`,
	Example: `bars(["price", "volume", "cost"], [0.81, 0.35, -0.62], sort = true, xlabel = "rank correlation with profit")`,
	Run:     drawBars,
}}

// mostBins bounds the bins of a histogram.
const mostBins = 1000

// barData reads the names of the bars and their columns of values.
func barData(c *value.Call) (names []string, values display.Data, err error) {
	if c.Has("y") {
		for _, name := range c.List("x") {
			names = append(names, name.String())
		}
		values, err = plotColumns(c, "y")
		return names, values, err
	}
	switch x := c.Value("x").(type) {
	case value.Record:
		return x.Names, display.Data{Names: []string{""}, Columns: [][]float64{c.Numbers("x")}}, nil
	case value.Table:
		for _, col := range table.Cols(x.Table) {
			if col.IsText() {
				values, err = plotColumns(c, "x")
				return col.Text, values, err
			}
		}
	}
	return nil, values, c.Errorf("x", "bars needs names and values, but x is only %s\n"+
		"give bars(names, values), a record such as {a: 1, b: 2}, or a table with a text column", value.Describe(c.Value("x")))
}

func drawBars(c *value.Call) (value.Value, error) {
	names, values, err := barData(c)
	switch {
	case err != nil:
		return nil, err
	case len(names) == 0:
		return nil, c.Errorf("x", "there are no bars to draw\ngive at least one name and its value")
	case len(values.Columns) > plot.Colours:
		return nil, fmt.Errorf("there are %d columns of values, but a bar chart holds at most %d\npick some, as in data[[\"a\", \"b\"]]", len(values.Columns), plot.Colours)
	}
	chart := plot.BarChart{Options: plotOptions(c), Names: names, Sort: c.Bool("sort")}
	if chart.Y.Log {
		return nil, c.Errorf("log", "the values of a bar chart lie along the horizontal axis\nwrite log = \"x\"")
	}
	if chart.Series, err = seriesOf(c, plot.Bars, len(names), values); err != nil {
		return nil, err
	}
	return plotted(chart.Figure(), nil)
}

// seriesOf makes a series, with no X yet, of each column. They must all have so many rows.
func seriesOf(c *value.Call, kind plot.Kind, rows int, ys display.Data) (series []plot.Series, err error) {
	for j, y := range ys.Columns {
		if len(y) != rows {
			return nil, c.Errorf("y", "x has %s, but %s has %d\ngive one y for each x", plot.Count(rows, "value"), cmp.Or(ys.Names[j], "y"), len(y))
		}
		series = append(series, plot.Series{Name: ys.Names[j], Kind: kind, Y: y, Colour: j})
	}
	return series, nil
}

// An abscissa is what the series of a chart are drawn against.
type abscissa struct {
	axis   plot.Axis
	values []float64
}

// datesOf finds dates in a list, or in the first column of a table that has them.
func datesOf(v value.Value) (x abscissa, found bool) {
	var cols []table.Col
	if t, ok := v.(value.Table); ok {
		cols = table.Cols(t.Table)
	} else if column, isText := value.AsDates(v, "date"); isText {
		cols = []table.Col{{Name: "date", Text: column.Cells, Format: column.Format}}
	}
	for _, col := range cols {
		if col.Format.IsDates() {
			col.Text, _ = col.AsDates().ISO() // nil for dates that can be read in two ways
		}
		if days, ok := plot.Days(col.Text); ok {
			return abscissa{plot.Axis{Label: col.Name, Dates: true}, days}, true
		}
	}
	return x, false
}

// chartData reads the common x and the columns of y.
func chartData(c *value.Call, kind plot.Kind) (x abscissa, ys display.Data, err error) {
	x, dated := datesOf(c.Value("x"))
	texts, _ := value.AsStrings(c.Value("x"))
	switch {
	case len(texts) > 0 && !dated:
		return x, ys, c.Errorf("x", "x must be numbers or dates, not other text\nwrite dates as 2024-01-31, or draw values by name with bars")
	case len(texts) > 0:
		ys, err = plotColumns(c, "y")
		return x, ys, err
	case dated && !c.Has("y") && kind == plot.Line:
		ys, err = plotColumns(c, "x")
		return x, ys, err
	}
	xs, err := plotColumns(c, "x")
	if err != nil {
		return x, ys, err
	}
	x = abscissa{plot.Axis{Label: xs.Names[0]}, xs.Columns[0]}
	switch {
	case c.Has("y") && len(xs.Columns) > 1:
		return x, ys, c.Errorf("x", "x has %d columns, but must have one when y is given\npick one, as in data.a", len(xs.Columns))
	case c.Has("y"):
		ys, err = plotColumns(c, "y")
		return x, ys, err
	case len(xs.Columns) > 1 && (kind == plot.Points || slices.IsSorted(x.values)):
		return x, display.Data{Names: xs.Names[1:], Columns: xs.Columns[1:], Note: xs.Note}, nil
	}
	x = abscissa{plot.Axis{Label: "row"}, make([]float64, xs.Rows())}
	for i := range x.values {
		x.values[i] = float64(i + 1)
	}
	return x, xs, nil
}

func drawChart(c *value.Call, kind plot.Kind) (value.Value, error) {
	x, ys, err := chartData(c, kind)
	if err != nil {
		return nil, err
	}
	chart := plot.Chart{Options: plotOptions(c), Note: ys.Note, X: x.axis}
	if chart.X.Dates && chart.Options.X.Log {
		return nil, c.Errorf("log", "an axis of dates cannot be logarithmic\nwrite log = \"y\", or leave it out")
	}
	if chart.Series, err = seriesOf(c, kind, len(x.values), ys); err != nil {
		return nil, err
	}
	for j := range chart.Series {
		chart.Series[j].X = x.values
	}
	if len(chart.Series) == 1 {
		chart.Y.Label, chart.Series[0].Name = ys.Names[0], ""
	}
	if c.Has("by") {
		if chart.Series, err = splitSeries(c, chart.Series); err != nil {
			return nil, err
		}
	}
	if kind == plot.Points {
		chart.Width, chart.Height = 400, 360
		chart.X, chart.Y = chart.Options.X.Suited(chart.X, x.values), chart.Options.Y.Suited(chart.Y, ys.Columns...)
	}
	if len(chart.Series) > mostSeries {
		return nil, fmt.Errorf("there are %d series, but a plot holds at most %d\npick some columns, as in data[[\"a\", \"b\"]]", len(chart.Series), mostSeries)
	}
	if most := map[plot.Kind]int{plot.Line: plot.MostSeries, plot.Points: plot.Colours}[kind]; len(chart.Series) > most {
		chart.Note += fmt.Sprintf(" The %d series share one colour, since no more than %d can be told apart.", len(chart.Series), most)
		chart.Series = anonymous(chart.Series)
	}
	return plotted(chart.Figure())
}

// mostSeries bounds the series of a chart, whether or not they can be told apart.
const mostSeries = 200

// anonymous thins lines and pools points, so that a crowd of series still shows where it is dense.
func anonymous(series []plot.Series) []plot.Series {
	pool := plot.Series{Kind: plot.Points}
	for j, s := range series {
		if s.Kind == plot.Points {
			pool.X, pool.Y = append(pool.X, s.X...), append(pool.Y, s.Y...)
		}
		series[j] = plot.Series{Kind: plot.Hairline, X: s.X, Y: s.Y}
	}
	if pool.X != nil {
		return []plot.Series{pool}
	}
	return series
}

// splitSeries divides a single series by the groups of the argument by, in order of first appearance.
func splitSeries(c *value.Call, series []plot.Series) ([]plot.Series, error) {
	whole, groups := series[0], c.List("by")
	if len(series) > 1 {
		return nil, c.Errorf("by", "by splits one column of y, but there are %d\npick one, or leave out by", len(series))
	}
	if len(groups) != len(whole.X) {
		return nil, c.Errorf("by", "by has %s, but x has %d\ngive one group for each row", plot.Count(len(groups), "value"), len(whole.X))
	}
	var parts []plot.Series
	index := map[string]int{}
	for i, group := range groups {
		name := group.String()
		k, seen := index[name]
		if !seen {
			k, index[name] = len(parts), len(parts)
			parts = append(parts, plot.Series{Name: name, Kind: whole.Kind, Colour: k})
		}
		parts[k].X, parts[k].Y = append(parts[k].X, whole.X[i]), append(parts[k].Y, whole.Y[i])
	}
	return parts, nil
}
