// A common variable is standard normal, and is shifted, or else it is one of the sums in tilts.go, and is tilted. A shift to the
// mean μ has the density ratio exp(μX − μ²/2), and the relative entropy μ²/2.
//
// The search for modes puts both kinds on one scale ζ, on which the relative entropy is ζ²/2.

package importance

import (
	"math"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A common is the kind of a common variable. The zero value is a normal one.
type common struct{ sum sum }

func (c common) tilted() bool { return c.sum != nil }

// logRatio gives the logarithm of the density ratio as aX + bS. A normal variable has the size 1.
func (c common) logRatio(shift float64) (a, b float64) {
	if c.tilted() {
		return c.sum.logRatio(shift)
	}
	return shift, -shift * shift / 2
}

// shiftFor gives the shift under which X has a mean of so much for each unit of size.
func (c common) shiftFor(mean float64) float64 {
	if c.tilted() {
		return c.sum.tiltFor(vec.Log(mean))
	}
	return mean
}

// A source gives a structure its common variables, one after another.
type source interface {
	normal() vec.V
	// logSum gives log X.
	logSum(logSize vec.V) vec.V
	// smooth asks for a state that moves smoothly with the common variables, at the price of being only near the true one.
	smooth() bool
	zeros() vec.V
}

// A probe is a source with given values of ζ. It takes a sum at its tilted mean.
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

func (p *probe) logSum(logSize vec.V) vec.V {
	law, zeta := p.kinds[len(p.shifts)].sum, p.zeta[len(p.shifts)]
	low, high := law.reach()
	wanted := zeta.Mul(logSize.AtLeast(-mostTilt).Scale(-0.5).Exp()).Asinh()
	tilt := vec.Solve(zeta.Const(low), zeta.Const(high), wanted.AtLeast(-1).AtMost(1), func(tilt vec.V) (value, slope vec.V) {
		return law.entropy(tilt).AtLeast(0).Scale(2).Sqrt().TimesSign(tilt).Asinh().Sub(wanted), vec.V{}
	})
	p.shifts = append(p.shifts, tilt)
	return logSize.Add(law.logMean(tilt))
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
		if mark := sum.Space().Mark(); !kind.tilted() {
			logOdds := d.values[i].Shift(-d.shifts[i][k]).Square().Affine((1-1.0/(stretch*stretch))/2, vec.Log(share/(1-share)/stretch))
			sum.Accumulate(1, logOdds.Log1pExp().Shift(vec.Log1p(-share)))
			sum.Space().Release(mark)
		}
	}
	return sum
}

func (d *draw) logSum(logSize vec.V) vec.V {
	// Beyond this size any tilt makes the ratio 0 or infinite, so X and S can shrink together and stay finite.
	const logLargestSize = 80
	logX := d.kinds[len(d.values)].sum.logDraw(d.stream, logSize, d.shift())
	excess := logSize.Shift(-logLargestSize).AtLeast(0)
	d.values = append(d.values, logX.Sub(excess).Exp().AtMost(math.MaxFloat64))
	d.sizes = append(d.sizes, logSize.Sub(excess).Exp())
	return logX
}
