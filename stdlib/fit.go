package stdlib

import (
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/fit"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/law/catalog"
)

const topicInference = "inference"

var fitFunctions = []*value.Function{{
	Signature: `fit(model, data, method = "mpl", margins = "ranks", rho = "pairwise", ` + rowArguments + `)`, Topic: topicInference,
	Help: `Estimates the free parameters of a model from the columns of data that have its variables' names. A bare family
goes over all the numeric columns. Given parameters stay fixed, and free(model) frees them. A nest always meets the
nesting condition. A gaussian or t with a free rho gets a correlation for each pair, or with rho = "common" one for all.
With factors = k, as in t(factors = 3), it gets the loadings of so many independent factors.

method "mpl" is maximum pseudo-likelihood: for a vine or a Kendall model part by part and then, unless it is large,
jointly. "sequential" leaves out the joint step. "itau" inverts Kendall's tau, and uses the likelihood only for what tau
cannot set, such as df. The data are ranked first; margins = "uniform" takes them as they are.

A margin is fitted to a column by maximum likelihood. So are the free margins of a joint model, and then its copula to
the ranks or, with margins = "fitted", to the probabilities that the fitted margins give (the method known as IFM).
margins = "joint" goes on to maximise one likelihood over the margins and the copula.
method = "lmoments" fits a margin, or those of a joint model, by matching L-moments, as hydrologists do with short records.

A tie, a censored value and a missing cell are intervals of probability. ties = "auto" takes intervals in a column whose
margin has counts or zeros, or where one value holds over 10% of the rows, and otherwise average ranks; "interval" and
"average" force one. censored = {loss: data.at_limit} flags the values that were cut off from above, and censored_below
those cut off from below; ranks then come from Kaplan and Meier's estimate. missing = "keep" keeps rows with missing cells.
weights has one for each row: whole numbers count rows, and any others are scaled to a mean of 1.

The result is a model or a margin with the fields loglik, aic, bic, parameters (name, estimate, se), covariance,
method, n and warnings. The standard errors are asymptotic, and allow for the ranking. The fields copula and margins of a joint fit
are fits too. gof tests a fit, and compare weighs several.`,
	Example: "u = sample(gumbel(theta = 2), 500, seed = 1)\nf = fit(gumbel, u)\nf.parameters",
	Run:     fitModel,
}, {
	Signature: "free(model, keep =)", Topic: topicInference,
	Help: `Frees the parameters of a model, so that fit estimates them again. Its structure, families, rotations and kinds
of margin stay. So fit(free(m), data) refits a selected or a saved model, to the same data or to new ones.

keep lists the names of parameters that stay as they are, such as "df". Those that no fit estimates always do: the size of
a binomial, the location of a gpd, the ends of a range or a layer, and the parts of a compound margin. A freed rho or corr is
fitted for each pair, unless fit has rho = "common". Freed loadings are those of as many independent factors.`,
	Example: "nest m = gumbel(theta = 1.5) { gumbel(theta = 3) { a, b }, c }\nfit(free(m), sample(m, 500, seed = 1))",
	Run:     freeModel,
}}

func fitModel(c *value.Call) (value.Value, error) {
	if _, refit := c.Value("model").(fitter); refit {
		c.Notef("a fit has no free parameters, so fit only scores it on these data; fit(free(f), data) estimates them again")
	}
	if _, _, column := value.Sequence(c.Value("data")); isMargin(c.Value("model"), column) {
		return fitMargin(c)
	}
	if rho, isNumber := c.Value("rho").(value.Number); isNumber {
		return nil, c.Errorf("rho", "rho of fit is \"pairwise\" or \"common\"\na value goes to the family, as in t(rho = %v)", rho)
	}
	data := c.Table("data")
	options := fitOptions(c, data)
	f, bare := c.Value("model").(value.Family)
	if bare {
		data = variablesAmong(c, data, options.Rows)
	}
	names, _ := table.Numeric(data)
	if bare {
		if len(names) < 2 {
			return nil, c.Errorf("data", "a copula needs at least two numeric columns, but the data have %d\ncolumns(data) lists them; text and dates are set aside", len(names))
		}
		if _, own := catalog.Family(f.Family).Width(); len(own) < len(names) && len(own) > 0 {
			names = own
		} else {
			warnOfCounters(c, data)
		}
	}
	m := c.Model("model", names...)
	if c.String("method") == "lmoments" {
		m = byLMoments(c, m)
	}
	return fitted(c, m.Name, func() (*fit.Result, error) { return fit.Fit(c.Context(), m.Whole(), data, options) })
}

