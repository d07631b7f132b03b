// Package aggregate has what is known of a sum of risks without one copula for them all: its rows under a tree of copulas,
// and the bounds on its value at risk under any.
//
// In an aggregation tree each node joins the sums of its branches by a copula, and given its sum a branch is independent of
// all outside it. To sample a node, draw n rows of each branch and n of the copula, and give the row with the k-th least u of a
// branch that branch's row with the k-th least sum. The rows tend to the tree's law as n grows. A leaf needs no reordering:
// it is its margin's quantile at u.
package aggregate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/base/memory"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A Tree is a node with all that lies below it. It never changes.
type Tree struct {
	// Joint is the copula over the names of the branches, with the margins of the leaves, and uniform ones for the others.
	Joint *copula.Joint
	// Trees has nil for each branch that is a leaf.
	Trees []*Tree
	// Leaves and Margins are those of the whole tree, from left to right.
	Leaves  []string
	Margins []margin.Margin
}

// A Branch is a Tree or, if that is nil, a Margin.
type Branch struct {
	Tree   *Tree
	Margin margin.Margin
}

// New joins a branch for each variable of a copula, in their order. Nothing may have a free parameter.
func New(m copula.Model, branches []Branch) (*Tree, error) {
	uniform, err := margin.New("uniform", margin.Number("min", 0), margin.Number("max", 1))
	if err != nil {
		return nil, err
	}
	t, margins, names := new(Tree), make([]margin.Margin, len(branches)), m.Variables()
	for j, b := range branches {
		if t.Trees = append(t.Trees, b.Tree); b.Tree != nil {
			margins[j], t.Leaves, t.Margins = uniform, append(t.Leaves, b.Tree.Leaves...), append(t.Margins, b.Tree.Margins...)
		} else {
			margins[j], t.Leaves, t.Margins = b.Margin, append(t.Leaves, names[j]), append(t.Margins, b.Margin)
		}
	}
	seen := map[string]bool{}
	for _, name := range t.Leaves {
		if seen[name] {
			return nil, fmt.Errorf("the tree has two leaves named %q; each is a column of its samples, so give each a name of its own", name)
		}
		seen[name] = true
	}
	if t.Joint, err = copula.NewJoint(m, margins...); err == nil {
		_, err = block.LawOf(t.Joint)
	}
	return t, err
}

// Of is the tree whose leaves are the variables of a joint model.
func Of(j *copula.Joint) (*Tree, error) {
	var leaves []Branch
	for _, m := range j.Margins() {
		leaves = append(leaves, Branch{Margin: m})
	}
	return New(j.Copula(), leaves)
}

// A Sample is rows of a tree, with a column for each leaf.
type Sample struct {
	table.Source
	// Exact is set if nothing was reordered, and no copula's method is approximate.
	Exact bool
	// Opposed is set if the branches of a node that reorders move against each other.
	Opposed bool
}

// Streams is false, since the rows are made all at once.
func (*Sample) Streams() bool { return false }

// Sample draws n rows.
func (t *Tree) Sample(ctx context.Context, n int, seed uint64) (*Sample, error) {
	if n > table.MaxCells/len(t.Leaves) {
		return nil, fmt.Errorf("a tree is sampled all at once, and %d rows of %d leaves do not fit in memory; ask for fewer", n, len(t.Leaves))
	}
	if err := memory.Check(8 * float64(n) * float64(2*len(t.Leaves)+6)); err != nil { // the rows, the copulas' and room to sort
		return nil, err
	}
	s := &Sample{Exact: true}
	columns, err := s.draw(ctx, t, n, seed)
	if err != nil {
		return nil, err
	}
	rows, err := table.New(t.Leaves, columns)
	if err != nil {
		return nil, err
	}
	s.Source = table.AsSource(rows)
	return s, nil
}

func (s *Sample) draw(ctx context.Context, t *Tree, n int, seed uint64) (columns [][]float64, err error) {
	own, err := copula.NewSample(ctx, t.Joint, int64(n), copula.Options{Seed: seed})
	if err != nil {
		return nil, err
	}
	drawn, err := own.Table(ctx)
	if err != nil {
		return nil, err
	}
	_, keys := table.Numeric(drawn)
	for j, branch := range t.Trees {
		if branch == nil {
			columns = append(columns, keys[j])
			continue
		}
		below, err := s.draw(ctx, branch, n, vec.ChildSeed(seed, uint64(j)))
		if err == nil && n > 1 {
			err = reorder(ctx, below, keys[j])
		}
		if err != nil {
			return nil, err
		}
		columns = append(columns, below...)
	}
	reordered := slices.ContainsFunc(t.Trees, func(branch *Tree) bool { return branch != nil })
	if s.Exact = s.Exact && !reordered && own.Approximation() == ""; reordered && !s.Opposed {
		s.Opposed, err = opposed(ctx, t.Joint.Copula())
	}
	return columns, err
}

// reorder moves whole rows, so that their sums have the ranks of the keys.
func reorder(ctx context.Context, columns [][]float64, keys []float64) error {
	sums := make([]float64, len(keys))
	for _, column := range columns {
		for i, x := range column {
			sums[i] += x
		}
	}
	orders, err := rank.SortColumns(ctx, []string{"the sum of a branch", "its copula"}, [][]float64{sums, keys})
	if err != nil {
		return err
	}
	from, to, moved := orders[0].Order(), orders[1].Order(), make([]float64, len(keys))
	for _, column := range columns {
		for k, row := range from {
			moved[to[k]] = column[row]
		}
		if copy(column, moved); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

// opposed reports whether the sum of a copula's variables varies clearly less than that of independent ones, in some fixed rows.
func opposed(ctx context.Context, m copula.Model) (bool, error) {
	const rows = 4 * vec.Block
	drawn, err := copula.Draw(ctx, m, rows, copula.Options{})
	if err != nil {
		return false, err
	}
	_, u := table.Numeric(drawn)
	squares := 0.0
	for i := range rows {
		sum := 0.0
		for _, column := range u {
			sum += column[i] - 0.5
		}
		squares = math.FMA(sum, sum, squares)
	}
	return squares/rows < 0.85*float64(len(u))/12, nil
}
