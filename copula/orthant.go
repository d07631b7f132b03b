package copula

import (
	"context"
	"math"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/orthant"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// The probability of an orthant, P(U ≤ u) or P(U > u), comes from the first of these that serves at each point:
//
//  1. the model's formula;
//  2. the formula for the opposite orthant, by inclusion and exclusion over the sets S of variables:
//     P(U ≤ u) = Σ (−1)^|S| P(Uⱼ > uⱼ for all j in S);
//  3. numerical integration, by condition.Orthant;
//  4. the share k/n of a large sample, with the standard error √((k + 1)(n − k + 1)/n)/n.

// CDF is the probability that all variables are at or below each row of points. Where a model has no formula for it,
// the result is an estimate and says so. Its error is a small share of the smaller of p and 1 − p, or the result warns.
func CDF(ctx context.Context, m Model, points *Table) (Values, error) {
	return orthantProbability(ctx, m, points, false, false)
}

// CDFComplement is 1 − CDF, the probability that some variable is above each row of points. It keeps its digits where
// the cdf would round to 1.
func CDFComplement(ctx context.Context, m Model, points *Table) (Values, error) {
	return orthantProbability(ctx, m, points, false, true)
}

// Survival is the probability that all variables are above each row of points, exact or estimated as for CDF. It
// keeps its relative accuracy in the upper tail, where a sum of values of the cdf would cancel.
func Survival(ctx context.Context, m Model, points *Table) (Values, error) {
	return orthantProbability(ctx, m, points, true, false)
}

func orthantProbability(ctx context.Context, m Model, points *Table, upper, complement bool) (Values, error) {
	o, err := prepare(m, func(law block.Law) (*orthant.Orthant, error) { return orthant.New(ctx, law, upper) })
	if err != nil {
		return Values{}, err
	}
	in, err := readPoints(m, points, true)
	if err != nil {
		return Values{}, err
	}
	if o.IsMixed() {
		return in.pointByPoint(ctx, o, complement)
	}
	values, effort := make([]float64, points.Rows()), orthant.EffortFor(points.Rows())
	accuracies := make([]orthant.Accuracy, block.Count(len(values)))
	err = in.each(ctx, func(from int, u []vec.Unit, _ []vec.V) error {
		for j := range in.margins { // a far score becomes exactly 0 or 1
			u[j].SetPQ(u[j].P().Copy(), u[j].Q().Copy())
		}
		found, err := o.At(u, effort)
		if err != nil {
			return err
		}
		accuracies[from/vec.Block] = found.Accuracy
		if complement {
			return keep(values, from, found.Q, "probability")
		}
		return keep(values, from, found.P, "probability")
	})
	if err != nil {
		return Values{}, err
	}
	worst := orthant.Worst(accuracies)
	return Values{Values: values, Approximation: worst.Approximation(), Warning: worst.Warning()}, nil
}

// pointByPoint is orthantProbability for a law that may have too many variables to hold a block of each.
func (in input) pointByPoint(ctx context.Context, o *orthant.Orthant, complement bool) (Values, error) {
	values := make([]float64, len(in.columns[0]))
	accuracies, effort := make([]orthant.Accuracy, len(values)), orthant.EffortFor(len(values))
	err := block.For(ctx, len(values), func(space *vec.Space, row int) (err error) {
		below, above := make([]float64, len(in.columns)), make([]float64, len(in.columns))
		for j, column := range in.columns {
			mark, u := space.Mark(), space.UnitFrom(column[row:row+1])
			if in.margins != nil {
				in.margins[j].CDF(u, space.Const(1, column[row]))
			}
			below[j], above[j] = u.P().Slice()[0], u.Q().Slice()[0]
			space.Release(mark)
		}
		var q float64
		if values[row], q, accuracies[row], err = o.AtPoint(ctx, below, above, effort); complement {
			values[row] = q
		}
		if err == nil && math.IsNaN(q) {
			return notComputable("probability", row)
		}
		return err
	})
	worst := orthant.Worst(accuracies)
	return Values{Values: values, Approximation: worst.Approximation(), Warning: worst.Warning()}, err
}
