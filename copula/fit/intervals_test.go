package fit

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/data/table"
)

func withMargin(m copula.Model, own margin.Margin) copula.Model {
	return joined(m, slices.Repeat([]margin.Margin{own}, len(m.Variables()))...)
}

// wantCovered checks that a fit without warnings is within three of its errors of the truth, and that those are about se.
func wantCovered(t *testing.T, r *Result, truth, se float64) {
	t.Helper()
	got, own := r.Parameters[0].Estimate, errorsOf(t, r)[0]
	if !(math.Abs(got-truth) < 3*own && math.Abs(own/se-1) < 0.2) || r.Warnings != nil || len(r.Notes) == 0 {
		t.Errorf("%v: %v ± %v, want %v ± %v; warnings %q, notes %q", r.Model, got, own, truth, se, r.Warnings, r.Notes)
	}
}

func TestTiesAreIntervals(t *testing.T) {
	pair := func(name string, arguments ...any) copula.Model { return flat(fam(name, arguments...), "a", "b") }
	coins := draw(t, withMargin(pair("independence"), law("bernoulli", "prob", 0.1)), 5000, 1)
	// At independence the tetrachoric correlation has the error p(1 − p)/(φ(z)² √n).
	wantCovered(t, mustFit(t, pair("gaussian"), coins, Options{}), 0, 0.0413)
	wantCovered(t, mustFit(t, pair("clayton"), draw(t, withMargin(pair("clayton", "theta", 2), law("bernoulli", "prob", 0.3)), 5000, 1), Options{}), 2, 0.115)

	zeros := mappedTable(draw(t, pair("gumbel", "theta", 2), 2000, 2), func(u float64) float64 { return max(u, 0.7) })
	chosen := must(SelectFamily(t.Context(), zeros, Selection{}))
	if wantCovered(t, chosen, 2, 0.062); familyOf(chosen).Name() != "gumbel" {
		t.Errorf("chose %v", chosen.Model)
	}
	if r := mustFit(t, pair("gaussian"), coins, Options{Ties: AverageTies}); !strings.Contains(strings.Join(r.Warnings, ""), `ties = "interval"`) {
		t.Errorf("average ranks of coins give the warnings %q", r.Warnings)
	}
}

func TestCensoredClaims(t *testing.T) {
	data, censored := dataSet(t, "loss"), []bool(nil)
	for _, flag := range must(data.Column("censored")) {
		censored = append(censored, flag == 1)
	}
	m := withMargin(flat(fam("gumbel"), "loss", "alae"), law("gpd"))
	r := mustFit(t, m, data, Options{Margins: Joint, Rows: &Rows{Censored: map[string][]bool{"loss": censored}}})
	// Pareto II of α and λ is gpd with the shape 1/α and the scale λ/α.
	x := estimatesOf(r)
	got, want := []float64{x[1] / x[0], 1 / x[0], x[3] / x[2], 1 / x[2], x[4]}, []float64{14040.8, 1.12199, 14223.7, 2.11891, 1.45329}
	if floats.Div(got, want); !floats.EqualApprox(got, []float64{1, 1, 1, 1, 1}, 2e-5) || math.Abs(r.LogLik+31748.812) > 1e-3 {
		t.Errorf("%v, log-likelihood %v", r.Parameters, r.LogLik)
	}
}

func TestWholeWeightsAreRepeatedRows(t *testing.T) {
	for _, c := range []struct {
		m       copula.Model
		options Options
	}{
		{knownNest(), Options{}}, {knownNest(), Options{Method: InverseTau}}, {flat(fam("gaussian", "tau", 0.4), "a", "b", "c"), Options{}},
		{knownJoint(), Options{Margins: Joint}}, {knownVine(), Options{Method: Sequential, Margins: Uniform}},
		{withMargin(flat(fam("frank", "tau", 0.4), "a", "b", "c"), law("poisson", "lambda", 2)), Options{Margins: Fitted}},
	} {
		data, counts := draw(t, c.m, 120, 1), make([]float64, 120)
		var rows []int
		for i := range counts {
			counts[i] = float64(i % 3)
			rows = append(rows, slices.Repeat([]int{i}, i%3)...)
		}
		names, columns := table.Numeric(data)
		for j := range columns {
			columns[j] = table.Gather(columns[j], rows)
		}
		want := mustFit(t, freed(c.m), must(copula.NewTable(names, columns)), c.options)
		c.options.Rows = &Rows{Weights: counts}
		got := mustFit(t, freed(c.m), data, c.options)
		if !floats.EqualApprox(append(estimatesOf(got), got.BIC), append(estimatesOf(want), want.BIC), 1e-4) ||
			!floats.EqualApprox(floats.DivTo(errorsOf(t, got), errorsOf(t, got), errorsOf(t, want)), slices.Repeat([]float64{1}, len(got.Parameters)), 0.05) {
			t.Errorf("%s: %v ± %v, want %v ± %v", got.Method, got.Parameters, errorsOf(t, got), want.Parameters, errorsOf(t, want))
		}
	}
}

