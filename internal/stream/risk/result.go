package risk

import (
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/data/rank"
)

// A mean over n independent rows has the standard error sd/√n. Quasi-random rows come as R independent replicates, with
// means x̄ᵣ, and the error is then √(Σᵣ (x̄ᵣ − x̄)² / (R(R − 1))). The mean of X over the tail has the error of the mean of
// 1{L > VaR}·(X − e)/(1 − α), where e is the mean of X at VaR: taking e off allows for VaR being estimated too.

// A Figure is an estimate with its standard error.
type Figure struct {
	Value, Error float64
	// Doubt is set for the mean, the shortfall and its contributions.
	Doubt Doubt
}

// A Result describes the loss, which is the weighted sum of the columns.
type Result struct {
	Mean Figure
	SD   float64
	// Means has the mean of each weighted column, or group. They add up to Mean.
	Means  []Figure
	Levels []Level
	// Exceedance is set if it was asked for. With weighted rows there is then no other figure.
	Exceedance *Exceedance
	// Steps rise, and are the distribution of the loss.
	Steps []Step
	// Weighted says that the rows came from importance sampling.
	Weighted bool
}

// A Level has the figures of the upper tail of the loss.
type Level struct {
	Level float64
	// TailRows is the rows' worth of probability beyond the level, or the effective number of weighted rows there.
	TailRows float64
	// VaR is the least loss that at least that share of the rows do not exceed, and ES the mean of the tail beyond.
	VaR, ES Figure
	// Interval holds the true value at risk with a probability of 95% or more. An end that the rows cannot fix is infinite.
	Interval rank.Window
	// Gap says that the interval reaches far below VaR. The error of ES allows for that, but not those of Contributions.
	Gap bool
	// Contributions has the mean of each weighted column, or group, over the tail. They add up to ES.
	Contributions []Figure
}

// sums is a Tally in floating point, to which rows can be added with weights.
type sums struct{ counts, sums, squares []float64 }

func (p *Plan) sumsOf(t Tally) sums {
	t.grow(max(1, p.Replicates), p.dense()+1)
	s := p.loanSums(t)
	for _, count := range t.Counts {
		s.counts = append(s.counts, float64(count))
	}
	for _, sum := range t.Sums {
		s.sums = append(s.sums, sum.value())
	}
	for _, sum := range t.Squares {
		s.squares = append(s.squares, sum.value())
	}
	return s
}

// column gives a column's sum in each replicate.
func (s sums) column(j int) []float64 { return s.sums[j*len(s.counts):][:len(s.counts)] }

// about gives the sum of a column less edge, and that of its squares.
func (s sums) about(j int, edge float64) (excess, squares float64) {
	sum := total(s.column(j))
	excess = math.FMA(-edge, total(s.counts), sum)
	return excess, math.FMA(-edge, sum+excess, s.squares[j])
}

func (s sums) addRow(p *Plan, r row) {
	g := r.number % int64(len(s.counts))
	s.counts[g]++
	add := func(j int, y float64) {
		s.column(j)[g] += y
		s.squares[j] = math.FMA(y, y, s.squares[j])
	}
	for j, y := range r.parts {
		add(j, y)
	}
	s.addDefaults(p, g, r.defaults)
	add(p.loss(), r.loss-p.Centre[p.loss()])
}

func (s sums) add(weight float64, other sums) {
	for _, pair := range [][2][]float64{{s.counts, other.counts}, {s.sums, other.sums}, {s.squares, other.squares}} {
		for i, x := range pair[1] {
			pair[0][i] = math.FMA(weight, x, pair[0][i])
		}
	}
}

func total(x []float64) (sum float64) {
	for _, term := range x {
		sum += term
	}
	return sum
}

// overall gives the figures that need no window, with those of the levels that are settled.
func (p *Plan) overall(g judge) *Result {
	r := &Result{Levels: make([]Level, len(p.Levels))}
	if p.Figures != nil {
		copy(r.Levels, p.Figures.Levels)
	}
	s, loss := g.all, p.loss()
	for j, centre := range p.Centre {
		r.Means = append(r.Means, Figure{Value: centre + total(s.column(j))/float64(p.Total), Error: p.meanError(s, j, 0) * g.allowance(j)})
	}
	r.Mean, r.Means, r.SD = r.Means[loss], r.Means[:loss], p.deviation(s, loss, 0)
	r.Mean.Doubt = g.mean()
	return r
}

// deviation is the standard deviation, over all rows, of what is a column less edge in the summed rows and 0 elsewhere.
func (p *Plan) deviation(s sums, j int, edge float64) float64 {
	n := float64(p.Total)
	excess, squares := s.about(j, edge)
	return math.Sqrt(max(0, math.FMA(-excess, excess/n, squares)) / (n - 1))
}

// meanError is the standard error of the mean of the same.
func (p *Plan) meanError(s sums, j int, edge float64) float64 {
	if p.Replicates == 0 {
		return p.deviation(s, j, edge) / math.Sqrt(float64(p.Total)) * p.widening()
	}
	excess := slices.Clone(s.column(j))
	for g, count := range s.counts {
		excess[g] = math.FMA(-edge, count, excess[g])
	}
	return p.replicateError(excess)
}

// replicateError is the standard error of a mean over all rows, from its sum in each replicate.
func (p *Plan) replicateError(sums []float64) float64 {
	replicates := int64(len(sums))
	mean, squares := total(sums)/float64(p.Total), 0.0
	for g, sum := range sums {
		miss := sum/float64((p.Total+replicates-1-int64(g))/replicates) - mean
		squares = math.FMA(miss, miss, squares)
	}
	return math.Sqrt(squares / float64(replicates*(replicates-1)))
}

func (p *Plan) widening() float64 {
	if p.EffectiveRows == 0 {
		return 1
	}
	return math.Sqrt(float64(p.Total) / p.EffectiveRows)
}
