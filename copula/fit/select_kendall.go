package fit

import (
	"context"
	"fmt"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/kendall"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/describe"
)

// The log density of a Kendall model is log c₀(v) + Σⱼ log cⱼ(uⱼ), where vⱼ = Kⱼ(Cⱼ(uⱼ)) summarises cluster j. So each
// cluster's family can be chosen on its own term, and the nesting copula's then on the summaries.

// SelectKendall finds a hierarchical Kendall model. Without Clusters it takes the hierarchy of SelectNest, and weighs
// that against its cuts into two levels. Families are chosen from the bottom up. A cluster of more than two members is
// Archimedean and unrotated, so that its Kendall function is exact. The result warns where a rotation would fit much better.
func SelectKendall(ctx context.Context, data *copula.Table, s ClusterSelection) (*Result, error) {
	return s.run(ctx, data, func(e *estimator, o *observations) *Result {
		var trees []*cluster
		what := "families"
		if len(s.Clusters) == 0 {
			trees, what = e.hierarchy(o, s.Criterion).cuts(), "clusters and families"
		} else {
			trees = []*cluster{givenClusters(s.Clusters, o.names)}
		}
		k := kendallSearch{e.quickCopy(), s.Selection, o, map[string]*branch{}}
		var roots []*branch
		var candidates []Candidate
		for _, tree := range trees {
			b := k.grow(tree, true)
			roots = append(roots, b)
			candidates = append(candidates, Candidate{Name: b.outline, Parameters: b.parameters, EffectiveParameters: b.effective,
				LogLik: b.logLik, Unbounded: b.unbounded})
		}
		best := roots[weigh(candidates, s.Criterion, o.size())]
		k.warnOfRotations(best)
		template := best.template.Model
		return e.result(template, e.estimate(template, o), o).chosenFrom(candidates, s.Criterion, what+" chosen")
	})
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
	effective        float64
	unbounded        bool
	outline          string
	members          []*branch
	// score is the criterion of the family that joins the members.
	score float64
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
	for _, member := range c.members {
		inner := k.grow(member, false)
		templates, members, b.members = append(templates, inner.template), append(members, inner.fitted), append(b.members, inner)
		b.logLik, b.parameters, b.effective = b.logLik+inner.logLik, b.parameters+inner.parameters, b.effective+inner.effective
		b.unbounded = b.unbounded || inner.unbounded
	}
	m := newFamilySet(k.selection, len(members), func(f family.Family) bool {
		return root || len(members) == 2 || f.Info().Archimedean && f.Rotation() == 0
	})
	best := k.chooseFor(b, m)
	b.logLik, b.parameters, b.score = b.logLik+best.logLik, b.parameters+best.parameters, best.score
	b.effective, b.unbounded = b.effective+best.effective, b.unbounded || best.unbounded()
	b.template.Model, b.fitted.Model = join(best.template, templates, root), join(best.fitted, members, root)
	if root {
		b.outline = fmt.Sprintf("%v over %s, %s in all", best.template, table.Count(len(members), "member"), table.Count(len(c.levels())-1, "cluster"))
	} else {
		b.summary, k.grown[c.key()] = k.summary(b.fitted.Model, k.data.columns), b
	}
	return b
}

// chooseFor gives the best of a familySet to join the members of b.
func (k kendallSearch) chooseFor(b *branch, m *familySet) choice {
	var members []kendall.Member
	var summaries []column
	for _, inner := range b.members {
		members, summaries = append(members, inner.fitted), append(summaries, inner.summary)
	}
	best, _ := k.trial().choose(m, memberNames(describe.Clusters(members)), summaries)
	return best
}

// warnOfRotations tells of the clusters below parent that would fit clearly better in a rotation that grow leaves out.
func (k kendallSearch) warnOfRotations(parent *branch) {
	const clearly = 10 // on the scale of AIC and BIC
	for _, b := range parent.members {
		k.warnOfRotations(b)
		if len(b.members) <= 2 {
			continue
		}
		best := k.chooseFor(b, newFamilySet(k.selection, len(b.members), func(f family.Family) bool { return f.Info().Archimedean }))
		if gain := b.score - best.score; best.template.Rotation() != 0 && gain > clearly {
			k.warn("%v fits the cluster { %s } better by %.0f in %v, but was left out, since a rotated cluster of more than two "+
				"members has only a simulated Kendall function; declare the model with it and fit that, select on the negated data, "+
				"or select a nest", best.template, abridge(b.fitted.Model.Variables()), gain, k.selection.Criterion)
		}
	}
}

// join makes a flat model of a cluster of variables, as a declaration does.
func join(f family.Family, members []kendall.Member, root bool) copula.Model {
	if root || slices.ContainsFunc(members, func(m kendall.Member) bool { return m.Model != nil }) {
		return must(kendall.New(f, members...))
	}
	return must(f.Over(memberNames(describe.Clusters(members))...))
}
