package plot

import (
	"cmp"
	"context"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"
)

// MostBars bounds the rows of a bar chart.
const MostBars = 60

// BarChart draws a row of horizontal bars for each name, from the top down. Of its options, X is the axis of the values.
type BarChart struct {
	Options
	Names []string
	// Series have a Y for each name.
	Series []Series
	// Sort puts the rows with the longest bars first.
	Sort bool
	// room and shared are as for a Chart.
	room   float64
	shared bool
}

func (b BarChart) within(_ context.Context, width float64) (*Figure, error) {
	b.room = width
	return b.Figure(), nil
}

// series is nil for a single one, which has no legend.
func (b BarChart) series() []Series {
	if len(b.Series) == 1 {
		return nil
	}
	return b.Series
}

func (b BarChart) sharing(series []Series) source {
	if len(series) > 1 {
		b.Series, b.shared = series, true
	}
	return b
}

// colour is that of a series in a row. The bars of a single series that are all named after families take theirs.
func (b BarChart) colour(s Series, row int, families bool) color.NRGBA {
	if families {
		s.Family = familyNamed(b.Names[row])
	}
	return mix(s.colour(), paper, 0.15)
}

// rows gives the rows to draw, in order.
func (b BarChart) rows() []int {
	rows, length := make([]int, len(b.Names)), make([]float64, len(b.Names))
	for i := range rows {
		var lo, hi float64
		for _, s := range b.Series {
			if finite(s.Y[i]) {
				lo, hi = min(lo, s.Y[i]), max(hi, s.Y[i])
			}
		}
		rows[i], length[i] = i, hi-lo
	}
	if b.Sort {
		slices.SortStableFunc(rows, func(i, j int) int { return cmp.Compare(length[j], length[i]) })
	}
	return rows[:min(len(rows), MostBars)]
}

// opposed reports whether there are two series that point apart in every row, and so can share a lane as in a tornado plot.
func (b BarChart) opposed(rows []int) bool {
	return len(b.Series) == 2 && !b.X.Log && !slices.ContainsFunc(rows, func(i int) bool {
		first, second := b.Series[0].Y[i], b.Series[1].Y[i]
		return min(first, second) > 0 || max(first, second) < 0
	})
}

func (b BarChart) axis(rows []int) Axis {
	values := []float64{0}
	for _, s := range b.Series {
		for _, i := range rows {
			values = append(values, s.Y[i])
		}
	}
	a := Axis{Log: b.X.Log}.fitted(values)
	switch lo, hi := a.span(values); {
	case a.Log: // the shortest bar needs some length
		a.Min = max(lo/2, math.SmallestNonzeroFloat64)
	case lo == 0:
		a.Min = 0
	case hi == 0:
		a.Max = 0
	}
	if len(b.Series) == 1 {
		a.Label = b.Series[0].Name
	}
	return b.X.Applied(a)
}

// Figure draws the bars, with the values of a single series beside them.
func (b BarChart) Figure() *Figure {
	rows, lanes := b.rows(), len(b.Series)
	if b.opposed(rows) {
		lanes = 1
	}
	width, pitch := cmp.Or(b.Width, 420), max(22, 8*float64(lanes)+8)
	if b.Height > 0 {
		pitch = max(b.Height/float64(len(rows)), smallStyle.leading())
	}
	names := make([]string, len(rows))
	for k, i := range rows {
		names[k] = smallStyle.shorten(b.Names[i], 220)
	}
	if b.room > 0 && !b.FixesWidth() {
		const valuesAndMargins = 80
		width = narrowedSide(width, b.room, smallStyle.widest(names)+valuesAndMargins)
	}
	original, key := b, &Figure{}
	families := len(b.Series) == 1 && !slices.ContainsFunc(rows, func(i int) bool { return familyNamed(b.Names[i]) == "" })
	if len(b.Series) > 1 && !b.shared {
		b.Series = coloured(b.Series)
		key = legend(b.Series, width)
	}
	up := b.Y.Applied(Axis{Max: 1, Unnumbered: true})
	up.Min, up.Max, up.Log, up.room = 0, 1, false, math.Ceil(smallStyle.widest(names))
	f, fr := framed(b.axis(rows), up, width, pitch*float64(len(rows)), key.Height, true)
	f.place(key, point{fr.x, 0})

	origin := fr.x
	if !fr.across.Log {
		origin = fr.clamped(0, 0).x
	}
	lines := []string{"Bar chart: " + Printable(cmp.Or(b.Title, fr.across.Label, Count(len(rows), "row")))}
	if len(b.Series) > 1 {
		var series []string
		for j, s := range b.Series {
			series = append(series, Printable(Clipped(cmp.Or(s.Name, fmt.Sprint(j+1)))))
		}
		lines[0] += " (" + strings.Join(series, ", ") + ")"
	}
	hidden, cut := 0, 0
	for k, i := range rows {
		top, thickness := fr.y+pitch*(float64(k)+0.15), 0.7*pitch/float64(lanes)
		centre := top + 0.35*pitch
		f.write(names[k], smallStyle, point{fr.x - 6, centre}, end)
		var values []string
		for j, s := range b.Series {
			if values = append(values, Short(s.Y[i], 4)); !fr.across.shows(s.Y[i]) {
				hidden++
				continue
			}
			if !fr.across.contains(s.Y[i]) {
				cut++
			}
			tip := fr.clamped(s.Y[i], 0).x
			f.fill(rectangle(box{min(origin, tip), top + thickness*float64(j%lanes), math.Abs(tip - origin), thickness}), b.colour(s, i, families))
		}
		if len(values) == 1 {
			f.write(values[0], tickStyle, point{fr.right() + 6, centre}, start)
			f.Width = max(f.Width, math.Ceil(fr.right()+6+tickStyle.width(values[0])))
		}
		lines = append(lines, "  "+Printable(Clipped(b.Names[i]))+": "+strings.Join(values, ", "))
	}
	f.stroke(rectangle(fr.box), rule, 1)
	f.stroke(polyline(point{origin, fr.y}, point{origin, fr.bottom()}), muted, 1)
	f.Text = strings.Join(lines, "\n")

	notes := []string{hiddenNote(hidden, fr.across.Log)}
	if cut > 0 {
		notes = append(notes, "Cut short by the limits: "+Count(cut, "bar")+".")
	}
	if len(rows) < len(b.Names) {
		which := "first"
		if b.Sort {
			which = "longest"
		}
		notes = append(notes, fmt.Sprintf("These are the %s %d of %s.", which, len(rows), Count(len(b.Names), "row")))
	}
	f = titled{f, b.Title, JoinNotes(notes...)}.figure(b.room)
	f.source = original
	return f
}
