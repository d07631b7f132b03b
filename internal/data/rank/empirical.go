package rank

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/data/table"
)

// The empirical distribution function of n rows X is Fₙ(p) = #{i : Xᵢⱼ ≤ pⱼ for every j}/n, the share of the rows
// below p. On pseudo-observations it is the empirical copula.

// TailTauMatrix gives Kendall's tau-b of each pair of columns over the rows in which both values pass the test.
// A pair with too few different rows there is NaN, and unknown counts those.
func TailTauMatrix(ctx context.Context, names []string, columns [][]float64, inTail func(float64) bool) (m *table.Matrix, unknown int, err error) {
	m = table.NewMatrix(names)
	for i := range columns {
		var rows []int
		for row, x := range columns[i] {
			if inTail(x) {
				rows = append(rows, row)
			}
		}
		for j := range i {
			if err := ctx.Err(); err != nil {
				return nil, 0, err
			}
			var x, y []float64
			for _, row := range rows {
				if inTail(columns[j][row]) {
					x, y = append(x, columns[i][row]), append(y, columns[j][row])
				}
			}
			tau, err := Tau(x, y)
			if err != nil {
				tau, unknown = math.NaN(), unknown+1
			}
			m.SetPair(i, j, tau)
		}
	}
	return m, unknown, nil
}

// SharesBelow is the share of the rows of columns that are nowhere above each of the points, given by column too. It
// takes the rows some hundreds at a time, as a set of bits for each point that each column narrows.
func SharesBelow(ctx context.Context, columns, points [][]float64) ([]float64, error) {
	return (*Weights)(nil).SharesBelow(ctx, columns, points)
}

// SharesBelow is the function of that name, for weighted rows.
func (w *Weights) SharesBelow(ctx context.Context, columns, points [][]float64) ([]float64, error) {
	const mostPoints = 1 << 14 // in one task, to bound the memory of their sets
	shares := make([]float64, len(points[0]))
	return shares, parallel.For(ctx, (len(shares)+mostPoints-1)/mostPoints, func(_, task int) error {
		from, to := task*mostPoints, min((task+1)*mostPoints, len(shares))
		some := make([][]float64, len(points))
		for j := range points {
			some[j] = points[j][from:to]
		}
		return sharesBelow(ctx, shares[from:to], columns, some, w.Values())
	})
}

func sharesBelow(ctx context.Context, shares []float64, columns, points [][]float64, weights []float64) (err error) {
	const setSize = 1024
	type set [setSize / 64]uint64
	orders := make([]*Sorted, len(points))
	for j := range points {
		if orders[j], err = Sort(points[j]); err != nil {
			return err
		}
	}
	rows, sets := len(columns[0]), make([]set, len(shares))
	for from := 0; from < rows; from += setSize {
		for j, p := range points {
			values := columns[j][from:min(from+setSize, rows)]
			sorted, err := Sort(values)
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			var passed set
			rising := sorted.order
			for _, i := range orders[j].order {
				for ; len(rising) > 0 && values[rising[0]] <= p[i]; rising = rising[1:] {
					passed[rising[0]/64] |= 1 << (rising[0] % 64)
				}
				if j == 0 {
					sets[i] = passed
					continue
				}
				for w := range passed {
					sets[i][w] &= passed[w]
				}
			}
		}
		for i := range sets {
			shares[i] += weightOf(sets[i][:], weights, from)
		}
	}
	total := float64(rows)
	if weights != nil {
		total = floats.Sum(weights)
	}
	for i := range shares {
		shares[i] /= total
	}
	return nil
}

// weightOf is that of a set of the rows from one on.
func weightOf(set []uint64, weights []float64, from int) (sum float64) {
	count := 0
	for k, word := range set {
		if weights == nil {
			count += bits.OnesCount64(word)
			continue
		}
		for ; word != 0; word &= word - 1 {
			sum += weights[from+64*k+bits.TrailingZeros64(word)]
		}
	}
	return sum + float64(count)
}

// SharesBelowGrid is SharesBelow at every point whose coordinates are in the increasing grid, with the first
// coordinate changing fastest. It counts the rows into cells and sums along each axis, so its time is that of one
// pass over the rows and a few over the grid.
func (w *Weights) SharesBelowGrid(ctx context.Context, columns [][]float64, grid []float64) ([]float64, error) {
	return w.sharesBelowGrid(ctx, nil, columns, grid)
}

// GridDistance is the mean squared difference between SharesBelowGrid and as many reference values.
func GridDistance(ctx context.Context, columns [][]float64, grid, reference []float64) (float64, error) {
	buffer := grids.Get().(*[]float64)
	defer grids.Put(buffer)
	shares, err := (*Weights)(nil).sharesBelowGrid(ctx, *buffer, columns, grid)
	if err != nil {
		return 0, err
	}
	*buffer = shares
	floats.Sub(shares, reference)
	return floats.Dot(shares, shares) / float64(len(shares)), nil
}

// grids spares a simulation study the making of a large grid for each sample.
var grids = sync.Pool{New: func() any { return new([]float64) }}

func (w *Weights) sharesBelowGrid(ctx context.Context, buffer []float64, columns [][]float64, grid []float64) ([]float64, error) {
	strides := []int{1}
	for j := range columns {
		strides = append(strides, strides[j]*len(grid))
	}
	counts := resize(buffer, strides[len(columns)])
	clear(counts)
rows:
	for row := range columns[0] {
		if row%(1<<16) == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		cell := 0
		for j, column := range columns {
			index, _ := slices.BinarySearch(grid, column[row])
			if index == len(grid) {
				continue rows
			}
			cell += index * strides[j]
		}
		counts[cell] += w.At(row)
	}
	for j := range columns {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for slab := range slices.Chunk(counts, strides[j+1]) {
			accumulate(slab, strides[j])
		}
	}
	rows := float64(len(columns[0]))
	if w != nil {
		rows = floats.Sum(w.Of)
	}
	for i := range counts {
		counts[i] /= rows
	}
	return counts, nil
}

// accumulate adds to each run of stride values the run before it.
func accumulate(x []float64, stride int) {
	if stride == 1 {
		floats.CumSum(x, x)
		return
	}
	for ; len(x) > stride; x = x[stride:] {
		floats.Add(x[stride:2*stride], x[:stride])
	}
}
