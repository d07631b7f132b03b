package copula

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// The density of a copula is c(u) = ∂ᵈC/∂u₁…∂u_d, for u strictly inside the unit cube. The Rosenblatt transform is
// w₁ = u₁ and wⱼ = P(Uⱼ ≤ uⱼ | U₁ = u₁, …, Uⱼ₋₁ = uⱼ₋₁), in a chosen order of the variables. It takes U to independent
// uniforms, so its inverse takes independent uniforms to U.

// Values is one number for each row of a table of points.
type Values struct {
	Values []float64
	// Approximation is empty for exact values, and otherwise gives the method and its error.
	Approximation string
	// Warning is empty unless an approximate value fell short of its accuracy.
	Warning string
}

// prepare asks the model's law for one of its functions.
func prepare[F any](m Model, ask func(block.Law) (F, error)) (f F, err error) {
	if err := block.CheckModel(m); err != nil {
		return f, err
	}
	err = parallel.Catch(func() error {
		law, err := block.LawOf(m)
		if err == nil {
			f, err = ask(law)
		}
		return err
	})
	return f, err
}

func itself(law block.Law) (block.Law, error) { return law, nil }

// keep copies a block of results, and refuses one that is not a number.
func keep(dst []float64, from int, values vec.V, what string) error {
	for lane := range values.IsNaN().Lanes() {
		return notComputable(what, from+lane)
	}
	copy(dst[from:], values.Slice())
	return nil
}

func notComputable(what string, row int) error {
	return fmt.Errorf("the %s at row %d cannot be computed: the point is outside the model's support, on its edge or too far in its tails",
		what, row+1)
}

// LogPDF is the log density at each row of points, whose columns are matched to the variables by name. Where
// a margin has an atom it is a probability in that variable. A vine then carries left limits through its trees.
func LogPDF(ctx context.Context, m Model, points *Table) (Values, error) {
	density, err := prepare(m, func(law block.Law) (block.Density, error) { return law.Density(ctx) })
	if err != nil {
		return Values{}, err
	}
	in, err := readPoints(m, points, false)
	if err != nil {
		return Values{}, err
	}
	if j := slices.IndexFunc(in.margins, func(law block.Margin) bool { return law.LogPDF == nil }); j >= 0 {
		return Values{}, fmt.Errorf("the margin of %s has only a quantile function, so the model has no density; sample, cdf and risk work", in.names[j])
	}
	if in.hasAtoms() {
		law, _ := block.LawOf(m) // prepare has asked for it
		result, err := in.logPDFWithAtoms(ctx, law)
		result.Approximation = cmp.Or(result.Approximation, density.Approximation)
		return result, err
	}
	result := Values{Values: make([]float64, points.Rows()), Approximation: density.Approximation}
	return result, in.each(ctx, func(from int, u []vec.Unit, x []vec.V) error {
		if in.margins != nil {
			return keep(result.Values, from, jointLogPDF(density, in.margins, u, x), "density")
		}
		return keep(result.Values, from, density.LogPDF(u), "density")
	})
}

// Rosenblatt maps each row of points to independent uniforms: each variable becomes its distribution function
// given those before it in order. Without an order, the model takes one that suits it.
func Rosenblatt(ctx context.Context, m Model, points *Table, order ...string) (*Table, error) {
	return transform(ctx, m, points, order, false)
}

// InverseRosenblatt undoes Rosenblatt for the same order. Unlike that, it allows discrete margins.
func InverseRosenblatt(ctx context.Context, m Model, points *Table, order ...string) (*Table, error) {
	return transform(ctx, m, points, order, true)
}

// ErrNoRosenblatt is the error of models that have no Rosenblatt transform.
var ErrNoRosenblatt = errors.New("this model has no Rosenblatt transform in closed form; flat copulas, nests and vines have one")

func prepareTransform(ctx context.Context, m Model, orderNames []string) (t block.Transform, err error) {
	if err := block.CheckModel(m); err != nil {
		return t, err
	}
	order, err := permutation(m.Variables(), orderNames)
	if err != nil {
		return t, err
	}
	t, err = prepare(m, func(law block.Law) (block.Transform, error) { return law.Rosenblatt(ctx, order) })
	if errors.Is(err, block.ErrNoFormula) {
		err = ErrNoRosenblatt
	}
	return t, err
}

func transform(ctx context.Context, m Model, points *Table, orderNames []string, inverse bool) (*Table, error) {
	t, err := prepareTransform(ctx, m, orderNames)
	if err != nil {
		return nil, err
	}
	names := m.Variables()
	apply, scale, margins := t.Forward, m, []block.Margin(nil)
	if inverse {
		apply, scale = t.Inverse, bare(m)
		margins, err = marginsOf(m)
	} else {
		err = needContinuous(m)
	}
	if err != nil {
		return nil, err
	}
	in, err := readPoints(scale, points, false)
	if err != nil {
		return nil, err
	}
	result := in.newColumns()
	err = in.each(ctx, func(from int, u []vec.Unit, x []vec.V) error {
		for j := range x {
			for lane := range interior(u[j]).Not().Lanes() {
				return fmt.Errorf("row %d has %s = %v, which is outside the range of its margin or on its very edge; leave the row out",
					from+lane+1, names[j], x[j].Slice()[lane])
			}
		}
		out := u[0].Space().Units(len(u))
		apply(out, u)
		for j := range out {
			values := out[j].P()
			if margins != nil {
				values = margins[j].Quantile(out[j])
			}
			if err := keep(result[j], from, values, "transform"); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return table.New(names, result)
}

// permutation numbers the variables of an order, which lists each once or is empty.
func permutation(variables, order []string) ([]int, error) {
	places, err := block.Places("order", order, variables)
	if err == nil && places != nil && len(places) < len(variables) {
		return nil, fmt.Errorf("order has %d of the %d variables; list each once", len(places), len(variables))
	}
	return places, err
}
