package fit

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/law/block"
)

// A fit maximises Σᵢ log c(uᵢ; θ) over the free parameters θ. That is the likelihood where the uᵢ are uniform data or come
// from fitted margins, and the pseudo-likelihood where they are rank/(n + 1).

// An estimator carries the settings of one fit of a copula.
type estimator struct {
	ctx context.Context
	Options
	// quick settles for digits that are far inside the standard error, where there are many fits to make.
	quick bool
	// selecting prefers any regular maximum to a spike, however high.
	selecting bool
	log       *warnings
}

func newEstimator(ctx context.Context, options Options) *estimator {
	return &estimator{ctx: ctx, Options: options, log: new(warnings)}
}

// quickCopy is a quick copy of e that shares its warnings.
func (e *estimator) quickCopy() *estimator {
	return &estimator{e.ctx, e.Options, true, e.selecting, e.log}
}

func (e *estimator) layoutOf(m copula.Model) *layout { return layoutOf(m, e.CommonRho) }

type warnings struct {
	sync.Mutex
	texts []string
	// unbounded is set once a submodel has followed a likelihood without bound.
	unbounded bool
}

func (e *estimator) warn(format string, args ...any) {
	e.log.Lock()
	defer e.log.Unlock()
	e.log.texts = append(e.log.texts, fmt.Sprintf(format, args...))
}

// warnOfNoBound records why the likelihood of a subject has no bound.
func (e *estimator) warnOfNoBound(subject, cause string) {
	e.warn("the likelihood of %s has no bound on these data, so the estimates and the criteria are not to be trusted: %s", subject, cause)
	e.log.Lock()
	defer e.log.Unlock()
	e.log.unbounded = true
}

// trial is an estimator for a candidate, whose warnings count only if adopt takes them.
func (e *estimator) trial() *estimator {
	return &estimator{e.ctx, e.Options, e.quick, e.selecting, new(warnings)}
}

func (e *estimator) adopt(trial *estimator) {
	e.log.Lock()
	defer e.log.Unlock()
	e.log.texts, e.log.unbounded = append(e.log.texts, trial.log.texts...), e.log.unbounded || trial.log.unbounded
}

// each runs numbered tasks in parallel.
func (e *estimator) each(n int, task func(i int)) {
	check(parallel.For(e.ctx, n, func(_, i int) error { task(i); return nil }))
}

// estimate fits the parts of a model in turn, and then all at once if the method asks for it.
func (e *estimator) estimate(template copula.Model, o *observations) copula.Model {
	if freeFactors(template) > 0 {
		return e.estimateFactors(template, o)
	}
	refuseFreeFactors(e.layoutOf(template).families()...)
	fitted := e.walk(template, 0, o.columns, func(s submodel) copula.Model {
		return s.estimateSubmodel(e.layoutOf(s.model).labelled(s.label), s.columns)
	})
	return e.refine(template, fitted, o)
}

// A joint search takes some ten gradients, each of which evaluates every copula of the model at every row once for
// each parameter. These limits keep it to a few seconds.
const (
	fewJointParameters  = 10 // so few are searched whatever the work
	mostJointParameters = 150
	mostJointWork       = 1e7
)

// refine maximises the whole likelihood from a sequential estimate, or else records that the method is Sequential.
func (e *estimator) refine(template, fitted copula.Model, o *observations) copula.Model {
	l := e.layoutOf(template)
	if e.Method != Likelihood || !l.sequential || len(l.unknowns) == 0 {
		return fitted
	}
	count := len(l.unknowns)
	work := float64(count) * float64(o.rows()) * float64(len(l.slots))
	tooLarge := count > mostJointParameters || 2*count > o.size() || count > fewJointParameters && work > mostJointWork ||
		o.hasIntervals() && !affordable(count, o.of(l.variables))
	if tooLarge || l.hasFreeDensity() || e.density(fitted).Approximation != "" { // a simulated likelihood is too rough to climb
		e.Method = Sequential
		return fitted
	}
	p := e.newProblem(l, o.of(template.Variables()))
	defer p.close()
	x, _, converged := p.ascend(p.locate(l.estimates(fitted)))
	refined := p.model(x)
	if !e.log.unbounded && e.anyUnbounded(template, refined, o) {
		e.warn("the joint step followed a likelihood without bound, so the estimates are the sequential ones")
		e.Method = Sequential
		return fitted
	}
	p.warnUnless(converged)
	return refined
}

