package stdlib

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/catalog"
)

const topicDependence = "dependence"

// An association is a measure of dependence, by the routes that give it. Pearson's has only that of data.
type association struct {
	name, help string
	ofFamily   func(family.Family) (float64, error)
	ofModel    func(context.Context, copula.Model) (*copula.Matrix, error)
	ofData     func(*rank.Weights, context.Context, []string, [][]float64) (*table.Matrix, error)
}

func dependenceFunctions() (all []*value.Function) {
	for _, m := range []association{
		{"tau", "Gives Kendall's tau, for data the tau-b that allows for ties.", family.Family.Tau, copula.Tau, (*rank.Weights).TauMatrix},
		{"spearman", "Gives Spearman's rho, for data with ties at their average rank.", family.Family.Spearman, copula.Spearman, (*rank.Weights).SpearmanMatrix},
	} {
		all = append(all, &value.Function{
			Signature: m.name + "(x, y =, weights =)", Topic: topicDependence,
			Help: m.help + ` It is a number for a family or for two columns x and y, and a labelled matrix for a model or a table.
A table x and a column y give a record, with the value between y and each numeric column of x. weights has one for
each row of data, and a weight of 3 counts as three such rows.
For a model, y may name some variables: two give a number, and more their matrix.

Pairs of a model that have no formula, as across the trees of a vine, are approximate: they are simulated, and the
result says so with its standard error.`,
			Example: m.name + "(gumbel(theta = 2))\n" + m.name + "(sample(gumbel(theta = 2), 10_000, seed = 1))",
			Run:     m.run,
		})
	}
	all = append(all, &value.Function{
		Signature: "pearson(x, y =)", Topic: topicDependence,
		Help: `Gives Pearson's linear correlation of data: a number for two columns x and y, and a labelled matrix for a table.
A table x and a column y give a record, with the value between y and each numeric column of x.
Unlike tau and spearman it depends on the margins, so a model has it only through a sample.

The example is a sensitivity analysis. It ranks the inputs of a study by their correlation with an output, and then by
their partial rank correlation (PRCC), each given all the other inputs, which matters where those are dependent. With pearson in place of spearman, those are the linear partial correlations.`,
		Example: `joint inputs = gaussian(rho = 0.3) { price ~ lognormal(2, 0.2), volume ~ gamma(20, 5), cost ~ normal(5, 0.5) }
x = sample(inputs, 10_000, seed = 1)
profit = x.volume * (x.price - x.cost)
pearson(x, profit)
p = inverse(spearman(table(x, profit = profit)))
table(input = columns(x), prcc = [-p[v, "profit"] / sqrt(p[v, v] * p["profit", "profit"]) for v in columns(x)])`,
		Run: association{name: "pearson", ofData: pearsonMatrix}.run,
	}, &value.Function{
		Signature: "tail(x, n = 6)", Topic: topicDependence,
		Help: `Gives the coefficients of tail dependence, in the fields lower and upper. They are numbers for a family, and
labelled matrices for a model, with NaN and a note for pairs that have no formula.

Of a table, a sample, a column or a list it gives the last n rows instead, as head gives the first. Tail dependence is a
limit that data do not have, so fit a model first.`,
		Example: "tail(clayton(theta = 2)).lower",
		Run:     tail,
	})
	return all
}

// pairFamily gives a bare family that has one value of a measure for all pairs.
func pairFamily(v value.Value) (family.Family, bool) {
	f, bare := v.(value.Family)
	return f.Family, bare && len(f.Variables()) <= 2
}

func (m association) run(c *value.Call) (value.Value, error) {
	x := c.Value("x")
	if _, isModel := x.(value.Modeler); c.Has("y") && !c.Has("weights") && m.ofModel != nil && (isModel || hasMatrix(x)) {
		return m.ofVariables(c)
	} else if c.Has("y") {
		warnOfMisalignment(c, []value.Value{x, c.Value("y")})
	}
	switch x.(type) {
	case value.Table, *value.Sample:
		if c.Has("y") {
			return m.ofEachColumn(c)
		}
		matrix, err := m.ofTable(c, c.Table("x"))
		return value.Matrix{Matrix: matrix}, c.Wrap("x", err)
	}
	if _, _, many := value.Sequence(x); many || c.Has("y") {
		t, err := table.New([]string{"x", "y"}, [][]float64{c.Numbers("x"), c.Numbers("y")})
		if err != nil {
			return nil, err
		}
		matrix, err := m.ofTable(c, t)
		if err != nil {
			return nil, err
		}
		return value.Number(matrix.Values.At(0, 1)), nil
	}
	switch x.(type) {
	case value.Family, value.Modeler:
		return m.ofCopula(c)
	}
	return nil, c.Errorf("x", "%s has no %s\ngive a family, a model, a table or two columns", value.Describe(x), m.name)
}

// ofEachColumn measures each numeric column of the table x against y.
func (m association) ofEachColumn(c *value.Call) (value.Value, error) {
	x, y := c.Table("x"), c.Numbers("y")
	if len(y) != x.Rows() {
		return nil, c.Errorf("y", "x has %s, but y has %s\ngive one y for each row", table.Count(x.Rows(), "row"), table.Count(len(y), "value"))
	}
	names, columns, err := table.Complete(x, nil)
	if err != nil {
		return nil, c.Wrap("x", err)
	}
	values := make([]float64, len(names))
	for j, name := range names {
		other := "y"
		if name == other {
			other = "the argument y"
		}
		pair, err := table.New([]string{name, other}, [][]float64{columns[j], y})
		if err != nil {
			return nil, err
		}
		matrix, err := m.ofTable(c, pair)
		if err != nil {
			return nil, err
		}
		values[j] = matrix.Values.At(0, 1)
	}
	return value.Record{Names: names, Values: value.Numbers(values)}, nil
}

