// The means and standard deviations of the margins of the catalogue, where they are finite, and the parameters that give
// them. With gₖ = Γ(1 − kξ), the extreme-value law has the mean (g₁ − 1)/ξ and the variance (g₂ − g₁²)/ξ² before scaling,
// and Weibull's the moments Γ(1 + k/shape). For the log-Pearson III law, log E Xᵏ = kμ + k²σ²h(−kσγ/2) in natural
// logarithms, with the h of pearson.go.

package univariate

import (
	"math"

	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

func firstTwo(p []float64) (mean, sd float64) { return p[0], p[1] }
func lastTwo(p []float64) (mean, sd float64)  { return p[2], p[3] }

// fromLogMoments takes log E X and log(E X²/(E X)²).
func fromLogMoments(first, excess float64) (mean, sd float64) {
	return vec.Exp(first), vec.Exp(first) * math.Sqrt(vec.Expm1(excess))
}

func lognormalMoments(p []float64) (mean, sd float64) {
	return fromLogMoments(math.FMA(p[1], p[1]/2, p[0]), p[1]*p[1])
}

func studentMoments(p []float64) (mean, sd float64)     { return p[1], p[2] * math.Sqrt(p[0]/(p[0]-2)) }
func gammaMoments(p []float64) (mean, sd float64)       { return p[0] * p[1], math.Sqrt(p[0]) * p[1] }
func exponentialMoments(p []float64) (mean, sd float64) { return 1 / p[0], 1 / p[0] }
func poissonMoments(p []float64) (mean, sd float64)     { return p[0], math.Sqrt(p[0]) }
func bernoulliMoments(p []float64) (mean, sd float64)   { return binomialMoments([]float64{1, p[0]}) }

func binomialMoments(p []float64) (mean, sd float64) {
	return p[0] * p[1], math.Sqrt(p[0] * p[1] * (1 - p[1]))
}

func negativeBinomialMoments(p []float64) (mean, sd float64) {
	return p[0] * (1 - p[1]) / p[1], math.Sqrt(p[0]*(1-p[1])) / p[1]
}

func betaMoments(p []float64) (mean, sd float64) {
	total := p[0] + p[1]
	return p[0] / total, math.Sqrt(p[0]*p[1]/(total+1)) / total
}

func uniformMoments(p []float64) (mean, sd float64) {
	return math.FMA(0.5, p[1]-p[0], p[0]), (p[1] - p[0]) / math.Sqrt(12)
}

func triangularMoments(p []float64) (mean, sd float64) {
	left, right := p[1]-p[0], p[2]-p[1]
	return p[1] + (right-left)/3, math.Sqrt(math.FMA(left, left+right, right*right) / 18)
}

func paretoMoments(p []float64) (mean, sd float64) {
	return p[0] * p[1] / (p[0] - 1), p[1] / (p[0] - 1) * math.Sqrt(p[0]/(p[0]-2))
}

func generalisedParetoMoments(p []float64) (mean, sd float64) {
	return p[2] + p[1]/(1-p[0]), p[1] / (1 - p[0]) / math.Sqrt(math.FMA(-2, p[0], 1))
}

// gammaGrowth gives log g₁/ξ and log(g₂/g₁²)/ξ². For a small ξ it sums log Γ(1 − ξ) = γξ + Σ ζ(k)ξᵏ/k.
func gammaGrowth(xi float64) (first, excess float64) {
	if math.Abs(xi) > 0.01 {
		one := special.LogGamma(1 - xi)
		return one / xi, math.FMA(-2, one, special.LogGamma(math.FMA(-2, xi, 1))) / (xi * xi)
	}
	zeta := []float64{1.6449340668482264, 1.2020569031595942, 1.0823232337111381, 1.03692775514337, 1.0173430619844492, 1.008349277381923, 1.0040773561979444}
	for k := len(zeta) + 1; k >= 2; k-- {
		c := zeta[k-2] / float64(k)
		first, excess = math.FMA(first, xi, c), math.FMA(excess, xi, c*float64(int(1)<<k-2))
	}
	return math.FMA(first, xi, eulerGamma), excess
}

func weibullMoments(p []float64) (mean, sd float64) {
	first, excess := gammaGrowth(-1 / p[0])
	mean, sd = fromLogMoments(-first/p[0], excess/(p[0]*p[0]))
	return p[1] * mean, p[1] * sd
}

func extremeValueMoments(p []float64) (mean, sd float64) {
	xi := p[2]
	first, excess := gammaGrowth(xi)
	if mean, sd = first, math.Sqrt(excess); !boxCox(xi).straight() {
		mean, sd = vec.Expm1(xi*first)/xi, vec.Exp(xi*first)*math.Sqrt(vec.Expm1(xi*xi*excess))/math.Abs(xi)
	}
	return math.FMA(p[1], mean, p[0]), p[1] * sd
}

func logPearson3Moments(p []float64) (mean, sd float64) {
	mu, sigma := p[0]*math.Ln10, float64(p[1]*math.Ln10)
	h := vec.Apply(new(vec.Space), []float64{-sigma * p[2] / 2, -sigma * p[2]}, logRemainder)
	return fromLogMoments(math.FMA(sigma*sigma, h[0], mu), 2*sigma*sigma*math.FMA(2, h[1], -h[0]))
}

func lognormalWith(mean, sd float64) []float64 {
	variance := vec.Log1p(float64(sd / mean * (sd / mean)))
	return []float64{math.FMA(-0.5, variance, vec.Log(mean)), math.Sqrt(variance)}
}

func gammaWith(mean, sd float64) []float64 {
	return []float64{mean / sd * (mean / sd), sd / mean * sd}
}

func betaWith(mean, sd float64) []float64 {
	total := mean*(1-mean)/(sd*sd) - 1
	return []float64{total * mean, total * (1 - mean)}
}

func negativeBinomialWith(mean, sd float64) []float64 {
	return []float64{mean * mean / math.FMA(sd, sd, -mean), mean / (sd * sd)}
}
