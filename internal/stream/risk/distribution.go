package risk

import (
	"math"
	"slices"
)

// A Step is a narrow range of losses that some rows have. Low and High are the least and the greatest of them.
type Step struct {
	Low, High float64
	// Above is the probability of a loss above High.
	Above Figure
}

// A Bin counts some losses, and has the least and the greatest.
type Bin struct {
	Rows      int64
	Low, High float64
}

func (b *Bin) merge(other Bin) {
	if other.Rows == 0 {
		return
	}
	if b.Rows == 0 || other.Low < b.Low {
		b.Low = other.Low
	}
	if b.Rows == 0 || other.High > b.High {
		b.High = other.High
	}
	b.Rows += other.Rows
}

// The bins of plain rows are even in log(1 + |y|), where y is the centred loss over the plan's Scale. They follow the leading
// bits of that number, with 2^binBits for each of so many doublings on either side.
const binBits, doublings = 6, 48

// spread is a Scale for sorted losses: the narrowest range around their middle that is not 0.
func (p *Plan) spread(losses []float64) float64 {
	for cut := len(losses) / 4; ; cut /= 4 {
		if width := losses[len(losses)-1-cut] - losses[cut]; width > 1e-150 {
			return width
		} else if cut == 0 {
			return 1e-6 * max(slices.Max(p.Weights), -slices.Min(p.Weights), 1e-150)
		}
	}
}

// binned is a worker's bins, of which those from first to last may have rows.
type binned struct {
	bins        []Bin
	first, last int
}

func (b *binned) count(p *Plan, losses []float64) {
	const side = doublings << binBits
	if b.bins == nil {
		b.bins = make([]Bin, 2*side)
	}
	clear(b.bins[b.first : b.last+1])
	centre, unit, first, last := p.Centre[p.loss()], 1/p.Scale, side, side
	for _, loss := range losses {
		y := (loss - centre) * unit
		away := min(side-1, int((math.Float64bits(1+math.Abs(y))-math.Float64bits(1))>>(52-binBits)))
		i := side + (away ^ int(int64(math.Float64bits(y))>>63))
		b.bins[i].merge(Bin{1, loss, loss})
		first, last = min(first, i), max(last, i)
	}
	b.first, b.last = first, last
}

// addBins adds the bins from first to last.
func (p *Partial) addBins(bins []Bin, first, last int) {
	if len(p.Bins) == 0 {
		p.Bins = make([]Bin, len(bins))
	}
	for i := first; i <= last && len(bins) > 0; i++ {
		p.Bins[i].merge(bins[i])
	}
}

// steps gives the errors of independent rows, which are larger than those of quasi-random ones.
func (p *Plan) steps(bins []Bin) (steps []Step) {
	n, above := float64(p.Total), p.Total
	for _, b := range bins {
		if b.Rows > 0 {
			above -= b.Rows
			share := float64(above) / n
			steps = append(steps, Step{b.Low, b.High, Figure{Value: share, Error: math.Sqrt(share*(1-share)/n) * p.widening()}})
		}
	}
	return steps
}
