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

// Networks draws trees one after another, with one set of colours.
func Networks(title, note string, networks ...Network) *Figure {
	var colours families
	var panels []*Figure
	for _, n := range networks {
		panels = append(panels, n.figure(&colours))
	}
	f := Panels(pageWidth, panels...)
	f.Text = printable(cmp.Or(title, "Trees")) + "\n" + f.Text
	return Titled(f, title, note)
}

// A limb is a node, the edge that leads to it from the root, and what lies beyond.
type limb struct {
	node, tag *Figure
	pen       pen
	children  []*limb
}

func (n Network) figure(colours *families) *Figure {
	for _, e := range n.Edges {
		if e.Family != "" {
			colours.colour(e.Family)
		}
	}
	root, drawn := n.grow(n.centre(), colours)
	// Of several arrangements that cannot collide, take the one that needs least shrinking and scrolling.
	left, right := halves(root.children)
	candidates := []*Figure{fan(root, nil, root.children, false), fan(root, left, right, false), fan(root, nil, root.children, true)}
	if end := n.pathEnd(); end >= 0 {
		first, count := n.grow(end, colours)
		candidates, drawn = []*Figure{snake(first)}, count
	}
	cost := func(f *Figure) float64 { return (f.Height + 60) * math.Pow(max(1, f.Width/pageWidth), 2) }
	body := slices.MinFunc(candidates, func(a, b *Figure) int { return cmp.Compare(cost(a), cost(b)) })

	heading := n.Title
	if drawn < len(n.Nodes) {
		heading += fmt.Sprintf(" (%d of %s)", drawn, Count(len(n.Nodes), "node"))
	}
	s := style{11, true, muted}
	f := &Figure{Width: max(body.Width, s.width(heading)) + 32, Height: body.Height + 38, Text: n.describe()}
	f.write(heading, s, point{0, 10}, start)
	f.place(body, point{0, 24})
	return f
}

