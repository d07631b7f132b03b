package pair

import (
	"context"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// Survival is the law of 1 − U: from the law's own Survival method if it has one, else by reflecting each formula
// but the cdf. Its sampler cannot be one that needs the whole sample at once.
func Survival(law block.Law) block.Law {
	if known, ok := law.(interface{ Survival() block.Law }); ok {
		return known.Survival()
	}
	return survival{law}
}

type survival struct{ block.Law }

// Flipped is 1 − u of each unit, and shares their storage.
func Flipped(u []vec.Unit) []vec.Unit {
	flips := u[0].Space().UnitList(len(u))
	for j := range u {
		flips[j] = u[j].Flip()
	}
	return flips
}

func (l survival) Survival() block.Law { return l.Law }

func (l survival) Sampler(ctx context.Context, request block.Request) (block.Sampler, error) {
	sampler, err := l.Law.Sampler(ctx, request)
	draw := sampler.Draw
	sampler.Draw, sampler.Scores = func(s *vec.Stream, out []vec.Unit) { draw(s, Flipped(out)) }, nil
	return sampler, err
}

func (l survival) Density(ctx context.Context) (block.Density, error) {
	density, err := l.Law.Density(ctx)
	logPDF := density.LogPDF
	density.LogPDF = func(u []vec.Unit) vec.V { return logPDF(Flipped(u)) }
	return density, err
}

func (l survival) CDF(ctx context.Context) (block.CDF, error) {
	if l.Dim() == 2 && l.Margin(0, 1) != nil {
		return Law{l.Margin(0, 1)}.CDF(ctx)
	}
	return block.CDF{}, block.ErrNoFormula
}

func (l survival) Rosenblatt(ctx context.Context, order []int) (block.Transform, error) {
	t, err := l.Law.Rosenblatt(ctx, order)
	return block.Transform{
		Order:   t.Order,
		Forward: func(out, in []vec.Unit) { t.Forward(Flipped(out), Flipped(in)) },
		Inverse: func(out, in []vec.Unit) { t.Inverse(Flipped(out), Flipped(in)) },
	}, err
}

func (l survival) Conditioning(ctx context.Context) (block.Conditioning, error) {
	c, err := block.ConditioningOf(ctx, l.Law)
	for j := range c.Flipped {
		c.Flipped[j] = !c.Flipped[j]
	}
	return c, err
}

func (l survival) Margin(i, j int) block.Pair {
	if p := l.Law.Margin(i, j); p != nil {
		return Rotate(p, 180)
	}
	return nil
}

func (l survival) Partials(ctx context.Context) (block.Partials, error) {
	p, err := block.PartialsOf(ctx, l.Law)
	p.Reflected = !p.Reflected
	return p, err
}
