package stdlib

import (
	"context"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/stream/column"
)

// The functions here give the result of a built-in as a formula, where its arguments are formulas that fit together.
// Otherwise they give nil, and the built-in goes on with the rows themselves, which also leads to its errors.

func ifelseFormula(c *value.Call) value.Value {
	test, yes, no := c.Unforced("condition"), c.Unforced("yes"), c.Unforced("no")
	numeric := func(v value.Value) bool {
		return v.Kind() == value.Number(0).Kind() || v.Kind() == value.Column{}.Kind()
	}
	if test.Kind() != (value.Mask{}).Kind() || !numeric(yes) || !numeric(no) {
		return nil
	}
	a, ok := value.Align(test, yes, no)
	if !ok || !a.Lazy() {
		return nil
	}
	return a.Column("", column.Choose(a.Nodes[0][0], a.Nodes[1][0], a.Nodes[2][0]))
}

// tableFormula takes the arguments of table: columns with names, and tables, records and columns without.
func tableFormula(names []string, values value.List) value.Value {
	var labels []string
	var parts value.List
	var replaces []bool
	for i, v := range values {
		own, items := []string{names[i]}, value.List{v}
		if names[i] == "" {
			own, items = columnsIn(v)
		} else if hasRows(v) {
			return nil
		}
		if own == nil {
			return nil
		}
		labels, parts = append(labels, own...), append(parts, items...)
		replaces = append(replaces, slices.Repeat([]bool{names[i] != ""}, len(own))...)
	}
	a, ok := value.Align(parts...)
	if !ok || !a.Lazy() || slices.ContainsFunc(parts, func(v value.Value) bool { _, is := v.(value.Bool); return is }) {
		return nil
	}
	// A column with a name replaces one without, and stands where the first of the two was written.
	var order []string
	places, nodes := map[string]int{}, slices.Concat(a.Nodes...)
	for j, label := range labels {
		earlier, seen := places[label]
		switch {
		case !seen:
			order, places[label] = append(order, label), j
		case replaces[j] == replaces[earlier]:
			return nil
		case replaces[j]:
			places[label] = j
		}
	}
	kept := make([]*column.Node, len(order))
	for k, label := range order {
		kept[k] = nodes[places[label]]
	}
	return a.Table(order, kept)
}

// columnsIn gives the names of the columns that a value brings to a table, and the values that have them.
func columnsIn(v value.Value) (names []string, parts value.List) {
	if record, ok := value.Ungroup(v).(value.Record); ok && !slices.ContainsFunc(record.Values, hasRows) {
		return record.Names, record.Values
	}
	if named, ok := v.(value.Fielder); ok && hasRows(v) {
		return named.Fields(), value.List{v}
	}
	var name string
	if f, lazy := v.(*value.Formula); lazy && !f.IsMask() {
		name = f.Names()[0]
	} else if own, ok := v.(value.Column); ok {
		name = own.Name
	} else {
		return nil, nil
	}
	if name == "" {
		name = value.LoneName
	}
	return []string{name}, value.List{v}
}

// lazyTable gives the columns of a table that is not in memory.
func lazyTable(v value.Value) (names []string, a value.Aligned, ok bool) {
	f, lazy := value.AsFormula(v)
	if !lazy || !f.IsTable() {
		return nil, a, false
	}
	a, ok = value.Align(f)
	return f.Names(), a, ok && a.Lazy()
}

// atMargin applies a margin's formula to each column of the points.
func atMargin(c *value.Call, m margin.Margin, points value.Value, formula marginFormula) value.Value {
	f, lazy := value.AsFormula(points)
	if !lazy || f.IsMask() {
		return nil
	}
	a, ok := value.Align(f)
	if !ok || !a.Lazy() {
		return nil
	}
	evaluate := func(ctx context.Context, x [][]float64) ([]float64, error) { return formula(m, ctx, x[0]) }
	nodes := slices.Clone(a.Nodes[0])
	for j, n := range nodes {
		nodes[j] = column.Evaluate(evaluate, c.Site(""), n)
	}
	if f.IsTable() {
		return a.Table(f.Names(), nodes)
	}
	return a.Column(f.Names()[0], nodes[0])
}

// A modelFormula gives a number for each row of points.
type modelFormula func(context.Context, copula.Model, *copula.Table) (copula.Values, error)

// atModel tries the first row at once, for the errors that every row would meet. A probability that is approximate is
// left to the rows themselves, since its method depends on their number.
func atModel(c *value.Call, name string, formula modelFormula) (value.Value, error) {
	points := c.Unforced("point")
	if _, isRecord := value.Ungroup(points).(value.Record); isRecord {
		points = tableFormula([]string{""}, value.List{points})
	}
	names, a, ok := lazyTable(points)
	if !ok {
		return nil, nil
	}
	m := c.Model("model", names...).Whole()
	variables, nodes := m.Variables(), []*column.Node{}
	for _, variable := range variables {
		j := slices.Index(names, variable)
		if j < 0 {
			return nil, nil
		}
		nodes = append(nodes, a.Nodes[0][j])
	}
	head, err := a.Table(variables, nodes).Head(c.Context(), 1)
	if err != nil {
		return nil, err
	}
	first, err := formula(c.Context(), m, head.(value.Table).Table)
	if err != nil || first.Approximation != "" && !strings.HasSuffix(name, "pdf") {
		return nil, err
	}
	noteApproximation(c, name, first.Approximation)
	site := c.Site(name + " is approximate for some of these rows; give it head(x, n) of them to see the method and its error")
	return a.Column("", column.Evaluate(func(ctx context.Context, x [][]float64) ([]float64, error) {
		t, _ := table.New(variables, x) // the names differ, and the columns are equally long
		result, err := formula(ctx, m, t)
		if result.Warning != "" || result.Approximation != "" && first.Approximation == "" {
			site.Suspect()
		}
		return result.Values, err
	}, site, nodes...)), nil
}
