package plot

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

type tick struct {
	share float64
	text  string
	// nudge moves the label along the axis, in pixels.
	nudge float64
	// upright turns the label of a horizontal axis.
	upright bool
}

// A ruler is the room for the ticks of one axis.
type ruler struct {
	length float64
	// inside keeps the labels within the length, since another panel follows.
	inside bool
}

// up gives the ticks of a vertical axis: as many round values as fit, and at least two.
func (r ruler) up(a Axis) []tick {
	if ticks := r.fitting(a, tickHeight); ticks != nil || a.Unnumbered {
		return ticks
	}
	ends := []tick{{share: 0, text: Short(a.Min, 17)}, {share: 1, text: Short(a.Max, 17)}}
	r.arrange(ends, tickHeight)
	return ends
}

// across is like up for a horizontal axis, whose labels stand upright if not even two fit side by side.
func (r ruler) across(a Axis) []tick {
	ticks := r.fitting(a, tickStyle.width)
	if ticks == nil {
		ticks = r.up(a)
		for i := range ticks {
			ticks[i].upright = true
		}
	}
	return ticks
}

// fitting gives ticks whose labels keep apart, where room is what a label needs, or nil if there are none.
func (r ruler) fitting(a Axis, room func(text string) float64) []tick {
	if a.Unnumbered {
		return nil
	}
	if ticks := a.namedTicks(); ticks != nil && r.arrange(ticks, room) {
		return ticks
	} else if ticks != nil && room("") == 0 { // the names may yet fit upright
		return nil
	}
	for most := max(4, min(8, int(r.length/32))); most > 0; most-- {
		if ticks := a.roundValues(most); len(ticks) >= 2 && r.arrange(ticks, room) {
			return ticks
		}
	}
	for _, reach := range []float64{0.3, 0.15, 0.02} {
		if ticks := a.nearEnds(reach); ticks != nil && r.arrange(ticks, room) {
			return ticks
		}
	}
	return nil
}

// arrange nudges the labels that must stay inside, and reports whether all keep apart.
func (r ruler) arrange(ticks []tick, room func(text string) float64) bool {
	const gap, inset = 8, 2
	apart, reached := true, math.Inf(-1)
	for i, t := range ticks {
		at, half := t.share*r.length, room(t.text)/2
		if r.inside {
			ticks[i].nudge = min(max(at, half+inset), r.length-half-inset) - at
			at += ticks[i].nudge
		}
		apart, reached = apart && at-half >= reached+gap, at+half
	}
	return apart
}

func (a Axis) namedTicks() (ticks []tick) {
	for i, name := range a.Names {
		ticks = append(ticks, tick{share: a.Share(float64(i + 1)), text: tickStyle.shorten(name, 110)})
	}
	return ticks
}

// roundValues divides the axis into at most so many intervals.
func (a Axis) roundValues(most int) []tick {
	switch {
	case a.Dates:
		return a.roundDates(most)
	case a.ranks != nil:
		return a.roundQuantiles(most)
	case a.knee > 0:
		return a.signedPowers(most)
	case a.Log && a.Max >= 10*a.Min:
		return a.powers(most)
	}
	return a.evenSteps(most)
}

func (a Axis) evenSteps(most int) (ticks []tick) {
	stride := roundStep(a.Max/float64(most+1)-a.Min/float64(most+1), 1+1/float64(most))
	if !finite(stride) || stride == 0 {
		return nil
	}
	if a.whole {
		stride = max(stride, 1)
	}
	size := max(math.Abs(a.Min), math.Abs(a.Max))
	decimals := -int(math.Floor(math.Log10(stride) + 1e-9))
	first := math.Ceil(a.Min/stride - 1e-9)
	for i := range most + 2 {
		x := (first + float64(i)) * stride
		if !a.contains(x) {
			break
		}
		text := Fixed(x, max(decimals, 0))
		if size >= 1e6 || size < 1e-4 || x == 0 || a.isUnit() {
			text = Short(x, max(1, int(math.Floor(math.Log10(size)))+decimals+1))
			if size >= 1e6 && x != 0 && math.Abs(x) < 1e6 {
				text = Short(x/1e6, 6) + "e6"
			}
		}
		ticks = append(ticks, tick{share: a.Share(x), text: text})
	}
	return ticks
}

