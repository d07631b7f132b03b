// Package univariate has the laws of single variables: their table, their formulas and their fits. Package margin is its
// public face, and univariate.Margin(m) reaches the formulas of a margin.Margin, which would otherwise be a promise.
package univariate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A Margin is a kind of law with the parameters that it has been given. The others are free, for fit.Margin to estimate.
// It never changes. The zero Margin has no name and no law: what would compute with it returns an error.
type Margin struct {
	kind   *kind
	values []float64 // NaN where free
	// data are those of an empirical or a smooth margin, sorted, and weights theirs, or nil.
	data, weights []float64
	law           func() block.Margin
	byLMoments    bool
}

// A Parameter is one of a margin's numbers.
type Parameter struct {
	Name string
	// Value is NaN if Free.
	Value float64
	Free  bool
}

// An Argument is a named value for New.
type Argument struct {
	Name  string
	Value float64
}

// New makes a margin of the Catalog. Parameters left out are free. With an error comes any argument that causes it.
func New(name string, arguments []Argument) (m Margin, blamed *Argument, err error) {
	k := kindNamed(name)
	if k == nil {
		var names []string
		for _, k := range kinds {
			names = append(names, k.name)
		}
		return Margin{}, nil, fmt.Errorf("there is no margin %q; %s", name, suggest.Hint(name, names))
	}
	values, blamed, err := k.read(arguments)
	if err != nil {
		return Margin{}, blamed, err
	}
	if m = k.with(values); k.ordered && !k.valid(values) {
		return Margin{}, nil, fmt.Errorf("%v is no law; min must be below max, with any mode between them", m)
	}
	return m, nil, nil
}

// read gives the values of the parameters, with NaN for those that are free.
func (k *kind) read(arguments []Argument) (values []float64, blamed *Argument, err error) {
	if k.withMoments != nil && slices.ContainsFunc(arguments, func(a Argument) bool { return a.Name == "mean" || a.Name == "sd" }) {
		return k.readMoments(arguments)
	}
	values, setBy := slices.Repeat([]float64{math.NaN()}, len(k.parameters)), make([]string, len(k.parameters))
	for _, a := range arguments {
		name, value := a.Name, a.Value
		i := slices.IndexFunc(k.parameters, func(p parameter) bool { return slices.Contains(p.spellings(), name) })
		if i < 0 {
			return nil, &a, fmt.Errorf("%s has no argument %s; %s", k.name, name,
				cmp.Or(Respelling(k.name, name), suggest.Hint(name, k.info().Arguments), "margin.Empirical takes its values"))
		}
		p := k.parameters[i]
		if setBy[i] != "" {
			return nil, &a, fmt.Errorf("%s and %s set the same parameter of %s; give one of them", setBy[i], name, k.name)
		}
		converted := value
		if slices.Contains(p.inverses, name) {
			converted = 1 / value
		}
		if !p.given().contains(converted) {
			return nil, &a, fmt.Errorf("%s of %s must be %s, not %v", name, k.name, p.given().words, value)
		}
		values[i], setBy[i] = converted, name
	}
	for i, p := range k.parameters {
		if p.byDefault != nil && setBy[i] == "" {
			values[i] = *p.byDefault
		}
	}
	return values, nil, nil
}

// readMoments gives the parameters with which the law has a mean and a standard deviation.
func (k *kind) readMoments(arguments []Argument) (values []float64, blamed *Argument, err error) {
	given := map[string]float64{}
	for _, a := range arguments {
		if given[a.Name] = a.Value; a.Name != "mean" && a.Name != "sd" || len(arguments) != 2 {
			return nil, &a, fmt.Errorf("mean and sd of %s go together, in place of its parameters; give both of them and nothing else, or neither", k.name)
		}
		if !positive.contains(a.Value) {
			return nil, &a, fmt.Errorf("%s of %s must be %s, not %v", a.Name, k.name, positive.words, a.Value)
		}
	}
	values = k.withMoments(given["mean"], given["sd"])
	for i, p := range k.parameters {
		if !p.domain.contains(values[i]) {
			return nil, nil, fmt.Errorf("no %s margin has the mean %v and the sd %v, for its %s would be %.4g and must be %s; change the sd, or take another margin",
				k.name, given["mean"], given["sd"], p.name, values[i], p.domain.words)
		}
	}
	return values, nil, nil
}

func once(law func() block.Margin) func() block.Margin { return sync.OnceValue(law) }

