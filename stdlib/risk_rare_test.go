package stdlib

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/internal/testkit/lawtest"
	"github.com/sklar-lang/sklar/interp"
)

// checkRare runs a script that sets e to an exceedance and truth to its probability.
func checkRare(t *testing.T, script string, mostError float64) {
	t.Helper()
	_, notes, err := runScript(t, t.TempDir(), script+fmt.Sprintf(`
		assert e.method == "importance sampling"
		assert abs(e.p - truth) < 4 * e.se
		assert e.se < %v * truth`, mostError))
	if err != nil || strings.Contains(notes, "weights") {
		t.Errorf("%s\n%s%v", script, notes, err)
	}
}

// The probabilities are from quadrature.
func TestExceedanceOfTheFieldCases(t *testing.T) {
	for _, c := range [][3]float64{{4, 0.0267235393, 8.12492e-3}, {12, 0.00944913853, 1.07012e-5}, {20, 0.00671576184, 4.38183e-8}} {
		checkRare(t, fmt.Sprintf(`joint m = t(loadings = table(f = repeat(0.0857492926, 250)), df = %v) { x1..x250 ~ bernoulli(%v) }
			e = exceedance(m, 100_000, above = 62.5, seed = 1); truth = %v`, c[0], c[1], c[2]), 0.01)
	}
}

// Loans that differ in their last digits are each a class of their own, and so take the ways of a large book.
func TestExceedanceOfALargeBook(t *testing.T) {
	checkRare(t, `joint m = t(rho = 0.0857492926^2, df = 4) { x1..x250 ~ bernoulli(0.0267235393 + 1e-15 * (1..250)) }
		e = exceedance(m, 20_000, above = 62.5, seed = 1); truth = 8.12492e-3`, 0.02)
	checkRare(t, `joint m = independence { x1..x1100 ~ bernoulli(0.01 + 1e-15 * (1..1100)) }
		e = exceedance(m, 8000, above = 35, seed = 1); truth = 1 - cdf(binomial(1100, 0.01), 35)`, 0.05)
}

// All four loans default with a probability that is a sum of values of the copula.
func TestEveryFrailtyIsTiltedExactly(t *testing.T) {
	nests := []string{
		"gumbel(1.1) { gumbel(1.5) { a, b }, gumbel(3) { c, d } }", "clayton(0.5) { a, clayton(3) { b, c, d } }",
		"clayton(0.2, rotate = 180) { clayton(0.4, rotate = 180) { a, b }, clayton(1, rotate = 180) { c, d } }",
		"independence { gumbel(2) { a, b }, frank(5) { c, d } }", "amh(0.5) { a, b, clayton(2) { c, d } }",
		"bb1(0.5, 1.2) { a, b, bb1(0.5, 2) { c, d } }", "frank(1) { frank(3) { a, b }, frank(9) { c, d } }",
		"amh(0.3) { a, amh(0.8) { b, c, d } }", "bb8(2, 0.7) { a, b, bb8(4, 0.7) { c, d } }",
	}
	for _, family := range strings.Fields("gumbel(1.01) gumbel(2,rotate=180) clayton(2) clayton(0.5,rotate=180) frank(4) joe(1.2) amh(0.8) " +
		"bb6(1.2,1.1) bb7(1.3,0.5) bb8(3,0.7) independence") {
		nests = append(nests, family+" { a, b, c, d }")
	}
	for _, nest := range nests {
		checkRare(t, "nest k = "+nest+`
			e = exceedance(with_margins(k, bernoulli(0.002)), 20_000, above = 3.5, seed = 1)
			truth = survival(k, repeat(0.998, 4))`, 0.05)
	}
}