func (a Axis) powers(most int) []tick {
	lo, hi := math.Log10(a.Min), math.Log10(a.Max)
	multiples := []float64{1}
	if 3*(hi-lo) <= float64(most) {
		multiples = []float64{1, 2, 5}
	}
	var values []float64
	stride := math.Ceil((hi - lo) / float64(most))
	for power := math.Floor(lo/stride) * stride; power <= hi+rounding; power += stride {
		for _, multiple := range multiples {
			values = append(values, multiple*math.Pow10(int(power)))
		}
	}
	return a.ticksOfOneDigit(values)
}

// signedPowers has 0, and the powers of ten of either sign from the knee outwards.
func (a Axis) signedPowers(most int) []tick {
	first, last := int(math.Round(math.Log10(a.knee))), int(math.Log10(max(-a.Min, a.Max)))
	for thinning := 0; ; thinning++ {
		values, stride := []float64{0}, 1+thinning/2
		for power := first + (thinning+1)/2; power <= last; power += stride {
			values = append(values, -math.Pow10(power), math.Pow10(power))
		}
		slices.Sort(values)
		if ticks := a.ticksOfOneDigit(values); len(ticks) <= most+1 {
			return ticks
		}
	}
}

// ticksOfOneDigit marks the values that lie on the axis. If one of them needs an exponent, all the long ones get one.
func (a Axis) ticksOfOneDigit(values []float64) (ticks []tick) {
	values = slices.DeleteFunc(values, func(x float64) bool { return !a.contains(x) })
	exponents := slices.ContainsFunc(values, func(x float64) bool { return strings.Contains(Short(x, 1), "e") })
	for _, x := range values {
		text := Short(x, 1)
		if size := math.Abs(x); exponents && x != 0 && (size > 999 || size < 0.009) {
			text = typeset.Replace(strconv.FormatFloat(x, 'e', 0, 64))
		}
		ticks = append(ticks, tick{share: a.Share(x), text: text})
	}
	return ticks
}

// mostDigits tell any two numbers apart.
const mostDigits = 17

// roundQuantiles has the shortest number near the middle of each of so many parts of the axis.
func (a Axis) roundQuantiles(parts int) (ticks []tick) {
	for k := range parts {
		for digits := 1; digits <= mostDigits; digits++ {
			if t, ok := a.roundedWithin((float64(k)+0.3)/float64(parts), (float64(k)+0.7)/float64(parts), digits); ok {
				ticks = append(ticks, t)
				break
			}
		}
	}
	return ticks
}

// nearEnds gives the shortest values that lie within a share of the axis from either end, or nil.
func (a Axis) nearEnds(reach float64) []tick {
	for digits := 1; digits <= mostDigits; digits++ {
		low, hasLow := a.roundedWithin(0, reach, digits)
		high, hasHigh := a.roundedWithin(1, 1-reach, digits)
		if hasLow && hasHigh {
			return []tick{low, high}
		}
	}
	return nil
}

// roundedWithin looks for a value of so many digits between two shares of the axis, starting from the first.
func (a Axis) roundedWithin(from, to float64, digits int) (tick, bool) {
	for _, near := range []float64{0, a.At(from), a.At((from + to) / 2), a.At(to)} {
		x, text := a.rounded(near, digits)
		if share := a.Share(x); a.shows(x) && share >= min(from, to)-rounding && share <= max(from, to)+rounding {
			return tick{share: share, text: text}, true
		}
	}
	return tick{}, false
}

// rounded cuts a number to so many digits, or a date to so many fields.
func (a Axis) rounded(x float64, digits int) (float64, string) {
	if a.Dates && a.inCalendar() {
		return roundedDate(x, digits)
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	if digits > 4 && math.Abs(x) >= 1e6 && math.Abs(x) < 1e10 && x == math.Trunc(x) { // an exponent would save nothing
		return x, Fixed(x, 0)
	}
	return x, Short(x, digits)
}

// roundStep is the least of 1, 2 or 5 times a power of ten that reaches least × factor.
func roundStep(least, factor float64) float64 {
	least *= factor
	power := math.Pow(10, math.Floor(math.Log10(least)))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*power >= least*(1-1e-9) {
			return multiple * power
		}
	}
	return 10 * power
}

func tickHeight(string) float64 { return tickStyle.size }

func tickWidth(ticks []tick) float64 {
	var most float64
	for _, t := range ticks {
		most = max(most, tickStyle.width(t.text))
	}
	return math.Ceil(most)
}

// tickRoom gives how far the labels of a horizontal axis reach below it, and beyond its ends.
func tickRoom(ticks []tick) (below, beyond float64) {
	if len(ticks) > 0 && ticks[0].upright {
		return tickWidth(ticks) + 8, tickStyle.size / 2
	}
	return 18, math.Ceil(tickWidth(ticks) / 2)
}
