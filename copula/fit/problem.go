package fit

import (
	"cmp"
	"fmt"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/catalog"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"github.com/sklar-lang/sklar/internal/num/optimise"
	"gonum.org/v1/gonum/mat"
)

// A problem is the log-likelihood of a layout, as a function of the positions of its unknowns.
type problem struct {
	*estimator
	layout *layout
	*sample
	transforms []transform
	// refusal is the latest reason why some parameters made no model.
	refusal error
	// pairs is set for a pairwise likelihood, boxes for a full one that guide has prepared, and margins for a joint one.
	pairs   *pairwise
	boxes   *interval.Likelihood
	margins *freeMargins
	// spreads, if set, is where the standard errors leave the spread of each unknown over the rows.
	spreads *mat.Dense
}

func (e *estimator) newProblem(l *layout, columns []column) *problem {
	return &problem{estimator: e, layout: l, sample: load(e.ctx, columns)}
}

// with is the problem of another layout on the same sample.
func (p *problem) with(l *layout) *problem {
	return &problem{estimator: p.estimator, layout: l, sample: p.sample, pairs: p.pairs, spreads: p.spreads}
}

// locate sets the transforms, and gives the positions of values. NaN stands for an ordinary value.
func (p *problem) locate(values []float64) (x []float64) {
	x, p.transforms = p.layout.locate(values)
	return x
}

func (p *problem) families(x []float64) ([]family.Family, float64, error) {
	return p.layout.fill(func(k int, a transform) float64 { return a.value(clamp(x[k], a.low, a.high)) })
}

func (p *problem) model(x []float64) copula.Model {
	families, _, err := p.families(x)
	check(err)
	return must(p.layout.assemble(families))
}

func (p *problem) law(families []family.Family) (block.Law, error) {
	if len(families) == 1 && !p.layout.sequential {
		return catalog.Family(families[0]).Law(len(p.columns))
	}
	m, err := p.layout.assemble(families)
	if err != nil {
		return nil, err
	}
	return block.LawOf(m)
}

// logLik is −∞ where there is no model. It keeps the terms in rows, unless that is nil.
func (p *problem) logLik(families []family.Family, rows []float64) float64 {
	law, err := p.law(families)
	var logLik float64
	if err == nil {
		logLik, err = p.logLikOf(law, families, rows)
	}
	if err != nil {
		check(p.estimator.ctx.Err())
		p.refusal = err
		return impossible
	}
	return logLik
}

func (p *problem) logLikOf(law block.Law, families []family.Family, rows []float64) (float64, error) {
	var terms interval.Terms
	var err error
	switch {
	case p.pairs != nil:
		return p.overPairs(law, families, rows), nil
	case p.boxes != nil:
		terms, err = p.boxes.Of(p.estimator.ctx, law)
	case p.hasIntervals():
		terms, err = p.overIntervals(law, false)
	default:
		if logPDF := p.quickLogPDF(law); logPDF != nil {
			return p.sum(logPDF, rows), nil
		}
		density, err := law.Density(p.estimator.ctx)
		if err != nil {
			return 0, err
		}
		return p.sum(density.LogPDF, rows), nil
	}
	if err != nil {
		return 0, err
	}
	return total(terms, rows), nil
}

// prepared is the likelihood over intervals that the problem evaluates again and again, or nil.
func (p *problem) prepared() *interval.Likelihood { return cmp.Or(p.boxes, p.pair) }

// at is what a search maximises: the log-likelihood, less a charge for missing τ that no likelihood can repay.
func (p *problem) at(x, rows []float64) float64 {
	families, miss, err := p.families(x)
	if err != nil {
		p.refusal = err
		return impossible
	}
	if p.margins != nil {
		return p.withMargins(families, x[len(p.layout.unknowns):], rows)
	}
	return p.logLik(families, rows) - 100*miss*float64(p.size())
}

// within is at, but −∞ outside the intervals of the search.
func (p *problem) within(x, rows []float64) float64 {
	for _, k := range p.searched() {
		if x[k] < p.transforms[k].low || x[k] > p.transforms[k].high {
			return impossible
		}
	}
	return p.at(x, rows)
}

// searched lists the unknowns that have an interval to search.
func (p *problem) searched() (places []int) {
	for k, a := range p.transforms {
		if a.high > a.low {
			places = append(places, k)
		}
	}
	return places
}

// Tolerances on a position: to rank candidates, for one of many estimates, and for all the digits that are shown.
const (
	roughly = 1e-3
	closely = 1e-6
	fully   = 1e-8
)

func (e *estimator) tolerance() float64 {
	if e.quick {
		return closely
	}
	return fully
}

// line moves x[k] to the maximum over its interval.
func (p *problem) line(x []float64, k int, step, tolerance float64) (logLik float64) {
	x[k], logLik = optimise.Maximise(func(position float64) float64 {
		x[k] = position
		return p.at(x, nil)
	}, x[k], step, p.transforms[k].low, p.transforms[k].high, tolerance)
	return logLik
}

func (p *problem) warnUnless(converged bool) {
	if !converged {
		p.warn("the search for %s did not converge, so the estimates may fall short of the maximum; "+
			"the data may not tell the parameters apart: fix one, or try a simpler family", p.subject())
	}
}

func (p *problem) subject() string {
	switch s := p.layout.slots[0]; {
	case len(p.layout.slots) > 1:
		return "the whole model"
	case s.label != "":
		return fmt.Sprintf("%v on %s", s.family, s.label)
	default:
		return s.family.String()
	}
}

// noLikelihood is the error of a search that found no finite likelihood.
func (p *problem) noLikelihood() error {
	if p.refusal != nil {
		return fmt.Errorf("%s cannot be fitted: %w", p.subject(), p.refusal)
	}
	return fmt.Errorf("%s has no density at some rows, whatever its parameters; choose another family, or method = \"itau\"", p.subject())
}
