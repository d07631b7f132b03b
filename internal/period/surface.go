package period

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/kendall"
	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/orthant"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// The events of one period have one value z of the cdf C of v, where v is u, or 1 − u for the kind "and". In the
// coordinates x = log(−log v), the function log(−log C) rises along the diagonal at a slope near 1. So the events are
// x = s + t, for any offsets s and the one number t that then meets the level. By the Fréchet bounds,
//
//	log((1 − z)/d) ≤ t + max s ≤ log(−log z)

// Events are points of a model, one a row.
type Events struct {
	// Columns are on the scale of the margins.
	Columns [][]float64
	// LogPDF is nil if the model has no density.
	LogPDF                 []float64
	Approximation, Warning string
}

// A design is a model prepared for one kind of period.
type design struct {
	cdf     *orthant.Orthant
	upper   bool
	dim     int
	margins []block.Margin
	density block.Density
	// noDensity says why the model has none, if so.
	noDensity error
	// levels has z and 1 − z for each period.
	levels [][2]float64
	copula.Values
}

// newDesign takes the probability that an observation is dangerous, for each period.
func newDesign(ctx context.Context, m copula.Model, chances []float64, kind Kind) (d *design, err error) {
	law, err := block.LawOf(m)
	if err != nil {
		return nil, err
	}
	d = &design{upper: kind == And, dim: law.Dim()}
	if d.margins, err = marginsOf(m); err != nil {
		return nil, err
	}
	if d.cdf, err = orthant.New(ctx, law, d.upper); err != nil {
		return nil, err
	}
	d.density, d.noDensity = law.Density(ctx)
	if j := slices.IndexFunc(d.margins, func(law block.Margin) bool { return law.HasAtoms() || law.LogPDF == nil }); j >= 0 {
		d.noDensity = fmt.Errorf("the margin of %s has no density, so no event is the most likely\n"+
			"give it a continuous margin, or draw events with level_set", m.Variables()[j])
	}
	safe := make([]float64, len(chances))
	for i, p := range chances {
		if d.levels, safe[i] = append(d.levels, [2]float64{1 - p, p}), 1-p; d.upper {
			d.levels[i] = [2]float64{p, 1 - p}
		}
	}
	if kind == Kendall {
		d.Values, err = kendall.LevelQuantile(ctx, m, safe)
		for i, z := range d.Values.Values {
			d.levels[i] = [2]float64{z, 1 - z}
		}
	}
	return d, err
}

// A surface is the events of one period.
type surface struct {
	*design
	space  *vec.Space
	level  [2]float64
	effort orthant.Effort
	// accuracy is that of the last probabilities.
	accuracy orthant.Accuracy
}

func logNegLog(p, q vec.V) vec.V {
	u := p.Space().Unit()
	u.SetPQ(p, q)
	return u.LogNegLog()
}

// at gives the events with the given offsets, of which there are at most vec.Block.
func (s *surface) at(offsets [][]float64) []vec.Unit {
	x, u, top := s.space.List(s.dim), s.space.Units(s.dim), s.space.Const(len(offsets), math.Inf(-1))
	for j := range x {
		x[j] = top.Copy()
		for i, row := range offsets {
			x[j].Slice()[i] = row[j]
		}
		top = top.Max(x[j])
	}
	place := func(t vec.V) {
		for j := range u {
			u[j].FlipIf(s.upper).SetLogNegLog(x[j].Sub(top).Add(t))
		}
	}
	target := logNegLog(top.Const(s.level[0]), top.Const(s.level[1]))
	place(vec.Solve(top.Const(vec.Log(s.level[1]/float64(s.dim))), target, target, func(t vec.V) (miss, slope vec.V) {
		place(t)
		v, err := s.cdf.At(u, s.effort)
		if err != nil {
			parallel.Abort(err)
		}
		if miss, s.accuracy = logNegLog(v.P, v.Q).Sub(target), v.Accuracy; !v.Errors.IsZero() {
			// An estimate need only be met within its error.
			miss = miss.Where(miss.Abs().Mul(target.Exp()).Scale(s.level[0]).Less(v.Errors), 0)
		}
		return miss, vec.V{}
	}))
	return u
}

// values gives events on the scale of the margins, and their log density, which is the zero V if there is none.
func (s *surface) values(u []vec.Unit) (x []vec.V, logPDF vec.V) {
	x = s.space.List(s.dim)
	if s.noDensity == nil {
		logPDF = s.density.LogPDF(u).Copy()
	}
	for j := range x {
		if x[j] = u[j].P(); s.margins == nil {
			continue
		}
		if x[j] = s.margins[j].Quantile(u[j]); s.noDensity == nil {
			logPDF.Accumulate(1, s.margins[j].LogPDF(x[j]))
		}
	}
	return x, logPDF
}

// add appends the events with the given offsets.
func (s *surface) add(e *Events, offsets [][]float64) (u []vec.Unit) {
	u = s.at(offsets)
	x, logPDF := s.values(u)
	for j := range x {
		e.Columns[j] = append(e.Columns[j], x[j].Slice()...)
	}
	if !logPDF.IsZero() {
		e.LogPDF = append(e.LogPDF, logPDF.Slice()...)
	}
	return u
}

// each calls f on the surface of each period, and gathers what the events rest on.
func (d *design) each(ctx context.Context, f func(s *surface, e *Events)) (Events, error) {
	e := Events{Columns: make([][]float64, d.dim), Approximation: d.Approximation, Warning: d.Warning}
	var accuracies []orthant.Accuracy
	for _, level := range d.levels {
		if !(level[0] > 0 && level[1] > 0) {
			return e, fmt.Errorf("the level of a period rounds to %v, where the model has no events\ngive a period nearer the usual ones", level[0])
		}
		if err := block.Run(ctx, func(space *vec.Space) error {
			s := &surface{design: d, space: space, level: level, effort: orthant.EffortFor(100)}
			f(s, &e)
			accuracies = append(accuracies, s.accuracy)
			return nil
		}); err != nil {
			return e, err
		}
	}
	worst := orthant.Worst(accuracies)
	e.Approximation, e.Warning = also(e.Approximation, "the probability of each event is ", worst.Approximation()), also(e.Warning, "", worst.Warning())
	return e, nil
}

// Curves gives so many events of each period of a bivariate model, by increasing first variable. chances has the
// probability that an observation is dangerous, for each period.
func Curves(ctx context.Context, m copula.Model, chances []float64, kind Kind, points int) (Events, error) {
	d, err := newDesign(ctx, m, chances, kind)
	if err != nil {
		return Events{}, err
	}
	offsets := alongCurve(points)
	if d.upper {
		slices.Reverse(offsets)
	}
	return d.each(ctx, func(s *surface, e *Events) {
		for some := range slices.Chunk(offsets, vec.Block) {
			mark := s.space.Mark()
			s.add(e, some)
			s.space.Release(mark)
		}
	})
}

// alongCurve gives offsets that crowd at the bend of a curve, and reach where one variable hardly matters.
func alongCurve(points int) (offsets [][]float64) {
	const reach, crowding = 7, 3
	sinh := func(x float64) float64 { return (vec.Exp(x) - vec.Exp(-x)) / 2 }
	for i := range points {
		offsets = append(offsets, []float64{0, reach * sinh(crowding*float64(2*i+1-points)/float64(points-1)) / sinh(crowding)})
	}
	return offsets
}
