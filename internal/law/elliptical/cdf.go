package elliptical

import (
	"context"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/pair"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// CDF has a formula for two variables. Beyond, package orthant integrates it along a Walk.
func (l *Law) CDF(ctx context.Context) (block.CDF, error) {
	if l.Dim() == 2 {
		return pair.Law{Pair: l.Margin(0, 1)}.CDF(ctx)
	}
	return block.CDF{}, block.ErrNoFormula
}

// Walk implements block.Walker, by the conditional laws of law.go.
func (l *Law) Walk(ctx context.Context, order []int) (block.Walk, error) {
	f, err := l.ordered(ctx, order)
	if err != nil {
		return block.Walk{}, err
	}
	cost := l.Dim()
	if !l.gaussian() {
		cost *= 4
	}
	if f.rows != nil {
		cost += l.Dim() * l.Dim() / 50
	}
	cost += l.Dim() * len(f.spread) / 16
	scales, err := l.scales(ctx)
	return block.Walk{Order: order, Cost: cost, Start: func(space *vec.Space, lanes int) block.Steps {
		return &steps{l.conditioner(f, space, lanes), scales}
	}}, err
}

type steps struct {
	conditioner
	scales []vec.Scale
}

func (s *steps) CDF(out, u vec.Unit) {
	defer u.Space().Release(u.Space().Mark())
	z := s.whiten(s.linear(u.Score(s.scales[0])))
	out.SetScore(s.scales[len(s.z)], s.score(z.Div(s.inflation)))
}

func (s *steps) Draw(out, w vec.Unit) {
	mark := w.Space().Mark()
	z := s.innovation(w.Score(s.scales[len(s.z)])).Copy()
	out.SetScore(s.scales[0], s.score(s.colour(z)))
	s.advance(z, mark)
}
