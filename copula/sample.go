package copula

import (
	"context"
	"fmt"
	"math"

	"github.com/sklar-lang/sklar/internal/block"
	"github.com/sklar-lang/sklar/internal/table"
	"github.com/sklar-lang/sklar/internal/vec"
)

// Options say how to sample. The zero value asks for the best method, with seed 0.
type Options struct {
	Seed uint64
	// Method names an algorithm. An error lists those that the model has.
	Method string
	// Epsilon and Tries tune the method "rejection" of Kendall models, and Oversample the method "resample".
	Epsilon    float64
	Tries      int
	Oversample float64
}

// A Sample is rows of a model that are made on demand. They are a function of the model, the options and the
// row number, so any range of them can be made alone, and a shorter sample is the start of a longer one.
// The exceptions are the methods that need the whole sample at once, which NewSample runs to the end.
type Sample struct {
	names   []string
	rows    int64
	seed    uint64
	sampler block.Sampler
	whole   [][]float64
}

// maxRows keeps row numbers exact as float64.
const maxRows = 1 << 53

// NewSample prepares n rows of a model.
func NewSample(ctx context.Context, m Model, n int64, options Options) (*Sample, error) {
	if n < 0 || n > maxRows {
		return nil, fmt.Errorf("a sample cannot have %d rows; ask for 0 to 2^53", n)
	}
	s := &Sample{names: m.Variables(), rows: n, seed: options.Seed}
	var err error
	s.sampler, err = prepare(m, func(law block.Law) (block.Sampler, error) {
		return law.Sampler(ctx, block.Request{
			Method: options.Method, Epsilon: options.Epsilon, Tries: options.Tries, Oversample: options.Oversample})
	})
	if err != nil {
		return nil, err
	}
	if s.sampler.Whole != nil {
		if n > table.MaxCells/int64(len(s.names)) {
			return nil, fmt.Errorf("the method %q needs the whole sample at once, and %d rows do not fit in memory; "+
				"ask for fewer, or use another method", s.sampler.Method, n)
		}
		if s.whole, err = s.sampler.Whole(ctx, s.seed, int(n)); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// Draw returns n rows of a model as a table.
func Draw(ctx context.Context, m Model, n int, options Options) (*Table, error) {
	s, err := NewSample(ctx, m, int64(n), options)
	if err != nil {
		return nil, err
	}
	return s.Table(ctx)
}

// Names lists the columns.
func (s *Sample) Names() []string { return s.names }

// Len is the number of rows.
func (s *Sample) Len() int64 { return s.rows }

// Method names the algorithm.
func (s *Sample) Method() string { return s.sampler.Method }

// Approximation is empty if the method is exact, and otherwise says in what it is not.
func (s *Sample) Approximation() string { return s.sampler.Approximation }

// Table makes all the rows.
func (s *Sample) Table(ctx context.Context) (*Table, error) { return table.Collect(ctx, s) }

// Fill writes len(dst[0]) rows, starting at row from, into one slice a column. It uses one thread, and is safe
// for concurrent use.
func (s *Sample) Fill(ctx context.Context, from int64, dst [][]float64) error {
	if len(dst) != len(s.names) || from < 0 || from > s.rows-int64(len(dst[0])) {
		return fmt.Errorf("the rows or columns asked for lie outside a sample of %d by %d", s.rows, len(s.names))
	}
	if s.whole != nil {
		for j := range dst {
			copy(dst[j], s.whole[j][from:])
		}
		return nil
	}
	return block.Run(ctx, func(space *vec.Space) error {
		for done := 0; done < len(dst[0]); {
			space.Poll()
			row := from + int64(done)
			skip := int(row % vec.Block)
			mark := space.Mark()
			out := space.Units(len(dst))
			s.sampler.Draw(space.Stream(s.seed, uint64(row/vec.Block)), out)
			for j, u := range out {
				p := u.P()
				if !p.Above(0).And(p.Below(1)).All() {
					if p.IsNaN().Any() {
						return fmt.Errorf("sampling %q failed near row %d: the parameters are too extreme for the method %q",
							s.names[j], row+1, s.Method())
					}
					// A draw within 6e-17 of 1 is rounded down, not to the nearest number, and so stays inside.
					p = p.AtLeast(math.SmallestNonzeroFloat64).AtMost(1 - 0x1p-53)
				}
				copy(dst[j][done:], p.Slice()[skip:])
			}
			space.Release(mark)
			done += vec.Block - skip
		}
		return nil
	})
}
