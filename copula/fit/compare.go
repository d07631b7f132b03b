package fit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/table"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Score is the fit's AIC or BIC.
func (r *Result) Score(c Criterion) float64 { return c.of(r.LogLik, len(r.Parameters), r.Rows) }

// Vuong tests whether two fits to the same data are equally near to the truth (Vuong 1989). z is positive if a is
// better than b once both pay the criterion's penalty, and p is its two-sided p-value. The test is meant for models
// of which neither is a special case of the other. Both results are NaN if the densities are the same.
func Vuong(ctx context.Context, a, b *Result, c Criterion) (z, p float64, err error) {
	names, others := a.Model.Variables(), b.Model.Variables()
	if !slices.Equal(slices.Sorted(slices.Values(names)), slices.Sorted(slices.Values(others))) {
		return 0, 0, fmt.Errorf("one fit is over %s and another over %s; likelihoods compare only over the same variables", abridge(names), abridge(others))
	}
	if !slices.EqualFunc(a.points(names), b.points(names), slices.Equal) {
		return 0, 0, errors.New("the fits are not to the same data; fit both to the same rows in the same order, with the same margins")
	}
	points, err := table.New(names, a.points(names))
	if err != nil {
		return 0, 0, err
	}
	var terms [2]copula.Values
	for i, r := range []*Result{a, b} {
		if terms[i], err = copula.LogPDF(ctx, r.Model, points); err != nil {
			return 0, 0, err
		}
	}
	floats.Sub(terms[0].Values, terms[1].Values)
	spread := stat.StdDev(terms[0].Values, nil)
	if !(spread > 1e-9) {
		return unset, unset, nil
	}
	z = (b.Score(c) - a.Score(c)) / 2 / (spread * math.Sqrt(float64(a.Rows)))
	return z, math.Erfc(math.Abs(z) / math.Sqrt2), nil
}
