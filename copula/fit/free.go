package fit

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/describe"
	"github.com/sklar-lang/sklar/internal/law/catalog"
	"github.com/sklar-lang/sklar/internal/law/univariate"
)

// Free gives a model with the structure, families, rotations and kinds of margin of m, and its parameters free for Fit
// to estimate again. It keeps those that have one of the names in keep, such as "df", and those that no fit estimates:
// the size of a binomial and the location of a gpd.
func Free(m copula.Model, keep ...string) (copula.Model, error) {
	return catch(context.Background(), func() copula.Model {
		check(validateModel(m))
		f := &freeing{keep: keep}
		free := f.model(m)
		for _, name := range keep {
			if !slices.Contains(f.seen, name) {
				slices.Sort(f.seen)
				check(fmt.Errorf("keep has %q, which is no parameter that the model gives; %s", name, suggest.Hint(name, slices.Compact(f.seen))))
			}
		}
		return free
	})
}

type freeing struct{ keep, seen []string }

func (f *freeing) keeps(name string) bool {
	f.seen = append(f.seen, name)
	return slices.Contains(f.keep, name)
}

func (f *freeing) model(m copula.Model) copula.Model {
	if joint, ok := m.(*copula.Joint); ok {
		margins := joint.Margins()
		for j := range margins {
			margins[j] = f.margin(margins[j])
		}
		return must(copula.NewJoint(f.model(joint.Copula()), margins...))
	}
	return must(describe.Of(m).Rebuild(func(p *describe.Part) family.Family { return f.family(*p.Family) }))
}

func (f *freeing) family(given family.Family) family.Family {
	var kept []family.Argument
	for _, a := range given.Arguments() {
		if a.Family != nil {
			kept = append(kept, family.Part(a.Name, f.family(*a.Family)))
		} else if a.Table != nil && !f.keeps(a.Name) {
			kept = append(kept, family.Number("factors", float64(len(catalog.Family(given).Loadings().Factors))))
		} else if a.Name == "factors" || a.Name != "rotate" && f.keeps(strings.Replace(a.Name, "factor_corr", "loadings", 1)) {
			kept = append(kept, a)
		}
	}
	if catalog.Family(given).RotationGiven() {
		kept = append(kept, family.Number("rotate", float64(given.Rotation())))
	}
	if d := catalog.Family(given).Definition(); d != nil {
		return must(family.Family(must(catalog.Define(*d))).With(kept...))
	}
	return must(family.New(given.Name(), kept...))
}

func (f *freeing) margin(given margin.Margin) margin.Margin {
	return margin.Margin(univariate.Margin(given).Freed(f.keeps))
}
