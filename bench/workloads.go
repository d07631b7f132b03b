package main

import (
	"fmt"
	"slices"
	"strings"
)

// A workload is a job, written in the language, and the least ratio of the fastest peer's time to ours.
type workload struct {
	name, work string
	// prepare runs once, untimed. It may use n, the number of rows.
	prepare string
	// model declares m in so many dimensions. It is timed, and m is then sampled unless there is a statement.
	model     func(dim int) string
	statement string
	dim, rows int
	target    float64
	perRun    bool
	// streamed rows are made and dropped, as for a write or a summary.
	streamed bool
}

func flat(family string) func(int) string {
	return func(dim int) string { return fmt.Sprintf("copula m = %s { x1..x%d }", family, dim) }
}

// full gives the correlations as a matrix, so that the shortcut for a single rho is not what is timed.
func full(family string) func(int) string {
	return func(dim int) string {
		return flat(fmt.Sprintf(family, fmt.Sprintf("[[ifelse(i == j, 1, 0.5) for j in 1..%d] for i in 1..%[1]d]", dim)))(dim)
	}
}

// chain nests one level a value, with a variable on each level and two on the last.
func chain(family, argument string, values ...float64) func(int) string {
	return func(int) string {
		text := "nest m = "
		for i, value := range values {
			text += fmt.Sprintf("%s(%s = %v) { x%d, ", family, argument, value, i+1)
		}
		return text + fmt.Sprint("x", len(values)+1) + strings.Repeat(" }", len(values))
	}
}

func groupsOfTen(dim int) string {
	text := "nest m = clayton(theta = 0.5) {\n"
	for first := 1; first < dim; first += 10 {
		text += fmt.Sprintf("clayton(theta = 2) { x%d..x%d }\n", first, first+9)
	}
	return text + "}"
}

// dVine has τ = 0.5/tree, and goes round the families.
func dVine(families ...string) func(int) string {
	return func(dim int) string {
		var text strings.Builder
		text.WriteString("vine m = {\n")
		for tree := 1; tree < dim; tree++ {
			for edge := 1; edge+tree <= dim; edge++ {
				fmt.Fprintf(&text, "x%d, x%d", edge, edge+tree)
				if tree > 1 {
					fmt.Fprintf(&text, " | x%d..x%d", edge+1, edge+tree-1)
				}
				fmt.Fprintf(&text, " ~ "+families[(tree+edge-2)%len(families)]+"\n", 0.5/float64(tree))
			}
		}
		return text.String() + "}"
	}
}

func fixed(text string) func(int) string { return func(int) string { return text } }

var mixedVine = dVine("gaussian(tau = %v)", "clayton(tau = %v)", "gumbel(tau = %v)", "frank(tau = %v)")

var workloads = slices.Concat(samplers, []workload{
	streamed(0, 3), streamed(1, 2.5), streamed(2, 3), streamed(3, 8),
	{name: "count", work: "the share of `gumbel10`'s rows with three values above 0.99", model: flat("gumbel(theta = 2)"), dim: 10, rows: 3e7, target: 2.5,
		statement: "u = sample(m, n, seed = 1); p = mean(row_sum(u > 0.99) >= 3)"},
	{name: "layer", work: "`risk` of the same with lognormal margins, net of a layer", rows: 12e6, target: 3.5,
		model:     fixed("joint m = gumbel(theta = 2) { x1..x10 ~ lognormal(0, 1) }"),
		statement: "x = sample(m, n, seed = 1); r = risk(row_sum(x - pmin(pmax(x - 5, 0), 20)), levels = 0.995)"},
	{name: "defaults", work: "`risk` of 1,000 loans under a t copula", rows: 500_000, target: 1.5,
		model:     fixed("joint m = t(rho = 0.2, df = 5) { x1..x1000 ~ bernoulli(0.01) }"),
		statement: "r = risk(m, n, levels = 0.999, seed = 1)"},
	{name: "book", work: "the same by `loadings`, with 20 sectors, and a `pd` and an exposure for each loan", rows: 3e6, target: 10,
		model: fixed(book), statement: "r = risk(m, n, levels = 0.999, weights = exposure, seed = 1)"},
})

// book has probabilities of default from 0.1% to 3%, and exposures from 0.5 to 1.5, spread evenly within each sector.
const book = `loan = table(i = 0..999).i
pd = 0.001 + 0.029 * (0.618034 * loan % 1)
exposure = 0.5 + 0.414214 * loan % 1
sectors = record([str("s", s) for s in 0..19], [ifelse(floor(loan / 50) == s, 0.3, 0) for s in 0..19])
m = with_margins(t(loadings = table(sectors, market = repeat(0.35, 1000)), df = 5), bernoulli(pd))`

// streamed is one of the samplers beside NumPy, whose rows are made in chunks and dropped too.
func streamed(i int, target float64) workload {
	w := samplers[i]
	w.name, w.work, w.streamed, w.rows, w.target = w.name+"-streamed", "`"+w.name+"`, with no table", true, 10*w.rows, target
	return w
}

