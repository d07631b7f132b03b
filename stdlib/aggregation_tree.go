package stdlib

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/stream/aggregate"
)

// tree is an aggregation tree as a value.
type tree struct{ *aggregate.Tree }

func newTree(c *value.Call) (value.Value, error) {
	given := c.Named()
	if record, ok := c.Value("branches").(value.Record); ok && len(given.Names) == 1 {
		given = record
	}
	if len(given.Names) < 2 {
		return nil, errors.New("a tree joins at least two branches, each by name\nwrite, for example, aggregate(gumbel(tau = 0.3), fire = a, storm = b)")
	}
	m := c.Model("copula", given.Names...)
	if m.Joint != nil {
		return nil, c.Errorf("copula", "this model has margins, but those of a tree are its branches\ngive its field copula")
	}
	names := m.Copula.Variables()
	if !slices.Equal(slices.Sorted(slices.Values(names)), slices.Sorted(slices.Values(given.Names))) {
		return nil, c.Errorf("copula", "the copula is over %s, but the branches are %s\ngive one branch for each variable", suggest.List(names), suggest.List(given.Names))
	}
	branches := make([]aggregate.Branch, len(names))
	for j, name := range names {
		var err error
		if branches[j], err = asBranch(given.Values[slices.Index(given.Names, name)]); err != nil {
			return nil, c.Errorf(name, "in the branch %s, %w", syntax.QuoteName(name), err)
		}
	}
	t, err := value.Detach(c.Context(), func() (*aggregate.Tree, error) { return aggregate.New(m.Copula, branches) })
	if err == nil && len(t.Leaves) > syntax.MaxVariables {
		err = fmt.Errorf("the tree has more than %d leaves, the limit\njoin some of them in a compound or an empirical margin", syntax.MaxVariables)
	}
	return tree{t}, err
}

func asBranch(v value.Value) (b aggregate.Branch, err error) {
	if t, ok := v.(tree); ok {
		b.Tree = t.Tree
	} else if m := asJoint(v); m != nil {
		b.Tree, err = aggregate.Of(m.Joint)
	} else if b.Margin, err = value.AsMargin(v); err != nil {
		err = fmt.Errorf("%s is no margin, joint model or tree\na column of losses is the margin empirical(x)", value.Describe(v))
	}
	return b, err
}

func (tree) Kind() string { return "aggregation tree" }

// String is the tree's source, without the values of empirical margins.
func (t tree) String() string { return t.script("model", value.Margin.String, (*value.Model).String) }

// Assignment is a script that gives the tree a name, bit for bit.
func (t tree) Assignment(name string) string {
	return t.script(name, value.Margin.Source, (*value.Model).Source)
}

// script declares first what cannot be written in place, under the name with _1, _2 and so on, and _copula.
func (t tree) script(name string, ofMargin func(value.Margin) string, ofModel func(*value.Model) string) string {
	lines := []string{ofModel(value.ModelOf(name+"_copula", t.Joint.Copula()))}
	var fields strings.Builder
	margins := t.Joint.Margins()
	for j, branch := range t.Joint.Variables() {
		m, text := value.Margin{Margin: margins[j]}, fmt.Sprint(name, "_", j+1)
		switch {
		case t.Trees[j] != nil:
			lines = append(lines, tree{t.Trees[j]}.script(text, ofMargin, ofModel))
		case m.TakesPython():
			lines = append(lines, m.Assignment(text))
		default:
			text = strings.ReplaceAll(ofMargin(m), "\n", "\n    ")
		}
		fmt.Fprintf(&fields, "    %s: %s,\n", syntax.QuoteName(branch), text)
	}
	return fmt.Sprintf("%s\n%s = aggregate(%[2]s_copula, branches = {\n%s})", strings.Join(lines, "\n"), name, &fields)
}

func (tree) Fields() []string { return []string{"variables", "copula", "branches", "groups"} }

func (t tree) Field(_ context.Context, name string) (value.Value, error) {
	switch name {
	case "variables":
		return value.Strings(t.Leaves), nil
	case "copula":
		return value.ModelOf("", t.Joint.Copula()), nil
	}
	branches, groups := value.Record{Names: t.Joint.Variables()}, value.Record{Names: t.Joint.Variables()}
	for j, m := range t.Joint.Margins() {
		var branch value.Value = value.Margin{Margin: m}
		leaves := groups.Names[j : j+1]
		if t.Trees[j] != nil {
			branch, leaves = tree{t.Trees[j]}, t.Trees[j].Leaves
		}
		branches.Values, groups.Values = append(branches.Values, branch), append(groups.Values, value.Strings(leaves))
	}
	if name == "groups" {
		return groups, nil
	}
	return branches, nil
}

func (t tree) Plain(context.Context) (value.Value, error) {
	return value.Record{Names: []string{"kind", "variables", "source"},
		Values: value.List{value.String("aggregate"), value.Strings(t.Leaves), value.String(t.Assignment("model"))}}, nil
}

func (t tree) sample(c *value.Call) (value.Value, error) {
	for _, name := range []string{"method", "given", "quasi", "epsilon", "tries", "oversample"} {
		if c.Has(name) {
			return nil, c.Errorf(name, "%s is not for an aggregation tree, which has one method\nleave it out; for a scenario, pick rows of the sample by a condition", name)
		}
	}
	n, seed := c.Int("n", 0, math.MaxInt), c.Seed()
	s, err := t.Sample(c.Context(), n, seed)
	if err != nil {
		return nil, c.Wrap("n", err)
	}
	if s.Opposed {
		c.Warnf("some branches of the tree move against each other, and means of reordered rows then vary more than their standard errors say; compare a few seeds")
	}
	_, shards := c.Shard()
	return &value.Sample{Source: s, Model: t, Method: "reorder", Exact: s.Exact, Seed: seed, Split: shards > 0 || c.Cluster() != nil}, nil
}
