// A mean ± 1.96 standard errors covers too seldom where the mean of so many rows is still skewed. The samples that miss are
// those without their large rows, so their own skewness does not show it. Two other figures do.
//
//   - For distances y ≥ 0 from a bound, (Σy)²/Σy² is the number of rows that carry their sum. A count of 6 or fewer
//     is too skewed.
//   - Excesses y over a threshold with a generalised Pareto law of shape ξ < 1 have a₀ = E[y] = σ/(1 − ξ) and
//     a₁ = E[y(1 − F(y))] = σ/(2(2 − ξ)), so ξ = 2 − a₀/(a₀ − 2a₁). The variance is infinite from ξ = 1/2 on. In
//     simulations of Pareto and lognormal tails, a mean of m excesses covers under 90% from about ξ = 0.47 − 1.25/√m on.

package risk

import (
	"math"
	"slices"
)

// A Doubt says why a standard error may be too small.
type Doubt int

// The doubts.
const (
	Sound Doubt = iota
	FewRows
	HeavyTail
	UnevenWeights
)

const (
	// leastCarriers is the least number of rows that may carry a sum.
	leastCarriers = 6.5
	// studentFactor is the 97.5% point of Student's law for 16 replicates, over the normal one.
	studentFactor = 1.087
	// The shape of a tail is estimated from so many excesses, where the rows allow. That of the loss takes more if its
	// level has them.
	leastExcesses, usualExcesses, mostExcesses = 20, 250, 2000
)

// Largest keeps the largest of some numbers, whatever the order in which they come.
type Largest struct {
	Room int
	// Values has the Room largest, and may have others. No number up to Floor can displace one of them.
	Values []float64
	Floor  float64
}

func (l *Largest) add(values []float64) {
	for _, x := range values {
		if x > l.Floor {
			if l.Values = append(l.Values, x); len(l.Values) == 2*l.Room {
				l.Values = l.sorted()
				l.Floor = l.Values[l.Room-1]
			}
		}
	}
}

// sorted gives the Room largest, from the top.
func (l Largest) sorted() []float64 {
	values := slices.Clone(l.Values)
	slices.Sort(values)
	slices.Reverse(values)
	return values[:min(len(values), l.Room)]
}

// Extremes has the largest values of a centred column, and the largest of their negatives.
type Extremes struct{ Upper, Lower Largest }

// newExtremes makes those of the parts and the loss. Of a part only the upper tail can matter to the shortfall.
func (p *Plan) newExtremes() []Extremes {
	largest := func(excesses int) Largest { return Largest{Room: excesses + 1, Floor: math.Inf(-1)} }
	part := Extremes{largest(min(usualExcesses, max(leastExcesses, 1<<19/p.loss()))), largest(1)}
	return append(slices.Repeat([]Extremes{part}, p.dense()), Extremes{largest(mostExcesses), largest(usualExcesses)})
}

// sift sets the values to those of a column that are above the floors, which rise so that the values stay few.
func (e *Extremes) sift(column []float64) {
	e.Upper.Values, e.Lower.Values = e.Upper.Values[:0], e.Lower.Values[:0]
	high, low := e.Upper.Floor, -e.Lower.Floor
	for _, y := range column {
		if y > high {
			e.Upper.add([]float64{y})
			high = e.Upper.Floor
		}
		if y < low {
			e.Lower.add([]float64{-y})
			low = -e.Lower.Floor
		}
	}
}

func (e *Extremes) merge(other Extremes) {
	if e.Upper.Room == 0 {
		e.Upper, e.Lower = Largest{other.Upper.Room, nil, math.Inf(-1)}, Largest{other.Lower.Room, nil, math.Inf(-1)}
	}
	e.Upper.add(other.Upper.Values)
	e.Lower.add(other.Lower.Values)
}

// A judge has what a whole pass shows of each column's tails.
type judge struct {
	*Plan
	all          sums
	upper, lower [][]float64
}

func (p *Plan) judgeOf(whole *Partial) judge {
	g := judge{Plan: p, all: p.sumsOf(whole.All)}
	g.upper, g.lower = p.loanExtremes(whole.All)
	for _, e := range whole.Extremes {
		g.upper, g.lower = append(g.upper, e.Upper.sorted()), append(g.lower, e.Lower.sorted())
	}
	return g
}

// carriers is the number of rows that carry the distances of a column from a bound. It is 0 if all are at the bound.
func carriers(s sums, j int, bound float64) float64 {
	sum, squares := s.about(j, bound)
	if !(squares > 1e-12*s.squares[j]) {
		return 0
	}
	return sum * sum / squares
}

