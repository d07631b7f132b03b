package display

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/stream/risk"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// A Loss is what the figures of a risk measure or an exceedance show.
type Loss struct {
	Steps []risk.Step
	// Marks are drawn on the distribution, from the left. Dots are drawn on the exceedance curve, under the name DotsName.
	Marks    []LossMark
	Dots     [2][]float64
	DotsName string
	// Parts names the Contributions to the shortfall that Shortfall names. There may be none.
	Parts         []string
	Contributions []float64
	Shortfall     string
}

// A LossMark is a named loss.
type LossMark struct {
	Name string
	At   float64
}

// Panels names those that Figure can draw.
func (l Loss) Panels() []string {
	if len(l.Parts) < 2 {
		return []string{"distribution", "exceedance"}
	}
	return []string{"distribution", "exceedance", "contributions"}
}

// Panel draws one of Panels.
func (l Loss) Panel(name string, o plot.Options) (*plot.Figure, error) {
	switch name {
	case "distribution":
		return l.distribution(o)
	case "exceedance":
		return l.exceedance(o)
	}
	return l.contributions(o), nil
}

// Figure draws all the panels.
func (l Loss) Figure() (*plot.Figure, error) {
	var panels []*plot.Figure
	for i, name := range l.Panels() {
		o := plot.Options{Width: 330, Height: 220}
		if i == 2 {
			o = plot.Options{Width: 560}
		}
		panel, err := l.Panel(name, o)
		if err != nil {
			return nil, err
		}
		panels = append(panels, panel)
	}
	return plot.Panels(panels[0].Width+panels[1].Width+40, panels...), nil
}

// Display shows the first section, the figure, and then the other sections.
func (l Loss) Display(ctx context.Context, text string, sections ...Section) (Bundle, error) {
	var p page
	p.sections(sections[:1])
	f, err := l.Figure()
	if err != nil {
		err = p.noFigure(ctx, err)
	} else {
		err = p.figure(ctx, f)
	}
	p.sections(sections[1:])
	return p.bundle(text), err
}

// span is the range of losses to draw: the body, and a little beyond the marks.
func (l Loss) span() (low, high float64) {
	const thin = 0.002
	quantile := func(above float64) risk.Step {
		return l.Steps[slices.IndexFunc(l.Steps, func(s risk.Step) bool { return s.Above.Value <= above })]
	}
	low, high = quantile(1-thin).Low, quantile(0.05).High
	for _, mark := range l.Marks {
		low, high = min(low, mark.At), max(high, mark.At)
	}
	if high == low {
		return low - max(1, math.Abs(low))/2, low + max(1, math.Abs(low))/2
	}
	return low, high + (high-low)/5
}

// lattice is the distance between the losses of a count, or 0 for losses that are not evenly spaced.
func (l Loss) lattice() float64 {
	gap := math.Inf(1)
	for i, s := range l.Steps[1:] {
		gap = min(gap, s.Low-l.Steps[i].High)
	}
	off := func(s risk.Step) bool {
		places := (s.Low - l.Steps[0].Low) / gap
		return !(places < 1e6 && math.Abs(places-math.Round(places)) < 1e-4)
	}
	if len(l.Steps) == 1 || slices.ContainsFunc(l.Steps, off) {
		return 0
	}
	return gap
}

// histogram spreads each step evenly over its range. Its bins hold equally many losses of a count.
func (l Loss) histogram(low, high float64) plot.Series {
	const bins = 50
	width, gap := (high-low)/bins, l.lattice()
	if gap > 0 {
		width, low = gap*math.Ceil(width/gap), l.Steps[0].Low+gap*(math.Floor((low-l.Steps[0].Low)/gap+1e-4)-0.5)
	}
	bars := plot.Series{Kind: plot.Bars, Y: make([]float64, max(1, int(math.Ceil((high-low)/width))))}
	for i := range len(bars.Y) + 1 {
		bars.X = append(bars.X, low+width*float64(i))
	}
	before := 1.0
	for _, s := range l.Steps {
		from, to, mass := s.Low-gap/2, s.High+gap/2, max(0, before-s.Above.Value)
		before = s.Above.Value
		for i := range bars.Y {
			if from < to {
				bars.Y[i] += mass * max(0, min(to, bars.X[i+1])-max(from, bars.X[i])) / (to - from)
			} else if bars.X[i] <= from && from < bars.X[i+1] {
				bars.Y[i] += mass
			}
		}
	}
	return bars
}

