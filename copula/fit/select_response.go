package fit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sklar-lang/sklar/copula/vine"
	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/law/catalog"
)

// In the D-vine on the path y, x₁, …, x_k, the density of the response y given the rest is the product of its own edges
// (y, xⱼ | x₁, …, xⱼ₋₁). A further predictor x goes on the end of the path, which takes the edges (xⱼ, x | xⱼ₊₁, …, x_k) for
// j = k, …, 1 and then one with y, and changes none before. Forward selection adds the predictor whose edge with y has the
// best criterion, for as long as that is better than independence.

// A path is a D-vine that starts with the response.
type path struct {
	names []string
	// ahead[j] is the distribution function of variable j given all that come after it.
	ahead            []column
	templates, edges []vine.Edge
	choices          []choice
}

// gain is by how much the last edge, the response's, improves on independence.
func (p path) gain() float64 { return -p.choices[len(p.choices)-1].score }

func (s VineSelection) validateResponse(names []string) error {
	switch {
	case s.Response == "":
		return nil
	case !slices.Contains(names, s.Response):
		return fmt.Errorf("response is %q, which is no numeric column of the data; %s", s.Response, suggest.Hint(s.Response, names))
	case s.Type == CVine:
		return fmt.Errorf("a vine for the response %s is a D-vine; leave its type out", s.Response)
	case len(s.Given) > 0:
		return fmt.Errorf("the predictors of %s are selected, so none can be given; leave given out", s.Response)
	}
	return nil
}

func (e *estimator) selectForResponse(s VineSelection, o *observations) *Result {
	m, most := newFamilySet(s.Selection, 2, nil), len(o.names)-1
	if s.Trees > 0 {
		most = min(most, s.Trees)
	}
	current := path{names: []string{s.Response}, ahead: []column{o.columns[s.Response]}}
	for len(current.names) <= most {
		left := slices.DeleteFunc(slices.Clone(o.names), func(name string) bool { return slices.Contains(current.names, name) })
		longer := make([]path, len(left))
		e.each(len(left), func(i int) { longer[i] = e.quickCopy().trial().extend(current, m, left[i], o.columns[left[i]]) })
		best := slices.MaxFunc(longer, func(a, b path) int { return cmp.Compare(a.gain(), b.gain()) })
		if best.gain() <= 0 && len(current.names) > 1 {
			break
		}
		if current = best; s.Progress != nil {
			s.Progress(len(current.names)-1, most)
		}
		if best.gain() <= 0 {
			e.warn("no column helps to predict %s by %v; the vine has %s only because it needs two variables", s.Response, s.Criterion, best.names[1])
			break
		}
	}
	logLik := 0.0
	for _, c := range current.choices {
		logLik += c.logLik
		e.adopt(c.problem.estimator)
	}
	r := e.vineResult(current.templates, current.edges, logLik, o.only(current.names))
	return r.chosenFrom(nil, s.Criterion, "predictors of "+s.Response+" and families chosen")
}

// extend puts a variable on the end of a path.
func (e *estimator) extend(p path, m *familySet, name string, behind column) path {
	p = path{append(slices.Clone(p.names), name), append(slices.Clone(p.ahead), behind), slices.Clone(p.templates), slices.Clone(p.edges), slices.Clone(p.choices)}
	for j := len(p.names) - 2; j >= 0; j-- {
		edge := vine.Edge{First: p.names[j], Second: name, Given: p.names[j+1 : len(p.names)-1]}
		pair := load(e.ctx, []column{p.ahead[j], behind})
		tau := must(pair.weights.Tau(must(rank.Sort(p.ahead[j].At)), must(rank.Sort(behind.At))))
		c, _ := e.chooseOn(pair, m, []string{edge.First, edge.Second}, edge.String(), tau)
		if !isIndependence(c.fitted) {
			given := pair.conditionals(must(catalog.Family(c.fitted).Pair()))
			p.ahead[j], behind = given[0], given[1]
		}
		pair.close()
		template := edge
		template.Family, edge.Family = c.template, c.fitted
		p.templates, p.edges, p.choices = append(p.templates, template), append(p.edges, edge), append(p.choices, c)
	}
	return p
}

// only is the observations of some of the variables, in the given order.
func (o *observations) only(names []string) *observations {
	some := *o
	some.names, some.points, some.recorded, some.tied = names, o.pointsOf(names), nil, nil
	for _, name := range names {
		j := slices.Index(o.names, name)
		some.recorded, some.tied = append(some.recorded, o.recorded[j]), append(some.tied, o.tied[j])
	}
	return &some
}
