package copula_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/kendall"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/testkit/lawtest"
)

// The values are sums over the corners of the cdf, in 80 digits, at u = 1 − 2^−k.
func TestSurvivalFarInTheTail(t *testing.T) {
	const gumbelNest, claytonNest = `nest m = gumbel(1.5 ROTATE) { gumbel(3 ROTATE) { a, b }, c }`, `nest m = clayton(1 ROTATE) { clayton(3 ROTATE) { a, b }, c }`
	for _, c := range []struct {
		model string
		k     []int
		want  float64
		exact bool
	}{
		{`copula m = gumbel(2 ROTATE) { a, b }`, []int{30, 40}, 9.0905061267e-13, true},
		{`copula m = clayton(2 ROTATE) { a, b }`, []int{30, 40}, 2.54109883939e-21, true},
		{`copula m = frank(5 ROTATE) { a, b }`, []int{30, 40}, 4.26389462238e-21, true},
		{`copula m = gumbel(2 ROTATE) { a, b, c }`, []int{2, 1, 3}, 0.102413361188, true},
		{`copula m = gumbel(2 ROTATE) { a, b, c }`, []int{30, 33, 28}, 1.09113294128e-10, true},
		{`copula m = clayton(2 ROTATE) { a, b, c }`, []int{30, 33, 28}, 6.05845169426e-27, false},
		{`copula m = frank(5 ROTATE) { a, b, c }`, []int{1, 2, 30}, 6.56772305987e-10, false},
		{gumbelNest, []int{2, 1, 3}, 0.0823518921288, true},
		{gumbelNest, []int{30, 33, 28}, 1.0239365562e-10, true},
		{claytonNest, []int{30, 33, 28}, 4.03896781423e-27, false},
		{claytonNest, []int{50, 53, 48}, 4.03896781423e-27 * 0x1p-60, false},
		{claytonNest, []int{1, 2, 30}, 3.84160740279e-10, false},
	} {
		var high, low []float64
		for _, k := range c.k {
			high, low = append(high, 1-math.Ldexp(1, -k)), append(low, math.Ldexp(1, -k))
		}
		plain, rotated := declared(t, strings.ReplaceAll(c.model, "ROTATE", "")), declared(t, strings.ReplaceAll(c.model, "ROTATE", ", rotate = 180"))
		tolerance := 5e-4
		if c.exact {
			tolerance = 1e-9
		}
		for _, got := range []copula.Values{
			lawtest.Must(copula.Survival(t.Context(), plain, lawtest.Points(t, plain, high)))(t),
			lawtest.Must(copula.CDF(t.Context(), rotated, lawtest.Points(t, rotated, low)))(t),
		} {
			if !lawtest.Relative(got.Values[0], c.want, tolerance) || (got.Approximation == "") != c.exact {
				t.Errorf("%s at %v: %v, want %v", c.model, c.k, got, c.want)
			}
		}
		got := lawtest.Must(copula.Survival(t.Context(), rotated, lawtest.Points(t, rotated, high)))(t)
		if want := lawtest.Must(copula.CDF(t.Context(), plain, lawtest.Points(t, plain, low)))(t); got.Approximation != "" ||
			!lawtest.Relative(got.Values[0], want.Values[0], 1e-9) {
			t.Errorf("%s rotated, at %v: %v, want %v", c.model, c.k, got, want)
		}
	}
}

func cdfAt(t *testing.T, m copula.Model, point ...float64) float64 {
	return lawtest.Must(copula.CDF(t.Context(), m, lawtest.Points(t, m, point)))(t).Values[0]
}

