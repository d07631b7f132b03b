package stdlib

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/view/display"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// axesParameters end the signature of every plot that has two axes, and axesHelp ends its help.
const (
	axesParameters = `title =, xlabel =, ylabel =, xlim =, ylim =, log = "", width =, height =)`
	axesHelp       = `

xlim and ylim are [from, to], with -inf or inf for an end that is left to the plot. log is "x", "y" or "xy" for
logarithmic axes; without it or limits, heavy-tailed samples and margins get a scale that spreads them out, which their
axis names, and log = "none" keeps it linear. width and height are in pixels, inside the axes, from 100 to 2,000.`
)

// Bounds, in pixels, on the area inside a plot's axes and on a whole figure.
const (
	leastPlotSide  = 100
	mostPlotSide   = 2000
	mostFigureSide = 20_000
)

// plotTitle reads the argument title, which may be left out.
func plotTitle(c *value.Call, usual string) string {
	if c.Has("title") {
		return c.String("title")
	}
	return usual
}

// plotOptions reads axesParameters.
func plotOptions(c *value.Call) plot.Options {
	log := value.Convert(c, "log", asLogAxes)
	side := func(name string) float64 {
		if !c.Has(name) {
			return 0
		}
		return float64(c.Int(name, leastPlotSide, mostPlotSide))
	}
	axis := func(letter string) plot.AxisOptions {
		o := plot.AxisOptions{Log: strings.Contains(log, letter), Linear: log != "" && !strings.Contains(log, letter)}
		if c.Has(letter + "label") {
			label := c.String(letter + "label")
			o.Label = &label
		}
		if c.Has(letter + "lim") {
			o.Limits = value.Convert(c, letter+"lim", func(v value.Value) ([]float64, error) { return asLimits(v, o.Log) })
		}
		return o
	}
	return plot.Options{Title: plotTitle(c, ""), X: axis("x"), Y: axis("y"), Width: side("width"), Height: side("height")}
}

func asLogAxes(v value.Value) (string, error) {
	if text, ok := v.(value.String); ok && (text == "" || text == "x" || text == "y" || text == "xy" || text == "none") {
		return string(text), nil
	}
	return "", fmt.Errorf("must name the logarithmic axes, not be %s\nwrite log = \"x\", \"y\", \"xy\" or \"none\"", value.Describe(v))
}

// asLimits reads the ends of an axis, each a number or a date.
func asLimits(v value.Value, log bool) ([]float64, error) {
	n, item, _ := value.Sequence(v)
	limits := []float64{math.NaN(), math.NaN()}
	for i := range limits {
		if n != len(limits) {
			break
		}
		switch end := item(i).(type) {
		case value.Number:
			limits[i] = float64(end)
		case value.String:
			if days, ok := plot.Days([]string{string(end)}); ok {
				limits[i] = days[0]
			}
		}
	}
	switch from, to := limits[0], limits[1]; {
	case !(from < to):
		return nil, errors.New("must be two rising numbers or dates\nwrite [0, 100], or [0, inf] to leave one end to the plot")
	case log && (to <= 0 || from <= 0 && !math.IsInf(from, -1)):
		return nil, errors.New("must be positive on a logarithmic axis\nstart above 0, or at -inf to leave that end to the plot")
	}
	return limits, nil
}

// mostPlotCells bounds how much of a sample is made for a plot.
const mostPlotCells = 10_000_000

// plotColumns reads one column of numbers or several. Columns that have no name of their own get an empty one.
func plotColumns(c *value.Call, name string) (display.Data, error) {
	var data display.Data
	switch v := c.Value(name).(type) {
	case *value.Sample:
		return display.Prefix(c.Context(), v.Rows(), int64(min(max(mostPlotCells/len(v.Fields()), 1000), 1e6)))
	case value.Table:
		data = display.DataOf(v.Table)
	case value.Column:
		data = display.Data{Names: []string{v.Name}, Columns: [][]float64{v.Values}}
	case value.Record:
		data = display.Data{Names: v.Names, Columns: eachAsNumbers(c, name, v.Values)}
	default:
		data = display.Data{Names: []string{""}}
		if list, ok := v.(value.List); ok && len(list) > 0 {
			if _, _, nested := value.Sequence(list[0]); nested {
				data.Names, data.Columns = make([]string, len(list)), eachAsNumbers(c, name, list)
				for j, item := range list {
					column, _ := item.(value.Column)
					data.Names[j] = cmp.Or(column.Name, fmt.Sprint(j+1))
				}
				break
			}
		}
		data.Columns = [][]float64{c.Numbers(name)}
	}
	if data.Rows() == 0 {
		return data, nothingToDraw(c, name)
	}
	return data, nil
}

func nothingToDraw(c *value.Call, name string) error {
	return c.Errorf(name, "there are no numbers to draw in %s\ngive at least one row and one numeric column", name)
}

func eachAsNumbers(c *value.Call, name string, values []value.Value) [][]float64 {
	columns := make([][]float64, len(values))
	for j, v := range values {
		columns[j] = value.Convert(c, name, func(value.Value) ([]float64, error) { return value.AsNumbers(v) })
	}
	return columns
}

// plotTable reads the numeric columns of a table or a sample.
func plotTable(c *value.Call, name, want string) (display.Data, error) {
	if _, lazy := c.Value(name).(*value.Sample); !lazy {
		value.Arg[value.Table](c, name, want)
	}
	return plotColumns(c, name)
}

// firstRows reads the argument data: a whole table, or at most so many rows of a sample, with a note if it has more.
func firstRows(c *value.Call, rows int64) (t *table.Table, note string, err error) {
	s, lazy := c.Value("data").(*value.Sample)
	if !lazy || s.Source.Len() <= rows {
		return c.Table("data"), "", nil
	}
	t, err = table.Collect(c.Context(), table.Range(s.Rows(), 0, rows))
	return t, fmt.Sprintf("These are the first %s of %s.", plot.Count(rows, "row"), plot.Grouped(s.Source.Len())), err
}

// variablesOf reads the argument variables.
func variablesOf(c *value.Call) []string {
	return value.Convert(c, "variables", func(v value.Value) ([]string, error) {
		names, err := value.AsStrings(v)
		if err == nil && len(names) == 0 {
			err = errors.New("must not be empty\nname some, or leave it out")
		}
		return names, err
	})
}

// pickVariables narrows data to the argument variables, if it is given.
func pickVariables(c *value.Call, data display.Data) (display.Data, error) {
	if !c.Has("variables") {
		return data, nil
	}
	data, err := data.Pick(variablesOf(c))
	return data, c.Wrap("variables", err)
}
