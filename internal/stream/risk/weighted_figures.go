// With importance sampling, row i has a weight wᵢ, and P(L > x) is estimated by T(x) = Σ wᵢ 1{Lᵢ > x}/n, with the standard
// error of a mean of n independent terms. The value at risk is the least x with T(x) ≤ 1 − α, and its interval runs as far as
// T stays within 1.96 standard errors of 1 − α. The shortfall and its contributions are as in next.go, with each row's share of
// the tail times its weight.

package risk

import (
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/data/rank"
)

// A survey is the bins of a pass that have rows, from the top down.
type survey struct {
	bins []surveyed
	n    float64
}

type surveyed struct {
	Bin
	// weight is that of the bin. above and squares sum the weights of the rows above it, and their squares.
	weight, above, squares float64
}

func (p *Plan) surveyOf(bins []WeightedBin) survey {
	s := survey{n: float64(p.Rows)}
	var above, squares float64
	for _, b := range slices.Backward(bins) {
		if b.Rows > 0 {
			s.bins = append(s.bins, surveyed{b.Bin, b.Weight.value(), above, squares})
			above, squares = above+b.Weight.value(), squares+b.Square.value()
		}
	}
	return s
}

// sumError is the standard error of a sum over n rows, from that sum and that of the squares.
func sumError(sum, squares, n float64) float64 {
	return math.Sqrt(max(0, squares-sum*sum/n) * n / (n - 1))
}

// steps divides by the sum of the weights, so that the probabilities start from 1.
func (s survey) steps(all moments) (steps []Step) {
	for _, b := range slices.Backward(s.bins) {
		above := b.above / all.weight
		steps = append(steps, Step{b.Low, b.High, all.mean(weightedSums{b.above, b.squares, b.squares}, above, s.n)})
	}
	return steps
}

// locate gives the bin of the value at risk whose tail has a weight, and its interval.
func (s survey) locate(mass float64) (at surveyed, interval rank.Window) {
	// So many rows at the greatest loss make it a bound.
	const boundTies = 150
	i := 0
	for i+1 < len(s.bins) && s.bins[i+1].above <= mass {
		i++
	}
	reach := func(i int) float64 { return deviations * sumError(s.bins[i].above, s.bins[i].squares, s.n) }
	high, low := i, i+1
	for s.bins[high].above+reach(high) > mass {
		high--
	}
	for low < len(s.bins) && s.bins[low].above-reach(low) <= mass {
		low++
	}
	interval = rank.Window{Low: s.bins[low-1].Low, High: s.bins[high].High}
	if top := s.bins[0]; high == 0 && (top.Low < top.High || top.Rows < boundTies) {
		interval.High = math.Inf(1)
	}
	if low == len(s.bins) && s.bins[low-1].Rows < boundTies {
		interval.Low = math.Inf(-1)
	}
	return s.bins[i], interval
}

// moments are TailSums in floating point.
type moments struct {
	rows            int64
	weight, square  float64
	loss            weightedSums
	lossSquare      float64
	near, nearLoss  float64
	heaviest, worst float64
}

// weightedSums has Σcy, Σc²y and Σc²y² of a column y, for the rows' weights c in a tail.
type weightedSums struct{ sum, cross, squares float64 }

// mean is that of a column over the tail. A row's influence on it is its weight times its excess over an edge.
func (m moments) mean(y weightedSums, edge, n float64) Figure {
	squares := y.squares - 2*edge*y.cross + edge*edge*m.square
	return Figure{Value: y.sum / m.weight, Error: sumError(y.sum-edge*m.weight, squares, n) / m.weight}
}

// The weights are too uneven if they are worth fewer rows than this, or if one row has this share of a variance.
const leastEffective, mostDominance = 100, 0.5

func (m moments) effective() float64 {
	if m.square == 0 {
		return 0
	}
	return m.weight / m.square * m.weight
}

// doubts gives those of the tail's probability, and of the mean of the loss over it.
func (m moments) doubts() (chance, excess Doubt) {
	if m.effective() < leastEffective || m.heaviest*m.heaviest > mostDominance*m.square {
		return UnevenWeights, UnevenWeights
	}
	return Sound, doubtOf(m.worst*m.worst > mostDominance*m.loss.squares, false)
}

func (m moments) exceedance(n float64) *Exceedance {
	e := &Exceedance{Rows: m.rows, Effective: m.effective(), MeanExcess: m.mean(m.loss, m.loss.sum/m.weight, n)}
	e.P = Figure{Value: m.weight / n, Error: sumError(m.weight, m.square, n) / n}
	e.P.Doubt, e.MeanExcess.Doubt = m.doubts()
	return e
}

// weightedFigures reports whether each tail was near enough to its level. It divides the means over all rows by the sum of
// the weights, and not by n, so that a constant stays exact.
func (p *Plan) weightedFigures(s survey, whole *WeightedPartial) (r *Result, near bool) {
	all := whole.Tails[0].values()
	r = &Result{Mean: all.mean(all.loss, all.loss.sum/all.weight, s.n), Means: p.partMeans(all, &whole.Tails[0], 0), Weighted: true}
	r.SD = math.Sqrt(max(0, all.lossSquare/all.weight-r.Mean.Value*r.Mean.Value))
	r.Mean.Value, near = r.Mean.Value+p.Centre[p.loss()], true
	for k, level := range p.Levels {
		f, ok := p.weightedLevel(level, s, p.Weighting.Tails[k+1], &whole.Tails[k+1])
		r.Levels, near = append(r.Levels, f), near && ok
	}
	return r, near
}

func (p *Plan) weightedLevel(level float64, s survey, tail Tail, sums *TailSums) (f Level, near bool) {
	const mostMiss = 0.25
	_, mass := split(level, p.Total)
	at, interval := s.locate(mass)
	m := sums.values()
	// lack is the share of the tail that is made up at its edge.
	lack, edge := 1-m.weight/mass, m.nearLoss/m.near
	f = Level{Level: level, TailRows: m.effective(), VaR: Figure{Value: at.High}, Interval: interval, Contributions: p.partMeans(m, sums, lack)}
	if !isFinite(interval.High - interval.Low) {
		interval = rank.Window{Low: max(interval.Low, s.bins[len(s.bins)-1].Low), High: min(interval.High, s.bins[0].High)}
	}
	if f.VaR.Error = (interval.High - interval.Low) / 2 / deviations; at.Rows > 1 && at.Low == at.High { // on an atom it moves by whole steps
		f.VaR.Error = max(at.High-interval.Low, interval.High-at.High) / deviations
	}
	f.ES = m.mean(m.loss, at.High-tail.Origin, s.n)
	f.ES.Value = max(f.ES.Value+lack*(edge-f.ES.Value)+tail.Origin, at.High)
	f.VaR.Doubt, f.ES.Doubt = m.doubts()
	miss := math.Abs(lack) * max(math.Abs(edge+tail.Origin-at.High), math.Abs(edge))
	return f, miss <= mostMiss*f.ES.Error && math.Abs(lack) < 0.1 && tail.Near.Low <= at.Low && at.High <= tail.Near.High
}

func (p *Plan) partMeans(m moments, sums *TailSums, lack float64) (means []Figure) {
	for j, own := range sums.Parts {
		y, edge := weightedSums{own[0].value(), own[1].value(), own[2].value()}, own[3].value()/m.near
		f := m.mean(y, edge, float64(p.Total))
		if f.Value += lack*(edge-f.Value) + p.Centre[j]; p.Book && y.sum*y.sum < leastCarriers*y.squares {
			f.Doubt = FewRows
		}
		means = append(means, f)
	}
	return means
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
