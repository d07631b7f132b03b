// Rows are counted on a lattice by their normal scores (x, y), as the sum s = (x + y)/√(2 + 2ρ) and the difference
// d = (x − y)/√(2 − 2ρ). These are uncorrelated with variance 1, so the kernel is a product, and the sums over it take one
// axis at a time. The work then hardly depends on the number of rows.

package tll

import (
	"math"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

// farthest is the end of a lattice, in standard deviations. The floor of the density stands for any row beyond it.
const farthest = 10

// A point has a place on the axis of sums and one on that of differences.
type point struct{ s, d int32 }

type lattice struct {
	space              *vec.Space
	rho, spacing, rows float64
	// sums and differences are the axes.
	sums, differences []float64
	empty, occupied   []point
	// counts is the weight of the rows at each occupied point, and own that of one of them.
	counts, own []float64
	// powers has, for each sum s, the counts along the differences, and then those times s and s².
	powers []vec.V
}

func newLattice(space *vec.Space, x, y []float64, weights weighted) *lattice {
	const strongest, manyRows = 0.995, 5000
	l := &lattice{space: space, spacing: 0.25}
	var xy, xx, yy float64
	for i, w := range weights.of {
		l.rows, xy, xx, yy = l.rows+w, xy+w*x[i]*y[i], xx+w*x[i]*x[i], yy+w*y[i]*y[i]
	}
	if xy != 0 {
		l.rho = min(max(xy/math.Sqrt(xx*yy), -strongest), strongest)
	}
	if l.rows > manyRows {
		l.spacing /= 2
	}
	s, d := make([]float64, len(x)), make([]float64, len(x))
	toSum, toDifference := l.scales()
	for i := range x {
		s[i], d[i] = (x[i]+y[i])*toSum, (x[i]-y[i])*toDifference
	}
	l.sums, l.differences = l.axis(s), l.axis(d)
	l.count(s, d, weights)
	return l
}

func (l *lattice) scales() (toSum, toDifference float64) {
	return 1 / math.Sqrt(2+2*l.rho), 1 / math.Sqrt(2-2*l.rho)
}

// axis reaches past the values, far enough to integrate an estimate.
func (l *lattice) axis(values []float64) []float64 {
	end := 4.0
	for _, v := range values {
		if v = math.Abs(v) + 0.5; v > end {
			end = v
		}
	}
	half := int(math.Ceil(min(end, farthest) / l.spacing))
	points := make([]float64, 2*half+1)
	for i := range points {
		points[i] = float64(i-half) * l.spacing
	}
	return points
}

func (l *lattice) count(s, d []float64, weights weighted) {
	width := len(l.differences)
	counts, own := make([]float64, len(l.sums)*width), make([]float64, len(l.sums)*width)
	for i, w := range weights.of {
		a, b := int(math.RoundToEven(s[i]/l.spacing))+len(l.sums)/2, int(math.RoundToEven(d[i]/l.spacing))+width/2
		if a >= 0 && a < len(l.sums) && b >= 0 && b < width {
			counts[a*width+b] += w
			if weights.whole {
				own[a*width+b] += w
			} else {
				own[a*width+b] += w * w
			}
		}
	}
	l.empty, l.occupied = make([]point, 0, len(counts)), make([]point, 0, len(counts))
	l.counts, l.own = counts[:0], own[:0] // these overwrite only what has been read
	for a, sum := range l.sums {
		l.powers = append(l.powers, l.space.New(3*width))
		powers := l.powers[a].Slice()
		for b, count := range counts[a*width:][:width] {
			if powers[b], powers[width+b], powers[2*width+b] = count, count*sum, count*sum*sum; count > 0 {
				l.occupied, l.counts, l.own = append(l.occupied, point{int32(a), int32(b)}), append(l.counts, count), append(l.own, own[a*width+b]/count)
			} else {
				l.empty = append(l.empty, point{int32(a), int32(b)})
			}
		}
	}
}

// smoothed has the sums over the kernel of 1, s, d, s², sd and d², side by side, at each pair of a sum and a difference.
type smoothed struct {
	sums, differences []float64
	// strips[i][b] is for difference b and the sums from i·stripWidth on.
	strips [][]vec.V
	// flat is set if the kernel is so wide that all points share one set of sums.
	flat bool
}

const stripWidth = vec.Block / 6

func (l *lattice) smooth(h float64, sums, differences []float64) smoothed {
	width, result := len(l.differences), smoothed{sums: sums, differences: differences}
	if result.flat = h >= MostBandwidth; result.flat {
		sums, differences = []float64{0}, []float64{0}
	}
	for ; len(sums) > 0; sums = sums[min(stripWidth, len(sums)):] {
		strip, partial := sums[:min(stripWidth, len(sums))], l.space.List(width)
		for b := range partial {
			partial[b] = l.space.New(6 * len(strip))
		}
		for a, at := range strip {
			mark := l.space.Mark()
			powers := l.convolve(l.powers, l.sums, at, h).Slice()
			for b, d := range l.differences {
				mass, s := powers[b], powers[width+b]
				*(*[6]float64)(partial[b].Slice()[6*a:]) = [6]float64{mass, s, mass * d, powers[2*width+b], s * d, mass * d * d}
			}
			l.space.Release(mark)
		}
		lines := l.space.List(len(differences))
		for b, at := range differences {
			lines[b] = l.convolve(partial, l.differences, at, h)
		}
		result.strips = append(result.strips, lines)
	}
	return result
}

// convolve adds up a term for each point of an axis, weighted by the kernel about another.
func (l *lattice) convolve(terms []vec.V, axis []float64, at, h float64) vec.V {
	mark := l.space.Mark()
	return vec.Combine(exp(l.space.From(axis).Shift(-at).Square().Scale(-0.5/(h*h))).Slice(), terms).Keep(mark)
}

// each visits the moments at some points, a block at a time.
func (r smoothed) each(points []point, visit func(from int, m moments)) {
	space := r.strips[0][0].Space()
	for from := 0; from < len(points); from += vec.Block {
		mark, part := space.Mark(), points[from:min(from+vec.Block, len(points))]
		lanes := func() vec.V { return space.New(len(part)) }
		m := moments{lanes(), lanes(), lanes(), lanes(), lanes(), lanes(), lanes(), lanes()}
		atS, atD, masses, sumS, sumD := m.atS.Slice(), m.atD.Slice(), m.mass.Slice(), m.s.Slice(), m.d.Slice()
		ss, sd, dd := m.ss.Slice(), m.sd.Slice(), m.dd.Slice()
		for i, p := range part {
			x, y := r.sums[p.s], r.differences[p.d]
			if r.flat {
				p = point{}
			}
			raw := (*[6]float64)(r.strips[p.s/stripWidth][p.d].Slice()[6*(p.s%stripWidth):])
			s, d := raw[1]-x*raw[0], raw[2]-y*raw[0]
			atS[i], atD[i], masses[i], sumS[i], sumD[i] = x, y, raw[0], s, d
			ss[i], sd[i], dd[i] = raw[3]-x*(raw[1]+s), raw[4]-x*raw[2]-y*s, raw[5]-y*(raw[2]+d)
		}
		visit(from, m)
		space.Release(mark)
	}
}
