package fit

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/copula/nest"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/testkit/lawtest"
	"gonum.org/v1/gonum/floats"
)

func wantRecovered(t *testing.T, r *Result, want []float64) {
	t.Helper()
	for k, se := range errorsOf(t, r) {
		if p := r.Parameters[k]; !(math.Abs(p.Estimate-want[k]) < 4*se) {
			t.Errorf("%s: %s = %v with error %v, want %v; warnings %q", r.Method, p.Name, p.Estimate, se, want[k], r.Warnings)
		}
	}
}

func wantWarning(t *testing.T, r *Result, text string) {
	t.Helper()
	if !strings.Contains(strings.Join(r.Warnings, "\n"), text) {
		t.Errorf("warnings %q, want one with %q", r.Warnings, text)
	}
}

func TestEveryKindRecoversItsParameters(t *testing.T) {
	deep := clustered(fam("frank", "tau", 0.3), knownKendall(), nested(fam("clayton", "theta", 1), group(fam("clayton", "theta", 3), "e", "f"), "g"), "h")
	mixed := nested(fam("amh", "theta", 0.6), group(fam("clayton", "theta", 2), "a", "b"), "c")
	for name, m := range map[string]copula.Model{"nest": knownNest(), "mixed nest": mixed, "vine": knownVine(), "kendall": knownKendall(), "deep": deep} {
		t.Run(name, func(t *testing.T) {
			data, previous := draw(t, m, 600, 3), impossible
			for _, method := range []Method{InverseTau, Sequential, Likelihood} {
				r := mustFit(t, freed(m), data, Options{Method: method})
				wantRecovered(t, r, truth(m))
				if method == Likelihood && r.LogLik < previous-1e-9 {
					t.Errorf("the joint step lowers the log-likelihood from %v to %v", previous, r.LogLik)
				}
				previous = r.LogLik
			}
		})
	}
}

// No maximum is below the likelihood of the true parameters, from weak dependence to almost perfect.
func TestEveryFamilyReachesTheTrueLikelihood(t *testing.T) {
	for _, info := range family.Catalog() {
		free, err := family.New(info.Name)
		if err != nil || len(free.Parameters(2)) == 0 {
			continue
		}
		template := flat(free, "a", "b")
		for _, probe := range []int{1, 4, 6, 8} {
			families, _, _ := layoutOf(template, false).fill(func(_ int, a transform) float64 { return a.value(a.probes[probe]) })
			if info.Name == "elliptical" || info.Name == "clayton" && probe == 1 {
				continue // their densities have no bound at the edge of the support
			}
			if must(families[0].Tau()) > 0.998 {
				continue // so few rows would have equal ranks
			}
			m := flat(families[0], "a", "b")
			data := lawtest.Must(copula.Draw(t.Context(), m, 300, copula.Options{Seed: 1, Method: "conditional"}))(t)
			r, want := mustFit(t, template, data, Options{Margins: Uniform}), mustFit(t, m, data, Options{Margins: Uniform})
			if r.LogLik < want.LogLik-1e-3 {
				t.Errorf("%v: log-likelihood %v at %v, but %v at the truth", families[0], r.LogLik, r.Parameters, want.LogLik)
			}
		}
	}
}

func TestInverseTauMatchesTau(t *testing.T) {
	data := draw(t, flat(fam("gumbel", "tau", -0.25, "rotate", 270), "a", "b"), 400, 1)
	want := must(rank.Tau(must(data.Column("a")), must(data.Column("b"))))
	for _, f := range []family.Family{fam("gaussian"), fam("t", "rotate", 90), fam("frank"), fam("clayton"), fam("plackett"),
		fam("joe", "rotate", 90), fam("bb1", "rotate", 270), fam("bb1", "theta", 0.1, "rotate", 270)} {
		got := must(mustFit(t, flat(f, "a", "b"), data, Options{Method: InverseTau}).Model.(*family.Model).Family().Tau())
		if math.Abs(got-want) > 1e-9 {
			t.Errorf("%v: tau %v, want %v", f, got, want)
		}
	}
	for _, method := range []Method{InverseTau, Likelihood} {
		r := mustFit(t, flat(fam("gumbel"), "a", "b"), data, Options{Method: method})
		if wantWarning(t, r, "theta = 1 is at the bound"); !math.IsNaN(errorsOf(t, r)[0]) {
			t.Errorf("an estimate at a bound has the error %v", errorsOf(t, r))
		}
	}
}

func TestEstimateAtTheEdgeOfTheSupportWarns(t *testing.T) {
	m := flat(fam("clayton", "theta", -0.7), "a", "b")
	wantWarning(t, mustFit(t, freed(m), draw(t, m, 300, 1), Options{}), "edge of the support")
}

