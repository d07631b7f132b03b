// The laws that are made of a variable X with the cdf F, by a shift or by gathering some of its probability at a point:
//
//	zero_inflated   the cdf (1 − p)F(x) + p·1{x ≥ 0}                 0 ≤ p ≤ 1
//	shifted         X + s
//	layer           min(max(X − a, 0), l)                            the attachment a, and the limit l > 0
//	retained        X less its layer: min(X, a) + max(X − a − l, 0)
//
// Each keeps the order of X, so its quantile is that of X, moved.

package univariate

import (
	"iter"
	"math"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

func before(x float64) float64 { return math.Nextafter(x, -infinity) }
func after(x float64) float64  { return math.Nextafter(x, infinity) }

// A level is the logarithms of a probability and of its complement.
type level struct{ logP, logQ float64 }

// levelAt applies a law's CDF or Below to one point.
func levelAt(cdf func(vec.Unit, vec.V), x float64) level {
	space := vec.Take()
	defer space.Return()
	u := space.Unit()
	cdf(u, space.Const(1, x))
	return level{u.LogP().Slice()[0], u.LogQ().Slice()[0]}
}

func (l level) logit() float64 { return l.logP - l.logQ }

func (l level) flip() level { return level{l.logQ, l.logP} }

// logUpTo is log(u − l), from whichever tail holds l, and −∞ where u is not above l.
func (l level) logUpTo(u vec.Unit) vec.V {
	larger, smaller := u.LogP(), u.LogP().Const(l.logP)
	if l.logP > l.logQ {
		larger, smaller = u.LogQ().Const(l.logQ), u.LogQ()
	}
	return smaller.Sub(larger).Log1mExp().Add(larger).Where(smaller.Less(larger).Not(), -infinity)
}

func logBetween(low, high level) float64 {
	space := vec.Take()
	defer space.Return()
	u := space.Unit()
	u.SetLogs(space.Const(1, high.logP), space.Const(1, high.logQ))
	return low.logUpTo(u).Slice()[0]
}

// setFromSmaller takes the smaller of two tails, whose logarithms are known only to an absolute accuracy.
func setFromSmaller(out vec.Unit, logP, logQ vec.V) {
	lower := logP.Less(logQ)
	near := lower.Choose(logP, logQ).AtMost(0)
	far := near.Log1mExp()
	out.SetLogs(lower.Choose(near, far), lower.Choose(far, near))
}

// innerQuantile is the quantile at computed tails. Their rounding must not carry it past a step of the cdf.
func innerQuantile(inner block.Margin, logP, logQ vec.V) vec.V {
	if inner.Discrete {
		logP, logQ = logP.Shift(-slack), logQ.Shift(slack)
	}
	u := logP.Space().Unit()
	setFromSmaller(u, logP, logQ)
	return inner.Quantile(u)
}

// spliced follows lower below the point and upper above it, and has at the point the probability that they leave.
func spliced(lower, upper block.Margin, point float64, quantile func(vec.Unit) vec.V) block.Margin {
	logMass := logBetween(levelAt(lower.Below, point), levelAt(upper.CDF, point))
	law := block.Margin{
		Quantile: quantile, Discrete: lower.Discrete && upper.Discrete, Sampled: lower.Sampled || upper.Sampled,
		LowerPower: lower.LowerPower, UpperPower: upper.UpperPower,
		CDF: func(out vec.Unit, x vec.V) {
			left, low, high := x.Below(point), x.Space().Unit(), x.Space().Unit()
			if !left.Any() {
				upper.CDF(out, x)
				return
			}
			lower.CDF(low, x)
			upper.CDF(high, x)
			out.SetLogs(left.Choose(low.LogP(), high.LogP()), left.Choose(low.LogQ(), high.LogQ()))
		},
	}
	if lower.LogPDF != nil && upper.LogPDF != nil {
		law.LogPDF = func(x vec.V) vec.V {
			y := upper.LogPDF(x)
			if left := x.Below(point); left.Any() {
				y = left.Choose(lower.LogPDF(x), y)
			}
			if logMass > -infinity {
				return y.Where(x.Equal(point), logMass)
			}
			return y
		}
	}
	sides := []block.Margin{within(lower, -infinity, before(point)), within(upper, after(point), infinity)}
	if logMass > -infinity {
		sides = []block.Margin{sides[0], certain(point), sides[1]}
	}
	law.Atoms = atomsOfAll(sides)
	return law
}

// within keeps only the atoms of a law from one value to another. It is nil for none.
func within(law block.Margin, from, to float64) block.Margin {
	if law.Atoms != nil {
		for range law.Atoms(from, to) {
			return block.Margin{Atoms: func(low, high float64) iter.Seq[float64] { return law.Atoms(max(low, from), min(high, to)) }}
		}
	}
	return block.Margin{}
}

// atomsOfAll joins the atoms of laws that follow each other.
func atomsOfAll(laws []block.Margin) func(low, high float64) iter.Seq[float64] {
	var some []block.Margin
	for _, law := range laws {
		if law.HasAtoms() {
			some = append(some, law)
		}
	}
	if some == nil {
		return nil
	}
	return func(low, high float64) iter.Seq[float64] {
		return func(yield func(float64) bool) {
			for _, law := range some {
				for x := range law.Atoms(low, high) {
					if !yield(x) {
						return
					}
				}
			}
		}
	}
}

// thinned has the share exp(logShare) of a law's probability, and the rest beyond one end.
func thinned(law block.Margin, logShare float64, restAbove bool) block.Margin {
	part := law
	part.CDF = func(out vec.Unit, x vec.V) {
		u := x.Space().Unit()
		law.CDF(u, x)
		out.FlipIf(!restAbove).SetLogP(u.FlipIf(!restAbove).LogP().Shift(logShare))
	}
	if law.LogPDF != nil {
		part.LogPDF = func(x vec.V) vec.V { return law.LogPDF(x).Shift(logShare) }
	}
	return part
}

func zeroInflated(inner block.Margin, p float64) block.Margin {
	switch p {
	case 0:
		return inner
	case 1:
		return certain(0)
	}
	logRest := vec.Log1p(-p)
	lower, upper := thinned(inner, logRest, true), thinned(inner, logRest, false)
	from, to := levelAt(lower.Below, 0).logit(), levelAt(upper.CDF, 0).logit()
	return spliced(lower, upper, 0, func(u vec.Unit) vec.V {
		logit := u.Logit()
		x, negative := logit.Const(0), logit.NotAbove(from+slack).And(logit.Const(from).Above(-infinity))
		if negative.Any() {
			logP := u.Pick(negative).LogP().Shift(-logRest).AtMost(0)
			x.Put(negative, innerQuantile(inner, logP, logP.Log1mExp()).AtMost(0))
		}
		if positive := logit.NotAbove(to + slack).Not(); positive.Any() {
			logQ := u.Pick(positive).LogQ().Shift(-logRest).AtMost(0)
			x.Put(positive, innerQuantile(inner, logQ.Log1mExp(), logQ).AtLeast(0))
		}
		return x
	})
}

func shifted(inner block.Margin, shift float64) block.Margin {
	law := moved(inner, func(x float64) float64 { return x + shift }, func(y float64) float64 { return y - shift })
	law.Quantile = func(u vec.Unit) vec.V { return inner.Quantile(u).Shift(shift) }
	return law
}

// moved is the law of forward(X), for a rising function that keeps densities, with backward as its inverse but for rounding.
func moved(inner block.Margin, forward, backward func(float64) float64) block.Margin {
	// near bounds the values that forward may take to y.
	near := func(y float64) (low, high float64) {
		if math.IsInf(y, 0) {
			return y, y
		}
		low, high = backward(before(y)), backward(after(y))
		return before(before(low)), after(after(high))
	}
	// origin puts backward(y) on the same side of each atom as y is of its image.
	origin := func(y float64) float64 {
		x := backward(y)
		if inner.HasAtoms() {
			for atom := range inner.Atoms(near(y)) {
				switch image := forward(atom); {
				case image == y:
					x = atom
				case image < y:
					x = max(x, after(atom))
				default:
					return min(x, before(atom))
				}
			}
		}
		return x
	}
	law := inner
	law.Quantile = func(u vec.Unit) vec.V { return inner.Quantile(u).Map(forward) }
	law.CDF = func(out vec.Unit, y vec.V) { inner.CDF(out, y.Map(origin)) }
	if inner.LogPDF != nil {
		law.LogPDF = func(y vec.V) vec.V { return inner.LogPDF(y.Map(origin)) }
	}
	if inner.HasAtoms() {
		law.Atoms = func(low, high float64) iter.Seq[float64] {
			from, _ := near(low)
			_, to := near(high)
			return func(yield func(float64) bool) {
				for atom := range inner.Atoms(from, to) {
					if y := forward(atom); y >= low && y <= high && !yield(y) {
						return
					}
				}
			}
		}
	}
	return law
}

// capped is the law of min(X, top).
func capped(inner block.Margin, top float64) block.Margin {
	if top == infinity {
		return inner
	}
	return spliced(inner, certain(top), top, func(u vec.Unit) vec.V { return inner.Quantile(u).AtMost(top) })
}

func layer(inner block.Margin, attachment, limit float64) block.Margin {
	excess := shifted(inner, -attachment)
	unpaid := levelAt(excess.CDF, 0).logit() + slack
	return capped(spliced(certain(0), excess, 0, func(u vec.Unit) vec.V {
		x := excess.Quantile(u).AtLeast(0)
		if unpaid > -infinity {
			return x.Where(u.Logit().NotAbove(unpaid), 0)
		}
		return x
	}), limit)
}

func retained(inner block.Margin, attachment, limit float64) block.Margin {
	if limit == infinity {
		return capped(inner, attachment)
	}
	return spliced(inner, shifted(inner, -limit), attachment, func(u vec.Unit) vec.V {
		x := inner.Quantile(u)
		return x.Below(attachment).Choose(x, x.Shift(-limit).AtLeast(attachment))
	})
}
