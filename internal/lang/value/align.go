package value

import (
	"cmp"
	"slices"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/stream/column"
)

// Aligned is values that have the same rows, as the parts of a new formula.
type Aligned struct {
	// Nodes has the columns of each value. A single number is a constant.
	Nodes   [][]*column.Node
	samples []*Sample
	costly  []*Formula
}

// AsFormula gives a Formula, or that of all the columns of a sample that is too large to be simply held.
func AsFormula(v Value) (f *Formula, ok bool) {
	if s, isSample := v.(*Sample); isSample && s.isLazy() {
		return s.formula(), true
	}
	f, ok = v.(*Formula)
	return f, ok
}

// Align takes formulas, samples, numeric tables, columns, masks, lists of numbers and single numbers. It is not ok for
// other values, nor unless they are sure to have the same rows: the caller then forces them and takes its usual way.
func Align(values ...Value) (a Aligned, ok bool) {
	var rows *column.Rows
	for _, v := range values {
		if f, lazy := AsFormula(v); lazy {
			v = f.settled()
		}
		nodes := storedNodes(v)
		if f, lazy := v.(*Formula); lazy {
			nodes = f.nodes
			a.samples, a.costly = withNew(a.samples, f.samples), withNew(a.costly, f.costlyParts())
		}
		if nodes == nil {
			return a, false
		}
		a.Nodes = append(a.Nodes, nodes)
		if _, single := scalar(v); single {
			continue
		}
		own := nodes[0].Rows()
		if rows = cmp.Or(rows, &own); !rows.Same(own) {
			return a, false
		}
	}
	return a, rows != nil
}

func withNew[T comparable](list, items []T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

// storedNodes gives nil for a value that is not all numbers in memory.
func storedNodes(v Value) (nodes []*column.Node) {
	if x, single := scalar(v); single {
		return []*column.Node{column.Constant(x)}
	}
	if t, ok := v.(Table); ok {
		for _, col := range table.Cols(t.Table) {
			if col.IsText() {
				return nil
			}
			nodes = append(nodes, column.Stored(col.Numbers))
		}
		return nodes
	}
	if _, _, many := Sequence(v); many {
		if x, err := AsNumbers(v); err == nil {
			return []*column.Node{column.Stored(x)}
		}
	}
	return nil
}

// Lazy reports whether any of the values is not in memory.
func (a Aligned) Lazy() bool { return a.samples != nil }

// Column is the formula of a node that is made of a's.
func (a Aligned) Column(name string, node *column.Node) *Formula {
	return &Formula{kind: columnKind, names: []string{name}, nodes: []*column.Node{node}, samples: a.samples, costly: a.costly}
}

// Table is the formula of nodes that are made of a's. The names must differ.
func (a Aligned) Table(names []string, nodes []*column.Node) *Formula {
	rows := slices.IndexFunc(a.Nodes, func(own []*column.Node) bool { return !own[0].IsConstant() })
	nodes = slices.Clone(nodes)
	for j, n := range nodes {
		if n.IsConstant() {
			nodes[j] = n.In(a.Nodes[rows][0].Rows())
		}
	}
	return &Formula{kind: tableKind, names: names, nodes: nodes, samples: a.samples, costly: a.costly}
}

// A site is where a script asked for part of a formula. Its warning waits in the scope for the evaluator.
type site struct {
	syntax.Span
	warning string
	scope   *Scope
}

func (s site) Suspect() { s.scope.postpone(Warning{s.Span, s.warning}) }

// Site is the call as the place of a formula's errors, and of a warning should it be suspect.
func (c *Call) Site(warning string) column.Site { return site{c.at, warning, c.Scope()} }
