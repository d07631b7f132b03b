package plot

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// Histogram counts the values of one or more columns in common bins. These span the limits of X, and are equal on
// its scale, which suits heavy tails unless the user asks for one.
type Histogram struct {
	Options
	Note    string
	Names   []string
	Columns [][]float64
	// Bins is the number of bins; zero chooses round ones to suit the number of values.
	Bins int
	// Density gives each column an area of 1, so that columns of different lengths can be compared.
	Density bool
}

// Figure draws the histogram.
func (h Histogram) Figure() (*Figure, error) {
	c := h.Counter()
	for _, pass := range []func(int, []float64){c.Span, c.Add} {
		for j, column := range h.Columns {
			pass(j, column)
		}
	}
	return c.Figure()
}

// A Counter makes the histogram of values that come in pieces, and not in Columns. It takes them all by Span, and then
// all again by Add.
type Counter struct {
	Histogram
	lo, hi float64
	spread spread
	across Axis
	// crowded says that no scale of the values spreads them out, so that the counts need a logarithmic one.
	crowded bool
	// By column:
	values, outside []int
	heights         [][]float64
	hidden          int
}

// Counter starts with no values.
func (h Histogram) Counter() *Counter {
	return &Counter{Histogram: h, lo: math.Inf(1), hi: math.Inf(-1), values: make([]int, len(h.Names)), outside: make([]int, len(h.Names))}
}

// Span takes some values of column j, to find the range of the bins.
func (c *Counter) Span(j int, values []float64) {
	c.values[j] += len(values)
	c.spread.add(values)
	for _, x := range values {
		if (x < c.lo || x > c.hi) && (Axis{Log: c.X.Log}).shows(x) {
			c.lo, c.hi = min(c.lo, x), max(c.hi, x)
		}
	}
}

// Add counts some values of column j.
func (c *Counter) Add(j int, values []float64) {
	if c.heights == nil {
		var bins int
		c.across, bins = c.axis()
		for range c.Names {
			c.heights = append(c.heights, make([]float64, bins))
		}
	}
	heights, share := c.heights[j], c.across.shares()
	for _, x := range values {
		switch {
		case !c.across.shows(x):
			c.hidden++
		case c.X.Limits != nil && !c.across.contains(x):
			c.outside[j]++
		default:
			// The nudge puts a value that lies on a round edge into the bin that starts there.
			heights[min(max(int(share(x)*float64(len(heights))+1e-9), 0), len(heights)-1)]++
		}
	}
}

// Figure draws what has been counted. It is called once.
func (c *Counter) Figure() (*Figure, error) {
	c.Add(0, nil)
	h, across, bins := c.Histogram, c.across, len(c.heights[0])
	edges := make([]float64, bins+1)
	for i := range edges {
		edges[i] = across.At(float64(i) / float64(bins))
	}
	chart := Chart{Options: h.Options, X: across}
	var binWidth float64
	chart.Y, binWidth = c.heightAxis(bins)
	text := []string{Printable(h.Title)}
	beyond := 0
	for j, heights := range c.heights {
		shown, outside := int(floats.Sum(heights)), c.outside[j]
		beyond += outside
		name := h.Names[j]
		if label := h.X.Label; label != nil && *label != "" && *label != name {
			name = strings.TrimPrefix(name+", "+*label, ", ")
		}
		text = append(text, fmt.Sprintf("Histogram of %s: %s\n  %s %s %s", Printable(Clipped(cmp.Or(name, "x"))),
			Count(shown, "value"), Short(across.Min, 6), sparkline(heights), Short(across.Max, 6)))
		if h.Density && shown > 0 {
			for i := range heights {
				heights[i] = heights[i] / float64(shown+outside) / binWidth
			}
		}
		bars := Series{Kind: Bars, X: edges, Y: heights, Colour: j}
		if len(h.Names) > 1 {
			bars.Name, chart.X.Label = h.Names[j], "value"
		} else {
			chart.X.Label = h.Names[j]
		}
		chart.Series = append(chart.Series, bars)
	}
	shortest, tallest := Axis{Log: true}.span(c.heights...)
	if chart.Y.Max = min(1.06*tallest, math.MaxFloat64); h.Y.Log || c.crowded {
		chart.Y.Min, chart.Y.Max = shortest/2, min(1.5*tallest, math.MaxFloat64)
	}
	chart.Note = JoinNotes(h.Note, hiddenNote(c.hidden, h.X.Log), BeyondNote(beyond))
	f, err := chart.Figure()
	if err == nil {
		f.Text = strings.TrimSpace(strings.Join(append(text, JoinNotes(scaleNote(chart.named()), chart.Note)), "\n"))
	}
	return f, err
}

// heightAxis gives the vertical axis, and the width of a bin that a density is divided by.
func (c *Counter) heightAxis(bins int) (up Axis, binWidth float64) {
	up = Axis{Label: "density", Log: c.crowded, chosen: c.crowded}
	switch a := c.across; {
	case !c.Density:
		up.Label, up.whole = "count", true
	case a.Log:
		up.Label, binWidth = "density of the logarithm to base 10", (math.Log10(a.Max)-math.Log10(a.Min))/float64(bins)
	case a.linear():
		binWidth = a.Max/float64(bins) - a.Min/float64(bins)
	default:
		up.Label, binWidth = "share of values", 1
	}
	return up, binWidth
}

// axis gives the range that the bins span, and their number: unless given, about 2.5·∛n, from 5 to 80, before their
// width is made round.
func (c *Counter) axis() (a Axis, bins int) {
	a = Axis{Log: c.X.Log}
	if c.X.leaveScale() {
		// On the scale of ranks every histogram is flat.
		if a = c.spread.suited(a); a.ranks != nil {
			a, c.crowded = Axis{}, c.Y.leaveScale()
		}
	}
	lo, hi := a.span([]float64{c.lo, c.hi})
	// The bins end with the data, unless those are probabilities or all but equal.
	if a = a.fitted([]float64{lo, hi}); a.chosen || !a.Log && !a.isUnit() && a.Share(hi)-a.Share(lo) >= 0.5 {
		a.Min, a.Max = lo, hi
	}
	if c.Bins > 0 {
		return c.X.Applied(a), c.Bins
	}
	fewest := slices.Min(c.values)
	bins = min(max(int(2.5*math.Cbrt(float64(fewest))), 5), 80)
	width := roundStep(a.Max/float64(bins)-a.Min/float64(bins), 0.75)
	if a.whole = c.spread.whole(); a.whole && a.linear() && width <= 1 && c.X.Limits == nil {
		// Each whole number has a bar, centred on it.
		a.Min, a.Max = lo-0.5, hi+0.5
		return c.X.Applied(a), int(hi-lo) + 1
	}
	if a.linear() && finite(a.Max+width) && finite(a.Min-width) {
		first, last := math.Floor(a.Min/width), math.Ceil(a.Max/width)
		a.Min, a.Max, bins = first*width, last*width, max(int(last-first), 1)
	}
	return c.X.Applied(a), bins
}

func sparkline(counts []float64) string {
	blocks, tallest := []rune(" ▁▂▃▄▅▆▇█"), max(slices.Max(counts), 1)
	var line strings.Builder
	for _, count := range counts {
		line.WriteRune(blocks[int(math.Ceil(8*count/tallest))])
	}
	return line.String()
}
