package fit

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/data/rank"
)

// Rows with intervals or weights have no quantiles to fit loadings to. So they first give a whole correlation matrix R, by
// pairs where there are intervals, and any free df. The loadings are then those of normal factor analysis for the scatter R,
// which the d columns of √d L have, where R = LLᵀ.

// factorsOfMatrix is estimateFactors for such rows.
func (e *estimator) factorsOfMatrix(l *layout, columns []column) copula.Model {
	f, k, dim := l.slots[0].family, freeFactors(l.model.Model), len(columns)
	whole, byPairs := must(family.New(f.Name())), e.trial()
	if df := valueOf(f, "df"); !math.IsNaN(df) {
		whole = must(whole.With(family.Number("df", df)))
	}
	byPairs.Method, byPairs.CommonRho = Sequential, false
	whole = byPairs.estimateSubmodel(byPairs.layoutOf(must(whole.Over(l.variables...))), columns).(*family.Model).Family()
	e.adopt(byPairs)
	if len(l.unknowns) > 0 {
		f = must(f.With(family.Number("df", valueOf(whole, "df"))))
	}
	var root mat.Cholesky
	var x mat.Dense
	root.Factorize(mat.NewSymDense(dim, mat.DenseCopyOf(whole.Correlation().Values).RawMatrix().Data))
	x.Scale(math.Sqrt(float64(dim)), root.RawU().T())
	p := &factorProblem{problem: &problem{estimator: e, layout: l}, b: principalStart(e.ctx, &x, k)}
	p.warnUnless((&factorLikelihood{x: &x, df: unset}).climb(e.ctx, p.b, 1e-10))
	p.warnOfNoOwnVariance()
	return must(l.assemble([]family.Family{p.withLoadings(f)}))
}

// recordedReplicate is factorReplicate for some recorded rows. Fitted margins are taken as ranks, which allows for their estimation.
func (e *estimator) recordedReplicate(l *layout, o *observations, recorded []rank.Observed, rows []int) []float64 {
	some, b := make([]rank.Observed, len(recorded)), observer{ctx: e.ctx, Options: e.Options, tied: o.tied}
	for j, own := range recorded {
		some[j] = own.Rows(rows)
	}
	if b.Margins != Uniform {
		b.Margins = Ranks
	}
	fitted := e.factorsOfMatrix(l, b.observe(o.names, some).of(l.variables))
	var values []float64
	for _, parameter := range loadingParameters(l.model.Model, fitted) {
		values = append(values, parameter.Estimate)
	}
	return append(values, l.estimates(fitted)...)
}
