package stdlib

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

var jointFunctions = []*value.Function{{
	Signature: "with_margins(model, margins =, variables... =)", Topic: topicMargins,
	Help: `Puts margins on a model, as a joint declaration does. margins is one for all the variables, a list in their
order, or a record by name. They can also be given as arguments named for their variables, as in
with_margins(m, peak = gev, volume = gamma). Those take the place of one that margins gives to all.

A margin whose parameter is a column, as in bernoulli(loans.pd), is such a list.`,
	Example: "copula m = gumbel(tau = 0.5) { x1..x10 }\nwith_margins(m, lognormal(mu = 0, sigma = 1))",
	Run:     withMargins,
}}

// asJoint gives nil for anything but a joint model or its fit.
func asJoint(v value.Value) *value.Model {
	if m, ok := v.(value.Modeler); ok && m.AsModel().Joint != nil {
		return m.AsModel()
	}
	return nil
}

func withMargins(c *value.Call) (value.Value, error) {
	given, named := c.Value("margins"), c.Named()
	if given == nil && named.Names == nil {
		return nil, errors.New("with_margins has no margins to put on the model\nwrite, for example, with_margins(m, normal) or with_margins(m, a = gev, b = gamma)")
	}
	m := c.Model("model", variablesFor(c)...)
	d := value.NewMarginSet(m)
	byName, err := marginsByName(m.Copula.Variables(), given)
	if err != nil {
		return nil, c.Wrap("margins", err)
	}
	// A margin given by name takes the place of the one for all.
	for j, name := range byName.Names {
		if _, isRecord := given.(value.Record); isRecord || !slices.Contains(named.Names, name) {
			if err := putMargin(d, name, byName.Values[j]); err != nil {
				return nil, c.Wrap("margins", err)
			}
		}
	}
	for j, name := range named.Names {
		if err := putMargin(d, name, named.Values[j]); err != nil {
			return nil, c.Wrap(name, err)
		}
	}
	return d.Joint("")
}

// variablesFor gives the variables that the margins of with_margins imply for a bare family.
func variablesFor(c *value.Call) []string {
	switch given := c.Value("margins").(type) {
	case nil:
		return c.Named().Names
	case value.Record:
		return slices.Concat(given.Names, c.Named().Names)
	case value.List:
		if !hasMatrix(c.Value("model")) {
			return value.DefaultNames(len(given))
		}
	}
	return nil
}

// marginsByName spells out a list of margins, or one for all the variables.
func marginsByName(names []string, margins value.Value) (value.Record, error) {
	switch v := margins.(type) {
	case nil:
		return value.Record{}, nil
	case value.Record:
		return v, nil
	case value.List:
		if len(v) != len(names) {
			return value.Record{}, fmt.Errorf("there are %d margins for %d variables\ngive one for each of %s", len(v), len(names), suggest.List(names))
		}
		return value.Record{Names: names, Values: v}, nil
	}
	return value.Record{Names: names, Values: slices.Repeat(value.List{margins}, len(names))}, nil
}

func putMargin(d *value.MarginSet, name string, v value.Value) error {
	m, err := value.AsMargin(v)
	if err != nil {
		return fmt.Errorf("that of %s %w", syntax.QuoteName(name), err)
	}
	return d.Put(name, m)
}
