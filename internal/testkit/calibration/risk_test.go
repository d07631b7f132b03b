package calibration

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// A knownLoss is a model m, whose loss has known figures. Its variables are exchangeable, so each of them has an equal
// contribution.
type knownLoss struct {
	model, arguments string
	parts            float64
	mean             float64
	tail             func(level float64) (valueAtRisk, shortfall float64)
}

// oneMargin is a variable alone.
func oneMargin(margin string, mean float64, tail func(level float64) (float64, float64)) knownLoss {
	return knownLoss{"joint m = independence { x1, x2 ~ " + margin + " }", "weights = [1, 0]", 1, mean, tail}
}

func lognormalLoss(sigma float64) knownLoss {
	mean := math.Exp(sigma * sigma / 2)
	return oneMargin(fmt.Sprintf("lognormal(0, %v)", sigma), mean, func(level float64) (float64, float64) {
		z := distuv.UnitNormal.Quantile(level)
		return math.Exp(sigma * z), mean * distuv.UnitNormal.CDF(sigma-z) / (1 - level)
	})
}

func paretoLoss(shape float64) knownLoss {
	mean := shape / (shape - 1)
	return oneMargin(fmt.Sprintf("pareto(%v, 1)", shape), mean, func(level float64) (float64, float64) {
		at := math.Pow(1-level, -1/shape)
		return at, at * mean
	})
}

func normalTail(mean, sd float64) func(float64) (float64, float64) {
	return func(level float64) (float64, float64) {
		z := distuv.UnitNormal.Quantile(level)
		return mean + sd*z, mean + sd*distuv.UnitNormal.Prob(z)/(1-level)
	}
}

func normalLoss() knownLoss {
	return knownLoss{"joint m = gaussian(rho = 0.5) { x1..x3 ~ normal(0, 1) }", "weights = 1", 3, 0, normalTail(0, math.Sqrt(6))}
}

// poissonLoss is the sum of three independent counts.
func poissonLoss(each float64) knownLoss {
	law := distuv.Poisson{Lambda: 3 * each}
	return knownLoss{fmt.Sprintf("joint m = independence { x1..x3 ~ poisson(%v) }", each), "weights = 1", 3, law.Lambda, func(level float64) (at, excess float64) {
		for law.CDF(at) < level {
			at++
		}
		for k := 1.0; k < 200; k++ {
			excess += k * law.Prob(at+k)
		}
		return at, at + excess/(1-level)
	}}
}

// gappedLoss is a normal one, plus 100 with a chance a little under 1 − level.
func gappedLoss(chance float64) knownLoss {
	model := fmt.Sprintf("joint m = independence { x1 ~ bernoulli(%v), x2 ~ normal(0, 1) }", chance)
	return knownLoss{model, `weights = [100, 1], groups = ["all", "all"]`, 1, 100 * chance, func(level float64) (float64, float64) {
		z := distuv.UnitNormal.Quantile(level / (1 - chance))
		return z, (100*chance + (1-chance)*distuv.UnitNormal.Prob(z)) / (1 - level)
	}}
}

// A riskCell is a loss, and how it is measured.
type riskCell struct {
	knownLoss
	rows  int
	level float64
	// how is further arguments, or "column" to hide the margins from risk.
	how   string
	quiet bool
}

func (c riskCell) cell(trials int, quick bool) cell {
	call := fmt.Sprintf("risk(m, %d, seed = i, levels = %v, %s, %s)", c.rows, c.level, c.arguments, c.how)
	if c.how == "column" {
		call = fmt.Sprintf("risk(sample(m, %d, seed = i).x1, levels = %v)", c.rows, c.level)
	}
	valueAtRisk, shortfall := c.tail(c.level)
	return cell{name: c.model + "; " + call, trials: trials, quick: quick, quiet: c.quiet, always: "var", setup: c.model, trial: fmt.Sprintf(`
		r = %s
		held = {var: r.var_low <= %v and %[2]v <= r.var_high, mean: covers(r.mean, r.mean_se, %v), es: covers(r.es, r.es_se, %v),
			contribution: covers(r.contributions.es[1], r.contributions.es_se[1], %v)}`, call, valueAtRisk, c.mean, shortfall, shortfall/c.parts)}
}

const quasi = "quasi = true"

func TestRiskOfTheFieldCases(t *testing.T) {
	for _, c := range []riskCell{
		{poissonLoss(10), 16_384, 0.99, "", true}, {lognormalLoss(3), 16_384, 0.99, "", false}, {lognormalLoss(3), 16_384, 0.99, quasi, false},
		{paretoLoss(1.5), 8192, 0.99, "column", false}, {lognormalLoss(1), 8192, 0.95, "column", true},
	} {
		run(t, c.cell(100, true))
	}
}