func TestConcordancesCountEveryPair(t *testing.T) {
	rng, x, y := rand.New(rand.NewPCG(1, 1)), make([]float64, 60), make([]float64, 60)
	for i := range x {
		x[i], y[i] = float64(rng.IntN(9)), float64(rng.IntN(14))
	}
	e := &estimator{ctx: t.Context()}
	for i, got := range e.concordances(e.orderings([]column{pointsAt(x), pointsAt(y)}), [][2]int{{0, 1}}) {
		want := 0.0
		for j := range x {
			want += clamp((x[i]-x[j])*(y[i]-y[j]), -1, 1) / 59
		}
		if math.Abs(got-want) > 1e-12 {
			t.Fatalf("row %d: %v, want %v", i, got, want)
		}
	}
}

func TestCorrelationsAreRepaired(t *testing.T) {
	m := flat(fam("gaussian", "rho", 0.5), numbered(25)...)
	wantWarning(t, mustFit(t, freed(m), draw(t, m, 30, 1), Options{Method: InverseTau}), "not positive definite")
}

// Fisher scoring and the general search are independent routes to one maximum.
func TestCorrelationMatrixIsAtTheMaximum(t *testing.T) {
	m := flat(fam("t", "rho", 0.6, "df", 3), numbered(5)...)
	r := mustFit(t, freed(m), draw(t, m, 300, 1), Options{})
	e := &estimator{ctx: t.Context(), log: new(warnings)}
	p := e.newProblem(layoutOf(freed(m), false), r.ofCopula.data.of(m.Variables()))
	if _, logLik, _ := p.climb(p.locate(estimatesOf(r))); logLik > r.LogLik+1e-6 {
		t.Errorf("log-likelihood %v, but %v can be reached", r.LogLik, logLik)
	}
}

func TestGivenParametersStay(t *testing.T) {
	corr := table.NewMatrix([]string{"a", "b", "c"})
	corr.SetPair(0, 2, 0.5)
	student := must(fam("t").With(family.Matrix("corr", corr)))
	data := draw(t, flat(must(student.With(family.Number("df", 4))), "a", "b", "c"), 1000, 1)
	for _, method := range []Method{InverseTau, Likelihood} {
		r := mustFit(t, flat(student, "c", "a", "b"), data, Options{Method: method})
		if got := r.Model.(*family.Model).Family().Correlation(); len(r.Parameters) != 1 || got.Values.At(0, 1) != 0.5 {
			t.Errorf("parameters %v, correlation %v", r.Parameters, got.Values)
		}
		wantRecovered(t, r, []float64{4})
	}
}

func TestFixedGroupBoundsItsAncestors(t *testing.T) {
	data := draw(t, flat(fam("gumbel", "theta", 3), "a", "b", "c", "d"), 200, 1)
	template := nested(fam("gumbel"), group(fam("gumbel"), group(fam("gumbel", "theta", 1.5), "a", "b"), "c"), "d")
	for _, method := range []Method{InverseTau, Likelihood} {
		r := mustFit(t, template, data, Options{Method: method})
		wantNear(t, "theta", estimatesOf(r), []float64{1.5, 1.5}, 1e-9)
		wantWarning(t, r, "nesting condition")
	}
}

func TestEveryRefitIsAValidNest(t *testing.T) {
	m := nested(fam("clayton", "theta", 1), group(fam("clayton", "theta", 2), "a", "b"), group(fam("clayton", "theta", 3), "c", "d"))
	equal := nested(fam("clayton", "theta", 1), group(fam("clayton", "theta", 1), "a", "b"), group(fam("clayton", "theta", 1), "c", "d"))
	bound := 0
	for seed := range 240 {
		source := m
		if seed >= 200 {
			source = equal
		}
		r := mustFit(t, freed(m), draw(t, source, 200, seed), Options{})
		theta := estimatesOf(r)
		if theta[0] > min(theta[1], theta[2]) || strings.Contains(strings.Join(r.Warnings, ""), "converge") {
			t.Fatalf("seed %d: %v, %q", seed, theta, r.Warnings)
		}
		if theta[0] == min(theta[1], theta[2]) {
			bound++
			wantWarning(t, r, "nesting condition")
		}
	}
	if bound < 10 {
		t.Errorf("the condition bound only %d times", bound)
	}
}

func TestRowOrderDoesNotMatter(t *testing.T) {
	data := dataSet(t, "loss", "loss", "alae")
	shuffled := table.Take(data, rand.New(rand.NewPCG(1, 2)).Perm(data.Rows()))
	for _, name := range []string{"clayton", "t"} {
		template := flat(fam(name), "loss", "alae")
		a, b := mustFit(t, template, data, Options{}), mustFit(t, template, shuffled, Options{})
		if !slices.Equal(a.Parameters, b.Parameters) || a.LogLik != b.LogLik || !floats.Equal(errorsOf(t, a), errorsOf(t, b)) {
			t.Errorf("%s: %v, shuffled %v", name, a.Parameters, b.Parameters)
		}
	}
}

