package importance

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A class is variables whose terms wⱼXⱼ have one law given the common variables. The twist sees that law as a few cells, each
// with one value. A loan has two.
type class struct {
	members []int
	// falls says that the weight is negative, so that the cells run from u = 1 down.
	falls bool
	// cuts part the cells, whose values rise. These are measured from the centre, which is about the mean of a term.
	cuts, values []float64
	centre       float64
	// spread is about the standard deviation of a term under stress, and step the least rise of a discrete one, or 0.
	spread, step float64
}

// classes groups the variables that have a weight. The cells are fine where one term alone would bring the loss to a level.
func (l *Loss) classes(ctx context.Context, levels []float64) (classes []*class, err error) {
	err = block.Run(ctx, func(space *vec.Space) error {
		reaches, places := l.reaches(space, levels), map[string]*class{}
		for j, weight := range l.weights {
			if weight == 0 {
				continue
			}
			space.Poll()
			mark := space.Mark()
			c := l.classOf(space, j, reaches)
			space.Release(mark)
			_, law := l.place(j)
			key := binary.AppendVarint(nil, int64(law))
			for _, x := range slices.Concat(c.cuts, c.values, []float64{c.centre, weight}) {
				key = binary.LittleEndian.AppendUint64(key, math.Float64bits(x))
			}
			if places[string(key)] == nil {
				places[string(key)], classes = c, append(classes, c)
			}
			c = places[string(key)]
			c.members = append(c.members, j)
		}
		return nil
	})
	return classes, err
}

// reaches gives the distance of each level from the sum of the medians.
func (l *Loss) reaches(space *vec.Space, levels []float64) []float64 {
	if l.Book() {
		return nil
	}
	reaches := slices.Clone(levels)
	for j := range l.weights {
		median := l.valuesAt(space, j, []float64{0})[0]
		for i := range reaches {
			reaches[i] -= median
		}
	}
	return reaches
}

// unitAt turns logits, in the direction in which term j rises, into its u.
func (l *Loss) unitAt(j int, logits vec.V) vec.Unit {
	u := logits.Space().Unit()
	u.SetLogit(logits)
	return u.FlipIf(l.weights[j] < 0)
}

func (l *Loss) valuesAt(space *vec.Space, j int, logits []float64) []float64 {
	return vec.Apply(space, logits, func(x vec.V) vec.V { return l.values(j, l.unitAt(j, x)).AtLeast(-largest).AtMost(largest) })
}

func (l *Loss) classOf(space *vec.Space, j int, reaches []float64) *class {
	c := &class{falls: l.weights[j] < 0}
	var logits []float64
	if l.Book() {
		logits, c.values = l.loanCells(j)
	} else {
		logits = l.snapped(space, j, l.grid(space, j, reaches))
		c.values = l.cellValues(space, j, logits)
	}
	c.cuts = vec.Apply(space, logits, func(x vec.V) vec.V { return l.cuts(j, l.unitAt(j, x)) })
	c.measure(logits, l.margins[j].Discrete)
	return c
}

func (l *Loss) loanCells(j int) (logits, values []float64) {
	pd, weight := l.pd[j], l.weights[j]
	switch logit := vec.Log1p(-pd) - vec.Log(pd); {
	case pd == 0 || pd == 1:
		return nil, []float64{pd * weight}
	case weight < 0:
		return []float64{-logit}, []float64{weight, 0}
	default:
		return []float64{logit}, []float64{0, weight}
	}
}

// coarse has the logits of the usual cuts, out to probabilities of about 10⁻²².
var coarse = func() []float64 {
	logits := []float64{0}
	for x := 1.0; x < 50; x = max(x+1, 1.15*x) {
		logits = slices.Concat([]float64{-x}, logits, []float64{x})
	}
	return logits
}()

// grid leaves out the usual cuts where the lower tail is flat, and halves the cells that are wide near a reach.
func (l *Loss) grid(space *vec.Space, j int, reaches []float64) (logits []float64) {
	const halvings = 5
	values, middle := l.valuesAt(space, j, coarse), len(coarse)/2
	median, flat := values[middle], (values[middle+1]-values[middle-1])/20
	for i, x := range coarse {
		if i >= middle || values[i]-values[0] >= flat && i > 0 {
			logits = append(logits, x)
		}
	}
	for range halvings {
		values = l.valuesAt(space, j, logits)
		for i := range len(values) - 1 {
			low, high := values[i]-median, values[i+1]-median
			if slices.ContainsFunc(reaches, func(r float64) bool { return r > 0 && high > r/2 && low < 1.3*r && high-low > r/8 }) {
				logits = append(logits, (logits[i]+logits[i+1])/2)
			}
		}
		if slices.Sort(logits); len(logits) == len(values) {
			break
		}
	}
	return logits
}

