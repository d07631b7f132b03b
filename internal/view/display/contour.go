package display

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// A Surface is a function of two variables that has contours.
type Surface string

const (
	PDF      Surface = "pdf"
	CDF      Surface = "cdf"
	Survival Surface = "survival"
)

// Contour says which contours of a model to draw.
type Contour struct {
	plot.Options
	Scale Scale
	Of    Surface
	// Variables are those whose pairs are drawn: the first few of the model, if nil.
	Variables []string
	// Levels rise, and are the usual ones if nil.
	Levels []float64
	// Points, if any, are drawn over the contours. They are on the contours' scale.
	Points Data
}

// How many variables have their pairs in one contour plot.
const (
	usualContourVariables = 5
	mostContourVariables  = 6
)

// Figure draws the contours of one pair, or a triangle of panels for several.
func (c Contour) Figure(ctx context.Context, m copula.Model) (*plot.Figure, error) {
	law, err := block.LawOf(m)
	if err != nil {
		return nil, err
	}
	if c.Scale == AsGiven && !hasMargins(m) {
		c.Scale = Uniform
	}
	all, notes := m.Variables(), []string{c.Points.Note}
	if c.Variables == nil {
		if c.Variables = all[:min(len(all), usualContourVariables)]; len(c.Variables) < len(all) {
			notes = append(notes, fmt.Sprintf("These are the first %d of %s.", len(c.Variables), plot.Count(len(all), "variable")))
		}
	}
	d := len(c.Variables)
	if d < 2 || d > mostContourVariables {
		return nil, fmt.Errorf("contours take from 2 to %d variables, not %d; name a pair or a few", mostContourVariables, d)
	}
	places, err := block.Places("variables", c.Variables, all)
	if err != nil {
		return nil, err
	}
	marginals, err := marginalsOf(m, c.Scale)
	if err != nil {
		return nil, err
	}
	side, cells := 360.0, 200
	if d > 2 {
		side, cells = min(200, math.Floor(820/float64(d-1))-70), 90
	}
	size := c.Panel(side, side)
	surfaces := surfaces{of: c.Of, model: copulaOf(m), law: law, cells: cells, flat: c.Scale == Uniform}
	var panels []*plot.Figure
	undrawn, stretched := 0, ""
	for i := 1; i < d; i++ {
		for j := range i {
			across, up := marginals[places[j]], marginals[places[i]]
			panel, err := c.panel(ctx, across, up)
			if err == nil {
				panel.Values, err = surfaces.values(ctx, gridSide{places[j], across, panel.X}, gridSide{places[i], up, panel.Y})
			}
			if err != nil {
				return nil, err
			}
			if c.ownLevels() && stretchDensity(panel) {
				stretched = "The density is that of the variables on the scales of the axes."
			}
			panel.Width, panel.Height, panel.Levels = size.Width, size.Height, c.levels(panel)
			panel.Family, panel.Fixed = modelColour(m), c.FixesWidth()
			// Panels share one colour bar if they share their levels.
			panel.Bare = !c.ownLevels() && j < d-2
			panels, undrawn = append(panels, panel.Figure()), undrawn+panel.Undrawn()
			panels[len(panels)-1].Text = fmt.Sprintf("  of %s, at %s", plot.Listed([]string{across.name, up.name}), listLevels(panel.Levels))
		}
		panels = append(panels, slices.Repeat([]*plot.Figure{{}}, d-1-i)...)
	}
	f := plot.Grid(d-1, panels...)
	f.Text = "Contours: " + plot.Printable(c.title()) + "\n" + f.Text
	return plot.Titled(f, c.title(), append(notes, stretched, surfaces.note(), plot.BeyondNote(undrawn))...), ctx.Err()
}

func listLevels(levels []float64) string {
	texts := make([]string, len(levels))
	for i, level := range levels {
		texts[i] = plot.Level(level)
	}
	return strings.Join(texts, ", ")
}

func (c Contour) title() string {
	title := map[Surface]string{PDF: "Density", CDF: "Distribution function", Survival: "Joint survival function"}[c.Of]
	switch {
	case c.Scale == Normal:
		title += " with normal margins"
	case c.Scale == Uniform && c.Of == PDF:
		title = "Copula density"
	}
	return cmp.Or(c.Title, title)
}

// ownLevels reports whether each panel needs levels of its own, as a density in the units of data does.
func (c Contour) ownLevels() bool { return c.Levels == nil && c.Of == PDF && c.Scale == AsGiven }

func (c Contour) levels(panel plot.Contour) []float64 {
	switch {
	case c.Levels != nil:
		return c.Levels
	case c.ownLevels():
		return densityLevels(panel)
	case c.Of != PDF:
		return []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9}
	case c.Scale == Normal:
		return []float64{0.002, 0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3}
	}
	return []float64{0.1, 0.3, 0.6, 0.9, 1.2, 1.6, 2.5, 4, 8}
}

// stretchDensity puts a density on the scales that the plot chose, and reports whether there are any. In the units
// of the data its peak would lie far from most of the rows.
func stretchDensity(panel plot.Contour) (changed bool) {
	xs, ys := gridSide{axis: panel.X}.centres(len(panel.Values[0])), gridSide{axis: panel.Y}.centres(len(panel.Values))
	for i, row := range panel.Values {
		for j := range row {
			stretch := panel.X.Stretch(xs[j]) * panel.Y.Stretch(ys[i])
			row[j], changed = row[j]*stretch, changed || stretch != 1
		}
	}
	return changed
}

// densityLevels are round levels that leave given shares of the probability in a panel outside them.
func densityLevels(panel plot.Contour) (levels []float64) {
	type cell struct{ density, probability float64 }
	var cells []cell
	var total, below float64
	heights, widths := cellSizes(panel.Y, len(panel.Values)), cellSizes(panel.X, len(panel.Values[0]))
	for i, row := range panel.Values {
		for j, x := range row {
			if probability := x * heights[i] * widths[j]; probability > 0 && probability <= math.MaxFloat64 {
				cells, total = append(cells, cell{x, probability}), total+probability
			}
		}
	}
	slices.SortFunc(cells, func(a, b cell) int { return cmp.Compare(a.density, b.density) })
	shares := []float64{0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9}
	for _, c := range cells {
		for below += c.probability; len(shares) > 0 && below >= shares[0]*total; shares = shares[1:] {
			unit := math.Pow(10, math.Floor(math.Log10(c.density))-1)
			levels = append(levels, unit*math.Floor(c.density/unit))
		}
	}
	return slices.Compact(levels)
}

// cellSizes divides an axis into equal lengths, and gives their sizes in the units of its density.
func cellSizes(a plot.Axis, cells int) []float64 {
	sizes := make([]float64, cells)
	for k := range sizes {
		at := func(offset float64) float64 { return a.At((float64(k) + offset) / float64(cells)) }
		sizes[k] = (at(1) - at(0)) / a.Stretch(at(0.5))
	}
	return sizes
}

// panel sets the axes and the points of one pair.
func (c Contour) panel(ctx context.Context, across, up marginal) (panel plot.Contour, err error) {
	if x, y := c.Points.column(across.name), c.Points.column(up.name); x != nil && y != nil {
		panel.Points = [2][]float64{x, y}
	}
	shown := usualWindow
	switch c.Of {
	case CDF:
		shown = shown.around(c.Levels, nil)
	case Survival:
		shown = shown.around(nil, c.Levels)
	}
	if panel.X, err = across.axis(ctx, c.X, shown, panel.Points[0]); err == nil {
		panel.Y, err = up.axis(ctx, c.Y, shown, panel.Points[1])
	}
	return panel, err
}
