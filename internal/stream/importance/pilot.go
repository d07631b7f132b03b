// The pilot starts with a component at each mode, and then takes turns to draw rows and to improve the components from them.
// For a quantile it must also find the level to aim at, which it raises in stages.

package importance

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

const (
	// pilotRows is the size of one round of the pilot, and rounds is their number for a target.
	pilotRows, rounds = 8 * vec.Block, 3
	// notRare is the probability from which plain rows do about as well.
	notRare = 0.1
	// plainShare is δ. Quantiles come with the mean and the whole distribution, which need more plain rows.
	plainShare, plainShareForQuantiles = 0.1, 0.25
	// The components at the modes, and the wide ones, keep so much in equal parts, whatever the pilot sees.
	evenShare, wideEvenShare = 0.1, 0.2
)

// A pilot draws each round from a seed of its own.
type pilot struct {
	*Loss
	seed, round uint64
	// rows is the size of the run that it prepares.
	rows int64
}

// Above chooses the proposal for the probability of a loss above a level. It is the zero Proposal if that is not rare.
func (l *Loss) Above(ctx context.Context, level float64, rows int64, seed uint64) (Proposal, error) {
	p := &pilot{Loss: l, seed: seed, rows: rows}
	plain, err := p.run(ctx, Proposal{}, vec.Block, nil)
	if err != nil || plain.quantile(notRare) > level {
		return Proposal{}, err
	}
	target, _, err := p.fit(ctx, level, rounds)
	target.Share = 1 - plainShare
	return Proposal{[]Target{target}}, err
}

// Beyond chooses the proposal for the quantiles with these upper tail probabilities, and for the losses beyond them. It is
// the zero Proposal if none is rare.
func (l *Loss) Beyond(ctx context.Context, tails []float64, rows int64, seed uint64) (proposal Proposal, err error) {
	// A target serves the probabilities down to its own over this.
	const served = 20
	p := &pilot{Loss: l, seed: seed, rows: rows}
	seen, err := p.run(ctx, proposal, pilotRows, nil)
	last := notRare * served * 0.999
	for _, tail := range slices.Backward(slices.Sorted(slices.Values(tails))) {
		if err != nil || tail*served > last {
			continue
		}
		var target Target
		if target, seen, err = p.descend(ctx, seen, tail); target.Components != nil {
			proposal.Targets, last = append(proposal.Targets, target), tail
		}
	}
	for i := range proposal.Targets {
		proposal.Targets[i].Share = (1 - plainShareForQuantiles) / float64(len(proposal.Targets))
	}
	return proposal, err
}

// descend raises the level, each time as far as the rows seen can vouch for, until it has a tail probability.
func (p *pilot) descend(ctx context.Context, seen rows, tail float64) (best Target, _ rows, err error) {
	const mostLevels, support = 30, 30
	for range mostLevels {
		level, reached := seen.quantile(tail), true
		if vouched := seen[min(support, len(seen)-1)].loss; vouched < level {
			level, reached = vouched, false
		}
		if best.Components != nil && level <= best.Loss && !reached {
			break
		}
		count := 1
		if reached {
			count = rounds
		}
		target, next, err := p.fit(ctx, level, count)
		if err != nil {
			return best, seen, err
		} else if next[0].loss <= level { // the greatest loss, so aim just short of it
			if i := slices.IndexFunc(seen, func(r row) bool { return r.loss < level }); i > 0 {
				return p.fit(ctx, seen[i].loss, rounds)
			}
			break
		}
		// Rows that were aimed lower can miss a cause, and so put the quantile too low.
		best, seen = target, next
		if found, _ := seen.above(level); reached && found < 3*tail {
			break
		}
	}
	return best, seen, nil
}

// fit gives the target for a level after so many rounds, and the rows of the last.
func (p *pilot) fit(ctx context.Context, level float64, rounds int) (target Target, seen rows, err error) {
	// Rows without a twist get one after all if they are worth less than this share of their number. A large book that draws only
	// its defaults has more time to lose, and asks only that the whole run be worth enough rows.
	const manyLoans, enough = 4000, 200
	leastShare := 0.08
	if p.book != nil && len(p.pd) > manyLoans {
		leastShare = min(leastShare, enough/float64(p.rows))
	}
	target, err = p.start(ctx, level)
	for i := 0; i < rounds && err == nil; i++ {
		tallies := make([]tally, len(target.Components))
		if seen, err = p.run(ctx, Proposal{[]Target{target}}, pilotRows, tallies); err != nil {
			break
		}
		target.improve(p.commons(), tallies)
		_, effective := seen.above(level)
		target.Twist = target.Twist || i > 0 && !(effective >= leastShare*pilotRows)
	}
	return target, seen, err
}

