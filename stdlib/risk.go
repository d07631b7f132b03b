package stdlib

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/stream/importance"
	"github.com/sklar-lang/sklar/internal/stream/risk"
)

var riskFunctions = []*value.Function{{
	Signature: "risk(model, n =, levels = [0.95, 0.99, 0.995], weights =, groups =, quasi = false, given =, seed =, method =, importance = false)", Topic: "risk",
	Help: `Measures the loss that is a weighted sum of a joint model's variables, from n simulated rows. In place of the
model and n it takes a table, a sample, a column, or a row-wise formula of a sample.
weights is a list in the variables' order, or a record in which
those left out count 0; by default all are 1. Large sums are losses, so returns take negative weights.

The result has the fields mean, sd, var (value at risk) and es (expected shortfall), and the Monte Carlo standard errors
mean_se, var_se and es_se. They are numbers for one level, and columns for a list of levels, as in the field table.
var_low and var_high are a 95% interval for var that holds for any loss, also a discrete one, where var_se is widened to span it.
risk warns where the rows' own tail is too heavy, or too few of them carry a figure, for its standard error to hold.
contributions is a table of each weighted variable's mean, and its mean over the tail, which add up to mean and es.

groups gives the contributions of groups instead, each with its own standard error. It is a record of lists of variables,
as in {banks: ["a", "b"]}, where those left out stand alone, or a list with a label for each variable.

A margin rises with its copula's u. So with bernoulli(pd) a default is a HIGH u, and defaults cluster
under upper tail dependence, as in gumbel or clayton(rotate = 180). A textbook model with defaults at u < pd is the same
as this one with its copula turned by rotate = 180, which changes nothing for gaussian and t.

importance = true draws weighted rows, most of them beyond the levels, as exceedance does. Far levels then need far
fewer rows, and the field ess has the effective number of rows beyond each.

A notebook or a report shows the result with the distribution of the loss, its exceedance curve and the contributions, and
plot gives those as a figure.

Memory is bounded whatever n is, and the quantiles of the rows are exact. quasi, given, seed and method are as for sample.`,
	Example: "joint j = gumbel(tau = 0.5) { x, y ~ lognormal(mu = 0, sigma = 1) }\nrisk(j, 100_000, levels = 0.995, seed = 1)",
	Run:     measureRisk,
}}

// A riskJob is the rows to measure, and how.
type riskJob struct {
	*stream
	options risk.Options
	// sample is nil for a table.
	sample *value.Sample
	// groups names the groups of options, and is nil without them.
	groups []string
	// inherited has the warnings that the samples gave when they were drawn.
	inherited []string
}

func measureRisk(c *value.Call) (value.Value, error) {
	job, err := readRiskJob(c)
	if err != nil {
		return nil, err
	}
	job.options.Levels = c.Numbers("levels")
	result, err := job.measure()
	if err != nil {
		return nil, err
	}
	return newRiskValue(c, job, result)
}

// measure turns to plain rows where importance sampling has no scheme.
func (job *riskJob) measure() (*risk.Result, error) {
	result, err := job.risk(job.options)
	if none := new(importance.NoSchemeError); errors.As(err, &none) {
		job.usePlainRows(none.Reason)
		return job.risk(job.options)
	}
	return result, err
}

func (job *riskJob) usePlainRows(reason string) {
	job.call.Notef("these are plain rows, without importance sampling: %s", reason)
	job.options.Importance = false
}

// readImportance takes a job whose rows were drawn for it.
func (job *riskJob) readImportance(c *value.Call) {
	job.options.Importance, job.options.Seed = c.Bool("importance"), job.sample.Seed
	if job.options.Importance && (c.Has("given") || c.Has("method") || c.Bool("quasi")) {
		job.usePlainRows("it draws rows in its own way, and so does not go with given, quasi or method")
	}
}

// usualLevel has an argument for the examples in errors.
var usualLevel = map[string]string{"risk": "levels = 0.99", "exceedance": "above = 100"}

// readRiskJob reads all but the levels.
func readRiskJob(c *value.Call) (job riskJob, err error) {
	v, function, drawn := c.Unforced("model"), c.Function().Name(), false
	if !streams(v) {
		v = c.Value("model")
	}
	if _, _, losses := value.Sequence(v); losses {
		t, _ := dataOf(c, "model")
		v = value.Table{Table: t}
	}
	switch v.(type) {
	case value.Table, *value.Sample, *value.Formula:
		for _, name := range []string{"n", "quasi", "given", "seed", "method", "importance"} {
			if c.Has(name) && (name != "importance" || c.Bool(name)) {
				return job, c.Errorf(name, "%s is for drawing from a model, but the rows are there already\nleave it out, and name the others: %s(x, %s)",
					name, function, usualLevel[function])
			}
		}
	case tree:
		if v, err = sample(c); err != nil {
			return job, err
		}
		if c.Bool("importance") {
			c.Notef("these are plain rows, without importance sampling: an aggregation tree is sampled by reordering")
		}
	case value.Modeler, value.Family:
		if v, err = sample(c); err != nil {
			return job, err
		}
		if drawn = true; asJoint(c.Unforced("model")) == nil {
			c.Notef("the model has no margins, so %s sums variables between 0 and 1; a joint declaration gives it margins", function)
		}
	default:
		return job, c.Errorf("model", "%s takes a joint model, a table, a sample or a column, not %s\nwrite, for example, %[1]s(model, 1e6, %[3]s)",
			function, value.Describe(v), usualLevel[function])
	}
	if job.stream, err = riskRows(c, v); err != nil {
		return job, c.Wrap("model", err)
	}
	if job.readSamples(v); drawn {
		job.readImportance(c)
	}
	job.options.Distribution = true
	if job.options.Weights, err = readWeights(c, job.rows.Names()); err != nil || !c.Has("groups") {
		return job, c.Wrap("weights", err)
	}
	labels, err := groupLabels(c.Value("groups"), job.rows.Names())
	places := map[string]int{}
	for _, label := range labels {
		if _, seen := places[label]; !seen {
			places[label], job.groups = len(job.groups), append(job.groups, label)
		}
		job.options.Groups = append(job.options.Groups, places[label])
	}
	return job, c.Wrap("groups", err)
}

