package display

import (
	"cmp"
	"context"
	"fmt"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/view/diagnose"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// Held is what the public types of plots and diagnoses are defined over, so that only the module can reach their content.
type Held[T any] struct{ content *T }

// Hold wraps a plot or a diagnosis.
func Hold[T any](content *T) *Held[T] { return &Held[T]{content} }

// Content is nil if nothing is held.
func (h *Held[T]) Content() *T {
	if h == nil {
		return nil
	}
	return h.content
}

// Value shows a value of the Go interface.
func Value(ctx context.Context, x any) (Bundle, error) {
	extent := func(kind string, rows int64, names []string) string {
		return fmt.Sprintf("%s of %s: %s", kind, plot.Count(rows, "row"), plot.Listed(names))
	}
	switch x := x.(type) {
	case *plot.Figure:
		return Figure(ctx, x)
	case *diagnose.Report:
		return Diagnosis(ctx, x)
	case family.Family:
		return Family(ctx, x, x.String())
	case copula.Model:
		return Model(ctx, x, "", nil, "")
	case *table.Table:
		return Table(ctx, x, extent("table", int64(x.Rows()), x.Names()))
	case *table.Matrix:
		return Matrix(ctx, x, extent("matrix", int64(len(x.Names)), x.Names))
	case *copula.Sample:
		return Sample(ctx, x, "method "+x.Method()+", "+cmp.Or(x.Approximation(), "exact"), extent("sample", x.Len(), x.Names()))
	}
	return Bundle{}, fmt.Errorf("cannot show a %T; give a model, a family, a table, a sample, a matrix or a plot", x)
}
