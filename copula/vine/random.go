package vine

import (
	"context"
	"fmt"
	"math"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/block"
	"github.com/sklar-lang/sklar/internal/frailty"
	"github.com/sklar-lang/sklar/internal/vec"
)

// RandomCorrelation draws a correlation matrix over the variables, with a density proportional to its determinant
// to the power eta − 1: uniformly for eta = 1. The methods "onion" and "vine" have the same law (Lewandowski,
// Kurowicka and Joe, 2009).
func RandomCorrelation(ctx context.Context, variables []string, method string, eta float64, seed uint64) (*copula.Matrix, error) {
	if err := block.CheckVariables(variables); err != nil {
		return nil, err
	}
	if !(eta > 0) || math.IsInf(eta, 0) {
		return nil, fmt.Errorf("eta is %v; it must be positive and finite, and 1 makes all matrices equally likely", eta)
	}
	row, known := map[string]func(*vec.Stream, int, func(int) float64) []float64{"onion": onionRow, "vine": vineRow}[method]
	if !known {
		return nil, fmt.Errorf(`there is no method %q; use "onion" or "vine"`, method)
	}
	// shape is that of the symmetric beta law of the partial correlations in a tree, counted from 0.
	shape := func(tree int) float64 { return eta + float64(len(variables)-2-tree)/2 }
	rows := [][]float64{{1}}
	err := block.Run(ctx, func(space *vec.Space) error {
		for k := 1; k < len(variables); k++ {
			space.Poll()
			mark := space.Mark()
			rows = append(rows, row(space.Stream(seed, uint64(k)), k, shape))
			space.Release(mark)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return gram(variables, rows), nil
}

// beta draws y and 1 − y from the beta laws with the given shapes.
func beta(s *vec.Stream, a, b vec.V) vec.Unit {
	y := s.Space().Unit()
	y.SetLogit(frailty.LogGamma(s, a).Sub(frailty.LogGamma(s, b)))
	return y
}

// onionRow is row k of the Cholesky factor: a uniform direction, whose squared length has a beta law.
func onionRow(s *vec.Stream, k int, shape func(int) float64) []float64 {
	var direction []float64
	for len(direction) < k {
		direction = append(direction, s.Normal(min(k-len(direction), vec.Block)).Slice()...)
	}
	y := beta(s, s.Space().Const(1, float64(k)/2), s.Space().Const(1, shape(k-1)))
	length := math.Sqrt(y.P().Slice()[0] / dot(direction, direction))
	return append(mix(length, direction, 0, nil), math.Sqrt(y.Q().Slice()[0]))
}

// vineRow is row k of the Cholesky factor, from that variable's partial correlations on the C-vine.
func vineRow(s *vec.Stream, k int, shape func(int) float64) (row []float64) {
	rest := 1.0
	for len(row) < k {
		shapes := s.Space().New(min(k-len(row), vec.Block))
		for i := range shapes.Slice() {
			shapes.Slice()[i] = shape(len(row) + i)
		}
		y := beta(s, shapes, shapes)
		for _, partial := range y.P().Sub(y.Q()).Slice() {
			row, rest = append(row, rest*partial), rest*spread(partial)
		}
	}
	return append(row, rest)
}
