package fit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Average linkage joins, at each step, the two clusters A and B with the greatest mean of τ(a, b) over a in A and b in B.
// That mean is the τ of the new level. A level is then merged into its parent unless z² > penalty + 2 log m, where z is the
// excess of its τ over the parent's in standard errors, and m counts the pairs of variables that meet at the two levels.

// A cluster is a variable, or a level of a hierarchy with its members.
type cluster struct {
	// variables are all those under it, least first.
	variables []int
	members   []*cluster
	// These are sums over the pairs of variables that first meet at this level.
	pairs, tauSum float64
	concordances  []float64
}

func (c *cluster) tau() float64 { return c.tauSum / c.pairs }

// levels lists the clusters that have members, each before its own.
func (c *cluster) levels() (all []*cluster) {
	if c.members != nil {
		all = append(all, c)
	}
	for _, member := range c.members {
		all = append(all, member.levels()...)
	}
	return all
}

// absorb makes the members of one of c's members its own.
func (c *cluster) absorb(inner *cluster) {
	c.members = append(slices.DeleteFunc(c.members, func(m *cluster) bool { return m == inner }), inner.members...)
	slices.SortFunc(c.members, byFirstVariable)
	c.pairs, c.tauSum = c.pairs+inner.pairs, c.tauSum+inner.tauSum
	floats.Add(c.concordances, inner.concordances)
}

func byFirstVariable(a, b *cluster) int { return cmp.Compare(a.variables[0], b.variables[0]) }

// hierarchy joins the variables by average linkage on τ, as Górecki, Hofert and Holeňa do for nests, and then
// merges the levels that the data do not tell apart.
func (e *estimator) hierarchy(o *observations, criterion Criterion) *cluster {
	columns := o.of(o.names)
	taus := e.pairTaus(o.names, columns)
	open := make([]*cluster, len(columns))
	for j := range open {
		open[j] = &cluster{variables: []int{j}}
	}
	for len(open) > 1 {
		check(e.ctx.Err())
		best, left, right := math.Inf(-1), 0, 0
		for j, b := range open {
			for i, a := range open[:j] {
				sum := 0.0
				for _, u := range a.variables {
					for _, v := range b.variables {
						sum += taus.At(u, v)
					}
				}
				if mean := sum / float64(len(a.variables)*len(b.variables)); mean > best {
					best, left, right = mean, i, j
				}
			}
		}
		a, b := open[left], open[right]
		pairs := float64(len(a.variables) * len(b.variables))
		open[left] = &cluster{variables: slices.Sorted(slices.Values(slices.Concat(a.variables, b.variables))),
			members: []*cluster{a, b}, pairs: pairs, tauSum: best * pairs}
		open = slices.Delete(open, right, right+1)
	}
	root, concordances := open[0], e.concordancesOf(columns, taus)
	levels := root.levels()
	e.each(len(levels), func(i int) {
		c := levels[i]
		c.concordances = concordances(across(c.members[0].variables, c.members[1].variables))
	})
	for e.mergeClosest(root, criterion.penalty(o.size())) {
	}
	return root
}

// mergeClosest merges the level whose τ is least surely above its parent's, unless even that is sure enough. The
// squared z statistic is about what the level adds to twice the log-likelihood. It must pay the penalty for a
// parameter, and another for having been picked as the highest among the pairs of the two levels.
func (e *estimator) mergeClosest(root *cluster, penalty float64) (merged bool) {
	var outer, inner *cluster
	least, difference := 0.0, make([]float64, len(root.concordances))
	for _, parent := range root.levels() {
		check(e.ctx.Err())
		for _, child := range parent.members {
			if child.members == nil {
				continue
			}
			floats.ScaleTo(difference, 1/child.pairs, child.concordances)
			floats.AddScaled(difference, -1/parent.pairs, parent.concordances)
			gap := max(child.tau()-parent.tau(), 0)
			variance := 4*stat.Variance(difference, nil)/float64(len(difference)) + 1e-300
			if surplus := gap*gap/variance - penalty - 2*math.Log(child.pairs+parent.pairs); surplus < least {
				least, outer, inner = surplus, parent, child
			}
		}
	}
	if inner != nil {
		outer.absorb(inner)
	}
	return inner != nil
}
