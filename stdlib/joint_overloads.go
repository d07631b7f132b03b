package stdlib

import (
	"slices"

	"github.com/sklar-lang/sklar/internal/display"
	"github.com/sklar-lang/sklar/internal/plot"
	"github.com/sklar-lang/sklar/interp"
)

type runner = func(*interp.Call) (interp.Value, error)

// overload teaches a function, which a file of an earlier name registers, about margins and joint models.
func overload(name, help string, run func(c *interp.Call, plain runner) (interp.Value, error)) {
	f := library.Function(name)
	plain := f.Run
	f.Help, f.Run = f.Help+"\n\n"+help, func(c *interp.Call) (interp.Value, error) { return run(c, plain) }
}

// asJoint gives nil for anything but a joint model or its fit.
func asJoint(v interp.Value) *interp.Model {
	if m, ok := v.(interp.Modeler); ok && m.AsModel().Joint != nil {
		return m.AsModel()
	}
	return nil
}

func init() {
	overload("fit", `A margin is fitted to a column by maximum likelihood. So are the free margins of a joint model, and then its copula
to the ranks or, with margins = "uniform", to the probabilities that the margins give.`,
		func(c *interp.Call, plain runner) (interp.Value, error) {
			if m := asJoint(c.Value("model")); m != nil {
				return fitJoint(c, m)
			}
			if _, _, column := interp.Sequence(c.Value("data")); isMargin(c.Value("model"), column) {
				return fitMargin(c)
			}
			return plain(c)
		})
	overload("compare", "Of a joint model, only the copula is compared.",
		func(c *interp.Call, plain runner) (interp.Value, error) {
			if slices.ContainsFunc(slices.Concat(c.Rest(), c.Named().Values), holdsJoint) {
				c.Notef("compare weighs only the copula of a joint model; the fit's own fields aic and bic count the margins too")
			}
			return plain(c)
		})
	overload("diagnose", "The margins of a joint model are checked through the probabilities that they give the data.", diagnoseJoint)
	overload("pairs", "A joint model is drawn on the scale of its margins.", drawJointPairs)
}

func holdsJoint(v interp.Value) bool {
	list, _ := v.(interp.List)
	return asJoint(v) != nil || slices.ContainsFunc(list, holdsJoint)
}

func diagnoseJoint(c *interp.Call, plain runner) (interp.Value, error) {
	m := asJoint(c.Value("model"))
	if m == nil || c.String("margins") == "ranks" {
		return plain(c)
	}
	c.Choice("margins", "auto", "uniform")
	u, err := m.Joint.Probabilities(c.Context(), c.Table("data"))
	if err != nil {
		return nil, err
	}
	return c.Invoke(library.Function("diagnose"), interp.List{&interp.Model{Copula: m.Copula}, interp.Table{Table: u}},
		interp.Record{Names: []string{"margins", "seed"}, Values: []interp.Value{interp.String("uniform"), c.Value("seed")}})
}

func drawJointPairs(c *interp.Call, plain runner) (interp.Value, error) {
	m := asJoint(c.Value("x"))
	if m == nil || c.String("scale") != "data" || len(m.Copula.Variables()) > plot.MaxPairs {
		return plain(c)
	}
	data, err := display.Simulate(c.Context(), m.Joint, 2000)
	if err != nil {
		return nil, err
	}
	return plotted(data.Pairs(c.Context(), optionalText(c, "title", "")))
}
