package risk

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// The rows of a unit are summed in floating point, in lanes, and the units exactly.
const unitRows, lanes = vec.Run, 16

// largest keeps the squares of a unit finite.
const largest = 1e150

// Scan does the pass over the runs of 4096 rows that start from row from and before row to. So it reads up to 4095
// rows beyond to, and ranges that cut 0 to Rows in any way take each row once. It uses all threads.
func (p *Plan) Scan(ctx context.Context, src table.Source, from, to int64, progress func(pass int, done, total int64)) (*Partial, error) {
	if src.Len() != p.Total || len(src.Names()) != len(p.Weights) || from < 0 || from > to {
		return nil, fmt.Errorf("the plan is for %d rows of %d columns, which these are not", p.Total, len(p.Weights))
	}
	edge := func(row int64) int64 { return min(p.Rows, (min(row, p.Rows)+unitRows-1)/unitRows*unitRows) }
	if from, to = edge(from), edge(to); p.Weighting != nil {
		return p.scanWeighted(ctx, src, from, to, progress)
	}
	part := &Partial{Windows: make([]WindowPartial, len(p.Windows)), Extremes: p.newExtremes()}
	replicates, columns := max(1, p.Replicates), p.dense()+1
	part.All.grow(replicates, columns)
	for k, window := range p.Windows {
		s := &part.Windows[k]
		s.Above.grow(replicates, columns)
		s.Inside.grow(replicates, columns)
		s.Losses = rank.Histogram{Window: window.Window, Room: p.Room, BinCount: binCount, Linear: true}
	}
	err := p.each(ctx, src, from, to, func(w *worker) error { return w.look(ctx, p) }, func(w *worker) error {
		if w.report(part); progress != nil {
			progress(p.Pass, w.chunk.From-from+int64(len(w.losses)), to-from)
		}
		return nil
	})
	return part, err
}

// weigh sets the losses, and puts the centred parts in place of the first columns.
func (p *Plan) weigh(ctx context.Context, names []string, chunk table.Chunk, losses []float64) error {
	grouped := len(p.Groups) > 0
	return block.Run(ctx, func(space *vec.Space) error {
		var groups []vec.V
		for from := 0; from < len(losses); from += vec.Block {
			outer := space.Mark()
			loss := space.Const(min(vec.Block, len(losses)-from), 0)
			if groups = groups[:0]; grouped {
				for _, centre := range p.Centre[:p.loss()] {
					groups = append(groups, loss.Const(-centre))
				}
			}
			for j, column := range chunk.Columns {
				mark := space.Mark()
				x, centre := space.View(column[from:][:loss.Len()]), 0.0
				if !grouped {
					centre = p.Centre[j]
				}
				weighted := x.Affine(p.Weights[j], -centre)
				if fine := weighted.Abs().Below(largest); !fine.All() {
					lane := slices.IndexFunc(weighted.Slice(), func(y float64) bool { return !(math.Abs(y) < largest) })
					return fmt.Errorf("row %d has %s = %v; risk needs every value, and weighted ones below %g in size",
						chunk.From+int64(from+lane)+1, names[j], x.Slice()[lane], largest)
				}
				if loss.Accumulate(p.Weights[j], x); grouped {
					groups[p.Groups[j]].Accumulate(p.Weights[j], x)
				} else {
					copy(column[from:], weighted.Slice())
				}
				space.Release(mark)
			}
			for g, sum := range groups {
				copy(chunk.Columns[g][from:], sum.Slice())
			}
			copy(losses[from:], loss.Slice())
			space.Release(outer)
		}
		return nil
	})
}

// A worker holds what it has seen of a chunk, until its turn to report.
type worker struct {
	chunk           table.Chunk
	loans           loanCounts
	binned          binned
	losses, centred []float64
	columns         [][]float64
	above, inside   []int
	// sums has, for each unit, those of all its rows, and then those above and inside each window.
	sums    []float64
	windows []windowRows
	// extremes has the values above the floors that the partial had at the worker's last turn.
	extremes []Extremes
}

// windowRows counts the rows of a chunk below a window, and has those inside as a WindowPartial keeps them.
type windowRows struct {
	below  int
	losses []uint64
	rows   []float64
}

