package vine

import (
	"context"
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
	rest := mix(1, a, -rho, b)
	return mix(1/math.Sqrt(dot(rest, rest)), rest, 0, nil)
}

// A ledger holds the vector of each value of a flow until it has been read for the last time.
type ledger struct {
	vectors [][]float64
	readers []int
}

func (f *flow) ledger() ledger { return ledger{make([][]float64, f.values()), f.peel().readers} }

func (l ledger) put(value int, x []float64) {
	if l.readers[value] > 0 {
		l.vectors[value] = x
	}
}

func (l ledger) take(value int) []float64 {
	x := l.vectors[value]
	if l.readers[value]--; l.readers[value] == 0 {
		l.vectors[value] = nil
	}
	return x
}

// loadings writes each variable as a combination of independent ones, from the partial correlation of each gate.
// A variable that depends on a NaN gets nil.
func (f *flow) loadings(ctx context.Context, rho func(gate) float64) ([][]float64, error) {
	order := f.order(nil)
	chains, _ := f.chains(order)
	known, loadings := f.ledger(), make([][]float64, f.dim)
	for place, v := range order {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if slices.ContainsFunc(chains[v], func(at port) bool {
			return math.IsNaN(rho(f.gates[at.gate])) || known.vectors[f.in(at.other())] == nil
		}) {
			continue
		}
		x := make([]float64, place+1)
		x[place] = 1
		for _, at := range slices.Backward(chains[v]) {
			r, partner := rho(f.gates[at.gate]), known.take(f.in(at.other()))
			known.put(f.out(at.other()), mix(spread(r), partner, -r, x))
			known.put(f.out(at), x)
			x = mix(spread(r), x, r, partner)
			known.readers[f.in(at)]--
		}
		known.put(v, x)
		loadings[v] = x
	}
	return loadings, nil
}

// partials undoes loadings, and sets the cell of each gate's ends.
func (f *flow) partials(ctx context.Context, loadings [][]float64, dst *table.Matrix) error {
	known := f.ledger()
	copy(known.vectors, loadings)
	for g, gate := range f.gates {
		if err := ctx.Err(); err != nil {
			return err
		}
		a, b := known.take(gate.in[0]), known.take(gate.in[1])
		rho := dot(a, b)
		dst.SetPair(gate.ends[0], gate.ends[1], rho)
		known.put(f.out(port{g, 0}), residual(a, b, rho))
		known.put(f.out(port{g, 1}), residual(b, a, rho))
	}
	return nil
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
