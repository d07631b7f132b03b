package display

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/pair"
	"github.com/sklar-lang/sklar/internal/law/univariate"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// With margins F and G, their densities f and g, and u = F(x) and v = G(y), a pair has the distribution function C(u, v),
// the survival function 1 − u − v + C(u, v) and the density c(u, v)·f(x)·g(y). Without a formula for C, n simulated rows
// are counted in cells. The counts are summed for a probability, and for a density smoothed with a bandwidth in proportion
// to n^(−1/6), the best rate in two dimensions.

// surfaces gives a function of the pairs of one model on even grids, with the first row at the bottom.
type surfaces struct {
	of    Surface
	model copula.Model // a copula, whose law follows
	law   block.Law
	cells int
	// flat says that the margins are uniform, which makes the noise in an estimated density show more.
	flat bool

	simulated Data
	estimated int
}

// A gridSide is a variable along one side of a grid.
type gridSide struct {
	place int
	marginal
	axis plot.Axis
}

// centres gives the values at the centres of so many cells.
func (g gridSide) centres(cells int) []float64 {
	x := make([]float64, cells)
	for k := range x {
		x[k] = g.axis.At((float64(k) + 0.5) / float64(cells))
	}
	return x
}

// values uses the pair's formula. A pair with none, or with no density, is estimated from a sample.
func (s *surfaces) values(ctx context.Context, across, up gridSide) ([][]float64, error) {
	for _, side := range []gridSide{across, up} {
		if law, err := univariate.Margin(side.Margin).Law(); err == nil && law.HasAtoms() && s.of == PDF {
			return nil, fmt.Errorf(`the margin of %s is discrete, so the model has no density; draw of = "cdf", or its copula with scale = "normal"`, plot.Clipped(side.name))
		}
	}
	if p := s.law.Margin(across.place, up.place); p != nil {
		if values, err := s.evaluate(ctx, modelOfPair(p), across, up); err == nil {
			return values, nil
		}
	}
	if s.simulated.Columns == nil {
		// The slowest samplers take time in the square of the dimension.
		d := s.law.Dim()
		rows := min(max(20_000, min(400_000, 40_000_000/d/d)), overviewCells/d)
		var err error
		if s.simulated, err = Simulate(ctx, s.model, rows); err != nil {
			return nil, err
		}
	}
	s.estimated++
	return s.estimate(ctx, across, up)
}

func (s *surfaces) note() string {
	if s.estimated == 0 {
		return ""
	}
	return fmt.Sprintf("Approximate for %s with no formula: estimated from %s.", plot.Count(s.estimated, "pair"), plot.Count(s.simulated.Rows(), "simulated row"))
}

// pairModel makes a model of the formulas of one pair.
type pairModel struct{ block.Seal }

func (pairModel) Variables() []string { return []string{"u", "v"} }

func modelOfPair(p block.Pair) copula.Model {
	return pairModel{block.NewSeal(func() (block.Law, error) { return pair.Law{Pair: p}, nil })}
}

// at evaluates the surface of a bivariate copula. A density comes as its logarithm.
func (of Surface) at(ctx context.Context, m copula.Model, u, v []float64) (copula.Values, error) {
	points, err := table.New(m.Variables(), [][]float64{u, v})
	switch {
	case err != nil:
		return copula.Values{}, err
	case of == PDF:
		return copula.LogPDF(ctx, m, points)
	case of == Survival:
		return copula.Survival(ctx, m, points)
	}
	return copula.CDF(ctx, m, points)
}

// evaluate gives the function of a bivariate copula with the sides' margins at the centres of the cells.
func (s *surfaces) evaluate(ctx context.Context, m copula.Model, across, up gridSide) ([][]float64, error) {
	const edge = 1e-15 // a density is not defined on the edge of the unit square
	var probabilities, logDensities [2][]float64
	for i, side := range []gridSide{across, up} {
		x := side.centres(s.cells)
		var err error
		if probabilities[i], err = side.CDF(ctx, x); err == nil && s.of == PDF {
			logDensities[i], err = side.LogPDF(ctx, x)
		}
		if err != nil {
			return nil, err
		}
		for k, p := range probabilities[i] {
			probabilities[i][k] = min(max(p, edge), 1-edge)
		}
	}
	var v []float64
	for _, p := range probabilities[1] {
		v = append(v, slices.Repeat([]float64{p}, s.cells)...)
	}
	result, err := s.of.at(ctx, m, slices.Repeat(probabilities[0], s.cells), v)
	if err != nil {
		return nil, err
	}
	if s.of == PDF {
		// A density that is zero all over the grid belongs to a copula that lives on a curve.
		if math.IsInf(slices.Max(result.Values), -1) {
			return nil, block.ErrNoFormula
		}
		for k, x := range result.Values {
			result.Values[k] = math.Exp(x + logDensities[0][k%s.cells] + logDensities[1][k/s.cells])
		}
	}
	return slices.Collect(slices.Chunk(result.Values, s.cells)), nil
}

// estimatedCells is the side of a grid of counts, which is coarse so that each cell has many.
const estimatedCells = 80

// estimate counts the simulated rows in the cells of a grid, and then smooths or accumulates the counts.
func (s *surfaces) estimate(ctx context.Context, across, up gridSide) ([][]float64, error) {
	const cells = estimatedCells
	columnOf, err := s.cellsOf(ctx, across)
	if err != nil {
		return nil, err
	}
	rowOf, err := s.cellsOf(ctx, up)
	if err != nil {
		return nil, err
	}
	n := float64(s.simulated.Rows())
	shares := make([]float64, cells*cells)
	for k, j := range columnOf {
		if i := rowOf[k]; i >= 0 && j >= 0 {
			shares[i*cells+j] += 1 / n
		}
	}
	switch s.of {
	case CDF:
		accumulate(shares)
	case Survival:
		slices.Reverse(shares)
		accumulate(shares)
		slices.Reverse(shares)
	default:
		sigma := 14 * math.Pow(n, -1.0/6)
		if s.flat {
			sigma *= 1.8
		}
		shares = plot.Smooth(shares, cells, sigma)
		width := func(a plot.Axis, cell int) float64 { return a.At(float64(cell+1)/cells) - a.At(float64(cell)/cells) }
		for k := range shares {
			shares[k] /= width(across.axis, k%cells) * width(up.axis, k/cells)
		}
	}
	return slices.Collect(slices.Chunk(shares, cells)), nil
}

// cellsOf gives the cell that each simulated row counts in along one side, or −1 for none. For a probability that
// is the nearest cell whose centre has the row within its orthant.
func (s *surfaces) cellsOf(ctx context.Context, side gridSide) ([]int, error) {
	values, err := side.Quantile(ctx, s.simulated.Columns[side.place])
	cells := make([]int, len(values))
	for k, x := range values {
		at := estimatedCells * side.axis.Share(x)
		if side.axis.Log && x <= 0 {
			at = math.Inf(-1)
		}
		switch s.of {
		case CDF:
			at = max(at+0.5, 0)
		case Survival:
			at = min(at-0.5, estimatedCells-1)
		}
		if cells[k] = -1; at >= 0 && at < estimatedCells {
			cells[k] = int(at)
		}
	}
	return cells, err
}

// accumulate replaces each cell of a grid of counts by the sum over its own and all earlier rows and columns.
func accumulate(grid []float64) {
	earlier := make([]float64, estimatedCells)
	for row := range slices.Chunk(grid, estimatedCells) {
		var sum float64
		for j, share := range row {
			sum += share
			row[j] = sum + earlier[j]
		}
		earlier = row
	}
}
