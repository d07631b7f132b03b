// Given the frailties, the variables are independent, each with the density V |φ′(u)| exp(−Vφ(u)) for its group's V.
// The nest's density is the expectation of their product.

package nest

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/sklar-lang/sklar/internal/law/archimedean"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// An integrator takes expectations over the frailties, from the innermost groups out. A group of n variables costs
// n² operations a step, or n³/6 across a general link.
type integrator struct {
	*law
	// weights[n.index][i] is the stirlingTable of step i of the node's link.
	weights  [][]stirlingTable
	stirling stirlingTable
	// conditionals spares each block their allocation.
	conditionals sync.Pool
}

// A stirlingTable holds logarithms of weights by row k and place j ≤ k.
type stirlingTable [][]float64

// newStirlingTable has the generalised Stirling numbers T(k + 1, j) = (ak + bj) T(k, j) + T(k, j − 1).
func newStirlingTable(ctx context.Context, a, b float64, size int) stirlingTable {
	numbers := archimedean.Recurrence{Weights: func(k, j float64) (same, previous float64) {
		return float64(a*k) + float64(b*j), 1
	}}
	rows := make(stirlingTable, size+1)
	for k := 0; k <= size && ctx.Err() == nil; k++ {
		rows[k] = numbers.Row(k)
	}
	return rows
}

func (t stirlingTable) weigh(logC vec.V, k, j int) vec.V { return logC.Shift(t[k][j]) }

const (
	// mostWeights bounds the tables of a nest at 400 MB.
	mostWeights = 50_000_000
	// mostGeneral bounds the expansion of a general link at 180 MB a thread.
	mostGeneral = 300
)

func (l *law) integrator(ctx context.Context) (*integrator, error) {
	in := &integrator{law: l, weights: make([][]stirlingTable, len(l.nodes))}
	in.conditionals.New = func() any { return &conditional{integrator: in} }
	total, counted := 0, 0
	for _, n := range l.nodes {
		if total += (len(n.link.steps) * n.size * n.size) / 2; total > mostWeights {
			return nil, fmt.Errorf("this nest of %d variables is too deep for its density or conditional laws to fit in memory; "+
				"merge groups with near parameters", l.Dim())
		}
		if n.link.general && n.size > mostGeneral {
			return nil, fmt.Errorf("a group of %d variables is too large for a pair of families without closed forms; "+
				"the most is %d", n.size, mostGeneral)
		}
	}
	for _, n := range l.nodes {
		for _, f := range n.link.steps {
			alpha, _ := f.Form()
			in.weights[n.index] = append(in.weights[n.index], newStirlingTable(ctx, 1, -alpha, n.size))
		}
		if !n.top() && n.parent.falling() && !n.falling() {
			counted = max(counted, n.size)
		}
	}
	in.stirling = newStirlingTable(ctx, 0, 1, counted)
	return in, ctx.Err()
}

// falling reports whether the group's series are in falling powers.
func (n *node) falling() bool { return n.composition.Counting() && !n.link.general }

func (l *law) Density(ctx context.Context) (block.Density, error) {
	in, err := l.integrator(ctx)
	return block.Density{Approximation: l.caveat(), LogPDF: func(u []vec.Unit) vec.V { return in.logPartial(u, nil) }}, err
}

// Partials implements block.Differentiable.
func (l *law) Partials(ctx context.Context) (block.Partials, error) {
	in, err := l.integrator(ctx)
	return block.Partials{Log: in.logPartial}, err
}

// Partials implements block.Differentiable.
func (f flat) Partials(ctx context.Context) (block.Partials, error) {
	return block.PartialsOf(ctx, f.Law)
}

// logPartial differentiates the cdf by the variables that are not bounded, or by all for nil.
func (in *integrator) logPartial(u []vec.Unit, bounded []bool) vec.V {
	space := u[0].Space()
	sum := space.Const(u[0].Len(), 0)
	defer space.Release(space.Mark())
	logPhi, storage := space.List(len(u)), room(space, sum.Len(), len(u))
	for j, home := range in.home {
		mark, point := space.Mark(), bounded == nil || !bounded[j]
		if !home.composition.Independent() {
			if point {
				sum.Accumulate(1, home.generator.LogSlope(u[j]))
			}
			logPhi[j] = home.generator.LogPhi(u[j]).Keep(mark)
		} else if !point {
			sum.Accumulate(1, u[j].LogP())
		}
	}
	for _, n := range in.nodes {
		if mark := space.Mark(); n.top() && !n.composition.Independent() {
			sum.Accumulate(1, n.logExpectation(in.collect(n, nil, evidence{logPhi, bounded}, storage, sum)))
			space.Release(mark)
		}
	}
	return sum
}

