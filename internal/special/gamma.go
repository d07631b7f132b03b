// Package special has the scalar functions whose results enter samples. They are built on package vec, so
// they give the same bits on every processor, which those of package math do not.
package special

import (
	"math"

	"github.com/sklar-lang/sklar/internal/vec"
)

// LogGamma is log Γ(x) for x > 0, to about 3e-15 times the larger of 1 and its size.
func LogGamma(x float64) float64 {
	product := 1.0
	for ; x < 12; x++ {
		product *= x
	}
	series, z := 0.0, 1/(x*x)
	for _, c := range []float64{1. / 156, -691. / 360360, 1. / 1188, -1. / 1680, 1. / 1260, -1. / 360, 1. / 12} {
		series = math.FMA(series, z, c)
	}
	const logSqrt2Pi = 0.91893853320467274178
	return math.FMA(x-0.5, vec.Log(x), -x) - vec.Log(product) + logSqrt2Pi + series/x
}

// LogFactorial is log k!.
func LogFactorial(k int) float64 {
	if k < 2 {
		return 0
	}
	return LogGamma(float64(k + 1))
}

// LogAddExp is log(eˣ + eʸ).
func LogAddExp(x, y float64) float64 {
	if x == y {
		return x + math.Ln2
	}
	return max(x, y) + vec.Log1pExp(-math.Abs(x-y))
}
