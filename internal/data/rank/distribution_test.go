package rank

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sklar-lang/sklar/internal/data/table"
)

func censored(t *testing.T, values []float64, above, below []bool) Observed {
	t.Helper()
	o, err := Censor(values, above, below)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

// Five rows: S falls to 4/5 at 1, to 3/5 at 2, where the censored row is still at risk, and to 3/10 at 3.
func TestKaplanMeierByHand(t *testing.T) {
	values, flags := []float64{3, 1, 2, 2, 4, math.NaN()}, []bool{false, false, true, false, true, false}
	point := func(middle float64) float64 { return (5*middle + 0.5) / 6 }
	wantLow, wantHigh := []float64{point(0.55), point(0.1), 0.4, point(0.3), 0.7, 0}, []float64{point(0.55), point(0.1), 1, point(0.3), 1, 1}
	if low, high := Estimate(censored(t, values, flags, nil)).Bounds(true); !floats.EqualApprox(low, wantLow, 1e-15) || !floats.EqualApprox(high, wantHigh, 1e-15) {
		t.Errorf("from above: %v to %v", low, high)
	}
	floats.Scale(-1, values)
	low, high := Estimate(censored(t, values, nil, flags)).Bounds(true)
	for i := range low {
		if math.Abs(1-high[i]-wantLow[i])+math.Abs(1-low[i]-wantHigh[i]) > 1e-15 {
			t.Errorf("from below: row %d is from %v to %v", i+1, low[i], high[i])
		}
	}
}

// randomColumn has ties, and is cut from above or below with these chances.
func randomColumn(t *testing.T, rng *rand.Rand, up, down float64) Observed {
	values, above, below := make([]float64, 60), make([]bool, 60), make([]bool, 60)
	for i := range values {
		u := rng.Float64()
		values[i], above[i], below[i] = math.Round(8*rng.NormFloat64()), u < up, u > 1-down
	}
	return censored(t, values, above, below)
}

// Turnbull's estimate gives each value the mean of the rows' conditional chances of having it.
func TestBothSidesAreSelfConsistent(t *testing.T) {
	d := Estimate(randomColumn(t, rand.New(rand.NewPCG(1, 1)), 0.25, 0.25))
	for l := range d.values {
		mean := 0.0
		for i := range d.level {
			if from, to := d.ends(i); from <= l && l < to {
				mean += d.mass(l) / (d.cdf(to) - d.cdf(from)) / d.total
			}
		}
		if !(math.Abs(mean-d.mass(l)) < 1e-8) {
			t.Errorf("%v has the mass %v, but the rows give it %v", d.values[l], d.mass(l), mean)
		}
	}
}

func TestInfluenceIsTheDerivativeByTheWeight(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, chances := range [][2]float64{{0, 0}, {0.3, 0}, {0, 0.3}} {
		o := randomColumn(t, rng, chances[0], chances[1])
		byLow, byHigh := randomColumn(t, rng, 0, 0).Values, randomColumn(t, rng, 0, 0).Values
		// A weight of 2 makes every value a tie, and so an interval.
		sum := func(row int, more float64) (*Distribution, float64) {
			o.Weights = &Weights{slices.Repeat([]float64{2}, len(o.Values)), true}
			o.Weights.Of[row] += more
			d := Estimate(o)
			low, high := d.Bounds(true)
			return d, floats.Dot(low, byLow) + floats.Dot(high, byHigh)
		}
		d, _ := sum(0, 0)
		for i, got := range d.Influence(byLow, byHigh) {
			_, up := sum(i, 1e-5)
			if _, down := sum(i, -1e-5); !(math.Abs(got-(up-down)/2e-5) < 1e-7) {
				t.Fatalf("%v, row %d: %v, want %v", chances, i+1, got, (up-down)/2e-5)
			}
		}
	}
}

func TestWholeWeightsAreRepeatedRows(t *testing.T) {
	rng, names := rand.New(rand.NewPCG(3, 3)), []string{"x", "y"}
	columns, counts := [][]float64{randomColumn(t, rng, 0, 0).Values, randomColumn(t, rng, 0, 0).Values}, make([]float64, 60)
	var rows []int
	for i := range counts {
		counts[i] = float64(rng.IntN(4))
		rows = append(rows, slices.Repeat([]int{i}, int(counts[i]))...)
	}
	repeated := [][]float64{table.Gather(columns[0], rows), table.Gather(columns[1], rows)}
	tau, _ := TauMatrix(t.Context(), names, repeated)
	rho, _ := SpearmanMatrix(t.Context(), names, repeated)
	shares, _ := SharesBelow(t.Context(), repeated, columns)
	for _, scale := range []float64{1, 0.37} {
		w, _ := NewWeights(floats.ScaleTo(make([]float64, 60), scale, counts), 60)
		ownTau, _ := w.TauMatrix(t.Context(), names, columns)
		ownRho, _ := w.SpearmanMatrix(t.Context(), names, columns)
		ownShares, _ := w.SharesBelow(t.Context(), columns, columns)
		got, want := append(ownShares, ownTau.Values.At(0, 1), ownRho.Values.At(0, 1)), append(slices.Clone(shares), tau.Values.At(0, 1), rho.Values.At(0, 1))
		if !floats.EqualApprox(got, want, 1e-13) {
			t.Errorf("scaled by %v: %v, want %v", scale, got, want)
		}
	}
}

func TestAReplicateIsCensoredAsOftenAsItsData(t *testing.T) {
	const rows = 20_000
	rng := rand.New(rand.NewPCG(4, 4))
	values, flags, fresh, u := make([]float64, rows), make([]bool, rows), make([]float64, rows), make([]float64, rows)
	for i := range values {
		x, limit := rng.ExpFloat64(), rng.ExpFloat64()*7/3
		values[i], flags[i], fresh[i], u[i] = min(x, limit), x > limit, rng.ExpFloat64(), rng.Float64()
	}
	d := Estimate(censored(t, values, flags, nil))
	for _, o := range []Observed{d.Record(fresh, rng), d.RecordRanks(u, rng)} {
		if share := float64(len(slices.DeleteFunc(o.Cuts, func(c Cut) bool { return c == Exact }))) / rows; math.Abs(share-0.3) > 0.012 {
			t.Errorf("%v of the rows are censored, want 0.3", share)
		}
	}
}
