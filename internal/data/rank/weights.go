package rank

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sklar-lang/sklar/internal/data/table"
)

// With weights w, Kendall's τ-b is Σ wᵢwₖ sgn(xᵢ − xₖ) sgn(yᵢ − yₖ) over the geometric mean of Σ wᵢwₖ for the pairs that
// differ in x and for those that differ in y. Spearman's ρ is the weighted correlation of the middles of the steps of
// the weighted distribution functions. For whole weights both are those of the repeated rows.

// Weights says how much each row counts. The nil *Weights counts each once.
type Weights struct {
	Of []float64
	// Counts is set if all are whole numbers, which then stand for so many rows. Any others have the mean 1 over the
	// rows that count at all.
	Counts bool
}

// NewWeights checks the weights of so many rows.
func NewWeights(values []float64, rows int) (*Weights, error) {
	if len(values) != rows {
		return nil, fmt.Errorf("weights has %s, but the data have %s; give one for each row", table.Count(len(values), "value"), table.Count(rows, "row"))
	}
	w, positive := &Weights{slices.Clone(values), true}, 0.0
	for i, x := range values {
		if !(x >= 0 && x <= math.MaxFloat64) {
			return nil, fmt.Errorf("row %d has the weight %v; weights must be finite and not negative, and 0 leaves a row out", i+1, x)
		}
		if x > 0 {
			positive++
		}
		w.Counts = w.Counts && x == math.Floor(x)
	}
	if positive == 0 {
		return nil, errors.New("all the weights are 0; give some rows a positive one")
	}
	const mostCounted = 1e15 // beyond it, a sum of counts loses a row
	if w.Counts = w.Counts && floats.Sum(values) < mostCounted; !w.Counts {
		largest := slices.Max(values)
		for i := range w.Of {
			w.Of[i] /= largest
		}
		floats.Scale(positive/orderlessSum(w.Of), w.Of)
	}
	return w, nil
}

func orderlessSum(x []float64) (sum float64) {
	for _, term := range slices.Sorted(slices.Values(x)) {
		sum += term
	}
	return sum
}

// At is the weight of a row.
func (w *Weights) At(row int) float64 {
	if w == nil {
		return 1
	}
	return w.Of[row]
}

// Square is what the square of a row's term counts for in the variance of a weighted sum.
func (w *Weights) Square(row int) float64 {
	if w == nil || w.Counts {
		return w.At(row)
	}
	return w.Of[row] * w.Of[row]
}

// Relative reports whether there are weights that are no counts.
func (w *Weights) Relative() bool { return w != nil && !w.Counts }

// Size is the number of rows that so many stand for.
func (w *Weights) Size(rows int) int {
	if w == nil || !w.Counts {
		return rows
	}
	return int(floats.Sum(w.Of))
}

// Sum is the weighted sum of a term for each row.
func (w *Weights) Sum(terms []float64) (sum float64) {
	for i, term := range terms {
		sum += w.At(i) * term
	}
	return sum
}

// Values gives the weights as gonum takes them.
func (w *Weights) Values() []float64 {
	if w == nil {
		return nil
	}
	return w.Of
}

// Rows gives the weights of some rows.
func (w *Weights) Rows(rows []int) *Weights {
	if w == nil {
		return nil
	}
	return &Weights{table.Gather(w.Of, rows), w.Counts}
}

// Positive lists the rows that count.
func (w *Weights) Positive() (rows []int) {
	for i, x := range w.Of {
		if x > 0 {
			rows = append(rows, i)
		}
	}
	return rows
}

// runs calls f with the rows of each value, in rising order.
func (s *Sorted) runs(f func(rows []uint32)) {
	for start, end := 0, 1; start < len(s.order); start, end = end, end+1 {
		for end < len(s.order) && s.below[s.order[end]] == uint32(start) {
			end++
		}
		f(s.order[start:end])
	}
}

func (w *Weights) total(rows []uint32) (sum float64) {
	for _, row := range rows {
		sum += w.At(int(row))
	}
	return sum
}

