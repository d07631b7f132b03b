// Let L(A) be the likelihood of a row whose response lies in A. The odds F/(1 − F) at v are L(0, v)/L(v, 1), and their
// logarithm is nearly linear in the logit of v. Its slope there is v(1 − v) L(v) (1/L(0, v) + 1/L(v, 1)), for Newton's method.

package predict

import (
	"context"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

const (
	// pointsPerRow are simulated where there is no formula.
	pointsPerRow  = 1024
	farthestLogit = 100
)

// odds is the search for one level in a block of rows.
type odds struct {
	task
	ctx     context.Context
	options interval.Options
	worst   interval.Accuracy
	// simulated is set once some likelihood has been.
	simulated bool
}

func (t task) overIntervals(ctx context.Context, p *Prediction) ([][]float64, error) {
	// Left limits, by which a vine's edges are fitted, give a conditional law only to a variable that no edge is given.
	vine, isVine := t.law.(interval.Vine)
	options := interval.Options{Least: pointsPerRow, LeftLimits: isVine && !vine.Conditioning()[t.response]}
	logits, found := t.newLogits(), make([]interval.Accuracy, block.Count(t.rows()))
	err := block.For(ctx, len(found), func(space *vec.Space, b int) error {
		rows := block.NaturalOrder(nil, min(vec.Block, t.rows()-b*vec.Block))
		for i := range rows {
			rows[i] += b * vec.Block
		}
		for k, level := range t.levels {
			o := &odds{task: task{t.law, interval.RowsOf(t.columns, rows), t.response, nil}, ctx: ctx, options: options}
			copy(logits[k][rows[0]:], o.solve(space, math.Log(level/(1-level))))
			found[b] = found[b].Or(o.worst)
		}
		return nil
	})
	var worst interval.Accuracy
	for _, own := range found {
		worst = worst.Or(own)
	}
	if p.approximate(worst.Approximation()); worst.Warning() != "" {
		p.Warnings = append(p.Warnings, worst.Warning())
	}
	return logits, err
}

func (o *odds) solve(space *vec.Space, target float64) []float64 {
	defer space.Release(space.Mark())
	start := space.Const(o.rows(), target)
	open, possible := start.Equal(target), start.Equal(target)
	x := vec.Solve(start.Const(-farthestLogit), start.Const(farthestLogit), start, func(x vec.V) (value, slope vec.V) {
		value, slope = x.Const(0), x.Const(1)
		if !open.Any() {
			return value, slope
		}
		logOdds, slopes := o.at(x.Pick(open), interval.RowsOf(o.columns, slices.Collect(open.Lanes())))
		value.Put(open, logOdds.Shift(-target))
		slope.Put(open, slopes)
		near := 1e-5 // Newton's last step then leaves about its square
		if o.simulated {
			near = 0.03
		}
		open, possible = value.Abs().Above(near), possible.And(value.IsNaN().Not())
		return value.Where(value.IsNaN(), 0), slope
	})
	return slices.Clone(x.Where(possible.Not(), math.NaN()).Slice())
}

// at gives the log odds of some rows, and their slope.
func (o *odds) at(x vec.V, columns []interval.Column) (logOdds, slope vec.V) {
	logMean := func(low, high vec.V) vec.V {
		columns[o.response] = interval.Between(slices.Clone(low.Slice()), slices.Clone(high.Slice()))
		likelihood := interval.New(o.ctx, columns, o.law, o.options)
		terms, err := likelihood.Of(o.ctx, o.law)
		if err != nil {
			parallel.Abort(err)
		}
		o.worst, o.simulated = o.worst.Or(terms.Accuracy()), o.simulated || likelihood.Simulated()
		rows := x.Const(0)
		terms.AddTo(rows.Slice())
		return rows
	}
	v := x.Space().Unit()
	v.SetLogit(x)
	below, above := logMean(x.Const(math.Inf(-1)), x).Add(v.LogP()), logMean(x, x.Const(math.Inf(1))).Add(v.LogQ())
	here := logMean(x, x).Add(v.LogP()).Add(v.LogQ())
	return below.Sub(above), here.Sub(below).Exp().Add(here.Sub(above).Exp())
}
