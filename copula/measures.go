package copula

import (
	"context"
	"fmt"
	"math"
	"reflect"

	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/pair"
)

// For a pair (U, V) with copula C:
//
//	Kendall's τ     4 E[C(U, V)] − 1
//	Spearman's ρ    12 E[UV] − 3
//	lower tail λ    the limit of C(q, q)/q as q falls to 0
//	upper tail λ    the same for (1 − U, 1 − V)

// Tau is Kendall's τ of each pair of variables. Pairs whose copula has no formula are simulated, and the
// matrix's Note then says so.
func Tau(ctx context.Context, m Model) (*Matrix, error) {
	return rankCorrelations(ctx, m, pair.Tau, rank.TauMatrix, 2./3)
}

// Spearman is Spearman's ρ of each pair of variables, exact or simulated as for Tau.
func Spearman(ctx context.Context, m Model) (*Matrix, error) {
	return rankCorrelations(ctx, m, pair.Spearman, rank.SpearmanMatrix, 1)
}

// Tail gives the coefficients of lower and upper tail dependence of each pair of variables. They are limits,
// which no sample can give, so pairs whose copula has no formula are NaN, and the Note says so.
func Tail(ctx context.Context, m Model) (lower, upper *Matrix, err error) {
	var both [2]*Matrix
	for corner := range both {
		var unknown int
		both[corner], unknown, err = pairwise(ctx, m, func(p block.Pair) float64 { return p.Tails()[corner][corner] })
		if err != nil {
			return nil, nil, err
		}
		if unknown > 0 {
			both[corner].Note = fmt.Sprintf("NaN for the %s whose copula has no formula in this model", table.Count(unknown, "pair"))
		}
	}
	return both[0], both[1], nil
}

// mostPairwise bounds a matrix at 800 MB.
const mostPairwise = 10_000

// pairwise measures each pair whose copula is known, and counts the others, which it leaves NaN.
func pairwise(ctx context.Context, m Model, measure func(block.Pair) float64) (matrix *Matrix, unknown int, err error) {
	law, err := prepare(m, itself)
	if err != nil {
		return nil, 0, err
	}
	if law.Dim() > mostPairwise {
		return nil, 0, fmt.Errorf("a matrix over %d variables is too large, as the limit is %d; name those that you want, as in tau(m, [%q, %q]), "+
			"or put the family over fewer", law.Dim(), mostPairwise, m.Variables()[0], m.Variables()[1])
	}
	matrix = table.NewMatrix(m.Variables())
	// Large models repeat a few copulas, and a measure may take a quadrature.
	measured := map[block.Pair]float64{nil: math.NaN()}
	err = parallel.Catch(func() error {
		for i := range law.Dim() {
			for j := range i {
				p := law.Margin(j, i)
				if p == nil {
					unknown++
				} else if !reflect.ValueOf(p).Comparable() {
					matrix.SetPair(i, j, measure(p))
					continue
				}
				if _, ok := measured[p]; !ok {
					if err := ctx.Err(); err != nil {
						return err
					}
					measured[p] = measure(p)
				}
				matrix.SetPair(i, j, measured[p])
			}
		}
		return nil
	})
	return matrix, unknown, err
}

// rankCorrelations takes spread, about the largest standard deviation of the estimate times √n.
func rankCorrelations(ctx context.Context, m Model, measure func(block.Pair) float64,
	estimate func(context.Context, []string, [][]float64) (*Matrix, error), spread float64) (*Matrix, error) {
	matrix, unknown, err := pairwise(ctx, m, measure)
	if err != nil || unknown == 0 {
		return matrix, err
	}
	const pairRows = 100_000_000 // bounds the work at a few seconds
	dim := len(matrix.Names)
	columns, rows, err := simulate(ctx, m, min(400_000, pairRows/(dim*(dim-1)/2)))
	if err != nil {
		return nil, err
	}
	simulated, err := estimate(ctx, matrix.Names, columns)
	if err != nil {
		return nil, err
	}
	matrix.Values.Apply(func(i, j int, value float64) float64 {
		if math.IsNaN(value) {
			return simulated.Values.At(i, j)
		}
		return value
	}, matrix.Values)
	matrix.Note = fmt.Sprintf("approximate for %s without a formula: from %d simulated rows, standard error about %.1g",
		table.Count(unknown, "pair"), rows, spread/math.Sqrt(float64(rows)))
	return matrix, nil
}
