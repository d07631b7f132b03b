package factor_test

import (
	"math"
	"slices"
	"testing"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/testkit/lawtest"
	"gonum.org/v1/gonum/mat"
)

// twins gives a model on two correlated factors, and the same by its whole correlation matrix.
func twins(t *testing.T, name string, more ...family.Argument) (factors, whole copula.Model) {
	columns := [][]float64{{0.8, 0, -0.5, 0.3, 0, 0.6}, {0, 0.7, 0.6, 0.3, 0, 0.55}}
	between, corr := &table.Matrix{Values: mat.NewDense(2, 2, []float64{1, 0.4, 0.4, 1})}, table.NewMatrix(lawtest.Names(6))
	for i := range 6 {
		for j := range i {
			row := func(k int) mat.Vector { return mat.NewVecDense(2, []float64{columns[0][k], columns[1][k]}) }
			corr.SetPair(i, j, mat.Inner(row(i), between.Values, row(j)))
		}
	}
	over := func(arguments ...family.Argument) copula.Model {
		return lawtest.Must(family.Must(family.New(name, append(arguments, more...)...)).Over(corr.Names...))(t)
	}
	loadings := lawtest.Must(table.New([]string{"a", "b"}, columns))(t)
	return over(family.Loadings(loadings), family.Matrix("factor_corr", between)), over(family.Matrix("corr", corr))
}

func eachKind(t *testing.T, test func(t *testing.T, factors, whole copula.Model)) {
	for name, more := range map[string][]family.Argument{"gaussian": nil, "t": {family.Number("df", 2.5)}} {
		t.Run(name, func(t *testing.T) {
			factors, whole := twins(t, name, more...)
			test(t, factors, whole)
		})
	}
}

func TestFormulasAreThoseOfTheWholeMatrix(t *testing.T) {
	eachKind(t, func(t *testing.T, factors, whole copula.Model) {
		points := lawtest.Points(t, whole, []float64{0.1, 0.5, 0.7, 0.99, 0.3, 0.2}, []float64{1e-12, 1e-9, 0.5, 1e-3, 1 - 1e-9, 1e-7})
		formulas := func(m copula.Model) []float64 {
			all := lawtest.Must(copula.LogPDF(t.Context(), m, points))(t).Values
			_, columns := table.Numeric(lawtest.Must(copula.Rosenblatt(t.Context(), m, points, "x3", "x1", "x6", "x2", "x5", "x4"))(t))
			for _, column := range columns {
				all = append(all, column...)
			}
			return append(all, lawtest.Must(copula.Tau(t.Context(), m))(t).Values.RawMatrix().Data...)
		}
		want := formulas(whole)
		for i, got := range formulas(factors) {
			if !lawtest.Relative(got, want[i], 1e-9) {
				t.Errorf("value %d is %v, want %v", i, got, want[i])
			}
		}
	})
}

func TestSamplesHaveTheLawOfTheWholeMatrix(t *testing.T) {
	eachKind(t, func(t *testing.T, factors, whole copula.Model) {
		for _, options := range []copula.Options{{Seed: 1}, {Seed: 2, Quasi: true, Method: "factor"}} {
			// The Rosenblatt transform of the other model must leave independent uniforms.
			rows := lawtest.Must(copula.Draw(t.Context(), factors, 20_000, options))(t)
			checkIndependent(t, lawtest.Must(copula.Rosenblatt(t.Context(), whole, rows))(t), 0)
		}
	})
}

func TestConditionalSamplesHaveTheLawOfTheWholeMatrix(t *testing.T) {
	eachKind(t, func(t *testing.T, factors, whole copula.Model) {
		for _, given := range [][]copula.Condition{
			{{Variable: "x1", Min: 1e-40, Max: 1e-40}, {Variable: "x2", Min: 0.7, Max: 0.7}},
			{{Variable: "x1", Min: 0.999, Max: 1}, {Variable: "x2", Min: 0.5, Max: 1}},
		} {
			rows := lawtest.Must(copula.Draw(t.Context(), factors, 20_000, copula.Options{Seed: 3, Given: given}))(t)
			for _, c := range given {
				if x := lawtest.Must(rows.Column(c.Variable))(t); !(slices.Min(x) >= c.Min && slices.Max(x) <= c.Max) {
					t.Errorf("some rows do not have %v", c)
				}
			}
			// Far values of a t law take others to within rounding of 1, which a table cannot hold.
			if given[0].Max == 1 || factors.(*family.Model).Family().Name() == "gaussian" {
				checkIndependent(t, lawtest.Must(copula.Rosenblatt(t.Context(), whole, rows))(t), 2)
			}
		}
	})
}

// checkIndependent takes the columns from first on, in their order and in their distance from the middle.
func checkIndependent(t *testing.T, w *copula.Table, first int) {
	t.Helper()
	names, columns := table.Numeric(w)
	for j := first; j < len(columns); j++ {
		if err := lawtest.Uniform(columns[j]); err != nil {
			t.Errorf("%s: %v", names[j], err)
		}
		for i := first; i < j; i++ {
			alike, far := 0, 0
			for row, u := range columns[i] {
				v := columns[j][row]
				if (u < 0.5) == (v < 0.5) {
					alike++
				}
				if math.Abs(u-0.5) > 0.3 && math.Abs(v-0.5) > 0.3 {
					far++
				}
			}
			if lawtest.Share(alike, w.Rows(), 0.5) != nil || lawtest.Share(far, w.Rows(), 0.16) != nil {
				t.Errorf("%s and %s are dependent: %d rows on one side, %d far out", names[i], names[j], alike, far)
			}
		}
	}
}
