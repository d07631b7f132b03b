package stdlib

import (
	"strings"

	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/view/display"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

var riskPlotFunctions = []*value.Function{{
	Signature: "plot(x, panel =, " + axesParameters, Topic: "display",
	Help: `Draws the result of risk or exceedance: the distribution of the loss with its marks, the exceedance curve with its 95%
band, and the largest contributions. It also gives the figure of a backtest or a diagnosis.

panel = "distribution", "exceedance" or "contributions" picks one, which then takes the options for its axes.` + axesHelp,
	Example: "joint j = gumbel(tau = 0.5) { x, y ~ lognormal(mu = 0, sigma = 1) }\nplot(risk(j, 10_000, levels = 0.99, seed = 1))",
	Run:     drawResult,
}}

// A lossDrawer is a result whose figure is drawn only when it is wanted.
type lossDrawer interface {
	loss() display.Loss
}

func drawResult(c *value.Call) (value.Value, error) {
	var f *plot.Figure
	var err error
	switch x := c.Unforced("x").(type) {
	case lossDrawer:
		if c.Has("panel") {
			return plotted(x.loss().Panel(c.Choice("panel", x.loss().Panels()...), plotOptions(c)))
		}
		f, err = x.loss().Figure()
	case drawer:
		f = x.figure()
	default:
		return nil, c.Errorf("x", "plot draws the result of risk, exceedance, backtest or diagnose, not %s\n"+
			"for data use lines, scatter, histogram, bars or pairs, and for a model contour or structure", value.Describe(x))
	}
	for _, name := range strings.Fields("panel xlabel ylabel xlim ylim log width height") {
		if c.Has(name) {
			return nil, c.Errorf(name, "%s is for one panel of the result of risk or exceedance\nleave it out, or pick one, as in plot(r, panel = \"exceedance\")", name)
		}
	}
	if title := plotTitle(c, ""); title != "" && err == nil {
		text := plot.Printable(title) + "\n" + f.Text
		f = plot.Titled(f, title)
		f.Text = text
	}
	return plotted(f, err)
}
