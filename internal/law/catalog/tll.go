// The nonparametric family, whose formulas and estimator are in package tll.

package catalog

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/tll"
)

var tllKind = &kind{
	name:          "tll",
	summary:       "nonparametric, for shapes that no other family has; fit estimates its density by local likelihood on normal scores",
	formula:       "c is bilinear between the knots of a grid, which are evenly spaced in normal scores from -3.25 to 3.25",
	nonparametric: true,
	pair:          func(f Family) block.Pair { return f.estimate.Grid },
}

var tllArguments = []ArgumentInfo{
	{"density", "the density at the knots, with a row for each of the first variable", "matrix"},
	{"bandwidth", "the width of the kernel in standard deviations, from 0.15 to 100; if left out, fit chooses it", "number"},
	{"edf", "the effective number of parameters, or degrees of freedom, that the density had when it was fitted", "number"},
}

func (f *Family) setEstimate(a Argument) (err error) {
	switch x := a.Number; {
	case a.Name == "density" && a.Matrix.Values == nil:
		return argumentError(a.Name, "density of tll is empty; give a matrix, or leave it out for fit")
	case a.Name == "density":
		size, _ := a.Matrix.Values.Dims()
		if f.estimate.Grid, err = tll.New(mat.DenseCopyOf(a.Matrix.Values).RawMatrix().Data, size); err != nil {
			return argumentError(a.Name, "density of tll %w", err)
		}
	case a.Name == "bandwidth" && x >= tll.LeastBandwidth && x <= tll.MostBandwidth:
		f.estimate.Bandwidth = x
	case a.Name == "bandwidth":
		return argumentError(a.Name, "tll cannot have bandwidth = %v; give from %v to %v, or leave it out", x, tll.LeastBandwidth, tll.MostBandwidth)
	case x >= 0 && !math.IsInf(x, 1):
		f.estimate.Parameters = x
	default:
		return argumentError(a.Name, "tll cannot have edf = %v; give 0 or more, or leave it out", x)
	}
	return nil
}

func (f Family) estimateArguments() (all []Argument) {
	if g := f.estimate.Grid; g != nil {
		all = append(all, Argument{Name: "density", Matrix: &table.Matrix{Values: mat.NewDense(g.Size(), g.Size(), g.Density())}})
	}
	if f.estimate.Bandwidth > 0 {
		all = append(all, Number("bandwidth", f.estimate.Bandwidth))
	}
	if f.estimate.Parameters > 0 {
		all = append(all, Number("edf", f.estimate.Parameters))
	}
	return all
}

// Nonparametric families have a density on a grid in place of parameters.
func (f Family) Nonparametric() bool { return f.kind().nonparametric }

// FreeDensity reports whether f is nonparametric, and its density is left to be fitted.
func (f Family) FreeDensity() bool { return f.Nonparametric() && f.estimate.Grid == nil }

// Estimate is what a nonparametric family has been given, before any rotation.
func (f Family) Estimate() tll.Estimate { return f.estimate }

// WithEstimate is the nonparametric family that, with the rotation of f, is the estimated copula.
func (f Family) WithEstimate(e tll.Estimate) Family {
	e.Grid = e.Grid.Rotated((360 - f.rotation) % 360)
	f.estimate = e
	return f
}
