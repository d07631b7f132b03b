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
	// movingEnd says that the parameters can bring an end of the support, where the density may have a pole, up to the data.
	movingEnd bool
	discrete  bool
	// moments, if set, gives the mean and the standard deviation where they are finite, and withMoments the parameters for them.
	moments     func(values []float64) (mean, sd float64)
	withMoments func(mean, sd float64) []float64
	// program defines what the name of a margin made by FromQuantile uses.
	program string

	// wrapper is set for a kind that is made of an inner margin. depth counts the margins that lie within each other.
	wrapper *wrapper
	inner   Margin
	depth   int
	// smoothing is set for a smooth margin.
	smoothing *Smoothing
	// terms are its arguments other than parameters and data, and derived what it has worked out from them.
	terms, derived []Term
}

type parameter struct {
	name   string
	domain *domain
	// aliases are other names that it takes, and inverses names for its reciprocal.
	aliases, inverses []string
	// elsewhere are its names in R, SciPy and books. They are answered by a hint.
	elsewhere []string
	// byDefault, if set, is its value if it is left out. No fit estimates it.
	byDefault *float64
	// closed marks a probability that may be given as 0 or 1, as for a loan that is safe or lost already.
	closed bool
	// logarithmic marks a location of log X, whose unit is the next parameter.
	logarithmic bool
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

// given is the domain of a value that is given. A fit stays within that of the parameter.
func (p parameter) given() *domain {
	if p.closed {
		return anyProbability
	}
	return p.domain
}

func (k *kind) info() Info {
	info := Info{Name: k.name, Summary: k.summary}
	var others []string
	for _, p := range k.parameters {
		info.Parameters, others = append(info.Parameters, p.name), append(others, p.spellings()[1:]...)
	}
	if k.withMoments != nil {
		others = append(others, "mean", "sd")
	}
	info.Arguments = slices.Concat(info.Parameters, others)
	return info
}

// Respelling is the remedy for an argument that other software has for the named margin, and "" for any other.
func Respelling(name, argument string) string {
	k := cmp.Or(kindNamed(name), new(kind))
	if i := slices.IndexFunc(wrappers, func(w *wrapper) bool { return w.name == name }); i >= 0 {
		k = wrappers[i].alone()
	}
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
	if n := k.firstOwn(); k.wrapper != nil {
		return k.inner.kind.valid(values[:n]) && k.wrapper.alone().valid(values[n:])
	}
	for i, p := range k.parameters {
		if !math.IsNaN(values[i]) && !p.given().contains(values[i]) ||
			k.ordered && slices.ContainsFunc(values[:i], func(before float64) bool { return before > values[i] }) {
			return false
		}
	}
	return !k.ordered || values[0] != values[len(values)-1] && !math.IsInf(values[len(values)-1]-values[0], 0)
}

// A domain is the numbers above low, up to and with high.
type domain struct {
	low, high float64
	// endless lets it have a low of −∞ too.
	whole, endless bool
	words          string
}

func (d *domain) contains(x float64) bool {
	return (x > d.low || d.endless) && x <= d.high && (!d.whole || x == math.Floor(x))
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
	skewness    = &domain{low: -100, high: 100, words: "between -100 and 100"}

	anyEnd            = &domain{low: -infinity, high: infinity, endless: true, words: "a number, -inf or inf"}
	positiveOrEndless = &domain{high: infinity, words: "above 0"}
	anyProbability    = &domain{low: -math.SmallestNonzeroFloat64, high: 1, words: "from 0 to 1"}

	successRate = &domain{low: 1e-9, high: 1 - 0x1p-53, words: "strictly between 1e-9 (below which a gamma margin serves) and 1"}
)

func named(name string, d *domain, elsewhere ...string) parameter {
	return parameter{name: name, domain: d, elsewhere: elsewhere}
}

var empiricalKind = &kind{name: "empirical", summary: "each of the values in data, with equal probability or in proportion to its weight", discrete: true}

var kinds = []*kind{
	{name: "normal", summary: "mean mu and standard deviation sigma, which may also be given as mean and sd", law: normal, start: startNormal,
		moments: firstTwo,
		parameters: []parameter{
			{name: "mu", domain: anyReal, location: true, aliases: []string{"mean"}, elsewhere: []string{"loc", "location"}},
			{name: "sigma", domain: positive, aliases: []string{"sd"}, elsewhere: []string{"scale"}}}},
	{name: "lognormal", summary: "log X is normal with mean mu and standard deviation sigma; or give mean and sd, which are those of X", law: lognormal, start: startLognormal,
		moments: lognormalMoments, withMoments: lognormalWith,
		parameters: []parameter{{name: "mu", domain: anyReal, logarithmic: true, elsewhere: []string{"meanlog"}}, named("sigma", positive, "sdlog", "s")}},
	{name: "t", summary: "mu + sigma T, where T has Student's law with df degrees of freedom; " +
		"left out, mu and sigma are 0 and 1 until a fit estimates them", law: student, start: startStudent, collapses: true,
		moments: studentMoments,
		parameters: []parameter{named("df", bellShape),
			{name: "mu", domain: anyReal, location: true, standard: new(0.0), elsewhere: []string{"loc", "location", "mean"}},
			{name: "sigma", domain: positive, standard: new(1.0), elsewhere: []string{"scale"}}}},
	{name: "skewed_t", summary: "a t law with df degrees of freedom whose right half is stretched by skew and its left by 1 / skew, " +
		"as sstd of R's fGarch; left out, mean and sd are 0 and 1 until a fit estimates them", law: skewedStudent, start: startSkewedStudent,
		collapses: true,
		moments:   lastTwo,
		parameters: []parameter{named("df", finiteSD, "nu", "shape"), named("skew", stretch, "xi"),
			{name: "mean", domain: anyReal, location: true, standard: new(0.0), elsewhere: []string{"mu", "loc", "location"}},
			{name: "sd", domain: positive, standard: new(1.0), elsewhere: []string{"sigma", "scale"}}}},
	{name: "gamma", summary: "mean shape * scale, where rate is 1 / scale; or give mean and sd", law: gamma, start: startGamma,
		moments: gammaMoments, withMoments: gammaWith,
		parameters: []parameter{named("shape", bellShape, "a", "alpha"), {name: "scale", domain: positive, inverses: []string{"rate"}}}},
	{name: "exponential", summary: "P(X > x) = exp(-rate x), where scale and mean are 1 / rate", law: exponential, start: startExponential,
		moments:    exponentialMoments,
		parameters: []parameter{{name: "rate", domain: positive, elsewhere: []string{"lambda"}, inverses: []string{"scale", "mean"}}}},
	{name: "weibull", summary: "P(X > x) = exp(-(x / scale)^shape)", law: weibull, start: startWeibull,
		moments:    weibullMoments,
		parameters: []parameter{named("shape", positive, "c"), named("scale", positive)}},
	{name: "beta", summary: "density proportional to x^(alpha - 1) (1 - x)^(beta - 1) on (0, 1); or give mean and sd", law: beta, start: startBeta,
		moments: betaMoments, withMoments: betaWith,
		parameters: []parameter{named("alpha", bellShape, "a", "shape1"), named("beta", bellShape, "b", "shape2")}},
	{name: "uniform", summary: "constant density from min to max", law: uniform, start: startUniform, ordered: true,
		moments: uniformMoments,
		parameters: []parameter{
			{name: "min", domain: anyReal, elsewhere: []string{"low", "a", "loc"}, edge: true},
			{name: "max", domain: anyReal, elsewhere: []string{"high", "b"}, edge: true}}},
	{name: "triangular", summary: "a density that rises from min to mode and falls to max", law: triangular, start: startTriangular, ordered: true,
		moments:    triangularMoments,
		parameters: []parameter{named("min", anyReal, "low"), named("mode", anyReal), named("max", anyReal, "high")}},
	{name: "pareto", summary: "P(X > x) = (scale / x)^shape from x = scale on", law: pareto, start: startPareto,
		moments:    paretoMoments,
		parameters: []parameter{named("shape", positive, "alpha", "b"), {name: "scale", domain: positive, elsewhere: []string{"min"}, edge: true}}},
	{name: "gpd", summary: "generalised Pareto, P(X > x) = (1 + shape (x - location) / scale)^(-1 / shape), with location 0 unless given",
		law: generalisedPareto, start: startGeneralisedPareto, collapses: true,
		moments: generalisedParetoMoments,
		parameters: []parameter{named("shape", tailShape, "xi", "c"), named("scale", positive, "sigma", "beta"),
			{name: "location", domain: anyReal, elsewhere: []string{"mu", "loc"}, byDefault: new(0.0)}}},
	{name: "gev", summary: "generalised extreme value, P(X <= x) = exp(-(1 + shape (x - location) / scale)^(-1 / shape)); " +
		"shape = 0 is Gumbel's law, and SciPy's c is -shape",
		law: extremeValue, start: startExtremeValue, collapses: true,
		moments: extremeValueMoments,
		parameters: []parameter{{name: "location", domain: anyReal, location: true, elsewhere: []string{"mu", "loc"}},
			named("scale", positive, "sigma"), named("shape", tailShape, "xi")}},
	{name: "pearson3", summary: "a gamma law that is moved and scaled to the mean mu, the standard deviation sigma and the skewness skew; " +
		"it is normal at skew = 0, and mirrored below", law: pearson3, start: startPearson3, movingEnd: true, moments: firstTwo,
		parameters: []parameter{{name: "mu", domain: anyReal, location: true, aliases: []string{"mean"}, elsewhere: []string{"loc", "location"}},
			{name: "sigma", domain: positive, aliases: []string{"sd"}, elsewhere: []string{"scale"}}, named("skew", skewness, "gamma", "shape")}},
	{name: "log_pearson3", summary: "log10 X is pearson3(mu, sigma, skew), as in flood frequency analysis",
		law: logPearson3, start: startLogPearson3, movingEnd: true, moments: logPearson3Moments,
		parameters: []parameter{{name: "mu", domain: anyReal, logarithmic: true, elsewhere: []string{"meanlog", "loc", "location"}},
			named("sigma", positive, "sdlog", "scale"), named("skew", skewness, "gamma", "shape")}},
	{name: "poisson", summary: "counts with mean lambda", law: poisson, start: startMean,
		moments: poissonMoments, discrete: true,
		parameters: []parameter{named("lambda", meanCount, "mean", "rate", "mu")}},
	{name: "negative_binomial", summary: "the failures before size successes, each of probability prob; or give mean and sd", law: negativeBinomial, start: startNegativeBinomial,
		moments: negativeBinomialMoments, withMoments: negativeBinomialWith, discrete: true,
		parameters: []parameter{named("size", bellShape, "r", "n"), named("prob", successRate, "p")}},
	{name: "binomial", summary: "the successes in size trials, each of probability prob; on a copula, high counts fall in the upper tail",
		law: binomial, start: startBinomial,
		moments: binomialMoments, discrete: true,
		parameters: []parameter{named("size", trialCount, "n"), named("prob", probability, "p")}},
	{name: "bernoulli", summary: "1 with probability prob, and otherwise 0; on a copula, the 1s fall in the upper tail", law: bernoulli, start: startMean,
		moments: bernoulliMoments, discrete: true,
		parameters: []parameter{{name: "prob", domain: probability, closed: true, elsewhere: []string{"p"}}}},
	empiricalKind,
}
