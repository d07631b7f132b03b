package interp_test

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/nest"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

var modelKinds = []string{"copula", "nest", "vine", "kendall", "joint"}

// A modelMaker writes random declarations: of every family and rotation, from next to independence to a τ of 0.97,
// with parameters that need all their digits, and with awkward names.
type modelMaker struct {
	*rand.Rand
	names        []string
	declarations []string
	// simulated lets a Kendall model have clusters whose Kendall function takes a simulation to prepare.
	simulated bool
}

// randomScript declares the model m, after any that it uses.
func randomScript(kind string, seed uint64) string {
	g := newModelMaker(seed)
	g.declare(kind, "m")
	return strings.Join(g.declarations, "\n")
}

func newModelMaker(seed uint64) *modelMaker {
	return &modelMaker{Rand: rand.New(rand.NewPCG(1, seed)), simulated: seed%4 == 3}
}

func oneOf[T any](g *modelMaker, items ...T) T { return items[g.IntN(len(items))] }

func (g *modelMaker) variable() string {
	name := oneOf(g, "use", "for", "in", "nest", "true", "t", "gumbel", "m", "model", "seed", "1e5", "a..b", "#", " ", "|", "{", "\\", "a\nb", "水", "'")
	if g.IntN(3) > 0 || slices.Contains(g.names, name) {
		name = fmt.Sprintf(oneOf(g, "x%d", "x%d", "x%d", "x%d", "x%03d", `a "%d".é`, "%d", "-%d"), len(g.names)+7)
	}
	g.names = append(g.names, name)
	return syntax.QuoteName(name)
}

func (g *modelMaker) variables(count int) (names []string) {
	for range count {
		names = append(names, g.variable())
	}
	return names
}

// within is a value in a range, as far as that lies between −1 and about 20.
func (g *modelMaker) within(r family.Range) float64 {
	low := max(r.Low, -1)
	if math.IsInf(r.High, 1) {
		return low + math.Exp(5*g.Float64()-2)
	}
	return low + (r.High-low)*g.Float64()
}

// family draws until it has a family that suits, with all its parameters, and is a copula in dim dimensions.
func (g *modelMaker) family(dim int, suits func(family.Info) bool, rotations ...float64) family.Family {
	// The Rosenblatt transform of perfect dependence has no inverse.
	catalog := slices.DeleteFunc(family.Catalog(), func(info family.Info) bool { return info.Name == "comonotone" })
	for {
		info := oneOf(g, catalog...)
		if !suits(info) {
			continue
		}
		var parts []family.Argument
		for _, a := range info.Arguments {
			if a.Type == "family" {
				parts = append(parts, family.Part(a.Name, g.family(dim, func(part family.Info) bool {
					return part.Name != "outer_power" && (a.Name == "pickands" && part.ExtremeValue || a.Name != "pickands" && part.Archimedean)
				}, 0)))
			}
		}
		f, err := family.New(info.Name, parts...)
		for _, p := range f.Parameters(dim) {
			if err == nil && p.Free {
				f, err = f.With(family.Number(p.Name, g.within(p.Range)))
			}
		}
		tau := oneOf(g, 1e-4*g.Float64(), 0.8*g.Float64(), 0.8*g.Float64(), 0.8+0.17*g.Float64(), -0.9*g.Float64())
		if tuned, err := f.With(family.Number("tau", tau)); err == nil {
			f = tuned
		}
		if err == nil {
			f, err = f.With(family.Number("rotate", oneOf(g, rotations...)))
		}
		if err == nil && f.Check(dim) == nil {
			if tau, err := f.Tau(); err == nil && math.Abs(tau) <= 0.97 {
				return f
			}
		}
	}
}

func (g *modelMaker) anyFamily(dim int) family.Family {
	return g.family(dim, func(family.Info) bool { return true }, 0, 0, 90, 180, 270)
}

func sourceOf(f family.Family) string { return value.Family{Family: f}.Source() }

func (g *modelMaker) braces(head string, members []string) string {
	g.Shuffle(len(members), func(i, j int) { members[i], members[j] = members[j], members[i] })
	return head + " { " + strings.Join(members, ", ") + " }"
}

// head joins so many members, at times by a correlation matrix.
func (g *modelMaker) head(dim int) string {
	if g.IntN(6) == 0 {
		return fmt.Sprintf("%scorr = random_correlation(%d, seed = %d))", oneOf(g, "gaussian(", "t(df = 10 / 3, "), dim, g.IntN(1000))
	}
	return sourceOf(g.anyFamily(dim))
}

func (g *modelMaker) flat() string {
	dim := oneOf(g, 2, 2, 3, 6)
	return g.braces(g.head(dim), g.variables(dim))
}

