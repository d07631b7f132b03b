// The L-moments of a law with a mean are λᵣ₊₁ = ∫ F⁻¹(u) Pᵣ(u) du, where P₀ = 1, P₁ = 2u − 1, P₂ = 6u² − 6u + 1 and
// P₃ = 20u³ − 30u² + 12u − 1 are Legendre's polynomials on (0, 1). The i-th least of n values enters their unbiased estimates
// with C(i − 1, k)/(n C(n − 1, k)) in place of uᵏ du. A fit makes the first few equal, as many as there are free parameters,
// passing over any that these do not move.
//
// The influence of a value x on the estimate of λᵣ₊₁ is ∫ˣ Pᵣ(F(y)) dy less its mean. The covariance of the parameters is that of
// these influences under the fitted law, over n, carried through the inverse of the slopes ∂λ/∂θ.

package univariate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"github.com/sklar-lang/sklar/internal/num/optimise"
	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

var legendre = [...][]float64{{1}, {-1, 2}, {1, -6, 6}, {-1, 12, -30, 20}}

// ByLMoments is the same margin, which FitObserved fits by L-moments and not by likelihood.
func (m Margin) ByLMoments() Margin {
	m.byLMoments = !m.Nonparametric() && slices.ContainsFunc(m.values, math.IsNaN)
	return m
}

// A matching is a fit by L-moments.
type matching struct {
	// values are all the parameters, of which those at the places free were estimated.
	values []float64
	free   []int
	// covariance is n times theirs, and nil if it is infinite. influence has a column for each of the sorted values.
	covariance *mat.SymDense
	influence  *mat.Dense
}

// fitLMoments takes the rows that count, in rising order.
func (m Margin) fitLMoments(ctx context.Context, o rank.Observed, rows []int) (*Fit, error) {
	sorted := o.Rows(rows)
	if !sorted.Complete() {
		return nil, errors.New("a fit by L-moments needs exact values, and some are censored; leave method out to fit by likelihood")
	}
	weights := make([]float64, len(rows))
	for i := range weights {
		weights[i] = sorted.Weights.At(i)
	}
	var found matching
	if err := block.Run(ctx, func(space *vec.Space) (err error) {
		found, err = m.match(space, sorted.Values, weights)
		return err
	}); err != nil {
		return nil, err
	}
	f, n := &Fit{Margin: m.withValues(found.values), Covariance: mat.NewSymDense(len(found.free), nil)}, floats.Sum(weights)
	f.Influence = mat.NewDense(len(found.free), len(o.Values), nil)
	if found.covariance != nil {
		f.Covariance.ScaleSym(1/n, found.covariance)
	}
	for k, place := range found.free {
		e := Estimate{Name: m.kind.parameters[place].name, Value: found.values[place], StandardError: unset, place: place}
		if variance := f.Covariance.At(k, k); variance > 0 {
			e.StandardError = math.Sqrt(variance)
			for i, row := range rows {
				f.Influence.Set(k, row, found.influence.At(k, i)/n)
			}
		}
		f.Estimates = append(f.Estimates, e)
	}
	terms := interval.MarginTerms(ctx, f.Margin.law(), sorted)
	f.LogLik, f.Warnings = weightedSum(terms, sorted.Weights), f.matchWarnings(n, found.covariance != nil)
	if i := slices.Index(terms, -infinity); i >= 0 && f.Margin.Discrete() {
		return nil, outside(m, o.Values, rows[i])
	} else if i >= 0 {
		f.Warnings = append(f.Warnings, fmt.Sprintf("row %d has the value %v, which %v cannot take, so the log-likelihood is -Inf; "+
			"a fit by likelihood keeps all the values within its range", rows[i]+1, sorted.Values[i], f.Margin))
	}
	return f, ctx.Err()
}

