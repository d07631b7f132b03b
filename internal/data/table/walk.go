package table

import (
	"context"

	"github.com/sklar-lang/sklar/internal/base/parallel"
)

// A Chunk is a run of a Source's rows.
type Chunk struct {
	From    int64 // the first row
	Columns [][]float64
}

// Rows is the number of rows in the chunk.
func (c Chunk) Rows() int { return len(c.Columns[0]) }

// Walk goes through src in chunks whose bounds do not depend on the number of threads. It calls work on
// several chunks at once, and then use on one chunk at a time, in the order of the rows. Both get the state that
// goes with the chunk. States start as zero values and, like the chunk's memory, are reused for
// later chunks. Either function may be nil.
func Walk[State any](ctx context.Context, src Source, work, use func(Chunk, *State) error) error {
	type worker struct {
		chunk Chunk
		state State
	}
	grid, width := gridOf(src), len(src.Names())
	if width == 0 {
		return nil
	}
	fill := func(i int, w *worker) error {
		from, to := grid.bounds(i)
		if w.chunk.Columns == nil {
			w.chunk.Columns = make([][]float64, width)
			for j := range width {
				w.chunk.Columns[j] = make([]float64, min(grid.size, grid.rows))
			}
		}
		w.chunk.From = from
		for j, column := range w.chunk.Columns {
			w.chunk.Columns[j] = column[:to-from]
		}
		if err := src.Fill(ctx, from, w.chunk.Columns); err != nil || work == nil {
			return err
		}
		return work(w.chunk, &w.state)
	}
	if use == nil {
		workers := make([]worker, parallel.Workers(grid.count()))
		return parallel.For(ctx, grid.count(), func(w, i int) error { return fill(i, &workers[w]) })
	}
	return parallel.Ordered(ctx, grid.count(), fill, func(_ int, w *worker) error { return use(w.chunk, &w.state) })
}

// A grid cuts rows into chunks. The first is shorter by skip, so that the chunks of a view start where the
// underlying Source is efficient.
type grid struct{ rows, size, skip int64 }

func gridOf(src Source) grid {
	const efficient, narrow = 4096, 8
	g := grid{rows: src.Len(), size: int64(efficient * max(1, narrow/max(1, len(src.Names()))))}
	if v, ok := src.(*view); ok && g.rows > 0 {
		g.skip = v.start % g.size
	}
	return g
}

func (g grid) count() int { return int((g.skip + g.rows + g.size - 1) / g.size) }

func (g grid) bounds(i int) (from, to int64) {
	from = int64(i)*g.size - g.skip
	return max(0, from), min(g.rows, from+g.size)
}
