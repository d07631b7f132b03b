// Given that the loss is above x, the common variables ζ have a density of roughly exp(−cost), with
//
//	cost = (|ζ|² + max(b(ζ), 0)²)/2
//
// for the b of twist.go. Each local minimum is a cause of such losses. The search starts from the origin and from the best
// point on many rays. Where b is about b₀ + g·(ζ − ζ₀), the least cost is at ζ = g(g·ζ₀ − b₀)/(1 + |g|²), and each start takes
// such steps, or parts of them, for as long as they gain.

package importance

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/correlation"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

type point struct {
	zeta    []float64
	b, cost float64
	// settled says that no step from it gains.
	settled bool
}

const (
	mostModes = 256
	// A mode is dropped if it costs so much more than the best, or is so near a better one.
	mostExtraCost, leastDistance = 12, 0.7
)

// A search is that for the causes of losses above a level.
type search struct {
	*Loss
	*sketch
	level float64
}

// modes gives them from the likeliest down.
func (s search) modes(ctx context.Context) ([]point, error) {
	// stepWork bounds the cells that a step evaluates. Starts beyond it stay on their rays.
	const mostSteps, stepWork, leastMoving = 20, 1e7, 4
	points, err := s.starts(ctx)
	if err != nil {
		return nil, err
	}
	for i := max(leastMoving, stepWork/((len(s.commons())+1)*(s.cells+1))); i < len(points); i++ {
		points[i].settled = true
	}
	for range mostSteps {
		if err := s.step(ctx, points); err != nil {
			return nil, err
		}
		points = distinct(points)
	}
	worst := points[0].cost + mostExtraCost
	return slices.DeleteFunc(points[:min(len(points), mostModes)], func(p point) bool { return p.cost > worst }), nil
}

// distinct sorts points by cost, and drops those near a better one.
func distinct(points []point) (kept []point) {
	slices.SortStableFunc(points, byCost)
	for _, p := range points {
		if !slices.ContainsFunc(kept, func(q point) bool { return squaredDistance(p.zeta, q.zeta) < leastDistance*leastDistance }) {
			kept = append(kept, p)
		}
	}
	return kept
}

func byCost(p, q point) int { return cmp.Compare(p.cost, q.cost) }

func squaredDistance(a, b []float64) (sum float64) {
	for i := range a {
		sum = math.FMA(a[i]-b[i], a[i]-b[i], sum)
	}
	return sum
}

// between is the point a share of the way from a to b.
func between(a, b []float64, share float64) []float64 {
	c := make([]float64, len(a))
	for i := range a {
		c[i] = math.FMA(share, b[i]-a[i], a[i])
	}
	return c
}

func (s search) starts(ctx context.Context) ([]point, error) {
	radii := []float64{1.5, 2.5, 3.5, 4.5, 5.5, 7, 9, 12, 18}
	origin := make([]float64, len(s.commons()))
	var tries []point
	for _, ray := range s.rays() {
		for _, radius := range radii {
			tries = append(tries, point{zeta: between(origin, ray, radius)})
		}
	}
	tries = append(tries, point{zeta: origin})
	if err := s.evaluate(ctx, tries); err != nil {
		return nil, err
	}
	return distinct(bestOfEach(tries, len(radii))), nil
}

func bestOfEach(tries []point, size int) (best []point) {
	for some := range slices.Chunk(tries, size) {
		best = append(best, slices.MinFunc(some, byCost))
	}
	return best
}

// rays gives unit vectors: towards the sum of the terms, towards each term, and both ways along each axis. In a t copula the
// first two kinds also lower χ².
func (s search) rays() (rays [][]float64) {
	const mostAxes, alike = 256, 0.95
	k := len(s.commons())
	add := func(direction []float64, length float64) {
		ray := make([]float64, k)
		for i, x := range direction {
			ray[i] = x / length
		}
		if len(direction) < k {
			ray[k-1] = -1
			ray = between(make([]float64, k), ray, math.Sqrt2/2)
		}
		if length != 0 && len(rays) < mostModes && !slices.ContainsFunc(rays, func(old []float64) bool { return correlation.Dot(old, ray) > alike }) {
			rays = append(rays, ray)
		}
	}
	for _, direction := range s.directions() {
		add(direction, math.Sqrt(correlation.Dot(direction, direction)))
	}
	for i := range min(k, mostAxes) {
		for _, sign := range []float64{1, -1} {
			ray := make([]float64, k)
			ray[k-1-i] = sign
			rays = append(rays, ray)
		}
	}
	return rays
}

