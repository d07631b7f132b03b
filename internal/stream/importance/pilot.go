// The pilot starts with a component at each mode, and improves them by the cross-entropy method. It draws rows, and gives
// each that is above the level to the components in proportion to their densities there. A component's new share is its part
// of those rows' weight, and its new shifts make the means of the common variables those of its rows.

package importance

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

const (
	// PilotRows is the size of one round of the pilot, and rounds is their number for a target.
	PilotRows, rounds = 8 * vec.Block, 3
	// Common is the probability from which plain rows do about as well.
	Common = 0.1
	// plainShare is δ. Quantiles come with the mean and the whole distribution, which need more plain rows.
	plainShare, plainShareForQuantiles = 0.1, 0.25
	// The components keep evenShare in equal parts, and the wide one leastWide, whatever the pilot sees.
	evenShare, leastWide = 0.1, 0.05
)

// A pilot draws each round from a seed of its own.
type pilot struct {
	*Loss
	seed, round uint64
}

// Above chooses the proposal for the probability of a loss above a level. It is the zero Proposal if that is Common.
func (l *Loss) Above(ctx context.Context, level float64, seed uint64) (Proposal, error) {
	p := &pilot{Loss: l, seed: seed}
	plain, err := p.run(ctx, Proposal{}, vec.Block, nil)
	if err != nil || plain.quantile(Common) > level {
		return Proposal{}, err
	}
	target, _, err := p.fit(ctx, level, rounds)
	target.Share = 1 - plainShare
	return Proposal{[]Target{target}}, err
}

// Beyond chooses the proposal for the quantiles with these upper tail probabilities, and for the losses beyond them. It is
// the zero Proposal if all are Common.
func (l *Loss) Beyond(ctx context.Context, tails []float64, seed uint64) (proposal Proposal, err error) {
	// A target serves the probabilities down to its own over this.
	const served = 20
	p := &pilot{Loss: l, seed: seed}
	seen, err := p.run(ctx, proposal, PilotRows, nil)
	last := Common * served * 0.999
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

// descend raises the level, each time as far as the rows seen can vouch for, until it has a tail probability. It stops short
// where no loss is higher.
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
		if err != nil || next[0].loss <= level {
			return best, seen, err
		}
		// Rows that were aimed lower can miss a cause, and so put the quantile too low.
		if best, seen = target, next; reached && seen.above(level) < 3*tail {
			break
		}
	}
	return best, seen, nil
}

// fit gives the target for a level after so many rounds, and the rows of the last.
func (p *pilot) fit(ctx context.Context, level float64, rounds int) (target Target, seen rows, err error) {
	target, err = p.start(ctx, level)
	for i := 0; i < rounds && err == nil; i++ {
		tallies := make([]tally, len(target.Components))
		if seen, err = p.run(ctx, Proposal{[]Target{target}}, PilotRows, tallies); err == nil {
			target.improve(p.commons(), tallies)
		}
	}
	return target, seen, err
}

// start puts a component at each mode, and a wide one that has the tilts of the first.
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
	// A twist takes a pass over the variables, and a large book can do without if its common variables are the whole cause.
	const fewCells, leastB = 256, 1
	target := Target{Loss: level, Share: 1 - plainShare}
	target.Twist = s.cells <= fewCells || slices.ContainsFunc(modes, func(m point) bool { return m.b > leastB })
	if err := s.toShifts(ctx, modes); err != nil {
		return target, err
	}
	for _, m := range modes {
		target.Components = append(target.Components, Component{Share: vec.Exp((modes[0].cost - m.cost) / 2), Shift: m.zeta})
	}
	if kinds := p.commons(); slices.Contains(kinds, common{}) {
		wide := Component{Shift: make([]float64, len(kinds)), Wide: true}
		for i, kind := range kinds {
			if kind.tempered {
				wide.Shift[i] = modes[0].zeta[i]
			}
		}
		target.Components = append(target.Components, wide)
	}
	target.share()
	return target, nil
}

// share makes the components' shares add up to 1, and gives each its least.
func (t *Target) share() {
	total, least, shifted := 0.0, make([]float64, len(t.Components)), float64(len(t.Components))
	if t.Components[len(least)-1].Wide {
		shifted--
	}
	free := 1.0
	for k, c := range t.Components {
		if least[k] = evenShare / shifted; c.Wide {
			least[k] = leastWide
		}
		total, free = total+c.Share, free-least[k]
	}
	for k, c := range t.Components {
		t.Components[k].Share = math.FMA(free, c.Share/total, least[k])
	}
}

// A tally sums the weights of a component's rows above the level, their squares, and their products with the common variables.
type tally struct {
	weight, square float64
	values, sizes  []float64
}

func (t *tally) add(weights vec.V, common *draw) {
	if t.values == nil {
		t.values, t.sizes = make([]float64, len(common.values)), make([]float64, len(common.values))
	}
	t.weight, t.square = t.weight+weights.Sum(), t.square+weights.Square().Sum()
	for i := range t.values {
		mark := weights.Space().Mark()
		t.values[i] += weights.Mul(common.values[i]).Sum()
		t.sizes[i] += weights.Mul(common.sizes[i]).Sum()
		weights.Space().Release(mark)
	}
}

func (t *tally) merge(other tally) {
	if t.values == nil {
		t.values, t.sizes = make([]float64, len(other.values)), make([]float64, len(other.values))
	}
	t.weight, t.square = t.weight+other.weight, t.square+other.square
	for i := range other.values {
		t.values[i], t.sizes[i] = t.values[i]+other.values[i], t.sizes[i]+other.sizes[i]
	}
}

func (t *Target) improve(kinds []common, tallies []tally) {
	total := 0.0
	for _, own := range tallies {
		total += own.weight
	}
	if !(total > 0) {
		return
	}
	// A share keeps part of its old value, since one round may have no row of a cause that matters.
	const kept = 0.3
	for k, own := range tallies {
		c := &t.Components[k]
		if c.Share = math.FMA(kept, c.Share, (1-kept)*own.weight/total); own.square > 0 {
			c.move(kinds, own)
		}
	}
	t.share()
}

// move takes the shifts towards those of the rows, as far as these are more than noise. The mean of m effective rows of k
// normal variables is off by k/m in squared distance, which is taken off as James and Stein do.
func (c *Component) move(kinds []common, own tally) {
	const doubt = 10
	effective, goal := own.weight*own.weight/own.square, slices.Clone(c.Shift)
	var normals, distance float64
	for i, kind := range kinds {
		if shift := kind.shiftFor(own.values[i] / own.sizes[i]); isFinite(shift) && (kind.tempered || !c.Wide) {
			goal[i] = shift
		}
		if !kind.tempered {
			normals, distance = normals+1, math.FMA(goal[i]-c.Shift[i], goal[i]-c.Shift[i], distance)
		}
	}
	for i, kind := range kinds {
		share := effective / (effective + doubt)
		if !kind.tempered && distance > 0 {
			share *= max(0, 1-normals/effective/distance)
		}
		c.Shift[i] = math.FMA(share, goal[i]-c.Shift[i], c.Shift[i])
	}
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

func (r rows) above(level float64) (sum float64) {
	for _, row := range r {
		if row.loss > level {
			sum += row.weight
		}
	}
	return sum / float64(len(r))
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
