package stdlib

import (
	"strings"
	"testing"
)

// The vines and their log-likelihoods are those that vinecopulib 1.0.0 selected on these rows.
func TestDiscreteVinesAgreeWithVinecopulib(t *testing.T) {
	if _, _, err := runScript(t, "", `
vine truth = { a, b ~ gumbel(2); b, c ~ clayton(1.5, rotate = 90); c, d ~ gaussian(0.6); a, c | b ~ frank(3); b, d | c ~ joe(1.6); a, d | b, c ~ clayton(0.7) }
function check(v, margins, want) {
    x = sample(with_margins(truth, a = margins[1], b = margins[2], c = margins[3], d = margins[4]), 400, seed = 2)
    m = with_margins(v, a = margins[1], b = margins[2], c = margins[3], d = margins[4])
    own = sum(logpdf(margins[1], x.a) + logpdf(margins[2], x.b) + logpdf(margins[3], x.c) + logpdf(margins[4], x.d))
    assert abs(sum(logpdf(m, x)) - own - want) < 1e-6, "logpdf"
    assert abs(fit(m, x, margins = "fitted").copula.loglik - want) < 1e-6, "fit"
    return true
}
vine counts = {
    d, c ~ gaussian(0.600577525845252); c, b ~ clayton(2.035785804374667, rotate = 270); b, a ~ gumbel(2.6143355148067644, rotate = 180)
    d, b | c ~ gumbel(1.4871715923765698); c, a | b ~ frank(0.8743010954426191); d, a | c, b ~ gaussian(0.5100014262873868)
}
vine mixed = {
    d, c ~ gumbel(1.6845104217351385, rotate = 180); c, b ~ joe(2.767763670339163, rotate = 90); b, a ~ gumbel(1.8832074985739713)
    d, b | c ~ joe(1.0957866796236948); c, a | b ~ gumbel(1.4349829285052205); d, a | c, b ~ frank(3.4403188891749172)
}
assert check(counts, [poisson(2), bernoulli(0.3), poisson(12), poisson(2)], 335.45079328190474)
assert check(mixed, [poisson(2), uniform(0, 1), bernoulli(0.3), uniform(0, 1)], 271.935218497839)`); err != nil {
		t.Error(err)
	}
}

func TestAtomsHaveAProbabilityAndUniformResiduals(t *testing.T) {
	if _, _, err := runScript(t, "", `
nest n = clayton(1) { clayton(3) { a, b }, c }
m = with_margins(n, poisson(2))
below = [cdf(m, [a, b, c]) * (-1)^(6 - a - b - c) for a in [0, 1] for b in [1, 2] for c in [2, 3]]
assert abs(pdf(m, [1, 2, 3]) / sum(below) - 1) < 1e-10
assert pdf(m, [1, 2.5, 3]) == 0

mixed = with_margins(n, a = bernoulli(0.3), b = zero_inflated(gamma(2, 1), prob = 0.5), c = poisson(1))
w = rosenblatt(mixed, sample(mixed, 3000, seed = 1), seed = 2)
assert diagnose(independence, w, margins = "uniform").ok`); err != nil {
		t.Error(err)
	}
}

func TestFlagsAndWeightsAreNoVariables(t *testing.T) {
	if _, _, err := runScript(t, "", fitData+`
x = table(a = pmin(u.a, 0.8), b = u.b, cut = ifelse(u.a > 0.8, 1, 0), w = 1 + u.c)
f = select_family(x, families = [gumbel], censored = {a: x.cut}, weights = x.w)
assert f.loglik == fit(gumbel, x[["a", "b"]], censored = {a: u.a > 0.8}, weights = 1 + u.c).loglik
assert abs(f.covariance["theta", "theta"] - f.parameters.se[1]^2) < 1e-15
assert diagnose(f, x, censored = {a: x.cut}, weights = x.w).ok
assert not diagnose(frank(tau = 0.1), x, censored = {a: x.cut}, weights = x.w).ok`); err != nil {
		t.Error(err)
	}
}

func TestErrorsOfRecordedRows(t *testing.T) {
	for call, want := range map[string]string{
		`fit(gumbel, u, censored = {a: u.a})`:                                        "censored for a has 0.",
		`fit(gumbel, u, censored = {a: [true, false]})`:                              "has 2 flags, but the data have 300 rows",
		`fit(gumbel, u, censored = {a: "yes"})`:                                      "not a column of flags",
		`fit(gumbel, u, censored_below = {b: ifelse(u.a > 0.5, 1, nan)})`:            "censored_below for b is missing in row",
		`fit(gumbel, u, censored = u.a > 0.5)`:                                       "which columns",
		`fit(gumbel, u, censored = {z: u.a > 0.5})`:                                  `"z" is marked as censored`,
		`select_vine(u, censored = {b: u.a > 0})`:                                    `the column "b" is censored in every row`,
		`fit(gamma, u.a, censored = u.a > 0)`:                                        "is censored in every row",
		`fit(gumbel, u, censored = {a: u.a > 0.5}, censored_below = {a: u.a > 0.4})`: "both from above and from below",
		`fit(gumbel, u, weights = ifelse(u.a == max(u.a), -2, 1))`:                   "has the weight -2",
		`tau(u, weights = [1, 2])`:                                                   "weights has 2 values, but the data have 300 rows",
		`spearman(u.a, u.b, weights = 0 * u.a)`:                                      "all the weights are 0",
		`tau(m, weights = u.a)`:                                                      "for the rows of data",
		`fit(gumbel, table(a = u.a * nan, b = u.b), missing = "keep")`:               `the column "a" is missing in every row`,
		`fit(gumbel, table(a = ifelse(u.a > 0.5, u.a, nan), b = u.b))`:               `missing = "keep"`,
		`fit(gumbel, u, margins = "joint")`:                                          "for fitting a joint model",
		`fit(with_margins(gumbel, a = empirical, b = beta), u, margins = "joint")`:   "the margin of a is the data themselves",
		`compare(fit(gumbel, u), fit(gumbel, u, weights = 1 + u.a))`:                 "same data",
	} {
		if _, _, err := runScript(t, "", fitData+call); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", call, err, want)
		}
	}
}
