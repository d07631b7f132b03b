package elliptical

import (
	"math"

	"github.com/sklar-lang/sklar/internal/vec"
)

// wide is the size from which wideCholesky repays its workspace.
const wide = 64

// wideCholesky gives the bits of narrowCholesky, for a block of rows at a time.
func wideCholesky(dim int, corr func(i, j int) float64) (factor, error) {
	f := factor{diagonal: make([]float64, dim), rows: make([][]float64, dim)}
	for i := range f.rows {
		f.rows[i] = make([]float64, i+1)
	}
	space := new(vec.Space)
	for first := 0; first < dim; first += vec.Block {
		mark, lanes := space.Mark(), min(vec.Block, dim-first)
		// terms has a column of the matrix, and then the columns of the factor before it.
		terms, weights := []vec.V{space.Const(lanes, 0)}, []float64{1}
		for j := range first + lanes {
			top := max(0, j-first) // the lanes above the diagonal are idle
			for lane := top; lane < lanes; lane++ {
				terms[0].Slice()[lane] = corr(first+lane, j)
			}
			weights = weights[:1]
			for _, l := range f.rows[j][:j] {
				weights = append(weights, -l)
			}
			column := vec.Combine(weights, terms)
			rest := column.Slice()
			if j >= first {
				if !(rest[top] > leastPivot) {
					return factor{}, errNotPositive
				}
				f.diagonal[j] = math.Sqrt(rest[top])
				f.rows[j][j] = f.diagonal[j]
				top++
			}
			clear(rest[:top])
			for lane := top; lane < lanes; lane++ {
				rest[lane] /= f.diagonal[j]
				f.rows[first+lane][j] = rest[lane]
			}
			terms = append(terms, column)
		}
		space.Release(mark)
	}
	return f, nil
}
