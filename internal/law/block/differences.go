package block

import (
	"context"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

// Differences gives a log density, and by how much that of each of some nearby laws exceeds it. These changes are right to
// the first order, which is all that a derivative by differences needs.
type Differences func(u []vec.Unit) (logPDF vec.V, changes []vec.V)

// A Differencer shares the work of its density with laws that differ from it only by a small step in their parameters.
type Differencer interface {
	Differences(ctx context.Context, nearby []Law) (Differences, error)
}

// DifferencesOf may answer ErrNoFormula.
func DifferencesOf(ctx context.Context, law Law, nearby ...Law) (Differences, error) {
	if differencer, ok := law.(Differencer); ok {
		return differencer.Differences(ctx, nearby)
	}
	return nil, ErrNoFormula
}
