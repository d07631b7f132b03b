// The transformation estimator takes the ranks of two variables to normal scores (x, y), estimates their density f by local
// likelihood (local.go), and gives c(Φ(x), Φ(y)) = f(x, y)/φ(x)φ(y). The kernel has the scores' own correlation, so as
// it widens the estimate tends to the Gaussian copula. Its width is that of the best cross-validated likelihood.

package tll

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// fittedSize is the size of grid that every version of vinecopulib reads.
const fittedSize = 30

// LeastBandwidth is about the spacing of the grid, and at MostBandwidth the estimate is Gaussian.
const LeastBandwidth, MostBandwidth = 0.15, 100

// An Estimate has the width of its kernel, in standard deviations, and its effective number of parameters.
type Estimate struct {
	Grid                  *Grid
	Bandwidth, Parameters float64
	// Correlation is that of the normal scores.
	Correlation float64
}

// weighted says how much each row counts. If whole, a weight stands for so many rows.
type weighted struct {
	of    []float64
	whole bool
}

// Fit estimates the copula of two columns. It chooses the bandwidth if that is 0. If there are intervals, their first
// values are drawn from start.
func Fit(space *vec.Space, columns [2]interval.Column, w *rank.Weights, bandwidth float64, start block.Pair) (Estimate, error) {
	weights := weighted{of: slices.Repeat([]float64{1}, len(columns[0].At))}
	if w != nil {
		weights = weighted{w.Of, w.Counts}
	}
	if interval.Any(columns[:]) {
		return fitIntervals(space, columns, weights, bandwidth, start)
	}
	return fitPoints(space, [2][]float64{columns[0].At, columns[1].At}, weights, bandwidth)
}

func fitPoints(space *vec.Space, points [2][]float64, weights weighted, bandwidth float64) (e Estimate, err error) {
	defer space.Release(space.Mark())
	var scores [2][]float64
	for side, values := range points {
		if scores[side], err = normalScores(space, values, weights.of); err != nil {
			return e, err
		}
	}
	l := newLattice(space, scores[0], scores[1], weights)
	if e.Bandwidth = bandwidth; bandwidth == 0 {
		e.Bandwidth, e.Parameters = l.chooseBandwidth()
	} else {
		_, e.Parameters = l.validate(bandwidth)
	}
	density := l.onGrid(e.Bandwidth, fittedSize)
	balance(density, fittedSize)
	e.Grid, e.Correlation = newGrid(density, fittedSize), l.rho
	return e, nil
}

// chooseBandwidth narrows the kernel until the likelihood is past its best. A narrower kernel must gain about a standard
// error, since some would gain by chance. A fine pattern shows only under a narrow one, so one of those is always tried.
func (l *lattice) chooseBandwidth() (bandwidth, parameters float64) {
	const narrow = 0.42
	best, past := math.Inf(-1), false
	for _, h := range []float64{MostBandwidth, 1, 0.62, narrow, 0.3, 0.21, LeastBandwidth} {
		if l.space.Poll(); past && h != narrow || h < 1.15*l.spacing {
			continue
		}
		logLik, count := l.validate(h)
		if past = logLik < best; logLik > best+0.8*math.Sqrt(max(count-parameters, 1)) || bandwidth == 0 {
			best, bandwidth, parameters = logLik, h, count
		}
	}
	return bandwidth, parameters
}

// normalScores are those of rank/(n + 1), with average ranks for ties and each row counted by its weight.
func normalScores(space *vec.Space, values, weights []float64) ([]float64, error) {
	sorted, err := rank.Sort(values)
	if err != nil {
		return nil, err
	}
	order, u := sorted.Order(), make([]float64, len(values))
	total, below := floats.Sum(weights), 0.0
	for from, to := 0, 0; from < len(order); from = to {
		tied := 0.0
		for ; to < len(order) && values[order[to]] == values[order[from]]; to++ {
			tied += weights[order[to]]
		}
		for _, row := range order[from:to] {
			u[row] = (below + (tied+1)/2) / (total + 1)
		}
		below += tied
	}
	return vec.Apply(space, u, func(u vec.V) vec.V { return space.UnitFrom(u.Slice()).Score(vec.Normal) }), nil
}
