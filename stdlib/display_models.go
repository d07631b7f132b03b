package stdlib

import (
	"context"

	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/view/display"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

var displayModelsFunctions = []*value.Function{{
	Signature: `pairs(x, scale = "data", variables =, title =)`, Topic: "display",
	Help: `Plots every two variables of a table, a sample or a model against each other, with histograms and Kendall's τ.
scale = "uniform" plots their ranks, and "normal" their normal scores, which show the tails best. On the scale of the
data, a heavy-tailed variable gets a log or rank axis, and the plot says so; scale = "linear" keeps all axes linear.
variables picks some and sets their order.

Many rows are drawn as a density, and more than 16 variables as a heat map of τ. A model is drawn from 2,000
simulated rows, and a very large sample from its first rows; the plot says so.`,
	Example: "pairs(sample(clayton(tau = 0.5), 500, seed = 1), scale = \"normal\")",
	Run:     drawPairs,
}, {
	Signature: "structure(model, trees =, title =)", Topic: "display",
	Help: `Draws the tree of a nest or a Kendall model, or the trees of a vine, labelled with families, parameters and τ.
trees is how many of a vine's trees to draw; without it, all of a small vine and the first one or two of a large one.`,
	Example: "nest m = gumbel(theta = 1.5) { gumbel(theta = 3) { a, b }, c }\nstructure(m)",
	Run:     drawStructure,
}}

func displayModel(ctx context.Context, v value.Modeler, text string) (display.Bundle, error) {
	var fit *display.Fit
	if fitted, ok := v.(interface {
		shown(context.Context) (*display.Fit, error)
	}); ok {
		var err error
		if fit, err = fitted.shown(ctx); err != nil {
			return display.Bundle{}, err
		}
	}
	m := v.AsModel()
	return display.Model(ctx, m.Whole(), m.Name, fit, text)
}

func isModel(v value.Value) bool {
	switch v.(type) {
	case value.Modeler, value.Family:
		return true
	}
	return false
}

// modelRows is how many rows are simulated for the pairs plot of a model.
const modelRows = 2000

func drawPairs(c *value.Call) (value.Value, error) {
	scale := display.Scale(c.Choice("scale", "data", "uniform", "normal", "linear"))
	var data display.Data
	var err error
	if !isModel(c.Value("x")) {
		data, err = plotTable(c, "x", "a table, a sample or a model")
	} else if m := c.Model("x").Whole(); len(m.Variables()) > plot.MostPairs && !c.Has("variables") {
		return drawHeatmap(c)
	} else {
		data, err = display.Simulate(c.Context(), m, modelRows)
	}
	if err == nil {
		data, err = pickVariables(c, data)
	}
	if err == nil {
		data, err = data.On(c.Context(), scale)
	}
	if err != nil {
		return nil, err
	}
	return plotted(data.Pairs(c.Context(), plotTitle(c, "")))
}

func drawStructure(c *value.Call) (value.Value, error) {
	m, trees := c.Model("model"), 0
	if c.Has("trees") {
		trees = c.Int("trees", 1, display.MostTrees)
	}
	// The trees of a large vine may pass mostFigureSide, and have bounds of their own.
	f, err := display.Structure(c.Context(), m.Copula, plotTitle(c, display.Caption(m.Copula, m.Name)), trees)
	if err != nil {
		return nil, err
	}
	return plotValue{f}, nil
}
