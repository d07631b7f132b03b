package stdlib

import (
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/fit"
	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/catalog"
	"github.com/sklar-lang/sklar/internal/series/garch"
)

var forecastFunctions = []*value.Function{{
	Signature: "forecast(fits, model =, days = 1, n =, seed =, daily = false)", Topic: topicForecasting,
	Help: `Joins the fits of garch to a copula of their errors. fits is the result for a table, or a record or list of those for
columns. model is a family, a model or a fit; any free parameters are fitted to the ranks of the residuals. A single
series needs no model.

The result is the joint model of the next day's returns, for risk, sample, cdf or write; a single series gives a margin.

With n, or with more than one day, it is a sample of n paths, by default 100,000. Each row has the SUM of each series' returns
over the days, along which the variances follow the simulated returns. daily = true gives the sums up to each day, in
columns such as a_1, a_2. Log returns add up, so exp(paths) is then the growth of each price.

Large sums are losses for risk, so a holding has a negative weight.`,
	Example: exampleReturns + `g = garch(returns, errors = t)
risk(forecast(g, gaussian), 1e4, levels = 0.99, weights = -0.5, seed = 1)
risk(forecast(g, gaussian, days = 10, n = 1e4, seed = 1), levels = 0.99, weights = -0.5)`,
	Run: forecast,
}}

func forecast(c *value.Call) (value.Value, error) {
	const mostDays = 100_000
	series, days := value.Convert(c, "fits", asGarchFits), c.Int("days", 1, mostDays)
	m, fits, err := joinFits(c, series)
	switch {
	case err != nil:
		return nil, err
	case days > 1 || c.Has("n") || c.Bool("daily"):
		return forecastPaths(c, m, fits, days)
	case c.Has("seed"):
		return nil, c.Errorf("seed", "the next day's model is not random\ngive the seed to risk or sample, or give n here for a sample")
	case len(fits) == 1:
		law, err := fits[0].NextDay()
		return value.Margin{Margin: law}, err
	}
	joint, err := garch.NextDay(m, fits)
	if err != nil {
		return nil, err
	}
	return value.ModelOf("", joint), nil
}

// asGarchFits gives each fit the name that it has in a record, or else that of its column.
func asGarchFits(v value.Value) (series []garchFit, err error) {
	var items value.List
	switch v := v.(type) {
	case *garchFits:
		for j := range v.fits {
			items = append(items, v.one(j))
		}
	case value.Record:
		items = v.Values
	case value.List:
		items = v
	}
	if len(items) == 0 {
		items = value.List{v}
	}
	for j, item := range items {
		f, ok := item.(garchFit)
		if !ok {
			return nil, fmt.Errorf("%w\nwrite, for example, forecast(garch(returns), t)", value.Mismatch("the result of garch", item))
		}
		if record, named := v.(value.Record); named {
			f.name = record.Names[j]
		}
		if slices.ContainsFunc(series, func(other garchFit) bool { return other.name == f.name }) {
			return nil, fmt.Errorf("has two series named %q\nname them in a record, as in {a: garch(x), b: garch(y)}", f.name)
		}
		series = append(series, f)
	}
	return series, nil
}

// joinFits gives a copula without free parameters, and the fits in the order of its variables.
func joinFits(c *value.Call, series []garchFit) (copula.Model, []*garch.Fit, error) {
	names := make([]string, len(series))
	for j, f := range series {
		names[j] = f.name
	}
	m, err := copulaOfSeries(c, names)
	if err != nil {
		return nil, nil, err
	}
	if m == nil { // a copula has two variables, of which the paths then use the first
		m, err := family.Must(family.New("independence")).Over(names[0], names[0]+"_")
		return m, []*garch.Fit{series[0].Fit}, err
	}
	var chosen []garchFit
	var fits []*garch.Fit
	for _, name := range m.Variables() {
		f := series[slices.Index(names, name)]
		if chosen, fits = append(chosen, f), append(fits, f.Fit); lastDate(f) != lastDate(chosen[0]) && f.timeline != nil && chosen[0].timeline != nil {
			c.Warnf("%q ends on %s and %q on %s, so their next days differ; merge the prices first", chosen[0].name, lastDate(chosen[0]), name, lastDate(f))
		}
	}
	if _, err := value.Detach(c.Context(), func() (block.Law, error) { return block.LawOf(m) }); err != nil {
		m, err = fitToResiduals(c, m, chosen)
		return m, fits, c.Wrap("model", err)
	}
	return m, fits, nil
}

