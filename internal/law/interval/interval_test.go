package interval_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/kendall"
	"github.com/sklar-lang/sklar/copula/nest"
	"github.com/sklar-lang/sklar/copula/vine"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/elliptical"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"github.com/sklar-lang/sklar/internal/law/pair"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func withTau(name string, tau float64, more ...family.Argument) family.Family {
	return family.Must(family.New(name, append(more, family.Number("tau", tau))...))
}

func rotated(degrees float64) family.Argument { return family.Number("rotate", degrees) }

func lawOf(m copula.Model) block.Law { return must(block.LawOf(m)) }

// boxes takes the low and the high probability of each variable of each row.
func boxes(rows ...[]float64) (columns []interval.Column) {
	for j := 0; j < len(rows[0]); j += 2 {
		var low, high []float64
		for _, row := range rows {
			low, high = append(low, row[j]), append(high, row[j+1])
		}
		columns = append(columns, interval.Between(interval.Logits(low), interval.Logits(high)))
	}
	return columns
}

// chances gives the probability of each row in its intervals, times its density in its points.
func chances(t *testing.T, law block.Law, columns []interval.Column, o interval.Options) []float64 {
	t.Helper()
	terms := make([]float64, len(columns[0].At))
	must(interval.New(t.Context(), columns, law, o).Of(t.Context(), law)).AddTo(terms)
	for _, c := range columns {
		for i, logWidth := range c.LogWidths(t.Context()) {
			if c.IsInterval(i) {
				terms[i] += logWidth
			}
		}
	}
	for i := range terms {
		terms[i] = math.Exp(terms[i])
	}
	return terms
}

// grid has the cells of some cuts in dim variables, after the bounds of any others.
func grid(cuts []float64, dim int, start ...float64) (rows [][]float64) {
	if dim == 0 {
		return [][]float64{start}
	}
	for k := 1; k < len(cuts); k++ {
		rows = append(rows, grid(cuts, dim-1, append(slices.Clone(start), cuts[k-1], cuts[k])...)...)
	}
	return rows
}

func TestQuickCDFIsTheCDF(t *testing.T) {
	rng, space := rand.New(rand.NewPCG(1, 1)), new(vec.Space)
	x, y := space.New(200), space.New(200)
	for i := range x.Slice() {
		x.Slice()[i] = 4 * rng.NormFloat64()
		y.Slice()[i] = x.Slice()[i]*float64(1-2*(i%2)) + rng.NormFloat64()*math.Pow(10, float64(1-i%9))
	}
	u, v := space.Unit(), space.Unit()
	u.SetLogit(x)
	v.SetLogit(y)
	for _, df := range []float64{0.3, 2.5, 30, math.Inf(1)} {
		for _, rho := range []float64{-0.9999, -0.6, 0.01, 0.3, 0.9, 0.999999} {
			p := elliptical.NewPair(rho, df)
			if worst := slices.Max(pair.QuickCDF(p, u, v).Sub(p.CDF(u, v)).Abs().Slice()); !(worst < 3e-12) {
				t.Errorf("rho %v, df %v: out by %g", rho, df, worst)
			}
		}
	}
}

// Each strip of cells has the probability of its side, however far in a tail, and that of a point has the density 1.
func TestCellsOfPairsAddUpToTheirMargins(t *testing.T) {
	cuts := []float64{0, 1e-12, 1e-6, 0.01, 0.3, 0.3000001, 0.8, 1 - 0x1p-20, 1 - 0x1p-40, 1}
	for _, f := range []family.Family{withTau("gaussian", 0.7), withTau("t", -0.4, family.Number("df", 3.3)), withTau("clayton", 0.6),
		withTau("gumbel", 0.5, rotated(180)), withTau("joe", -0.5, rotated(90)), withTau("frank", -0.3), withTau("galambos", 0.4), withTau("plackett", 0.4)} {
		law := lawOf(must(f.Over("u", "v")))
		for _, side := range append(grid(cuts, 1), []float64{1e-9, 1e-9}, []float64{0.6, 0.6}) {
			sum, want := 0.0, side[1]-side[0]
			for _, p := range chances(t, law, boxes(grid(cuts, 1, side...)...), interval.Options{}) {
				sum += p
			}
			if want == 0 {
				want = 1
			}
			if !(math.Abs(sum/want-1) < 2e-4) {
				t.Errorf("%v on %v: %g, want %g", f, side, sum, want)
			}
		}
	}
}

