package plot

import (
	"bytes"
	"fmt"
	"image/color"
	"image/png"
	"math"
	"slices"
	"testing"
)

func linesNamed(names ...string) *Figure {
	c := Chart{Note: "A note."}
	for j, name := range names {
		c.Series = append(c.Series, Series{Name: name, X: []float64{1, 2, 3}, Y: []float64{0, float64(j), 1}, Colour: j})
	}
	return must(c.Figure())
}

// lineColours gives those of the lines that linesNamed draws, in order.
func lineColours(f *Figure) (colours []color.NRGBA) {
	for _, s := range marksOf[shape](f) {
		if s.width == 1.75 && len(s.path) == 3 {
			colours = append(colours, s.colour)
		}
	}
	return colours
}

func countLabels(f *Figure, text string) int {
	return len(slices.DeleteFunc(marksOf[label](f), func(l label) bool { return l.text != text }))
}

func TestPanelsFitAPageWithTheirTextUnshrunk(t *testing.T) {
	all := figures(4, false)
	for _, kind := range []string{"pairs", "heatmap", "bars", "lines", "histogram"} {
		for columns := 2; columns <= 3; columns++ {
			f := must(Joined(t.Context(), "", columns, slices.Repeat([]*Figure{all[kind]}, 4)...))
			checkLabels(t, fmt.Sprint("joined-", kind, columns), f)
			if f.Width > pageWidth+30 || slices.ContainsFunc(marksOf[label](f), func(l label) bool { return l.size < 9.5 }) {
				t.Errorf("%d columns of %s are %v wide, or have small text", columns, kind, f.Width)
			}
		}
	}
	wide := must(Chart{Options: Options{Width: 700}}.Figure())
	if stacked, asked := must(Joined(t.Context(), "", 0, wide, wide)), must(Joined(t.Context(), "", 2, wide, wide)); stacked.Width != wide.Width || asked.Width != 2*wide.Width {
		t.Errorf("plots %v wide make %v, and %v in two columns", wide.Width, stacked.Width, asked.Width)
	}
}

func TestALargeChartShrinksWithoutItsData(t *testing.T) {
	line := Series{X: make([]float64, mostKeptValues), Y: make([]float64, mostKeptValues)}
	for i := range line.X {
		line.X[i], line.Y[i] = float64(i)/mostKeptValues, float64(i)/mostKeptValues
	}
	large := must(Chart{Series: []Series{line}}.Figure())
	if s, ok := large.source.(sketch); !ok || s.chart.Series[0].X != nil {
		t.Fatal("the figure holds on to the data")
	}
	shapes := marksOf[shape](must(large.narrowed(t.Context(), 300)))
	diagonal, frame := shapes[len(shapes)-2].path, shapes[len(shapes)-1].path
	first, last := diagonal[0].to, diagonal[len(diagonal)-1].to
	if frame[1].to.x > 300 || math.Hypot(first.x-frame[3].to.x, first.y-frame[3].to.y)+math.Hypot(last.x-frame[1].to.x, last.y-frame[1].to.y) > 0.01 {
		t.Errorf("the diagonal of %v runs from %v to %v", frame, first, last)
	}
}

func TestPanelsShareALegendAndItsColours(t *testing.T) {
	f := must(Joined(t.Context(), "", 2, linesNamed("low", "high"), linesNamed("high", "middle", "low"), linesNamed("")))
	c := lineColours(f)
	if len(c) != 6 || c[0] != c[4] || c[1] != c[2] || c[0] == c[1] || slices.Contains(c[:2], c[3]) || slices.Contains(c[:5], c[5]) {
		t.Errorf("the lines have the colours %v", c)
	}
	for _, text := range []string{"low", "middle", "high", "A note."} {
		if n := countLabels(f, text); n != 1 {
			t.Errorf("%q is written %d times", text, n)
		}
	}
}

func TestAFamilyHasOneColourInEveryFigure(t *testing.T) {
	gumbel := familyColour("gumbel")
	c := lineColours(linesNamed("Gumbel", "frank(theta = 2)", "other", "gumbel 180°"))
	if c[0] != gumbel || c[1] != familyColour("frank") || c[3] != gumbel || slices.Contains([]color.NRGBA{c[0], c[1]}, c[2]) {
		t.Errorf("the lines have the colours %v", c)
	}
	for kind, f := range figures(9, false) {
		drawn := slices.ContainsFunc(marksOf[shape](f), func(s shape) bool { return s.colour == gumbel })
		if !drawn && slices.Contains([]string{"sectors", "dvine", "cvine"}, kind) {
			t.Errorf("%s has another colour for gumbel", kind)
		}
	}
	for name, colour := range familyColours {
		for other, theirs := range familyColours {
			if name != other && difference(colour, theirs) < 30*30 {
				t.Errorf("%s and %s look alike", name, other)
			}
		}
	}
}

func TestABitmapStaysCloseToFullColour(t *testing.T) {
	f := must(Joined(t.Context(), "", 2, figures(3, false)["pairs"], linesNamed("a", "b", "c", "d", "e")))
	full, _, _ := f.painted(t.Context(), 1)
	bitmap, _ := f.Bitmap(t.Context(), 1)
	file, _ := bitmap.PNG(t.Context())
	decoded, err := png.Decode(bytes.NewReader(file)) // which checks the sum of the chunk with the resolution
	if err != nil || decoded.Bounds() != full.Rect || !bytes.Contains(file, []byte("pHYs\x00\x00\x0e\xc4")) {
		t.Fatal("the file is not that of the figure at 96 dots to the inch:", err)
	}
	exact := 0
	runs(full, func(colour uint32, from, to int) {
		c := decoded.At(from%full.Rect.Dx(), from/full.Rect.Dx()).(color.RGBA)
		if off := difference(colour, hexOf(color.NRGBA(c))); off > 24*24 {
			t.Fatalf("%06x has become %v", colour, c)
		} else if off == 0 {
			exact += to - from
		}
	})
	if share := float64(exact) / float64(len(full.Pix)/4); share < 0.9 {
		t.Errorf("only %.2f of the pixels are exact", share)
	}
}

func TestAPageKeepsItsFigureAndSaysWhatItLeavesOut(t *testing.T) {
	table := func(rows, columns int) Block {
		return Block{Table: &Table{Rows: slices.Repeat([][]string{names(columns, true)}, rows), Left: append([]bool{true}, make([]bool, columns-1)...)}}
	}
	picture := Block{Figure: linesNamed("a")}
	f := Page([]Block{{Heading: "Fit", Text: "of a model"}, table(3, 20), picture, table(200, 2)})
	f.Text = "page"
	checkLabels(t, "page", f)
	if f.Width > pageWidth+2*margin || f.Height > pageHeight || !hasLabel(f, "A note.") || !hasLabel(f, "Left out for size: ") || !hasLabel(f, "The rest") {
		t.Errorf("the page is %v by %v, or lacks a part", f.Width, f.Height)
	}
}

func TestOnlyTheHyphensOfNumbersBecomeMinusSigns(t *testing.T) {
	if got := WithMinusSigns("-1, log-likelihood -2.5e-7 (-inf), 2024-01-31, zone-3"); got != "−1, log-likelihood −2.5e−7 (−inf), 2024-01-31, zone-3" {
		t.Error(got)
	}
}
