package serve

import (
	"context"
	"fmt"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

// A stream is the rows of a sample or a formula, counted and ready to be made in any stretch.
type stream struct {
	form   string // the type that the client gets: table, column or mask
	rows   table.Source
	sample *value.Sample // or nil
}

func (s stream) Kind() string   { return s.form }
func (s stream) String() string { return "<" + s.form + " taken in chunks>" }

// open prepares a value for rowsOf. A formula is compiled once, since many passes would make its sample be held.
func open(ctx context.Context, v value.Value) (value.Value, error) {
	switch v := v.(type) {
	case value.Table, value.Column, value.Mask:
		return v, nil
	case *value.Sample:
		return stream{"table", v.Rows(), v}, nil
	case *value.Formula:
		src, err := v.Compile(ctx)
		if err != nil {
			return nil, err
		}
		s := stream{form: "column", rows: src}
		if v.IsTable() {
			s.form = "table"
		} else if v.IsMask() {
			s.form = "mask"
		}
		return s, src.Count(ctx, func(_, _ int64) {})
	}
	return nil, fmt.Errorf("%s has no rows to take in chunks\na sample, a table or a column has", value.Describe(v))
}

// rowsOf gives at most count rows, starting at from, or nil if there are none left.
func rowsOf(opened value.Value, from, count int64) (value.Value, error) {
	if from < 0 || count < 1 {
		return nil, fmt.Errorf("there is no chunk of %d rows from row %d\na chunk has at least one row", count, from)
	}
	var n int64
	var cut func(to int64) value.Value
	switch v := opened.(type) {
	case stream:
		n, cut = v.rows.Len(), func(to int64) value.Value { return stream{v.form, table.Range(v.rows, from, to), v.sample} }
	case value.Table:
		n, cut = int64(v.Rows()), func(to int64) value.Value { return value.Table{Table: table.Slice(v.Table, int(from), int(to))} }
	case value.Column:
		n, cut = int64(len(v.Values)), func(to int64) value.Value { return value.Column{Values: v.Values[from:to]} }
	case value.Mask:
		n, cut = int64(len(v)), func(to int64) value.Value { return v[from:to] }
	default:
		return nil, fmt.Errorf("rows takes the result of open, not %s", value.Describe(v))
	}
	if from >= n {
		return nil, nil
	}
	return cut(from + min(count, n-from)), nil
}
