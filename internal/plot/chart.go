package plot

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
)

// Kind is how a series is drawn.
type Kind int

const (
	Line     Kind = iota
	Guide         // a thin dashed line to compare others with
	Hairline      // a faint line, for a crowd of them or under points
	Points        // dots, or a density if there are very many
	Band          // the area between Y and Upper
	Whiskers      // a bar from Y to Upper at each X
	Bars          // a column of height Y[i] between X[i] and X[i+1]
)

// Series is one layer of a chart. It appears in the legend if it has a name.
type Series struct {
	Name        string
	Kind        Kind
	X, Y, Upper []float64
	// Colour numbers the colour. Lines beyond the palette's length differ by their dashes too.
	Colour int
}

// Chart is a set of series on common axes.
type Chart struct {
	Title, Note string
	X, Y        Axis
	Series      []Series
	// Width and Height are those of the area inside the axes. Zero means the usual size.
	Width, Height float64
}

// MaxSeries is how many lines can be told apart by colour and dashes.
const MaxSeries = 3 * Colours

// Figure draws the chart.
func (c Chart) Figure() (*Figure, error) {
	var xs, ys [][]float64
	for _, s := range c.Series {
		xs, ys = append(xs, s.X), append(ys, s.Y, s.Upper)
	}
	w, h := cmp.Or(c.Width, 500), cmp.Or(c.Height, 300)
	key := legend(c.Series, w)
	f, fr := framed(c.X.fitted(xs...), c.Y.fitted(ys...), w, h, key.Height, true)
	f.place(key, point{fr.x, 0})
	notes := []string{c.Note}
	hidden, clouds := 0, 0
	for _, s := range c.Series {
		if s.Kind == Points {
			clouds++
		}
	}
	for _, s := range c.Series {
		for i, y := range s.Y {
			if !c.X.shows(s.X[i]) || !c.Y.shows(y) {
				hidden++
			}
		}
		switch s.Kind {
		case Line, Guide, Hairline:
			if err := f.drawLine(fr, s); err != nil {
				return nil, err
			}
		case Points:
			if clouds == 1 && len(s.X) > mostDots {
				f.marks = append(f.marks, density(fr.box, binned(s.X, fr.across, w), binned(s.Y, fr.up, h))...)
				notes = append(notes, densityNote)
			} else {
				f.marks = append(f.marks, scatter(fr, s.X, s.Y, hue(s.Colour), len(s.X)*clouds > mostDots))
			}
		case Band:
			f.drawBand(fr, s)
		case Whiskers:
			for i, x := range s.X {
				f.stroke(polyline(fr.clamped(x, s.Y[i]), fr.clamped(x, s.Upper[i])), s.tint(), min(max(fr.w/float64(len(s.X))/2, 2), 7))
			}
		case Bars:
			f.drawBars(fr, s, len(c.Series) > 1 && s.Name != "")
		}
	}
	f.stroke(rectangle(fr.box), rule, 1)
	f.Text = c.describe()
	return Titled(f, c.Title, append(notes, hiddenNote(hidden, c.X.Log || c.Y.Log))...), nil
}

func hiddenNote(count int, log bool) string {
	switch {
	case count == 0:
		return ""
	case log:
		return "Not drawn, being missing, infinite or not positive: " + Count(count, "value") + "."
	}
	return "Not drawn, being missing or infinite: " + Count(count, "value") + "."
}

func (c Chart) describe() string {
	text := "Plot: " + printable(cmp.Or(c.Title, cmp.Or(c.Y.Label, "y")+" against "+cmp.Or(c.X.Label, "x")))
	for _, s := range c.Series[:min(len(c.Series), MaxSeries)] {
		if s.Kind == Line || s.Kind == Points {
			x0, x1 := c.X.span(s.X)
			y0, y1 := c.Y.span(s.Y)
			text += fmt.Sprintf("\n  %s: %s from %s to %s, over %s from %s to %s", printable(cmp.Or(s.Name, c.Y.Label, "y")),
				Count(len(s.Y), "value"), Short(y0, 4), Short(y1, 4), printable(cmp.Or(c.X.Label, "x")), Short(x0, 4), Short(x1, 4))
		}
	}
	return text
}