func TestRisk(t *testing.T) {
	exponential := oneMargin("exponential(1)", 1, func(level float64) (float64, float64) { return -math.Log1p(-level), 1 - math.Log1p(-level) })
	for _, c := range []riskCell{
		// Light and moderate tails.
		{normalLoss(), 10_000, 0.995, "", true}, {exponential, 10_000, 0.995, "", true}, {exponential, 4000, 0.99, "column", true},
		{lognormalLoss(1), 20_000, 0.99, "", true}, {lognormalLoss(1), 100_000, 0.995, "", true}, {paretoLoss(4), 50_000, 0.99, "column", true},
		{normalLoss(), 16_384, 0.99, quasi, true}, {exponential, 16_384, 0.99, quasi, true}, {lognormalLoss(0.5), 16_384, 0.99, quasi, true},
		{lognormalLoss(1), 16_384, 0.99, quasi, true}, {lognormalLoss(1), 65_536, 0.95, quasi, true},
		// Atoms.
		{poissonLoss(10), 16_384, 0.99, "", true}, {poissonLoss(10), 16_384, 0.99, quasi, true}, {poissonLoss(0.3), 4000, 0.99, "", false},
		{poissonLoss(0.005), 10_000, 0.99, "", false}, {poissonLoss(0.0002), 10_000, 0.99, "", false}, {poissonLoss(0.00003), 10_000, 0.99, "", false},
		{poissonLoss(0.001), 8192, 0.99, quasi, false},
		{gappedLoss(0.0097), 20_000, 0.99, "", true}, {gappedLoss(0.0099), 100_000, 0.99, "", true},
		// Heavy tails.
		{lognormalLoss(1.5), 5000, 0.99, "", false}, {lognormalLoss(2), 10_000, 0.99, "", false}, {lognormalLoss(2), 50_000, 0.95, "", false},
		{lognormalLoss(3), 16_384, 0.99, "", false}, {lognormalLoss(3), 16_384, 0.99, quasi, false}, {lognormalLoss(1.5), 16_384, 0.99, quasi, false},
		{paretoLoss(3), 16_384, 0.99, quasi, false}, {paretoLoss(3), 4000, 0.99, "column", false}, {paretoLoss(2.5), 10_000, 0.99, "column", false},
		{paretoLoss(2), 20_000, 0.99, "column", false}, {paretoLoss(1.7), 50_000, 0.9, "column", false}, {paretoLoss(1.2), 10_000, 0.99, "column", false},
		// Few rows, and far levels.
		{normalLoss(), 200, 0.99, "", false}, {lognormalLoss(1), 100, 0.6, "", false}, {lognormalLoss(1.5), 300, 0.9, "", false},
		{lognormalLoss(1), 3000, 0.99, "", false}, {normalLoss(), 50_000, 0.9999, "", false}, {exponential, 50_000, 0.999, "", true},
	} {
		run(t, c.cell(500, false))
	}
}

// Given x3 = 2, the other two are normal with mean 1, variance 3/4 and covariance 1/4.
func TestRiskOfMarkovChains(t *testing.T) {
	given := knownLoss{normalLoss().model, "weights = [1, 1, 0]", 2, 2, normalTail(2, math.Sqrt2)}
	run(t, riskCell{given, 20_000, 0.99, `given = {x3: 2}, method = "mcmc"`, true}.cell(200, false))
}

func TestErrorOfValueAtRisk(t *testing.T) {
	for _, c := range []riskCell{
		{normalLoss(), 10_000, 0.995, "", true}, {normalLoss(), 16_384, 0.99, quasi, true}, {paretoLoss(4), 50_000, 0.99, "", true},
		{lognormalLoss(2), 5000, 0.99, "", false}, {normalLoss(), 3500, 0.99, "", false},
		{poissonLoss(10), 16_384, 0.99, "", false}, {poissonLoss(1000), 16_384, 0.99, "", false}, {poissonLoss(0.3), 4000, 0.99, "", false},
	} {
		valueAtRisk, _ := c.tail(c.level)
		run(t, cell{name: fmt.Sprint(c.model, c.rows, c.how), trials: 300, quiet: c.quiet, setup: c.model, trial: fmt.Sprintf(`
			r = risk(m, %d, seed = i, levels = %v, %s, %s)
			held = {var: covers(r.var, r.var_se, %v)}`, c.rows, c.level, c.arguments, c.how, valueAtRisk)})
	}
}
