package display

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sklar-lang/sklar/copula/vine"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// MostTrees bounds the trees of a vine in one figure.
const MostTrees = 20

func independent(e vine.Edge) bool { return e.Family.Name() == "independence" }

func edgeName(e vine.Edge) string {
	name := plot.Listed([]string{e.First, e.Second})
	if len(e.Given) > 0 {
		name += " | " + plot.Listed(e.Given)
	}
	return name
}

// setKey identifies a node of a tree by all the variables in it.
func setKey(given []string, others ...string) string {
	return fmt.Sprintf("%q", slices.Sorted(slices.Values(slices.Concat(given, others))))
}

func vineTrees(ctx context.Context, m *vine.Model, title string, count int) (*plot.Figure, error) {
	variables, trees := m.Variables(), m.Trees()
	if count == 0 {
		switch d := len(variables); {
		case d <= 6:
			count = d - 1
		case d <= 16:
			count = 2
		default:
			count = 1
		}
	}
	if len(trees) == 0 {
		return plot.Tree(title, "", &plot.Group{Heading: "independence", Family: "independence", Variables: variables}), nil
	}
	nodes, index := variables, map[string]int{}
	for j, name := range variables {
		index[setKey(nil, name)] = j
	}
	var networks []plot.Network
	for t, edges := range trees[:min(count, len(trees))] {
		network := plot.Network{Title: fmt.Sprint("Tree ", t+1), Nodes: nodes}
		next := map[string]int{}
		nodes = nil
		for k, e := range edges {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			edge := labelledEdge(e, len(variables) <= 16)
			edge.From, edge.To = index[setKey(e.Given, e.First)], index[setKey(e.Given, e.Second)]
			network.Edges = append(network.Edges, edge)
			nodes, next[setKey(e.Given, e.First, e.Second)] = append(nodes, edgeName(e)), k
		}
		networks, index = append(networks, network), next
	}
	var notes []string
	if len(networks) < len(trees) {
		notes = append(notes, "Not drawn: "+plot.Count(len(trees)-len(networks), "deeper tree")+".")
	}
	if len(trees) < len(variables)-1 {
		notes = append(notes, fmt.Sprintf("All beyond tree %d is independent.", len(trees)))
	}
	return plot.Networks(title, strings.Join(notes, " "), networks...), nil
}

func labelledEdge(e vine.Edge, roomy bool) plot.Edge {
	if independent(e) {
		return plot.Edge{Label: []string{"indep."}, Text: edgeName(e) + ": independence"}
	}
	about := factsOf(e.Family)
	edge := plot.Edge{Family: about.colour, Label: []string{about.title}, Text: edgeName(e) + ": " + about.text(about.title)}
	if roomy || math.IsNaN(about.tau) {
		edge.Label = append(edge.Label, about.parameters)
	}
	if !math.IsNaN(about.tau) {
		edge.Label, edge.Strength = append(edge.Label, "τ = "+plot.Fixed(about.tau, 2)), math.Abs(about.tau)
	}
	return edge
}

// edges lists the first of a vine's dependent edges, tree by tree.
func (p *page) edges(ctx context.Context, m *vine.Model) error {
	edges := dependent(m.Edges())
	slices.SortStableFunc(edges, func(a, b vine.Edge) int { return len(a.Given) - len(b.Given) })
	g := grid{header: slices.Concat([]string{"tree", "edge"}, factsHeader), left: func(j int) bool { return j >= 1 && j <= 3 }}
	var listed []facts
	for _, e := range edges[:min(len(edges), listedRows)] {
		if err := ctx.Err(); err != nil {
			return err
		}
		about := factsOf(e.Family)
		listed = append(listed, about)
		g.rows = append(g.rows, slices.Concat([]string{strconv.Itoa(len(e.Given) + 1), plot.Clipped(edgeName(e))}, about.cells()))
	}
	if len(edges) > 0 {
		p.grid(g)
		p.note(cornerNote(listed...))
	}
	if len(edges) > listedRows {
		p.note("Not listed: " + plot.Count(len(edges)-listedRows, "more dependent edge") + ".")
	}
	return nil
}
