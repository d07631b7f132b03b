package calibration

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/kendall"
	"github.com/sklar-lang/sklar/internal/testkit/lawtest"
	"github.com/sklar-lang/sklar/interp"
)

func declared(t *testing.T, script string) copula.Model {
	session, _ := started(t, script)
	m, _ := session.Get("m")
	return lawtest.Must(interp.AsModel(m))(t)
}

var statedError = regexp.MustCompile(`standard error (?:of at most|up to|about) ([-+.e0-9]*[0-9])`)

// errorIn is the standard error that a note states, or else the given one.
func errorIn(note string, otherwise float64) float64 {
	if found := statedError.FindStringSubmatch(note); found != nil {
		otherwise, _ = strconv.ParseFloat(found[1], 64)
	}
	return otherwise
}

// judged compares a probability with the right p = 1 − q. Unless it warns it must be within 1% of the smaller, every time.
func judged(t *testing.T, got copula.Values, p, q float64) outcome {
	const rounding = 2e-16
	miss := math.Abs(got.Values[0] - p)
	if p > q {
		miss = max(0, math.Abs(1-got.Values[0]-q)-rounding)
	}
	if got.Warning == "" && !(miss < 0.01*min(p, q)) {
		t.Errorf("got %v, want %v = 1 - %v", got, p, q)
	}
	return outcome{map[string]bool{"p": miss <= 1.96*errorIn(got.Approximation, 1e-7*min(p, q))}, got.Warning != ""}
}

// orthants tries cdf and survival at even and uneven points, from 1e-9 to 1 − 1e-9.
func (r reference) orthants(points int) cell {
	random := rand.New(rand.NewPCG(1, uint64(r.dim)))
	return cell{name: fmt.Sprint(r.name, " over ", r.dim), trials: points, quiet: true, try: func(t *testing.T, i int) outcome {
		m, upper, evaluate := declared(t, r.script), i%2 == 0 && !r.lowerOnly, copula.CDF
		if upper {
			evaluate = copula.Survival
		}
		for {
			u := farPoint(random, r.dim, i%3 == 0, upper != (i/2%2 == 0))
			if p, q := r.exact(u, upper); min(p, q) > 1e-25 {
				return judged(t, lawtest.Must(evaluate(t.Context(), m, lawtest.Points(t, m, u)))(t), p, q)
			}
		}
	}}
}

func farPoint(random *rand.Rand, dim int, even, high bool) []float64 {
	u, depth := make([]float64, dim), 0.3+8.7*random.Float64()
	for j := range u {
		if u[j] = math.Pow(10, -depth); !even {
			u[j] = math.Pow(10, -0.2-depth*random.Float64())
		}
		if high {
			u[j] = 1 - u[j]
		}
	}
	return u
}

// kendallFunction compares a model that equals the Clayton copula with that, at levels where K has the given values.
func (r reference) kendallFunction(theta float64, ks ...float64) cell {
	return cell{name: fmt.Sprint("K of ", r.name, " over ", r.dim), trials: len(ks), quiet: true, try: func(t *testing.T, i int) outcome {
		m, flat, k := declared(t, r.script), declared(t, fmt.Sprintf("copula m = clayton(%v) { x1..x%d }", theta, r.dim)), ks[i:i+1]
		if i%4 < 3 {
			z := lawtest.Must(kendall.LevelQuantile(t.Context(), flat, k))(t).Values
			return judged(t, lawtest.Must(kendall.LevelCDF(t.Context(), m, z))(t), k[0], 1-k[0])
		}
		got := lawtest.Must(kendall.LevelQuantile(t.Context(), m, k))(t)
		got.Values = lawtest.Must(kendall.LevelCDF(t.Context(), flat, got.Values))(t).Values
		return judged(t, got, k[0], 1-k[0])
	}}
}

// pooled makes one cell of several that have too few trials for a rate.
func pooled(name string, cells ...cell) cell {
	all := cell{name: name, quiet: true, try: func(t *testing.T, i int) outcome {
		k := 0
		for ; i >= cells[k].trials; k++ {
			i -= cells[k].trials
		}
		return cells[k].try(t, i)
	}}
	for _, c := range cells {
		all.trials += c.trials
	}
	return all
}

