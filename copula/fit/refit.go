package fit

import (
	"context"
	"errors"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/data/rank"
)

// Refit is one replicate of a parametric bootstrap. It draws from the fitted copula or joint model as many rows as that
// was fitted to, and fits them by the same method. A selected structure and its families stay as they are.
func (r *Result) Refit(ctx context.Context, seed uint64) (copula.Model, error) {
	return catch(ctx, func() copula.Model {
		switch check(r.validate()); {
		case r.ofMargin != nil:
			check(errors.New("this is the fit of a margin alone; Refit takes that of a copula or a joint model"))
		case r.ofCopula != nil && r.ofCopula.whole != nil: // its replicates must fit the margins too
			return must(r.ofCopula.whole.Refit(ctx, seed)).(*copula.Joint).Copula()
		case r.needsRecorder():
			again := must(newRecorder(ctx, r).replicate(seed))
			if r.ofJoint == nil {
				return again.copula
			}
			return must(copula.NewJoint(again.copula, marginsOf(again.margins)...))
		case r.ofJoint != nil:
			return r.refitJoint(ctx, seed)
		}
		return r.refitCopula(ctx, drawColumns(ctx, r.Model, r.Rows, seed))
	})
}

func (r *Result) refitJoint(ctx context.Context, seed uint64) *copula.Joint {
	drawn, margins := drawColumns(ctx, r.Copula.Model, r.Rows, seed), make([]*Result, len(r.Margins))
	for j, own := range r.Margins {
		margins[j] = must(own.refitMargin(ctx, drawn[j]))
	}
	if r.Copula.ofCopula.whole != nil {
		drawn = must(throughMargins(ctx, r.Model.Variables(), margins))
	}
	return must(copula.NewJoint(r.Copula.refitCopula(ctx, drawn), marginsOf(margins)...))
}

func (r *Result) refitCopula(ctx context.Context, points [][]float64) copula.Model {
	names, how := r.Model.Variables(), r.ofCopula
	if how.options.Margins == Ranks {
		points = must(rank.PseudoColumns(ctx, names, points, rank.Average, 0))
	}
	return newEstimator(ctx, how.options).quickCopy().trial().estimate(how.template, newObservations(names, points))
}
