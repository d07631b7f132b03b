package fit

import (
	"context"

	"github.com/sklar-lang/sklar/copula"
)

// Quick takes the place of Fit where there are many fits to make, as in a rolling window. For a copula without margins it
// stops once the estimates are far within their standard errors of the maximum.
func Quick(ctx context.Context, model copula.Model, data *copula.Table, options Options) (*Result, error) {
	if _, joint := model.(*copula.Joint); joint {
		return Fit(ctx, model, data, options)
	}
	return catch(ctx, func() *Result {
		check(validateModel(model))
		check(validateData(data))
		check(options.validate(false))
		return newEstimator(ctx, options).quickCopy().fitCopula(model, data)
	})
}
