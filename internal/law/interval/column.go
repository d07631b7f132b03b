// Package interval is the likelihood of a copula for observations that are points or intervals of probability. A tie, a
// count, a zero, a censored value and a missing cell are all intervals.
//
// A row is a box, which has no width in the variables S that are points. Its term is the logarithm of the mean density
// over the box: the derivative of C in the points, differenced over the intervals, and divided by their widths,
//
//	log( Δ ∂_S C / Π (highⱼ − lowⱼ) )
//
// That is the log density for a row of points, and 0 under independence. The margins' own terms, the logarithms of
// their densities and of those widths, complete the log-likelihood of a joint model.
//
// As block formulas do, functions without an error result give up by parallel.Abort.
package interval

import (
	"context"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

var infinity = math.Inf(1)

// A Column holds probabilities as log(p/(1 − p)), which keeps both tails. So 0 is −∞ and 1 is +∞.
type Column struct {
	// At has each point, and the middle of each interval.
	At []float64
	// Low and High are equal for a point, and nil if every row is one.
	Low, High []float64
}

// Between makes a column of the bounds. One whose Low is not below its High, as rounding can leave it, is a point.
func Between(low, high []float64) Column {
	c, found := Column{make([]float64, len(low)), low, high}, false
	for i := range low {
		if found = found || low[i] < high[i]; !(low[i] < high[i]) {
			low[i] = high[i]
		}
	}
	if !found {
		return Column{At: high}
	}
	c.At = evaluate(context.Background(), [][]float64{low, high}, func(u []vec.Unit) vec.V {
		return span{u[0], u[1]}.at(constant(u[0], 0)).Logit()
	})
	for i := range low {
		if low[i] == high[i] {
			c.At[i] = high[i]
		}
	}
	return c
}

// Logits gives those of probabilities.
func Logits(p []float64) []float64 {
	return apply(p, func(x vec.V) vec.V { return x.Space().UnitFrom(x.Slice()).Logit() })
}

func apply(x []float64, f func(vec.V) vec.V) []float64 {
	space := vec.Take()
	defer space.Return()
	return vec.Apply(space, x, f)
}

// OfMargin gives what a margin makes of a column: an interval for an atom, a censored value or a missing one.
func OfMargin(ctx context.Context, law block.Margin, o rank.Observed) Column {
	n := len(o.Values)
	left, right := make([]float64, n), make([]float64, n)
	eachBlock(ctx, n, 4*n, func(space *vec.Space, from, to int) {
		x, u := space.From(o.Values[from:to]), space.Unit()
		x = x.Where(x.IsNaN(), 0)
		law.CDF(u, x)
		copy(right[from:], u.Logit().Slice())
		if law.HasAtoms() {
			law.Below(u, x)
		}
		copy(left[from:], u.Logit().Slice())
	})
	for i, x := range o.Values {
		switch cut := o.Cut(i); {
		case math.IsNaN(x):
			left[i], right[i] = -infinity, infinity
		case cut == rank.Above:
			left[i], right[i] = right[i], infinity
		case cut == rank.AtLeast:
			right[i] = infinity
		case cut == rank.AtMost:
			left[i] = -infinity
		case cut == rank.Below:
			left[i], right[i] = -infinity, left[i]
		}
	}
	return Between(left, right)
}

// MarginTerms gives the log-likelihood of each row of a column under a margin, without its weight.
func MarginTerms(ctx context.Context, law block.Margin, o rank.Observed) []float64 {
	terms := make([]float64, len(o.Values))
	eachBlock(ctx, len(terms), len(terms), func(space *vec.Space, from, to int) {
		x := space.From(o.Values[from:to])
		missing := x.IsNaN()
		copy(terms[from:], law.LogPDF(x.Where(missing, 0)).Where(missing, 0).Slice())
	})
	var censored []int
	for i, cut := range o.Cuts {
		if cut != rank.Exact {
			censored = append(censored, i)
		}
	}
	for k, logWidth := range OfMargin(ctx, law, o.Rows(censored)).LogWidths(ctx) {
		terms[censored[k]] = logWidth
	}
	return terms
}

// Bounds gives Low and High, also for a column of points.
func (c Column) Bounds() (low, high []float64) {
	if c.Low == nil {
		return c.At, c.At
	}
	return c.Low, c.High
}

// IsInterval reports whether a row is no point.
func (c Column) IsInterval(row int) bool { return c.Low != nil && c.Low[row] < c.High[row] }

// Rows gives some of the rows.
func (c Column) Rows(rows []int) Column {
	if c.Low == nil {
		return Column{At: table.Gather(c.At, rows)}
	}
	return Column{table.Gather(c.At, rows), table.Gather(c.Low, rows), table.Gather(c.High, rows)}
}

// Equal reports whether two columns are the same in every row.
func (c Column) Equal(other Column) bool {
	return slices.Equal(c.At, other.At) && slices.Equal(c.Low, other.Low) && slices.Equal(c.High, other.High)
}

// LogWidths is −∞ for a point.
func (c Column) LogWidths(ctx context.Context) []float64 {
	low, high := c.Bounds()
	return evaluate(ctx, [][]float64{low, high}, func(u []vec.Unit) vec.V { return span{u[0], u[1]}.logWidth() })
}

// Any reports whether some column has an interval.
func Any(columns []Column) bool {
	return slices.ContainsFunc(columns, func(c Column) bool { return c.Low != nil })
}

// Widest is the most intervals that one row has.
func Widest(columns []Column) (most int) {
	for i := range columns[0].At {
		count := 0
		for _, c := range columns {
			if c.IsInterval(i) {
				count++
			}
		}
		most = max(most, count)
	}
	return most
}

// RowsOf gives some rows of each column.
func RowsOf(columns []Column, rows []int) []Column {
	some := make([]Column, len(columns))
	for j, c := range columns {
		some[j] = c.Rows(rows)
	}
	return some
}

func check(err error) {
	if err != nil {
		parallel.Abort(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

// eachBlock calls f on the blocks of so many rows, in parallel if the cells of work repay that.
func eachBlock(ctx context.Context, rows, cells int, f func(space *vec.Space, from, to int)) {
	const cellsPerTask = 12_000
	tasks := min(block.Count(rows), 1+cells/cellsPerTask)
	check(block.For(ctx, tasks, func(space *vec.Space, task int) error {
		for from := task * vec.Block; from < rows; from += tasks * vec.Block {
			space.Poll()
			mark := space.Mark()
			f(space, from, min(from+vec.Block, rows))
			space.Release(mark)
		}
		return nil
	}))
}

// evaluate applies a block formula to columns of logits.
func evaluate(ctx context.Context, logits [][]float64, f func(u []vec.Unit) vec.V) []float64 {
	values := make([]float64, len(logits[0]))
	eachBlock(ctx, len(values), len(values)*len(logits), func(space *vec.Space, from, to int) {
		u := space.Units(len(logits))
		for j := range u {
			mark := space.Mark()
			u[j].SetLogit(space.From(logits[j][from:to]))
			space.Release(mark)
		}
		copy(values[from:], f(u).Slice())
	})
	return values
}
