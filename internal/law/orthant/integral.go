package orthant

import (
	"cmp"
	"context"
	"slices"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// Near 1, the error of C(b) would swamp 1 − C(b). That is instead the sum of the chances that variable j is the first
// to pass its bound,
//
//	1 − C(b) = Σ P(Uⱼ > bⱼ, and Uᵢ ≤ bᵢ for all i < j)
//
// each taken along a path that starts with j. With the tightest bounds first, the largest term is 1 − b₁, and every
// other is at most that, so the error is a share of the sum however small that is.

// A probability is known in both tails.
type probability struct{ p, q float64 }

func probabilityAt(u vec.Unit, lane int) probability {
	return probability{u.P().Slice()[lane], u.Q().Slice()[lane]}
}

func (x probability) flip() probability { return probability{x.q, x.p} }

func (x probability) unit(space *vec.Space, lanes int) vec.Unit {
	u := space.Unit()
	defer space.Release(space.Mark())
	u.SetPQ(space.Const(lanes, x.p), space.Const(lanes, x.q))
	return u
}

func (x probability) compare(other probability) int {
	if x.p < 0.5 || other.p < 0.5 {
		return cmp.Compare(x.p, other.p)
	}
	return cmp.Compare(other.q, x.q)
}

// integrate estimates the probability of one point, which has the chance that each variable keeps its bound. It may
// answer block.ErrNoFormula.
func (o *Orthant) integrate(ctx context.Context, point []probability, effort Effort) (value probability, standardError float64, err error) {
	const nearOne = 0.25
	if mixed := mixedOf(o.law); mixed != nil {
		return integrateMixed(ctx, mixed, o.mixedSupplies(), point, effort)
	}
	order := block.NaturalOrder(nil, len(point))
	slices.SortStableFunc(order, func(a, b int) int { return point[a].compare(point[b]) })
	bounded, most := 0, 0.0
	for ; bounded < len(order) && point[order[bounded]].q > 0; bounded++ {
		most += point[order[bounded]].q
	}
	if most > nearOne {
		t, err := o.term(ctx, point, order, bounded, false)
		if err != nil {
			return value, 0, err
		}
		if err = o.supplies().extend(ctx, t, 1); err != nil {
			return value, 0, err
		}
		if !(t.mean() > 1-nearOne) {
			e, err := o.supplies().sum(ctx, []*term{t}, effort)
			return probability{e.value, 1 - e.value}, e.standardError, err
		}
	}
	terms, err := o.firstToPass(ctx, point, order, bounded)
	if err != nil {
		return value, 0, err
	}
	e, err := o.supplies().sum(ctx, terms, effort)
	return probability{1 - e.value, e.value}, e.standardError, err
}

// firstToPass gives the terms of the complement.
func (o *Orthant) firstToPass(ctx context.Context, point []probability, order []int, bounded int) (terms []*term, err error) {
	const mostCost = 1_000_000
	for k := range bounded {
		t, err := o.term(ctx, point, slices.Concat(order[k:k+1], order[:k], order[k+1:]), k+1, true)
		if err == nil && t.cost*bounded > mostCost {
			err = block.ErrNoFormula
		}
		if err != nil {
			return nil, err
		}
		t.bounded = true
		terms = append(terms, t)
	}
	return terms, nil
}

// term is the probability that so many variables of the order keep their bounds, or that only the first does not.
func (o *Orthant) term(ctx context.Context, point []probability, order []int, bounded int, firstPasses bool) (*term, error) {
	path, err := pathOf(ctx, o.law, order)
	if err != nil {
		return nil, err
	}
	boundsIn := func(space *vec.Space, lanes int) []Bound {
		bounds := make([]Bound, len(point))
		for k, j := range order[:bounded] {
			bounds[j] = Bound{At: point[j].unit(space, lanes).FlipIf(o.upper), Above: o.upper != (firstPasses && k == 0)}
		}
		return bounds
	}
	space := vec.Take()
	defer space.Return()
	t := &term{dim: path.uniforms(boundsIn(space, 1)), cost: path.Cost}
	t.guide = func(s *vec.Stream, w []vec.Unit) vec.V { return path.Run(w, boundsIn(s.Space(), vec.Block), nil) }
	t.integrand = func(s *vec.Stream, w []vec.Unit) (logWeight, factor vec.V) { return t.guide(s, w), vec.V{} }
	return t, nil
}
