package plot

import (
	"math"
)

// Axis describes one direction of a chart. Its range follows the data unless Min is below Max.
type Axis struct {
	Label    string
	Min, Max float64
	Log      bool
	// Unnumbered leaves out the ticks, where places along the axis mean nothing.
	Unnumbered bool
}

// Unit is an axis from 0 to 1.
func Unit(label string) Axis { return Axis{Label: label, Max: 1} }

// shows reports whether x has a place on an axis of this kind.
func (a Axis) shows(x float64) bool { return finite(x) && (!a.Log || x > 0) }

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

// share is how far along the axis x lies, from 0 to 1. Halving keeps the widest ranges from overflowing.
func (a Axis) share(x float64) float64 {
	if a.Log {
		return (math.Log2(x) - math.Log2(a.Min)) / (math.Log2(a.Max) - math.Log2(a.Min))
	}
	return (x/2 - a.Min/2) / (a.Max/2 - a.Min/2)
}

type tick struct {
	share float64
	text  string
	// nudge moves the label along the axis, in pixels.
	nudge float64
}

// ticks gives as many round values as fit along length pixels, where room is what a label needs.
func (a Axis) ticks(length float64, room func(text string) float64) []tick {
	if a.Unnumbered {
		return nil
	}
	for most := max(4, min(8, int(length/32))); ; most-- {
		ticks := a.roundValues(most)
		fits := true
		for i := 1; i < len(ticks); i++ {
			fits = fits && (ticks[i].share-ticks[i-1].share)*length >= (room(ticks[i].text)+room(ticks[i-1].text))/2+6
		}
		if fits {
			return ticks
		}
		if most == 1 {
			return ticks[:1]
		}
	}
}

// roundValues divides the axis into at most so many intervals.
func (a Axis) roundValues(most int) []tick {
	var ticks []tick
	if a.Log && a.Max >= 10*a.Min {
		lo, hi := math.Log10(a.Min), math.Log10(a.Max)
		multiples := []float64{1}
		if 3*(hi-lo) <= float64(most) {
			multiples = []float64{1, 2, 5}
		}
		stride := math.Ceil((hi - lo) / float64(most))
		for power := math.Floor(lo/stride) * stride; power <= hi; power += stride {
			for _, multiple := range multiples {
				if x := multiple * math.Pow10(int(power)); x >= a.Min && x <= a.Max {
					ticks = append(ticks, tick{share: a.share(x), text: Short(x, 3)})
				}
			}
		}
		return ticks
	}
	stride := roundStep(a.Max/float64(most+1)-a.Min/float64(most+1), 1+1/float64(most))
	if !finite(stride) || stride == 0 {
		return nil
	}
	size := max(math.Abs(a.Min), math.Abs(a.Max))
	decimals := -int(math.Floor(math.Log10(stride) + 1e-9))
	first := math.Ceil(a.Min/stride - 1e-9)
	for i := range most + 2 {
		x := (first + float64(i)) * stride
		if !(a.share(x) <= 1+1e-9) {
			break
		}
		text := Fixed(x, max(decimals, 0))
		if size >= 1e6 || size < 1e-4 || x == 0 || a.Min == 0 && a.Max == 1 {
			text = Short(x, max(1, int(math.Floor(math.Log10(size)))+decimals+1))
			if size >= 1e6 && x != 0 && math.Abs(x) < 1e6 {
				text = Short(x/1e6, 6) + "e6"
			}
		}
		ticks = append(ticks, tick{share: a.share(x), text: text})
	}
	return ticks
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

// A frame is the plotting area of a chart, with its two fitted axes.
type frame struct {
	box
	across, up Axis
}

func (fr frame) at(x, y float64) point {
	return point{fr.x + fr.w*fr.across.share(x), fr.bottom() - fr.h*fr.up.share(y)}
}

// clamped is at, for a line that must not leave the frame.
func (fr frame) clamped(x, y float64) point {
	p := fr.at(x, y)
	return point{min(max(p.x, fr.x), fr.right()), min(max(p.y, fr.y), fr.bottom())}
}

func (f *Figure) ticksBelow(area box, ticks []tick) {
	for _, t := range ticks {
		x := area.x + area.w*t.share
		f.stroke(polyline(point{x, area.bottom()}, point{x, area.bottom() + 3}), rule, 1)
		f.write(t.text, tickStyle, point{x + t.nudge, area.bottom() + 11}, middle)
	}
}

func (f *Figure) ticksLeft(area box, ticks []tick) {
	for _, t := range ticks {
		y := area.bottom() - area.h*t.share
		f.stroke(polyline(point{area.x - 3, y}, point{area.x, y}), rule, 1)
		f.write(t.text, tickStyle, point{area.x - 6, y - t.nudge}, end)
	}
}

// framed starts a figure with fitted axes around an area of the given size, leaving top pixels free above it.
func framed(across, up Axis, w, h, top float64, grid bool) (*Figure, frame) {
	xTicks, yTicks := across.ticks(w, tickStyle.width), up.ticks(h, tickHeight)
	overhang := math.Ceil(tickWidth(xTicks) / 2)
	left := max(tickWidth(yTicks)+6, overhang, 24)
	if up.Label != "" {
		left += 20
	}
	fr := frame{box{left, top + 6, w, h}, across, up}
	f := &Figure{Width: fr.right() + overhang, Height: fr.bottom() + 18}
	if grid {
		for _, t := range xTicks {
			f.stroke(polyline(point{fr.x + w*t.share, fr.y}, point{fr.x + w*t.share, fr.bottom()}), faint, 1)
		}
		for _, t := range yTicks {
			f.stroke(polyline(point{fr.x, fr.bottom() - h*t.share}, point{fr.right(), fr.bottom() - h*t.share}), faint, 1)
		}
	}
	f.ticksBelow(fr.box, xTicks)
	f.ticksLeft(fr.box, yTicks)
	f.writeUpright(nameStyle.shorten(up.Label, h), nameStyle, point{7, fr.centre().y}, middle)
	if across.Label != "" {
		f.write(nameStyle.shorten(across.Label, w), nameStyle, point{fr.centre().x, f.Height + 9}, middle)
		f.Height += 17
	}
	return f, fr
}

// colourBar draws a scale of colours to the right of the figure, level with area, and widens the figure.
func (f *Figure) colourBar(area box, colours picture, ticks []tick) {
	colours.box = box{f.Width + 10, area.y, 12, area.h}
	f.marks = append(f.marks, colours)
	f.stroke(rectangle(colours.box), rule, 0.5)
	for _, t := range ticks {
		f.write(t.text, tickStyle, point{colours.right() + 5, area.bottom() - area.h*t.share}, start)
	}
	f.Width = colours.right() + 5 + tickWidth(ticks)
}
