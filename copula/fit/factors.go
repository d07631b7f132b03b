package fit

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/base/memory"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/catalog"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// Loadings on k independent factors give the same copula after any rotation. So variable j gets none beyond factor j,
// which leaves dk − k(k − 1)/2 parameters. They are too many for the general search, and are no unknowns of a layout.
//
// Their information matrix would be quadratic in the variables. The errors come from a jackknife instead: with the
// estimates θ₍g₎ that leave out each of G groups of rows, the variance is (G − 1)/G · Σ (θ₍g₎ − mean)². Ranks bias the
// loadings upwards, so their errors take in the jackknife's bias too, which is (G − 1)(mean − θ).

// freeFactors is the number of factors whose loadings a flat model leaves free, or 0.
func freeFactors(m copula.Model) int {
	if flat, ok := m.(*family.Model); ok {
		return catalog.Family(flat.Family()).FreeFactors()
	}
	return 0
}

// refuseFreeFactors is for the families of larger models and of selections.
func refuseFreeFactors(families ...family.Family) {
	for _, f := range families {
		if catalog.Family(f).FreeFactors() > 0 {
			check(fmt.Errorf("the loadings of %v are estimated only for a flat model on its own; fit that first, and then use or compare the fit", f))
		}
	}
}

func (e *estimator) checkFactors(k int, o *observations) error {
	dim, rows, most := len(o.names), o.size(), 0
	for rest := dim - 1; rest*rest >= dim+most+1 && rest > 0; rest-- { // more parameters than correlations cannot be told apart
		most++
	}
	switch {
	case e.Method == InverseTau:
		return errors.New(`method = "itau" does not estimate loadings; leave the method out`)
	case e.Margins == Joint:
		return errors.New(`loadings and margins cannot share one likelihood; margins = "fitted" fits them in two steps`)
	case most == 0:
		return fmt.Errorf("the correlation of %d variables does not determine their loadings; leave factors out", dim)
	case k > most:
		return fmt.Errorf("the correlations of %d variables determine at most %s, not %d; ask for fewer, or leave factors out for a whole matrix",
			dim, table.Count(most, "factor"), k)
	case rows <= 2*k+2:
		return fmt.Errorf("%d rows are too few for %s; ask for fewer", rows, table.Count(k, "factor"))
	}
	return memory.Check(8 * 8 * float64(dim) * float64(o.rows()))
}

// A factorProblem keeps B from one degree of freedom to the next.
type factorProblem struct {
	*problem
	b         *mat.Dense
	converged bool
}

// given estimates the loadings of a family whose df is known.
func (p *factorProblem) given(f family.Family, tolerance float64) (family.Family, float64) {
	df := valueOf(f, "df")
	p.converged = (&factorLikelihood{x: p.ellipticalScores(df), df: df}).climb(p.estimator.ctx, p.b, tolerance)
	f = p.withLoadings(f)
	return f, p.logLik([]family.Family{f}, nil)
}

func (p *factorProblem) withLoadings(f family.Family) family.Family {
	a, cols := triangular(p.b), []table.Col{{Name: "variable", Text: p.layout.variables}}
	for k := range a.RawMatrix().Cols {
		cols = append(cols, table.Col{Name: fmt.Sprint("f", k+1), Numbers: mat.Col(nil, k, a)})
	}
	return must(f.With(family.Loadings(must(table.FromCols(cols)))))
}

// estimateFactors fits a flat model with free loadings, and profiles any free df as solveElliptical does.
func (e *estimator) estimateFactors(template copula.Model, o *observations) copula.Model {
	l, k := e.layoutOf(template), freeFactors(template)
	if check(e.checkFactors(k, o)); !o.plain() {
		return e.factorsOfMatrix(l, o.of(l.variables))
	}
	p := &factorProblem{problem: e.newProblem(l, o.of(l.variables))}
	defer p.close()
	p.b = principalStart(e.ctx, p.ellipticalScores(unset), k)
	f := l.slots[0].family
	if len(l.unknowns) > 0 {
		at := func(position float64) float64 {
			_, logLik := p.given(withDF(f, position), 1e-5)
			return logLik
		}
		position := profileDF(at).X
		if step := dfStep(position); step > 0 && !e.quick {
			position = vertexNear(at, position, step)
		}
		f = withDF(f, position)
	}
	f, logLik := p.given(f, e.tolerance())
	if logLik == impossible {
		check(p.noLikelihood())
	}
	p.warnUnless(p.converged)
	p.warnOfNoOwnVariance()
	return must(l.assemble([]family.Family{f}))
}

// dfStep is that of differences in the position of df, or 0 at an end of its range.
func dfStep(position float64) float64 {
	if step := min(0.02*position+1e-3, position-degrees.low, degrees.high-position); step > 1e-5 {
		return step
	}
	return 0
}

// vertexNear takes one step of Newton's method, within the range of df.
func vertexNear(f func(float64) float64, x, step float64) float64 {
	below, at, above := f(x-step), f(x), f(x+step)
	if bend := 2*at - below - above; bend > 0 {
		return clamp(x+step*(above-below)/(2*bend), degrees.low, degrees.high)
	}
	return x
}

// warnOfNoOwnVariance tells of what factor analysis calls a Heywood case.
func (p *factorProblem) warnOfNoOwnVariance() {
	const least = 0.005
	var names []string
	for j, name := range p.layout.variables {
		if ownVariance(p.b.RawRowView(j)) < least {
			names = append(names, name)
		}
	}
	if names != nil {
		p.warn("the factors leave under 0.5%% of the variance of %s, so that a factor is just that variable and the standard errors "+
			"are rough; fewer factors may serve", abridge(names))
	}
}

