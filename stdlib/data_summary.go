package stdlib

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/data/summary"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

const byColumn = ` Of a table or a sample it gives a record, with a value for each numeric column. A missing value is an
error.

` + byGroup

var dataSummaryFunctions = []*value.Function{
	statistic{"mean", 1, summary.Moments.Mean}.function("x",
		"Gives the mean of a column, a list or a matrix; of a comparison, the share that is true. Of a margin it gives\nthe mean of its law, which may be infinite.", "mean([1, 2, 6])\nmean(table(year = [1, 2, 1], loss = [1, 2, 6]), by = \"year\")"),
	statistic{"sd", 2, summary.Moments.SD}.function("x",
		"Gives the standard deviation of a column, a list or a matrix, with divisor n - 1. Of a margin it gives that of\nits law, which may be infinite.", "sd([1, 2, 6])"),
	statistic{"sum", 0, func(m summary.Moments) float64 { return m.Sum.Value() }}.function("x",
		"Adds up a column, a list or a matrix; of a comparison, it counts what is true.", "sum([1, 2, 6] > 1)\nsum([1, 2, 6], by = [\"bank\", \"car\", \"bank\"])"),
	statistic{"min", 1, func(m summary.Moments) float64 { return m.Min }}.function("x, more...",
		"Gives the smallest of all the numbers in its arguments.", "min([4, 2, 6], 3)"),
	statistic{"max", 1, func(m summary.Moments) float64 { return m.Max }}.function("x, more...",
		"Gives the largest of all the numbers in its arguments.", "max([4, 2, 6], 3)"),
	{
		Signature: "quantile(x, levels, by =)", Topic: "data",
		Help: `Gives the quantiles of a column or a list at a level from 0 to 1, or at a list of levels. They interpolate
between neighbouring values, as R and NumPy do by default. Of a table or a sample it gives a record for one level, and
a table for a list of them. A sample of any length is read in bounded memory, and its quantiles are exact.
Of a margin it gives the least x with P(X <= x) >= level.

` + byGroup + " For a list of levels, each group has a row a level.",
		Example: "quantile([1, 2, 3, 10], [0.5, 0.9])",
		Run:     quantile,
	}, {
		Signature: "median(x, by =)", Topic: "data",
		Help:    "Gives the median of a column or a list." + byColumn,
		Example: "median([1, 2, 3, 10])",
		Run: func(c *value.Call) (value.Value, error) {
			return perColumn(c, 1, []float64{0.5}, func(s summary.Column) float64 { return s.Values[0] })
		},
	}, {
		Signature: "summary(x)", Topic: "data",
		Help: `Describes each numeric column of a table or a sample in a row: name, n, missing, mean, sd, min, q25, median,
q75 and max. The figures are those of the n values that are present. A sample of any length is read in bounded memory,
and its quartiles are exact.`,
		Example: "summary(table(a = [1, 2, 3, 10], b = [4, nan, 6, 5]))",
		Run:     summarise,
	}}

// A statistic follows from the moments of at least so many numbers.
type statistic struct {
	name  string
	least int64
	of    func(summary.Moments) float64
}

func (s statistic) function(parameters, help, example string) *value.Function {
	return &value.Function{
		Signature: fmt.Sprintf("%s(%s, by =)", s.name, parameters), Topic: "data", Help: help + byColumn, Example: example,
		Run: func(c *value.Call) (value.Value, error) {
			if (s.name == "mean" || s.name == "sd") && isMargin(c.Unforced("x"), true) && !c.Has("by") {
				return marginMoment(c, s.name)
			}
			return perColumn(c, s.least, nil, func(column summary.Column) float64 { return s.of(column.Moments) })
		},
	}
}

// hasColumns reports whether results for the argument x come one a column.
func hasColumns(c *value.Call) bool { return hasRows(c.Unforced("x")) && !hasMore(c) }

func hasMore(c *value.Call) bool {
	_, more := c.UnforcedExtras()
	return len(more) > 0
}

// allNumbers gives the cells of a matrix or of lists within lists, and otherwise reads as AsNumbers does.
func allNumbers(v value.Value) (x []float64, err error) {
	switch v := v.(type) {
	case value.Matrix:
		for i := range v.Names {
			x = append(x, v.Values.RawRowView(i)...)
		}
		return x, nil
	case value.Record:
		return allNumbers(value.List(v.Values))
	case value.List:
		if x, err = value.AsNumbers(v); err == nil {
			return x, nil
		}
		for _, item := range v {
			more, itemErr := allNumbers(item)
			if itemErr != nil {
				return nil, err
			}
			x = append(x, more...)
		}
		return x, nil
	}
	return value.AsNumbers(v)
}

// pooled makes one column of all the numbers in the arguments.
func pooled(c *value.Call) *table.Table {
	column, _ := c.Value("x").(value.Column)
	return oneColumn(cmp.Or(column.Name, value.LoneName), value.Convert(c, "x", func(v value.Value) ([]float64, error) {
		if rest := c.Rest(); len(rest) > 0 {
			v = append(value.List{v}, rest...)
		}
		return allNumbers(v)
	}))
}