// isoDates is nil for a series without dates.
func isoDates(line *table.Timeline) []string {
	if line == nil {
		return nil
	}
	if cells, err := line.Dates.AsDates().ISO(); err == nil {
		return cells
	}
	return line.Dates.Text
}

func lastDate(f garchFit) string {
	if f.timeline == nil {
		return ""
	}
	return isoDates(f.timeline.Take([]int{len(f.Sigma) - 1}))[0]
}

// copulaOfSeries reads the argument model, whose variables are among the names. It gives nil for a single series.
func copulaOfSeries(c *value.Call, names []string) (copula.Model, error) {
	switch {
	case len(names) == 1 && c.Has("model"):
		return nil, c.Errorf("model", "a single series has no copula\nleave out the model, and name the arguments after it")
	case len(names) == 1:
		return nil, nil
	case !c.Has("model"):
		return nil, fmt.Errorf("%d series need a copula to join them\ngive a family, a model or a fit as the second argument, such as t", len(names))
	}
	variables := names
	if f, bare := c.Value("model").(value.Family); bare {
		if _, own := catalog.Family(f.Family).Width(); len(own) > 0 && len(own) < len(names) {
			variables = own
		}
	}
	m := c.Model("model", variables...)
	if m.Joint != nil {
		return nil, c.Errorf("model", "the model has margins, but here they come from garch\ngive its field copula")
	}
	for _, name := range m.Copula.Variables() {
		if !slices.Contains(names, name) {
			return nil, c.Errorf("model", "the model has the variable %q, but no series has that name\n%s", name, suggest.Hint(name, names))
		}
	}
	if left := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(m.Copula.Variables(), name) }); len(left) > 0 {
		c.Notef("%s leaves out what the model has no variable for: %s", c.Function().Name(), suggest.List(left))
	}
	return m.Copula, nil
}

func fitToResiduals(c *value.Call, m copula.Model, series []garchFit) (copula.Model, error) {
	columns, first := make([][]float64, len(series)), series[0]
	for j, f := range series {
		columns[j] = f.Residuals
		dated := f.timeline != nil && first.timeline != nil
		if len(f.Residuals) != len(first.Residuals) || dated && !slices.Equal(isoDates(f.timeline), isoDates(first.timeline)) {
			return nil, fmt.Errorf("%q and %q are not of the same days, so no copula can be fitted to their residuals\n"+
				"merge the prices first, or give a copula that has all its parameters", first.name, f.name)
		}
	}
	residuals, err := table.New(m.Variables(), columns)
	if err != nil {
		return nil, err
	}
	result, err := value.Detach(c.Context(), func() (*fit.Result, error) { return fit.Fit(c.Context(), m, residuals, fit.Options{}) })
	if err != nil {
		return nil, err
	}
	warnAll(c, result.Warnings)
	return result.Model, nil
}

func forecastPaths(c *value.Call, m copula.Model, fits []*garch.Fit, days int) (value.Value, error) {
	const mostColumns = 10_000
	n, daily := 100_000, c.Bool("daily")
	if c.Has("n") {
		n = c.Int("n", 0, min(math.MaxInt, value.MaxWhole/2)/days)
	}
	if daily && days*len(fits) > mostColumns {
		return nil, c.Errorf("daily", "the paths would have %d columns, more than the limit of %d\nask for fewer days, or leave out daily", days*len(fits), mostColumns)
	}
	seed := c.Seed()
	paths, err := value.Detach(c.Context(), func() (*garch.Paths, error) {
		return garch.NewPaths(c.Context(), m, fits, int64(n), days, daily, copula.Options{Seed: seed})
	})
	if err != nil {
		return nil, err
	}
	approximation := paths.Errors.Approximation()
	noteApproximation(c, "the sample", approximation)
	_, shards := c.Shard()
	return &value.Sample{Source: paths, Method: paths.Errors.Method(), Exact: approximation == "", Seed: seed, Split: shards > 0}, nil
}
