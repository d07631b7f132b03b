package stdlib

import (
	"context"
	"math"

	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/view/diagnose"
	"github.com/sklar-lang/sklar/internal/view/display"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

var displayDiagnoseFunctions = []*value.Function{{
	Signature: `diagnose(model, data, margins =, seed = 0, ` + recordingArguments + `)`, Topic: "display",
	Help: `Checks a model against a table or a sample, and gives a verdict in plain words. It checks the uniformity of the
margins, Kendall's τ, the tails, the Kendall function and, where the model has them, the Rosenblatt residuals.

Dependence is judged on ranks, against 199 samples of the model with the data's ties, so the p-values are simulated.
The right model fails at most 2.5% of the time. The seed has a default, so that the same data get the same verdict.
censored, censored_below, weights and missing are as for fit, and the samples then lose what the data have lost.

Margins are checked if all values lie within [0, 1]; margins = "uniform" always checks them and "ranks" never does. Those
of a joint model are checked through the probabilities that they give the data. The verdict names what was not checked.

A check that does not pass draws the number on which the data stand out, and the pair that it names, in the data and in
the model. With fewer than 100 rows a pass shows little, and the verdict says so.

No check allows for fitting. A model that was fitted to the same data passes too easily, its margins above all. gof is
the test for a fit, and quantile_plot shows a margin against its data.

The result has the fields ok, verdict and checks (check, result, p_value, finding). write saves its panels as an image.`,
	Example: "u = sample(clayton(tau = 0.5), 300, seed = 1)\nd = diagnose(gumbel(tau = 0.5), u)\nassert not d.ok, d.verdict",
	Run:     runDiagnosis,
}}

// diagnosis is the result of diagnose.
type diagnosis struct {
	report *diagnose.Report
	panels *plot.Figure
}

func (diagnosis) Kind() string           { return "diagnosis" }
func (d diagnosis) String() string       { return display.DiagnosisText(d.report) }
func (d diagnosis) figure() *plot.Figure { return d.panels }
func (diagnosis) Fields() []string       { return []string{"ok", "verdict", "checks"} }

func (d diagnosis) Display(ctx context.Context, _ string) (display.Bundle, error) {
	return display.Diagnosis(ctx, d.report)
}

func (d diagnosis) Field(ctx context.Context, name string) (value.Value, error) {
	record, err := d.record()
	if err != nil {
		return nil, err
	}
	return record.Field(ctx, name)
}

func (d diagnosis) Plain(context.Context) (value.Value, error) { return d.record() }

func (d diagnosis) record() (value.Record, error) {
	cols := []table.Col{{Name: "check"}, {Name: "result"}, {Name: "p_value"}, {Name: "finding"}}
	for _, check := range d.report.Checks {
		if check.Outcome == diagnose.Skipped {
			check.P = math.NaN()
		}
		cols[0].Text, cols[1].Text = append(cols[0].Text, check.Name), append(cols[1].Text, string(check.Outcome))
		cols[2].Numbers, cols[3].Text = append(cols[2].Numbers, check.P), append(cols[3].Text, check.Finding)
	}
	checks, err := table.FromCols(cols, d.report.Notes...)
	values := []value.Value{value.Bool(d.report.Passed()), value.String(d.report.Verdict()), value.Table{Table: checks}}
	return value.Record{Names: d.Fields(), Values: values}, err
}

func runDiagnosis(c *value.Call) (value.Value, error) {
	if isMargin(c.Value("model"), false) {
		return nil, c.Errorf("model", "diagnose checks a copula or a joint model, not a margin alone\ngof(fit(gev, x)) tests a margin, and quantile_plot draws it")
	}
	options := diagnose.Options{
		Seed:     uint64(c.Int("seed", 0, value.MaxWhole)),
		Progress: func(done, total int64) { c.Progress("diagnose", done, total) },
	}
	if c.Has("margins") {
		margins := map[string]diagnose.Margins{"uniform": diagnose.Uniform, "ranks": diagnose.Ranks}
		options.Margins = margins[c.Choice("margins", "uniform", "ranks")]
	}
	width := len(c.Source("data").Names())
	most := int64(diagnose.MostRows(width))
	if c.Has("censored") || c.Has("censored_below") || c.Has("weights") { // these have a value for every row
		most = math.MaxInt64
	}
	t, note, err := firstRows(c, most)
	if err != nil {
		return nil, err
	}
	rows := readRows(c, t)
	if _, bare := c.Value("model").(value.Family); bare {
		t = variablesAmong(c, t, rows)
	}
	names, _ := table.Numeric(t)
	m := c.Model("model", names...).Copula
	options.Rows = (*rank.Recording)(rows)
	if j := asJoint(c.Value("model")); j != nil {
		m = j.Joint
	}
	report, err := diagnose.Run(c.Context(), m, t, options)
	if err != nil {
		return nil, err
	}
	if note != "" {
		report.Notes = append(report.Notes, note)
	}
	panels, err := report.Figure()
	return diagnosis{report, panels}, err
}