// start puts a component at each mode, and some wide ones around them.
func (p *pilot) start(ctx context.Context, level float64) (Target, error) {
	classes, err := p.classes(ctx, []float64{level})
	if err != nil {
		return Target{}, err
	}
	s := search{p.Loss, p.sketchOf(classes), level}
	modes, err := s.modes(ctx)
	if err != nil {
		return Target{}, err
	}
	target := Target{Loss: level, Share: 1 - plainShare, Twist: s.wantsTwist(modes)}
	points := slices.Concat(modes, p.around(modes))
	err = s.toShifts(ctx, points)
	for k, m := range points {
		target.Components = append(target.Components, Component{vec.Exp((modes[0].cost - m.cost) / 2), m.zeta, k >= len(modes)})
	}
	target.share()
	return target, err
}

// wantsTwist weighs the cost of a twist, a pass over all the cells, against the variance without one. A mode's rows are then
// above the level with a probability of about Φ(−b).
func (s search) wantsTwist(modes []point) bool {
	const fewCells, leastShare, usualShare = 256, 1e-3, 1e-2
	var total, variance float64
	for _, m := range modes {
		total += vec.Exp(modes[0].cost - m.cost)
	}
	for _, m := range modes {
		if share := vec.Exp(modes[0].cost-m.cost) / total; share > leastShare {
			variance += share * share / max(share, usualShare) / special.NormalCDF(-m.b)
		}
	}
	slowdown := 5.0
	if s.book != nil { // which otherwise draws only its defaults
		slowdown = 50
	}
	return s.cells <= fewCells || variance > slowdown
}

// around gives the centres of the wide components: the likeliest modes with less of their tilts, and the first mode with none
// of its normal shifts, or of its tilts.
func (p *pilot) around(modes []point) (centres []point) {
	// The ratio of a wide component takes a logarithm for each common variable, and a row may take so many.
	const mostLogs, less = 1000, 0.7
	add := func(mode point, ofShifts, ofTilts float64) {
		centre := point{zeta: make([]float64, len(mode.zeta)), cost: mode.cost + 4}
		for i, kind := range p.commons() {
			if centre.zeta[i] = ofShifts * mode.zeta[i]; kind.tilted() {
				centre.zeta[i] = ofTilts * mode.zeta[i]
			}
		}
		centres = append(centres, centre)
	}
	for _, mode := range modes[:min(len(modes), 1+mostLogs/(1+len(p.commons())))] {
		add(mode, 1, less)
	}
	add(modes[0], 0, 1)
	add(modes[0], 1, 0)
	return centres
}

// rows are those of a round, from the largest loss down.
type rows []row

type row struct{ loss, weight float64 }

// quantile is the loss with a probability above it.
func (r rows) quantile(tail float64) float64 {
	rest := float64(tail * float64(len(r)))
	for _, row := range r {
		if rest -= row.weight; rest < 0 {
			return row.loss
		}
	}
	return r[len(r)-1].loss
}

// above gives the probability of a loss above a level, and the effective number of rows there.
func (r rows) above(level float64) (p, effective float64) {
	var sum, squares float64
	for _, row := range r {
		if row.loss > level {
			sum, squares = sum+row.weight, math.FMA(row.weight, row.weight, squares)
		}
	}
	return sum / float64(len(r)), sum / squares * sum
}

// run draws a round. If there are tallies, it adds to them the rows above the level of the proposal's one target.
func (p *pilot) run(ctx context.Context, proposal Proposal, count int, tallies []tally) (rows, error) {
	s, err := p.Sampler(ctx, proposal)
	if err != nil {
		return nil, err
	}
	p.round++
	all := make(rows, count)
	err = parallel.Ordered(ctx, count/vec.Block, func(i int, own *[]tally) error {
		*own = make([]tally, len(tallies))
		return block.Run(ctx, func(space *vec.Space) error {
			b := s.NewBlock(false)
			s.Draw(space.Stream(vec.ChildSeed(p.seed, p.round), uint64(i)), b)
			for lane, loss := range b.Loss.Slice() {
				all[i*vec.Block+lane] = row{loss, b.Weight.Slice()[lane]}
			}
			for k := range tallies {
				mark := space.Mark()
				counted := b.Loss.Above(proposal.Targets[0].Loss).And(b.Weight.Above(0))
				(*own)[k].add(b.ratios[k+1].Mul(b.Weight).Mul(b.Weight).Where(counted.Not(), 0), b.common)
				space.Release(mark)
			}
			return nil
		})
	}, func(_ int, own *[]tally) error {
		for k := range tallies {
			tallies[k].merge((*own)[k])
		}
		return nil
	})
	slices.SortStableFunc(all, func(a, b row) int { return cmp.Compare(b.loss, a.loss) })
	return all, err
}