func (f *Fit) matchWarnings(n float64, hasErrors bool) []string {
	const rowsForEach, heavy = 20, 0.25
	const rough = "the standard errors are rough, and estimate ± 1.96 se may cover less than 90%: "
	switch law := f.Margin.law(); {
	case !hasErrors:
		return []string{fmt.Sprintf("%v has no finite variance, so its L-moments have no standard errors; a fit by likelihood has them", f.Margin)}
	case n < rowsForEach*float64(len(f.Estimates)):
		return []string{fmt.Sprintf("%sthere are only %.0f values", rough, n)}
	case max(law.LowerPower, law.UpperPower) > heavy:
		return []string{rough + "the tail is heavy"}
	}
	return nil
}

// match follows the custom for two laws: log_pearson3 is matched on the logarithms, and a continuous law with extra zeros
// on the other values.
func (m Margin) match(space *vec.Space, sorted, weights []float64) (matching, error) {
	inner, _ := m.Inner()
	switch {
	case m.Name() == "log_pearson3":
		if sorted[0] <= 0 {
			return matching{}, fmt.Errorf("%v takes positive values, not %v; for zeros, fit zero_inflated(log_pearson3)", m, sorted[0])
		}
		logs := vec.Apply(space, sorted, func(x vec.V) vec.V { return x.Log().Scale(1 / math.Ln10) })
		return kindNamed("pearson3").with(m.values).match(space, logs, weights)
	case m.kind.wrapper == zeroInflatedWrapper && !inner.Discrete():
		return m.matchApartFromZeros(space, sorted, weights)
	case m.kind.parameters[0].domain == trialCount && math.IsNaN(m.values[0]):
		return matching{}, errSize(m)
	case floats.Sum(weights) <= float64(len(m.values)) || sorted[0] == sorted[len(sorted)-1]:
		return matching{}, errFewValues(m)
	}
	return m.solveLMoments(space, sorted, weights)
}

func (m Margin) matchApartFromZeros(space *vec.Space, sorted, weights []float64) (matching, error) {
	inner, _ := m.Inner()
	from, to := upTo(sorted, before(0)), upTo(sorted, 0)
	share, others := floats.Sum(weights[from:to])/floats.Sum(weights), matching{values: inner.values, covariance: new(mat.SymDense)}
	if to-from == len(sorted) {
		return others, errFewValues(m)
	}
	if slices.ContainsFunc(inner.values, math.IsNaN) {
		var err error
		if others, err = inner.match(space, slices.Concat(sorted[:from], sorted[to:]), slices.Concat(weights[:from], weights[to:])); err != nil {
			return others, err
		}
	}
	all := matching{values: append(slices.Clone(others.values), either(m.own()[0], share)), free: others.free}
	if math.IsNaN(m.own()[0]) {
		all.free = append(all.free, len(others.values))
	}
	if others.covariance == nil {
		return all, nil
	}
	all.covariance, all.influence = mat.NewSymDense(len(all.free), nil), mat.NewDense(len(all.free), len(sorted), nil)
	for k := range all.free {
		row := all.influence.RawRowView(k)
		if k == len(others.free) {
			all.covariance.SetSym(k, k, share*(1-share))
			floats.AddConst(-share, row)
			floats.AddConst(1, row[from:to])
			break
		}
		for j := range k + 1 {
			all.covariance.SetSym(k, j, others.covariance.At(k, j)/(1-share))
		}
		floats.ScaleTo(row[:from], 1/(1-share), others.influence.RawRowView(k)[:from])
		floats.ScaleTo(row[to:], 1/(1-share), others.influence.RawRowView(k)[from:])
	}
	return all, nil
}

