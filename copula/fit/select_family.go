package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/law/catalog"
	"github.com/sklar-lang/sklar/internal/num/optimise"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// SelectFamily fits each family to all the variables, and returns the best by the criterion.
func SelectFamily(ctx context.Context, data *copula.Table, s Selection) (*Result, error) {
	return s.run(ctx, data, func(e *estimator, o *observations) *Result {
		best, all := e.choose(newFamilySet(s, len(o.names), nil), o.names, o.of(o.names))
		var candidates []Candidate
		for _, c := range all {
			candidates = append(candidates, Candidate{Name: c.template.String(), Parameters: c.parameters, EffectiveParameters: c.effective,
				LogLik: c.logLik, Unbounded: c.unbounded()})
			if c.unbounded() && !best.unbounded() {
				e.warn("%v was passed over, since its likelihood has no bound on these data", c.template)
			}
		}
		weigh(candidates, s.Criterion, o.size())
		r := e.result(must(best.template.Over(o.names...)), must(best.fitted.Over(o.names...)), o)
		return r.chosenFrom(candidates, s.Criterion, "family chosen")
	})
}

// A familySet has the families, with their rotations, that can join so many variables.
type familySet struct {
	entries   []entry
	criterion Criterion
}

type entry struct {
	family family.Family
	// sign is that of the τ for which a rotation is tried, or 0 for any.
	sign float64
	// starts gives positions (y) with their τ (x), if the family has one free parameter.
	starts func() []optimise.Point
}

// newFamilySet keeps the families that suits accepts, or all for nil.
func newFamilySet(s Selection, dim int, suits func(family.Family) bool) *familySet {
	m := &familySet{criterion: s.Criterion}
	refusal := errors.New("none is Archimedean and unrotated")
	refuseFreeFactors(s.families()...)
	for _, f := range s.families() {
		variants := []entry{{family: f}}
		if s.mayRotate(f) && f.Correlation() == nil && !hasFreeDensity(f) {
			variants = rotations(f, dim)
		}
		for i, v := range variants {
			if err := v.family.Check(dim); err != nil && i == 0 {
				refusal = err
			} else if err == nil && (suits == nil || suits(v.family)) {
				if dim > 2 {
					v.sign = 0
				}
				v.starts = sync.OnceValue(v.tabulateStarts)
				m.entries = append(m.entries, v)
			}
		}
	}
	if m.entries == nil {
		check(fmt.Errorf("none of the families can join %d variables here: %w", dim, refusal))
	}
	return m
}

// rotations gives f alone if it is its own survival copula, as those that reach both signs of τ are.
func rotations(f family.Family, dim int) []entry {
	if dim > 2 && f.Info().Archimedean && !isIndependence(f) { // beyond a pair not even Frank is its own survival copula
		return []entry{{family: f}, {family: must(f.With(family.Number("rotate", 180)))}}
	}
	ordinary, _, err := layoutOf(must(f.Over("u", "v")), false).fill(func(_ int, a transform) float64 { return a.value(a.probes[6]) })
	check(err)
	space := new(vec.Space)
	u, v := space.UnitFrom([]float64{0.2, 0.1, 0.03}), space.UnitFrom([]float64{0.3, 0.12, 0.4})
	p := must(catalog.Family(ordinary[0]).Pair())
	if slices.EqualFunc(p.LogPDF(u, v).Slice(), p.LogPDF(u.Flip(), v.Flip()).Slice(), func(a, b float64) bool { return a == b || math.Abs(a-b) < 1e-9 }) {
		return []entry{{family: f}}
	}
	sign := 1.0
	if slices.ContainsFunc(f.Parameters(2), func(p family.Parameter) bool { return p.Value < 0 }) {
		sign = math.Copysign(1, must(ordinary[0].Tau()))
	}
	all := []entry{{family: f, sign: sign}}
	for _, angle := range []float64{90, 180, 270} {
		sign = -sign
		all = append(all, entry{family: must(f.With(family.Number("rotate", angle))), sign: sign})
	}
	return all
}

// layout keeps a family that has rotations to positive parameters. The rotations cover negative dependence, and
// without the gaps in the support that a negative Clayton has.
func (en entry) layout(members []string, commonRho bool) *layout {
	l := layoutOf(must(en.family.Over(members...)), commonRho)
	for k := range l.unknowns {
		if r := &l.unknowns[k].parameter.Range; en.sign != 0 && r.Low < 0 && !math.IsInf(r.Low, -1) && r.High > 0 {
			r.Low, r.LowOpen = 0, false
		}
	}
	return l
}

func (en entry) tabulateStarts() (starts []optimise.Point) {
	u := en.layout([]string{"u", "v"}, false).unknowns[0].parameter
	a := newTransform(u.Range)
	for _, position := range a.probes {
		starts = append(starts, optimise.Point{X: tauAt(en.family, u.Name, a.value(position)), Y: position})
	}
	slices.SortFunc(starts, func(a, b optimise.Point) int { return cmp.Compare(a.X, b.X) })
	return starts
}

