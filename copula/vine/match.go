package vine

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/block"
	"github.com/sklar-lang/sklar/internal/elliptical"
)

// A Match is a vine that was made to have a given Spearman matrix.
type Match struct {
	// Model is a C-vine over the target's variables, in the target's order.
	Model *Model
	// Order lists the roots of its trees, and last the variable that is none.
	Order []string
	// Error is the largest difference between its rank correlations and the target's. It is itself from numerical
	// integration, on other points than those that found the vine.
	Error float64
}

// An UnreachableError says that no vine was found to have a Spearman matrix.
type UnreachableError struct {
	// Edge is the first edge that falls short, in the first order tried. Its Family is the one asked for.
	Edge Edge
	// Wanted is the rank correlation that the target gives the edge's ends. After the earlier edges, it can only
	// lie between Low and High.
	Wanted, Low, High float64
	// These are the same three as partial correlations, or NaN if the target has none there.
	PartialWanted, PartialLow, PartialHigh float64
	// Orders counts the orders that were tried.
	Orders int
	// Nearest is the best vine that was found.
	Nearest *Match

	leastEigenvalue float64
}

func (e *UnreachableError) Error() string {
	var b strings.Builder
	fmt.Fprintf(&b, "the edge %s cannot give %s and %s the rank correlation %.4f: with %v it reaches %.4f to %.4f",
		e.Edge, e.Edge.First, e.Edge.Second, e.Wanted, e.Edge.Family, e.Low, e.High)
	if e.Low < e.Wanted && e.Wanted < e.High {
		b.WriteString(", but for a gap in the middle")
	}
	if len(e.Edge.Given) > 0 && !math.IsNaN(e.PartialWanted) {
		fmt.Fprintf(&b, " (as a partial correlation, %.4f is needed and %.4f to %.4f is attainable)", e.PartialWanted, e.PartialLow, e.PartialHigh)
	}
	if e.leastEigenvalue < -1e-12 {
		fmt.Fprintf(&b, "; no distribution has this matrix, whose least eigenvalue is %.3g", e.leastEigenvalue)
	} else if e.Orders > 1 {
		fmt.Fprintf(&b, "; none of the %d orders tried has the matrix", e.Orders)
	}
	fmt.Fprintf(&b, "; the nearest vine found is off by at most %.2g", e.Nearest.Error)
	return b.String()
}

// MatchSpearman finds a C-vine of the family f whose Spearman matrix is the target, by solving for one edge after
// another (Kurowicka and Cooke, 2007). The family has one free parameter, and is turned by a quarter where it needs
// a negative dependence that it lacks.
//
// The roots of the trees come in the given order. Without one, the matrix's own order is tried and then others.
// If none has the target, the error is an *UnreachableError, which holds the nearest vine.
func MatchSpearman(ctx context.Context, target *copula.Matrix, f family.Family, order ...string) (*Match, error) {
	target, err := checkCorrelations(target)
	if err != nil {
		return nil, err
	}
	d, err := newDial(f)
	if err != nil {
		return nil, err
	}
	dim := len(target.Names)
	places, err := locate(order, target.Names)
	if err != nil {
		return nil, fmt.Errorf("in the order, %w", err)
	}
	if len(order) == 0 {
		places = block.NaturalOrder(nil, dim)
	} else if len(order) < dim {
		return nil, fmt.Errorf("the order has %d of the %d variables; list each once", len(order), dim)
	}
	s := &search{solver: newSolver(d, dim), target: target}
	first, err := s.solve(ctx, target, places, refined)
	if err != nil {
		return nil, err
	}
	best, tried := first, 1
	if len(order) == 0 && !best.reached() {
		if best, tried, err = s.otherOrders(ctx, first); err != nil {
			return nil, err
		}
	}
	if best.reached() {
		return s.match(ctx, best)
	}
	failure, err := s.explain(ctx, first)
	if err != nil {
		return nil, err
	}
	failure.Edge.Family, failure.Orders = f, tried
	if best, err = s.nearest(ctx, best.order); err != nil {
		return nil, err
	}
	if failure.Nearest, err = s.match(ctx, best); err != nil {
		return nil, err
	}
	return nil, failure
}

// A search looks for the vine nearest to a target.
type search struct {
	*solver
	target *copula.Matrix
}

func (s *search) miss(at solution) float64 { return at.worst(s.target, s.target) }

func (s *search) edge(at solution, k, j int) Edge {
	names := s.target.Names
	return Edge{First: names[at.order[k]], Second: names[at.order[j]], Given: pick(names, at.order[:k])}
}

func (s *search) match(ctx context.Context, at solution) (*Match, error) {
	correlation, err := measure(ctx, at)
	if err != nil {
		return nil, err
	}
	m := &Match{Order: pick(s.target.Names, at.order)}
	var edges []Edge
	for k := range at.order {
		for j := k + 1; j < len(at.order); j++ {
			e, wanted := s.edge(at, k, j), s.target.Values.At(at.order[k], at.order[j])
			if e.Family, err = s.at(at.chains[j][k].x); err != nil {
				return nil, err
			}
			// The first tree has the target's own numbers, unless it was aimed elsewhere or fell short.
			if k == 0 && at.reached() && math.Abs(correlation(k, j)-wanted) < negligible/10 {
				if exact, err := s.withSpearman(wanted); err == nil {
					e.Family = exact
				}
			}
			edges, m.Error = append(edges, e), max(m.Error, math.Abs(correlation(k, j)-wanted))
		}
	}
	m.Model, err = New(edges, s.target.Names...)
	return m, err
}

// explain describes the first edge that falls short in the last tree of a solution.
func (s *search) explain(ctx context.Context, at solution) (e *UnreachableError, err error) {
	k := at.trees() - 1
	j := k + 1 + slices.IndexFunc(at.chains[k+1:], func(chain []setting) bool { return chain[k].short() })
	e = &UnreachableError{Edge: s.edge(at, k, j), Wanted: s.target.Values.At(at.order[k], at.order[j])}
	e.leastEigenvalue = leastEigenvalue(s.target)
	e.Low, e.High, err = s.reach(ctx, at, k, j)
	e.PartialWanted, e.PartialLow, e.PartialHigh = math.NaN(), math.NaN(), math.NaN()
	a := elliptical.Cholesky(arranged(s.target, at.order[:k+1]))
	b := elliptical.Cholesky(arranged(s.target, append(slices.Clone(at.order[:k]), at.order[j])))
	if a != nil && b != nil {
		partial := func(r float64) float64 { return (r - dot(a[k][:k], b[k][:k])) / (a[k][k] * b[k][k]) }
		e.PartialWanted, e.PartialLow, e.PartialHigh = partial(e.Wanted), partial(e.Low), partial(e.High)
	}
	return e, err
}
