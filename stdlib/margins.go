package stdlib

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/univariate"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

const topicMargins = "margins"

func marginsFunctions() (all []*value.Function) {
	for _, info := range margin.Catalog() {
		switch info.Name {
		case "t": // see alsoMargin
		case "empirical":
			all = append(all, &value.Function{
				Signature: "empirical(data =, weights =)", Topic: topicMargins, Bare: true,
				Help: `The empirical margin: ` + info.Summary + `. It is discrete, and never goes beyond the values that it has.
With weights, a table of scenarios is a margin: empirical(events.loss, weights = events.probability). They are scaled to add up to 1.
Without data it is free, and fit gives it the variable's column.`,
				Example: "quantile(empirical([3, 1, 4, 1, 5]), 0.5)",
				Run:     empiricalMargin,
			})
		default:
			all = append(all, marginFunction(info))
		}
	}
	for _, info := range univariate.Wrappers() {
		all = append(all, wrapperFunction(margin.Info(info)))
	}
	return slices.Concat(all, []*value.Function{smoothFunction, selectMarginFunction}, aggregationFunctions)
}

func marginFunction(info margin.Info) *value.Function {
	help := fmt.Sprintf("The %s margin: %s.\n\nA parameter that is left out stays free, for fit. One that is a column gives a list, with a margin for each row.", info.Name, info.Summary)
	if info.Name == "binomial" || info.Name == "bernoulli" {
		help += `

In a joint model a 1, such as a default, comes with a HIGH u of the copula. So defaults cluster under upper tail
dependence, as in gumbel. For the textbook's default at u < prob, turn the copula by rotate = 180.`
	}
	numbers := map[string]string{"prob": "0.25", "min": "1", "max": "4", "df": "5", "skew": "0.5"}
	var example []string
	for _, name := range info.Parameters {
		example = append(example, name+" = "+cmp.Or(numbers[name], "2"))
	}
	return &value.Function{
		Signature: info.Name + "(" + strings.Join(info.Arguments, " =, ") + " =)", Topic: topicMargins, Bare: true,
		Help:    help,
		Example: fmt.Sprintf("quantile(%s(%s), [0.5, 0.995])", info.Name, strings.Join(example, ", ")),
		Run:     func(c *value.Call) (value.Value, error) { return newMargin(c, info) },
	}
}

func newMargin(c *value.Call, info margin.Info) (value.Value, error) {
	if first := firstColumn(c, info); first != "" {
		return marginsByRow(c, info, first)
	}
	m, err := margin.New(info.Name, marginArguments(c, info)...)
	return value.Margin{Margin: m}, atItsArgument(c, err)
}

func marginArguments(c *value.Call, info margin.Info) (arguments []margin.Argument) {
	for _, name := range info.Arguments {
		if c.Has(name) {
			arguments = append(arguments, margin.Number(name, c.Number(name)))
		}
	}
	return arguments
}

func atItsArgument(c *value.Call, err error) error {
	if blamed, ok := errors.AsType[*margin.ArgumentError](err); ok {
		return c.Wrap(blamed.Argument, err)
	}
	return err
}

func empiricalMargin(c *value.Call) (value.Value, error) {
	if !c.Has("data") && !c.Has("weights") {
		m, err := margin.New("empirical")
		return value.Margin{Margin: m}, err
	}
	m, err := univariate.Weighted(weightedValues(c))
	return value.Margin{Margin: margin.Margin(m)}, c.Wrap("data", err)
}

// weightedValues reads the arguments data and weights, which is nil if it is left out.
func weightedValues(c *value.Call) (values, weights []float64) {
	if values = c.Numbers("data"); c.Has("weights") {
		weights = append([]float64{}, c.Numbers("weights")...)
		value.Raise(c.Wrap("weights", univariate.CheckWeights(weights, len(values))))
	}
	return values, weights
}

// alsoMargin lets the function of a family make the margin of the same name, if there is one, when it is given an
// argument that only the margin has.
func alsoMargin(name string, f *value.Function) {
	catalog := margin.Catalog()
	i := slices.IndexFunc(catalog, func(info margin.Info) bool { return info.Name == name })
	if i < 0 {
		return
	}
	info, ofFamily := catalog[i], f.Run
	familyArguments := (&value.Function{Signature: f.Signature}).Parameters()
	without := func(all, some []string) []string {
		return slices.DeleteFunc(slices.Clone(all), func(name string) bool { return slices.Contains(some, name) })
	}
	marginOnly, familyOnly := without(info.Arguments, familyArguments), without(familyArguments, info.Arguments)
	f.Signature = strings.TrimSuffix(f.Signature, ")") + ", " + strings.Join(marginOnly, " =, ") + " =)"
	f.Help += fmt.Sprintf("\nWith any of %s, or wherever a margin is wanted, %s is the margin %s.\n", strings.Join(marginOnly, ", "), name, info.Summary)
	f.Run = func(c *value.Call) (value.Value, error) {
		own := slices.IndexFunc(marginOnly, c.Has)
		if own < 0 {
			return ofFamily(c)
		}
		if k := slices.IndexFunc(familyOnly, c.Has); k >= 0 {
			return nil, c.Errorf(familyOnly[k], "%s belongs to the %s copula, and %s to the %[2]s margin\nwrite a margin as %[2]s(%[4]s = …)",
				familyOnly[k], name, marginOnly[own], strings.Join(info.Parameters, " = …, "))
		}
		return newMargin(c, info)
	}
}

