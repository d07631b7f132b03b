package plot

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/base/parallel"
)

// MostPairs is the most variables whose panels are still large enough to read.
const MostPairs = 16

// Pairs plots every two of at least two columns against each other.
type Pairs struct {
	Title, Note string
	Names       []string
	Columns     [][]float64
	// Tau gives Kendall's τ of two columns.
	Tau func(i, j int) float64
	// Measure says what the columns hold, such as "normal score", if not the variables themselves.
	Measure string
	// Linear keeps the plot from choosing other scales for heavy tails.
	Linear bool
	// room, unless it is 0, is the width that the figure should fit in.
	room float64
}

// mostKeptCells bounds the data that a pairs plot holds on to, to be drawn again among other panels.
const mostKeptCells = 1_000_000

func (p Pairs) within(ctx context.Context, width float64) (*Figure, error) {
	p.room = width
	return p.Figure(ctx)
}

// size gives the side of each panel, and the gap between them.
func (p Pairs) size() (side, gap float64) {
	const labels, leastPanel = 90, 44
	d := float64(len(p.Columns))
	side, gap = 330, 6
	if d > 8 {
		gap = 3
	}
	if d > 2 {
		side = math.Floor(min(150, (520+22*d)/d) - gap)
	}
	switch {
	case p.room == 0:
	case d == 2:
		side = narrowedSide(side, p.room, labels+histogramStrip)
	default:
		side = min(side, max(math.Floor((p.room-labels)/d-gap), leastPanel))
	}
	return side, gap
}

// axis fits the axis of column j, unless it has a range already.
func (p Pairs) axis(j int, a Axis) Axis {
	a.Label = p.Names[j]
	if a.Min < a.Max {
		return a
	}
	s := spreadOf(p.Columns[j])
	if !p.Linear {
		a = s.suited(a)
	}
	if a.whole = s.whole(); a.whole && s.hi-s.lo <= shortRange {
		a.Min, a.Max = s.lo-0.5, s.hi+0.5
	}
	return a.fitted(p.Columns[j])
}

// Figure draws clouds below the diagonal, histograms on it and τ above. Too many variables get a heat map of τ.
func (p Pairs) Figure(ctx context.Context) (*Figure, error) {
	d, n := len(p.Columns), len(p.Columns[0])
	if d > MostPairs {
		title := "Kendall's τ"
		if p.Title != "" {
			title = ClippedTo(p.Title, mostTitleChars/2) + ": " + title
		}
		return Heatmap{Title: title, Note: p.Note, Rows: p.Names, Columns: p.Names, At: p.Tau}.Figure(), nil
	}
	side, gap := p.size()
	axes, binsOf := make([]Axis, d), make([]bins, d)
	// Probabilities share the unit axis, even where some columns fill only a part of it.
	var common Axis
	if all := common.fitted(p.Columns...); all.isUnit() {
		common = all
	}
	err := parallel.For(ctx, d, func(_, j int) error {
		axes[j] = p.axis(j, common)
		binsOf[j] = binned(p.Columns[j], axes[j], side)
		return nil
	})
	if err != nil {
		return nil, err
	}
	// Small panels fill up with dots sooner.
	dense := n > min(mostDots, int(side*side/2))
	cloud := func(area box, i, j int) []mark {
		if dense {
			return density(area, binsOf[j], binsOf[i])
		}
		return []mark{scatter(frame{area, axes[j], axes[i]}, p.Columns[j], p.Columns[i], hue(0), n*d*(d-1)/2 > mostDots)}
	}

	var f *Figure
	if d == 2 {
		f = p.single(axes, side, cloud)
	} else if f, err = p.grid(ctx, axes, side, gap, cloud); err != nil {
		return nil, err
	}
	f.Text = p.describe()
	var notes []string
	if d > 2 {
		notes = append(notes, "Numbers are Kendall's τ.", scaleNote(axes...))
	} else if note := scaleNote(axes...); note != "" { // the axes say it themselves
		f.Text += "\n" + note
	}
	if d > 2 && p.Measure != "" {
		notes = append(notes, "Each axis has the "+p.Measure+" of its variable.")
	}
	if dense {
		notes = append(notes, densityNote)
	}
	hidden := 0
	for _, b := range binsOf {
		hidden += b.hidden
	}
	if f = (titled{f, p.Title, JoinNotes(append(notes, p.Note, hiddenNote(hidden, false))...)}).figure(p.room); n*d <= mostKeptCells {
		f.source = p
	}
	return f, nil
}

func (p Pairs) describe() string {
	lo, hi := math.Inf(1), math.Inf(-1)
	for i := range p.Names {
		for j := range i {
			if tau := p.Tau(i, j); finite(tau) {
				lo, hi = min(lo, tau), max(hi, tau)
			}
		}
	}
	text := fmt.Sprintf("Pairs plot of %s: %s", Listed(p.Names), Count(len(p.Columns[0]), "row"))
	switch {
	case lo == hi:
		text += ", τ = " + Fixed(lo, 2)
	case lo < hi:
		text += ", τ from " + Fixed(lo, 2) + " to " + Fixed(hi, 2)
	}
	return text
}

const histogramStrip = 52

