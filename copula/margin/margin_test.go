package margin_test

import (
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/law/univariate"
	"github.com/sklar-lang/sklar/internal/num/vec"
	"github.com/sklar-lang/sklar/internal/testkit/lawtest"
)

// build takes the parameters in order. Those left out, or NaN, are free. A name such as "truncated normal" is a wrapper and
// its inner margin, whose parameters come first.
func build(t testing.TB, name string, values ...float64) margin.Margin {
	if outer, rest, wrapped := strings.Cut(name, " "); wrapped {
		n := min(len(values), len(build(t, rest).Parameters()))
		own := univariate.Wrappers()[slices.IndexFunc(univariate.Wrappers(), func(w univariate.Info) bool { return w.Name == outer })].Parameters
		var arguments []margin.Argument
		for i, x := range values[n:] {
			arguments = append(arguments, margin.Number(own[i], x))
		}
		return lawtest.Must(margin.Wrap(outer, build(t, rest, values[:n]...), arguments...))(t)
	}
	var arguments []margin.Argument
	for i, p := range lawtest.Must(margin.New(name))(t).Parameters()[:len(values)] {
		if !math.IsNaN(values[i]) {
			arguments = append(arguments, margin.Number(p.Name, values[i]))
		}
	}
	return lawtest.Must(margin.New(name, arguments...))(t)
}

func draw(t testing.TB, m margin.Margin, n int, seed uint64) (x []float64) {
	law, space := lawtest.Must(univariate.Margin(m).Law())(t), new(vec.Space)
	for b := uint64(0); len(x) < n; b++ {
		x = append(x, law.Quantile(space.Stream(seed, b).Unit(min(vec.Block, n-len(x)))).Slice()...)
		space.Release(vec.Mark{})
	}
	return x
}

func TestAgainstMultiplePrecision(t *testing.T) {
	rows := lawtest.Must(csv.NewReader(strings.NewReader(string(lawtest.Must(os.ReadFile("testdata/reference.csv"))(t)))).ReadAll())(t)
	numbers := func(text string) (x []float64) {
		for _, field := range strings.Fields(text) {
			x = append(x, lawtest.Must(strconv.ParseFloat(field, 64))(t))
		}
		return x
	}
	worst := map[string]float64{}
	for _, row := range rows[1:] {
		m, want := build(t, row[0], numbers(row[1])...), numbers(strings.Join(row[2:], " "))
		law, space := lawtest.Must(univariate.Margin(m).Law())(t), new(vec.Space)
		check := func(what string, got vec.V, wanted, scale float64) {
			miss := math.Abs(got.Slice()[0]-wanted) / scale
			if worst[what] = max(worst[what], miss); !(miss < 2e-11) {
				t.Errorf("%v at %v: %s is %v, want %v", m, want[0], what, got.Slice()[0], wanted)
			}
		}
		x, u := space.From(want[:1]), space.Unit()
		law.CDF(u, x)
		check("p", u.P(), want[1], want[1])
		check("q", u.Q(), want[2], want[2])
		check("logpdf", law.LogPDF(x), want[3], max(1, math.Abs(want[3])))
		u.SetPQ(space.From(want[1:2]), space.From(want[2:3]))
		check("quantile", law.Quantile(u), want[0], max(1e-300, math.Abs(want[0])))
	}
	if t.Log(len(rows)-1, "points, worst errors", worst); len(rows) < 100 {
		t.Error("the reference is short")
	}
}

