package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/nest"
)

// SelectNest finds a tree from Kendall's τ, with the levels merged that the data do not tell apart. It fits each
// Archimedean family that nests inside itself to the whole tree, and returns the best by the criterion.
func SelectNest(ctx context.Context, data *copula.Table, s Selection) (*Result, error) {
	return run(ctx, data, nil, s.Options, func(e *estimator, o *observations) *Result {
		families := slices.DeleteFunc(slices.Clone(s.families()), func(f family.Family) bool {
			verdict, _ := nest.Check(f, f)
			return verdict != nest.Valid || isIndependence(f)
		})
		if len(families) == 0 {
			check(errors.New("none of the families is known to nest inside itself; list Archimedean ones such as clayton, gumbel, frank or joe"))
		}
		tree := e.hierarchy(o, s.Criterion)
		results := make([]*Result, len(families))
		e.each(len(families), func(i int) { results[i] = e.fitTree(tree.group(families[i], o.names), o) })
		var candidates []Candidate
		for i, r := range results {
			candidates = append(candidates, r.candidate(families[i].String(), s.Criterion))
		}
		best := results[rankCandidates(candidates)]
		best.Method, best.Candidates = fmt.Sprintf("tree chosen by tau and family by %v; %s", s.Criterion, best.Method), candidates
		return best
	})
}

func (r *Result) candidate(name string, c Criterion) Candidate {
	return Candidate{name, r.LogLik, len(r.Parameters), r.Score(c)}
}

// rankCandidates sorts them from best to worst, and returns the place that the best one had.
func rankCandidates(candidates []Candidate) int {
	byScore := func(a, b Candidate) int { return cmp.Compare(a.Score, b.Score) }
	best := slices.Index(candidates, slices.MinFunc(candidates, byScore))
	slices.SortStableFunc(candidates, byScore)
	return best
}

func (c *cluster) group(f family.Family, names []string) nest.Group {
	g := nest.Group{Family: f}
	for _, member := range c.members {
		if member.members == nil {
			g.Members = append(g.Members, nest.Member{Variable: names[member.variables[0]]})
		} else {
			inner := member.group(f, names)
			g.Members = append(g.Members, nest.Member{Group: &inner})
		}
	}
	return g
}

// fitTree fits a nest of one family, and again without the groups that come out equal to their parents.
func (e *estimator) fitTree(root nest.Group, o *observations) *Result {
	for {
		trial, template := e.trial(), must(nest.New(root))
		fitted := trial.estimate(template, o).(*nest.Model)
		root = withoutTies(fitted.Root(), root.Family)
		if len(dissect(must(nest.New(root))).slots) == len(dissect(template).slots) {
			return trial.result(template, fitted, o)
		}
	}
}

// withoutTies is the tree of a fitted group with the family f throughout, and no group that equals its parent.
func withoutTies(fitted nest.Group, f family.Family) nest.Group {
	g := nest.Group{Family: f}
	for _, member := range fitted.Members {
		if member.Group == nil {
			g.Members = append(g.Members, member)
			continue
		}
		inner := withoutTies(*member.Group, f)
		if slices.EqualFunc(member.Group.Family.Parameters(2), fitted.Family.Parameters(2), func(a, b family.Parameter) bool {
			return math.Abs(a.Value-b.Value) < 1e-6
		}) {
			g.Members = append(g.Members, inner.Members...)
		} else {
			g.Members = append(g.Members, nest.Member{Group: &inner})
		}
	}
	return g
}
