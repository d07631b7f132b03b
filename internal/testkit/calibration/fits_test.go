package calibration

import (
	"fmt"
	"slices"
	"testing"
)

// fitCell fits the form of the model m to its own rows. truth lists the parameters in the fit's order.
func fitCell(model, truth string, rows, trials int, options string) cell {
	return cell{name: fmt.Sprintf("%s, %d rows %s", model, rows, options), trials: trials, refusable: rows <= 50, setup: model, trial: fmt.Sprintf(`
		p = fit(free(m), sample(m, %d, seed = i), %s).parameters
		held = {estimate: covers(p.estimate, p.se, %s)}`, rows, options, truth)}
}

func pairCell(family string, tau float64, rows int, options string) cell {
	parameter := "m.theta"
	if family == "gaussian" {
		parameter = "m.rho"
	}
	return fitCell(fmt.Sprintf("m = %s(tau = %v)", family, tau), parameter, rows, 300, options)
}

const (
	inverseTau     = `method = "itau"`
	sequential     = `method = "sequential"`
	uniformMargins = `margins = "uniform"`
	fittedMargins  = `margins = "fitted"`
)

func TestErrorsOfPairs(t *testing.T) {
	for _, rows := range []int{20, 50, 200} {
		for _, options := range []string{"", inverseTau, uniformMargins} {
			for _, family := range []string{"gaussian", "clayton", "gumbel", "frank"} {
				for _, tau := range []float64{0.02, 0.5, 0.85, 0.97} {
					c := pairCell(family, tau, rows, options)
					c.quick = rows == 50 && options == "" && (family == "gumbel" && tau == 0.02 || family == "clayton" && tau == 0.85)
					c.quiet = rows == 200 && tau == 0.5
					run(t, c)
				}
			}
		}
	}
}

func TestErrorsOfPairsWithTwoParameters(t *testing.T) {
	for _, rows := range []int{60, 300} {
		for _, c := range [][2]string{
			{"t(rho = 0.7, df = 2)", "[0.7, 2]"}, {"t(rho = 0.03, df = 15)", "[0.03, 15]"}, {"t(rho = 0.99, df = 4)", "[0.99, 4]"},
			{"bb1(0.2, 1.1)", "[0.2, 1.1]"}, {"bb7(4, 4)", "[4, 4]"}, {"bb8(4, 0.7)", "[4, 0.7]"},
		} {
			run(t, fitCell("m = "+c[0], c[1], rows, 150, ""))
		}
	}
}

// Each model has a very weak part or a very strong one.
func TestErrorsOfLargerModels(t *testing.T) {
	for _, rows := range []int{60, 300} {
		for _, options := range []string{"", sequential, inverseTau} {
			run(t,
				fitCell("vine m = { a, b ~ clayton(6); b, c ~ gumbel(1.05); a, c | b ~ frank(2) }", "[6, 1.05, 2]", rows, 200, options),
				fitCell("kendall m = frank(0.3) { clayton(6) { a, b }, gumbel(2) { c, d } }", "[0.3, 6, 2]", rows, 200, options))
		}
		for _, options := range []string{"", inverseTau} {
			run(t,
				fitCell("nest m = gumbel(1.05) { gumbel(5) { a, b }, c }", "[1.05, 5]", rows, 200, options),
				fitCell("nest m = clayton(2) { clayton(2.2) { a, b }, c, d }", "[2, 2.2]", rows, 200, options),
				fitCell("copula m = joe(1.05) { x1..x10 }", "1.05", rows, 200, options),
				fitCell("copula m = clayton(6) { x1..x10 }", "6", rows, 200, options),
				fitCell("copula m = gaussian(corr = [[1, 0.95, 0.02], [0.95, 1, 0], [0.02, 0, 1]]) { a, b, c }", "[0.95, 0.02, 0]", rows, 200, options))
		}
		for _, options := range []string{"", fittedMargins} {
			run(t,
				fitCell("joint m = gumbel(2) { a ~ gev(0, 1, 0.8), b ~ lognormal(0, 3) }", "[0, 1, 0.8, 0, 3, 2]", rows, 200, options),
				fitCell("joint m = clayton(8) { a ~ normal(0, 1), b ~ gamma(0.3, 1) }", "[0, 1, 0.3, 1, 8]", rows, 200, options))
		}
	}
}

func TestErrorsOfMargins(t *testing.T) {
	for _, rows := range []int{15, 50, 200} {
		for _, m := range [][2]string{
			{"lognormal", "0, 3"}, {"gamma", "0.1, 1e12"}, {"weibull", "0.3, 1e-9"}, {"t", "df = 1, mu = 0, sigma = 1"}, {"t", "df = 10, mu = 0, sigma = 1"},
			{"gpd", "shape = 2, scale = 1"}, {"gpd", "shape = -0.3, scale = 1"}, {"gev", "0, 1, 2.5"}, {"gev", "0, 1, -0.3"},
			{"poisson", "0.05"}, {"bernoulli", "0.03"}, {"negative_binomial", "5, 0.7"},
		} {
			run(t, cell{name: fmt.Sprintf("%s(%s), %d rows", m[0], m[1], rows), trials: 800, refusable: true,
				quick: rows == 50 && slices.Contains([]string{"lognormal", "poisson"}, m[0]), quiet: rows == 200 && m[0] == "lognormal",
				setup: fmt.Sprintf("m = %s(%s)", m[0], m[1]), trial: fmt.Sprintf(`
					p = fit(%s(), sample(m, %d, seed = i)).parameters
					held = {estimate: covers(p.estimate, p.se, [m[name] for name in p.name])}`, m[0], rows)})
		}
	}
}

func TestCoverageOfDesignBands(t *testing.T) {
	for _, c := range []struct {
		kind string
		rows int
	}{{"or", 30}, {"and", 60}, {"kendall", 100}} {
		run(t, cell{name: fmt.Sprint(c.kind, ", ", c.rows, " rows"), trials: 100, setup: fmt.Sprintf(`
			joint m = gumbel(tau = 0.6) { peak ~ gev(500, 120, 0.1), volume ~ gamma(9, 12) }
			right = design_event(m, 100, %q)`, c.kind), trial: fmt.Sprintf(`
			b = design_event(fit(free(m), sample(m, %d, seed = i)), 100, %q, replicates = 39, seed = 1000 + i)
			held = {peak: b.peak_low < right.peak and right.peak < b.peak_high, volume: b.volume_low < right.volume and right.volume < b.volume_high}`,
			c.rows, c.kind)})
	}
}