func TestBadDataAreRefused(t *testing.T) {
	x, y := []float64{0.1, 0.5, 0.7, 0.2}, []float64{0.3, 0.2, 0.9, 0.4}
	for want, columns := range map[string][][]float64{
		"row 3 has a = 1":              {{0.1, 0.5, 1, 0.2}, {0.3, 0.2, 1, 0.4}},
		`"a" and "b" have the same`:    {x, x},
		`"a" and "b" have opposite`:    {x, {0.9, 0.5, 0.3, 0.8}},
		"missing":                      {x, {0.1, math.NaN(), 0.3, 0.4}},
		"constant":                     {x, {0.5, 0.5, 0.5, 0.5}},
		"2 rows; a fit needs at least": {x[:2], y[:2]},
	} {
		_, err := Fit(t.Context(), flat(fam("t"), "a", "b"), lawtest.Must(copula.NewTable([]string{"a", "b"}, columns))(t), Options{Margins: Uniform})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}

func TestCancelledFitStops(t *testing.T) {
	data := draw(t, knownVine(), 300, 1)
	ctx, cancel := context.WithCancel(t.Context())
	_, err := SelectVine(ctx, data, VineSelection{Progress: func(int, int) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}

func TestCommonRho(t *testing.T) {
	for _, m := range []copula.Model{flat(fam("gaussian", "rho", -0.2), numbered(5)...), flat(fam("t", "rho", 0.6, "df", 4), numbered(6)...),
		clustered(fam("gaussian", "rho", 0.4), flat(fam("clayton", "theta", 3), "a", "b"), "c", "d")} {
		data, want := draw(t, m, 500, 1), layoutOf(freed(m), true).estimates(m)
		for _, method := range []Method{InverseTau, Likelihood} {
			r := mustFit(t, freed(m), data, Options{Method: method, CommonRho: true})
			if len(r.Parameters) != len(want) || errorsOf(t, r)[0] > 0.05 {
				t.Fatalf("parameters %v with errors %v", r.Parameters, errorsOf(t, r))
			}
			wantRecovered(t, r, want)
			if given := mustFit(t, m, data, Options{}); method == Likelihood && r.LogLik < given.LogLik {
				t.Errorf("log-likelihood %v, but %v at the truth", r.LogLik, given.LogLik)
			}
		}
	}
}

func TestEmptyArgumentsAreErrors(t *testing.T) {
	ctx, m := t.Context(), flat(fam("gumbel"), "a", "b")
	data := draw(t, knownVine(), 50, 1)
	r := mustFit(t, m, data, Options{})
	failure := func(_ any, err error) error { return err }
	failures := []error{
		failure(Fit(nil, m, data, Options{})), //nolint:staticcheck // that is the test
		failure(Fit(ctx, m, data, Options{Method: 9})), failure(Fit(ctx, m, data, Options{Margins: -1})),
		failure(Margin(ctx, margin.Margin{}, []float64{1, 2, 3})), failure(Margin(ctx, law("normal"), nil)),
		failure(SelectFamily(ctx, data, Selection{Criterion: 2})), failure(SelectVine(ctx, data, VineSelection{Type: 3})),
		failure(Compare(ctx, nil, AIC)), failure(Compare(ctx, []*Result{r}, 2)), failure(r.GoodnessOfFit(ctx, Bootstrap{Replicates: -1})),
	}
	for _, empty := range []copula.Model{nil, (*family.Model)(nil), new(family.Model), new(nest.Model), new(copula.Joint)} {
		failures = append(failures, failure(Fit(ctx, empty, data, Options{})), failure(Free(empty)))
	}
	for _, empty := range []*copula.Table{nil, new(copula.Table)} {
		failures = append(failures, failure(Fit(ctx, m, empty, Options{})), failure(Fit(ctx, knownJoint(), empty, Options{})),
			failure(SelectFamily(ctx, empty, Selection{})), failure(SelectVine(ctx, empty, VineSelection{})),
			failure(SelectNest(ctx, empty, ClusterSelection{})), failure(SelectKendall(ctx, empty, ClusterSelection{})))
	}
	for _, empty := range []*Result{nil, {}} {
		failures = append(failures, failure(empty.StandardErrors(ctx)), failure(empty.GoodnessOfFit(ctx, Bootstrap{})),
			failure(Compare(ctx, []*Result{r, empty}, AIC)), failure(Compare(ctx, []*Result{empty, r}, AIC)))
	}
	for i, err := range failures {
		if err == nil || strings.Contains(err.Error(), "internal error") {
			t.Errorf("call %d: %v", i, err)
		}
	}
}
