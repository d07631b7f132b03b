package risk

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/data/rank"
)

// With losses L₍₁₎ ≤ … ≤ L₍ₙ₎, a level α and m = n(1 − α):
//
//	VaR = L₍ₖ₎ for k = ⌈nα⌉
//	ES  = Σᵢ wᵢLᵢ / m
//
// where wᵢ is 1 for a loss above VaR and 0 for one below, and the rows at VaR share equally what makes Σwᵢ = m. The
// contribution of a part X is Σᵢ wᵢXᵢ / m. The number of rows beyond the true quantile is binomial, so the standard error
// of VaR is √(mα) times the rise in loss from one rank to the next.

// Next takes the merged partials of a pass, and gives the plan that follows. It changes neither.
func (p *Plan) Next(whole *Partial) (*Plan, error) {
	const mostPasses = 200 // each narrows a window 2048-fold, and float64 spans 2100 binary digits
	if p.Weighting != nil {
		return p.nextWeighted(&whole.Weighted)
	}
	if got := whole.All.count(); got != p.Rows || len(whole.Windows) != len(p.Windows) {
		return nil, fmt.Errorf("the partials hold %d rows, but the pass has %d; merge that of each range exactly once", got, p.Rows)
	}
	if p.Pass >= mostPasses {
		return nil, errors.New("the rows differ from one reading to the next, so they have no exact quantiles")
	}
	next := *p
	next.Pass, next.Rows, next.Windows = p.Pass+1, p.Total, nil
	g := p.judgeOf(whole)
	if p.Rows == p.Total {
		next.Figures = p.overall(g)
		next.Figures.Steps = p.steps(whole.Bins)
	}
	if p.Exceedance {
		next.Figures.Exceedance = p.exceedanceOf(g, &whole.Windows[0])
		return &next, nil
	}
	for k, w := range p.Windows {
		s := p.search(w, &whole.Windows[k])
		if p.Rows < p.Total {
			at, _ := split(p.Levels[w.Level], p.Rows)
			low, high := rank.Enclosing(at, p.Levels[w.Level], p.Rows)
			s.Low, s.High = s.losses.Find(low).Low, s.losses.Find(high).High
		} else if figures, ok := s.settle(g); ok {
			next.Figures.Levels[w.Level] = figures
			continue
		}
		next.Windows = append(next.Windows, s.Window)
	}
	return &next, nil
}

// A search is that for one level's value at risk, after a pass.
type search struct {
	*Plan
	Window
	seen   *WindowPartial
	losses rank.Histogram
	// rows are those kept, by loss and then by number.
	rows []row
}

type row struct {
	loss     float64
	number   int64
	parts    []float64 // centred
	defaults []uint64
}

func (p *Plan) search(w Window, seen *WindowPartial) *search {
	s := &search{p, w, seen, seen.Losses, make([]row, len(seen.Losses.Kept))}
	for i, key := range seen.Losses.Kept {
		kept := seen.Rows[i*(1+p.dense()):][:1+p.dense()]
		s.rows[i] = row{rank.FromKey(key), int64(kept[0]), kept[1:], seen.Defaults[i*p.words():][:p.words()]}
	}
	slices.SortFunc(s.rows, func(a, b row) int {
		if a.loss != b.loss {
			return cmp.Compare(a.loss, b.loss)
		}
		return cmp.Compare(a.number, b.number)
	})
	s.losses.Kept = make([]uint64, len(s.rows))
	for i, r := range s.rows {
		s.losses.Kept[i] = rank.Key(r.loss)
	}
	return s
}

// settle gives the level's figures if the pass has fixed them, and otherwise moves the window.
func (s *search) settle(g judge) (figures Level, ok bool) {
	level := s.Levels[s.Level]
	target, _ := split(level, s.Total)
	first, last := rank.Around(target, level, s.Total, slopeReach)
	first, last = max(0, first), min(s.Total-1, last)
	if !s.Sloped && !s.measureSpread(first, last) {
		return figures, false
	}
	at := s.losses.Find(target)
	tail, ties, near := s.sumsOf(s.seen.Above), s.sumsOf(Tally{}), s.sumsOf(Tally{})
	switch {
	case at.Count > 0 && len(s.rows) > 0:
		for i, row := range s.rows {
			if row.loss > at.Low {
				tail.addRow(s.Plan, row)
			} else if row.loss == at.Low {
				ties.addRow(s.Plan, row)
			}
			if place := s.losses.Below + int64(i); place >= first && place <= last {
				near.addRow(s.Plan, row)
			}
		}
	case at.Count == s.losses.Inside && at.Count > 0 && at.Low == at.High:
		ties = s.sumsOf(s.seen.Inside)
		near = ties
	default:
		// The errors of the contributions need the neighbours of the value at risk too, as far as there is room.
		from, to := max(first, target-s.Room/4), min(last, target+s.Room/4)
		low, high := s.losses.Find(from), s.losses.Find(to)
		if low.Count == 0 || high.Count == 0 || to-from+low.Count+high.Count > s.Room {
			low, high = at, at
		}
		s.Low, s.High = low.Low, high.High
		return figures, false
	}
	return s.figures(g, at.Low, tail, ties, near), true
}