func (l Loss) distribution(o plot.Options) (*plot.Figure, error) {
	bars := l.histogram(l.span())
	top, series := 1.05*max(slices.Max(bars.Y), 1e-9), []plot.Series{bars}
	up := plot.Axis{Label: "probability", Max: top}
	if o.Y.Log {
		up = o.Y.Applied(plot.Axis{Label: up.Label}, bars.Y)
	}
	for i, mark := range l.Marks {
		series = append(series, plot.Series{Name: mark.Name + " = " + plot.Short(mark.At, 4), X: []float64{mark.At, mark.At}, Y: []float64{up.Min, up.Max}, Colour: i + 1})
	}
	across := plot.Axis{Label: "loss", Min: bars.X[0], Max: bars.X[len(bars.Y)]}
	f, err := plot.Chart{Title: "Distribution of the loss", X: across, Y: up, Series: series, Options: o}.Figure()
	if err == nil {
		f.Text = "Plot: " + plot.Printable(cmp.Or(o.Title, "Distribution of the loss"))
		for _, s := range series[1:] {
			f.Text += "\n  " + s.Name
		}
	}
	return f, err
}

// exceedance ends the curve where its error reaches half its size. The band is even in the logarithm, and so stays above 0.
func (l Loss) exceedance(o plot.Options) (*plot.Figure, error) {
	const mostPoints = 300
	low, high := l.span()
	high += (high - low) / 4
	curve, band := plot.Series{}, plot.Series{Name: "95% band", Kind: plot.Band}
	add := func(x float64, p risk.Figure) {
		factor := math.Exp(1.96 * p.Error / p.Value)
		curve.X, curve.Y = append(curve.X, x), append(curve.Y, min(1, p.Value))
		band.Y, band.Upper = append(band.Y, min(1, p.Value/factor)), append(band.Upper, min(1, p.Value*factor))
	}
	for i, s := range l.Steps[:len(l.Steps)-1] {
		from, to, last := max(s.High, low), min(l.Steps[i+1].Low, high), len(curve.X)-1
		if from > to || !(s.Above.Error < s.Above.Value/2) {
			continue
		}
		if last < 0 || to-curve.X[last] > (high-low)/mostPoints || s.Above.Value < 0.9*curve.Y[last] {
			add(from, s.Above)
			add(to, s.Above)
		}
	}
	band.X = curve.X
	series := []plot.Series{band, curve, {Name: l.DotsName, Kind: plot.Observations, X: l.Dots[0], Y: l.Dots[1]}}
	up := plot.Axis{Label: "probability of a larger loss", Log: true}
	return plot.Chart{Title: "Exceedance curve", X: plot.Axis{Label: "loss"}, Y: up, Options: o,
		Series: slices.DeleteFunc(series, func(s plot.Series) bool { return s.X == nil })}.Figure()
}

// contributions draws the largest, and says what share of the shortfall they are.
func (l Loss) contributions(o plot.Options) *plot.Figure {
	const usual, most = 15, 24
	order := make([]int, len(l.Parts))
	for j := range order {
		order[j] = j
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(math.Abs(l.Contributions[j]), math.Abs(l.Contributions[i])) })
	chart, bars := plot.BarChart{Options: o}, plot.Series{Name: "mean loss in the tail"}
	var shown, total float64
	for place, j := range order {
		if total += l.Contributions[j]; place < usual || len(order) <= most {
			chart.Names, bars.Y, shown = append(chart.Names, l.Parts[j]), append(bars.Y, l.Contributions[j]), total
		}
	}
	if len(order) > most {
		bars.Name += fmt.Sprintf(": the %d largest of %s", usual, plot.Grouped(len(order)))
		if total > 0 {
			bars.Name += fmt.Sprintf(", which are %s%% of es", plot.Short(100*shown/total, 2))
		}
	}
	chart.Title, chart.Series = cmp.Or(o.Title, "Contributions to "+l.Shortfall), []plot.Series{bars}
	return chart.Figure()
}
