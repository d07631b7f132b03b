package calibration

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// exceedanceCell checks p, and the mean excess unless that is NaN.
func exceedanceCell(name, model, arguments string, p, excess float64) cell {
	held := fmt.Sprintf("p: covers(e.p, e.se, %v)", p)
	if !math.IsNaN(excess) {
		held += fmt.Sprintf(", excess: covers(e.mean_excess, e.mean_excess_se, %v)", excess)
	}
	return cell{name: name, trials: 200, quiet: true, always: "p", setup: model,
		trial: fmt.Sprintf("e = exceedance(m, %s, seed = i)\nheld = {%s}", arguments, held)}
}

// shortfallCell checks the value at risk, the shortfall and the first contribution.
func shortfallCell(name, model, arguments string, valueAtRisk, shortfall, first float64) cell {
	return cell{name: name, trials: 200, quiet: true, always: "var", setup: model, trial: fmt.Sprintf(`
		r = risk(m, %s, importance = true, seed = i)
		held = {var: r.var_low <= %v and %[2]v <= r.var_high, es: covers(r.es, r.es_se, %v),
			contribution: covers(r.contributions.es[1], r.contributions.es_se[1], %v)}`, arguments, valueAtRisk, shortfall, first)}
}

// The probabilities are from quadrature.
func TestRareLossesOfTheFieldCases(t *testing.T) {
	for _, c := range [][3]float64{{4, 0.0267235393, 8.12492e-3}, {12, 0.00944913853, 1.07012e-5}, {20, 0.00671576184, 4.38183e-8}} {
		model := fmt.Sprintf("joint m = t(loadings = table(f = repeat(0.0857492926, 250)), df = %v) { x1..x250 ~ bernoulli(%v) }", c[0], c[1])
		run(t, exceedanceCell(fmt.Sprint("df ", c[0]), model, "100_000, above = 62.5", c[2], math.NaN()))
	}
}

// The chance of k and l defaults in the two groups is an alternating sum of values of the copula. These are from such sums
// in 120 digits.
func TestRareLossesOfANestedGumbelBook(t *testing.T) {
	const model = `nest k = gumbel(1.05) { gumbel(1.3) { a1..a40 }, gumbel(1.6) { b1..b30 } }
		m = with_margins(k, concat(repeat(bernoulli(0.0001), 40), repeat(bernoulli(0.00002), 30)))
		w = concat(repeat(1, 40), repeat(2, 30)); g = concat(repeat("a", 40), repeat("b", 30))`
	run(t, exceedanceCell("either group", model, "20_000, above = 30, weights = w", 2.98408972e-5, 15.4322184),
		exceedanceCell("both groups", model, "20_000, above = 70, weights = w", 1.8707586e-6, 19.9269209),
		shortfallCell("shortfall", model, "20_000, levels = 0.99999, weights = w, groups = g", 43, 61.7419929, 14.9194522))
}

// opposed is 100 loans that suffer from a high factor, and 60 of twice the size that suffer from a low one. It gives the
// probability of each loss, and the mean loss of the first sector there times that, by the trapezoidal rule.
func opposed() (chance, first [221]float64) {
	const step = 0.02
	sector := func(size, pd, loading, z float64) (pmf []float64) {
		p := distuv.UnitNormal.CDF((loading*z + distuv.UnitNormal.Quantile(pd)) / math.Sqrt(1-loading*loading))
		for k := 0.0; k <= size; k++ {
			pmf = append(pmf, distuv.Binomial{N: size, P: min(p, 1-1e-16)}.Prob(k))
		}
		return pmf
	}
	for z := -9.0; z < 9; z += step {
		low := sector(60, 0.01, -0.45, z)
		for k, a := range sector(100, 0.005, 0.55, z) {
			for l, b := range low {
				mass := a * b * distuv.UnitNormal.Prob(z) * step
				chance[k+2*l], first[k+2*l] = chance[k+2*l]+mass, first[k+2*l]+mass*float64(k)
			}
		}
	}
	return chance, first
}

