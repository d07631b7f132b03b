package fit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/parallel"
	"github.com/sklar-lang/sklar/internal/summary"
	"github.com/sklar-lang/sklar/internal/table"
)

// A JointResult is a fitted joint model.
type JointResult struct {
	Model *copula.Joint
	// Margins has the fit of each margin, in the order of the variables, and Copula that of the copula.
	Margins []*margin.Fit
	Copula  *Result
	// LogLik is that of the whole model. Where that has no density at some row, as with a discrete margin, it is
	// the sum of those of the margins and the copula, and Method says so.
	LogLik, AIC, BIC float64
	Method           string
	Warnings         []string
}

// Joint fits the free margins by maximum likelihood, and then the copula. That is fitted to the ranks of the data, so
// that a wrong margin cannot harm it, or with Options.Uniform to their probabilities under the fitted margins.
func Joint(ctx context.Context, model *copula.Joint, data *copula.Table, options Options) (*JointResult, error) {
	names, columns, err := table.Complete(data, model.Variables())
	if err != nil {
		return nil, err
	}
	margins := model.Margins()
	r := &JointResult{Margins: make([]*margin.Fit, len(margins))}
	if err := parallel.For(ctx, len(margins), func(_, j int) (err error) {
		if r.Margins[j], err = margins[j].Fit(ctx, columns[j]); err != nil {
			return fmt.Errorf("in the margin of %s, %w", names[j], err)
		}
		margins[j] = r.Margins[j].Margin
		return nil
	}); err != nil {
		return nil, err
	}
	points, scale := data, "ranks"
	if options.Uniform {
		if model, err = copula.NewJoint(model.Copula(), margins...); err != nil {
			return nil, err
		}
		if points, err = model.Probabilities(ctx, data); err != nil {
			return nil, err
		}
		scale = "margins' probabilities"
	}
	if r.Copula, err = Fit(ctx, model.Copula(), points, options); err != nil {
		return nil, err
	}
	if r.Model, err = copula.NewJoint(r.Copula.Model, margins...); err != nil {
		return nil, err
	}
	r.Method = fmt.Sprintf("margins by maximum likelihood, then the copula on the %s (%s)", scale, r.Copula.Method)
	r.Warnings, r.LogLik = slices.Clone(r.Copula.Warnings), r.Copula.LogLik
	count := len(r.Copula.Parameters)
	for j, own := range r.Margins {
		r.LogLik, count = r.LogLik+own.LogLik, count+len(own.Estimates)
		for _, warning := range own.Warnings {
			r.Warnings = append(r.Warnings, fmt.Sprintf("in the margin of %s, %s", names[j], warning))
		}
	}
	if options.Uniform && count > len(r.Copula.Parameters) {
		r.Method += "; the copula's standard errors take the margins as known"
	}
	if terms, err := copula.LogPDF(ctx, r.Model, data); err == nil && !math.IsInf(slices.Min(terms.Values), -1) {
		r.LogLik = summary.MomentsOf(terms.Values).Sum.Value()
	} else {
		r.Method += "; the log-likelihood is the sum of those of the two steps"
	}
	r.AIC, r.BIC = AIC.of(r.LogLik, count, data.Rows()), BIC.of(r.LogLik, count, data.Rows())
	return r, ctx.Err()
}