// balances gives each row the weight of the smaller values less that of the larger, and also the weight of the ordered
// pairs of rows that differ.
func (s *Sorted) balances(w *Weights) (balances []float64, differing float64) {
	balances = make([]float64, len(s.order))
	below, total := 0.0, w.total(s.order)
	s.runs(func(rows []uint32) {
		own := w.total(rows)
		for _, row := range rows {
			balances[row] = 2*below + own - total
		}
		below, differing = below+own, differing+2*own*below
	})
	return balances, differing
}

// Concordances gives each row the weight of its concordant less that of its discordant partners.
func (s *Sorted) Concordances(y *Sorted, w *Weights) []float64 {
	n := len(s.order)
	sums, _ := y.balances(w)
	floats.Scale(-1, sums)
	// A Fenwick tree holds the rows that are entered, by their y. level has those at each y.
	tree, level, entered := make([]float64, n+1), make([]float64, n), 0.0
	addBalances := func(rows []uint32) {
		for _, row := range rows {
			less := 0.0
			for k := y.below[row]; k > 0; k &= k - 1 {
				less += tree[k]
			}
			sums[row] += 2*less + level[y.below[row]] - entered
		}
	}
	s.runs(func(rows []uint32) {
		addBalances(rows)
		for _, row := range rows {
			weight := w.At(int(row))
			for k := int(y.below[row]) + 1; k <= n; k += k & -k {
				tree[k] += weight
			}
			level[y.below[row]], entered = level[y.below[row]]+weight, entered+weight
		}
		addBalances(rows)
	})
	return sums
}

// Tau is Kendall's tau-b of two weighted columns. It fails with ErrConstant.
func (w *Weights) Tau(x, y *Sorted) (float64, error) {
	if w == nil {
		return x.Tau(y)
	}
	_, inX := x.balances(w)
	_, inY := y.balances(w)
	if inX == 0 || inY == 0 {
		return 0, ErrConstant
	}
	return max(-1, min(1, w.Sum(x.Concordances(y, w))/math.Sqrt(inX*inY))), nil
}

// sortCounted is SortColumns on the rows that count, whose weights it gives too.
func (w *Weights) sortCounted(ctx context.Context, names []string, columns [][]float64) ([]*Sorted, *Weights, error) {
	rows, kept := w.Positive(), make([][]float64, len(columns))
	for j, c := range columns {
		kept[j] = table.Gather(c, rows)
	}
	sorted, err := SortColumns(ctx, names, kept)
	return sorted, w.Rows(rows), err
}

// TauMatrix is the function of that name, for weighted rows.
func (w *Weights) TauMatrix(ctx context.Context, names []string, columns [][]float64) (*table.Matrix, error) {
	if w == nil {
		return TauMatrix(ctx, names, columns)
	}
	sorted, w, err := w.sortCounted(ctx, names, columns)
	if err != nil {
		return nil, err
	}
	return pairwise(ctx, names, func(i, j int) (float64, error) { return w.Tau(sorted[i], sorted[j]) })
}

// SpearmanMatrix is the function of that name, for weighted rows.
func (w *Weights) SpearmanMatrix(ctx context.Context, names []string, columns [][]float64) (*table.Matrix, error) {
	if w == nil {
		return SpearmanMatrix(ctx, names, columns)
	}
	sorted, w, err := w.sortCounted(ctx, names, columns)
	if err != nil {
		return nil, err
	}
	scores := make([][]float64, len(sorted))
	for j, s := range sorted {
		scores[j], _ = s.balances(w)
	}
	return pairwise(ctx, names, func(i, j int) (float64, error) { return stat.Correlation(scores[i], scores[j], w.Of), nil })
}

// PseudoColumns is the function of that name with average ranks, for weighted rows.
func (w *Weights) PseudoColumns(ctx context.Context, names []string, columns [][]float64) ([][]float64, error) {
	if w == nil {
		return PseudoColumns(ctx, names, columns, Average, 0)
	}
	u, total := make([][]float64, len(columns)), floats.Sum(w.Of)
	return u, eachSorted(ctx, names, columns, func(j int, s *Sorted) {
		u[j], _ = s.balances(w)
		for i, balance := range u[j] {
			u[j][i] = (balance + total + 1) / 2 / (total + 1)
		}
	})
}