func (e *estimator) density(m copula.Model) block.Density {
	return must(must(block.LawOf(m)).Density(e.ctx))
}

func (e *estimator) result(template, fitted copula.Model, o *observations) *Result {
	s := load(e.ctx, o.of(fitted.Variables()))
	defer s.close()
	density := e.density(fitted)
	if strings.HasPrefix(density.Approximation, "the ") { // a sentence of its own
		e.warn("%s", density.Approximation)
	} else if density.Approximation != "" {
		e.warn("the likelihood is %s", density.Approximation)
	}
	if !s.hasIntervals() {
		return e.report(template, fitted, o, s.sum(density.LogPDF, nil))
	}
	rows := make([]float64, o.rows())
	logLik, terms := s.evaluate(must(block.LawOf(fitted)), e.byLeftLimits(template), rows)
	r := e.report(template, fitted, o, logLik)
	r.ofCopula.terms = rows
	if inSum := terms.Error(); inSum > 0 {
		r.Method += "; the likelihood is simulated"
		r.Notes = append(r.Notes, fmt.Sprintf("the log-likelihood is simulated over the intervals, with an error of about %.2g", inSum))
	} else if terms.Accuracy().LeftLimits && len(r.Parameters) == 0 {
		r.Notes = append(r.Notes, "the log-likelihood is "+terms.Accuracy().Approximation())
	}
	return r
}

func (e *estimator) report(template, fitted copula.Model, o *observations, logLik float64) *Result {
	l := e.layoutOf(template)
	r := &Result{Model: o.markDiscrete(fitted), Rows: o.size(), Method: e.describe(l) + e.describeIntervals(l, o), Notes: o.tieNotes(e.Ties),
		ofCopula: &copulaFit{template: template, data: o, options: e.Options}}
	if treatment := o.treatment(); treatment != "" {
		r.Method += "; " + treatment
	}
	values := l.estimates(fitted)
	r.Parameters = loadingParameters(template, fitted)
	for k, u := range l.unknowns {
		r.Parameters = append(r.Parameters, Parameter{l.name(u), values[k]})
	}
	r.EffectiveParameters = l.effective(layoutOf(fitted, false).families())
	r.setLogLik(logLik)
	r.unbounded = e.log.unbounded
	if math.IsInf(logLik, -1) {
		e.warn("some rows lie where the fitted model has no density, so the log-likelihood is -Inf; choose a family without gaps in its support")
	}
	slices.Sort(e.log.texts) // parallel submodels warn in any order
	r.Warnings = slices.Concat(slices.Compact(e.log.texts), o.warnings, e.conditioningWarnings(l, fitted, o), l.boundWarnings(values), e.roughWarnings(r))
	return r
}

const nothingFree = "no free parameters"

func (e *estimator) describe(l *layout) string {
	likelihood := "maximum pseudo-likelihood"
	if e.Margins != Ranks {
		likelihood = "maximum likelihood"
	}
	switch {
	case l.hasFreeDensity() && len(l.unknowns) == 0:
		return "local likelihood"
	case l.hasFreeDensity() && e.Method != InverseTau:
		return "sequential " + likelihood + ", and local likelihood for tll"
	case len(l.unknowns) == 0 && freeFactors(l.model.Model) == 0:
		return nothingFree
	case e.Method == InverseTau && slices.ContainsFunc(l.slots, func(s slot) bool {
		return len(s.free) > 1 || len(s.free) == 1 && s.free[0].Name == "df"
	}):
		return "inversion of Kendall's tau, and " + likelihood + " for what tau cannot set"
	case e.Method == InverseTau:
		return "inversion of Kendall's tau"
	case !l.sequential:
		return likelihood
	case e.Method == Sequential:
		return "sequential " + likelihood + ", without a joint step"
	}
	return likelihood + ", sequential and then joint"
}
