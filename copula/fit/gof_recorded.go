package fit

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// Data with intervals or weights have no empirical copula to set against C. So a large sample of the fit is recorded as the
// data were, with their ties, limits and missing cells, and the Cramér–von Mises distance is that between the two tables
// of recorded values. For a margin the distance is Σ wᵢ(F̂ − F)²/(F(1 − F)) over the exact values, at the middle of their
// steps, where F̂ is Kaplan and Meier's estimate. Each replicate is recorded and fitted as the data were.

// A replica is recorded rows with the fit to them: of margins, of a copula, or of both.
type replica struct {
	recorded []rank.Observed
	laws     []*rank.Distribution
	margins  []*Result
	copula   copula.Model
}

func newReplica(recorded []rank.Observed, margins []*Result, m copula.Model) replica {
	r := replica{recorded, nil, margins, m}
	for _, own := range recorded {
		r.laws = append(r.laws, rank.Estimate(own))
	}
	return r
}

// A recorder makes replicates of a fit that is not to plain rows.
type recorder struct {
	ctx context.Context
	// fit is of a copula or a joint model, and part is that of its copula. For a margin alone, part is nil.
	fit, part *Result
	// data has the rows of counts repeated, and the columns in the order of the model.
	data replica
	tied []bool
}

// needsRecorder reports whether a replicate is more than a sample with the ties of the data.
func (r *Result) needsRecorder() bool {
	switch {
	case r.ofMargin != nil:
		return !r.ofMargin.Plain()
	case r.ofJoint != nil:
		return r.Copula.needsRecorder()
	}
	return !r.ofCopula.data.plain() || r.ofCopula.options.Margins == Joint
}

func newRecorder(ctx context.Context, r *Result) *recorder {
	if r.ofMargin != nil {
		return &recorder{ctx: ctx, fit: r, data: newReplica(must(rank.Repeated([]rank.Observed{r.ofMargin.Observed})), []*Result{r}, nil)}
	}
	c := &recorder{ctx: ctx, fit: r, part: r}
	if r.ofJoint != nil {
		c.part = r.Copula
	}
	o := c.part.ofCopula.data
	var places []int
	for _, name := range r.Model.Variables() {
		places = append(places, slices.Index(o.names, name))
	}
	c.data, c.tied = newReplica(must(rank.Repeated(table.Gather(o.recorded, places))), r.Margins, c.part.Model), table.Gather(o.tied, places)
	return c
}

func generator(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x11317)) }

// draw gives new recorded rows.
func (c *recorder) draw(seed uint64) (recorded []rank.Observed) {
	m, rng := c.data.copula, generator(seed)
	if m == nil {
		m = uniforms()
	}
	drawn := drawColumns(c.ctx, m, len(c.data.recorded[0].Values), seed)
	for j, law := range c.data.laws {
		switch {
		case c.data.margins != nil && !isEmpirical(c.data.margins[j].Margin):
			recorded = append(recorded, law.Record(must(c.data.margins[j].Margin.Quantile(c.ctx, drawn[j])), rng))
		case c.part.ofCopula.options.Margins == Uniform && !c.tied[j]:
			recorded = append(recorded, law.Record(drawn[j], rng))
		default:
			recorded = append(recorded, law.RecordRanks(drawn[j], rng))
		}
		check(recorded[j].Informative())
	}
	return recorded
}

// replicate draws and fits again, or gives the reason why the rows cannot be fitted.
func (c *recorder) replicate(seed uint64) (r replica, err error) {
	err = parallel.Catch(func() error {
		recorded := c.draw(seed)
		if c.part == nil {
			r = newReplica(recorded, []*Result{must(fitMargin(c.ctx, c.fit.ofMargin.template, recorded[0]))}, nil)
			return nil
		}
		how := c.part.ofCopula
		e := newEstimator(c.ctx, how.options).quickCopy()
		if c.fit.ofJoint == nil {
			r = newReplica(recorded, nil, e.estimate(how.template, observer{ctx: c.ctx, Options: e.Options, tied: c.tied}.observe(c.fit.Model.Variables(), recorded)))
			return nil
		}
		var templates []margin.Margin
		for _, own := range c.fit.Margins {
			templates = append(templates, own.ofMargin.template)
		}
		margins, fitted, _ := e.estimateJoint(must(copula.NewJoint(how.template, templates...)), recorded, c.tied)
		for j, own := range c.fit.Margins {
			if isEmpirical(own.Margin) { // the replicate has only its ranks
				margins[j] = own
			}
		}
		r = newReplica(recorded, margins, fitted)
		return nil
	})
	return r, err
}

