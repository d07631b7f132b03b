package vec

import (
	"math"
	"math/bits"
	"sync/atomic"
)

// A Threshold is a narrow band of probabilities. A unit is compared with it in the form in which the unit was set,
// which spares the work of deriving p, and whatever follows from p, only to compare that.
type Threshold struct {
	logits [2]float64
	// ends has the band's lower and upper probability in each form but the scores, which depend on a scale.
	ends   [formScore][2]float64
	scores atomic.Pointer[scoreEnds]
}

type scoreEnds struct {
	scale Scale
	ends  [2]float64
}

// ThresholdReach is how far a band reaches to each side in the logit, log(p/q). It is far more than any rounding error.
const ThresholdReach = 1e-6

// NewThreshold is the band around a logit. It is nil so far out that the rounding of a p near 1 would be as wide.
func NewThreshold(logit float64) *Threshold {
	if !(math.Abs(logit) < 20) {
		return nil
	}
	t := &Threshold{logits: [2]float64{logit - ThresholdReach, logit + ThresholdReach}}
	space := Take()
	defer space.Return()
	u := t.unit(space)
	for form := range formScore {
		t.ends[form] = [2]float64(u.get(form).Slice())
	}
	return t
}

func (t *Threshold) unit(space *Space) Unit {
	u := space.Unit()
	u.SetLogit(space.From(t.logits[:]))
	return u
}

// Exceeds gives the lanes in which u is above the band. It is sure only if all the others are below it.
func (u Unit) Exceeds(t *Threshold) (above Mask, sure bool) {
	stored := uint8(bits.TrailingZeros8(u.given))
	x, ends := u.view(stored), t.endsIn(stored^u.flip, u)
	over, under := x.Above(max(ends[0], ends[1])), x.Below(min(ends[0], ends[1]))
	if ends[0] > ends[1] { // the form falls as p rises
		over, under = under, over
	}
	return over, ends[0] != ends[1] && over.Count()+under.Count() == u.n
}

func (t *Threshold) endsIn(form uint8, u Unit) [2]float64 {
	if form < formScore {
		return t.ends[form]
	}
	ends := t.endsOn(u.space, u.scale)
	if form == formNegScore {
		return [2]float64{-ends[0], -ends[1]}
	}
	return ends
}

func (t *Threshold) endsOn(space *Space, scale Scale) [2]float64 {
	known := t.scores.Load()
	if known == nil || known.scale != scale {
		mark := space.Mark()
		known = &scoreEnds{scale, [2]float64(t.unit(space).Score(scale).Slice())}
		t.scores.Store(known)
		space.Release(mark)
	}
	return known.ends
}

// ScoresExceed is Exceeds for scores that are not yet a unit. It sets above in place.
func (t *Threshold) ScoresExceed(above *Mask, scale Scale, x V) (sure bool) {
	ends := t.endsOn(x.space, scale)
	var under maskBits
	aboveKernel(x.n, x.data, ends[1], &above.bits)
	belowKernel(x.n, x.data, ends[0], &under)
	above.n = x.n
	settled := ^uint64(0)
	for i := range under {
		settled &= under[i] | above.bits[i]
	}
	return ends[0] < ends[1] && x.n == Block && settled == ^uint64(0)
}
