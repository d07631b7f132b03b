package univariate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/summary"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"github.com/sklar-lang/sklar/internal/num/optimise"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A Fit is a margin with estimates for the parameters that were free.
type Fit struct {
	Margin    Margin
	Estimates []Estimate
	// Covariance is that of any Estimates, and 0 for one without a standard error.
	Covariance *mat.SymDense
	// Influence is set by a fit by L-moments, whose scores do not give it. It has a row for each estimate, and a column for each value.
	Influence *mat.Dense
	LogLik    float64
	Warnings  []string
	// Unbounded is set if the search followed a likelihood that has no bound, so that LogLik means nothing.
	Unbounded bool
}

// An Estimate is a fitted parameter. Its standard error comes from the observed information, and is NaN where the
// likelihood is not smooth at its top.
type Estimate struct {
	Name                 string
	Value, StandardError float64
	place                int // among the margin's parameters
}

// Fit estimates the free parameters by maximum likelihood. An empirical margin without values takes the data.
func (m Margin) Fit(ctx context.Context, data []float64) (*Fit, error) {
	if err := checkFinite(data); err != nil {
		return nil, err
	}
	result, fitted := new(Fit), m
	var err error
	if m.wantsData() {
		fitted, err = m.withData(ctx, slices.Sorted(slices.Values(data)), nil, result)
	}
	if err == nil && slices.ContainsFunc(m.values, math.IsNaN) {
		err = block.Run(ctx, func(space *vec.Space) (err error) {
			fitted, err = fitted.estimate(space, data, nil, result)
			return err
		})
	}
	if err != nil {
		return nil, err
	}
	terms, err := fitted.LogPDF(ctx, data)
	if err != nil {
		return nil, err
	}
	if result.Unbounded && slices.Contains(terms, -infinity) { // an end was rounded past its value
		return nil, errors.New(result.Warnings[0])
	}
	if i := slices.Index(terms, -infinity); i >= 0 && !fitted.Nonparametric() {
		return nil, outside(m, data, i)
	}
	result.Margin, result.LogLik = fitted, summary.MomentsOf(slices.Sorted(slices.Values(terms))).Sum.Value()
	return result, nil
}

func outside(m Margin, data []float64, row int) error {
	return fmt.Errorf("row %d has the value %v, where %v has no finite density; leave such rows out, or take another margin, such as empirical",
		row+1, data[row], m)
}

func errSize(m Margin) error {
	return fmt.Errorf("the size of %v cannot be estimated; give the number of trials, as in binomial(size = 10)", m)
}

func errFewValues(m Margin) error {
	return fmt.Errorf("%v needs at least %d values, not all equal, to be fitted; give its parameters instead", m, len(m.values)+1)
}

// A search moves the free parameters, each on a scale where a step of 1 is large but not absurd.
type search struct {
	kind  *kind
	space *vec.Space
	data  *described
	start []float64
	moved []int
	unit  float64 // of a location
	// centred is the data less the start of a location that moves, so that a large one does not round its steps away.
	centred  []float64
	location int // its place, or −1
	// observed, if set, is a centred column that the data only stand in for. size is the weight of all its rows, and exact
	// that of those that are not censored.
	observed    *rank.Observed
	size, exact float64
}

