package stdlib

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/sklar-lang/sklar/internal/base/atomicfile"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/view/display"
	"github.com/sklar-lang/sklar/internal/view/plot"
	"github.com/sklar-lang/sklar/interp"
)

// A displayer is a value that brings its own rich display, given its plain text.
type displayer interface {
	Display(ctx context.Context, text string) (display.Bundle, error)
}

// A Bundle holds the forms of one display: plain Text, a self-contained fragment of HTML if there is more than text,
// and a PNG with its Width and Height on the page if there is a picture.
type Bundle display.Bundle

// Display gives the forms in which a notebook or a report shows a value.
func Display(ctx context.Context, v interp.Value) (Bundle, error) {
	if v == nil {
		return Bundle{}, errors.New("the value is nil; Session.Names lists the names that have one")
	}
	forms, err := formsOf(ctx, v)
	return Bundle(forms), err
}

func formsOf(ctx context.Context, v value.Value) (display.Bundle, error) {
	text, err := value.Text(ctx, v)
	if err != nil {
		return display.Bundle{}, err
	}
	switch v := v.(type) {
	case displayer:
		return v.Display(ctx, text)
	case value.Modeler:
		return displayModel(ctx, v, text)
	case value.Family:
		return display.Family(ctx, v.Family, text)
	case value.Table:
		return display.Table(ctx, v.Table, text)
	case value.Matrix:
		return display.Matrix(ctx, v.Matrix, text)
	case *value.Formula:
		if v.IsTable() {
			return displayFormula(ctx, v, text)
		}
	case *value.Sample:
		return displaySample(ctx, v, text)
	}
	return display.Bundle{Text: display.Bounded(text)}, nil
}

func displayFormula(ctx context.Context, f *value.Formula, text string) (display.Bundle, error) {
	src, err := f.Compile(ctx)
	if err != nil {
		return display.Bundle{}, err
	}
	return display.Sample(ctx, src, "computed when needed", text) // the text has counted its rows
}

func displaySample(ctx context.Context, s *value.Sample, text string) (display.Bundle, error) {
	accuracy := "approximate"
	if s.Exact {
		accuracy = "exact"
	}
	return display.Sample(ctx, s.Rows(), "method "+s.Method+", "+accuracy, text)
}

// A drawer is a value that write can save as an image.
type drawer interface {
	figure() *plot.Figure
}

// plotValue is a finished figure.
type plotValue struct{ drawing *plot.Figure }

func (plotValue) Kind() string           { return "plot" }
func (p plotValue) String() string       { return p.drawing.Text }
func (p plotValue) figure() *plot.Figure { return p.drawing }

func (p plotValue) Display(ctx context.Context, _ string) (display.Bundle, error) {
	return display.Figure(ctx, p.drawing)
}

func plotted(f *plot.Figure, err error) (value.Value, error) {
	if err != nil {
		return nil, err
	}
	if max(f.Width, f.Height) > mostFigureSide {
		return nil, fmt.Errorf("the figure would be %.0f by %.0f pixels, more than the limit of %s a side\ndraw fewer or smaller plots",
			f.Width, f.Height, plot.Grouped(mostFigureSide))
	}
	return plotValue{f}, nil
}

var displayFunctions = []*value.Function{{
	Signature: "panels(plots..., columns = 2, title =)", Topic: "display",
	Help: `Joins plots, or a list of them, into one figure of so many columns. They are drawn smaller to fit a page, with
text of the usual size, unless they were given a width. Plots too wide for that stand in one column, unless you give columns.

Series of the same name get one colour and one legend. Heat maps of the same variables all take the order of the first, so
that their cells can be compared.`,
	Example: `panels(lines([1, 4, 9]), histogram([1, 2, 2, 3]), title = "Two views")`,
	Run:     joinPanels,
}}

var figureWriter = writer{
	extensions: []string{".svg", ".png", ".pdf"},
	accepts:    func(v value.Value) bool { _, ok := v.(drawer); return ok },
	write:      writeFigure,
}

func writeFigure(c *value.Call, v value.Value, path string) error {
	f := v.(drawer).figure()
	extension := strings.ToLower(filepath.Ext(path))
	if chars := []rune(f.Undrawable()); len(chars) > 0 && extension != ".svg" {
		c.Warnf("%s shows characters such as %q as empty frames\nsave the plot as .svg, which leaves them to the viewer's fonts",
			filepath.Base(path), string(chars[:min(len(chars), 5)]))
	}
	data, err := f.Encode(c.Context(), extension)
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(c.Context(), path, data)
}

// spreadList gives the arguments of values..., or the items of a list that is the only one.
func spreadList(c *value.Call) value.List {
	values := c.Rest()
	if len(values) == 1 {
		if list, ok := value.Listed(values[0]).(value.List); ok {
			return list
		}
	}
	return values
}

func joinPanels(c *value.Call) (value.Value, error) {
	values := spreadList(c)
	if len(values) == 0 || len(values) > plot.MostPanels {
		return nil, fmt.Errorf("panels takes from 1 to %d plots, not %d\ngive plots such as pairs(u) and histogram(u.a)", plot.MostPanels, len(values))
	}
	figures := make([]*plot.Figure, len(values))
	for i, v := range alignHeatmaps(values) {
		p, ok := v.(drawer)
		if !ok {
			return nil, fmt.Errorf("item %d of panels is %s, not a plot\ndraw it first, as with pairs() or structure()", i+1, value.Describe(v))
		}
		figures[i] = p.figure()
	}
	columns := 0
	if c.Has("columns") {
		columns = c.Int("columns", 1, plot.MostPanels)
	}
	return plotted(plot.Joined(c.Context(), plotTitle(c, ""), columns, figures...))
}
