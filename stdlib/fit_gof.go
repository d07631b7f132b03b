package stdlib

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/copula/fit"
	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/view/display"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

var fitGofFunctions = []*value.Function{{
	Signature: `gof(fit, replicates = 200, seed =, method = "bootstrap")`, Topic: topicInference,
	Help: `Tests whether the data of a fit could come from its copula, its margin or its joint model. A small p_value says
that they could not. The fit of a copula alone has no margins, so they are not tested.

For a copula, statistic is the Cramér-von Mises distance from the empirical copula, and for a margin the Anderson-Darling
distance, which weighs the tails. A joint fit has each margin and the copula tested, as the table parts shows. Its own
statistic is the standard score of the worst part, and its p_value allows for their number. quantile_plot shows where a
margin goes wrong.

The test is a parametric bootstrap: each replicate is drawn from the fit and fitted in the same way. So p_value is
approximate, with the standard error p_value_se. The field method says what was done about ties, and whether a simulated
sample stands for a cdf that has no quick formula.

method = "multiplier" tests a copula by reweighting the rows, and fits nothing again, so that 10,000 replicates are quick. On
few rows it has less power. With ties, censoring, weights, fitted margins, a fitted tll or a vine without its joint step,
a warning says that the bootstrap has run in its place.`,
	Example: "u = sample(clayton(tau = 0.5), 200, seed = 1)\ngof(fit(gumbel, u), replicates = 100, seed = 1)",
	Run:     goodnessOfFit,
}}

// goodness is the result of gof.
type goodness struct {
	value.Record
	verdict string
	parts   value.Table
}

func (goodness) Kind() string                                 { return "test of fit" }
func (g goodness) Plain(context.Context) (value.Value, error) { return g.Record, nil }

func (g goodness) String() string {
	return strings.Join(append([]string{g.verdict, g.parts.WholeText()}, g.parts.Notes()...), "\n")
}

func (g goodness) Display(_ context.Context, text string) (display.Bundle, error) {
	return display.Sections(text, display.Section{Title: g.verdict, Table: g.parts.Table}), nil
}

func goodnessOfFit(c *value.Call) (value.Value, error) {
	result := value.Arg[fitter](c, "fit", "the result of fit or of a selection").fitResult()
	b := fit.Bootstrap{Replicates: c.Int("replicates", 1, 1_000_000), Seed: c.Seed(), Progress: progress(c, "bootstrapping")}
	b.Multiplier = c.Choice("method", "bootstrap", "multiplier") == "multiplier"
	g, err := value.Detach(c.Context(), func() (fit.Goodness, error) { return result.GoodnessOfFit(c.Context(), b) })
	if err != nil {
		return nil, err
	}
	if g.Warning != "" {
		c.Warnf("%s", g.Warning)
	}
	noteNothingEstimated(c, "the fit", result, "the test takes them as known and is lenient to estimates")
	parts, err := partsTable(g, result.Model != nil && result.Copula == nil)
	return goodness{verdict: verdictOf(g), parts: parts, Record: value.Record{
		Names:  []string{"statistic", "p_value", "p_value_se", "replicates", "method", "parts"},
		Values: append(value.Numbers(append(goodnessRow(g), float64(g.Replicates))), value.String(g.Method), parts),
	}}, err
}

func goodnessRow(g fit.Goodness) []float64 {
	return []float64{g.Statistic, g.P, math.Sqrt(g.P * (1 - g.P) / float64(g.Replicates))}
}

func verdictOf(g fit.Goodness) string {
	const level = 0.05
	subject := "the " + g.Name
	if g.Parts == nil && g.Name != "copula" {
		subject += " margin"
	}
	figures := fmt.Sprintf("p = %s from %s", plot.Short(g.P, 2), table.Count(g.Replicates, "replicate"))
	switch {
	case 0.5/float64(g.Replicates+1) >= level:
		return fmt.Sprintf("The replicates are too few to reject %s at %g%% (%s).", subject, 100*level, figures)
	case g.P < level:
		return fmt.Sprintf("The test rejects %s at %g%% (%s).", subject, 100*level, figures)
	}
	return fmt.Sprintf("The test does not reject %s at %g%% (%s).", subject, 100*level, figures)
}

// partsTable has a note for each method, with the parts that it served.
func partsTable(g fit.Goodness, copulaAlone bool) (value.Table, error) {
	parts := g.Parts
	if parts == nil {
		parts = []fit.Goodness{g}
	}
	var names, methods, notes []string
	var rows [][]float64
	served := map[string][]string{}
	for _, part := range parts {
		names, rows = append(names, part.Name), append(rows, goodnessRow(part))
		if served[part.Method] = append(served[part.Method], part.Name); !slices.Contains(methods, part.Method) {
			methods = append(methods, part.Method)
		}
	}
	for _, method := range methods {
		notes = append(notes, fmt.Sprintf("For %s: %s.", suggest.List(served[method]), method))
	}
	if g.Parts != nil {
		notes = append(notes, "For the whole: "+g.Method+".")
	}
	if copulaAlone {
		notes = append(notes, "No margin is tested; gof of a fitted margin or joint model does that.")
	}
	return labelledRows("part", names, []string{"statistic", "p_value", "p_value_se"}, rows, notes...)
}
