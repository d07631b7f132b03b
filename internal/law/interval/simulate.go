package interval

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sklar-lang/sklar/internal/base/memory"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/sobol"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// Draw each variable in turn within its interval, from its law given those before it under a proposal of density q. Let
// W be the product of the conditional probabilities of the intervals, each over its width: Genz's (1992) separation of
// variables. The mean density of any copula c over the box is then
//
//	E[W c(U)/q(U)]
//
// The points are drawn once, from the pilot if it has conditional laws and otherwise from a law like it (proposal.go). So each
// further copula costs only its density, and the likelihood is smooth in its parameters. A variable that is a point
// is an interval of almost no width. Each row has two scramblings of Sobol' points, whose difference gives its error.

// halfWidth is that of the interval that stands for a point, in logits.
const halfWidth = 1e-4

// A cloud has weighted points in the boxes of some rows.
type cloud struct {
	// The points of row i are sizes[i] from starts[i] on.
	starts, sizes []int
	logits        [][]float64
	// logWeights has log(W/q).
	logWeights []float64
}

// allot chooses the proposal, and shares out the points among the simulated rows by their weights.
func (p *plan) allot(ctx context.Context, columns []Column, o Options) {
	const mostPoints, usualCost = 1 << 15, 200
	p.proposal = p.pilot
	walk, err := block.WalkOf(ctx, p.pilot, block.NaturalOrder(nil, p.pilot.Dim()))
	if errors.Is(err, block.ErrNoFormula) {
		p.proposal, err = resembling(ctx, p.pilot), nil
	}
	check(err)
	total, affordable := 0.0, float64(o.Points)/max(1, float64(walk.Cost)/usualCost)
	for _, i := range p.bySimulation {
		total += p.weights[i]
	}
	for _, i := range p.bySimulation {
		size, seed := max(leastPoints, o.Least), uint64(0)
		for size < mostPoints && float64(size) < affordable*p.weights[i]/total {
			size *= 2
		}
		for _, c := range columns { // so that a row's value does not depend on its place, nor on a last bit
			seed = vec.ChildSeed(seed, uint64(math.Float32bits(float32(c.At[i]))))
		}
		p.sizes, p.seeds = append(p.sizes, size), append(p.seeds, seed)
	}
}

// simulate takes the columns of the distinct rows.
func (p *plan) simulate(ctx context.Context, columns []Column) *cloud {
	columns = RowsOf(columns, p.bySimulation)
	c, groups, count := &cloud{starts: make([]int, len(p.sizes)), sizes: p.sizes}, byPattern(columns), 0
	for _, rows := range groups {
		for _, i := range rows {
			c.starts[i], count = count, count+p.sizes[i]
		}
	}
	check(memory.Check(8 * float64(count) * float64(len(columns)+4)))
	for range columns {
		c.logits = append(c.logits, make([]float64, count))
	}
	c.logWeights = make([]float64, count)
	for _, rows := range groups {
		c.draw(ctx, p, columns, rows)
	}
	for m, logQ := range evaluate(ctx, c.logits, must(p.proposal.Density(ctx)).LogPDF) {
		if c.logWeights[m] -= logQ; !(c.logWeights[m] < infinity) { // outside the support
			c.logWeights[m] = -infinity
		}
	}
	return c
}

// draw makes the points of rows that have intervals in the same variables. As far as the law allows, the variables that
// are points come first, and those that can be anything last.
func (c *cloud) draw(ctx context.Context, p *plan, columns []Column, rows []int) {
	bounded := intervalsOf(columns, rows[0])
	stages := make([]int, len(columns))
	for j, own := range columns {
		if bounded[j] {
			if stages[j] = 2; slices.ContainsFunc(rows, func(i int) bool { return own.Low[i] > -infinity || own.High[i] < infinity }) {
				stages[j] = 1
			}
		}
	}
	order := block.NaturalOrder(nil, len(columns))
	slices.SortStableFunc(order, func(a, b int) int { return stages[a] - stages[b] })
	walk := must(block.WalkOf(ctx, p.proposal, order))
	first, each := c.starts[rows[0]], []int(nil)
	for _, i := range rows {
		each = append(each, slices.Repeat([]int{i}, c.sizes[i])...)
	}
	coordinate := 0
	for _, j := range walk.Order { // the uniforms wait where their points will be
		if !bounded[j] {
			continue
		}
		for _, i := range rows {
			for half := range 2 {
				size := c.sizes[i] / 2
				sobol.Fill(c.logits[j][c.starts[i]+half*size:][:size], coordinate, p.seeds[i]+uint64(half))
			}
		}
		coordinate++
	}
	eachBlock(ctx, len(each), len(each)*walk.Cost, func(space *vec.Space, from, to int) {
		steps, logWeights := walk.Start(space, to-from), space.Const(to-from, 0)
		for _, j := range walk.Order {
			own, logits := columns[j].Rows(each[from:to]), c.logits[j][first+from:first+to]
			logWeights.Accumulate(1, step(space, steps, own, logits))
		}
		copy(c.logWeights[first+from:], logWeights.Slice())
	})
}

