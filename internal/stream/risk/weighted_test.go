package risk

import (
	"cmp"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/num/vec"
	"github.com/sklar-lang/sklar/internal/testkit/lawtest"
)

var weightedOptions = Options{Levels: []float64{0.999, 1 - 1e-6}, Weights: []float64{1, 0.3, -2}, Importance: true, Seed: 7}

func TestWeightedFiguresAreThoseOfTheSortedRows(t *testing.T) {
	const n = 10_001
	src := normals(t, 3, n, copula.Options{})
	p := lawtest.Must(NewPlan(t.Context(), src, weightedOptions))(t)
	type row struct{ loss, weight, first float64 }
	var rows []row
	for b := p.Weighting.sampler.NewBlock(true); len(rows) < n; {
		p.drawWeighted(p.Weighting.sampler, new(vec.Space), int64(len(rows)), b)
		for lane := range min(vec.Block, n-len(rows)) {
			rows = append(rows, row{b.Loss.Slice()[lane], b.Weight.Slice()[lane], b.Terms[0].Slice()[lane]})
		}
	}
	slices.SortFunc(rows, func(a, b row) int { return cmp.Compare(b.loss, a.loss) })
	if heaviest := slices.MaxFunc(rows, func(a, b row) int { return cmp.Compare(a.weight, b.weight) }); heaviest.weight > 4+1e-12 {
		t.Errorf("a row has the weight %v", heaviest.weight)
	}
	result, _ := run(t, src, weightedOptions, defaultBudget, nil)
	for _, got := range result.Levels {
		_, mass := split(got.Level, n)
		var valueAtRisk, shortfall, first float64
		for i, rest := 0, mass; rest > 0; i++ {
			share := min(rest, rows[i].weight)
			valueAtRisk, shortfall, first, rest = rows[i].loss, shortfall+share*rows[i].loss/mass, first+share*rows[i].first/mass, rest-share
		}
		if got.VaR.Value != valueAtRisk || math.Abs(got.ES.Value-shortfall) > got.ES.Error/100 ||
			math.Abs(got.Contributions[0].Value-first) > got.Contributions[0].Error/5 {
			t.Errorf("got %+v, want %v, %v and %v", got, valueAtRisk, shortfall, first)
		}
	}
}

func TestWeightedRowsGiveTheSameBitsHoweverTheyAreCut(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	src := normals(t, 3, 23_003, copula.Options{})
	want, _ := run(t, src, weightedOptions, defaultBudget, nil)
	runtime.GOMAXPROCS(5)
	got, _ := run(t, src, weightedOptions, defaultBudget, func(p *Plan) *Partial {
		whole := new(Partial)
		for _, cut := range [][2]int64{{5000, 5001}, {5001, p.Rows}, {0, 5000}} {
			whole.Merge(shipped(t, lawtest.Must(shipped(t, p).Scan(t.Context(), src, cut[0], cut[1], nil))(t)))
		}
		return whole
	})
	if !reflect.DeepEqual(got, want) {
		t.Errorf("parts give\n%+v, one run\n%+v", got.Levels, want.Levels)
	}
}

func TestStepsCountTheRowsAboveThem(t *testing.T) {
	const n = 9001
	src := normals(t, 2, n, copula.Options{Seed: 1})
	columns := [][]float64{make([]float64, n), make([]float64, n)}
	if err := src.Fill(t.Context(), 0, columns); err != nil {
		t.Fatal(err)
	}
	losses := slices.Sorted(slices.Values(columns[0]))
	result, _ := run(t, src, Options{Levels: []float64{0.9}, Weights: []float64{1, 0}, Distribution: true}, defaultBudget, nil)
	next := 0
	for _, s := range result.Steps {
		last := slices.Index(losses, s.High)
		if s.Low != losses[next] || s.Above.Value != float64(n-1-last)/n || s.High-s.Low > 0.1 {
			t.Fatalf("%+v holds the rows %d to %d", s, next, last)
		}
		next = last + 1
	}
	if next != n {
		t.Errorf("the steps hold %d rows", next)
	}
}
