package stdlib

import (
	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

var predictFunctions = []*value.Function{{
	Signature: "predict(model, table, response, levels = [0.05, 0.5, 0.95])", Topic: topicEvaluation,
	Help: `Gives the quantiles of the variable response, given all the others. The result has a row for each row of table, which
holds the others by name, and a column for each level, named by its percentage: q5, q50, q99_5. A record is one row.

A joint model works on the scale of its margins, and a fit on that of its data. A fit to ranks interpolates between the
values that it saw, and warns where it would have to go beyond them. Any other model takes and gives probabilities.

The quantiles are exact for flat copulas, nests, and vines in which no edge is given the response, such as those of
select_vine(data, response = "y"). Otherwise they are numerical, and a note says so. A predictor that is a count, or is
tied, stands for its whole interval of probability.`,
	Example: `joint m = gumbel(tau = 0.6) { rain ~ gamma(2, 10), flow ~ lognormal(3, 0.5) }
predict(m, table(rain = [10, 30, 60]), "flow")`,
	Run: predictQuantiles,
}}

func predictQuantiles(c *value.Call) (value.Value, error) {
	rows, response, levels := predictors(c), c.String("response"), c.Numbers("levels")
	var p copula.Prediction
	var err error
	if f, isFit := c.Value("model").(fitter); isFit {
		p, err = f.fitResult().Predict(c.Context(), rows, response, levels...)
	} else {
		names, _ := table.Numeric(rows)
		if _, err := rows.Column(response); err != nil {
			names = append(names, response)
		}
		p, err = copula.Predict(c.Context(), c.Model("model", names...).Whole(), rows, response, levels...)
	}
	if err != nil {
		return nil, err
	}
	noteApproximation(c, "predict", p.Approximation)
	warnAll(c, p.Warnings)
	return value.Table{Table: p.Quantiles}, nil
}

func predictors(c *value.Call) *table.Table {
	if _, isRecord := c.Value("table").(value.Record); isRecord {
		return value.Convert(c, "table", tableOf)
	}
	return c.Table("table")
}
