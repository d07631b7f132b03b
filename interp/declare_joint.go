package interp

import (
	"fmt"
	"strings"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

func (r *run) joint(declaration *syntax.Declaration) (Value, error) {
	var relations []*syntax.Relation
	var variables []string
	for _, member := range declaration.Members {
		relation, ok := member.(*syntax.Relation)
		if !ok || relation.Given != nil {
			return nil, member.Where().Errorf("this is no margin\nwrite each as variable ~ margin, such as x ~ normal(mu = 0, sigma = 1)")
		}
		relations = append(relations, relation)
		for _, v := range relation.Variables {
			variables = append(variables, strings.Clone(v.Name))
		}
	}
	var err error
	var m *value.Model
	switch head := r.eval(declaration.Head).(type) {
	case value.Modeler:
		m = head.AsModel()
	case value.Family:
		m, err = head.Model(variables...)
	default:
		err = fmt.Errorf("margins go on a model or a family, not on %s\nwrite, for example: joint j = gumbel(tau = 0.5) { x, y ~ normal }", value.Describe(head))
	}
	if err != nil {
		return nil, declaration.Head.Where().Wrap(err)
	}
	d := value.NewMarginSet(m)
	for _, relation := range relations {
		var given Value
		err := r.Try(func() { given = r.eval(relation.Value) })
		if _, isMargin := given.(value.Marginer); !isMargin && calledName(relation.Value) == "gumbel" {
			return nil, relation.Value.Where().Errorf("this is no margin\n%s", value.GumbelMargin)
		}
		if err != nil {
			return nil, err
		}
		if err := putMargins(d, relation, given); err != nil {
			return nil, err
		}
	}
	joint, err := d.Joint(strings.Clone(declaration.Name.Name))
	return joint, declaration.Name.Wrap(err)
}

// putMargins gives the variables of a relation one margin, or those of a list in turn.
func putMargins(d *value.MarginSet, relation *syntax.Relation, given Value) error {
	list, isList := given.(value.List)
	if isList && len(list) != len(relation.Variables) {
		return relation.Value.Where().Errorf("there are %s for %s\ngive one margin for all, or a list or a column with one for each",
			table.Count(len(list), "margin"), table.Count(len(relation.Variables), "variable"))
	}
	for i, v := range relation.Variables {
		if isList {
			given = list[i]
		}
		own, err := value.AsMargin(given)
		if err != nil {
			return relation.Value.Where().Errorf("this %w", err)
		}
		if err := d.Put(v.Name, own); err != nil {
			return v.Wrap(err)
		}
	}
	return nil
}

// calledName is the name that an expression consists of or calls, or else "".
func calledName(e syntax.Expr) string {
	if call, ok := e.(*syntax.Call); ok {
		e = call.Function
	}
	if name, ok := e.(*syntax.Name); ok {
		return name.Name
	}
	return ""
}
