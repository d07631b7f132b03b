package factor

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// sectorBook has loans on a market and one of some sectors. The loadings of a sector differ by up to spread.
func sectorBook(t testing.TB, loans, sectors int, spread, df float64) (book *Book, pd []float64) {
	random := rand.New(rand.NewPCG(1, uint64(loans)))
	names, columns := make([]string, sectors+1), make([][]float64, sectors+1)
	for f := range columns {
		names[f], columns[f] = fmt.Sprint("f", f), make([]float64, loans)
	}
	for j := range loans {
		columns[sectors][j], columns[j%sectors][j] = 0.35+spread*random.Float64(), 0.3-2*spread*random.Float64()
		pd = append(pd, 0.001+0.029*random.Float64())
	}
	pd[0], pd[1], pd[2], pd[3] = 0, 1, 0.9, 1e-12
	given, _ := table.New(names, columns)
	loadings, err := NewLoadings(given, nil)
	if err == nil {
		book, err = (&Law{loadings, df}).NewBook(t.Context(), pd)
	}
	if err != nil {
		t.Fatal(err)
	}
	return book, pd
}

// The probability of each loan in each lane comes from gonum's laws. Given the state, the defaults of a loan and those of
// a lane are sums of independent indicators, so their standardised counts must be standard normal.
func TestDefaultsHaveTheirConditionalLaw(t *testing.T) {
	const loans, blocks = 600, 150
	for _, c := range []struct{ spread, df float64 }{{0, math.Inf(1)}, {0, 4}, {0.3, 4}, {0.3, 0.5}} {
		book, pd := sectorBook(t, loans, 3, c.spread, c.df)
		if !slices.ContainsFunc(book.buckets, func(k *bucket) bool { return k.skips && !k.alike() }) {
			t.Errorf("%v: no bucket skips and thins", c)
		}
		space := new(vec.Space)
		state, masks := book.State(book.DrawCommon(space.Stream(7, 0))), make([]vec.Mask, loans)
		var byLoan [loans]moments
		var byLane [vec.Block]moments
		for j, r := range book.rows {
			cut := -distuv.UnitNormal.Quantile(pd[j])
			if !math.IsInf(c.df, 1) && pd[j] > 0 && pd[j] < 1 {
				cut = -distuv.StudentsT{Sigma: 1, Nu: c.df}.Quantile(pd[j]) / math.Sqrt(c.df)
			}
			for lane := range vec.Block {
				x := -cut * state.terms[len(book.Factors)].Slice()[lane]
				for i, f := range r.factors {
					x += r.weights[i] * state.terms[f].Slice()[lane]
				}
				p := distuv.UnitNormal.CDF(x / r.own)
				byLoan[j].expect(p, blocks)
				byLane[lane].expect(p, blocks)
			}
		}
		for b := range uint64(blocks) {
			book.Draw(space.Stream(8, b), state, masks)
			for j := range masks {
				for lane := range masks[j].Lanes() {
					byLoan[j].excess++
					byLane[lane].excess++
				}
			}
		}
		checkStandard(t, fmt.Sprint(c, " by loan"), byLoan[:])
		checkStandard(t, fmt.Sprint(c, " by lane"), byLane[:])
	}
}

type moments struct{ excess, variance float64 }

func (m *moments) expect(p, times float64) {
	m.excess, m.variance = m.excess-times*p, m.variance+times*p*(1-p)
}

func checkStandard(t *testing.T, what string, counts []moments) {
	var all moments
	var squares, n float64
	for i, m := range counts {
		if all.excess, all.variance = all.excess+m.excess, all.variance+m.variance; m.variance > 20 {
			squares, n = squares+m.excess*m.excess/m.variance, n+1
		} else if math.Abs(m.excess) > 6*math.Sqrt(m.variance)+min(2, 1e3*m.variance)+1e-6 {
			t.Errorf("%s: count %d is off by %v, with the variance %v", what, i, m.excess, m.variance)
		}
	}
	if z, spread := all.excess/math.Sqrt(all.variance), (squares-n)/math.Sqrt(2*n); math.Abs(z) > 4 || math.Abs(spread) > 4 || n < 100 {
		t.Errorf("%s: the total is %.1f standard errors off, and the spread of %v counts %.1f", what, z, n, spread)
	}
}

func BenchmarkDefaults(b *testing.B) {
	for _, loans := range []int{1000, 10_000, 100_000} {
		for _, spread := range []float64{0, 0.1} {
			b.Run(fmt.Sprint(loans, " loans, spread ", spread), func(b *testing.B) {
				book, _ := sectorBook(b, loans, 20, spread, 5)
				space, masks, blocks := new(vec.Space), make([]vec.Mask, loans), uint64(0)
				for ; b.Loop(); blocks++ {
					s := space.Stream(1, blocks)
					book.Draw(s, book.State(book.DrawCommon(s)), masks)
					space.Release(vec.Mark{})
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(blocks*vec.Block), "ns/row")
				b.ReportMetric(float64(len(book.buckets)), "buckets")
			})
		}
	}
}
