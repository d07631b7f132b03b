package stdlib

import (
	"strings"

	"github.com/sklar-lang/sklar/internal/base/atomicfile"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/law/block"
)

var modelsFunctions = []*value.Function{{
	Signature: "source(model)", Topic: "output",
	Help: `Gives a script that declares a model or a fit again, bit for bit. It has the name under which the model was
declared, or else the name model. For a family or a margin it gives an expression, or a script if that takes Python.
write(m, "m.sklar") saves the same text, and m = read("m.sklar") gives the model back.`,
	Example: "copula pair = clayton(tau = 0.7) { x, y }\nprint(source(pair))",
	Run: func(c *value.Call) (value.Value, error) {
		if f, bare := c.Value("model").(value.Family); bare {
			return value.String(f.Source()), nil
		}
		if m, ok := c.Value("model").(value.Marginer); ok {
			return value.String(m.AsMargin().Source()), nil
		}
		if t, ok := c.Value("model").(tree); ok {
			return value.String(t.Assignment("model")), nil
		}
		return value.String(c.Model("model").Source()), nil
	},
}, {
	Signature: "over(family, variables)", Topic: "families",
	Help: `Puts a family over a list of names, as the declaration copula does. Being an expression, it can make the groups of a
nest or the clusters of a Kendall model from data: use takes a list of models, and any name in the list is a variable.`,
	Example: `sectors = [["bmw", "vw"], ["allianz", "munich_re"]]
nest book = gumbel(tau = 0.2) { use [over(gumbel(tau = 0.5), names) for names in sectors] }
book`,
	Run: func(c *value.Call) (value.Value, error) {
		f, variables := value.Family{Family: c.Family("family")}, c.Strings("variables")
		if err := block.CheckVariables(variables); err != nil {
			return nil, c.Wrap("variables", err)
		}
		if len(variables) > syntax.MaxVariables {
			return nil, c.Errorf("variables", "the model has more than %d variables, the limit\nsplit it into independent parts", syntax.MaxVariables)
		}
		return value.Detach(c.Context(), func() (*value.Model, error) { return f.Model(variables...) })
	},
}}

var sourceWriter = writer{
	extensions: []string{".sklar"},
	accepts: func(v value.Value) bool {
		_, isFamily := v.(value.Family)
		_, isModel := v.(value.Modeler)
		_, isMargin := v.(value.Marginer)
		_, isTree := v.(tree)
		return isFamily || isModel || isMargin || isTree
	},
	write: func(c *value.Call, v value.Value, path string) error {
		var text string
		if f, bare := v.(value.Family); bare {
			text = f.Declaration("model")
		} else if m, ok := v.(value.Marginer); ok {
			text = m.AsMargin().Assignment("model")
		} else if t, ok := v.(tree); ok {
			text = t.Assignment("model")
		} else {
			text = v.(value.Modeler).AsModel().Source()
		}
		if 2*strings.Count(text, ",") > syntax.MaxTokens {
			c.Warnf("the source has more than the %d tokens that a script may have, so it cannot be loaded again; "+
				"a vine with many tll edges can be written as .json", syntax.MaxTokens)
		}
		if fitted, ok := v.(interface{ Provenance() string }); ok {
			text += "\n" + fitted.Provenance()
		}
		if len(text) >= syntax.MaxSourceBytes {
			c.Warnf("the file is over %d MB, the limit for a script, so read will refuse it\n"+
				"write the model's large tables, such as m.loadings, to .parquet files, and make it of those", syntax.MaxSourceBytes>>20)
		}
		return atomicfile.WriteBytes(c.Context(), path, []byte(text+"\n"))
	},
}
