package value

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/stream/column"
)

// A Formula is a Column, a Mask or a Table that is computed from the rows of samples when it is needed, a block of rows
// at a time.
type Formula struct {
	kind  string
	names []string // for a column, its one name or ""
	nodes []*column.Node
	// samples are those that the nodes read.
	samples []*Sample
	// costly are the formulas that it is made of and that are worth holding, once their passes have added up.
	costly []*Formula
	passes atomic.Int64
	origin *Origin
	held   atomic.Pointer[Value]
}

// LoneName is the name, in a table, of a column that has none of its own.
const LoneName = "x"

var columnKind, maskKind, tableKind = Column{}.Kind(), Mask{}.Kind(), Table{}.Kind()

// Kind is that of the value for which it stands.
func (f *Formula) Kind() string { return f.kind }

// IsTable reports whether the formula stands for a Table.
func (f *Formula) IsTable() bool { return f.kind == tableKind }

// IsMask reports whether the formula stands for a Mask.
func (f *Formula) IsMask() bool { return f.kind == maskKind }

// IsTest reports whether the formula is sure to serve as a condition: a Mask, or a Table of comparisons.
func (f *Formula) IsTest() bool {
	return f.kind != columnKind && !slices.ContainsFunc(f.nodes, func(n *column.Node) bool { return !n.IsTest() })
}

// Names lists the columns. A single one may have the name "".
func (f *Formula) Names() []string { return f.names }

// Samples are those that the formula is made of.
func (f *Formula) Samples() []*Sample { return f.samples }

func (f *Formula) rows() column.Rows { return f.nodes[0].Rows() }

func (f *Formula) String() string {
	if held := f.held.Load(); held != nil {
		return (*held).String()
	}
	return "<" + f.kind + " computed from a sample>"
}

// Fields lists the columns of a table.
func (f *Formula) Fields() []string {
	if !f.IsTable() {
		return nil
	}
	return f.names
}

// Field implements Fielder.
func (f *Formula) Field(ctx context.Context, name string) (Value, error) {
	if held, ok := f.settled().(Table); ok {
		return held.Field(ctx, name)
	}
	return f.column(slices.Index(f.names, name)), nil
}

func (f *Formula) column(j int) *Formula {
	return &Formula{kind: columnKind, names: f.names[j : j+1], nodes: f.nodes[j : j+1], samples: f.samples, costly: f.costlyParts()}
}

// settled gives the value that Force has made, if that can take the formula's place. In a run that is split it cannot,
// as each part must know the formula.
func (f *Formula) settled() Value {
	if held := f.held.Load(); held != nil && !f.isSplit() {
		return *held
	}
	return f
}

// Compile prepares a pass over the rows. The source must be counted before it is read.
func (f *Formula) Compile(ctx context.Context) (*column.Source, error) {
	// A loop that builds on its last result would otherwise compute all the earlier ones again each time.
	const deepest = 100
	n, known := f.rows().Len()
	if known && n*int64(len(f.nodes)) <= cellsForAPass && slices.ContainsFunc(f.nodes, func(n *column.Node) bool { return n.Depth() > deepest }) {
		if _, err := f.Force(ctx); err != nil {
			return nil, err
		}
	}
	for _, part := range f.costlyParts() {
		part.countPass(ctx)
	}
	names := f.names
	if !f.IsTable() {
		names = []string{cmp.Or(names[0], LoneName)}
	}
	if held := f.settled(); held != Value(f) {
		return column.Compile(names, storedNodes(held)), nil
	}
	return f.compile(ctx, names)
}

// costlyParts has the earliest few, since a loop can make any number.
func (f *Formula) costlyParts() []*Formula {
	const most = 16
	if len(f.costly) >= most || !slices.ContainsFunc(f.nodes, (*column.Node).IsCostly) {
		return f.costly
	}
	return append(slices.Clip(f.costly), f)
}

// countPass holds the rows when a sample of their size would be held. If that fails, the pass meets the same fault.
func (f *Formula) countPass(ctx context.Context) {
	n, known := f.rows().Len()
	if before := f.passes.Add(1) - 1; known && before*cellsForAPass >= n*int64(len(f.nodes)) && !f.isSplit() {
		_, _ = f.Force(ctx)
	}
}