func TestSomeProbabilities(t *testing.T) {
	c := pooled("of each kind", oneFactor(0, 0.9, -0.5, 0.7).orthants(4), oneFactor(0, 0.7, 0.6, 0.8, 0.7, 0.5).orthants(4),
		oneFactor(3, 0.8, -0.4, 0.6).orthants(4), claytonVine(2, 3).orthants(4), rotatedClayton(2, 4).orthants(4),
		claytonNest(2, 3).kendallFunction(2, 1e-9, 0.4, 1-1e-9, 1-1e-6))
	c.quick = true
	run(t, c)
}

func TestOrthants(t *testing.T) {
	for _, dim := range []int{3, 5, 10} {
		mixed := []float64{0.9, -0.5, 0.7, 0.3, -0.2, 0.8, 0.6, 0.95, 0.1, 0.5}[:dim]
		equal := func(loading float64) []float64 { return slices.Repeat([]float64{loading}, dim) }
		for _, r := range []reference{
			oneFactor(0, equal(0.2)...), oneFactor(0, equal(0.7)...), oneFactor(0, equal(0.995)...), oneFactor(0, mixed...),
			oneFactor(1, mixed...), oneFactor(4, equal(0.7)...), oneFactor(25, mixed...),
			claytonVine(0.3, dim), claytonVine(2, dim), claytonVine(8, dim), rotatedClayton(2, dim), claytonNest(2, dim), kendallModel(t, 2, dim),
		} {
			run(t, r.orthants(40))
		}
	}
}

func TestKendallFunctions(t *testing.T) {
	ks := []float64{1e-9, 1 - 1e-9, 0.5, 1 - 1e-7, 1e-5, 1 - 1e-5, 0.99, 1e-7, 0.01, 0.2, 0.9, 0.999}
	for _, dim := range []int{3, 5, 10} {
		cells := []cell{claytonNest(0.5, dim).kendallFunction(0.5, ks...), claytonNest(2, dim).kendallFunction(2, ks...)}
		if dim < 10 {
			cells = append(cells, claytonVine(0.5, dim).kendallFunction(0.5, ks...), claytonVine(2, dim).kendallFunction(2, ks...))
		} else {
			cells = append(cells, claytonVine(2, dim).kendallFunction(2, ks[:2]...))
		}
		run(t, pooled(fmt.Sprint(dim, " variables"), cells...))
	}
	var weak []cell
	for _, theta := range []float64{0.07, 0.15, 0.25, 0.3} {
		weak = append(weak, claytonVine(theta, 4).kendallFunction(theta, 1e-6, 1e-9, 1e-3, 1e-6, 1e-7))
	}
	run(t, pooled("weak vines", weak...))
}

// A Gaussian vine has τ = (2/π) asin ρ and Spearman's (6/π) asin(ρ/2) for the ends of its chain, which one Frank edge
// elsewhere hides from Sklar. The seed of the simulation is fixed, so the trials differ in ρ.
func TestErrorsOfSimulatedRankCorrelations(t *testing.T) {
	run(t, cell{name: "chain", trials: 30, try: func(t *testing.T, i int) outcome {
		rho := 0.999 * math.Sin(0.11*float64(i)-1.6)
		m := declared(t, fmt.Sprintf("vine m = { a, b ~ gaussian(%v); b, c ~ gaussian(0.99); c, d ~ frank(3) }", rho))
		covers := func(got *copula.Matrix, want float64) bool {
			return math.Abs(got.Values.At(0, 2)-want) <= 1.96*errorIn(got.Note, 1e-9)
		}
		return outcome{held: map[string]bool{
			"tau":      covers(lawtest.Must(copula.Tau(t.Context(), m))(t), 2/math.Pi*math.Asin(0.99*rho)),
			"spearman": covers(lawtest.Must(copula.Spearman(t.Context(), m))(t), 6/math.Pi*math.Asin(0.99*rho/2)),
		}}
	}})
}
