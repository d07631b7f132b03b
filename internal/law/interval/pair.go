package interval

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/pair"
	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// For two variables, the probability of a row is
//
//	a point u and an interval (c, d]    h(d | u) − h(c | u), in the tail where both are smaller
//	intervals (a, b] and (c, d]         C(b, d) − C(a, d) − C(b, c) + C(a, c)
//
// A rectangle that is too improbable for those differences is the integral of the first form over its narrower side.

// leastRectangle is the least probability that four values of the cdf give to six digits or more.
const leastRectangle = 1e-6

// A Pair is the rows of two columns, ready for many copulas.
type Pair struct {
	rows    int
	columns [2]Column
	// points lists the rows of two points, and lines[k] those with a point in column k only.
	points listed
	lines  [2]listed
	rectangles
}

// listed is some rows, with the logits that their formula takes.
type listed struct {
	rows   []int
	logits [][]float64
}

func (l *listed) add(row int, logits ...float64) {
	if l.rows = append(l.rows, row); l.logits == nil {
		l.logits = make([][]float64, len(logits))
	}
	for j, x := range logits {
		l.logits[j] = append(l.logits[j], x)
	}
}

// fill sets the terms of the rows.
func (l *listed) fill(ctx context.Context, terms []float64, f func(u []vec.Unit) vec.V) {
	if l.rows == nil {
		return
	}
	for k, term := range evaluate(ctx, l.logits, f) {
		terms[l.rows[k]] = term
	}
}

// rectangles are the rows of two intervals. Rows of counts share most of their corners, which are listed once.
type rectangles struct {
	rows []int
	// corners has, for each, the places of C(b, d), C(a, d), C(b, c) and C(a, c): k in inner, or ^k in onEdge.
	corners [][4]int32
	inner   [2][]float64
	onEdge  []float64
	logArea []float64
}

// NewPair sorts the rows by their formulas.
func NewPair(ctx context.Context, u, v Column) *Pair {
	p := &Pair{rows: len(u.At), columns: [2]Column{u, v}}
	for i := range p.rows {
		switch first, second := u.IsInterval(i), v.IsInterval(i); {
		case first && second:
			p.rectangles.rows = append(p.rectangles.rows, i)
		case first:
			p.lines[1].add(i, v.At[i], u.Low[i], u.High[i])
		case second:
			p.lines[0].add(i, u.At[i], v.Low[i], v.High[i])
		default:
			p.points.add(i, u.At[i], v.At[i])
		}
	}
	if rows := p.rectangles.rows; rows != nil {
		p.list(ctx, u.Rows(rows), v.Rows(rows))
	}
	return p
}

func (r *rectangles) list(ctx context.Context, u, v Column) {
	places := make(map[[2]uint64]int32, len(u.At))
	place := func(x, y float64) int32 {
		key := [2]uint64{math.Float64bits(x), math.Float64bits(y)}
		k, known := places[key]
		if known {
			return k
		}
		if k = int32(len(r.inner[0])); math.IsInf(x, 0) || math.IsInf(y, 0) { // every copula is the least coordinate there
			k, r.onEdge = ^int32(len(r.onEdge)), append(r.onEdge, 1/(1+vec.Exp(-min(x, y))))
		} else {
			r.inner[0], r.inner[1] = append(r.inner[0], x), append(r.inner[1], y)
		}
		places[key] = k
		return k
	}
	r.corners, r.logArea = make([][4]int32, len(u.At)), u.LogWidths(ctx)
	for i, logWidth := range v.LogWidths(ctx) {
		r.corners[i] = [4]int32{place(u.High[i], v.High[i]), place(u.Low[i], v.High[i]), place(u.High[i], v.Low[i]), place(u.Low[i], v.Low[i])}
		r.logArea[i] += logWidth
	}
}

