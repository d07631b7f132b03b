// Package catalog has the copula families: their table, their arguments and their formulas. Package family is its
// public face, and catalog.Family(f) reaches the formulas of a family.Family, which would otherwise be a promise.
package catalog

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/tll"
)

// A Family is a copula family with a rotation and parameter values, some of which may be free: left to be
// fitted. It never changes. The zero Family is independence.
type Family struct {
	of       *kind
	values   []float64 // NaN where free
	parts    []Family
	corr     *table.Matrix
	factors  factors
	estimate tll.Estimate
	rotation int
	// rotationGiven tells a rotation of 0 from none.
	rotationGiven bool
}

// An Argument is a named value for With: Matrix, Table or Family, whichever is not nil, and otherwise Number.
type Argument struct {
	Name   string
	Number float64
	Matrix *table.Matrix
	Family *Family
	Table  *table.Table
}

// Number is a numeric argument: a parameter, "tau", "spearman" or "rotate".
func Number(name string, value float64) Argument { return Argument{Name: name, Number: value} }

func (a Argument) valueType() string {
	switch {
	case a.Matrix != nil:
		return "matrix"
	case a.Family != nil:
		return "family"
	case a.Table != nil:
		return "table"
	}
	return "number"
}

// among reports whether a is one of the listed arguments, with the right type.
func (a Argument) among(listed []ArgumentInfo) bool {
	return slices.ContainsFunc(listed, func(known ArgumentInfo) bool { return known.Name == a.Name && known.Type == a.valueType() })
}

// An ArgumentError is an error that one argument causes.
type ArgumentError struct {
	Argument string
	Err      error
}

func (e *ArgumentError) Error() string { return e.Err.Error() }
func (e *ArgumentError) Unwrap() error { return e.Err }

func argumentError(name, format string, args ...any) error {
	return &ArgumentError{name, fmt.Errorf(format, args...)}
}

// Named is the family of that name, with every parameter free. With must give it any parts before it is used.
func Named(name string) (Family, error) {
	names := make([]string, len(kinds))
	for i, k := range kinds {
		if names[i] = k.name; k.name == name {
			return k.family(), nil
		}
	}
	return Family{}, fmt.Errorf("there is no family %q; %s", name, suggest.Hint(name, names))
}

func (k *kind) family() Family {
	return Family{of: k, values: slices.Repeat([]float64{math.NaN()}, len(k.parameters)), parts: make([]Family, len(k.parts))}
}

func (f Family) kind() *kind {
	if f.of == nil {
		return independenceKind
	}
	return f.of
}

// Name is the family's name, as New takes it.
func (f Family) Name() string { return f.kind().name }

// Rotation is 0, 90, 180 or 270.
func (f Family) Rotation() int { return f.rotation }

// RotationGiven reports whether f was given a rotation, even one of 0. A selection then keeps it.
func (f Family) RotationGiven() bool { return f.rotationGiven }

// Correlation is the matrix given as corr, or nil. It is the family's own, and must not be changed.
func (f Family) Correlation() *table.Matrix { return f.corr }

// Arranged is f with any labelled correlation matrix, or named loadings, in the order of the variables.
func (f Family) Arranged(variables []string) (_ Family, err error) {
	if f.corr != nil && f.corr.Names != nil {
		if f.corr, err = table.Arrange(f.corr, variables); err != nil {
			return f, fmt.Errorf("corr does not fit the model: %w", err)
		}
	}
	err = f.factors.arrange(variables)
	return f, err
}

// A Parameter is a numeric parameter of a family.
type Parameter struct {
	// Name is as With takes it. That of a part is prefixed, as in "base.theta".
	Name string
	// Value is NaN if Free.
	Value float64
	Free  bool
	Range Range
}

// Parameters lists the numeric parameters with their ranges in dim dimensions: those of any parts, then the
// family's own. A family that has corr or factors does not list rho.
func (f Family) Parameters(dim int) []Parameter {
	k := f.kind()
	if !f.Multivariate() {
		dim = 2
	}
	var all []Parameter
	for i, part := range f.parts {
		for _, p := range part.Parameters(dim) {
			p.Name = k.parts[i].name + "." + p.Name
			all = append(all, p)
		}
	}
	for i, p := range k.parameters {
		if i == k.dependence && (f.corr != nil || f.factors.given()) {
			continue
		}
		if i == k.dependence && dim > 2 && k.lowest != nil {
			p.bounds.Low, p.bounds.LowOpen = k.lowest(dim), k.correlated
		}
		if k.written != nil && math.IsNaN(f.values[i]) {
			p.bounds = cmp.Or(k.written.searched[p.name], p.bounds)
		}
		all = append(all, Parameter{p.name, f.values[i], math.IsNaN(f.values[i]), p.bounds})
	}
	return all
}

// Arguments lists what New needs to make f again, bit for bit.
func (f Family) Arguments() []Argument {
	var all []Argument
	for i, part := range f.parts {
		all = append(all, Argument{Name: f.of.parts[i].name, Family: &part})
	}
	if f.corr != nil {
		all = append(all, Argument{Name: "corr", Matrix: f.corr})
	}
	all = slices.Concat(all, f.factors.arguments(), f.estimateArguments())
	for i, value := range f.values {
		if !math.IsNaN(value) {
			all = append(all, Number(f.of.parameters[i].name, value))
		}
	}
	if f.rotation != 0 {
		all = append(all, Number("rotate", float64(f.rotation)))
	}
	return all
}

// String shows the family as a script would give it, with numbers to six digits and a matrix or table by its size.
func (f Family) String() string {
	var shown []string
	if d := f.Definition(); d != nil {
		_, argument := d.Names()
		shown = append(shown, argument+" = "+d.Formula.Name)
	}
	for _, a := range f.Arguments() {
		text := strconv.FormatFloat(a.Number, 'g', 6, 64)
		switch {
		case a.Matrix != nil:
			text = fmt.Sprintf("<%[1]d x %[1]d>", a.Matrix.Values.RawMatrix().Rows)
		case a.Table != nil:
			text = fmt.Sprintf("<%d x %d>", a.Table.Rows(), len(f.factors.loadings.Factors))
		case a.Family != nil:
			text = a.Family.String()
		}
		shown = append(shown, a.Name+" = "+text)
	}
	if shown == nil {
		return f.Name()
	}
	return f.Name() + "(" + strings.Join(shown, ", ") + ")"
}
