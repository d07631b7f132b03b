package univariate

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// If the log-likelihood is quadratic, it is z²/2 = 1.92 below its top at both ends of estimate ± z se, with z = 1.96.
// If it has fallen by only z′²/2 at one end, the true value lies beyond that end with a chance of about Φ(−z′).

// roughWarnings tells of standard errors whose intervals may cover less than 90%.
func (s *search) roughWarnings(at []float64, covariance *mat.SymDense) []string {
	const fewestRows, rowsForEach, rowsWithoutVariance, leastFall = 20, 15, 100, 1.5 * 1.5 / 2
	const rough = "the standard errors are rough, and estimate ± 1.96 se may cover less than 90%: "
	rows := int(math.Round(s.exact))
	if rows < max(fewestRows, rowsForEach*len(at)) || rows < rowsWithoutVariance && s.centredLaw(at).UpperPower >= 0.5 {
		return []string{fmt.Sprintf("%sthere are only %d values", rough, rows)}
	}
	for j, i := range s.moved {
		for _, z := range []float64{1.96, -1.96} {
			// The other parameters follow along their regression on this one.
			end, move := slices.Clone(at), s.distance(at, j, z*math.Sqrt(covariance.At(j, j)))
			for k := range end {
				end[k] += move * covariance.At(k, j) / covariance.At(j, j)
			}
			if (s.cost(end)-s.cost(at))*s.size < leastFall {
				return []string{rough + "the likelihood is skewed in " + s.kind.parameters[i].name}
			}
		}
	}
	return nil
}

// distance is the move in at[j] that changes its parameter by so many times its slope. It is NaN beyond the range.
func (s *search) distance(at []float64, j int, slopes float64) float64 {
	switch i := s.moved[j]; s.kind.parameters[i].domain {
	case anyReal, tailShape, skewness:
		return slopes
	case probability, successRate:
		values, _ := s.values(at)
		return math.Log1p(slopes*(1-values[i])) - math.Log1p(-slopes*values[i])
	}
	return math.Log1p(slopes)
}
