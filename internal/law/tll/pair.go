// Given u, the density is linear in v between knots. So the h-function is a quadratic there, with an inverse in closed
// form, and the distribution function is a product of quadratics. As in vinecopulib, the h-function is divided by its
// value at v = 1, which matters only for a grid whose margins are not quite uniform.

package tll

import (
	"math"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/pair"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A place lies between the knots cell and cell + 1, whose hat functions are left and right there.
type place struct {
	cell        int
	left, right float64
}

// mix interpolates between two values.
func (p place) mix(a, b float64) float64 { return float64(p.left*a) + float64(p.right*b) }

// places has a place for each lane of a unit.
type places struct{ cells, left, right []float64 }

func (s places) at(lane int) place { return place{int(s.cells[lane]), s.left[lane], s.right[lane]} }

// nearest is how near to 0 or 1 the formulas go. Beyond it the density is constant to every digit.
const nearest = 1e-200

// locate takes right from u and left from 1 − u, so that each has all its digits at its end of (0, 1).
func (g *Grid) locate(u vec.Unit) places {
	last := float64(g.size - 1)
	cells := u.Score(vec.Normal).Affine(last/(2*reach), last/2).AtLeast(0).AtMost(last - 1)
	cells = cells.Where(cells.IsNaN(), 0)
	left, right := u.Q().AtLeast(nearest), u.P().AtLeast(nearest)
	for i, at := range cells.Slice() {
		cell := int(at)
		left.Slice()[i] = (left.Slice()[i] - g.knots[g.size-2-cell]) / g.widths[cell]
		right.Slice()[i] = (right.Slice()[i] - g.knots[cell]) / g.widths[cell]
	}
	return places{cells.Slice(), left.AtLeast(0).Slice(), right.AtLeast(0).Slice()}
}

// along interpolates column j of one of the grid's tables in u.
func (g *Grid) along(table []float64, u place, j int) float64 {
	k := u.cell*g.size + j
	return u.mix(table[k], table[k+g.size])
}

func (g *Grid) pdf(u, v place) float64 {
	return v.mix(g.along(g.density, u, v.cell), g.along(g.density, u, v.cell+1))
}

// partial integrates the two hat functions of a cell up to a place.
func (g *Grid) partial(p place) place {
	half := g.widths[p.cell] * p.right / 2
	return place{p.cell, half * (1 + p.left), half * p.right}
}

func (g *Grid) cdf(u, v place) float64 {
	u, v = g.partial(u), g.partial(v)
	return g.corner[u.cell*g.size+v.cell] + g.along(g.below, u, v.cell) + g.along(g.swapped.below, v, u.cell) + g.pdf(u, v)
}

func (g *Grid) each(u, v vec.Unit, f func(u, v place) float64) vec.V {
	x, y, values := g.locate(u), g.locate(v), u.Space().New(u.Len())
	for i := range values.Slice() {
		values.Slice()[i] = f(x.at(i), y.at(i))
	}
	return values
}

// LogPDF implements block.Pair.
func (g *Grid) LogPDF(u, v vec.Unit) vec.V { return g.each(u, v, g.pdf).Log() }

// CDF implements block.Pair.
func (g *Grid) CDF(u, v vec.Unit) vec.V {
	shrink := u.P().Scale(1 / nearest).AtMost(1).Mul(v.P().Scale(1 / nearest).AtMost(1))
	return g.each(u, v, g.cdf).Mul(shrink).Max(pair.Excess(u, v)).Min(u.P().Min(v.P()))
}

// H implements block.Pair.
func (g *Grid) H(out, u, v vec.Unit) {
	x, y, p, q := g.locate(u), g.locate(v), u.Space().New(u.Len()), u.Space().New(u.Len())
	for i := range p.Slice() {
		given, at := x.at(i), y.at(i)
		low, high := g.along(g.density, given, at.cell), g.along(g.density, given, at.cell+1)
		here, half := at.mix(low, high), g.widths[at.cell]/2
		below := math.FMA(half*at.right, low+here, g.along(g.below, given, at.cell))
		above := math.FMA(half*at.left, high+here, g.along(g.above, given, at.cell+1))
		p.Slice()[i], q.Slice()[i] = below/(below+above), above/(below+above)
	}
	setProportional(out, p, q, v)
}

// HInv implements block.Pair.
func (g *Grid) HInv(out, u, w vec.Unit) {
	x, p, q := g.locate(u), w.P().AtLeast(nearest), w.Q().AtLeast(nearest)
	for i, lower := range p.Slice() {
		if upper := q.Slice()[i]; lower < upper {
			p.Slice()[i], q.Slice()[i] = g.quantile(x.at(i), lower, g.below, 0, 1)
		} else {
			q.Slice()[i], p.Slice()[i] = g.quantile(x.at(i), upper, g.above, g.size-1, -1)
		}
	}
	setProportional(out, p, q, w)
}

// quantile gives the distances, from the end of (0, 1) at the knot first and from the other end, at which a share of the
// conditional law is passed. The table has the integrals from that end, and step leads away from it.
func (g *Grid) quantile(given place, share float64, table []float64, first, step int) (near, far float64) {
	last := g.size - 1
	mass := float64(share * g.along(table, given, first+step*last))
	cell := 0
	for end := last; end-cell > 1; {
		if middle := (cell + end) / 2; g.along(table, given, first+step*middle) < mass {
			cell = middle
		} else {
			end = middle
		}
	}
	j, width := first+step*cell, g.widths[cell]
	rest := (mass - g.along(table, given, j)) / width
	low, high := g.along(g.density, given, j), g.along(g.density, given, j+step)
	t := min(2*rest/(low+math.Sqrt(max(math.FMA(2*rest, high-low, low*low), 0))), 1)
	return math.FMA(t, width, g.knots[cell]), max(math.FMA(1-t, width, g.knots[last-1-cell]), nearest)
}

// setProportional sets out to p, which was computed with the argument kept off the ends, where it is proportional to it.
func setProportional(out vec.Unit, p, q vec.V, argument vec.Unit) {
	out.SetPQ(p, q)
	if argument.P().Min(argument.Q()).Below(nearest).Any() {
		beyond := func(log vec.V) vec.V { return log.Shift(-vec.Log(nearest)).AtMost(0) }
		out.SetLogs(out.LogP().Add(beyond(argument.LogP())), out.LogQ().Add(beyond(argument.LogQ())))
	}
}

// Swap implements block.Pair.
func (g *Grid) Swap() block.Pair { return g.swapped }

// Tails are 0, since the density is bounded.
func (g *Grid) Tails() block.Corners { return block.Corners{} }

// Tau is 4 E[C(U, V)] − 1.
func (g *Grid) Tau() float64 { return float64(4*g.expect(g.cdf)) - 1 }

// Spearman is 12 E[(U − ½)(V − ½)].
func (g *Grid) Spearman() float64 {
	centred := func(p place) float64 { return p.mix(g.knots[p.cell], g.knots[p.cell+1]) - 0.5 }
	return 12 * g.expect(func(u, v place) float64 { return centred(u) * centred(v) })
}

// expect is exact for an f that is quadratic in each cell, by Gauss's rule of two nodes.
func (g *Grid) expect(f func(u, v place) float64) (sum float64) {
	offset := math.Sqrt(1.0 / 12)
	var nodes []place
	for cell := range g.widths {
		nodes = append(nodes, place{cell, 0.5 + offset, 0.5 - offset}, place{cell, 0.5 - offset, 0.5 + offset})
	}
	for _, u := range nodes {
		for _, v := range nodes {
			sum = math.FMA(g.widths[u.cell]*g.widths[v.cell]/4*g.pdf(u, v), f(u, v), sum)
		}
	}
	return sum
}
