package importance

import (
	"fmt"
	"math"

	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// largest keeps the squares of a loss finite.
const largest = 1e150

// variables draws those of a block given the common ones.
type variables struct {
	*Sampler
	rows   *Block
	stream *vec.Stream
	given  state
	// Each level has the lanes that are twisted to it, and for all lanes the log density ratio of that twist.
	lanes     []vec.Mask
	logRatios []vec.V
}

func (v *variables) draw() {
	space := v.stream.Space()
	defer space.Release(space.Mark())
	switch {
	case v.sketch != nil:
		twists := v.twists()
		for _, c := range v.classes {
			space.Poll()
			mark := space.Mark()
			if v.Book() {
				v.drawLoans(c, twists)
			} else {
				v.drawCells(c, twists)
			}
			space.Release(mark)
		}
	case v.Book():
		v.book.Draw(v.stream, v.given.(*factorState).terms, v.rows.Defaults)
		losses := v.rows.Loss.Slice()
		for j, weight := range v.weights {
			for lane := range v.rows.Defaults[j].Lanes() {
				losses[lane] += weight
			}
		}
	default:
		for j, weight := range v.weights {
			if mark := space.Mark(); weight != 0 {
				space.Poll()
				v.set(j, v.given.conditional(j), v.stream.Unit(vec.Block))
				space.Release(mark)
			}
		}
	}
}

func (v *variables) twists() (twists []twist) {
	const tolerance = 0.2
	space := v.stream.Space()
	if len(v.levels) == 0 {
		return nil
	}
	for range v.levels {
		twists = append(twists, twist{space.New(vec.Block), space.New(vec.Block)})
	}
	defer space.Release(space.Mark())
	t := v.sketch.given(space, vec.Block, v.given)
	for i, level := range v.levels {
		w, _ := t.solve(level, tolerance)
		twists[i].theta.Set(w.theta)
		twists[i].room.Set(w.room)
	}
	return twists
}

// set draws variable j at a probability of its conditional law.
func (v *variables) set(j int, own conditional, w vec.Unit) {
	u := w.Space().Unit()
	own.quantile(u, w)
	x := v.values(j, u)
	if !x.Abs().Below(largest).All() {
		parallel.Abort(fmt.Errorf("the tail of %q is so heavy that importance sampling drew a weighted value beyond %g; use importance = false",
			v.names[j], largest))
	}
	if v.rows.Loss.Accumulate(1, x); v.rows.Terms != nil {
		v.rows.Terms[j].Set(x)
	}
}

// twisted gives the log ratios of the cells for each level, and for each cut the chance that a lane's own draw is below it.
func (v *variables) twisted(law cellLaw, twists []twist) (logRatios [][]vec.V, upTo []vec.V) {
	for _, w := range twists {
		logRatios = append(logRatios, law.twisted(w))
	}
	space := v.stream.Space()
	upTo = space.List(len(law.cuts))
	for m := range upTo {
		mark := space.Mark()
		chance := law.chances[m]
		for t, lanes := range v.lanes {
			chance = lanes.Choose(chance.Mul(logRatios[t][m].Exp()), chance)
		}
		if m > 0 {
			chance = chance.Add(upTo[m-1])
		}
		upTo[m] = chance.Copy().Keep(mark)
	}
	return logRatios, upTo
}

func (v *variables) drawLoans(c *class, twists []twist) {
	space, weight := v.stream.Space(), v.weights[c.members[0]]
	if len(c.cuts) == 0 {
		for _, j := range c.members {
			v.rows.Defaults[j] = v.rows.Loss.Const(v.pd[j]).Above(0)
			v.rows.Loss.Accumulate(weight, v.rows.Defaults[j].Indicator(space))
		}
		return
	}
	// A loan is high if it defaults, or with a negative weight if it does not. With two cells, M = 1 + p(exp(θv) − 1).
	u, size := space.Unit(), math.Abs(weight)
	v.given.conditional(c.members[0]).cdf(u.FlipIf(c.falls), c.cuts[0])
	plain := u.Q()
	chance, exponents := plain, space.List(len(twists))
	for t, w := range twists {
		exponents[t] = w.room.Max(plain.Scale(10 * size)).AtMost(size).Mul(w.theta).AtMost(mostExponent)
		gain := exponents[t].Expm1().Mul(plain)
		v.logRatios[t].Accumulate(-float64(len(c.members)), gain.Log1p())
		chance = v.lanes[t].Choose(gain.Add(plain).Div(gain.Shift(1)), chance)
	}
	high := space.Const(vec.Block, 0)
	for _, j := range c.members {
		mark := space.Mark()
		v.rows.Defaults[j] = v.stream.Uniform(vec.Block).Less(chance)
		if high.Accumulate(1, v.rows.Defaults[j].Indicator(space)); c.falls {
			v.rows.Defaults[j] = v.rows.Defaults[j].Not()
		}
		space.Release(mark)
	}
	for t, sum := range v.logRatios {
		sum.Accumulate(1, high.Mul(exponents[t]))
	}
	if c.falls {
		high = high.Affine(-1, float64(len(c.members)))
	}
	v.rows.Loss.Accumulate(weight, high)
}

func (v *variables) drawCells(c *class, twists []twist) {
	const least = 1e-300
	space := v.stream.Space()
	// Cell m has the probability below[m] before it, and above[m] after it.
	below, above := space.List(len(c.values)), space.List(len(c.values))
	for m := range below {
		below[m], above[m] = space.Const(vec.Block, 0), space.Const(vec.Block, 0)
	}
	law, own := c.lawOf(space, vec.Block, v.given, below[1:], above), v.given.conditional(c.members[0])
	logRatios, upTo := v.twisted(law, twists)
	for _, j := range c.members {
		space.Poll()
		mark := space.Mark()
		cells := cellsOf(v.stream.Uniform(vec.Block), upTo)
		for t, sum := range v.logRatios {
			sum.Accumulate(1, gather(logRatios[t], cells))
		}
		w, within, chance := space.Unit(), v.stream.Uniform(vec.Block), gather(law.chances, cells)
		w.SetPQ(within.MulAdd(chance, gather(below, cells)).AtLeast(least).AtMost(1),
			within.Affine(-1, 1).MulAdd(chance, gather(above, cells)).AtLeast(least).AtMost(1))
		v.set(j, own, w.FlipIf(c.falls))
		space.Release(mark)
	}
}

// cellsOf counts the sums that a uniform draw exceeds.
func cellsOf(u vec.V, upTo []vec.V) vec.V {
	cells := u.Const(0)
	for _, sum := range upTo {
		mark := u.Space().Mark()
		cells.Accumulate(1, sum.Less(u).Indicator(u.Space()))
		u.Space().Release(mark)
	}
	return cells
}

// gather takes each lane from the vector of its cell.
func gather(byCell []vec.V, cells vec.V) vec.V {
	x := cells.Space().New(vec.Block)
	lanes := x.Slice()
	for lane, m := range cells.Slice() {
		lanes[lane] = byCell[int(m)].Slice()[lane]
	}
	return x
}
