package fit

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/nest"
)

// SelectNest finds a tree from Kendall's τ, with the levels merged that the data do not tell apart, or takes that of
// Clusters. It fits each Archimedean family that nests inside itself to the whole tree, also as a survival nest unless
// Unrotated is set, and returns the best by the criterion.
func SelectNest(ctx context.Context, data *copula.Table, s ClusterSelection) (*Result, error) {
	return s.run(ctx, data, func(e *estimator, o *observations) *Result {
		families, what := nestFamilies(s.Selection, len(o.names)), "family chosen"
		var tree *cluster
		if len(s.Clusters) > 0 {
			tree = givenClusters(s.Clusters, o.names)
		} else {
			tree, what = e.hierarchy(o, s.Criterion), "tree chosen by tau and family"
		}
		results, candidates := make([]*Result, len(families)), make([]Candidate, len(families))
		e.each(len(families), func(i int) {
			results[i] = e.fitTree(tree.group(families[i], o.names), o, len(s.Clusters) == 0)
			candidates[i] = results[i].candidate()
			candidates[i].Name = families[i].String()
		})
		return results[weigh(candidates, s.Criterion, o.size())].chosenFrom(candidates, s.Criterion, what)
	})
}

func nestFamilies(s Selection, dim int) (families []family.Family) {
	for _, f := range s.families() {
		if verdict, _ := nest.Check(f, f); verdict != nest.Valid || isIndependence(f) {
			continue
		}
		families = append(families, f)
		if s.mayRotate(f) && len(rotations(f, dim)) > 1 {
			families = append(families, must(f.With(family.Number("rotate", 180))))
		}
	}
	if families == nil {
		check(errors.New("none of the families is known to nest inside itself; list Archimedean ones such as clayton, gumbel, frank or joe"))
	}
	return families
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

// fitTree fits a nest of one family. If it may merge, it does so again without the groups that come out equal to their parents.
func (e *estimator) fitTree(root nest.Group, o *observations, merge bool) *Result {
	for {
		trial, template := e.trial(), must(nest.New(root))
		fitted := trial.estimate(template, o).(*nest.Model)
		root = withoutTies(fitted.Root(), root.Family)
		if !merge || len(e.layoutOf(must(nest.New(root))).slots) == len(e.layoutOf(template).slots) {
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
