package column

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A Source is the table.Source of some nodes.
type Source struct {
	names []string
	rows  int64
	steps []*step
	slots int
	// inputs are those of the program, and samples has the same as blocks of probabilities where they are samples.
	inputs  []table.Source
	samples []*block.Rows
	// picks has the filtered columns, or is nil.
	picks *filtered
	// By step:
	thresholds []*vec.Threshold
	suspect    []atomic.Bool
}

// Compile prepares nodes that have the same rows. If a filter picks those, Count must run before the source is read.
func Compile(names []string, nodes []*Node) *Source {
	p := newProgram()
	for j, n := range nodes {
		s := p.add(n)
		s.outputs = append(s.outputs, j)
	}
	rows := over(new(Node), nodes...).rows
	src := &Source{names: names, rows: rows.n, steps: p.steps, slots: p.assignSlots(),
		thresholds: make([]*vec.Threshold, len(p.steps)), suspect: make([]atomic.Bool, len(p.steps))}
	if rows.filter != nil {
		src.picks = newFiltered(rows.filter, p.picks)
	}
	for _, input := range p.inputs {
		rows := input.Rows()
		src.inputs, src.samples = append(src.inputs, rows), append(src.samples, block.RowsOf(rows))
	}
	for _, s := range p.steps {
		if s.kind == exceeds && src.samples[s.input] != nil && src.samples[s.input].Defaults == nil {
			src.thresholds[s.index] = src.samples[s.input].Threshold(s.column, math.Float64frombits(s.number))
		}
	}
	return src
}

// Names implements table.Source.
func (src *Source) Names() []string { return src.names }

// Len implements table.Source.
func (src *Source) Len() int64 {
	if src.picks != nil {
		return src.picks.len()
	}
	return src.rows
}

// Fill implements table.Source. It works on whole blocks, so that an Evaluation sees a row in the same company each time.
func (src *Source) Fill(ctx context.Context, from int64, dst [][]float64) error {
	return src.fill(ctx, from, dst, src.steps)
}

func (src *Source) fill(ctx context.Context, from int64, dst [][]float64, steps []*step) error {
	to := from + int64(len(dst[0]))
	if from == to {
		return nil
	}
	first, last := from-from%vec.Block, min(src.Len(), (to+vec.Block-1)/vec.Block*vec.Block)
	e := &evaluator{Source: src, slots: make([]value, src.slots), units: make([][]vec.Unit, len(src.inputs)), first: first}
	if err := e.read(ctx, last); err != nil {
		return err
	}
	return block.Run(ctx, func(space *vec.Space) error {
		for e.row = first; e.row < to; e.row += vec.Block {
			mark := space.Mark()
			if err := e.begin(space, int(min(vec.Block, last-e.row))); err != nil {
				return err
			}
			for _, s := range steps {
				if err := e.run(s); err != nil {
					return err
				}
				for _, j := range s.outputs {
					copy(dst[j][max(0, e.row-from):], e.slots[s.slot].Slice()[max(0, from-e.row):])
				}
			}
			space.Release(mark)
		}
		return nil
	})
}

// An evaluator is the state of one Fill.
type evaluator struct {
	*Source
	space *vec.Space
	// The block at hand has so many lanes, and starts at row.
	row   int64
	lanes int
	slots []value
	units [][]vec.Unit
	// defaults stands for the units of an input that is a book of loans.
	defaults [][]vec.Mask
	// columns and picked have the rows from first on, of the inputs that are no samples and of the filter.
	first   int64
	columns [][][]float64
	picked  [][]float64
}

func (e *evaluator) read(ctx context.Context, last int64) (err error) {
	e.columns, e.defaults = make([][][]float64, len(e.inputs)), make([][]vec.Mask, len(e.inputs))
	for i, input := range e.inputs {
		if e.samples[i] == nil && err == nil {
			e.columns[i], err = table.Read(ctx, input, e.first, last)
		} else if e.samples[i] != nil && e.samples[i].Defaults != nil {
			e.defaults[i] = make([]vec.Mask, len(e.samples[i].Margins))
		}
	}
	if e.picks != nil && err == nil {
		e.picked, err = e.picks.read(ctx, e.first, last)
	}
	return err
}

func (e *evaluator) begin(space *vec.Space, lanes int) error {
	e.space, e.lanes = space, lanes
	for i, sample := range e.samples {
		if e.defaults[i] != nil {
			if err := sample.Defaults(space, e.row, e.defaults[i]); err != nil {
				return err
			}
		} else if sample != nil {
			e.units[i] = sample.Draw(space, e.row)
		}
	}
	for k := range e.slots {
		e.slots[k].V = space.New(lanes)
	}
	return nil
}

