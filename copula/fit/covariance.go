package fit

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/base/memory"
	"github.com/sklar-lang/sklar/internal/data/table"
)

// To the first order, each estimate errs by a sum of one influence for each row. Estimates that were made in separate
// steps, as those of margins and a copula are, have the correlation of their influences.

// Covariance is the asymptotic covariance matrix of Parameters, with the squares of StandardErrors on its diagonal. The
// row and the column of an estimate that has none are NaN. Its note has any approximation of theirs.
func (r *Result) Covariance(ctx context.Context) (*copula.Matrix, error) {
	return catch(ctx, func() *copula.Matrix {
		if check(r.validate()); len(r.Parameters) == 0 {
			check(errors.New("the fit estimated no parameter, so it has no covariance; fit(free(model), data) estimates them"))
		}
		count := len(r.Parameters)
		check(memory.Check(8 * 3 * float64(count) * float64(count+r.rowsGiven())))
		names := make([]string, count)
		for k, p := range r.Parameters {
			names[k] = p.Name
		}
		m, errors, products := table.NewMatrix(names), r.standardErrors(ctx), r.covariance
		if products == nil {
			products = outerProduct(r.spread(ctx))
		}
		m.Note = errors.Approximation
		for i, own := range errors.Values {
			for j, other := range errors.Values[:i] {
				m.SetPair(i, j, own*other*products.At(i, j)/math.Sqrt(products.At(i, i)*products.At(j, j)))
			}
			m.Values.Set(i, i, own*own)
		}
		return m
	})
}

// rowsGiven counts a row once, whatever its weight.
func (r *Result) rowsGiven() int {
	switch {
	case r.ofMargin != nil:
		return len(r.ofMargin.Values)
	case r.ofJoint != nil:
		return r.Copula.rowsGiven()
	}
	return r.ofCopula.data.rows()
}

// spread has a row for each parameter and a column for each row of the data, in the order in which those came.
func (r *Result) spread(ctx context.Context) *mat.Dense {
	all := mat.NewDense(len(r.Parameters), r.rowsGiven(), nil)
	switch {
	case r.ofMargin != nil:
		return r.ofMargin.spread(ctx)
	case r.ofJoint != nil:
		first := 0
		for _, part := range append(r.Margins[:len(r.Margins):len(r.Margins)], r.Copula) {
			if count := len(part.Parameters); count > 0 {
				all.Slice(first, first+count, 0, r.rowsGiven()).(*mat.Dense).Copy(part.spread(ctx))
				first += count
			}
		}
		return all
	}
	how := r.ofCopula
	newEstimator(ctx, how.options).standardErrors(how.template, r.Model, how.data, all)
	for k := range r.Parameters {
		all.SetRow(k, unsorted(all.RawRowView(k), how.data.order))
	}
	return all
}
