package stdlib

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/interp"
)

// split keeps the formulas of even a small sample lazy.
var split = interp.Options{Shard: 1, Shards: 1}

// outcome gives what a script prints and its error, and apart from those its warnings in order.
func outcome(t *testing.T, options interp.Options, script string) (printed string, warnings []string) {
	t.Helper()
	log := new(clusterLog)
	options.Output, options.Dir = log, t.TempDir()
	if err := interp.NewSession(Library(), options).Run(t.Context(), "test", script); err != nil {
		return log.results.String() + err.Error(), nil
	}
	return log.results.String(), slices.Sorted(strings.Lines(log.notes.String()))
}

// A formulaMaker writes random formulas of the columns a, b and c of x.
type formulaMaker struct{ *rand.Rand }

func (m formulaMaker) one(choices ...string) string { return choices[m.IntN(len(choices))] }

// fill replaces N, T and K in a form with numbers, tests and constants.
func (m formulaMaker) fill(form string, depth int) string {
	var b strings.Builder
	for _, r := range form {
		switch r {
		case 'N':
			b.WriteString(m.number(depth - 1))
		case 'T':
			b.WriteString(m.test(depth - 1))
		case 'K':
			b.WriteString(m.one("0", "(-0)", "1", "2", "0.5", "0.99", "(-1.5)", "3", "inf", "nan", "1e-300"))
		case 'C':
			b.WriteString(m.one("<", "<=", ">", ">=", "==", "!="))
		case 'O':
			b.WriteString(m.one("+", "-", "*", "/", "^", "%"))
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}

func (m formulaMaker) number(depth int) string {
	if depth <= 0 {
		return m.one("a", "b", "c")
	}
	f := m.one("abs", "sign", "sqrt", "exp", "expm1", "log", "log1p", "log2", "floor", "ceil", "sin", "atan", "tanh", "round")
	return m.fill(m.one("(N O N)", "(N O K)", "(K O N)", "(-N)", f+"(N)", "pmin(N, N)", "pmax(N, K)", "pmin(K, N)", "pmax(N, N)",
		"ifelse(T, N, K)", "ifelse(T, K, N)", "(T * N)", "round(N, 1)", "log(N, base = 3)"), depth-m.IntN(2))
}

func (m formulaMaker) test(depth int) string {
	if depth <= 0 {
		return m.fill(m.one("(N C K)", "(K C N)"), 0)
	}
	return m.fill(m.one("(N < N)", "(N >= N)", "(N <= N)", "(N > N)", "(N C K)", "(T and T)", "(T or T)", "(not T)", "is_nan(N)", "is_finite(N)", "(N in [0, 1, 2])"), depth-m.IntN(2))
}

var formulaSamples = []string{
	`x = sample(over(gumbel(2), ["a", "b", "c"]), 700, seed = %d)`,
	`joint m = t(rho = 0.3, df = 4) { a ~ normal(0, 2); b ~ poisson(2); c ~ lognormal(0, 1) }; x = sample(m, 1100, seed = %d)`,
	`joint m = clayton(2, rotate = 180) { a ~ bernoulli(0.3); b ~ gamma(2, 1); c ~ uniform(-1, 3) }; x = sample(m, 600, seed = %d)`,
}

// Lists are worked on number by number, with no kernel, so they are the oracle for columns of both kinds.
func TestLazyAndEagerRowsHaveTheSameBits(t *testing.T) {
	for seed := range 150 {
		m := formulaMaker{rand.New(rand.NewPCG(uint64(seed), 15))}
		formula, test := m.number(4), m.test(2)
		results := fmt.Sprintf("\ny = %s\nkeep = %s\nprint(json(y), json(keep), json(1 / y), json(y[keep]), len(y[keep]), sum(keep))", formula, test)
		draw := fmt.Sprintf(formulaSamples[seed%len(formulaSamples)], seed)
		const columns, lists = "; a = x.a; b = x.b; c = x.c", "; a = [v for v in x.a]; b = [v for v in x.b]; c = [v for v in x.c]"
		want, warnings := outcome(t, interp.Options{}, draw+lists+results)
		if strings.Contains(want, "^^") {
			t.Fatal(want)
		}
		for name, options := range map[string]interp.Options{"eager": {}, "lazy": split} {
			if got, own := outcome(t, options, draw+columns+results); got != want || !slices.Equal(own, warnings) {
				t.Errorf("%s: %s\n%s\ngives other rows (%t), or the warnings\n%s\nwhere lists give\n%s", name, draw, results, got != want, own, warnings)
			}
		}
	}
}

const wideSample = `joint m = gumbel(2) { a, b, c ~ lognormal(0, 1) }; x = sample(m, 9001, seed = 3); u = sample(m.copula, 9001, seed = 4)
function layer(x, retention, limit = inf) = pmin(pmax(x - retention, 0), limit)
`

func TestFormulasPrintWithinListsAndRecordsAsTablesDo(t *testing.T) {
	const script = wideSample + `y = 2 * x; print({a: y.a, all: y}, [y.a, y, {few: y[y.a > 40]}])`
	want, _ := outcome(t, interp.Options{}, script)
	if got, _ := outcome(t, split, script); got != want || !strings.Contains(got, "<table of 9001 rows>") {
		t.Errorf("formulas print as\n%s\nand tables as\n%s", got, want)
	}
}

var tableFormulas = []string{
	`x - layer(x, 1, 3)`, `(u > 0.9) * {a: 1, b: 2, c: 4}`, `x / row_sum(x)`, `x * [1, 2, 3] + u`, `not (u > 0.5 and x < 3)`,
	`table(x, total = row_sum(x), a = x.a * 2, one = 1)`, `table(low = row_min(u), high = row_max(x), mid = row_mean(x))`,
	`table({p: u.a, q: x.b}, x.c)`, `x[x.a > 1]`, `x[x.a > 1, ["c", "a"]]`, `x[["b"]]`, `log(x[x.a > 1] - 0.01 * u[x.a > 1])`,
	`x[x.a > 1][x[x.a > 1].b < 2]`, `table(d = x.a[u.b > 0.5] + x.b[u.b > 0.5])`, `cdf(gamma(2, 1), x)`, `quantile(normal(0, 1), u)`,
	`table(l = logpdf(m, x), p = pdf(m.copula, u), c = cdf(m, x), s = survival(gamma(2, 1), x.a))`,
	`table(l = logpdf(clayton(2), {p: u.a, q: u.c}))[u.a > 0.3]`, `table(l = logpdf(m, x[x.b > 0.7]))`,
	`table(record(["p", "q"], [layer(x[name], 1) for name in ["a", "b"]]))`,
}

func TestFormulasOfTablesGiveWhatTheirRowsGive(t *testing.T) {
	const results = `
print(json(mean(y)), json(sd(y)), json(sum(y)), json(quantile(y, [0.1, 0.9])), json(summary(y)), json(risk(y, levels = 0.9)))
print(y, rows(y), columns(y), head(y, 3), histogram(y), {first: y[columns(y)[1]]}, any(y > 2), all(y > -9))
write(y, "y.csv"); print(json(y))`
	for _, formula := range tableFormulas {
		script := wideSample + "y = " + formula + results
		want, _ := outcome(t, interp.Options{}, script)
		if got, _ := outcome(t, split, script); got != want || strings.Contains(want, "^^") {
			t.Errorf("%s gives\n%.1500s\nand its rows give\n%.1500s", formula, got, want)
		}
	}
}

// No rows are made here, or the test would never end.
func TestFormulasOfAHugeSampleStayLazy(t *testing.T) {
	for _, formula := range tableFormulas {
		if strings.Contains(formula, "x[x.b") {
			continue // logpdf looks at the first row, which takes a count
		}
		session := interp.NewSession(Library(), interp.Options{})
		if err := session.Run(t.Context(), "test", strings.ReplaceAll(wideSample, "9001", "1e15")+"y = "+formula+"; names(y)"); err != nil {
			t.Error(err)
		} else if y, _ := session.Get("y"); !streams(y) {
			t.Errorf("%s gives %s", formula, value.Describe(y))
		}
	}
}

func TestWorkersRebuildAnyFormula(t *testing.T) {
	for _, formula := range tableFormulas {
		jobs, draw := 0, wideSample+"u = "+formula
		figures, _, rows := measureAndWrite(t, interp.Options{}, nil, draw)
		gotFigures, notes, gotRows := measureAndWrite(t, interp.Options{}, backwards(t, &jobs), draw)
		if jobs < 4 || gotFigures != figures || gotRows != rows || strings.Contains(notes, "driver") {
			t.Errorf("%s\n%d jobs give %s%s, one run %s, and the rows are the same: %v", formula, jobs, notes, gotFigures, figures, gotRows == rows)
		}
		shards := ""
		for i := range 2 {
			_, _, part := measureAndWrite(t, interp.Options{Shard: i + 1, Shards: 2}, nil, draw)
			shards += part
		}
		if shards != rows {
			t.Errorf("%s: the shards have other rows", formula)
		}
	}
}

func TestWarningsAndErrorsOfFormulasKeepTheirPlace(t *testing.T) {
	cluster := interp.Options{Cluster: (*interp.Cluster)(backwards(t, new(int)))}
	for script, want := range map[string]string{
		"y = log(x.a - 1)\n\nwrite(table(y), \"y.csv\")":          "test:3:5: warning: log gave NaN",
		"y = log(x.a - 1) > 0\nprint(mean(y))":                    "test:3:5: warning: missing values (NaN) compare",
		"y = row_sum(log(x - 0.05))\nmean(y)":                     `has no value in row`,
		"y = quantile(normal(0, 1), x.a)\nmean(y)":                "a quantile's level is from 0 to 1",
		"y = x.a + head(x, 5).b":                                  "test:3:5: + needs equal lengths, not 9001 and 5",
		`y = x.a + "b"`:                                           "test:3:5: beside a column, the operand of + must be numbers",
		"y = x.a and x.b > 1":                                     "test:3:5: the operand of and must be true or false, not a column of 9001 numbers",
		"y = x[x.a > 1e9]\nmean(y.a)":                             "this has 0 values",
		"print(summary(log(x.a - 1)).missing[1] == sum(x.a < 1))": "true",
	} {
		for _, options := range []interp.Options{split, cluster} {
			if printed, warnings := outcome(t, options, wideSample+script); !strings.Contains(printed+strings.Join(warnings, ""), want) {
				t.Errorf("%s gives %s%s, want %s", script, printed, warnings, want)
			}
		}
	}
	if _, warnings := outcome(t, split, wideSample+"y = log(x.a[x.a > 1] - 1); print(mean(y))"); len(warnings) > 0 {
		t.Errorf("rows that the filter leaves out give %s", warnings)
	}
}

func TestACostlyFormulaIsHeldOnceItIsReadAgain(t *testing.T) {
	session, _, err := runScript(t, t.TempDir(), `u = sample(gumbel(2), 6e5, seed = 1)
		costly = sin(u.x1); cheap = u.x1 + 1; once = sin(u.x2)
		shares = [mean(costly + cheap > 1.5) for k in 1..3]
		assert shares[1] == shares[2] and shares[2] == shares[3] and mean(once) > 0`)
	if err != nil {
		t.Fatal(err)
	}
	for name, held := range map[string]bool{"costly": true, "cheap": false, "once": false} {
		if v, _ := session.Get(name); strings.Contains(v.String(), "computed from a sample") == held {
			t.Errorf("%s is %.40v", name, v)
		}
	}
}
