package stdlib

import (
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/num/special"
)

const marginsHelp = `The data are ranked first; margins = "uniform" takes values from 0 to 1 as they are.`

var empiricalFunctions = []*value.Function{{
	Signature: `tail_tau(data, level = 0.2, margins = "ranks")`, Topic: topicDependence,
	Help: `Gives Kendall's tau within the joint tails of each pair of columns, as the labelled matrices lower and upper.
The lower tail is the rows in which both values are below level, and the upper tail those in which both are above
1 - level. A pair with fewer than two different rows there is NaN, with a note.

` + marginsHelp,
	Example: "tail_tau(sample(clayton(tau = 0.5), 10_000, seed = 1)).lower",
	Run:     tailTau,
}, {
	Signature: `empirical_copula(data, point =, grid =, margins = "ranks", weights =)`, Topic: topicDependence,
	Help: `Gives the share of the rows of data that are at or below a point in every column. A point is a list in the order
of the columns, or a record; a table or a list of points gives one result a row.

grid, in place of point, is a list of increasing values. The result then has every point with these coordinates, the
first changing fastest, and is much quicker than as many single points. weights has one for each row.

` + marginsHelp,
	Example: "u = sample(gumbel(tau = 0.5), 1000, seed = 1)\nempirical_copula(u, [0.3, 0.7])\nempirical_copula(u, grid = [0.5, 1])",
	Run:     empiricalCopula,
}, {
	Signature: `empirical_distance(data, reference, grid, margins = "ranks")`, Topic: topicDependence,
	Help: `Gives the mean squared difference between the empirical copula of data and reference values, over a grid. This is a
Cramér-von Mises distance. reference has a value for each point of the grid, in the order of empirical_copula.

` + marginsHelp,
	Example: `g = seq(0, 1, length = 11)
large = empirical_copula(sample(gumbel(tau = 0.5), 100_000, seed = 1), grid = g)
empirical_distance(sample(clayton(tau = 0.5), 1000, seed = 2), large, g)`,
	Run: empiricalDistance,
}}

// unitColumns reads the argument data on the copula scale, as the argument margins says.
func unitColumns(c *value.Call) (names []string, columns [][]float64, err error) {
	ranked, data := c.Choice("margins", "ranks", "uniform") == "ranks", c.Table("data")
	if names, columns, err = table.Complete(data, nil); err != nil {
		return nil, nil, c.Wrap("data", err)
	}
	if len(names) < 2 || data.Rows() == 0 {
		return nil, nil, c.Errorf("data", "the data have %s and %s\ngive a table with rows, and at least two such columns",
			table.Count(data.Rows(), "row"), table.Count(len(names), "numeric column"))
	}
	if ranked {
		columns, err = readRowWeights(c, data.Rows()).PseudoColumns(c.Context(), names, columns)
		return names, columns, c.Wrap("data", err)
	}
	for j, column := range columns {
		if i := slices.IndexFunc(column, func(u float64) bool { return u < 0 || u > 1 }); i >= 0 {
			return nil, nil, c.Errorf("data", "row %d has %s = %v, which is not from 0 to 1\nleave margins out, and the data are ranked",
				i+1, names[j], column[i])
		}
	}
	return names, columns, nil
}

func tailTau(c *value.Call) (value.Value, error) {
	level := c.Number("level")
	if !(level > 0 && level <= 1) {
		return nil, c.Errorf("level", "level is the share of each margin that makes its tail, so above 0 and at most 1, not %v", level)
	}
	names, columns, err := unitColumns(c)
	if err != nil {
		return nil, err
	}
	result := value.Record{Names: []string{"lower", "upper"}}
	for _, inTail := range []func(float64) bool{func(u float64) bool { return u < level }, func(u float64) bool { return u > 1-level }} {
		m, unknown, err := rank.TailTauMatrix(c.Context(), names, columns, inTail)
		if err != nil {
			return nil, err
		}
		if unknown > 0 {
			m.Note = "NaN for pairs with fewer than two different rows in the tail"
		}
		noteOfMatrix(c, "tail_tau", m)
		result.Values = append(result.Values, value.Matrix{Matrix: m})
	}
	return result, nil
}

func empiricalCopula(c *value.Call) (value.Value, error) {
	if c.Has("point") == c.Has("grid") {
		return nil, c.Errorf("grid", "empirical_copula needs either a point or a grid\nwrite, for example, empirical_copula(u, [0.3, 0.7])")
	}
	names, columns, err := unitColumns(c)
	if err != nil {
		return nil, err
	}
	w := readRowWeights(c, len(columns[0]))
	if c.Has("grid") {
		marks, _, err := gridOver(c, len(columns))
		if err != nil {
			return nil, err
		}
		shares, err := w.SharesBelowGrid(c.Context(), columns, marks)
		return value.Column{Values: shares}, err
	}
	at, err := pointsOver(c, names)
	if err != nil {
		return nil, c.Wrap("point", err)
	}
	_, coordinates, err := table.Complete(at.Table, names)
	if err != nil {
		return nil, c.Wrap("point", err)
	}
	shares, err := w.SharesBelow(c.Context(), columns, coordinates)
	if err != nil {
		return nil, err
	}
	return at.numbers(shares), nil
}

// pointsOver reads the argument point over the columns of a table, where there is no model.
func pointsOver(c *value.Call, names []string) (p points, err error) {
	point := c.Value("point")
	rows := value.List{point}
	switch v := point.(type) {
	case value.Table, *value.Sample:
		return points{Table: c.Table("point"), form: tableOfPoints}, nil
	case value.List:
		if len(v) == 0 || v[0].Kind() == "list" || v[0].Kind() == "record" {
			rows, p.form = v, listOfPoints
		}
	}
	p.Table, err = tabulate(rows, names)
	return p, err
}

// gridOver reads the argument grid, and counts its points in so many dimensions.
func gridOver(c *value.Call, dim int) (marks []float64, count int, err error) {
	const mostPoints = 100_000_000
	marks = c.Numbers("grid")
	if len(marks) == 0 || slices.ContainsFunc(marks, math.IsNaN) || !slices.IsSorted(marks) {
		return nil, 0, c.Errorf("grid", "grid must be a list of increasing numbers\nwrite, for example, seq(0, 1, length = 25)")
	}
	size := special.Pow(float64(len(marks)), float64(dim))
	if size > mostPoints {
		return nil, 0, c.Errorf("grid", "%d values in %d columns make %.3g points, and the limit is %d\ngive fewer values or columns",
			len(marks), dim, size, mostPoints)
	}
	return marks, int(size), nil
}

func empiricalDistance(c *value.Call) (value.Value, error) {
	_, columns, err := unitColumns(c)
	if err != nil {
		return nil, err
	}
	marks, count, err := gridOver(c, len(columns))
	if err != nil {
		return nil, err
	}
	reference := c.Numbers("reference")
	if len(reference) != count {
		return nil, c.Errorf("reference", "reference has %s, but the grid has %d points\nmake it with empirical_copula on the same grid",
			table.Count(len(reference), "value"), count)
	}
	distance, err := rank.GridDistance(c.Context(), columns, marks, reference)
	if err == nil && math.IsNaN(distance) {
		err = c.Wrap("reference", table.CheckComplete("reference", reference))
	}
	return value.Number(distance), err
}
