package calibration

import (
	"fmt"
	"testing"
)

func TestLevelOfTheMultiplierTest(t *testing.T) {
	for _, c := range []struct {
		model, options string
		rows, trials   int
	}{
		{"m = gumbel(tau = 0.5)", "", 30, 1000},
		{"m = gumbel(tau = 0.5)", "", 100, 1000},
		{"m = gumbel(tau = 0.5)", "", 500, 1000},
		{"m = gumbel(tau = 0.02)", "", 200, 1000},
		{"m = clayton(tau = 0.8)", "", 100, 1000},
		{"m = clayton(tau = 0.8)", "", 500, 1000},
		{"m = frank(tau = -0.4)", inverseTau, 200, 1000},
		{"m = gaussian(tau = 0.4)", uniformMargins, 200, 1000},
		{"m = bb1(0.5, 1.5)", "", 200, 300},
		{"copula m = clayton(tau = 0.3) { x1..x5 }", "", 200, 1000},
		{"copula m = gumbel(tau = 0.15) { x1..x15 }", "", 200, 300},
		{"nest m = gumbel(tau = 0.2) { gumbel(tau = 0.6) { a, b }, c }", "", 200, 500},
		{"copula m = gaussian(0.5) { a, b, c }", "", 200, 300},
		{"vine m = { a, b ~ gumbel(2); b, c ~ clayton(2); a, c | b ~ frank(2) }", "", 200, 300},
		{"kendall m = gaussian(0.5) { clayton(2) { a, b }, c }", "", 200, 200},
	} {
		run(t, cell{name: fmt.Sprint(c.model, ", ", c.rows, " rows ", c.options), trials: c.trials, most: 0.08, always: "p", setup: c.model, trial: fmt.Sprintf(`
			f = fit(free(m), sample(m, %d, seed = i), %s)
			held = {p: gof(f, replicates = 128, seed = 10_000 + i, method = "multiplier").p_value >= 0.05}`, c.rows, c.options)})
	}
}
