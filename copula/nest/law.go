package nest

import (
	"context"
	"slices"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/law/archimedean"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/catalog"
	"github.com/sklar-lang/sklar/internal/law/pair"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A node is a group with its formulas.
type node struct {
	family      family.Family
	composition archimedean.Composition
	generator   block.Generator
	pair        block.Pair
	// variables are those that are members themselves, and children the groups that are.
	variables []int
	children  []*node
	parent    *node
	link      link
	// path is the steps of all links from the root, and reach the most steps from here to a group inside.
	path         []archimedean.Step
	reach, depth int
	size         int
	// index is the node's place in the law's nodes, where a parent comes before its children.
	index int
}

type law struct {
	nodes []*node
	// home is the group of which each variable is a member.
	home []*node
	// unproved is set if some pair has passed only the numerical check.
	unproved bool
	// rotated is set if the groups are. The nodes never are: the whole law is reflected.
	rotated bool
}

func newLaw(root *Group, dim int) (block.Law, error) {
	if len(root.Members) == dim {
		whole, err := catalog.Family(root.Family).Law(dim)
		return flat{whole}, err
	}
	l := new(law)
	if err := l.add(root, nil); err != nil {
		return nil, err
	}
	if l.rotated {
		return pair.Survival(l), nil
	}
	return l, nil
}

func (l *law) add(g *Group, parent *node) (err error) {
	n := &node{family: g.Family, parent: parent, index: len(l.nodes), size: g.size()}
	f := unrotated(g.Family)
	l.rotated = l.rotated || g.Family.Rotation() == 180 && f.Name() != independence
	if n.generator, err = catalog.Family(f).Generator(n.size); err != nil {
		return err
	}
	if n.pair, err = catalog.Family(f).Pair(); err != nil {
		return err
	}
	n.composition = compositionOf(f)
	if parent != nil {
		var proved bool
		n.link, proved = connect(parent.composition, n.composition)
		l.unproved = l.unproved || !proved
		if !proved || parent.link.general && parent.composition.Counting() {
			// A general link above a count needs the count's ordinary powers, which only general links give.
			n.link = link{general: true}
		}
		n.depth, n.path = parent.depth+1, slices.Concat(parent.path, n.link.steps)
		parent.children = append(parent.children, n)
	}
	l.nodes = append(l.nodes, n)
	for _, member := range g.Members {
		if member.Group == nil {
			n.variables = append(n.variables, len(l.home))
			l.home = append(l.home, n)
		} else if err := l.add(member.Group, n); err != nil {
			return err
		}
	}
	if parent != nil {
		parent.reach = max(parent.reach, n.reach+len(n.link.steps))
	}
	return nil
}

// top reports whether the group is independent of all variables outside it.
func (n *node) top() bool { return n.parent == nil || n.parent.composition.Independent() }

// caveat is what a result says of a nest that is not proved to be a copula.
func (l *law) caveat() string {
	if l.unproved {
		return "the nesting condition is checked numerically, not proved"
	}
	return ""
}

func (l *law) Dim() int { return len(l.home) }

func (l *law) Margin(i, j int) block.Pair {
	a, b := l.home[i], l.home[j]
	for a != b {
		if a.depth > b.depth {
			a = a.parent
		} else {
			b = b.parent
		}
	}
	return a.pair
}

func (l *law) CDF(context.Context) (block.CDF, error) {
	return archimedean.CDF(l.nodes[0].generator, l.nodes[0].logArgument), nil
}

// logArgument is the logarithm of the sum of φ over the group's members.
func (n *node) logArgument(u []vec.Unit) vec.V {
	space := u[0].Space()
	space.Poll()
	outer := space.Mark()
	terms := space.List(len(n.variables) + len(n.children))[:0]
	for _, j := range n.variables {
		mark := space.Mark()
		terms = append(terms, n.generator.LogPhi(u[j]).Keep(mark))
	}
	for _, child := range n.children {
		terms = append(terms, across(n.generator, child.generator, child.logArgument(u)))
	}
	return logSum(terms).Keep(outer)
}
