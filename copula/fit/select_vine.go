package fit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/vine"
	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/catalog"
)

// Tree k of a vine is the spanning tree with the greatest Σ |τ(F(a | D), F(b | D))| over its edges (a, b | D). Its nodes are
// the edges of tree k − 1, and two can be joined only if they share a node there: the proximity condition. The copula C
// chosen for an edge gives F(a | b, D) = ∂C(v₁, v₂)/∂v₂ at v = (F(a | D), F(b | D)) to the next tree.

// A VineType limits the trees of a vine.
type VineType int

// The trees of a regular vine are any, those of a canonical vine stars, and those of a D-vine paths.
const (
	RVine VineType = iota
	CVine
	DVine
)

// A VineSelection says how to select a vine.
type VineSelection struct {
	Selection
	Type VineType
	// Trees, unless 0, is how many to select. The rest are independent.
	Trees int
	// Given lists variables with which the sampling order must be able to start.
	Given []string
	// Progress, if set, is told the number of edges after each tree.
	Progress func(done, total int)
	// Response, if set, asks for a D-vine that predicts this variable: a path from it through those of the others that
	// forward selection finds useful, at most Trees of them. Progress then counts those.
	Response string
}

// SelectVine is the algorithm of Dißmann, Brechmann, Czado and Kurowicka (2013). Each tree in turn joins the pairs
// of greatest |τ| that the tree before allows, and each edge gets the best family by the criterion.
func SelectVine(ctx context.Context, data *copula.Table, s VineSelection) (*Result, error) {
	return s.run(ctx, data, func(e *estimator, o *observations) *Result {
		if check(s.validateFor(o.names)); s.Response != "" {
			return e.selectForResponse(s, o)
		}
		templates, edges, logLik := e.growVine(s, o)
		return e.vineResult(templates, edges, logLik, o).chosenFrom(nil, s.Criterion, "trees chosen by tau and families")
	})
}

// vineResult takes the joint step, if there is to be one, from edges that were fitted in turn.
func (e *estimator) vineResult(templates, edges []vine.Edge, logLik float64, o *observations) *Result {
	template, fitted := must(vine.New(templates, o.names...)), must(vine.New(edges, o.names...))
	if refined := e.refine(template, fitted, o); refined != copula.Model(fitted) {
		return e.result(template, refined, o)
	}
	return e.report(template, fitted, o, logLik)
}

func (s VineSelection) validateFor(names []string) error {
	if s.Type < RVine || s.Type > DVine {
		return fmt.Errorf("there is no VineType %d; use RVine, CVine or DVine", s.Type)
	}
	if s.Trees < 0 {
		return fmt.Errorf("a vine cannot be truncated after %d trees; give 1 or more", s.Trees)
	}
	for _, name := range s.Given {
		if !slices.Contains(names, name) {
			return fmt.Errorf("given has %q, which is no numeric column of the data; %s", name, suggest.Hint(name, names))
		}
	}
	return s.validateResponse(names)
}

// A node of one tree is an edge of the tree before, or in the first tree a variable.
type node struct {
	// ends are the conditioned variables, of which ends[k] comes from the node joins[k] of the tree before.
	ends, joins [2]int
	given       []int
	// conditionals[k] is the distribution function of ends[k] given all the node's other variables.
	conditionals [2]column
	sorted       [2]*rank.Sorted
	// early is set if all its variables are among those that the sampling order must start with.
	early bool
}

// A link is an edge that a tree may have: between an end of one node and an end of another.
type link struct {
	nodes, sides [2]int
	tau, weight  float64
}

func (e *estimator) growVine(s VineSelection, o *observations) (templates, edges []vine.Edge, logLik float64) {
	dim, m := len(o.names), newFamilySet(s.Selection, 2, nil)
	depth := dim - 1
	if s.Trees > 0 {
		depth = min(depth, s.Trees)
	}
	nodes := make([]node, dim)
	for j, name := range o.names {
		nodes[j] = node{ends: [2]int{j, j}, joins: [2]int{-1, -2 - j}, conditionals: [2]column{1: o.columns[name]},
			early: slices.Contains(s.Given, name)}
	}
	many, needed := e.quickCopy(), 0
	for t := range depth {
		tree := s.Type.span(nodes, e.links(nodes))
		next, choices, first := make([]node, len(tree)), make([]choice, len(tree)), len(edges)
		edges = append(edges, make([]vine.Edge, len(tree))...)
		e.each(len(tree), func(i int) {
			l := tree[i]
			a, b := nodes[l.nodes[0]], nodes[l.nodes[1]]
			n := node{ends: [2]int{a.ends[l.sides[0]], b.ends[l.sides[1]]}, joins: l.nodes, early: a.early && b.early,
				conditionals: [2]column{a.conditionals[l.sides[0]], b.conditionals[l.sides[1]]}}
			if t > 0 {
				n.given = append(slices.Clone(a.given), a.ends[1-l.sides[0]])
				slices.Sort(n.given)
			}
			edge := vine.Edge{First: o.names[n.ends[0]], Second: o.names[n.ends[1]], Given: table.Gather(o.names, n.given)}
			pair := load(e.ctx, []column{n.conditionals[0], n.conditionals[1]})
			defer pair.close()
			choices[i], _ = many.chooseOn(pair, m, []string{edge.First, edge.Second}, edge.String(), l.tau)
			if edge.Family = choices[i].fitted; t+1 < depth && !isIndependence(edge.Family) {
				n.conditionals = pair.conditionals(must(catalog.Family(edge.Family).Pair()))
			} else {
				n.sorted = [2]*rank.Sorted{a.sorted[l.sides[0]], b.sorted[l.sides[1]]}
			}
			edges[first+i], next[i] = edge, n
		})
		templates = append(templates, edges[first:]...)
		for i, c := range choices {
			templates[first+i].Family = c.template
			if logLik += c.logLik; t == 0 || !isIndependence(c.fitted) {
				needed = len(edges)
			}
		}
		if nodes = next; s.Progress != nil {
			s.Progress(len(edges), depth*(2*dim-1-depth)/2)
		}
	}
	return templates[:needed], edges[:needed], logLik
}

// links lists, with their τ, the pairs of nodes that have a node of the tree before in common.
func (e *estimator) links(nodes []node) (links []link) {
	for j, b := range nodes {
		for i, a := range nodes[:j] {
			for side, shared := range a.joins {
				if other := slices.Index(b.joins[:], shared); other >= 0 {
					links = append(links, link{nodes: [2]int{i, j}, sides: [2]int{1 - side, 1 - other}})
				}
			}
		}
	}
	e.each(2*len(nodes), func(k int) {
		if n, side := &nodes[k/2], k%2; n.conditionals[side].At != nil && n.sorted[side] == nil {
			n.sorted[side] = must(rank.Sort(n.conditionals[side].At))
		}
	})
	e.each(len(links), func(k int) {
		l := &links[k]
		a, b := &nodes[l.nodes[0]], &nodes[l.nodes[1]]
		l.tau = must(a.conditionals[1].weights.Tau(a.sorted[l.sides[0]], b.sorted[l.sides[1]]))
		// The bonus outweighs any τ, so the early variables form a vine of their own inside the whole.
		if l.weight = math.Abs(l.tau); a.early && b.early {
			l.weight += 2 * float64(len(nodes))
		}
	})
	return links
}
