package fit

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/base/memory"
	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/describe"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// To the first order, the distance of the empirical copula from the fitted one is a sum over the rows:
//
//	Cₙ(u) − C(u) ≈ Σᵢ [ (1{Uᵢ ≤ u} − Σⱼ ∂C/∂uⱼ 1{Uᵢⱼ ≤ uⱼ})/n − ∂C/∂θ · Jᵢ ],   less its mean
//
// The sum over j is the effect of ranking, and Jᵢ is the influence of row i on the estimates. The multiplier test draws a
// replicate of that by giving each term a standard normal weight Zᵢ, with the Zᵢ centred, and fits nothing again. Source: the
// R package copula, gofCopula with simulation = "mult", which takes ∂C/∂uⱼ from the data where this takes it from the fit.
//
// A row counts in Cₙ at its own point, which adds about 1/n. With few rows or many variables that is as large as the distance
// itself. So the p-value leaves each row out at its own point, among the ranks of the others.

// A multiplierTest has what the replicates share.
type multiplierTest struct {
	*estimator
	fit    *Result
	names  []string
	points [][]float64
	// simulated stands for a cdf that has no quick formula.
	simulated [][]float64
	// byPoint has ∂C/∂uⱼ for each column that was ranked.
	byPoint [][]float64
	// byParameter has a row for each point, and influence a column for each row. Both are nil if nothing was estimated.
	byParameter, influence *mat.Dense
}

func (r *Result) tryMultipliers(ctx context.Context, b Bootstrap) Goodness {
	reason := r.noMultiplier()
	if reason == "" {
		return r.testByMultipliers(ctx, b)
	}
	b.Multiplier = false
	g := must(r.GoodnessOfFit(ctx, b))
	g.Warning = "this is the parametric bootstrap, since the multiplier test does not apply: " + reason
	return g
}

// noMultiplier says why the multiplier test does not apply, or is "".
func (r *Result) noMultiplier() string {
	if r.ofCopula == nil || r.ofCopula.whole != nil {
		return "it is for a copula alone, without fitted margins"
	}
	how := r.ofCopula
	switch l := layoutOf(how.template, how.options.CommonRho); {
	case r.needsRecorder() || slices.ContainsFunc(how.data.points, manyTies):
		return "it takes no ties, censoring, missing cells or weights"
	case l.hasFreeDensity() || freeFactors(how.template) > 0:
		return "it needs the influence of each row on the estimates, which a fitted tll or factor model does not give"
	case l.sequential && how.options.Method != Likelihood && len(l.variables) > 2 && len(l.unknowns) > 0:
		return `it needs the influence of each row on the estimates, which a vine or a Kendall model gives only after the joint step of method = "mpl"`
	case r.unbounded:
		return "it needs a regular maximum of the likelihood"
	}
	return ""
}

// manyTies reports whether ties move Cₙ by more than a small part of its standard error.
func manyTies(values []float64) bool {
	sorted := must(rank.Sort(values))
	n := float64(len(values))
	return floats.Distance(sorted.Ranks(rank.Max, nil), sorted.Ranks(rank.Min, nil), 1)/n > 0.05*math.Sqrt(n)
}

func (r *Result) testByMultipliers(ctx context.Context, b Bootstrap) Goodness {
	t := &multiplierTest{estimator: newEstimator(ctx, r.ofCopula.options), fit: r, names: r.Model.Variables()}
	t.points = r.ofCopula.data.pointsOf(t.names)
	g := Goodness{Name: "copula", Method: "Cramér-von Mises, multiplier bootstrap", Replicates: b.Replicates}
	if !describe.HasQuickCDF(r.Model) {
		t.simulated = evenSample(ctx, r.Model, min(max(10_000, 20*r.Rows), 400_000), b.Seed)
		g.Method += fmt.Sprintf("; the cdf is approximate, from %d simulated rows", len(t.simulated[0]))
	}
	batch := min(max(1<<20/r.Rows, 8), 64)
	check(memory.Check(8 * float64(r.Rows) * float64(3*len(r.Parameters)+5*batch*parallel.Workers(b.Replicates))))
	var observed float64
	g.Statistic, observed = t.distances()
	if t.Margins == Ranks {
		t.differentiateByPoint()
	}
	if len(r.Parameters) > 0 {
		t.differentiateByParameter()
	}
	replicates := make([]float64, b.Replicates)
	var done atomic.Int64
	t.each((b.Replicates+batch-1)/batch, func(i int) {
		count := copy(replicates[i*batch:], t.replicates(batch, vec.ChildSeed(b.Seed, uint64(i)+1)))
		if b.Progress != nil {
			b.Progress(int(done.Add(int64(count))), b.Replicates)
		}
	})
	g.P = pValue(observed, replicates)
	return g
}

func (t *multiplierTest) cdf(m copula.Model, points [][]float64) []float64 {
	if t.simulated != nil {
		return must(rank.SharesBelow(t.ctx, t.simulated, points))
	}
	return must(copula.CDF(t.ctx, m, must(table.New(t.names, points)))).Values
}

// distances gives Sₙ, and the same with each row left out at its own point.
func (t *multiplierTest) distances() (whole, leftOut float64) {
	n, shares := float64(t.fit.Rows), must(rank.SharesBelow(t.ctx, t.points, t.points))
	whole = floats.Distance(shares, t.cdf(t.fit.Model, t.points), 2)
	among := slices.Clone(t.points)
	for j := 0; j < len(among) && t.Margins == Ranks; j++ {
		among[j] = slices.Clone(among[j])
		for i, u := range among[j] {
			among[j][i] = clamp((u*(n+1)-1)/(n-1), 0, 1)
		}
	}
	floats.AddConst(-1/n, shares)
	floats.Scale(n/(n-1), shares)
	leftOut = floats.Distance(shares, t.cdf(t.fit.Model, among), 2)
	return whole * whole, leftOut * leftOut
}

