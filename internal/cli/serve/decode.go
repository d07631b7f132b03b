package serve

import (
	"errors"
	"fmt"

	"github.com/sklar-lang/sklar/internal/data/dates"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

// decode gives the value that the client has sent.
func (x exchange) decode(n node) (value.Value, error) {
	v, err := x.valueOf(n)
	if err != nil {
		return nil, err
	}
	return v, value.CheckSize(v)
}

func (x exchange) valueOf(n node) (value.Value, error) {
	switch n.Type {
	case "string":
		return value.String(n.Text), nil
	case "boolean":
		return value.Bool(n.Truth), nil
	case "strings":
		return value.Strings(n.Cells), nil
	case "text", "dates":
		col := textColumn(n)
		return value.TextColumn{Name: col.Name, Values: col.Text, Format: col.Format}, nil
	case "number", "numbers", "column", "mask":
		return x.numbers(n)
	case "list", "record":
		return x.group(n)
	case "table", "series":
		return x.table(n)
	case "matrix":
		return x.matrix(n)
	case "name", "function":
		return x.named(n)
	case "handle":
		if h, ok := x.handles[n.Handle]; ok {
			return h.value, nil
		}
		return nil, fmt.Errorf("the session has no handle %d\nit has been freed, or is another session's", n.Handle)
	}
	return nil, fmt.Errorf("there is no type of value %q in protocol %d", n.Type, protocol)
}

// named calls a function such as gumbel, whose name alone stands for the family.
func (x exchange) named(n node) (value.Value, error) {
	v := x.c.Scope().Lookup(n.Text)
	if _, callable := v.(value.Callable); n.Type == "function" && !callable {
		f, err := x.callee(n)
		if err != nil {
			return nil, err
		}
		v = f
	}
	if v == nil {
		return nil, x.unknown(n.Text)
	}
	if f, ok := v.(*value.Function); ok && f.Bare {
		return x.c.InvokeAt(sketch(f, nil), f, nil), nil
	}
	return v, nil
}

func (x exchange) block(n node, columns int) ([][]float64, error) {
	if n.Block == nil || *n.Block < 0 || *n.Block >= len(x.q.blocks) || len(x.q.blocks[*n.Block]) != columns {
		return nil, fmt.Errorf("the %s needs a block of %s", n.Type, table.Count(columns, "column"))
	}
	return x.q.blocks[*n.Block], nil
}

func (x exchange) numbers(n node) (value.Value, error) {
	block, err := x.block(n, 1)
	if err != nil {
		return nil, err
	}
	switch numbers := block[0]; {
	case n.Type == "column":
		return value.Column{Name: n.Name, Values: numbers}, nil
	case n.Type == "mask":
		mask := make(value.Mask, len(numbers))
		for i, indicator := range numbers {
			mask[i] = indicator != 0
		}
		return mask, nil
	case n.Type == "numbers":
		if err := value.CheckItems(float64(len(numbers))); err != nil {
			return nil, err
		}
		return value.Numbers(numbers), nil
	case len(numbers) == 1:
		return value.Number(numbers[0]), nil
	}
	return nil, errors.New("the number needs a block of one row")
}

func (x exchange) group(n node) (_ value.Value, err error) {
	names, items := make([]string, len(n.Items)), make(value.List, len(n.Items))
	for i, item := range n.Items {
		names[i] = item.Name
		if items[i], err = x.valueOf(item); err != nil {
			return nil, err
		}
	}
	if n.Type == "list" {
		return value.Group(items), nil
	}
	return value.Group(value.Record{Names: names, Values: items}), value.Distinct(names)
}

// textColumn lets text that looks like dates serve as dates, as a file's does, and marks it to go back as text.
func textColumn(n node) table.Col {
	col := table.Col{Name: n.Name, Text: append([]string{}, n.Cells...), Format: dates.Settle(n.Name, n.Cells, 0)}
	if n.Type == "text" {
		col.Format = col.Format.AsWritten()
	}
	return col
}

// table also makes a series, which is the last column of a table, with the dates of its rows.
func (x exchange) table(n node) (value.Value, error) {
	cols := make([]table.Col, len(n.Items))
	var numeric []int
	for j, item := range n.Items {
		if item.Type == "text" || item.Type == "dates" {
			cols[j] = textColumn(item)
		} else {
			numeric = append(numeric, j)
		}
	}
	block, err := x.block(n, len(numeric))
	if err != nil {
		return nil, err
	}
	for k, j := range numeric {
		cols[j] = table.Col{Name: n.Items[j].Name, Numbers: block[k]}
	}
	t, err := table.FromCols(cols)
	if err == nil && n.Type == "series" {
		return value.Table{Table: t}.Field(x.c.Context(), cols[len(cols)-1].Name)
	}
	return value.Table{Table: t}, err
}

func (x exchange) matrix(n node) (value.Value, error) {
	block, err := x.block(n, len(n.Cells))
	if err != nil {
		return nil, err
	}
	if len(block) == 0 || len(block[0]) != len(block) {
		return nil, errors.New("a matrix must be square, with at least one row")
	}
	m := table.NewMatrix(n.Cells)
	for j, column := range block {
		m.Values.SetCol(j, column)
	}
	return value.Matrix{Matrix: m}, value.Distinct(n.Cells)
}