func TestExceedanceOfOtherMargins(t *testing.T) {
	const corr = "matrix([[1, 0.9, -0.3], [0.9, 1, -0.2], [-0.3, -0.2, 1]])"
	for _, c := range []struct{ model, arguments, truth string }{
		// A weighted sum of an elliptical law's variables has the law of one of them, scaled.
		{"gaussian(rho = 0.3) { x1..x10 ~ normal(0, 1) }", "above = 33", "cdf(normal(0, 1), -33 / sqrt(37))"},
		{"gaussian(rho = -0.2) { x1..x3 ~ normal(5, 1) }", "above = -8, weights = -1", "cdf(normal(0, 1), -7 / sqrt(1.8))"},
		{"t(corr = " + corr + ", df = 5) { x1..x3 ~ t(df = 5) }", "above = 60, weights = [1, -1, 2]", "cdf(t(df = 5), -60 / sqrt(3.8))"},
		{"gaussian(loadings = table(f = [0.8, 0, 0], g = [0, 0.6, 0.6]), factor_corr = matrix([[1, 0.5], [0.5, 1]])) { x1..x3 ~ normal(0, 1) }",
			"above = 11", "cdf(normal(0, 1), -11 / sqrt(4.68))"},
		{"independence { x1..x5 ~ poisson(2) }", "above = 30", "1 - cdf(poisson(10), 30)"},
		{"independence { x1..x5 ~ gamma(2, 1) }", "above = -1, weights = -1", "cdf(gamma(10, 1), 1)"},
		// So far out, a sum of heavy tails is large because one term is.
		{"independence { x1..x8 ~ pareto(3, 1) }", "above = 2000", "8 / (2000 - 10.5)^3"},
		{"gumbel(2) { x1, x2 ~ lognormal(0, 1) }", "above = 200, weights = [0, 1]", "cdf(normal(0, 1), -log(200))"},
		{"clayton(2, rotate = 90) { x1, x2 ~ bernoulli(0.001) }", "above = 0.5, weights = [1, -1]", "0.001"},
		// One large loan is a cause of its own.
		{"independence { x1 ~ bernoulli(1e-7); x2..x41 ~ bernoulli(0.01) }", "above = 6, weights = concat([1000], repeat(1, 40))",
			"1e-7 + 1 - cdf(binomial(40, 0.01), 6)"},
	} {
		checkRare(t, fmt.Sprintf("joint m = %s\ne = exceedance(m, 20_000, %s, seed = 1); truth = %s", c.model, c.arguments, c.truth), 0.06)
	}
}

// The loss is normal with the variance 15.6, and the terms have the covariances 1.5, 4.8 and 9.3 with it.
func TestRiskByImportanceOfANormalLoss(t *testing.T) {
	_, notes, err := runScript(t, t.TempDir(), `joint m = gaussian(corr = matrix([[1, 0.25, 0], [0.25, 1, -0.05], [0, -0.05, 1]])) { a, b, c ~ normal(1, 1) }
		w = [1, 2, -3]; covariances = [1.5, 4.8, 9.3]; sd = sqrt(15.6)
		r = risk(m, 30_000, levels = [0.5, 0.999, 1 - 1e-8], weights = w, importance = true, seed = 1)
		assert abs(r.mean) < 4 * r.mean_se and abs(r.sd / sd - 1) < 0.03
		for k in 1..3 {
			z = quantile(normal(0, 1), r.level[k]); beyond = pdf(normal(0, 1), z) / (1 - r.level[k])
			assert abs(r.var[k] - sd * z) < 4 * r.var_se[k] and r.var_low[k] < r.var[k] and r.var[k] < r.var_high[k]
			assert abs(r.es[k] - sd * beyond) < 4 * r.es_se[k] and r.es_se[k] < 0.05 and r.ess[k] > 500
			parts = [r.contributions.es[3 * k - 3 + j] for j in 1..3]
			assert abs(sum(parts) / r.es[k] - 1) < 1e-9
			for j in 1..3 { assert abs(parts[j] - w[j] - covariances[j] / sd * beyond) < 4 * r.contributions.es_se[3 * k - 3 + j] }
		}`)
	if err != nil || notes != "" {
		t.Error(notes, err)
	}
}

func TestExceedanceOfPlainRows(t *testing.T) {
	_, notes, err := runScript(t, t.TempDir(), `x = [i * i for i in 1..200]
		e = exceedance(x, above = [100, 10_000])
		assert e.p[1] == 0.95 and e.p[2] == 0.5 and e.ess[2] == 100 and abs(e.se[2] - sqrt(0.25 / 199)) < 1e-15
		assert e.mean_excess[2] == mean([i * i for i in 101..200]) - 10_000
		joint m = frank(3) { a, b ~ poisson(3) }
		u = sample(m, 5000, seed = 1)
		e = exceedance(m, 5000, above = 7, seed = 1)
		assert e.p == mean(u.a + u.b > 7) and e.p == exceedance(u, above = 7).p and e.method != "importance sampling"`)
	if err != nil || notes != "" {
		t.Error(notes, err)
	}
}

