// Values of the first k variables fix the first k entries of z = L⁻¹x, and the other entries follow one by one from
// the conditional laws of law.go. The values never pass through a probability, which would round to 0 or 1. For a t law
// all of x is scaled by e^−shift against overflow.

package elliptical

import (
	"context"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// Conditioning implements block.Conditioner.
func (l *Law) Conditioning(ctx context.Context) (block.Conditioning, error) {
	scales, err := l.scales(ctx)
	return block.Conditioning{Flipped: make([]bool, l.Dim()), Complete: func(order []int, values, _ int) (block.Completion, error) {
		f, err := l.ordered(ctx, order)
		return func(u, w []vec.Unit) { l.complete(f, scales, order, values, u, w) }, err
	}}, err
}

func (l *Law) complete(f factor, scales []vec.Scale, order []int, values int, u, w []vec.Unit) {
	space, lanes := u[0].Space(), u[order[0]].Len()
	defer space.Release(space.Mark())
	c, shift := l.conditioner(f, space, lanes), space.Const(lanes, 0)
	c.shiftFor(shift, scales[0], table.Gather(u, order[:values]))
	for k, j := range order {
		mark := space.Mark()
		var z vec.V
		if k < values {
			z = c.known(u[j].Score(scales[0]), shift)
		} else {
			z = c.innovation(w[k-values].Score(scales[k]))
			x := c.colour(z)
			if !c.gaussian {
				x = scaledAsinh(x, shift)
			}
			u[j].SetScore(scales[0], x)
		}
		c.advance(z, mark)
	}
}

// shiftFor raises the shift of a t law to the largest score of the values, and scales the inflation to match.
func (c *conditioner) shiftFor(shift vec.V, scale vec.Scale, values []vec.Unit) {
	if c.gaussian {
		return
	}
	for _, u := range values {
		mark := u.Space().Mark()
		shift.Set(shift.Max(u.Score(scale).Abs()))
		u.Space().Release(mark)
	}
	c.inflation.Set(shift.Neg().Exp())
}

// known is the entry of z for a variable with this score.
func (c *conditioner) known(score, shift vec.V) vec.V {
	if c.gaussian {
		return c.whiten(score)
	}
	return c.whiten(scaledSinh(score, shift))
}
