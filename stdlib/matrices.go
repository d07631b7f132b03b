package stdlib

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	lapackgonum "gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

const topicMatrices = "matrices"

var matricesFunctions = []*value.Function{{
	Signature: "matrix(rows, names =)", Topic: topicMatrices,
	Help: `Makes a square matrix from a list of rows, labelled by names or else x1, x2 and so on. Arithmetic works
cell by cell, m["a", "b"] and m[1, 2] are a cell, and m[["a", "b"]] is a smaller matrix.`,
	Example: `matrix([[1, 0.5], [0.5, 1]], names = ["a", "b"])`,
	Run: func(c *value.Call) (value.Value, error) {
		m := *c.Matrix("rows")
		if c.Has("names") {
			names := c.Strings("names")
			if len(names) != len(m.Names) {
				return nil, c.Errorf("names", "there are %s for %s\ngive a name for each row", table.Count(len(names), "name"), table.Count(len(m.Names), "row"))
			}
			m.Names = names
		}
		return value.Matrix{Matrix: &m}, c.Wrap("names", value.Distinct(m.Names))
	},
}, {
	Signature: "identity(d)", Topic: topicMatrices,
	Help:    "Gives the identity matrix of d rows.",
	Example: "0.3 + 0.7 * identity(3)",
	Run: func(c *value.Call) (value.Value, error) {
		return value.Matrix{Matrix: table.NewMatrix(value.DefaultNames(c.Int("d", 1, syntax.MaxPairwise)))}, nil
	},
}, {
	Signature: "upper(matrix)", Topic: topicMatrices,
	Help:    "Lists the cells above the diagonal, row by row: each pair of variables once.",
	Example: "upper([[1, 0.5, 0.2], [0.5, 1, 0.3], [0.2, 0.3, 1]])",
	Run: func(c *value.Call) (value.Value, error) {
		m := c.Matrix("matrix")
		var cells []float64
		for i := range m.Names {
			cells = append(cells, m.Values.RawRowView(i)[i+1:]...)
		}
		return value.Column{Values: cells}, nil
	},
}, {
	Signature: "transpose(matrix)", Topic: topicMatrices,
	Help:    "Exchanges the rows and the columns of a matrix.",
	Example: "transpose([[1, 2], [3, 4]])",
	Run: func(c *value.Call) (value.Value, error) {
		m := c.Matrix("matrix")
		return relabel(m, mat.DenseCopyOf(m.Values.T())), nil
	},
}, {
	Signature: "matmul(a, b)", Topic: topicMatrices,
	Help: `Multiplies a square matrix by another, matched by their labels, or by a list of numbers. To weight the columns
of a table x and add them up, write row_sum(x * weights).`,
	Example: "matmul([[1, 2], [3, 4]], [[0, 1], [1, 0]])\nmatmul([[1, 2], [3, 4]], [0.5, 0.5])",
	Run:     matmul,
}, {
	Signature: "inverse(matrix)", Topic: topicMatrices,
	Help:    "Gives the inverse of a matrix.",
	Example: "inverse([[1, 0.5], [0.5, 1]])",
	Run: onFiniteMatrix(func(_ context.Context, m *table.Matrix) (value.Value, error) {
		var inverse mat.Dense
		if inverse.Inverse(m.Values) != nil {
			return nil, errors.New("the matrix is singular, or too nearly so to invert\nlook for a row that is a combination of others")
		}
		return relabel(m, &inverse), nil
	}),
}, {
	Signature: "det(matrix)", Topic: topicMatrices,
	Help:    "Gives the determinant of a matrix.",
	Example: "det([[1, 0.5], [0.5, 1]])",
	Run: onFiniteMatrix(func(_ context.Context, m *table.Matrix) (value.Value, error) {
		return value.Number(mat.Det(m.Values)), nil // not in samples
	}),
}, {
	Signature: "eigenvalues(matrix)", Topic: topicMatrices,
	Help:    "Lists the eigenvalues of a symmetric matrix, largest first. A correlation matrix has none below zero.",
	Example: "eigenvalues([[1, 0.5], [0.5, 1]])",
	Run:     onFiniteMatrix(eigenvalues),
}}