func (f *Formula) isSplit() bool {
	return slices.ContainsFunc(f.samples, func(s *Sample) bool { return s.Split })
}

func (f *Formula) compile(ctx context.Context, names []string) (*column.Source, error) {
	for _, s := range f.samples {
		if err := s.countPass(ctx); err != nil {
			return nil, err
		}
	}
	return column.Compile(names, f.nodes), nil
}

func quietly(_, _ int64) {}

// Force makes all the rows, once.
func (f *Formula) Force(ctx context.Context) (Value, error) {
	if held := f.held.Load(); held != nil {
		return *held, nil
	}
	src, err := f.compile(ctx, f.names)
	if err == nil {
		err = src.Count(ctx, quietly)
	}
	if err != nil {
		return nil, err
	}
	v, err := f.collect(ctx, src)
	if err == nil {
		f.held.Store(&v)
	}
	return v, err
}

func (f *Formula) collect(ctx context.Context, src table.Source) (Value, error) {
	t, err := table.Collect(ctx, src)
	if err != nil {
		return nil, err
	} else if f.IsTable() {
		return Table{t}, nil
	}
	x := table.Cols(t)[0].Numbers
	if f.IsMask() {
		return maskOf(x), nil
	}
	return Column{Name: f.names[0], Values: x}, nil
}

func maskOf(indicators []float64) Mask {
	mask := make(Mask, len(indicators))
	for i, x := range indicators {
		mask[i] = x != 0
	}
	return mask
}

// Len is the number of rows, which takes a pass if a filter picks them.
func (f *Formula) Len(ctx context.Context) (int64, error) {
	if _, known := f.rows().Len(); !known {
		if err := column.Compile([]string{""}, []*column.Node{f.rows().Counter()}).Count(ctx, quietly); err != nil {
			return 0, err
		}
	}
	n, _ := f.rows().Len()
	return n, nil
}

// Head makes at most the first so many rows.
func (f *Formula) Head(ctx context.Context, rows int64) (Value, error) {
	n, err := f.Len(ctx)
	if err != nil {
		return nil, err
	}
	return f.collect(ctx, table.Range(column.Compile(f.names, f.nodes), 0, min(rows, n)))
}

// Text makes only the rows that it shows.
func (f *Formula) Text(ctx context.Context) (string, error) {
	n, err := f.Len(ctx)
	if err != nil {
		return "", err
	}
	shown := n
	if n > wholeRows {
		shown = headRows
	}
	head, err := f.Head(ctx, shown)
	if t, ok := head.(Table); ok {
		return tableText(t.Table, n), nil
	} else if err != nil {
		return "", err
	}
	_, item, _ := Sequence(head)
	return items("[", "]", int(n), wholeRows, func(i int) string { return item(i).String() }), nil
}

func (f *Formula) describe() string {
	if n, known := f.rows().Len(); known && f.kind == columnKind {
		return fmt.Sprint("a column of ", table.Count(int(n), "number"))
	}
	return "a " + f.kind
}

// index gives nil unless i picks columns of a table by their names, or rows by a condition.
func (f *Formula) index(i Value) (Value, error) {
	if names, err := AsStrings(i); err == nil && len(names) > 0 && f.IsTable() {
		return f.choose(names)
	}
	if i.Kind() != maskKind {
		return nil, nil
	}
	rows, ok := Align(f, i)
	if !ok || !rows.Lazy() {
		return nil, nil
	}
	filter := column.NewFilter(rows.Nodes[1][0])
	kept := slices.Clone(rows.Nodes[0])
	for j, n := range kept {
		kept[j] = filter.Pick(n)
	}
	return &Formula{kind: f.kind, names: f.names, nodes: kept, samples: rows.samples}, nil
}

func (f *Formula) choose(names []string) (Value, error) {
	empty, _ := table.New(f.names, make([][]float64, len(f.names))) // for its errors
	if _, err := empty.Select(names...); err != nil {
		return nil, err
	}
	places := make(map[string]int, len(f.names))
	for j, name := range f.names {
		places[name] = j
	}
	nodes := make([]*column.Node, len(names))
	for k, name := range names {
		nodes[k] = f.nodes[places[name]]
	}
	return &Formula{kind: tableKind, names: names, nodes: nodes, samples: f.samples}, nil
}