// single is one large panel with a histogram along two of its sides.
func (p Pairs) single(axes []Axis, side float64, cloud func(area box, i, j int) []mark) *Figure {
	const strip = histogramStrip
	across, up := axes[0], axes[1]
	if p.Measure != "" {
		across.Label, up.Label = across.Label+", "+p.Measure, up.Label+", "+p.Measure
	}
	f, fr := framed(across, up, side, side, strip, false)
	f.marks = append(f.marks, cloud(fr.box, 1, 0)...)
	f.stroke(rectangle(fr.box), rule, 1)
	f.fill(histogramOutline(p.Columns[0], axes[0], 30).mapped(func(q point) point {
		return point{fr.x + side*q.x, fr.y - 4 - (strip-4)*q.y}
	}), sequential.at(0.3))
	f.fill(histogramOutline(p.Columns[1], axes[1], 30).mapped(func(q point) point {
		return point{fr.right() + 4 + (strip-4)*q.y, fr.bottom() - side*q.x}
	}), sequential.at(0.3))
	if tau := p.Tau(1, 0); finite(tau) {
		f.write("τ = "+Fixed(tau, 2), nameStyle, point{fr.right() + 6, fr.y - strip/2}, start)
	}
	f.Width = max(f.Width, fr.right()+strip+10)
	return f
}

func (p Pairs) grid(ctx context.Context, axes []Axis, side, gap float64, cloud func(area box, i, j int) []mark) (*Figure, error) {
	d := len(axes)
	xTicks, yTicks := make([][]tick, d), make([][]tick, d)
	var beside, below float64
	for j, a := range axes {
		r := ruler{length: side, inside: true}
		xTicks[j], yTicks[j] = r.across(a), r.up(a)
		depth, _ := tickRoom(xTicks[j])
		beside, below = max(beside, tickWidth(yTicks[j])+6), max(below, depth)
	}
	// Names run along their panels if they fit, and stand across them otherwise.
	s := nameStyle
	if side < 70 {
		s = smallStyle
	}
	along := s.widest(p.Names) <= side-2
	names, nameRoom := p.Names, s.leading()+4
	if !along {
		names = s.shortenAll(p.Names, 170)
		nameRoom = math.Ceil(s.widest(names)) + 6
	}
	left := nameRoom + beside
	cell := func(i, j int) box { return box{left + float64(j)*(side+gap), float64(i) * (side + gap), side, side} }

	panels := make([]Figure, d*d)
	err := parallel.For(ctx, d*d, func(_, k int) error {
		f, i, j := &panels[k], k/d, k%d
		area := cell(i, j)
		switch {
		case i > j:
			f.marks = cloud(area, i, j)
			f.stroke(rectangle(area), rule, 0.75)
		case i == j:
			f.fill(histogramOutline(p.Columns[j], axes[j], min(24, side/4)).mapped(func(q point) point {
				return point{area.x + side*q.x, area.bottom() - 0.8*side*q.y}
			}), mix(rule, paper, 0.2))
			f.stroke(rectangle(area), rule, 0.75)
		default:
			f.tauCell(area, p.Tau(i, j))
		}
		return nil
	})
	last := cell(d-1, d-1)
	base := last.bottom() + below - 2
	f := &Figure{Width: last.right() + gap, Height: base + nameRoom}
	for _, panel := range panels {
		f.marks = append(f.marks, panel.marks...)
	}
	for j, name := range names {
		if j > 0 {
			f.ticksLeft(cell(j, 0), yTicks[j])
		}
		f.ticksBelow(cell(d-1, j), xTicks[j])
		centre := cell(j, j).centre()
		if along {
			f.writeUpright(name, s, point{7, centre.y}, middle)
			f.write(name, s, point{centre.x, base + 11}, middle)
		} else {
			f.write(name, s, point{nameRoom - 6, centre.y}, end)
			f.writeUpright(name, s, point{centre.x, base + 6}, end)
		}
	}
	return f, err
}

func (f *Figure) tauCell(area box, tau float64) {
	colour, text := faint, "–"
	if finite(tau) {
		colour, text = diverging.at(0.5+0.28*tau), Fixed(tau, 2)
	}
	f.fill(rounded(area, 3), colour)
	f.write(text, style{min(18, 7+area.w/11), false, inkOn(colour)}, area.centre(), middle)
}

// histogramOutline outlines a column's histogram within the unit square.
func histogramOutline(values []float64, a Axis, most float64) path {
	bins, filled := min(most, max(5, math.Sqrt(float64(len(values))))), a
	if numbers := a.Max - a.Min; a.whole && a.linear() && numbers <= shortRange+1 {
		bins = numbers // a bar for each
	} else if lo, hi := a.span(values); !a.isUnit() && a.Share(hi)-a.Share(lo) > 0.5 {
		filled.Min, filled.Max = lo, hi // or the first and last bar would be partly empty
	}
	counts := binned(values, filled, bins).counts
	tallest, from, to := max(slices.Max(counts), 1), a.Share(filled.Min), a.Share(filled.Max)
	width := (to - from) / float64(len(counts))
	edge := []point{{from, 0}}
	for i, count := range counts {
		edge = append(edge, point{from + width*float64(i), count / tallest}, point{from + width*float64(i+1), count / tallest})
	}
	return polyline(append(edge, point{to, 0})...)
}