// With known margins, a row that lacks one of two values says nothing of the copula.
func TestMissingCellsAreIntegratedOut(t *testing.T) {
	m := flat(fam("gumbel", "theta", 2), "a", "b")
	data := draw(t, m, 200, 1)
	a, b := slices.Clone(must(data.Column("a"))), must(data.Column("b"))
	want := mustFit(t, freed(m), must(copula.NewTable([]string{"a", "b"}, [][]float64{a[50:], b[50:]})), Options{Margins: Uniform})
	copy(a, slices.Repeat([]float64{math.NaN()}, 50))
	got := mustFit(t, freed(m), must(copula.NewTable([]string{"a", "b"}, [][]float64{a, b})), Options{Margins: Uniform, Rows: &Rows{KeepMissing: true}})
	if math.Abs(got.LogLik-want.LogLik) > 1e-9 || got.Rows != 200 {
		t.Errorf("log-likelihood %v of %d rows, want %v", got.LogLik, got.Rows, want.LogLik)
	}
}

// The rate of a censored exponential is the number of exact values over the sum of all, with the error rate/√exact.
func TestCensoredMargin(t *testing.T) {
	x, flags, exact := drawMargin(t, law("exponential", "rate", 2), 300, 1), make([]bool, 300), 0.0
	for i := range x {
		if flags[i], x[i] = x[i] > 0.6, min(x[i], 0.6); !flags[i] {
			exact++
		}
	}
	r := must(MarginOf(t.Context(), law("exponential"), must(copula.NewTable([]string{"x"}, [][]float64{x})), "x", &Rows{Censored: map[string][]bool{"x": flags}}))
	rate := exact / floats.Sum(x)
	if got := []float64{r.Parameters[0].Estimate, errorsOf(t, r)[0], r.LogLik}; !floats.EqualApprox(got, []float64{rate, rate / math.Sqrt(exact), exact * (math.Log(rate) - 1)}, 1e-6) {
		t.Errorf("%v, want the rate %v", got, rate)
	}
}

func TestCovarianceIsThatOfRepeatedFits(t *testing.T) {
	const fits = 150
	m := joined(flat(fam("gumbel", "tau", 0.6), "a", "b"), law("exponential", "rate", 1), law("poisson", "lambda", 3))
	estimates, mean := mat.NewDense(fits, 3, nil), mat.NewDense(3, 3, nil)
	for seed := range fits {
		r := mustFit(t, freed(m), draw(t, m, 150, seed), Options{Margins: Fitted})
		estimates.SetRow(seed, estimatesOf(r))
		mean.Add(mean, must(r.Covariance(t.Context())).Values)
	}
	var seen mat.SymDense
	stat.CovarianceMatrix(&seen, estimates, nil)
	for i := range 3 {
		for j := range 3 {
			if stated := mean.At(i, j) / fits; !(math.Abs(stated-seen.At(i, j)) < 0.25*math.Sqrt(seen.At(i, i)*seen.At(j, j))) {
				t.Errorf("cell %d, %d is %v, but the fits show %v", i, j, stated, seen.At(i, j))
			}
		}
	}
}