// Terms gives the logarithm of the mean density over each row.
func (p *Pair) Terms(ctx context.Context, c block.Pair) []float64 {
	terms := make([]float64, p.rows)
	if _, independent := c.(pair.Independence); independent {
		return terms
	}
	p.points.fill(ctx, terms, func(u []vec.Unit) vec.V { return c.LogPDF(u[0], u[1]) })
	turned := [2]block.Pair{c, c.Swap()}
	for k := range p.lines {
		p.lines[k].fill(ctx, terms, func(u []vec.Unit) vec.V { return alongLine(turned[k], u[0], span{u[1], u[2]}) })
	}
	if p.rectangles.rows != nil {
		p.integrate(ctx, terms, turned, p.difference(ctx, terms, c))
	}
	return terms
}

// alongLine is the logarithm of the mean density at u over the intervals of the second variable.
func alongLine(c block.Pair, u vec.Unit, s span) vec.V {
	const cancelled = 1e-6
	image := s.through(func(out, v vec.Unit) { c.H(out, u, v) })
	terms := image.logWidth().Sub(s.logWidth())
	outer, inner := image.smaller()
	if flat := outer.Sub(inner).Below(cancelled); flat.Any() {
		u = u.Pick(flat)
		terms.Put(flat, c.LogPDF(u, s.pick(flat).at(constant(u, 0))))
	}
	return terms
}

// difference sets the terms of the rectangles, and lists the rows at which it has too few digits.
func (r *rectangles) difference(ctx context.Context, terms []float64, c block.Pair) (improbable []int) {
	inner := evaluate(ctx, r.inner[:], func(u []vec.Unit) vec.V { return pair.QuickCDF(c, u[0], u[1]) })
	cdf := func(k int32) float64 {
		if k < 0 {
			return r.onEdge[^k]
		}
		return inner[k]
	}
	chances := make([]float64, len(r.rows))
	for i, k := range r.corners {
		if chances[i] = (cdf(k[0]) - cdf(k[1])) - (cdf(k[2]) - cdf(k[3])); !(chances[i] > leastRectangle) {
			improbable = append(improbable, r.rows[i])
		}
	}
	for i, logChance := range apply(chances, vec.V.Log) {
		terms[r.rows[i]] = logChance - r.logArea[i]
	}
	return improbable
}

// A rule integrates over (0, 1). Its nodes are logits.
type rule struct{ nodes, logWeights []float64 }

// rules has one for each width of a side, in logits, up to that in widest. A narrow side takes Gauss and Legendre's. The mass of an
// improbable rectangle gathers at one end, so any other takes the tanh-sinh rule of package special.
var (
	widest = [...]float64{0.05, 3, infinity}
	rules  = sync.OnceValue(func() [len(widest)]rule {
		nodes, weights := special.GaussLegendre(4)
		return [...]rule{{Logits(nodes), apply(weights, vec.V.Log)}, tanhSinh(16), tanhSinh(64)}
	})
)

func tanhSinh(half int) (r rule) {
	step := 3 / float64(half)
	for k := -half; k <= half; k++ {
		logit := math.Pi * math.Sinh(float64(k)*step)
		r.nodes = append(r.nodes, logit)
		r.logWeights = append(r.logWeights, vec.Log(math.Pi*step*math.Cosh(float64(k)*step))-vec.Log1pExp(logit)-vec.Log1pExp(-logit))
	}
	return r
}