func (m Margin) solveLMoments(space *vec.Space, sorted, weights []float64) (matching, error) {
	s := &search{kind: m.kind, space: space, data: describe(sorted)}
	s.start, s.unit = m.kind.start(s.data, m.values), s.data.spread()
	for i := range s.start {
		if s.start[i] = either(m.values[i], s.start[i]); math.IsNaN(m.values[i]) {
			s.moved = append(s.moved, i)
		}
	}
	if m.core().Name() == "pareto" { // the likeliest shape may leave it no mean
		s.start[0] = either(m.values[0], max(1.5, s.start[0]))
	}
	wanted, at := sampleLMoments(sorted, weights), make([]float64, len(s.moved))
	misses := func(orders []int) func(at []float64) []float64 {
		return func(at []float64) (misses []float64) {
			for r, got := range s.lMoments(at, orders) {
				misses = append(misses, (got-wanted[orders[r]])/wanted[1])
			}
			return misses
		}
	}
	every := block.NaturalOrder(nil, len(legendre))
	if math.IsNaN(misses(every[:1])(at)[0]) {
		return matching{}, fmt.Errorf("%v has no L-moments for these data: it has no mean, or they lie outside its range; fit it by likelihood, or take another margin", m)
	}
	orders := movedRows(slopesOf(misses(every), len(every), at))
	if len(orders) < len(at) {
		return matching{}, fmt.Errorf("the first four L-moments do not settle the free parameters of %v; give some of them, or fit it by likelihood", m)
	}
	box := optimise.Box{Low: slices.Repeat([]float64{-infinity}, len(at)), High: slices.Repeat([]float64{infinity}, len(at))}
	if at, _ = optimise.Solve(misses(orders), at, box); !(floats.Norm(misses(orders)(at), 1) < 1e-6) {
		return matching{}, fmt.Errorf("no parameters of %v have the L-moments of the data, whose mean is %.4g, L-scale %.4g, L-skewness %.3g and "+
			"L-kurtosis %.3g; fit it by likelihood, or take another margin", m, wanted[0], wanted[1], wanted[2]/wanted[1], wanted[3]/wanted[1])
	}
	values, scales := s.values(at)
	found, law := matching{values: values, free: s.moved}, m.withValues(values).law()
	var carry mat.Dense
	if max(law.LowerPower, law.UpperPower) < 0.5 && carry.Inverse(slopesOf(misses(orders), len(at), at)) == nil {
		carry.Apply(func(k, _ int, x float64) float64 { return x * scales[k] / wanted[1] }, &carry)
		x, masses := evenLogits(space, law)
		spread := influences(&carry, orders, x, masses)
		spread.Apply(func(_, i int, x float64) float64 { return x * math.Sqrt(masses[i]) }, spread)
		found.covariance, found.influence = new(mat.SymDense), influences(&carry, orders, sorted, weights)
		found.covariance.SymOuterK(1, spread)
	}
	return found, nil
}

// sampleLMoments counts a value of weight w as w equal ones.
func sampleLMoments(sorted, weights []float64) (moments [len(legendre)]float64) {
	ranks, middle := runningSums(weights), sorted[len(sorted)/2]
	n := ranks[len(sorted)]
	// share is k + 1 times the sum of the factors of uᵏ over the first i values.
	share := func(i float64, k int) float64 {
		product := 1.0
		for j := range k + 1 {
			product *= (i - float64(j)) / (n - float64(j))
		}
		return product
	}
	for k := range legendre {
		weighted := 0.0
		for i, x := range sorted {
			weighted += (x - middle) * (share(ranks[i+1], k) - share(ranks[i], k)) / float64(k+1)
		}
		for r := k; r < len(legendre); r++ {
			moments[r] += legendre[r][k] * weighted
		}
	}
	moments[0] += middle
	return moments
}

// lMoments gives λᵣ₊₁ for each order r at a point of the search, or NaN if there are none.
func (s *search) lMoments(at []float64, orders []int) []float64 {
	s.space.Poll()
	values, _ := s.values(at)
	moments := slices.Repeat([]float64{unset}, len(orders))
	if slices.ContainsFunc(values, math.IsNaN) || !s.kind.valid(values) {
		return moments
	}
	m := s.kind.with(values)
	mean, sd := m.moments(s.space)
	if !anyReal.contains(mean) {
		return moments
	}
	closed := []float64{mean}
	if core := m.core(); (core.kind == m.kind || m.kind.wrapper == shiftedWrapper && m.kind.depth == 1) && slices.Contains([]string{"gamma", "pearson3"}, core.Name()) {
		// Their quantiles need a table, which a search should not make at each step. Three parameters need no fourth.
		skew := core.values[len(core.values)-1]
		if core.Name() == "gamma" {
			skew = 2 / math.Sqrt(core.values[0])
		}
		closed = slices.Concat(closed, pearsonLMoments(sd, skew), []float64{0})
	}
	for k, r := range orders {
		if r < len(closed) {
			moments[k] = closed[r]
		} else {
			moments[k] = newExpectation(s.space, m.law()).of(func(u vec.Unit, x vec.V) vec.V { return u.P().Poly(legendre[r]).Mul(x.Shift(-mean)) })
		}
	}
	return moments
}