var examples = []struct {
	name      string
	values    []float64
	low, high float64
}{
	{"normal", []float64{1, 2}, -inf, inf}, {"lognormal", []float64{10, 1.2}, 0, inf}, {"t", []float64{4, 1, 2}, -inf, inf},
	{"gamma", []float64{2, 5000}, 0, inf}, {"exponential", []float64{3}, 0, inf}, {"weibull", []float64{0.7, 3}, 0, inf},
	{"beta", []float64{2, 5}, 0, 1}, {"uniform", []float64{-3, 2}, -3, 2}, {"triangular", []float64{0, 1, 4}, 0, 4},
	{"pareto", []float64{2.5, 10}, 10, inf}, {"gpd", []float64{0.3, 2}, 0, inf}, {"gpd", []float64{-0.25, 2}, 0, 8},
	{"gev", []float64{1, 2, 0.25}, -7, inf}, {"gev", []float64{1, 2, -0.25}, -inf, 9}, {"poisson", []float64{3.5}, 0, inf},
	{"negative_binomial", []float64{2.5, 0.1}, 0, inf}, {"binomial", []float64{20, 0.3}, 0, 20},
	{"bernoulli", []float64{0.3}, 0, 1}, {"skewed_t", []float64{5, 0.8, 1, 2}, -inf, inf},
	{"pearson3", []float64{10, 2, 0.5}, 2, inf}, {"pearson3", []float64{10, 2, -1}, -inf, 14}, {"pearson3", []float64{10, 2, 0}, -inf, inf},
	{"log_pearson3", []float64{-1, 0.25, -0.5}, 0, 1},
	{"zero_inflated gamma", []float64{0.8, 6, 0.7}, 0, inf}, {"zero_inflated normal", []float64{1, 2, 0.2}, -inf, inf},
	{"zero_inflated negative_binomial", []float64{3, 0.4, 0.3}, 0, inf}, {"shifted lognormal", []float64{0, 0.7, 10}, 10, inf},
	{"shifted gamma", []float64{4, 2, -4}, -4, inf}, {"shifted poisson", []float64{2, 0.1}, 0.1, inf},
	{"truncated normal", []float64{1, 1, 0, inf}, 0, inf}, {"truncated lognormal", []float64{8, 1.5, 1000, 1e6}, 1000, 1e6},
	{"truncated poisson", []float64{2, 0.5, 6.5}, 1, 6}, {"layer lognormal", []float64{0, 1, 0.7, 3}, 0, 3},
	{"layer poisson", []float64{4, 2.3, 3}, 0, 3}, {"retained gamma", []float64{2, 1, 1, 2}, 0, inf},
	{"layer zero_inflated weibull", []float64{1.5, 3, 0.4, 0, 5}, 0, 5},
}

var inf = math.Inf(1)

func TestEndsOfTheRange(t *testing.T) {
	for _, e := range examples {
		m := build(t, e.name, e.values...)
		if got := lawtest.Must(m.Quantile(t.Context(), []float64{0, 1}))(t); got[0] != e.low || got[1] != e.high && !(e.name == "log_pearson3" && lawtest.Relative(got[1], e.high, 1e-14)) {
			t.Errorf("%v runs over %v", m, got)
		}
		beyond := []float64{-inf, e.low - 1, e.high + 1, inf}
		if got := lawtest.Must(m.CDF(t.Context(), beyond))(t); !slices.Equal(got, []float64{0, 0, 1, 1}) {
			t.Errorf("%v has the cdf %v beyond its range", m, got)
		}
		if got := lawtest.Must(m.LogPDF(t.Context(), beyond))(t); slices.Max(got) != -inf {
			t.Errorf("%v has the log density %v beyond its range", m, got)
		}
	}
}

