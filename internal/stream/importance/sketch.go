package importance

import (
	"cmp"
	"math"
	"slices"
)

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

// A sketch has all the classes if they are at most wholeClasses, and otherwise sampledClasses of them, within sketchCells.
const wholeClasses, sampledClasses, sketchCells = 1000, 500, 12_000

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
	passed, wanted := 0.5, len(random)
	if wanted > wholeClasses || cells > sketchCells {
		wanted = min(sampledClasses, sketchCells*len(random)/cells)
	}
	for i, chance := range chances(random, wanted) {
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
