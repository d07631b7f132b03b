// Package vine has regular vine copulas: pair copulas on the edges of a sequence of trees.
//
//	model, err := vine.New([]vine.Edge{
//		{First: "rhine", Second: "main", Family: gumbel},
//		{First: "main", Second: "neckar", Family: clayton},
//		{First: "rhine", Second: "neckar", Given: []string{"main"}, Family: frank},
//	})
//
// MatchSpearman finds a vine with a given matrix of rank correlations.
package vine

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/law/block"
)

// An Edge gives the copula of (F(First | Given), F(Second | Given)), in that order. The zero Family is
// independence.
type Edge struct {
	First, Second string
	Given         []string
	Family        family.Family
}

// String is the edge without its family, as in "a, b | c, d".
func (e Edge) String() string {
	if len(e.Given) == 0 {
		return e.First + ", " + e.Second
	}
	return e.First + ", " + e.Second + " | " + strings.Join(e.Given, ", ")
}

// An EdgeError is an error that one edge causes.
type EdgeError struct {
	// Index is the edge's place, from 0, in the list given to New.
	Index int
	Edge  Edge
	Err   error
}

func (e *EdgeError) Error() string { return fmt.Sprintf("the edge %s: %v", e.Edge, e.Err) }
func (e *EdgeError) Unwrap() error { return e.Err }

// A Model is a regular vine. It is a copula.Model, and never changes.
type Model struct {
	seal
	variables []string
	edges     []Edge
	links     []link // the edges, over numbered variables
	trees     [][]node
	discrete  []string
}

// seal hides the name of the embedded field.
type seal = block.Seal

// A link is an edge over numbered variables.
type link struct {
	ends  [2]int
	given []int
}

// New makes a vine from edges in any order. Edges left out, in any tree, are independent. If no regular vine has
// all the edges, the error is an *EdgeError. Families may have free parameters.
//
// The variables are those listed, which need not be on any edge, and then the others by first appearance.
func New(edges []Edge, variables ...string) (*Model, error) {
	m := &Model{variables: slices.Clone(variables), edges: cloneEdges(edges), links: make([]link, len(edges))}
	m.seal = block.NewSeal(m.formulas)
	places := placesOf(variables)
	place := func(name string) int {
		if _, known := places[name]; !known {
			places[name] = len(m.variables)
			m.variables = append(m.variables, name)
		}
		return places[name]
	}
	joined := make(map[[2]int]int, len(edges))
	depth := 1
	for i, e := range m.edges {
		if err := e.check(); err != nil {
			return nil, m.blame(i, err)
		}
		l := link{[2]int{place(e.First), place(e.Second)}, make([]int, len(e.Given))}
		for k, name := range e.Given {
			l.given[k] = place(name)
		}
		if earlier, twice := joined[unordered(l.ends)]; twice {
			return nil, m.blame(i, fmt.Errorf("%s and %s are already joined by the edge %s; a vine joins each pair once, so remove one of the two",
				e.First, e.Second, m.edges[earlier]))
		}
		joined[unordered(l.ends)], m.links[i], depth = i, l, max(depth, len(l.given)+1)
	}
	if err := block.CheckVariables(m.variables); err != nil {
		return nil, err
	}
	var regular bool
	if m.trees, regular = complete(len(m.variables), m.links, depth); !regular {
		return nil, m.conflict()
	}
	return m, nil
}

func (e Edge) check() error {
	seen := make(map[string]bool, len(e.Given)+2)
	for _, name := range append([]string{e.First, e.Second}, e.Given...) {
		if name == "" {
			return errors.New("a variable has an empty name; give it one")
		}
		if seen[name] {
			return fmt.Errorf("%s appears twice; an edge joins two different variables, given others", name)
		}
		seen[name] = true
	}
	return e.Family.Check(2)
}

func (m *Model) checkMade() error {
	if m == nil || m.trees == nil {
		return errors.New("the vine is empty; make one with New, CVine or DVine")
	}
	return nil
}

func (m *Model) blame(i int, err error) error { return &EdgeError{i, m.edges[i], err} }

func unordered(ends [2]int) [2]int { return [2]int{min(ends[0], ends[1]), max(ends[0], ends[1])} }

func placesOf(names []string) map[string]int {
	places := make(map[string]int, len(names))
	for i, name := range names {
		places[name] = i
	}
	return places
}

func pick(names []string, places []int) []string {
	var picked []string
	for _, i := range places {
		picked = append(picked, names[i])
	}
	return picked
}

func cloneEdges(edges []Edge) []Edge {
	edges = slices.Clone(edges)
	for i := range edges {
		edges[i].Given = slices.Clone(edges[i].Given)
	}
	return edges
}

// Variables lists the variables in order.
func (m *Model) Variables() []string { return slices.Clone(m.variables) }

// Edges lists the edges as they were given to New.
func (m *Model) Edges() []Edge { return cloneEdges(m.edges) }

// Trees lists the trees down to the deepest that has a declared edge. Each is whole: independent edges fill the
// places that were left out. All deeper trees are independent.
func (m *Model) Trees() [][]Edge { return m.label(m.trees) }

// label gives each tree's declared edges in their order, and then its other edges.
func (m *Model) label(trees [][]node) [][]Edge {
	labelled := make([][]Edge, len(trees))
	for _, e := range m.Edges() {
		labelled[len(e.Given)] = append(labelled[len(e.Given)], e)
	}
	for t, tree := range trees {
		for i, n := range tree {
			if n.edge < 0 {
				labelled[t] = append(labelled[t], Edge{
					First: m.variables[n.ends[0]], Second: m.variables[n.ends[1]], Given: pick(m.variables, given(trees, t, i))})
			}
		}
	}
	return labelled
}

// CVine makes the canonical vine whose tree t, from 0, joins variable t to each later one, given the earlier
// ones. trees[t] has a family for each of those edges, or one for them all. Trees left out are independent.
func CVine(variables []string, trees ...[]family.Family) (*Model, error) {
	return shaped(variables, trees, func(t, e int) Edge {
		return Edge{First: variables[t], Second: variables[t+1+e], Given: variables[:t]}
	})
}

// DVine makes the vine whose first tree is the path through the variables, and whose tree t, from 0, joins those
// with t others between them. The families are as for CVine.
func DVine(variables []string, trees ...[]family.Family) (*Model, error) {
	return shaped(variables, trees, func(t, e int) Edge {
		return Edge{First: variables[e], Second: variables[e+t+1], Given: variables[e+1 : e+t+1]}
	})
}

func shaped(variables []string, trees [][]family.Family, edge func(t, e int) Edge) (*Model, error) {
	if err := block.CheckVariables(variables); err != nil {
		return nil, err
	}
	if len(trees) >= len(variables) {
		return nil, fmt.Errorf("families are given for %d trees, but a vine of %d variables has %d",
			len(trees), len(variables), len(variables)-1)
	}
	var edges []Edge
	for t, families := range trees {
		count := len(variables) - 1 - t
		if len(families) != 1 && len(families) != count {
			return nil, fmt.Errorf("tree %d is given %d families; give one for each of its edges (%d), or one for them all",
				t+1, len(families), count)
		}
		for e := range count {
			edges = append(edges, edge(t, e))
			edges[len(edges)-1].Family = families[e%len(families)]
		}
	}
	return New(edges, variables...)
}
