// The discrete margins. For k = 0, 1, …, P(X = k) is
//
//	poisson             exp(−λ) λᵏ/k!                       λ > 0
//	negative_binomial   Γ(k + r)/(Γ(r) k!) pʳ(1 − p)ᵏ       r > 0, 0 < p < 1
//	binomial            n!/(k! (n − k)!) pᵏ(1 − p)ⁿ⁻ᵏ       k ≤ n, 0 < p < 1
//
// Their tails are incomplete gamma and beta functions. The quantile at u is the least k with P(X ≤ k) ≥ u. Bernoulli's
// law is the binomial with n = 1.

package univariate

import (
	"iter"
	"math"
	"sort"
	"sync"

	"github.com/sklar-lang/sklar/internal/data/summary"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// counts is a law on 0, 1, …, most.
type counts struct {
	most    float64
	logMass func(k float64) float64
	// inner gives log P(X ≤ k) and log P(X > k) for 0 ≤ k < most.
	inner func(k float64) (logP, logQ float64)
}

func poisson(p []float64) block.Margin {
	mean, logMean := p[0], vec.Log(p[0])
	return counts{infinity,
		func(k float64) float64 { return special.GammaKernel(k+1, mean, logMean) - logMean },
		func(k float64) (logP, logQ float64) {
			logQ, logP = special.GammaTails(k+1, mean, logMean)
			return logP, logQ
		}}.law()
}

func negativeBinomial(p []float64) block.Margin {
	size, hit, miss := p[0], vec.Log(p[1]), vec.Log1p(-p[1])
	return counts{infinity,
		func(k float64) float64 { return special.BetaKernel(size, k+1, hit, miss) - miss - vec.Log(k+size) },
		func(k float64) (logP, logQ float64) { return special.BetaTails(size, k+1, hit, miss) }}.law()
}

func binomial(p []float64) block.Margin {
	size, hit, miss := p[0], vec.Log(p[1]), vec.Log1p(-p[1])
	return counts{size,
		func(k float64) float64 {
			return special.BetaKernel(k+1, size-k+1, hit, miss) - hit - miss - vec.Log(size+1)
		},
		func(k float64) (logP, logQ float64) { return special.BetaTails(size-k, k+1, miss, hit) }}.law()
}

// bernoulli is 1 where u is above 1 − p, which a threshold nearly always tells on the sampler's own scale.
func bernoulli(p []float64) block.Margin {
	if p[0] == 0 || p[0] == 1 {
		return certain(math.Abs(p[0]))
	}
	law := binomial([]float64{1, p[0]})
	quantile := law.Quantile
	if threshold := vec.NewThreshold(vec.Log1p(-p[0]) - vec.Log(p[0])); threshold != nil {
		law.Quantile = func(u vec.Unit) vec.V {
			if above, sure := u.Exceeds(threshold); sure {
				return above.Indicator(u.Space())
			}
			return quantile(u)
		}
	}
	return law
}

func (c counts) tails(x float64) (logP, logQ float64) {
	switch {
	case x < 0:
		return -infinity, 0
	case x >= c.most:
		return 0, -infinity
	}
	return c.inner(math.Floor(x))
}

func (c counts) law() block.Margin {
	table := sync.OnceValue(c.tabulate)
	return block.Margin{
		Discrete: true,
		Atoms: func(low, high float64) iter.Seq[float64] {
			return func(yield func(float64) bool) {
				for k := max(0, math.Ceil(low)); k <= min(high, c.most, 1<<53-1) && yield(k); {
					k++
				}
			}
		},
		Quantile: func(u vec.Unit) vec.V {
			x := table().lookUp(u)
			for i := range x.IsNaN().And(u.P().IsNaN().Not()).Lanes() {
				u.Space().Poll()
				x.Slice()[i] = c.search(u.LogP().Slice()[i] - u.LogQ().Slice()[i])
			}
			return x
		},
		CDF: func(out vec.Unit, x vec.V) { setTails(out, x, c.tails) },
		LogPDF: func(x vec.V) vec.V {
			return x.Map(func(k float64) float64 {
				if k < 0 || k > min(c.most, math.MaxFloat64) || k != math.Floor(k) {
					return -infinity
				}
				return c.logMass(k)
			})
		},
	}
}

// slack is the relative rounding error that a step of the cdf is forgiven, so that its quantile is its own point.
const slack = 1e-12

// search finds the quantile at a logit by bisection.
func (c counts) search(logit float64) float64 {
	if math.IsInf(logit, 1) {
		return c.most
	}
	reached := func(k float64) bool { logP, logQ := c.tails(k); return logP-logQ >= logit-slack }
	low, high := -1.0, 0.0
	for !reached(high) {
		low, high = high, 2*high+1
	}
	for {
		middle := math.Floor(math.FMA(0.5, high-low, low))
		switch {
		case middle <= low || middle >= high:
			return high
		case reached(middle):
			high = middle
		default:
			low = middle
		}
	}
}

// steps holds both tails of the counts from first on, and a guide to where a search should start (Chen and Asau 1974).
type steps struct {
	first float64
	p, q  []float64
	guide []int32
}

func (c counts) tabulate() *steps {
	const reach, mostSteps = 30, 1 << 20 // the reach is a logit
	first := c.search(-reach) - 1
	n := int(min(c.search(reach)-first+1, mostSteps))
	s := &steps{first, make([]float64, n), make([]float64, n), make([]int32, max(256, n)+1)}
	mass := make([]float64, n)
	for i := 1; i < n; i++ {
		mass[i] = vec.Exp(c.logMass(first + float64(i)))
	}
	logP, _ := c.tails(first)
	_, logQ := c.tails(first + float64(n-1))
	below, above := summary.Sum{Rounded: vec.Exp(logP)}, summary.Sum{Rounded: vec.Exp(logQ)}
	for i := range n {
		below.Add(mass[i])
		s.p[i], s.q[n-1-i] = below.Value()*(1+slack), above.Value()*(1-slack)
		above.Add(mass[n-1-i])
	}
	for g := range s.guide {
		s.guide[g] = int32(sort.SearchFloat64s(s.p, float64(g)/float64(len(s.guide)-1)-1e-9))
	}
	return s
}

// lookUp leaves NaN where the table does not reach.
func (s *steps) lookUp(u vec.Unit) vec.V {
	x, q, cells := u.P().Const(unset), u.Q().Slice(), float64(len(s.guide)-1)
	results := x.Slice()
	for lane, p := range u.P().Slice() {
		if !(p > 0 && q[lane] > 0) {
			continue
		}
		i := int(s.guide[int(min(p, 1)*cells)])
		if p <= 0.5 {
			for i < len(s.p) && s.p[i] < p {
				i++
			}
		} else {
			for i < len(s.q) && s.q[i] > q[lane] {
				i++
			}
		}
		if i > 0 && i < len(s.p) {
			results[lane] = s.first + float64(i)
		}
	}
	return x
}