func (m association) ofCopula(c *value.Call) (value.Value, error) {
	x := c.Value("x")
	if m.ofModel == nil {
		return nil, c.Errorf("x", "%s depends on the margins, and has no formula for a model\nestimate it by %[1]s(sample(model, 100_000))", m.name)
	}
	if c.Has("weights") {
		return nil, c.Errorf("weights", "weights are for the rows of data, and x is %s\nleave them out", value.Describe(x))
	}
	if f, ok := pairFamily(x); ok {
		measured, err := m.ofFamily(f)
		return value.Number(measured), c.Wrap("x", err)
	}
	matrix, err := m.ofModel(c.Context(), c.Model("x").Copula)
	if err != nil {
		return nil, c.Wrap("x", err)
	}
	noteOfMatrix(c, m.name, matrix)
	m.noteOfTies(c)
	return value.Matrix{Matrix: matrix}, nil
}

func (m association) noteOfTies(c *value.Call) {
	if j := asJoint(c.Value("x")); j != nil && slices.ContainsFunc(j.Joint.Margins(), isDiscrete) {
		c.Notef("%s is that of the copula; the ties of discrete margins change it, as %[1]s(sample(…)) shows", m.name)
	}
}

// ofVariables measures the variables of a model that y names. Those of a flat model cost nothing for the others.
func (m association) ofVariables(c *value.Call) (value.Value, error) {
	model, names := c.Model("x").Copula, c.Strings("y")
	places, err := block.Places("y", names, model.Variables())
	if err == nil && len(names) < 2 {
		err = fmt.Errorf("y names %s\nlist two or more, as in [%q, %q]", table.Count(len(names), "variable"), model.Variables()[0], model.Variables()[1])
	}
	if flat, ok := model.(*family.Model); ok && err == nil && len(names) < len(model.Variables()) {
		model, err = family.Family(catalog.Family(flat.Family()).Rows(places)).Over(names...)
	}
	if err != nil {
		return nil, c.Wrap("y", err)
	}
	matrix, err := m.ofModel(c.Context(), model)
	if err == nil {
		matrix, err = table.Arrange(matrix, names)
	}
	if err != nil {
		return nil, c.Wrap("x", err)
	}
	if m.noteOfTies(c); len(names) > 2 {
		noteOfMatrix(c, m.name, matrix)
		return value.Matrix{Matrix: matrix}, nil
	}
	noteApproximation(c, m.name, matrix.Note)
	return value.Number(matrix.Values.At(0, 1)), nil
}

func (m association) ofTable(c *value.Call, t *table.Table) (*table.Matrix, error) {
	names, columns, err := table.Complete(t, nil)
	if err != nil {
		return nil, err
	}
	w := readRowWeights(c, t.Rows()).Weights
	// The sort of one long column does not stop by itself.
	return value.Detach(c.Context(), func() (*table.Matrix, error) { return m.ofData(w, c.Context(), names, columns) })
}

// noteOfMatrix says nothing where the matrix is about to be shown, with its note below it.
func noteOfMatrix(c *value.Call, what string, m *table.Matrix) {
	if !c.Shown() {
		noteApproximation(c, what, m.Note)
	}
}

func pearsonMatrix(_ *rank.Weights, ctx context.Context, names []string, columns [][]float64) (*table.Matrix, error) {
	directions := make([][]float64, len(columns))
	for j, column := range columns {
		if len(column) == 0 || slices.Min(column) == slices.Max(column) {
			return nil, fmt.Errorf("column %q has fewer than two different values, and so no correlation\nleave it out", names[j])
		}
		largest := max(-slices.Min(column), slices.Max(column))
		if math.IsInf(largest, 1) {
			return nil, fmt.Errorf("column %q has an infinite value, and so no linear correlation\nspearman works on ranks", names[j])
		}
		// Scaling by a power of two is exact, and keeps the squares of heavy tails from overflowing.
		_, exponent := math.Frexp(largest)
		x := make([]float64, len(column))
		for i := range x {
			x[i] = math.Ldexp(column[i], -exponent)
		}
		floats.AddConst(-stat.Mean(x, nil), x) // not in samples
		floats.Scale(1/floats.Norm(x, 2), x)   // not in samples
		directions[j] = x
	}
	matrix := table.NewMatrix(names)
	return matrix, parallel.For(ctx, len(columns), func(_, i int) error {
		for j := range i {
			matrix.SetPair(i, j, max(-1, min(1, floats.Dot(directions[i], directions[j])))) // not in samples
		}
		return nil
	})
}

func tail(c *value.Call) (value.Value, error) {
	corners := []string{"lower", "upper"}
	if _, _, many := value.Sequence(c.Value("x")); many || hasRows(c.Value("x")) {
		return lastRows(c)
	}
	if c.Has("n") {
		return nil, c.Errorf("n", "n counts the last rows of a table, and x is %s\nleave it out", value.Describe(c.Value("x")))
	}
	if f, ok := pairFamily(c.Value("x")); ok {
		lower, upper, err := f.Tail()
		return value.Record{Names: corners, Values: value.Numbers([]float64{lower, upper})}, c.Wrap("x", err)
	}
	lower, upper, err := copula.Tail(c.Context(), c.Model("x").Copula)
	if err != nil {
		return nil, c.Wrap("x", err)
	}
	noteOfMatrix(c, "tail", lower)
	return value.Record{Names: corners, Values: value.List{value.Matrix{Matrix: lower}, value.Matrix{Matrix: upper}}}, nil
}
