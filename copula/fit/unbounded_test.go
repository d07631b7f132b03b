package fit

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/testkit/lawtest"
)

func mapped(values []float64, f func(float64) float64) []float64 {
	values = slices.Clone(values)
	for i, x := range values {
		values[i] = f(x)
	}
	return values
}

func mappedTable(data *copula.Table, f func(float64) float64) *copula.Table {
	var columns [][]float64
	for _, name := range data.Names() {
		columns = append(columns, mapped(must(data.Column(name)), f))
	}
	return must(copula.NewTable(data.Names(), columns))
}

func familyOf(r *Result) family.Family { return r.Model.(*family.Model).Family() }

// wantLast checks that a fit warns of its likelihood, and loses to a plain one.
func wantLast(t *testing.T, r, plain *Result) {
	t.Helper()
	wantWarning(t, r, "has no bound")
	rows := lawtest.Must(Compare(t.Context(), []*Result{r, plain}, AIC))(t)
	if !rows[0].Unbounded || !math.IsInf(rows[0].AIC, 1) || rows[1].Delta != 0 || !math.IsNaN(rows[0].P) {
		t.Errorf("%v: %+v", r.Parameters, rows)
	}
}

func TestMarginsNoticeALikelihoodWithoutBound(t *testing.T) {
	for seed := range 3 {
		student, waits := drawMargin(t, law("t", "df", 3, "mu", 0, "sigma", 0.6), 300, seed), drawMargin(t, law("exponential", "rate", 1), 300, seed)
		excess := mapped(waits, func(x float64) float64 { return max(0, x-0.7) })
		rising := drawMargin(t, law("beta", "alpha", 2, "beta", 0.5), 100, seed)
		for _, c := range []struct {
			template margin.Margin
			data     []float64
		}{
			{law("t"), mapped(student, math.Round)},
			{law("t"), mapped(student, func(x float64) float64 { return 1e12 * (0.1 + math.Round(x)) })},
			{law("t"), mapped(student, func(x float64) float64 { return math.Round(x) + 1e-15*x })},
			{law("t", "df", 0.5), mapped(student, math.Round)},
			{law("skewed_t"), mapped(student, func(x float64) float64 { return math.Round(x / 3) })},
			{law("gev"), excess}, {law("gpd"), excess}, {law("t"), excess},
			{law("gev"), rising}, {law("gpd"), rising}, {law("gpd", "shape", -1.5), rising},
		} {
			wantLast(t, must(Margin(t.Context(), c.template, c.data)), must(Margin(t.Context(), law("normal"), c.data)))
		}
	}
}

func TestHeavyTailsAndMildRoundingHaveABound(t *testing.T) {
	for seed := range 3 {
		for _, m := range []margin.Margin{law("t", "df", 0.3, "mu", 5, "sigma", 2), law("gpd", "shape", 4, "scale", 1), law("gamma", "shape", 0.05, "scale", 1),
			law("gev", "location", 0, "scale", 1, "shape", 3), law("gev", "location", 0, "scale", 1, "shape", -0.3)} {
			if r := must(Margin(t.Context(), law(m.Name()), drawMargin(t, m, 200, seed))); r.unbounded || math.IsNaN(errorsOf(t, r)[0]) {
				t.Errorf("%v: %v, %q", m, r.Margin, r.Warnings)
			}
		}
		if r := must(Margin(t.Context(), law("t"), mapped(drawMargin(t, law("t", "df", 3, "mu", 0, "sigma", 4), 300, seed), math.Round))); r.Warnings != nil {
			t.Errorf("%v: %q", r.Margin, r.Warnings)
		}
	}
}

func TestCopulasNoticeALikelihoodWithoutBound(t *testing.T) {
	pair := func(f family.Family) copula.Model { return flat(f, "a", "b") }
	zeros := mappedTable(draw(t, pair(fam("gumbel", "theta", 2)), 500, 1), func(u float64) float64 { return max(u, 0.7) })
	coins := must(copula.NewTable([]string{"a", "b"}, [][]float64{{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}, {1, 2, 3, 4, 6, 5, 7, 8, 9, 10, 11, 12}}))
	for _, c := range []struct {
		f    family.Family
		data *copula.Table
	}{
		{fam("t"), zeros}, {fam("t"), coins}, {fam("plackett"), coins}, {fam("tawn", "psi1", 0.9, "psi2", 0.9), coins},
		{fam("clayton", "rotate", 0), draw(t, pair(fam("clayton", "theta", -0.8)), 300, 1)},
	} {
		average := Options{Ties: AverageTies}
		wantLast(t, mustFit(t, pair(c.f), c.data, average), mustFit(t, pair(fam("frank")), c.data, average))
		s := Selection{Options: average, Families: []family.Family{c.f, fam("frank")}}
		for _, r := range []*Result{must(SelectFamily(t.Context(), c.data, s)), must(SelectVine(t.Context(), c.data, VineSelection{Selection: s})),
			must(SelectKendall(t.Context(), c.data, ClusterSelection{Selection: s}))} {
			if got := layoutOf(r.Model, false).slots[0].family; got.Name() != "frank" || r.unbounded {
				t.Errorf("%s chose %v", r.Method, got)
			}
		}
	}
}

func TestCollinearScoresHaveNoBound(t *testing.T) {
	normal := law("normal", "mu", 0, "sigma", 1)
	a, b, sum := drawMargin(t, normal, 100, 1), drawMargin(t, normal, 100, 2), make([]float64, 100)
	for i := range sum {
		sum[i] = (a[i] + b[i]) / math.Sqrt2
	}
	data := mappedTable(must(copula.NewTable([]string{"a", "b", "c"}, [][]float64{a, b, sum})), func(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 })
	uniform := Options{Margins: Uniform}
	wantLast(t, mustFit(t, flat(fam("gaussian"), "a", "b", "c"), data, uniform), mustFit(t, flat(fam("frank"), "a", "b", "c"), data, uniform))
}

