package margin_test

import (
	"math"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/law/univariate"
	"github.com/sklar-lang/sklar/internal/num/vec"
	"github.com/sklar-lang/sklar/internal/testkit/lawtest"
)

func moments(t *testing.T, m margin.Margin) (mean, sd float64) {
	t.Helper()
	mean, sd, err := univariate.Margin(m).Moments(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return mean, sd
}

// A margin that is truncated to the whole line has no closed form, so each way checks the other.
func TestClosedMomentsAreTheIntegrals(t *testing.T) {
	margins := []margin.Margin{build(t, "gev", 1, 2, 0), build(t, "gev", 1, 2, 1e-3), build(t, "weibull", 500, 1), build(t, "pareto", 2.02, 1),
		build(t, "log_pearson3", 3, 0.3, 0.4), build(t, "lognormal", 0, 4),
		margin.Margin(lawtest.Must(univariate.Weighted([]float64{5, 1, 2, 2}, []float64{1e-3, 3, 0.5, 0.25}))(t))}
	for _, e := range examples {
		margins = append(margins, build(t, e.name, e.values...))
	}
	for _, m := range margins {
		mean, sd := moments(t, m)
		if otherMean, otherSD := moments(t, lawtest.Must(margin.Wrap("truncated", m))(t)); !(math.Abs(mean-otherMean) < 1e-9*sd) || !lawtest.Relative(sd, otherSD, 1e-9) {
			t.Errorf("%v has the mean %v and the sd %v, but the integrals are %v and %v", m, mean, sd, otherMean, otherSD)
		}
	}
}

func TestMomentsOfHeavyAndCutTails(t *testing.T) {
	pareto := func(shape float64) margin.Margin {
		return margin.Margin(univariate.FromQuantile("own", "", func(u vec.Unit) vec.V { return u.LogQ().Scale(-1 / shape).Exp() }))
	}
	for _, c := range []struct {
		margin.Margin
		mean, sd float64
	}{
		{build(t, "pareto", 1, 1), inf, inf}, {build(t, "pareto", 2, 1), 2, inf}, {build(t, "t", 2, 3, 1), 3, inf},
		{build(t, "truncated t", 1, 0, 1, -inf, 0), -inf, inf}, {build(t, "truncated pareto", 1.01, 1, 2, inf), 202, inf},
		{build(t, "log_pearson3", 0, 1, 1), inf, inf}, {build(t, "zero_inflated pareto", 1.5, 1, 0.5), 1.5, inf},
		{build(t, "truncated normal", 0, 1, 0), math.Sqrt(2 / math.Pi), math.Sqrt(1 - 2/math.Pi)},
		{build(t, "layer pareto", 1, 1, 2, 8), math.Log(5), math.Sqrt(16 - 4*math.Log(5) - math.Log(5)*math.Log(5))},
		{build(t, "layer exponential", 1, 100), math.Exp(-100), math.Sqrt(2) * math.Exp(-50)},
		{pareto(3), 1.5, math.Sqrt(0.75)}, {pareto(1.5), 3, inf}, {pareto(1), inf, inf},
	} {
		tolerance := 1e-8
		if c.Name() == "own" { // its far tail is extrapolated
			tolerance = 1e-5
		}
		near := func(got, want float64) bool { return got == want || lawtest.Relative(got, want, tolerance) }
		if mean, sd := moments(t, c.Margin); !near(mean, c.mean) || !near(sd, c.sd) {
			t.Errorf("%v has the mean %v and the sd %v, want %v and %v", c.Margin, mean, sd, c.mean, c.sd)
		}
	}
	if _, err := univariate.Margin(build(t, "t", 1)).Mean(t.Context()); err == nil || !strings.Contains(err.Error(), "no mean") {
		t.Errorf("Cauchy's law: %v", err)
	}
}

func TestMarginsByTheirMoments(t *testing.T) {
	for name, want := range map[string][2]float64{"lognormal": {10, 30}, "gamma": {10, 3}, "beta": {0.2, 0.1}, "negative_binomial": {10, 5}} {
		m := lawtest.Must(margin.New(name, margin.Number("mean", want[0]), margin.Number("sd", want[1])))(t)
		if mean, sd := moments(t, m); !lawtest.Relative(mean, want[0], 1e-14) || !lawtest.Relative(sd, want[1], 1e-14) {
			t.Errorf("%v has the mean %v and the sd %v", m, mean, sd)
		}
		if _, err := margin.New(name, margin.Number("mean", 1)); err == nil {
			t.Errorf("%s takes a mean alone", name)
		}
	}
	if _, err := margin.New("negative_binomial", margin.Number("mean", 10), margin.Number("sd", 3)); err == nil {
		t.Error("a negative binomial has a variance below its mean")
	}
}
