// The worst value at risk of X₁ + … + X_d at a level α, over all copulas, depends only on the margins above their α-quantiles.
// It is the greatest s for which those tails can be coupled so that their sum is never below s. The best one is the mirror
// image: the least s that the sum of the parts below the α-quantiles never exceeds.
//
// The rearrangement algorithm (Embrechts, Puccetti and Rüschendorf 2013, through the R package qrmtools) cuts each tail into n
// cells of equal probability, which make a column of a matrix. It orders each column in turn against the sum of the others,
// which never lowers the least sum of a row, and that sum is the answer.
//
// A cell stands here for its mean, not for one of its ends. That would overrate a heavy tail, of whose last cell a row can use
// only so much. So with mⱼ the least value of tail j, it is first capped at s − Σᵢ≠ⱼ mᵢ, which no coupling notices. The s
// for that is the upper bound that solves s = Σⱼ E min(Xⱼ, s − Σᵢ≠ⱼ mᵢ). A few thousand cells then do what millions did.

package aggregate

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/base/memory"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A Bound is a value at risk that no copula passes.
type Bound struct {
	Value float64
	// Change is how far the value moved, relative to its size, when the cells were last halved.
	Change float64
}

// Worst is the greatest value at risk of the sum of the laws, at a level strictly between 0 and 1.
func Worst(ctx context.Context, laws []block.Margin, level float64) (Bound, error) {
	return tails{laws, 1 - level, 1}.bound(ctx, 1)
}

// Best is the least.
func Best(ctx context.Context, laws []block.Margin, level float64) (Bound, error) {
	// The quantiles are steep near the level, on the scale of what lies beyond it.
	return tails{laws, level, -1}.bound(ctx, 16/(1-level))
}

// tails are the parts of the laws of sign·X that have the probability mass at their upper end.
type tails struct {
	laws       []block.Margin
	mass, sign float64
}

// at is the value of tail j that has the share rest of it above.
func (t tails) at(j int, rest vec.V) vec.V {
	u := rest.Space().Unit()
	u.FlipIf(t.sign > 0).SetP(rest.Scale(t.mass))
	return t.laws[j].Quantile(u).Scale(t.sign)
}

func (t tails) bound(ctx context.Context, fewestCells float64) (b Bound, err error) {
	const wanted, mostNumbers = 2e-5, 1 << 23
	n, most := 512, max(1024, min(1<<20, mostNumbers/len(t.laws)))
	for float64(n) < fewestCells && 4*n <= most {
		n *= 2
	}
	if err := memory.Check(2 * 8 * float64(most) * float64(len(t.laws))); err != nil {
		return b, err
	}
	err = block.Run(ctx, func(space *vec.Space) error {
		caps, ceiling := t.limits(space)
		for b = (Bound{math.NaN(), math.Inf(1)}); n <= most && !(b.Change < wanted); n *= 2 {
			columns, size := make([][]float64, len(t.laws)), 0.0
			for j := range columns {
				columns[j] = t.cells(space, j, n, caps[j])
				size += math.Abs(columns[j][n/2])
			}
			least, err := rearrange(space, columns)
			if err != nil {
				return errors.New("the sum of the margins is too large for floating point; take a lower level, or lighter tails")
			}
			if least = min(least, ceiling); least == b.Value {
				b.Change = 0
			} else {
				b = Bound{least, math.Abs(least-b.Value) / max(math.Abs(least), size/10)}
			}
		}
		return nil
	})
	b.Value = float64(t.sign*b.Value) + 0
	return b, err
}

// limits gives the cap of each tail, and a ceiling for the answer: one tail at its least, with the others at their greatest.
func (t tails) limits(space *vec.Space) (caps []float64, ceiling float64) {
	rests, weights := gradedRule(1)
	lows, highs, excesses := make([]float64, len(t.laws)), make([]float64, len(t.laws)), make([][]float64, len(t.laws))
	spread := 0.0
	for j := range t.laws {
		// On a step of the cdf, the lower value is the quantile.
		ends := vec.Apply(space, []float64{1 + float64(t.sign*min(1e-12, 1/t.mass-1)), 0, 0.5}, func(rest vec.V) vec.V { return t.at(j, rest) })
		lows[j], highs[j], spread = ends[0], ends[1], spread+ends[2]-ends[0]
		excesses[j] = vec.Apply(space, rests, func(rest vec.V) vec.V { return t.at(j, rest).Shift(-lows[j]) })
	}
	safety := 1.0
	if slices.ContainsFunc(t.laws, block.Margin.HasAtoms) { // the rule is rough at a jump
		safety = 1.5
	}
	room := roomFor(space, excesses, weights, max(spread, leastRoom), safety)
	others := make([]float64, len(t.laws)) // the sums of the highs before and after each
	for j, before, after := 1, 0.0, 0.0; j < len(highs); j++ {
		before, after = before+highs[j-1], after+highs[len(highs)-j]
		others[j] += before
		others[len(highs)-1-j] += after
	}
	ceiling = math.Inf(1)
	for j, low := range lows {
		caps, ceiling = append(caps, low+room), min(ceiling, low+others[j])
	}
	return caps, ceiling
}

