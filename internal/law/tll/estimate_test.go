package tll

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"github.com/sklar-lang/sklar/internal/law/pair"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A shape makes a row of two normal numbers.
type shape func(x, e float64) (u, v float64)

var (
	independent shape = func(x, e float64) (float64, float64) { return x, e }
	linear      shape = func(x, e float64) (float64, float64) { return x, x + e }
	tight       shape = func(x, e float64) (float64, float64) { return x, x + e/100 }
	parabola    shape = func(x, e float64) (float64, float64) { return x, x*x + e/2 }
	funnel      shape = func(x, e float64) (float64, float64) { return x, x + e*math.Exp(x/2) }
)

// ranked gives the logits of the ranks of so many rows.
func (s shape) ranked(t *testing.T, rows int, seed uint64) (columns [2]interval.Column) {
	rng, values := rand.New(rand.NewPCG(seed, 0)), [2][]float64{make([]float64, rows), make([]float64, rows)}
	for i := range rows {
		values[0][i], values[1][i] = s(rng.NormFloat64(), rng.NormFloat64())
	}
	for side := range columns {
		u, err := rank.Pseudo(values[side])
		if err != nil {
			t.Fatal(err)
		}
		columns[side].At = interval.Logits(u)
	}
	return columns
}

func mustFit(t *testing.T, columns [2]interval.Column, bandwidth float64) Estimate {
	e, err := Fit(new(vec.Space), columns, nil, bandwidth, pair.Independence{})
	if err != nil {
		t.Fatal(err)
	}
	if off := e.Grid.Imbalance(); !(off < 1e-13) {
		t.Errorf("the margins are %v from uniform", off)
	}
	return e
}

// score is the mean log-likelihood of a row.
func score(t *testing.T, e Estimate, columns [2]interval.Column) (mean float64) {
	for _, term := range interval.NewPair(t.Context(), columns[0], columns[1]).Terms(t.Context(), e.Grid) {
		mean += term / float64(len(columns[0].At))
	}
	return mean
}

func TestEstimatesScoreOnNewRows(t *testing.T) {
	for name, c := range map[string]struct {
		shape
		least float64
	}{
		"independent": {independent, -0.003},
		"linear":      {linear, math.Log(2)/2 - 0.012}, // its mutual information
		"parabola":    {parabola, 0.72},
	} {
		if got := score(t, mustFit(t, c.ranked(t, 1000, 1), 0), c.ranked(t, 40_000, 2)); !(got > c.least) {
			t.Errorf("%s: the score is %v, want over %v", name, got, c.least)
		}
	}
}

// The effective parameters are by how much an estimate scores better on its own rows than on new ones.
func TestEffectiveParametersMeasureTheOptimism(t *testing.T) {
	const rows, trials = 500, 30
	fresh := independent.ranked(t, 10_000, 0)
	for _, bandwidth := range []float64{0.5, 1} {
		var stated, found float64
		for seed := range uint64(trials) {
			own := independent.ranked(t, rows, seed+1)
			e := mustFit(t, own, bandwidth)
			stated, found = stated+e.Parameters/trials, found+rows*(score(t, e, own)-score(t, e, fresh))/trials
		}
		if math.Abs(stated/found-1) > 0.25 {
			t.Errorf("bandwidth %v: %v effective parameters, but an optimism of %v", bandwidth, stated, found)
		}
	}
}

func TestEstimatesAtTheExtremes(t *testing.T) {
	for _, s := range []shape{tight, funnel, parabola} {
		for _, rows := range []int{3, 10, 6000} {
			for _, bandwidth := range []float64{0, LeastBandwidth} {
				columns := s.ranked(t, rows, 1)
				e, swapped := mustFit(t, columns, bandwidth), mustFit(t, [2]interval.Column{columns[1], columns[0]}, bandwidth)
				own, other := score(t, e, columns), score(t, Estimate{Grid: swapped.Grid.swapped}, columns)
				if !(own > -0.1 && math.Abs(own-other) < 1e-3 && e.Parameters >= 1) {
					t.Errorf("%d rows, bandwidth %v: scores of %v and, swapped, %v, with %v parameters", rows, bandwidth, own, other, e.Parameters)
				}
			}
		}
	}
}

// Cut into five classes each, the rows still show their shape: the estimate is nearly as good for the classes as that from the points.
func TestEstimateFromIntervals(t *testing.T) {
	classes := func(columns [2]interval.Column) [2]interval.Column {
		for side, c := range columns {
			low, high := make([]float64, len(c.At)), make([]float64, len(c.At))
			for i, logit := range c.At {
				class := math.Floor(5 / (1 + math.Exp(-logit)))
				low[i], high[i] = class/5, (class+1)/5
			}
			columns[side] = interval.Between(interval.Logits(low), interval.Logits(high))
		}
		return columns
	}
	points, fresh := parabola.ranked(t, 2000, 1), classes(parabola.ranked(t, 20_000, 2))
	e := mustFit(t, classes(points), 0)
	if got, best := score(t, e, fresh), score(t, mustFit(t, points, 0), fresh); !(got > best-0.02 && e.Parameters <= 16) {
		t.Errorf("the score is %v with %v parameters, and from the points %v", got, e.Parameters, best)
	}
}
