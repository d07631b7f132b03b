package fit

import (
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/catalog"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"github.com/sklar-lang/sklar/internal/law/tll"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A free tll has no unknowns to search. Its density is estimated from its two columns by package tll, and so a model that
// has one is fitted part by part. The criteria count its effective parameters.

func hasFreeDensity(f family.Family) bool { return catalog.Family(f).FreeDensity() }

func (l *layout) hasFreeDensity() bool { return slices.ContainsFunc(l.families(), hasFreeDensity) }

// effective adds up the effective parameters that the free densities have in the fitted families.
func (l *layout) effective(fitted []family.Family) (count float64) {
	for i, s := range l.slots {
		if hasFreeDensity(s.family) {
			count += catalog.Family(fitted[i]).Estimate().Parameters
		}
	}
	return count
}

// solveDensity is solve for a free tll.
func (p *problem) solveDensity() ([]family.Family, float64) {
	const finest = 0.88 // the τ of a Gaussian copula whose ridge is as narrow as a cell of the grid
	template := catalog.Family(p.layout.slots[0].family)
	var start block.Pair
	if p.hasIntervals() {
		gaussian, _ := p.with(p.layoutOf(must(must(family.New("gaussian")).Over("u", "v")))).solve()
		start = must(catalog.Family(gaussian[0]).Pair())
	}
	var estimate tll.Estimate
	check(block.Run(p.estimator.ctx, func(space *vec.Space) (err error) {
		estimate, err = tll.Fit(space, [2]interval.Column(bare(p.columns)), p.weights, template.Estimate().Bandwidth, start)
		return err
	}))
	if math.Abs(estimate.Correlation) > math.Sin(finest*math.Pi/2) {
		p.warn("the grid of %s is too coarse for so strong a dependence, and understates it; a parametric family does not", p.subject())
	}
	fitted := []family.Family{family.Family(template.WithEstimate(estimate))}
	return fitted, p.logLik(fitted, nil)
}
