package plot

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func hasLabel(f *Figure, part string) bool {
	return slices.ContainsFunc(marksOf[label](f), func(l label) bool { return strings.Contains(l.text, part) })
}

func TestHeavyTailsGetAScaleThatSpreadsThemOutAndSayIt(t *testing.T) {
	source := &rand.PCG{}
	random := rand.New(source)
	pareto := func() float64 { return 1 / (1 - random.Float64()) }
	mostly := func(x float64) float64 {
		if random.IntN(10) > 0 {
			return x
		}
		return pareto()
	}
	for name, c := range map[string]struct {
		draw  func() float64
		scale string
	}{
		"normal":        {random.NormFloat64, ""},
		"exponential":   {random.ExpFloat64, ""},
		"small counts":  {func() float64 { return math.Floor(random.ExpFloat64() / 2) }, ""},
		"rare defaults": {func() float64 { return 1e6 * float64(random.IntN(100)/99) }, ""},
		"zero or 1000":  {func() float64 { return float64(random.IntN(2)) * (1000 + random.NormFloat64()) }, ""},
		"Pareto":        {pareto, "log scale"},
		"tiny Pareto":   {func() float64 { return 1e-200 * pareto() }, "log scale"},
		"mostly ones":   {func() float64 { return mostly(1) }, "log scale"},
		"mostly zeros":  {func() float64 { return mostly(0) }, "symmetric log"},
		"heavy counts":  {func() float64 { return math.Floor(pareto() - 1) }, "symmetric log"},
		"negative":      {func() float64 { return -pareto() }, "symmetric log"},
		"Cauchy":        {func() float64 { return random.NormFloat64() / random.NormFloat64() }, "symmetric log"},
		"shifted":       {func() float64 { return 1e9 + pareto() }, "rank scale"},
	} {
		source.Seed(7, 8)
		x := make([]float64, 6000)
		for i := range x {
			x[i] = c.draw()
		}
		a := AxisOptions{}.Suited(Axis{}, x).fitted(x)
		if a.scaleName() != c.scale {
			t.Errorf("%s: the scale is %q, want %q", name, a.scaleName(), c.scale)
		}
		for _, value := range x {
			if share := a.Share(value); !a.contains(value) || math.Abs(a.At(share)-value) > 1e-9*math.Abs(value)+1e-12*math.Abs(a.At(0.5)) {
				t.Fatalf("%s: %v lies at %v, where the axis has %v", name, value, share, a.At(share))
			}
		}
		pairs := must(Pairs{Names: names(2, false), Columns: [][]float64{x, x}, Tau: wave}.Figure(t.Context()))
		histogram := must(Histogram{Names: names(1, false), Columns: [][]float64{x}}.Figure())
		for _, f := range []*Figure{pairs, histogram} {
			if said := hasLabel(f, " scale)") || hasLabel(f, " log)"); said != (c.scale != "") || said != strings.Contains(f.Text, "Heavy tails") || strings.Contains(f.Text, "Not drawn") {
				t.Errorf("%s: the scale is named on the figure: %v\n%s", name, said, f.Text)
			}
		}
		for _, o := range []AxisOptions{{Linear: true}, {Limits: []float64{0, 1}}} {
			if !o.Suited(Axis{}, x).linear() {
				t.Errorf("%s: %+v is overruled", name, o)
			}
		}
	}
}

func TestASpreadDoesNotDependOnItsPieces(t *testing.T) {
	x := sample(30_000, 1, false)[0]
	whole, pieces := spreadOf(x), spreadOf(slices.Collect(slices.Chunk(x, 511))...)
	if !slices.Equal(whole.kept, pieces.kept) || len(whole.kept) != 30_000/8 || whole.kept[1000] != x[8000] {
		t.Errorf("%d and %d values are kept", len(whole.kept), len(pieces.kept))
	}
}

func TestEachSmallCountHasItsOwnBar(t *testing.T) {
	c := Histogram{Names: []string{"claims"}}.Counter()
	counts := []float64{0, 0, 0, 1, 1, 3}
	c.Span(0, counts)
	c.Add(0, counts)
	if !slices.Equal(c.heights[0], []float64{3, 2, 0, 1}) || c.across.Min != -0.5 {
		t.Errorf("the bars are %v, from %v", c.heights[0], c.across.Min)
	}
}
