package risk

import (
	"context"
	"errors"
	"slices"

	"github.com/sklar-lang/sklar/internal/base/memory"
	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// held counts the columns that a worker holds.
func (p *Plan) held() int {
	if p.Book {
		return p.dense()
	}
	return len(p.Weights)
}

// dense counts the parts that are columns of numbers. The loans of a book are not, but its groups are.
func (p *Plan) dense() int {
	if p.byLoan() {
		return 0
	}
	return p.loss()
}

// unit is the number of rows that are summed in floating point. It is one block where more would take much memory.
func (p *Plan) unit() int {
	const wide = 256
	if p.held() > wide {
		return vec.Block
	}
	return unitRows
}

// each reads the rows from from to to − 1 in chunks of whole units. It calls work on several chunks at once, and then use on
// one at a time, in the order of the rows.
func (p *Plan) each(ctx context.Context, src table.Source, from, to int64, work, use func(w *worker) error) error {
	const narrow = 8
	size, names, sample := int64(p.unit()*max(1, narrow/len(p.Weights))), src.Names(), block.RowsOf(src)
	if p.Book && (sample == nil || sample.Defaults == nil) {
		return errors.New("the plan is for the defaults of a book of loans, which these rows are not")
	}
	chunks := int((to - from + size - 1) / size)
	if err := memory.Check(8 * float64(min(size, to-from)) * float64(p.held()*parallel.Workers(chunks))); err != nil {
		return err
	}
	return parallel.Ordered(ctx, chunks, func(i int, w *worker) (err error) {
		first := from + int64(i)*size
		if w.resize(p.held(), first, int(min(size, to-first))); p.Book {
			err = w.readDefaults(ctx, p, sample)
		} else if err = src.Fill(ctx, first, w.chunk.Columns); err == nil {
			err = p.weigh(ctx, names, w.chunk, w.losses)
		}
		if err != nil {
			return err
		}
		return work(w)
	}, func(_ int, w *worker) error { return use(w) })
}

func (w *worker) resize(columns int, from int64, n int) {
	if w.chunk.From = from; w.chunk.Columns == nil {
		w.chunk.Columns = make([][]float64, columns)
	}
	for j, column := range w.chunk.Columns {
		w.chunk.Columns[j] = slices.Grow(column[:0], n)[:n]
	}
	w.losses, w.centred = slices.Grow(w.losses[:0], n)[:n], slices.Grow(w.centred[:0], n)[:n]
}

// pilot gives the losses of the first rows, and sets the centres to the medians of the first few.
func (p *Plan) pilot(ctx context.Context, src table.Source, rows int64) (losses []float64, err error) {
	centre := make([]float64, len(p.Centre))
	median := func(column []float64) float64 {
		few := slices.Sorted(slices.Values(column[:min(len(column), 255)]))
		return few[len(few)/2]
	}
	err = p.each(ctx, src, 0, rows, func(w *worker) error {
		if w.chunk.From == 0 {
			for j, column := range w.chunk.Columns[:p.dense()] {
				centre[j] = median(column)
			}
			centre[p.loss()] = median(w.losses)
		}
		return nil
	}, func(w *worker) error {
		losses = append(losses, w.losses...)
		return nil
	})
	p.Centre = centre
	return losses, err
}
