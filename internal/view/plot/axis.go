package plot

import (
	"math"
	"strings"
	"time"
)

// Axis describes one direction of a chart. Its range follows the data unless Min is below Max.
type Axis struct {
	Label    string
	Min, Max float64
	Log      bool
	// Unnumbered leaves out the ticks, where places along the axis mean nothing.
	Unnumbered bool
	// Dates says that the values are Days.
	Dates bool
	// Names, if any, stand at 1, 2 and so on in place of numbers.
	Names []string
	// chosen says that the scale is the plot's own choice: Log, asinh(x/knee), or that of ranks.
	chosen bool
	knee   float64
	ranks  *ranking
	// whole keeps the ticks on whole numbers.
	whole bool
	// room is kept free beside a vertical axis for names that the plot writes there, in pixels.
	room float64
}

// Unit is an axis from 0 to 1.
func Unit(label string) Axis { return Axis{Label: label, Max: 1} }

func (a Axis) isUnit() bool { return a.Min == 0 && a.Max == 1 }

func (a Axis) linear() bool { return !a.Log && !a.chosen }

// shows reports whether x has a place on an axis of this kind.
func (a Axis) shows(x float64) bool { return finite(x) && (!a.Log || x > 0) }

// hides reports whether x is lost for want of a place. A scale is chosen only if it shows all the data.
func (a Axis) hides(x float64) bool { return !finite(x) || !a.chosen && !a.shows(x) }

// rounding is how far, as a share of its length, a value may lie beyond an axis and still be on it.
const rounding = 1e-9

// contains reports whether x lies between the ends of a fitted axis, give or take rounding.
func (a Axis) contains(x float64) bool { return a.shows(x) && math.Abs(a.Share(x)-0.5) <= 0.5+rounding }

// format writes a value for the plain form of a plot.
func (a Axis) format(x float64) string {
	if a.Dates {
		return timeOf(x).Format(time.DateOnly)
	}
	return Short(x, 4)
}

// span gives the least and greatest value that the axis can show, or 0 and 1 if there is none.
func (a Axis) span(columns ...[]float64) (lo, hi float64) {
	lo, hi = math.Inf(1), math.Inf(-1)
	for _, column := range columns {
		for _, x := range column {
			if (x < lo || x > hi) && a.shows(x) {
				lo, hi = min(lo, x), max(hi, x)
			}
		}
	}
	if lo > hi {
		if a.Log {
			return 1, 10
		}
		return 0, 1
	}
	return lo, hi
}

// fitted fixes an open range around the data. Data that fill most of the unit interval get exactly that.
func (a Axis) fitted(columns ...[]float64) Axis {
	if a.Min < a.Max {
		return a
	}
	lo, hi := a.span(columns...)
	switch {
	case a.Log:
		pad := math.Exp(max(0.04*(math.Log(hi)-math.Log(lo)), 0.01))
		a.Min, a.Max = max(lo/pad, math.SmallestNonzeroFloat64), min(max(hi*pad, 1e-300), math.MaxFloat64)
	case a.chosen && lo < hi:
		a.Min, a.Max = lo, hi
		a.Min, a.Max = max(a.At(-0.04), -math.MaxFloat64), min(a.At(1.04), math.MaxFloat64)
	case a.Dates && lo == hi && math.Abs(lo) < farthestDay:
		a.Min, a.Max = lo-1, hi+1
	case lo >= 0 && hi <= 1 && hi-lo > 0.75:
		a.Min, a.Max = 0, 1
	default:
		pad := 0.08 * (hi/2 - lo/2)
		if size := math.Abs(hi); pad <= max(1e-13*size, 1e-300) {
			pad = max(size/10, 0.5)
		}
		a.Min, a.Max = max(lo-pad, -math.MaxFloat64), min(hi+pad, math.MaxFloat64)
	}
	return a
}

// along gives places that are evenly spaced on the axis. Halving keeps the widest ranges from overflowing.
func (a Axis) along(x float64) float64 {
	switch {
	case a.Log:
		return math.Log2(x)
	case a.knee > 0:
		return math.Asinh(x / a.knee)
	case a.ranks != nil:
		return interpolated(a.ranks.values, a.ranks.ranks, x)
	}
	return x / 2
}

// Share is how far along the axis x lies, from 0 to 1.
func (a Axis) Share(x float64) float64 {
	from := a.along(a.Min)
	return (a.along(x) - from) / (a.along(a.Max) - from)
}

// shares is Share for very many values.
func (a Axis) shares() func(x float64) float64 {
	from, to := a.along(a.Min), a.along(a.Max)
	if a.linear() {
		return func(x float64) float64 { return (x/2 - from) / (to - from) }
	}
	return func(x float64) float64 { return (a.along(x) - from) / (to - from) }
}

// At is the inverse of Share.
func (a Axis) At(share float64) float64 {
	switch place := a.along(a.Min)*(1-share) + a.along(a.Max)*share; {
	case a.Log:
		return math.Pow(a.Min, 1-share) * math.Pow(a.Max, share)
	case a.knee > 0:
		return a.knee * math.Sinh(place)
	case a.ranks != nil:
		return interpolated(a.ranks.ranks, a.ranks.values, place)
	}
	return a.Min*(1-share) + a.Max*share
}

// caption gives the lines beside an axis of some length: its label, and its scale if the plot chose that.
func (a Axis) caption(length float64) []string {
	length += 10
	whole, scale := a.Label, a.scaleName()
	if scale != "" {
		whole = strings.TrimSpace(whole + " (" + scale + ")")
	}
	switch {
	case whole == "":
		return nil
	case nameStyle.width(whole) <= length:
		return []string{whole}
	case scale != "":
		return []string{nameStyle.shorten(a.Label, length), "(" + scale + ")"}
	}
	if lines := nameStyle.wrap(whole, length); len(lines) == 2 && length > leastSide {
		return lines
	}
	return []string{nameStyle.shorten(whole, length)}
}
