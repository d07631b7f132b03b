package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/law/interval"
)

// One likelihood for the margins and the copula starts from the estimates of the two steps. The margins' parameters
// follow the copula's among the positions of its problem, each in units of √n standard errors from its start.

// freeMargins are the margins of a joint problem.
type freeMargins struct {
	fits []*Result
	// recorded has their columns in the order of the problem's rows.
	recorded []rank.Observed
	// free lists, margin by margin, the parameters that move: those that have a standard error.
	free []freeParameter
	// These are of the positions that were evaluated last. terms is nil for a margin that makes no law there.
	at      [][]float64
	columns []interval.Column
	terms   [][]float64
}

type freeParameter struct {
	margin, place int
	unit          float64
}

var marginScale = &scale{low: -1e3, high: 1e3}

func (e *estimator) checkTogether(template copula.Model, margins []*Result, o *observations) error {
	if e.layoutOf(template).hasFreeDensity() {
		return errors.New(`a free tll has no parameters to fit in one likelihood with the margins; margins = "fitted" fits them in two steps`)
	}
	count := len(e.layoutOf(template).unknowns)
	for j, own := range margins {
		if count += len(own.Parameters); isEmpirical(own.Margin) {
			return fmt.Errorf(`the margin of %s is the data themselves, and has no likelihood to share with the copula; `+
				`give it a law, or leave margins = "joint" out`, o.names[j])
		}
		if own.law().HasAtoms() && e.Ties == AverageTies {
			return fmt.Errorf(`one likelihood takes the atoms of %s as intervals; leave ties = "average" out`, o.names[j])
		}
	}
	if count > mostJointParameters || len(margins) > 2 && o.hasIntervals() && !affordable(count, o.of(o.names)) {
		return errors.New(`the model is too large for one likelihood of its margins and its copula; margins = "fitted" fits them in two steps`)
	}
	return nil
}

// jointProblem gives the problem of a copula and its margins, and the position of their estimates.
func (e *estimator) jointProblem(template, fitted copula.Model, margins []*Result, o *observations) (p *problem, x []float64) {
	p = e.newProblem(e.layoutOf(template), o.of(o.names))
	x = p.locate(p.layout.estimates(fitted))
	p.margins = &freeMargins{fits: margins, at: make([][]float64, len(margins)), columns: bare(p.columns), terms: make([][]float64, len(margins))}
	for j, own := range margins {
		p.margins.recorded = append(p.margins.recorded, o.recorded[j].Rows(o.order))
		for k, se := range own.ofMargin.errors {
			if se > 0 {
				p.margins.free = append(p.margins.free, freeParameter{j, k, se * math.Sqrt(float64(o.size()))})
				x, p.transforms = append(x, 0), append(p.transforms, transform{scale: marginScale})
			}
		}
	}
	return p, x
}

// together maximises the whole likelihood.
func (e *estimator) together(template, fitted copula.Model, margins []*Result, o *observations) ([]*Result, copula.Model) {
	p, x := e.jointProblem(template, fitted, margins, o)
	defer p.close()
	x, logLik, converged := p.ascend(x)
	if logLik == impossible {
		check(p.noLikelihood())
	}
	p.warnUnless(converged)
	moved := make([]*Result, len(margins))
	for j, own := range margins {
		moved[j] = own.movedTo(e.ctx, p.margins.estimates(j, x[len(p.layout.unknowns):]))
	}
	return moved, p.model(x)
}

// estimates gives the parameters of margin j at some positions.
func (m *freeMargins) estimates(j int, x []float64) (values []float64) {
	for _, p := range m.fits[j].Parameters {
		values = append(values, p.Estimate)
	}
	for k, f := range m.free {
		if f.margin == j {
			values[f.place] += f.unit * x[k]
		}
	}
	return values
}

// move evaluates the margins that have moved. It reports whether any has, and whether all the rows are then possible.
func (m *freeMargins) move(p *problem, x []float64) (moved, possible bool) {
	for j, own := range m.fits {
		values := m.estimates(j, x)
		if m.terms[j] != nil && slices.Equal(values, m.at[j]) {
			continue
		}
		law, ok := own.ofMargin.lawAt(values)
		if m.at[j], m.terms[j], moved = values, nil, true; !ok {
			return true, false
		}
		terms, c := interval.MarginTerms(p.estimator.ctx, law, m.recorded[j]), interval.OfMargin(p.estimator.ctx, law, m.recorded[j])
		if finite(floats.Sum(terms)) == impossible || checkInside("", c.At, c.At) != nil {
			return true, false
		}
		m.terms[j], m.columns[j] = terms, c
	}
	return moved, true
}

// withMargins is logLik for a joint problem.
func (p *problem) withMargins(families []family.Family, x, rows []float64) float64 {
	moved, possible := p.margins.move(p, x)
	if !possible {
		return impossible
	}
	if moved {
		p.boxes = p.boxes.Moved(p.estimator.ctx, p.margins.columns)
	}
	logLik := p.logLik(families, rows)
	for _, terms := range p.margins.terms {
		if logLik += p.weights.Sum(terms); rows != nil {
			floats.Add(rows, terms)
		}
	}
	return logLik
}

// shareCovariance gives a joint fit and its parts the errors of their one likelihood.
func (e *estimator) shareCovariance(r *Result) {
	how := r.Copula.ofCopula
	p, x := e.jointProblem(how.template, r.Copula.Model, r.Margins, how.data)
	defer p.close()
	found, own := p.likelihoodCovariance(x), len(p.layout.unknowns)
	// places has, for each of the fit's parameters, its place in the problem or −1.
	var places []int
	for j, part := range r.Margins {
		for k := range part.Parameters {
			place := slices.IndexFunc(p.margins.free, func(f freeParameter) bool { return f.margin == j && f.place == k })
			if place >= 0 {
				place += own
			}
			places = append(places, place)
		}
	}
	for k := range own {
		places = append(places, k)
	}
	if places == nil {
		return
	}
	r.covariance = mat.NewSymDense(len(places), nil)
	for i, a := range places {
		for j, b := range places[:i+1] {
			if min(a, b) >= 0 {
				r.covariance.SetSym(i, j, found(a, b))
			}
		}
	}
	first := 0
	for _, part := range append(slices.Clone(r.Margins), r.Copula) {
		part.adoptCovariance(r.covariance, first)
		first += len(part.Parameters)
	}
}

// adoptCovariance takes a part's errors from the block of a covariance that starts at first.
func (r *Result) adoptCovariance(whole *mat.SymDense, first int) {
	if len(r.Parameters) == 0 {
		return
	}
	r.covariance = whole.SliceSym(first, first+len(r.Parameters)).(*mat.SymDense)
	errors := make([]float64, len(r.Parameters))
	for k := range errors {
		errors[k] = standardError(r.covariance.At(k, k))
	}
	if r.ofMargin != nil {
		r.ofMargin.errors = errors
	} else {
		r.errors = &copula.Values{Values: errors}
	}
}
