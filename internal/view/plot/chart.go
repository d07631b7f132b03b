package plot

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Kind is how a series is drawn.
type Kind int

const (
	Line         Kind = iota
	Guide             // a thin dashed line to compare others with
	Hairline          // a faint line, for a crowd of them or under points
	Points            // dots, or a density if there are very many
	Observations      // dark dots, to stand out from coloured lines
	Band              // the area between Y and Upper
	Whiskers          // a bar from Y to Upper at each X
	Bars              // a column of height Y[i] between X[i] and X[i+1]
)

// Series is one layer of a chart. It appears in the legend if it has a name.
type Series struct {
	Name        string
	Kind        Kind
	X, Y, Upper []float64
	// Colour numbers the colour. Lines beyond the palette's length differ by their dashes too.
	Colour int
	// Family, if any, gives its own colour instead. So does a Name that is that of a built-in family.
	Family string
}

// Chart is a set of series on common axes.
type Chart struct {
	Title, Note string
	X, Y        Axis
	Series      []Series
	// Width and Height are those of the area inside the axes. Zero means the usual size.
	Width, Height float64
	// Options override the other fields.
	Options Options
	// shared says that the legend stands elsewhere, and that the series have its colours.
	shared bool
}

// MostSeries is how many lines can be told apart by colour and dashes.
const MostSeries = 3 * Colours

// Figure draws the chart.
func (c Chart) Figure() (*Figure, error) { return c.figure(0) }

func (c Chart) within(_ context.Context, width float64) (*Figure, error) { return c.figure(width) }

func (c Chart) series() []Series { return c.Series }

func (c Chart) sharing(series []Series) source {
	c.Series, c.shared = series, true
	return c
}

// figure fits the chart in a room, unless that is 0.
func (c Chart) figure(room float64) (*Figure, error) {
	original := c
	if c = c.fitted(); !c.shared {
		c.Series = coloured(c.Series)
	}
	f, fr := c.framed(room)
	var drawn Figure
	note, err := drawn.drawSeries(fr, c.Series)
	if err != nil {
		return nil, err
	}
	f.marks, c.Note = append(f.marks, drawn.marks...), JoinNotes(c.Note, note)
	f.Text = strings.TrimSpace(c.describe() + "\n" + scaleNote(fr.across, fr.up))
	f = c.finished(f, fr, room)
	f.source = original
	if s, large := sketchOf(c, fr.box, drawn.marks); large {
		f.source = s
	}
	return f, nil
}

// framed draws the axes and the legend of a fitted chart.
func (c Chart) framed(room float64) (*Figure, frame) {
	w, h := c.size(room)
	key := &Figure{}
	if !c.shared {
		key = legend(c.Series, w)
	}
	across, up := c.named()
	f, fr := framed(across, up, w, h, key.Height, true)
	f.place(key, point{fr.x, 0})
	return f, fr
}

func (c Chart) finished(f *Figure, fr frame, room float64) *Figure {
	f.stroke(rectangle(fr.box), rule, 1)
	return titled{f, c.Title, c.Note}.figure(room)
}

// fitted applies the options, and fixes the ranges of the axes.
func (c Chart) fitted() Chart {
	var xs, ys [][]float64
	c.X.whole = c.X.whole || !c.X.isUnit() && !slices.ContainsFunc(c.Series, func(s Series) bool {
		return slices.ContainsFunc(s.X, func(x float64) bool { return x != math.Trunc(x) })
	})
	for _, s := range c.Series {
		xs, ys = append(xs, s.X), append(ys, s.Y, s.Upper)
	}
	c.Title, c.X, c.Y = cmp.Or(c.Options.Title, c.Title), c.Options.X.Applied(c.X, xs...), c.Options.Y.Applied(c.Y, ys...)
	c.X.whole = c.X.whole && c.X.Max-c.X.Min >= 2
	return c
}

func (c Chart) size(room float64) (w, h float64) {
	const labels = 90
	w, h = cmp.Or(c.Options.Width, c.Width, 500), cmp.Or(c.Options.Height, c.Height, 300)
	if room == 0 || c.Options.FixesWidth() {
		return w, h
	}
	narrow := narrowedSide(w, room, labels)
	if c.Options.Height == 0 || c.Options.usual {
		h = min(h, max(math.Round(narrow*max(h/w, 0.75)), leastSide))
	}
	return narrow, h
}

// named gives the axes, with a plain name for one that has none and whose name the user has not taken away.
func (c Chart) named() (across, up Axis) {
	across, up = c.X, c.Y
	x, y := "x", "y"
	if across.Dates {
		x = "date"
	}
	if slices.ContainsFunc(c.Series, func(s Series) bool { return s.Name != "" }) {
		y = "value"
	}
	if c.Options.X.Label == nil {
		across.Label = cmp.Or(across.Label, x)
	}
	if c.Options.Y.Label == nil {
		up.Label = cmp.Or(up.Label, y)
	}
	return across, up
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

// BeyondNote says how many points lie beyond the axes, if any.
func BeyondNote(count int) string {
	if count == 0 {
		return ""
	}
	return "Not drawn, being beyond the limits: " + Count(count, "value") + "."
}

func (c Chart) describe() string {
	across, up := Clipped(cmp.Or(c.X.Label, "x")), Clipped(cmp.Or(c.Y.Label, "y"))
	text := "Plot: " + Printable(cmp.Or(c.Title, up+" against "+across))
	for _, s := range c.Series[:min(len(c.Series), MostSeries)] {
		if len(s.Y) > 0 && (s.Kind == Line || s.Kind == Points || s.Kind == Observations) {
			x0, x1 := c.X.span(s.X)
			y0, y1 := c.Y.span(s.Y)
			text += fmt.Sprintf("\n  %s: %s from %s to %s, over %s from %s to %s", Printable(cmp.Or(Clipped(s.Name), up)),
				Count(len(s.Y), "value"), Short(y0, 4), Short(y1, 4), Printable(across), c.X.format(x0), c.X.format(x1))
		}
	}
	return text
}
