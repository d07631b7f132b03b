// Package tll is the nonparametric pair copula: a density on a grid, and its estimate from data by local likelihood.
//
// The density is c(u, v) = Σ cᵢⱼ Bᵢ(u) Bⱼ(v), where Bᵢ is the hat function of knot i: 1 there, and linear down to 0 at its
// neighbours. The knots are evenly spaced in normal scores from −3.25 to 3.25, with the first and the last moved to 0
// and 1. That is the grid of vinecopulib (KernelBicop and InterpolationGrid), so the two can exchange it unchanged.
package tll

import (
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

const (
	// reach is the normal score that the outermost knots stand for.
	reach = 3.25
	// leastDensity stands in for a 0 of the grid, as in vinecopulib, so that every conditional law exists.
	leastDensity = 1e-20
	// LeastSize and MostSize bound the knots on a side.
	LeastSize, MostSize = 3, 250
	// mostImbalance is how far from uniform a margin may be before the grid is taken for a mistake.
	mostImbalance = 0.05
)

// A Grid is a block.Pair. It never changes.
type Grid struct {
	// knots are symmetric, so 1 − knots[i] is knots[size − 1 − i] with all its digits.
	knots, widths []float64
	size          int
	// These have a row for each knot of u and a column for each of v. below and above integrate the density over v to
	// either side of the knot, and corner over u and v up to it.
	density, below, above, corner []float64
	swapped                       *Grid
}

// New takes the density at the knots, a row for each of u, for size knots on a side.
func New(density []float64, size int) (*Grid, error) {
	if size < LeastSize || size > MostSize || len(density) != size*size {
		return nil, fmt.Errorf("must be a square matrix of %d to %d rows", LeastSize, MostSize)
	}
	if k := slices.IndexFunc(density, func(c float64) bool { return !(c >= 0 && c < 1e100) }); k >= 0 {
		return nil, fmt.Errorf("has %v in row %d, column %d; a density is finite and not negative", density[k], k/size+1, k%size+1)
	}
	g := newGrid(density, size)
	if off := g.Imbalance(); off > mostImbalance {
		return nil, fmt.Errorf("is that of no copula, since a margin's cdf is %.2g away from uniform; fit(tll, data) makes one", off)
	}
	return g, nil
}

func newGrid(density []float64, size int) *Grid {
	knots, widths := knotsOf(size)
	g, swapped := &Grid{knots: knots, widths: widths, size: size}, &Grid{knots: knots, widths: widths, size: size}
	g.swapped, swapped.swapped = swapped, g
	g.density, swapped.density = make([]float64, len(density)), make([]float64, len(density))
	for i := range size {
		for j, c := range density[i*size:][:size] {
			if c < leastDensity {
				c = leastDensity
			}
			g.density[i*size+j], swapped.density[j*size+i] = c, c
		}
	}
	g.integrate()
	swapped.integrate()
	return g
}

// scoreOf is the normal score that a knot stands for.
func scoreOf(i, size int) float64 { return reach * float64(2*i-size+1) / float64(size-1) }

func knotsOf(size int) (knots, widths []float64) {
	knots, widths = make([]float64, size), make([]float64, size-1)
	for i := range knots {
		knots[i] = scoreOf(i, size)
	}
	space := vec.Take()
	defer space.Return()
	knots = vec.Apply(space, knots, vec.V.NormalCDF)
	knots[0], knots[size-1] = 0, 1
	for i := range size / 2 {
		widths[i] = knots[i+1] - knots[i]
		widths[size-2-i] = widths[i]
	}
	return knots, widths
}

func (g *Grid) integrate() {
	m := g.size
	tables := make([]float64, 3*m*m)
	g.below, g.above, g.corner = tables[:m*m], tables[m*m:2*m*m], tables[2*m*m:]
	trapezoid := func(width, a, b float64) float64 { return float64(width * (a + b) / 2) }
	for i := range m {
		c, below, above := g.density[i*m:], g.below[i*m:], g.above[i*m:]
		for j := 1; j < m; j++ {
			k := m - 1 - j
			below[j] = below[j-1] + trapezoid(g.widths[j-1], c[j-1], c[j])
			above[k] = above[k+1] + trapezoid(g.widths[k], c[k], c[k+1])
			if at := i*m + j; i > 0 {
				g.corner[at] = g.corner[at-m] + trapezoid(g.widths[i-1], g.below[at-m], g.below[at])
			}
		}
	}
}

// Size is the number of knots on a side.
func (g *Grid) Size() int { return g.size }

// Density is as New takes it. It is the grid's own, and must not be changed.
func (g *Grid) Density() []float64 { return g.density }

// Imbalance is how far the distribution function of either margin is from uniform, at the knots. It is within rounding of
// 0 for an estimate of this package; vinecopulib stops short of that at strong dependence.
func (g *Grid) Imbalance() (most float64) {
	last := (g.size - 1) * g.size
	for j, knot := range g.knots {
		most = max(most, math.Abs(g.corner[last+j]-knot), math.Abs(g.swapped.corner[last+j]-knot))
	}
	return most
}

// Rotated is the grid turned counter-clockwise by a multiple of 90 degrees, as pair.Rotate turns any pair.
func (g *Grid) Rotated(degrees int) *Grid {
	m := g.size
	for ; degrees > 0; degrees -= 90 {
		turned := make([]float64, m*m)
		for k := range turned {
			turned[k] = g.density[k%m*m+m-1-k/m]
		}
		g = newGrid(turned, m)
	}
	return g
}