func wideModels() map[string]copula.Model {
	inner := nest.Group{Family: withTau("gumbel", 0.6), Members: []nest.Member{{Variable: "a"}, {Variable: "b"}}}
	return map[string]copula.Model{
		"clayton":          must(withTau("clayton", 0.5).Over("a", "b", "c")),
		"survival frank":   must(withTau("frank", 0.5, rotated(180)).Over("a", "b", "c")),
		"t":                must(withTau("t", 0.5, family.Number("df", 4)).Over("a", "b", "c")),
		"nest":             must(nest.New(nest.Group{Family: withTau("gumbel", 0.3), Members: []nest.Member{{Group: &inner}, {Variable: "c"}}})),
		"independent root": must(nest.New(nest.Group{Members: []nest.Member{{Group: &inner}, {Variable: "c"}}})),
		"vine": must(vine.New([]vine.Edge{{First: "a", Second: "b", Family: withTau("gumbel", 0.5)}, {First: "b", Second: "c", Family: withTau("clayton", 0.4)},
			{First: "a", Second: "c", Given: []string{"b"}, Family: withTau("frank", -0.2)}})),
		"kendall": must(kendall.New(withTau("frank", 0.4), kendall.Member{Model: must(withTau("clayton", 0.5).Over("a", "b"))}, kendall.Member{Variable: "c"})),
	}
}

func TestBoxesHoldTheirShareOfASample(t *testing.T) {
	const rows = 200_000
	cells := grid([]float64{0, 0.35, 0.9, 1}, 3)
	for name, m := range wideModels() {
		drawn, counts := must(copula.Draw(t.Context(), m, rows, copula.Options{Seed: 1})), make([]float64, len(cells))
		a, b, c := must(drawn.Column("a")), must(drawn.Column("b")), must(drawn.Column("c"))
		level := func(u float64) int { return int(u/0.35) - int(u/0.7) + int(u/0.9) }
		for i := range rows {
			counts[9*level(a[i])+3*level(b[i])+level(c[i])]++
		}
		chiSquare := 0.0
		for k, p := range chances(t, lawOf(m), boxes(cells...), interval.Options{Least: 1024}) {
			chiSquare += (counts[k] - rows*p) * (counts[k] - rows*p) / (rows * p)
		}
		if !(chiSquare < 60) { // of 26 degrees of freedom
			t.Errorf("%s: chi-square %.1f", name, chiSquare)
		}
	}
}

// opaque hides a law's partial derivatives, so that it is simulated.
type opaque struct{ block.Law }

func TestSimulationAgreesWithTheFormulas(t *testing.T) {
	columns := boxes([]float64{0.2, 0.2, 0, 0.4, 0.1, 0.5}, []float64{0.7, 1, 0.9, 0.9, 0.8, 0.8}, []float64{0, 1, 0.3, 0.3, 0.6, 1}, []float64{0.1, 0.2, 0.1, 0.3, 0, 0.01})
	for _, name := range []string{"clayton", "survival frank", "nest", "independent root"} {
		law := lawOf(wideModels()[name])
		exact := chances(t, law, columns, interval.Options{})
		for i, simulated := range chances(t, opaque{law}, columns, interval.Options{Least: 256}) {
			if !(math.Abs(simulated/exact[i]-1) < 2e-3) {
				t.Errorf("%s, row %d: simulated %g, exact %g", name, i+1, simulated, exact[i])
			}
		}
	}
}

// Beyond 1 − q in all of three variables, Clayton's density is nearly (1 + θ)(1 + 2θ), and its corners cancel wholly.
func TestAFarCornerKeepsItsDigits(t *testing.T) {
	const q = 0x1p-30
	got := chances(t, lawOf(wideModels()["clayton"]), boxes([]float64{1 - q, 1, 1 - q, 1, 1 - q, 1}), interval.Options{})[0]
	if want := 3 * 5 * q * q * q; !(math.Abs(got/want-1) < 1e-6) {
		t.Errorf("%g, want %g", got, want)
	}
}

func TestLeftLimitsAreALaw(t *testing.T) {
	sum := 0.0
	for _, p := range chances(t, lawOf(wideModels()["vine"]), boxes(grid([]float64{0, 0.001, 0.35, 0.9, 1}, 3)...), interval.Options{LeftLimits: true}) {
		sum += p
	}
	if !(math.Abs(sum-1) < 1e-9) {
		t.Errorf("the cells add up to %v", sum)
	}
}
