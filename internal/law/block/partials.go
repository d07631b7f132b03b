package block

import (
	"context"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

// Partials are the derivatives of a cdf by some of its variables.
type Partials struct {
	// Log is the logarithm of the derivative by each variable that is not bounded.
	Log func(u []vec.Unit, bounded []bool) vec.V
	// Reflected is set if the cdf is that of 1 − U.
	Reflected bool
}

// A Differentiable law has formulas for its Partials.
type Differentiable interface {
	Partials(ctx context.Context) (Partials, error)
}

// PartialsOf may answer ErrNoFormula.
func PartialsOf(ctx context.Context, law Law) (Partials, error) {
	if differentiable, ok := law.(Differentiable); ok {
		return differentiable.Partials(ctx)
	}
	return Partials{}, ErrNoFormula
}