// eigenvalues reduces the matrix to a tridiagonal one as LAPACK's Dsytd2 does, but can stop after any row.
func eigenvalues(ctx context.Context, m *table.Matrix) (value.Value, error) {
	if !mat.EqualApprox(m.Values, m.Values.T(), 1e-12) {
		return nil, errors.New("the matrix is not symmetric\n(m + transpose(m)) / 2 is")
	}
	var native lapackgonum.Implementation
	d, cells := len(m.Names), mat.DenseCopyOf(m.Values).RawMatrix().Data
	_, exponent := math.Frexp(max(slices.Max(cells), -slices.Min(cells)))
	for i, x := range cells {
		cells[i] = math.Ldexp(x, -exponent) // so that no product overflows
	}
	diagonal, beside, work := make([]float64, d), make([]float64, d-1), make([]float64, d)
	for i := range beside {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		n := d - i - 1
		rest := blas64.Symmetric{Uplo: blas.Upper, N: n, Stride: d, Data: cells[(i+1)*(d+1):]}              // not in samples
		v, w := blas64.Vector{N: n, Inc: 1, Data: cells[i*d+i+1:]}, blas64.Vector{N: n, Inc: 1, Data: work} // not in samples
		var weight float64
		beside[i], weight = native.Dlarfg(n, v.Data[0], v.Data[1:], 1) // not in samples
		v.Data[0] = 1
		blas64.Symv(weight, rest, v, 0, w)            // not in samples
		blas64.Axpy(-weight/2*blas64.Dot(w, v), v, w) // not in samples
		blas64.Syr2(-1, v, w, rest)                   // not in samples
	}
	for i := range diagonal {
		diagonal[i] = cells[i*(d+1)]
	}
	// Dsterf would do, but gonum's panics on a block of tiny numbers.
	if !native.Dsteqr(lapack.EVCompNone, d, diagonal, beside, nil, 1, nil) { // not in samples
		return nil, errors.New("the eigenvalues did not converge\nscale the matrix to numbers near 1")
	}
	for i, x := range diagonal {
		diagonal[i] = math.Ldexp(x, exponent)
	}
	slices.Reverse(diagonal)
	return value.Numbers(diagonal), nil
}

func matmul(c *value.Call) (value.Value, error) {
	a := value.Convert(c, "a", func(v value.Value) (*table.Matrix, error) {
		m, err := value.AsMatrix(v)
		if err != nil && hasRows(v) {
			err = fmt.Errorf("must be a square matrix, not %s\nrow_sum(x * weights) weights the columns of a table and adds them up", value.Describe(v))
		}
		return m, err
	})
	_, _, isSequence := value.Sequence(c.Value("b"))
	if x, err := value.AsNumbers(c.Value("b")); err == nil && isSequence {
		if len(x) != len(a.Names) {
			return nil, c.Errorf("b", "there are %s for %s\ngive one for each", table.Count(len(x), "number"), table.Count(len(a.Names), "column"))
		}
		product, err := multiply(c.Context(), a.Values, mat.NewDense(len(x), 1, x))
		return like(c.Value("b"), product.RawMatrix().Data), err
	}
	b := c.Matrix("b")
	if len(a.Names) != len(b.Names) {
		return nil, c.Errorf("b", "the matrices have %d and %d rows\nthey must be of one size", len(a.Names), len(b.Names))
	}
	b, err := value.Arrange(b, a.Names)
	if err != nil {
		return nil, c.Wrap("b", err)
	}
	product, err := multiply(c.Context(), a.Values, b.Values)
	return relabel(a, product), err
}

// multiply gives the same bits on every processor, which gonum's product does not. The result may become a model's corr.
func multiply(ctx context.Context, a, b *mat.Dense) (*mat.Dense, error) {
	rows, columns := b.Dims()
	product := mat.NewDense(rows, columns, nil)
	return product, parallel.For(ctx, rows, func(_, i int) error {
		sums := product.RawRowView(i)
		for k, weight := range a.RawRowView(i) {
			for j, x := range b.RawRowView(k) {
				sums[j] = math.FMA(weight, x, sums[j])
			}
		}
		return nil
	})
}

func relabel(m *table.Matrix, values *mat.Dense) value.Matrix {
	return value.Matrix{Matrix: &table.Matrix{Names: m.Names, Values: values, Note: m.Note}}
}

func onFiniteMatrix(f func(context.Context, *table.Matrix) (value.Value, error)) func(*value.Call) (value.Value, error) {
	return func(c *value.Call) (value.Value, error) {
		ctx, m := c.Context(), c.Matrix("matrix")
		for i := range m.Names {
			if row := m.Values.RawRowView(i); floats.HasNaN(row) || math.IsInf(floats.Norm(row, math.Inf(1)), 0) { // not in samples
				return nil, c.Errorf("matrix", "row %d of the matrix has a missing or infinite cell\nall must be finite", i+1)
			}
		}
		return value.Detach(ctx, func() (value.Value, error) { return f(ctx, m) })
	}
}