func TestTawnWinsOnlyWhereItsRidgeIsReal(t *testing.T) {
	s := Selection{Families: []family.Family{fam("independence"), fam("gumbel"), fam("tawn")}, Criterion: BIC}
	for seed := 15; seed < 30; seed++ {
		if got := familyOf(must(SelectFamily(t.Context(), draw(t, flat(fam("independence"), "a", "b"), 60, seed), s))); got.Name() == "tawn" {
			t.Errorf("seed %d: chose %v", seed, got)
		}
	}
	sharp := flat(fam("tawn", "psi1", 0.4, "psi2", 0.7, "theta", 15), "a", "b")
	if r := must(SelectFamily(t.Context(), draw(t, sharp, 200, 1), s)); familyOf(r).Name() != "tawn" || valueOf(familyOf(r), "theta") < 8 {
		t.Errorf("chose %v, %q", familyOf(r), r.Warnings)
	}
}

func TestFreeTawnOnUranium(t *testing.T) {
	data := dataSet(t, "uranium", "Li", "Co")
	if r := mustFit(t, flat(fam("tawn"), "Li", "Co"), data, Options{}); r.LogLik < 8.985 || !r.unbounded { // that too is a spike
		t.Errorf("log-likelihood %v at %v", r.LogLik, r.Parameters)
	}
}

func composite(name string, parts ...family.Argument) family.Family {
	return family.Must(family.New(name, parts...))
}

// checkSpecialCases fits each family and its special cases to data of several kinds, one set for each seed.
func checkSpecialCases(t *testing.T, seeds int) {
	sources := []family.Family{fam("independence"), fam("gumbel", "tau", 0.1), fam("clayton", "tau", 0.5), fam("frank", "tau", 0.3),
		fam("gaussian", "tau", 0.8), fam("joe", "tau", 0.3), fam("tawn", "psi1", 1, "psi2", 0.15, "theta", 3)}
	clayton, gumbel, joe, frank := fam("clayton"), fam("gumbel"), fam("joe"), fam("frank")
	for _, families := range [][]family.Family{
		{fam("tawn"), fam("tawn", "psi1", 1), fam("tawn", "psi2", 1), gumbel}, {fam("t"), fam("gaussian")},
		{fam("bb1"), clayton, gumbel}, {fam("bb6"), joe, gumbel}, {fam("bb7"), clayton, joe}, {fam("bb8"), joe, frank}, {fam("bb10"), fam("amh"), clayton},
		{composite("outer_power", family.Part("base", frank)), frank, gumbel},
		{composite("archimax", family.Part("generator", clayton), family.Part("pickands", fam("galambos"))), clayton, fam("galambos")},
	} {
		for seed := range seeds {
			source, rows := sources[seed%len(sources)], []int{60, 200, 30}[seed%3]
			data := draw(t, flat(source, "a", "b"), rows, seed)
			free := mustFit(t, flat(families[0], "a", "b"), data, Options{})
			for _, special := range families[1:] {
				r := mustFit(t, flat(special, "a", "b"), data, Options{})
				// The BB families have only the positive half of their limits.
				outside := r.Parameters[0].Estimate < 0 && strings.HasPrefix(families[0].Name(), "bb")
				if !outside && free.LogLik < r.LogLik-1e-4 {
					t.Errorf("seed %d: %v has %v, but %v has %v", seed, familyOf(free), free.LogLik, familyOf(r), r.LogLik)
				}
			}
		}
	}
}

func TestNoFamilyScoresBelowItsSpecialCases(t *testing.T) { checkSpecialCases(t, 7) }

func TestAGivenRotationIsKept(t *testing.T) {
	data := draw(t, flat(fam("gumbel", "tau", 0.4, "rotate", 180), "a", "b", "c"), 300, 1)
	for _, given := range []family.Family{fam("gumbel", "rotate", 0), familyOf(&Result{Model: freed(flat(fam("gumbel", "theta", 2, "rotate", 0), "a", "b"))})} {
		s := Selection{Families: []family.Family{given}}
		for _, r := range []*Result{must(SelectFamily(t.Context(), data, s)), must(SelectVine(t.Context(), data, VineSelection{Selection: s})),
			must(SelectNest(t.Context(), data, ClusterSelection{Selection: s})), must(SelectKendall(t.Context(), data, ClusterSelection{Selection: s}))} {
			if text := fmt.Sprint(layoutOf(r.Model, false).families(), r.Warnings); strings.Contains(text, "rotate") {
				t.Errorf("%s: %s", r.Method, text)
			}
		}
	}
}

func TestSelectionsWarnOfGapsInTheSupport(t *testing.T) {
	data := draw(t, flat(fam("clayton", "theta", -0.3), "a", "b"), 500, 1)
	s := Selection{Unrotated: true}
	wantWarning(t, must(SelectFamily(t.Context(), data, s)), "no density near a corner")
	wantWarning(t, must(SelectVine(t.Context(), data, VineSelection{Selection: s})), "no density near a corner")
	for _, name := range []string{"clayton", "gumbel", "frank", "joe", "bb1", "bb7", "bb8", "tawn", "husler_reiss"} {
		strong := draw(t, flat(fam("gumbel", "tau", 0.9), "a", "b"), 200, 1)
		if r := must(SelectFamily(t.Context(), strong, Selection{Families: []family.Family{fam(name)}})); strings.Contains(fmt.Sprint(r.Warnings), "corner") {
			t.Errorf("%s: %q", name, r.Warnings)
		}
	}
}
