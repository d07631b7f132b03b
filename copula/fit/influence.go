package fit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/interval"
)

// The probabilities b of a column, its points and the bounds of its intervals, are estimates too. More weight on row i moves
// them by ∂b/∂wᵢ, and so moves the sum of the scores s. By Bartlett's identity the mean of ∂s/∂b is that of −s ∂ℓ/∂b,
// where ℓ is a row's term. So row i counts in the sandwich with
//
//	sᵢ − Σₖ wₖ sₖ (∂ℓₖ/∂b) (∂b/∂wᵢ),   summed over the probabilities b of every row k
//
// For plain ranks ∂b/∂wᵢ is 1/n if row i lies below b, up to a constant (Genest, Ghoudi and Rivest 1995).

// An effect takes the derivatives of a sum by each row's two bounds, and gives its derivative by each row's weight.
type effect func(byLow, byHigh []float64) []float64

// An estimatedMargin is the source of a column's probabilities.
type estimatedMargin interface {
	effect(ctx context.Context) effect
}

type kaplanMeier struct{ *rank.Distribution }

func (k kaplanMeier) effect(context.Context) effect { return k.Influence }

// reordered is a margin whose row order[i] has come to place i.
type reordered struct {
	estimatedMargin
	order []int
}

func (r reordered) effect(ctx context.Context) effect {
	own := r.estimatedMargin.effect(ctx)
	return func(byLow, byHigh []float64) []float64 {
		return table.Gather(own(unsorted(byLow, r.order), unsorted(byHigh, r.order)), r.order)
	}
}

// fittedMargin moves the bounds through its parameters.
type fittedMargin struct{ *Result }

func (f fittedMargin) effect(ctx context.Context) effect {
	influence := f.ofMargin.influence(ctx)
	moves := make([]slopes, len(f.Parameters))
	for k := range moves {
		if up, down, step := f.ofMargin.beside(k); step > 0 {
			above, below := interval.OfMargin(ctx, up, f.ofMargin.Observed), interval.OfMargin(ctx, down, f.ofMargin.Observed)
			lowAbove, highAbove := above.Bounds()
			lowBelow, highBelow := below.Bounds()
			moves[k] = slopes{moveOf(lowAbove, lowBelow, step), moveOf(highAbove, highBelow, step)}
		}
	}
	return func(byLow, byHigh []float64) []float64 {
		sums := make([]float64, len(byLow))
		for k, move := range moves {
			if move.low != nil {
				floats.AddScaled(sums, floats.Dot(byLow, move.low)+floats.Dot(byHigh, move.high), influence.RawRowView(k))
			}
		}
		return sums
	}
}

// moveOf gives the derivatives of probabilities from their logits a step to each side.
func moveOf(above, below []float64, step float64) []float64 {
	moves := make([]float64, len(above))
	for i, logit := range above {
		if !math.IsInf(logit, 0) && !math.IsInf(below[i], 0) {
			moves[i] = (logit - below[i]) / (2 * step) / stretch(logit)
		}
	}
	return moves
}

// stretch is the slope of the logit in u, 1/(u(1 − u)).
func stretch(logit float64) float64 { return 2 * (1 + math.Cosh(min(math.Abs(logit), 600))) }

// asRanks is the effect of ranking a column's points, and the middles of its intervals.
func asRanks(c column) effect {
	order, size := orderOf(c.At), float64(c.weights.Size(len(c.At)))
	return func(byLow, byHigh []float64) []float64 {
		above, sums := make([]float64, len(byLow)+1), make([]float64, len(byLow))
		for place, row := range slices.Backward(order.rows) {
			above[place] = above[place+1] + (byLow[row]+byHigh[row])/size
		}
		for i := range sums {
			sums[i] = above[order.upTo[i]]
		}
		return sums
	}
}

// slopes has a derivative for each bound of each row. Each bound of a point has half of that by the point.
type slopes struct{ low, high []float64 }

// allowForMargins adds to each row's scores its effect on all the others, through the margin of each column.
func (p *problem) allowForMargins(columns []column, scores *mat.Dense, slopesOf func(j int) slopes) *mat.Dense {
	adjusted, byLow, byHigh := mat.DenseCopyOf(scores), make([]float64, p.rows()), make([]float64, p.rows())
	for j, c := range columns {
		var through effect
		switch {
		case c.margin != nil:
			through = c.margin.effect(p.estimator.ctx)
		case p.Margins == Ranks:
			through = asRanks(c)
		default:
			continue
		}
		own := slopesOf(j)
		for k := range scores.RawMatrix().Rows {
			for i, score := range scores.RawRowView(k) {
				byLow[i], byHigh[i] = -c.weights.At(i)*score*own.low[i], -c.weights.At(i)*score*own.high[i]
			}
			floats.Add(adjusted.RawRowView(k), through(byLow, byHigh))
		}
	}
	return adjusted
}

