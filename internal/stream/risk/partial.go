package risk

import "github.com/sklar-lang/sklar/internal/data/rank"

// A Partial is what some rows add to a pass. The zero value is that of no rows.
type Partial struct {
	All Tally
	// Windows has one for each of the plan's.
	Windows []WindowPartial
	// Extremes has one for each column of All.
	Extremes []Extremes
	// Bins count the losses for a Distribution.
	Bins []Bin
	// Weighted stands for all the above in a pass over weighted rows.
	Weighted WeightedPartial
}

// A Tally sums a set of rows. Its columns are the parts and then the loss, all centred.
type Tally struct {
	// Counts has an entry for each replicate, Sums one for each column and then replicate, Squares one for each column.
	Counts        []int64
	Sums, Squares []Exact
	// Defaults stands for the parts that are loans, which have no columns. It counts by loan and then by replicate.
	Defaults []int64
}

// A WindowPartial is what some rows have in and above a window.
type WindowPartial struct {
	Above, Inside Tally
	Losses        rank.Histogram
	// Rows has the number and then the centred parts of each row whose loss is kept, in the same order.
	Rows []float64
	// Defaults has the bits of the same rows, where the parts are loans.
	Defaults []uint64
}

func (t *Tally) count() (n int64) {
	for _, count := range t.Counts {
		n += count
	}
	return n
}

// grow makes a zero Tally ready for so many replicates and columns.
func (t *Tally) grow(replicates, columns int) {
	if len(t.Counts) == 0 {
		*t = Tally{make([]int64, replicates), make([]Exact, replicates*columns), make([]Exact, columns), t.Defaults}
	}
}

func (t *Tally) merge(other Tally) {
	t.grow(len(other.Counts), len(other.Squares))
	t.addDefaults(other.Defaults)
	for g, count := range other.Counts {
		t.Counts[g] += count
	}
	for i, sum := range other.Sums {
		t.Sums[i].merge(sum)
	}
	for j, sum := range other.Squares {
		t.Squares[j].merge(sum)
	}
}

// keep adds rows that Losses has counted already.
func (s *WindowPartial) keep(rows []float64, defaults []uint64) {
	if s.Losses.Inside > s.Losses.Room {
		s.Rows, s.Defaults = nil, nil
	} else {
		s.Rows, s.Defaults = append(s.Rows, rows...), append(s.Defaults, defaults...)
	}
}

// Merge adds another partial of the same plan, and leaves that as it is.
func (p *Partial) Merge(other *Partial) {
	if p.Weighted.merge(&other.Weighted); len(other.Windows) == 0 {
		return
	}
	if len(p.Windows) == 0 {
		p.Windows, p.Extremes = make([]WindowPartial, len(other.Windows)), make([]Extremes, len(other.Extremes))
	}
	p.All.merge(other.All)
	p.addBins(other.Bins, 0, len(other.Bins)-1)
	for j, theirs := range other.Extremes {
		p.Extremes[j].merge(theirs)
	}
	for k, theirs := range other.Windows {
		s := &p.Windows[k]
		s.Above.merge(theirs.Above)
		s.Inside.merge(theirs.Inside)
		s.Losses.Merge(&theirs.Losses)
		s.keep(theirs.Rows, theirs.Defaults)
	}
}