// loadingsOf gives those of a fitted flat model as a matrix.
func loadingsOf(fitted copula.Model) *mat.Dense {
	_, columns := table.Numeric(catalog.Family(fitted.(*family.Model).Family()).Loadings().Table)
	return mat.DenseCopyOf(mat.NewDense(len(columns), len(columns[0]), slices.Concat(columns...)).T())
}

// loadingParameters lists the loadings that a fit has estimated, by variable.
func loadingParameters(template, fitted copula.Model) (parameters []Parameter) {
	if freeFactors(template) == 0 {
		return nil
	}
	a := loadingsOf(fitted)
	for j, name := range fitted.Variables() {
		for f, loading := range a.RawRowView(j)[:min(j+1, freeFactors(template))] {
			parameters = append(parameters, Parameter{fmt.Sprintf("f%d[%s]", f+1, name), loading})
		}
	}
	return parameters
}

// factorErrors gives the standard errors of the loadings, and then that of any free df.
func (e *estimator) factorErrors(template, fitted copula.Model, o *observations, spreads *mat.Dense) copula.Values {
	const mostGroups, widening = 40, 1.032 // Student's 97.5% point for so many, over the normal one
	l, groups, recorded := e.layoutOf(template), min(mostGroups, o.size()), must(rank.Repeated(o.recorded))
	order := rand.New(rand.NewPCG(1, 2)).Perm(o.size())
	replicates := make([][]float64, groups)
	e.each(groups, func(g int) {
		kept := slices.DeleteFunc(block.NaturalOrder(nil, o.size()), func(row int) bool { return order[row]%groups == g })
		if o.plain() {
			replicates[g] = e.trial().factorReplicate(l, fitted, e.someRows(l.variables, o, kept))
		} else {
			replicates[g] = e.trial().recordedReplicate(l, o, recorded, kept)
		}
	})
	errors := copula.Values{Approximation: fmt.Sprintf("approximate: from a jackknife over %d groups of rows", groups)}
	values, loadings := make([]float64, groups), loadingParameters(template, fitted)
	for i := range replicates[0] {
		for g, replicate := range replicates {
			values[g] = replicate[i]
		}
		mean, sd := stat.MeanStdDev(values, nil)
		for g := 0; spreads != nil && g < groups; g++ { // the groups stand in for rows
			spreads.Set(i, g%o.rows(), mean-values[g])
		}
		spread := widening * sd / math.Sqrt(float64(groups))
		if i < len(loadings) {
			spread = math.Hypot(spread, mean-loadings[i].Estimate)
		}
		errors.Values = append(errors.Values, float64(groups-1)*spread)
	}
	if e.Margins == Fitted && o.plain() {
		errors.Approximation += "; those of the copula take the margins as known"
	}
	errors.Warning = weakAnchor(loadings, errors.Values, freeFactors(template))
	if names := l.skewed(l.estimates(fitted), errors.Values[len(errors.Values)-len(l.unknowns):]); names != nil && errors.Warning == "" {
		errors.Warning = "the likelihood is skewed in df, which may lie well above estimate + 1.96 se"
	}
	return errors
}

// someRows gives the columns of some of the sorted rows, ranked again if they are ranks.
func (e *estimator) someRows(names []string, o *observations, rows []int) []column {
	logits, columns := middles(o.of(names)), make([]column, len(names))
	for j, all := range logits {
		logits[j] = table.Gather(all, rows)
		columns[j] = pointsAt(logits[j])
	}
	if e.Margins == Ranks {
		for j, ranks := range must(rank.PseudoColumns(e.ctx, names, logits, rank.Average, 0)) {
			columns[j] = pointsAt(interval.Logits(ranks))
		}
	}
	return columns
}

// factorReplicate estimates the parameters again from nearly the same rows. A free df is then so near that one step finds it.
func (e *estimator) factorReplicate(l *layout, fitted copula.Model, columns []column) (values []float64) {
	const tolerance = 1e-6
	p := &factorProblem{problem: e.newProblem(l, columns), b: loadingsOf(fitted)}
	defer p.close()
	for j := range columns {
		a := p.b.RawRowView(j)
		floats.Scale(1/math.Sqrt(max(1-floats.Dot(a, a), 1e-12)), a)
	}
	f, df := fitted.(*family.Model).Family(), unset
	if len(l.unknowns) > 0 {
		position := transform{l.unknowns[0].parameter.Range, degrees}.position(valueOf(f, "df"))
		if step := dfStep(position); step > 0 {
			at := func(x float64) float64 {
				_, logLik := p.given(withDF(f, x), 1e-5)
				return logLik
			}
			f = withDF(f, vertexNear(at, position, step))
			df = valueOf(f, "df")
		}
	}
	f, _ = p.given(f, tolerance)
	for _, parameter := range loadingParameters(l.model.Model, must(l.assemble([]family.Family{f}))) {
		values = append(values, parameter.Estimate)
	}
	return append(values, slices.Repeat([]float64{df}, len(l.unknowns))...)
}

// weakAnchor warns where variable j, which fixes the direction of factor j, hardly loads on it.
func weakAnchor(loadings []Parameter, errors []float64, k int) string {
	const sure = 4 // standard errors
	for j := range k {
		if i := j * (j + 3) / 2; !(loadings[i].Estimate > sure*errors[i]) {
			return fmt.Sprintf("the loading %s fixes the direction of its factor but is near 0, so the errors of the loadings are rough, though the "+
				"correlations are not affected; list first %s that load on different factors, or fit fewer", loadings[i].Name, table.Count(k, "variable"))
		}
	}
	return ""
}