// Given a binary b, the ends of a chain stay dependent. Left limits put that on the last edge, and the joint step does not.
func TestAVineIsFittedAsItIsSampled(t *testing.T) {
	m := vined(edge("ab", fam("gaussian", "rho", 0.8)), edge("bc", fam("gaussian", "rho", 0.8)), edge("acb", fam("frank", "theta", 0.01)))
	data := draw(t, withMargin(m, law("bernoulli", "prob", 0.4)), 20_000, 1)
	whole, byEdges := mustFit(t, freed(m), data, Options{}), mustFit(t, freed(m), data, Options{Method: Sequential})
	if got := whole.Parameters[2].Estimate; math.Abs(got) > 3*errorsOf(t, whole)[2] || whole.Warnings != nil {
		t.Errorf("the joint step gives %v, and warns %q", got, whole.Warnings)
	}
	if !strings.Contains(strings.Join(byEdges.Warnings, ""), "given whole intervals of b") {
		t.Errorf("left limits give %v, and warn %q", byEdges.Parameters[2], byEdges.Warnings)
	}
}

func TestSelectionsFindTheStructureOfCounts(t *testing.T) {
	m := nested(fam("gumbel", "tau", 0.2), group(fam("gumbel", "tau", 0.6), "a", "b"), group(fam("gumbel", "tau", 0.6), "c", "d"))
	data := draw(t, joined(m, law("poisson", "lambda", 1), law("bernoulli", "prob", 0.2), law("poisson", "lambda", 3), law("poisson", "lambda", 0.5)), 600, 1)
	s := ClusterSelection{Selection: Selection{Criterion: BIC, Families: []family.Family{fam("gumbel"), fam("frank")}, Unrotated: true}}
	nest, clusters := must(SelectNest(t.Context(), data, s)), must(SelectKendall(t.Context(), data, s))
	if outline(nest.Model, true) != outline(m, true) || outline(clusters.Model, false) != outline(m, false) {
		t.Errorf("chose %s and %s", outline(nest.Model, true), outline(clusters.Model, false))
	}
	both := must(Compare(t.Context(), []*Result{nest, mustFit(t, flat(fam("gumbel"), "a", "b", "c", "d"), data, Options{})}, BIC))
	if !(both[1].Vuong < -3) {
		t.Errorf("a flat copula is not told from the nest: %+v", both)
	}
}

func TestFitsOfIntervalsDoNotDependOnTheOrderOfRows(t *testing.T) {
	m := withMargin(flat(fam("gaussian", "rho", 0.5), "a", "b", "c"), law("poisson", "lambda", 1))
	data := draw(t, m, 60, 1)
	names, columns := table.Numeric(data)
	for j := range columns {
		columns[j] = slices.Clone(columns[j])
		slices.Reverse(columns[j])
	}
	options := Options{CommonRho: true}
	a, b := mustFit(t, freed(m), data, options), mustFit(t, freed(m), must(copula.NewTable(names, columns)), options)
	if !slices.Equal(append(estimatesOf(a), a.LogLik), append(estimatesOf(b), b.LogLik)) {
		t.Errorf("%v and %v", a.Parameters, b.Parameters)
	}
}

// BenchmarkSelectVineOfCounts has eight DAX stocks as Poisson counts, and then every other one.
func BenchmarkSelectVineOfCounts(b *testing.B) {
	for name, step := range map[string]int{"counts": 1, "mixed": 2} {
		b.Run(name, func(b *testing.B) {
			names, columns := table.Numeric(dataSet(b, "daxreturns"))
			for j := 0; j < 8; j += step {
				columns[j] = must(law("poisson", "lambda", 2).Quantile(b.Context(), columns[j]))
			}
			data, s := must(copula.NewTable(names[:8], columns[:8])), VineSelection{Selection: Selection{Options: Options{Method: Sequential}}}
			for b.Loop() {
				b.ReportMetric(must(SelectVine(b.Context(), data, s)).AIC, "AIC")
			}
		})
	}
}

func TestAnEmptyCellLeavesOnlyABound(t *testing.T) {
	data := must(copula.NewTable([]string{"a", "b"}, [][]float64{{0, 0, 1}, {0, 1, 1}}))
	r := mustFit(t, flat(fam("gaussian"), "a", "b"), data, Options{Rows: &Rows{Weights: []float64{50, 20, 30}}})
	if !strings.Contains(strings.Join(r.Warnings, ""), "perfect dependence") {
		t.Errorf("%v warns %q", r.Model, r.Warnings)
	}
}
