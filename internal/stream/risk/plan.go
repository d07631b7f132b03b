// Package risk measures a weighted sum of the columns of any number of rows, in bounded memory: its mean, value at
// risk and expected shortfall, with Monte Carlo errors and the contribution of each column.
//
// The work is a series of passes, each of which any number of workers can share:
//
//	plan, err := risk.NewPlan(ctx, source, options)
//	for !plan.Done() {
//		total := new(risk.Partial)
//		for each range of rows, where the ranges cut 0 to plan.Rows in any way {
//			part, err := plan.Scan(ctx, source, from, to, nil)
//			total.Merge(part)
//		}
//		plan, err = plan.Next(total)
//	}
//	result := plan.Result()
//
// Plans and partials are plain data that encoding/gob carries. The figures have the same bits however the rows are cut
// and in whatever order the partials are merged. Measure does it all in one process.
//
// A pass sums the rows whose loss is above a window, and seeks the value at risk inside it with a rank.Histogram. The
// first rows choose the windows, so that one whole pass is usually enough. With importance sampling the rows have weights,
// and weighted.go has their passes.
package risk

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
)

// Options say what to measure.
type Options struct {
	// Levels lie strictly between 0 and 1.
	Levels []float64
	// Weights has one for each column.
	Weights []float64
	// Groups, unless empty, puts each column in a group, numbered from 0 without gaps. Result then has the means and
	// contributions of the groups, in place of those of the columns.
	Groups []int
	// Replicates is 0 for independent rows. Otherwise it divides 16, and row i is in independent replicate i mod Replicates.
	Replicates int
	// EffectiveRows, if not 0, widens the errors to those of so many independent rows.
	EffectiveRows float64
	// Exceedance asks for the losses Above a level, and not for Levels.
	Exceedance bool
	Above      float64
	// Distribution asks for the Steps of the result.
	Distribution bool
	// Importance asks for weighted rows from this Seed, in place of the source's own. That must be a plain sample of a model.
	Importance bool
	Seed       uint64
}

// A Plan is what the next pass must do, with all that earlier passes have settled.
type Plan struct {
	Options
	// Total is the number of rows. The pass covers the first Rows of them, and is number Pass, from 1.
	Total, Rows int64
	Pass        int
	// Centre is taken off each part and, last, off the loss, so that their squares keep their digits.
	Centre []float64
	// Scale is about the spread of the loss.
	Scale float64
	// Book says that the rows are read as the defaults of loans.
	Book bool
	// Room is the most rows that a window keeps.
	Room    int64
	Windows []Window
	// Weighting is set, in place of Windows, while passes over weighted rows are left.
	Weighting *Weighting
	// Figures is set by the first whole pass, and complete once no window is left.
	Figures *Result
}

// A Window is the losses among which the value at risk of a level is sought.
type Window struct {
	rank.Window
	Level int // the place in Levels
	// Slope, once Sloped, is the rise in loss from one rank to the next near the value at risk. Interval is then
	// that of the Level.
	Slope    float64
	Interval rank.Window
	Sloped   bool
}

// A budget bounds the numbers held at once.
type budget struct{ pilot, kept int64 }

var defaultBudget = budget{pilot: 1 << 16, kept: 1 << 23}

const (
	// mostRows is what an Exact can sum.
	mostRows = 1e14
	// mostLevels bounds the memory of the windows, and fewLevels that of the windows of a large book.
	mostLevels = 100
	fewLevels  = 4
	// binCount is the number of bins of a window whose rows are too many to keep.
	binCount = 2048
	// slopeReach is how many standard deviations of a rank the slope is taken over, to each side.
	slopeReach = 2
)

// NewPlan reads the first rows of src, and plans the first pass. With Importance it may answer an *importance.NoSchemeError,
// and it takes the source's own rows if the losses in question are not rare.
func NewPlan(ctx context.Context, src table.Source, options Options) (*Plan, error) {
	return newPlan(ctx, src, options, defaultBudget)
}

