package interp

import (
	"errors"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/vine"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

func (r *run) vine(d *syntax.Declaration) copula.Model {
	var (
		variables roster
		edges     []vine.Edge
		places    []syntax.Span
	)
	for _, member := range d.Members {
		switch member := member.(type) {
		case *syntax.Relation:
			edges, places = append(edges, r.edge(member, &variables)), append(places, member.Span)
		case *syntax.Use:
			m, names := r.used(member)
			if m != nil {
				names = m.Variables()
				for _, edge := range edgesOf(member.Span, m) {
					edges, places = append(edges, edge), append(places, member.Span)
				}
			}
			for _, name := range names {
				variables.mention(member.Span, name)
			}
		}
	}
	if len(variables.names) > syntax.MaxPairwise {
		value.Fail(d.Name.Span, "the vine has more than %d variables, the limit\na factor model takes more: see help(gaussian)", syntax.MaxPairwise)
	}
	m, err := value.Detach(r.ctx, func() (*vine.Model, error) { return vine.New(edges, variables.names...) })
	at := d.Name.Span
	var fault *vine.EdgeError
	if errors.As(err, &fault) {
		at = places[fault.Index]
	}
	value.Raise(at.Wrap(err))
	return m
}

func (r *run) edge(relation *syntax.Relation, variables *roster) vine.Edge {
	if n := len(relation.Variables); n != 2 {
		value.Fail(relation.Variables[0].To(relation.Variables[n-1].Span),
			"an edge joins two variables, not %d\nthose that it is conditional on follow a bar: a, c | b ~ frank(tau = 0.2)", n)
	}
	first, second := relation.Variables[0], relation.Variables[1]
	edge := vine.Edge{First: variables.mention(first.Span, first.Name), Second: variables.mention(second.Span, second.Name)}
	for _, given := range relation.Given {
		edge.Given = append(edge.Given, variables.mention(given.Span, given.Name))
	}
	var err error
	edge.Family, err = value.Matched(r.family(relation.Value), []string{edge.First, edge.Second})
	value.Raise(relation.Value.Where().Wrap(err))
	return edge
}

// edgesOf gives what use brings into a vine.
func edgesOf(at syntax.Span, m copula.Model) []vine.Edge {
	if v, ok := m.(*vine.Model); ok {
		return v.Edges()
	}
	pair, flat := m.(*family.Model)
	names := m.Variables()
	if !flat || len(names) != 2 {
		value.Fail(at, "a vine cannot hold %s of %d variables\nit can use another vine, a copula of two variables, or a list of names",
			value.Describe(&value.Model{Copula: m}), len(names))
	}
	return []vine.Edge{{First: names[0], Second: names[1], Family: pair.Family()}}
}
