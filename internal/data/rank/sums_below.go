// The sums over the rows that are nowhere above each of many points come from dividing both at one value of a column.
// The rows under that value lie under the points over it, so that part has one column fewer to compare, and the last
// column takes a running sum. For d columns the work is about n logᵈ⁻¹ n, and never more than n².

package rank

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// SumsBelow adds up, for each point, the rows of values whose row of columns is nowhere above it. Columns and points are
// finite, and the result has a row for each point.
func SumsBelow(ctx context.Context, columns, points [][]float64, values *mat.Dense) (*mat.Dense, error) {
	last := len(columns) - 1
	rows, err := Sort(columns[last])
	if err != nil {
		return nil, err
	}
	at, err := Sort(points[last])
	if err != nil {
		return nil, err
	}
	_, width := values.Dims()
	s := summer{ctx, columns, points, values, mat.NewDense(len(points[0]), width, nil), make([]float64, width)}
	s.add(rows.order, at.order, 0)
	return s.sums, ctx.Err()
}

type summer struct {
	ctx             context.Context
	columns, points [][]float64
	values, sums    *mat.Dense
	running         []float64
}

// add takes rows that are known to be under some points in the columns before j. Both are in the order of the last column.
func (s *summer) add(rows, points []uint32, j int) {
	const few = 8
	switch {
	case len(rows) == 0 || len(points) == 0:
	case j == len(s.columns)-1:
		s.sweep(rows, points)
	case min(len(rows), len(points)) <= few:
		s.compare(rows, points, j)
	case s.ctx.Err() == nil:
		middle, varies := s.middle(rows, points, j)
		if !varies {
			s.add(rows, points, j+1)
			return
		}
		lowRows, highRows := divide(rows, s.columns[j], middle)
		lowPoints, highPoints := divide(points, s.points[j], middle)
		s.add(lowRows, lowPoints, j)
		s.add(highRows, highPoints, j)
		s.add(lowRows, highPoints, j+1)
	}
}

// middle is above the least value of column j, and not above the greatest.
func (s *summer) middle(rows, points []uint32, j int) (middle float64, varies bool) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, row := range rows {
		low, high = min(low, s.columns[j][row]), max(high, s.columns[j][row])
	}
	for _, point := range points {
		low, high = min(low, s.points[j][point]), max(high, s.points[j][point])
	}
	return max(low/2+high/2, math.Nextafter(low, high)), low < high
}

func divide(items []uint32, values []float64, middle float64) (low, high []uint32) {
	low, high = make([]uint32, 0, len(items)), make([]uint32, 0, len(items))
	for _, item := range items {
		if values[item] < middle {
			low = append(low, item)
		} else {
			high = append(high, item)
		}
	}
	return low, high
}

func (s *summer) sweep(rows, points []uint32) {
	column, at := s.columns[len(s.columns)-1], s.points[len(s.points)-1]
	clear(s.running)
	for _, point := range points {
		for ; len(rows) > 0 && column[rows[0]] <= at[point]; rows = rows[1:] {
			floats.Add(s.running, s.values.RawRowView(int(rows[0])))
		}
		floats.Add(s.sums.RawRowView(int(point)), s.running)
	}
}

func (s *summer) compare(rows, points []uint32, from int) {
	for _, point := range points {
		for _, row := range rows {
			j := from
			for j < len(s.columns) && s.columns[j][row] <= s.points[j][point] {
				j++
			}
			if j == len(s.columns) {
				floats.Add(s.sums.RawRowView(int(point)), s.values.RawRowView(int(row)))
			}
		}
	}
}