func fitOptions(c *value.Call, data *table.Table) fit.Options {
	methods := map[string]fit.Method{"sequential": fit.Sequential, "itau": fit.InverseTau}
	margins := map[string]fit.Margins{"uniform": fit.Uniform, "fitted": fit.Fitted, "joint": fit.Joint}
	ties := map[string]fit.Ties{"average": fit.AverageTies, "interval": fit.IntervalTies}
	offered := []string{"mpl", "ml", "sequential", "itau"}
	if c.Function().Name() == "fit" {
		offered = append(offered, "lmoments")
	}
	return fit.Options{
		Method:    methods[c.Choice("method", offered...)],
		Margins:   margins[c.Choice("margins", "ranks", "uniform", "fitted", "joint")],
		Ties:      ties[c.Choice("ties", "auto", "average", "interval")],
		Rows:      readRows(c, data),
		CommonRho: c.Has("rho") && c.Choice("rho", "pairwise", "common") == "common",
	}
}

func fitMargin(c *value.Call) (value.Value, error) {
	m := value.Convert(c, "model", value.AsMargin)
	data, name, err := marginColumn(c)
	if err != nil {
		return nil, err
	}
	if c.Choice("method", "mpl", "ml", "lmoments") == "lmoments" {
		m = fit.ByLMoments(m)
	}
	for _, name := range []string{"margins", "rho", "ties"} {
		if c.Has(name) {
			return nil, c.Errorf(name, "%s is for fitting copulas\nleave it out", name)
		}
	}
	rows := readRows(c, data)
	v, err := fitted(c, "", func() (*fit.Result, error) {
		if values, _ := data.Column(name); rows == nil {
			return fit.Margin(c.Context(), m, values)
		}
		return fit.MarginOf(c.Context(), m, data, name, rows)
	})
	return v, c.Wrap("data", err)
}

// marginColumn reads the argument data, for a margin, as a table with one numeric column.
func marginColumn(c *value.Call) (data *table.Table, name string, err error) {
	if _, _, column := value.Sequence(c.Value("data")); column {
		data, err = table.New([]string{"data"}, [][]float64{c.Numbers("data")})
		return data, "data", err
	}
	data = c.Table("data")
	names, _ := table.Numeric(data)
	if len(names) != 1 {
		return nil, "", c.Errorf("data", "a margin is fitted to one column, not %d\npick one, as in data.loss", len(names))
	}
	return data, names[0], nil
}

// fitted runs a fit or a selection, and passes on its warnings.
func fitted(c *value.Call, name string, work func() (*fit.Result, error)) (value.Value, error) {
	result, err := value.Detach(c.Context(), work)
	if err != nil {
		return nil, err
	}
	for _, note := range result.Notes {
		c.Notef("%s", note)
	}
	warnAll(c, result.Warnings)
	return newFitValue(name, result), nil
}

func warnAll(c *value.Call, warnings []string) {
	for _, warning := range warnings {
		c.Warnf("%s", warning)
	}
}

func freeModel(c *value.Call) (value.Value, error) {
	if isMargin(c.Value("model"), false) {
		return nil, c.Errorf("model", "free takes a model or a family, not a margin alone\nthe name of a margin has all its parameters free, as in fit(gamma, x)")
	}
	var keep []string
	if c.Has("keep") {
		keep = c.Strings("keep")
	}
	m := c.Model("model")
	free, err := fit.Free(m.Whole(), keep...)
	if err != nil {
		return nil, err
	}
	if _, bare := c.Value("model").(value.Family); bare {
		return value.Family{Family: free.(*family.Model).Family()}, nil
	}
	return value.ModelOf(m.Name, free), nil
}