func (n Network) describe() string {
	lines := []string{n.Title}
	for _, e := range n.Edges[:min(len(n.Edges), mostNodes)] {
		lines = append(lines, "  "+printable(e.Text))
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
func (n Network) grow(root int, colours *families) (*limb, int) {
	at := n.incident()
	limbs := map[int]*limb{root: {node: chip(n.Nodes[root], 170), tag: &Figure{}}}
	for queue := []int{root}; len(queue) > 0; queue = queue[1:] {
		for _, e := range at[queue[0]] {
			if limbs[e.To] != nil || len(limbs) == mostNodes {
				continue
			}
			l := &limb{node: chip(n.Nodes[e.To], 170), pen: pen{rule, 1, []float64{3, 3}}}
			if e.Family != "" {
				l.pen = pen{colour: hue(colours.colour(e.Family)), width: 1 + 3.5*e.Strength}
			}
			l.tag = tag(e.Label, l.pen)
			limbs[e.To] = l
			limbs[e.From].children = append(limbs[e.From].children, l)
			queue = append(queue, e.To)
		}
	}
	return limbs[root], len(limbs)
}

// tag is an edge's label on a ground that hides the line.
func tag(lines []string, p pen) *Figure {
	lines = edgeStyle.shortenAll(lines, 150)
	f := &Figure{Width: math.Ceil(edgeStyle.widest(lines)) + 8, Height: 12*float64(len(lines)) + 4}
	f.fill(rounded(box{0, 0, f.Width, f.Height}, 4), mix(p.colour, paper, 0.88))
	for i, line := range lines {
		f.write(line, edgeStyle, point{f.Width / 2, 8 + 12*float64(i)}, middle)
	}
	return f
}

func (l *limb) leaves() int {
	sum := 0
	for _, child := range l.children {
		sum += child.leaves()
	}
	return max(sum, 1)
}

// halves deals limbs to two sides of about the same breadth.
func halves(limbs []*limb) (left, right []*limb) {
	balance := 0
	for _, l := range slices.SortedStableFunc(slices.Values(limbs), func(a, b *limb) int { return b.leaves() - a.leaves() }) {
		if balance > 0 {
			left, balance = append(left, l), balance-l.leaves()
		} else {
			right, balance = append(right, l), balance+l.leaves()
		}
	}
	return left, right
}

// A sketch collects lines and the cards that cover them, anywhere in the plane.
type sketch struct {
	lines, cards Figure
	lo, hi       point
}

func (s *sketch) put(card *Figure, centre point) {
	corner := point{centre.x - card.Width/2, centre.y - card.Height/2}
	s.cards.place(card, corner)
	s.lo = point{min(s.lo.x, corner.x), min(s.lo.y, corner.y)}
	s.hi = point{max(s.hi.x, corner.x+card.Width), max(s.hi.y, corner.y+card.Height)}
}

func (s *sketch) figure() *Figure {
	f := &Figure{Width: math.Ceil(s.hi.x - s.lo.x), Height: math.Ceil(s.hi.y - s.lo.y)}
	f.place(&s.lines, point{-s.lo.x, -s.lo.y})
	f.place(&s.cards, point{-s.lo.x, -s.lo.y})
	return f
}

// A fanning lays limbs out along x, or along y if it goes down. Each limb has a lane of its own across that
// direction, and its tag lies in the lane, so nothing can meet.
type fanning struct {
	sketch
	down bool
}

func fan(root *limb, before, after []*limb, down bool) *Figure {
	s := &fanning{down: down}
	s.put(root.node, point{})
	s.lay(before, -s.size(root.node).x/2, 0, -1)
	s.lay(after, s.size(root.node).x/2, 0, 1)
	return s.figure()
}

// turn converts between the page and coordinates along and across the fan.
func (s *fanning) turn(p point) point {
	if s.down {
		return point{p.y, p.x}
	}
	return p
}

func (s *fanning) size(f *Figure) point { return s.turn(point{f.Width, f.Height}) }

func (s *fanning) lanes(limbs ...*limb) float64 {
	var sum float64
	for _, l := range limbs {
		sum += max(s.size(l.node).y+6, s.size(l.tag).y+6, s.lanes(l.children...))
	}
	return sum
}

func (s *fanning) lay(limbs []*limb, along, across, sign float64) {
	bend, tagRoom := 14.0, 0.0
	if len(limbs) > 1 {
		bend = min(20+s.lanes(limbs...)/16, 70)
	}
	for _, l := range limbs {
		tagRoom = max(tagRoom, s.size(l.tag).x)
	}
	edge := across - s.lanes(limbs...)/2
	for _, l := range limbs {
		lane := edge + s.lanes(l)/2
		edge += s.lanes(l)
		arrive := along + sign*(bend+tagRoom+14)
		link := polyline(point{along, across})
		link.curve(point{along + sign*bend/2, across}, point{along + sign*bend/4, lane}, point{along + sign*bend, lane})
		link.line(point{arrive, lane})
		s.lines.marks = append(s.lines.marks, shape{link.mapped(s.turn), l.pen})
		s.put(l.tag, s.turn(point{along + sign*(bend+tagRoom/2), lane}))
		s.put(l.node, s.turn(point{arrive + sign*s.size(l.node).x/2, lane}))
		s.lay(l.children, arrive+sign*s.size(l.node).x, lane, sign)
	}
}

// snake lays a path out in rows that run right and left in turn.
func snake(first *limb) *Figure {
	chain := []*limb{first}
	nodeRoom, tagRoom, tagHeight := first.node.Width, 0.0, 0.0
	for l := first; len(l.children) > 0; {
		l = l.children[0]
		chain = append(chain, l)
		nodeRoom, tagRoom, tagHeight = max(nodeRoom, l.node.Width), max(tagRoom, l.tag.Width), max(tagHeight, l.tag.Height)
	}
	pitch := nodeRoom + tagRoom + 24
	perRow := max(2, int((pageWidth-32-max(nodeRoom, tagRoom))/pitch)+1)
	var s sketch
	var previous point
	for i, l := range chain {
		row, column := i/perRow, i%perRow
		if row%2 == 1 {
			column = perRow - 1 - column
		}
		at := point{float64(column) * pitch, float64(row) * (chipHeight + tagHeight + 28)}
		if i > 0 {
			s.lines.marks = append(s.lines.marks, shape{polyline(previous, at), l.pen})
			s.put(l.tag, point{(previous.x + at.x) / 2, (previous.y + at.y) / 2})
		}
		s.put(l.node, at)
		previous = at
	}
	return s.figure()
}
