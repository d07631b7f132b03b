package value

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/law/univariate"
)

// counterparts gives, for names of the library, what R, Python or plain English call the same thing.
var counterparts = map[string]string{
	"bars": "bar barplot barh tornado", "cdf": "pCopula", "columns": "colnames ncol", "concat": "append rbind vstack bind_rows", "display": "plots charts graphs",
	"drop_missing": "dropna", "eigenvalues": "eigen eig", "false": "F", "fit": "fitCopula estimate", "histogram": "hist",
	"identity": "diag eye", "inverse": "inv", "is_nan": "isna isnan", "len": "length", "log": "ln", "pdf": "dCopula density",
	"minimize": "optim optimize optimise minimise nlm nlminb fmin", "solve": "uniroot brentq fsolve root_scalar",
	"nearest_correlation": "nearPD near_pd corr_nearest",
	"return_period":       "recurrence_interval", "design_event": "return_level design_storm design_flood",
	"pearson": "corrcoef", "quantile": "percentile ppf", "quantile_plot": "qqplot qq_plot qqnorm", "ranks": "pobs rank pseudo_obs",
	"read": "read_csv load readRDS", "repeat": "rep", "row_mean": "rowMeans", "row_sum": "rowSums", "rows": "nrow",
	"sample": "rCopula simulate rvs", "sd": "std", "seq": "linspace arange", "format": "sprintf",
	"survival": "sf", "table": "cbind DataFrame", "true": "T", "write": "save saveRDS write_csv to_csv ggsave savefig",
}

const flattening = "a list of lists is flattened by: [x for group in groups for x in group]"

// idioms gives the same for what takes more than a name to say.
var idioms = map[string]string{
	"a list is written in square brackets: [1, 2, 3]": "c list",
	"a missing number is nan":                         "NA None NULL",
	"the constant is exp(1)":                          "e",
	"a range is 1..n, or seq(from, to, by =)":         "range",
	"see pearson, spearman and tau":                   "cor corr correlation",
	"spearman(inputs, output) ranks the inputs; see the example in the help on pearson": "sensitivity prcc",
	"the copula is t":                                           "student",
	"did you mean str or join?":                                 "paste paste0",
	"Ctrl-D leaves the prompt":                                  "quit exit",
	"a seed is set by: seed 42":                                 "set",
	"the variance is sd(x)^2, and risk gives the value at risk": "var",
	`sort(x) sorts a list, and sort(table, by = "name") the rows of a table`: "order argsort sorted arrange",
	"write cdf(normal(0, 1), x)":                         "pnorm",
	"write quantile(normal(0, 1), p)":                    "qnorm",
	"write pdf(normal(0, 1), x)":                         "dnorm",
	"write sample(normal(0, 1), n)":                      "rnorm",
	"write sample(uniform(0, 1), n)":                     "runif",
	"sum, mean and their kin take by = for groups":       "groupby group_by tapply",
	"a list is made from another as: [f(x) for x in xs]": "apply sapply lapply map",
	flattening:                          "unlist flatten",
	"rows are picked as: u[u.a < 0.05]": "filter subset",
	"sample and risk take given = {name: value or [low, high]} for a conditional law": "stress conditional",
}

// argumentCounterparts gives, for names of parameters, what other software calls them. Margins have their own.
var argumentCounterparts = map[string]string{
	"bins": "breaks", "density": "freq probability", "descending": "decreasing reverse", "length": "length_out num",
	"levels": "level p probs q z alpha", "rotate": "rotation", "seed": "random_state", "sep": "separator delimiter", "title": "main",
	"trees": "truncation trunc_lvl", "variables": "names", "xlabel": "xlab", "ylabel": "ylab",
}

// ours finds the key of habits that lists foreign, and is one of among.
func ours(habits map[string]string, foreign string, among []string) string {
	for _, name := range among {
		if slices.Contains(strings.Fields(habits[name]), foreign) {
			return name
		}
	}
	return ""
}

// nameHabit gives the remedy for a name that other software has, or else "".
func nameHabit(name string, known []string) string {
	if own := ours(counterparts, name, known); own != "" {
		return fmt.Sprintf("did you mean %s?", own)
	}
	for remedy, names := range idioms {
		if slices.Contains(strings.Fields(names), name) {
			return remedy
		}
	}
	return ""
}

// GumbelMargin is the remedy for taking the family gumbel for the law of maxima that has the same name.
const GumbelMargin = "gumbel is a copula family; the Gumbel margin is gev(location, scale, shape = 0)"

// argumentHabit gives the remedy for an argument that another function or other software has, or else "".
func argumentHabit(function, argument string, parameters []string) string {
	oneOf := func(names ...string) bool { return slices.Contains(names, argument) }
	switch {
	case function == "normal" && oneOf("rho", "corr", "tau", "spearman"):
		return "normal is a margin; the copula is gaussian"
	case function == "gumbel" && oneOf("location", "loc", "mu", "scale", "sigma"):
		return GumbelMargin
	case function == "repeat" && argument == "each":
		return "each item is repeated by: [x for x in xs for i in 1..3]"
	case argument == "nu" && slices.Contains(parameters, "df"):
		return "the degrees of freedom are df"
	case oneOf("dim", "d") && slices.Contains(parameters, "rotate"):
		return "a family gets its dimension from its variables: copula m = " + function + "(…) { x1..x10 }"
	}
	return univariate.Respelling(function, argument)
}

// meantArgument finds the parameter that an unknown argument stands for, by habit or by a slip of the keyboard.
func meantArgument(argument string, parameters []string) (parameter string, found bool) {
	if own := ours(argumentCounterparts, argument, parameters); own != "" {
		return own, true
	}
	return suggest.Nearest(argument, parameters)
}

// guess is the remedy for a name that is not among the known ones, or "" if nothing suggests itself.
func guess(name string, known []string) string {
	known = append(known, "true", "false")
	if statement := Keywords[name]; statement != nil {
		return "the statement is written as: " + statement.Signature
	}
	if remedy := nameHabit(name, known); remedy != "" {
		return remedy
	}
	if near, ok := suggest.Nearest(name, known); ok {
		return fmt.Sprintf("did you mean %s?", near)
	}
	return ""
}

// UnknownName is the error for a name that is none of the known ones.
func UnknownName(name *syntax.Name, known []string) *syntax.Error {
	return undefined(name, cmp.Or(guess(name.Name, known),
		"give it a value before this line, or put it in quotes if it is the name of a column or a variable"))
}

// UnknownFunction is UnknownName for a name that is called.
func (l *Library) UnknownFunction(name *syntax.Name, known []string) *syntax.Error {
	if remedy := guess(name.Name, known); remedy != "" {
		return undefined(name, remedy)
	}
	if mentions := l.mentioning(name.Name); mentions != nil {
		return undefined(name, "it comes up in the help on "+suggest.List(mentions))
	}
	return undefined(name, "help() lists the functions, and function f(x) = … defines a new one")
}

func undefined(name *syntax.Name, remedy string) *syntax.Error {
	return name.Errorf("%s is not defined\n%s", clip(name.Name, 60), remedy)
}
