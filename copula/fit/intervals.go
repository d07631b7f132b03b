package fit

import (
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/describe"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/interval"
)

// With intervals in more than two columns, a fit has two steps. The first is cheap: the pairwise likelihood for a flat model
// or a nest, and the sequential fit for a vine or a Kendall model. The second climbs the full likelihood from there. Where
// that is simulated it holds only near the estimate at which its points were drawn, so they are drawn again until the
// climb gains little.

// An effort is how many points are simulated for each row, and the most for all together unless the rows are very many.
type effort struct{ each, most int }

// These serve a search, one of many searches, and a result.
var searchEffort, quickEffort, resultEffort = effort{32, 1 << 15}, effort{16, 1 << 13}, effort{128, 1 << 18}

func (e effort) points(rows int) int { return min(e.each*max(rows, 100), e.most) }

// Beyond these limits the second step would take many seconds, or its simulation would be too rough to climb.
const (
	mostIntervalsInRow = 12
	mostIntervalWork   = 1e6
)

// wide reports whether the likelihood needs a pilot.
func (s *sample) wide() bool { return len(s.columns) > 2 && interval.Any(bare(s.columns)) }

// affordable reports whether the full likelihood of columns with intervals can be climbed in so many unknowns.
func affordable(unknowns int, columns []column) bool {
	work := float64(unknowns) * float64(len(columns[0].At)) * float64(len(columns))
	return (unknowns <= fewJointParameters || unknowns <= mostJointParameters && work <= mostIntervalWork) &&
		interval.Widest(bare(columns)) <= mostIntervalsInRow
}

// staysPairwise reports whether the fit of a flat model or a nest ends with its first step.
func (e *estimator) staysPairwise(l *layout, columns []column) bool {
	return len(columns) > 2 && interval.Any(bare(columns)) && !l.sequential && (e.Method != Likelihood || !affordable(len(l.unknowns), columns))
}

// guide prepares the likelihood of a wide sample, or of a joint problem, for the models near x.
func (p *problem) guide(x []float64) {
	points := searchEffort.points(p.size())
	if p.quick {
		points = quickEffort.points(p.size())
	}
	families, _, err := p.families(x)
	check(err)
	columns := bare(p.columns)
	if p.margins != nil {
		p.margins.move(p, x[len(p.layout.unknowns):])
		columns = p.margins.columns
	}
	p.boxes = interval.New(p.estimator.ctx, columns, must(p.law(families)), interval.Options{Points: points, Weights: p.weights})
}

// ascend is climb, for any sample.
func (p *problem) ascend(start []float64) (x []float64, logLik float64, converged bool) {
	if !p.wide() && p.margins == nil {
		return p.climb(start)
	}
	const mostRounds, settled = 8, 0.5 // a gain of a half is a move of one standard error
	x = start
	for range mostRounds {
		p.guide(x)
		before := p.at(x, nil)
		if x, logLik, converged = p.climb(x); !(logLik-before > settled) || converged && !p.boxes.Simulated() {
			return x, logLik, converged
		}
	}
	return x, logLik, false
}

// completed takes the second step for a flat model or a nest, if there is to be one.
func (p *problem) completed(families []family.Family) []family.Family {
	if !p.wide() || p.staysPairwise(p.layout, p.columns) {
		return families
	}
	q := &problem{estimator: p.estimator, layout: p.layout, sample: p.sample}
	x, logLik, converged := q.ascend(q.locate(p.layout.read(families)))
	if logLik == impossible {
		return families
	}
	q.warnUnless(converged)
	families, _, err := q.families(x)
	check(err)
	return families
}

// overIntervals evaluates a law once.
func (s *sample) overIntervals(law block.Law, leftLimits bool) (interval.Terms, error) {
	l := s.pair
	if l == nil {
		l = interval.New(s.ctx, bare(s.columns), law, interval.Options{Points: resultEffort.points(s.size()), LeftLimits: leftLimits, Weights: s.weights})
	}
	return l.Of(s.ctx, law)
}

// total is sum, for terms over intervals.
func total(t interval.Terms, rows []float64) float64 {
	if rows != nil {
		clear(rows)
		t.AddTo(rows)
	}
	return finite(t.Sum())
}

// byLeftLimits reports whether the likelihood of a fit, if it is of a vine, is the one that its edges were fitted by.
func (e *estimator) byLeftLimits(template copula.Model) bool {
	return e.Method != Likelihood || e.Margins != Joint && len(e.layoutOf(template).unknowns) == 0
}

// allowForIntervals changes a method that cannot serve the data.
func (e *estimator) allowForIntervals(o *observations) {
	if e.Method == InverseTau && o.hasIntervals() {
		e.Method = Likelihood
		o.warnings = append(o.warnings, `ties, censoring and missing cells bias Kendall's tau, so the estimates are those of the likelihood, not of method = "itau"`)
	}
}

// describeIntervals completes the name of the method.
func (e *estimator) describeIntervals(l *layout, o *observations) string {
	switch columns := o.of(l.variables); {
	case freeFactors(l.model.Model) > 0 && !o.plain():
		return " of a whole correlation matrix, then factor analysis of that"
	case len(l.unknowns) > 0 && e.staysPairwise(l, columns):
		return ", over pairs of variables"
	case describe.KindOf(l.model.Model) == describe.Vine && e.byLeftLimits(l.model.Model) && o.hasIntervals():
		return ", by left limits"
	}
	return ""
}

// conditioningWarnings tell of a sequential fit that has passed on intervals wide enough to bias it. The bias is about
// the mean of their squared widths.
func (e *estimator) conditioningWarnings(l *layout, fitted copula.Model, o *observations) []string {
	if !l.sequential || (e.Method == Likelihood || len(l.unknowns) == 0) && !l.hasFreeDensity() || len(l.variables) == 2 {
		return nil
	}
	vine, isVine := must(block.LawOf(fitted)).(interval.Vine)
	passed := slices.Repeat([]bool{true}, len(l.variables))
	if isVine {
		passed = vine.Conditioning()
	}
	var names []string
	for j, c := range o.of(l.variables) {
		squares := 0.0
		for i, logWidth := range c.LogWidths(e.ctx) {
			squares += c.weights.At(i) * math.Exp(2*logWidth)
		}
		if passed[j] && squares > 0.5*math.Sqrt(float64(o.size())) {
			names = append(names, l.variables[j])
		}
	}
	remedy := `method = "mpl" corrects that by a joint step`
	if l.hasFreeDensity() {
		remedy = "the joint step that corrects this needs families other than tll"
	} else if !affordable(len(l.unknowns), o.of(l.variables)) {
		remedy = "the joint step that corrects this needs a smaller model"
	}
	switch {
	case names == nil:
		return nil
	case isVine:
		return []string{fmt.Sprintf("the later trees were fitted given whole intervals of %s, but samples and probabilities of the vine are "+
			"given points, so they can misstate the dependence across trees; %s", abridge(names), remedy)}
	}
	return []string{fmt.Sprintf("the summaries of clusters are approximate over the intervals of %s, which can bias the copulas that join them; %s",
		abridge(names), remedy)}
}
