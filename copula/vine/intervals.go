package vine

import (
	"context"
	"math"

	"github.com/sklar-lang/sklar/internal/law/interval"
)

// Where a variable is known only to lie in an interval, each edge takes F(a | D) at both of its bounds: at the value and
// at its left limit. The edge's term is the mean of its density over the intervals that these make, and given an interval
// of b, the next tree gets the difference quotient of C in place of its derivative.

// LeftLimits implements interval.Vine.
func (l *law) LeftLimits(ctx context.Context, columns []interval.Column) []float64 {
	values, readers := make([]interval.Column, l.values()), l.eliminate().readers
	copy(values, columns)
	sums := make([]float64, len(columns[0].At))
	for g, c := range l.pairCopulas {
		in := [2]interval.Column{values[c.in[0]], values[c.in[1]]}
		for i, term := range interval.NewPair(ctx, in[0], in[1]).Terms(ctx, l.pairs[g][1]) {
			if !math.IsInf(sums[i], -1) { // outside the support of one edge, those after it mean nothing
				sums[i] += term
			}
		}
		for side := range in {
			if out := l.out(argument{g, side}); readers[out] > 0 {
				values[out] = interval.Given(ctx, l.pairs[g][side], in[1-side], in[side])
			}
			if readers[c.in[side]]--; readers[c.in[side]] == 0 {
				values[c.in[side]] = interval.Column{}
			}
		}
	}
	return sums
}

// Conditioning implements interval.Vine.
func (l *law) Conditioning() []bool {
	conditioning := make([]bool, l.dim)
	for v, blockers := range l.eliminate().blockers {
		conditioning[v] = blockers > 0
	}
	return conditioning
}
