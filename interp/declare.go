package interp

import (
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/describe"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

func (r *run) declare(d *syntax.Declaration) Value {
	var m copula.Model
	switch {
	case d.Kind == "joint":
		v, err := r.joint(d)
		value.Raise(d.Wrap(err))
		return v
	case d.Kind == "family":
		return value.Family{Family: r.family(d.Head)}
	case d.Members == nil:
		m = r.existing(d)
	case d.Kind == "vine":
		m = r.vine(d)
	default:
		m = r.grouped(d)
	}
	return &value.Model{Name: strings.Clone(d.Name.Name), Copula: m}
}

func (r *run) family(expr syntax.Expr) family.Family {
	f, err := value.AsFamily(r.eval(expr))
	if err == nil {
		return f
	}
	// As a call does, look past a value that hides the family: t is a handy name for a table.
	if name, bare := expr.(*syntax.Name); bare && r.scope.HidesFamily(name.Name) {
		return r.InvokeAt(name.Span, r.library.Function(name.Name), nil).(value.Family).Family
	}
	value.Fail(expr.Where(), "this %w", err)
	return f
}

// existing is a declaration without braces, such as vine v = cvine(…).
func (r *run) existing(d *syntax.Declaration) copula.Model {
	v := r.eval(d.Head)
	if f, ok := v.(value.Family); ok && d.Kind == "copula" && f.Variables() != nil {
		m, err := f.Model()
		value.Raise(d.Head.Where().Wrap(err))
		return m.Copula
	}
	m, ok := v.(value.Modeler)
	if !ok {
		value.Fail(d.Head.Where(), "%s is not yet a model\nthe declaration is written as: %s", value.Describe(v), value.Keywords[d.Kind].Signature)
	}
	if keyword := describe.KindOf(m.AsModel().Whole()).Keyword; keyword != d.Kind {
		value.Fail(d.Head.Where(), "this is %s\ndeclare it with %s, or with a plain %s = …", value.Describe(m.AsModel()), keyword, d.Name.Name)
	}
	return m.AsModel().Copula
}

// A roster is the variables of a declaration, in order of first appearance.
type roster struct {
	names []string
	seen  map[string]bool
}

// mention includes a name that a script gives, and returns a copy that does not keep the script's text alive.
func (v *roster) mention(at syntax.Span, name string) string {
	if name == "" {
		value.Fail(at, "a variable has an empty name\ngive it one")
	}
	name = strings.Clone(name)
	if v.seen == nil {
		v.seen = map[string]bool{}
	}
	if !v.seen[name] {
		v.names, v.seen[name] = append(v.names, name), true
	}
	if len(v.names) > syntax.MaxVariables {
		value.Fail(at, "the model has more than %d variables, the limit\nsplit it into independent parts", syntax.MaxVariables)
	}
	return name
}

// add is mention for the models in which a variable has one place.
func (v *roster) add(at syntax.Span, name string) string {
	if v.seen[name] {
		value.Fail(at, "the variable %s appears twice\na variable has one place in a model; models that share one make a vine", syntax.QuoteName(name))
	}
	return v.mention(at, name)
}

// used evaluates use, to a model or else to names.
func (r *run) used(use *syntax.Use) (m copula.Model, names []string) {
	return usable(use, r.eval(use.Value))
}

// usedItems evaluates use to the values that usable takes: the items of a list that holds a model, or else the whole.
func (r *run) usedItems(use *syntax.Use) value.List {
	v := r.eval(use.Value)
	list, _ := v.(value.List)
	if slices.ContainsFunc(list, func(item Value) bool { _, ok := item.(value.Modeler); return ok }) {
		return list
	}
	return value.List{v}
}

func usable(use *syntax.Use, v Value) (m copula.Model, names []string) {
	if modeler, ok := v.(value.Modeler); ok {
		if modeler.AsModel().Joint != nil {
			value.Fail(use.Value.Where(), "a model with margins cannot be part of another\nwrite use %s.copula, and put margins on the whole", use.Value.Where().Text())
		}
		return modeler.AsModel().Copula, nil
	}
	names, err := value.AsStrings(v)
	if err != nil {
		remedy := "for a table's columns, write use columns(data)"
		switch v.(type) {
		case value.Family:
			remedy = "a family needs variables of its own: " + use.Value.Where().Text() + " { a, b }"
		case value.List:
			remedy = "a nest or a kendall model takes a list of models too, such as [over(gumbel(tau = 0.5), names) for names in sectors]"
		}
		value.Fail(use.Value.Where(), "use needs a model or a list of names, not %s\n%s", value.Describe(v), remedy)
	}
	return nil, names
}
