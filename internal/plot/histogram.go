package plot

import (
	"cmp"
	"fmt"
	"math"
	"strings"
)

// Histogram counts the values of one or more columns in common bins.
type Histogram struct {
	Title, Note string
	// Label goes under the axis, in place of a single column's name.
	Label   string
	Names   []string
	Columns [][]float64
	// Bins is the number of bins; zero chooses round ones to suit the number of values.
	Bins int
	// Log makes the bins equal in the logarithm of the values.
	Log           bool
	Width, Height float64
}

// Figure draws the histogram.
func (h Histogram) Figure() (*Figure, error) {
	edges := h.edges()
	across := Axis{Min: edges[0], Max: edges[len(edges)-1], Log: h.Log, Label: h.Label}
	chart := Chart{Title: h.Title, X: across, Y: Axis{Label: "count", Max: 1}, Width: h.Width, Height: h.Height}
	var text []string
	hidden := 0
	for j, column := range h.Columns {
		counts := make([]float64, len(edges)-1)
		shown := 0
		for _, x := range column {
			if across.shows(x) {
				// The nudge puts a value that lies on a round edge into the bin that starts there.
				counts[min(max(int(across.share(x)*float64(len(counts))+1e-9), 0), len(counts)-1)]++
				shown++
			}
		}
		hidden += len(column) - shown
		_, tallest := Axis{}.span(counts)
		chart.Y.Max = max(chart.Y.Max, 1.06*tallest)
		bars := Series{Kind: Bars, X: edges, Y: counts, Colour: j}
		if len(h.Columns) > 1 {
			bars.Name = h.Names[j]
		} else {
			chart.X.Label = cmp.Or(h.Label, h.Names[j])
		}
		chart.Series = append(chart.Series, bars)
		text = append(text, fmt.Sprintf("Histogram of %s: %s\n  %s %s %s",
			printable(cmp.Or(h.Names[j], h.Label, "x")), Count(shown, "value"), Short(across.Min, 6), sparkline(counts, tallest), Short(across.Max, 6)))
	}
	chart.Note = strings.TrimSpace(h.Note + " " + hiddenNote(hidden, h.Log))
	f, err := chart.Figure()
	if err == nil {
		f.Text = strings.TrimSpace(strings.Join(append(text, chart.Note), "\n"))
	}
	return f, err
}

func (h Histogram) edges() []float64 {
	a := Axis{Log: h.Log}
	lo, hi := a.span(h.Columns...)
	if a = a.fitted([]float64{lo, hi}); h.Log || a.Min == 0 && a.Max == 1 || a.share(hi)-a.share(lo) < 0.5 {
		lo, hi = a.Min, a.Max
	}
	n := h.Bins
	if n == 0 {
		n = min(max(int(2.5*math.Cbrt(float64(len(h.Columns[0])))), 5), 80)
		if width := roundStep(hi/float64(n)-lo/float64(n), 0.75); !h.Log && finite(hi+width) && finite(lo-width) {
			first, last := math.Floor(lo/width), math.Ceil(hi/width)
			lo, hi, n = first*width, last*width, max(int(last-first), 1)
		}
	}
	edges := make([]float64, n+1)
	for i := range edges {
		t := float64(i) / float64(n)
		edges[i] = lo*(1-t) + hi*t
		if h.Log {
			edges[i] = math.Pow(lo, 1-t) * math.Pow(hi, t)
		}
	}
	return edges
}

func sparkline(counts []float64, tallest float64) string {
	blocks := []rune(" ▁▂▃▄▅▆▇█")
	var line strings.Builder
	for _, count := range counts {
		line.WriteRune(blocks[int(math.Ceil(8*count/max(tallest, 1)))])
	}
	return line.String()
}
