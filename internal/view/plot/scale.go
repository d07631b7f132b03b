package plot

import (
	"math"
	"slices"
	"strings"
)

// An axis is crowded if the middle half of its values take less than 1/25 of its length, as those of a heavy tail do. It
// then takes the first of these scales on which they take 1/60, as a billion Cauchy values still do: log x, if all are
// positive; asinh(x/s), which is linear near 0 and logarithmic far from it; and the rank of x.

const (
	leastBulk, leastScaledBulk = 1.0 / 25, 1.0 / 60
	// Fewer values than these can be told apart on any scale, and so can whole numbers within a short range.
	fewestValues, fewestDistinct, shortRange = 20, 5, 50
	mostKept                                 = 4096
)

// A spread sums up finite values that come in pieces.
type spread struct {
	lo, hi       float64
	count, zeros int
	fractional   bool
	// kept has one in 2^halvings of the values other than 0, evenly spaced. The next comes after skip others.
	kept           []float64
	halvings, skip int
}

func spreadOf(columns ...[]float64) *spread {
	s := &spread{}
	for _, column := range columns {
		s.add(column)
	}
	return s
}

func (s *spread) add(values []float64) {
	for _, x := range values {
		if !finite(x) {
			continue
		}
		if s.count++; s.count == 1 {
			s.lo, s.hi = x, x
		} else if x < s.lo || x > s.hi {
			s.lo, s.hi = min(s.lo, x), max(s.hi, x)
		}
		s.fractional = s.fractional || x != math.Trunc(x)
		switch {
		case x == 0:
			s.zeros++
		case s.skip > 0:
			s.skip--
		default:
			s.keep(x)
		}
	}
}

func (s *spread) keep(x float64) {
	if len(s.kept) == mostKept {
		for i := range mostKept / 2 {
			s.kept[i] = s.kept[2*i]
		}
		s.kept, s.halvings = s.kept[:mostKept/2], s.halvings+1
	}
	s.kept, s.skip = append(s.kept, x), 1<<s.halvings-1
}

// whole reports whether the values are whole numbers, and small enough for that to mean something.
func (s *spread) whole() bool { return s.count > 0 && !s.fractional && max(-s.lo, s.hi) < 1e12 }

// suited gives an axis the scale that shows these values best.
func (s *spread) suited(a Axis) Axis {
	sorted := slices.Sorted(slices.Values(s.kept))
	distinct := slices.Compact(slices.Clone(sorted))
	if s.count < fewestValues || len(distinct) < fewestDistinct || s.whole() && s.hi-s.lo <= shortRange {
		return a
	}
	// Zeros and other ties are one place on every scale, so they must not hide how the rest is spread.
	from, to := quantile(sorted, 0.25), quantile(sorted, 0.75)
	if from == to {
		from, to = quantile(distinct, 0.25), quantile(distinct, 0.75)
	}
	if 10*s.zeros >= s.count {
		from, to = min(from, 0), max(to, 0)
	}
	roomy := func(a Axis, least float64) bool {
		return a.shows(s.lo) && (a.along(to)-a.along(from))/(a.along(s.hi)-a.along(s.lo)) >= least
	}
	if roomy(a, leastBulk) {
		return a
	}
	a.chosen = true
	log, symmetric := a, a
	log.Log, symmetric.knee = true, s.knee(sorted)
	for _, scaled := range []Axis{log, symmetric} {
		if roomy(scaled, leastScaledBulk) {
			return scaled
		}
	}
	a.ranks = rankingOf(slices.Concat([]float64{s.lo, s.hi}, sorted, make([]float64, min(s.zeros>>s.halvings, mostKept))))
	return a
}

// knee is the s of asinh(x/s). It lies beyond the bulk of values of both signs, whose histogram would else dip at 0.
func (s *spread) knee(values []float64) float64 {
	sizes := make([]float64, len(values))
	for i, x := range values {
		sizes[i] = math.Abs(x)
	}
	slices.Sort(sizes)
	if quantile(values, 0.1) < 0 && quantile(values, 0.9) > 0 {
		return quantile(sizes, 0.75)
	}
	return quantile(sizes, 0.05)
}

func quantile(sorted []float64, p float64) float64 { return sorted[int(p*float64(len(sorted)))] }

// Suited gives an axis whose range is open a scale that suits heavy tails, if the columns have them and the user has
// asked for neither a scale nor limits.
func (o AxisOptions) Suited(a Axis, columns ...[]float64) Axis {
	if !o.leaveScale() || a.Dates || a.Min < a.Max {
		return a
	}
	return spreadOf(columns...).suited(a)
}

func (o AxisOptions) leaveScale() bool { return !o.Log && !o.Linear && o.Limits == nil }

// A ranking has distinct rising values and their mid-ranks.
type ranking struct{ values, ranks []float64 }

func rankingOf(values []float64) *ranking {
	slices.Sort(values)
	r := &ranking{}
	for first, next := 0, 0; first < len(values); first = next {
		for next < len(values) && values[next] == values[first] {
			next++
		}
		r.values, r.ranks = append(r.values, values[first]), append(r.ranks, float64(first+next)/2)
	}
	return r
}

// interpolated is the piecewise linear function through the points (xs, ys), both rising, continued beyond its ends.
func interpolated(xs, ys []float64, x float64) float64 {
	i, _ := slices.BinarySearch(xs, x)
	from, to := i-1, i
	if i == 0 || i == len(xs) {
		from, to = 0, len(xs)-1
	}
	t := (x/2 - xs[from]/2) / (xs[to]/2 - xs[from]/2)
	return ys[from]*(1-t) + ys[to]*t
}

// scaleName names a scale that the plot chose, and is empty for any other.
func (a Axis) scaleName() string {
	switch {
	case !a.chosen:
		return ""
	case a.Log:
		return "log scale"
	case a.ranks != nil:
		return "rank scale"
	}
	return "symmetric log"
}

// scaleNote says which axes have a scale that the plot chose.
func scaleNote(axes ...Axis) string {
	var parts []string
	for _, scale := range [][2]string{
		{"log scale", "a log scale"}, {"symmetric log", "a symmetric log scale, linear near 0,"}, {"rank scale", "a rank scale"},
	} {
		var names []string
		for _, a := range axes {
			if a.scaleName() == scale[0] {
				names = append(names, a.Label)
			}
		}
		if names != nil {
			parts = append(parts, scale[1]+" for "+joinNames(names))
		}
	}
	if parts == nil {
		return ""
	}
	return "Heavy tails: " + strings.Join(parts, "; ") + "."
}

// Stretch is the derivative of x by log₁₀ x or by asinh(x/s) on a scale of that kind that the plot chose, and otherwise 1.
// It turns a density of x into one whose volumes on the page are probabilities.
func (a Axis) Stretch(x float64) float64 {
	switch {
	case a.chosen && a.Log:
		return x * math.Ln10
	case a.knee > 0:
		return math.Hypot(x, a.knee)
	}
	return 1
}
