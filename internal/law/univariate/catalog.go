package univariate

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/law/block"
)

// Info describes a kind of margin.
type Info struct {
	Name, Summary string
	// Parameters are the names under which a margin shows its numbers. Arguments adds the other ways to give them.
	Parameters, Arguments []string
}

// Catalog lists the margins that New makes.
func Catalog() (infos []Info) {
	for _, k := range kinds {
		infos = append(infos, k.info())
	}
	return infos
}

type kind struct {
	name, summary string
	parameters    []parameter
	law           func(values []float64) block.Margin
	// start guesses the parameters from data. Those of fixed that are not NaN are known.
	start func(data *described, fixed []float64) []float64
	// ordered says that the parameters rise, from a min to a max.
	ordered bool
	// collapses says that its tail can be so heavy that the rest of the data keep a density as it gathers on one value.
	collapses bool
	// program defines what the name of a margin made by FromQuantile uses.
	program string
}

type parameter struct {
	name   string
	domain *domain
	// aliases are other names that it takes, and inverses names for its reciprocal.
	aliases, inverses []string
	// elsewhere are its names in R, SciPy and books. They are answered by a hint.
	elsewhere []string
	// zeroByDefault fixes it at 0 if it is left out.
	zeroByDefault bool
	// standard, if set, is its value while it is free: a fit estimates it, and all else need not wait for one.
	standard *float64
	// edge marks an end of the support whose estimate is the least or greatest observation.
	edge bool
	// location marks the parameter that shifts the law.
	location bool
}

func (p parameter) spellings() []string {
	return slices.Concat([]string{p.name}, p.aliases, p.inverses)
}

func (k *kind) info() Info {
	info := Info{Name: k.name, Summary: k.summary}
	var others []string
	for _, p := range k.parameters {
		info.Parameters, others = append(info.Parameters, p.name), append(others, p.spellings()[1:]...)
	}
	info.Arguments = slices.Concat(info.Parameters, others)
	return info
}

// Respelling is the remedy for an argument that other software has for the named margin, and "" for any other.
func Respelling(name, argument string) string {
	k := cmp.Or(kindNamed(name), new(kind))
	for _, p := range k.parameters {
		if slices.Contains(p.elsewhere, argument) {
			return fmt.Sprintf("the %s margin calls it %s", k.name, p.name)
		}
	}
	return ""
}

// kindNamed is nil for a name that is not in the Catalog.
func kindNamed(name string) *kind {
	if i := slices.IndexFunc(kinds, func(k *kind) bool { return k.name == name }); i >= 0 {
		return kinds[i]
	}
	return nil
}

// valid checks the parameters that are not free.
func (k *kind) valid(values []float64) bool {
	for i, p := range k.parameters {
		if !math.IsNaN(values[i]) && !p.domain.contains(values[i]) ||
			k.ordered && slices.ContainsFunc(values[:i], func(before float64) bool { return before > values[i] }) {
			return false
		}
	}
	return !k.ordered || values[0] != values[len(values)-1] && !math.IsInf(values[len(values)-1]-values[0], 0)
}

// A domain is the numbers above low, up to and with high.
type domain struct {
	low, high float64
	whole     bool
	words     string
}

func (d *domain) contains(x float64) bool {
	return x > d.low && x <= d.high && (!d.whole || x == math.Floor(x))
}

var (
	infinity = math.Inf(1)

	anyReal     = &domain{low: -infinity, high: math.MaxFloat64, words: "a finite number"}
	tailShape   = &domain{low: -100, high: 100, words: "between -100 and 100"}
	positive    = &domain{high: math.MaxFloat64, words: "a finite number above 0"}
	bellShape   = &domain{low: 1e-6, high: 1e7, words: "between 1e-6 and 1e7 (beyond which a normal margin serves)"}
	finiteSD    = &domain{low: 2, high: 1e7, words: "above 2, so that there is an sd, and at most 1e7"}
	stretch     = &domain{low: 0.01, high: 100, words: "between 0.01 and 100, where 1 is symmetric"}
	meanCount   = &domain{high: 1e9, words: "above 0 and at most 1e9 (beyond which a normal margin serves)"}
	trialCount  = &domain{high: 1e9, whole: true, words: "a whole number from 1 to 1e9"}
	probability = &domain{high: 1 - 0x1p-53, words: "strictly between 0 and 1"}
	// anyProbability is for a loan, which may be safe or lost already. A fit stays within probability.
	anyProbability = &domain{low: -math.SmallestNonzeroFloat64, high: 1, words: "from 0 to 1"}

	successRate = &domain{low: 1e-9, high: 1 - 0x1p-53, words: "strictly between 1e-9 (below which a gamma margin serves) and 1"}
)

func named(name string, d *domain, elsewhere ...string) parameter {
	return parameter{name: name, domain: d, elsewhere: elsewhere}
}

var empiricalKind = &kind{name: "empirical", summary: "each of the values in data, with equal probability"}

