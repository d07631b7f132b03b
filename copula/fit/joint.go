package fit

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/summary"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"gonum.org/v1/gonum/floats"
)

// The log-likelihood of a joint model is Σᵢ (log c(F₁(xᵢ₁), …, F_d(xᵢ_d)) + Σⱼ log fⱼ(xᵢⱼ)). An atom, a censored value and
// a missing one have their probability in place of f, and c is then its mean over their intervals. It is estimated in two
// steps: each margin maximises its own sum, and then the copula is fitted to the ranks, or to the probabilities Fⱼ(xᵢⱼ).
// With Joint margins, a third step maximises the whole (together.go).

type jointFit struct {
	// terms has the log-likelihood of each row.
	terms []float64
}

func fitJoint(ctx context.Context, model *copula.Joint, data *copula.Table, options Options) *Result {
	names, recorded, err := (*rank.Recording)(options.Rows).Read(data, model.Variables())
	check(err)
	e := newEstimator(ctx, options)
	margins, fitted, o := e.estimateJoint(model, recorded, nil)
	r := &Result{Margins: margins, Copula: e.result(model.Copula(), fitted, o), Rows: o.size(), ofJoint: new(jointFit)}
	r.Model, r.Notes = must(copula.NewJoint(fitted, marginsOf(margins)...)), r.Copula.Notes
	r.Method = "margins by maximum likelihood, then the copula on the ranks (" + r.Copula.Method + ")"
	if slices.ContainsFunc(margins, func(own *Result) bool { return own.ofMargin.fit.Influence != nil }) {
		r.Method = strings.Replace(r.Method, "maximum likelihood", "L-moments", 1)
	}
	if options.Margins != Ranks {
		r.Copula.ofCopula.whole, r.Method = r, strings.Replace(r.Method, "ranks", "margins' probabilities", 1)
	}
	for j, own := range margins {
		for _, p := range own.Parameters {
			r.Parameters = append(r.Parameters, Parameter{p.Name + "[" + names[j] + "]", p.Estimate})
		}
		for _, warning := range own.Warnings {
			r.Warnings = append(r.Warnings, fmt.Sprintf("in the margin of %s, %s", names[j], warning))
		}
	}
	r.unbounded = r.Copula.unbounded || slices.ContainsFunc(margins, func(own *Result) bool { return own.unbounded })
	r.EffectiveParameters = r.Copula.EffectiveParameters
	r.Parameters, r.Warnings = append(r.Parameters, r.Copula.Parameters...), append(r.Warnings, r.Copula.Warnings...)
	if options.Margins == Joint {
		r.Method = strings.TrimSuffix("maximum likelihood of the margins and the copula together; "+o.treatment(), "; ")
		e.shareCovariance(r)
	}
	e.addUp(r, recorded)
	return r
}

// estimateJoint fits the margins and the copula. tied is that of an observer.
func (e *estimator) estimateJoint(model *copula.Joint, recorded []rank.Observed, tied []bool) (margins []*Result, fitted copula.Model, o *observations) {
	names, templates := model.Variables(), model.Margins()
	margins = make([]*Result, len(names))
	check(parallel.For(e.ctx, len(names), func(_, j int) (err error) {
		if margins[j], err = fitMargin(e.ctx, templates[j], recorded[j]); err != nil {
			return fmt.Errorf("in the margin of %s, %w", names[j], err)
		}
		return nil
	}))
	b := observer{e.ctx, e.Options, margins, tied}
	o = b.observe(names, recorded)
	if e.allowForIntervals(o); e.Margins != Joint {
		return margins, e.estimate(model.Copula(), o), o
	}
	check(e.checkTogether(model.Copula(), margins, o))
	b.margins, fitted = e.together(model.Copula(), e.trial().quickCopy().estimate(model.Copula(), o), margins, o)
	return b.margins, fitted, b.observe(names, recorded)
}

// addUp sets the log-likelihood of the whole model. Where that has none at some row, or a margin is the data
// themselves, it is the sum of those of the two steps.
func (e *estimator) addUp(r *Result, recorded []rank.Observed) {
	terms := e.copulaTerms(r, recorded)
	if terms == nil {
		r.Method += "; the log-likelihood is the sum of those of the two steps"
		terms = r.Copula.terms(e.ctx)
	}
	for _, own := range r.Margins {
		floats.Add(terms, own.terms(e.ctx))
	}
	r.ofJoint.terms = slices.Clone(terms)
	for i := range terms {
		terms[i] *= recorded[0].Weights.At(i)
	}
	if slices.ContainsFunc(terms, func(term float64) bool { return math.IsInf(term, -1) }) {
		r.setLogLik(impossible)
	} else {
		r.setLogLik(summary.MomentsOf(slices.Sorted(slices.Values(terms))).Sum.Value())
	}
}

// copulaTerms gives the copula's share of each row's log-likelihood under the whole model, or nil.
func (e *estimator) copulaTerms(r *Result, recorded []rank.Observed) []float64 {
	how, columns := r.Copula.ofCopula, make([]column, len(recorded))
	for j, own := range r.Margins {
		if own.law().Sampled || own.law().HasAtoms() && e.Ties == AverageTies {
			return nil
		}
		columns[j] = column{Column: interval.OfMargin(e.ctx, own.law(), recorded[j].Rows(how.data.order)), weights: how.data.weights()}
		if checkInside("", columns[j].At, columns[j].At) != nil {
			return nil
		}
	}
	if e.Margins != Ranks {
		return r.Copula.terms(e.ctx)
	}
	s, terms := load(e.ctx, columns), make([]float64, how.data.rows())
	defer s.close()
	if logLik, _ := s.evaluate(must(block.LawOf(r.Copula.Model)), e.byLeftLimits(how.template), terms); logLik == impossible {
		return nil
	}
	return unsorted(terms, how.data.order)
}

func marginsOf(fits []*Result) []margin.Margin {
	margins := make([]margin.Margin, len(fits))
	for j, own := range fits {
		margins[j] = own.Margin
	}
	return margins
}

// throughMargins gives the probabilities of the values to which some margins were fitted, with an atom at its middle.
func throughMargins(ctx context.Context, names []string, fits []*Result) ([][]float64, error) {
	points := make([][]float64, len(fits))
	for j, own := range fits {
		logits := interval.OfMargin(ctx, own.law(), own.ofMargin.Observed).At
		if err := checkInside(names[j], own.ofMargin.Values, logits); err != nil {
			return nil, err
		}
		points[j] = probabilities(logits)
	}
	return points, nil
}
