package calibration

import (
	"fmt"
	"testing"
)

// intervalModels have the variables a, b and c, and truth lists their parameters in the fit's order.
var intervalModels = []struct{ name, model, truth string }{
	{"flat", `copula m = clayton(2) { a, b, c }`, "2"},
	{"gaussian", `copula m = gaussian(rho = 0.6) { a, b, c }`, "0.6"},
	{"nest", `nest m = gumbel(1.5) { gumbel(2.5) { a, b }, c }`, "[1.5, 2.5]"},
	{"vine", `vine m = { a, b ~ gumbel(2); b, c ~ clayton(1.5); a, c | b ~ frank(2) }`, "[2, 1.5, 2]"},
	{"kendall", `kendall m = frank(4) { clayton(2) { a, b }, c }`, "[4, 2]"},
}

// intervalData turn a sample u of the copula into the table x, with the arguments that say how it was recorded.
var intervalData = []struct{ name, record, options string }{
	{"binary", `x = quantiles(u, bernoulli(0.3))`, ""},
	{"counts", `x = quantiles(u, poisson(2))`, ""},
	{"zeros", `x = quantiles(u, zero_inflated(gamma(2, 1), prob = 0.4))`, ""},
	{"censored", `
		limit = quantiles(sample(limits, rows(u), seed = 100_000 + i), exponential(3 / 7))
		y = quantiles(u, exponential(1))
		x = table(a = pmin(y.a, limit.a), b = pmin(y.b, limit.b), c = pmin(y.c, limit.c))`,
		`, censored = {a: y.a > limit.a, b: y.b > limit.b, c: y.c > limit.c}`},
}

const intervalSetup = `
	copula limits = independence { a, b, c }
	function quantiles(u, margin) = table(a = quantile(margin, u.a), b = quantile(margin, u.b), c = quantile(margin, u.c))
	`

func TestErrorsOverIntervals(t *testing.T) {
	for _, m := range intervalModels {
		for _, data := range intervalData {
			run(t, cell{name: m.name + ", " + data.name, trials: 200, quiet: true,
				setup: intervalSetup + m.model, trial: fmt.Sprintf(`
				u = sample(m, 400, seed = i)
				%s
				p = fit(free(m), x%s).parameters
				held = {estimate: covers(p.estimate, p.se, %s)}`, data.record, data.options, m.truth)})
		}
	}
}

func TestLevelsOverIntervals(t *testing.T) {
	for _, m := range intervalModels {
		for _, data := range intervalData {
			// With 19 replicates the test rejects only the furthest of 20, and so has the level 5% exactly if it is pivotal.
			run(t, cell{name: m.name + ", " + data.name, trials: 400, most: 0.08, always: "accepted", setup: intervalSetup + m.model, trial: fmt.Sprintf(`
				u = sample(m, 150, seed = i)
				%s
				held = {accepted: gof(fit(free(m), x%s), replicates = 19, seed = i).p_value > 0.05}`, data.record, data.options)})
		}
	}
}

func TestErrorsOfRecordedPairs(t *testing.T) {
	const gumbelPair = "copula m = gumbel(2) { a, b }\ncopula other = independence { a, b }\n"
	pair := func(name, setup, trial, truth string) cell {
		return cell{name: name, trials: 300, always: "estimate[1]", setup: gumbelPair + setup, trial: `
			u = sample(m, 400, seed = i)
			v = sample(other, 400, seed = 100_000 + i)
			` + trial + `
			held = {estimate: covers(f.parameters.estimate, f.parameters.se, ` + truth + `)}`}
	}
	const claims = "joint whole = m { a ~ lognormal(0, 1), b ~ poisson(2) }"
	const capped = `x = sample(whole, 400, seed = i)
		f = fit(free(whole), table(a = pmin(x.a, 1.7), b = x.b), censored = {a: x.a > 1.7}, margins = "%s")`
	run(t,
		pair("itau on counts", "", `f = fit(gumbel, sample(with_margins(m, poisson(20)), 400, seed = i), method = "itau")`, "2"),
		pair("censored from below", "", `f = fit(gumbel, table(a = pmax(u.a, 0.6 * v.a), b = u.b), censored_below = {a: u.a < 0.6 * v.a})`, "2"),
		pair("censored on both sides", "", `f = fit(gumbel, table(a = pmin(pmax(u.a, 0.5 * v.a), 0.5 + 0.5 * v.b), b = u.b),
			censored_below = {a: u.a < 0.5 * v.a}, censored = {a: u.a > 0.5 + 0.5 * v.b})`, "2"),
		pair("missing", "", `f = fit(gumbel, table(a = ifelse(v.a < 0.3, nan, u.a), b = ifelse(v.b < 0.2, nan, u.b)), missing = "keep")`, "2"),
		pair("weights", "", `f = fit(gumbel, u, weights = -log(v.a))`, "2"),
		pair("weights, itau", "", `f = fit(gumbel, u, weights = -log(v.a), method = "itau")`, "2"),
		pair("weights, uniform", "", `f = fit(gumbel, u, weights = -log(v.a), margins = "uniform")`, "2"),
		pair("weighted margin", "", `f = fit(gamma, quantile(gamma(2, 3), u.a), weights = -log(v.a))`, "[2, 3]"),
		pair("fitted margins", claims, fmt.Sprintf(capped, "fitted"), "[0, 1, 2, 2]"),
		pair("joint margins", claims, fmt.Sprintf(capped, "joint"), "[0, 1, 2, 2]"),
	)
}

func TestErrorsOfPairwiseLikelihoods(t *testing.T) {
	for _, m := range intervalModels[:3] {
		for _, data := range intervalData[2:] {
			run(t, cell{name: m.name + ", " + data.name, trials: 200, quiet: true, setup: intervalSetup + m.model, trial: fmt.Sprintf(`
				u = sample(m, 400, seed = i)
				%s
				p = fit(free(m), x, method = "sequential"%s).parameters
				held = {estimate: covers(p.estimate, p.se, %s)}`, data.record, data.options, m.truth)})
		}
	}
}

func TestLevelOfABinaryPair(t *testing.T) {
	run(t, cell{name: "gumbel", trials: 200, most: 0.08, always: "accepted", setup: "m = with_margins(gumbel(tau = 0.5), a = bernoulli(0.3), b = bernoulli(0.3))",
		trial: `held = {accepted: gof(fit(gumbel, sample(m, 300, seed = i)), replicates = 19, seed = i).p_value > 0.05}`})
}

func TestErrorsOfLoadingsOfDefaults(t *testing.T) {
	run(t, cell{name: "one factor", trials: 100, quiet: true, setup: "copula m = gaussian(rho = 0.49) { a, b, c, d }", trial: `
		p = fit(gaussian(factors = 1), sample(with_margins(m, bernoulli(0.2)), 1000, seed = i)).parameters
		held = {estimate: covers(p.estimate, p.se, 0.7)}`})
}
