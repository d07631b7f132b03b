package display

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// A marginal is one variable of a model, with the margin that a plot draws it on.
type marginal struct {
	name string
	margin.Margin
	// frame is the usual axis, whose range is open if it depends on the margin.
	frame plot.Axis
}

// normalLimit is where the axes of the normal scale end.
const normalLimit = 3.5

// marginalsOf gives the variables of a model on a scale. A copula has uniform margins as given.
func marginalsOf(m copula.Model, scale Scale) ([]marginal, error) {
	common, err := margin.New("uniform", margin.Number("min", 0), margin.Number("max", 1))
	frame := plot.Unit("")
	if scale == Normal {
		common, err = margin.New("normal", margin.Number("mu", 0), margin.Number("sigma", 1))
		frame = plot.Axis{Min: -normalLimit, Max: normalLimit}
	}
	names := m.Variables()
	margins := slices.Repeat([]margin.Margin{common}, len(names))
	if j, ok := m.(*copula.Joint); ok && scale == AsGiven {
		margins, frame = j.Margins(), plot.Axis{}
	}
	marginals := make([]marginal, len(names))
	for i, name := range names {
		switch frame.Label = name; {
		case scale == Normal:
			frame.Label += ", normal score"
		case scale == Uniform && hasMargins(m):
			frame.Label += ", probability"
		}
		marginals[i] = marginal{name, margins[i], frame}
	}
	return marginals, err
}

// copulaOf is a model without its margins, if it has any.
func copulaOf(m copula.Model) copula.Model {
	if j, ok := m.(*copula.Joint); ok {
		return j.Copula()
	}
	return m
}

func hasMargins(m copula.Model) bool { return m != copulaOf(m) }

// A window is the range of a margin's probabilities that an axis shows.
type window struct{ from, to float64 }

var usualWindow = window{0.005, 0.995}

// around widens the window to show the curves at these levels of the cdf and of the survival function, with room for
// them to bend. A curve at level z runs out to the margin's quantile z, or 1 − z for the survival function.
func (w window) around(cdf, survival []float64) window {
	const room, closest = 10, 1e-15
	include := func(p float64) {
		if p > 0 && p < 1 {
			w = window{min(w.from, p/room), max(w.to, 1-max((1-p)/room, closest))}
		}
	}
	for _, level := range cdf {
		include(level)
	}
	for _, level := range survival {
		include(1 - level)
	}
	return w
}

// axis shows the window and the data, and nothing beyond the margin's range unless the data lie there.
func (v marginal) axis(ctx context.Context, o plot.AxisOptions, w window, data ...[]float64) (plot.Axis, error) {
	const steps = 100
	levels := []float64{0, 1, w.from, w.to}
	for k := 1; k < steps; k++ {
		levels = append(levels, float64(k)/steps)
	}
	quantiles, err := v.Quantile(ctx, levels)
	if err != nil {
		return plot.Axis{}, fmt.Errorf("in the margin of %s, %w", plot.Clipped(v.name), err)
	}
	shown := append([][]float64{quantiles[2:]}, data...)
	a := plot.AxisOptions{Log: o.Log}.Applied(o.Suited(v.frame, shown...), shown...)
	lowest, highest := quantiles[0], quantiles[1]
	for _, x := range slices.Concat(data...) {
		if x < lowest {
			lowest = math.Inf(-1)
		} else if x > highest {
			highest = math.Inf(1)
		}
	}
	if from, to := max(a.Min, lowest), min(a.Max, highest); from < to {
		a.Min, a.Max = from, to
	}
	return o.Applied(a), nil
}
