// Package family has the parametric copula families, and the flat model that is one family over named variables.
//
//	crash, err := family.New("clayton", family.Number("tau", 0.7))
//	model, err := crash.Over("x", "y")
//
// Catalog lists the families and their arguments.
package family

import (
	"errors"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/catalog"
	"github.com/sklar-lang/sklar/internal/law/pair"
)

// A Family is a copula family with a rotation and parameter values, some of which may be free: left to be
// fitted. It never changes. The zero Family is independence.
type Family catalog.Family

// An Argument is a named value for New and With. Make one with Number, Matrix, Loadings or Part. The fields are for reading
// those that Family.Arguments lists: the value is Matrix, Table or Family, whichever is not nil, and otherwise Number.
type Argument struct {
	Name   string
	Number float64
	Matrix *table.Matrix
	Family *Family
	Table  *table.Table
}

// Number is a numeric argument: a parameter, "tau", "spearman" or "rotate".
func Number(name string, value float64) Argument { return Argument{Name: name, Number: value} }

// Matrix is a matrix argument, such as "corr". If it has names, they are matched to the model's variables.
func Matrix(name string, m *table.Matrix) Argument { return Argument{Name: name, Matrix: m} }

// Loadings makes gaussian or t a factor model. The table has a row for each variable and a numeric column for each factor.
// A column of text names the variables, and is matched to the model's. The Matrix "factor_corr" correlates the factors.
func Loadings(t *table.Table) Argument { return Argument{Name: "loadings", Table: t} }

// Part is an argument that is itself a family, such as the base of an outer power.
func Part(name string, f Family) Argument { return Argument{Name: name, Family: &f} }

// An ArgumentError is an error that one argument causes.
type ArgumentError struct {
	Argument string
	Err      error
}

func (e *ArgumentError) Error() string { return e.Err.Error() }
func (e *ArgumentError) Unwrap() error { return e.Err }

// New makes the named family. Parameters left out are free.
func New(name string, arguments ...Argument) (Family, error) {
	f, err := catalog.Named(name)
	if err != nil {
		return Family{}, err
	}
	return Family(f).With(arguments...)
}

// Must is for families written into a program: it panics on an error.
func Must(f Family, err error) Family {
	if err != nil {
		panic(err)
	}
	return f
}

// With is f with more arguments, which replace those of the same name. "tau" and "spearman" are those of the
// rotated family. They set the one parameter that is free, or else the family's main one. The families whose
// parameter is named "spearman" take it as they take any parameter: before the rotation.
func (f Family) With(arguments ...Argument) (Family, error) {
	converted := make([]catalog.Argument, len(arguments))
	for i, a := range arguments {
		converted[i] = catalog.Argument{Name: a.Name, Number: a.Number, Matrix: a.Matrix, Family: (*catalog.Family)(a.Family), Table: a.Table}
	}
	with, err := catalog.Family(f).With(converted...)
	if blamed, ok := errors.AsType[*catalog.ArgumentError](err); ok {
		err = (*ArgumentError)(blamed)
	}
	return Family(with), err
}

// Arguments lists what New needs to make f again, bit for bit.
func (f Family) Arguments() (all []Argument) {
	for _, a := range catalog.Family(f).Arguments() {
		all = append(all, Argument{a.Name, a.Number, a.Matrix, (*Family)(a.Family), a.Table})
	}
	return all
}

// Name is the family's name, as New takes it.
func (f Family) Name() string { return catalog.Family(f).Name() }

// Rotation is 0, 90, 180 or 270.
func (f Family) Rotation() int { return catalog.Family(f).Rotation() }

// Correlation is the matrix given as corr, or nil. It is the family's own, and must not be changed.
func (f Family) Correlation() *table.Matrix { return catalog.Family(f).Correlation() }

// String shows the family as a script would give it, with numbers to six digits and a matrix by its size.
func (f Family) String() string { return catalog.Family(f).String() }

// Check reports whether the family, with the parameters that it has, is a copula in dim dimensions.
func (f Family) Check(dim int) error { return catalog.Family(f).Check(dim) }

// Tau is Kendall's τ between any two variables.
func (f Family) Tau() (float64, error) { return catalog.Family(f).Measure(pair.Tau) }

// Spearman is Spearman's ρ between any two variables.
func (f Family) Spearman() (float64, error) { return catalog.Family(f).Measure(pair.Spearman) }

// Tail gives the coefficients of tail dependence at (0, 0) and (1, 1).
func (f Family) Tail() (lower, upper float64, err error) {
	p, err := catalog.Family(f).Pair()
	if err != nil {
		return 0, 0, err
	}
	corners := p.Tails()
	return corners[0][0], corners[1][1], nil
}
