package rank

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// Kaplan and Meier's estimate. At the l-th distinct value let dₗ be the weight of the exact rows, and rₗ that of the rows
// that are known to lie above it. The chance of lying above the first t values is
//
//	Sₜ = Π rₗ/(dₗ + rₗ) over l < t
//
// which without censoring is the empirical law. More weight on a row whose value is the m-th changes log Sₜ at the rate
//
//	Σ dₗ/(rₗ(dₗ + rₗ)) over l < t with l ≤ m, less 1/rₘ if the row is exact and m < t
//
// A column that is cut only from below is mirrored. If it is cut on both sides, each row that is cut from below is shared
// among the smaller values in proportion to their masses, until these settle: Turnbull's self-consistent estimate.

// A Distribution is the law that a column shows.
type Distribution struct {
	// of is mirrored if the column is cut only from below.
	of       Observed
	mirrored bool
	// values has −∞, for rows cut below all others, and then the distinct values. level is each row's place there, or −1.
	values []float64
	level  []int
	// exact and beyond are d and r, and survival has S.
	exact, beyond, survival []float64
	// tied has the weight of the exact rows at each value, where these are several.
	tied  []float64
	total float64
}

// Estimate gives the law of a column whose weights are positive, and which has an exact value.
func Estimate(o Observed) *Distribution {
	d := &Distribution{of: o, values: []float64{math.Inf(-1)}, level: slices.Repeat([]int{-1}, len(o.Values))}
	if o.Cuts != nil && slices.Max(o.Cuts) <= Exact {
		d.of, d.mirrored = o.mirrored(), true
	}
	var rows []int
	for i, x := range o.Values {
		if !math.IsNaN(x) {
			rows = append(rows, i)
		}
	}
	x, w := d.of.Values, o.Weights
	slices.SortFunc(rows, func(a, b int) int { return cmp.Or(cmp.Compare(x[a], x[b]), cmp.Compare(w.At(a), w.At(b))) })
	for k, i := range rows {
		if k == 0 || x[i] != x[rows[k-1]] {
			d.values = append(d.values, x[i])
		}
		d.level[i] = len(d.values) - 1
	}
	size := len(d.values)
	exact, above, below := make([]float64, size), make([]float64, size), make([]float64, size)
	d.tied, d.beyond, d.survival = make([]float64, size), make([]float64, size), make([]float64, size+1)
	for _, i := range rows {
		l, weight := d.level[i], w.At(i)
		switch d.total += weight; {
		case d.of.Cut(i) > Exact:
			above[l] += weight
		case d.of.Cut(i) < Exact:
			below[l] += weight
		default:
			if exact[l] > 0 || weight > 1 && !w.Relative() {
				d.tied[l] = exact[l] + weight
			}
			exact[l] += weight
		}
	}
	d.settle(exact, above, below)
	return d
}

func (d *Distribution) productLimit(above []float64) {
	later := 0.0
	for l := len(above) - 1; l >= 0; l-- {
		d.beyond[l] = later + above[l]
		later = d.beyond[l] + d.exact[l]
	}
	d.survival[0] = 1
	for l, rest := range d.beyond {
		if d.survival[l+1] = d.survival[l]; d.exact[l] > 0 {
			d.survival[l+1] *= rest / (d.exact[l] + rest)
		}
	}
}

func (d *Distribution) mass(l int) float64 { return d.survival[l] - d.survival[l+1] }

func (d *Distribution) settle(exact, above, below []float64) {
	d.exact = slices.Clone(exact)
	for _, weight := range below {
		d.exact[0] += weight
	}
	d.productLimit(above)
	const mostRounds, settled = 5000, 1e-12
	for round, change := 0, d.exact[0]; change > settled*d.total && round < mostRounds; round++ {
		share := 0.0 // of its mass, that a value gets from the rows that are cut above it
		change = 0
		for l := len(exact) - 1; l >= 0; l-- {
			next := exact[l] + share*d.mass(l)
			change, d.exact[l] = max(change, math.Abs(next-d.exact[l])), next
			if below[l] > 0 {
				share += below[l] / (1 - d.survival[l])
			}
		}
		d.productLimit(above)
	}
}

// LargestTie is the greatest share of the rows that have one exact value, or 0 if none is repeated.
func (d *Distribution) LargestTie() float64 { return slices.Max(d.tied) / d.total }