func newPlan(ctx context.Context, src table.Source, options Options, b budget) (*Plan, error) {
	if err := options.check(src); err != nil {
		return nil, err
	}
	if options.Exceedance {
		options.Groups = make([]int, len(options.Weights))
	}
	if options.Importance {
		if p, err := options.weighted(ctx, src); p != nil || err != nil {
			return p, err
		}
	}
	if err := options.checkTails(src.Len()); err != nil {
		return nil, err
	}
	p := &Plan{Options: options, Total: src.Len(), Rows: src.Len(), Pass: 1, Centre: make([]float64, options.parts()+1), Book: isBook(src, options.Weights)}
	if p.Room = max(1, b.kept/int64(p.dense()+p.words()+2)/int64(max(1, len(options.Levels)))); p.byLoan() && len(options.Levels) <= fewLevels {
		p.Room = max(p.Room, b.kept>>10) // a large book may take more memory, but no more passes
	}
	// The pilot's rows are made twice, so a short run has a short pilot.
	rows := min(p.Total, b.pilot, max(1024, min(b.kept/2/int64(len(options.Weights)), p.Total/16)))
	losses, err := p.pilot(ctx, src, rows)
	if err != nil {
		return nil, err
	}
	slices.Sort(losses)
	if p.Scale = p.spread(losses); p.Exceedance {
		p.Room, p.Windows = 1, []Window{{Window: rank.Window{Low: p.Above, High: p.Above}}}
	}
	mostInside := 0.0
	for k, level := range p.Levels {
		at, _ := split(level, rows)
		low, high := rank.Enclosing(at, level, rows)
		p.Windows = append(p.Windows, Window{Window: rank.Between(losses, low, high), Level: k})
		mostInside = max(mostInside, float64(high-low)/float64(rows)*float64(p.Total))
	}
	// Windows shrink as the root of the rows that guess them. Where these would overflow, a short pass narrows them.
	if excess := 1.5 * mostInside / float64(p.Room); excess > 1 && p.Total/8 > rows {
		p.Rows = int64(min(float64(p.Total/8), excess*excess*float64(rows)))
	}
	return p, nil
}

// parts counts the terms of the loss that have figures of their own: the weighted columns, or their groups.
func (o Options) parts() int {
	if len(o.Groups) == 0 {
		return len(o.Weights)
	}
	return slices.Max(o.Groups) + 1
}

func (o Options) check(src table.Source) error {
	n := src.Len()
	switch {
	case len(o.Weights) != len(src.Names()) || len(o.Weights) == 0:
		return fmt.Errorf("there are %s for %s; give one for each", table.Count(len(o.Weights), "weight"), table.Count(len(src.Names()), "variable"))
	case slices.ContainsFunc(o.Weights, func(w float64) bool { return !(math.Abs(w) <= math.MaxFloat64) }):
		return errors.New("a weight is not a finite number; give 0 for a variable that plays no part")
	case len(o.Groups) > 0 && (len(o.Groups) != len(o.Weights) || slices.Min(o.Groups) < 0 || o.parts() > len(o.Weights)):
		return errors.New("each column needs a group, and the groups are numbered from 0")
	case len(o.Levels) == 0 && !o.Exceedance || len(o.Levels) > mostLevels:
		return fmt.Errorf("there are %d levels; give from 1 to %d", len(o.Levels), mostLevels)
	case o.Replicates < 0 || o.Replicates == 1 || o.Replicates > 0 && lanes%o.Replicates != 0:
		return fmt.Errorf("the rows cannot form %d replicates; use 0, or a divisor of %d above 1", o.Replicates, lanes)
	case n > mostRows:
		return fmt.Errorf("risk takes at most %g rows, not %d", float64(mostRows), n)
	case n < int64(max(2, o.Replicates)):
		return fmt.Errorf("risk needs at least %d rows, not %d", max(2, o.Replicates), n)
	}
	for _, level := range o.Levels {
		if !(level > 0 && level < 1) {
			return fmt.Errorf("a level lies strictly between 0 and 1, unlike %v: write 99.5%% as 0.995", level)
		}
	}
	return nil
}

// checkTails refuses a level that n plain rows cannot reach.
func (o Options) checkTails(n int64) error {
	for _, level := range o.Levels {
		if _, tail := split(level, n); tail < 1 {
			return fmt.Errorf("%d rows leave none beyond the level %v; use at least %.0f, and a hundred times as many for a useful figure",
				n, level, math.Ceil(1/(1-level)-1e-6))
		}
	}
	return nil
}

// split gives the rank, from 0, of the value at risk among n rows, and the rows' worth of probability beyond the level.
func split(level float64, n int64) (r int64, tail float64) {
	below := float64(level * float64(n))
	if whole := math.Round(below); math.Abs(below-whole) < 4e-16*below {
		below = whole
	}
	return int64(math.Ceil(below)) - 1, float64(n) - below
}

// loss is the place of the loss in Centre and in a Tally, after those of the parts.
func (p *Plan) loss() int { return len(p.Centre) - 1 }

// Done reports whether the figures are complete.
func (p *Plan) Done() bool { return len(p.Windows) == 0 && p.Weighting == nil }

// Result gives the figures of a plan that is Done.
func (p *Plan) Result() *Result { return p.Figures }

// Measure runs all the passes. progress, which may be nil, is told of the rows done in each.
func Measure(ctx context.Context, src table.Source, options Options, progress func(pass int, done, total int64)) (*Result, error) {
	p, err := NewPlan(ctx, src, options)
	for err == nil && !p.Done() {
		var whole *Partial
		if whole, err = p.Scan(ctx, src, 0, p.Rows, progress); err == nil {
			p, err = p.Next(whole)
		}
	}
	if err != nil {
		return nil, err
	}
	return p.Result(), nil
}
