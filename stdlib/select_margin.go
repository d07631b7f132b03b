package stdlib

import (
	"errors"
	"fmt"

	"github.com/sklar-lang/sklar/copula/fit"
	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

var selectMarginFunction = &value.Function{
	Signature: `select_margin(data, margins =, criterion = "aic", method = "ml", ` + recordingArguments + `)`, Topic: topicInference,
	Help: `Fits each of some margins to a column, and gives the best fit by criterion, "aic" or "bic". Its field candidates ranks
them all. Of a table it gives a record with a fit for each numeric column, which with_margins takes.

margins lists margins or their names, with or without fixed parameters. By default they suit the values:

    0 and 1                     bernoulli
    whole, from 0 to 1,000      poisson and negative_binomial, also zero_inflated if there are zeros, or truncated if 1 is the least
    some negative               normal, t, skewed_t, gev, pearson3
    zeros and positive ones     zero_inflated lognormal, gamma, weibull, exponential, gpd, log_pearson3 and, below 1, beta
    positive                    those without zeros, pareto, and those for negative values

One that cannot be fitted is passed over, and one whose likelihood has no bound ranks last. method is "ml" or "lmoments".
censored, censored_below, weights and missing are as for fit.`,
	Example: "x = sample(weibull(shape = 0.7, scale = 3), 500, seed = 1)\nselect_margin(x).candidates",
	Run:     selectMargin,
}

func selectMargin(c *value.Call) (value.Value, error) {
	data, _ := dataOf(c, "data")
	_, _, isColumn := value.Sequence(c.Value("data"))
	s := fit.MarginSelection{Criterion: criterion(c), LMoments: c.Choice("method", "ml", "lmoments") == "lmoments", Rows: readRows(c, data)}
	if c.Has("margins") {
		s.Margins = value.Convert(c, "margins", asMargins)
	}
	names, _ := table.Numeric(variablesAmong(c, data, s.Rows))
	if len(names) == 0 {
		return nil, c.Errorf("data", "the data have no numeric column\ncolumns(data) lists them; text and dates are set aside")
	}
	fits := value.Record{Names: names}
	for _, name := range names {
		r, err := value.Detach(c.Context(), func() (*fit.Result, error) { return fit.SelectMargin(c.Context(), data, name, s) })
		place := "in the margin of " + syntax.QuoteName(name) + ", "
		if isColumn {
			place = ""
		}
		if err != nil {
			return nil, c.Wrap("data", fmt.Errorf("%s%w", place, err))
		}
		for _, note := range r.Notes {
			c.Notef("%s%s", place, note)
		}
		for _, warning := range r.Warnings {
			c.Warnf("%s%s", place, warning)
		}
		fits.Values = append(fits.Values, newFitValue("", r))
	}
	if isColumn {
		return fits.Values[0], nil
	}
	return fits, nil
}

func asMargins(v value.Value) (margins []margin.Margin, err error) {
	items, isList := value.Listed(v).(value.List)
	if !isList {
		items = value.List{v}
	}
	if len(items) == 0 {
		return nil, errors.New("must list at least one margin\nleave it out for the usual ones")
	}
	for _, item := range items {
		m, err := value.AsMargin(item)
		if name, isName := item.(value.String); isName {
			if m, err = margin.New(string(name)); err != nil {
				err = fmt.Errorf("must be margins or their names, but %w", err)
			}
		}
		if err != nil {
			return nil, err
		}
		margins = append(margins, m)
	}
	return margins, nil
}

// byLMoments is a joint model whose margins are to be fitted so.
func byLMoments(c *value.Call, m *value.Model) *value.Model {
	if m.Joint == nil {
		value.Raise(c.Errorf("method", "L-moments fit margins, and this model has none\nleave method out; \"itau\" is their like for a copula"))
	}
	if c.String("margins") == "joint" {
		value.Raise(c.Errorf("method", "margins = \"joint\" maximises one likelihood over all the parameters\nleave it out, or the method"))
	}
	margins := m.Joint.Margins()
	for j := range margins {
		margins[j] = fit.ByLMoments(margins[j])
	}
	marked, err := m.WithMargins(m.Name, margins)
	value.Raise(err)
	return marked
}
