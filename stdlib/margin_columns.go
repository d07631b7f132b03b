package stdlib

import (
	"errors"
	"fmt"

	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

// firstColumn names the first of a margin's arguments that has a number for each row, or is "".
func firstColumn(c *value.Call, info margin.Info) string {
	for _, name := range info.Arguments {
		if _, _, many := value.Sequence(c.Value(name)); many {
			return name
		}
	}
	return ""
}

// marginsByRow gives a list with a margin for each row of the arguments that are columns, of which first is one.
func marginsByRow(c *value.Call, info margin.Info, first string) (value.Value, error) {
	rows := len(c.Numbers(first))
	if err := value.CheckItems(float64(rows)); err != nil {
		return nil, c.Wrap(first, err)
	}
	var names []string
	var columns [][]float64
	for _, name := range info.Arguments {
		if _, _, many := value.Sequence(c.Value(name)); many {
			names, columns = append(names, name), append(columns, c.Numbers(name))
			if n := len(columns[len(columns)-1]); n != rows {
				return nil, c.Errorf(name, "%s has %s, but %s has %d\ngive each one number, or one for each row", name, table.Count(n, "value"), first, rows)
			}
		} else if c.Has(name) {
			names, columns = append(names, name), append(columns, []float64{c.Number(name)})
		}
	}
	margins, arguments := make(value.List, rows), make([]margin.Argument, len(names))
	for i := range margins {
		for k, column := range columns {
			arguments[k] = margin.Number(names[k], column[min(i, len(column)-1)])
		}
		m, err := margin.New(info.Name, arguments...)
		if blamed, ok := errors.AsType[*margin.ArgumentError](err); ok {
			first = blamed.Argument
		}
		if _, _, many := value.Sequence(c.Value(first)); err != nil && many {
			err = fmt.Errorf("in row %d, %w", i+1, err)
		}
		if err != nil {
			return nil, c.Wrap(first, err)
		}
		if margins[i] = (value.Margin{Margin: m}); c.Context().Err() != nil {
			return nil, c.Context().Err()
		}
	}
	return margins, nil
}
