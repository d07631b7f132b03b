// With importance sampling, row i has a weight wᵢ, and P(L > x) is estimated by T(x) = Σ wᵢ 1{Lᵢ > x}/n, with the standard
// error of a mean of n independent terms. The value at risk is the least x with T(x) ≤ 1 − α, and its interval runs as far as
// T stays within 1.96 standard errors of 1 − α. The shortfall and its contributions are as in next.go, with each row's share of
// the tail times its weight.
//
// The first pass sums the weights in narrow bins, which is enough for an exceedance. The second takes the bin of each value at
// risk as its ties, sums the parts of the loss, and cuts the bins of the interval finer.

package risk

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/stream/importance"
)

// A Weighting is the part of a plan for weighted rows.
type Weighting struct {
	Proposal importance.Proposal
	// Edges rise. Each is a bin of its own, and so is each gap between them and beyond.
	Edges []float64
	// Tails are the sets of rows to sum. The first has them all.
	Tails []Tail
	// sampler is nil on a worker, which makes its own.
	sampler *importance.Sampler
}

// A Tail is the rows above Ties, and those within at a Share of their weight.
type Tail struct {
	Ties  rank.Window
	Share float64
	// Origin is taken off the loss. Near has the rows that show the parts at the tail's edge.
	Origin float64
	Near   rank.Window
}

// lossOf gives that of the model behind a sample.
func (p *Plan) lossOf(ctx context.Context, src table.Source) (*importance.Loss, error) {
	sample := block.RowsOf(src)
	if sample == nil {
		return nil, errors.New("importance sampling needs a model, and these rows have none")
	}
	return importance.NewLoss(ctx, sample.Model.(copula.Model), p.Weights)
}

// weighted gives the plan for weighted rows. It is nil where plain ones do as well, and may answer a *NoSchemeError.
func (o Options) weighted(ctx context.Context, src table.Source) (*Plan, error) {
	p := &Plan{Options: o, Total: src.Len(), Rows: src.Len(), Pass: 1, Centre: make([]float64, o.parts()+1), Weighting: new(Weighting)}
	loss, err := p.lossOf(ctx, src)
	if err != nil {
		return nil, err
	}
	w := p.Weighting
	if o.Exceedance {
		w.Proposal, err = loss.Above(ctx, o.Above, o.Seed)
	} else {
		var tails []float64
		for _, level := range o.Levels {
			tails = append(tails, 1-level)
		}
		w.Proposal, err = loss.Beyond(ctx, tails, o.Seed)
	}
	if err != nil || w.Proposal.Targets == nil {
		return nil, err
	}
	if w.sampler, err = loss.Sampler(ctx, w.Proposal); err != nil {
		return nil, err
	}
	if p.Book = loss.Book(); o.Exceedance {
		w.Edges = []float64{o.Above}
	}
	if err := p.placeEdges(ctx); err != nil {
		return nil, err
	}
	everything := rank.Window{Low: math.Inf(-1), High: math.Inf(1)}
	if w.Tails = []Tail{{everything, 1, p.Centre[p.loss()], everything}}; o.Exceedance {
		w.Tails = append(w.Tails, Tail{Ties: rank.Window{Low: o.Above, High: o.Above}, Origin: o.Above})
	}
	return p, nil
}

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
	s := survey{n: float64(p.Total)}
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

func (p *Plan) nextWeighted(whole *WeightedPartial) (*Plan, error) {
	if len(whole.Tails) != len(p.Weighting.Tails) || whole.Tails[0].Rows != p.Rows {
		return nil, errors.New("the partials are not those of the pass; merge that of each range exactly once")
	}
	next, s := *p, p.surveyOf(whole.Bins)
	next.Pass, next.Weighting = p.Pass+1, nil
	if p.Pass > 1 {
		next.Figures = p.weightedFigures(s, whole)
		return &next, nil
	}
	next.Figures = &Result{Steps: s.steps(whole.Tails[0].values()), Weighted: true}
	if p.Exceedance {
		next.Figures.Exceedance = whole.Tails[1].values().exceedance(float64(p.Total))
		return &next, nil
	}
	w := &Weighting{Proposal: p.Weighting.Proposal, Tails: p.Weighting.Tails[:1:1], sampler: p.Weighting.sampler}
	for _, level := range p.Levels {
		_, mass := split(level, p.Total)
		at, near := s.locate(mass)
		near = rank.Window{Low: max(near.Low, s.bins[len(s.bins)-1].Low), High: min(near.High, s.bins[0].High)}
		w.Tails = append(w.Tails, Tail{rank.Window{Low: at.Low, High: at.High}, min(1, (mass-at.above)/at.weight), at.Low, near})
		for i, count := 0, 4*binCount/len(p.Levels); i <= count; i++ {
			w.Edges = append(w.Edges, near.Low+(near.High-near.Low)*float64(i)/float64(count))
		}
		w.Edges = append(w.Edges, near.High, at.Low, at.High)
	}
	slices.Sort(w.Edges)
	w.Edges, next.Weighting = slices.Compact(w.Edges), w
	return &next, nil
}

// moments are TailSums in floating point.
type moments struct {
	rows            int64
	weight, square  float64
	loss            weightedSums
	lossSquare      float64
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

// weightedFigures divides the means over all rows by the sum of the weights, and not by n, so that a constant stays exact.
func (p *Plan) weightedFigures(s survey, whole *WeightedPartial) *Result {
	r, all := *p.Figures, whole.Tails[0].values()
	r.Mean = all.mean(all.loss, all.loss.sum/all.weight, s.n)
	r.SD = math.Sqrt(max(0, all.lossSquare/all.weight-r.Mean.Value*r.Mean.Value))
	r.Mean.Value += p.Centre[p.loss()]
	r.Means = p.partMeans(all, &whole.Tails[0])
	for k, level := range p.Levels {
		tail, sums := p.Weighting.Tails[k+1], &whole.Tails[k+1]
		_, mass := split(level, p.Total)
		at, interval := s.locate(mass)
		m := sums.values()
		f := Level{Level: level, TailRows: m.effective(), VaR: Figure{Value: at.High}, Interval: interval, Contributions: p.partMeans(m, sums)}
		if f.VaR.Error = (tail.Near.High - tail.Near.Low) / 2 / deviations; isFinite(interval.High - interval.Low) {
			f.VaR.Error = (interval.High - interval.Low) / 2 / deviations
		}
		if at.Rows > 1 && at.Low == at.High { // on an atom it moves by whole steps
			f.VaR.Error = max(at.High-tail.Near.Low, tail.Near.High-at.High) / deviations
		}
		f.ES = m.mean(m.loss, at.High-tail.Origin, s.n)
		f.ES.Value = max(f.ES.Value+tail.Origin, at.High)
		f.VaR.Doubt, f.ES.Doubt = m.doubts()
		r.Levels = append(r.Levels, f)
	}
	return &r
}

func (p *Plan) partMeans(m moments, sums *TailSums) (means []Figure) {
	near := sums.Near.value()
	for j, own := range sums.Parts {
		y := weightedSums{own[0].value(), own[1].value(), own[2].value()}
		f := m.mean(y, own[3].value()/near, float64(p.Total))
		if f.Value += p.Centre[j]; p.Book && y.sum*y.sum < leastCarriers*y.squares {
			f.Doubt = FewRows
		}
		means = append(means, f)
	}
	return means
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
