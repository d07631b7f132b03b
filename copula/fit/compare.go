package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/describe"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// With log-likelihood ℓ, k parameters and n rows, AIC = 2k − 2ℓ and BIC = k log n − 2ℓ. For a fit whose criterion is Δ
// above the best, Vuong's statistic is z = −(Δ/2)/(s√n), where s is the standard deviation over the rows of the difference
// between the two log densities. It is about standard normal if both models are equally near to the truth.

// A Criterion weighs likelihood against the number of parameters. Less is better.
type Criterion int

// The criteria of Akaike and Schwarz.
const (
	AIC Criterion = iota
	BIC
)

func (c Criterion) String() string {
	switch c {
	case AIC:
		return "AIC"
	case BIC:
		return "BIC"
	}
	return fmt.Sprintf("Criterion(%d)", int(c))
}

func (c Criterion) validate() error {
	if c != AIC && c != BIC {
		return fmt.Errorf("there is no %v; use AIC or BIC", c)
	}
	return nil
}

// penalty is the price of a parameter.
func (c Criterion) penalty(rows int) float64 {
	if c == BIC {
		return math.Log(float64(rows))
	}
	return 2
}

func (c Criterion) of(logLik, parameters float64, rows int) float64 {
	return parameters*c.penalty(rows) - 2*logLik
}

func (r *Result) score(c Criterion) float64 {
	return c.of(r.LogLik, float64(len(r.Parameters))+r.EffectiveParameters, r.Rows)
}

// A Candidate is one of several models of the same data.
type Candidate struct {
	Name string
	// Parameters counts those that were estimated.
	Parameters       int
	LogLik, AIC, BIC float64
	// Delta is how far it is behind the best, by the criterion.
	Delta float64
	// Unbounded says that its likelihood has no bound. AIC, BIC and Delta are then +∞, unless that holds for all.
	Unbounded bool
	// EffectiveParameters is as in a Result.
	EffectiveParameters float64
}

// weigh completes candidates that have their names, parameters and likelihoods, and gives the place of the best.
func weigh(candidates []Candidate, c Criterion, rows int) (best int) {
	scores := make([]float64, len(candidates))
	anyBounded := slices.ContainsFunc(candidates, func(own Candidate) bool { return !own.Unbounded })
	score := func(own Candidate, c Criterion) float64 {
		if own.Unbounded && anyBounded {
			return math.Inf(1)
		}
		return c.of(own.LogLik, float64(own.Parameters)+own.EffectiveParameters, rows)
	}
	for i, own := range candidates {
		scores[i] = score(own, c)
	}
	best = floats.MinIdx(scores)
	for i := range candidates {
		own := &candidates[i]
		own.AIC, own.BIC = score(*own, AIC), score(*own, BIC)
		if scores[i] != scores[best] { // both may be infinite
			own.Delta = scores[i] - scores[best]
		}
	}
	return best
}

// chosenFrom records that r is the outcome of a selection among weighed candidates.
func (r *Result) chosenFrom(candidates []Candidate, c Criterion, what string) *Result {
	slices.SortStableFunc(candidates, func(a, b Candidate) int { return cmp.Compare(a.Delta, b.Delta) })
	r.Candidates, r.Criterion, r.Method = candidates, c, fmt.Sprintf("%s by %v; %s", what, c, r.Method)
	return r
}

func (r *Result) candidate() Candidate {
	return Candidate{Name: r.name(), Parameters: len(r.Parameters), EffectiveParameters: r.EffectiveParameters, LogLik: r.LogLik, Unbounded: r.unbounded}
}

// name is short, and shows the parameters that were given.
func (r *Result) name() string {
	if r.ofMargin != nil {
		return r.ofMargin.template.String()
	}
	if r.ofJoint != nil {
		var margins []string
		for _, own := range r.Margins {
			margins = append(margins, own.Margin.Name())
		}
		return r.Copula.name() + " with " + abridge(slices.Compact(margins))
	}
	p := describe.Of(r.ofCopula.template)
	switch {
	case p.Kind != describe.Flat:
		return p.Kind.Keyword
	case r.ofCopula.options.CommonRho && layoutOf(p.Model, false).slots[0].matrix:
		return p.Family.String() + ", common rho"
	}
	return p.Family.String()
}

// A Comparison sets a fit against the best of several.
type Comparison struct {
	Candidate
	// Vuong is the z statistic of the test that both are equally near to the truth (Vuong 1989), once they have paid the
	// criterion's penalty, and P its two-sided p-value. They are 0 and 1 for a fit with the density of the best. The test
	// is meant for models of which neither is a special case of the other. They are NaN for one that is Unbounded.
	Vuong, P float64
	// Rough says that P may be below 0.05 only because the rows are few, or their ranks strongly dependent.
	Rough bool
}

