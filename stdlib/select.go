package stdlib

import (
	"errors"
	"fmt"
	"math"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/fit"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

var selectFunctions = []*value.Function{{
	Signature: `select_family(data, families =, criterion = "aic", rotations = true, method = "mpl", margins = "ranks", rho = "pairwise", ` +
		rowArguments + `)`, Topic: topicInference,
	Help: `Fits each family to all the numeric columns, and gives the best fit by criterion, "aic" or "bic".
Its field candidates ranks them all, with the columns of compare.

families lists families or their names, with or without fixed parameters: by default independence, gaussian, t, clayton,
gumbel, frank and joe. Each is tried in the rotations that suit the sign of tau, unless rotations is false or it was given
one, as in gumbel(rotate = 0). A family whose likelihood has no bound on the data is passed over. The
nonparametric tll competes if it is listed, and pays for its effective number of parameters.
method, margins and rho are as for fit, and so are ties, censored, censored_below, weights and missing.`,
	Example: "u = sample(clayton(theta = 2, rotate = 90), 500, seed = 1)\nselect_family(u).candidates",
	Run: func(c *value.Call) (value.Value, error) {
		s, data := selection(c)
		return fitted(c, "", func() (*fit.Result, error) { return fit.SelectFamily(c.Context(), data, s) })
	},
}, {
	Signature: `select_vine(data, families =, criterion = "aic", type = "rvine", trees =, given =, rotations = true, ` +
		`method = "sequential", margins = "ranks", ` + rowArguments + `, response =)`, Topic: topicInference,
	Help: `Selects and fits a vine by Dißmann's algorithm. Each tree joins the pairs of greatest |tau|, and each edge gets
the best of families as in select_family.

type is "rvine" for any regular vine, "cvine" for stars or "dvine" for paths. trees truncates the vine: it is the number
to select, after which all are independent. given lists variables that the sampling order must be able to start with, so
that sampling given them is exact. method = "mpl" adds a joint step as in fit.

response names a column to predict. The vine is then a D-vine from it through the columns that help, which are added one at
a time for as long as the criterion of the response's own edges improves, and at most trees of them. predict takes the result.

` + rowsHelp,
	Example: "copula m = gumbel(tau = 0.5) { a, b, c, d }\nselect_vine(sample(m, 500, seed = 1), criterion = \"bic\", trees = 2)",
	Run:     selectVine,
}, {
	Signature: `select_nest(data, families =, criterion = "bic", clusters =, rotations = true, method = "mpl", margins = "ranks", ` +
		rowArguments + `)`, Topic: topicInference,
	Help: `Selects and fits a nested Archimedean copula. The tree comes from clustering by Kendall's tau, with the levels
merged that the data do not tell apart. "bic" is the default here because "aic" keeps more that are only chance.

Each of families, by default clayton, gumbel, frank and joe, is fitted to the whole tree, and also as a survival nest
(rotate = 180) unless rotations is false. The field candidates ranks them. clusters, a list of lists of names, fixes the
groups under the root and leaves only the family to choose.

` + rowsHelp,
	Example: "nest m = gumbel(tau = 0.2) { gumbel(tau = 0.6) { a, b, c }, d }\nselect_nest(sample(m, 500, seed = 1))",
	Run: func(c *value.Call) (value.Value, error) {
		s, data := clusterSelection(c)
		return fitted(c, "", func() (*fit.Result, error) { return fit.SelectNest(c.Context(), data, s) })
	},
}, {
	Signature: `select_kendall(data, families =, criterion = "bic", clusters =, rotations = true, method = "mpl", margins = "ranks", ` +
		`rho = "pairwise", ` + rowArguments + `)`, Topic: topicInference,
	Help: `Selects and fits a hierarchical Kendall copula. It weighs the tree of select_nest against its cuts into two levels,
and chooses each family from the bottom up as in select_family.

A cluster of more than two members is Archimedean and is not rotated, since its Kendall function would otherwise be
simulated. The result warns if rotate = 180 would fit such a cluster better by more than 10 in the criterion. Then declare
the model with that rotation and fit it, or select on the negated data, or use select_nest, which tries survival nests.

clusters, a list of lists of names, fixes the clusters and leaves only the families to choose. method, margins and
rho are as for fit.

` + rowsHelp,
	Example: "kendall m = gaussian(tau = 0.3) { clayton(tau = 0.7) { a, b }, joe(tau = 0.7) { c, d } }\nselect_kendall(sample(m, 500, seed = 1))",
	Run: func(c *value.Call) (value.Value, error) {
		s, data := clusterSelection(c)
		return fitted(c, "", func() (*fit.Result, error) { return fit.SelectKendall(c.Context(), data, s) })
	},
}}

func selectVine(c *value.Call) (value.Value, error) {
	types := map[string]fit.VineType{"cvine": fit.CVine, "dvine": fit.DVine}
	common, data := selection(c)
	s := fit.VineSelection{Selection: common, Type: types[c.Choice("type", "rvine", "cvine", "dvine")], Progress: progress(c, "selecting edges")}
	if c.Has("trees") {
		s.Trees = c.Int("trees", 1, math.MaxInt32)
	}
	if c.Has("response") {
		if s.Response = c.String("response"); s.Response == "" {
			return nil, c.Errorf("response", "response is empty\ngive the name of the column to predict")
		}
	}
	if c.Has("given") {
		s.Given = c.Strings("given")
	}
	return fitted(c, "", func() (*fit.Result, error) { return fit.SelectVine(c.Context(), data, s) })
}

// progress falls silent at an interrupt, after which the call is over.
func progress(c *value.Call, label string) func(done, total int) {
	ctx := c.Context()
	return func(done, total int) {
		if ctx.Err() == nil {
			c.Progress(label, int64(done), int64(total))
		}
	}
}

func criterion(c *value.Call) fit.Criterion {
	if c.Choice("criterion", "aic", "bic") == "bic" {
		return fit.BIC
	}
	return fit.AIC
}

// selection also gives the table of the variables.
func selection(c *value.Call) (fit.Selection, *table.Table) {
	s := fit.Selection{Criterion: criterion(c), Unrotated: !c.Bool("rotations")}
	if c.Has("families") {
		s.Families = value.Convert(c, "families", asFamilies)
	}
	data := c.Table("data")
	s.Options = fitOptions(c, data)
	data = variablesAmong(c, data, s.Rows)
	warnOfCounters(c, data)
	return s, data
}

func clusterSelection(c *value.Call) (s fit.ClusterSelection, data *table.Table) {
	if s.Selection, data = selection(c); c.Has("clusters") {
		s.Clusters = value.Convert(c, "clusters", asClusters)
	}
	return s, data
}

func asFamilies(v value.Value) (families []family.Family, err error) {
	items, isList := value.Listed(v).(value.List)
	if !isList {
		items = value.List{v}
	}
	if len(items) == 0 {
		return nil, errors.New("must list at least one family\nleave it out for the usual ones")
	}
	for _, item := range items {
		var f family.Family
		if isMargin(item, false) {
			return nil, fmt.Errorf("must be copula families, but %v is a margin\nto choose a margin, write select_margin(x, [gev, gamma])", item)
		} else if name, isName := item.(value.String); isName {
			f, err = family.New(string(name))
		} else if f, err = value.AsFamily(item); err != nil {
			err = fmt.Errorf("one is %s", value.Describe(item))
		}
		if err != nil {
			return nil, fmt.Errorf("must be families or their names, but %w", err)
		}
		families = append(families, f)
	}
	return families, nil
}

// asClusters takes a list of lists of names, or a record of them.
func asClusters(v value.Value) (clusters [][]string, err error) {
	items, isList := v.(value.List)
	if record, isRecord := v.(value.Record); isRecord {
		items = record.Values
	} else if !isList {
		items = value.List{v}
	}
	for _, item := range items {
		names, err := value.AsStrings(item)
		if _, isList := value.Listed(item).(value.List); err != nil || !isList {
			return nil, fmt.Errorf("must be lists of names, but one is %s\nwrite clusters = [[\"a\", \"b\"], [\"c\", \"d\"]]", value.Describe(item))
		}
		clusters = append(clusters, names)
	}
	return clusters, nil
}
