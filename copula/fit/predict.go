package fit

import (
	"context"
	"errors"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/predict"
)

// Predict is copula.Predict on the scale of the data that were fitted. For a copula that was fitted to ranks, values and
// ranks are interpolated between the rows of those data.
func (r *Result) Predict(ctx context.Context, predictors *copula.Table, response string, levels ...float64) (copula.Prediction, error) {
	return catch(ctx, func() copula.Prediction {
		if check(r.validate()); r.ofMargin != nil {
			check(errors.New("this is the fit of a margin alone, which has no predictors; quantile gives its quantiles"))
		}
		if r.ofCopula == nil || r.ofCopula.options.Margins != Ranks {
			return must(copula.Predict(ctx, r.Model, predictors, response, levels...))
		}
		o, m := r.ofCopula.data, predict.Model{Law: must(block.LawOf(r.Model)), Names: r.Model.Variables()}
		for _, name := range m.Names {
			recorded := o.recorded[slices.Index(o.names, name)]
			m.Scales = append(m.Scales, predict.OfData(recorded, o.columns[name].Rows(placesOf(o.order))))
		}
		return copula.Prediction(must(m.Predict(ctx, predictors, response, levels)))
	})
}

// placesOf gives the place of each row in an order.
func placesOf(order []int) []int {
	places := make([]int, len(order))
	for place, row := range order {
		places[row] = place
	}
	return places
}
