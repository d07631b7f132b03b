package fit

import (
	"context"
	"fmt"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/nest"
	"github.com/sklar-lang/sklar/internal/parallel"
	"github.com/sklar-lang/sklar/internal/rank"
	"github.com/sklar-lang/sklar/internal/table"
	"github.com/sklar-lang/sklar/internal/vec"
)

// A Bootstrap says how to simulate the law of a test statistic.
type Bootstrap struct {
	Replicates int
	Seed       uint64
	// Progress, if set, is called after each replicate, from any goroutine.
	Progress func(done, total int)
}

// A Goodness is the outcome of a test of fit.
type Goodness struct {
	// Statistic is the Cramér–von Mises sum over the rows of (Cₙ(u) − C(u))², where Cₙ is the empirical copula.
	Statistic float64
	// Tested is the same sum with tied values at their highest rank, and so equals Statistic without ties. At average
	// ranks Cₙ exceeds C by so much that it hides a wrong model.
	Tested float64
	// P is (k + ½)/(replicates + 1), where k replicates have as large a Tested.
	P float64
	// Ties is set if the data have ties, which each replicate then has too.
	Ties bool
	// SimulatedRows is 0 if C comes from a formula, and otherwise the size of the sample that stands for it. The
	// replicates do the same, so P allows for it.
	SimulatedRows int
}

// Test asks whether the data could come from the fitted model, by the parametric bootstrap of Genest and Rémillard
// (2008). Each replicate is drawn from the model, given the ties of the data (Kojadinovic 2017), and fitted by the
// same method. A selected structure and its families stay as they are.
func (r *Result) Test(ctx context.Context, b Bootstrap) (Goodness, error) {
	if b.Replicates < 1 {
		return Goodness{}, fmt.Errorf("a bootstrap cannot have %d replicates; give 1 or more", b.Replicates)
	}
	var g Goodness
	err := parallel.Catch(func() error {
		e := &estimator{ctx, r.options, true, new(warnings)}
		names := r.Model.Variables()
		points := r.points(names)
		if !hasQuickCDF(r.Model) {
			g.SimulatedRows = min(max(5000, 5*r.Rows), 200_000)
		}
		patterns := make([][]float64, len(names))
		for j, p := range points {
			patterns[j] = slices.Sorted(slices.Values(p))
			g.Ties = g.Ties || !e.Uniform && len(slices.Compact(slices.Clone(patterns[j]))) < len(p)
		}
		tested := func(m copula.Model, points [][]float64, seed uint64) float64 {
			if g.Ties {
				points = must(rank.PseudoColumns(ctx, names, points, rank.Max, 0))
			}
			return e.distance(m, points, g.SimulatedRows, vec.ChildSeed(seed, 0))
		}
		g.Statistic, g.Tested = e.distance(r.Model, points, g.SimulatedRows, vec.ChildSeed(b.Seed, 0)), tested(r.Model, points, b.Seed)
		var larger, done atomic.Int64
		e.each(b.Replicates, func(i int) {
			e, seed := e.trial(), vec.ChildSeed(b.Seed, uint64(i)+1)
			drawn := e.draw(r.Model, r.Rows, seed)
			if !e.Uniform {
				drawn = withMargins(drawn, patterns)
			}
			refitted := e.estimate(r.template, newObservations(names, drawn))
			if tested(refitted, drawn, seed) >= g.Tested {
				larger.Add(1)
			}
			if b.Progress != nil {
				b.Progress(int(done.Add(1)), b.Replicates)
			}
		})
		g.P = (float64(larger.Load()) + 0.5) / float64(b.Replicates+1)
		return nil
	})
	return g, err
}

// points gives the named columns of the data, with the rows as they came.
func (r *Result) points(names []string) [][]float64 {
	points := make([][]float64, len(names))
	for j, name := range names {
		points[j] = r.data.points[slices.Index(r.data.names, name)]
	}
	return points
}

func hasQuickCDF(m copula.Model) bool {
	switch m := m.(type) {
	case *nest.Model:
		return true
	case *family.Model:
		return len(m.Variables()) == 2 || m.Family().Info().Archimedean && m.Family().Rotation() == 0
	}
	return false
}

func (e *estimator) draw(m copula.Model, rows int, seed uint64) [][]float64 {
	_, columns := table.Numeric(must(copula.Draw(e.ctx, m, rows, copula.Options{Seed: seed})))
	return columns
}

// withMargins gives each column the sorted values of its pattern, in the order of its own.
func withMargins(columns, patterns [][]float64) [][]float64 {
	result := make([][]float64, len(columns))
	for j, c := range columns {
		result[j] = make([]float64, len(c))
		for place, row := range orderOf(c).rows {
			result[j][row] = patterns[j][place]
		}
	}
	return result
}

// distance is the Cramér–von Mises statistic.
func (e *estimator) distance(m copula.Model, points [][]float64, simulatedRows int, seed uint64) (sum float64) {
	orders := e.orderings(points)
	var expected []float64
	if simulatedRows == 0 {
		expected = must(copula.CDF(e.ctx, m, must(table.New(m.Variables(), points)))).Values
	} else {
		// Exactly uniform margins take most of the noise out of the simulated copula.
		even := make([]float64, simulatedRows)
		for i := range even {
			even[i] = (float64(i) + 0.5) / float64(simulatedRows)
		}
		drawn := withMargins(e.draw(m, simulatedRows, seed), slices.Repeat([][]float64{even}, len(points)))
		expected = e.sharesBelow(drawn, points, orders)
	}
	for i, share := range e.sharesBelow(points, points, orders) {
		sum += (share - expected[i]) * (share - expected[i])
	}
	return sum
}

// sharesBelow gives, for each point, the share of a sample's rows that are nowhere above it. It takes the rows some
// hundreds at a time, as sets of bits that each column narrows.
func (e *estimator) sharesBelow(sample, points [][]float64, orders []ordering) []float64 {
	const words = 16
	type set [words]uint64
	size := len(sample[0])
	shares, sets := make([]float64, len(points[0])), make([]set, len(points[0]))
	for from := 0; from < size; from += 64 * words {
		check(e.ctx.Err())
		for j, p := range points {
			values := sample[j][from:min(from+64*words, size)]
			rising := orderOf(values).rows
			var passed set
			for _, row := range orders[j].rows {
				for ; len(rising) > 0 && values[rising[0]] <= p[row]; rising = rising[1:] {
					passed[rising[0]/64] |= 1 << (rising[0] % 64)
				}
				if j == 0 {
					sets[row] = passed
					continue
				}
				for w := range passed {
					sets[row][w] &= passed[w]
				}
			}
		}
		for i := range sets {
			count := 0
			for _, word := range &sets[i] {
				count += bits.OnesCount64(word)
			}
			shares[i] += float64(count)
		}
	}
	for i := range shares {
		shares[i] /= float64(size)
	}
	return shares
}
