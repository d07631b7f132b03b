// A law with the cdf F, given that a ≤ X ≤ b, has the tails
//
//	P(X ≤ x) = (F(x) − F(a−))/Z,   P(X > x) = (F(b) − F(x))/Z,   Z = F(b) − F(a−)
//
// The differences are taken in the tail of F that is nearer, and as logarithms, so the range may lie as far out as F
// reaches. Close to an end they cancel all the same, and are then integrals of the density.

package univariate

import (
	"sync"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A window is a range of a law.
type window struct {
	low, high end
	logMass   float64
}

// An end is one of the two of a window. The upper one sees the law in a mirror.
type end struct {
	law      block.Margin
	at, sign float64 // the sign is 1 for the lower end, and −1 for the upper
	beyond   level   // the probability on its far side
	// logClose is the probability from the end within which the difference of the cdf has lost four digits.
	logClose float64
}

func newEnd(law block.Margin, at, sign float64, beyond level) end {
	e := end{law, at, sign, beyond, -infinity}
	if at == -sign*infinity {
		e.beyond = level{-infinity, 0}
	} else if law.LogPDF != nil && !law.HasAtoms() {
		e.logClose = min(beyond.logP, beyond.logQ) - 9
	}
	return e
}

func newWindow(law block.Margin, low, high float64) window {
	r := window{low: newEnd(law, low, 1, levelAt(law.Below, low)), high: newEnd(law, high, -1, levelAt(law.CDF, high).flip())}
	space := vec.Take()
	defer space.Return()
	x, u := space.Const(1, high), space.Unit()
	law.CDF(u, x)
	r.logMass = r.low.logUpTo(x, u).Slice()[0]
	return r
}

// logUpTo is the logarithm of the probability between the end and x, where the cdf is u.
func (e end) logUpTo(x vec.V, u vec.Unit) vec.V {
	logMass := e.beyond.logUpTo(u.FlipIf(e.sign < 0))
	if near := logMass.Below(e.logClose); near.Any() {
		distance := x.Pick(near).Shift(-e.at).Scale(e.sign).AtLeast(0)
		integral := distance.Log().Add(e.logMeanDensity(distance))
		// A density that is not smooth there leaves the difference as the better of the two.
		difference := logMass.Pick(near)
		agreed := integral.Shift(-e.logClose).Exp().Sub(difference.Shift(-e.logClose).Exp()).Abs().Below(1e-8)
		logMass.Put(near, agreed.Choose(integral, difference))
	}
	return logMass
}

var threePoints = sync.OnceValues(func() (nodes, weights []float64) { return special.GaussLegendre(3) })

func (e end) logMeanDensity(distance vec.V) vec.V {
	nodes, weights := threePoints()
	terms := distance.Space().List(len(nodes))
	for i, node := range nodes {
		terms[i] = e.law.LogPDF(distance.Affine(e.sign*node, e.at)).Shift(vec.Log(weights[i]))
	}
	return vec.LogSumExp(terms)
}

// refine corrects the quantiles x that are close to the end, and have the probability exp(logMass) from there.
func (e end) refine(x, logMass vec.V) {
	near := logMass.Below(e.logClose)
	if !near.Any() {
		return
	}
	rough := x.Pick(near).Shift(-e.at).Scale(e.sign).AtLeast(0)
	distance := logMass.Pick(near).Sub(e.logMeanDensity(rough)).Exp()
	// As in logUpTo, the correction is trusted if rounding explains it.
	agreed := distance.Sub(rough).Abs().Mul(e.logMeanDensity(rough).Shift(-e.logClose).Exp()).Below(1e-8)
	x.Put(near, agreed.Choose(distance, rough).Affine(e.sign, e.at))
}

func truncated(inner block.Margin, low, high float64) block.Margin {
	r := newWindow(inner, low, high)
	law := inner
	law.Atoms = within(inner, low, high).Atoms
	if low > -infinity {
		law.LowerPower = 0
	}
	if high < infinity {
		law.UpperPower = 0
	}
	law.Quantile = func(u vec.Unit) vec.V {
		below, above := u.LogP().Shift(r.logMass), u.LogQ().Shift(r.logMass)
		logP, logQ := logPlus(below, r.low.beyond.logP), logPlus(above, r.high.beyond.logP)
		if inner.Discrete { // the first value within the range, not the last before it
			logP, logQ = logP.AtLeast(r.low.beyond.logP+3*slack), logQ.AtMost(r.low.beyond.logQ-3*slack)
		}
		x := innerQuantile(inner, logP, logQ).AtLeast(low).AtMost(high)
		r.low.refine(x, below)
		r.high.refine(x, above)
		return x
	}
	law.CDF = func(out vec.Unit, x vec.V) {
		u, inside := x.Space().Unit(), x.AtLeast(low).AtMost(high)
		inner.CDF(u, inside)
		logP, logQ := r.low.logUpTo(inside, u).Shift(-r.logMass), r.high.logUpTo(inside, u).Shift(-r.logMass)
		setFromSmaller(out, logP.Where(x.Below(low), -infinity), logQ.Where(x.Below(low), 0))
	}
	if inner.LogPDF != nil {
		law.LogPDF = func(x vec.V) vec.V {
			return inner.LogPDF(x).Shift(-r.logMass).Where(x.Below(low).Or(x.Above(high)), -infinity)
		}
	}
	return law
}

// logPlus is log(eˣ + eᶜ), also where both are 0.
func logPlus(x vec.V, c float64) vec.V {
	if c == -infinity {
		return x
	}
	return x.LogAddExp(x.Const(c))
}