var kinds = []*kind{
	{name: "normal", summary: "mean mu and standard deviation sigma, which may also be given as mean and sd", law: normal, start: startNormal,
		parameters: []parameter{
			{name: "mu", domain: anyReal, location: true, aliases: []string{"mean"}, elsewhere: []string{"loc", "location"}},
			{name: "sigma", domain: positive, aliases: []string{"sd"}, elsewhere: []string{"scale"}}}},
	{name: "lognormal", summary: "log X is normal with mean mu and standard deviation sigma", law: lognormal, start: startLognormal,
		parameters: []parameter{named("mu", anyReal, "meanlog"), named("sigma", positive, "sdlog", "s")}},
	{name: "t", summary: "mu + sigma T, where T has Student's law with df degrees of freedom; " +
		"left out, mu and sigma are 0 and 1 until a fit estimates them", law: student, start: startStudent, collapses: true,
		parameters: []parameter{named("df", bellShape),
			{name: "mu", domain: anyReal, location: true, standard: new(0.0), elsewhere: []string{"loc", "location", "mean"}},
			{name: "sigma", domain: positive, standard: new(1.0), elsewhere: []string{"scale"}}}},
	{name: "skewed_t", summary: "a t law with df degrees of freedom whose right half is stretched by skew and its left by 1 / skew, " +
		"as sstd of R's fGarch; left out, mean and sd are 0 and 1 until a fit estimates them", law: skewedStudent, start: startSkewedStudent,
		collapses: true,
		parameters: []parameter{named("df", finiteSD, "nu", "shape"), named("skew", stretch, "xi"),
			{name: "mean", domain: anyReal, location: true, standard: new(0.0), elsewhere: []string{"mu", "loc", "location"}},
			{name: "sd", domain: positive, standard: new(1.0), elsewhere: []string{"sigma", "scale"}}}},
	{name: "gamma", summary: "mean shape * scale, where rate is 1 / scale", law: gamma, start: startGamma,
		parameters: []parameter{named("shape", bellShape, "a", "alpha"), {name: "scale", domain: positive, inverses: []string{"rate"}}}},
	{name: "exponential", summary: "P(X > x) = exp(-rate x), where scale and mean are 1 / rate", law: exponential, start: startExponential,
		parameters: []parameter{{name: "rate", domain: positive, elsewhere: []string{"lambda"}, inverses: []string{"scale", "mean"}}}},
	{name: "weibull", summary: "P(X > x) = exp(-(x / scale)^shape)", law: weibull, start: startWeibull,
		parameters: []parameter{named("shape", positive, "c"), named("scale", positive)}},
	{name: "beta", summary: "density proportional to x^(alpha - 1) (1 - x)^(beta - 1) on (0, 1)", law: beta, start: startBeta,
		parameters: []parameter{named("alpha", bellShape, "a", "shape1"), named("beta", bellShape, "b", "shape2")}},
	{name: "uniform", summary: "constant density from min to max", law: uniform, start: startUniform, ordered: true,
		parameters: []parameter{
			{name: "min", domain: anyReal, elsewhere: []string{"low", "a", "loc"}, edge: true},
			{name: "max", domain: anyReal, elsewhere: []string{"high", "b"}, edge: true}}},
	{name: "triangular", summary: "a density that rises from min to mode and falls to max", law: triangular, start: startTriangular, ordered: true,
		parameters: []parameter{named("min", anyReal, "low"), named("mode", anyReal), named("max", anyReal, "high")}},
	{name: "pareto", summary: "P(X > x) = (scale / x)^shape from x = scale on", law: pareto, start: startPareto,
		parameters: []parameter{named("shape", positive, "alpha", "b"), {name: "scale", domain: positive, elsewhere: []string{"min"}, edge: true}}},
	{name: "gpd", summary: "generalised Pareto, P(X > x) = (1 + shape (x - location) / scale)^(-1 / shape), with location 0 unless given",
		law: generalisedPareto, start: startGeneralisedPareto, collapses: true,
		parameters: []parameter{named("shape", tailShape, "xi", "c"), named("scale", positive, "sigma", "beta"),
			{name: "location", domain: anyReal, elsewhere: []string{"mu", "loc"}, zeroByDefault: true}}},
	{name: "gev", summary: "generalised extreme value, P(X <= x) = exp(-(1 + shape (x - location) / scale)^(-1 / shape)); " +
		"shape = 0 is Gumbel's law, and SciPy's c is -shape",
		law: extremeValue, start: startExtremeValue, collapses: true,
		parameters: []parameter{{name: "location", domain: anyReal, location: true, elsewhere: []string{"mu", "loc"}},
			named("scale", positive, "sigma"), named("shape", tailShape, "xi")}},
	{name: "poisson", summary: "counts with mean lambda", law: poisson, start: startMean,
		parameters: []parameter{named("lambda", meanCount, "mean", "rate", "mu")}},
	{name: "negative_binomial", summary: "the failures before size successes, each of probability prob", law: negativeBinomial, start: startNegativeBinomial,
		parameters: []parameter{named("size", bellShape, "r", "n"), named("prob", successRate, "p")}},
	{name: "binomial", summary: "the successes in size trials, each of probability prob; on a copula, high counts fall in the upper tail",
		law: binomial, start: startBinomial,
		parameters: []parameter{named("size", trialCount, "n"), named("prob", probability, "p")}},
	{name: "bernoulli", summary: "1 with probability prob, and otherwise 0; on a copula, the 1s fall in the upper tail", law: bernoulli, start: startMean,
		parameters: []parameter{named("prob", probability, "p")}},
	empiricalKind,
}
