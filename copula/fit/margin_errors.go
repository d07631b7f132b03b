package fit

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/interval"
)

// The influence of row i on the estimates of a margin is I⁻¹sᵢ, for its score sᵢ and the observed information I. With
// weights that are no counts, the covariance is the sandwich Σ wᵢ² I⁻¹sᵢsᵢᵀI⁻¹ in place of I⁻¹.

// lawAt is the margin's law with other estimates, unless they make none.
func (f *marginFit) lawAt(values []float64) (law block.Margin, ok bool) {
	m, ok := f.fit.With(values)
	if !ok {
		return law, false
	}
	law, err := m.Law()
	return law, err == nil
}

// beside gives the laws a step to each side in estimate k. The step is 0 if that has no standard error.
func (f *marginFit) beside(k int) (up, down block.Margin, step float64) {
	values := make([]float64, len(f.fit.Estimates))
	for i, e := range f.fit.Estimates {
		values[i] = e.Value
	}
	step, estimate := 1e-4*f.fit.Estimates[k].StandardError, values[k]
	values[k] = estimate + step
	up, above := f.lawAt(values)
	values[k] = estimate - step
	down, below := f.lawAt(values)
	if !(step > 0 && above && below) {
		return up, down, 0
	}
	return up, down, step
}

// influence has a row for each estimate. It is nil if there are none.
func (f *marginFit) influence(ctx context.Context) *mat.Dense {
	if len(f.fit.Estimates) == 0 {
		return nil
	}
	if f.fit.Influence != nil {
		return mat.DenseCopyOf(f.fit.Influence)
	}
	scores := mat.NewDense(len(f.fit.Estimates), len(f.Values), nil)
	for k := range f.fit.Estimates {
		if up, down, step := f.beside(k); step > 0 {
			floats.SubTo(scores.RawRowView(k), interval.MarginTerms(ctx, up, f.Observed), interval.MarginTerms(ctx, down, f.Observed))
			floats.Scale(0.5/step, scores.RawRowView(k))
		}
	}
	var influence mat.Dense
	influence.Mul(f.fit.Covariance, scores)
	return &influence
}

func (f *marginFit) spread(ctx context.Context) *mat.Dense {
	own := spread(f.influence(ctx), f.Weights)
	if f.Weights.Relative() {
		return own
	}
	return matching(own, f.fit.Covariance)
}

// setErrors sets the standard errors and the covariance of the fit of a margin.
func (r *Result) setErrors(ctx context.Context) {
	f := r.ofMargin
	if r.covariance = f.fit.Covariance; f.Weights.Relative() && len(r.Parameters) > 0 {
		r.covariance = outerProduct(f.spread(ctx))
	}
	for k, e := range f.fit.Estimates {
		if f.errors = append(f.errors, e.StandardError); f.Weights.Relative() {
			f.errors[k] = standardError(r.covariance.At(k, k))
		}
	}
}

// movedTo is the fit of a margin with the estimates of a joint likelihood.
func (r *Result) movedTo(ctx context.Context, values []float64) *Result {
	f := *r.ofMargin
	m, _ := f.fit.With(values)
	moved := &Result{Margin: margin.Margin(m), Parameters: slices.Clone(r.Parameters), Rows: r.Rows, Warnings: r.Warnings, unbounded: r.unbounded,
		Method: "maximum likelihood, together with a copula", ofMargin: &f}
	for k, value := range values {
		moved.Parameters[k].Estimate = value
	}
	moved.setLogLik(f.Weights.Sum(moved.terms(ctx)))
	return moved
}
