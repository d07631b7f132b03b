// The mean and the standard deviation of a margin. Most have closed forms. Otherwise E g(X) is a sum over the atoms, and
// between them the integral of g(F⁻¹(u)). That is taken over y = logit v, where v is the place of u within its stretch,
// so that a tail like (1 − v)^−ξ becomes one like exp(−(1 − ξ)y), whose remainder is known.

package univariate

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/sklar-lang/sklar/internal/data/summary"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// Mean is infinite if one tail is too heavy for it, and an error if both are.
func (m Margin) Mean(ctx context.Context) (float64, error) {
	mean, _, err := m.Moments(ctx)
	if err == nil && math.IsNaN(mean) {
		err = fmt.Errorf("%v has no mean, since both its tails are too heavy; quantile(m, 0.5) gives its median", m)
	}
	return mean, err
}

// Moments gives the mean, which is NaN if both tails are too heavy for it, and the standard deviation, which may be infinite.
func (m Margin) Moments(ctx context.Context) (mean, sd float64, err error) {
	if _, err := m.Law(); err != nil {
		return 0, 0, err
	}
	err = block.Run(ctx, func(space *vec.Space) error {
		mean, sd = m.moments(space)
		return nil
	})
	return mean, sd, err
}

func (m Margin) moments(space *vec.Space) (mean, sd float64) {
	law := m.law()
	switch low, high := law.LowerPower >= 1, law.UpperPower >= 1; {
	case low && high:
		return unset, infinity
	case low:
		return -infinity, infinity
	case high:
		return infinity, infinity
	}
	inner, _ := m.Inner()
	switch k := m.kind; {
	case k.moments != nil:
		mean, sd = k.moments(k.known(m.values))
	case k == empiricalKind:
		mean, sd = momentsOf(m.data, m.weights)
	case k.wrapper == shiftedWrapper:
		mean, sd = inner.moments(space)
		mean += m.own()[0]
	case k.wrapper == zeroInflatedWrapper && m.own()[0] < 1:
		p := m.own()[0]
		mean, sd = inner.moments(space)
		mean, sd = (1-p)*mean, math.Sqrt((1-p)*math.FMA(sd, sd, p*mean*mean))
	default:
		e := newExpectation(space, law)
		if mean = e.of(func(_ vec.Unit, x vec.V) vec.V { return x }); anyReal.contains(mean) && max(law.LowerPower, law.UpperPower) < 0.5 {
			sd = math.Sqrt(e.of(func(_ vec.Unit, x vec.V) vec.V { return x.Shift(-mean).Square() }))
		}
	}
	if max(law.LowerPower, law.UpperPower) >= 0.5 || !anyReal.contains(mean) || math.IsNaN(sd) {
		sd = infinity
	}
	return mean, sd
}

// momentsOf takes nil for equal weights.
func momentsOf(values, weights []float64) (mean, sd float64) {
	average := func(f func(x float64) float64) float64 {
		var sum, total summary.Sum
		for i, x := range values {
			w := 1.0
			if weights != nil {
				w = weights[i]
			}
			sum.Add(float64(w * f(x)))
			total.Add(w)
		}
		return sum.Value() / total.Value()
	}
	mean = average(func(x float64) float64 { return x })
	return mean, math.Sqrt(average(func(x float64) float64 { return (x - mean) * (x - mean) }))
}

// An expectation is a law taken apart for integration.
type expectation struct {
	space *vec.Space
	law   block.Margin
	atoms []float64
	// stretches are the ranges of probability between the atoms.
	stretches [][2]level
}

// newExpectation takes a law of very many atoms for a continuous one.
func newExpectation(space *vec.Space, law block.Margin) expectation {
	const mostAtoms, reach = 1 << 21, 50
	e, from := expectation{space: space, law: law}, level{-infinity, 0}
	if law.HasAtoms() {
		low, high := -infinity, infinity
		if law.Discrete && !law.Sampled {
			low, high = quantileAt(law, -reach), quantileAt(law, reach)
		}
		for x := range law.Atoms(low, high) {
			if e.atoms = append(e.atoms, x); len(e.atoms) > mostAtoms && !law.Sampled {
				e.atoms = nil
				break
			}
		}
	}
	if law.Discrete && e.atoms != nil {
		return e
	}
	for _, x := range e.atoms {
		e.stretches, from = append(e.stretches, [2]level{from, levelAt(law.Below, x)}), levelAt(law.CDF, x)
	}
	e.stretches = append(e.stretches, [2]level{from, {0, -infinity}})
	return e
}

