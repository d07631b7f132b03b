// Package frailty draws the mixing variables of Archimedean copulas, a block at a time. Draws are logarithms,
// because at strong dependence the variables themselves overflow or underflow.
package frailty

import (
	"errors"
	"math"

	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// Reject runs a rejection sampler on n lanes. Each round, propose draws one packed candidate for each lane
// that is still open and says which of those candidates are accepted.
func Reject(space *vec.Space, n int, propose func(open vec.Mask) (candidates vec.V, accepted vec.Mask)) vec.V {
	result, pending := space.New(n), space.Const(n, 1)
	for open := pending.Above(0); open.Any(); open = pending.Above(0) {
		space.Poll()
		mark := space.Mark()
		candidates, accepted := propose(open)
		rejected := accepted.Choose(candidates.Const(0), candidates.Const(1))
		if candidates.Len() == n {
			result.Set(candidates)
			pending.Set(rejected)
		} else {
			result.Put(open, candidates)
			pending.Put(open, rejected)
		}
		space.Release(mark)
	}
	return result
}

// LogGamma draws logarithms of gamma variables of unit scale and the given positive, finite shapes, by the
// method of Marsaglia and Tsang (2000).
func LogGamma(s *vec.Stream, shape vec.V) vec.V {
	space, n := s.Space(), shape.Len()
	mark := space.Mark()
	small := shape.Below(1)
	shifted := small.Choose(shape.Shift(2./3), shape.Shift(-1./3))
	logG := Reject(space, n, func(open vec.Mask) (vec.V, vec.Mask) {
		d := shifted
		if !open.All() {
			d = d.Pick(open)
		}
		logV, bound := marsagliaTsang(s, d)
		// At huge shapes the bound is 0 but for rounding, which d would magnify.
		accepted := s.Uniform(d.Len()).Log().Less(bound).Or(d.Below(1e14).Not())
		return logV, accepted
	}).Add(onceIfEqual(shifted, vec.V.Log))
	if small.Any() {
		logG = small.Choose(logG.Add(s.Uniform(n).Log().Div(shape)), logG)
	}
	return logG.Keep(mark)
}

// onceIfEqual is f(x), from one lane if all are the same, as the shapes of a root frailty are.
func onceIfEqual(x vec.V, f func(vec.V) vec.V) vec.V {
	if x.Len() < vec.Block || !x.Equal(x.Slice()[0]).All() {
		return f(x)
	}
	return x.Const(f(x.Space().From(x.Slice()[:1])).Slice()[0])
}

// marsagliaTsang proposes a gamma variable of shape d + 1/3 as d·v. It gives log v and the logarithm of the chance of
// acceptance.
func marsagliaTsang(s *vec.Stream, d vec.V) (logV, logWeight vec.V) {
	y := s.Normal(d.Len()).Div(onceIfEqual(d, func(d vec.V) vec.V { return d.Sqrt().Scale(3) }))
	logV = y.Log1p().Scale(3)
	// With the normal draw z and v = (1 + y)³, the weight is z²/2 + d(1 − v + log v), whose terms in y² cancel.
	return logV, logV.Sub(y.Mul(y.MulShift(y.Shift(-1.5), 3))).Mul(d)
}

var errOverflow = errors.New("the dependence is so strong that even the logarithm of the frailty overflows; " +
	`lower theta, or try method = "conditional"`)

// LogGammaGiven is LogGamma for a shape that is itself a frailty, and so comes as a logarithm of any size. It aborts
// where even the logarithm of a draw overflows.
func LogGammaGiven(s *vec.Stream, logShape vec.V) vec.V {
	// Beyond this shape a gamma variable equals its mean to the last bit.
	const logSharp = 80
	logG := logShape.Above(logSharp).Choose(logShape, LogGamma(s, logShape.AtMost(logSharp).Exp()))
	if logG.Equal(math.Inf(-1)).Any() {
		parallel.Abort(errOverflow)
	}
	return logG
}

// LogStable draws logarithms of the positive stable law with Laplace transform exp(−t^α), for 0 < α ≤ 1, by
// the representation of Kanter (1975).
func LogStable(s *vec.Stream, n int, alpha float64) vec.V {
	if alpha == 1 {
		return s.Space().Const(n, 0)
	}
	mark := s.Space().Mark()
	w := s.Uniform(n)
	return LogStableAt(w, w.SinPi(), s.Exponential(n), alpha).Keep(mark)
}

// LogStableAt is the draw that comes of a uniform w, with sine = sin πw, and an exponential e.
func LogStableAt(w, sine, e vec.V, alpha float64) vec.V {
	head := w.Scale(alpha).SinPi().Div(sine).Log()
	tail := w.Scale(1 - alpha).SinPi().Div(sine.Mul(e)).Log()
	return head.AddScaled((1-alpha)/alpha, tail)
}

// LogGeometric draws logarithms of the number of trials up to a first success, when the probability of a
// failure is exp(−exp(logRate)).
func LogGeometric(s *vec.Stream, logRate vec.V) vec.V {
	mark := s.Space().Mark()
	return LogNextCount(s.Exponential(logRate.Len()).Log().Sub(logRate)).Keep(mark)
}

// LogNextCount is the logarithm of the least whole number above x.
func LogNextCount(logX vec.V) vec.V {
	return logX.Above(logLargestCount).Choose(logX, logX.Exp().Floor().Log1p())
}

// Above logLargestCount every float64 is a whole number, so rounding a count changes nothing.
const logLargestCount = 53 * math.Ln2

// LogLogarithmic draws logarithms of the law P(k) = (1 − e^−θ)ᵏ/(kθ), as the mixture of geometric laws of
// Kemp (1981).
func LogLogarithmic(s *vec.Stream, n int, theta float64) vec.V {
	mark := s.Space().Mark()
	failure := s.Space().Unit()
	failure.SetLogQ(s.Uniform(n).Scale(-theta))
	return LogGeometric(s, failure.LogNegLog()).Keep(mark)
}
