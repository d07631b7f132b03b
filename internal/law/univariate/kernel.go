// The kernel estimate of a law from values xᵢ with probabilities wᵢ is F(x) = Σ wᵢ Φ((x − xᵢ)/h), for a bandwidth h > 0.
// Near the values it is interpolated from knots h/16 apart. Away from them, where few terms count, it is summed.

package univariate

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// In bandwidths: a value counts for nothing beyond kernelReach, and the knots serve within kernelNear of one.
const kernelReach, kernelNear, knotsPerBandwidth = 9, 4, 16

type kernelLaw struct {
	values, masses []float64 // distinct, and adding up to 1
	bandwidth      float64
	knots
}

// usualBandwidth is Silverman's rule, 0.9 min(sd, IQR/1.34) n^(−1/5). Whole weights count values, and for
// any others n is (Σw)²/Σw².
func usualBandwidth(sorted, weights []float64) float64 {
	_, sd := momentsOf(sorted, weights)
	n, law := float64(len(sorted)), empirical(sorted)
	if weights != nil {
		mean, spread := momentsOf(weights, nil)
		if law = weighted(sorted, weights); slices.ContainsFunc(weights, func(w float64) bool { return w != math.Floor(w) }) {
			n /= math.FMA(spread/mean, spread/mean, 1)
		} else {
			n *= mean
		}
	}
	if quartiles := quantileAt(law, vec.Log(3)) - quantileAt(law, -vec.Log(3)); quartiles > 0 {
		sd = min(sd, quartiles/1.34)
	}
	return 0.9 * sd * special.Pow(n, -0.2)
}

func newKernelLaw(space *vec.Space, sorted, weights []float64, bandwidth float64) (*kernelLaw, error) {
	const mostKnots = 1 << 22
	k := &kernelLaw{bandwidth: bandwidth}
	k.values, k.masses = merged(sorted, weights)
	total := tailSums(k.masses)[0]
	for i := range k.masses {
		k.masses[i] /= total
	}
	below, above := runningSums(k.masses), tailSums(k.masses)
	step, reach, last := bandwidth/knotsPerBandwidth, float64(kernelReach*bandwidth), len(k.values)-1
	for x := math.FMA(-kernelNear, bandwidth, k.values[0]); x <= math.FMA(kernelNear, bandwidth, k.values[last]); x += float64(step) {
		from, to := sort.SearchFloat64s(k.values, x-reach), upTo(k.values, x+reach)
		if from == to { // a gap
			x, to = max(x, k.values[to]-reach), to+1
		}
		if len(k.x) > mostKnots || !(step > 1e-14*math.Abs(x)) {
			return nil, fmt.Errorf("the bandwidth %.3g is too small for values so far apart; give a larger one, or min = 0 for skewed positive values", bandwidth)
		}
		middle := upTo(k.values, x)
		leftTails, leftDensity := k.sums(space, x, from, middle)
		rightTails, rightDensity := k.sums(space, x, middle, to)
		p, q := below[middle]-leftTails+rightTails, above[middle]+leftTails-rightTails
		k.add(x, vec.Log(p/q))
		k.slopes = append(k.slopes, (leftDensity+rightDensity)/(p*q*bandwidth))
	}
	return k, nil
}

// sums gives Σ wΦ(−|z|) and Σ wφ(z) over some of the values.
func (k *kernelLaw) sums(space *vec.Space, x float64, from, to int) (tails, density float64) {
	for ; from < to; from += vec.Block {
		space.Poll()
		mark, end := space.Mark(), min(to, from+vec.Block)
		z, w := space.From(k.values[from:end]).Shift(-x).Scale(1/k.bandwidth), space.From(k.masses[from:end])
		tails += vec.Normal.Tail(z).Mul(w).Sum()
		density += logNormalDensity(z).Exp().Mul(w).Sum()
		space.Release(mark)
	}
	return tails, density
}

func logNormalDensity(z vec.V) vec.V { return z.Square().Affine(-0.5, -special.LogSqrt2Pi) }

// logSum is log Σ w exp f(z) over the values that count at an x which is far from all.
func (k *kernelLaw) logSum(space *vec.Space, x float64, f func(z vec.V) vec.V) float64 {
	reach, sum := k.distance(x)+float64(kernelReach*k.bandwidth), -infinity
	nearest := min(upTo(k.values, x), len(k.values)-1)
	to := max(nearest+1, upTo(k.values, x+reach))
	for from := min(nearest, sort.SearchFloat64s(k.values, x-reach)); from < to; from += vec.Block {
		space.Poll()
		mark, end := space.Mark(), min(to, from+vec.Block)
		z := space.From(k.values[from:end]).Shift(-x).Scale(1 / k.bandwidth).Abs().AtMost(1e150)
		terms := f(z).Add(space.From(k.masses[from:end]).Log())
		top := slices.Max(terms.Slice())
		sum = special.LogAddExp(sum, top+vec.Log(terms.Shift(-top).Exp().Sum()))
		space.Release(mark)
	}
	return sum
}

// distance is that to the nearest value.
func (k *kernelLaw) distance(x float64) float64 {
	i := upTo(k.values, x)
	return min(math.Abs(x-k.values[max(0, i-1)]), math.Abs(k.values[min(i, len(k.values)-1)]-x))
}

func (k *kernelLaw) outside(x float64) bool { return x < k.x[0] || x >= k.x[k.last()] }

func (k *kernelLaw) logit(space *vec.Space, x float64) float64 {
	if math.IsInf(x, 0) {
		return x
	}
	if k.outside(x) {
		logTail := k.logSum(space, x, vec.Normal.LogTail)
		return math.Copysign(logTail-vec.Log1mExp(logTail), x-k.values[0])
	}
	y, _ := k.at(x)
	return y
}

func (k *kernelLaw) inverse(space *vec.Space, y float64) float64 {
	from := k.x[0]
	switch {
	case math.IsInf(y, 0):
		return y
	case y > k.y[k.last()]:
		from = k.x[k.last()]
	case y >= k.y[0]:
		return k.quantile(y)
	}
	miss := func(x float64) float64 { return k.logit(space, x) - y }
	to := from + math.Copysign(k.bandwidth*math.Sqrt(2*math.Abs(y)), from-k.values[0])
	if miss(from)*miss(to) >= 0 {
		return from
	}
	return special.Root(miss, from, to, miss(from), miss(to), 0)
}

func (k *kernelLaw) law() block.Margin {
	return block.Margin{
		Quantile: func(u vec.Unit) vec.V {
			return mapKnown(u.Logit(), func(y float64) float64 { return k.inverse(u.Space(), y) })
		},
		CDF: func(out vec.Unit, x vec.V) {
			out.SetLogit(mapKnown(x, func(at float64) float64 { return k.logit(x.Space(), at) }))
		},
		LogPDF: func(x vec.V) vec.V {
			return mapKnown(x, func(at float64) float64 {
				if math.IsInf(at, 0) {
					return -infinity
				}
				if !k.outside(at) && k.distance(at) < kernelNear*k.bandwidth {
					if y, slope := k.at(at); slope*k.bandwidth > 1e-10 { // or else rounding has taken the slope's digits
						return logDensity(y, slope)
					}
				}
				return k.logSum(x.Space(), at, logNormalDensity) - vec.Log(k.bandwidth)
			})
		},
	}
}