// A marginFormula gives a number for each point.
type marginFormula func(m margin.Margin, ctx context.Context, points []float64) ([]float64, error)

func marginPDF(m margin.Margin, ctx context.Context, x []float64) ([]float64, error) {
	logs, err := m.LogPDF(ctx, x)
	return vec.Apply(new(vec.Space), logs, vec.V.Exp), err
}

// evaluateMargin reads the margin and the points from the named arguments, and gives results in the points' shape.
func evaluateMargin(c *value.Call, model, points string, formula marginFormula) (value.Value, error) {
	m := value.Convert(c, model, value.AsMargin)
	if _, err := univariate.Margin(m).Law(); err != nil {
		return nil, c.Wrap(model, err)
	}
	if f := atMargin(c, m, c.Unforced(points), formula); f != nil {
		return f, nil
	}
	given := c.Value(points)
	if _, lazy := given.(*value.Sample); lazy {
		given = value.Table{Table: c.Table(points)}
	}
	results, err := inSameShape(given, func(x []float64) ([]float64, error) { return formula(m, c.Context(), x) })
	return results, c.Wrap(points, err)
}

// inSameShape applies f to the numbers of v, as many at a time as it can. A table's text stays as it is.
func inSameShape(v value.Value, f func([]float64) ([]float64, error)) (_ value.Value, err error) {
	switch v := v.(type) {
	case value.Table:
		cols := slices.Clone(table.Cols(v.Table))
		for j, col := range cols {
			if col.IsText() {
				continue
			}
			if cols[j].Numbers, err = f(col.Numbers); err != nil {
				return nil, fmt.Errorf("in the column %q, %w", col.Name, err)
			}
		}
		t, err := table.FromCols(cols)
		return value.Table{Table: t}, err
	case value.Matrix:
		cells, err := f(mat.DenseCopyOf(v.Values).RawMatrix().Data)
		if err != nil {
			return nil, err
		}
		size, _ := v.Values.Dims()
		return value.Matrix{Matrix: &table.Matrix{Names: v.Names, Values: mat.NewDense(size, size, cells), Note: v.Note}}, nil
	}
	numbers, err := value.AsNumbers(v)
	if err != nil {
		return nil, fmt.Errorf("the points of a margin %w", err)
	}
	if numbers, err = f(numbers); err != nil {
		return nil, err
	}
	switch v := v.(type) {
	case value.Number:
		return value.Number(numbers[0]), nil
	case value.Column:
		return value.Column{Name: v.Name, Values: numbers, Timeline: v.Timeline}, nil
	case value.Record:
		return value.Record{Names: v.Names, Values: value.Numbers(numbers)}, nil
	}
	return value.Numbers(numbers), nil
}

// isMargin takes the family t for the margin only if what goes with it is of one variable.
func isMargin(v value.Value, oneVariable bool) bool {
	_, plain := v.(value.Marginer)
	_, err := value.AsMargin(v)
	return plain || err == nil && oneVariable
}

func isDiscrete(m margin.Margin) bool {
	law, _ := univariate.Margin(m).Law()
	return law.HasAtoms()
}

func sampleMargin(c *value.Call) (value.Value, error) {
	m, n := value.Convert(c, "model", value.AsMargin), c.Int("n", 0, table.MaxCells)
	for _, name := range []string{"method", "given", "quasi", "epsilon", "tries", "oversample"} {
		if c.Has(name) {
			return nil, c.Errorf(name, "%s is for models, not for a margin alone\nleave it out", name)
		}
	}
	law, err := univariate.Margin(m).Law()
	if err != nil {
		return nil, c.Wrap("model", err)
	}
	if err := value.CheckCells(float64(n)); err != nil {
		return nil, c.Wrap("n", err)
	}
	seed, values := c.Seed(), make([]float64, n)
	err = block.Run(c.Context(), func(space *vec.Space) error {
		for b := range block.Count(n) {
			space.Poll()
			mark := space.Mark()
			copy(values[b*vec.Block:], law.Quantile(space.Stream(seed, uint64(b)).Unit(vec.Block)).Slice())
			space.Release(mark)
		}
		return nil
	})
	if slices.ContainsFunc(values, func(x float64) bool { return math.IsInf(x, 0) }) {
		c.Warnf("some values of %v are too large for floating point, and are infinite", m)
	}
	return value.Column{Values: values}, err
}
