package stdlib

import (
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

// points are where a model is evaluated, with the form in which they came, which the results take too.
type points struct {
	*table.Table
	model *value.Model
	form  pointForm
}

type pointForm int

const (
	oneList pointForm = iota
	oneRecord
	listOfPoints
	tableOfPoints
)

const pointHelp = `A point is a list in the model's order, or a record. A table or a record of columns, matched by name, or a
list of points gives one result a row. A bare family is as wide as the point, and the points of a joint model are on
the scale of its margins.`

// readPoints reads the argument point, and the model in the named argument.
func readPoints(c *value.Call, model string) (points, error) { return readPointsIn(c, model, "point") }

// readPointsIn is readPoints for an argument of another name.
func readPointsIn(c *value.Call, model, argument string) (p points, err error) {
	var rows value.List
	switch v := c.Value(argument).(type) {
	case value.Table, *value.Sample:
		p.Table, p.form = c.Table(argument), tableOfPoints
		names, _ := table.Numeric(p.Table)
		p.model = c.Model(model, names...)
		return p, nil
	case value.Record:
		if slices.ContainsFunc(v.Values, func(field value.Value) bool { _, _, many := value.Sequence(field); return many }) {
			p.model, p.form = c.Model(model, v.Names...), tableOfPoints
			p.Table, err = tableOf(v)
			return p, c.Wrap(argument, err)
		}
		rows, p.form = value.List{v}, oneRecord
	case value.List:
		if rows = v; len(v) > 0 && !slices.ContainsFunc(v, func(item value.Value) bool { return !isColumn(item) }) {
			return columnPoints(c, model, argument, v)
		}
		if p.form = listOfPoints; len(v) > 0 && v[0].Kind() != "list" && v[0].Kind() != "record" {
			rows, p.form = value.List{v}, oneList
		}
	case value.Column:
		rows = value.List{v}
	default:
		return p, c.Errorf(argument, "a point is a list, a record or a table, not %s\nwrite, for example, [0.3, 0.7]", value.Describe(v))
	}
	var names []string
	if len(rows) > 0 {
		if record, ok := rows[0].(value.Record); ok {
			names = record.Names
		} else if n, _, _ := value.Sequence(rows[0]); n >= 2 && !hasMatrix(c.Value(model)) {
			names = value.DefaultNames(n)
		}
	}
	p.model = c.Model(model, names...)
	p.Table, err = tabulate(rows, p.model.Copula.Variables())
	return p, c.Wrap(argument, err)
}

func hasMatrix(v value.Value) bool {
	f, bare := v.(value.Family)
	return bare && f.Variables() != nil
}

// columnPoints reads [u.a, u.b] as a column for each variable.
func columnPoints(c *value.Call, model, argument string, list value.List) (p points, err error) {
	var names []string
	if !hasMatrix(c.Value(model)) {
		names = value.DefaultNames(len(list))
	}
	p.model, p.form = c.Model(model, names...), tableOfPoints
	columns := make([][]float64, len(list))
	for j, column := range list {
		columns[j] = column.(value.Column).Values
	}
	p.Table, err = table.New(p.model.Copula.Variables(), columns)
	return p, c.Wrap(argument, err)
}

func tabulate(rows value.List, variables []string) (*table.Table, error) {
	columns := make([][]float64, len(variables))
	for i, row := range rows {
		which := "the point"
		if len(rows) > 1 {
			which = fmt.Sprint("point ", i+1)
		}
		if record, ok := row.(value.Record); ok {
			ordered := make(value.List, len(variables))
			for j, name := range variables {
				k := slices.Index(record.Names, name)
				if k < 0 {
					return nil, fmt.Errorf("%s has no value for %q\nthe model's variables are %s", which, name, suggest.List(variables))
				}
				ordered[j] = record.Values[k]
			}
			row = ordered
		}
		x, err := value.AsNumbers(row)
		if err != nil {
			return nil, fmt.Errorf("%s %w", which, err)
		}
		if len(x) != len(variables) {
			return nil, fmt.Errorf("%s has %s, but the model has %d variables\ngive one for each of %s",
				which, table.Count(len(x), "number"), len(variables), suggest.List(variables))
		}
		if j := slices.IndexFunc(x, math.IsNaN); j >= 0 {
			return nil, fmt.Errorf("%s has %s = NaN\ngive a number for each variable", which, variables[j])
		}
		for j := range columns {
			columns[j] = append(columns[j], x[j])
		}
	}
	return table.New(variables, columns)
}

// numbers gives a result for each point.
func (p points) numbers(values []float64) value.Value {
	switch p.form {
	case tableOfPoints:
		return value.Column{Values: values}
	case listOfPoints:
		return value.Numbers(values)
	}
	return value.Number(values[0])
}

// moved gives a new point for each point.
func (p points) moved(t *table.Table) value.Value {
	if p.form == tableOfPoints {
		return value.Table{Table: t}
	}
	names, columns := table.Numeric(t)
	rows := make(value.List, t.Rows())
	for i := range rows {
		row := make(value.List, len(columns))
		for j, column := range columns {
			row[j] = value.Number(column[i])
		}
		if rows[i] = row; p.form == oneRecord {
			return value.Record{Names: names, Values: row}
		}
	}
	if p.form == oneList {
		return rows[0]
	}
	return rows
}
