package stdlib

import (
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/table"
	"github.com/sklar-lang/sklar/interp"
)

func init() {
	register(
		acrossRows("row_sum", "sum", "u = table(a = [0.01, 0.5], b = [0.02, 0.03])\nrow_sum((u < 0.05) * {a: 10, b: 25})",
			func(x, y float64) float64 { return x + y }),
		acrossRows("row_min", "smallest", "row_min(table(a = [1, 5], b = [3, 2]))", math.Min),
		acrossRows("row_max", "largest", "row_max(table(a = [1, 5], b = [3, 2]))", math.Max),
	)
}

func acrossRows(name, gives, example string, combine func(x, y float64) float64) *interp.Function {
	return &interp.Function{
		Signature: name + "(table)", Topic: "data",
		Help:    "Gives the " + gives + " of the numeric columns in each row of a table or a sample, as a column. A missing value is an error.",
		Example: example,
		Run: func(c *interp.Call) (interp.Value, error) {
			_, columns, err := table.Complete(c.Table("table"), nil)
			if err != nil {
				return nil, c.Wrap("table", err)
			}
			result := slices.Clone(columns[0])
			for _, column := range columns[1:] {
				if err := c.Context().Err(); err != nil {
					return nil, err
				}
				for i, x := range column {
					result[i] = combine(result[i], x)
				}
			}
			if i := slices.IndexFunc(result, math.IsNaN); i >= 0 {
				c.Warnf("the result is NaN in row %d, which has infinite values of both signs", i+1)
			}
			return interp.Column{Values: result}, nil
		},
	}
}
