// Any correlation matrix is that of a factor model: R = AAᵀ + λD, with as many factors as variables. The diagonal D has the
// variance 1/(R⁻¹)ⱼⱼ that each variable keeps given all the others, and A is the Cholesky factor of R − λD. That exists for
// λ < 1/d, since the trace of DR⁻¹ is d, and for no λ > 1. The larger λ is, the more is left to the variables' own terms.

package factor

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/elliptical"
)

// OfMatrix is Of for any Gaussian or t copula, and takes a time that is cubic in the variables. It answers
// block.ErrNoFormula for a matrix that is singular but for rounding.
func OfMatrix(ctx context.Context, law *elliptical.Law) (*Law, error) {
	const halvings = 7
	corr, df := law.Parameters()
	dim := law.Dim()
	rootLess := func(share float64, own []float64) [][]float64 {
		m := mat.NewDense(dim, dim, nil)
		m.Apply(func(i, j int, _ float64) float64 { return corr(i, j) }, m)
		for j, variance := range own {
			m.Set(j, j, math.FMA(-share, variance, 1))
		}
		return elliptical.Cholesky(&table.Matrix{Values: m})
	}
	own := ownVariances(rootLess(0, nil))
	low, high := 0.5/float64(dim), 1.0
	root := rootLess(low, own)
	for i := 0; i < halvings && ctx.Err() == nil; i++ {
		middle := math.Sqrt(low * high)
		if better := rootLess(middle, own); better != nil {
			low, root = middle, better
		} else {
			high = middle
		}
	}
	if root == nil || own == nil {
		return nil, block.ErrNoFormula
	}
	l, factors := &Loadings{Factors: make([]string, dim)}, block.NaturalOrder(nil, dim)
	for j, weights := range root {
		l.rows = append(l.rows, row{factors[:j+1], weights, math.Sqrt(low * own[j])})
	}
	return &Law{l, df}, ctx.Err()
}

// ownVariances gives D from the Cholesky factor L of R. (R⁻¹)ⱼⱼ is the squared length of column j of L⁻¹.
func ownVariances(root [][]float64) (own []float64) {
	column := make([]float64, len(root))
	for j := range root {
		squares := 0.0
		for i := j; i < len(root); i++ {
			rest := 0.0
			if i == j {
				rest = 1
			}
			for k := j; k < i; k++ {
				rest = math.FMA(-root[i][k], column[k], rest)
			}
			column[i] = rest / root[i][i]
			squares = math.FMA(column[i], column[i], squares)
		}
		own = append(own, 1/squares)
	}
	return own
}
