package stdlib

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/internal/cli"
	"github.com/sklar-lang/sklar/internal/testkit/lawtest"
	"github.com/sklar-lang/sklar/interp"
)

// checkScript runs assertions, and gives what the script printed and was told.
func checkScript(t *testing.T, dir, script string) string {
	t.Helper()
	var out strings.Builder
	session := interp.NewSession(Library(), interp.Options{Dir: dir, Output: &cli.Output{Out: &out, Err: &out}})
	if err := session.Run(t.Context(), "test", "function near(a, b, by) = max(abs(a - b)) <= by\n"+script); err != nil {
		t.Fatalf("%v\n%s", err, out.String())
	}
	return out.String()
}

func checkErrors(t *testing.T, setup string, cases map[string]string) {
	t.Helper()
	for call, want := range cases {
		err := interp.NewSession(Library(), interp.Options{Dir: t.TempDir()}).Run(t.Context(), "test", setup+"\n"+call)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", call, err, want)
		}
	}
}

// The log densities are vinecopulib's for the copula, and with Poisson margins those of left limits computed in NumPy.
func TestTLLAndDiscreteVariablesGoBothWays(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "theirs.json"), lawtest.Must(os.ReadFile("testdata/tll_vine.json"))(t), 0o600); err != nil {
		t.Fatal(err)
	}
	checkScript(t, dir, `
		v = read("theirs.json"); write(v, "ours.json"); write(v, "v.sklar")
		u = [[0.3, 0.6, 0.8], [0.01, 0.97, 0.5], [0.9995, 0.0002, 0.04], [0.55, 0.2, 0.9999]]
		x = [[0.0, 0.6, 3.0], [2.0, 0.97, 1.0], [5.0, 0.02, 0.0], [1.0, 0.2, 6.0]]
		margins = {x1: poisson(2), x2: uniform(0, 1), x3: poisson(3)}
		for m in [v, read("ours.json"), read("v.sklar")] {
			assert near(logpdf(m, u), [-0.691955536311, 2.37466156518, 2.50439387994, 0.42405947516], 1e-9)
			assert near(logpdf(with_margins(m, margins), x), [-4.1168585553, -3.6289512225, -6.0674786888, -3.6454900677], 1e-7)
		}
		vine turned = { b, a ~ tll(density = [[2.5, 0.5, 0.5], [0.7, 1.4, 0.5], [0.1, 0.7, 2.5]], rotate = 90); b, c ~ gumbel(2) }
		write(turned, "turned.json")
		assert near(logpdf(read("turned.json"), u), logpdf(turned, u), 1e-12)
		write(with_margins(read("v.sklar"), margins), "joint.json")
		write(select_vine(sample(with_margins(v, margins), 200, seed = 1), families = [tll]), "fit.json")
		write_vinecopulib(read("v.sklar"), "named.json", discrete = ["x3", "x1"])`)
	for _, name := range []string{"ours.json", "joint.json", "fit.json", "named.json"} {
		if text := string(lawtest.Must(os.ReadFile(filepath.Join(dir, name)))(t)); !strings.Contains(text, `"var_types":["d","c","d"]`) {
			t.Errorf("%s has lost the discrete variables", name)
		}
	}
}

const parabola = `
	z = sample(with_margins(independence, {x: normal(0, 1), e: normal(0, 1)}), 600, seed = 1)
	data = table(x = z.x, y = z.x^2 + z.e / 2)
`

func TestTLLIsFittedAndSelected(t *testing.T) {
	checkScript(t, t.TempDir(), parabola+`
		f = select_family(data, families = [gaussian, t, gumbel, tll])
		assert f.family.name == "tll"
		assert near(f.aic, 2 * f.edf - 2 * f.loglik, 1e-9) and f.edf > 5 and f.candidates.n_parameters[1] == f.edf
		assert near(fit(tll(rotate = 90), data).loglik, f.loglik, 1e-9)
		assert fit(free(f), data).loglik == f.loglik
		assert fit(tll(bandwidth = 2), data).edf < f.edf
		assert near(tau(f.family), tau(sample(f, 20_000, seed = 1))[1, 2], 0.015)
		write(f, "f.sklar"); assert read("f.sklar").family == f.family

		assert select_family(sample(gumbel(2), 600, seed = 1), families = [gumbel, tll]).family.name == "gumbel"

		vine mixed = { x, y ~ tll; x, e ~ gaussian }
		g = fit(mixed, table(data, e = z.e))
		assert near(g.aic, 2 * (1 + f.edf) - 2 * g.loglik, 1e-9) and g.parameters.se[1] > 0

		repeated = data[[1 + i % 600 for i in 0..899]]
		assert near(fit(tll, data, weights = [ifelse(i <= 300, 2, 1) for i in 1..600]).loglik, fit(tll, repeated).loglik, 1e-6)`)
}

func TestErrorsOfTLL(t *testing.T) {
	checkErrors(t, parabola, map[string]string{
		`sample(tll, 5)`:                                                          "density of tll is free",
		`tll(density = [[1, 1], [1, 1]])`:                                         "3 to 250 rows",
		`tll(density = [[1, 1, 1], [1, 1, -1], [1, 1, 1]])`:                       "row 2, column 3",
		`tll(density = [[2, 2, 2], [2, 2, 2], [2, 2, 2]])`:                        "no copula",
		`tll(bandwidth = 0)`:                                                      "bandwidth = 0",
		`fit(tll, table(data, e = z.e))`:                                          "joins two variables",
		`fit(with_margins(tll, {x: normal, y: normal}), data, margins = "joint")`: "no parameters to fit",
		`write_vinecopulib(dvine(3, gumbel(2)), "v.json", discrete = "y")`:        `no variable "y"`,
	})
}