func (w *worker) look(ctx context.Context, p *Plan) error {
	n, chunk := len(w.losses), w.chunk
	parts, centre := chunk.Columns[:p.dense()], p.Centre[p.loss()]
	for i, loss := range w.losses {
		w.centred[i] = loss - centre
	}
	w.columns, w.sums = append(append(w.columns[:0], parts...), w.centred), w.sums[:0]
	if p.Distribution {
		w.binned.count(p, w.losses)
	}
	if w.windows == nil {
		w.windows, w.extremes = make([]windowRows, len(p.Windows)), p.newExtremes()
	}
	for j, column := range w.columns {
		w.extremes[j].sift(column)
	}
	for k, old := range w.windows {
		w.windows[k] = windowRows{0, old.losses[:0], old.rows[:0]}
	}
	replicates := max(1, p.Replicates)
	for from := 0; from < n; from += p.unit() {
		to := min(n, from+p.unit())
		w.sumAll(from, to, replicates)
		for k, window := range p.Windows {
			w.above, w.inside = w.above[:0], w.inside[:0]
			for i, loss := range w.losses[from:to] {
				if loss < window.Low {
					continue
				}
				if loss > window.High {
					w.above = append(w.above, from+i)
				} else {
					w.inside = append(w.inside, from+i)
				}
			}
			w.sum(w.above, replicates)
			w.sum(w.inside, replicates)
			found := &w.windows[k]
			found.below += to - from - len(w.above) - len(w.inside)
			for _, i := range w.inside {
				found.losses, found.rows = append(found.losses, rank.Key(w.losses[i])), append(found.rows, float64(chunk.From+int64(i)))
				for _, column := range parts {
					found.rows = append(found.rows, column[i])
				}
			}
		}
	}
	return ctx.Err()
}

// fold appends the sums of the lanes of each replicate.
func (w *worker) fold(sums *[lanes]float64, replicates int) {
	for lane := replicates; lane < lanes; lane++ {
		sums[lane%replicates] += sums[lane]
	}
	w.sums = append(w.sums, sums[:replicates]...)
}

func (w *worker) sumAll(from, to, replicates int) {
	var counts [lanes]float64
	for lane := range counts {
		counts[lane] = float64((to - from + lanes - 1 - lane) / lanes)
	}
	w.fold(&counts, replicates)
	r := vec.TakeReducer()
	defer r.Return()
	for _, column := range w.columns {
		var sums, squares [lanes]float64
		if to-from == vec.Run {
			ys, squared := r.Deviations(column[from:to], 0)
			for i, y := range ys {
				sums[uint(i)%lanes] += y
				squares[uint(i)%lanes] += squared[i]
			}
		} else {
			for i, y := range column[from:to] {
				sums[uint(i)%lanes] += y
				squares[uint(i)%lanes] += float64(y * y)
			}
		}
		w.fold(&sums, replicates)
		w.fold(&squares, 1)
	}
}

func (w *worker) sum(rows []int, replicates int) {
	var counts [lanes]float64
	for _, i := range rows {
		counts[uint(i)%lanes]++
	}
	w.fold(&counts, replicates)
	for _, column := range w.columns {
		var sums, squares [lanes]float64
		for _, i := range rows {
			sums[uint(i)%lanes] += column[i]
			squares[uint(i)%lanes] += float64(column[i] * column[i])
		}
		w.fold(&sums, replicates)
		w.fold(&squares, 1)
	}
}

// take adds one set of a worker's sums, and returns the rest.
func (t *Tally) take(sums []float64) []float64 {
	replicates := len(t.Counts)
	for g := range replicates {
		t.Counts[g] += int64(sums[g])
	}
	sums = sums[replicates:]
	for j := range t.Squares {
		for g := range replicates {
			t.Sums[j*replicates+g].add(sums[g])
		}
		t.Squares[j].add(sums[replicates])
		sums = sums[replicates+1:]
	}
	return sums
}

func (w *worker) report(part *Partial) {
	for sums := w.sums; len(sums) > 0; {
		sums = part.All.take(sums)
		for k := range part.Windows {
			sums = part.Windows[k].Inside.take(part.Windows[k].Above.take(sums))
		}
	}
	w.loans.report(part)
	part.addBins(w.binned.bins, w.binned.first, w.binned.last)
	for j := range w.extremes {
		mine, all := &w.extremes[j], &part.Extremes[j]
		all.merge(*mine)
		mine.Upper.Floor, mine.Lower.Floor = all.Upper.Floor, all.Lower.Floor
	}
	for k, found := range w.windows {
		part.Windows[k].Losses.Add(int64(found.below), found.losses)
		part.Windows[k].keep(found.rows, w.loans.kept(k))
	}
}
