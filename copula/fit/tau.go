package fit

import (
	"cmp"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/law/elliptical"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"github.com/sklar-lang/sklar/internal/num/optimise"
	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Inversion of Kendall's τ solves τ(θ) = t for one parameter of each family, where t is the mean sample τ of the pairs of
// variables that have its copula. The likelihood sets the family's other parameters, with that one following them.

// tauAt is the τ of f with one more parameter set, or NaN if there is no such copula.
func tauAt(f family.Family, name string, value float64) float64 {
	f, err := f.With(family.Number(name, value))
	if err != nil {
		return unset
	}
	tau, err := f.Tau()
	if err != nil {
		return unset
	}
	return tau
}

// matchTau sets the last free parameter of f so that it has the given τ, or comes as near as the transform allows.
func matchTau(f family.Family, name string, a transform, tau float64) (matched family.Family, miss float64, err error) {
	gap := func(position float64) float64 { return tauAt(f, name, a.value(position)) - tau }
	near, other := optimise.Point{X: a.middle(), Y: gap(a.middle())}, optimise.Point{X: a.probes[1], Y: gap(a.probes[1])}
	step := 0.5
	if (near.Y > other.Y) == (near.Y > 0) {
		step = -step
	}
	for ; near.Y != 0; step *= 2 {
		x := clamp(near.X+step, a.low, a.high)
		next := optimise.Point{X: x, Y: gap(x)}
		if next.Y*near.Y < 0 {
			near = optimise.Point{X: special.Root(gap, near.X, next.X, near.Y, next.Y, 0)}
		} else if x != near.X && !math.IsNaN(next.Y) {
			near = next
		} else {
			break
		}
	}
	matched, err = f.With(family.Number(name, a.value(near.X)))
	return matched, math.Abs(near.Y), err
}

// tauParameterOf is the free parameter that τ is to set: one that moves it, and for choice one without an upper bound.
func (l *layout) tauParameterOf(place int) string {
	s := l.slots[place]
	candidates := l.untied(place)
	slices.SortStableFunc(candidates, func(a, b family.Parameter) int { return cmp.Compare(b.Range.High, a.Range.High) })
	for _, candidate := range candidates {
		f := s.family
		for _, p := range s.free {
			if a := newTransform(p.Range); p.Name != candidate.Name {
				f = must(f.With(family.Number(p.Name, a.value(a.middle()))))
			}
		}
		a := newTransform(candidate.Range)
		if math.Abs(tauAt(f, candidate.Name, a.value(a.probes[2]))-tauAt(f, candidate.Name, a.value(a.probes[6]))) > 1e-9 {
			return candidate.Name
		}
	}
	return ""
}

// pairs lists, as places among the variables, the pairs whose copula is that of a slot of a flat model or a nest.
func (l *layout) pairs(s slot) (pairs [][2]int) {
	members := make([][]int, len(s.members))
	for i := range members {
		if s.leaves == nil {
			members[i] = []int{i}
			continue
		}
		for _, name := range s.leaves[i] {
			members[i] = append(members[i], slices.Index(l.variables, name))
		}
	}
	for i, member := range members {
		for _, earlier := range members[:i] {
			pairs = append(pairs, across(earlier, member)...)
		}
	}
	return pairs
}

func across(left, right []int) (pairs [][2]int) {
	for _, i := range left {
		for _, j := range right {
			pairs = append(pairs, [2]int{i, j})
		}
	}
	return pairs
}

// matchingTau is the layout in which each slot matches the mean τ of its pairs. A free group weaker than its free
// parent shares a mean with it, which is the least-squares fit under the nesting condition.
func (p *problem) matchingTau() *layout {
	l := *p.layout
	l.slots = slices.Clone(l.slots)
	taus := must(p.weights.TauMatrix(p.estimator.ctx, l.variables, middles(p.columns))).Values
	type pool struct{ sum, pairs float64 }
	pools := make([]*pool, len(l.slots))
	for i, s := range l.slots {
		// Where τ only gives a start, a formula's is too slow to solve for at each step of a search over several.
		if pools[i] = new(pool); p.Method == InverseTau || len(l.untied(i)) < 2 || !byFormula(s.family) {
			l.slots[i].tauParameter = l.tauParameterOf(i)
		}
		for _, pair := range l.pairs(s) {
			pools[i].sum += taus.At(pair[0], pair[1])
			pools[i].pairs++
		}
	}
	mean := func(i int) float64 { return pools[i].sum / pools[i].pairs }
	for {
		weakest := -1
		for i, s := range l.slots {
			if i > 0 && s.tauParameter != "" && l.slots[s.parent].tauParameter != "" && mean(i) < mean(s.parent) && (weakest < 0 || mean(i) < mean(weakest)) {
				weakest = i
			}
		}
		if weakest < 0 {
			break
		}
		from, to := pools[weakest], pools[l.slots[weakest].parent]
		to.sum, to.pairs = to.sum+from.sum, to.pairs+from.pairs
		for i := range pools {
			if pools[i] == from {
				pools[i] = to
			}
		}
	}
	for i := range l.slots {
		l.slots[i].tau = mean(i)
	}
	return &l
}

// An ordering is a column's rows in rising order, with the number of smaller and of no larger values for each row.
type ordering struct {
	rows        []uint32
	below, upTo []int
}

func orderOf(c []float64) ordering {
	sorted := must(rank.Sort(c))
	o := ordering{sorted.Order(), make([]int, len(c)), make([]int, len(c))}
	least, most := sorted.Ranks(rank.Min, nil), sorted.Ranks(rank.Max, nil)
	for row := range c {
		o.below[row], o.upTo[row] = int(least[row])-1, int(most[row])
	}
	return o
}

func (e *estimator) orderings(columns []column) []ordering {
	orders := make([]ordering, len(columns))
	e.each(len(columns), func(j int) { orders[j] = orderOf(columns[j].At) })
	return orders
}

// concordances gives each row its share of concordant less discordant partners, summed over pairs of columns. For
// one pair their mean is τ, and twice their spread is that of τ's influence function (Hoeffding 1948).
func (e *estimator) concordances(orders []ordering, pairs [][2]int) []float64 {
	n := len(orders[0].rows)
	sums, tree := make([]float64, n), make([]int, n+1)
	count := func(size int) (total int) { // of the rows entered in the Fenwick tree, among the least so many
		for ; size > 0; size &= size - 1 {
			total += tree[size]
		}
		return total
	}
	for _, pair := range pairs {
		check(e.ctx.Err())
		x, y := orders[pair[0]], orders[pair[1]]
		clear(tree)
		for from := 0; from < n; {
			to := x.upTo[x.rows[from]]
			tied := x.rows[from:to]
			for _, row := range tied {
				sums[row] += float64(count(y.below[row]) + count(y.upTo[row]) - from)
			}
			for _, row := range tied {
				for k := y.below[row] + 1; k <= n; k += k & -k {
					tree[k]++
				}
			}
			for _, row := range tied {
				sums[row] += float64(count(y.below[row]) + count(y.upTo[row]) - to - (y.below[row] + y.upTo[row] - n))
			}
			from = to
		}
	}
	for i := range sums {
		sums[i] /= float64(n - 1)
	}
	return sums
}

// pairTaus gives the τ of each pair of columns. With intervals, which distort the sample's, it is that of the Gaussian
// copula that fits the pair best.
func (e *estimator) pairTaus(names []string, columns []column) *mat.Dense {
	taus := must(columns[0].weights.TauMatrix(e.ctx, names, middles(columns)))
	if !interval.Any(bare(columns)) {
		return taus.Values
	}
	e.each(len(columns), func(j int) {
		for i := range j {
			rho, _ := e.bestRho(e.pairOf(columns, i, j), vec.SinPi(taus.Values.At(i, j)/2), math.Inf(1))
			taus.SetPair(i, j, 2/math.Pi*math.Asin(rho))
		}
	})
	return taus.Values
}

// concordancesOf returns the function that gives concordances, for any columns. With weights or intervals they are n/2 times
// the influence of each of the n rows on the sum of some pairs' τ, so that the same formula gives its variance.
func (e *estimator) concordancesOf(columns []column, taus *mat.Dense) func(pairs [][2]int) []float64 {
	w, n, intervals := columns[0].weights, len(columns[0].At), interval.Any(bare(columns))
	if w == nil && !intervals {
		orders := e.orderings(columns)
		return func(pairs [][2]int) []float64 { return e.concordances(orders, pairs) }
	}
	sorted, size := make([]*rank.Sorted, len(columns)), float64(w.Size(n))
	e.each(len(columns), func(j int) { sorted[j] = must(rank.Sort(columns[j].At)) })
	return func(pairs [][2]int) []float64 {
		sums := make([]float64, n)
		for _, pair := range pairs {
			if check(e.ctx.Err()); intervals {
				floats.Add(sums, e.tauInfluence(columns, pair[0], pair[1], taus.At(pair[0], pair[1])))
			} else {
				floats.AddScaled(sums, 2/(size*(size-1)), sorted[pair[0]].Concordances(sorted[pair[1]], w))
			}
		}
		floats.Scale(math.Sqrt(float64(n)*float64(n-1))/2, spread(mat.NewDense(1, n, sums), w).RawRowView(0))
		return sums
	}
}

// tauInfluence is each row's score over the information, for the τ of a Gaussian pair.
func (e *estimator) tauInfluence(columns []column, i, j int, tau float64) []float64 {
	const step = 1e-5
	pair, scores, lower := e.pairOf(columns, i, j), make([]float64, len(columns[i].At)), make([]float64, len(columns[i].At))
	tau = clamp(tau, -0.99, 0.99)
	total(pair.OfPair(e.ctx, elliptical.NewPair(vec.SinPi((tau+step)/2), math.Inf(1))), scores)
	total(pair.OfPair(e.ctx, elliptical.NewPair(vec.SinPi((tau-step)/2), math.Inf(1))), lower)
	floats.Sub(scores, lower)
	floats.Scale(2*step/max(columns[i].weights.Sum(floats.MulTo(lower, scores, scores)), 1e-20), scores)
	return scores
}
