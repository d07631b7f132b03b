package nest_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/nest"
	"github.com/sklar-lang/sklar/internal/lawtest"
)

// of makes a family from theta and then delta; those left out are free.
func of(name string, values ...float64) family.Family {
	var arguments []family.Argument
	for i, value := range values {
		arguments = append(arguments, family.Number([]string{"theta", "delta"}[i], value))
	}
	return family.Must(family.New(name, arguments...))
}

func withTau(name string, tau float64) family.Family {
	return family.Must(family.New(name, family.Number("tau", tau)))
}

func power(base family.Family, beta float64) family.Family {
	return family.Must(family.New("outer_power", family.Part("base", base), family.Number("beta", beta)))
}

// group has the inner groups, then so many variables, which model names.
func group(f family.Family, variables int, inner ...*nest.Group) *nest.Group {
	g := &nest.Group{Family: f}
	for _, member := range inner {
		g.Members = append(g.Members, nest.Member{Group: member})
	}
	g.Members = append(g.Members, make([]nest.Member, variables)...)
	return g
}

// chain is fully nested: one variable and then the next group at each level, and two variables at the last.
func chain(families ...family.Family) *nest.Group {
	g := group(families[0], 2)
	if len(families) > 1 {
		g.Members[1].Group = chain(families[1:]...)
	}
	return g
}

func chainOf(name string, thetas ...float64) *nest.Group {
	var families []family.Family
	for _, theta := range thetas {
		families = append(families, of(name, theta))
	}
	return chain(families...)
}

// bushy has siblings, variables at each level, and an inner group as strong as its parent.
func bushy(outer, middle, inner family.Family) *nest.Group {
	return group(outer, 1, group(middle, 1, group(inner, 2), group(middle, 2)), group(inner, 2))
}

// wide has groups of equal size under one root.
func wide(outer, inner family.Family, groups, size int) *nest.Group {
	members := make([]*nest.Group, groups)
	for i := range members {
		members[i] = group(inner, size)
	}
	return group(outer, 0, members...)
}

// named calls the variables x1, x2, … in order of appearance.
func named(root *nest.Group) nest.Group {
	count := 0
	var visit func(g *nest.Group)
	visit = func(g *nest.Group) {
		for i, member := range g.Members {
			if member.Group != nil {
				visit(member.Group)
			} else if count++; member.Variable == "" {
				g.Members[i].Variable = fmt.Sprint("x", count)
			}
		}
	}
	visit(root)
	return *root
}

func model(t testing.TB, root *nest.Group) *nest.Model {
	t.Helper()
	return lawtest.Must(nest.New(named(root)))(t)
}

// title lists the families in order of appearance.
func title(g *nest.Group) string {
	text := strings.NewReplacer("theta = ", "", "delta = ", "", "base = ", "", " ", "").Replace(g.Family.String())
	for _, member := range g.Members {
		if member.Group != nil {
			text += title(member.Group)
		}
	}
	return text
}

var classicalNames = []string{"clayton", "gumbel", "frank", "joe", "amh"}

// classicalNests run from near independence to near the strongest dependence.
func classicalNests() []*nest.Group {
	var nests []*nest.Group
	for _, name := range classicalNames {
		levels := [][3]float64{{1e-7, 1e-6, 0.3}, {0, 0.2, 0.2001}, {0.15, 0.4, 0.7}, {0.02, 0.9, 0.99}, {0.95, 0.98, 0.99}}
		if name == "amh" {
			levels = [][3]float64{{1e-7, 1e-6, 0.3}, {0, 0.2, 0.2001}, {0.05, 0.15, 0.3}, {0.33, 0.33333, 0.33333333}}
		}
		for _, taus := range levels {
			nests = append(nests, bushy(withTau(name, taus[0]), withTau(name, taus[1]), withTau(name, taus[2])))
		}
	}
	return nests
}
