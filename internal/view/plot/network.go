package plot

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Network is a tree whose edges carry labels, such as one tree of a vine.
type Network struct {
	Title string
	Nodes []string
	Edges []Edge
}

// Edge joins two nodes. Edges of the same Family share a colour; one with no Family is a grey dashed line.
type Edge struct {
	From, To int
	Family   string
	// Text is the edge's line in the plain form.
	Text string
	// Label has up to three lines. Strength, from 0 to 1, sets the width of the line.
	Label    []string
	Strength float64
}

// mostNodes is how many nodes of one network are drawn.
const mostNodes = 150

var edgeStyle = style{10.5, false, ink}

// Networks draws trees one after another.
func Networks(title, note string, networks ...Network) *Figure {
	var panels []*Figure
	for _, n := range networks {
		panels = append(panels, n.figure())
	}
	f := Panels(pageWidth, panels...)
	f.Text = Printable(cmp.Or(title, "Trees")) + "\n" + f.Text
	return Titled(f, title, note)
}

// A subtree is a node, the edge that leads to it from the root, and what lies beyond.
type subtree struct {
	node, label *Figure
	pen         pen
	children    []*subtree
}

func (n Network) figure() *Figure {
	root, drawn := n.grow(n.centre())
	// Of several arrangements that cannot collide, take the one that needs least shrinking and scrolling.
	left, right := halves(root.children)
	candidates := []*Figure{fan(root, nil, root.children, false), fan(root, left, right, false), fan(root, nil, root.children, true)}
	if end := n.pathEnd(); end >= 0 {
		first, count := n.grow(end)
		candidates, drawn = []*Figure{pathLayout(first)}, count
	}
	cost := func(f *Figure) float64 { return (f.Height + 60) * math.Pow(max(1, f.Width/pageWidth), 4) }
	body := slices.MinFunc(candidates, func(a, b *Figure) int { return cmp.Compare(cost(a), cost(b)) })

	heading := n.Title
	if body.Width > pageWidth {
		body, heading = pieces(root), heading+", in pieces that join at repeated nodes"
	}
	if drawn < len(n.Nodes) {
		heading += fmt.Sprintf(" (%d of %s)", drawn, Count(len(n.Nodes), "node"))
	}
	f := &Figure{Width: max(body.Width, shelfStyle.width(heading)) + 32, Height: body.Height + 38, Text: n.describe()}
	f.write(heading, shelfStyle, point{0, 10}, start)
	f.place(body, point{0, 24})
	return f
}

func (n Network) describe() string {
	lines := []string{n.Title}
	for _, e := range n.Edges[:min(len(n.Edges), mostNodes)] {
		lines = append(lines, "  "+Printable(e.Text))
	}
	if len(n.Edges) > mostNodes {
		lines = append(lines, "  and "+Count(len(n.Edges)-mostNodes, "more edge"))
	}
	return strings.Join(lines, "\n")
}

// incident lists the edges at each node, turned to start there.
func (n Network) incident() [][]Edge {
	at := make([][]Edge, len(n.Nodes))
	for _, e := range n.Edges {
		at[e.From] = append(at[e.From], e)
		e.From, e.To = e.To, e.From
		at[e.From] = append(at[e.From], e)
	}
	return at
}

// pathEnd is the first end of a tree that is a path, and -1 for any other.
func (n Network) pathEnd() int {
	at := n.incident()
	if slices.ContainsFunc(at, func(edges []Edge) bool { return len(edges) > 2 }) {
		return -1
	}
	return slices.IndexFunc(at, func(edges []Edge) bool { return len(edges) < 2 })
}

// centre is the node left last when leaves are peeled off in rounds.
func (n Network) centre() int {
	at := n.incident()
	degree := make([]int, len(at))
	var queue []int
	for node, edges := range at {
		if degree[node] = len(edges); degree[node] <= 1 {
			queue = append(queue, node)
		}
	}
	for i := 0; i < len(queue); i++ {
		for _, e := range at[queue[i]] {
			if degree[e.To]--; degree[e.To] == 1 {
				queue = append(queue, e.To)
			}
		}
	}
	return queue[len(queue)-1]
}

// grow draws the nodes nearest to the root, and returns how many.
func (n Network) grow(root int) (*subtree, int) {
	at := n.incident()
	subtrees := map[int]*subtree{root: {node: chip(n.Nodes[root], 170), label: &Figure{}}}
	for queue := []int{root}; len(queue) > 0; queue = queue[1:] {
		for _, e := range at[queue[0]] {
			if subtrees[e.To] != nil || len(subtrees) == mostNodes {
				continue
			}
			l := &subtree{node: chip(n.Nodes[e.To], 170), pen: pen{rule, 1, []float64{3, 3}}}
			if e.Family != "" {
				l.pen = pen{colour: familyColour(e.Family), width: 1 + 3.5*e.Strength}
			}
			l.label = edgeLabel(e.Label, l.pen)
			subtrees[e.To] = l
			subtrees[e.From].children = append(subtrees[e.From].children, l)
			queue = append(queue, e.To)
		}
	}
	return subtrees[root], len(subtrees)
}

// edgeLabel is an edge's label on a ground that hides the line.
func edgeLabel(lines []string, p pen) *Figure {
	lines = edgeStyle.shortenAll(lines, 150)
	f := &Figure{Width: math.Ceil(edgeStyle.widest(lines)) + 8, Height: 12*float64(len(lines)) + 4}
	f.fill(rounded(box{0, 0, f.Width, f.Height}, 4), mix(p.colour, paper, 0.88))
	for i, line := range lines {
		f.write(line, edgeStyle, point{f.Width / 2, 8 + 12*float64(i)}, middle)
	}
	return f
}
