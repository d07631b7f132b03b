package vine

import (
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/table"
)

// A vine of partial correlations is linear: each value of its flow is a unit vector, and a gate takes from one
// input its projection on the other. The arithmetic is written out with FMA because its bits enter samples.

func dot(a, b []float64) (sum float64) {
	for i := range min(len(a), len(b)) {
		sum = math.FMA(a[i], b[i], sum)
	}
	return sum
}

// mix is s·a + t·b, where a vector is zero beyond its length.
func mix(s float64, a []float64, t float64, b []float64) []float64 {
	sum := make([]float64, max(len(a), len(b)))
	for i, x := range a {
		sum[i] = s * x
	}
	for i, x := range b {
		sum[i] = math.FMA(t, x, sum[i])
	}
	return sum
}

func spread(rho float64) float64 { return math.Sqrt((1 - rho) * (1 + rho)) }

// residual is the unit vector along what b leaves of a, when their correlation is rho.
func residual(a, b []float64, rho float64) []float64 {
	return mix(1/spread(rho), a, -rho/spread(rho), b)
}

// loadings writes each variable as a combination of independent ones, from the partial correlation of each gate.
// A variable that depends on a NaN gets nil.
func (f *flow) loadings(rho func(gate) float64) [][]float64 {
	order := f.order(nil)
	chains, _ := f.chains(order)
	vectors := make([][]float64, f.values())
	for place, v := range order {
		chain := chains[v]
		if slices.ContainsFunc(chain, func(at port) bool {
			return math.IsNaN(rho(f.gates[at.gate])) || vectors[f.in(at.other())] == nil
		}) {
			continue
		}
		x := make([]float64, place+1)
		x[place] = 1
		for _, at := range slices.Backward(chain) {
			r, partner := rho(f.gates[at.gate]), vectors[f.in(at.other())]
			vectors[f.out(at)], vectors[f.out(at.other())] = x, mix(spread(r), partner, -r, x)
			x = mix(spread(r), x, r, partner)
		}
		vectors[v] = x
	}
	return vectors[:f.dim:f.dim]
}

// gram is the correlation matrix of variables with the given loadings.
func gram(names []string, loadings [][]float64) *table.Matrix {
	m := table.NewMatrix(slices.Clone(names))
	for i, a := range loadings {
		for j, b := range loadings[:i] {
			m.SetPair(i, j, dot(a, b))
		}
	}
	return m
}