func TestReturnPeriodsOfRareEvents(t *testing.T) {
	const gumbelVine = `vine m = { a, b ~ gumbel(2); b, c ~ gumbel(3); a, c | b ~ frank(2) }`
	for _, c := range []struct {
		model    string
		q, years float64
	}{
		{gumbelVine, 1e-3, 623.05}, {gumbelVine, 1e-4, 6228.69}, {gumbelVine, 1e-5, 62285},
		{`copula m = gaussian(rho = 0.9) { x1..x5 }`, 1e-5, 31662},
		{`copula m = gaussian(rho = 0.9) { x1..x3 }`, 1e-6, 1 / 2.3626e-6},
	} {
		m := declared(t, c.model)
		point := slices.Repeat([]float64{1 - c.q}, len(m.Variables()))
		// Most of the many points cost nothing, but they share the effort.
		points := append(slices.Repeat([][]float64{make([]float64, len(point))}, 2000), point)
		many := lawtest.Must(copula.CDF(t.Context(), m, lawtest.Points(t, m, points...)))(t)
		one, last := 1/(1-cdfAt(t, m, point...)), 1/(1-many.Values[2000])
		if !lawtest.Relative(one, c.years, 1e-4) || !lawtest.Relative(last, c.years, 2e-3) {
			t.Errorf("%s at 1 - %v: %v years alone and %v among many, want %v", c.model, c.q, one, last, c.years)
		}
	}
	m := declared(t, `vine m = { a, b ~ clayton(2); b, c ~ clayton(2); a, c | b ~ clayton(2 / 3) }`)
	k := lawtest.Must(kendall.LevelCDF(t.Context(), m, []float64{cdfAt(t, m, 0.998, 0.998, 0.998)}))(t)
	if years := 1 / (1 - k.Values[0]); !lawtest.Relative(years, 1893802, 0.005) {
		t.Errorf("the Kendall return period is %v", years)
	}
}

func TestIntegralsAgreeWithCounts(t *testing.T) {
	const rows = 100_000
	points := [][]float64{{0.3, 0.6, 0.2, 0.5}, {0.9, 0.7, 0, 0.1}, {1, 0.4, 0.95, 0.8}, {0.5, 0, 0, 0.5}, {0.95, 0.9, 0.97, 0.96}, {0.05, 0.1, 0.03, 0.02}}
	for _, script := range []string{fourVine, fourKendall,
		`kendall m = gumbel(tau = 0.4) { t(rho = 0.5, df = 4) { a, b }, tawn(psi1 = 0.4, psi2 = 0.9, theta = 2.5) { c, d } }`,
		`kendall m = clayton(tau = 0.4) { a, frank(tau = 0.3) { plackett(theta = 9) { b, c }, d } }`,
		`kendall m = frank(tau = -0.3) { gumbel(tau = 0.5) { a, b, c }, d }`,
	} {
		m := declared(t, script)
		_, columns := table.Numeric(lawtest.Must(copula.Draw(t.Context(), m, rows, copula.Options{Seed: 1}))(t))
		for upper, evaluate := range map[bool]func(context.Context, copula.Model, *copula.Table) (copula.Values, error){false: copula.CDF, true: copula.Survival} {
			got := lawtest.Must(evaluate(t.Context(), m, lawtest.Points(t, m, points...)))(t)
			if !strings.Contains(got.Approximation, "integration") || got.Warning != "" {
				t.Errorf("%s: %v", script, got)
			}
			for i, point := range points {
				if err := lawtest.Share(countIn(columns, point, upper), rows, got.Values[i]); err != nil && got.Values[i] > 0 {
					t.Errorf("%s at %v, upper %v: %v", script, point, upper, err)
				}
			}
		}
	}
}

func countIn(columns [][]float64, point []float64, upper bool) (count int) {
	for i := range columns[0] {
		j := 0
		for j < len(point) && columns[j][i] > point[j] == upper {
			j++
		}
		count += j / len(point)
	}
	return count
}

// A Kendall model with a simulated cluster has only the count.
func TestCountWarnsInTheTailAndKeepsTheBounds(t *testing.T) {
	m := declared(t, `kendall m = frank(tau = 0.3) { gaussian(rho = 0.5) { a, b, c }, d }`)
	got := lawtest.Must(copula.CDF(t.Context(), m, lawtest.Points(t, m, slices.Repeat([]float64{1 - 1e-9}, 4))))(t)
	if q := 1 - got.Values[0]; got.Warning == "" || q < 0.999e-9 || q > 4.001e-9 {
		t.Errorf("got %v", got)
	}
}