// integrate sets the terms of some rectangles by quadrature.
func (p *Pair) integrate(ctx context.Context, terms []float64, turned [2]block.Pair, rows []int) {
	const rowsAtOnce = 1024
	var sorted [2][len(widest)][]int // by the side to integrate over, and by rule
	for _, i := range rows {
		widths := []float64{p.columns[0].High[i] - p.columns[0].Low[i], p.columns[1].High[i] - p.columns[1].Low[i]}
		if math.IsInf(min(widths[0], widths[1]), 1) { // then the one further out in a tail is the narrower
			widths[0], widths[1] = 1e9-math.Abs(p.columns[0].At[i]), 1e9-math.Abs(p.columns[1].At[i])
		}
		side := slices.Index(widths, slices.Min(widths))
		kind, _ := slices.BinarySearch(widest[:], widths[side])
		sorted[side][kind] = append(sorted[side][kind], i)
	}
	for side, byRule := range sorted {
		for kind, rows := range byRule {
			for some := range slices.Chunk(rows, rowsAtOnce) {
				rules()[kind].integrate(ctx, terms, turned[side], p.columns[side], p.columns[1-side], some)
			}
		}
	}
}

func (r rule) integrate(ctx context.Context, terms []float64, c block.Pair, u, v Column, rows []int) {
	var each []int
	for _, i := range rows {
		for range r.nodes {
			each = append(each, i)
		}
	}
	logits := [][]float64{slices.Repeat(r.nodes, len(rows)), table.Gather(u.Low, each), table.Gather(u.High, each), table.Gather(v.Low, each), table.Gather(v.High, each)}
	values := evaluate(ctx, logits, func(x []vec.Unit) vec.V { return alongLine(c, span{x[1], x[2]}.at(x[0]), span{x[3], x[4]}) })
	for k, i := range rows {
		own := values[k*len(r.nodes):][:len(r.nodes)]
		for m := range own {
			own[m] += r.logWeights[m]
		}
		terms[i] = logSumExp(own)
	}
}

// logSumExp takes a NaN, which a formula gives outside its support, as the logarithm of 0.
func logSumExp(x []float64) float64 {
	top, sum := -math.MaxFloat64, 0.0
	for _, term := range x {
		if term > top {
			top = term
		}
	}
	for _, term := range x {
		if !math.IsNaN(term) {
			sum += math.Exp(term - top)
		}
	}
	return top + math.Log(sum)
}

// Given is the distribution function of v given u, at each bound of v. Given an interval, that is the share of the
// rectangle over the whole of v which lies below the bound.
func Given(ctx context.Context, c block.Pair, u, v Column) Column {
	// Only rows outside the copula's support go beyond, and those make the likelihood −∞ in any case.
	const farthest = 1e6
	low, high := v.Bounds()
	low, high = slices.Clone(low), slices.Clone(high)
	var results []*float64
	var rows []int
	var bounds []float64
	for i := range high {
		for _, end := range []*float64{&high[i], &low[i]} {
			if !math.IsInf(*end, 0) && (end == &high[i] || v.IsInterval(i)) {
				results, rows, bounds = append(results, end), append(rows, i), append(bounds, *end)
			}
		}
	}
	for k, logit := range givenAt(ctx, c, u.Rows(rows), bounds) {
		if !math.IsNaN(logit) {
			*results[k] = min(max(logit, -farthest), farthest)
		}
	}
	for i := range low {
		if !v.IsInterval(i) {
			low[i] = high[i]
		}
	}
	return Between(low, high)
}

func givenAt(ctx context.Context, c block.Pair, u Column, bounds []float64) []float64 {
	logits := evaluate(ctx, [][]float64{u.At, bounds}, func(x []vec.Unit) vec.V {
		out := x[0].Space().Unit()
		c.H(out, x[0], x[1])
		return out.Logit()
	})
	var rows, twice []int
	var sides Column
	for i, bound := range bounds {
		if u.IsInterval(i) {
			rows, twice = append(rows, i), append(twice, i, i)
			sides.Low, sides.High = append(sides.Low, -infinity, bound), append(sides.High, bound, infinity)
		}
	}
	if rows == nil {
		return logits
	}
	terms := NewPair(ctx, u.Rows(twice), Between(sides.Low, sides.High)).Terms(ctx, c)
	for k, i := range rows {
		logits[i] = bounds[i] + terms[2*k] - terms[2*k+1]
	}
	return logits
}
