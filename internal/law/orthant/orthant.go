// Package orthant finds the probability that all variables of a copula keep their bounds, and the law of that
// probability at a random point, which is the Kendall function. Its errors are shares of the smaller of p and 1 − p.
//
// It takes the first route that serves: a formula, an alternating sum of the formula of the opposite corner, an integral
// along a Path or over the common variables of a Mixed law, or a count in a large sample.
package orthant

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/pair"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// An Orthant is the cdf of a law, or its survival function. It is safe for concurrent use.
type Orthant struct {
	law   block.Law
	upper bool
	// own and opposite are the formulas of this corner and the other. Their At is nil if there is none.
	own, opposite block.CDF
	supplies      func() supplies
	mixedSupplies func() supplies
	counter       counter
}

// New prepares P(U ≤ u), or P(U > u) if upper is set.
func New(ctx context.Context, law block.Law, upper bool) (*Orthant, error) {
	o := &Orthant{law: law, upper: upper, supplies: sync.OnceValue(func() supplies { return newSupplies(law.Dim()) })}
	o.mixedSupplies = sync.OnceValue(func() supplies { return newSupplies(mixedOf(law).Uniforms()) })
	var corners [2]block.CDF
	for i, turned := range []block.Law{law, pair.Survival(law)} {
		if cdf, err := turned.CDF(ctx); err == nil {
			corners[i] = cdf
		} else if !errors.Is(err, block.ErrNoFormula) {
			return nil, err
		}
	}
	if o.own, o.opposite = corners[0], corners[1]; upper {
		o.own, o.opposite = o.opposite, o.own
	}
	return o, nil
}

// Values has the probabilities of a block of points, which are NaN where no route finds them.
type Values struct {
	// Q is 1 − P, and has its own digits.
	P, Q vec.V
	// Errors has the standard errors, or is the zero V if all values are exact.
	Errors vec.V
	Accuracy
}

// At evaluates at points of the closed unit cube. Estimates respect the Fréchet bounds.
func (o *Orthant) At(u []vec.Unit, effort Effort) (v Values, err error) {
	if o.upper {
		u = pair.Flipped(u)
	}
	least, known := trivial(u)
	open := known.Not()
	v.P = least.Where(open, math.NaN()).Copy()
	if v.Q = v.P.Copy(); known.Any() {
		low, _ := complementBounds(u)
		v.Q = low.Where(open, math.NaN())
	}
	if open.Any() && (o.own.At != nil || o.opposite.At != nil && len(u) <= mostAlternating) {
		route := o.alternatingSum
		if o.own.At != nil {
			route = o.byFormula
		}
		p, q := route(pick(u, open))
		v.P.Put(open, p)
		v.Q.Put(open, q)
	}
	if o.own.At != nil {
		return v, nil
	}
	if v.P.IsNaN().Any() {
		err = o.estimate(&v, u, effort)
	}
	low, high := complementBounds(u)
	v.P, v.Q = least.Min(high.Affine(-1, 1).Max(v.P)), high.Min(low.Max(v.Q))
	return v, err
}

// estimate fills in the missing values.
func (o *Orthant) estimate(v *Values, u []vec.Unit, effort Effort) error {
	lanes := slices.Collect(v.P.IsNaN().Lanes())
	points, found := make([][]probability, len(lanes)), make([]Accuracy, len(lanes))
	for i, lane := range lanes {
		for _, x := range u {
			points[i] = append(points[i], probabilityAt(x, lane))
		}
	}
	v.Errors = v.P.Const(0)
	err := block.For(u[0].Space().Context, len(lanes), func(space *vec.Space, i int) error {
		value, standardError, err := o.integrate(space.Context, points[i], effort)
		if found[i].method = integration; errors.Is(err, block.ErrNoFormula) || err == nil && math.IsNaN(value.p) {
			found[i].method = fmt.Sprintf("the share of %d simulated rows", countedRows(len(u)))
			value, standardError, err = o.count(space, points[i])
		}
		v.P.Slice()[lanes[i]], v.Q.Slice()[lanes[i]], v.Errors.Slice()[lanes[i]] = value.p, value.q, standardError
		found[i].note(value, standardError)
		return err
	})
	v.Accuracy = Worst(found)
	return err
}
