package copula

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// An atom x of a margin is the interval from F(x−) to F(x). The density of a joint model is then a probability in those
// variables: the margins' own terms times the mean of c over the intervals. The Rosenblatt transform of an atom is a step,
// and becomes uniform by a uniform draw V within it:
//
//	wⱼ = P(Xⱼ < xⱼ | those before) + V · P(Xⱼ = xⱼ | those before)
//
// Both are ratios of the likelihoods of rows in which the later variables can be anything.

// pointsPerRow are simulated where there is no formula. They depend on nothing but the row.
const pointsPerRow = 1024

func (in input) hasAtoms() bool { return slices.ContainsFunc(in.margins, block.Margin.HasAtoms) }

// boxes gives the intervals of some rows, and the sums of the margins' terms where those have a density.
func (in input) boxes(ctx context.Context, from, to int) (columns []interval.Column, sums []float64) {
	sums = make([]float64, to-from)
	for j, law := range in.margins {
		own := rank.Observed{Values: in.columns[j][from:to]}
		if columns = append(columns, interval.OfMargin(ctx, law, own)); law.LogPDF != nil {
			for i, term := range interval.MarginTerms(ctx, law, own) {
				sums[i] += term
			}
		}
	}
	return columns, sums
}

// outside gives a variable whose margin puts a row at 0 or 1, or −1.
func outside(columns []interval.Column, row int) int {
	return slices.IndexFunc(columns, func(c interval.Column) bool { return math.IsInf(c.At[row], 0) })
}

// meanDensities gives the logarithm of that of each row, and its accuracy.
func meanDensities(ctx context.Context, law block.Law, columns []interval.Column, leftLimits bool) ([]float64, interval.Accuracy, error) {
	terms, err := interval.New(ctx, columns, law, interval.Options{Least: pointsPerRow, LeftLimits: leftLimits}).Of(ctx, law)
	if err != nil {
		return nil, interval.Accuracy{}, err
	}
	rows := make([]float64, len(columns[0].At))
	terms.AddTo(rows)
	return rows, terms.Accuracy(), nil
}

// eachOfBlocks runs f on the rows of each block, and gives the worst of the accuracies.
func eachOfBlocks(ctx context.Context, rows int, f func(from, to int) (interval.Accuracy, error)) (worst interval.Accuracy, err error) {
	found := make([]interval.Accuracy, block.Count(rows))
	err = parallel.For(ctx, len(found), func(_, b int) (err error) {
		found[b], err = f(b*vec.Block, min((b+1)*vec.Block, rows))
		return err
	})
	for _, own := range found {
		worst = worst.Or(own)
	}
	return worst, err
}

func (in input) logPDFWithAtoms(ctx context.Context, law block.Law) (Values, error) {
	values := make([]float64, len(in.columns[0]))
	worst, err := eachOfBlocks(ctx, len(values), func(from, to int) (interval.Accuracy, error) {
		columns, sums := in.boxes(ctx, from, to)
		var possible []int
		for i, sum := range sums {
			if values[from+i] = math.Inf(-1); !(sum > math.Inf(-1)) {
				continue
			}
			if possible = append(possible, i); outside(columns, i) >= 0 {
				return interval.Accuracy{}, notComputable("density", from+i)
			}
		}
		terms, accuracy, err := meanDensities(ctx, law, interval.RowsOf(columns, possible), true)
		for k, term := range terms {
			if values[from+possible[k]] = sums[possible[k]] + term; math.IsNaN(term) {
				return accuracy, notComputable("density", from+possible[k])
			}
		}
		return accuracy, err
	})
	return Values{Values: values, Approximation: worst.Approximation(), Warning: worst.Warning()}, err
}

// RandomisedRosenblatt is Rosenblatt for any margins. A value that has a probability of its own gets a uniform draw from
// its step of the conditional distribution function. The table's notes say if that function is approximate.
func RandomisedRosenblatt(ctx context.Context, m Model, points *Table, seed uint64, order ...string) (*Table, error) {
	if margins, _ := marginsOf(m); !slices.ContainsFunc(margins, block.Margin.HasAtoms) {
		return Rosenblatt(ctx, m, points, order...)
	}
	in, err := readPoints(m, points, false)
	if err != nil {
		return nil, err
	}
	t, err := prepareTransform(ctx, m, order)
	if err != nil {
		return nil, err
	}
	law, _ := block.LawOf(m) // prepareTransform has asked for it
	result := in.newColumns()
	worst, err := eachOfBlocks(ctx, points.Rows(), func(from, to int) (worst interval.Accuracy, err error) {
		columns, sums := in.boxes(ctx, from, to)
		for i, sum := range sums {
			if outside(columns, i) >= 0 || !(sum > math.Inf(-1)) {
				return worst, fmt.Errorf("row %d has a value that is outside the range of its margin, or on its very edge; leave the row out", from+i+1)
			}
		}
		known := slices.Repeat([]interval.Column{everything(to - from)}, len(columns))
		for _, j := range t.Order {
			accuracy, err := randomisedStep(ctx, law, known, j, columns[j], result[j][from:to], vec.ChildSeed(seed, uint64(j)), from)
			if worst, known[j] = worst.Or(accuracy), columns[j]; err != nil {
				return worst, err
			}
		}
		return worst, nil
	})
	if err != nil {
		return nil, err
	}
	cols := make([]table.Col, len(result))
	for j := range cols {
		cols[j] = table.Col{Name: in.names[j], Numbers: result[j]}
	}
	if text := worst.Approximation(); text != "" {
		return table.FromCols(cols, "The conditional probabilities are "+text+".")
	}
	return table.FromCols(cols)
}

func everything(rows int) interval.Column {
	return interval.Between(slices.Repeat([]float64{math.Inf(-1)}, rows), slices.Repeat([]float64{math.Inf(1)}, rows))
}

// randomisedStep sets w, for the block that starts at a row, from the chances that variable j lies below, within and
// above its interval.
func randomisedStep(ctx context.Context, law block.Law, known []interval.Column, j int, own interval.Column, w []float64, seed uint64, from int) (worst interval.Accuracy, err error) {
	low, high := own.Bounds()
	all := everything(len(w))
	var logChances [3][]float64
	for k, bounds := range [3][2][]float64{{all.Low, low}, {low, high}, {high, all.High}} {
		part := interval.Between(slices.Clone(bounds[0]), slices.Clone(bounds[1]))
		rows := slices.DeleteFunc(block.NaturalOrder(nil, len(w)), func(i int) bool { return !part.IsInterval(i) })
		columns := slices.Clone(known)
		columns[j], logChances[k] = part, part.LogWidths(ctx)
		terms, accuracy, err := meanDensities(ctx, law, interval.RowsOf(columns, rows), false)
		if worst = worst.Or(accuracy); err != nil {
			return worst, err
		}
		for m, i := range rows {
			logChances[k][i] += terms[m]
		}
	}
	return worst, block.Run(ctx, func(space *vec.Space) error {
		parts := []vec.V{space.From(logChances[0]), space.From(logChances[1]), space.From(logChances[2])}
		whole, v := vec.LogSumExp(parts), space.Stream(seed, uint64(from/vec.Block)).Uniform(len(w))
		shares := parts[1].Sub(whole).Exp().MulAdd(v, parts[0].Sub(whole).Exp()).AtMost(1)
		for lane := range shares.IsNaN().Lanes() {
			return notComputable("transform", from+lane)
		}
		copy(w, shares.Slice())
		return nil
	})
}
