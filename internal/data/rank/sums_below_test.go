package rank

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestSumsBelowMatchTheirDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, dim := range []int{1, 2, 3, 6} {
		for _, levels := range []int{2, 10, 1 << 30} {
			draw := func(count, rows int) (columns [][]float64) {
				for j := range count {
					columns = append(columns, make([]float64, rows))
					for i := range rows {
						columns[j][i] = float64(rng.IntN(levels))
					}
				}
				return columns
			}
			columns, points, values := draw(dim, 300), draw(dim, 200), mat.NewDense(300, 2, draw(1, 600)[0])
			got, err := SumsBelow(t.Context(), columns, points, values)
			if err != nil {
				t.Fatal(err)
			}
			for p := range 200 {
				want := make([]float64, 2)
				for row := range 300 {
					below := true
					for j := range dim {
						below = below && columns[j][row] <= points[j][p]
					}
					if below {
						floats.Add(want, values.RawRowView(row))
					}
				}
				if !floats.Equal(got.RawRowView(p), want) {
					t.Fatalf("%d columns of %d levels, point %d: got %v, want %v", dim, levels, p, got.RawRowView(p), want)
				}
			}
		}
	}
}