func TestRareLossesSayWhatTheyDid(t *testing.T) {
	const prelude = "seed 1\njoint m = gumbel(1.5) { x1..x5 ~ bernoulli(0.001) }\nvine v = { a, b ~ gumbel(2) }\nnest j = joe(2) { a, joe(3) { b, c } }\n"
	for script, want := range map[string]string{
		"exceedance(v, 1000, above = 1.9)":                               "plain rows, without importance sampling: it serves Gaussian",
		"risk(v, 1000, levels = 0.9, importance = true)":                 "plain rows, without importance sampling",
		"exceedance(clayton(-0.5), 1000, above = 1.9)":                   "has no frailty to tilt",
		"exceedance(with_margins(j, uniform(0, 1)), 1000, above = 2.9)":  "cannot tilt the frailty of joe",
		"exceedance(m, 1000, above = 1, given = {x1: 1})":                "does not go with given",
		"exceedance(m, 1000, above = 5)":                                 "no row has a loss above 5",
		"exceedance(m, 50, above = 4)":                                   "too few or too uneven to trust",
		"risk(m, 50, levels = 0.9999, importance = true)":                "too few or too uneven to trust",
		"exceedance(m, 5000, above = 2, importance = false)":             "there are only",
		"exceedance(with_margins(m, pareto(1.5, 1)), 2000, above = 1e4)": "x1 has no finite variance",
		"exceedance(m, 1000)":                                            "needs the level",
		"exceedance(m, 1000, above = inf)":                               "above must be a finite loss",
		"risk(sample(m, 100), importance = true)":                        "importance is for drawing from a model",
		"risk(v, 1000, levels = 0.9999, importance = true)":              "leave none beyond the level",
		"plot(m)":                        "plot draws the result of risk",
		`plot(risk(m, 1000), log = "y")`: "log is for one panel",
		`plot(exceedance(m, 1000, above = 1), panel = "contributions")`:               "plot has no panel",
		"exceedance(with_margins(m, pareto(0.02, 1)), 1000, above = 1e149, seed = 1)": "so heavy that importance sampling",
	} {
		if _, notes, err := runScript(t, t.TempDir(), prelude+script); !strings.Contains(notes+withoutSource(err), want) {
			t.Errorf("%s gives %s%v, not %q", script, notes, err, want)
		}
	}
}

func TestWorkersRebuildWeightedRows(t *testing.T) {
	const draw = `joint m = t(rho = 0.2, df = 6) { x1..x9 ~ bernoulli(0.01) }; u = sample(m, 1000)
		print(json(risk(m, 9001, levels = 0.9999, importance = true)), json(exceedance(m, 9001, above = [0, 7])))`
	jobs := 0
	want, _, _ := measureAndWrite(t, interp.Options{}, nil, draw)
	if got, _, _ := measureAndWrite(t, interp.Options{}, backwards(t, &jobs), draw); got != want || jobs < 7 {
		t.Errorf("%d jobs give %s, one run %s", jobs, got, want)
	}
}

func TestRiskResultsDrawThemselves(t *testing.T) {
	const prelude = "seed 1\njoint book = gaussian(rho = 0.2) { x1..x40 ~ bernoulli(0.02) }\nresult = "
	for script, want := range map[string]string{
		`plot(risk(book, 5000, levels = 0.99, weights = 1..40), panel = "contributions")`: "Contributions to es at 0.99\n  x",
		`plot(risk([i for i in 1..1000], levels = 0.9), panel = "distribution")`:          "var at 0.9 = 900\n  es = 950.5",
		`plot(exceedance(book, 2000, above = 30), title = "Far out")`:                     "Far out",
		`plot(risk(repeat(3, 100), levels = 0.5))`:                                        "Exceedance curve",
		`plot(risk(book, 2000), panel = "distribution", log = "y")`:                       "Distribution of the loss",
	} {
		if v, err := runForDisplay(t, t.TempDir(), prelude+script); err != nil || !strings.Contains(v.String(), want) {
			t.Errorf("%s gives %v, %v", script, v, err)
		}
	}
	for _, script := range []string{"risk(book, 2000)", "exceedance(book, 2000, above = 50)"} {
		v := lawtest.Must(runForDisplay(t, t.TempDir(), prelude+script))(t)
		if html := lawtest.Must(Display(t.Context(), v))(t).HTML; strings.Count(html, "<img") != 1 || !strings.Contains(html, "<table") {
			t.Errorf("%s shows %.300s", script, html)
		}
	}
}
