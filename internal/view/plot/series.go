package plot

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
)

// drawSeries gives a note on what it did not draw as it is.
func (f *Figure) drawSeries(fr frame, series []Series) (note string, err error) {
	hidden, beyond, clouds := 0, 0, 0
	for _, s := range series {
		if s.Kind == Points {
			clouds++
		}
	}
	for _, s := range series {
		for i, y := range s.Y {
			if s.Kind != Bars && s.Kind != Band && (fr.across.hides(s.X[i]) || fr.up.hides(y)) {
				hidden++
			}
		}
		switch s.Kind {
		case Line, Guide, Hairline:
			if err := f.drawLine(fr, s); err != nil {
				return "", err
			}
		case Points:
			beyond += fr.outside(s.X, s.Y)
			if clouds == 1 && len(s.X) > mostDots {
				f.marks = append(f.marks, density(fr.box, binned(s.X, fr.across, fr.w), binned(s.Y, fr.up, fr.h))...)
				note = densityNote
			} else {
				f.marks = append(f.marks, scatter(fr, s.X, s.Y, s.colour(), len(s.X)*clouds > mostDots))
			}
		case Observations:
			beyond += fr.outside(s.X, s.Y)
			f.marks = append(f.marks, scatter(fr, s.X, s.Y, ink, false))
		case Band:
			f.drawBand(fr, s)
		case Whiskers:
			for i, x := range s.X {
				f.stroke(polyline(fr.clamped(x, s.Y[i]), fr.clamped(x, s.Upper[i])), s.tint(), min(max(fr.w/float64(len(s.X))/2, 2), 7))
			}
		case Bars:
			f.drawBars(fr, s, len(series) > 1 && s.Name != "")
		}
	}
	return JoinNotes(note, hiddenNote(hidden, fr.logByRequest()), BeyondNote(beyond)), nil
}

func (s Series) tint() color.NRGBA { return translucent(s.colour(), 0.25) }

func (s Series) pen() pen {
	if s.Kind == Guide {
		return pen{muted, 1, []float64{4, 3}}
	}
	if s.Kind == Hairline {
		return pen{colour: translucent(s.colour(), 0.5), width: 0.75}
	}
	return pen{s.colour(), 1.75, dashes[s.Colour/len(palette)%len(dashes)]}
}

// drawLine joins the points within the frame, leaving gaps at missing ones. Of a run of points within half a pixel
// across it keeps the ends and the extremes, which paint the same pixels as the whole run.
func (f *Figure) drawLine(fr frame, s Series) error {
	var p path
	var lone []point
	var run []point
	joined := 0
	flush := func() {
		if len(run) > 4 {
			byHeight := func(a, b point) int { return cmp.Compare(a.y, b.y) }
			top, bottom := slices.Index(run, slices.MinFunc(run, byHeight)), slices.Index(run, slices.MaxFunc(run, byHeight))
			run = slices.Compact([]point{run[0], run[min(top, bottom)], run[max(top, bottom)], run[len(run)-1]})
		}
		for _, at := range run {
			if joined++; joined == 1 {
				p.move(at)
			} else {
				p.line(at)
			}
		}
		run = run[:0]
	}
	lift := func() {
		if flush(); joined == 1 {
			lone = append(lone, p[len(p)-1].to)
			p = p[:len(p)-1]
		}
		joined = 0
	}
	reach := func(at point) {
		if len(run) > 0 && math.Abs(at.x-run[0].x) > 0.5 {
			flush()
		}
		run = append(run, at)
	}
	var previous point
	started := false
	for i, x := range s.X {
		if !fr.across.shows(x) || !fr.up.shows(s.Y[i]) {
			lift()
			started = false
			continue
		}
		at := fr.at(x, s.Y[i])
		if !started {
			previous, started = at, true
		}
		from, to, visible := fr.clip(previous, at)
		if visible {
			if from != previous {
				reach(from)
			}
			reach(to)
		}
		if !visible || to != at {
			lift()
		}
		previous = at
	}
	lift()
	if len(p)+len(lone) > 10_000 {
		return fmt.Errorf("a line through these %s turns back or breaks too often to be read; sort them by x, or use scatter", Count(len(s.X), "point"))
	}
	style := s.pen()
	if len(p) > 500 && !slices.IsSorted(s.Y) {
		style.width = min(style.width, 0.9)
	}
	f.stroke(p, style.colour, style.width, style.dash...)
	f.marks = append(f.marks, dots{lone, 2, style.colour})
	return nil
}

func (f *Figure) drawBand(fr frame, s Series) {
	// edge runs along the frame where it would leave it.
	edge := func(ys []float64) (points []point) {
		for i, x := range s.X {
			if i > 0 {
				if from, to, visible := fr.clip(fr.at(s.X[i-1], ys[i-1]), fr.at(x, ys[i])); visible {
					points = append(points, from, to)
				}
			}
			if fr.across.shows(x) && !math.IsNaN(ys[i]) {
				points = append(points, fr.clamped(x, ys[i]))
			}
		}
		return slices.Compact(points)
	}
	upper := edge(s.Upper)
	slices.Reverse(upper)
	f.fill(polyline(append(edge(s.Y), upper...)...), s.tint())
}

// drawBars fills the columns, or outlines them where several series overlap.
func (f *Figure) drawBars(fr frame, s Series, overlapping bool) {
	edge := []point{fr.clamped(s.X[0], 0)}
	var columns path
	for i, height := range s.Y {
		from, to := fr.clamped(s.X[i], height), fr.clamped(s.X[i+1], height)
		edge = append(edge, from, to)
		if height > fr.up.Min { // even one value in a million stays visible
			gap, tall := min(0.5, (to.x-from.x)/10), max(fr.bottom()-from.y, 1.5)
			columns = append(columns, rectangle(box{from.x + gap, fr.bottom() - tall, to.x - from.x - 2*gap, tall})...)
		}
	}
	if !overlapping {
		f.fill(columns, mix(s.colour(), paper, 0.25))
		return
	}
	outline := polyline(append(edge, fr.clamped(s.X[len(s.Y)], 0))...)
	f.fill(outline, translucent(s.colour(), 0.08))
	f.stroke(outline, s.colour(), 1.5)
}