func (k *kind) with(values []float64) Margin {
	return Margin{kind: k, values: values, law: once(func() block.Margin { return k.law(k.known(values)) })}
}

// known puts their standard values in place of the free parameters that have one.
func (k *kind) known(values []float64) []float64 {
	known := slices.Clone(values)
	for i, p := range k.parameters {
		if p.standard != nil {
			known[i] = either(values[i], *p.standard)
		}
	}
	return known
}

const deepest = 20

var (
	errZeroMargin = errors.New("the zero Margin is no law; make one with margin.New")
	errTooDeep    = fmt.Errorf("margins lie at most %d deep within each other; merge some of the steps", deepest)
)

func checkFinite(values []float64) error {
	if i := slices.IndexFunc(values, func(x float64) bool { return !anyReal.contains(x) }); i >= 0 {
		return fmt.Errorf("value %d is %v; a margin needs finite numbers, and drop_missing removes rows that lack one", i+1, values[i])
	}
	return nil
}

// FromQuantile makes the continuous margin with a quantile function, which must be safe for concurrent use. It has a
// cdf, by inversion, but no density. It prints as source, which needs the Python of program.
func FromQuantile(source, program string, quantile func(u vec.Unit) vec.V) Margin {
	cdf := func(out vec.Unit, x vec.V) {
		const reach = 36 // as a logit: beyond it, p rounds to 1
		y := vec.Solve(x.Const(-reach), x.Const(reach), x.Const(0), func(y vec.V) (value, slope vec.V) {
			out.SetLogit(y)
			return quantile(out).Sub(x), vec.V{}
		})
		out.SetLogit(y.Where(y.Below(1e-9-reach), -infinity).Where(y.Above(reach-1e-9), infinity))
	}
	k := &kind{name: source, program: program, law: func([]float64) block.Margin { return block.Margin{Quantile: quantile, CDF: cdf} }}
	return k.with(nil)
}

// Name is the margin's name in the Catalog.
func (m Margin) Name() string { return m.orNone().name }

// Program is that of FromQuantile, and is empty for a margin of the Catalog.
func (m Margin) Program() string { return m.orNone().program }

// orNone is the margin's kind, or an empty one for the zero Margin.
func (m Margin) orNone() *kind { return cmp.Or(m.kind, new(kind)) }

// Parameters lists the parameters in order, first those of any inner margin.
func (m Margin) Parameters() (parameters []Parameter) {
	for i, p := range m.orNone().parameters {
		parameters = append(parameters, Parameter{p.name, m.values[i], math.IsNaN(m.values[i])})
	}
	return parameters
}

// Data gives the values of an empirical or a smooth margin in rising order, and nil for any other.
func (m Margin) Data() []float64 { return slices.Clone(m.data) }

// Law gives the margin's formulas, or an error that names a free parameter.
func (m Margin) Law() (block.Margin, error) {
	switch {
	case m.kind == nil:
		return block.Margin{}, errZeroMargin
	case m.wantsData():
		return block.Margin{}, fmt.Errorf("the %s margin has no values yet; give it a column, or fit the model to data first", m.core().Name())
	}
	for i, p := range m.kind.parameters {
		if math.IsNaN(m.values[i]) && p.standard == nil {
			return block.Margin{}, fmt.Errorf("the parameter %s of %v is free; give it a value, or fit the model to data first", p.name, m)
		}
	}
	return m.law(), nil
}

// LogPDF gives the logarithm of the density at each x or, at an atom, that of P(X = x).
func (m Margin) LogPDF(ctx context.Context, x []float64) ([]float64, error) {
	if law, err := m.Law(); err == nil && law.LogPDF == nil {
		return nil, fmt.Errorf("%v has only a quantile function, and so no density; it can be sampled", m)
	}
	return m.Each(ctx, x, func(law block.Margin, x vec.V) vec.V { return law.LogPDF(x) })
}

// Each applies one of the margin's formulas to the points, in parallel.
func (m Margin) Each(ctx context.Context, points []float64, f func(block.Margin, vec.V) vec.V) ([]float64, error) {
	law, err := m.Law()
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(points, math.IsNaN); i >= 0 {
		return nil, fmt.Errorf("value %d is missing; drop_missing removes such rows", i+1)
	}
	results := make([]float64, len(points))
	return results, block.For(ctx, block.Count(len(points)), func(space *vec.Space, b int) error {
		from := b * vec.Block
		copy(results[from:], f(law, space.From(points[from:min(from+vec.Block, len(points))])).Slice())
		return nil
	})
}
