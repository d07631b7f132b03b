package kendall

import (
	"context"
	"fmt"
	"math"
	"sort"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/level"
	"github.com/sklar-lang/sklar/internal/law/pair"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// With clusters u₁, …, uₙ of copulas Cᵢ and Kendall functions Kᵢ, joined by the nesting copula C₀, the density is
//
//	c(u) = c₀(K₁(C₁(u₁)), …, Kₙ(Cₙ(uₙ))) · c₁(u₁) ⋯ cₙ(uₙ)
//
// It needs each Kᵢ to be continuous, so that Kᵢ(Cᵢ(Uᵢ)) is uniform. A single variable has Kᵢ(Cᵢ(u)) = u and cᵢ = 1.
// See Brechmann (2013), section 2, equation 3.

func (n *node) Dim() int { return n.starts[len(n.members)] }

func (n *node) flat() bool { return n.Dim() == len(n.members) }

func (n *node) CDF(ctx context.Context) (block.CDF, error) {
	if n.flat() {
		return n.joiner.CDF(ctx)
	}
	return block.CDF{}, block.ErrNoFormula
}

func (n *node) Rosenblatt(ctx context.Context, order []int) (block.Transform, error) {
	if n.flat() {
		return n.joiner.Rosenblatt(ctx, order)
	}
	return block.Transform{}, block.ErrNoFormula
}

func (n *node) Margin(i, j int) block.Pair {
	a, b := sort.SearchInts(n.starts, i+1)-1, sort.SearchInts(n.starts, j+1)-1
	if a == b {
		return n.members[a].Margin(i-n.starts[a], j-n.starts[a])
	}
	// Members depend on each other only through their summaries.
	p := n.joiner.Margin(a, b)
	if _, independent := p.(pair.Independence); independent || n.members[a] == nil && n.members[b] == nil {
		return p
	}
	return nil
}

// Clusters implements interval.Clustered, with the clusters that hold only variables.
func (n *node) Clusters() (laws []block.Law) {
	for _, member := range n.members {
		switch {
		case member == nil:
			laws = append(laws, nil)
		case member.flat():
			laws = append(laws, member.joiner)
		default:
			laws = append(laws, member.Clusters()...)
		}
	}
	return laws
}

// A plan has the level sets of clusters, at every depth.
type plan struct {
	levels map[*node]level.Copula
	// approximate lists the clusters whose Kendall function is simulated.
	approximate []*node
	archimedean bool
}

// newPlan prepares all the clusters below n.
func newPlan(ctx context.Context, n *node) (*plan, error) {
	p := &plan{levels: map[*node]level.Copula{}}
	return p, n.each(func(cluster *node) error { return p.add(ctx, cluster) })
}

func (p *plan) add(ctx context.Context, cluster *node) error {
	c, err := cluster.levels(ctx)
	if err != nil {
		return err
	}
	p.levels[cluster] = c
	if _, ok := c.(*level.Archimedean); ok {
		p.archimedean = true
	} else if c.Approximation() != "" {
		p.approximate = append(p.approximate, cluster)
	}
	return ctx.Err()
}

// approximation is empty if every Kendall function is exact.
func (p *plan) approximation() string {
	if len(p.approximate) == 0 {
		return ""
	}
	first := p.approximate[0]
	text := fmt.Sprintf("%v %s, so it has %s", first, first.whySimulated(), p.levels[first].Approximation())
	if more := len(p.approximate) - 1; more > 0 {
		text += fmt.Sprintf(", and likewise for %s", table.Count(more, "other cluster"))
	}
	return text
}

// note is the approximation as a result gives it.
func note(approximation string) string {
	if approximation == "" {
		return ""
	}
	return "approximate: " + approximation
}

// summaries gives the summary of each member of n at a point. visit, if set, sees those of every cluster on the way.
func (p *plan) summaries(n *node, u []vec.Unit, visit func(n *node, v []vec.Unit)) []vec.Unit {
	space := u[0].Space()
	space.Poll()
	v := space.UnitList(len(n.members))
	for i, member := range n.members {
		if v[i] = u[n.starts[i]]; member == nil {
			continue
		}
		v[i] = space.Unit()
		mark := space.Mark()
		level.Summary(p.levels[member], v[i], p.summaries(member, n.part(u, i), visit))
		space.Release(mark)
	}
	if visit != nil {
		visit(n, v)
	}
	return v
}

// Density is the product of the densities of all the joining copulas, each at the summaries of its members.
func (n *node) Density(ctx context.Context) (block.Density, error) {
	p, err := newPlan(ctx, n)
	if err != nil {
		return block.Density{}, err
	}
	densities := map[*node]block.Density{}
	if densities[n], err = n.joiner.Density(ctx); err != nil {
		return block.Density{}, err
	}
	if err := n.each(func(cluster *node) (err error) {
		densities[cluster], err = cluster.joiner.Density(ctx)
		return err
	}); err != nil {
		return block.Density{}, err
	}
	return block.Density{Approximation: note(p.approximation()), LogPDF: func(u []vec.Unit) vec.V {
		sum := u[0].Space().Const(u[0].Len(), 0)
		p.summaries(n, u, func(cluster *node, v []vec.Unit) {
			// Outside the support of a cluster its summary means nothing, and the density stays 0.
			sum.Set(sum.Add(densities[cluster].LogPDF(v)).Where(sum.Equal(math.Inf(-1)), math.Inf(-1)))
		})
		return sum
	}}, nil
}

// each calls f on every cluster below n, in order of appearance.
func (n *node) each(f func(cluster *node) error) error {
	for _, member := range n.members {
		if member == nil {
			continue
		}
		if err := f(member); err != nil {
			return err
		}
		if err := member.each(f); err != nil {
			return err
		}
	}
	return nil
}
