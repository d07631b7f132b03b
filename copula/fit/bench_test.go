package fit

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/vine"
	"github.com/sklar-lang/sklar/internal/testkit/lawtest"
)

var asGiven = VineSelection{Selection: Selection{Options: Options{Method: Sequential, Margins: Uniform}}}

func benchmarkSelectVine(b *testing.B, data *copula.Table) {
	for b.Loop() {
		b.ReportMetric(lawtest.Must(SelectVine(b.Context(), data, asGiven))(b).AIC, "AIC")
	}
}

func BenchmarkSelectVineDAX(b *testing.B) { benchmarkSelectVine(b, dataSet(b, "daxreturns")) }

// The data come from a D-vine with five trees of mixed families.
func BenchmarkSelectVine100(b *testing.B) {
	rng, names := rand.New(rand.NewPCG(1, 2)), numbered(100)
	trees := make([][]family.Family, 5)
	for t := range trees {
		for range len(names) - 1 - t {
			tau := (0.3 + 0.4*rng.Float64()) / float64(t+1)
			trees[t] = append(trees[t], []family.Family{fam("gaussian", "tau", tau), fam("t", "tau", tau, "df", 5),
				fam("clayton", "tau", tau), fam("gumbel", "tau", tau), fam("frank", "tau", tau)}[rng.IntN(5)])
		}
	}
	benchmarkSelectVine(b, draw(b, must(vine.DVine(names, trees...)), 2000, 1))
}

func BenchmarkFit(b *testing.B) {
	for name, m := range map[string]copula.Model{
		"gumbel": flat(fam("gumbel", "tau", 0.5), "a", "b"), "t10": flat(fam("t", "tau", 0.3, "df", 5), numbered(10)...),
		"nest": knownNest(), "vine": knownVine(), "kendall": knownKendall(),
	} {
		b.Run(name, func(b *testing.B) {
			template, data := freed(m), draw(b, m, 1000, 1)
			for b.Loop() {
				mustFit(b, template, data, Options{Margins: Uniform})
			}
		})
	}
}

func BenchmarkSelectKendall(b *testing.B) {
	data := draw(b, knownKendall(), 1000, 1)
	for b.Loop() {
		lawtest.Must(SelectKendall(b.Context(), data, ClusterSelection{Selection: Selection{Criterion: BIC}}))(b)
	}
}

func tenGroupsOfFive() copula.Model {
	var groups []any
	for names := range slices.Chunk(numbered(50), 5) {
		groups = append(groups, group(fam("gumbel", "tau", 0.6), names[0], names[1], names[2], names[3], names[4]))
	}
	return nested(fam("gumbel", "tau", 0.2), groups...)
}

func BenchmarkSelectNest(b *testing.B) {
	data := draw(b, tenGroupsOfFive(), 1000, 1)
	for b.Loop() {
		b.ReportMetric(lawtest.Must(SelectNest(b.Context(), data, ClusterSelection{Selection: Selection{Criterion: BIC}}))(b).BIC, "BIC")
	}
}
