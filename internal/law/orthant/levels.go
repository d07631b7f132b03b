package orthant

import (
	"context"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// The level Z = C(U) of a random point is at most its least coordinate. So its upper tail lies where all U are above z,
// and its lower tail splits by the variable that is least:
//
//	P(Z > z) = P(all U > z, and C(U) > z)        P(Z ≤ z) = Σ P(Uⱼ is the least, and C(U) ≤ z)
//
// Each is an integral along a Path. Where C has no formula, every row gets two independent rough estimates a and b of
// its level. Noise in the level would bias a tail by half its variance times the tail's curvature, which
// 2·f((a + b)/2) − f(a)/2 − f(b)/2 cancels, for f the indicator of the tail.

// Levels is the law of the level of a copula that has a block.Walk.
type Levels struct {
	cdf *Orthant
	// paths[j] starts with variable j.
	paths []Path
}

// NewLevels may answer block.ErrNoFormula.
func NewLevels(ctx context.Context, law block.Law) (*Levels, error) {
	const mostCost = 100_000
	cdf, err := New(ctx, law, false)
	if err != nil {
		return nil, err
	}
	l := &Levels{cdf: cdf}
	for j := range law.Dim() {
		path, err := pathOf(ctx, law, block.StartingWith([]int{j}, law.Dim()))
		if err == nil && (path.order == nil || path.Cost*law.Dim() > mostCost) {
			err = block.ErrNoFormula
		}
		if err != nil {
			return nil, err
		}
		l.paths = append(l.paths, path)
	}
	return l, nil
}

func (l *Levels) exact() bool { return l.cdf.own.At != nil }

// A threshold is a level z with which those of rows are compared.
type threshold struct {
	*Levels
	z probability
	// high is set if z is compared by 1 − z.
	high bool
	// upper is set if the upper tail of Z is the smaller at z, or not much the larger.
	upper bool
	// points is the size of the lattice of a rough level.
	points int
}

// The lattices of rough levels have a prime number of points.
const fewestPoints = 3

var lattices = []int{fewestPoints, 7, 13, 31, 61, 127}

func (l *Levels) threshold(ctx context.Context, z probability) (*threshold, error) {
	t := &threshold{Levels: l, z: z, high: z.q < 0.4, points: fewestPoints}
	return t, block.Run(ctx, func(space *vec.Space) error {
		s, u := space.Stream(2, 0), space.Units(len(l.paths))
		l.paths[0].Run(l.cdf.supplies().pilot(s), make([]Bound, len(u)), u)
		t.upper = t.gap(t.rough(s, u, t.points)).Above(0).Count() < vec.Block*3/4
		return nil
	})
}

// steepness is about the most by which the logarithm of the tail of Z changes with the gap.
func (t *threshold) steepness() float64 {
	dim := float64(len(t.paths))
	if t.high {
		return dim
	}
	return math.FMA(dim, math.Sqrt(t.z.p), 1)
}

// gap is the logarithm of the ratio by which rough levels lie above z.
func (t *threshold) gap(rough vec.V) vec.V {
	if t.high {
		return rough.Log().Affine(-1, vec.Log(t.z.q))
	}
	return rough.Log().Shift(-vec.Log(t.z.p))
}

// rough estimates C(u), or 1 − C(u) if the threshold is high, without bias and for all lanes at once.
func (t *threshold) rough(s *vec.Stream, u []vec.Unit, points int) vec.V {
	if t.exact() {
		p, q := t.cdf.byFormula(u)
		if t.high {
			return q
		}
		return p
	}
	space := s.Space()
	sum, logits := u[0].P().Const(0), space.List(len(u))
	for j := range u {
		logits[j] = u[j].Logit()
	}
	for j, path := range t.paths {
		mark := space.Mark()
		bounds, least := make([]Bound, len(u)), sum.IsNaN().Not()
		for i := range u {
			before := logits[i].Less(logits[j])
			if i < j {
				before = logits[j].Less(logits[i]).Not()
			}
			bounds[i], least = Bound{At: u[i], lifted: before.Not()}, least.And(before.Not())
		}
		if t.high {
			bounds[j] = Bound{At: u[j], Above: true}
			sum.Accumulate(1, latticeMean(s, path, bounds, points))
		} else if least.Any() {
			for i, x := range pick(u, least) {
				bounds[i] = Bound{At: x}
			}
			sum.Put(least, latticeMean(s, path, bounds, points))
		}
		space.Release(mark)
	}
	return sum
}

// latticeMean is the mean weight over a rank-1 lattice, which each lane shifts at random and folds by the tent map.
func latticeMean(s *vec.Stream, path Path, bounds []Bound, points int) vec.V {
	space, lanes := s.Space(), bounds[0].At.Len()
	sum, shifts, w := space.Const(lanes, 0), space.List(len(bounds)), space.Units(len(bounds))
	for k := range shifts {
		shifts[k] = s.Uniform(lanes)
	}
	multiplier := max(2, points*5/13)
	for i := range points {
		mark := space.Mark()
		for k, step := 0, i; k < len(w); k, step = k+1, step*multiplier%points {
			x := shifts[k].Shift(float64(step) / float64(points))
			w[k].SetP(x.Sub(x.Floor()).Affine(2, -1).Abs().AtLeast(0x1p-53).AtMost(1 - 0x1p-53))
		}
		sum.Accumulate(1/float64(points), path.Run(w, bounds, nil).Exp())
		space.Release(mark)
	}
	return sum
}

// levelCost is the work of a rough level, for each point of its lattice.
func (t *threshold) levelCost() int {
	if t.exact() {
		return 1
	} else if t.high {
		return len(t.paths) * t.paths[0].Cost
	}
	return 3 * t.paths[0].Cost // its lanes are split among the paths
}

// A region draws weighted rows from a part of the cube.
type region func(w []vec.Unit) (u []vec.Unit, logWeight vec.V)

// regions cover the upper tail of Z from a floor, or else the whole cube.
func (t *threshold) regions(floor probability) (regions []region) {
	for j, path := range t.paths {
		regions = append(regions, func(w []vec.Unit) ([]vec.Unit, vec.V) {
			space := w[0].Space()
			u, bounds := space.Units(len(w)), make([]Bound, len(w))
			least := u[j]
			if t.upper {
				least = floor.unit(space, w[0].Len())
			}
			for i := range bounds {
				if t.upper || i != j {
					bounds[i] = Bound{At: least, Above: true}
				}
			}
			return u, path.Run(w, bounds, u)
		})
		if t.upper {
			break
		}
	}
	return regions
}

// guide is the weight of a region's rows, less a penalty for the distance by which their gap misses a range. That leads
// a proposal to the range from anywhere.
func (t *threshold) guide(r region, low, high float64) func(*vec.Stream, []vec.Unit) vec.V {
	return func(s *vec.Stream, w []vec.Unit) vec.V {
		u, logWeight := r(w)
		gap := t.gap(t.rough(s, u, fewestPoints)).AtLeast(-1e3).AtMost(1e3)
		miss := gap.Affine(-1, low).Max(gap.Shift(-high)).AtLeast(0)
		return logWeight.AddScaled(-4*t.steepness(), miss)
	}
}

// settle grows the lattice until the noise of the gap, times the steepness, is at most the given size. It
// measures that on the rows of a term near the threshold, and returns it.
func (t *threshold) settle(ctx context.Context, r region, p proposal, most float64) (noise float64, err error) {
	if t.exact() {
		return 0, nil
	}
	err = block.Run(ctx, func(space *vec.Space) error {
		s := space.Stream(3, 0)
		w, _ := p.draw(t.cdf.supplies().pilot(s))
		u, _ := r(w)
		for _, t.points = range lattices[slices.Index(lattices, t.points):] {
			a, b := t.gap(t.rough(s, u, t.points)), t.gap(t.rough(s, u, t.points))
			near := a.Add(b).Abs().Below(4 / t.steepness())
			noise = t.steepness() * math.Sqrt(a.Sub(b).Pick(near).Square().Sum()/float64(4*max(near.Count(), 1)))
			if noise <= most {
				break
			}
		}
		return nil
	})
	return noise, err
}

// kendall estimates P(Z ≤ z).
func (l *Levels) kendall(ctx context.Context, z probability, effort Effort) (k probability, standardError float64, err error) {
	t, err := l.threshold(ctx, z)
	if err != nil {
		return k, 0, err
	}
	mostNoise := 0.25
	if !t.upper { // where a rough level is a product, whose noise is skewed
		mostNoise = 0.06
	}
	regions, low, high := t.regions(z), math.Inf(-1), 0.0
	if t.upper {
		low, high = 0, math.Inf(1)
	}
	var terms []*term
	noise := 0.0
	for _, r := range regions {
		term := &term{dim: len(l.paths), guide: t.guide(r, low, high), integrand: t.tail(r), adapted: true}
		if term.proposal, err = l.cdf.supplies().adapt(ctx, term.dim, term.guide); err == nil && effort.Needed < 0.01 {
			var own float64
			own, err = t.settle(ctx, r, term.proposal, mostNoise)
			noise = max(noise, own)
		}
		if err != nil {
			return k, 0, err
		}
		terms = append(terms, term)
	}
	for _, term := range terms {
		term.cost = l.paths[0].Cost + 2*t.points*t.levelCost()
	}
	e, err := l.cdf.supplies().sum(ctx, terms, effort)
	if k = (probability{max(e.value, 0), 1 - max(e.value, 0)}); t.upper {
		k = k.flip()
	}
	// The bias that is left is of the fourth order in the noise, or of the third if that is skewed.
	factor := 3.0
	if t.upper {
		factor = noise / 4
	}
	return k, math.FMA(e.value*noise*noise*noise, factor, e.standardError), err
}

// tail is the integrand of the smaller tail of Z within a region.
func (t *threshold) tail(r region) func(*vec.Stream, []vec.Unit) (logWeight, factor vec.V) {
	inTail := func(rough vec.V) vec.V {
		gap := t.gap(rough)
		inside := gap.NotAbove(0)
		if t.upper {
			inside = gap.Above(0)
		}
		return gap.Const(0).Where(inside, 1).Where(gap.IsNaN(), math.NaN())
	}
	return func(s *vec.Stream, w []vec.Unit) (logWeight, factor vec.V) {
		u, logWeight := r(w)
		a := t.rough(s, u, t.points)
		if t.exact() {
			return logWeight, inTail(a)
		}
		b := t.rough(s, u, t.points)
		return logWeight, inTail(a.Add(b).Scale(0.5)).Scale(2).AddScaled(-0.5, inTail(a).Add(inTail(b)))
	}
}