// The quantile comes from tables and the cdf from series, so each checks the other.
func TestQuantileInvertsCDF(t *testing.T) {
	levels := slices.Concat(new(vec.Space).Stream(1, 0).Uniform(200).Slice(), []float64{1e-9, 1 - 1e-9})
	margins := []margin.Margin{lawtest.Must(margin.Empirical([]float64{5, 1, 2, 2, 9, 7, 3}))(t), build(t, "poisson", 1e6),
		build(t, "gamma", 1e7, 1), build(t, "beta", 0.05, 3000), build(t, "negative_binomial", 0.05, 1e-3), build(t, "binomial", 1, 0.5),
		margin.Margin(lawtest.Must(univariate.Weighted([]float64{5, 1, 2, 2, 9}, []float64{1e-9, 3, 0.5, 0.25, 0}))(t))}
	for _, e := range examples {
		margins = append(margins, build(t, e.name, e.values...))
	}
	for _, m := range margins {
		x := lawtest.Must(m.Quantile(t.Context(), levels))(t)
		p := lawtest.Must(m.CDF(t.Context(), x))(t)
		again, mass := lawtest.Must(m.Quantile(t.Context(), p))(t), lawtest.Must(m.LogPDF(t.Context(), x))(t)
		for i, level := range levels {
			ok := math.Abs(p[i]-level) < 1e-10
			if law := lawtest.Must(univariate.Margin(m).Law())(t); law.IsAtom(x[i]) {
				space := new(vec.Space)
				below := space.Unit()
				law.Below(below, space.Const(1, x[i]))
				ok = p[i] >= level && p[i]-math.Exp(mass[i]) < level && math.Abs(again[i]-x[i]) <= 1e-14*math.Abs(x[i]) &&
					math.Abs(p[i]-math.Exp(mass[i])-below.P().Slice()[0]) < 1e-11
			}
			if !ok {
				t.Errorf("%v: the quantile of %v is %v, with cdf %v and then quantile %v", m, level, x[i], p[i], again[i])
				break
			}
		}
	}
}

func TestFitRecoversParameters(t *testing.T) {
	for _, e := range examples {
		truth := build(t, e.name, e.values...)
		template := margin.Margin(univariate.Margin(truth).Freed(func(string) bool { return false }))
		data := draw(t, truth, 2000, 3)
		f := lawtest.Must(univariate.Margin(template).Fit(t.Context(), data))(t)
		if at := lawtest.Must(univariate.Margin(truth).Fit(t.Context(), data))(t); f.LogLik < at.LogLik || f.LogLik > at.LogLik+8 || f.Warnings != nil {
			t.Errorf("%v: log-likelihood %v, but %v at the truth; %v", f.Margin, f.LogLik, at.LogLik, f.Warnings)
		}
		for _, got := range f.Estimates {
			allowed := 3.5 * got.StandardError
			if e.name == "uniform" || e.name == "triangular" || e.name == "pareto" && got.Name == "scale" {
				allowed = 0.1
			}
			i := slices.IndexFunc(truth.Parameters(), func(p margin.Parameter) bool { return p.Name == got.Name })
			if !(math.Abs(got.Value-e.values[i]) < allowed) {
				t.Errorf("%v: %+v", truth, got)
			}
		}
	}
}

func TestStandardErrorsCover(t *testing.T) {
	const samples = 150
	truth, covered := []float64{2, 5000}, 0
	m := build(t, "gamma", truth...)
	for seed := range uint64(samples) {
		for i, e := range lawtest.Must(univariate.Margin(build(t, "gamma")).Fit(t.Context(), draw(t, m, 300, seed)))(t).Estimates {
			if math.Abs(e.Value-truth[i]) < 1.96*e.StandardError {
				covered++
			}
		}
	}
	if rate := float64(covered) / (2 * samples); rate < 0.91 || rate > 0.99 {
		t.Errorf("95%% intervals cover %v", rate)
	}
}

func TestFitOfANormalIsItsClosedForm(t *testing.T) {
	got := lawtest.Must(univariate.Margin(build(t, "normal")).Fit(t.Context(), []float64{2, 4, 4, 4, 5, 5, 7, 9}))(t).Estimates
	if got[0].Value != 5 || got[1].Value != 2 || !lawtest.Relative(got[0].StandardError, 2/math.Sqrt(8), 1e-6) || !lawtest.Relative(got[1].StandardError, 0.5, 1e-6) {
		t.Errorf("got %v", got)
	}
}

