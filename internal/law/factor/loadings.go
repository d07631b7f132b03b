package factor

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/elliptical"
)

// Loadings are the checked arguments of a factor model, and never change.
type Loadings struct {
	// Table has a row for each variable, a numeric column for each factor, and perhaps a column of Names.
	Table          *table.Table
	Names, Factors []string
	// root is the Cholesky factor of the factors' correlations, or nil if they are independent.
	root [][]float64
	rows []row
}

// A row has the loadings of a variable that are not 0, and the standard deviation of its own term.
type row struct {
	factors []int
	weights []float64
	own     float64
}

const (
	// rounding is how far above 1 a variance may be and still count as 1.
	rounding = 1e-12
	// leastOwn is the own variance that one rounding of the loadings would leave. With it every law has a density.
	leastOwn = 0x1p-52
)

// A CorrError is a fault in the correlations of the factors.
type CorrError struct{ error }

// NewLoadings checks a table of loadings. corr is nil for independent factors, and otherwise a correlation matrix, whose
// labels, if it has any, are matched to the columns.
func NewLoadings(t *table.Table, corr *table.Matrix) (l *Loadings, err error) {
	l = &Loadings{Table: t, rows: make([]row, t.Rows())}
	if l.Names, err = namesOf(t); err != nil {
		return nil, err
	}
	var columns [][]float64
	if l.Factors, columns = table.Numeric(t); len(columns) == 0 || t.Rows() < 2 {
		return nil, fmt.Errorf("loadings has %s and %s; it needs a row for each of two or more variables, and a column for each factor",
			table.Count(t.Rows(), "row"), table.Count(len(columns), "numeric column"))
	}
	if l.root, err = rootOf(corr, l.Factors); err != nil {
		return nil, CorrError{err}
	}
	for j := range l.rows {
		r := &l.rows[j]
		for f, column := range columns {
			if !(math.Abs(column[j]) <= math.MaxFloat64) {
				return nil, fmt.Errorf("%s has %s = %v; give 0 where a variable does not load on a factor", l.place(j), l.Factors[f], column[j])
			} else if column[j] != 0 {
				r.factors, r.weights = append(r.factors, f), append(r.weights, column[j])
			}
		}
		variance := l.Covariance(j, j)
		if !(variance <= 1+rounding) {
			return nil, l.excess(j, variance)
		}
		r.own = math.Sqrt(max(1-variance, leastOwn))
	}
	return l, nil
}

// namesOf gives the column of text, if there is one.
func namesOf(t *table.Table) ([]string, error) {
	text := slices.DeleteFunc(table.Cols(t), func(c table.Col) bool { return !c.IsText() })
	if len(text) == 0 {
		return nil, nil
	} else if len(text) > 1 {
		return nil, fmt.Errorf("loadings has the text columns %q and %q; keep the factors, and at most one column with the variables' names",
			text[0].Name, text[1].Name)
	}
	rows := make(map[string]int, t.Rows())
	for j, name := range text[0].Text {
		if name == "" {
			return nil, fmt.Errorf("row %d of loadings has no name in the column %q; give it that of its variable", j+1, text[0].Name)
		} else if first, repeated := rows[name]; repeated {
			return nil, fmt.Errorf("rows %d and %d of loadings both have %s = %q; a column of text names the variables, each once",
				first+1, j+1, text[0].Name, name)
		}
		rows[name] = j
	}
	return text[0].Text, nil
}

func rootOf(corr *table.Matrix, factors []string) ([][]float64, error) {
	if corr == nil {
		return nil, nil
	}
	if corr.Names != nil {
		var err error
		if corr, err = table.Arrange(corr, factors); err != nil {
			return nil, fmt.Errorf("factor_corr does not fit the numeric columns of loadings: %w", err)
		}
	}
	if size, _ := corr.Values.Dims(); size != len(factors) {
		return nil, fmt.Errorf("factor_corr has %s, but loadings has %s; give a row and a column for each of %s",
			table.Count(size, "row"), table.Count(len(factors), "factor"), suggest.List(factors))
	}
	if root := elliptical.Cholesky(corr); root != nil {
		return root, nil
	}
	return nil, errors.New("factor_corr is not positive definite; nearest_correlation repairs it")
}

func (l *Loadings) place(j int) string {
	if l.Names == nil {
		return fmt.Sprintf("row %d of loadings", j+1)
	}
	return fmt.Sprintf("row %d of loadings (%q)", j+1, l.Names[j])
}

func (l *Loadings) excess(j int, variance float64) error {
	const mostShown = 6
	var cells []string
	for i, f := range l.rows[j].factors {
		cells = append(cells, fmt.Sprintf("%s = %.6g", l.Factors[f], l.rows[j].weights[i]))
	}
	if len(cells) > mostShown {
		cells = append(cells[:mostShown], "…")
	}
	return fmt.Errorf("%s has %s, which give it a variance of %.13g, above 1; scale the row down, and leave out any numeric column that is no factor",
		l.place(j), strings.Join(cells, ", "), variance)
}

// Arranged has the rows of these variables, in their order. Rows without names stay as they are.
func (l *Loadings) Arranged(variables []string) (*Loadings, error) {
	if l.Names == nil || slices.Equal(l.Names, variables) {
		return l, nil
	}
	rows, places := make(map[string]int, len(l.Names)), make([]int, len(variables))
	for j, name := range l.Names {
		rows[name] = j
	}
	for j, name := range variables {
		place, found := rows[name]
		if !found {
			return nil, fmt.Errorf("loadings has no row for %q, which is variable %d of the model; %s", name, j+1, suggest.Hint(name, l.Names))
		}
		places[j] = place
	}
	return l.Rows(places), nil
}

// Rows has the variables at some places.
func (l *Loadings) Rows(places []int) *Loadings {
	some := &Loadings{Factors: l.Factors, root: l.root, rows: table.Gather(l.rows, places)}
	if l.Table != nil {
		some.Table = table.Take(l.Table, places)
	}
	if l.Names != nil {
		some.Names = table.Gather(l.Names, places)
	}
	return some
}

// Len is the number of variables.
func (l *Loadings) Len() int { return len(l.rows) }

// Independent gives the loadings of variable j on the independent normals of a Common.
func (l *Loadings) Independent(j int) elliptical.Loading {
	r, a := l.rows[j], make([]float64, len(l.Factors))
	for i, f := range r.factors {
		if l.root == nil {
			a[f] = r.weights[i]
			continue
		}
		for t, entry := range l.root[f] {
			a[t] = math.FMA(r.weights[i], entry, a[t])
		}
	}
	return elliptical.Loading{Common: a, Own: r.own}
}

// Covariance is what the factors give variables i and j: their correlation, if they are two.
func (l *Loadings) Covariance(i, j int) float64 {
	return elliptical.Dot(l.Independent(i).Common, l.Independent(j).Common)
}
