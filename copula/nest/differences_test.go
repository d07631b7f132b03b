package nest_test

import (
	"math"
	"testing"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/nest"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
	"github.com/sklar-lang/sklar/internal/testkit/lawtest"
)

// The rows are independent or nearly equal, and reach far into the tails, so that some fall back on logarithms.
func TestDifferencesMatchTheDensity(t *testing.T) {
	const step = 1e-8
	for _, name := range classicalNames {
		for _, taus := range [][4]float64{{0.1, 0.15, 0.2, 0.3}, {0.2, 0.2, 0.25, 0.25}, {0.6, 0.9, 0.8, 0.95}} {
			if name == "amh" && taus[0] > 0.3 {
				continue
			}
			for _, rotation := range []float64{0, 180} {
				lawAt := func(moved int) block.Law {
					var f [4]family.Family
					for i, tau := range taus {
						if i == moved || moved == 0 || moved == 2 && i == 3 {
							tau += step
						}
						f[i] = family.Must(withTau(name, tau).With(family.Number("rotate", rotation)))
					}
					return lawtest.Must(block.LawOf(model(t, group(f[0], 2, group(f[1], 5), group(f[2], 2, group(f[3], 3)), group(f[1], 20)))))(t)
				}
				checkDifferences(t, lawAt(-1), lawAt(0), lawAt(1), lawAt(2), lawAt(3))
			}
		}
	}
}

func checkDifferences(t *testing.T, law block.Law, nearby ...block.Law) {
	t.Helper()
	space := new(vec.Space)
	s, u := space.Stream(1, 0), space.Units(law.Dim())
	shared, spread := s.Normal(40).Scale(10), s.Normal(40).Exp()
	for j := range u {
		u[j].SetLogit(s.Normal(40).MulAdd(spread, shared))
	}
	density := func(law block.Law) []float64 { return lawtest.Must(law.Density(t.Context()))(t).LogPDF(u).Slice() }
	logPDF, changes := lawtest.Must(block.DifferencesOf(t.Context(), law, nearby...))(t)(u)
	want := density(law)
	for k, near := range nearby {
		for i, moved := range density(near) {
			change := moved - want[i]
			tolerance := 1e-3*math.Abs(change) + change*change + 1e-13*math.Abs(want[i]) + 1e-11 // it is right to the first order
			if !lawtest.Scaled(logPDF.Slice()[i], want[i], 1e-11) || !(math.Abs(changes[k].Slice()[i]-change) <= tolerance) {
				t.Fatalf("law %d, row %d: got %v and a change of %v, want %v and %v", k, i, logPDF.Slice()[i], changes[k].Slice()[i], want[i], change)
			}
		}
	}
}

func TestRangesWithinOneFamily(t *testing.T) {
	for _, name := range []string{"clayton", "gumbel", "frank", "joe"} {
		free, given := family.Must(family.New(name)), of(name, 2)
		for _, theta := range []float64{-0.5, 0.5, 1, 1.9, 2, 2.1, 50} {
			other, err := free.With(family.Number("theta", theta))
			if err != nil {
				continue
			}
			inside, _ := nest.ChildRange(given, free, "theta")
			around, _ := nest.ParentRange(free, given, "theta")
			asChild, _ := nest.Check(given, other)
			asParent, _ := nest.Check(other, given)
			if inside.Contains(theta) != (asChild == nest.Valid) || around.Contains(theta) != (asParent == nest.Valid) {
				t.Errorf("%v: the ranges %v and %v, but the verdicts %v and %v", other, inside, around, asChild, asParent)
			}
		}
	}
}
