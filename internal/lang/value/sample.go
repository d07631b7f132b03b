package value

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"github.com/sklar-lang/sklar/internal/stream/column"

	"github.com/sklar-lang/sklar/internal/data/table"
)

// Sample is a table whose rows are made when they are needed, so that it can be written or summarised at any size.
type Sample struct {
	Source table.Source
	Model  Value  // what it was drawn from
	Method string // the algorithm that makes the rows
	Exact  bool   // whether that algorithm has exactly the model's law
	Seed   uint64
	// Effective is how many independent rows would give means as precise, or 0 for as many as there are.
	Effective float64
	// Origin, if not nil, is the call that draws the same rows in another process.
	Origin *Origin
	// Split says that the run has shards or a cluster, which share the rows of its formulas whatever their number.
	Split bool

	mu      sync.Mutex
	held    *table.Table
	passes  int64
	whole   *Formula
	columns map[string]*Formula
}

// Kind implements Value.
func (*Sample) Kind() string { return "sample" }

func (s *Sample) String() string {
	accuracy := "approximate"
	if s.Exact {
		accuracy = "exact"
	}
	if effective := s.effective(); effective < float64(s.Source.Len()) {
		accuracy += fmt.Sprintf(", effective size %.0f", effective)
	}
	return fmt.Sprintf("sample of %s, %s (method %s, %s)",
		countRows(s.Source.Len()), table.Count(len(s.Source.Names()), "variable"), s.Method, accuracy)
}

func (s *Sample) effective() float64 { return cmp.Or(s.Effective, float64(s.Source.Len())) }

// Table makes all the rows, once, and fails if they are more than memory is allowed to hold.
func (s *Sample) Table(ctx context.Context) (*table.Table, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var err error
	if s.held == nil {
		s.held, err = table.Collect(ctx, s.Source)
	}
	return s.held, err
}

// Rows serves the rows from memory if Table has made them, and otherwise on demand.
func (s *Sample) Rows() table.Source {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.held != nil {
		return table.AsSource(s.held)
	}
	return s.Source
}

// Fields lists the columns. The fields method, exact, seed and ess are there too, unless a column hides them.
func (s *Sample) Fields() []string { return s.Source.Names() }

// Field implements Fielder. A column of a large sample is the same Formula each time, so it is forced at most once.
func (s *Sample) Field(ctx context.Context, name string) (Value, error) {
	if !s.isLazy() {
		t, err := s.Table(ctx)
		if err != nil {
			return nil, err
		}
		return Table{t}.Field(ctx, name)
	}
	s.formula()
	return s.columns[name], nil
}

const (
	// A sample of at most smallCells numbers is simply held, and its formulas are computed at once.
	smallCells = 1 << 20
	// A larger one is held after a pass for each cellsForAPass numbers that it has, so that a loop over its columns
	// does not draw it again and again, and a few figures take no memory.
	cellsForAPass = 10_000_000
)

func (s *Sample) cells() float64 { return float64(s.Source.Len()) * float64(len(s.Source.Names())) }

// isLazy holds the rows of the approximate methods sooner, as they are slow.
func (s *Sample) isLazy() bool {
	cells := s.cells()
	return s.Split || cells > cellsForAPass || cells > smallCells && s.Exact
}

// formula stands for all the columns.
func (s *Sample) formula() *Formula {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.whole == nil {
		s.whole, s.columns = &Formula{kind: tableKind, names: s.Source.Names(), samples: []*Sample{s}}, map[string]*Formula{}
		s.whole.nodes = make([]*column.Node, len(s.whole.names))
		for j, name := range s.whole.names {
			s.whole.nodes[j] = column.Of(s, j, s.Source.Len())
			s.columns[name] = &Formula{kind: columnKind, names: s.whole.names[j : j+1], nodes: s.whole.nodes[j : j+1], samples: s.whole.samples}
		}
	}
	return s.whole
}

// countPass is called before a formula reads the sample. One that there is no room to hold is drawn again.
func (s *Sample) countPass(ctx context.Context) error {
	s.mu.Lock()
	due := s.held == nil && !s.Split && float64(s.passes)*cellsForAPass >= s.cells()
	s.passes++
	s.mu.Unlock()
	if due {
		_, _ = s.Table(ctx)
	}
	return ctx.Err()
}

func (s *Sample) attributes() Record {
	return Record{[]string{"method", "exact", "seed", "ess"}, []Value{String(s.Method), Bool(s.Exact), Number(s.Seed), Number(s.effective())}}
}

// Plain implements Plainer.
func (s *Sample) Plain(ctx context.Context) (Value, error) { return force(ctx, s) }

// Text makes only the rows that it shows.
func (s *Sample) Text(ctx context.Context) (string, error) {
	shown := s.Source.Len()
	if shown > 2*headRows {
		shown = headRows
	}
	head, err := table.Collect(ctx, table.Range(s.Rows(), 0, shown))
	if err != nil {
		return "", err
	}
	return s.String() + "\n" + tableText(head, s.Source.Len()), nil
}

// force is Force that also turns a sample into its table.
func force(ctx context.Context, v Value) (Value, error) {
	s, lazy := v.(*Sample)
	if !lazy {
		return Force(ctx, v)
	}
	t, err := s.Table(ctx)
	if err != nil {
		return nil, err
	}
	return Table{t}, nil
}
