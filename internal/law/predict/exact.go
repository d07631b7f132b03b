package predict

import (
	"context"
	"errors"
	"slices"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// An inverse sets out to the response's quantile at w, given the other variables in u. It may change the response's unit.
type inverse func(out vec.Unit, u []vec.Unit, w vec.Unit)

func (t task) atPoints(ctx context.Context, p *Prediction) ([][]float64, error) {
	invert, err := t.inverse(ctx)
	if errors.Is(err, block.ErrNoFormula) {
		return t.integrate(ctx, p)
	} else if err != nil {
		return nil, err
	}
	logits := t.newLogits()
	return logits, block.For(ctx, block.Count(t.rows()), func(space *vec.Space, b int) error {
		from, to := b*vec.Block, min((b+1)*vec.Block, t.rows())
		u, out, w := space.Units(len(t.columns)), space.Unit(), space.Unit()
		for j, c := range t.columns {
			u[j].SetLogit(space.From(c.At[from:to]))
		}
		for k, level := range t.levels {
			space.Poll()
			mark := space.Mark()
			w.SetP(space.Const(to-from, level))
			invert(out, u, w)
			copy(logits[k][from:], out.Logit().Slice())
			space.Release(mark)
		}
		return nil
	})
}

// order ends with the response. It is nil for a vine that has no such order.
func (t task) order() []int {
	others := slices.Delete(block.NaturalOrder(nil, len(t.columns)), t.response, t.response+1)
	if vine, ok := t.law.(interface{ OrderFrom(first []int) []int }); ok {
		return vine.OrderFrom(others)
	}
	return append(others, t.response)
}

// inverse may answer block.ErrNoFormula.
func (t task) inverse(ctx context.Context) (inverse, error) {
	order := t.order()
	if order == nil {
		return nil, block.ErrNoFormula
	}
	if c, err := block.ConditioningOf(ctx, t.law); !errors.Is(err, block.ErrNoFormula) {
		if err != nil {
			return nil, err
		}
		return t.completing(c, order)
	}
	transform, err := t.law.Rosenblatt(ctx, order)
	return func(out vec.Unit, u []vec.Unit, w vec.Unit) {
		uniforms, back := out.Space().Units(len(u)), out.Space().Units(len(u))
		transform.Forward(uniforms, u)
		uniforms[t.response].Set(w)
		transform.Inverse(back, uniforms)
		out.Set(back[t.response])
	}, err
}

func (t task) completing(c block.Conditioning, order []int) (inverse, error) {
	complete, err := c.Complete(order, len(order)-1, 0)
	return func(out vec.Unit, u []vec.Unit, w vec.Unit) {
		flipped := out.Space().UnitList(len(u))
		for j := range u {
			flipped[j] = u[j].FlipIf(c.Flipped[j])
		}
		complete(flipped, []vec.Unit{w.FlipIf(c.Flipped[t.response])})
		out.Set(u[t.response])
	}, err
}
