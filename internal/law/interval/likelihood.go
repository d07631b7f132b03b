package interval

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/law/block"
)

// Equal rows are evaluated once. Each takes the first of these routes that serves:
//
//  1. the density, for a row of points;
//  2. the formulas of pair.go, for two variables;
//  3. left limits through the trees of a vine;
//  4. differences of the derivatives of an Archimedean copula or a nest, unless they cancel (corners.go);
//  5. simulation (simulate.go).

// A Vine is a law that carries the bounds of each interval through its trees.
type Vine interface {
	// LeftLimits gives the sum, over the edges, of the terms of their pairs.
	LeftLimits(ctx context.Context, columns []Column) []float64
	// Conditioning marks the variables that some edge is given. The left limits condition on the whole of an
	// interval at once, so they are the likelihood of the vine's copula only for rows in which these are points.
	Conditioning() []bool
}

// Options says how much work a Likelihood does, and for what.
type Options struct {
	// Points is about how many to simulate for all the rows together, and Least, a power of two, the fewest for one if that
	// is to be more than 16.
	Points, Least int
	// LeftLimits takes those for every row of a vine.
	LeftLimits bool
	// Weights give a heavy row more of the points.
	Weights *rank.Weights
}

const leastPoints = 16

// A Likelihood is rows that are ready for many laws of one shape. It is safe for concurrent use.
type Likelihood struct {
	*plan
	pair      *Pair
	points    listed
	ofVine    []Column
	corners   *corners
	simulated *cloud
}

// A plan says which route each distinct row takes. It stays as it is when the bounds move a little.
type plan struct {
	pilot block.Law
	// first has a row for each distinct one, and weights their sum. distinct has each row's place in them.
	first, distinct []int
	weights         []float64
	// These list distinct rows.
	atPoints, byVine, byCorners, bySimulation []int
	// sizes has the number of points of each simulated row, and seeds that of their scrambling.
	sizes    []int
	seeds    []uint64
	proposal block.Law
	// conditioned is set if left limits serve where they are no longer the copula's likelihood.
	conditioned bool
}

// New prepares rows for laws near a pilot: it decides where differences cancel, and guides the simulation. Two
// columns need none.
func New(ctx context.Context, columns []Column, pilot block.Law, o Options) *Likelihood {
	p := &plan{pilot: pilot}
	p.group(columns, o.Weights)
	if len(columns) > 2 {
		p.route(ctx, RowsOf(columns, p.first), o)
	}
	return p.prepare(ctx, columns)
}

// Moved is the likelihood of the same rows with other bounds, as other margins give them. It is smooth in those.
func (l *Likelihood) Moved(ctx context.Context, columns []Column) *Likelihood {
	return l.prepare(ctx, columns)
}

func (p *plan) group(columns []Column, w *rank.Weights) {
	p.distinct = make([]int, len(columns[0].At))
	places := map[string]int{}
	var key []byte
	for i := range p.distinct {
		key = key[:0]
		for _, c := range columns {
			low, high := c.Bounds()
			key = appendBits(appendBits(key, low[i]), high[i])
		}
		k, known := places[string(key)]
		if !known {
			k, places[string(key)] = len(p.first), len(p.first)
			p.first, p.weights = append(p.first, i), append(p.weights, 0)
		}
		p.distinct[i] = k
		p.weights[k] += w.At(i)
	}
}

func appendBits(key []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint64(key, math.Float64bits(x))
}

func (p *plan) route(ctx context.Context, columns []Column, o Options) {
	vine, isVine := p.pilot.(Vine)
	conditioning := make([]bool, len(columns))
	if isVine {
		conditioning = vine.Conditioning()
	}
	for i := range p.first {
		boxed, conditioned := false, false
		for j, c := range columns {
			boxed, conditioned = boxed || c.IsInterval(i), conditioned || c.IsInterval(i) && conditioning[j]
		}
		switch {
		case !boxed:
			p.atPoints = append(p.atPoints, i)
		case isVine && (o.LeftLimits || !conditioned):
			p.byVine, p.conditioned = append(p.byVine, i), p.conditioned || conditioned
		default:
			p.bySimulation = append(p.bySimulation, i)
		}
	}
	if p.bySimulation == nil {
		return
	}
	if partials, err := block.PartialsOf(ctx, p.pilot); err == nil {
		p.byCorners, p.bySimulation = withDigits(ctx, partials, columns, p.bySimulation)
	} else if !errors.Is(err, block.ErrNoFormula) {
		check(err)
	}
	if p.bySimulation != nil {
		p.allot(ctx, columns, o)
	}
}