func TestFitNamesTheRowOutsideTheRange(t *testing.T) {
	for _, name := range []string{"lognormal", "gamma", "exponential", "weibull", "beta", "pareto", "gpd"} {
		if _, err := univariate.Margin(build(t, name)).Fit(t.Context(), []float64{0.5, 0.2, -3, 0.7, 0.9}); err == nil || !strings.Contains(err.Error(), "row 3") {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := univariate.Margin(build(t, "poisson")).Fit(t.Context(), []float64{1, 2, 2.5}); err == nil || !strings.Contains(err.Error(), "row 3") {
		t.Errorf("poisson: %v", err)
	}
}

func TestBernoulliHasItsOnesInTheUpperTail(t *testing.T) {
	got := lawtest.Must(build(t, "bernoulli", 0.01).Quantile(t.Context(), []float64{0.005, 0.99, 0.9901}))(t)
	if !slices.Equal(got, []float64{0, 0, 1}) {
		t.Errorf("the quantiles are %v", got)
	}
}

func TestStudentIsStandardUntilItIsFitted(t *testing.T) {
	bare := build(t, "t", 4)
	if !slices.Equal(draw(t, bare, 512, 1), draw(t, build(t, "t", 4, 0, 1), 512, 1)) {
		t.Errorf("%v is not the standard t", bare)
	}
	got := lawtest.Must(univariate.Margin(bare).Fit(t.Context(), draw(t, build(t, "t", 4, 10, 3), 2048, 1)))(t).Estimates
	if len(got) != 2 || math.Abs(got[0].Value-10) > 0.3 || math.Abs(got[1].Value-3) > 0.3 {
		t.Errorf("the estimates are %v", got)
	}
	if _, err := build(t, "t").CDF(t.Context(), []float64{0}); err == nil || !strings.Contains(err.Error(), "df of t is free") {
		t.Errorf("without df: %v", err)
	}
}

func TestOtherSpellingsGetAHint(t *testing.T) {
	for _, c := range [][3]string{{"gev", "xi", "shape"}, {"lognormal", "sdlog", "sigma"}, {"beta", "shape1", "alpha"}, {"binomial", "n", "size"}} {
		if _, err := margin.New(c[0], margin.Number(c[1], 1)); err == nil || !strings.HasSuffix(err.Error(), "calls it "+c[2]) {
			t.Errorf("%s of %s: %v", c[1], c[0], err)
		}
	}
}

func TestTheZeroMarginIsRefused(t *testing.T) {
	var zero margin.Margin
	if zero.Name()+zero.String()+univariate.Margin(zero).Program() != "" || zero.Parameters() != nil || zero.Data() != nil {
		t.Errorf("it is %q", zero)
	}
	x := []float64{0.1, 0.5, 0.7}
	_, ofQuantile := zero.Quantile(t.Context(), x)
	_, ofCDF := zero.CDF(t.Context(), x)
	_, ofDensity := zero.LogPDF(t.Context(), x)
	_, ofFit := univariate.Margin(zero).Fit(t.Context(), x)
	for i, err := range []error{ofQuantile, ofCDF, ofDensity, ofFit} {
		if err == nil || !strings.Contains(err.Error(), "margin.New") {
			t.Errorf("call %d: %v", i+1, err)
		}
	}
}

func TestFromQuantile(t *testing.T) {
	m := margin.Margin(univariate.FromQuantile("logistic", "", vec.Unit.Logit))
	if got := lawtest.Must(m.CDF(t.Context(), []float64{-1e9, math.Log(3), 1e9}))(t); got[0] != 0 || math.Abs(got[1]-0.75) > 1e-12 || got[2] != 1 {
		t.Errorf("cdf %v", got)
	}
	if _, err := m.LogPDF(t.Context(), []float64{0}); err == nil {
		t.Error("it has a density")
	}
}

func BenchmarkQuantile(b *testing.B) {
	for _, e := range examples {
		b.Run(e.name, func(b *testing.B) {
			law, space := lawtest.Must(univariate.Margin(build(b, e.name, e.values...)).Law())(b), new(vec.Space)
			law.Quantile(space.Stream(1, 0).Unit(vec.Block))
			b.ReportAllocs()
			for i := uint64(0); b.Loop(); i++ {
				space.Release(vec.Mark{})
				law.Quantile(space.Stream(1, i).Unit(vec.Block))
			}
		})
	}
}
