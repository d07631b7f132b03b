package copula

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/base/memory"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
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
	// Given makes the rows follow the model's law given these conditions. That is exact for Archimedean copulas and
	// nests, for values in any model whose Rosenblatt transform can start with them, and for ranges that are not rare.
	// All else is by Markov chains: see Sample.Warning.
	Given []Condition
	// Quasi makes the rows from scrambled low-discrepancy points. Each has the model's law, but they are not independent.
	Quasi bool
}

// A Sample is rows of a model that are made on demand. They are a function of the model, the options and the
// row number, so any range of them can be made alone, and a shorter sample is the start of a longer one.
// The exceptions are the methods that need the whole sample at once, which NewSample runs to the end.
type Sample struct {
	rowsSeal
	names      []string
	rows       int64
	seed       uint64
	sampler    block.Sampler
	defaults   drawDefaults // set for a book of loans
	whole      [][]float64
	margins    []block.Margin // nil for a copula
	held       []*Condition   // by variable, or nil
	replicates int
	floor      float64 // see condition.Sampler
	warning    string
}

// rowsSeal hides the name of the embedded field.
type rowsSeal = block.RowsSeal

// maxRows keeps row numbers exact as float64.
const maxRows = 1 << 53

// NewSample prepares n rows of a model.
func NewSample(ctx context.Context, m Model, n int64, options Options) (*Sample, error) {
	if n < 0 || n > maxRows {
		return nil, fmt.Errorf("a sample cannot have %d rows; ask for 0 to 2^53", n)
	}
	if err := block.CheckModel(m); err != nil {
		return nil, err
	}
	s := &Sample{names: m.Variables(), rows: n, seed: options.Seed}
	var err error
	if s.margins, err = marginsOf(m); err != nil {
		return nil, err
	}
	s.sampler, err = prepare(m, func(law block.Law) (block.Sampler, error) {
		if pd := defaultProbabilities(m); pd != nil {
			return s.chooseForBook(ctx, law, options, pd)
		}
		return s.choose(ctx, law, options)
	})
	if err != nil {
		return nil, err
	}
	s.rowsSeal = block.SealRows(&block.Rows{Model: m, Draw: s.draw, Values: s.valuesAt, Margins: s.margins, Defaults: s.defaults})
	if s.sampler.Whole != nil {
		if n > table.MaxCells/int64(len(s.names)) {
			return nil, fmt.Errorf("the method %q needs the whole sample at once, and %d rows do not fit in memory; "+
				"ask for fewer, or use another method", s.sampler.Method, n)
		}
		if err := memory.Check(3 * 8 * float64(n) * float64(len(s.names))); err != nil { // the rows, and room to sort them
			return nil, err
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

// Names lists the columns, which are the model's variables.
func (s *Sample) Names() []string { return slices.Clone(s.names) }

// Len is the number of rows.
func (s *Sample) Len() int64 { return s.rows }

// Method names the algorithm.
func (s *Sample) Method() string { return s.sampler.Method }

// Approximation is empty if the method is exact, and otherwise says in what it is not.
func (s *Sample) Approximation() string { return s.sampler.Approximation }

// Warning is empty unless the rows come from Markov chains that an independent estimate contradicts, or cannot confirm.
func (s *Sample) Warning() string { return s.warning }

// Replicates is 0 for independent rows. For quasi-random ones it is the number of independent scramblings, and row i
// belongs to scrambling i mod Replicates.
func (s *Sample) Replicates() int { return s.replicates }

// EffectiveRows estimates how many independent rows would give means as precise. It is Len unless the rows come from
// Markov chains.
func (s *Sample) EffectiveRows() float64 {
	return float64(s.rows) / math.FMA(float64(s.rows), s.floor, 1)
}

// Streams reports whether a range of rows can be made alone. If not, the method needs the whole sample at once, and
// NewSample has made it.
func (s *Sample) Streams() bool { return s.sampler.Whole == nil }

// Table makes all the rows.
func (s *Sample) Table(ctx context.Context) (*Table, error) {
	if s == nil || s.names == nil {
		return nil, errNoSample
	}
	return table.Collect(ctx, s)
}

var errNoSample = errors.New("the sample is nil or a zero value; make one with NewSample")

// Fill writes len(dst[0]) rows, starting at row from, into one slice a column. It uses one thread, and is safe
// for concurrent use.
func (s *Sample) Fill(ctx context.Context, from int64, dst [][]float64) error {
	if s == nil || s.names == nil {
		return errNoSample
	}
	if len(dst) != len(s.names) || from < 0 || from > s.rows-int64(len(dst[0])) {
		return fmt.Errorf("the rows or columns asked for lie outside a sample of %d by %d", s.rows, len(s.names))
	}
	if slices.ContainsFunc(dst, func(column []float64) bool { return len(column) != len(dst[0]) }) {
		return errors.New("the columns to fill differ in length; give each the same number of rows")
	}
	var defaults []vec.Mask
	if s.defaults != nil {
		defaults = make([]vec.Mask, len(dst))
	}
	return block.Run(ctx, func(space *vec.Space) (err error) {
		for done := 0; done < len(dst[0]) && err == nil; {
			space.Poll()
			row := from + int64(done)
			skip := int(row % vec.Block)
			err = s.eachValues(space, row-int64(skip), defaults, func(j int, x vec.V) { copy(dst[j][done:], x.Slice()[skip:]) })
			done += vec.Block - skip
		}
		return err
	})
}

// eachValues gives use each variable of the block that starts at a row, as the user sees it. A book needs room for its defaults.
func (s *Sample) eachValues(space *vec.Space, row int64, defaults []vec.Mask, use func(j int, x vec.V)) error {
	if s.defaults == nil {
		return s.eachUnit(space, s.sampler, row, func(j int, u vec.Unit) error {
			x, err := s.valuesAt(j, row, u)
			use(j, x)
			return err
		})
	}
	err := s.defaults(space, row, defaults)
	for j, lanes := range defaults {
		mark := space.Mark()
		use(j, lanes.Indicator(space))
		space.Release(mark)
	}
	return err
}

// eachUnit gives use each variable of that block on the copula's scale, up to the first error. It holds only one at a
// time if the sampler allows.
func (s *Sample) eachUnit(space *vec.Space, sampler block.Sampler, row int64, use func(j int, u vec.Unit) error) (err error) {
	defer space.Release(space.Mark())
	if sampler.Scores != nil {
		u := space.Unit()
		sampler.Scores(s.stream(space, row), func(j int, scale vec.Scale, x vec.V) {
			if err == nil {
				u.SetScore(scale, x)
				err = use(j, u)
			}
		})
		return err
	}
	for j, u := range s.draw(space, row) {
		mark := space.Mark()
		if err := use(j, u); err != nil {
			return err
		}
		space.Release(mark)
	}
	return nil
}

func (s *Sample) stream(space *vec.Space, row int64) *vec.Stream {
	return space.Stream(s.seed, uint64(row/vec.Block))
}

// draw makes the block that starts at a row, on the copula's scale.
func (s *Sample) draw(space *vec.Space, row int64) []vec.Unit {
	if s.whole == nil {
		out := space.Units(len(s.names))
		s.sampler.Draw(s.stream(space, row), out)
		return out
	}
	out := space.UnitList(len(s.names))
	for j, column := range s.whole {
		out[j] = space.UnitFrom(column[row:min(row+vec.Block, s.rows)])
	}
	return out
}

func (s *Sample) valuesAt(j int, row int64, u vec.Unit) (vec.V, error) {
	x, err := s.values(j, u)
	if err != nil {
		err = fmt.Errorf("sampling %q failed near row %d: %w", s.names[j], row+1, err)
	}
	return x, err
}

// values gives a variable's block as the user sees it.
func (s *Sample) values(j int, u vec.Unit) (x vec.V, err error) {
	var held *Condition
	if s.held != nil {
		held = s.held[j]
	}
	switch {
	case held != nil && held.Min == held.Max:
		return u.Space().Const(u.Len(), held.Min), nil
	case s.margins != nil:
		if x = s.margins[j].Quantile(u); !x.AllFinite() && !u.P().IsNaN().Any() {
			return x, errors.New("its margin gave a value that is not finite; the tail is too heavy for floating point")
		}
	default:
		if x = u.P(); x.Between(0, 1).All() && held == nil {
			return x, nil
		}
		// A draw within 6e-17 of 1 is rounded down, not to the nearest number, and so stays inside.
		x = x.AtLeast(math.SmallestNonzeroFloat64).AtMost(1 - 0x1p-53)
	}
	if x.IsNaN().Any() {
		return x, fmt.Errorf("the parameters are too extreme for the method %q", s.Method())
	}
	if held != nil { // against rounding
		x = x.AtLeast(held.Min).AtMost(held.Max)
	}
	return x, nil
}

// simulate draws the sample behind a quantity that has no formula: the wanted rows, or fewer of a wide model.
// Its seed is fixed, so that the quantity is a function of the model alone.
func simulate(ctx context.Context, m Model, wanted int) (columns [][]float64, rows int, err error) {
	const seed, cells = 0x5EED, 20_000_000
	rows = max(2_000, min(wanted, cells/len(m.Variables())))
	sample, err := Draw(ctx, bare(m), rows, Options{Seed: seed})
	if err != nil {
		return nil, 0, err
	}
	_, columns = table.Numeric(sample)
	return columns, rows, nil
}