// start interpolates the position that has the given τ.
func (en entry) start(tau float64) float64 {
	starts := en.starts()
	i, _ := slices.BinarySearchFunc(starts, tau, func(p optimise.Point, tau float64) int { return cmp.Compare(p.X, tau) })
	a, b := starts[max(i-1, 0)], starts[min(i, len(starts)-1)]
	if !(a.X < b.X) {
		return b.Y
	}
	return a.Y + (b.Y-a.Y)*(tau-a.X)/(b.X-a.X)
}

// A choice is a family as it was offered and as it was fitted.
type choice struct {
	template, fitted family.Family
	logLik, score    float64
	parameters       int
	effective        float64
	problem          *problem
	// finish, if set, gives the estimate of which logLik is so far only a close approximation.
	finish func() (family.Family, float64)
}

// unbounded is known only for the choices that would otherwise have won.
func (c choice) unbounded() bool { return c.problem.log.unbounded }

// choose fits every entry of a familySet. It returns the best whose likelihood has a bound, if there is one, and all of them.
func (e *estimator) choose(m *familySet, members []string, columns []column) (choice, []choice) {
	s := load(e.ctx, columns)
	defer s.close()
	tau := 0.0
	if len(columns) == 2 {
		tau = must(s.weights.Tau(must(rank.Sort(columns[0].At)), must(rank.Sort(columns[1].At))))
	}
	return e.chooseOn(s, m, members, "", tau)
}

func (e *estimator) chooseOn(s *sample, m *familySet, members []string, label string, tau float64) (choice, []choice) {
	var all []choice
	for _, en := range m.entries {
		if en.sign != 0 && (en.sign < 0) != (tau < 0) {
			continue
		}
		p := &problem{estimator: e.trial(), layout: en.layout(members, e.CommonRho).labelled(label), sample: s}
		c := p.try(en, tau)
		c.template, c.parameters, c.problem = en.family, len(p.layout.unknowns), p
		c.effective = p.layout.effective([]family.Family{c.fitted})
		c.score = m.criterion.of(c.logLik, float64(c.parameters)+c.effective, s.size())
		all = append(all, c)
	}
	slices.SortStableFunc(all, byScore)
	if len(all) == 0 || all[0].logLik == impossible {
		check(fmt.Errorf("none of the families has a density at every row of %s; add one such as gaussian or frank", cmp.Or(label, abridge(members))))
	}
	best := 0
	for i := 0; i < len(all) && all[i].logLik != impossible; i++ {
		finishLeaders(all[i:], m.criterion)
		if all[i].problem.judge([]family.Family{all[i].fitted}); !all[i].unbounded() {
			best = i
			break
		}
	}
	e.adopt(all[best].problem.estimator)
	return all[best], all
}

func byScore(a, b choice) int { return cmp.Compare(a.score, b.score) }

// finishLeaders completes the estimates that may be the best of some sorted choices, and sorts them again.
func finishLeaders(all []choice, criterion Criterion) {
	const contending = 1 // an approximation can be some tenths short, near a bound
	for first := true; first || all[0].finish != nil; first = false {
		for i, limit := 0, all[0].score+contending; i < len(all) && all[i].score <= limit; i++ {
			if c := &all[i]; c.finish != nil {
				c.fitted, c.logLik = c.finish()
				c.score, c.finish = criterion.of(c.logLik, float64(c.parameters), c.problem.size()), nil
			}
		}
		slices.SortStableFunc(all, byScore)
	}
}

// try fits one entry. Among the many pairs of a vine it starts from τ, and stops as soon as it can be ranked.
func (p *problem) try(en entry, tau float64) (c choice) {
	count := len(p.layout.unknowns)
	screening := p.quick && p.Method != InverseTau && len(p.columns) == 2
	switch {
	case isIndependence(en.family):
		return choice{fitted: en.family}
	case count == 0 && !hasFreeDensity(en.family):
		return choice{fitted: en.family, logLik: p.logLik([]family.Family{en.family}, nil)}
	case screening && count == 2 && isElliptical(en.family):
		tolerance := roughly
		given := p.rhoSolver(rhoOfTau(tau, en.family, 2), &tolerance)
		at := func(position float64) float64 {
			_, logLik := given(withDF(en.family, position))
			return logLik
		}
		top := profileDF(at)
		return choice{logLik: top.Y, finish: func() (family.Family, float64) {
			tolerance = closely
			return given(withDF(en.family, refineDF(at, top)))
		}}
	case screening && count == 1 && p.layout.unknowns[0].parameter.Name != "df":
		x := p.locate([]float64{unset})
		x[0] = en.start(tau)
		if c.logLik = p.line(x, 0, 0.04, roughly); c.logLik != impossible {
			c.finish = func() (family.Family, float64) {
				logLik := p.line(x, 0, roughly, closely)
				return p.model(x).(*family.Model).Family(), logLik
			}
			return c
		}
	}
	families, logLik := p.solve()
	if p.wide() && logLik != impossible { // a pairwise likelihood is on no scale with the criteria
		return choice{fitted: families[0], logLik: p.logLik(families, nil), finish: func() (family.Family, float64) {
			families = p.completed(families)
			return families[0], p.logLik(families, nil)
		}}
	}
	return choice{fitted: families[0], logLik: logLik}
}
