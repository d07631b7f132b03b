// The number B of n independent losses at or below the true value at risk q is at least binomial(n, α), and the number
// below q at most so. Hence, counting ranks from 1,
//
//	P(L₍ₗ₎ ≤ q ≤ L₍ᵤ₎) ≥ P(l ≤ B < u)   for a binomial B,
//
// whatever the law of the loss, with atoms too. The ranks leave 2.5% of the binomial law on each side.

package risk

import (
	"math"
	"slices"
)

// Of a normal law, so much lies beyond so many standard deviations.
const outside, deviations = 0.025, 1.959963984540054

// intervalRanks gives those of the 95% interval, from 0. They lie outside the rows if these are too few to bound it.
func (p *Plan) intervalRanks(level float64) (low, high int64) {
	low, high = binomialRange(p.Total, level)
	target, _ := split(level, p.Total)
	widen := func(reach int64) int64 { return int64(math.Ceil(float64(reach) * p.widening())) }
	return target - widen(target-(low-1)), target + widen(high-target)
}

// binomialRange gives the quantiles of a binomial law at 2.5% and 97.5%.
func binomialRange(n int64, chance float64) (low, high int64) {
	mean := float64(float64(n) * chance)
	sd := math.Sqrt(mean * (1 - chance))
	if sd > 1000 { // the normal law is within a count, and one more is added
		reach := math.FMA(deviations, sd, 1)
		return int64(math.Floor(mean - reach)), int64(math.Ceil(mean + reach))
	}
	reach := int64(math.FMA(8, sd, 20))
	low, high = max(0, int64(mean)-reach), min(n, int64(mean)+reach)
	// The weights are in proportion to the probabilities, and start from the mode so that none overflows.
	weights, mode, odds := make([]float64, high-low+1), min(n, int64(mean+chance)), chance/(1-chance)
	weights[mode-low] = 1
	for k := mode; k < high; k++ {
		weights[k+1-low] = weights[k-low] * odds * float64(n-k) / float64(k+1)
	}
	for k := mode; k > low; k-- {
		weights[k-1-low] = weights[k-low] / odds * float64(k) / float64(n-k+1)
	}
	spare := float64(outside * total(weights))
	low += leading(weights, spare)
	slices.Reverse(weights)
	return low, high - leading(weights, spare)
}

// leading counts the first weights that add up to no more than a sum.
func leading(weights []float64, sum float64) (count int64) {
	for ; weights[count] <= sum; count++ {
		sum -= weights[count]
	}
	return count
}
