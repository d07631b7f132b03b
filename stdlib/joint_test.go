package stdlib

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/interp"
)

const jointPrelude = `seed 1
copula pair = clayton(theta = 2) { x, y }
joint losses = pair { x ~ lognormal(mu = 10, sigma = 1.2); y ~ gamma(shape = 2, scale = 5000) }
joint counts = gaussian(rho = 0.5) { a ~ poisson(4); b ~ binomial(10, 0.3); c ~ empirical([1, 2, 2, 5.25]) }
`

// runScript gives the error of a script, and all that it has noted.
func runScript(t *testing.T, dir, script string) (*interp.Session, string, error) {
	out := &noteTaker{}
	session := interp.NewSession(Library(), interp.Options{Dir: dir, Output: out})
	err := session.Run(t.Context(), "script", script)
	return session, out.String(), err
}

// withoutSource is an error's cause and remedy, without the line of the script that it quotes.
func withoutSource(err error) string {
	lines := strings.Split(fmt.Sprint(err), "\n")
	return lines[0] + lines[len(lines)-1]
}

type noteTaker struct{ strings.Builder }

func (n *noteTaker) Show(context.Context, value.Value) error { return nil }
func (n *noteTaker) Print(string) error                      { return nil }
func (n *noteTaker) Note(text string)                        { n.WriteString(text + "\n") }
func (n *noteTaker) Progress(string, int64, int64)           {}

// Each script checks itself with assert.
func TestJointScripts(t *testing.T) {
	paths, _ := filepath.Glob("testdata/joint/*.sklar")
	if len(paths) == 0 {
		t.Fatal("no scripts")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			text, err := os.ReadFile(path)
			if err == nil {
				_, _, err = runScript(t, t.TempDir(), jointPrelude+string(text))
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
}

func TestJointErrorsAndWarnings(t *testing.T) {
	for script, want := range map[string]string{
		`joint j = pair { x ~ normal }`:                                     "y has no margin",
		`joint j = pair { x, yy ~ normal }`:                                 "has no variable yy",
		`joint j = pair { x, y ~ normal; x ~ gamma }`:                       "x has a margin already",
		`joint j = pair { x, y ~ clayton }`:                                 "must be a margin",
		`joint j = pair { x | y ~ normal }`:                                 "this is no margin",
		`joint j = 3 { x, y ~ normal }`:                                     "margins go on a model",
		`joint j = pair { x, y ~ t(sigma = 4) }; sample(j, 5)`:              "in the margin of x, the parameter df",
		`kendall k = frank(tau = 0.2) { use losses, z }`:                    "use losses.copula",
		`t(rho = 0.5, mu = 1)`:                                              "rho belongs to the t copula",
		`gamma(shape = -1)`:                                                 "shape of gamma must be between",
		`gamma(scale = 1, rate = 1)`:                                        "set the same parameter",
		`triangular(0, 3, 2)`:                                               "any mode between them",
		`empirical([1, nan])`:                                               "value 2 is NaN",
		`quantile(normal(0, 1), 99.5)`:                                      "write 99.5% as 0.995",
		`rosenblatt(losses, [-1, 2])`:                                       "row 1 has x = -1",
		`fit(binomial, [1, 2, 3])`:                                          "give the number of trials",
		`fit(with_margins(pair, gamma), table(x = [1, 2, 0, 4], y = 1..4))`: "in the margin of x, row 3 has the value 0",
		`sample(losses, 5, given = {z: 1})`:                                 `given has "z", which is no variable`,
		`sample(losses, 5, given = {x: -1})`:                                "outside the range of its margin",
		`sample(losses, 5, given = {x: 1, y: 1})`:                           "nothing to draw",
		`sample(losses, 5, given = {x: [2, 1]})`:                            "lower end first",
		`sample(losses, 5, given = [1])`:                                    "must be a record",
		`sample(pair, 5, given = {x: 1})`:                                   "strictly between 0 and 1",
		`sample(counts, 5, given = {a: 2.5})`:                               "no probability",
		`sample(counts, 5, given = {a: 2, b: 3}, quasi = true)`:             "leave quasi out",
		`sample(pair, 5, quasi = true, method = "frailty")`:                 "leave the method out",
		`sample(pair, 5, given = {x: 0.1}, method = "mcmc")`:                "effective sample size",
		`sum(sample(with_margins(pair, pareto(0.011, 1)), 1e4).x)`:          "too heavy",
		`copula m = clayton(theta = -0.45) { a, b, c }; sample(m, 5, given = {a: 0.01, b: 0.01})`: "no density",
		`risk(losses)`:      "needs the argument n",
		`risk(losses, 100)`: "use at least 200",
		`risk(losses, 1e4, groups = {g: ["x", "z"]})`:      `has "z"`,
		`risk(losses, 1e4, groups = {g: ["x"], h: ["x"]})`: "twice",
		`risk(losses, 1e4, groups = {y: ["x"]})`:           "both a group and a variable",
		`risk(losses, 1e4, groups = [1, 2, 3])`:            "3 items for 2 variables",
		`diagnose(fit(gamma, 1..30), 1..30)`:               "tests a margin",
		`with_margins(pair, x = gamma, z = gamma)`:         "has no variable z",
		`risk(losses, 1000)`:                               "only about 5 rows beyond",
		`risk(losses, 1e4, levels = 99)`:                   "write 99.5% as 0.995",
		`risk(losses, 1e4, weights = [1])`:                 "1 weight for 2 variables",
		`risk(losses, 1e4, weights = {z: 1})`:              `weights has "z"`,
		`risk(table(a = [1, nan, 3]), levels = 0.5)`:       "missing",
		`risk(table(a = [1, 2, 3]), 0.5)`:                  "the rows are there already",
		`risk(with_margins(pair, pareto(1.5, 1)), 1e4)`:    "no finite variance",
		`risk(with_margins(pair, gpd(1.2, 1)), 1e4)`:       "no finite mean",
		`tau(counts)`: "that of the copula",
	} {
		_, notes, err := runScript(t, t.TempDir(), jointPrelude+script)
		notes += withoutSource(err)
		if !strings.Contains(notes, want) {
			t.Errorf("%s\ngives %s\nwant  %s", script, notes, want)
		}
	}
}

func TestJointValuesDisplay(t *testing.T) {
	session, _, err := runScript(t, t.TempDir(), jointPrelude+`
		joint odd = gumbel { "<b>", y ~ normal }
		fitted = fit(with_margins(pair, gamma), sample(losses, 100))
		figures = risk(counts, 1e4)
		tested = gof(fit(odd, table(record(["<b>", "y"], [[1, 4, 2, 8, 5], [2, 3, 1, 9, 4]]))), replicates = 10, seed = 1)`)
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"odd": "&lt;b&gt;", "fitted": "shape[y]", "figures": "Contributions", "tested": "&lt;b&gt; ~ normal"} {
		v, _ := session.Get(name)
		if b, err := Display(t.Context(), v); err != nil || !strings.Contains(b.HTML, want) || strings.Contains(b.HTML, "<b>") {
			t.Errorf("%s lacks %s: %v", name, want, err)
		}
	}
}

func TestRiskOfOneDiscreteColumnExplainsItself(t *testing.T) {
	session, _, err := runScript(t, t.TempDir(), "r = risk(sample(poisson(2), 1e4, seed = 1), levels = 0.99)")
	if r, _ := session.Get("r"); err != nil || !strings.Contains(r.String(), "var_se is 0 where") || strings.Contains(r.String(), "contributions") {
		t.Errorf("%v, %v", r, err)
	}
}
