// Package column describes row-wise formulas of samples, and evaluates them a block of rows at a time.
//
// A Node is one column: of an input, or an operation on other nodes. Making one computes nothing. Compile turns some
// nodes into a table.Source, which computes each shared part once, leaves out whatever the nodes do not use, and gives
// the bits that the operations' scalar forms give. A comparison is a column of 1 and 0.
package column

import (
	"context"

	"github.com/sklar-lang/sklar/internal/data/table"
)

// An Input has the rows that a formula starts from. It is asked for them at each Compile, so it may by then serve them
// from memory.
type Input interface{ Rows() table.Source }

// A Site is the place in a script that asked for an operation. Its methods are called from many goroutines.
type Site interface {
	// Suspect says that arithmetic made NaN out of numbers there, or that a comparison met NaN.
	Suspect()
	// Wrap places an error there.
	Wrap(err error) error
}

// An Evaluation gives a number for each row of some columns, as a density does.
type Evaluation func(ctx context.Context, columns [][]float64) ([]float64, error)

type kind uint8

const (
	constant kind = iota
	leaf          // a column of an input
	picked        // a column of the rows that a Filter keeps
	operation
	choice
	fold
	evaluation
	complete // its argument, which must have no NaN
	exceeds  // a leaf above a number, which Compile makes of a comparison
)

// A Node describes a column, and never changes.
type Node struct {
	kind   kind
	args   []*Node
	rows   Rows
	depth  int
	costly bool
	site   Site

	number   float64
	input    Input
	column   int
	op       *Op
	names    []string // of the columns of a fold
	evaluate Evaluation
}

// Rows says which rows a column has: so many of its inputs, or those that a filter keeps.
type Rows struct {
	n      int64
	filter *Filter
}

// Rows are the node's. Only nodes with the Same rows can be combined.
func (n *Node) Rows() Rows { return n.rows }

// Depth counts the operations on the longest way from the node to an input.
func (n *Node) Depth() int { return n.depth }

// IsCostly reports whether any step of the node is an Evaluation, or goes one number at a time.
func (n *Node) IsCostly() bool { return n.costly }

// IsTest reports whether the node is sure to be 1 or 0.
func (n *Node) IsTest() bool {
	return n.kind == operation && n.op.Test != nil || n.kind == picked && n.args[0].IsTest()
}

// Constant is x in every row, and goes with any rows.
func Constant(x float64) *Node { return &Node{number: x} }

// IsConstant reports whether the node is one that Constant gave.
func (n *Node) IsConstant() bool { return n.kind == constant && n.depth == 0 }

// In gives a constant some rows, so that it can be a column by itself.
func (n *Node) In(rows Rows) *Node { return &Node{number: n.number, rows: rows, depth: 1} }

// Of is column j of an input of so many rows.
func Of(input Input, j int, rows int64) *Node {
	return &Node{kind: leaf, input: input, column: j, rows: Rows{n: rows}}
}

// Stored is a column that is in memory.
func Stored(x []float64) *Node {
	t, _ := table.New([]string{""}, [][]float64{x}) // one column cannot clash with another
	return Of(&stored{table.AsSource(t)}, 0, int64(len(x)))
}

type stored struct{ table.Source }

func (s *stored) Rows() table.Source { return s.Source }

// Apply is op(x, y) in each row.
func Apply(op *Op, site Site, x, y *Node) *Node {
	return over(&Node{kind: operation, op: op, site: site}, x, y)
}

// Choose is yes in the rows where a test holds, and no in the others.
func Choose(test, yes, no *Node) *Node { return over(&Node{kind: choice}, test, yes, no) }

// Fold combines named columns from left to right. A NaN in one of them is an error.
func Fold(op *Op, site Site, names []string, columns []*Node) *Node {
	return over(&Node{kind: fold, op: op, site: site, names: names}, columns...)
}

// Evaluate is what f gives for the columns, a block of rows at a time.
func Evaluate(f Evaluation, site Site, columns ...*Node) *Node {
	return over(&Node{kind: evaluation, evaluate: f, site: site}, columns...)
}

// over gives a node its arguments, of which at least one is no constant.
func over(n *Node, args ...*Node) *Node {
	n.args, n.costly = args, n.kind == evaluation || n.op != nil && n.op.isScalar(args)
	for _, arg := range args {
		n.costly = n.costly || arg.costly
		if !arg.IsConstant() {
			n.rows, n.depth = arg.rows, max(n.depth, arg.depth+1)
		}
	}
	return n
}

// Same reports whether two columns are sure to have the same rows. Those of equal filters do, as in
// x.a[x.c > 5] + x.b[x.c > 5].
func (r Rows) Same(other Rows) bool {
	if r.filter == other.filter || r.filter == nil || other.filter == nil {
		return r == other
	}
	if !r.filter.test.rows.Same(other.filter.test.rows) {
		return false
	}
	p := newProgram()
	return p.add(r.filter.test) == p.add(other.filter.test)
}

// Len gives the number of rows, unless they have yet to be counted.
func (r Rows) Len() (n int64, known bool) {
	if r.filter == nil {
		return r.n, true
	}
	if r.filter.starts.Load() == nil {
		return 0, false
	}
	return r.filter.len(), true
}

// Counter is the column that is cheapest to Count filtered rows by.
func (r Rows) Counter() *Node { return r.filter.Pick(r.filter.test) }
