package summary

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"slices"

	"github.com/sklar-lang/sklar/internal/parallel"
	"github.com/sklar-lang/sklar/internal/rank"
	"github.com/sklar-lang/sklar/internal/table"
)

// Selection works on rank.Key's integers. The first rows suggest a narrow window around each order statistic.
// A pass counts the values below the window, and keeps those inside. If they are too many to keep, their
// histogram gives a far narrower window for the next pass. A wrong guess costs passes, never exactness.

// A budget bounds the numbers held at once, over all columns.
type budget struct{ pilot, kept, bins int }

var defaultBudget = budget{pilot: 1 << 21, kept: 1 << 22, bins: 1 << 21}

// A span is a column's keys from low to high inclusive.
type span struct {
	column    int
	low, high uint64
}

// A target is an order statistic not yet found.
type target struct {
	span
	rank   int64
	result *float64
}

func firstGuesses(ctx context.Context, src table.Source, ranks []int64, columns []Column, b budget) ([]target, error) {
	if len(ranks) == 0 || len(columns) == 0 {
		return nil, nil
	}
	const mostRows, deviations = 1 << 16, 5
	n := src.Len()
	rows := min(n, mostRows, int64(max(16, b.pilot/len(columns))))
	pilot, err := table.Collect(ctx, table.Range(src, 0, rows))
	if err != nil {
		return nil, err
	}
	_, sorted := table.Numeric(pilot)
	if err := parallel.For(ctx, len(sorted), func(_, j int) error { slices.Sort(sorted[j]); return nil }); err != nil {
		return nil, err
	}
	var targets []target
	for j, x := range sorted {
		for k, r := range ranks {
			if rows == n {
				columns[j].Values[k] = x[r]
				continue
			}
			at := math.Floor(float64(r)/float64(n)*float64(rows) + 0.25) // neighbouring ranks share a window
			margin := deviations * (math.Sqrt(at*(1-at/float64(rows))) + 1)
			t := target{span{j, 0, math.MaxUint64}, r, &columns[j].Values[k]}
			if at-margin >= 0 {
				t.low = rank.Key(x[int(at-margin)])
			}
			if at+margin < float64(rows) {
				t.high = rank.Key(x[int(at+margin)])
			}
			targets = append(targets, t)
		}
	}
	return targets, nil
}

// A window gathers, in one pass, what is in a span.
type window struct {
	span
	targets []target

	below, inside int64
	least, most   uint64 // of the keys inside
	kept          []uint64
	room          int64 // the keys are kept while no more than this are inside
	bins          []int64
	shift         int // a bin covers 2^shift keys
}

func windowsOf(targets []target, b budget) (windows []*window) {
	bySpan := map[span]*window{}
	for _, t := range targets {
		w := bySpan[t.span]
		if w == nil {
			w = &window{span: t.span, least: math.MaxUint64}
			bySpan[t.span], windows = w, append(windows, w)
		}
		w.targets = append(w.targets, t)
	}
	for _, w := range windows {
		const fewestBits, mostBits = 4, 14
		binBits := min(mostBits, max(fewestBits, bits.Len(uint(b.bins/len(windows)))-1))
		w.shift = max(0, bits.Len64(w.high-w.low)-binBits)
		w.bins, w.room = make([]int64, (w.high-w.low)>>w.shift+1), int64(b.kept/len(windows))
	}
	return windows
}

// A sighting is what one chunk has in a window.
type sighting struct {
	below  int64
	inside []uint64
}

// look appends the keys inside the window to store.
func (w *window) look(x []float64, store []uint64) (sighting, []uint64) {
	start, low, width := len(store), w.low, w.high-w.low
	var below uint64
	for _, v := range x {
		offset, borrow := bits.Sub64(rank.Key(v), low, 0)
		if below += borrow; offset <= width {
			store = append(store, offset+low)
		}
	}
	return sighting{int64(below), store[start:]}, store
}

func (w *window) add(s *sighting) {
	w.below, w.inside = w.below+s.below, w.inside+int64(len(s.inside))
	for _, key := range s.inside {
		w.bins[(key-w.low)>>w.shift]++
		w.least, w.most = min(w.least, key), max(w.most, key)
	}
	if w.inside <= w.room {
		w.kept = append(w.kept, s.inside...)
	} else {
		w.kept = nil
	}
}

// narrow settles the targets that it can, and returns the others with better spans.
func narrow(ctx context.Context, windows []*window, pass int) (open []target, err error) {
	const mostPasses = 20 // one wrong guess, and then at least 4 of 64 bits a pass
	if err := parallel.For(ctx, len(windows), func(_, k int) error { slices.Sort(windows[k].kept); return nil }); err != nil {
		return nil, err
	}
	for _, w := range windows {
		for _, t := range w.targets {
			switch within := t.rank - w.below; {
			case within < 0:
				t.low, t.high = 0, w.low-1
			case within >= w.inside:
				t.low, t.high = w.high+1, math.MaxUint64
			case w.kept != nil:
				t.low, t.high = w.kept[within], w.kept[within]
			default:
				t.low, t.high = w.binOf(within)
			}
			if t.low == t.high {
				*t.result = rank.FromKey(t.low)
			} else {
				open = append(open, t)
			}
		}
	}
	if len(open) > 0 && pass >= mostPasses {
		return nil, errors.New("the rows differ from one reading to the next, so they have no exact quantiles")
	}
	return open, nil
}

// binOf returns the keys that the value at this rank within the window lies between.
func (w *window) binOf(within int64) (low, high uint64) {
	bin := 0
	for ; within >= w.bins[bin]; bin++ {
		within -= w.bins[bin]
	}
	low = w.low + uint64(bin)<<w.shift
	return max(low, w.least), low + min(1<<w.shift-1, w.most-low)
}
