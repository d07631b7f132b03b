package fit

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/vine"
	"github.com/sklar-lang/sklar/internal/lawtest"
	"github.com/sklar-lang/sklar/internal/table"
)

var byBIC = Selection{Criterion: BIC, Options: Options{Method: Sequential}}

func TestSelectFamilyFindsFamilyAndRotation(t *testing.T) {
	for _, want := range []family.Family{fam("independence"), fam("frank", "tau", -0.4), fam("t", "rho", 0.3, "df", 3),
		fam("gumbel", "theta", 2, "rotate", 90), fam("gumbel", "theta", 2, "rotate", 180), fam("gumbel", "theta", 2, "rotate", 270)} {
		r := lawtest.Must(SelectFamily(t.Context(), draw(t, flat(want, "a", "b"), 1000, 1), byBIC))(t)
		if got := r.Model.(*family.Model).Family(); got.Name() != want.Name() || got.Rotation() != want.Rotation() {
			t.Errorf("chose %v for %v", got, want)
		}
	}
}

func TestSelectionsRecoverKnownModels(t *testing.T) {
	for _, c := range []struct {
		model  copula.Model
		choose func(*copula.Table) (*Result, error)
	}{
		{knownVine(), func(d *copula.Table) (*Result, error) {
			return SelectVine(t.Context(), d, VineSelection{Selection: byBIC})
		}},
		{knownNest(), func(d *copula.Table) (*Result, error) { return SelectNest(t.Context(), d, byBIC) }},
		{nested(fam("frank", "tau", 0.4), "a", "b", "c", "d", "e"), func(d *copula.Table) (*Result, error) { return SelectNest(t.Context(), d, byBIC) }},
		{knownKendall(), func(d *copula.Table) (*Result, error) { return SelectKendall(t.Context(), d, byBIC) }},
		{knownKendall(), func(d *copula.Table) (*Result, error) {
			return SelectKendall(t.Context(), d, byBIC, []string{"c", "d"}, []string{"a", "b"})
		}},
	} {
		r := lawtest.Must(c.choose(draw(t, c.model, 1000, 2)))(t)
		if got, want := outline(r.Model, true), outline(c.model, true); got != want {
			t.Errorf("chose %s for %s", got, want)
		}
	}
}

func TestVineShapesTruncationAndGiven(t *testing.T) {
	data := draw(t, knownNest(), 200, 1)
	for _, shape := range []Shape{RVine, CVine, DVine} {
		for _, truncation := range []int{0, 1, 2} {
			for _, given := range [][]string{nil, {"g"}, {"a", "g"}, {"g", "a", "d", "c"}} {
				s := VineSelection{Selection: Selection{Families: []family.Family{fam("frank")}, Options: Options{Method: Sequential}},
					Shape: shape, Truncation: truncation, Given: given}
				m := lawtest.Must(SelectVine(t.Context(), data, s))(t).Model.(*vine.Model)
				if _, err := m.Order(given...); err != nil {
					t.Errorf("shape %d, truncation %d: %v", shape, truncation, err)
				}
				degrees, most := map[string]int{}, 0
				for _, e := range m.Trees()[0] {
					degrees[e.First]++
					degrees[e.Second]++
					most = max(most, degrees[e.First], degrees[e.Second])
				}
				if shape == CVine && most != 6 || shape == DVine && most != 2 || len(m.Trees()) != []int{6, 1, 2}[truncation] {
					t.Errorf("shape %d, truncation %d: %d trees, degree %d", shape, truncation, len(m.Trees()), most)
				}
			}
		}
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	wide, long := draw(t, knownVine(), 600, 1), draw(t, knownKendall(), 3500, 1)
	var first string
	for _, threads := range []int{1, 2, 8} {
		runtime.GOMAXPROCS(threads)
		all := ""
		for _, r := range []*Result{
			lawtest.Must(SelectVine(t.Context(), wide, VineSelection{Selection: byBIC}))(t),
			lawtest.Must(SelectNest(t.Context(), long, Selection{Families: []family.Family{fam("clayton"), fam("gumbel")}}))(t),
			lawtest.Must(SelectKendall(t.Context(), long, Selection{}))(t),
			lawtest.Must(SelectFamily(t.Context(), long, Selection{}))(t),
		} {
			all += fmt.Sprintln(r.Parameters, r.LogLik, errorsOf(t, r), r.Warnings)
		}
		all += fmt.Sprint(mustFit(t, flat(fam("gumbel"), "a", "b"), wide, Options{}).Test(t.Context(), Bootstrap{Replicates: 20}))
		if first == "" {
			first = all
		} else if all != first {
			t.Errorf("%d threads give\n%s\nbut one gives\n%s", threads, all, first)
		}
	}
}

func TestGoodnessTellsRightFromWrong(t *testing.T) {
	pair, wide := flat(fam("clayton", "tau", 0.5), "a", "b"), flat(fam("clayton", "tau", 0.5), "a", "b", "c")
	for _, data := range []*copula.Table{draw(t, pair, 300, 2), rounded(draw(t, pair, 300, 2), 10), draw(t, wide, 300, 1)} {
		for name, right := range map[string]bool{"clayton": true, "gaussian": false} {
			g := lawtest.Must(mustFit(t, flat(fam(name), data.Names()...), data, Options{}).Test(t.Context(), Bootstrap{Replicates: 50, Seed: 1}))(t)
			if g.P > 0.02 != right {
				t.Errorf("%s: %+v", name, g)
			}
		}
	}
}

func TestSharesBelowCountsRows(t *testing.T) {
	_, sample := table.Numeric(rounded(draw(t, knownKendall(), 2500, 1), 7))
	_, points := table.Numeric(rounded(draw(t, knownKendall(), 40, 2), 7))
	e := &estimator{ctx: t.Context()}
	for i, got := range e.sharesBelow(sample, points, e.orderings(points)) {
		count := 0.0
		for row := range sample[0] {
			if !slices.ContainsFunc([]int{0, 1, 2, 3}, func(j int) bool { return sample[j][row] > points[j][i] }) {
				count++
			}
		}
		if got != count/2500 {
			t.Fatalf("point %d: %v, want %v", i, got, count/2500)
		}
	}
}

func TestVuong(t *testing.T) {
	m := flat(fam("gumbel", "tau", 0.5), "a", "b")
	data := draw(t, m, 500, 1)
	right, wrong := mustFit(t, freed(m), data, Options{}), mustFit(t, flat(fam("clayton"), "b", "a"), data, Options{})
	z, p, err := Vuong(t.Context(), right, wrong, AIC)
	if back, _, _ := Vuong(t.Context(), wrong, right, AIC); err != nil || z < 3 || p > 0.003 || math.Abs(z+back) > 1e-9 {
		t.Errorf("z %v, reversed %v, p %v, error %v", z, back, p, err)
	}
	if _, _, err := Vuong(t.Context(), right, mustFit(t, freed(m), draw(t, m, 500, 2), Options{}), AIC); err == nil {
		t.Error("fits to different data were compared")
	}
}
