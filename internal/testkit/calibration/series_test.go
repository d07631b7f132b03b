package calibration

import (
	"fmt"
	"testing"
)

// garchSeries spells the recursion out, so that it shares no code with garch. Its errors are t, of variance 1.
const garchSeries = `function series(n, omega, alpha, beta, df, seed) {
	h = omega / (1 - alpha - beta)
	x = []
	for z in sample(t(df = df, mu = 0, sigma = sqrt(1 - 2 / df)), n + 100, seed = seed) {
		x = concat(x, sqrt(h) * z)
		h = omega + alpha * h * z^2 + beta * h
	}
	x[101..(n + 100)]
}
`

func TestErrorsOfGarch(t *testing.T) {
	for _, rows := range []int{250, 1000} {
		for _, p := range []string{"0.05, 0.1, 0.85, 6", "1e-7, 0.08, 0.919, 8", "0.5, 0.02, 0.5, 10", "0.2, 0.4, 0.4, 3"} {
			run(t, cell{name: fmt.Sprint(p, ", ", rows, " rows"), trials: 200, setup: garchSeries, trial: fmt.Sprintf(`
				p = garch(series(%d, %s, i), errors = t).parameters
				held = {estimate: covers(p.estimate, p.se, [0, %[2]s])}`, rows, p)})
		}
	}
}

func TestLevelOfBacktests(t *testing.T) {
	for _, c := range []struct {
		days  int
		level float64
	}{{250, 0.99}, {30, 0.999}, {100, 0.8}} {
		run(t, cell{name: fmt.Sprint(c.days, " days at ", c.level), trials: 200, setup: garchSeries, trial: fmt.Sprintf(`
			b = backtest(series(%d + 200, 0.2, 0.4, 0.4, 3, i), days = %[1]d, level = %v, errors = t(df = 3), seed = i,
				fixed = {mu: 0, omega: 0.2, alpha: 0.4, beta: 0.4})
			held = {exact: b.tests.p > 0.05, randomised: b.tests.p_randomised > 0.05}`, c.days, c.level)})
	}
}

// With the same fits, many more rows give the value at risk that the few estimate.
func TestErrorOfBacktestsValueAtRisk(t *testing.T) {
	run(t, cell{name: "heavy tails", trials: 200, setup: garchSeries + `
		returns = table(a = series(300, 0.2, 0.4, 0.4, 3, 1), b = series(300, 0.05, 0.1, 0.85, 3, 2))
		function days(n, seed) = backtest(returns, t(rho = 0.9, df = 2), days = 2, errors = t(df = 3), level = 0.995, n = n, seed = seed).table
		right = days(4e6, 1000).var`, trial: `
		b = days(10000, i)
		held = {var: covers(b.var, b.var_se, right)}`})
}