func (s Series) tint() color.NRGBA { return translucent(hue(s.Colour), 0.25) }

func (s Series) pen() pen {
	if s.Kind == Guide {
		return pen{muted, 1, []float64{4, 3}}
	}
	if s.Kind == Hairline {
		return pen{colour: translucent(hue(s.Colour), 0.5), width: 0.75}
	}
	dashes := [][]float64{nil, {7, 3}, {2, 2}}
	return pen{hue(s.Colour), 1.75, dashes[s.Colour/len(palette)%len(dashes)]}
}

// drawLine joins the points, leaving gaps at missing ones. Of a run of points within half a pixel across it
// keeps the ends and the extremes, which paint the same pixels as the whole run.
func (f *Figure) drawLine(fr frame, s Series) error {
	var p path
	var lone []point
	var run []point
	joined := 0
	flush := func() {
		if len(run) > 4 {
			byHeight := func(a, b point) int { return cmp.Compare(a.y, b.y) }
			run = []point{run[0], slices.MinFunc(run, byHeight), slices.MaxFunc(run, byHeight), run[len(run)-1]}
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
	for i, x := range s.X {
		if !fr.across.shows(x) || !fr.up.shows(s.Y[i]) {
			lift()
			continue
		}
		at := fr.clamped(x, s.Y[i])
		if len(run) > 0 && math.Abs(at.x-run[0].x) > 0.5 {
			flush()
		}
		run = append(run, at)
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
	var edge []point
	for i, x := range s.X {
		edge = append(edge, fr.clamped(x, s.Y[i]))
	}
	for i, x := range slices.Backward(s.X) {
		edge = append(edge, fr.clamped(x, s.Upper[i]))
	}
	f.fill(polyline(edge...), s.tint())
}

// drawBars fills the columns, or outlines them where several series overlap.
func (f *Figure) drawBars(fr frame, s Series, overlapping bool) {
	edge := []point{fr.clamped(s.X[0], 0)}
	var columns path
	for i, height := range s.Y {
		from, to := fr.clamped(s.X[i], height), fr.clamped(s.X[i+1], height)
		edge = append(edge, from, to)
		if height > 0 { // even one value in a million stays visible
			gap, tall := min(0.5, (to.x-from.x)/10), max(fr.bottom()-from.y, 1.5)
			columns = append(columns, rectangle(box{from.x + gap, fr.bottom() - tall, to.x - from.x - 2*gap, tall})...)
		}
	}
	if !overlapping {
		f.fill(columns, mix(hue(s.Colour), paper, 0.25))
		return
	}
	outline := polyline(append(edge, fr.clamped(s.X[len(s.Y)], 0))...)
	f.fill(outline, translucent(hue(s.Colour), 0.08))
	f.stroke(outline, hue(s.Colour), 1.5)
}

// legend sets the named series in rows of the given width. It goes above the axes, where it hides no data.
func legend(series []Series, width float64) *Figure {
	const swatch, rowHeight = 18, 17
	f := &Figure{}
	at := point{0, rowHeight / 2.0}
	for _, s := range series {
		if s.Name == "" {
			continue
		}
		name := smallStyle.shorten(s.Name, min(width-swatch-5, 240))
		length := swatch + 5 + smallStyle.width(name)
		if at.x > 0 && at.x+length > width {
			at = point{0, at.y + rowHeight}
		}
		switch s.Kind {
		case Line, Guide, Hairline:
			f.marks = append(f.marks, shape{polyline(at, at.plus(point{swatch, 0})), s.pen()})
		case Points:
			f.marks = append(f.marks, dots{[]point{at.plus(point{swatch - 5, 0})}, 3.5, hue(s.Colour)})
		case Band, Whiskers:
			f.fill(rectangle(box{at.x, at.y - 5, swatch, 10}), s.tint())
		case Bars:
			f.fill(rectangle(box{at.x, at.y - 5, swatch, 10}), hue(s.Colour))
		}
		f.write(name, smallStyle, at.plus(point{swatch + 5, 0}), start)
		f.Width, f.Height = max(f.Width, at.x+length), math.Ceil(at.y+rowHeight/2.0)
		at.x += length + 14
	}
	return f
}
