// At the root of a wide nest, most of the density's work is the product of the members' series (series.go). Here that is
// done without logarithms. With V in units of a typical value λ, and each series divided by its greatest coefficient, no
// number overflows; a row whose result is so small that underflow could matter is marked.
//
// The expectation L of the product is linear in each series. One pass back over the members gives the slope of L in
// every coefficient, and ∂ log L/∂t = −E[V | row] comes from one more factor V.

package nest

import (
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A polynomial has the coefficient of power low + i at place i.
type polynomial struct {
	c   []vec.V
	low int
}

// A product multiplies the series of the root's members, and takes the expectation.
type product struct {
	falling bool
	// logUnit is log λ, and step 1/λ.
	logUnit, step vec.V
	// factors has each member's coefficients from power 1, and logSizes the logarithm of what they were divided by.
	factors  [][]vec.V
	logSizes []vec.V
	// partials[g] is the product of the factors before g.
	partials []polynomial
	// moments reach one power past the product, and lack the factor exp(logMoment).
	moments          polynomial
	logMoment, value vec.V
}

func (n *node) multiply(members []series) *product {
	p, logTs := &product{falling: n.falling()}, make([]vec.V, len(members))
	for g, s := range members {
		logTs[g] = s.logT
	}
	p.setMoments(n, logSum(logTs), len(members))
	p.partials = []polynomial{{c: []vec.V{p.step.Const(1)}}}
	for g, s := range members {
		factor, logSize := p.scaled(s)
		p.factors, p.logSizes = append(p.factors, factor), append(p.logSizes, logSize)
		p.partials = append(p.partials, p.times(p.partials[g], factor))
	}
	p.value = p.moments.of(p.partials[len(members)])
	return p
}

func (p *product) setMoments(n *node, logT vec.V, members int) {
	if p.moments.low = members; p.falling {
		p.moments.low = 1
	}
	logs, logShared := n.logMoments(p.moments.low, n.size+1, logT, p.falling)
	last := len(logs) - 1
	if p.logUnit = logs[last].Sub(logs[0]).Scale(1 / float64(last)); p.falling {
		p.logUnit = p.logUnit.AtLeast(vec.Log(float64(n.size))) // so that a factor V − j at most doubles a coefficient
	}
	for i := range logs {
		logs[i].Accumulate(-float64(p.moments.low+i), p.logUnit)
	}
	p.step = p.logUnit.Neg().Exp()
	if p.moments.c, p.logMoment = belowGreatest(logs); p.falling {
		p.logMoment = p.logMoment.Add(logShared)
	}
}

// scaled gives the coefficients of a series in V/λ, over the greatest of them.
func (p *product) scaled(s series) (factor []vec.V, logSize vec.V) {
	logs := make([]vec.V, s.degree())
	for i := range logs {
		if i+1 < s.low {
			logs[i] = p.step.Const(math.Inf(-1))
		} else {
			logs[i] = s.logC[i].AddScaled(float64(i+1), p.logUnit)
		}
	}
	return belowGreatest(logs)
}

func belowGreatest(logs []vec.V) (values []vec.V, logGreatest vec.V) {
	space := logs[0].Space()
	logGreatest = logs[0].Copy()
	defer space.Release(space.Mark())
	for _, log := range logs {
		logGreatest.Set(logGreatest.Max(log))
	}
	for _, log := range logs {
		mark := space.Mark()
		log.Set(log.Sub(logGreatest).Exp())
		space.Release(mark)
	}
	return logs, logGreatest
}

// at is the coefficient of a power, or the zero V.
func (a polynomial) at(k int) vec.V {
	if k < a.low || k >= a.end() {
		return vec.V{}
	}
	return a.c[k-a.low]
}

func (a polynomial) end() int { return a.low + len(a.c) }

// of applies moments to a polynomial.
func (a polynomial) of(b polynomial) vec.V {
	sum := a.c[0].Const(0)
	for k := max(a.low, b.low); k < min(a.end(), b.end()); k++ {
		sum.AccumulateProduct(a.at(k), b.at(k))
	}
	return sum
}

// zeros has the powers from low up to, but without, end.
func (p *product) zeros(low, end int) polynomial {
	a := polynomial{make([]vec.V, end-low), low}
	for i := range a.c {
		a.c[i] = p.step.Const(0)
	}
	return a
}

// multiples visits a times V, V², …, or in falling powers times V, V(V − 1), …, count of them. Each lasts until the next.
func (p *product) multiples(a polynomial, count int, visit func(j int, multiple polynomial)) {
	space := p.step.Space()
	defer space.Release(space.Mark())
	if p.falling {
		own := make([]vec.V, 0, len(a.c)+1)
		if a.low > 0 { // the first factor V keeps the lowest power
			own = append(own, p.step.Const(0))
			a.low--
		}
		for _, c := range a.c {
			own = append(own, c.Copy())
		}
		a.c = own
	}
	for j := range count {
		space.Poll()
		// V − j takes a falling power k to k + 1, and to k − j times itself.
		for i := 1; p.falling && i < len(a.c); i++ {
			p.addKept(a.c[i-1], a.c[i], a.low+i-j)
		}
		a.low++
		visit(j, a)
	}
}

// addKept adds count·c/λ to sum.
func (p *product) addKept(sum, c vec.V, count int) {
	defer sum.Space().Release(sum.Space().Mark())
	sum.AccumulateProduct(c, p.step.Scale(float64(count)))
}

func (p *product) times(a polynomial, factor []vec.V) polynomial {
	low := a.low + 1
	if p.falling {
		low = 1
	}
	result := p.zeros(low, a.end()+len(factor))
	p.multiples(a, len(factor), func(j int, multiple polynomial) {
		for i, c := range multiple.c {
			result.at(multiple.low+i).AccumulateProduct(c, factor[j])
		}
	})
	return result
}

// logValue is log L.
func (p *product) logValue() vec.V {
	sum := p.value.Log().Add(p.logMoment)
	for _, logSize := range p.logSizes {
		sum.Accumulate(1, logSize)
	}
	return sum
}

// unsafe marks the lanes in which a coefficient that underflowed could have grown to matter, or one was no number.
func (p *product) unsafe() vec.Mask {
	return p.value.Between(1e-290*math.Ldexp(1, 2*p.moments.end()), math.Inf(1)).Not()
}

// logMeanFrailty is log E[V | row].
func (p *product) logMeanFrailty() vec.V {
	return p.against(p.moments, p.partials[len(p.factors)], 1)[0].Div(p.value).Log().Add(p.logUnit)
}

// against applies moments to the first multiples of a.
func (p *product) against(moments, a polynomial, count int) []vec.V {
	values := p.zeros(0, count).c
	p.multiples(a, count, func(j int, multiple polynomial) { values[j].Set(moments.of(multiple)) })
	return values
}

// slopes gives, for each factor, the slope of value in each of its coefficients.
func (p *product) slopes() [][]vec.V {
	slopes, moments := make([][]vec.V, len(p.factors)), p.moments
	for g, factor := range slices.Backward(p.factors) {
		slopes[g] = p.against(moments, p.partials[g], len(factor))
		moments = p.through(moments, factor, p.partials[g])
	}
	return slopes
}

// through gives the moments that are, for a polynomial with the powers of a, what the given ones are for its product
// with a factor. It is times in reverse, by Horner's rule.
func (p *product) through(moments polynomial, factor []vec.V, a polynomial) polynomial {
	if p.falling {
		a = polynomial{make([]vec.V, a.end()), 0}
	}
	sum := p.zeros(a.low+len(factor), a.end()+len(factor))
	for j, coefficient := range slices.Backward(factor) {
		p.step.Space().Poll()
		for i, c := range sum.c {
			c.AccumulateProduct(moments.at(sum.low+i), coefficient)
		}
		for i := len(sum.c) - 1; p.falling && i > 0; i-- {
			p.addKept(sum.c[i], sum.c[i-1], sum.low+i-1-j)
		}
		sum.low--
	}
	return sum
}