// estimate gives the fitted margin, and puts the estimates and warnings in report.
func (m Margin) estimate(space *vec.Space, data []float64, observed *rank.Observed, report *Fit) (Margin, error) {
	k := m.kind
	if k.parameters[0].domain == trialCount && math.IsNaN(m.values[0]) {
		return m, errSize(m)
	}
	if len(data) <= len(k.parameters) || slices.Min(data) == slices.Max(data) {
		return m, errFewValues(m)
	}
	s := &search{kind: k, space: space, data: describe(data), size: float64(len(data)), exact: float64(len(data))}
	s.start, s.unit = k.start(s.data, m.values), s.data.spread()
	for i, p := range k.parameters {
		if s.start[i] = either(m.values[i], s.start[i]); math.IsNaN(m.values[i]) && !p.edge && !(p.closed && s.start[i] == 0) {
			s.moved = append(s.moved, i)
		}
	}
	if s.centre(); observed != nil {
		s.observe(*observed)
	}
	at := make([]float64, len(s.moved))
	if s.cost(at) == infinity {
		return m, s.explain(m, data)
	}
	at, covariance := s.climb(at)
	values, slopes := s.values(at)
	fitted := k.with(values)
	if cause := s.withoutBound(at, covariance != nil); cause != "" {
		report.Unbounded, covariance = true, nil
		report.Warnings = []string{fmt.Sprintf("the likelihood of %v has no bound on these data, so the estimates and the criteria mean nothing: %s", m, cause)}
	}
	for i, p := range k.parameters {
		if !math.IsNaN(m.values[i]) {
			continue
		}
		e := Estimate{Name: p.name, Value: values[i], StandardError: unset, place: i}
		switch j := slices.Index(s.moved, i); {
		case j < 0 || k.ordered && i < len(m.core().values) || report.Unbounded:
		case covariance == nil || (p.domain == bellShape || p.domain == finiteSD) && values[i] > 1e5 || p.domain == tailShape && values[i] < -0.5:
			report.Warnings = []string{fmt.Sprintf("the likelihood of %v has no regular maximum, so an estimate is at or near a limit "+
				"of the law and lacks a standard error; another margin may suit the data better", fitted)}
		default:
			e.StandardError = slopes[j] * math.Sqrt(covariance.At(j, j))
		}
		report.Estimates = append(report.Estimates, e)
	}
	report.Covariance = s.ofEstimates(report.Estimates, slopes, covariance)
	if report.Warnings == nil && covariance != nil && !k.ordered {
		report.Warnings = s.roughWarnings(at, covariance)
	}
	return fitted, nil
}

// ofEstimates carries the covariance from the scale of the search to those of the estimates.
func (s *search) ofEstimates(estimates []Estimate, slopes []float64, covariance *mat.SymDense) *mat.SymDense {
	carried := mat.NewSymDense(len(estimates), nil)
	for a, first := range estimates {
		for b, second := range estimates[:a+1] {
			if i, j := slices.Index(s.moved, first.place), slices.Index(s.moved, second.place); first.StandardError > 0 && second.StandardError > 0 {
				carried.SetSym(a, b, slopes[i]*slopes[j]*covariance.At(i, j))
			}
		}
	}
	return carried
}

func (s *search) centre() {
	s.centred, s.location = s.data.sorted, -1
	for _, i := range s.moved {
		if s.kind.parameters[i].location {
			s.centred, s.location = slices.Clone(s.centred), i
			floats.AddConst(-s.start[i], s.centred)
		}
	}
}

// explain finds the row that leaves the first guess without a likelihood.
func (s *search) explain(m Margin, data []float64) error {
	values := slices.Clone(s.start)
	for i, p := range s.kind.parameters {
		switch {
		case p.given().contains(values[i]):
		case p.edge:
			values[i] = 1e-100
		default:
			values[i] = 0.5
		}
	}
	terms := vec.Apply(s.space, data, s.kind.law(values).LogPDF)
	if i := slices.IndexFunc(terms, func(x float64) bool { return !anyReal.contains(x) }); i >= 0 {
		return outside(m, data, i)
	}
	return fmt.Errorf("no parameters of %v suit data from %v to %v; take another margin", m, s.data.min, s.data.max)
}

// values gives the parameters at a point of the search, and their derivatives along it.
func (s *search) values(at []float64) (values, slopes []float64) {
	values, slopes = slices.Clone(s.start), make([]float64, len(at))
	for j, i := range s.moved {
		switch start := s.start[i]; s.kind.parameters[i].domain {
		case anyReal:
			if slopes[j] = s.unit; s.kind.parameters[i].logarithmic {
				slopes[j] = s.start[i+1]
			}
			values[i] = start + slopes[j]*at[j]
		case tailShape, skewness:
			values[i], slopes[j] = start+at[j], 1
		case probability, successRate:
			values[i] = start / (1 + (1-start)*vec.Expm1(-at[j]))
			slopes[j] = values[i] * (1 - values[i])
		default:
			values[i] = start * vec.Exp(at[j])
			slopes[j] = values[i]
		}
	}
	return values, slopes
}

