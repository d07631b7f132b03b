package factor

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A bucket is loans that load on the same factors. A large one wastes candidates on a loose bound, and small ones waste
// steps on buckets without any. So a bucket is halved along the widest side of its box for as long as that saves work,
// which a fixed block of the common variables estimates.
type bucket struct {
	loans []int
	// terms are places in a State. For each, the coefficients of the loans are within reach of the centre.
	terms         []int
	coefficients  [][]float64
	centre, reach []float64
	// skips is false where it is quicker to draw every loan.
	skips bool
}

// The work of a row, in about nanoseconds. These numbers shape the buckets, so seeded samples depend on them.
const (
	bucketWork, candidateWork, loanWork = 4, 8, 1.5
	// A term adds so much to the work of a bucket or a loan, and of a candidate.
	termWork, gatheredTermWork = 0.125, 1
)

// arrange puts loans in buckets.
func (b *Book) arrange(space *vec.Space, loans []int) (buckets []*bucket) {
	var groups [][]int
	places := map[string]int{}
	for _, j := range loans {
		key := fmt.Sprint(b.rows[j].factors)
		if _, seen := places[key]; !seen {
			places[key], groups = len(groups), append(groups, nil)
		}
		groups[places[key]] = append(groups[places[key]], j)
	}
	pilot := b.State(b.DrawCommon(space.Stream(0, 0)))
	for _, group := range groups {
		best, _ := b.bucketOf(group).cheapest(pilot)
		buckets = append(buckets, best...)
	}
	return buckets
}

func (b *Book) bucketOf(loans []int) *bucket {
	terms := append(slices.Clone(b.rows[loans[0]].factors), len(b.Factors))
	coefficients := make([][]float64, len(terms))
	for _, j := range loans {
		r := b.rows[j]
		for t, weight := range append(slices.Clip(r.weights), -b.cuts[j]) {
			coefficients[t] = append(coefficients[t], weight/r.own)
		}
	}
	return newBucket(loans, terms, coefficients)
}

func newBucket(loans, terms []int, coefficients [][]float64) *bucket {
	k := &bucket{loans: loans, terms: terms, coefficients: coefficients}
	for _, all := range coefficients {
		low, high := slices.Min(all), slices.Max(all)
		reach := float64((high - low) / 2)
		k.centre, k.reach = append(k.centre, low+reach), append(k.reach, reach)
	}
	return k
}

// alike reports whether all the loans have one probability.
func (k *bucket) alike() bool { return slices.Max(k.reach) == 0 }

// largestScore is that over the box.
func (k *bucket) largestScore(state State) vec.V {
	score := state.terms[0].Const(0)
	for t, place := range k.terms {
		if score.Accumulate(k.centre[t], state.terms[place]); k.reach[t] > 0 {
			score.Accumulate(k.reach[t], state.terms[place].Abs())
		}
	}
	return score
}

// cheapest cuts the bucket into those that take the least work, and gives that.
func (k *bucket) cheapest(pilot State) ([]*bucket, float64) {
	space, size, terms := pilot.terms[0].Space(), float64(len(k.loans)), float64(len(k.terms))
	space.Poll()
	mark := space.Mark()
	share := func(score vec.V) float64 { return float64(score.NormalCDF().Sum() / vec.Block) }
	central := vec.Combine(k.centre, table.Gather(pilot.terms, k.terms))
	// No cut can leave fewer candidates than there are defaults, whose share is about that at the centre.
	candidates, defaults, side := float64(size*share(k.largestScore(pilot))), float64(size*share(central)), k.widest(pilot)
	space.Release(mark)
	fixed, each := math.FMA(terms, termWork, bucketWork), math.FMA(terms, gatheredTermWork, candidateWork)
	skipping, drawing := math.FMA(candidates, each, fixed), size*math.FMA(terms, termWork, loanWork)
	k.skips = skipping < drawing
	work := min(skipping, drawing)
	if k.alike() || work <= math.FMA(defaults, each, 2*fixed) {
		return []*bucket{k}, work
	}
	low, high := k.halves(side)
	lower, lowerWork := low.cheapest(pilot)
	upper, upperWork := high.cheapest(pilot)
	if lowerWork+upperWork < 0.99*work {
		return append(lower, upper...), lowerWork + upperWork
	}
	return []*bucket{k}, work
}

// widest is the term that loosens the bound most.
func (k *bucket) widest(pilot State) int {
	widths := make([]float64, len(k.terms))
	for t, place := range k.terms {
		widths[t] = k.reach[t] * pilot.terms[place].Abs().Sum()
	}
	return slices.Index(widths, slices.Max(widths))
}

// halves cuts at the middle of a side, which keeps equal loans together, but leaves each half an eighth of the loans.
func (k *bucket) halves(side int) (low, high *bucket) {
	along, order := k.coefficients[side], block.NaturalOrder(nil, len(k.loans))
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(along[i], along[j]), i-j) })
	cut, _ := slices.BinarySearchFunc(order, k.centre[side], func(i int, x float64) int { return cmp.Compare(along[i], x) })
	least := max(1, len(order)/8)
	cut = min(max(cut, least), len(order)-least)
	part := func(places []int) *bucket {
		coefficients := make([][]float64, len(k.terms))
		for t, all := range k.coefficients {
			coefficients[t] = table.Gather(all, places)
		}
		return newBucket(table.Gather(k.loans, places), k.terms, coefficients)
	}
	return part(order[:cut]), part(order[cut:])
}
