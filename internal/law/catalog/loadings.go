package catalog

import (
	"errors"
	"fmt"
	"math"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/elliptical"
	"github.com/sklar-lang/sklar/internal/law/factor"
)

// factors is what stands for the correlations of a factor model: loadings, or only the number of factors whose loadings
// are free. The zero value is no factor model.
type factors struct {
	table *table.Table
	corr  *table.Matrix
	// loadings is made of the two by settle.
	loadings *factor.Loadings
	free     int
}

// mostFreeFactors bounds the work of a fit.
const mostFreeFactors = 200

var factorArguments = []ArgumentInfo{
	{"loadings", "a table with a row for each variable and a numeric column for each factor, in place of rho", "table"},
	{"factor_corr", "the correlation matrix of the factors of loadings, which are otherwise independent", "matrix"},
	{"factors", "a number of independent factors, whose loadings are free for fit", "number"},
}

func (f *Family) setFactors(a Argument) error {
	switch a.Name {
	case "factor_corr":
		corr, err := checkFactorCorr(a.Matrix)
		f.factors.corr, f.factors.loadings = corr, nil
		return err
	case "loadings":
		f.factors = factors{table: a.Table, corr: f.factors.corr}
	default:
		if !(a.Number >= 1 && a.Number <= mostFreeFactors && a.Number == math.Floor(a.Number)) {
			return argumentError(a.Name, "%s cannot have factors = %v; give a whole number from 1 to %d", f.Name(), a.Number, mostFreeFactors)
		}
		f.factors = factors{free: int(a.Number)}
	}
	f.corr, f.values[f.of.dependence] = nil, math.NaN()
	return nil
}

func checkFactorCorr(m *table.Matrix) (*table.Matrix, error) {
	if m.Values != nil {
		if rows, columns := m.Values.Dims(); rows == 1 && columns == 1 && m.Values.At(0, 0) == 1 {
			return m, nil
		}
	}
	corr, err := elliptical.CheckCorrelation(m)
	if err != nil {
		return nil, argumentError("factor_corr", "factor_corr is no correlation matrix: %w", err)
	}
	return corr, nil
}

// settle checks the loadings against the factors' correlations, once all arguments are in.
func (s *factors) settle() (err error) {
	if s.table == nil || s.loadings != nil {
		return nil
	}
	if s.loadings, err = factor.NewLoadings(s.table, s.corr); errors.As(err, new(factor.CorrError)) {
		return &ArgumentError{"factor_corr", err}
	} else if err != nil {
		return &ArgumentError{"loadings", err}
	}
	return nil
}

func (s factors) given() bool { return s.loadings != nil || s.free > 0 }

func (s factors) arguments() (all []Argument) {
	if s.free > 0 {
		return []Argument{Number("factors", float64(s.free))}
	}
	if s.loadings != nil {
		all = append(all, Argument{Name: "loadings", Table: s.loadings.Table})
	}
	if s.corr != nil {
		all = append(all, Argument{Name: "factor_corr", Matrix: s.corr})
	}
	return all
}

func (s *factors) arrange(variables []string) (err error) {
	if s.loadings != nil {
		if s.loadings, err = s.loadings.Arranged(variables); err == nil {
			s.table = s.loadings.Table
		}
	}
	return err
}

// Loadings are those of a factor model, or nil.
func (f Family) Loadings() *factor.Loadings { return f.factors.loadings }

// FreeFactors is the number of factors whose loadings are free, or 0.
func (f Family) FreeFactors() int { return f.factors.free }

// Width is the number of variables that a correlation matrix or loadings fix, or 0, with their names if they have any.
func (f Family) Width() (dim int, names []string) {
	switch {
	case f.corr != nil:
		return f.corr.Values.RawMatrix().Rows, f.corr.Names
	case f.factors.loadings != nil:
		return f.factors.loadings.Len(), f.factors.loadings.Names
	}
	return 0, nil
}

// Rows is the family of the variables at some places: f with only those rows of a correlation matrix or of loadings.
func (f Family) Rows(places []int) Family {
	if f.corr != nil {
		f.corr = table.Submatrix(&table.Matrix{Names: make([]string, f.corr.Values.RawMatrix().Rows), Values: f.corr.Values}, places)
		f.corr.Names = nil
	} else if f.factors.loadings != nil {
		f.factors.loadings = f.factors.loadings.Rows(places)
		f.factors.table = f.factors.loadings.Table
	}
	return f
}

func (f Family) checkWidth(dim int) error {
	switch own, _ := f.Width(); {
	case own == 0 || own == dim:
		return nil
	case f.corr != nil:
		return fmt.Errorf("%v cannot join %d variables; corr needs one row a variable", f, dim)
	}
	return fmt.Errorf("%v cannot join %d variables; loadings needs one row a variable, or a column of names to match them by", f, dim)
}