// pearsonLMoments are λ₂ = σΓ(a + ½)/(√(πa) Γ(a)) and λ₃ = ±λ₂(6 I₁/₃(a, 2a) − 3), for the shape a = 4/γ².
func pearsonLMoments(sd, skew float64) []float64 {
	scale, ratio := sd/math.SqrtPi*(1-skew*skew/32), skew/(2*math.Sqrt(3*math.Pi))
	if a := 4 / (skew * skew); math.Abs(skew) > 2*leastHalfSkew {
		logP, _ := special.BetaTails(a, 2*a, -math.Log(3), -math.Log(1.5))
		scale, ratio = sd*math.Sqrt2*math.Exp(studentLogPeak(2*a)), math.Copysign(6*math.Exp(logP)-3, skew)
	}
	return []float64{scale, scale * ratio}
}

func slopesOf(f func([]float64) []float64, results int, at []float64) *mat.Dense {
	slopes := mat.NewDense(results, len(at), nil)
	fd.Jacobian(slopes, func(y, x []float64) { copy(y, f(x)) }, at, &fd.JacobianSettings{Formula: fd.Central, Step: 1e-4})
	return slopes
}

// movedRows lists the rows that are no combination of those before them, up to one for each column.
func movedRows(slopes *mat.Dense) (rows []int) {
	count, columns := slopes.Dims()
	for r := 0; r < count && len(rows) < columns; r++ {
		row := slopes.RawRowView(r)
		for _, earlier := range rows {
			floats.AddScaled(row, -floats.Dot(row, slopes.RawRowView(earlier)), slopes.RawRowView(earlier))
		}
		if size := floats.Norm(row, 2); size > 1e-6 {
			floats.Scale(1/size, row)
			rows = append(rows, r)
		}
	}
	return rows
}

// evenLogits stands for a law by quantiles at evenly spaced logits, with their probabilities.
func evenLogits(space *vec.Space, law block.Margin) (x, masses []float64) {
	logits := floats.Span(make([]float64, 4*vec.Block), -34, 34)
	at := func(y vec.V) vec.Unit {
		u := space.Unit()
		u.SetLogit(y)
		return u
	}
	masses = vec.Apply(space, logits, func(y vec.V) vec.V { u := at(y); return u.P().Mul(u.Q()) })
	floats.Scale(1/floats.Sum(masses), masses)
	return vec.Apply(space, logits, func(y vec.V) vec.V { return law.Quantile(at(y)) }), masses
}

// influences gives those of sorted values on their own L-moments, carried to the parameters.
func influences(carry *mat.Dense, orders []int, sorted, weights []float64) *mat.Dense {
	ranks, ofMoments := runningSums(weights), mat.NewDense(len(orders), len(sorted), nil)
	for k, r := range orders {
		row := ofMoments.RawRowView(k)
		for i := 1; i < len(sorted); i++ {
			u, polynomial := ranks[i]/ranks[len(sorted)], 0.0
			for _, c := range slices.Backward(legendre[r]) {
				polynomial = polynomial*u + c
			}
			row[i] = row[i-1] + polynomial*(sorted[i]-sorted[i-1])
		}
		floats.AddConst(-stat.Mean(row, weights), row)
	}
	var carried mat.Dense
	carried.Mul(carry, ofMoments)
	return &carried
}