// step draws the next variable of a walk, from the uniforms in logits to its logits there, and gives its factor of log W.
func step(space *vec.Space, steps block.Steps, own Column, logits []float64) vec.V {
	lows, highs := own.Bounds()
	low, high, at := space.From(lows), space.From(highs), space.From(own.At)
	within, t := span{unitAt(low.Shift(-halfWidth)), unitAt(high.Shift(halfWidth))}, unitAt(at.Const(0))
	if own.IsInterval(0) {
		within, t = span{unitAt(low), unitAt(high)}, space.UnitFrom(logits)
	}
	image := within.through(steps.CDF)
	logChance, drawn := image.logWidth(), space.Unit()
	possible := logChance.Above(-infinity)
	steps.Draw(drawn, unitAt(possible.Choose(image.at(t).Logit(), at)))
	x := drawn.Logit()
	copy(logits, x.Between(-infinity, infinity).And(possible).Choose(x.Max(low).Min(high), at).Slice())
	return logChance.Sub(within.logWidth())
}

// terms gives each row's, and its variance.
func (c *cloud) terms(ctx context.Context, density block.Density) (terms, variances []float64) {
	ratios := evaluate(ctx, c.logits, density.LogPDF)
	terms, variances = make([]float64, len(c.sizes)), make([]float64, len(c.sizes))
	ratios = c.scaled(ratios, terms)
	for i, size := range c.sizes {
		var halves [2]float64
		for m, ratio := range ratios[c.starts[i]:][:size] {
			halves[2*m/size] += ratio
		}
		sum := halves[0] + halves[1]
		if terms[i] += math.Log(sum / float64(size)); sum > 0 {
			variances[i] = (halves[0] - halves[1]) * (halves[0] - halves[1]) / (sum * sum)
		}
	}
	return terms, variances
}

// scaled gives each point's W c/q over the largest in its row, whose logarithm it puts in tops.
func (c *cloud) scaled(logDensities, tops []float64) []float64 {
	for i, size := range c.sizes {
		own := logDensities[c.starts[i]:][:size]
		tops[i] = -math.MaxFloat64
		for m, logWeight := range c.logWeights[c.starts[i]:][:size] {
			if own[m] += logWeight; math.IsNaN(own[m]) {
				own[m] = -infinity
			}
			tops[i] = max(tops[i], own[m])
		}
		for m := range own {
			own[m] -= tops[i]
		}
	}
	return apply(logDensities, vec.V.Exp)
}

// Image gives what the rows say of a probability that is a function of their variables, such as the summary of a cluster.
// For a row with intervals it is the interval with the mean and the variance that the function has, under a law, in that box.
func Image(ctx context.Context, law block.Law, columns []Column, points int, f func(logits [][]float64) []float64) Column {
	p := &plan{pilot: law}
	p.group(columns, nil)
	columns = RowsOf(columns, p.first)
	var middles [][]float64
	for _, c := range columns {
		middles = append(middles, c.At)
	}
	low := f(middles)
	high := slices.Clone(low)
	for i := range p.first {
		if slices.Contains(intervalsOf(columns, i), true) {
			p.bySimulation = append(p.bySimulation, i)
		}
	}
	p.allot(ctx, columns, Options{Points: points})
	c := p.simulate(ctx, columns)
	values, weights := f(c.logits), c.scaled(evaluate(ctx, c.logits, must(law.Density(ctx)).LogPDF), make([]float64, len(c.sizes)))
	for k, i := range p.bySimulation {
		mean, sd := stat.PopMeanStdDev(values[c.starts[k]:][:c.sizes[k]], weights[c.starts[k]:][:c.sizes[k]])
		if reach := min(math.Sqrt(3)*sd, mean, 1-mean); reach > 0 {
			low[i], high[i] = mean-reach, min(mean+reach, 1)
		}
	}
	return Between(Logits(low), Logits(high)).Rows(p.distinct)
}
