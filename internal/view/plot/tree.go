package plot

import (
	"cmp"
	"image/color"
	"math"
	"strings"
)

// Group is a node of a hierarchy: a copula over some variables and further groups.
type Group struct {
	// Heading names the family, and groups with the same Family share a colour.
	Heading, Family string
	Details         []string
	// Text, if any, stands for the heading and the details in the plain form.
	Text      string
	Variables []string
	Groups    []*Group
}

// Limits of what one tree diagram shows. What lies beyond them is counted in its place.
const (
	mostGroups    = 120
	mostVariables = 120 // in one group
	// crowdedVariables are too many to name, and are shared out among the groups.
	crowdedVariables = 1000
)

const (
	chipHeight = 22
	chipGap    = 4
)

var headingStyle = style{12, true, ink}

// Tree draws a hierarchy from its root on the left to its variables on the right. One too deep for the page
// becomes an indented outline.
func Tree(title, note string, root *Group) *Figure {
	t := &treeLayout{variablesPerGroup: mostVariables}
	if root.size() > crowdedVariables {
		t.variablesPerGroup = min(max(crowdedVariables/root.count(), 5), mostVariables)
	}
	top := t.build(root)
	t.f = &Figure{}
	t.spread(top, 0, 0)
	if t.f.Width > pageWidth {
		t.f = &Figure{}
		t.indent(top, 0, 0, min(26, max(6, 520/float64(top.depth()))))
	}
	t.f.Text = strings.Join(root.outline([]string{Printable(cmp.Or(title, "Tree"))}, "", ""), "\n")
	return Titled(t.f, title, note)
}

// outline adds the group to lines of indented text, with first before its own line and rest before the others.
func (g *Group) outline(lines []string, first, rest string) []string {
	lines = append(lines, first+Printable(cmp.Or(g.Text, strings.Join(append([]string{g.Heading}, g.Details...), "  "))))
	for i, child := range g.Groups {
		if len(lines) >= 2*mostGroups {
			return append(lines, rest+"└─ and "+Count((&Group{Variables: g.Variables, Groups: g.Groups[i:]}).size(), "more variable"))
		}
		if i == len(g.Groups)-1 && len(g.Variables) == 0 {
			return child.outline(lines, rest+"└─ ", rest+"   ")
		}
		lines = child.outline(lines, rest+"├─ ", rest+"│  ")
	}
	names := joinNames(g.Variables[:min(len(g.Variables), mostVariables)])
	if more := len(g.Variables) - mostVariables; more > 0 {
		names += " and " + Count(more, "more variable")
	}
	return append(lines, rest+"└─ "+names)
}

func (g *Group) size() int {
	n := len(g.Variables)
	for _, child := range g.Groups {
		n += child.size()
	}
	return n
}

func (g *Group) count() int {
	n := 1
	for _, child := range g.Groups {
		n += child.count()
	}
	return n
}

// A branch is a drawn node with those below it.
type branch struct {
	card     *Figure
	children []*branch
}

func (b *branch) depth() int {
	deepest := 0
	for _, child := range b.children {
		deepest = max(deepest, child.depth())
	}
	return deepest + 1
}

// height is the room that the branch takes when spread out.
func (b *branch) height() float64 { return max(b.card.Height, b.childrenHeight()) }

const branchGap = 10

func (b *branch) childrenHeight() float64 {
	sum := -float64(branchGap)
	for _, child := range b.children {
		sum += child.height() + branchGap
	}
	return sum
}

type treeLayout struct {
	f      *Figure
	groups int
	// variablesPerGroup is how many of a group's own variables are named.
	variablesPerGroup int
}

func (t *treeLayout) build(g *Group) *branch {
	t.groups++
	b := &branch{card: card(g.Heading, g.Details, familyColour(g.Family))}
	for i, child := range g.Groups {
		if t.groups >= mostGroups {
			rest := Group{Groups: g.Groups[i:]}
			b.children = append(b.children, &branch{card: chips(nil, "and "+Count(len(rest.Groups), "more group")+" of "+Count(rest.size(), "variable"))})
			break
		}
		b.children = append(b.children, t.build(child))
	}
	if len(g.Variables) > 0 {
		shown, remark := min(len(g.Variables), t.variablesPerGroup), ""
		if shown < len(g.Variables) {
			remark = "and " + Count(len(g.Variables)-shown, "more variable")
		}
		b.children = append(b.children, &branch{card: chips(g.Variables[:shown], remark)})
	}
	return b
}