func (p *plan) prepare(ctx context.Context, columns []Column) *Likelihood {
	l := &Likelihood{plan: p}
	if columns = RowsOf(columns, p.first); len(columns) == 2 {
		l.pair = NewPair(ctx, columns[0], columns[1])
		return l
	}
	l.points.rows, l.ofVine = p.atPoints, RowsOf(columns, p.byVine)
	for _, c := range RowsOf(columns, p.atPoints) {
		l.points.logits = append(l.points.logits, c.At)
	}
	if p.byCorners != nil {
		l.corners = newCorners(ctx, RowsOf(columns, p.byCorners), must(block.PartialsOf(ctx, p.pilot)).Reflected)
	}
	if p.bySimulation != nil {
		l.simulated = p.simulate(ctx, columns)
	}
	return l
}

// Simulated reports whether some rows are, so that the likelihood is good only near its pilot.
func (l *Likelihood) Simulated() bool { return l.simulated != nil }

// Terms has one for each distinct row.
type Terms struct {
	*plan
	values []float64
	// variances are those of the simulated rows' terms.
	variances []float64
}

// OfPair evaluates two columns under a copula.
func (l *Likelihood) OfPair(ctx context.Context, c block.Pair) Terms {
	return Terms{plan: l.plan, values: l.pair.Terms(ctx, c)}
}

// Of evaluates the rows under a law.
func (l *Likelihood) Of(ctx context.Context, law block.Law) (Terms, error) {
	if l.pair != nil {
		return l.OfPair(ctx, law.Margin(0, 1)), nil
	}
	density, err := law.Density(ctx)
	if err != nil {
		return Terms{}, err
	}
	t := Terms{plan: l.plan, values: make([]float64, len(l.first))}
	put := func(rows []int, terms []float64) {
		for k, i := range rows {
			t.values[i] = terms[k]
		}
	}
	l.points.fill(ctx, t.values, density.LogPDF)
	if l.byVine != nil {
		put(l.byVine, law.(Vine).LeftLimits(ctx, l.ofVine))
	}
	if l.corners != nil {
		partials, err := block.PartialsOf(ctx, law)
		if err != nil {
			return Terms{}, err
		}
		terms, _ := l.corners.turned(ctx, partials.Reflected).terms(ctx, partials)
		put(l.byCorners, terms)
	}
	if l.simulated != nil {
		var terms []float64
		terms, t.variances = l.simulated.terms(ctx, density)
		put(l.bySimulation, terms)
	}
	return t, nil
}

// Sum is the log-likelihood, with the weights.
func (t Terms) Sum() (sum float64) {
	for k, term := range t.values {
		sum += t.weights[k] * term
	}
	return sum
}

// AddTo adds to each row its term, without its weight.
func (t Terms) AddTo(rows []float64) {
	for i, k := range t.distinct {
		rows[i] += t.values[k]
	}
}

// Error is that of simulation in the Sum, with the bias of its logarithms.
func (t Terms) Error() float64 {
	variance, bias := 0.0, 0.0
	for k, own := range t.variances {
		weight := t.weights[t.bySimulation[k]]
		variance, bias = variance+weight*weight*own, bias+weight*own/2
	}
	return math.Hypot(math.Sqrt(variance), bias)
}

// An Accuracy is that of the worst of some rows.
type Accuracy struct {
	// LeftLimits is set if a vine's served where they are not its copula's likelihood.
	LeftLimits bool
	variance   float64
}

// Accuracy is that of the terms.
func (t Terms) Accuracy() Accuracy {
	return Accuracy{t.conditioned, slices.Max(append([]float64{0}, t.variances...))}
}

// Or is the worse of two.
func (a Accuracy) Or(other Accuracy) Accuracy {
	return Accuracy{a.LeftLimits || other.LeftLimits, max(a.variance, other.variance)}
}

// Approximation is empty if each row's term is exact.
func (a Accuracy) Approximation() string {
	const rounding = 1e-9 // a simulation whose points all agree has found the exact value
	switch {
	case a.LeftLimits:
		return "approximate: the later trees are given whole intervals, by left limits, whereas a sample of the vine is given points"
	case a.variance > rounding*rounding:
		return fmt.Sprintf("approximate: simulated over the intervals, with a relative standard error of up to %.1g", math.Sqrt(a.variance))
	}
	return ""
}

// Warning is empty unless a simulated probability may be far out.
func (a Accuracy) Warning() string {
	if math.Sqrt(a.variance) > 0.05 {
		return "the simulated probability of some row may be out by a tenth or more"
	}
	return ""
}
