package risk

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A book of loans gives its rows as masks of defaults, and the work on them is a step for each loan that has some. A loss adds its
// weights in the order of the loans, and so has the bits that columns of 0 and 1 would give. The sums of a loan over any set
// of rows follow from the count of its defaults there, and a row that is kept is one bit for each loan.

func isBook(src table.Source, weights []float64) bool {
	sample := block.RowsOf(src)
	return sample != nil && sample.Defaults != nil && !slices.ContainsFunc(weights, func(w float64) bool { return math.Abs(w) >= largest })
}

// byLoan reports whether the parts are the loans of a book.
func (p *Plan) byLoan() bool { return p.Book && len(p.Groups) == 0 }

// words is the length of the bits of a kept row.
func (p *Plan) words() int {
	if p.byLoan() {
		return (len(p.Weights) + 63) / 64
	}
	return 0
}

// loanCounts is what a worker has seen of each loan in a chunk.
type loanCounts struct {
	masks   []vec.Mask
	all     []int64
	windows []windowCounts
}

type windowCounts struct {
	above, inside []int64
	kept          []uint64
}

func (c *loanCounts) reset(p *Plan) {
	if c.masks == nil {
		c.masks = make([]vec.Mask, len(p.Weights))
	}
	if !p.byLoan() {
		return
	}
	if c.windows == nil {
		c.windows = make([]windowCounts, len(p.Windows))
	}
	cleared := func(counts []int64) []int64 {
		return append(counts[:0], make([]int64, len(p.Weights)*max(1, p.Replicates))...)
	}
	c.all = cleared(c.all)
	for k, old := range c.windows {
		c.windows[k] = windowCounts{cleared(old.above), cleared(old.inside), old.kept[:0]}
	}
}

// readDefaults sets the losses of the chunk, and either the centred sums of its groups or the counts of its loans.
func (w *worker) readDefaults(ctx context.Context, p *Plan, sample *block.Rows) error {
	w.loans.reset(p)
	return block.Run(ctx, func(space *vec.Space) error {
		masks := w.loans.masks
		for from := 0; from < len(w.losses); from += vec.Block {
			mark := space.Mark()
			if err := sample.Defaults(space, w.chunk.From+int64(from), masks); err != nil {
				return err
			}
			losses := space.Const(min(len(w.losses)-from, vec.Block), 0)
			if p.sumDefaults(losses, w.chunk.Columns, from, masks); p.byLoan() {
				w.loans.count(p, losses)
			}
			copy(w.losses[from:], losses.Slice())
			space.Release(mark)
		}
		return nil
	})
}

// sumDefaults adds up the losses of a block, and sets the rows of each group's column that start at from.
func (p *Plan) sumDefaults(losses vec.V, groups [][]float64, from int, masks []vec.Mask) {
	if losses.AddEachWhere(masks, p.Weights); len(groups) == 0 {
		return
	}
	sums := losses.Space().List(len(groups))
	for g := range sums {
		sums[g] = losses.Const(-p.Centre[g])
	}
	for j, weight := range p.Weights {
		sums[p.Groups[j]].AddWhere(&masks[j], weight)
	}
	for g, sum := range sums {
		copy(groups[g][from:], sum.Slice())
	}
}

// count adds the block in c.masks, which has these losses.
func (c *loanCounts) count(p *Plan, losses vec.V) {
	c.tally(c.all, losses.IsNaN().Not())
	for k, window := range p.Windows {
		counts, above := &c.windows[k], losses.Above(window.High)
		inside := losses.Below(window.Low).Or(above).Not()
		c.tally(counts.above, above)
		c.tally(counts.inside, inside)
		counts.kept = c.appendRows(counts.kept, inside, p.words())
	}
}

// tally counts the defaults in some lanes, by loan and then by replicate.
func (c *loanCounts) tally(counts []int64, lanes vec.Mask) {
	switch replicates := len(counts) / len(c.masks); {
	case !lanes.Any():
	case replicates == 1:
		for j := range c.masks {
			counts[j] += int64(c.masks[j].CountIn(&lanes))
		}
	default:
		for j := range c.masks {
			for lane := range lanes.And(c.masks[j]).Lanes() {
				counts[j*replicates+lane%replicates]++
			}
		}
	}
}

// appendRows adds the bits of each row in some lanes.
func (c *loanCounts) appendRows(rows []uint64, lanes vec.Mask, words int) []uint64 {
	first, chosen := len(rows), slices.Collect(lanes.Lanes())
	rows = append(rows, make([]uint64, words*len(chosen))...)
	for i := range words {
		masks := c.masks[64*i : min(64*i+64, len(c.masks))]
		for k, lane := range chosen {
			var word uint64
			for j := range masks {
				word |= masks[j].Bit(lane) << (j & 63)
			}
			rows[first+k*words+i] = word
		}
	}
	return rows
}

func (c *loanCounts) report(part *Partial) {
	part.All.addDefaults(c.all)
	for k, counts := range c.windows {
		part.Windows[k].Above.addDefaults(counts.above)
		part.Windows[k].Inside.addDefaults(counts.inside)
	}
}

// kept has the bits of the rows inside a window.
func (c *loanCounts) kept(window int) []uint64 {
	if c.windows == nil {
		return nil
	}
	return c.windows[window].kept
}

func (t *Tally) addDefaults(counts []int64) {
	if len(t.Defaults) == 0 {
		t.Defaults = slices.Clone(counts)
		return
	}
	for i, count := range counts {
		t.Defaults[i] += count
	}
}

// loanSums gives the sums and the squares of each weighted loan, or nothing if the parts are no loans.
func (p *Plan) loanSums(t Tally) (s sums) {
	if !p.byLoan() {
		return s
	}
	replicates := max(1, p.Replicates)
	s.sums, s.squares = make([]float64, len(p.Weights)*replicates), make([]float64, len(p.Weights))
	for i, count := range t.Defaults {
		j := i / replicates
		s.sums[i] = float64(count) * p.Weights[j]
		s.squares[j] = math.FMA(s.sums[i], p.Weights[j], s.squares[j])
	}
	return s
}

// addDefaults adds the loans of a kept row to a replicate.
func (s sums) addDefaults(p *Plan, replicate int64, row []uint64) {
	for i, word := range row {
		for ; word != 0; word &= word - 1 {
			j := 64*i + bits.TrailingZeros64(word)
			s.column(j)[replicate] += p.Weights[j]
			s.squares[j] = math.FMA(p.Weights[j], p.Weights[j], s.squares[j])
		}
	}
}

// loanExtremes gives what a judge needs of each loan, which takes two values at most: the larger, and the negative of the smaller.
func (p *Plan) loanExtremes(all Tally) (upper, lower [][]float64) {
	if !p.byLoan() {
		return nil, nil
	}
	replicates, rows := max(1, p.Replicates), all.count()
	for j, weight := range p.Weights {
		defaults, other := Tally{Counts: all.Defaults[j*replicates:][:replicates]}, 0.0
		if n := defaults.count(); n == 0 {
			weight = 0
		} else if n == rows {
			other = weight
		}
		upper, lower = append(upper, []float64{max(weight, other)}), append(lower, []float64{-min(weight, other)})
	}
	return upper, lower
}
