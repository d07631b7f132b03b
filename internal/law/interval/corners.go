package interval

import (
	"context"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// By inclusion and exclusion, Δ ∂_S C = Σ ± ∂_S C(corner), with a minus for each lower bound that the corner takes. A
// corner at 0 adds nothing, so only the k intervals with a positive lower bound double the terms, to 2ᵏ.

const (
	// mostCorners bounds those of one row, and allCorners those of a likelihood.
	mostCorners, allCorners = 1 << 10, 1 << 21
	// leastShare is how small a sum may be against its largest term, and keep about seven digits.
	leastShare = 1e-7
	// top is the logit that stands for 1, which no formula takes.
	top = 600
)

// corners has those of some rows, each listed once, and sorted by the variables that are intervals.
type corners struct {
	columns   []Column
	reflected bool
	patterns  []*pattern
	// The summands of the row order[k] are from starts[k] on. The first is the largest.
	order, starts []int
	summands      []summand
	logVolume     []float64
}

type pattern struct {
	bounded []bool
	logits  [][]float64
	places  map[string]int32 // while it is being listed
}

type summand struct {
	pattern, place int32
	negative       bool
}

// withDigits parts rows into those whose corners are few enough and do not cancel, and the rest.
func withDigits(ctx context.Context, partials block.Partials, columns []Column, rows []int) (exact, rest []int) {
	var few []int
	for _, i := range rows {
		count := 1.0
		for _, c := range columns {
			if c.IsInterval(i) && (!partials.Reflected && c.Low[i] > -infinity || partials.Reflected && c.High[i] < infinity) {
				count *= 2
			}
		}
		if count <= min(mostCorners, max(leastPoints, allCorners/float64(len(rows)))) {
			few = append(few, i)
		} else {
			rest = append(rest, i)
		}
	}
	_, shares := newCorners(ctx, RowsOf(columns, few), partials.Reflected).terms(ctx, partials)
	for k, i := range few {
		if shares[k] > leastShare {
			exact = append(exact, i)
		} else {
			rest = append(rest, i)
		}
	}
	return exact, rest
}

func newCorners(ctx context.Context, columns []Column, reflected bool) *corners {
	rows := len(columns[0].At)
	c := &corners{columns: columns, reflected: reflected, logVolume: make([]float64, rows)}
	for _, own := range columns {
		for i, logWidth := range own.LogWidths(ctx) {
			if own.IsInterval(i) {
				c.logVolume[i] += logWidth
			}
		}
	}
	low, high := make([]float64, len(columns)), make([]float64, len(columns))
	for _, rows := range byPattern(columns) {
		p := &pattern{intervalsOf(columns, rows[0]), make([][]float64, len(columns)), map[string]int32{}}
		c.patterns = append(c.patterns, p)
		c.order = append(c.order, rows...)
		for _, i := range rows {
			check(ctx.Err())
			for j, own := range columns {
				lows, highs := own.Bounds()
				if low[j], high[j] = lows[i], highs[i]; reflected {
					low[j], high[j] = -high[j], -low[j]
				}
			}
			c.add(p, low, high)
		}
		p.places = nil
	}
	c.starts = append(c.starts, len(c.summands))
	return c
}

// add lists the corners of a row of the latest pattern.
func (c *corners) add(p *pattern, low, high []float64) {
	var doubling []int
	for j := range low {
		if p.bounded[j] {
			if high[j] = min(high[j], max(top, low[j])); low[j] > -infinity {
				doubling = append(doubling, j)
			}
		}
	}
	c.starts = append(c.starts, len(c.summands))
	corner, key := slices.Clone(high), make([]byte, 0, 8*len(low))
	for set := range 1 << len(doubling) {
		negative := false
		for bit, j := range doubling {
			if corner[j] = high[j]; set>>bit&1 == 1 {
				corner[j], negative = low[j], !negative
			}
		}
		key = key[:0]
		for _, x := range corner {
			key = appendBits(key, x)
		}
		place, known := p.places[string(key)]
		if !known {
			place, p.places[string(key)] = int32(len(p.logits[0])), int32(len(p.logits[0]))
			for j, x := range corner {
				p.logits[j] = append(p.logits[j], x)
			}
		}
		c.summands = append(c.summands, summand{int32(len(c.patterns) - 1), place, negative})
	}
}

// turned serves the rare law whose reflection is not its pilot's, as when a survival nest becomes independent.
func (c *corners) turned(ctx context.Context, reflected bool) *corners {
	if reflected == c.reflected {
		return c
	}
	return newCorners(ctx, c.columns, reflected)
}

// terms also gives the share of its largest summand that each row's sum is.
func (c *corners) terms(ctx context.Context, partials block.Partials) (terms, shares []float64) {
	values := make([][]float64, len(c.patterns))
	for k, p := range c.patterns {
		values[k] = evaluate(ctx, p.logits, func(u []vec.Unit) vec.V { return partials.Log(u, p.bounded) })
	}
	terms, shares = make([]float64, len(c.order)), make([]float64, len(c.order))
	ratios := make([]float64, len(c.summands))
	for k, i := range c.order {
		first := c.summands[c.starts[k]]
		terms[i] = values[first.pattern][first.place]
		for m := c.starts[k]; m < c.starts[k+1]; m++ {
			ratios[m] = values[first.pattern][c.summands[m].place] - terms[i]
		}
	}
	ratios = apply(ratios, vec.V.Exp)
	for k, i := range c.order {
		for m := c.starts[k]; m < c.starts[k+1]; m++ {
			if c.summands[m].negative {
				ratios[m] = -ratios[m]
			}
			shares[i] += ratios[m]
		}
		if terms[i] == -infinity { // outside the support, and no cancellation
			shares[i] = 1
		}
		terms[i] += math.Log(shares[i]) - c.logVolume[i]
	}
	return terms, shares
}

func intervalsOf(columns []Column, row int) []bool {
	bounded := make([]bool, len(columns))
	for j, c := range columns {
		bounded[j] = c.IsInterval(row)
	}
	return bounded
}

// byPattern gathers the rows that have intervals in the same variables.
func byPattern(columns []Column) (groups [][]int) {
	places, key := map[string]int{}, make([]byte, len(columns))
	for i := range columns[0].At {
		for j, c := range columns {
			if key[j] = 0; c.IsInterval(i) {
				key[j] = 1
			}
		}
		k, known := places[string(key)]
		if !known {
			k, places[string(key)], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[k] = append(groups[k], i)
	}
	return groups
}