// fewCarry reports whether a column is, in the summed rows, nearly always at its least or at its greatest.
func (g judge) fewCarry(s sums, j int) bool {
	least, most := -g.lower[j][0], g.upper[j][0]
	fromTop := carriers(s, j, most)
	return least < most && (carriers(s, j, least) < leastCarriers || fromTop > 0 && fromTop < leastCarriers)
}

// shapeOf estimates ξ from the largest values, and gives those that it took. It is −∞ if they are too few, or pile up at the
// top and so are bounded.
func (g judge) shapeOf(top []float64, wanted int) (shape float64, taken []float64) {
	threshold := top[min(len(top)-1, max(wanted, min(usualExcesses, int(g.Total/4))))]
	top = top[:slices.Index(top, threshold)]
	if len(top) < leastExcesses || top[0]-threshold < 1.15*(top[4]-threshold) {
		return math.Inf(-1), nil
	}
	var a0, a1 float64
	for i, x := range top {
		a0, a1 = a0+(x-threshold), math.FMA(x-threshold, (float64(i)+0.5)/float64(len(top)), a1)
	}
	return 2 - a0/math.FMA(-2, a1, a0), top
}

// heavy reports whether the largest values have a tail beyond a shape, and weigh in a sum of squares about an origin.
func (g judge) heavy(top []float64, wanted int, origin, squares, most float64) bool {
	shape, taken := g.shapeOf(top, wanted)
	skewness := 0.0
	for _, x := range taken {
		z := (x - origin) / math.Sqrt(squares)
		skewness = math.FMA(z*z, z, skewness)
	}
	return shape > most && skewness > 0.1
}

// allowance widens the error of a mean of quasi-random replicates so that 1.96 of them cover. They are few, and as
// skewed as the tail of the column. The term for that is fitted to the coverage of exponential, lognormal and Pareto tails.
func (g judge) allowance(j int) float64 {
	if g.Replicates == 0 {
		return 1
	}
	upper, _ := g.shapeOf(g.upper[j], 0)
	lower, _ := g.shapeOf(g.lower[j], 0)
	return studentFactor + float64(1.2*max(0, min(max(upper, lower), 0.5)+0.1))
}

// mostShape is the heaviest tail that a mean over so many rows can bear. The error of a quasi-random replicate is that of
// its few largest rows, however many it has.
func (g judge) mostShape(rows float64) float64 {
	if g.Replicates > 0 {
		rows = min(rows, 100)
	}
	return 0.47 - 1.25*g.widening()/math.Sqrt(rows)
}

// tailsOf reports whether a column's upper tail, and its lower one, are beyond a shape and weigh in its variance.
func (g judge) tailsOf(j int, shape float64) (upper, lower bool) {
	mean := total(g.all.column(j)) / float64(g.Total)
	_, squares := g.all.about(j, mean)
	return g.heavy(g.upper[j], 0, mean, squares, shape), g.heavy(g.lower[j], 0, -mean, squares, shape)
}

func doubtOf(heavy, few bool) Doubt {
	switch {
	case heavy:
		return HeavyTail
	case few:
		return FewRows
	}
	return Sound
}

func (g judge) mean() Doubt {
	upper, lower := g.tailsOf(g.loss(), g.mostShape(float64(g.Total)/2))
	return doubtOf(upper || lower, g.fewCarry(g.all, g.loss()))
}

// shortfall judges the rows of a tail, which starts at edge with so many ties.
func (g judge) shortfall(tail sums, edge, ties float64) Doubt {
	// So many rows at the greatest loss make it a bound, and not just the last that was seen. The second term is
	// for rare events, of which two coincide in about ties²/2n rows.
	boundTies := max(150, 3*math.Sqrt(float64(g.Total)))
	j, rows := g.loss(), total(tail.counts)
	_, squares := tail.about(j, edge)
	few := carriers(tail, j, edge) < leastCarriers
	if g.upper[j][0] == edge {
		few = ties < boundTies || ties == float64(g.Total)
	}
	return doubtOf(squares > 0 && g.heavy(g.upper[j], int(rows), edge, squares, g.mostShape(rows)), few)
}

// contribution asks more evidence of a heavy tail than shortfall does, since many parts are judged.
func (g judge) contribution(tail sums, j int) Doubt {
	upper, _ := g.tailsOf(j, g.mostShape(total(tail.counts))+0.07)
	return doubtOf(upper, g.fewCarry(tail, j))
}