// measureSpread sets the slope between two ranks and the interval, if the pass has placed their losses finely enough. If
// not it moves the window.
func (s *search) measureSpread(first, last int64) bool {
	lowest, highest := s.intervalRanks(s.Levels[s.Level])
	ranks := []int64{first, last, max(0, lowest), min(s.Total-1, highest)}
	var bins []rank.Bin
	narrow := true
	for _, r := range ranks {
		b := s.losses.Find(r)
		bins, narrow = append(bins, b), narrow && b.Count > 0 && (b.Low == b.High || 20*b.Count <= last-first)
	}
	low, high := s.losses.Find(slices.Min(ranks)), s.losses.Find(slices.Max(ranks))
	if stuck := low.Count > 0 && high.Count > 0 && low.Low == s.Low && high.High == s.High; !stuck && !narrow {
		s.Low, s.High = low.Low, high.High
		return false
	}
	s.Slope, s.Sloped = (bins[1].Low+bins[1].High-(bins[0].Low+bins[0].High))/float64(2*(last-first)), true
	if s.Interval.Low = bins[2].Low; lowest < 0 {
		s.Interval.Low = math.Inf(-1)
	}
	if s.Interval.High = bins[3].High; highest >= s.Total {
		s.Interval.High = math.Inf(1)
	}
	return true
}

// figures gives the rows at the value at risk the weight that completes the tail (Acerbi and Tasche 2002).
func (s *search) figures(g judge, valueAtRisk float64, tail, ties, near sums) Level {
	level, n := s.Levels[s.Level], float64(s.Total)
	_, mass := split(level, s.Total)
	beyond := slices.Clone(tail.counts)
	tail.add((mass-total(tail.counts))/total(ties.counts), ties)
	f := Level{Level: level, TailRows: mass, VaR: Figure{Value: valueAtRisk}, Interval: s.Interval}
	// The value at risk moves by the slope for each row that the count beyond it is off.
	countError := math.Sqrt(mass * (1 - mass/n))
	if s.Replicates > 0 && total(ties.counts) == 1 {
		countError = max(1, s.replicateError(beyond)*n)
	}
	f.VaR.Error = s.Slope * countError * s.widening()
	// On an atom the value at risk moves by whole steps, which a slope understates.
	if reach := max(valueAtRisk-s.Interval.Low, s.Interval.High-valueAtRisk); total(ties.counts) > 1 && !math.IsInf(reach, 1) {
		f.VaR.Error = max(f.VaR.Error, reach/deviations)
	}
	for j, centre := range s.Centre {
		// A row's influence on a mean over the tail is its excess over the mean at the tail's edge.
		edge := total(near.column(j)) / total(near.counts)
		var doubt Doubt
		if j == s.loss() {
			edge = valueAtRisk - centre
			doubt = g.shortfall(tail, edge, total(ties.counts))
		} else {
			doubt = g.contribution(tail, j)
		}
		f.Contributions = append(f.Contributions, Figure{centre + total(tail.column(j))/mass, s.meanError(tail, j, edge) * n / mass * g.allowance(j), doubt})
	}
	f.ES, f.Contributions = f.Contributions[s.loss()], f.Contributions[:s.loss()]
	f.ES.Value = max(f.ES.Value, valueAtRisk) // against rounding
	// If the true value at risk may lie across a gap in the losses, the excess over it varies far more than these rows show.
	const wide = 1.5
	if low := s.Interval.Low; low > math.Inf(-1) {
		if across := s.deviation(tail, s.loss(), low-s.Centre[s.loss()]); across > wide*s.deviation(tail, s.loss(), valueAtRisk-s.Centre[s.loss()]) {
			f.ES.Error, f.Gap = max(f.ES.Error, across*math.Sqrt(n)/mass*s.widening()), true
		}
	}
	return f
}
