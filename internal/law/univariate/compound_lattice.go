// The atoms of a compound law. If those of a claim are multiples of one step, so are those of the sum, and a grid of that step
// (compound_grid.go) gives them without any error but rounding. They are the whole law if the claims are discrete.

package univariate

import (
	"math"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A lattice is the multiples of size/parts. A step of 0.1 is 1/10, so that its third multiple is the number written 0.3.
type lattice struct{ size, parts float64 }

func (l lattice) value(k float64) float64 { return float64(k * l.size / l.parts) }
func (l lattice) place(x float64) float64 { return math.Round(x * l.parts / l.size) }

func (l lattice) holds(values []float64) bool {
	for _, x := range values {
		if !(math.Abs(l.value(l.place(x))-x) <= 1e-14*x) || l.place(x) > 1e12 {
			return false
		}
	}
	return true
}

// latticeOf finds the widest decimal step of some positive values, or else tries the least of them.
func latticeOf(values []float64) (lattice, bool) {
	for parts := 1.0; parts <= 1e6; parts *= 10 {
		if unit := (lattice{1, parts}); unit.holds(values) {
			size := 0.0
			for _, x := range values {
				for rest := unit.place(x); rest != 0; {
					size, rest = rest, math.Mod(size, rest)
				}
			}
			return lattice{size, parts}, true
		}
	}
	least := lattice{values[0], 1}
	return least, least.holds(values)
}

// atomsOfSum gives the positive atoms of the sum, down to the rounding error. It is not ok if they are too many to list.
func (c *compounding) atomsOfSum(atoms, masses []float64) (values, theirs []float64, ok bool) {
	const mostPoints = 1 << 21
	l, ok := latticeOf(atoms)
	if !ok {
		return nil, nil, false
	}
	places, above := make([]float64, len(atoms)), tailSums(masses)
	for i, x := range atoms {
		places[i] = l.place(x)
	}
	// A claim is capped at half the grid, and a sum below its first point must be out of the question.
	g := grid{first: math.Floor(c.least * l.parts / l.size), points: 1 << 8, damping: 8}
	for float64(g.points) < max(4*c.reach*l.parts/l.size, 2*places[upTo(runningSums(masses), above[0]*(1-1e-9))-1]) {
		g.points *= 2
	}
	for ; g.points <= mostPoints; g.points *= 2 {
		s := make([]float64, g.points/2)
		for k := range s {
			s[k] = above[upTo(places, float64(k))]
		}
		tails, _ := g.tails(c.space, c.frequency, s, c.unlisted)
		noise := 1e-14 * tails[0] * (1 + 30*g.first/float64(g.points))
		if tails[len(tails)-1] > 4*noise {
			continue
		}
		left := tails[0]
		for j, tail := range tails {
			if tail = max(0, tail); left-tail > noise/4 {
				values, theirs, left = append(values, l.value(g.first+float64(j))), append(theirs, left-tail), tail
			}
		}
		return values, theirs, true
	}
	return nil, nil, false
}

// findAtoms sets the positive atoms of the sum apart from the rest of its law, if they count and can be listed.
func (c *compounding) findAtoms(atoms []float64) {
	if len(atoms) == 0 || c.severity.LogPDF == nil {
		return
	}
	masses := vec.Apply(c.space, atoms, func(x vec.V) vec.V { return c.severity.LogPDF(x).Exp() })
	if !c.severity.Discrete {
		c.unlisted = max(0, c.positive-tailSums(masses)[0])
	}
	if c.frequency.logAt(c.unlisted) > -30 {
		if values, theirs, ok := c.atomsOfSum(atoms, masses); ok && values != nil {
			c.atoms, c.masses, c.atomic = values, theirs, claimsAt(atoms, masses)
		}
	}
}
