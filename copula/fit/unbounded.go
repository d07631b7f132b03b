package fit

import (
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/law/catalog"
	"github.com/sklar-lang/sklar/internal/law/pair"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The likelihood of a copula grows without bound in three ways.
//
// A spike. As a parameter goes to infinity, a family such as Tawn's puts part of its mass on a curve and keeps a density
// c∞ elsewhere. With the curve laid through a row, the likelihood grows as log θ whatever the data, and a few rows that
// happen to lie near one curve make a local maximum. Row i belongs to the ridge of the fitted density c with probability
// 1 − c∞(uᵢ)/c(uᵢ). An estimate is a spike if its ridge is sharp and these add up to few rows.
//
// A pole. The density of a Clayton copula below θ = −½ is infinite at the edge of its support, which can run to a row.
//
// A singular correlation. As ρ → 1, the t copula's density grows as (1 − ρ)^−½ on the diagonal and falls only as
// (1 − ρ)^((ν + 1)/2) off it. So for a small ν it collapses on the diagonal if about half of the rows lie there, as tied ones do.

// judge warns if the estimate of one family follows a likelihood without bound, or rests on the edge of its support.
func (p *problem) judge(fitted []family.Family) {
	if len(fitted) > 1 || len(p.layout.unknowns) == 0 {
		return
	}
	if p.bounded() {
		p.judgePlateau(fitted)
		return
	}
	cause := ""
	if isElliptical(fitted[0]) {
		cause = p.singularCorrelation(fitted[0])
	} else if p.Method != InverseTau || len(p.layout.unknowns) > 1 {
		x := p.locate(p.layout.read(fitted))
		if cause = p.unboundedAt(x); cause == "" && len(x) == 1 && p.inward(x, 0) != 0 {
			p.warn("the estimate for %s puts a row on the edge of the support, so that one row decides it; method = \"itau\" is steadier", p.subject())
		}
	}
	if cause != "" {
		p.warnOfNoBound(p.subject(), cause)
	}
}

// judgePlateau warns if a pair's intervals are as likely under perfect dependence as under its estimate. That is so if a
// cell of a small table is empty, and the search then stops anywhere on the way.
func (p *problem) judgePlateau(fitted []family.Family) {
	if p.pair == nil {
		return
	}
	logLik := p.logLik(fitted, nil)
	for _, negative := range []bool{false, true} {
		if limit := finite(p.pair.OfPair(p.estimator.ctx, pair.Perfect{Negative: negative}).Sum()); limit > logLik-1e-3 && limit < logLik+1e-3 {
			p.warn("perfect dependence fits the intervals as well as %s does, so its estimate is only a bound and its standard error "+
				"means little; that happens when some pair of values never occurs", p.subject())
		}
	}
}

// bounded reports whether intervals rule all that out: a row's term can grow without bound only if two of its variables
// are points, and a whole matrix cannot collapse on the few that are.
func (p *problem) bounded() bool {
	if !p.hasIntervals() {
		return false
	}
	if p.wide() || isElliptical(p.layout.slots[0].family) {
		return true
	}
	for i := range p.rows() {
		if !p.columns[0].IsInterval(i) && !p.columns[1].IsInterval(i) {
			return false
		}
	}
	return true
}

// anyUnbounded judges each submodel of a fitted model, and warns of nothing.
func (e *estimator) anyUnbounded(template, fitted copula.Model, o *observations) bool {
	families := e.layoutOf(fitted).families()
	var found atomic.Bool
	e.walk(template, 0, o.columns, func(s submodel) copula.Model {
		l := e.layoutOf(s.model)
		own, p := families[s.first:s.first+len(l.slots)], e.trial().newProblem(l, s.columns)
		defer p.close()
		if p.judge(own); p.log.unbounded {
			found.Store(true)
		}
		return must(l.assemble(own))
	})
	return found.Load()
}

// unboundedAt gives the cause and a remedy if one family has a spike or a pole at x, and otherwise "".
func (p *problem) unboundedAt(x []float64) string {
	if len(p.layout.slots) > 1 || p.bounded() {
		return ""
	}
	terms := make([]float64, p.rows())
	if p.at(x, terms) == impossible {
		return ""
	}
	for _, k := range p.searched() {
		if p.isPole(x, k, terms) {
			return `its density is infinite at the edge of the support, which has run to a row; method = "itau" is steadier`
		}
		if u := p.layout.unknowns[k].parameter; math.IsInf(u.Range.High, 1) && p.isSpike(x, k, terms) {
			return fmt.Sprintf("its density has a spike along a curve through some rows; give %s a value, or take another family", u.Name)
		}
	}
	return ""
}

// edgeWidth is how near a search by lines comes to the edge of a support, with room to spare.
const edgeWidth = 1e-5

// inward is the direction, ±1, in which x[k] leaves an edge beyond which some row has no density. Away from one it is 0.
func (p *problem) inward(x []float64, k int) float64 {
	for _, side := range []float64{-1, 1} {
		beside := slices.Clone(x)
		if beside[k] -= side * edgeWidth; p.at(beside, nil) == impossible {
			return side
		}
	}
	return 0
}

// isPole reports whether x[k] is at an edge towards which the density of a row rises steeply.
func (p *problem) isPole(x []float64, k int, terms []float64) bool {
	side := p.inward(x, k)
	if side == 0 {
		return false
	}
	inside, lower := slices.Clone(x), make([]float64, len(terms))
	inside[k] += side * 100 * edgeWidth
	return p.at(inside, lower) != impossible && slices.Max(floats.SubTo(lower, terms, lower)) > 0.1
}

// isSpike compares the terms at x with those where x[k] is at the top of its interval.
func (p *problem) isSpike(x []float64, k int, terms []float64) bool {
	const fewOnRidge = 15
	limit, gains := slices.Clone(x), make([]float64, len(terms))
	if limit[k] = p.transforms[k].high; limit[k]-x[k] < 1 { // it has run to the limit, and left rows off the ridge
		return slices.Min(terms) < 0 && p.isSharp(x, floats.MaxIdx(terms))
	}
	if catalog.Family(p.layout.slots[0].family).Archimedean() { // its limits keep no density beside a curve, and can be slow to evaluate
		return false
	}
	if p.at(limit, gains); slices.ContainsFunc(gains, math.IsNaN) {
		return false
	}
	floats.SubTo(gains, terms, gains)
	onRidge := 0.0
	for _, gain := range gains {
		onRidge -= math.Expm1(-math.Abs(gain))
	}
	if onRidge >= min(fewOnRidge, float64(len(gains))/2) {
		return false
	}
	return p.isSharp(x, floats.MaxIdx(terms)) || p.isSharp(x, floats.MaxIdx(gains))
}

// isSharp reports whether the density at x falls on both sides of a row, when one of its logits moves a little.
func (p *problem) isSharp(x []float64, row int) bool {
	const move, fall = 0.75, 0.5
	dim := len(p.columns)
	points := make([]column, dim)
	for j, c := range p.columns {
		points[j] = pointsAt(slices.Repeat(c.At[row:row+1], 2*dim+1))
		points[j].At[2*j] -= move
		points[j].At[2*j+1] += move
	}
	near, terms := p.newProblem(p.layout, points), make([]float64, 2*dim+1)
	defer near.close()
	near.at(x, terms)
	for j := range dim {
		if max(terms[2*j], terms[2*j+1]) < terms[2*dim]-fall {
			return true
		}
	}
	return false
}

// singularCorrelation is unboundedAt for gaussian and t.
func (p *problem) singularCorrelation(fitted family.Family) string {
	const singular = 1e-9
	free := func(name string) bool {
		return slices.ContainsFunc(p.layout.unknowns, func(u unknown) bool { return u.parameter.Name == name })
	}
	byLikelihood := free("rho") && p.Method != InverseTau
	if valueOf(fitted, "df") < 1 && (byLikelihood || free("df")) && p.manyRowsCoincide() {
		return "with df below 1 it collapses on rows that are tied or have equal ranks; give df a larger value, or take another family"
	}
	if byLikelihood && leastEigenvalue(fitted, len(p.columns)) < singular {
		return "the correlations run to a singular matrix, as if one column followed from the others; leave such a column out"
	}
	return ""
}

func leastEigenvalue(f family.Family, dim int) float64 {
	corr := f.Correlation()
	if corr == nil {
		rho := valueOf(f, "rho")
		return min(1-rho, 1+float64(dim-1)*rho)
	}
	var eigen mat.EigenSym
	eigen.Factorize(mat.NewSymDense(dim, mat.DenseCopyOf(corr.Values).RawMatrix().Data), false)
	return eigen.Values(nil)[0]
}

// manyRowsCoincide reports whether, in some pair of columns, a quarter of the rows repeat another or lie on a diagonal.
func (p *problem) manyRowsCoincide() bool {
	columns := middles(p.columns)
	for j, b := range columns {
		for _, a := range columns[:j] {
			check(p.estimator.ctx.Err())
			seen, count := map[[2]float64]bool{}, 0
			for i := range a {
				point := [2]float64{a[i], b[i]}
				if seen[point] || math.Abs(math.Abs(a[i])-math.Abs(b[i])) < 1e-12 {
					count++
				}
				seen[point] = true
			}
			if 4*count > len(a) {
				return true
			}
		}
	}
	return false
}

// withGaps lists the families of a model that have no density in a corner, as a negative Clayton has not.
func (e *estimator) withGaps(m copula.Model) string {
	const far = 30 // as a logit
	var gapped []string
	for _, s := range e.layoutOf(m).slots {
		if isElliptical(s.family) || isIndependence(s.family) || s.nested {
			continue
		}
		points := slices.Repeat([]column{pointsAt([]float64{-far, far, -far, far})}, len(s.members))
		points[0] = pointsAt([]float64{-far, far, far, -far})
		corners, terms := load(e.ctx, points), make([]float64, 4)
		corners.sum(must(must(catalog.Family(s.family).Law(len(points))).Density(e.ctx)).LogPDF, terms)
		if corners.close(); !slices.Contains(terms, impossible) {
			continue
		}
		if gapped = append(gapped, s.family.String()); s.label != "" {
			gapped[len(gapped)-1] += " on " + s.label
		}
	}
	return abridge(gapped)
}
