package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/block"
	"github.com/sklar-lang/sklar/internal/parallel"
	"github.com/sklar-lang/sklar/internal/rank"
	"github.com/sklar-lang/sklar/internal/table"
	"github.com/sklar-lang/sklar/internal/vec"
)

// A column holds probabilities as log(p/(1 − p)), which keeps both tails through the trees of a vine.
type column = []float64

func logits(p []float64) column {
	return vec.Apply(new(vec.Space), p, func(x vec.V) vec.V { return x.Space().UnitFrom(x.Slice()).Logit() })
}

// probabilities undoes logits, as far as numbers strictly inside (0, 1) can.
func probabilities(c column) []float64 {
	return vec.Apply(new(vec.Space), c, func(x vec.V) vec.V {
		return x.AtLeast(-700).Neg().Exp().Shift(1).Into(1).AtMost(1 - 0x1p-53)
	})
}

// observations are the data of a fit, on the copula's scale.
type observations struct {
	names []string
	// points has the rows as they came. columns has them sorted, so that sums do not depend on their order.
	points  [][]float64
	columns map[string]column
}

const fewestRows = 3

// observe takes the named columns, or all numeric ones for nil.
func observe(ctx context.Context, data *copula.Table, wanted []string, uniform bool) *observations {
	names, points, err := table.Complete(data, wanted)
	check(err)
	if len(names) < 2 {
		check(fmt.Errorf("a copula needs at least two numeric columns, but the data have %d", len(names)))
	}
	if data.Rows() < fewestRows {
		check(fmt.Errorf("the data have %s; a fit needs at least %d", table.Count(data.Rows(), "row"), fewestRows))
	}
	if uniform {
		check(checkUniform(names, points))
	}
	ranks := must(rank.PseudoColumns(ctx, names, points, rank.Average, 0))
	check(checkDistinct(names, ranks))
	if !uniform {
		points = ranks
	}
	order := block.NaturalOrder(nil, data.Rows())
	slices.SortFunc(order, func(a, b int) int {
		for _, p := range points {
			if p[a] != p[b] {
				return cmp.Compare(p[a], p[b])
			}
		}
		return 0
	})
	sorted := make([][]float64, len(names))
	for j, p := range points {
		sorted[j] = take(p, order)
	}
	o := newObservations(names, sorted)
	o.points = points
	return o
}

func newObservations(names []string, points [][]float64) *observations {
	o := &observations{names, points, make(map[string]column, len(names))}
	for j, name := range names {
		o.columns[name] = logits(points[j])
	}
	return o
}

func take[T any](items []T, places []int) []T {
	taken := make([]T, len(places))
	for i, place := range places {
		taken[i] = items[place]
	}
	return taken
}

func checkUniform(names []string, points [][]float64) error {
	for i := range points[0] {
		for j, p := range points {
			if !(p[i] > 0 && p[i] < 1) {
				return fmt.Errorf("row %d has %s = %v, but uniform margins lie strictly between 0 and 1; "+
					"leave out margins, or use ranks(data), to fit to the ranks", i+1, names[j], p[i])
			}
		}
	}
	return nil
}

// checkDistinct refuses perfect dependence, at which no likelihood has a maximum.
func checkDistinct(names []string, ranks [][]float64) error {
	opposite := func(u, v float64) bool { return math.Abs(u+v-1) < 1e-14 }
	for j := range ranks {
		for i := range j {
			how := "the same"
			if slices.EqualFunc(ranks[i], ranks[j], opposite) {
				how = "opposite"
			} else if !slices.Equal(ranks[i], ranks[j]) {
				continue
			}
			return fmt.Errorf("the columns %q and %q have %s ranks in every row, so no copula with a density fits them; leave one out",
				names[i], names[j], how)
		}
	}
	return nil
}

func (o *observations) rows() int { return len(o.points[0]) }

func (o *observations) of(names []string) []column { return pick(o.columns, names) }

func pick(columns map[string]column, names []string) []column {
	picked := make([]column, len(names))
	for j, name := range names {
		picked[j] = columns[name]
	}
	return picked
}

// A sample is columns as blocks of units, which remember their logarithms and scores from one evaluation of a
// likelihood to the next. It serves one goroutine.
type sample struct {
	ctx     context.Context
	columns []column
	// Block b lives in spaces[b % len(spaces)], and each space is one task.
	spaces []*vec.Space
	blocks [][]vec.Unit
	sums   []float64
}

// cellsPerTask is the least work that repays waking a thread.
const cellsPerTask = 6000

func load(ctx context.Context, columns []column) *sample {
	rows := len(columns[0])
	count := block.Count(rows)
	s := &sample{ctx: ctx, columns: columns, blocks: make([][]vec.Unit, count), sums: make([]float64, count)}
	for range parallel.Workers(min(count, rows*len(columns)/cellsPerTask)) {
		space := vec.Take()
		space.Context = ctx
		s.spaces = append(s.spaces, space)
	}
	for b := range s.blocks {
		s.blocks[b] = s.spaces[b%len(s.spaces)].Units(len(columns))
	}
	for j, c := range columns {
		s.set(j, c, 0)
	}
	return s
}

// set makes c + shift the sample's column j.
func (s *sample) set(j int, c column, shift float64) {
	s.each(func(from int, u []vec.Unit) {
		u[j].SetLogit(u[j].Space().From(c[from:min(from+vec.Block, len(c))]).Shift(shift))
	})
}

func (s *sample) close() {
	for _, space := range s.spaces {
		space.Return()
	}
}

func (s *sample) rows() int { return len(s.columns[0]) }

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

// sum adds up a log density, and keeps its terms in rows unless that is nil. What is not finite counts as −∞.
func (s *sample) sum(logPDF func(u []vec.Unit) vec.V, rows []float64) float64 {
	s.each(func(from int, u []vec.Unit) {
		terms := logPDF(u)
		s.sums[from/vec.Block] = terms.Sum()
		if rows != nil {
			copy(rows[from:], terms.Slice())
		}
	})
	total := 0.0
	for _, sum := range s.sums {
		total += sum
	}
	if math.IsNaN(total) || math.IsInf(total, 1) {
		return impossible
	}
	return total
}

var impossible = math.Inf(-1)

// conditionals gives, for a sample of two columns, each one's distribution function given the other.
func (s *sample) conditionals(p block.Pair) (given [2]column) {
	for side, p := range []block.Pair{p.Swap(), p} {
		c := make(column, s.rows())
		s.each(func(from int, u []vec.Unit) {
			out := u[0].Space().Unit()
			p.H(out, u[1-side], u[side])
			// Only rows outside the pair's support go beyond, and those make the likelihood −∞ in any case.
			copy(c[from:], out.Logit().AtLeast(-1e6).AtMost(1e6).Slice())
		})
		given[side] = c
	}
	return given
}