// group is of a family that is proved to nest in its parent.
func (g *modelMaker) group(parent family.Family, rotation float64, depth int) string {
	var f family.Family
	for proved := false; !proved; {
		name := oneOf(g, "", parent.Name())
		f = g.family(4, func(info family.Info) bool {
			// A group of bb10 is checked numerically, so none is proved to nest in it.
			return info.Archimedean && info.Name != "bb10" && (depth == 0 || name == "" || info.Name == name)
		}, rotation)
		if g.IntN(50) == 0 && depth > 0 {
			f = parent
		}
		// A range is far quicker to ask for than a verdict against.
		if parameters := f.Parameters(2); len(parameters) > 0 {
			r, ok := nest.ChildRange(parent, f, parameters[0].Name)
			proved = ok && r.Contains(parameters[0].Value)
		}
	}
	members := g.variables(1 + g.IntN(2))
	for len(members) < 2 || len(members) < 4 && g.IntN(2) == 0 {
		if depth < 2 && len(g.names) < 7 && g.IntN(depth+1) == 0 {
			members = append(members, g.group(f, rotation, depth+1))
		} else {
			members = append(members, g.variable())
		}
	}
	return g.braces(sourceOf(f), members)
}

// vine has a random spanning tree at each level. It may be truncated, and has its edges in any order.
func (g *modelMaker) vine() string {
	names := g.variables(2 + g.IntN(4))
	type node struct{ all, left, right uint } // sets of variables
	list := func(set uint) (text []string) {
		for ; set != 0; set &= set - 1 {
			text = append(text, names[bits.TrailingZeros(set)])
		}
		return text
	}
	var nodes []node
	for j := range names {
		nodes = append(nodes, node{all: 1 << j})
	}
	var edges []string
	for trees := 1 + g.IntN(len(names)); trees > 0 && len(nodes) > 1; trees-- {
		var next []node
		component := g.Perm(len(nodes))
		for _, k := range g.Perm(len(nodes) * len(nodes)) {
			i, j := k/len(nodes), k%len(nodes)
			a, b, from, to := nodes[i], nodes[j], component[i], component[j]
			if from == to || a.left != b.left && a.left != b.right && a.right != b.left && a.right != b.right {
				continue
			}
			for c := range component {
				if component[c] == from {
					component[c] = to
				}
			}
			sides := list(a.all &^ b.all)[0] + ", " + list(b.all &^ a.all)[0]
			if given := list(a.all & b.all); given != nil {
				sides += " | " + strings.Join(given, ", ")
			}
			next, edges = append(next, node{a.all | b.all, a.all, b.all}), append(edges, sides+" ~ "+g.head(2))
		}
		nodes = next
	}
	if g.IntN(3) == 0 {
		g.variable()
		edges = append(edges, "use ["+syntax.Quote(g.names[len(g.names)-1])+"]")
	}
	g.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	return "{\n" + strings.Join(edges, "\n") + "\n}"
}

func (g *modelMaker) kendall(depth int) string {
	members := g.variables(g.IntN(2))
	for len(members) < 2 {
		switch kind := g.IntN(4); {
		case kind == 0 && depth == 0:
			members = append(members, g.kendall(1))
		case kind == 1 && g.simulated:
			members = append(members, "use "+g.helper("copula", "nest", "vine"))
		default:
			dim := 2 + g.IntN(2)
			f := g.family(dim, func(info family.Info) bool { return info.Archimedean || info.ExtremeValue || info.Name == "plackett" }, 0)
			members = append(members, g.braces(sourceOf(f), g.variables(dim)))
		}
	}
	return g.braces(g.head(len(members)), members)
}

func (g *modelMaker) joint() string {
	first := len(g.names)
	helper := g.helper("copula", "nest", "vine", "kendall")
	var margins []string
	for _, name := range g.names[first:] {
		law := oneOf(g, "normal(-1, %v)", "lognormal(3, %v)", "gamma(%v, 2)", "beta(2, %v)", "gev(0, %v, 0.2)", "weibull(%v, 1)",
			"t(df = 3, mu = 0, sigma = %v)", "pareto(%v, 1)", "uniform(0, %v)", "gpd(-0.1, %v)", "exponential(%v)", "triangular(0, %v, 4)")
		if g.IntN(20) == 0 {
			law = oneOf(g, "poisson(%v)", "empirical([1, %v, 7, 7])", "negative_binomial(%v, 0.3)")
		}
		margins = append(margins, syntax.QuoteName(name)+" ~ "+fmt.Sprintf(law, 1+2*g.Float64()))
	}
	return helper + " {\n" + strings.Join(margins, "\n") + "\n}"
}

// helper declares a model of one of the kinds, and gives its name.
func (g *modelMaker) helper(kinds ...string) string {
	name := fmt.Sprint("helper", g.Uint32())
	g.declare(oneOf(g, kinds...), name)
	return name
}

func (g *modelMaker) declare(kind, name string) {
	var body string
	switch kind {
	case "copula":
		body = g.flat()
	case "nest":
		body = g.group(family.Family{}, oneOf[float64](g, 0, 0, 180), 0)
	case "vine":
		body = g.vine()
	case "kendall":
		body = g.kendall(0)
	case "joint":
		body = g.joint()
	}
	g.declarations = append(g.declarations, fmt.Sprintf("%s %s = %s", kind, name, body))
}