// snapped moves the cuts of a discrete margin to the ends of its steps.
func (l *Loss) snapped(space *vec.Space, j int, logits []float64) []float64 {
	m := l.margins[j]
	if !m.Discrete || m.CDF == nil {
		return logits
	}
	logits = vec.Apply(space, logits, func(x vec.V) vec.V {
		end := space.Unit()
		m.CDF(end, m.Quantile(l.unitAt(j, x)))
		return end.FlipIf(l.weights[j] < 0).Logit()
	})
	return slices.Compact(slices.DeleteFunc(logits, func(x float64) bool { return !isFinite(x) }))
}

// cellValues gives the mean of each cell, by Gauss's rule of two points.
func (l *Loss) cellValues(space *vec.Space, j int, logits []float64) []float64 {
	const node = 0.21132486540518712
	var points []float64
	lowP, lowQ := 0.0, 1.0
	for _, x := range append(slices.Clip(logits), math.Inf(1)) {
		highP, highQ := 1/(1+vec.Exp(-x)), 1/(1+vec.Exp(x))
		for _, share := range []float64{node, 1 - node} {
			points = append(points, vec.Log(math.FMA(share, highP-lowP, lowP)/math.FMA(share, highQ-lowQ, lowQ)))
		}
		lowP, lowQ = highP, highQ
	}
	at, values := l.valuesAt(space, j, points), make([]float64, len(logits)+1)
	for m := range values {
		values[m] = (at[2*m] + at[2*m+1]) / 2
	}
	return values
}

// measure sets the centre, the spread and the step. It leaves out far tails, whose moments may be infinite.
func (c *class) measure(logits []float64, discrete bool) {
	const far = 8
	c.centre = c.values[0]
	for m, x := range logits {
		rise, above := c.values[m+1]-c.values[m], 1/(1+vec.Exp(x))
		if discrete && (c.step == 0 || rise < c.step) {
			c.step = rise
		}
		if math.Abs(x) < far || discrete && m == 0 {
			c.centre = math.FMA(rise, above, c.centre)
			c.spread = math.FMA(rise, math.Sqrt(math.Sqrt(above*(1-above))), c.spread)
		} else if x < 0 {
			c.centre = c.values[m+1]
		}
	}
	for m := range c.values {
		c.values[m] -= c.centre
	}
}

// A sketch stands for the whole loss in the pilot and in the choice of a twist, at a cost that does not grow with the
// variables. Its classes are a systematic sample in proportion to their spreads, so that the large ones are all there.
type sketch struct {
	classes []*class
	// counts has the number of variables that each class stands for.
	counts []float64
	cells  int
	// centre is the sum of all centres. top is the most that the loss can be above it, and step its least rise, or 0.
	centre, top, step float64
}

const sketchClasses, sketchCells = 1024, 10_000

func (l *Loss) sketchOf(classes []*class) *sketch {
	s, cells := new(sketch), 0
	var random []*class
	for _, c := range classes {
		if s.centre = math.FMA(float64(len(c.members)), c.centre, s.centre); len(c.cuts) > 0 {
			random, cells = append(random, c), cells+len(c.values)
		}
		if c.step > 0 && (s.step == 0 || c.step < s.step) {
			s.step = c.step
		}
	}
	slices.SortStableFunc(random, func(a, b *class) int {
		first, _ := l.place(a.members[0])
		second, _ := l.place(b.members[0])
		return cmp.Or(first-second, cmp.Compare(a.cuts[0], b.cuts[0]))
	})
	passed := 0.5
	for i, chance := range chances(random, min(sketchClasses, sketchCells*len(random)/max(1, cells))) {
		if passed += chance; passed < 1 {
			continue
		}
		c, count := random[i], float64(len(random[i].members))/chance
		s.classes, s.counts, s.cells = append(s.classes, c), append(s.counts, count), s.cells+len(c.values)
		s.top, passed = math.FMA(count, c.values[len(c.cuts)], s.top), passed-1
	}
	return s
}

// chances gives each class its probability of being among so many.
func chances(classes []*class, wanted int) []float64 {
	p := slices.Repeat([]float64{1}, len(classes))
	if len(classes) <= wanted {
		return p
	}
	for i, c := range classes {
		p[i] = max(c.spread*float64(len(c.members)), 1e-200)
	}
	// The largest classes are certain, and the others share the places that are left.
	sorted := slices.Sorted(slices.Values(p))
	sums := make([]float64, len(p)+1)
	for i, size := range sorted {
		sums[i+1] = sums[i] + size
	}
	rest := len(p)
	for ; wanted > 1 && sorted[rest-1]*float64(wanted) > sums[rest]; wanted-- {
		rest--
	}
	for i := range p {
		p[i] = min(1, p[i]/sums[rest]*float64(wanted))
	}
	return p
}
