package correlation

import (
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/elliptical"
)

// The loadings of a variable write it as a combination of independent ones, so that correlations are dot products.
// The arithmetic is written out with FMA because its bits enter samples.

// Dot is the product of two vectors, each zero beyond its length.
func Dot(a, b []float64) float64 { return elliptical.Dot(a, b) }

// Combine is s·a + t·b, where a vector is zero beyond its length.
func Combine(s float64, a []float64, t float64, b []float64) []float64 {
	sum := make([]float64, max(len(a), len(b)))
	for i, x := range a {
		sum[i] = s * x
	}
	for i, x := range b {
		sum[i] = math.FMA(t, x, sum[i])
	}
	return sum
}

// ResidualSD is √(1 − ρ²).
func ResidualSD(rho float64) float64 { return math.Sqrt((1 - rho) * (1 + rho)) }

// Residual is a − ρb scaled to length 1: what regression on b leaves of a, when their correlation is ρ.
func Residual(a, b []float64, rho float64) []float64 {
	rest := Combine(1, a, -rho, b)
	return Combine(1/math.Sqrt(Dot(rest, rest)), rest, 0, nil)
}

// Gram is the correlation matrix of variables with the given loadings.
func Gram(names []string, loadings [][]float64) *table.Matrix {
	m := table.NewMatrix(slices.Clone(names))
	for i, a := range loadings {
		for j, b := range loadings[:i] {
			m.SetPair(i, j, Dot(a, b))
		}
	}
	return m
}