// readSamples notes how the rows behind v depend on each other. A formula may drop or mix quasi-random rows, so its errors
// are those of independent ones, which are larger.
func (job *riskJob) readSamples(v value.Value) {
	job.sample, _ = v.(*value.Sample)
	share := 1.0
	for _, sample := range samplesOf(v) {
		s, ok := sample.Source.(*copula.Sample)
		if !ok || s.Len() == 0 {
			continue
		}
		if share = min(share, s.EffectiveRows()/float64(s.Len())); s.Warning() != "" {
			job.inherited = append(job.inherited, s.Warning())
		}
		if job.sample != nil {
			job.options.Replicates = s.Replicates()
		}
	}
	if share < 1 {
		job.options.EffectiveRows = share * float64(job.rows.Len())
	}
}

// riskRows leaves out the columns of a table that a record of weights does not name.
func riskRows(c *value.Call, v value.Value) (_ *stream, err error) {
	var wanted []string
	if weights, ok := c.Value("weights").(value.Record); ok && !c.Has("groups") { // which may speak of the other columns too
		wanted = weights.Names
	}
	if t, ok := v.(value.Table); ok {
		names, columns, err := table.Complete(t.Table, wanted)
		if err == nil {
			t.Table, err = table.New(names, columns)
		}
		if err != nil {
			return nil, err
		}
		return held(c, t.Table), nil
	}
	if _, shards := c.Shard(); shards > 1 {
		c.Notef("--shard divides only write, so each shard's risk reads the whole sample; sklar-beam divides that too")
	}
	if f, lazy := v.(*value.Formula); lazy && f.IsTable() && len(wanted) > 0 {
		if v, err = value.Index(c.Context(), f, value.List{value.Strings(wanted)}); err != nil {
			return nil, err
		}
		value.Indexed(c, v, f, value.Strings(wanted))
	}
	return streamOf(c, v)
}

// groupLabels gives the group of each variable.
func groupLabels(groups value.Value, names []string) ([]string, error) {
	const remedy = `write a record such as {banks: ["a", "b"]}, or a list with a label for each variable`
	labels := make([]string, len(names))
	if n, item, isList := value.Sequence(groups); isList {
		if n != len(names) {
			return nil, fmt.Errorf("groups has %s for %s\n%s", table.Count(n, "item"), table.Count(len(names), "variable"), remedy)
		}
		for j := range labels {
			if kind := item(j).Kind(); kind != "string" && kind != "number" {
				return nil, fmt.Errorf("a label is a string or a number, not %s\n%s", value.Describe(item(j)), remedy)
			}
			labels[j] = item(j).String()
		}
		return labels, nil
	}
	record, ok := groups.(value.Record)
	if !ok {
		return nil, fmt.Errorf("groups cannot be %s\n%s", value.Describe(groups), remedy)
	}
	places, isGroup := placesOf(names), placesOf(record.Names)
	for g, label := range record.Names {
		members, err := value.AsStrings(record.Values[g])
		if err != nil {
			return nil, fmt.Errorf("the group %q %w", label, err)
		}
		for _, name := range members {
			j, known := places[name]
			if !known {
				return nil, fmt.Errorf("the group %q has %q, which is no variable\n%s", label, name, suggest.Hint(name, names))
			} else if labels[j] != "" {
				return nil, fmt.Errorf("groups has %q twice\ngive each variable one group, so that the contributions add up", name)
			}
			labels[j] = label
		}
	}
	for j, name := range names {
		if _, clash := isGroup[name]; clash && labels[j] == "" {
			return nil, fmt.Errorf("%q names both a group and a variable outside the groups\nrename the group", name)
		}
		labels[j] = cmp.Or(labels[j], name)
	}
	return labels, nil
}

// placesOf numbers names, of which a book may have too many to search.
func placesOf(names []string) map[string]int {
	places := make(map[string]int, len(names))
	for j, name := range names {
		places[name] = j
	}
	return places
}

func readWeights(c *value.Call, names []string) ([]float64, error) {
	if !c.Has("weights") {
		return slices.Repeat([]float64{1}, len(names)), nil
	}
	numbers := c.Numbers("weights")
	switch v := c.Value("weights").(type) {
	case value.Number:
		return slices.Repeat(numbers, len(names)), nil
	case value.Record:
		weights, places := make([]float64, len(names)), placesOf(names)
		for i, name := range v.Names {
			j, known := places[name]
			if !known {
				return nil, fmt.Errorf("weights has %q, which is no variable\n%s", name, suggest.Hint(name, names))
			}
			weights[j] = numbers[i]
		}
		return weights, nil
	}
	if len(numbers) != len(names) {
		return nil, fmt.Errorf("there are %s for %s\ngive one for each of %s, or a record by name",
			table.Count(len(numbers), "weight"), table.Count(len(names), "variable"), suggest.List(names))
	}
	return numbers, nil
}
