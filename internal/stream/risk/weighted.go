// A pass over weighted rows sums the weights in narrow bins, which is enough for an exceedance. For a value at risk, the first pass takes only
// some of the rows. The next takes the bin that they point to as the tail's edge, sums the parts of the loss beyond it, and cuts
// the bins near it finer. What that tail then lacks of 1 − α, or has too much, is made up by the mean of the rows near its edge.
// If that could be off by a good part of a standard error, one more pass follows, from the right bin.

package risk

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/stream/importance"
)

// A Weighting is the part of a plan for weighted rows.
type Weighting struct {
	Proposal importance.Proposal
	// Edges rise. Each is a bin of its own, and so is each gap between them and beyond.
	Edges []float64
	// Tails are the sets of rows to sum. The first has them all.
	Tails []Tail
	// Settled says that they come from a whole pass.
	Settled bool
	// sampler is nil on a worker, which makes its own.
	sampler *importance.Sampler
}

// A Tail is the rows above Ties, and those within at a Share of their weight.
type Tail struct {
	Ties  rank.Window
	Share float64
	// Origin is taken off the loss. Near has the rows that show the parts at the tail's edge.
	Origin float64
	Near   rank.Window
}

// lossOf gives that of the model behind a sample.
func (p *Plan) lossOf(ctx context.Context, src table.Source) (*importance.Loss, error) {
	sample := block.RowsOf(src)
	if sample == nil {
		return nil, errors.New("importance sampling needs a model, and these rows have none")
	}
	return importance.NewLoss(ctx, sample.Model.(copula.Model), p.Weights)
}

// weighted gives the plan for weighted rows. It is nil where plain ones do as well, and may answer a *NoSchemeError.
func (o Options) weighted(ctx context.Context, src table.Source) (*Plan, error) {
	p := &Plan{Options: o, Total: src.Len(), Rows: src.Len(), Pass: 1, Centre: make([]float64, o.parts()+1), Weighting: new(Weighting)}
	loss, err := p.lossOf(ctx, src)
	if err != nil {
		return nil, err
	}
	w := p.Weighting
	if o.Exceedance {
		w.Proposal, err = loss.Above(ctx, o.Above, p.Total, o.Seed)
	} else {
		var tails []float64
		for _, level := range o.Levels {
			tails = append(tails, 1-level)
		}
		w.Proposal, err = loss.Beyond(ctx, tails, p.Total, o.Seed)
	}
	if err != nil || w.Proposal.Targets == nil {
		return nil, err
	}
	if w.sampler, err = loss.Sampler(ctx, w.Proposal); err != nil {
		return nil, err
	}
	if p.Book = loss.Book(); o.Exceedance {
		w.Edges = []float64{o.Above}
	}
	if err := p.placeEdges(ctx); err != nil {
		return nil, err
	}
	if !o.Exceedance {
		p.Rows = min(p.Total, max(4*unitRows, p.Total/4))
	}
	everything := rank.Window{Low: math.Inf(-1), High: math.Inf(1)}
	if w.Tails = []Tail{{everything, 1, p.Centre[p.loss()], everything}}; o.Exceedance {
		w.Tails = append(w.Tails, Tail{Ties: rank.Window{Low: o.Above, High: o.Above}, Origin: o.Above})
	}
	return p, nil
}

func (p *Plan) nextWeighted(whole *WeightedPartial) (*Plan, error) {
	if len(whole.Tails) != len(p.Weighting.Tails) || whole.Tails[0].Rows != p.Rows {
		return nil, errors.New("the partials are not those of the pass; merge that of each range exactly once")
	}
	next, s := *p, p.surveyOf(whole.Bins)
	next.Pass, next.Rows, next.Weighting = p.Pass+1, p.Total, nil
	steps := s.steps(whole.Tails[0].values())
	if p.Exceedance {
		next.Figures = &Result{Exceedance: whole.Tails[1].values().exceedance(s.n), Steps: steps, Weighted: true}
		return &next, nil
	}
	if p.Pass > 1 {
		if figures, near := p.weightedFigures(s, whole); near || p.Weighting.Settled {
			next.Figures, figures.Steps = figures, steps
			return &next, nil
		}
	}
	next.Weighting = p.aim(s)
	return &next, nil
}

// aim gives the next pass a tail for each level.
func (p *Plan) aim(s survey) *Weighting {
	old := p.Weighting
	w := &Weighting{old.Proposal, slices.Clone(old.Edges), old.Tails[:1:1], p.Rows == p.Total, old.sampler}
	for _, level := range p.Levels {
		_, mass := split(level, p.Rows)
		at, near := s.locate(mass)
		near = rank.Window{Low: max(near.Low, s.bins[len(s.bins)-1].Low), High: min(near.High, s.bins[0].High)}
		w.Tails = append(w.Tails, Tail{rank.Window{Low: at.Low, High: at.High}, min(1, (mass-at.above)/at.weight), at.Low, near})
		for i, count := 0, 4*binCount/len(p.Levels); i <= count; i++ {
			w.Edges = append(w.Edges, near.Low+(near.High-near.Low)*float64(i)/float64(count))
		}
		w.Edges = append(w.Edges, near.High, at.Low, at.High)
	}
	slices.Sort(w.Edges)
	w.Edges = slices.Compact(w.Edges)
	return w
}