// directions gives that in which the sum of the terms rises, and then those of the terms, from the largest down.
func (s search) directions() (all [][]float64) {
	var sum []float64
	order := block.NaturalOrder(nil, len(s.sketch.classes))
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(s.sketch.classes[j].spread, s.sketch.classes[i].spread) })
	for _, i := range order {
		c := s.sketch.classes[i]
		direction := s.direction(c.members[0])
		if direction == nil {
			return nil
		} else if sum == nil {
			sum = make([]float64, len(direction))
			all = append(all, sum)
		}
		for f := range direction {
			if c.falls {
				direction[f] = -direction[f]
			}
			sum[f] = math.FMA(direction[f], s.counts[i]*c.spread, sum[f])
		}
		all = append(all, direction)
	}
	return all
}

// step moves each point that is not settled.
func (s search) step(ctx context.Context, points []point) error {
	const h, leastGain = 0.05, 0.005
	shares, k := []float64{1, 0.6, 0.3, 0.1, 0.03}, len(s.commons())
	var moving []*point
	var near, tries []point
	for i := range points {
		if p := &points[i]; !p.settled {
			moving = append(moving, p)
			for f := range k {
				near = append(near, point{zeta: slices.Clone(p.zeta)})
				near[len(near)-1].zeta[f] += h
			}
		}
	}
	if err := s.evaluate(ctx, near); err != nil {
		return err
	}
	for i, p := range moving {
		slope := make([]float64, k)
		for f := range slope {
			slope[f] = (near[i*k+f].b - p.b) / h
		}
		goal := between(make([]float64, k), slope, min(0, correlation.Dot(slope, p.zeta)-p.b)/(1+correlation.Dot(slope, slope)))
		for _, share := range shares {
			tries = append(tries, point{zeta: between(p.zeta, goal, share)})
		}
	}
	err := s.evaluate(ctx, tries)
	for i, best := range bestOfEach(tries, len(shares)) {
		if moving[i].settled = true; best.cost < moving[i].cost-leastGain {
			*moving[i] = best
		}
	}
	return err
}

// evaluate sets b and the cost.
func (s search) evaluate(ctx context.Context, points []point) error {
	const tolerance = 0.01
	return s.probing(ctx, points, func(some []point, p *probe, given state) {
		_, b := s.sketch.given(p.origin.Space(), len(some), given).solve(s.level, tolerance)
		for lane, b := range b.Slice() {
			zeta := some[lane].zeta
			some[lane].b, some[lane].cost = b, math.FMA(max(b, 0), max(b, 0), correlation.Dot(zeta, zeta))/2
		}
	})
}

// toShifts turns the ζ of each point into the shifts that stand for it.
func (s search) toShifts(ctx context.Context, points []point) error {
	return s.probing(ctx, points, func(some []point, p *probe, _ state) {
		for f, shifts := range p.shifts {
			for lane, shift := range shifts.Slice() {
				some[lane].zeta[f] = shift
			}
		}
	})
}

// probing calls use, in parallel, with each block of points and their state.
func (s search) probing(ctx context.Context, points []point, use func(some []point, p *probe, given state)) error {
	return block.For(ctx, block.Count(len(points)), func(space *vec.Space, i int) error {
		some := points[i*vec.Block : min(len(points), (i+1)*vec.Block)]
		p := &probe{kinds: s.commons(), origin: space.Const(len(some), 0)}
		for f := range p.kinds {
			p.zeta = append(p.zeta, space.New(len(some)))
			for lane := range some {
				p.zeta[f].Slice()[lane] = some[lane].zeta[f]
			}
		}
		use(some, p, s.structure.given(p))
		return nil
	})
}
