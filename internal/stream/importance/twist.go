// Given the common variables, term j falls in its cell m with the probability pⱼₘ. A twist by θ ≥ 0 draws the cell with the
// probability pⱼₘ exp(θvⱼₘ)/Mⱼ instead, and the place within it as before. The ratio of the densities is then
//
//	exp(θ Σⱼ vⱼ − ψ(θ))      ψ(θ) = Σⱼ log Mⱼ      Mⱼ = Σₘ pⱼₘ exp(θvⱼₘ)
//
// and θ is chosen so that the twisted mean ψ′(θ) is the level x. For loans this is the usual twist of defaults. A heavy tail
// would take all the mass to its last cell, so vⱼₘ is capped a little above what would take the loss to x by itself. The
// twist then makes one term large, as the heavy tail does.
//
// By Chernoff's bound P(L > x) is at most exp(−b²/2), with b² = 2(θx − ψ(θ)), and it is roughly Φ(−b).

package importance

import (
	"math"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

// cellLaw is the law of a class given the common variables.
type cellLaw struct {
	*class
	chances []vec.V
	// middle is about the median, and upper about the distance from it to the last decile.
	middle, upper vec.V
}

// mostExponent keeps each Mⱼ finite.
const mostExponent = 300

// lawOf also fills below and above, unless they are nil, with the probabilities on each side of every cut.
func (c *class) lawOf(space *vec.Space, lanes int, given state, below, above []vec.V) cellLaw {
	law := cellLaw{c, space.List(len(c.values)), space.Const(lanes, c.values[0]), space.Const(lanes, 0)}
	for m := range law.chances {
		law.chances[m] = space.New(lanes)
	}
	defer space.Release(space.Mark())
	own, u, lowP, lowQ := given.conditional(c.members[0]), space.Unit(), space.Const(lanes, 0), space.Const(lanes, 1)
	for m, cut := range c.cuts {
		mark := space.Mark()
		own.cdf(u.FlipIf(c.falls), cut)
		p, q := u.Sides()
		law.chances[m].Set(p.Below(0.5).Choose(p.Sub(lowP), lowQ.Sub(q)).AtLeast(0))
		rise, half := c.values[m+1]-c.values[m], q.Affine(4, -1.5).AtLeast(0).AtMost(1)
		law.middle.Accumulate(rise, half)
		law.upper.Accumulate(rise, q.Affine(10, -0.5).AtLeast(0).AtMost(1).Sub(half))
		if lowP.Set(p); below != nil {
			below[m].Set(p)
			above[m].Set(q)
		}
		lowQ.Set(q)
		space.Release(mark)
	}
	law.chances[len(c.cuts)].Set(lowQ)
	return law
}

// excess is vⱼₘ, measured from the middle.
func (c cellLaw) excess(m int, room vec.V) vec.V { return c.middle.Affine(-1, c.values[m]).Min(room) }

// A twist has θ for each lane, and the room that a term has below its cap.
type twist struct {
	theta, room vec.V
}

// A twister finds twists for one block of the common variables.
type twister struct {
	*sketch
	laws []cellLaw
	// middle is the sum of theirs.
	middle vec.V
}

func (s *sketch) given(space *vec.Space, lanes int, given state) twister {
	t := twister{s, make([]cellLaw, len(s.classes)), space.Const(lanes, 0)}
	for i, c := range s.classes {
		t.laws[i] = c.lawOf(space, lanes, given, nil, nil)
		t.middle.Accumulate(s.counts[i], t.laws[i].middle)
	}
	return t
}

// moments gives ψ and its first two derivatives. At θ = 0 it also sets reach to the most that a term can exceed its mean.
func (t twister) moments(w twist, reach vec.V) (psi, mean, variance vec.V) {
	space := t.middle.Space()
	space.Poll()
	psi, mean, variance = t.middle.Const(0), t.middle.Const(0), t.middle.Const(0)
	for i, law := range t.laws {
		outer := space.Mark()
		room, total, first, second := w.room.Max(law.upper), psi.Const(0), psi.Const(0), psi.Const(0)
		for m, chance := range law.chances {
			mark := space.Mark()
			v := law.excess(m, room)
			if reach.IsZero() {
				chance = chance.Mul(v.Mul(w.theta).AtMost(mostExponent).Exp())
			}
			part := chance.Mul(v)
			total.Accumulate(1, chance)
			first.Accumulate(1, part)
			second.Accumulate(1, part.Mul(v))
			space.Release(mark)
		}
		first = first.Div(total)
		mean.Accumulate(t.counts[i], first)
		variance.Accumulate(t.counts[i], second.Div(total).Sub(first.Square()).AtLeast(0))
		if reach.IsZero() {
			psi.Accumulate(t.counts[i], total.Log())
		} else {
			reach.Set(reach.Max(law.excess(len(law.cuts), room).Sub(first)))
		}
		space.Release(outer)
	}
	return psi, mean, variance.AtLeast(1e-300)
}

// solve gives the twist whose mean is within so many standard deviations of a level, and b. That is negative, and θ is 0,
// where the mean is above the level without a twist.
func (t twister) solve(level, tolerance float64) (w twist, b vec.V) {
	const spare, mostSteps, farthest = 1.2, 25, 1000
	// A discrete loss must take a whole step to be above the level.
	half := float64(t.step / 2)
	aim := t.middle.Affine(-1, min(level-t.centre+half, t.top-half))
	w, reach := twist{aim.Const(0), aim.Scale(spare).AtLeast(0)}, aim.Const(1e-150)
	_, start, variance := t.moments(w, reach)
	// The sum of many skewed terms lies well above that of their medians, which leaves one of them less to do.
	if w.room = w.room.Min(aim.Sub(start).Scale(spare).Max(variance.Sqrt().Scale(3))); w.room.Less(reach).Any() {
		reach = aim.Const(1e-150)
		_, start, variance = t.moments(w, reach)
	}
	gap, scale := aim.Sub(start), variance.Div(reach)
	b, open := gap.Div(variance.Sqrt()), gap.Above(0)
	// Bennett's inequality gives the first θ, which is exact for many small chances of one jump. Newton's method then
	// follows the logarithm of the mean, which in that case is linear.
	low, high := aim.Const(0), reach.ScaledReciprocal(0.8*mostExponent)
	next, psi := gap.AtLeast(0).Div(scale).Log1p().Div(reach).Min(high), aim.Const(0)
	for step := 0; step < mostSteps && open.Any(); step++ {
		mark := aim.Space().Mark()
		w.theta.Set(open.Choose(next, w.theta))
		now, mean, variance := t.moments(w, vec.V{})
		psi.Set(now)
		short := mean.Less(aim)
		low.Set(short.Choose(w.theta, low))
		high.Set(short.Choose(high, w.theta))
		open = open.And(mean.Sub(aim).Abs().Div(variance.Sqrt()).Above(tolerance)).And(low.Less(high.Scale(1 - tolerance/100)))
		grown := mean.Sub(start).Add(scale)
		newton := w.theta.Sub(grown.Div(gap.Add(scale)).Log().Mul(grown).Div(variance))
		next.Set(low.Less(newton).And(newton.Less(high)).Choose(newton, low.Add(high).Scale(0.5)))
		aim.Space().Release(mark)
	}
	b = gap.Above(0).Choose(w.theta.Mul(aim).Sub(psi).AtLeast(0).Scale(2).Sqrt(), b)
	w.theta = w.theta.Where(w.theta.Below(math.Inf(1)).Not(), 0)
	return w, b.Where(b.IsNaN(), farthest).AtLeast(-farthest).AtMost(farthest)
}

// twisted gives θvⱼₘ − log Mⱼ for each cell, which is the logarithm of what the twist multiplies its probability by.
func (c cellLaw) twisted(w twist) []vec.V {
	space := c.middle.Space()
	logRatios, room, total := space.List(len(c.chances)), w.room.Max(c.upper), c.middle.Const(0)
	for m, chance := range c.chances {
		mark := space.Mark()
		exponent := c.excess(m, room).Mul(w.theta).AtLeast(-2 * mostExponent).AtMost(mostExponent)
		total.Accumulate(1, chance.Mul(exponent.Exp()))
		logRatios[m] = exponent.Keep(mark)
	}
	logTotal := total.Log()
	for _, logRatio := range logRatios {
		logRatio.Accumulate(-1, logTotal)
	}
	return logRatios
}
