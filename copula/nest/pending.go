package nest

import (
	"context"

	"github.com/sklar-lang/sklar/internal/block"
)

func (l *law) Sampler(context.Context, block.Request) (block.Sampler, error) {
	return block.Sampler{}, block.ErrNoFormula
}

func (l *law) Density(context.Context) (block.Density, error) {
	return block.Density{}, block.ErrNoFormula
}

func (l *law) Rosenblatt(context.Context, []int) (block.Transform, error) {
	return block.Transform{}, block.ErrNoFormula
}