func card(heading string, details []string, colour color.NRGBA) *Figure {
	heading, details = headingStyle.shorten(heading, 280), smallStyle.shortenAll(details, 280)
	area := box{0, 0, math.Ceil(max(headingStyle.width(heading), smallStyle.widest(details))) + 20, 26 + 14*float64(len(details))}
	f := &Figure{Width: area.w, Height: area.h}
	f.fill(rounded(area, 6), mix(colour, paper, 0.89))
	f.stroke(rounded(area, 6), colour, 1.25)
	f.write(heading, headingStyle, point{10, 13}, start)
	for i, detail := range details {
		f.write(detail, smallStyle, point{10, 28 + 14*float64(i)}, start)
	}
	return f
}

func chip(name string, most float64) *Figure {
	name = nameStyle.shorten(name, most)
	area := box{0, 0, max(math.Ceil(nameStyle.width(name))+16, 26), chipHeight}
	f := &Figure{Width: area.w, Height: area.h}
	f.fill(rounded(area, chipHeight/2), faint)
	f.stroke(rounded(area, chipHeight/2), rule, 0.75)
	f.write(name, nameStyle, area.centre(), middle)
	return f
}

// chips sets variables in rows, followed by a remark.
func chips(names []string, remark string) *Figure {
	var all []*Figure
	for _, name := range names {
		all = append(all, chip(name, 220))
	}
	if remark != "" {
		f := &Figure{Width: noteStyle.width(remark) + 4, Height: chipHeight}
		f.write(remark, noteStyle, point{4, chipHeight / 2}, start)
		all = append(all, f)
	}
	for _, f := range all {
		f.Width, f.Height = f.Width+chipGap, f.Height+chipGap
	}
	rows := Panels(min(max(260, 90*math.Sqrt(float64(len(all))), 45*float64(min(len(all), 10))), 520), all...)
	rows.Height -= chipGap
	if rows.Height > chipHeight { // a bracket shows that the rows belong together
		f := &Figure{Width: rows.Width + 6, Height: rows.Height}
		f.stroke(polyline(point{4, 0}, point{0, 0}, point{0, f.Height}, point{4, f.Height}), rule, 1.25)
		f.place(rows, point{6, 0})
		return f
	}
	return rows
}

func (t *treeLayout) put(b *branch, at point) {
	t.f.place(b.card, at)
	t.f.Width, t.f.Height = max(t.f.Width, at.x+b.card.Width), max(t.f.Height, at.y+b.card.Height)
}

// spread puts a branch level with the middle of its children, which stand to its right.
func (t *treeLayout) spread(b *branch, x, top float64) {
	const reach = 36
	from := point{x + b.card.Width, top + b.height()/2}
	y := from.y - b.childrenHeight()/2
	for _, child := range b.children {
		to := point{from.x + reach, y + child.height()/2}
		link := polyline(from)
		link.curve(point{from.x + 0.6*reach, from.y}, point{from.x + 0.2*reach, to.y}, to)
		t.f.stroke(link, rule, 1.25)
		t.spread(child, to.x, y)
		y += child.height() + branchGap
	}
	t.put(b, point{x, from.y - b.card.Height/2})
}

// indent puts a branch's variables to its right and its groups below it, and returns the next free y.
func (t *treeLayout) indent(b *branch, x, y, by float64) float64 {
	groups, height := b.children, b.rowHeight()
	if last := len(groups) - 1; last >= 0 && len(groups[last].children) == 0 {
		leaves := groups[last]
		groups = groups[:last]
		from := point{x + b.card.Width, y + height/2}
		t.f.stroke(polyline(from, from.plus(point{16, 0})), rule, 1.25)
		t.put(leaves, point{from.x + 16, from.y - leaves.card.Height/2})
	}
	next := y + height + 6
	for _, child := range groups {
		level := next + child.rowHeight()/2
		t.f.stroke(polyline(point{x + by/2, y + height/2}, point{x + by/2, level}, point{x + by, level}), rule, 1.25)
		next = t.indent(child, x+by, next, by)
	}
	t.put(b, point{x, y + (height-b.card.Height)/2})
	return next
}

// rowHeight is the height of the branch's own row in an outline.
func (b *branch) rowHeight() float64 {
	if last := len(b.children) - 1; last >= 0 && len(b.children[last].children) == 0 {
		return max(b.card.Height, b.children[last].card.Height)
	}
	return b.card.Height
}
