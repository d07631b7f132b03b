// A cdf that is known at knots is interpolated on the scale y = logit F(x), which keeps the digits of both tails. Between two
// knots, at the share t of the way, y has risen by the share
//
//	H(t) = at + (3 − 2a − b)t² + (a + b − 2)t³
//
// where a and b are the slopes at the ends over that of the chord. H rises if both lie from 0 to 3.

package univariate

import (
	"math"
	"sort"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

// knots never fall in x or in y. Two with the same x are the foot and the top of an atom.
type knots struct {
	x, y []float64
	// slopes are those of y. Where they are nil, each is the harmonic mean of the chords beside it.
	slopes []float64
}

// add ignores a y that rounding has left below the last.
func (k *knots) add(x, y float64) {
	if n := len(k.y); n > 0 {
		y = max(y, k.y[n-1])
	}
	k.x, k.y = append(k.x, x), append(k.y, y)
}

func (k *knots) last() int { return len(k.x) - 1 }

type cubic struct{ a, b float64 }

// piece is the cubic from knot i to the next, which is above it and to its right.
func (k *knots) piece(i int) cubic {
	run := (k.x[i+1] - k.x[i]) / (k.y[i+1] - k.y[i])
	if k.slopes != nil {
		return cubic{min(3, k.slopes[i]*run), min(3, k.slopes[i+1]*run)}
	}
	beside := func(j int) float64 {
		if j < 0 || j >= k.last() || k.x[j] == k.x[j+1] {
			return 1
		}
		return 2 / (1 + (k.x[j+1]-k.x[j])/(k.y[j+1]-k.y[j])/run)
	}
	return cubic{beside(i - 1), beside(i + 1)}
}

func (c cubic) at(t float64) (value, slope float64) {
	third := c.a + c.b - 2
	second := 1 - c.a - third
	return float64(t * math.FMA(t, math.FMA(t, third, second), c.a)), math.FMA(t, math.FMA(t, 3*third, second+second), c.a)
}

func (c cubic) inverse(share float64) float64 {
	t, low, high := share, 0.0, 1.0
	for range 60 {
		value, slope := c.at(t)
		step := (value - share) / slope
		if value == share {
			break
		} else if math.Abs(step) < 1e-8 {
			return min(1, max(0, t-step))
		} else if value < share {
			low = t
		} else {
			high = t
		}
		if t -= step; !(t > low && t < high) {
			t = float64((low + high) / 2)
		}
	}
	return t
}

// at gives y and its slope, for an x from the first knot to the last.
func (k *knots) at(x float64) (y, slope float64) {
	i := upTo(k.x, x) - 1
	if i == k.last() || k.y[i] == k.y[i+1] {
		return k.y[i], 0
	}
	width, rise := k.x[i+1]-k.x[i], k.y[i+1]-k.y[i]
	share, slope := k.piece(i).at((x - k.x[i]) / width)
	return math.FMA(rise, share, k.y[i]), max(0, slope) * rise / width
}

// quantile is the least x at which y is reached, for a y up to that of the last knot.
func (k *knots) quantile(y float64) float64 {
	i := sort.SearchFloat64s(k.y, y-slack) - 1
	if i < 0 || k.x[i] == k.x[i+1] {
		return k.x[i+1]
	}
	t := k.piece(i).inverse(min(1, (y-k.y[i])/(k.y[i+1]-k.y[i])))
	return min(k.x[i+1], math.FMA(t, k.x[i+1]-k.x[i], k.x[i]))
}

// logDensity is log F′ from y and its slope.
func logDensity(y, slope float64) float64 { return vec.Log(slope) - vec.Log1pExp(y) - vec.Log1pExp(-y) }

// mapKnown is Map that leaves NaN as it is.
func mapKnown(x vec.V, f func(float64) float64) vec.V {
	return x.Map(func(x float64) float64 {
		if math.IsNaN(x) {
			return x
		}
		return f(x)
	})
}
