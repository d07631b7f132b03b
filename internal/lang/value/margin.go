package value

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/law/univariate"
)

// Margin is the law of one variable, with the parameters that it has been given.
type Margin struct{ margin.Margin }

// A Marginer can be used wherever a margin can, as its fit can.
type Marginer interface {
	Value
	AsMargin() Margin
}

// AsMargin implements Marginer.
func (m Margin) AsMargin() Margin { return m }

// Kind implements Value.
func (Margin) Kind() string { return "margin" }

// Fields lists name, the arguments that it has been given, and what it has worked out from them.
func (m Margin) Fields() []string { return m.record().Names }

// Field implements Fielder.
func (m Margin) Field(ctx context.Context, name string) (Value, error) {
	return m.record().Field(ctx, name)
}

// Text says so if the margin is an approximation.
func (m Margin) Text(context.Context) (string, error) {
	if e := univariate.Margin(m.Margin).RelativeError(); e > 0 {
		return fmt.Sprintf("%v\n# by FFT: the compound margin's quantiles have a relative error of about %.1g", m, e), nil
	}
	return m.String(), nil
}

// Plain implements Plainer.
func (m Margin) Plain(context.Context) (Value, error) { return m.record(), nil }

func (m Margin) record() Record {
	r := Record{[]string{"name"}, []Value{String(m.Name())}}
	own := univariate.Margin(m.Margin)
	for _, t := range slices.Concat(own.Terms(), own.Derived()) {
		var v Value = Number(t.Number)
		if t.Margin != nil {
			v = Margin{margin.Margin(*t.Margin)}
		} else if t.Column != nil {
			v = Column{Values: t.Column}
		}
		r.Names, r.Values = append(r.Names, t.Name), append(r.Values, v)
	}
	return r
}

// Source is an expression that makes the margin again, bit for bit.
func (m Margin) Source() string {
	if m.TakesPython() {
		return m.Assignment("model")
	}
	return m.expression()
}

func (m Margin) expression() string {
	return univariate.Margin(m.Margin).Call(func(column []float64) string {
		var b strings.Builder
		for line := range slices.Chunk(column, 10) {
			fmt.Fprintf(&b, "    %s,\n", joinAs(line, numberSource))
		}
		return "[\n" + b.String() + "]"
	})
}

// AsMargin gives a margin or that of its fit. The family t is also a margin, if it has nothing but df.
func AsMargin(v Value) (margin.Margin, error) {
	switch v := v.(type) {
	case Marginer:
		return v.AsMargin().Margin, nil
	case interface{ Margin() (margin.Margin, error) }:
		return v.Margin()
	case Family:
		var given []margin.Argument
		for _, a := range v.Arguments() {
			given = append(given, margin.Number(a.Name, a.Number))
		}
		if m, err := margin.New(v.Name(), given...); err == nil {
			return m, nil
		}
	}
	return margin.Margin{}, fmt.Errorf("%w\na margin is, for example, gamma(shape = 2, scale = 5); help(\"margins\") lists them", Mismatch("a margin", v))
}

// WithMargins is the model's copula with these margins, in the order of its variables.
func (m *Model) WithMargins(name string, margins []margin.Margin) (*Model, error) {
	joint, err := copula.NewJoint(m.Copula, margins...)
	return &Model{name, m.Copula, joint}, err
}

// declareJoint writes each margin by text.
func (w *sourceWriter) declareJoint(name string, joint *copula.Joint, text func(Margin) string) {
	w.declare(name+"_copula", joint.Copula())
	names := joint.Variables()
	margins := make([]string, len(names))
	for j, own := range joint.Margins() {
		names[j], margins[j] = syntax.QuoteName(names[j]), w.margin(Margin{own}, text)
	}
	w.declarations = append(w.declarations, fmt.Sprintf("joint %s = %[1]s_copula {\n%s}", name, relations(names, margins)))
}

// A MarginSet collects the margins of a model's variables. Those of a joint model stay unless they are replaced.
type MarginSet struct {
	model   *Model
	names   []string
	places  map[string]int
	margins []margin.Margin
	set     []bool
}

// NewMarginSet starts on the margins of m.
func NewMarginSet(m *Model) *MarginSet {
	names := m.Copula.Variables()
	d := &MarginSet{m, names, map[string]int{}, make([]margin.Margin, len(names)), make([]bool, len(names))}
	for j, name := range names {
		d.places[name] = j
	}
	if m.Joint != nil {
		d.margins = m.Joint.Margins()
	}
	return d
}

// Put gives a variable its margin, once.
func (d *MarginSet) Put(name string, m margin.Margin) error {
	j, known := d.places[name]
	switch {
	case !known:
		return fmt.Errorf("the model has no variable %s\n%s", syntax.QuoteName(name), suggest.Hint(name, d.names))
	case d.set[j]:
		return fmt.Errorf("%s has a margin already\ngive each variable one", syntax.QuoteName(name))
	}
	d.margins[j], d.set[j] = m, true
	return nil
}

// Joint is the model with the margins, under a name.
func (d *MarginSet) Joint(name string) (*Model, error) {
	if j := slices.Index(d.set, false); j >= 0 && d.model.Joint == nil {
		return nil, fmt.Errorf("%s has no margin\ngive each variable one; uniform(min = 0, max = 1) leaves it as it is", syntax.QuoteName(d.names[j]))
	}
	return d.model.WithMargins(name, d.margins)
}