// differentiateByPoint takes differences over about the standard error of a rank.
func (t *multiplierTest) differentiateByPoint() {
	step := 0.5 / math.Sqrt(float64(t.fit.Rows))
	for j, column := range t.points {
		up, down := slices.Clone(t.points), slices.Clone(t.points)
		up[j], down[j] = make([]float64, len(column)), make([]float64, len(column))
		for i, u := range column {
			up[j][i], down[j][i] = min(u+step, 1), max(u-step, 0)
		}
		slopes := t.cdf(t.fit.Model, up)
		floats.Sub(slopes, t.cdf(t.fit.Model, down))
		floats.Div(slopes, floats.SubTo(up[j], up[j], down[j]))
		t.byPoint = append(t.byPoint, slopes)
	}
}

// differentiateByParameter takes differences of the cdf or, over simulated rows, E[1{U ≤ u} ∂ log c(U)/∂θ].
func (t *multiplierTest) differentiateByParameter() {
	t.influence = t.fit.spread(t.ctx)
	t.influence.Apply(func(_, _ int, x float64) float64 {
		if math.IsNaN(x) { // an estimate that the data do not determine
			return 0
		}
		return x
	}, t.influence)
	evaluate := func(m copula.Model) []float64 { return t.cdf(m, t.points) }
	if t.simulated != nil {
		rows := must(table.New(t.names, t.simulated))
		evaluate = func(m copula.Model) []float64 { return must(copula.LogPDF(t.ctx, m, rows)).Values }
	}
	base, l := evaluate(t.fit.Model), t.layoutOf(t.fit.ofCopula.template)
	check(memory.Check(8 * float64(len(base)) * float64(len(l.unknowns))))
	t.byParameter = mat.NewDense(len(base), len(l.unknowns), nil)
	t.each(len(l.unknowns), func(k int) {
		moved, step := l.stepped(t.fit.Model, k)
		if moved == nil {
			return
		}
		for i, x := range evaluate(moved) {
			if slope := (x - base[i]) / step; math.Abs(slope) < math.MaxFloat64 {
				t.byParameter.Set(i, k, slope)
			}
		}
	})
	if t.simulated != nil {
		t.byParameter = must(rank.SumsBelow(t.ctx, t.simulated, t.points, t.byParameter))
		t.byParameter.Scale(1/float64(len(base)), t.byParameter)
	}
}

// stepped is a fitted model with unknown k moved a little, to whichever side it can go. It is nil if there is none.
func (l *layout) stepped(fitted copula.Model, k int) (m copula.Model, step float64) {
	values := l.estimates(fitted)
	for _, side := range []float64{1, -1} {
		moved := slices.Clone(values)
		moved[k] += side * 1e-5 * max(math.Abs(values[k]), 0.1)
		families, _, err := l.fill(func(i int, a transform) float64 { return clamp(moved[i], a.bounds.Low, a.bounds.High) })
		if err == nil {
			m, err = l.assemble(families)
		}
		if err == nil && l.read(families)[k] == moved[k] {
			return m, moved[k] - values[k]
		}
	}
	return nil, 0
}

// replicates draws so many at once, as the columns of matrices with a row for each point.
func (t *multiplierTest) replicates(count int, seed uint64) []float64 {
	n := float64(t.fit.Rows)
	z := multipliers(t.fit.Rows, count, seed)
	distances := mat.NewDense(t.fit.Rows, count, nil)
	if t.influence != nil {
		var moves mat.Dense
		moves.Mul(t.influence, z)
		moves.Scale(1-n, &moves)
		distances.Mul(t.byParameter, &moves)
	}
	if t.simulated != nil { // the simulated cdf errs as the empirical copula of so many rows does
		other := multipliers(t.fit.Rows, count, vec.ChildSeed(seed, 1))
		floats.AddScaled(z.RawMatrix().Data, math.Sqrt(n/float64(len(t.simulated[0]))), other.RawMatrix().Data)
	}
	addOthers := func(columns [][]float64, factor func(row int) float64) {
		below := must(rank.SumsBelow(t.ctx, columns, columns, z))
		floats.Sub(below.RawMatrix().Data, z.RawMatrix().Data)
		for i := range t.fit.Rows {
			floats.AddScaled(distances.RawRowView(i), factor(i), below.RawRowView(i))
		}
	}
	addOthers(t.points, func(int) float64 { return 1 })
	for j, slopes := range t.byPoint {
		addOthers(t.points[j:j+1], func(row int) float64 { return -slopes[row] })
	}
	sums := make([]float64, count)
	for i := range t.fit.Rows {
		for k, distance := range distances.RawRowView(i) {
			sums[k] += distance * distance
		}
	}
	floats.Scale(1/((n-1)*(n-1)), sums)
	return sums
}

// multipliers are standard normal, less the mean of each column.
func multipliers(rows, count int, seed uint64) *mat.Dense {
	space := vec.Take()
	defer space.Return()
	z, means := mat.NewDense(rows, count, nil), make([]float64, count)
	for data, from := z.RawMatrix().Data, 0; from < len(data); from += vec.Block {
		mark := space.Mark()
		copy(data[from:], space.Stream(seed, uint64(from/vec.Block)).Normal(vec.Block).Slice())
		space.Release(mark)
	}
	for i := range rows {
		floats.AddScaled(means, 1/float64(rows), z.RawRowView(i))
	}
	for i := range rows {
		floats.Sub(z.RawRowView(i), means)
	}
	return z
}
