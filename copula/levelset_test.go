package copula_test

import (
	"math"
	"slices"
	"testing"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/kendall"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/testkit/lawtest"
)

// On a level set of the Clayton copula, φ(Uⱼ)/φ(z) has the law Beta(1, d − 1).
func checkClaytonLevelSet(t *testing.T, script string, theta, z float64, rows int64) {
	t.Helper()
	set := lawtest.Must(kendall.LevelSet(t.Context(), declared(t, script), z, rows, copula.Options{Seed: 1}))(t)
	_, columns := table.Numeric(lawtest.Must(set.Table(t.Context()))(t))
	phi := func(u float64) float64 { return math.Expm1(-theta * math.Log(u)) }
	sums := make([]float64, rows)
	for j, column := range columns {
		uniforms := make([]float64, rows)
		for i, u := range column {
			sums[i], uniforms[i] = sums[i]+phi(u), math.Pow(1-min(1, phi(u)/phi(z)), float64(len(columns)-1))
		}
		if err := lawtest.Uniform(uniforms); err != nil {
			t.Errorf("%s at %v, variable %d: %v", script, z, j+1, err)
		}
	}
	for _, sum := range []float64{slices.Min(sums), slices.Max(sums)} {
		if level := math.Pow(1+sum, -1/theta); !(math.Abs(level-z) < 0.01*min(z, 1-z)) {
			t.Errorf("%s: a row has the level %v, want %v", script, level, z)
		}
	}
}

func TestLevelSetsHoldTheirLevelAndLaw(t *testing.T) {
	checkClaytonLevelSet(t, lawtest.ClaytonNest(2, 4), 2, 1-1e-7, 4000)
	checkClaytonLevelSet(t, lawtest.ClaytonNest(2, 4), 2, 1e-7, 4000)
	checkClaytonLevelSet(t, lawtest.ClaytonVine(2, 3), 2, 0.999, 300)
	m := declared(t, `copula m = gaussian(rho = 0.5) { a, b, c }`)
	for _, epsilon := range []float64{0, 1e-6} {
		set := lawtest.Must(kendall.LevelSet(t.Context(), m, 0.999, 50, copula.Options{Seed: 1, Epsilon: epsilon}))(t)
		levels := lawtest.Must(copula.CDF(t.Context(), m, lawtest.Must(set.Table(t.Context()))(t)))(t).Values
		if low, high := 1/(1-slices.Min(levels)), 1/(1-slices.Max(levels)); low < 999 || high > 1001 {
			t.Errorf("the 1,000-year rows have periods from %v to %v", low, high)
		}
	}
}
