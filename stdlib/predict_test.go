package stdlib

import (
	"strings"
	"testing"
)

func TestPredictMatchesTheNormalRegression(t *testing.T) {
	checkScript(t, "", `
		joint m = gaussian(corr = [[1, 0.5, 0.6], [0.5, 1, 0], [0.6, 0, 1]]) { y ~ normal(10, 2), a ~ normal(0, 1), b ~ normal(0, 1) }
		rows = table(b = [-2, 0, 9], a = [1, 0, 7])
		p = predict(m, rows, "y", levels = [0.995, 0.5])
		assert near(p.q50, 10 + 2 * (0.5 * rows.a + 0.6 * rows.b), 1e-9)
		assert near(p.q99_5 - p.q50, 2 * sqrt(0.39) * quantile(normal(0, 1), 0.995), 1e-9)
		assert predict(m, {a: 1, b: -2}, "y").q50[1] == p.q50[1]`)
}

// Clayton's copula is also a vine, a nest and a Kendall model, which between them take every route.
func TestEveryRouteOfPredictAgrees(t *testing.T) {
	told := checkScript(t, "", `
		rows = table(a = [0.3, 0.001, 0.999, 1e-9], b = [0.6, 0.002, 0.2, 2e-9], c = [0.8, 0.01, 0.9999, 0.5])
		levels = [0.0001, 0.3, 0.99]
		for theta in [0.5, 12] {
			copula flat = clayton(theta) { a, b, c }
			vine path = { a, b ~ clayton(theta); b, c ~ clayton(theta); a, c | b ~ clayton(theta / (1 + theta)) }
			nest tree = clayton(theta) { a, clayton(theta) { b, c } }
			kendall clusters = clayton(theta) { a, clayton(theta) { b, c } }
			for y in ["a", "b"] {
				right = predict(flat, rows, y, levels)
				for m in [path, tree] {
					p = predict(m, rows, y, levels)
					for q in columns(p) { assert near(p[q] / right[q], 1, 1e-5) }
				}
			}
			w = rosenblatt(flat, table(rows, a = predict(flat, rows, "a").q5), order = ["b", "c", "a"])
			assert near(w.a, 0.05, 1e-9)
		}
		copula turned = gumbel(2, rotate = 90) { a, b }
		assert near(h1(turned, table(a = rows.a, b = predict(turned, rows, "b").q5)), 0.05, 1e-9)`)
	if !strings.Contains(told, "integrated numerically") {
		t.Errorf("no note says that a vine's inner variable is approximate: %s", told)
	}
}

// Given that b is 1, which is that its uniform exceeds 0.7, the cdf of a Gaussian response is a ratio of normal orthants.
func TestPredictGivenAnInterval(t *testing.T) {
	checkScript(t, "", `
		margins = {y: uniform(0, 1), a: uniform(0, 1), b: bernoulli(0.3)}
		copula pair = gaussian(0.6) { y, b }
		vine inner = { y, a ~ independence; y, b ~ gaussian(0.6) }
		copula flat = gaussian(corr = [[1, 0, 0.6], [0, 1, 0], [0.6, 0, 1]]) { y, a, b }
		function level(q) = (q - cdf(pair, [q, 0.7])) / 0.3
		for m in [inner, flat] {
			p = predict(with_margins(m, margins), {a: 0.2, b: 1}, "y")
			assert near(level(p.q5[1]), 0.05, 1e-3) and near(level(p.q95[1]), 0.95, 1e-3)
		}
		vine star = { y, a ~ clayton(2); y, b ~ clayton(2); a, b | y ~ clayton(2 / 3) }
		copula same = clayton(2) { y, a, b }
		rows = table(a = [0.2, 0.9], b = [1, 0])
		assert near(predict(with_margins(star, margins), rows, "y").q50, predict(with_margins(same, margins), rows, "y").q50, 2e-3)`)
}

// A quantile covers its share of a model's own rows, also among those with the highest predictions.
func TestPredictionsCover(t *testing.T) {
	checkScript(t, "", `
		kendall k = gaussian(0.6) { clayton(2) { y, a }, b }
		vine leaf = { y, a ~ gumbel(2); a, b ~ frank(4); y, b | a ~ clayton(1) }
		copula flat = gumbel(2) { y, a, b }
		counts = {y: gamma(2, 1), a: normal(0, 1), b: poisson(1)}
		for m in [k, with_margins(leaf, counts), with_margins(flat, counts)] {
			x = sample(m, 400, seed = 1)
			q = predict(m, x, "y", 0.8).q80
			below = x.y <= q
			assert near(mean(below), 0.8, 0.05) and near(mean(below[q > median(q)]), 0.8, 0.07)
		}`)
}

const regression = `
	z = sample(with_margins(independence, {a: normal(0, 1), b: normal(0, 1), c: normal(0, 1), e: normal(0, 1)}), 1500, seed = 1)
	all = table(a = z.a, noise = z.c, y = 50 + z.a + 2 * z.b + z.e / 2, b = z.b)
	data = all[1..500]; fresh = all[501..1500]
`

func TestSelectVineForAResponse(t *testing.T) {
	told := checkScript(t, "", regression+`
		f = select_vine(data, response = "y", criterion = "bic")
		assert f.variables == ["y", "b", "a"]
		assert near(fit(f, data).loglik, f.loglik, 1e-6)
		p = predict(f, fresh, "y")
		assert near(mean(fresh.y > p.q5 and fresh.y < p.q95), 0.9, 0.04)
		assert median(abs(p.q50 - 50 - fresh.a - 2 * fresh.b)) < 0.1
		assert select_vine(data, response = "y", trees = 1).variables == ["y", "b"]

		counts = table(data, y = floor(data.y / 2), a = ifelse(data.a > 0, 1, 0))
		g = select_vine(counts, response = "y", criterion = "bic", weights = 1 + abs(data.noise))
		q = predict(g, table(a = [0, 1], b = [0, 0]), "y", 0.5).q50
		assert g.variables == ["y", "b", "a"] and q[1] == 24 and q[2] == 25

		select_vine(table(y = z.a, x = z.b), response = "y", criterion = "bic")`)
	for _, want := range []string{"is beyond the data of its margin", "no column helps to predict y"} {
		if !strings.Contains(told, want) {
			t.Errorf("no warning has %q: %s", want, told)
		}
	}
}

func TestErrorsOfPredict(t *testing.T) {
	checkErrors(t, regression+"copula m = gumbel(2) { y, a }", map[string]string{
		`predict(m, {a: 0.5}, "z")`:                                           `no variable "z"`,
		`predict(m, {b: 0.5}, "y")`:                                           `"a"`,
		`predict(m, {a: 3}, "y")`:                                             "row 1 has a = 3",
		`predict(m, {a: 0.5}, "y", 95)`:                                       "levels has 95",
		`predict(m, {a: 0.5}, "y", [0.5, 0.5])`:                               "twice",
		`predict(free(m), {a: 0.5}, "y")`:                                     "free",
		`predict(fit(normal, data.y), data, "y")`:                             "margin alone",
		`predict(with_margins(m, [normal(0, 1), poisson(1)]), {a: 0.5}, "y")`: "no value of its margin",
		`select_vine(data, response = "z")`:                                   "no numeric column",
		`select_vine(data, response = "y", type = "cvine")`:                   "D-vine",
	})
}
