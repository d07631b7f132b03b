package calibration

import (
	"fmt"
	"testing"
)

func TestWrappedMarginsAndLMoments(t *testing.T) {
	for _, c := range []struct {
		free, truth, values, method string
		rows                        int
	}{
		{"zero_inflated(gamma)", "zero_inflated(gamma(0.8, 6), 0.7)", "0.8, 6, 0.7", "ml", 300},
		{"zero_inflated(poisson)", "zero_inflated(poisson(2), 0.3)", "2, 0.3", "ml", 200},
		{"truncated(lognormal, min = 1)", "truncated(lognormal(1, 1), min = 1)", "1, 1", "ml", 300},
		{"shifted(lognormal)", "shifted(lognormal(0, 0.7), 10)", "0, 0.7, 10", "ml", 200},
		{"pearson3", "pearson3(10, 2, 0.6)", "10, 2, 0.6", "ml", 200},
		{"gev", "gev(10, 2, 0.1)", "10, 2, 0.1", "lmoments", 80},
		{"gpd", "gpd(0.1, 2)", "0.1, 2", "lmoments", 80},
		{"log_pearson3", "log_pearson3(3, 0.3, -0.4)", "3, 0.3, -0.4", "lmoments", 80},
		{"zero_inflated(weibull)", "zero_inflated(weibull(0.8, 6), 0.5)", "0.8, 6, 0.5", "lmoments", 200},
	} {
		run(t, cell{name: fmt.Sprintf("%s by %s, %d rows", c.free, c.method, c.rows), trials: 300, ignoring: "cannot take", trial: fmt.Sprintf(`
			p = fit(%s, sample(%s, %d, seed = i), method = %q).parameters
			held = {parameters: covers(p.estimate, p.se, [%s])}`, c.free, c.truth, c.rows, c.method, c.values)})
	}
}

// The total of a tree of normal laws is normal, here with the variance 3 + 3 + 2·3ρ.
func TestRiskOfATree(t *testing.T) {
	for _, rho := range []float64{0, 0.6} {
		run(t, cell{name: fmt.Sprint("rho = ", rho), trials: 300, quiet: true, setup: fmt.Sprintf(`
			z = normal(0, 1)
			total = normal(0, sqrt(6 + 6 * %v))
			at = quantile(total, 0.99)
			shortfall = mean(truncated(total, min = at))
			m = aggregate(gaussian(rho = %[1]v), left = aggregate(gaussian(rho = 0.5), a = z, b = z), right = aggregate(gaussian(rho = 0.5), c = z, d = z))`, rho),
			trial: `
			r = risk(m, 10_000, levels = 0.99, seed = i)
			held = {mean: covers(r.mean, r.mean_se, 0), var: covers(r.var, r.var_se, at), es: covers(r.es, r.es_se, shortfall),
				contribution: covers(r.contributions.es[1], r.contributions.es_se[1], shortfall / 4)}`})
	}
}
