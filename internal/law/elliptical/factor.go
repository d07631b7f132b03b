// A correlation matrix is R = L Lᵀ with L lower triangular, so that x = L z has the correlations R if z is uncorrelated.
// Row by row, xᵢ = Σⱼ Lᵢⱼ zⱼ over j ≤ i, and back again zᵢ = (xᵢ − mᵢ)/Lᵢᵢ, where mᵢ is that sum over j < i: the mean of xᵢ
// given the entries before it. R must be positive definite.

package elliptical

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/num/vec"
	"gonum.org/v1/gonum/mat"
)

// A factor is the Cholesky factor L of a correlation matrix.
type factor struct {
	diagonal []float64
	// rows[i] is row i up to and with the diagonal. An exchangeable matrix has none, for each of its columns is
	// constant below the diagonal, so that below is enough and products take linear time.
	rows  [][]float64
	below []float64
	// Nor has a matrix of common factors, for which lowrank.go has the rest.
	loadings      []Loading
	gains, spread [][]float64
}

// exchangeableFactor is L for one correlation ρ in (−1/(dim − 1), 1). With j counted from 0 and
// s = (1 − ρ)/(1 + (j − 1)ρ), column j has √(s(1 + jρ)) on the diagonal, and sρ over that below it.
func exchangeableFactor(dim int, rho float64) factor {
	f := factor{diagonal: make([]float64, dim), below: make([]float64, dim)}
	for j := range dim {
		share := (1 - rho) / math.FMA(float64(j-1), rho, 1)
		f.diagonal[j] = math.Sqrt(share * math.FMA(float64(j), rho, 1))
		f.below[j] = share * rho / f.diagonal[j]
	}
	return f
}

// A sweep goes down the rows of L z, as each entry of z becomes known.
type sweep struct {
	factor
	z       []vec.V
	running []vec.V // the sums that stand for z where there are no rows
}

func (f factor) sweep(space *vec.Space, lanes int) sweep {
	running := space.List(max(1, len(f.spread)))
	for t := range running {
		running[t] = space.Const(lanes, 0)
	}
	return sweep{f, space.List(len(f.diagonal))[:0], running}
}

// mean is the next entry of L z, less its own term.
func (s *sweep) mean() vec.V {
	i := len(s.z)
	if i == 0 || s.below != nil {
		return s.running[0]
	}
	if s.running[0].Space().Poll(); s.loadings != nil {
		return vec.Combine(s.loadings[i].Common, s.running)
	}
	return vec.Combine(s.rows[i][:i], s.z)
}

// push takes the next entry of z, and releases all since the mark that the sweep does not need.
func (s *sweep) push(z vec.V, mark vec.Mark) {
	i := len(s.z)
	switch {
	case s.rows != nil:
		s.z = append(s.z, z.Keep(mark))
		return
	case s.below != nil:
		s.running[0].Accumulate(s.below[i], z)
	default:
		for t, gain := range s.gains[i] {
			s.running[t].Accumulate(gain, z)
		}
	}
	s.z = append(s.z, vec.V{})
	z.Space().Release(mark)
}

// colour is the next entry of x = L z from that of z, and whiten is its inverse.
func (s *sweep) colour(z vec.V) vec.V { return s.mean().AddScaled(s.diagonal[len(s.z)], z) }
func (s *sweep) whiten(x vec.V) vec.V { return x.Sub(s.mean()).Scale(1 / s.diagonal[len(s.z)]) }

// CheckCorrelation returns a copy of m, made exactly symmetric, or says why it is no correlation matrix.
func CheckCorrelation(m *table.Matrix) (*table.Matrix, error) {
	if m.Values == nil {
		return nil, errors.New("corr is empty; give it one row a variable")
	}
	rows, columns := m.Values.Dims()
	if rows != columns || rows < 2 || m.Names != nil && len(m.Names) != rows {
		return nil, fmt.Errorf("corr has %d rows and %d columns; it must be square, over at least two variables", rows, columns)
	}
	cell := func(i, j int) string {
		if m.Names == nil {
			return fmt.Sprintf("corr[%d, %d] is %v", i+1, j+1, m.Values.At(i, j))
		}
		return fmt.Sprintf("corr[%q, %q] is %v", m.Names[i], m.Names[j], m.Values.At(i, j))
	}
	const rounding = 1e-12
	clean := &table.Matrix{Names: slices.Clone(m.Names), Values: mat.NewDense(rows, rows, nil)}
	for i := range rows {
		if !(math.Abs(m.Values.At(i, i)-1) < rounding) {
			return nil, fmt.Errorf("%s; a correlation matrix has 1 on its diagonal", cell(i, i))
		}
		clean.Values.Set(i, i, 1)
		for j := range i {
			if !(math.Abs(m.Values.At(i, j)) < 1) {
				return nil, fmt.Errorf("%s; a correlation must lie strictly between -1 and 1", cell(i, j))
			}
			if !(math.Abs(m.Values.At(i, j)-m.Values.At(j, i)) < rounding) {
				return nil, fmt.Errorf("%s but %s; a correlation matrix is symmetric", cell(j, i), cell(i, j))
			}
			clean.SetPair(i, j, m.Values.At(i, j))
		}
	}
	_, err := cholesky(rows, clean.Values.At)
	return clean, err
}
