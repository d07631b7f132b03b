package stdlib

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/view/display"
	"github.com/sklar-lang/sklar/interp"
)

const displayPrelude = `seed 1
f = clayton(tau = 0.5)
copula m = f { a, b, c }
u = sample(m, 200)
days = table(day = ["Mon", "Tue", "Wed"], a = [1, 4, 5], b = [2, nan, 8])
joint j = f { peak ~ uniform(100, 200), volume ~ exponential(1) }
years = table(peak = [120, 150, 199], volume = [0.5, 1, 3], date = ["2020-01-31", "2021-01-31", "2022-06-01"])
result = 0
`

func runForDisplay(t *testing.T, folder, script string) (value.Value, error) {
	session := interp.NewSession(Library(), interp.Options{Dir: folder})
	err := session.Run(t.Context(), "script", displayPrelude+script)
	result, _ := session.Get("result")
	return result, err
}

func TestPlotsSayWhatTheyShow(t *testing.T) {
	for expression, want := range map[string]string{
		`pairs(u, scale = "normal")`:                          "Pairs plot of a, b, c: 200 rows, τ from 0.",
		`pairs(f)`:                                            "2,000 simulated rows",
		`pairs(days)`:                                         "missing or infinite: 1 value",
		`histogram(sample(f, 1e12))`:                          "first 1,000,000 rows of 1,000,000,000,000",
		`histogram([0, 1, 10], log = "x")`:                    "not positive: 1 value",
		`heatmap([[1, 2, 3], [4, 5, 6]])`:                     "2 rows (1, 2) by 3 columns",
		`lines(days)`:                                         "b: 3 values from 2 to 8, over a from 1 to 5",
		`lines([3, 1, 2])`:                                    "over row from 1 to 3",
		`scatter(days.a, days.a, by = ["p", "q", "p"])`:       "p: 2 values from 1 to 5",
		`contour(m, variables = ["c", "a"], levels = [1])`:    "of c, a, at 1",
		`contour(dvine(["a", "b", "c"], f))`:                  "Approximate for 1 pair",
		`contour(dvine(4, f), trees = [3])`:                   "x1, x4 | x2, x3: clayton, τ = 0.50\nDensity with normal margins",
		`contour(dvine(3, f), trees = 9, scale = "uniform")`:  "x1, x3 | x2: clayton",
		`scatter(1 / u.a^2, 1 / u.b^2)`:                       "a log scale for x, y",
		`contour(with_margins(f, pareto(1, 1)))`:              "on the scales of the axes",
		`quantile_plot(pareto(0.5, 1), 1 / u.a^2)`:            "a log scale for quantile of pareto, data",
		`histogram(1 / sample(f, 1e5).x1, log = "none")`:      "0 █",
		`structure(m)`:                                        "clayton  θ = 2  τ = 0.50  lower λ = 0.71\n└─ a, b, c",
		`kendall_plot(u, mine = f)`:                           "independence of 3 variables",
		`level_plot(f, [0.25, 0.5])`:                          "cdf = 0.25: 100 values",
		`level_plot(j, 0.99, data = years)`:                   "data: 3 values from 0.5 to 3, over peak from 120 to 199",
		`level_plot(j, 0.9, n = 0)`:                           "from 2.303 to 16.",
		`level_plot(j, survival = 0.01)`:                      "to 4.605, over peak from 100 to 199",
		`level_plot(j, 0.5, n = 1e4, ylim = [0, 0.69])`:       "beyond the limits: 10,000 values",
		`level_plot(f, 0.5, data = years)`:                    "data: 3 values from 0.25 to 0.75",
		`contour(j, of = "survival", levels = 0.9999)`:        "Joint survival function\n  of peak, volume, at 0.9999",
		`contour(j, data = years, xlim = [100, 160])`:         "beyond the limits: 1 value",
		`contour(j, scale = "uniform")`:                       "Copula density",
		`quantile_plot(uniform(0, 1), [7, nan])`:              "1 value from 7 to 7, over quantile of uniform from 0.5 to 0.5",
		`quantile_plot(j, years)`:                             "volume against quantile of exponential",
		`bars({a: 1, b: -3}, sort = true)`:                    "b: −3\n  a: 1",
		`bars(days, title = "Week")`:                          "Bar chart: Week (a, b)\n",
		`histogram(1..9, title = "Profit", xlabel = "euros")`: "Profit\nHistogram of euros: 9 values",
		`level_plot(j, {OR: 0.99}, survival = 0.01)`:          "OR (cdf = 0.99): 100 values",
		`level_plot(j, [0.9, 0.99], survival = {AND: 0.01})`:  "AND (survival = 0.01): ",
		`bars(days)`:                        "Tue: 4, NaN",
		`bars(1..100, 1..100, sort = true)`: "the longest 60 of 100 rows",
		`bars(["a"], [5], xlim = [0, 1])`:   "Cut short by the limits: 1 bar",
		`histogram(1..10, xlim = [0, 4])`:   "beyond the limits: 6 values",
		`lines(years)`:                      "over date from 2020-01-31 to 2022-06-01",
		`scatter(years.date, years.peak, xlim = ["2021-01-01", inf])`:                 "beyond the limits: 1 value",
		`heatmap(m, variables = ["c", "a"])`:                                          "τ: m · Copula\n  2 rows (c, a)",
		`pairs(m, variables = ["c", "a"])`:                                            "Pairs plot of c, a",
		`panels(heatmap(u[["c", "a", "b"]]), heatmap(m))`:                             "m · Copula\n  3 rows (c, a, b)",
		`panels(heatmap(u), heatmap(m, variables = ["b", "c", "a"]), title = "Both")`: "m · Copula\n  3 rows (b, c, a)",
		`diagnose(gumbel(tau = 0.5), u)`:                                              "does not fit",
		`diagnose(m, u).ok`:                                                           "true",
		`diagnose(m, u, margins = "ranks").checks.result`:                             `["not run", "pass", `,
	} {
		v, err := runForDisplay(t, "", "result = "+expression)
		if err != nil || !strings.Contains(v.String(), want) {
			t.Errorf("%s gives %v (%v), want %q in it", expression, v, err, want)
		}
	}
}

