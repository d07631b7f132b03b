// A common variable is of one of two kinds, and each has an exponential family of laws around its own.
//
// A standard normal X is shifted to the mean μ, and the ratio of the densities is exp(μX − μ²/2).
//
// A tempered stable X of size S has the Laplace transform exp(−S g(t)), with g(t) = (1 + t)^α − 1, or with g(t) = log(1 + t)
// for α = 0, where it is a gamma variable. Tilted by τ, it is e^τ times such a variable of size Se^(−ατ). With r = e^(−τ),
//
//	the ratio of the densities is   exp((1 − r)X + S g(r − 1))
//	its mean is                     S g′(r − 1)
//	its relative entropy is         S (g(r − 1) − (r − 1) g′(r − 1))
//
// The search for modes puts both kinds on one scale ζ, on which ζ²/2 is that entropy: so ζ = μ for a normal variable.

package importance

import (
	"math"

	"github.com/sklar-lang/sklar/internal/law/frailty"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A common is the kind of a common variable.
type common struct {
	tempered bool
	alpha    float64
}

// mostTilt and logLargestSize keep the terms of a ratio finite. At that size any tilt makes the ratio 0 or infinite.
const mostTilt, logLargestSize = 600, 80

// logRatio gives the logarithm of the ratio as aX + bS. A normal variable has the size 1.
func (c common) logRatio(shift float64) (a, b float64) {
	switch {
	case !c.tempered:
		return shift, -shift * shift / 2
	case c.alpha == 0:
		return -vec.Expm1(-shift), -shift
	}
	return -vec.Expm1(-shift), vec.Expm1(-c.alpha * shift)
}

// logSlope is log g′(0).
func (c common) logSlope() float64 {
	if c.alpha == 0 {
		return 0
	}
	return vec.Log(c.alpha)
}

// shiftFor gives the shift under which X has a mean of so much for each unit of size.
func (c common) shiftFor(mean float64) float64 {
	if !c.tempered {
		return mean
	}
	return clamp((vec.Log(mean)-c.logSlope())/(1-c.alpha), mostTilt)
}

// entropy is that of a tempered variable of size 1.
func (c common) entropy(tilt vec.V) vec.V {
	if c.alpha == 0 {
		return tilt.Expm1().Sub(tilt)
	}
	return tilt.Scale(-c.alpha).Expm1().Scale(1-c.alpha).AddScaled(c.alpha, tilt.Scale(1-c.alpha).Expm1())
}

// A source gives a structure its common variables, one after another.
type source interface {
	normal() vec.V
	// tempered gives log X.
	tempered(logSize vec.V) vec.V
	// smooth asks for a state that moves smoothly with the common variables, at the price of being only near the true one.
	smooth() bool
	zeros() vec.V
}

// A probe is a source with given values of ζ. It takes a tempered variable at its tilted mean.
type probe struct {
	kinds []common
	zeta  []vec.V
	// shifts has those that stand for the variables taken so far.
	shifts []vec.V
	origin vec.V
}

func (p *probe) smooth() bool { return true }
func (p *probe) zeros() vec.V { return p.origin }

func (p *probe) normal() vec.V {
	z := p.zeta[len(p.shifts)]
	p.shifts = append(p.shifts, z)
	return z
}

func (p *probe) tempered(logSize vec.V) vec.V {
	c, zeta := p.kinds[len(p.shifts)], p.zeta[len(p.shifts)]
	wanted := zeta.Mul(logSize.AtLeast(-mostTilt).Scale(-0.5).Exp()).Asinh()
	tilt := vec.Solve(zeta.Const(-mostTilt), zeta.Const(mostTilt), wanted.AtLeast(-1).AtMost(1), func(tilt vec.V) (value, slope vec.V) {
		return c.entropy(tilt).AtLeast(0).Scale(2).Sqrt().TimesSign(tilt).Asinh().Sub(wanted), vec.V{}
	})
	p.shifts = append(p.shifts, tilt)
	return logSize.AddScaled(1-c.alpha, tilt).Shift(c.logSlope())
}

// A wide component multiplies a normal variable by stretch, with the probability that wideShare gives.
const stretch = 3

func wideShare(kinds []common) float64 { return min(0.5, 2/float64(len(kinds))) }

// A draw is a source in which each lane follows a component of its own.
type draw struct {
	kinds  []common
	stream *vec.Stream
	// shifts has, for each common variable, that of each component.
	shifts [][]float64
	chosen *[vec.Block]int
	wide   vec.Mask
	// values and sizes have X and S of the variables taken so far.
	values, sizes []vec.V
	ones          vec.V
}

func (d *draw) smooth() bool { return false }
func (d *draw) zeros() vec.V { return d.ones.Const(0) }

// shift gives that of the next variable in each lane.
func (d *draw) shift() vec.V {
	x, all := d.stream.Space().New(vec.Block), d.shifts[len(d.values)]
	lanes := x.Slice()
	for lane, k := range d.chosen {
		lanes[lane] = all[k]
	}
	return x
}

func (d *draw) normal() vec.V {
	mark, share := d.stream.Space().Mark(), wideShare(d.kinds)
	z := d.stream.Normal(vec.Block)
	z = d.wide.And(d.stream.Uniform(vec.Block).Below(share)).Choose(z.Scale(stretch), z).Add(d.shift()).Keep(mark)
	d.values, d.sizes = append(d.values, z), append(d.sizes, d.ones)
	return z
}

// logStretched is what stretching adds to the log density ratio of wide component k.
func (d *draw) logStretched(k int) vec.V {
	sum, share := d.zeros(), wideShare(d.kinds)
	for i, kind := range d.kinds {
		if mark := sum.Space().Mark(); !kind.tempered {
			logOdds := d.values[i].Shift(-d.shifts[i][k]).Square().Affine((1-1.0/(stretch*stretch))/2, vec.Log(share/(1-share)/stretch))
			sum.Accumulate(1, logOdds.Log1pExp().Shift(vec.Log1p(-share)))
			sum.Space().Release(mark)
		}
	}
	return sum
}

func (d *draw) tempered(logSize vec.V) vec.V {
	c, tilt := d.kinds[len(d.values)], d.shift()
	var logX vec.V
	if c.alpha == 0 {
		logX = frailty.LogGammaGiven(d.stream, logSize).Add(tilt)
	} else {
		logX = frailty.LogTiltedStable(d.stream, c.alpha, logSize.AddScaled(-c.alpha, tilt)).Add(tilt)
	}
	excess := logSize.Shift(-logLargestSize).AtLeast(0)
	d.values = append(d.values, logX.Sub(excess).Exp().AtMost(math.MaxFloat64))
	d.sizes = append(d.sizes, logSize.Sub(excess).Exp())
	return logX
}
