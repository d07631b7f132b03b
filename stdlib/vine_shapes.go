package stdlib

import (
	"fmt"
	"slices"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/vine"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

var vineShapesFunctions = []*value.Function{
	vineShape("cvine", "Makes the canonical vine, whose k-th tree joins the k-th variable to each later one, given the earlier ones.", vine.CVine),
	vineShape("dvine", "Makes the vine whose first tree is the path through the variables, and whose later trees join them across those between.", vine.DVine),
}

func vineShape(name, help string, build func([]string, ...[]family.Family) (*vine.Model, error)) *value.Function {
	return &value.Function{
		Signature: name + "(variables, families, trees =)", Topic: topicVines,
		Help: help + `

variables is a list of names, or a count d for x1 to xd. families is one family for every edge of every tree, or a list
with an item for each tree: one family for its edges, or a list of a family for each. Trees that are left out, or come
after the number given as trees, are independent.`,
		Example: fmt.Sprintf("%s(4, gumbel, trees = 2)\nvine v = %[1]s([\"a\", \"b\", \"c\"], [[gumbel(tau = 0.6), clayton(tau = 0.4)], frank(tau = 0.2)])", name),
		Run: func(c *value.Call) (value.Value, error) {
			variables := value.Convert(c, "variables", func(v value.Value) ([]string, error) {
				if _, isCount := v.(value.Number); isCount {
					return value.DefaultNames(c.Int("variables", 2, syntax.MaxPairwise)), nil
				}
				return value.AsStrings(v)
			})
			d := len(variables)
			if d > syntax.MaxPairwise {
				return nil, c.Errorf("variables", "there are more than %d variables, the limit for a vine\nsplit it into independent parts", syntax.MaxPairwise)
			}
			trees := value.Convert(c, "families", func(v value.Value) ([][]family.Family, error) { return familiesByTree(v, d) })
			if c.Has("trees") {
				trees = trees[:min(len(trees), c.Int("trees", 0, syntax.MaxPairwise))]
			}
			size := 0
			for k := range trees {
				size += (d - 1 - k) * (k + 2)
			}
			if size > value.MaxItems {
				return nil, fmt.Errorf("the edges of %d trees over %d variables come to more than %d names, the limit\nkeep fewer, with trees =",
					len(trees), d, value.MaxItems)
			}
			m, err := value.Detach(c.Context(), func() (*vine.Model, error) { return build(variables, trees...) })
			return &value.Model{Copula: m}, err
		},
	}
}

func familiesByTree(v value.Value, d int) ([][]family.Family, error) {
	items, many := value.Listed(v).(value.List)
	if !many {
		f, err := value.AsFamily(v)
		return slices.Repeat([][]family.Family{{f}}, max(0, d-1)), err
	}
	trees := make([][]family.Family, len(items))
	for k, item := range items {
		edges, many := value.Listed(item).(value.List)
		if !many {
			edges = value.List{item}
		}
		for _, edge := range edges {
			f, err := value.AsFamily(edge)
			if err != nil {
				return nil, fmt.Errorf("in tree %d %w", k+1, err)
			}
			trees[k] = append(trees[k], f)
		}
	}
	return trees, nil
}
