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
	"strconv"
	"strings"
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
	data   []float64 // of an empirical margin, sorted
	law    func() block.Margin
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
	values, setBy := slices.Repeat([]float64{math.NaN()}, len(k.parameters)), make([]string, len(k.parameters))
	for _, a := range arguments {
		name, value := a.Name, a.Value
		i := slices.IndexFunc(k.parameters, func(p parameter) bool { return slices.Contains(p.spellings(), name) })
		if i < 0 {
			return Margin{}, &a, fmt.Errorf("%s has no argument %s; %s", k.name, name,
				cmp.Or(Respelling(k.name, name), suggest.Hint(name, k.info().Arguments), "margin.Empirical takes its values"))
		}
		p := k.parameters[i]
		if setBy[i] != "" {
			return Margin{}, &a, fmt.Errorf("%s and %s set the same parameter of %s; give one of them", setBy[i], name, k.name)
		}
		converted, domain := value, p.domain
		if slices.Contains(p.inverses, name) {
			converted = 1 / value
		}
		if k.name == "bernoulli" {
			domain = anyProbability
		}
		if !domain.contains(converted) {
			return Margin{}, &a, fmt.Errorf("%s of %s must be %s, not %v", name, k.name, domain.words, value)
		}
		values[i], setBy[i] = converted, name
	}
	for i, p := range k.parameters {
		if p.zeroByDefault && setBy[i] == "" {
			values[i] = 0
		}
	}
	if m = k.with(values, nil); k.ordered && !k.valid(values) {
		return Margin{}, nil, fmt.Errorf("%v is no law; min must be below max, with any mode between them", m)
	}
	return m, nil, nil
}

func (k *kind) with(values, data []float64) Margin {
	return Margin{k, values, data, sync.OnceValue(func() block.Margin {
		if k == empiricalKind {
			return empirical(data)
		}
		known := slices.Clone(values)
		for i, p := range k.parameters {
			if p.standard != nil {
				known[i] = either(values[i], *p.standard)
			}
		}
		return k.law(known)
	})}
}

// Empirical is the law that gives each of the values the same probability.
func Empirical(values []float64) (Margin, error) {
	if len(values) == 0 {
		return Margin{}, errors.New("an empirical margin has no values; give it at least one")
	}
	if err := checkFinite(values); err != nil {
		return Margin{}, err
	}
	data := make([]float64, len(values))
	for i, x := range values {
		data[i] = x + 0 // −0 is 0
	}
	slices.Sort(data)
	return empiricalKind.with(nil, data), nil
}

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
	return k.with(nil, nil)
}

// Name is the margin's name in the Catalog.
func (m Margin) Name() string { return m.orNone().name }

// Program is that of FromQuantile, and is empty for a margin of the Catalog.
func (m Margin) Program() string { return m.orNone().program }

// orNone is the margin's kind, or an empty one for the zero Margin.
func (m Margin) orNone() *kind { return cmp.Or(m.kind, new(kind)) }

// Parameters lists the parameters in order.
func (m Margin) Parameters() (parameters []Parameter) {
	for i, p := range m.orNone().parameters {
		parameters = append(parameters, Parameter{p.name, m.values[i], math.IsNaN(m.values[i])})
	}
	return parameters
}

// Data gives the values of an empirical margin in rising order, and nil for any other.
func (m Margin) Data() []float64 { return slices.Clone(m.data) }

// String is the margin as a script writes it, with every digit, except that it only counts empirical values.
func (m Margin) String() string {
	var arguments []string
	for _, p := range m.Parameters() {
		if !p.Free {
			arguments = append(arguments, p.Name+" = "+decimal(p.Value))
		}
	}
	if m.data != nil {
		arguments = append(arguments, fmt.Sprintf("… %d values", len(m.data)))
	}
	if arguments == nil {
		return m.Name()
	}
	return m.Name() + "(" + strings.Join(arguments, ", ") + ")"
}

func decimal(x float64) string {
	if size := math.Abs(x); size >= 1e-4 && size < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// Law gives the margin's formulas, or an error that names a free parameter.
func (m Margin) Law() (block.Margin, error) {
	switch {
	case m.kind == nil:
		return block.Margin{}, errors.New("the zero Margin is no law; make one with margin.New")
	case m.kind == empiricalKind && m.data == nil:
		return block.Margin{}, errors.New("the empirical margin has no values yet; give it a column, or fit the model to data first")
	}
	for i, p := range m.kind.parameters {
		if math.IsNaN(m.values[i]) && p.standard == nil {
			return block.Margin{}, fmt.Errorf("the parameter %s of %v is free; give it a value, or fit the model to data first", p.name, m)
		}
	}
	return m.law(), nil
}

// LogPDF gives the logarithm of the density at each x or, for a discrete margin, that of P(X = x).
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
