package value

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/law/catalog"
)

// Family is a copula family with the parameters that it has been given. Calling it gives it more.
type Family struct{ family.Family }

// Kind implements Value.
func (Family) Kind() string { return "family" }

// Fields lists name, the parameters that are not free, and rotate.
func (f Family) Fields() []string { return f.record().Names }

// Field implements Fielder.
func (f Family) Field(ctx context.Context, name string) (Value, error) {
	return f.record().Field(ctx, name)
}

func (f Family) record() Record {
	r := Record{[]string{"name"}, []Value{String(f.Name())}}
	for _, a := range f.Arguments() {
		var v Value = Number(a.Number)
		if a.Family != nil {
			v = Family{*a.Family}
		} else if a.Table != nil {
			v = Table{a.Table}
		} else if a.Name == "factor_corr" && a.Matrix.Names == nil {
			v = Matrix{&table.Matrix{Names: catalog.Family(f.Family).Loadings().Factors, Values: a.Matrix.Values}}
		} else if a.Matrix != nil {
			v = Matrix{Labelled(a.Matrix)}
		}
		r.Names, r.Values = append(r.Names, a.Name), append(r.Values, v)
	}
	if d := catalog.Family(f.Family).Definition(); d != nil {
		_, argument := d.Names()
		r.Names, r.Values = append(r.Names, argument), append(r.Values, String(d.Formula.Source))
	}
	if f.Rotation() == 0 {
		r.Names, r.Values = append(r.Names, "rotate"), append(r.Values, Number(0))
	}
	return r
}

// Variables are those that the family's correlation matrix or loadings fix, or nil.
func (f Family) Variables() []string {
	dim, names := catalog.Family(f.Family).Width()
	if dim > 0 && names == nil {
		return DefaultNames(dim)
	}
	return names
}

// Labelled gives DefaultNames to a matrix of the core that has none.
func Labelled(m *table.Matrix) *table.Matrix {
	if m.Names != nil {
		return m
	}
	return &table.Matrix{Names: DefaultNames(m.Values.RawMatrix().Rows), Values: m.Values}
}

// Function implements Callable.
func (f Family) Function() *Function {
	return familyFunction(f.Info(), func(arguments ...family.Argument) (family.Family, error) {
		with, err := f.With(arguments...)
		if err == nil && catalog.Family(with).Definition() != nil {
			err = with.Check(2)
		}
		return with, err
	})
}

// FamilyFunction is the function that makes a family of the catalog. It has no Topic or Example yet.
func FamilyFunction(info family.Info) *Function {
	f := familyFunction(info, func(arguments ...family.Argument) (family.Family, error) {
		return family.New(info.Name, arguments...)
	})
	f.makesFamily = true
	f.Bare = !slices.ContainsFunc(info.Arguments, func(a family.ArgumentInfo) bool { return a.Type == "family" })
	return f
}

type familyMaker func(...family.Argument) (family.Family, error)

func familyFunction(info family.Info, build familyMaker) *Function {
	var parameters []string
	help := fmt.Sprintf("The %s family: %s.\n\n    %s\n\nArguments, of which a parameter that is left out stays free:\n\n",
		info.Name, info.Summary, info.Formula)
	width := 9
	for _, a := range info.Arguments {
		width = max(width, len(a.Name))
	}
	for _, a := range info.Arguments {
		parameters = append(parameters, a.Name+" =")
		help += fmt.Sprintf("    %-*s %s\n", width, a.Name, a.Help)
	}
	if takesMatrix(info) {
		help += "\nEither of tau and spearman may be a matrix, in place of corr.\n" + factorHelp
	}
	return &Function{
		Signature: info.Name + "(" + strings.Join(parameters, ", ") + ")",
		Help:      help,
		Run: func(c *Call) (Value, error) {
			arguments := familyArguments(c, info)
			f, err := Detach(c.Context(), func() (family.Family, error) { return buildFamily(c.Context(), build, arguments) })
			var blamed *family.ArgumentError
			if errors.As(err, &blamed) {
				err = c.Wrap(blamed.Argument, err)
			}
			return Family{f}, err
		},
	}
}

const factorHelp = `
With loadings it is a factor model, for up to 100,000 variables. Each is its loadings times the common factors, plus a
normal term of its own that brings its variance to 1. The rows are in the variables' order, unless a text column names them.
`

func takesMatrix(info family.Info) bool {
	return slices.ContainsFunc(info.Arguments, func(a family.ArgumentInfo) bool { return a.Name == "corr" })
}

func isMeasure(name string) bool { return name == "tau" || name == "spearman" }

