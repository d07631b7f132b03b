package rank

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"
)

// A bootstrap must lose what the data lost. Each row keeps its missing cell and its weight, and is cut at its own limit.
// A row that was not cut has a limit that nobody saw, somewhere beyond its value. That is drawn from Kaplan and Meier's
// estimate of the law of the limits, in which the censored rows are the exact ones.

// limits gives each row the place among the values of its upper and its lower limit, or −1 for none.
func (d *Distribution) limits(rng *rand.Rand) (upper, lower []int) {
	last := len(d.values) - 1
	upper = drawLimits(d.level, last, d.of.Cut, rng)
	turn := func(levels []int) []int {
		turned := slices.Clone(levels)
		for i, l := range levels {
			if l >= 0 {
				turned[i] = last - l
			}
		}
		return turned
	}
	return upper, turn(drawLimits(turn(d.level), last, func(row int) Cut { return -d.of.Cut(row) }, rng))
}

func drawLimits(levels []int, last int, cut func(row int) Cut, rng *rand.Rand) []int {
	all, censored := make([]float64, last+1), make([]float64, last+1)
	left := 0.0
	for i, l := range levels {
		if l >= 0 {
			if all[l], left = all[l]+1, left+1; cut(i) > Exact {
				censored[l]++
			}
		}
	}
	// unlimited[l] is the chance that a limit is at none of the first l values.
	unlimited := slices.Repeat([]float64{1}, last+2)
	for l := range all {
		if left, unlimited[l+1] = left-all[l], unlimited[l]; censored[l] > 0 {
			unlimited[l+1] *= left / (left + censored[l])
		}
	}
	limits := slices.Clone(levels)
	for i, l := range levels {
		if l < 0 || cut(i) > Exact {
			continue
		}
		chance := unlimited[l] * (1 - rng.Float64())
		if limits[i] = sort.Search(last+1, func(k int) bool { return unlimited[k+1] < chance }); limits[i] > last {
			limits[i] = -1
		}
	}
	return limits
}

// cut records new values under limits, which the two functions give for a place among the values with their Cut.
func (d *Distribution) cut(x []float64, rng *rand.Rand, upperAt, lowerAt func(level int) (float64, Cut)) Observed {
	o := Observed{x, make([]Cut, len(x)), d.of.Weights}
	upper, lower := d.limits(rng)
	for i := range x {
		if d.level[i] < 0 {
			x[i] = math.NaN()
		}
		if upper[i] >= 0 {
			if limit, cut := upperAt(upper[i]); x[i] > limit || x[i] == limit && cut == AtLeast {
				x[i], o.Cuts[i] = limit, cut
				continue
			}
		}
		if lower[i] >= 0 {
			if limit, cut := lowerAt(lower[i]); x[i] < limit || x[i] == limit && cut == AtMost {
				x[i], o.Cuts[i] = limit, cut
			}
		}
	}
	if !slices.ContainsFunc(o.Cuts, func(c Cut) bool { return c != Exact }) {
		o.Cuts = nil
	}
	if d.mirrored {
		return o.mirrored()
	}
	return o
}

// Record treats new values, on the column's own scale, as its rows were treated.
func (d *Distribution) Record(x []float64, rng *rand.Rand) Observed {
	if x = slices.Clone(x); d.mirrored {
		x = Observed{Values: x}.mirrored().Values
	}
	exact := d.of.exactValues()
	side := func(reached Cut) func(int) (float64, Cut) {
		return func(l int) (float64, Cut) {
			if exact[d.values[l]] {
				return d.values[l], 2 * reached
			}
			return d.values[l], reached
		}
	}
	return d.cut(x, rng, side(AtLeast), side(AtMost))
}

// RecordRanks is Record for new probabilities, which also get the column's ties. Only the order of its values has a
// meaning, unless the column has no censoring: they are then the column's own.
func (d *Distribution) RecordRanks(u []float64, rng *rand.Rand) Observed {
	if d.of.Cuts == nil {
		return d.rearranged(u)
	}
	x := slices.Clone(u)
	for i := range x {
		if d.mirrored {
			x[i] = 1 - x[i]
		}
		if l := d.levelAt(x[i]); l < len(d.values) && d.tied[l] > 0 {
			x[i] = (d.cdf(l) + d.cdf(l+1)) / 2
		}
	}
	return d.cut(x, rng, func(l int) (float64, Cut) { return d.cdf(l + 1), Above }, func(l int) (float64, Cut) { return d.cdf(l), Below })
}

func (d *Distribution) rearranged(u []float64) Observed {
	var rows, levels []int
	for i, l := range d.level {
		if l >= 0 {
			rows, levels = append(rows, i), append(levels, l)
		}
	}
	slices.Sort(levels)
	sort.Slice(rows, func(a, b int) bool { return u[rows[a]] < u[rows[b]] })
	o := Observed{Values: slices.Clone(d.of.Values), Weights: d.of.Weights}
	for k, i := range rows {
		o.Values[i] = d.values[levels[k]]
	}
	return o
}

// Filled gives the values with +∞ in place of a missing one, so that they have an order.
func (o Observed) Filled() []float64 {
	filled := slices.Clone(o.Values)
	for i, x := range filled {
		if math.IsNaN(x) {
			filled[i] = math.Inf(1)
		}
	}
	return filled
}

// Quantiles gives so many evenly spaced quantiles of weighted values, of which none is missing.
func Quantiles(values []float64, w *Weights, count int) []float64 {
	s, _ := Sort(values)
	quantiles, below, total := make([]float64, 0, count), 0.0, w.total(s.order)
	for _, row := range s.order {
		for below += w.At(int(row)); len(quantiles) < count && (float64(len(quantiles))+0.5)*total <= below*float64(count); {
			quantiles = append(quantiles, values[row])
		}
	}
	return quantiles
}
