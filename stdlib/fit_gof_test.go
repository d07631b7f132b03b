package stdlib

import (
	"strings"
	"testing"
)

func TestMultiplierTestAgreesWithTheBootstrap(t *testing.T) {
	checkScript(t, "", `
		for seed in 1..2 {
			f = fit(gumbel, sample(gumbel(tau = 0.4), 400, seed = seed))
			slow = gof(f, 200, seed = 1); quick = gof(f, 2000, seed = 1, method = "multiplier")
			assert near(quick.statistic, slow.statistic, 1e-12) and near(quick.p_value, slow.p_value, 0.15) and quick.replicates == 2000
		}
		copula m = clayton(tau = 0.4) { a, b, c }
		for wrong in [gumbel, gaussian] { assert gof(fit(wrong, sample(m, 500, seed = 1)), seed = 1, method = "multiplier").p_value < 0.01 }`)
}

func TestMultiplierTestFallsBack(t *testing.T) {
	for fit, want := range map[string]string{
		`fit(gumbel, table(a = floor(30 * u.x1), b = u.x2))`: "ties",
		`fit(gumbel, u, weights = 1 + u.x1)`:                 "weights",
		`fit(tll, u)`:                                        "tll",
		`fit(normal, u.x1)`:                                  "copula alone",
	} {
		told := checkScript(t, "", `u = sample(gumbel(2), 100, seed = 1); gof(`+fit+`, 5, seed = 1, method = "multiplier")`)
		if _, reason, _ := strings.Cut(told, "multiplier test does not apply"); !strings.Contains(reason, want) {
			t.Errorf("%s: no warning has %q: %s", fit, want, told)
		}
	}
}