func familyArguments(c *Call, info family.Info) (arguments []family.Argument) {
	for _, a := range info.Arguments {
		switch v := c.Value(a.Name); {
		case v == nil:
		case a.Type == "family":
			arguments = append(arguments, family.Part(a.Name, c.Family(a.Name)))
		case a.Type == "table":
			arguments = append(arguments, family.Loadings(loadingsOf(c, a.Name)))
		case a.Type == "matrix", isMeasure(a.Name) && takesMatrix(info) && shape(v) != singleShape:
			m := *c.Matrix(a.Name)
			if shape(v) == listShape || a.Name == "factor_corr" && Unlabelled(m.Names) && !namesFactors(c, m.Names) {
				m.Names = nil
			}
			arguments = append(arguments, family.Matrix(a.Name, &m))
		case a.Name == "rho" && shape(v) != singleShape:
			Raise(c.Errorf(a.Name, "rho is one number for all pairs, not %s\ngive a matrix as corr =", Describe(v)))
		default:
			arguments = append(arguments, family.Number(a.Name, c.Number(a.Name)))
		}
	}
	return arguments
}

// loadingsOf takes a column or a list of numbers for the loadings on one factor.
func loadingsOf(c *Call, name string) *table.Table {
	switch v := c.Value(name); v.(type) {
	case Number:
		Raise(c.Errorf(name, "%s is a table with a row for each variable, not one number\n"+
			"the same loading a for all is rho = a^2, and factors = k leaves the loadings of k factors to fit", name))
	case Column, List:
		t, _ := table.New([]string{"factor"}, [][]float64{c.Numbers(name)}) // one column cannot clash with another
		return t
	}
	return c.Table(name)
}

// namesFactors reports whether the labels are columns of the loadings.
func namesFactors(c *Call, labels []string) bool {
	t, ok := c.Value("loadings").(Table)
	return ok && !slices.ContainsFunc(labels, func(label string) bool { return !slices.Contains(t.Names(), label) })
}

// buildFamily turns a matrix of rank correlations into corr, pair by pair, where there is one.
func buildFamily(ctx context.Context, build familyMaker, arguments []family.Argument) (family.Family, error) {
	k := slices.IndexFunc(arguments, func(a family.Argument) bool { return isMeasure(a.Name) && a.Matrix != nil })
	if k < 0 {
		return build(arguments...)
	}
	measure, ranks := arguments[k].Name, arguments[k].Matrix
	corr := &table.Matrix{Names: ranks.Names, Values: table.NewMatrix(Labelled(ranks).Names).Values}
	solved := map[float64]float64{1: 1}
	d, _ := ranks.Values.Dims()
	for cell := range d * d {
		wanted := ranks.Values.At(cell/d, cell%d)
		if _, known := solved[wanted]; !known {
			arguments[k] = family.Number(measure, wanted)
			pair, err := build(arguments...)
			if err = errors.Join(err, ctx.Err()); err != nil {
				return pair, err
			}
			solved[wanted] = pair.Parameters(2)[0].Value
		}
		corr.Values.Set(cell/d, cell%d, solved[wanted])
	}
	arguments[k] = family.Matrix("corr", corr)
	f, err := build(arguments...)
	if err != nil {
		err = &family.ArgumentError{Argument: measure, Err: fmt.Errorf("this %s matrix gives no valid corr, as %w", measure, err)}
	}
	return f, err
}

// AsFamily gives a family, or that of a flat model or its fit.
func AsFamily(v Value) (family.Family, error) {
	switch v := v.(type) {
	case Family:
		return v.Family, nil
	case Modeler:
		if flat, ok := v.AsModel().Copula.(*family.Model); ok {
			return flat.Family(), nil
		}
	}
	return family.Family{}, fmt.Errorf("%w\na family is, for example, clayton(tau = 0.5)", Mismatch("a family", v))
}

// Family reads as AsFamily does.
func (c *Call) Family(name string) family.Family { return Convert(c, name, AsFamily) }

// Matched puts a labelled correlation matrix of f in the order of the members that f joins, where "" is a member
// that is no variable, and drops the labels. It orders named loadings too.
func Matched(f family.Family, members []string) (family.Family, error) {
	if own := catalog.Family(f); own.Loadings() != nil && !slices.Contains(members, "") {
		own, err := own.Arranged(members)
		return family.Family(own), err
	}
	corr := f.Correlation()
	if corr == nil || corr.Names == nil {
		return f, nil
	}
	if !slices.Contains(members, "") && len(members) > 1 {
		var err error
		if corr, err = Arrange(corr, members); err != nil {
			return f, err
		}
	}
	return f.With(family.Matrix("corr", &table.Matrix{Values: corr.Values}))
}

// Over puts a family on variables.
func Over(f family.Family, variables []string) (*family.Model, error) {
	if len(variables) > syntax.MaxVariables {
		return nil, fmt.Errorf("the model would have %d variables, more than %d, the limit\n"+
			"a family is as wide as the point or the table that it is given; many points are a list of lists", len(variables), syntax.MaxVariables)
	}
	f, err := Matched(f, variables)
	if err != nil {
		return nil, err
	}
	return f.Over(variables...)
}