// distances has that of each margin that is not empirical, and then that of any copula.
func (r replica) distances(ctx context.Context, seed uint64) (all []float64) {
	for j, own := range r.margins {
		if !isEmpirical(own.Margin) {
			all = append(all, r.marginDistance(ctx, j))
		}
	}
	if r.copula != nil {
		all = append(all, r.copulaDistance(ctx, seed))
	}
	return all
}

func (r replica) marginDistance(ctx context.Context, j int) (sum float64) {
	own, law := r.recorded[j], r.margins[j].law()
	low, high := r.laws[j].Bounds(true)
	for i, logit := range interval.OfMargin(ctx, law, own).At {
		if own.IsExact(i) && !math.IsInf(logit, 0) {
			// No weight is beyond that of the outermost rank, or one far value would decide the test.
			gap := (low[i]+high[i])/2 - 1/(1+math.Exp(-logit))
			sum += own.Weights.At(i) * gap * gap * min(stretch(logit), 4*float64(len(low)))
		}
	}
	return sum
}

// tiles is how many samples of so many rows stand for the cdf.
func tiles(rows int) int { return (min(max(5000, 5*rows), 200_000) + rows - 1) / rows }

func (r replica) copulaDistance(ctx context.Context, seed uint64) (sum float64) {
	n, w, rng := len(r.recorded[0].Values), r.recorded[0].Weights, generator(vec.ChildSeed(seed, 0))
	drawn, points := drawColumns(ctx, r.copula, tiles(n)*n, vec.ChildSeed(seed, 0)), make([][]float64, len(r.recorded))
	for j, own := range r.recorded {
		points[j] = own.Filled()
		sorted := rank.Quantiles(points[j], w, n) // equal margins take most of the noise out
		for tile := range slices.Chunk(drawn[j], n) {
			if !own.Complete() {
				copy(tile, r.laws[j].RecordRanks(tile, rng).Filled())
			}
			copy(tile, must(rank.Arrange(sorted, tile)))
		}
	}
	expected := must(rank.SharesBelow(ctx, drawn, points))
	for i, share := range must(w.SharesBelow(ctx, points, points)) {
		sum += w.At(i) * (share - expected[i]) * (share - expected[i])
	}
	return sum
}

func (r *Result) testRecorded(ctx context.Context, b Bootstrap) Goodness {
	c := newRecorder(ctx, r)
	var parts []Goodness
	for j, own := range c.data.margins {
		g := Goodness{Name: own.Margin.Name(), Method: "Anderson-Darling weights on the distance from the Kaplan-Meier estimate, parametric bootstrap"}
		if r.ofJoint != nil {
			g.Name = r.Model.Variables()[j] + " ~ " + g.Name
		}
		if !isEmpirical(own.Margin) {
			parts = append(parts, g)
		}
	}
	if rows := len(c.data.recorded[0].Values); c.part != nil {
		parts = append(parts, Goodness{Name: "copula", Method: fmt.Sprintf("Cramér-von Mises, parametric bootstrap with the ties, censoring, "+
			"missing cells and weights of the data; the cdf is approximate, from %d simulated rows", tiles(rows)*rows)})
	}
	observed := c.data.distances(ctx, b.Seed)
	for k := range parts {
		parts[k].Statistic = observed[k]
	}
	distances := b.run(ctx, parts, observed, func(seed uint64) ([]float64, error) {
		again, err := c.replicate(seed)
		if err != nil {
			return nil, err
		}
		return again.distances(ctx, seed), nil
	})
	if r.ofJoint == nil {
		return parts[0]
	}
	return r.testOfWhole(parts, observed, distances)
}