func TestPlotErrors(t *testing.T) {
	for expression, want := range map[string]string{
		`pairs(3)`:                                                   "must be a table, a sample or a model",
		`pairs(u[u.a > 2])`:                                          "no numbers to draw",
		`pairs(u, scale = "norml")`:                                  "normal",
		`histogram([])`:                                              "no numbers to draw",
		`histogram(["a"])`:                                           "must be numbers",
		`lines([1, 2], [1, 2, 3])`:                                   "x has 2 values, but y has 3",
		`lines([[1, 2], [1]])`:                                       "x has 2 values",
		`scatter([1], [1], by = [1, 2])`:                             "one group for each row",
		`heatmap([[1, 2], [3]])`:                                     "equally long",
		`contour(gumbel)`:                                            "theta",
		`contour(m, variables = ["a", "z"])`:                         `"z", which is no variable`,
		`contour(m, variables = ["a"])`:                              "from 2 to 6",
		`contour(m, trees = 1)`:                                      "only a vine",
		`contour(dvine(3, f), trees = [3])`:                          "from 1 to 2",
		`contour(dvine(3, f), trees = 0.5)`:                          "whole number",
		`contour(dvine(3, f), trees = 1, data = u)`:                  "leave out data or trees",
		`kendall_plot(3)`:                                            "not the number 3",
		`level_plot(m, [0.1, 0.2])`:                                  "give one level",
		`diagnose(f, days)`:                                          "missing",
		`histogram([1], log = true)`:                                 `write log = "x"`,
		`histogram([1], bins = 1e9)`:                                 "at most 1000",
		`lines([1], width = 1e9)`:                                    "at most 2000",
		`lines([1], height = 1e9)`:                                   "at most 2000",
		`lines([1], xlim = [2, 1])`:                                  "two rising numbers",
		`lines([1], ylim = [0, 1], log = "y")`:                       "must be positive",
		`lines(years, log = "x")`:                                    "dates cannot be logarithmic",
		`bars([1, 2])`:                                               "needs names and values",
		`bars(["a"], [1, 2])`:                                        "x has 1 value, but y has 2",
		`level_plot(j)`:                                              "give levels",
		`level_plot(j, survival = 100)`:                              "between 0 and 1",
		`contour(with_margins(f, poisson(3)))`:                       "discrete",
		`quantile_plot(gev, [1, 2])`:                                 "free",
		`quantile_plot(m, u)`:                                        "no margins",
		`quantile_plot(j, u)`:                                        `"peak"`,
		`panels(repeat(lines([1], width = 2000), 36), columns = 36)`: "limit of 20,000",
		`lines(["Monday"], [1])`:                                     "2024-01-31",
		`level_plot(j, survival = 1e-300)`:                           "too far in the tail",
		`panels(u)`:                                                  "not a plot",
		`write(pairs(u), "pairs.gif")`:                               ".png",
	} {
		if _, err := runForDisplay(t, t.TempDir(), expression); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q in it", expression, err, want)
		}
	}
}

func TestOverlaidHistogramsOfDifferentLengthsAreDensities(t *testing.T) {
	for arguments, want := range map[string]string{
		`{a: 1..9, b: 1..90}`: "density", `{a: 1..9, b: 2..10}`: "count", `{a: 1..9, b: 1..90}, density = false`: "count",
	} {
		v, err := runForDisplay(t, "", "result = histogram("+arguments+")")
		if err != nil {
			t.Fatal(err)
		}
		if svg, _ := v.(drawer).figure().SVG(); !strings.Contains(string(svg), ">"+want+"<") {
			t.Errorf("histogram(%s) does not show the %s", arguments, want)
		}
	}
}

