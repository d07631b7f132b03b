package vine

import (
	"context"
	"fmt"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/block"
	"github.com/sklar-lang/sklar/internal/elliptical"
	"github.com/sklar-lang/sklar/internal/rank"
	"github.com/sklar-lang/sklar/internal/table"
	"github.com/sklar-lang/sklar/internal/vec"
)

// JointNormal is the Gaussian copula with the given Spearman matrix, whose correlations are 2 sin(πr/6). Those need
// not be positive definite even where the rank correlations are.
func JointNormal(spearman *copula.Matrix) (*family.Model, error) {
	corr, err := checkCorrelations(spearman)
	if err != nil {
		return nil, err
	}
	for i := range corr.Names {
		for j := range i {
			corr.SetPair(i, j, 2*vec.SinPi(corr.Values.At(i, j)/6))
		}
	}
	if elliptical.Cholesky(corr) == nil {
		least := leastEigenvalue(corr)
		return nil, fmt.Errorf("no gaussian copula has these rank correlations: 2 sin(pi r / 6) is not positive definite, "+
			"with a least eigenvalue of %.3g; match_spearman looks for a vine that has them", least)
	}
	f, err := family.New("gaussian", family.Matrix("corr", corr))
	if err != nil {
		return nil, err
	}
	return f.Over(corr.Names...)
}

// ImanConover reorders each of the data's columns that the target names, so that their rank correlations come
// near it (Iman and Conover, 1982). The columns take the ranks of shuffled normal scores whose product moment
// correlations are made exactly the target. That leaves a bias of up to 0.018 however many rows there are.
func ImanConover(ctx context.Context, data *copula.Table, target *copula.Matrix, seed uint64) (*copula.Table, error) {
	target, err := checkCorrelations(target)
	if err != nil {
		return nil, err
	}
	wanted, err := factorise(target)
	if err != nil {
		return nil, err
	}
	names, columns, err := table.Complete(data, target.Names)
	if err != nil {
		return nil, err
	}
	scores, err := shuffledScores(ctx, len(names), data.Rows(), seed)
	if err != nil {
		return nil, err
	}
	reordered := make([][]float64, len(names))
	for j := range scores {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, earlier := range scores[:j] {
			scores[j] = mix(1, scores[j], -dot(scores[j], earlier), earlier)
		}
		if !(dot(scores[j], scores[j]) > 1e-12) {
			return nil, fmt.Errorf("%s are too few to reorder %d columns; give more rows", table.Count(data.Rows(), "row"), len(names))
		}
		scores[j] = residual(scores[j], nil, 0)
		var coloured []float64
		for k, weight := range wanted[j] {
			coloured = mix(1, coloured, weight, scores[k])
		}
		if reordered[j], err = withRanksOf(coloured, slices.Sorted(slices.Values(columns[j]))); err != nil {
			return nil, err
		}
	}
	return table.New(names, reordered)
}

// shuffledScores are columns that each hold Φ⁻¹(i/(rows + 1)), for i from 1 to rows, in a random order.
func shuffledScores(ctx context.Context, dim, rows int, seed uint64) (columns [][]float64, err error) {
	err = block.Run(ctx, func(space *vec.Space) error {
		scores := make([]float64, rows)
		for i := range scores {
			scores[i] = float64(i+1) / float64(rows+1)
		}
		scores = vec.Apply(space, scores, func(p vec.V) vec.V { return space.UnitFrom(p.Slice()).Score(vec.Normal) })
		for j := range dim {
			space.Poll()
			s := space.Stream(seed, uint64(j))
			column, err := withRanksOf(vec.Apply(space, scores, func(x vec.V) vec.V { return s.Uniform(x.Len()) }), scores)
			if err != nil {
				return err
			}
			columns = append(columns, column)
		}
		return nil
	})
	return columns, err
}

// withRanksOf puts sorted values in the order of the keys.
func withRanksOf(keys, sorted []float64) ([]float64, error) {
	order, err := rank.Sort(keys)
	if err != nil {
		return nil, err
	}
	values := order.Ranks(rank.First, nil)
	for i, place := range values {
		values[i] = sorted[int(place)-1]
	}
	return values, nil
}
