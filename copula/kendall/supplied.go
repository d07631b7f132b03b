package kendall

import (
	"context"

	"github.com/sklar-lang/sklar/internal/block"
	"github.com/sklar-lang/sklar/internal/level"
	"github.com/sklar-lang/sklar/internal/vec"
)

// SamplerFrom implements block.Smooth. The first uniforms make the summaries of the top copula, and the others place
// each cluster on its level set. A cluster that has no smooth way to do so draws from the stream.
func (n *node) SamplerFrom(ctx context.Context, uniforms block.Uniforms) (block.Sampler, error) {
	p, err := newPlan(ctx, n)
	if err != nil {
		return block.Sampler{}, err
	}
	if len(p.approximate) > 0 {
		return block.Sampler{}, block.ErrNoFormula
	}
	top, err := n.joiner.Rosenblatt(ctx, nil)
	if err != nil {
		return block.Sampler{}, err
	}
	supply := uniforms(n.Dim())
	return block.Sampler{Method: conditional, Draw: func(s *vec.Stream, out []vec.Unit) {
		w, v, first := supply(s), n.slots(out), s.Space().UnitList(len(n.members))
		for k, i := range top.Order {
			first[i] = w[k]
		}
		top.Inverse(v, first)
		p.descendBy(w[len(v):], n, s, v, out)
	}}, nil
}

// descendBy returns the uniforms that it has not used.
func (p *plan) descendBy(w []vec.Unit, n *node, s *vec.Stream, v, out []vec.Unit) []vec.Unit {
	for i, member := range n.members {
		if member == nil {
			continue
		}
		mark := s.Space().Mark()
		own, part := s.Child(i+1), n.part(out, i)
		inner := member.slots(part)
		if supplied, ok := p.levels[member].(level.Supplied); ok {
			supplied.AtSummaryBy(w[:len(inner)-1], v[i], inner)
			w = w[len(inner)-1:]
		} else {
			p.levels[member].(level.Exact).AtSummary(own.Child(0), v[i], inner)
		}
		w = p.descendBy(w, member, own, inner, part)
		s.Space().Release(mark)
	}
	return w
}