func quantileAt(law block.Margin, logit float64) float64 {
	space := vec.Take()
	defer space.Return()
	u := space.Unit()
	u.SetLogit(space.Const(1, logit))
	return law.Quantile(u).Slice()[0]
}

// An integrand is a function of a probability and its quantile. Over the step of an atom it is a polynomial of degree 5 at most.
type integrand func(u vec.Unit, x vec.V) vec.V

// of is the integral of f over u from 0 to 1.
func (e expectation) of(f integrand) float64 {
	var sum summary.Sum
	nodes, weights := threePoints()
	for part := range slices.Chunk(e.atoms, vec.Block) {
		e.space.Poll()
		mark := e.space.Mark()
		x, top, u := e.space.From(part), e.space.Unit(), e.space.Unit()
		e.law.CDF(top, x)
		mass := e.massAt(x, top)
		for i, node := range nodes {
			u.SetPQ(top.P().AddScaled(-node, mass), top.Q().AddScaled(node, mass))
			sum.Add(f(u, x).Mul(mass).Scale(weights[i]).Sum())
		}
		e.space.Release(mark)
	}
	for _, s := range e.stretches {
		if logMass := logBetween(s[0], s[1]); logMass > -700 {
			sum.Add(e.overStretch(s[0], s[1], logMass, f))
		}
	}
	return sum.Value()
}

func (e expectation) massAt(atoms vec.V, top vec.Unit) vec.V {
	if e.law.LogPDF != nil {
		return e.law.LogPDF(atoms).Exp()
	}
	bottom := e.space.Unit()
	e.law.Below(bottom, atoms)
	return bottom.Q().Sub(top.Q())
}

func (e expectation) overStretch(from, to level, logMass float64, f integrand) float64 {
	g := func(y vec.V) vec.V {
		v, u := e.space.Unit(), e.space.Unit()
		v.SetLogit(y)
		setFromSmaller(u, logPlus(v.LogP().Shift(logMass), from.logP), logPlus(v.LogQ().Shift(logMass), to.logQ))
		return f(u, e.law.Quantile(u)).Mul(v.LogP().Add(v.LogQ()).Shift(logMass).Exp())
	}
	edges := []float64{0, 2, 4, 8, 16, 24, 40, 64, 128, 256}
	if e.law.LogPDF == nil { // a user's quantile function may not tell p from 1 beyond
		edges = edges[:6]
	}
	var panels [][3]float64
	size, reach := 0.0, edges[len(edges)-1]
	for i, edge := range edges[1:] {
		for _, p := range [][2]float64{{edges[i], edge}, {-edge, -edges[i]}} {
			rough := e.panel(g, p[0], p[1])
			panels, size = append(panels, [3]float64{p[0], p[1], rough}), size+math.Abs(rough)
		}
	}
	sum := e.remainder(g, reach, size) + e.remainder(g, -reach, size)
	for _, p := range panels {
		sum += e.refined(g, p[0], p[1], p[2], 1e-13*size, 9)
	}
	return sum
}

var sixteenPoints = sync.OnceValues(func() (nodes, weights []float64) { return special.GaussLegendre(16) })

func (e expectation) panel(g func(vec.V) vec.V, from, to float64) float64 {
	defer e.space.Release(e.space.Mark())
	e.space.Poll()
	nodes, weights := sixteenPoints()
	return g(e.space.From(nodes).Affine(to-from, from)).Mul(e.space.From(weights)).Scale(to - from).Sum()
}

// refined halves a panel, at most depth times, until that changes its integral by less than the tolerance.
func (e expectation) refined(g func(vec.V) vec.V, from, to, rough, tolerance float64, depth int) float64 {
	if !(math.Abs(rough) > tolerance) {
		return rough
	}
	middle := float64((from + to) / 2)
	left, right := e.panel(g, from, middle), e.panel(g, middle, to)
	if depth == 0 || !(math.Abs(left+right-rough) > tolerance) {
		return left + right
	}
	return e.refined(g, from, middle, left, tolerance, depth-1) + e.refined(g, middle, to, right, tolerance, depth-1)
}

// remainder is the integral beyond y of a g that goes on falling at the same rate. It is infinite if g does not fall.
func (e expectation) remainder(g func(vec.V) vec.V, y, size float64) float64 {
	defer e.space.Release(e.space.Mark())
	const back = 4
	ends := g(e.space.From([]float64{y - math.Copysign(back, y), y})).Slice()
	if math.Abs(ends[1]) <= 1e-17*size {
		return 0
	}
	if rate := vec.Log(ends[0]/ends[1]) / back; rate > 1e-4 {
		return ends[1] / rate
	}
	return math.Copysign(infinity, ends[1])
}
