package display

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/kendall"
	"github.com/sklar-lang/sklar/internal/diagnose"
	"github.com/sklar-lang/sklar/internal/plot"
	"github.com/sklar-lang/sklar/internal/table"
)

// A KendallCurve is the Kendall function K(z) = P(C(U) ≤ z) of a model or of data, at rising levels z.
type KendallCurve struct {
	Name string
	Dim  int
	z, k []float64
	note string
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
		curve.note = fmt.Sprintf("The curve of %s is from %s taken at random.", name, plot.Count(KendallRows, "row"))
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
	if flat, ok := m.(*family.Model); ok {
		curve := KendallCurve{Name: cmp.Or(name, flat.Family().String()), Dim: len(m.Variables()), z: kendallLevels()}
		if k, err := kendall.CDF(ctx, flat.Family(), curve.Dim, curve.z); err == nil {
			if curve.k = k.Values; k.Approximation != "" {
				curve.note = fmt.Sprintf("The curve of %s is %s.", curve.Name, k.Approximation)
			}
			return curve, nil
		}
	}
	data, err := Simulate(ctx, m, KendallRows)
	if err != nil {
		return KendallCurve{}, err
	}
	curve, err := KendallOfData(ctx, cmp.Or(name, "model"), data)
	curve.note, curve.observed = fmt.Sprintf("The curve of %s is approximate, from %s.", curve.Name, plot.Count(KendallRows, "simulated row")), false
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

// KendallStyle is a way to draw Kendall functions.
type KendallStyle string

const (
	// KPlot sets quantiles against those of independence (Genest and Boies 2003).
	KPlot    KendallStyle = "quantiles"
	Function KendallStyle = "function"
	Lambda   KendallStyle = "lambda"
)

// KendallPlot draws curves between those of perfect dependence and of independence in the first one's dimension.
// With no style given, two variables get a K-plot and more get the function, whose quantiles would crowd at zero.
func KendallPlot(ctx context.Context, title string, style KendallStyle, curves ...KendallCurve) (*plot.Figure, error) {
	dim := curves[0].Dim
	if style == "" {
		if style = KPlot; slices.ContainsFunc(curves, func(c KendallCurve) bool { return c.Dim > 2 }) {
			style = Function
		}
	}
	levels := kendallLevels()
	independent, err := kendall.CDF(ctx, family.Family{}, dim, levels)
	if err != nil {
		return nil, err
	}
	chart := plot.Chart{Title: cmp.Or(title, "Kendall function"), X: plot.Unit("z"), Y: plot.Unit("K(z)"), Width: 380, Height: 340}
	chart.Note = fmt.Sprintf("Dashes mark independence of %d variables (above) and perfect dependence.", dim)
	switch style {
	case KPlot:
		chart.Title, chart.X.Label, chart.Y.Label = cmp.Or(title, "Kendall plot"), "quantile of C(U) under independence", "quantile of C(U)"
		chart.Note = "Dashes mark independence (the diagonal) and perfect dependence."
	case Lambda:
		chart.Y = plot.Axis{Label: "λ(z) = z − K(z)"}
		chart.Note = fmt.Sprintf("Dashes mark independence of %d variables (below) and perfect dependence.", dim)
	}
	guides := []KendallCurve{{Dim: dim, z: levels, k: independent.Values}, {Dim: dim, z: levels, k: levels}}
	for i, curve := range slices.Concat(guides, curves) {
		s := plot.Series{Name: curve.Name, X: curve.z, Y: curve.k, Colour: max(i-len(guides), 0)}
		switch style {
		case KPlot:
			quantiles, err := kendall.Quantile(ctx, family.Family{}, curve.Dim, curve.k)
			if err != nil {
				return nil, err
			}
			if s.X, s.Y = quantiles.Values, curve.z; curve.observed && len(curve.z) <= 300 {
				s.Kind = plot.Points
			}
		case Lambda:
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

// LevelPlot draws a cluster's level curves C(u) = z, each with n rows sampled on it. A wider cluster gets the pairs
// plot of the rows on one level.
func LevelPlot(ctx context.Context, title string, m copula.Model, levels []float64, n int64, seed uint64) (*plot.Figure, error) {
	names := m.Variables()
	if len(names) > 2 && len(levels) > 1 {
		return nil, fmt.Errorf("with %d variables a plot shows one level set, not %d; give one z", len(names), len(levels))
	}
	chart := plot.Chart{Title: cmp.Or(title, "Level sets with their samples"), X: plot.Unit(names[0]), Y: plot.Unit(names[1]), Width: 380, Height: 380}
	for i, z := range levels {
		sample, err := kendall.LevelSet(ctx, m, z, n, copula.Options{Seed: seed + uint64(i)})
		if err != nil {
			return nil, err
		}
		data, err := Prefix(ctx, sample, n)
		if err != nil {
			return nil, err
		}
		name := "C = " + plot.Short(z, 4)
		data.Note, chart.Note = sample.Approximation(), sample.Approximation()
		if len(names) > 2 {
			return data.Pairs(ctx, cmp.Or(title, "Sample on the level set "+name))
		}
		u, v, err := levelCurve(ctx, m, z)
		if err != nil {
			return nil, err
		}
		chart.Series = append(chart.Series,
			plot.Series{Kind: plot.Hairline, X: u, Y: v, Colour: i},
			plot.Series{Name: name, Kind: plot.Points, X: data.Columns[0], Y: data.Columns[1], Colour: i})
	}
	return chart.Figure()
}

// levelCurve finds C = z by bisection along rays from (1, 1), on each of which C falls to zero.
func levelCurve(ctx context.Context, m copula.Model, z float64) (u, v []float64, err error) {
	const rays = 121
	u, v = make([]float64, rays), make([]float64, rays)
	reach := slices.Repeat([]float64{0.5}, rays)
	for step := 0.25; step > 1e-5; step /= 2 {
		for k := range reach {
			sin, cos := math.Sincos(math.Pi / 2 * float64(k) / (rays - 1))
			u[k], v[k] = 1-reach[k]*cos/max(sin, cos), 1-reach[k]*sin/max(sin, cos)
		}
		points, err := table.New(m.Variables(), [][]float64{u, v})
		if err != nil {
			return nil, nil, err
		}
		cdf, err := copula.CDF(ctx, m, points)
		if err != nil {
			return nil, nil, err
		}
		for k, value := range cdf.Values {
			reach[k] += math.Copysign(step, value-z)
		}
	}
	return u, v, nil
}
