// Pearson's type III law is a gamma law, moved and scaled to a mean μ, a standard deviation σ and a skewness γ. With
// s = γ/2, the standardised variable is x = (G − a)s for a gamma variable G of shape a = 1/s², and γ = 0 is the normal law.
// With t = sx > −1 and h(t) = (t − log(1 + t))/t², its density is
//
//	aᵃe⁻ᵃ/(Γ(a)√a) · exp(−x²h(t))/(1 + t)
//
// For a small s, G − a would cancel. The quantile is then Cornish and Fisher's series in s at the normal score z,
//
//	z + s(z² − 1)/3 + s²(z³ − 7z)/36 − s³(3z⁴ + 7z² − 16)/810 + s⁴(9z⁵ + 256z³ − 433z)/38880 + …
//
// whose sum for a large z is the root of z² = 2x²h(sx). The log-Pearson III law is that of 10^X.

package univariate

import (
	"math"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// leastHalfSkew is the s below which the series serves.
const leastHalfSkew = 1e-3

func pearson3(p []float64) block.Margin {
	s := p[2] / 2
	standard := slightlySkewed(s)
	if math.Abs(s) >= leastHalfSkew {
		a, negative := 1/(s*s), s < 0
		g := gamma([]float64{a, 1})
		standard.Quantile = func(u vec.Unit) vec.V { return g.Quantile(u.FlipIf(negative)).Affine(s, -1/s) }
		standard.CDF = func(out vec.Unit, x vec.V) { g.CDF(out.FlipIf(negative), x.Affine(s, 1).Scale(a)) }
	}
	logPeak := -special.LogSqrt2Pi
	if a := 1 / (s * s); a < 1e20 {
		logPeak = math.FMA(-0.5, vec.Log(a), special.GammaKernel(a, a, vec.Log(a)))
	}
	standard.LogPDF = func(x vec.V) vec.V {
		t := x.Scale(s)
		y := x.Square().MulAdd(logRemainder(t), t.Log1p()).Affine(-1, logPeak).Where(t.NotAbove(-1), -infinity)
		if atEnd := t.Equal(-1); atEnd.Any() {
			y = atEnd.Choose(logPower(t.Log1p(), 1/(s*s)-1).Shift(1/(s*s)+logPeak), y)
		}
		return y
	}
	return located(p[0], p[1], standard)
}

// logRemainder is h(t) = 1/2 − t/3 + t²/4 − ….
func logRemainder(t vec.V) vec.V {
	series := t.Poly([]float64{1. / 2, -1. / 3, 1. / 4, -1. / 5, 1. / 6, -1. / 7, 1. / 8, -1. / 9, 1. / 10, -1. / 11})
	return t.Abs().Below(0.03).Choose(series, t.Sub(t.Log1p()).Div(t).Div(t))
}

// slightlySkewed is the standardised law by the series, out to the scores at which no probability is left but its logarithm.
func slightlySkewed(s float64) block.Margin {
	const reach = 50
	terms := [][]float64{{0, 1}, {-1. / 3, 0, 1. / 3}, {0, -7. / 36, 0, 1. / 36}, {16. / 810, 0, -7. / 810, 0, -3. / 810},
		{0, -433. / 38880, 0, 256. / 38880, 0, 9. / 38880}, {1472. / 204120, 0, -923. / 204120, 0, -243. / 204120, 0, 12. / 204120}}
	series, power := make([]float64, 7), 1.0
	for _, term := range terms {
		for k, c := range term {
			series[k] = math.FMA(power, c, series[k])
		}
		power *= s
	}
	low, high := -infinity, infinity
	if s > 0 {
		low = -1 / s
	} else if s < 0 {
		high = -1 / s
	}
	return block.Margin{
		Quantile: func(u vec.Unit) vec.V {
			return withEnds(u.Score(vec.Normal).Poly(series), u, low, high).AtLeast(low).AtMost(high)
		},
		CDF: func(out vec.Unit, x vec.V) {
			inside := x.AtLeast(-1e150).AtMost(1e150)
			rough := inside.Mul(logRemainder(inside.Scale(s)).Scale(2).Sqrt()).Where(x.NotAbove(low), -1e150).Where(x.Below(high).Not(), 1e150)
			z := rough
			for range 5 {
				z = z.Sub(z.Poly(series).Sub(x).Div(z.Affine(2*s/3, 1)))
			}
			out.SetScore(vec.Normal, rough.Abs().Below(reach).Choose(z, rough))
		},
	}
}

func logPearson3(p []float64) block.Margin {
	law := exponentiated(pearson3([]float64{p[0] * math.Ln10, p[1] * math.Ln10, p[2]}))
	law.UpperPower = max(0, p[1]*math.Ln10*p[2]/2)
	return law
}
