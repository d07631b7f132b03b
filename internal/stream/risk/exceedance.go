package risk

import (
	"math"
	"slices"
)

// An Exceedance describes the losses above a level.
type Exceedance struct {
	// MeanExcess is the mean of their distance from the level. It is NaN if no row is above it.
	P, MeanExcess Figure
	// Rows counts the rows above the level, and Effective is the number of equal weights that would be as precise as theirs.
	Rows      int64
	Effective float64
}

// exceedanceOf reads that of plain rows from a pass whose one window is the level.
func (p *Plan) exceedanceOf(g judge, seen *WindowPartial) *Exceedance {
	tail, n, j := p.sumsOf(seen.Above), float64(p.Total), p.loss()
	count, edge := total(tail.counts), p.Above-p.Centre[j]
	e := &Exceedance{Rows: int64(count), Effective: count / (p.widening() * p.widening())}
	e.P = Figure{Value: count / n, Error: math.Sqrt(count/n*(1-count/n)/(n-1)) * p.widening()}
	if p.Replicates > 0 {
		e.P.Error = p.replicateError(slices.Clone(tail.counts)) * studentFactor
	}
	mean := total(tail.column(j)) / count
	_, squares := tail.about(j, edge)
	e.MeanExcess = Figure{mean - edge, p.meanError(tail, j, mean) * n / count * g.allowance(j),
		doubtOf(squares > 0 && g.heavy(g.upper[j], int(count), edge, squares, g.mostShape(count)), false)}
	return e
}
