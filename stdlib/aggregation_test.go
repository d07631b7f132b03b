package stdlib

import (
	"encoding/csv"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/internal/testkit/lawtest"
)

func mustRun(t *testing.T, script string) (notes string) {
	t.Helper()
	_, notes, err := runScript(t, t.TempDir(), script)
	if err != nil {
		t.Error(err)
	}
	return notes
}

// Panjer's quantiles lie on its grid, and rounding the claims moves them by up to a step more.
func TestCompoundAgainstPanjer(t *testing.T) {
	rows := lawtest.Must(csv.NewReader(strings.NewReader(string(lawtest.Must(os.ReadFile("testdata/panjer.csv"))(t)))).ReadAll())(t)
	for _, row := range rows[1:] {
		mustRun(t, fmt.Sprintf("got = quantile(%s, [%s])\nassert max(abs(got - [%s])) <= %s, str(got)",
			row[0], strings.Join(rows[0][2:], ", "), strings.Join(row[2:], ", "), row[1]))
	}
}

func TestWorstVaROfParetoMargins(t *testing.T) {
	for _, c := range [][3]float64{{8, 0.99, 141.666}, {8, 0.999, 465.286}, {56, 0.99, 1053.95}, {648, 0.99, 12302}} {
		mustRun(t, fmt.Sprintf("got = worst_var(repeat(gpd(0.5, 0.5), %v), %v)\nassert abs(got / %v - 1) < 3e-4, str(got)", c[0], c[1], c[2]))
	}
}

func TestAggregationErrors(t *testing.T) {
	const prelude = "a = exponential(1)\npair = aggregate(gumbel(2), x = a, y = a)\n"
	for script, want := range map[string]string{
		"compound(poisson, a)":                              "fit the frequency to counts",
		"compound(a, a)":                                    "no law of counts",
		"compound(empirical([1, 2.5]), a)":                  "no law of counts",
		"compound(poisson(1), normal(1, 1))":                "truncated(…, min = 0)",
		"compound(shifted(poisson(1e6), 1), a)":             "more than 2000 values",
		"worst_var(a, 0.99)":                                "repeat(m, d)",
		"worst_var([a, 3], 0.99)":                           "number 2",
		"worst_var([a, gamma], 0.99)":                       "is free",
		"best_var([a, a], 99)":                              "write 99.5% as 0.995",
		"aggregate(gumbel(2), x = a)":                       "at least two branches",
		"aggregate(gumbel, x = a, y = a)":                   "is free",
		"aggregate(gumbel(2), x = a, y = 3)":                "in the branch y",
		"aggregate(gumbel(2), x = a, both = pair)":          `two leaves named "x"`,
		"aggregate(pair.copula, x = a, z = a)":              "one branch for each variable",
		"sample(pair, 10, given = {x: 1})":                  "given is not for an aggregation tree",
		"sample(pair, 1e12)":                                "do not fit in memory",
		"logpdf(comonotone, [0.3, 0.3])":                    "no density",
		"zero_inflated(a, 1.5)":                             "from 0 to 1",
		"zero_inflated(a, p0 = 0.5)":                        "calls it prob",
		"truncated(a, max = -1)":                            "has no probability",
		"truncated(a, 2, 1)":                                "min must be below max",
		"layer(a, 1, limit = 0)":                            "above 0",
		"shifted(poisson)":                                  "no fit estimates the shift",
		"shifted(normal)":                                   "moves it already",
		"empirical([1, 2], weights = [1, -1])":              "weight 2 is -1",
		"empirical([1, 2], weights = [1])":                  "one weight for each value",
		"smooth([1, 1])":                                    "not all equal",
		"smooth([0, 1, 2], min = 0)":                        "zero_inflated(smooth(min = 0))",
		"smooth(1..20, tails = 0.1)":                        "needs 10",
		"smooth(1..20, tails = 0.9)":                        "share of the values",
		"smooth(1..20, min = 0, lower_tail = 0.2)":          "give one of them",
		"smooth([1, 1e9], bandwidth = 1e-9)":                "too small",
		"for i in 1..30 { a = layer(a, 0, 100 - i) }":       "deep within each other",
		"mean(gamma)":                                       "is free",
		"fit(zero_inflated(gamma), [0, 1, 2, 3, -4, 5, 6])": "row 5",
	} {
		if _, _, err := runScript(t, t.TempDir(), prelude+script); err == nil || !strings.Contains(withoutSource(err), want) {
			t.Errorf("%s: %v", script, err)
		}
	}
}

func TestAggregationSaysWhatMayMislead(t *testing.T) {
	for script, want := range map[string]string{
		"smooth([0.1, 0.2, 1, 5])": "min = 0 keeps it positive",
		"a = normal(0, 1); sample(aggregate(gaussian(rho = -0.5), x = a, y = aggregate(frank(2), v = a, w = a)), 10, seed = 1)": "move against each other",
	} {
		if notes := mustRun(t, script); !strings.Contains(notes, want) {
			t.Errorf("%s: %q", script, notes)
		}
	}
}
