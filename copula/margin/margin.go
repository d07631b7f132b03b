// Package margin has the laws of single variables, which copula.NewJoint puts on a copula.
//
//	claims, err := margin.New("lognormal", margin.Number("mu", 10), margin.Number("sigma", 1.2))
//
// Quantiles and probabilities keep their relative accuracy far into both tails, and have the same bits on every
// processor.
package margin

import (
	"context"
	"fmt"
	"slices"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/univariate"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A Margin is a kind of law with the parameters that it has been given. The others are free, for fit.Margin to estimate.
// It never changes. The zero Margin has no name and no law: what would compute with it returns an error.
type Margin univariate.Margin

// A Parameter is one of a margin's numbers.
type Parameter struct {
	Name string
	// Value is NaN if Free.
	Value float64
	Free  bool
}

// An Argument is a named value for New. Make one with Number.
type Argument struct{ number univariate.Argument }

// Number is a numeric argument, by one of the names in Info.Arguments.
func Number(name string, value float64) Argument {
	return Argument{univariate.Argument{Name: name, Value: value}}
}

// An ArgumentError blames one argument of New.
type ArgumentError struct {
	Argument string
	Err      error
}

func (e *ArgumentError) Error() string { return e.Err.Error() }
func (e *ArgumentError) Unwrap() error { return e.Err }

// Info describes a kind of margin.
type Info struct {
	Name, Summary string
	// Parameters are the names under which a margin shows its numbers. Arguments adds the other ways to give them.
	Parameters, Arguments []string
}

// Catalog lists the margins that New makes.
func Catalog() (infos []Info) {
	for _, info := range univariate.Catalog() {
		infos = append(infos, Info(info))
	}
	return infos
}

// New makes a margin of the Catalog. Parameters left out are free.
func New(name string, arguments ...Argument) (Margin, error) {
	return made(univariate.New(name, numbers(arguments)))
}

// Wrap makes a margin of another, whose free parameters stay free. The names, with their arguments, are "zero_inflated"
// (prob), "shifted" (shift), "truncated" (min, max), "layer" and "retained" (attachment, limit).
func Wrap(name string, inner Margin, arguments ...Argument) (Margin, error) {
	return made(univariate.Wrap(name, univariate.Margin(inner), numbers(arguments)))
}

func numbers(arguments []Argument) []univariate.Argument {
	all := make([]univariate.Argument, len(arguments))
	for i, a := range arguments {
		all[i] = a.number
	}
	return all
}

func made(m univariate.Margin, blamed *univariate.Argument, err error) (Margin, error) {
	if blamed != nil {
		err = &ArgumentError{blamed.Name, err}
	}
	return Margin(m), err
}

// Empirical is the law that gives each of the values the same probability.
func Empirical(values []float64) (Margin, error) {
	m, err := univariate.Empirical(values)
	return Margin(m), err
}

// Name is the margin's name in the Catalog, or that given to Wrap.
func (m Margin) Name() string { return univariate.Margin(m).Name() }

// Parameters lists the parameters in order, first those of any inner margin.
func (m Margin) Parameters() (parameters []Parameter) {
	for _, p := range univariate.Margin(m).Parameters() {
		parameters = append(parameters, Parameter(p))
	}
	return parameters
}

// Data gives the values of an empirical margin in rising order, and nil for any other.
func (m Margin) Data() []float64 { return univariate.Margin(m).Data() }

// String is the margin as a script writes it, with every digit, except that it only counts empirical values.
func (m Margin) String() string { return univariate.Margin(m).String() }

// Quantile gives, for each level p from 0 to 1, the least x with P(X ≤ x) ≥ p.
func (m Margin) Quantile(ctx context.Context, p []float64) ([]float64, error) {
	if i := slices.IndexFunc(p, func(p float64) bool { return !(p >= 0 && p <= 1) }); i >= 0 {
		return nil, fmt.Errorf("a quantile's level is from 0 to 1, not %v: write 99.5%% as 0.995", p[i])
	}
	return univariate.Margin(m).Each(ctx, p, func(law block.Margin, p vec.V) vec.V {
		if law.Discrete { // a cdf that was rounded up still gives back its own point
			p = p.Scale(1-0x1p-52).Where(p.Equal(1), 1)
		}
		return law.Quantile(p.Space().UnitFrom(p.Slice()))
	})
}

// CDF gives P(X ≤ x) for each x.
func (m Margin) CDF(ctx context.Context, x []float64) ([]float64, error) {
	return univariate.Margin(m).Each(ctx, x, func(law block.Margin, x vec.V) vec.V {
		u := x.Space().Unit()
		law.CDF(u, x)
		return u.P()
	})
}

// LogPDF gives the logarithm of the density at each x or, where x has a probability of its own, that of P(X = x).
func (m Margin) LogPDF(ctx context.Context, x []float64) ([]float64, error) {
	return univariate.Margin(m).LogPDF(ctx, x)
}
