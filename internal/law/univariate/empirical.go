// The empirical law gives each of n values the probability 1/n or, with weights, wᵢ/Σw.

package univariate

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"sort"

	"github.com/sklar-lang/sklar/internal/data/summary"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// Empirical is the law that gives each of the values the same probability.
func Empirical(values []float64) (Margin, error) { return Weighted(values, nil) }

// Weighted is the empirical law with probabilities in proportion to the weights, or equal ones for nil.
func Weighted(values, weights []float64) (Margin, error) {
	data, weights, err := sortValues(values, weights)
	if err != nil {
		return Margin{}, err
	}
	return Margin{kind: empiricalKind, data: data, weights: weights, law: once(func() block.Margin {
		if weights == nil {
			return empirical(data)
		}
		return weighted(data, weights)
	})}, nil
}

// sortValues checks values and their weights, which may be nil, and copies those that count in rising order.
func sortValues(values, weights []float64) (sorted, theirs []float64, err error) {
	if len(values) == 0 {
		return nil, nil, errors.New("the margin has no values; give it at least one")
	}
	if err := cmp.Or(checkFinite(values), CheckWeights(weights, len(values))); err != nil {
		return nil, nil, err
	}
	if weights == nil {
		sorted = make([]float64, len(values))
		for i, x := range values {
			sorted[i] = x + 0 // −0 is 0
		}
		slices.Sort(sorted)
		return sorted, nil, nil
	}
	var pairs [][2]float64
	for i, x := range values {
		if weights[i] > 0 {
			pairs = append(pairs, [2]float64{x + 0, weights[i]})
		}
	}
	slices.SortFunc(pairs, func(a, b [2]float64) int { return slices.Compare(a[:], b[:]) })
	for _, pair := range pairs {
		sorted, theirs = append(sorted, pair[0]), append(theirs, pair[1])
	}
	return sorted, theirs, nil
}

// CheckWeights refuses weights that are no probabilities of so many values, even after scaling. They may be nil.
func CheckWeights(weights []float64, values int) error {
	if weights == nil {
		return nil
	}
	if len(weights) != values {
		return fmt.Errorf("the weights are %d and the values %d; give one weight for each value", len(weights), values)
	}
	if i := slices.IndexFunc(weights, func(w float64) bool { return w != 0 && !positive.contains(w) }); i >= 0 {
		return fmt.Errorf("weight %d is %v; a weight is a finite number, 0 or more", i+1, weights[i])
	}
	if total := runningSums(weights)[values]; !positive.contains(total) {
		return fmt.Errorf("the weights add up to %v; give some that add up to a finite number above 0", total)
	}
	return nil
}

// runningSums gives the sums of the first 0, 1, …, n terms.
func runningSums(terms []float64) []float64 {
	sums := make([]float64, len(terms)+1)
	var sum summary.Sum
	for i, term := range terms {
		sum.Add(term)
		sums[i+1] = sum.Value()
	}
	return sums
}

// tailSums gives the sums of all but the first 0, 1, …, n terms.
func tailSums(terms []float64) []float64 {
	backwards := slices.Clone(terms)
	slices.Reverse(backwards)
	sums := runningSums(backwards)
	slices.Reverse(sums)
	return sums
}

// upTo counts the sorted values that are at most x.
func upTo(sorted []float64, x float64) int {
	return sort.Search(len(sorted), func(i int) bool { return sorted[i] > x })
}

// atomsAt lists sorted values as atoms, each once.
func atomsAt(sorted []float64) func(low, high float64) iter.Seq[float64] {
	return func(low, high float64) iter.Seq[float64] {
		return func(yield func(float64) bool) {
			first := sort.SearchFloat64s(sorted, low)
			for i := first; i < len(sorted) && sorted[i] <= high; i++ {
				if (i == first || sorted[i] != sorted[i-1]) && !yield(sorted[i]) {
					return
				}
			}
		}
	}
}

func empirical(sorted []float64) block.Margin {
	n := float64(len(sorted))
	count := func(x float64) float64 { return float64(upTo(sorted, x)) }
	return block.Margin{
		Discrete: true, Sampled: true, Atoms: atomsAt(sorted),
		Quantile: func(u vec.Unit) vec.V {
			x := u.P().Scale(n)
			for i, place := range x.Slice() {
				if !math.IsNaN(place) {
					x.Slice()[i] = sorted[int(min(n, max(1, math.Ceil(place))))-1]
				}
			}
			return x
		},
		CDF: func(out vec.Unit, x vec.V) {
			below := x.Map(count)
			out.SetPQ(below.Div(x.Const(n)), below.Affine(-1, n).Div(x.Const(n)))
		},
		LogPDF: func(x vec.V) vec.V {
			return x.Map(func(x float64) float64 { return (count(x) - float64(sort.SearchFloat64s(sorted, x))) / n }).Log()
		},
	}
}

// certain is the law of a constant.
func certain(x float64) block.Margin {
	law := empirical([]float64{x})
	law.Sampled = false
	return law
}

// merged gives each of the sorted values once, with the sum of its weights, which are 1 for nil.
func merged(sorted, weights []float64) (values, masses []float64) {
	for i, x := range sorted {
		if i == 0 || x != sorted[i-1] {
			values, masses = append(values, x), append(masses, 0)
		}
		if weights == nil {
			masses[len(masses)-1]++
		} else {
			masses[len(masses)-1] += weights[i]
		}
	}
	return values, masses
}

// weighted sums the weights from both ends, so that a rare scenario keeps its digits at either.
func weighted(sorted, weights []float64) block.Margin {
	values, masses := merged(sorted, weights)
	below, above, last := runningSums(masses), tailSums(masses), len(values)-1
	total := above[0]
	return block.Margin{
		Discrete: true, Sampled: true, Atoms: atomsAt(values),
		Quantile: func(u vec.Unit) vec.V {
			x, q := u.P().Copy(), u.Q().Scale(total*(1+slack)).Slice()
			for lane, p := range x.Slice() {
				if p <= 0.5 {
					x.Slice()[lane] = values[sort.SearchFloat64s(below[1:last+1], p*total*(1-slack))]
				} else if p > 0.5 {
					x.Slice()[lane] = values[sort.Search(last, func(i int) bool { return above[i+1] <= q[lane] })]
				}
			}
			return x
		},
		CDF: func(out vec.Unit, x vec.V) {
			out.SetPQ(x.Map(func(x float64) float64 { return below[upTo(values, x)] / below[last+1] }),
				x.Map(func(x float64) float64 { return above[upTo(values, x)] / total }))
		},
		LogPDF: func(x vec.V) vec.V {
			return x.Map(func(x float64) float64 {
				if i, found := slices.BinarySearch(values, x); found {
					return masses[i] / total
				}
				return 0
			}).Log()
		},
	}
}