func TestEveryPlotTakesItsLabelsAsText(t *testing.T) {
	const labels = `title = "<t>", xlabel = "<x>", ylabel = "<y>", xlim = [0.1, 150], log = "x", width = 300, height = 200)`
	for _, call := range []string{
		"lines(days", "scatter(days", "bars(days", "histogram(u", "contour(j", "level_plot(j, 0.5", "quantile_plot(j, years", "kendall_plot(u",
	} {
		v, err := runForDisplay(t, "", "result = "+call+", "+labels)
		if err != nil {
			t.Fatal(err)
		}
		svg, _ := v.(drawer).figure().SVG()
		for _, want := range []string{">&lt;t&gt;</text>", ">&lt;x&gt;</text>", ">&lt;y&gt;</text>"} {
			if !strings.Contains(string(svg), want) {
				t.Errorf("%s) lacks %s", call, want)
			}
		}
	}
}

func TestStructureShowsTheRotationOfANest(t *testing.T) {
	v, err := runForDisplay(t, "", "nest n = gumbel(1.25, rotate = 180) { gumbel(2, rotate = 180) { a, b }, c }; result = structure(n)")
	if want := "gumbel 180°  θ = 1.25  τ = 0.20  lower λ = 0.26\n├─ gumbel 180°  θ = 2  τ = 0.50  lower λ = 0.59"; err != nil || !strings.Contains(v.String(), want) {
		t.Errorf("got %v, %v", v, err)
	}
}

func TestHugeValuesHaveSmallDisplays(t *testing.T) {
	const wide, name = "copula w = f { x1..x10000 }; ", `s = join(repeat("<&$>", 25000), ""); `
	for script, leftOut := range map[string]string{
		wide + "result = structure(w)":                                        "9,880 more variables",
		wide + "result = with_margins(w, normal(0, 1))":                       "10,000 variables",
		wide + "result = table(sample(w, 70))":                                "9,980 more columns",
		"copula w = f { x1..x1000 }; result = tau(w)":                         "980 more rows",
		"result = table(sample(f, 1e6))":                                      "999990 more rows",
		"result = heatmap([1..100000])":                                       "of 100,000 columns",
		name + `result = bars([s], [1], title = s)`:                           "…",
		name + `result = dvine([s, "b", "c"], f)`:                             "…",
		name + `result = sample(dvine([s, "b"], f), 100)`:                     "…",
		name + `result = scatter([1], [1], by = [s], xlabel = s, ylabel = s)`: "…",
	} {
		v, err := runForDisplay(t, "", script)
		if err != nil {
			t.Fatal(err)
		}
		b, err := Display(t.Context(), v)
		if err != nil || len(b.HTML) > 1e6 || len(b.Text) > 200_000 || !strings.Contains(b.HTML+b.Text, leftOut) || strings.Contains(b.HTML, "<&") {
			t.Errorf("%s: %d bytes of HTML and %d of text, without %q: %v", script, len(b.HTML), len(b.Text), leftOut, err)
		}
	}
	if b, err := Display(t.Context(), value.String(strings.Repeat("x", 1e8))); err != nil || len(b.Text) > 21_000 || !strings.HasSuffix(b.Text, "99,980,000 more bytes") {
		t.Errorf("a long string gives %d bytes: %v", len(b.Text), err)
	}
}

func TestWriteSavesFigures(t *testing.T) {
	folder := t.TempDir()
	if _, err := runForDisplay(t, folder, `p = structure(m); write(p, "p.png"); write(p, "p.PDF"); write(diagnose(m, u), "d.svg")`); err != nil {
		t.Fatal(err)
	}
	for file, magic := range map[string]string{"p.png": "\x89PNG", "p.PDF": "%PDF", "d.svg": "<svg"} {
		if data, err := os.ReadFile(filepath.Join(folder, file)); err != nil || !strings.HasPrefix(string(data), magic) {
			t.Errorf("%s: %v", file, err)
		}
	}
}

func TestDisplayPicksTheForm(t *testing.T) {
	const html, both = "text/html text/plain", "image/png text/html text/plain"
	form := func(b display.Bundle) string {
		data, _ := b.MIME()
		return strings.Join(slices.Sorted(maps.Keys(data)), " ")
	}
	for expression, want := range map[string]string{
		"1": "text/plain", "m": both, "j": both, "gumbel": html, "days": html, "tau(m)": html,
		"sample(m, 3)": html, "structure(m)": "image/png text/plain", `structure(m, title = "نهر")`: both,
	} {
		v, err := runForDisplay(t, "", "result = "+expression)
		if err != nil {
			t.Fatal(err)
		}
		if b, err := Display(t.Context(), v); err != nil || form(display.Bundle(b)) != want {
			t.Errorf("%s is shown as %s (%v), want %s", expression, form(display.Bundle(b)), err, want)
		}
	}
}
