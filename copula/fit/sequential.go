package fit

import (
	"fmt"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/kendall"
	"github.com/sklar-lang/sklar/copula/vine"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/describe"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/catalog"
	"github.com/sklar-lang/sklar/internal/law/interval"
)

// Sequential estimation maximises Σᵢ log c(vᵢ; θ) for one submodel at a time, on columns v that earlier estimates give.
// For the edge (a, b | D) of a vine, v = (F(a | D), F(b | D)), and F(a | b, D) = ∂C(v₁, v₂)/∂v₂ goes to the next tree.
// For the nesting copula of a Kendall model, vⱼ = Kⱼ(Cⱼ(uⱼ)), where Kⱼ is the distribution function of Cⱼ(Uⱼ) in cluster j.

// A submodel is a part of a model that is fitted at once: a flat model, a nest, an edge of a vine, or a nesting copula.
type submodel struct {
	*estimator
	model copula.Model
	// first is its first slot in the layout of the whole model, and label that slot's.
	first   int
	label   string
	columns []column
}

// walk visits the submodels of m, some at the same time, each after those that make its columns. visit returns the
// submodel with its parameters set, and walk the whole model.
func (e *estimator) walk(m copula.Model, first int, columns map[string]column, visit func(submodel) copula.Model) copula.Model {
	kind := describe.KindOf(m)
	switch kind.Stages {
	case describe.TreeByTree:
		return e.walkVine(m.(*vine.Model), first, columns, visit)
	case describe.ClustersFirst:
		return e.walkKendall(m.(*kendall.Model), first, columns, visit)
	case describe.AllAtOnce:
		s := submodel{e, m, first, "", pick(columns, m.Variables())}
		if first > 0 {
			s.label = abridge(m.Variables())
		}
		return visit(s)
	}
	panic("fit: the description of a " + kind.Noun + " has no stages")
}

func (e *estimator) walkKendall(m *kendall.Model, first int, columns map[string]column, visit func(submodel) copula.Model) copula.Model {
	members, next := m.Members(), first+1
	summaries := make([]column, len(members))
	for i, member := range members {
		if member.Model == nil {
			summaries[i] = columns[member.Variable]
			continue
		}
		members[i].Model = e.walk(member.Model, next, columns, visit)
		summaries[i] = e.summary(members[i].Model, columns)
		next += len(e.layoutOf(member.Model).slots)
	}
	names, f := memberNames(describe.Clusters(members)), m.Family()
	if corr := f.Correlation(); corr != nil {
		f = must(f.With(family.Matrix("corr", &table.Matrix{Names: names, Values: corr.Values})))
	}
	fitted := visit(submodel{e, must(f.Over(names...)), first, abridge(m.Variables()), summaries})
	return must(kendall.New(fitted.(*family.Model).Family(), members...))
}

// summary is K(C(u)) of a cluster.
func (e *estimator) summary(cluster copula.Model, columns map[string]column) column {
	own := pick(columns, cluster.Variables())
	summary := func(logits [][]float64) []float64 {
		points := make([][]float64, len(logits))
		for j, c := range logits {
			points[j] = probabilities(c)
		}
		return must(kendall.Summary(e.ctx, cluster, must(table.New(cluster.Variables(), points)))).Values
	}
	if interval.Any(bare(own)) {
		return own[0].derived(interval.Image(e.ctx, must(block.LawOf(cluster)), bare(own), quickEffort.points(len(own[0].At)), summary))
	}
	return own[0].derived(interval.Column{At: interval.Logits(summary(middles(own)))})
}

// conditioned names the distribution function of a variable given others.
func conditioned(variable string, given ...string) string {
	return fmt.Sprintf("%q%q", variable, slices.Sorted(slices.Values(given)))
}

// mostCarefulEdges is the size of vine beyond which its edges are fitted quickly.
const mostCarefulEdges = 200

func (e *estimator) walkVine(m *vine.Model, first int, columns map[string]column, visit func(submodel) copula.Model) copula.Model {
	edges, trees := m.Edges(), m.Trees()
	declared := make([][]int, len(trees)) // as the trees list them first
	for i, edge := range edges {
		declared[len(edge.Given)] = append(declared[len(edge.Given)], i)
	}
	inputs := map[string]column{}
	for _, name := range m.Variables() {
		inputs[conditioned(name)] = columns[name]
	}
	many := e
	if len(edges) > mostCarefulEdges {
		many = e.quickCopy()
	}
	for t, tree := range trees {
		outputs := make([][2]column, len(tree))
		e.each(len(tree), func(i int) {
			edge := tree[i]
			pair := []column{inputs[conditioned(edge.First, edge.Given...)], inputs[conditioned(edge.Second, edge.Given...)]}
			if i < len(declared[t]) {
				place := declared[t][i]
				fitted := visit(submodel{many, must(edge.Family.Over(edge.First, edge.Second)), first + place, edge.String(), pair})
				edge.Family = fitted.(*family.Model).Family()
				edges[place] = edge
			}
			if outputs[i] = [2]column(pair); t+1 < len(trees) && !isIndependence(edge.Family) {
				s := load(e.ctx, pair)
				defer s.close()
				outputs[i] = s.conditionals(must(catalog.Family(edge.Family).Pair()))
			}
		})
		clear(inputs)
		for i, edge := range tree {
			inputs[conditioned(edge.First, append([]string{edge.Second}, edge.Given...)...)] = outputs[i][0]
			inputs[conditioned(edge.Second, append([]string{edge.First}, edge.Given...)...)] = outputs[i][1]
		}
	}
	return must(vine.New(edges, m.Variables()...))
}

func isIndependence(f family.Family) bool { return f.Name() == "independence" }

// estimateSubmodel fits a flat model or a nest.
func (e *estimator) estimateSubmodel(l *layout, columns []column) copula.Model {
	if len(l.unknowns) == 0 && !l.hasFreeDensity() {
		return must(l.assemble(l.families()))
	}
	p := e.newProblem(l, columns)
	defer p.close()
	families, logLik := p.solve()
	if logLik == impossible && (e.Method != InverseTau || p.refusal != nil) {
		check(p.noLikelihood())
	}
	families = p.completed(families)
	p.judge(families)
	return must(l.assemble(families))
}

// solve estimates the unknowns of a flat model or a nest.
// For a wide sample the likelihood is the pairwise one, and completed takes the estimates on.
func (p *problem) solve() (families []family.Family, logLik float64) {
	if p.wide() && p.pairs == nil {
		q := p.pairwise()
		families, logLik = q.solve()
		p.refusal = q.refusal
		return families, logLik
	}
	s := p.layout.slots[0]
	if hasFreeDensity(s.family) {
		return p.solveDensity()
	}
	if isElliptical(s.family) {
		f, logLik := p.solveElliptical()
		return []family.Family{f}, logLik
	}
	q := p
	if p.Method == InverseTau || s.nested {
		q = p.with(p.matchingTau())
	}
	x, logLik := q.search()
	families, _, err := q.families(x)
	check(err)
	if p.refusal = q.refusal; p.Method == InverseTau || !s.nested {
		return families, logLik
	}
	x, logLik, converged := p.climb(p.locate(p.layout.read(families)))
	p.warnUnless(converged)
	families, _, err = p.families(x)
	check(err)
	return families, logLik
}
