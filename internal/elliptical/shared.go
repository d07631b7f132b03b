package elliptical

import "github.com/sklar-lang/sklar/internal/table"

// Cholesky gives the rows, up to and with the diagonal, of the Cholesky factor of a correlation matrix, or nil if
// that is not positive definite. Its bits are the same on every processor.
func Cholesky(m *table.Matrix) [][]float64 {
	dim, _ := m.Values.Dims()
	f, _ := cholesky(dim, m.Values.At)
	return f.rows
}