// samplers are the workloads that copula libraries have, which are mostly of sampling.
var samplers = []workload{
	{name: "clayton10", work: "Clayton, θ = 2, d = 10", model: flat("clayton(theta = 2)"), dim: 10, rows: 1e6, target: 8},
	{name: "gumbel10", work: "Gumbel, θ = 2, d = 10", model: flat("gumbel(theta = 2)"), dim: 10, rows: 1e6, target: 8},
	{name: "frank10", work: "Frank, θ = 5.736, d = 10", model: flat("frank(theta = 5.736)"), dim: 10, rows: 1e6, target: 15},
	{name: "gauss10", work: "Gaussian, a full matrix of 0.5, d = 10", model: full("gaussian(corr = %s)"), dim: 10, rows: 1e6, target: 8},
	{name: "t10", work: "t, the same with df = 4.5", model: full("t(corr = %s, df = 4.5)"), dim: 10, rows: 1e6, target: 12},
	{name: "nest-gumbel", work: "fully nested, θ = 1.25, 5, 10", model: chain("gumbel", "theta", 1.25, 5, 10), rows: 1e6, target: 10},
	{name: "nest-clayton", work: "fully nested, θ = 1, 5, 10", model: chain("clayton", "theta", 1, 5, 10), rows: 1e6, target: 8},
	{name: "nest-joe", work: "fully nested, θ = 1.5, 3, 6", model: chain("joe", "theta", 1.5, 3, 6), rows: 500_000, target: 20},
	{name: "nest-frank", work: "fully nested, τ = 0.1 … 0.7", model: chain("frank", "tau", 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7), rows: 200_000, target: 20},
	{name: "nest100", work: "Clayton 0.5 over ten groups of ten with θ = 2", model: groupsOfTen, dim: 100, rows: 100_000, target: 15},
	{name: "vine", work: "D-vine, d = 10, four families, τ = 0.5/tree", model: mixedVine, dim: 10, rows: 200_000, target: 40},
	{name: "vine-t", work: "the same, all t with df = 4.5", model: dVine("t(tau = %v, df = 4.5)"), dim: 10, rows: 200_000, target: 40},
	{name: "vine-density", work: "log density of `vine`", model: mixedVine, dim: 10, rows: 200_000, target: 10,
		prepare: mixedVine(10) + "\nu = sample(m, n, seed = 1)[1..n]", statement: "d = logpdf(m, u)"},
	{name: "kendall", work: "Gaussian (τ = 0.5) over Clayton and Joe pairs (τ = 0.7), exactly", rows: 1e6, target: 1000,
		model: fixed("kendall m = gaussian(tau = 0.5) { clayton(tau = 0.7) { a, b }, joe(tau = 0.7) { c, d } }")},
	{name: "select", work: "R-vine on 15 DAX stocks, seven families and rotations, by AIC", model: fixed(""), perRun: true, target: 20,
		prepare:   "u = read(data)",
		statement: `v = select_vine(u, families = [independence, gaussian, t, clayton, gumbel, frank, joe], criterion = "aic", margins = "uniform")`},
	{name: "select-tll", work: "the same with `tll` alone", model: fixed(""), perRun: true, target: 10,
		prepare: "u = read(data)", statement: `v = select_vine(u, families = [tll], margins = "uniform")`},
	{name: "select-all", work: "the same with the seven families and `tll`", model: fixed(""), perRun: true, target: 10,
		prepare:   "u = read(data)",
		statement: `v = select_vine(u, families = [independence, gaussian, t, clayton, gumbel, frank, joe, tll], margins = "uniform")`},
	{name: "multiplier", work: "`gof` of a Gumbel pair, 1,000 rows and 1,000 multiplier replicates", model: fixed(""), rows: 1000, perRun: true, target: 10,
		prepare: "u = sample(gumbel(theta = 2), n, seed = 1)[1..n]", statement: `g = gof(fit(gumbel, u), 1000, seed = 1, method = "multiplier")`},
	{name: "garch", work: "GARCH(1, 1) with standard errors, 1,974 returns", model: fixed(""), perRun: true, target: 20,
		prepare: "x = read(returns).DEM2GBP", statement: "g = garch(x)"},
	{name: "garch-skewed", work: "the same with AR(1) and skewed t errors", model: fixed(""), perRun: true, target: 20,
		prepare: "x = read(returns).DEM2GBP", statement: "g = garch(x, errors = skewed_t, ar = true)"},
	{name: "tau", work: "Kendall's τ matrix, 100,000 × 10", model: fixed(""), rows: 100_000, perRun: true, target: 3,
		prepare: flat("clayton(theta = 2)")(10) + "\nu = sample(m, n, seed = 1)[1..n]", statement: "m = tau(u)"},
}
