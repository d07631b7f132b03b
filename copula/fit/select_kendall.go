package fit

import (
	"context"
	"fmt"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/kendall"
	"github.com/sklar-lang/sklar/internal/suggest"
	"github.com/sklar-lang/sklar/internal/table"
)

// SelectKendall finds a hierarchical Kendall model. Without clusters it takes the hierarchy of SelectNest, and weighs
// that against its cuts into two levels. With them, any variables that they leave out stand alone. Families are chosen
// from the bottom up. A cluster of more than two members is Archimedean, so that its Kendall function is exact.
func SelectKendall(ctx context.Context, data *copula.Table, s Selection, clusters ...[]string) (*Result, error) {
	return run(ctx, data, nil, s.Options, func(e *estimator, o *observations) *Result {
		var trees []*cluster
		what := "families"
		if clusters == nil {
			trees, what = e.hierarchy(o, s.Criterion).cuts(), "clusters and families"
		} else {
			trees = []*cluster{givenClusters(clusters, o.names)}
		}
		k := kendallSearch{&estimator{e.ctx, e.Options, true, e.log}, s, o, map[string]*branch{}}
		var roots []*branch
		var candidates []Candidate
		for _, tree := range trees {
			b := k.grow(tree, true)
			roots = append(roots, b)
			candidates = append(candidates, Candidate{b.outline, b.logLik, b.parameters, s.Criterion.of(b.logLik, b.parameters, o.rows())})
		}
		template := roots[rankCandidates(candidates)].template.Model
		r := e.result(template, e.estimate(template, o), o)
		r.Method, r.Candidates = fmt.Sprintf("%s chosen by %v; %s", what, s.Criterion, r.Method), candidates
		return r
	})
}

func givenClusters(clusters [][]string, names []string) *cluster {
	root, used := new(cluster), make([]bool, len(names))
	for _, listed := range clusters {
		c := new(cluster)
		for _, name := range listed {
			j := slices.Index(names, name)
			if j < 0 {
				check(fmt.Errorf("clusters has %q, which is no numeric column of the data; %s", name, suggest.Hint(name, names)))
			} else if used[j] {
				check(fmt.Errorf("clusters has %q twice; a variable has one place in a model", name))
			}
			used[j], c.members = true, append(c.members, &cluster{variables: []int{j}})
		}
		if len(c.members) > 0 {
			root.members = append(root.members, c.unwrapped())
		}
	}
	for j := range names {
		if !used[j] {
			root.members = append(root.members, &cluster{variables: []int{j}})
		}
	}
	return root.unwrapped()
}

func (c *cluster) unwrapped() *cluster {
	if len(c.members) == 1 {
		return c.members[0]
	}
	return c
}

// cuts gives the hierarchy itself, and then models of two levels whose clusters are its levels above some τ.
func (c *cluster) cuts() []*cluster {
	const most = 12
	var heights []float64
	for _, level := range c.levels()[1:] {
		heights = append(heights, level.tau())
	}
	slices.Sort(heights)
	trees := []*cluster{c}
	count := min(len(heights), most)
	for i := range count {
		cut := &cluster{members: c.cutAt(heights[i*len(heights)/count])}
		slices.SortFunc(cut.members, byFirstVariable)
		if !slices.ContainsFunc(trees, func(t *cluster) bool { return t.key() == cut.key() }) {
			trees = append(trees, cut)
		}
	}
	return trees
}

func (c *cluster) cutAt(height float64) (members []*cluster) {
	for _, member := range c.members {
		switch {
		case member.members == nil:
			members = append(members, member)
		case member.tau() < height:
			members = append(members, member.cutAt(height)...)
		default:
			flat := &cluster{variables: member.variables}
			for _, j := range member.variables {
				flat.members = append(flat.members, &cluster{variables: []int{j}})
			}
			members = append(members, flat)
		}
	}
	return members
}

// key is the same for equal trees.
func (c *cluster) key() string {
	if c.members == nil {
		return fmt.Sprint(c.variables[0])
	}
	var keys []string
	for _, member := range c.members {
		keys = append(keys, member.key())
	}
	return fmt.Sprint(keys)
}

type kendallSearch struct {
	*estimator
	selection Selection
	data      *observations
	// grown keeps clusters, which recur from one cut to the next.
	grown map[string]*branch
}

// A branch is a member of a Kendall model with its families chosen and fitted.
type branch struct {
	template, fitted kendall.Member
	summary          column
	logLik           float64
	parameters       int
	outline          string
}

func (k kendallSearch) grow(c *cluster, root bool) *branch {
	if c.members == nil {
		variable := kendall.Member{Variable: k.data.names[c.variables[0]]}
		return &branch{template: variable, fitted: variable, summary: k.data.columns[variable.Variable]}
	}
	if b := k.grown[c.key()]; b != nil {
		return b
	}
	b := new(branch)
	var templates, members []kendall.Member
	var summaries []column
	for _, member := range c.members {
		inner := k.grow(member, false)
		templates, members, summaries = append(templates, inner.template), append(members, inner.fitted), append(summaries, inner.summary)
		b.logLik, b.parameters = b.logLik+inner.logLik, b.parameters+inner.parameters
	}
	m := newMenu(k.selection, len(members), func(f family.Family) bool {
		return root || len(members) == 2 || f.Info().Archimedean && f.Rotation() == 0
	})
	best, _ := k.trial().choose(m, memberNames(members), "", summaries)
	b.logLik, b.parameters = b.logLik+best.logLik, b.parameters+best.parameters
	b.template.Model, b.fitted.Model = join(best.template, templates, root), join(best.fitted, members, root)
	if root {
		b.outline = fmt.Sprintf("%v over %s, %s in all", best.template, table.Count(len(members), "member"), table.Count(len(c.levels())-1, "cluster"))
	} else {
		b.summary, k.grown[c.key()] = k.summary(b.fitted.Model, k.data.columns), b
	}
	return b
}

// join makes a flat model of a cluster of variables, as a declaration does.
func join(f family.Family, members []kendall.Member, root bool) copula.Model {
	if root || slices.ContainsFunc(members, func(m kendall.Member) bool { return m.Model != nil }) {
		return must(kendall.New(f, members...))
	}
	return must(f.Over(memberNames(members)...))
}