// run puts the block of a step in its slot.
func (e *evaluator) run(s *step) error {
	e.space.Poll()
	mark := e.space.Mark()
	z, err := e.compute(s)
	if err != nil && len(s.sites) > 0 {
		return s.sites[0].Wrap(err)
	} else if err == nil && !z.IsZero() {
		e.slots[s.slot].Take(z.V, mark)
		e.slots[s.slot].hasNaN, e.slots[s.slot].finite = z.hasNaN, z.finite
	}
	e.space.Release(mark)
	return err
}

func (e *evaluator) compute(s *step) (value, error) {
	operand := func(i int) value { return e.slots[s.operands[i].slot] }
	switch s.kind {
	case constant:
		x := math.Float64frombits(s.number)
		return value{e.space.Const(e.lanes, x), math.IsNaN(x), math.Abs(x) <= math.MaxFloat64}, nil
	case leaf:
		return e.leaf(s)
	case exceeds:
		return e.exceeds(s)
	case picked:
		return e.load(e.picked[s.column][e.row-e.first:]), nil
	case operation:
		z, suspect := s.op.block(operand(0), operand(1))
		if suspect {
			e.doubt(s)
		}
		return z, nil
	case choice:
		z := operand(0).Above(0).Choose(operand(1).V, operand(2).V)
		return value{V: z, hasNaN: (operand(1).hasNaN || operand(2).hasNaN) && z.IsNaN().Any()}, nil
	case complete:
		if !operand(0).hasNaN {
			return value{}, nil
		}
		return value{}, table.MissingError(s.name, e.row+int64(slices.IndexFunc(operand(0).Slice(), math.IsNaN)))
	}
	return e.evaluate(s)
}

func (e *evaluator) load(x []float64) value {
	v := e.space.From(x[:e.lanes])
	finite := v.AllFinite()
	return value{v, !finite && v.IsNaN().Any(), finite}
}

func (e *evaluator) leaf(s *step) (value, error) {
	sample := e.samples[s.input]
	if sample == nil {
		return e.load(e.columns[s.input][s.column][e.row-e.first:]), nil
	}
	var x vec.V
	var err error
	if defaults := e.defaults[s.input]; defaults != nil {
		x = defaults[s.column].Indicator(e.space)
	} else {
		x, err = sample.Values(s.column, e.row, e.units[s.input][s.column])
	}
	if err == nil && x.Len() != e.lanes {
		x = e.space.From(x.Slice()[:e.lanes])
	}
	return value{V: x, finite: true}, err
}

func (e *evaluator) exceeds(s *step) (value, error) {
	if t := e.thresholds[s.index]; t != nil && e.lanes == vec.Block {
		if above, sure := e.units[s.input][s.column].Exceeds(t); sure && s.inverse {
			return value{V: above.Not().Indicator(e.space), finite: true}, nil
		} else if sure {
			return value{V: above.Indicator(e.space), finite: true}, nil
		}
	}
	x, err := e.leaf(s)
	if err != nil {
		return x, err
	}
	if x.hasNaN {
		e.doubt(s)
	}
	if s.inverse {
		return value{V: x.NotAbove(math.Float64frombits(s.number)).Indicator(e.space), finite: true}, nil
	}
	return value{V: x.Above(math.Float64frombits(s.number)).Indicator(e.space), finite: true}, nil
}

func (e *evaluator) evaluate(s *step) (value, error) {
	columns := make([][]float64, len(s.operands))
	for j, operand := range s.operands {
		columns[j] = e.slots[operand.slot].Slice()
	}
	x, err := s.node.evaluate(e.space.Context, columns)
	switch {
	case err == nil:
		return e.load(x), nil
	case e.row > 0 && e.space.Context.Err() == nil:
		err = fmt.Errorf("after the first %d rows, %w", e.row, err)
	}
	return value{}, err
}

// doubt tells the sites of a step, once, that it is suspect.
func (src *Source) doubt(s *step) {
	if !src.suspect[s.index].Load() && !src.suspect[s.index].Swap(true) {
		for _, site := range s.sites {
			site.Suspect()
		}
	}
}

// levels lists the source and those that its filters read, one within another.
func (src *Source) levels() []*Source {
	if src.picks == nil {
		return []*Source{src}
	}
	return append(src.picks.whole.levels(), src)
}

// Suspects numbers the steps that have been suspect so far, for Doubt in another process that has the same formula.
func (src *Source) Suspects() (numbers []int) {
	before := 0
	for _, level := range src.levels() {
		for i := range level.suspect {
			if level.suspect[i].Load() {
				numbers = append(numbers, before+i)
			}
		}
		before += len(level.steps)
	}
	return numbers
}

// Doubt tells the sites of the steps that Suspects has numbered.
func (src *Source) Doubt(numbers []int) {
	before := 0
	for _, level := range src.levels() {
		for _, number := range numbers {
			if i := number - before; i >= 0 && i < len(level.steps) {
				level.doubt(level.steps[i])
			}
		}
		before += len(level.steps)
	}
}
