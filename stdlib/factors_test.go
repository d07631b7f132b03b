package stdlib

import (
	"strings"
	"testing"
)

func TestFactorErrorsNameTheirPlace(t *testing.T) {
	const prelude = `L = table(id = ["a", "b", "c"], f = [0.5, 0.6, 0.7], g = [0, 0.7, 0.1])
u = sample(gaussian(loadings = L), 100, seed = 1)
`
	for script, want := range map[string]string{
		`gaussian(loadings = table(id = ["a", "b"], f = [0.5, 0.9], g = [0, 0.6]))`: `row 2 of loadings ("b") has f = 0.9, g = 0.6, which give it a variance of 1.17`,
		`t(loadings = L, factor_corr = [[1, 0.5], [0.5, 1]], df = 4)`:               `row 2 of loadings ("b")`,
		`gaussian(loadings = [0.5, nan])`:                                           "row 2 of loadings has factor = NaN",
		`gaussian(loadings = table(id = ["a", ""], f = [0.5, 0.9]))`:                "row 2 of loadings has no name",
		`gaussian(loadings = table(id = ["a", "b", "a"], f = [0.5, 0.9, 0]))`:       "rows 1 and 3",
		`gaussian(loadings = table(L, sector = ["x", "y", "z"]))`:                   `text columns "id" and "sector"`,
		`copula m = gaussian(loadings = L) { a, bb }`:                               `no row for "bb", which is variable 2`,
		`copula m = gaussian(loadings = [0.5, 0.5]) { a, b, c }`:                    "cannot join 3 variables",
		`gaussian(loadings = L, factor_corr = identity(3))`:                         "factor_corr has 3 rows, but loadings has 2 factors",
		`gaussian(loadings = L, factor_corr = [[1, 2], [2, 1]])`:                    "factor_corr is no correlation matrix",
		`gaussian(rho = 0.5, factor_corr = identity(2))`:                            "give loadings too",
		`gaussian(rho = 0.5, loadings = L)`:                                         "both rho and loadings",
		`gaussian(tau = 0.5, loadings = L)`:                                         "give one of them",
		`gaussian(loadings = 0.5)`:                                                  "rho = a^2",
		`gaussian(factors = 1.5)`:                                                   "whole number",
		`sample(gaussian(factors = 1), 5)`:                                          "fit the model to data first",
		`bernoulli([0.1, 0.2, 1.5])`:                                                "in row 3, prob of bernoulli must be from 0 to 1, not 1.5",
		`bernoulli([0.1, nan])`:                                                     "in row 2",
		`gamma(shape = [1, 2], scale = [1, 2, 3])`:                                  "scale has 3 values, but shape has 2",
		`joint j = gaussian(loadings = L) { a, b, c ~ bernoulli([0.1, 0.2]) }`:      "2 margins for 3 variables",
		`fit(gaussian(factors = 2), u)`:                                             "at most 1 factor",
		`fit(gaussian(factors = 1), u, method = "itau")`:                            "does not estimate loadings",
		`kendall k = gumbel { gaussian(factors = 1) { a, b }, c }; fit(k, u)`:       "only for a flat model",
		`tau(gaussian(loadings = repeat(0.5, 10_001)))`:                             `tau(m, ["x1", "x2"])`,
	} {
		if _, _, err := runScript(t, t.TempDir(), prelude+script); err == nil || !strings.Contains(withoutSource(err), want) {
			t.Errorf("%s: got %v, want %s", script, err, want)
		}
	}
}
