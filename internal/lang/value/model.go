package value

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/describe"
)

// Model is a copula over named variables, with or without margins.
type Model struct {
	// Name is what it was declared as, and what its source declares. It is empty for a model that a function made.
	Name   string
	Copula copula.Model
	// Joint is that copula with its margins, or nil.
	Joint *copula.Joint
}

// Whole is the Joint if there is one, and otherwise the Copula.
func (m *Model) Whole() copula.Model {
	if m.Joint != nil {
		return m.Joint
	}
	return m.Copula
}

// A Modeler can be used wherever a model can, as a fit can.
type Modeler interface {
	Value
	AsModel() *Model
}

// AsModel implements Modeler.
func (m *Model) AsModel() *Model { return m }

// Named is the same model under another name.
func (m *Model) Named(name string) *Model { return &Model{name, m.Copula, m.Joint} }

// Kind implements Value.
func (m *Model) Kind() string { return describe.KindOf(m.Whole()).Noun }

// String is the model's source, cut short if it is very long, and without the values of empirical margins, of large
// loadings or of a tll.
func (m *Model) String() string {
	text := m.source(Margin.String, true)
	if len(text) <= shownBytes {
		return text
	}
	return fmt.Sprintf("%s\n# … %d more lines; source() and write() give them all", clip(text, shownBytes/20), strings.Count(text[shownBytes/20:], "\n"))
}

// Fields lists variables, for a joint model copula and margins, and for one family that family and its parameters.
func (m *Model) Fields() []string { return m.record().Names }

// Field implements Fielder.
func (m *Model) Field(ctx context.Context, name string) (Value, error) {
	return m.record().Field(ctx, name)
}

func (m *Model) record() Record {
	variables := m.Copula.Variables()
	r := Record{[]string{"variables"}, []Value{Strings(variables)}}
	if m.Joint != nil {
		margins := listOf(m.Joint.Margins(), func(own margin.Margin) Value { return Margin{own} })
		r.Names, r.Values = append(r.Names, "copula", "margins"), append(r.Values, &Model{Copula: m.Copula}, Record{variables, margins})
	}
	if flat, ok := m.Copula.(*family.Model); ok {
		f := Family{flat.Family()}
		own := f.record()
		if k := slices.Index(own.Names, "corr"); k >= 0 {
			corr := *f.Correlation()
			corr.Names = variables
			own.Values[k] = Matrix{&corr}
		}
		r.Names, r.Values = slices.Concat(r.Names, []string{"family"}, own.Names[1:]), slices.Concat(r.Values, []Value{f}, own.Values[1:])
	}
	return r
}

// Plain implements Plainer.
func (m *Model) Plain(context.Context) (Value, error) {
	return Record{
		[]string{"kind", "variables", "source"},
		[]Value{String(describe.KindOf(m.Whole()).Keyword), Strings(m.Copula.Variables()), String(m.Source())},
	}, nil
}

// AsModel gives a model or that of a fit, or puts a bare family on variables as Call.Model does.
func AsModel(v Value, variables ...string) (*Model, error) {
	switch v := v.(type) {
	case Family:
		return v.Model(variables...)
	case Modeler:
		return v.AsModel(), nil
	}
	return nil, Mismatch("a model or a family", v)
}

// Model reads a model or a fit, or a bare family, which it puts on the given variables. With none given, the
// family is as wide as its correlation matrix or loadings, or else bivariate.
func (c *Call) Model(name string, variables ...string) *Model {
	f, bare := c.Value(name).(Family)
	if !bare {
		return Arg[Modeler](c, name, "a model or a family").AsModel()
	}
	m, err := f.Model(variables...)
	Raise(c.Wrap(name, err))
	return m
}

// Model puts the family on variables as Call.Model does.
func (f Family) Model(variables ...string) (*Model, error) {
	if variables == nil {
		variables = f.Variables()
	}
	if variables == nil {
		variables = DefaultNames(2)
	}
	flat, err := Over(f.Family, variables)
	return &Model{Copula: flat}, err
}

// ModelOf is the value of a model of the core, with or without margins.
func ModelOf(name string, m copula.Model) *Model {
	if joint, ok := m.(*copula.Joint); ok {
		return &Model{Name: name, Copula: joint.Copula(), Joint: joint}
	}
	return &Model{Name: name, Copula: m}
}