// completeStream serves the argument x, which must have no missing value.
func completeStream(c *value.Call) (*stream, error) {
	if x := c.Unforced("x"); streams(x) && !hasMore(c) {
		return streamOf(c, x)
	}
	if hasColumns(c) {
		_, _, err := table.Complete(c.TableInPlace("x"), nil)
		return held(c, c.TableInPlace("x")), err
	}
	t := pooled(c)
	x := table.Cols(t)[0].Numbers
	if i := slices.IndexFunc(x, math.IsNaN); i >= 0 {
		return nil, fmt.Errorf("%d of the %s are missing (NaN), first at position %d\nleave them out with drop_missing(x)",
			table.Missing(x), table.Count(len(x), "value"), i+1)
	}
	return held(c, t), nil
}

// measureComplete summarises the argument x, which must have at least so many rows.
func measureComplete(c *value.Call, least int64, levels []float64) (names []string, _ []summary.Column, _ error) {
	s, err := completeStream(c)
	if err != nil {
		return nil, nil, c.Wrap("x", err)
	}
	if s.rows.Len() < least {
		return nil, nil, c.Errorf("x", "this has %s, but at least %d must be there to summarise\nif a condition picked the rows, sum(condition) counts those that pass",
			table.Count(int(s.rows.Len()), "value"), least)
	}
	columns, err := s.summarise(levels)
	return s.rows.Names(), columns, err
}

func perColumn(c *value.Call, least int64, levels []float64, pick func(summary.Column) float64) (value.Value, error) {
	if c.Has("by") {
		return perGroup(c, least, levels, pick)
	}
	names, columns, err := measureComplete(c, least, levels)
	if err != nil {
		return nil, err
	}
	result := value.Record{Names: names}
	for j, column := range columns {
		v := pick(column)
		if result.Values = append(result.Values, value.Number(v)); math.IsNaN(v) {
			c.Warnf("the result is NaN, because %s has infinite values", names[j])
		}
	}
	if hasColumns(c) {
		return result, nil
	}
	return result.Values[0], nil
}

func quantile(c *value.Call) (value.Value, error) {
	if isMargin(c.Unforced("x"), true) && !c.Has("by") {
		return evaluateMargin(c, "x", "levels", margin.Margin.Quantile)
	}
	levels := c.Numbers("levels")
	if _, single := c.Value("levels").(value.Number); single {
		return perColumn(c, 1, levels, func(s summary.Column) float64 { return s.Values[0] })
	}
	if c.Has("by") {
		return quantilesPerGroup(c, levels)
	}
	names, columns, err := measureComplete(c, 1, levels)
	if err != nil {
		return nil, err
	}
	if !hasColumns(c) {
		return value.Numbers(columns[0].Values), nil
	}
	cols := []table.Col{{Name: unusedName("level", names), Numbers: levels}}
	for j, name := range names {
		cols = append(cols, table.Col{Name: name, Numbers: columns[j].Values})
	}
	t, err := table.FromCols(cols)
	return value.Table{Table: t}, err
}

var quartiles = []float64{0.25, 0.5, 0.75}

// measurePresent summarises each column of the argument x, without its missing values.
func measurePresent(c *value.Call) (names []string, rows int64, all []summary.Column, err error) {
	if x := c.Unforced("x"); streams(x) {
		s, err := streamOf(c, x)
		if err != nil {
			return nil, 0, nil, err
		}
		// A formula that has missing values is left to the rows themselves.
		if all, err = s.summarise(quartiles); !errors.Is(err, table.ErrMissing) {
			return s.rows.Names(), s.rows.Len(), all, err
		}
		all = nil
	}
	t, _ := dataOf(c, "x")
	names, columns := table.Numeric(t)
	if names == nil {
		_, _, err = table.Complete(t, nil)
	}
	for j, x := range columns {
		if table.Missing(x) > 0 {
			x = slices.DeleteFunc(slices.Clone(x), math.IsNaN)
		}
		one, err := held(c, oneColumn(names[j], x)).summarise(quartiles)
		if err != nil {
			return nil, 0, nil, err
		}
		all = append(all, one...)
	}
	return names, int64(t.Rows()), all, err
}

func summarise(c *value.Call) (value.Value, error) {
	names, rows, columns, err := measurePresent(c)
	if err != nil {
		return nil, c.Wrap("x", err)
	}
	cols := []table.Col{{Name: "name", Text: names}}
	for _, heading := range []string{"n", "missing", "mean", "sd", "min", "q25", "median", "q75", "max"} {
		cols = append(cols, table.Col{Name: heading, Numbers: slices.Repeat([]float64{math.NaN()}, len(names))})
	}
	for i, s := range columns {
		figures := []float64{float64(s.N), float64(rows - s.N)}
		if s.N > 0 {
			figures = append(figures, s.Mean(), s.SD(), s.Min, s.Values[0], s.Values[1], s.Values[2], s.Max)
		}
		for k, v := range figures {
			cols[k+1].Numbers[i] = v
		}
	}
	t, err := table.FromCols(cols)
	return value.Table{Table: t}, err
}
