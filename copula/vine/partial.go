package vine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/block"
	"github.com/sklar-lang/sklar/internal/elliptical"
	"github.com/sklar-lang/sklar/internal/special"
	"github.com/sklar-lang/sklar/internal/table"
	"github.com/sklar-lang/sklar/internal/vec"
)

// checkCorrelations returns an exactly symmetric copy of a labelled matrix with 1 on the diagonal and cells from
// −1 to 1, which need not be positive definite.
func checkCorrelations(m *copula.Matrix) (*copula.Matrix, error) {
	if m == nil || m.Values == nil {
		return nil, errors.New("the matrix is empty; give it one row a variable")
	}
	if rows, columns := m.Values.Dims(); rows != columns || rows != len(m.Names) {
		return nil, fmt.Errorf("the matrix has %d rows, %d columns and %d names; it needs as many of each", rows, columns, len(m.Names))
	}
	if err := block.CheckVariables(m.Names); err != nil {
		return nil, err
	}
	const rounding = 1e-12
	clean := table.NewMatrix(slices.Clone(m.Names))
	for i, row := range m.Names {
		for j, column := range m.Names[:i+1] {
			x, mirror := m.Values.At(i, j), m.Values.At(j, i)
			var rule string
			switch {
			case i == j && !(math.Abs(x-1) < rounding):
				rule = "; a correlation matrix has 1 on its diagonal"
			case i == j:
				continue
			case !(math.Abs(x) <= 1):
				rule = "; a correlation lies between -1 and 1"
			case !(math.Abs(x-mirror) < rounding):
				rule = fmt.Sprintf(", but [%q, %q] is %v; a correlation matrix is symmetric", column, row, mirror)
			default:
				clean.SetPair(i, j, x)
				continue
			}
			return nil, fmt.Errorf("the cell [%q, %q] is %v%s", row, column, x, rule)
		}
	}
	return clean, nil
}

// arranged is the part of m over the given rows, in their order.
func arranged(m *copula.Matrix, order []int) *copula.Matrix {
	part := table.NewMatrix(pick(m.Names, order))
	part.Values.Apply(func(i, j int, _ float64) float64 { return m.Values.At(order[i], order[j]) }, part.Values)
	return part
}

func leastEigenvalue(m *copula.Matrix) float64 {
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(len(m.Names), m.Values.RawMatrix().Data), false) {
		return math.NaN()
	}
	return eigen.Values(nil)[0]
}

func factorise(m *copula.Matrix) ([][]float64, error) {
	if rows := elliptical.Cholesky(m); rows != nil {
		return rows, nil
	}
	least := leastEigenvalue(m)
	return nil, fmt.Errorf("the matrix is not positive definite: its least eigenvalue is %.3g; "+
		"match_spearman finds a model near to it", least)
}

// whole checks a matrix over the vine's variables, puts it in their order, and completes all the trees.
func (m *Model) whole(matrix *copula.Matrix) (*copula.Matrix, [][]node, error) {
	matrix, err := checkCorrelations(matrix)
	if err != nil {
		return nil, nil, err
	}
	if len(matrix.Names) != len(m.variables) {
		return nil, nil, fmt.Errorf("the matrix has %d variables and the vine %d; they need the same", len(matrix.Names), len(m.variables))
	}
	order, err := locate(m.variables, matrix.Names)
	if err != nil {
		return nil, nil, fmt.Errorf("the matrix lacks a variable of the vine: %w", err)
	}
	trees, _ := complete(len(m.variables), m.links, len(m.variables)-1)
	return arranged(matrix, order), trees, nil
}

// PartialCorrelations gives the partial correlation on each edge of the vine, in the cell of the edge's two ends.
// Only the vine's structure counts, completed to the last tree. A vine with no edges completes to the C-vine.
func (m *Model) PartialCorrelations(ctx context.Context, correlations *copula.Matrix) (*copula.Matrix, error) {
	correlations, trees, err := m.whole(correlations)
	if err != nil {
		return nil, err
	}
	loadings, err := factorise(correlations)
	if err != nil {
		return nil, err
	}
	partials := table.NewMatrix(m.Variables())
	return partials, wholeFlow(trees).partials(ctx, loadings, partials)
}

// Correlations undoes PartialCorrelations. Any values strictly between −1 and 1 give a positive definite matrix.
func (m *Model) Correlations(ctx context.Context, partials *copula.Matrix) (*copula.Matrix, error) {
	partials, trees, err := m.whole(partials)
	if err != nil {
		return nil, err
	}
	loadings, err := wholeFlow(trees).loadings(ctx, func(g gate) float64 { return partials.Values.At(g.ends[0], g.ends[1]) })
	if err != nil {
		return nil, err
	}
	return gram(m.variables, loadings), nil
}

// WithSpearman is the vine of the same structure, completed to the last tree, in which each edge has the family f
// with the conditional rank correlation in the cell of its ends. A family that has no negative dependence is
// turned by a quarter where it needs some.
func (m *Model) WithSpearman(ctx context.Context, conditional *copula.Matrix, f family.Family) (*Model, error) {
	conditional, trees, err := m.whole(conditional)
	if err != nil {
		return nil, err
	}
	d, err := newDial(f)
	if err != nil {
		return nil, err
	}
	edges, places := slices.Concat(m.label(trees)...), placesOf(m.variables)
	for i, e := range edges {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if edges[i].Family, err = d.withSpearman(conditional.Values.At(places[e.First], places[e.Second])); err != nil {
			return nil, &EdgeError{i, e, err}
		}
	}
	return New(edges, m.variables...)
}

// Psi is the partial correlation that the conditional rank correlation r gives in the second tree of a vine of
// Kurowicka and Cooke's elliptical copulas, whatever the first tree. It is NaN outside [−1, 1].
func Psi(r float64) float64 {
	sinc := func(square float64) float64 {
		if square == 0 {
			return 1
		}
		return vec.SinPi(math.Sqrt(square)) / (math.Pi * math.Sqrt(square))
	}
	return sinc((1-r)/2) - sinc((1+r)/2)
}

// PsiInverse is the r for which Psi is the given partial correlation.
func PsiInverse(partial float64) float64 {
	switch size := math.Abs(partial); {
	case size == 0 || size == 1:
		return partial
	case size < 1:
		return special.Root(func(r float64) float64 { return Psi(r) - partial }, -1, 1, -1-partial, 1-partial, 0)
	}
	return math.NaN()
}
