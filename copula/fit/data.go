package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A column holds the points and intervals of probability of one variable, or of one given others.
type column struct {
	interval.Column
	// weights are those of the rows, and so the same in all the columns of a fit.
	weights *rank.Weights
	// margin is the estimate from which the probabilities come. It is nil for known margins and for plain ranks.
	margin estimatedMargin
}

func pointsAt(logits []float64) column { return column{Column: interval.Column{At: logits}} }

// derived is a column of other probabilities for the same rows.
func (c column) derived(other interval.Column) column {
	return column{Column: other, weights: c.weights}
}

func bare(columns []column) []interval.Column {
	own := make([]interval.Column, len(columns))
	for j, c := range columns {
		own[j] = c.Column
	}
	return own
}

// middles gives the logit of each point, and of the middle of each interval.
func middles(columns []column) [][]float64 {
	logits := make([][]float64, len(columns))
	for j, c := range columns {
		logits[j] = c.At
	}
	return logits
}

// probabilities undoes logits, as far as numbers strictly inside (0, 1) can.
func probabilities(logits []float64) []float64 {
	return vec.Apply(new(vec.Space), logits, func(x vec.V) vec.V {
		return x.AtLeast(-700).Neg().Exp().Shift(1).ScaledReciprocal(1).AtMost(1 - 0x1p-53)
	})
}

// observations are the data of a fit, on the copula's scale.
type observations struct {
	names []string
	// points has the rows as they came, with the middles of intervals. columns has the row order[i] in place i, sorted so
	// that sums do not depend on the order in which they came.
	points  [][]float64
	columns map[string]column
	order   []int
	// recorded has the columns on their own scales, and tied marks those whose ties are intervals. A replicate of plain
	// data has neither.
	recorded []rank.Observed
	tied     []bool
	warnings []string
}

const fewestRows = 3

// observe takes the named columns, or all numeric ones for nil.
func observe(ctx context.Context, data *copula.Table, wanted []string, options Options) *observations {
	names, recorded, err := (*rank.Recording)(options.Rows).Read(data, wanted)
	check(err)
	return observer{ctx: ctx, Options: options}.observe(names, recorded)
}

// An observer puts recorded columns on the copula's scale.
type observer struct {
	ctx context.Context
	Options
	// margins has the fits of those of a joint model.
	margins []*Result
	// tied, if set, decides which columns have their ties as intervals.
	tied []bool
}

func (b observer) observe(names []string, recorded []rank.Observed) *observations {
	if len(names) < 2 {
		check(fmt.Errorf("a copula needs at least two numeric columns, but the data have %d", len(names)))
	}
	if rows := recorded[0].Weights.Size(len(recorded[0].Values)); rows < fewestRows {
		check(fmt.Errorf("the data have %s; a fit needs at least %d", table.Count(rows, "row"), fewestRows))
	}
	o := &observations{names: names, recorded: recorded, tied: make([]bool, len(names)), points: make([][]float64, len(names))}
	if b.Margins == Uniform {
		check(checkUniform(names, recorded))
	}
	columns := b.ranks(o)
	check(checkDistinct(names, o.points))
	for j := range columns {
		if b.Margins != Ranks {
			b.throughMargin(o, j, &columns[j])
		}
		columns[j].weights = recorded[j].Weights
	}
	o.sort(columns)
	return o
}

func (o *observations) sort(columns []column) {
	o.order, o.columns = block.NaturalOrder(nil, o.rows()), make(map[string]column, len(columns))
	keys := slices.Clone(o.points)
	for _, c := range columns {
		if c.Low != nil {
			keys = append(keys, c.Low)
		}
	}
	if w := columns[0].weights; w != nil {
		keys = append(keys, w.Of)
	}
	slices.SortFunc(o.order, func(a, b int) int {
		for _, key := range keys {
			if key[a] != key[b] {
				return cmp.Compare(key[a], key[b])
			}
		}
		return 0
	})
	weights := columns[0].weights.Rows(o.order)
	for j, c := range columns {
		if c.margin != nil {
			c.margin = reordered{c.margin, o.order}
		}
		o.columns[o.names[j]] = column{c.Rows(o.order), weights, c.margin}
	}
}

// unsorted puts a value for each sorted row back in the order in which the rows came.
func unsorted(values []float64, order []int) []float64 {
	back := make([]float64, len(values))
	for i, row := range order {
		back[row] = values[i]
	}
	return back
}

// newObservations takes probabilities as points.
func newObservations(names []string, points [][]float64) *observations {
	o := &observations{names: names, points: points, columns: make(map[string]column, len(names))}
	for j, name := range names {
		o.columns[name] = pointsAt(interval.Logits(points[j]))
	}
	return o
}

func checkUniform(names []string, recorded []rank.Observed) error {
	for row := range recorded[0].Values {
		for j, c := range recorded {
			if u := c.Values[row]; u <= 0 || u >= 1 {
				return fmt.Errorf("row %d has %s = %v, but uniform margins lie strictly between 0 and 1; "+
					"leave out margins, or use ranks(data), to fit to the ranks", row+1, names[j], u)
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

func (o *observations) weights() *rank.Weights { return o.columns[o.names[0]].weights }

// size is the number of rows, with weights that are counts.
func (o *observations) size() int { return o.weights().Size(o.rows()) }

func (o *observations) hasIntervals() bool { return interval.Any(bare(o.of(o.names))) }

// plain reports whether the rows are points that all count alike.
func (o *observations) plain() bool { return o.weights() == nil && !o.hasIntervals() }

// pointsOf gives the named columns, with the rows as they came.
func (o *observations) pointsOf(names []string) [][]float64 {
	points := make([][]float64, len(names))
	for j, name := range names {
		points[j] = o.points[slices.Index(o.names, name)]
	}
	return points
}

// equal reports whether the rows of the same variables are the same, and in the same order.
func (o *observations) equal(other *observations) bool {
	for j, name := range o.names {
		k := slices.Index(other.names, name)
		if !slices.Equal(o.points[j], other.points[k]) || !slices.Equal(o.lowerBounds(name), other.lowerBounds(name)) ||
			!slices.Equal(o.recorded[j].Weights.Values(), other.recorded[k].Weights.Values()) {
			return false
		}
	}
	return true
}

func (o *observations) lowerBounds(name string) []float64 {
	low, _ := o.columns[name].Bounds()
	return unsorted(low, o.order)
}

func (o *observations) of(names []string) []column { return pick(o.columns, names) }

func pick(columns map[string]column, names []string) []column {
	picked := make([]column, len(names))
	for j, name := range names {
		picked[j] = columns[name]
	}
	return picked
}