const leastRoom = 1e-300

// roomFor finds, from a start on, a room r with safety·Σⱼ E min(Xⱼ − mⱼ, r) ≤ r. The left side is concave in r.
func roomFor(space *vec.Space, excesses [][]float64, weights []float64, room, safety float64) float64 {
	for {
		space.Poll()
		used := 0.0
		for _, excess := range excesses {
			for i, x := range excess {
				used = math.FMA(weights[i], min(x, room), used)
			}
		}
		if used *= safety; used > room {
			room = used * 1.02
		} else if room > leastRoom {
			return room
		} else {
			return 0
		}
	}
}

// gradedRule gives the mean over (0, width) of a function that may be singular at 0, by Gauss's rule on ever shorter halves.
func gradedRule(width float64) (points, weights []float64) {
	nodes, shares := special.GaussLegendre(4)
	for size := 0.5; size > 1e-24; size /= 2 {
		for i, node := range nodes {
			points, weights = append(points, width*size*(1+node)), append(weights, size*shares[i])
		}
	}
	return points, weights
}

// cells gives the n values of a tail in falling order. A discrete law keeps to its own values.
func (t tails) cells(space *vec.Space, j, n int, limit float64) []float64 {
	capped := func(rest vec.V) vec.V { return t.at(j, rest).AtMost(limit) }
	width, middles := 1/float64(n), make([]float64, n)
	for i := range middles {
		middles[i] = (float64(i) + 0.5) * width
	}
	if t.laws[j].Discrete {
		return vec.Apply(space, middles, func(rest vec.V) vec.V { return t.at(j, rest) })
	}
	offset := float64(width / math.Sqrt(12))
	means := vec.Apply(space, middles, func(rest vec.V) vec.V {
		space.Poll()
		return capped(rest.Shift(-offset)).Add(capped(rest.Shift(offset))).Scale(0.5)
	})
	points, weights := gradedRule(width)
	means[0] = 0
	for i, x := range vec.Apply(space, points, capped) {
		means[0] = math.FMA(weights[i], x, means[0])
	}
	return means
}

// rearrange starts from a fixed random order of each falling column, and gives the least sum of a row once that stops rising.
func rearrange(space *vec.Space, falling [][]float64) (least float64, err error) {
	const mostSweeps, seed = 200, 0x5EED
	n := len(falling[0])
	columns, sums := make([][]float64, len(falling)), make([]float64, n)
	// place gives the largest value of column j to the row with the least key.
	place := func(j int, keys []float64) error {
		space.Poll()
		sorted, err := rank.Sort(keys)
		if err != nil {
			return err
		}
		for i, row := range sorted.Order() {
			columns[j][row] = falling[j][i]
			sums[row] += falling[j][i]
		}
		return nil
	}
	for j := range columns {
		columns[j] = make([]float64, n)
		mark := space.Mark()
		stream := space.Stream(seed, uint64(j))
		keys := vec.Apply(space, sums, func(x vec.V) vec.V { return stream.Uniform(x.Len()) })
		space.Release(mark)
		if err := place(j, keys); err != nil {
			return 0, err
		}
	}
	least = math.Inf(-1)
	for sweep, idle := 0, 0; sweep < mostSweeps && idle < 2; sweep++ {
		for j, column := range columns {
			for row, x := range column {
				sums[row] -= x
			}
			if err := place(j, sums); err != nil {
				return 0, err
			}
		}
		now := slices.Min(sums)
		if idle++; now-least > 1e-6*math.Abs(now) {
			idle = 0
		}
		least = now
	}
	// The row is added up afresh, without the rounding errors of the sweeps.
	row, least := slices.Index(sums, least), 0
	for _, column := range columns {
		least += column[row]
	}
	return least, nil
}