// slopesAt gives the function that differentiates the terms at x by the probabilities of a column.
func (p *problem) slopesAt(x []float64) func(j int) slopes {
	families, _, err := p.families(x)
	check(err)
	law, ctx := must(p.law(families)), p.estimator.ctx
	if boxes := p.prepared(); boxes != nil {
		return func(j int) slopes {
			return boundSlopes(p.columns, j, func(moved []interval.Column, rows []float64) { total(must(boxes.Moved(ctx, moved).Of(ctx, law)), rows) })
		}
	}
	logPDF := must(law.Density(ctx)).LogPDF
	return func(j int) slopes {
		const step = 1e-5
		c, halves, lower := p.columns[j].At, make([]float64, p.rows()), make([]float64, p.rows())
		p.set(j, c, step)
		p.sum(logPDF, halves)
		p.set(j, c, -step)
		p.sum(logPDF, lower)
		p.set(j, c, 0)
		for i, logit := range c {
			halves[i] = (halves[i] - lower[i]) / (4 * step) * stretch(logit)
		}
		return slopes{halves, halves}
	}
}

// boundSlopes differentiates the terms that evaluate gives: by the lower bounds of column j, and then by its upper bounds
// and its points.
func boundSlopes(columns []column, j int, evaluate func(moved []interval.Column, rows []float64)) slopes {
	c, n := columns[j].Column, len(columns[j].At)
	low, high := c.Bounds()
	steps := make([]float64, n)
	for i := range steps {
		if steps[i] = 1e-4; c.IsInterval(i) {
			steps[i] = min(steps[i], (high[i]-low[i])/4)
		}
	}
	by := func(bounds []float64, upper bool) []float64 {
		terms := [2][]float64{make([]float64, n), make([]float64, n)}
		for side := 0; side < 2 && (upper || c.Low != nil); side++ {
			moved := bare(columns)
			moved[j] = shifted(c, steps, float64(1-2*side), upper)
			evaluate(moved, terms[side])
		}
		for i, bound := range bounds {
			if terms[0][i] = (terms[0][i] - terms[1][i]) / (2 * steps[i]) * stretch(bound); math.IsInf(bound, 0) {
				terms[0][i] = 0
			}
		}
		return terms[0]
	}
	own := slopes{by(low, false), by(high, true)}
	for i := range n {
		if !c.IsInterval(i) {
			own.low[i], own.high[i] = own.high[i]/2, own.high[i]/2
		}
	}
	return own
}

// shifted moves the lower bounds of a column, or else its upper bounds and its points.
func shifted(c interval.Column, steps []float64, sign float64, upper bool) interval.Column {
	moved := interval.Column{At: slices.Clone(c.At), Low: slices.Clone(c.Low), High: slices.Clone(c.High)}
	for i, step := range steps {
		switch {
		case c.IsInterval(i) && upper:
			moved.High[i] += sign * step
		case c.IsInterval(i):
			moved.Low[i] += sign * step
		case upper:
			if moved.At[i] += sign * step; c.Low != nil {
				moved.Low[i], moved.High[i] = moved.At[i], moved.At[i]
			}
		}
	}
	return moved
}

// spread centres the influence of each row on some estimates, and scales it so that its outer product is their covariance.
func spread(influence *mat.Dense, w *rank.Weights) *mat.Dense {
	count, rows := influence.Dims()
	size := float64(w.Size(rows))
	for k := range count {
		own := influence.RawRowView(k)
		mean := w.Sum(own) / size
		for i := range own {
			own[i] = (own[i] - mean) * math.Sqrt(w.Square(i)*size/(size-1))
		}
	}
	return influence
}

// matching turns a spread, as little as it can, into one whose outer product is a covariance that is known better.
func matching(own *mat.Dense, covariance mat.Symmetric) *mat.Dense {
	var from, to mat.Cholesky
	var whitened, matched mat.Dense
	if !from.Factorize(outerProduct(own)) || !to.Factorize(covariance) || whitened.Solve(from.RawU().T(), own) != nil {
		return own
	}
	matched.Mul(to.RawU().T(), &whitened)
	return &matched
}
