// The cross-entropy method gives each row above the level to the components, in proportion to their densities there. A
// component's new share is its part of those rows' weight, and its new shifts make the means of the common variables those of
// its rows.

package importance

import (
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

// share makes the components' shares add up to 1, and gives each its least.
func (t *Target) share() {
	var total, wide float64
	for _, c := range t.Components {
		if total += c.Share; c.Wide {
			wide++
		}
	}
	for k, c := range t.Components {
		least := evenShare / (float64(len(t.Components)) - wide)
		if c.Wide {
			least = wideEvenShare / wide
		}
		t.Components[k].Share = math.FMA(1-evenShare-wideEvenShare, c.Share/total, least)
	}
}

// A tally sums the weights of a component's rows above the level, their squares, and their products with the common variables.
type tally struct {
	weight, square float64
	values, sizes  []float64
}

func (t *tally) add(weights vec.V, common *draw) {
	if t.values == nil {
		t.values, t.sizes = make([]float64, len(common.values)), make([]float64, len(common.values))
	}
	t.weight, t.square = t.weight+weights.Sum(), t.square+weights.Square().Sum()
	for i := range t.values {
		mark := weights.Space().Mark()
		t.values[i] += weights.Mul(common.values[i]).Sum()
		t.sizes[i] += weights.Mul(common.sizes[i]).Sum()
		weights.Space().Release(mark)
	}
}

func (t *tally) merge(other tally) {
	if t.values == nil {
		t.values, t.sizes = make([]float64, len(other.values)), make([]float64, len(other.values))
	}
	t.weight, t.square = t.weight+other.weight, t.square+other.square
	for i := range other.values {
		t.values[i], t.sizes[i] = t.values[i]+other.values[i], t.sizes[i]+other.sizes[i]
	}
}

func (t *Target) improve(kinds []common, tallies []tally) {
	total := 0.0
	for _, own := range tallies {
		total += own.weight
	}
	if !(total > 0) {
		return
	}
	// A share keeps part of its old value, since one round may have no row of a cause that matters.
	const kept = 0.3
	for k, own := range tallies {
		c := &t.Components[k]
		if c.Share = math.FMA(kept, c.Share, (1-kept)*own.weight/total); own.square > 0 && !c.Wide {
			c.move(kinds, own)
		}
	}
	t.share()
}

// move takes the shifts towards those of the rows, as far as these are more than noise. The mean of m effective rows of k
// normal variables is off by k/m in squared distance, which is taken off as James and Stein do.
func (c *Component) move(kinds []common, own tally) {
	const doubt = 10
	effective, goal := own.weight*own.weight/own.square, slices.Clone(c.Shift)
	var normals, distance float64
	for i, kind := range kinds {
		if shift := kind.shiftFor(own.values[i] / own.sizes[i]); isFinite(shift) {
			goal[i] = shift
		}
		if !kind.tilted() {
			normals, distance = normals+1, math.FMA(goal[i]-c.Shift[i], goal[i]-c.Shift[i], distance)
		}
	}
	for i, kind := range kinds {
		share := effective / (effective + doubt)
		if !kind.tilted() && distance > 0 {
			share *= max(0, 1-normals/effective/distance)
		}
		c.Shift[i] = math.FMA(share, goal[i]-c.Shift[i], c.Shift[i])
	}
}
