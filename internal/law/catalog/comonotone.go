// The comonotone copula C = min(u₁, …, u_d) is the law of one uniform variable, repeated. No copula is greater.
// It has no density.

package catalog

import (
	"context"
	"errors"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/pair"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

var comonotoneKind = &kind{
	name:    "comonotone",
	summary: "perfect dependence, under which values at risk add up; rotate = 90 gives two countermonotone variables",
	formula: "C = min(u1, ..., ud)",
	pair:    func(Family) block.Pair { return pair.Perfect{} },
	law:     func(_ Family, dim int) (block.Law, error) { return comonotone(dim), nil },
}

type comonotone int

func (l comonotone) Dim() int                 { return int(l) }
func (comonotone) Margin(_, _ int) block.Pair { return pair.Perfect{} }

// Survival is the law of 1 − U, which is that of U.
func (l comonotone) Survival() block.Law { return l }

func (l comonotone) Sampler(ctx context.Context, request block.Request) (block.Sampler, error) {
	if _, err := request.Choose("conditional"); err != nil {
		return block.Sampler{}, err
	}
	t, err := l.Rosenblatt(ctx, nil)
	return block.Sampler{Method: "conditional", Draw: func(s *vec.Stream, out []vec.Unit) { t.Inverse(out, []vec.Unit{s.Unit(vec.Block)}) }}, err
}

func (comonotone) Density(context.Context) (block.Density, error) {
	return block.Density{}, errors.New("the comonotone copula lies on a line, and so has no density; sample, risk and cdf work with it")
}

func (comonotone) CDF(context.Context) (block.CDF, error) {
	return block.CDF{
		At: func(u []vec.Unit) vec.V {
			least := u[0].P()
			for _, other := range u[1:] {
				least = least.Min(other.P())
			}
			return least
		},
		Complement: func(u []vec.Unit) vec.V {
			most := u[0].Q()
			for _, other := range u[1:] {
				most = most.Max(other.Q())
			}
			return most
		},
	}, nil
}

// Rosenblatt has steps for conditional laws, since the first variable settles the rest.
func (l comonotone) Rosenblatt(_ context.Context, order []int) (block.Transform, error) {
	order = block.NaturalOrder(order, l.Dim())
	first := order[0]
	return block.Transform{Order: order,
		Forward: func(out, in []vec.Unit) {
			out[first].Set(in[first])
			for _, j := range order[1:] {
				pair.Perfect{}.H(out[j], in[first], in[j])
			}
		},
		Inverse: func(out, in []vec.Unit) {
			for j := range out {
				out[j].Set(in[first])
			}
		}}, nil
}