// evidence has log φ of the variables that are given. Those that bounded marks, if it is not nil, are at most there.
type evidence struct {
	logPhi  []vec.V
	bounded []bool
}

// collect is the series of a group's given members but skip. It lacks a factor, whose logarithm is added to logScale.
func (in *integrator) collect(n, skip *node, known evidence, storage []vec.V, logScale vec.V) series {
	space := logScale.Space()
	mark := space.Mark()
	s := series{logC: storage, falling: n.falling()}
	for _, j := range n.variables {
		if !known.logPhi[j].IsZero() {
			if s.addArgument(known.logPhi[j]); known.bounded == nil || !known.bounded[j] {
				s.timesV()
			}
			s.logT = s.logT.Keep(mark)
		}
	}
	for _, child := range n.children {
		if child == skip {
			continue
		}
		if inner := in.collect(child, nil, known, s.unused(), logScale); !inner.logT.IsZero() {
			in.lift(child, &inner, logScale)
			s.times(inner)
			s.logT = s.logT.Keep(mark)
		}
	}
	return s
}

// lift turns a series in a group's frailty into one in its parent's.
func (in *integrator) lift(n *node, s *series, logScale vec.V) {
	if n.link.general && s.degree() == 0 {
		s.logT = across(n.parent.generator, n.generator, s.logT)
	} else if n.link.general {
		e := expand(n.parent.generator, n.generator, s.logT, s.degree())
		s.spread(logScale, s.logT.Neg(), e.logT, func(logC vec.V, k, j int) vec.V {
			return logC.Add(e.powers[place(k, j)]).Shift(special.LogFactorial(k) - special.LogFactorial(j))
		})
		s.logT = e.logT
	}
	for i, f := range slices.Backward(n.link.steps) {
		if _, counting := f.Form(); counting {
			in.fall(s)
		}
		logF := f.Apply(s.logT)
		if s.degree() > 0 {
			s.spread(logScale, f.LogA(s.logT), f.LogC(s.logT, logF), in.weights[n.index][i].weigh)
		}
		s.logT = logF
	}
	if n.parent.falling() {
		in.fall(s)
	}
}

// fall changes a series to falling powers.
func (in *integrator) fall(s *series) {
	if !s.falling && s.degree() > 0 {
		s.spread(vec.V{}, vec.V{}, vec.V{}, in.stirling.weigh)
	}
	s.falling = true
}

// logExpectation is the expectation of a series over the frailty of a top group.
func (n *node) logExpectation(s series) vec.V {
	if s.degree() == 0 {
		return archimedean.Term(n.generator, 0, s.logT)
	}
	mark := s.logT.Space().Mark()
	terms, logShared := n.logMoments(s.low, s.degree(), s.logT, s.falling)
	for i, term := range terms {
		term.Accumulate(1, s.logC[s.low+i-1])
	}
	if s.falling {
		return logSum(terms).Add(logShared).Keep(mark)
	}
	return logSum(terms).Keep(mark)
}

// logMoments gives log E[Vᵏ exp(−Vt)] for the frailty of a top group and k from low to high. Those of falling powers lack
// a shared term.
func (n *node) logMoments(low, high int, logT vec.V, falling bool) (terms []vec.V, logShared vec.V) {
	terms = logT.Space().List(high - low + 1)
	if !falling {
		n.generator.Terms(terms, low, logT)
		for i, term := range terms {
			k := low + i
			terms[i] = logT.Affine(-float64(k), special.LogFactorial(k)).Add(term)
		}
		return terms, vec.V{}
	}
	// The generating function of the count has the derivatives of a step.
	alpha := n.composition.Alpha
	logA, logRising := archimedean.LogOdds(logT, n.composition.LogEta), 0.0
	for k := 1; k <= high; k++ {
		if k >= low {
			terms[k-low] = logA.Affine(float64(k-1), logRising)
		}
		logRising += vec.Log(float64(k) - alpha)
	}
	return terms, archimedean.LogDerivative(n.generator, 1, logT)
}
