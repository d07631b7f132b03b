package display

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/kendall"
	"github.com/sklar-lang/sklar/internal/view/diagnose"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// A KendallCurve is the Kendall function K(z) = P(C(U) ≤ z) of a model or of data, at rising levels z.
type KendallCurve struct {
	Name string
	Dim  int
	z, k []float64
	note string
	// family gives the curve of a flat model its colour.
	family string
	// observed curves are drawn as points where that is the custom.
	observed bool
}

// KendallRows bounds the rows behind an estimated curve, whose cost grows with their square.
const KendallRows = 5000

// KendallOfData estimates the Kendall function from complete columns.
func KendallOfData(ctx context.Context, name string, data Data) (KendallCurve, error) {
	curve := KendallCurve{Name: name, Dim: len(data.Columns), note: data.Note, observed: true}
	if curve.Dim < 2 {
		return curve, fmt.Errorf("a Kendall function needs at least 2 numeric columns, not %d; give a wider table", curve.Dim)
	}
	if data.Rows() > KendallRows {
		curve.note = fmt.Sprintf("The curve of %s is from %s taken at random.", plot.Clipped(name), plot.Count(KendallRows, "row"))
	}
	var err error
	curve.z, err = diagnose.KendallLevels(ctx, data.Names, diagnose.Subsample(data.Columns, KendallRows))
	for i := range curve.z {
		curve.k = append(curve.k, float64(i+1)/float64(len(curve.z)+1))
	}
	return curve, err
}

// KendallOfModel takes the Kendall function from its formula where the model has one, and otherwise from a sample.
func KendallOfModel(ctx context.Context, name string, m copula.Model) (KendallCurve, error) {
	flat, ok := m.(*family.Model)
	if ok && (len(m.Variables()) == 2 || flat.Family().Info().Archimedean && flat.Family().Rotation() == 0) {
		curve := KendallCurve{Name: cmp.Or(name, flat.Family().String()), Dim: len(m.Variables()), z: kendallLevels(), family: modelColour(m)}
		if k, err := kendall.LevelCDF(ctx, m, curve.z); err == nil {
			if curve.k = k.Values; k.Approximation != "" {
				curve.note = fmt.Sprintf("The curve of %s is %s.", plot.Clipped(curve.Name), k.Approximation)
			}
			return curve, nil
		}
	}
	data, err := Simulate(ctx, m, KendallRows)
	if err != nil {
		return KendallCurve{}, err
	}
	curve, err := KendallOfData(ctx, cmp.Or(name, "model"), data)
	curve.note, curve.observed = fmt.Sprintf("The curve of %s is approximate, from %s.", plot.Clipped(curve.Name), plot.Count(KendallRows, "simulated row")), false
	curve.family = modelColour(m)
	return curve, err
}

// kendallLevels crowd towards zero, where the function is steep.
func kendallLevels() []float64 {
	z := make([]float64, 121)
	for i := range z {
		z[i] = math.Pow(float64(i)/120, 3)
	}
	return z
}

type kendallFunction func(context.Context, copula.Model, []float64) (copula.Values, error)

// underIndependence evaluates the Kendall function of dim independent variables, or its inverse.
func underIndependence(ctx context.Context, function kendallFunction, dim int, x []float64) (copula.Values, error) {
	names := make([]string, dim)
	for j := range names {
		names[j] = strconv.Itoa(j)
	}
	m, err := family.Family{}.Over(names...)
	if err != nil {
		return copula.Values{}, err
	}
	return function(ctx, m, x)
}

// KendallStyle is a way to draw Kendall functions.
type KendallStyle string

const (
	// kPlot sets quantiles against those of independence (Genest and Boies 2003).
	kPlot         KendallStyle = "quantiles"
	kendallCDF    KendallStyle = "cdf"
	kendallLambda KendallStyle = "lambda"
)

// KendallPlot draws curves between those of perfect dependence and of independence in the first one's dimension.
// With no style given, two variables get a K-plot and more get the function, whose quantiles would crowd at zero.
func KendallPlot(ctx context.Context, o plot.Options, style KendallStyle, curves ...KendallCurve) (*plot.Figure, error) {
	dim := curves[0].Dim
	if style == "" {
		if style = kPlot; slices.ContainsFunc(curves, func(c KendallCurve) bool { return c.Dim > 2 }) {
			style = kendallCDF
		}
	}
	levels := kendallLevels()
	independent, err := underIndependence(ctx, kendall.LevelCDF, dim, levels)
	if err != nil {
		return nil, err
	}
	chart := plot.Chart{Options: o, Title: "Kendall function", X: plot.Unit("z"), Y: plot.Unit("K(z)"), Width: 380, Height: 340}
	chart.Note = fmt.Sprintf("Dashes mark independence of %d variables (above) and perfect dependence.", dim)
	switch style {
	case kPlot:
		chart.Title, chart.X.Label, chart.Y.Label = "Kendall plot", "quantile of C(U) under independence", "quantile of C(U)"
		chart.Note = "Dashes mark independence (the diagonal) and perfect dependence."
	case kendallLambda:
		chart.Y = plot.Axis{Label: "λ(z) = z − K(z)"}
		chart.Note = fmt.Sprintf("Dashes mark independence of %d variables (below) and perfect dependence.", dim)
	}
	guides := []KendallCurve{{Dim: dim, z: levels, k: independent.Values}, {Dim: dim, z: levels, k: levels}}
	for i, curve := range slices.Concat(guides, curves) {
		colour := max(i-len(guides), 0)
		if colour >= plot.Black { // which is for the first data
			colour++
		}
		s := plot.Series{Name: curve.Name, X: curve.z, Y: curve.k, Colour: colour, Family: curve.family}
		if curve.observed && !slices.ContainsFunc(curves[:i-len(guides)], func(c KendallCurve) bool { return c.observed }) {
			s.Colour = plot.Black
		}
		switch style {
		case kPlot:
			quantiles, err := underIndependence(ctx, kendall.LevelQuantile, curve.Dim, curve.k)
			if err != nil {
				return nil, err
			}
			if s.X, s.Y = quantiles.Values, curve.z; curve.observed && len(curve.z) <= 300 {
				s.Kind = plot.Points
			}
		case kendallLambda:
			s.Y = make([]float64, len(curve.z))
			for k, z := range curve.z {
				s.Y[k] = z - curve.k[k]
			}
		}
		if i < len(guides) {
			s.Kind = plot.Guide
		}
		chart.Series, chart.Note = append(chart.Series, s), chart.Note+" "+curve.note
	}
	return chart.Figure()
}
