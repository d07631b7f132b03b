// Sibuya's law: P(V = k) = (−1)^(k − 1) binomial(α, k) for k = 1, 2, …, and 0 < α < 1. Source: the R package copula,
// Sibuya.

package frailty

import (
	"math"

	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// Sibuya is the law on 1, 2, … with generating function 1 − (1 − z)^α, for 0 < α < 1. Its mean is infinite.
//
// With W uniform and Y = (W Γ(1−α))^(−1/α), a draw exceeds k when Y exceeds g(k) = (Γ(k+1)/Γ(k+1−α))^(1/α),
// which lies between k and k + 1. So a draw is ⌊Y⌋ or ⌊Y⌋ + 1.
type Sibuya struct {
	alpha, logGamma float64
	thresholds      [64]float64 // g(k)
	series          []float64   // log(g(k)/z) in 1/z², with z = k + (1−α)/2, exact to rounding beyond the table
}

// NewSibuya prepares the law.
func NewSibuya(alpha float64) *Sibuya {
	s := &Sibuya{alpha: alpha, logGamma: special.LogGamma(1 - alpha)}
	logTail := 0.0
	for k := 1; k < len(s.thresholds); k++ {
		logTail += vec.Log1p(-alpha / float64(k))
		s.thresholds[k] = vec.Exp(-(logTail + s.logGamma) / alpha)
	}
	// From Stirling's series, with the odd Bernoulli polynomials at (1 + α)/2.
	x := float64(alpha * alpha / 4)
	s.series = []float64{
		0,
		-(x - 1./4) / 6,
		-math.FMA(x-5./6, x, 7./48) / 20,
		-math.FMA(math.FMA(x-7./4, x, 49./48), x, -31./192) / 42,
	}
	return s
}

// Log draws n logarithms.
func (law *Sibuya) Log(s *vec.Stream, n int) vec.V {
	mark := s.Space().Mark()
	return law.LogRounded(law.LogY(s.Uniform(n).Log())).Keep(mark)
}

// LogY gives log Y from log W.
func (law *Sibuya) LogY(logW vec.V) vec.V { return logW.Shift(law.logGamma).Scale(-1 / law.alpha) }

// LogRounded gives the draw that comes of Y.
func (law *Sibuya) LogRounded(logY vec.V) vec.V {
	y := logY.Exp()
	k := y.Floor()
	z := k.Shift((1 - law.alpha) / 2)
	threshold := z.Square().ScaledReciprocal(1).Poly(law.series).Exp().Mul(z)
	for i := range k.Below(float64(len(law.thresholds))).Lanes() {
		threshold.Slice()[i] = law.thresholds[int(k.Slice()[i])]
	}
	count := y.Less(threshold).Choose(k, k.Shift(1))
	return logY.Above(logLargestCount).Choose(logY, count.Log())
}
