package fit

import (
	"context"
	"fmt"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/law/catalog"
)

// A Selection says what to choose among. Every selection takes all the numeric columns of its data.
type Selection struct {
	Options
	// Families may have fixed parameters. Nil stands for independence, gaussian, t, clayton, gumbel, frank and
	// joe. Those that cannot serve in some place, as gaussian cannot in a nest, are passed over there.
	Families  []family.Family
	Criterion Criterion
	// Unrotated tries the families only as they are. Otherwise one that was given no rotation, not even 0, is tried in
	// all that suit the sign of τ.
	Unrotated bool
}

// A ClusterSelection says how to select a nest or a Kendall model.
type ClusterSelection struct {
	Selection
	// Clusters, unless empty, fixes the groups under the root, and leaves only the families to choose. Variables that it
	// leaves out stand alone.
	Clusters [][]string
}

// run checks the settings and the data, and then selects.
func (s Selection) run(ctx context.Context, data *copula.Table, work func(*estimator, *observations) *Result) (*Result, error) {
	return catch(ctx, func() *Result {
		check(validateData(data))
		check(s.validate(false))
		check(s.Criterion.validate())
		e := newEstimator(ctx, s.Options)
		e.selecting = true
		o := observe(ctx, data, nil, s.Options)
		e.allowForIntervals(o)
		r := work(e, o)
		if gapped := e.withGaps(r.Model); gapped != "" {
			r.Warnings = append(r.Warnings, "the selected model has no density near a corner, so new rows can get a log-likelihood of -Inf: "+
				gapped+"; allow rotations, or leave that family out")
		}
		return r
	})
}

func (s Selection) mayRotate(f family.Family) bool {
	return !s.Unrotated && !catalog.Family(f).RotationGiven()
}

func (s Selection) families() []family.Family {
	if len(s.Families) > 0 {
		return s.Families
	}
	var usual []family.Family
	for _, name := range []string{"independence", "gaussian", "t", "clayton", "gumbel", "frank", "joe"} {
		usual = append(usual, must(family.New(name)))
	}
	return usual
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