// centredLaw is the law of the centred data at a point of the search.
func (s *search) centredLaw(at []float64) block.Margin {
	values, _ := s.values(at)
	if s.location >= 0 {
		values[s.location] = s.unit * at[slices.Index(s.moved, s.location)]
	}
	return s.kind.law(values)
}

// cost is minus the mean log density, and +∞ where there is none.
func (s *search) cost(at []float64) float64 {
	s.space.Poll()
	values, _ := s.values(at)
	if slices.ContainsFunc(values, math.IsNaN) || !s.kind.valid(values) {
		return infinity
	}
	for _, i := range s.moved {
		if s.kind.parameters[i].domain == tailShape && values[i] <= -1 { // the likelihood has no bound there
			return infinity
		}
	}
	if logLik := s.logLik(s.centredLaw(at)); anyReal.contains(logLik) {
		return -logLik / s.size
	}
	return infinity
}

func (s *search) logLik(law block.Margin) float64 {
	if s.observed != nil {
		return weightedSum(interval.MarginTerms(context.Background(), law, *s.observed), s.observed.Weights)
	}
	var sum summary.Sum
	for part := range slices.Chunk(s.centred, vec.Block) {
		mark := s.space.Mark()
		sum.Add(law.LogPDF(s.space.From(part)).Sum())
		s.space.Release(mark)
	}
	return sum.Value()
}

// climb gets near by Nelder and Mead's method, which copes with the edges of a support, and finishes by Newton's. It
// also returns the inverse of the observed information, or nil if that is not positive.
func (s *search) climb(start []float64) (at []float64, covariance *mat.SymDense) {
	if len(start) == 0 {
		return start, nil
	}
	// gonum calls the function on a goroutine of its own, where an interrupt must not unwind.
	ctx := s.space.Context
	s.space.Context = nil
	problem := optimize.Problem{Func: s.cost, Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() }}
	at = start
	for _, size := range []float64{0.2, 0.01} {
		settings := &optimize.Settings{FuncEvaluations: 3000, Converger: &optimize.FunctionConverge{Absolute: 1e-11, Iterations: 15 * len(at)}}
		if found, _ := optimize.Minimize(problem, at, settings, &optimize.NelderMead{SimplexSize: size}); found != nil && found.F < s.cost(at) {
			at = found.X
		}
	}
	s.space.Context = ctx
	at, covariance = s.polish(at)
	if floats.Norm(at, 1) < 1e-7 { // the guess was the closed form
		at = start
	}
	return at, covariance
}

// polish takes Newton's steps, each shortened until it gains, for as long as they matter.
func (s *search) polish(at []float64) ([]float64, *mat.SymDense) {
	const mostSteps, enough = 50, 1e-4 // of a standard error
	logLik := func(at []float64) float64 { return -s.cost(at) * s.size }
	for range mostSteps {
		q, ok := optimise.Approximate(logLik, at)
		if !ok {
			break
		}
		size, before := 0.0, s.cost(at)
		for j, step := range q.Step {
			size = max(size, math.Abs(step)/math.Sqrt(q.Covariance.At(j, j)))
		}
		length := 1.0
		for ; length > 1e-3; length /= 4 {
			if next := floats.AddScaledTo(slices.Clone(at), at, length, q.Step); s.cost(next) <= before+1e-14 {
				at = next
				break
			}
		}
		if stuck := length <= 1e-3; size < enough || stuck && size < 0.1 {
			return at, q.Covariance
		} else if stuck {
			break
		}
	}
	return at, nil
}
