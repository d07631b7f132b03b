package calibration

import (
	"fmt"
	"testing"
)

const roughErrors = "the standard errors are rough"

func TestLevelOfGof(t *testing.T) {
	for _, c := range []struct {
		model string
		rows  int
	}{
		{"m = gumbel(tau = 0.02)", 20}, {"m = clayton(tau = 0.9)", 40}, {"m = frank(tau = 0.5)", 12}, {"m = gpd(shape = 2, scale = 1)", 15},
		{"m = poisson(0.3)", 30}, {"nest m = gumbel(1.1) { gumbel(5) { a, b }, c }", 30},
		{"joint m = gumbel(4) { a ~ lognormal(0, 3), b ~ gamma(0.3, 1) }", 25},
	} {
		run(t, cell{name: fmt.Sprint(c.model, ", ", c.rows, " rows"), trials: 200, refusable: true, setup: c.model, trial: fmt.Sprintf(`
			held = {p: gof(fit(free(m), sample(m, %d, seed = i)), replicates = 39, seed = 1000 + i).p_value >= 0.05}`, c.rows), ignoring: roughErrors})
	}
}

// Many more replicates give the p-value that the few estimate.
func TestErrorOfGofsPValue(t *testing.T) {
	for _, seed := range []int{1, 2, 3} {
		run(t, cell{name: fmt.Sprint("sample ", seed), trials: 100, setup: fmt.Sprintf(`
			f = fit(frank, sample(clayton(tau = 0.5), 60, seed = %d))
			right = gof(f, replicates = 8000, seed = 1000).p_value`, seed), trial: `
			g = gof(f, replicates = 40, seed = i)
			held = {p: covers(g.p_value, g.p_value_se, right)}`})
	}
}

// A Gaussian copula is its own survival copula, so it is equally near to Gumbel's and to that rotated.
func TestLevelOfVuongsTest(t *testing.T) {
	for _, rows := range []int{20, 100, 300} {
		for _, tau := range []float64{0.02, 0.5, 0.8, 0.9} {
			run(t, cell{name: fmt.Sprint("tau ", tau, ", ", rows, " rows"), trials: 200, refusable: rows == 20, quick: rows == 100 && tau == 0.5,
				ignoring: roughErrors, trial: fmt.Sprintf(`
				u = sample(gaussian(tau = %v), %d, seed = i)
				held = {p: min(compare(fit(gumbel, u), fit(gumbel(rotate = 180), u)).p_value) >= 0.05}`, tau, rows)})
		}
	}
}

// diagnose promises to fail the right model at most 2.5% of the time.
func TestLevelOfDiagnose(t *testing.T) {
	for _, c := range []struct {
		model string
		rows  int
	}{
		{"joint m = gumbel(tau = 0.01) { a, b ~ pareto(0.5, 1) }", 20}, {"copula m = clayton(tau = 0.95) { a, b }", 30},
		{"copula m = t(tau = 0.9, df = 2) { a, b, c }", 20}, {"joint m = gumbel(tau = 0.5) { a ~ poisson(0.5), b ~ bernoulli(0.3) }", 60},
	} {
		run(t, cell{name: c.model, trials: 200, most: 0.05, setup: c.model,
			trial: fmt.Sprintf("held = {ok: diagnose(m, sample(m, %d, seed = 1000 + i), seed = i).ok}", c.rows)})
	}
}
