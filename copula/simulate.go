package copula

import (
	"context"
	"fmt"
	"math"

	"github.com/sklar-lang/sklar/internal/block"
	"github.com/sklar-lang/sklar/internal/table"
	"github.com/sklar-lang/sklar/internal/vec"
)

// simulate draws the sample behind a quantity that has no formula: the wanted rows, or fewer of a wide model.
// Its seed is fixed, so that the quantity is a function of the model alone.
func simulate(ctx context.Context, m Model, wanted int) (columns [][]float64, rows int, err error) {
	const seed, cells = 0x5EED, 20_000_000
	rows = max(2_000, min(wanted, cells/len(m.Variables())))
	sample, err := Draw(ctx, bare(m), rows, Options{Seed: seed})
	if err != nil {
		return nil, 0, err
	}
	_, columns = table.Numeric(sample)
	return columns, rows, nil
}

func simulatedCDF(ctx context.Context, m Model) (block.CDF, error) {
	columns, rows, err := simulate(ctx, m, 1_000_000)
	return block.CDF{
		Approximation: fmt.Sprintf("the share of %d simulated rows", rows),
		At: func(u []vec.Unit) (value, standardError vec.V) {
			space := u[0].Space()
			value = space.Const(u[0].Len(), 0)
			for from := 0; from < rows; from += vec.Block {
				space.Poll()
				mark := space.Mark()
				drawn := space.List(len(u))
				for j := range drawn {
					drawn[j] = space.From(columns[j][from:min(from+vec.Block, rows)])
				}
				for i := range value.Slice() {
					below := drawn[0].NotAbove(u[0].P().Slice()[i])
					for j := 1; j < len(u) && below.Any(); j++ {
						below = below.And(drawn[j].NotAbove(u[j].P().Slice()[i]))
					}
					value.Slice()[i] += float64(below.Count())
				}
				space.Release(mark)
			}
			n := float64(rows)
			// One more row on each side keeps the error of an empty count from being 0.
			standardError = value.Map(func(count float64) float64 { return math.Sqrt((count+1)*(n-count+1)/n) / n })
			return value.Div(value.Const(n)), standardError
		},
	}, err
}
