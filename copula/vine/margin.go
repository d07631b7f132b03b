package vine

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/catalog"
	"github.com/sklar-lang/sklar/internal/law/correlation"
	"github.com/sklar-lang/sklar/internal/law/elliptical"
	"github.com/sklar-lang/sklar/internal/law/pair"
)

// margins holds what is known of the copulas of pairs of variables.
type margins struct {
	direct   map[[2]int]block.Pair
	part     []int // variables in different parts are independent
	loadings func() [][]float64
}

func (l *law) findMargins() *margins {
	m := &margins{direct: map[[2]int]block.Pair{}, part: make([]int, l.dim)}
	m.loadings = sync.OnceValue(func() [][]float64 {
		loadings, _ := l.loadings(context.Background(), l.gaussianRho) // fails only when its context ends
		return loadings
	})
	for _, n := range l.model.trees[0] {
		m.direct[n.ends], m.direct[[2]int{n.ends[1], n.ends[0]}] = pair.Independence{}, pair.Independence{}
	}
	joined := simple.NewUndirectedGraph()
	for g, c := range l.pairCopulas {
		joined.SetEdge(simple.Edge{F: simple.Node(c.ends[0]), T: simple.Node(c.ends[1])})
		if c.in == c.ends {
			m.direct[c.ends], m.direct[[2]int{c.ends[1], c.ends[0]}] = l.pairs[g][1], l.pairs[g][0]
		}
	}
	for v := range m.part {
		m.part[v] = -1 - v
	}
	for part, members := range topo.ConnectedComponents(joined) {
		for _, v := range members {
			m.part[v.ID()] = part
		}
	}
	return m
}

func (l *law) Margin(i, j int) block.Pair {
	m := l.margins()
	if p, known := m.direct[[2]int{i, j}]; known {
		return p
	}
	if m.part[i] != m.part[j] {
		return pair.Independence{}
	}
	if a, b := m.loadings()[i], m.loadings()[j]; a != nil && b != nil {
		if rho := correlation.Dot(a, b); math.Abs(rho) < 1 {
			return elliptical.NewPair(rho, math.Inf(1))
		}
	}
	return nil
}

// gaussianRho is the correlation of a pair copula, or NaN if it is not Gaussian.
func (l *law) gaussianRho(g pairCopula) float64 {
	f := l.model.edges[g.edge].Family
	if f.Name() != "gaussian" {
		return math.NaN()
	}
	if f.Rotation()%180 != 0 {
		return -valueOf(f, "rho")
	}
	return valueOf(f, "rho")
}

// valueOf is a parameter of a bivariate family, whose rho may have been given as a matrix or by loadings.
func valueOf(f family.Family, name string) float64 {
	for _, p := range f.Parameters(2) {
		if p.Name == name {
			return p.Value
		}
	}
	if loadings := catalog.Family(f).Loadings(); loadings != nil {
		return loadings.Covariance(0, 1)
	}
	return f.Correlation().Values.At(0, 1)
}

func (l *law) allGaussian() bool {
	return !slices.ContainsFunc(l.pairCopulas, func(g pairCopula) bool { return math.IsNaN(l.gaussianRho(g)) })
}

// asGaussian is the vine as one Gaussian copula, or nil if it is none.
func (l *law) asGaussian() block.Law {
	if !l.allGaussian() {
		return nil
	}
	corr := correlation.Gram(l.model.variables, l.margins().loadings())
	f, err := family.New("gaussian", family.Matrix("corr", corr))
	if err != nil {
		return nil // singular to rounding
	}
	gaussian, err := catalog.Family(f).Law(l.dim)
	if err != nil {
		return nil
	}
	return gaussian
}
