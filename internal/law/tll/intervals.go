// A value that is known only to lie in an interval is drawn there from the estimate so far, and the estimate is made
// again. This is a stochastic EM algorithm, whose last rounds are averaged. Its random numbers are always the same.

package tll

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// latent is rows with a value for each interval.
type latent struct {
	space   *vec.Space
	columns []interval.Column
	values  [2][]float64
	sweeps  int
}

func fitIntervals(space *vec.Space, columns [2]interval.Column, weights weighted, bandwidth float64, start block.Pair) (mean Estimate, err error) {
	const rounds, averaged = 5, 3
	rows, weights := repeated(weights)
	l := &latent{space: space, columns: interval.RowsOf(columns[:], rows)}
	l.values = [2][]float64{slices.Clone(l.columns[0].At), slices.Clone(l.columns[1].At)}
	for range 3 { // two intervals in one row take a few turns to forget their middles
		l.draw(start)
	}
	density := make([]float64, fittedSize*fittedSize)
	for round := range rounds {
		l.draw(start)
		e, err := fitPoints(space, l.values, weights, bandwidth)
		if err != nil {
			return e, err
		}
		if start = e.Grid; round >= rounds-averaged {
			floats.AddScaled(density, 1.0/averaged, e.Grid.density)
			mean.Bandwidth, mean.Correlation, mean.Parameters = e.Bandwidth, e.Correlation, mean.Parameters+e.Parameters/averaged
		}
	}
	mean.Grid, mean.Parameters = newGrid(density, fittedSize), min(mean.Parameters, freedom(columns))
	return mean, nil
}

// repeated lists a row that stands for several so many times, as far as there is room, for each needs its own draw.
func repeated(w weighted) (rows []int, each weighted) {
	const room = 200_000
	share := min(room/floats.Sum(w.of), 1)
	for row, weight := range w.of {
		count := 1.0
		if w.whole {
			count = math.Ceil(weight * share)
		}
		for range int(count) {
			rows, each.of = append(rows, row), append(each.of, weight/count)
		}
	}
	return rows, each
}

// draw gives each interval a new value, from its law under p given the value of the other variable.
func (l *latent) draw(p block.Pair) {
	for side, p := range []block.Pair{p.Swap(), p} {
		l.sweeps++
		for from, c := 0, l.columns[side]; from < len(c.Low); from += vec.Block {
			l.space.Poll()
			mark, to := l.space.Mark(), min(from+vec.Block, len(c.Low))
			low, high := l.space.From(c.Low[from:to]), l.space.From(c.High[from:to])
			w := l.space.Stream(uint64(l.sweeps), uint64(from)).Unit(to - from)
			drawn := quantileWithin(p, unitAt(l.space.From(l.values[1-side][from:to])), unitAt(low), unitAt(high), w)
			copy(l.values[side][from:], drawn.Logit().Max(low).Min(high).Slice())
			l.space.Release(mark)
		}
	}
}

func unitAt(logit vec.V) vec.Unit {
	const end = 400 // stands for 0 or 1
	u := logit.Space().Unit()
	u.SetLogit(logit.AtLeast(-end).AtMost(end))
	return u
}

// quantileWithin is that at w of the second variable, given the first and that it lies between two bounds.
func quantileWithin(p block.Pair, given, low, high, w vec.Unit) vec.Unit {
	u := w.Space().Units(4)
	p.H(u[0], given, low)
	p.H(u[1], given, high)
	between := func(low, high vec.V) vec.V { return low.MulAdd(w.Q(), high.Mul(w.P())).AtLeast(nearest) }
	u[2].SetPQ(between(u[0].P(), u[1].P()), between(u[0].Q(), u[1].Q()))
	p.HInv(u[3], given, u[2])
	return u[3]
}

// freedom is that of the table of the distinct values, which no estimate can exceed.
func freedom(columns [2]interval.Column) float64 {
	freedom := 1.0
	for _, c := range columns {
		freedom *= float64(len(slices.Compact(slices.Sorted(slices.Values(c.At)))) - 1)
	}
	return max(freedom, 1)
}
