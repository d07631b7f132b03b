package summary

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/table"
)

// Progress is told the rows done in each pass over a source, with passes counted from 1. It may be nil.
type Progress func(pass int, rows int64)

// A Column is the summary of one column.
type Column struct {
	Moments
	// Values holds one quantile for each level asked for, or one order statistic for each rank.
	Values []float64
}

// Quantiles summarises each column of src, with its quantiles at levels from 0 to 1. They interpolate between
// neighbouring order statistics, as R and NumPy do by default.
func Quantiles(ctx context.Context, src table.Source, levels []float64, progress Progress) ([]Column, error) {
	ranks, weights := make([]int64, 0, 2*len(levels)), make([]float64, len(levels))
	for k, level := range levels {
		if !(level >= 0 && level <= 1) {
			return nil, fmt.Errorf("a quantile's level is from 0 to 1, not %g: write 99.5%% as 0.995", level)
		}
		whole, fraction := math.Modf(level * float64(src.Len()-1))
		ranks, weights[k] = append(ranks, int64(whole), int64(whole+math.Ceil(fraction))), fraction
	}
	columns, err := OrderStatistics(ctx, src, ranks, progress)
	for j, c := range columns {
		for k, weight := range weights {
			c.Values[k] = between(c.Values[2*k], c.Values[2*k+1], weight)
		}
		columns[j].Values = c.Values[:len(levels)]
	}
	return columns, err
}

func between(low, high, weight float64) float64 {
	if low == high {
		return low
	}
	return float64((1-weight)*low) + float64(weight*high)
}

// OrderStatistics summarises each column of src, with the values that would stand at the given ranks, from 0, if
// it were sorted. It reads src once for up to some millions of rows and usually twice beyond, in under 200 MB.
// A NaN is an error.
func OrderStatistics(ctx context.Context, src table.Source, ranks []int64, progress Progress) ([]Column, error) {
	return orderStatistics(ctx, src, ranks, progress, defaultBudget)
}

func orderStatistics(ctx context.Context, src table.Source, ranks []int64, progress Progress, b budget) ([]Column, error) {
	if src.Len() == 0 {
		return nil, errors.New("there are no rows to summarise")
	}
	if slices.ContainsFunc(ranks, func(rank int64) bool { return rank < 0 || rank >= src.Len() }) {
		return nil, fmt.Errorf("a rank is outside the %d rows", src.Len())
	}
	names := src.Names()
	columns := make([]Column, len(names))
	for j := range columns {
		columns[j].Values = make([]float64, len(ranks))
	}
	open, err := firstGuesses(ctx, src, ranks, columns, b)
	for pass := 1; err == nil && (pass == 1 || len(open) > 0); pass++ {
		windows := windowsOf(open, b)
		err = table.Walk(ctx, src,
			func(chunk table.Chunk, p *piece) error { return p.measure(ctx, chunk, names, windows, pass == 1) },
			func(chunk table.Chunk, p *piece) error {
				for j, m := range p.moments {
					columns[j].Merge(m)
				}
				for k, w := range windows {
					w.add(&p.sightings[k])
				}
				if progress != nil {
					progress(pass, chunk.From+int64(chunk.Rows()))
				}
				return nil
			})
		if err == nil {
			open, err = narrow(ctx, windows, pass)
		}
	}
	if err != nil {
		return nil, err
	}
	return columns, nil
}

// A piece is what one chunk adds to a pass.
type piece struct {
	moments   []Moments
	sightings []sighting
	keys      []uint64 // those of all the sightings
}

func (p *piece) measure(ctx context.Context, chunk table.Chunk, names []string, windows []*window, withMoments bool) error {
	p.moments, p.sightings, p.keys = p.moments[:0], p.sightings[:0], p.keys[:0]
	for j := 0; withMoments && j < len(names); j++ {
		m := MomentsOf(chunk.Columns[j])
		if math.IsNaN(m.Sum.Rounded) {
			if i := slices.IndexFunc(chunk.Columns[j], math.IsNaN); i >= 0 {
				return fmt.Errorf("column %q has no value in row %d", names[j], chunk.From+int64(i)+1)
			}
		}
		p.moments = append(p.moments, m)
	}
	for _, w := range windows {
		if err := ctx.Err(); err != nil {
			return err
		}
		var s sighting
		s, p.keys = w.look(chunk.Columns[w.column], p.keys)
		p.sightings = append(p.sightings, s)
	}
	return nil
}
