package copula

import (
	"context"

	"github.com/sklar-lang/sklar/internal/law/predict"
)

// A Prediction is conditional quantiles.
type Prediction struct {
	// Quantiles has a column for each level, named by its percentage as in "q5" and "q99_5", and a row for each row given.
	Quantiles *Table
	// Approximation is empty for exact quantiles, and otherwise gives the method and its error.
	Approximation string
	// Warnings tell of values beyond the data that a margin is made of, and of errors that may be large.
	Warnings []string
}

// Predict gives the quantiles of the response at some levels, given all the other variables, for each row of a table that
// has their columns. For a Joint, both are on the scale of the margins.
func Predict(ctx context.Context, m Model, predictors *Table, response string, levels ...float64) (Prediction, error) {
	law, err := prepare(m, itself)
	if err != nil {
		return Prediction{}, err
	}
	margins, _ := marginsOf(m) // the law has asked for them
	model := predict.Model{Law: law, Names: m.Variables()}
	for j := range model.Names {
		switch {
		case margins == nil:
			model.Scales = append(model.Scales, predict.Uniform{})
		case margins[j].Sampled:
			model.Scales = append(model.Scales, predict.OfSample(ctx, margins[j]))
		default:
			model.Scales = append(model.Scales, predict.Margin(margins[j]))
		}
	}
	p, err := model.Predict(ctx, predictors, response, levels)
	return Prediction(p), err
}