func TestRareLossesOfOpposedSectors(t *testing.T) {
	const model = `pd = concat(repeat(0.005, 100), repeat(0.01, 60))
		joint m = gaussian(loadings = table(f = concat(repeat(0.55, 100), repeat(-0.45, 60)))) { x1..x160 ~ bernoulli(pd) }
		w = concat(repeat(1, 100), repeat(2, 60)); g = concat(repeat("a", 100), repeat("b", 60))`
	if !*whole {
		t.Skip("no cell is quick")
	}
	chance, first := opposed()
	// above sums over the losses above a level.
	above := func(level int) (p, loss, part float64) {
		for x := level + 1; x < len(chance); x++ {
			p, loss, part = p+chance[x], loss+chance[x]*float64(x), part+first[x]
		}
		return p, loss, part
	}
	for _, level := range []int{60, 100} { // the second is beyond the first sector alone
		p, loss, _ := above(level)
		run(t, exceedanceCell(fmt.Sprint("above ", level), model, fmt.Sprintf("20_000, above = %d, weights = w", level), p, loss/p-float64(level)))
	}
	const tail = 1e-5
	at := 0
	p, loss, part := above(at)
	for ; p > tail; p, loss, part = above(at) {
		at++
	}
	run(t, shortfallCell("shortfall", model, "20_000, levels = 0.99999, weights = w, groups = g",
		float64(at), (loss+(tail-p)*float64(at))/tail, (part+(tail-p)*first[at]/chance[at])/tail))
}

// Twelve independent sectors of 100 loans that differ, where any sector, or a few, can be the cause. The law of a sector's loss
// is a convolution at each value of its factor.
func TestRareLossesOfIndependentSectors(t *testing.T) {
	const sectors, size, loading, step, level = 12, 100, 0.5, 0.1, 150
	const model = `pd = [0.002 + 0.00001 * j for j in 0..1199]; w = [1 + j % 5 for j in 0..1199]
		function sector(k) = [ifelse(floor(j / 100) == k, 0.5, 0) for j in 0..1199]
		A = table(a = sector(0), b = sector(1), c = sector(2), d = sector(3), e = sector(4), f = sector(5),
			g = sector(6), h = sector(7), i = sector(8), j = sector(9), k = sector(10), l = sector(11))
		joint m = gaussian(loadings = A) { x1..x1200 ~ bernoulli(pd) }`
	if !*whole {
		t.Skip("no cell is quick")
	}
	// chance has that of each loss up to the level.
	chance := [level + 1]float64{1}
	for k := range sectors {
		var mixed [level + 1]float64
		for z := -8.0; z < 8; z += step {
			given := chance
			for j := k * size; j < (k+1)*size; j++ {
				p := distuv.UnitNormal.CDF((loading*z + distuv.UnitNormal.Quantile(0.002+0.00001*float64(j))) / math.Sqrt(1-loading*loading))
				for x := level; x >= 0; x-- {
					if given[x] *= 1 - p; x > j%5 {
						given[x] += p * given[x-1-j%5]
					}
				}
			}
			floats.AddScaled(mixed[:], distuv.UnitNormal.Prob(z)*step, given[:])
		}
		chance = mixed
	}
	c := exceedanceCell("1,200 loans", model, fmt.Sprintf("20_000, above = %d, weights = w", level), 1-floats.Sum(chance[:]), math.NaN())
	c.trials = 100
	run(t, c)
}

func TestRareLossesOfContinuousMargins(t *testing.T) {
	const level = 1 - 1e-6
	for _, c := range []struct {
		knownLoss
		quiet bool
	}{{normalLoss(), true}, {poissonLoss(10), true}, {lognormalLoss(1), true}, {lognormalLoss(3), false}, {paretoLoss(2.5), false}} {
		valueAtRisk, shortfall := c.tail(level)
		own := shortfallCell(c.model, c.model, fmt.Sprintf("10_000, levels = %v, %s", level, c.arguments), valueAtRisk, shortfall, shortfall/c.parts)
		own.quiet = c.quiet
		run(t, own)
	}
}
