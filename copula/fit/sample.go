package fit

import (
	"context"
	"math"

	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A sample is columns as blocks of units, which remember their logarithms and scores from one evaluation of a
// likelihood to the next. It serves one goroutine.
type sample struct {
	ctx     context.Context
	columns []column
	weights *rank.Weights
	// pair is set for two columns with intervals.
	pair *interval.Likelihood
	// Block b lives in spaces[b % len(spaces)], and each space is one task.
	spaces []*vec.Space
	blocks [][]vec.Unit
	sums   []float64
}

// cellsPerTask is the least work that repays waking a thread.
const cellsPerTask = 6000

func load(ctx context.Context, columns []column) *sample {
	rows := len(columns[0].At)
	count := block.Count(rows)
	s := &sample{ctx: ctx, columns: columns, weights: columns[0].weights, blocks: make([][]vec.Unit, count), sums: make([]float64, count)}
	for range parallel.Workers(min(count, rows*len(columns)/cellsPerTask)) {
		space := vec.Take()
		space.Context = ctx
		s.spaces = append(s.spaces, space)
	}
	for b := range s.blocks {
		s.blocks[b] = s.spaces[b%len(s.spaces)].Units(len(columns))
	}
	for j, c := range columns {
		s.set(j, c.At, 0)
	}
	if len(columns) == 2 && s.hasIntervals() {
		s.pair = interval.New(ctx, bare(columns), nil, interval.Options{Weights: s.weights})
	}
	return s
}

// set makes c + shift the sample's column j.
func (s *sample) set(j int, c []float64, shift float64) {
	s.each(func(from int, u []vec.Unit) {
		u[j].SetLogit(u[j].Space().From(c[from:min(from+vec.Block, len(c))]).Shift(shift))
	})
}

func (s *sample) close() {
	for _, space := range s.spaces {
		space.Return()
	}
}

func (s *sample) rows() int { return len(s.columns[0].At) }

// size is the number of rows, with weights that are counts.
func (s *sample) size() int { return s.weights.Size(s.rows()) }

func (s *sample) hasIntervals() bool { return interval.Any(bare(s.columns)) }

// each calls f on every block, which starts at row from.
func (s *sample) each(f func(from int, u []vec.Unit)) {
	task := func(_, first int) error {
		space := s.spaces[first]
		for b := first; b < len(s.blocks); b += len(s.spaces) {
			space.Poll()
			mark := space.Mark()
			f(b*vec.Block, s.blocks[b])
			space.Release(mark)
		}
		return nil
	}
	if len(s.spaces) == 1 {
		check(task(0, 0))
		return
	}
	check(parallel.For(s.ctx, len(s.spaces), task))
}

// sum adds up a log density with the weights, and keeps its terms in rows unless that is nil.
func (s *sample) sum(logPDF func(u []vec.Unit) vec.V, rows []float64) float64 {
	s.each(func(from int, u []vec.Unit) {
		terms := logPDF(u)
		if rows != nil {
			copy(rows[from:], terms.Slice())
		}
		if s.weights != nil {
			terms = terms.Mul(terms.Space().From(s.weights.Of[from:][:terms.Len()]))
		}
		s.sums[from/vec.Block] = terms.Sum()
	})
	total := 0.0
	for _, sum := range s.sums {
		total += sum
	}
	return finite(total)
}

// evaluate is the log-likelihood of one law, and over intervals also gives their terms.
func (s *sample) evaluate(law block.Law, leftLimits bool, rows []float64) (float64, *interval.Terms) {
	if !s.hasIntervals() {
		return s.sum(must(law.Density(s.ctx)).LogPDF, rows), nil
	}
	terms := must(s.overIntervals(law, leftLimits))
	return total(terms, rows), &terms
}

// finite takes a log-likelihood that is not as −∞.
func finite(logLik float64) float64 {
	if math.IsNaN(logLik) || math.IsInf(logLik, 1) {
		return impossible
	}
	return logLik
}

var impossible = math.Inf(-1)

// conditionals gives, for a sample of two columns, each one's distribution function given the other.
func (s *sample) conditionals(p block.Pair) (given [2]column) {
	for side, p := range []block.Pair{p.Swap(), p} {
		if s.hasIntervals() {
			given[side] = s.columns[side].derived(interval.Given(s.ctx, p, s.columns[1-side].Column, s.columns[side].Column))
			continue
		}
		c := make([]float64, s.rows())
		s.each(func(from int, u []vec.Unit) {
			out := u[0].Space().Unit()
			p.H(out, u[1-side], u[side])
			// Only rows outside the pair's support go beyond, and those make the likelihood −∞ in any case.
			copy(c[from:], out.Logit().AtLeast(-1e6).AtMost(1e6).Slice())
		})
		given[side] = s.columns[side].derived(interval.Column{At: c})
	}
	return given
}