// Compare weighs fits to the same rows: all of copulas, all of joint models, or all of margins. It keeps their order.
func Compare(ctx context.Context, fits []*Result, c Criterion) ([]Comparison, error) {
	return catch(ctx, func() []Comparison {
		if check(c.validate()); len(fits) == 0 {
			check(errors.New("there are no fits to compare"))
		}
		candidates := make([]Candidate, len(fits))
		for i, r := range fits {
			check(r.validate())
			check(checkComparable(fits[0], r))
			candidates[i] = r.candidate()
		}
		bestTerms := fits[weigh(candidates, c, fits[0].Rows)].terms(ctx)
		comparisons := make([]Comparison, len(fits))
		for i, r := range fits {
			z := vuong(candidates[i].Delta, r.terms(ctx), bestTerms, r.weights())
			if r.unbounded && candidates[i].Delta != 0 {
				z = unset
			}
			comparisons[i] = Comparison{candidates[i], z, math.Erfc(math.Abs(z) / math.Sqrt2), r.roughVuong(z)}
		}
		return comparisons
	})
}

func vuong(delta float64, terms, bestTerms []float64, w *rank.Weights) float64 {
	const rounding = 1e-9
	if math.IsInf(delta, 1) {
		return -delta
	}
	floats.Sub(terms, bestTerms)
	ofSum := mat.Norm(spread(mat.NewDense(1, len(terms), terms), w), 2)
	if delta == 0 || !(ofSum > rounding*math.Sqrt(float64(w.Size(len(terms))))) {
		return 0
	}
	return -delta / 2 / ofSum
}

// terms gives a new slice with the log-likelihood of each row, without its weight.
func (r *Result) terms(ctx context.Context) []float64 {
	switch {
	case r.ofMargin != nil:
		return interval.MarginTerms(ctx, r.law(), r.ofMargin.Observed)
	case r.ofJoint != nil:
		return slices.Clone(r.ofJoint.terms)
	}
	how, terms := r.ofCopula, r.ofCopula.terms
	if terms == nil {
		s := load(ctx, how.data.of(r.Model.Variables()))
		defer s.close()
		terms = make([]float64, s.rows())
		s.evaluate(must(block.LawOf(r.Model)), true, terms) // over intervals, only the selection of a vine leaves none
	}
	return unsorted(terms, how.data.order)
}

// weights are those of the rows as they came.
func (r *Result) weights() *rank.Weights {
	switch {
	case r.ofMargin != nil:
		return r.ofMargin.Weights
	case r.ofJoint != nil:
		return r.Copula.weights()
	}
	return r.ofCopula.data.recorded[0].Weights
}

func (r *Result) kind() string {
	switch {
	case r.ofMargin != nil:
		return "a margin"
	case r.ofJoint != nil:
		return "a joint model"
	}
	return "a copula"
}

var errOtherData = errors.New("the fits are not to the same data; fit all to the same rows in the same order, with the same margins, ties, censoring and weights")

// checkComparable refuses likelihoods that are not on one scale.
func checkComparable(a, b *Result) error {
	if a.kind() != b.kind() {
		return fmt.Errorf("one fit is of %s and another of %s, whose likelihoods do not compare; give fits of one kind", a.kind(), b.kind())
	}
	if a.ofMargin != nil {
		if !a.ofMargin.Equal(b.ofMargin.Observed) {
			return errOtherData
		}
		if one, other := marginKind(a.Margin), marginKind(b.Margin); one != other {
			return fmt.Errorf("%s is %s and %s is %s, so their likelihoods do not compare; give margins of one kind",
				a.Margin.Name(), one, b.Margin.Name(), other)
		}
		return nil
	}
	names, others := a.Model.Variables(), b.Model.Variables()
	if !slices.Equal(slices.Sorted(slices.Values(names)), slices.Sorted(slices.Values(others))) {
		return fmt.Errorf("one fit is over %s and another over %s; likelihoods compare only over the same variables", abridge(names), abridge(others))
	}
	for j, own := range a.Margins {
		if err := checkComparable(own, b.Margins[slices.Index(others, names[j])]); err != nil {
			return fmt.Errorf("in the margin of %s, %w", names[j], err)
		}
	}
	if a.ofCopula != nil && !a.ofCopula.data.equal(b.ofCopula.data) {
		return errOtherData
	}
	return nil
}