// TiedPairs is the chance that two rows have the same repeated value.
func (d *Distribution) TiedPairs() (share float64) {
	for _, weight := range d.tied {
		share += weight * (weight - 1) / (d.total * (d.total - 1))
	}
	return share
}

// ends gives the places in survival between which a row lies. The place after the last stands for S = 0.
func (d *Distribution) ends(row int) (from, to int) {
	switch l := d.level[row]; {
	case l < 0:
		return 0, len(d.survival)
	case d.of.Cut(row) > Exact:
		return l + 1, len(d.survival)
	case d.of.Cut(row) < Exact:
		return 0, l
	default:
		return l, l + 1
	}
}

func (d *Distribution) cdf(place int) float64 {
	if place == len(d.survival) {
		return 1
	}
	return 1 - d.survival[place]
}

// Bounds gives each row its interval of probability. An exact value gets a point, which without censoring is its average
// rank over n + 1, unless it is repeated and ties are intervals.
func (d *Distribution) Bounds(ties bool) (low, high []float64) {
	const weightless = 1e-13 // rounding would leave such an interval no width
	low, high = make([]float64, len(d.level)), make([]float64, len(d.level))
	for i, l := range d.level {
		from, to := d.ends(i)
		if low[i], high[i] = d.cdf(from), d.cdf(to); d.of.IsExact(i) && (!ties || d.tied[l] == 0) || high[i]-low[i] < weightless {
			low[i] = (d.total*(low[i]+high[i]) + 1) / (2*d.total + 2)
			high[i] = low[i]
		}
		if d.mirrored {
			low[i], high[i] = 1-high[i], 1-low[i]
		}
	}
	return low, high
}

// Masses gives the exact values in rising order with their probabilities. What lies beyond the outermost of them, which
// is lost in all, goes to the outermost recorded value on that side.
func (d *Distribution) Masses() (values, masses []float64, lost float64) {
	last := len(d.values) - 1
	for l := 1; l <= last; l++ {
		mass := d.mass(l)
		if l == 1 {
			mass += d.mass(0)
		}
		if l == last {
			mass += d.survival[last+1]
		}
		if mass > 0 {
			values, masses = append(values, d.values[l]), append(masses, mass)
		}
	}
	if d.mirrored {
		values = Observed{Values: values}.mirrored().Values
		slices.Reverse(values)
		slices.Reverse(masses)
	}
	return values, masses, d.mass(0) + d.survival[last+1]
}

// Influence takes the derivatives of some sum by each row's two bounds, and gives the rate at which more weight on each
// row changes that sum by moving the bounds.
func (d *Distribution) Influence(byLow, byHigh []float64) []float64 {
	sign := 1.0
	if d.mirrored {
		byLow, byHigh, sign = byHigh, byLow, -1
	}
	size := len(d.values)
	slopes := make([]float64, size+2)
	for i := range d.level {
		from, to := d.ends(i)
		slopes[from] += sign * byLow[i]
		slopes[to] += sign * byHigh[i]
	}
	ofExact, ofAbove, ofBelow, later := make([]float64, size), make([]float64, size), make([]float64, size+1), 0.0
	for l := size - 1; l >= 0; l-- {
		if later += slopes[l+1] * d.survival[l+1]; d.beyond[l] > 0 {
			ofExact[l] = later / d.beyond[l]
		}
	}
	atRisk := 0.0
	for l := range size {
		if d.exact[l] > 0 {
			atRisk -= ofExact[l] * d.exact[l] / (d.exact[l] + d.beyond[l])
		}
		ofAbove[l], ofExact[l] = atRisk, ofExact[l]+atRisk
		ofBelow[l+1] = ofBelow[l] + d.mass(l)*ofExact[l]
	}
	influence := make([]float64, len(d.level))
	for i, l := range d.level {
		switch {
		case l < 0:
		case d.of.Cut(i) > Exact:
			influence[i] = ofAbove[l]
		case d.of.Cut(i) < Exact:
			influence[i] = ofBelow[l] / d.cdf(l)
		default:
			influence[i] = ofExact[l]
		}
	}
	return influence
}

// levelAt is the place of the value that holds the probability u, or len(values) beyond them all.
func (d *Distribution) levelAt(u float64) int {
	return sort.Search(len(d.values), func(l int) bool { return d.cdf(l+1) >= u })
}
