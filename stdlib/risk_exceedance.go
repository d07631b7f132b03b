package stdlib

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/law/univariate"
	"github.com/sklar-lang/sklar/internal/stream/risk"
	"github.com/sklar-lang/sklar/internal/view/display"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

var exceedanceFunctions = []*value.Function{{
	Signature: "exceedance(model, n =, above =, weights =, importance = true, quasi = false, given =, seed =, method =)", Topic: "risk",
	Help: `Gives the probability that a loss is above a level, from n simulated rows. The loss is a weighted sum of a joint model's
variables, with weights as for risk. In place of the model and n it takes a table, a sample or a column.

The result has the probability p with its standard error se, and mean_excess, the mean distance from the level of the losses
above it, with mean_excess_se. ess is the effective number of rows above the level, so se is about p / sqrt(ess). These are
numbers for one level, and columns for a list of levels, as in the field table.

It uses importance sampling: a short pilot run finds the causes of such losses, the rows are drawn near them, and weights make
up for that. So a probability of 1e-8 takes no more rows than one of 1e-3. This serves gaussian and t copulas, and
Archimedean ones and nests, with any margins. Other models get plain rows and a note, and so do given, quasi and method.
There is a warning where the weights are too uneven to trust.`,
	Example: "joint book = t(rho = 0.1, df = 8) { x1..x100 ~ bernoulli(0.01) }\nexceedance(book, 20_000, above = 60, seed = 1)",
	Run:     measureExceedance,
}}

// exceedanceValue is the result of exceedance.
type exceedanceValue struct {
	value.Record
	summary display.Section
	picture display.Loss
}

func (exceedanceValue) Kind() string                                 { return "exceedance probability" }
func (e exceedanceValue) Plain(context.Context) (value.Value, error) { return e.Record, nil }
func (e exceedanceValue) String() string                             { return sectionText(e.summary) }
func (e exceedanceValue) loss() display.Loss                         { return e.picture }

func (e exceedanceValue) Display(ctx context.Context, text string) (display.Bundle, error) {
	return e.picture.Display(ctx, text, e.summary)
}

func readAbove(c *value.Call) ([]float64, error) {
	const most = 100
	if !c.Has("above") {
		return nil, fmt.Errorf("exceedance needs the level of the loss\nwrite, for example, exceedance(model, 1e5, above = 100)")
	}
	levels := c.Numbers("above")
	if len(levels) == 0 || len(levels) > most || slices.ContainsFunc(levels, func(x float64) bool { return !(math.Abs(x) < 1e150) }) {
		return nil, c.Errorf("above", "above must be a finite loss, or a list of 1 to %d of them\nwrite, for example, above = 100", most)
	}
	return levels, nil
}

// measureExceedance gives each level a run of its own, aimed at it.
func measureExceedance(c *value.Call) (value.Value, error) {
	levels, err := readAbove(c)
	if err != nil {
		return nil, err
	}
	job, err := readRiskJob(c)
	if err != nil {
		return nil, err
	}
	var highest *risk.Result
	var cautions []string
	cols := []table.Col{{Name: "above"}, {Name: "p"}, {Name: "se"}, {Name: "mean_excess"}, {Name: "mean_excess_se"}, {Name: "ess"}}
	for _, level := range levels {
		job.options.Exceedance, job.options.Above = true, level
		result, err := job.measure()
		if err != nil {
			return nil, err
		}
		e := result.Exceedance
		addRow(cols, level, e.P.Value, e.P.Error, e.MeanExcess.Value, e.MeanExcess.Error, e.Effective)
		if caution := job.exceedanceCaution(result); caution != "" && !slices.Contains(cautions, caution) {
			cautions = append(cautions, caution)
		}
		if level == slices.Max(levels) {
			highest = result
		}
	}
	warnAll(c, cautions)
	return newExceedanceValue(c, job, cols, highest, slices.Concat(job.inherited, cautions))
}

func newExceedanceValue(c *value.Call, job riskJob, cols []table.Col, highest *risk.Result, cautions []string) (value.Value, error) {
	t, err := table.FromCols(cols, warningNotes(cautions)...)
	if err != nil {
		return nil, err
	}
	about := fmt.Sprintf("from %s (%s)", plot.Count(job.rows.Len(), "row"), job.method(highest))
	v := exceedanceValue{summary: display.Section{Title: "Exceedance", About: about, Table: t}}
	_, single := c.Value("above").(value.Number)
	v.Record = levelFields(cols, single)
	v.Names = append(v.Names, "table", "n", "method")
	v.Values = append(v.Values, value.Table{Table: t}, value.Number(job.rows.Len()), value.String(job.method(highest)))

	v.picture = display.Loss{Steps: highest.Steps, DotsName: "p", Marks: []display.LossMark{{Name: "above", At: slices.Max(cols[0].Numbers)}}}
	for i, p := range cols[1].Numbers {
		if p > 0 {
			v.picture.Dots = [2][]float64{append(v.picture.Dots[0], cols[0].Numbers[i]), append(v.picture.Dots[1], p)}
		}
	}
	return v, nil
}

// exceedanceCaution says where the figures of the job's level should not be trusted, or is empty.
func (job riskJob) exceedanceCaution(r *risk.Result) string {
	e, where := r.Exceedance, fmt.Sprint("above ", value.Number(job.options.Above))
	switch {
	case e.Rows == 0:
		return fmt.Sprintf("no row has a loss %s, so p is given as 0; such a loss is impossible, or too rare for these rows", where)
	case r.Weighted && e.P.Value < 1e-150:
		return fmt.Sprintf("a loss %s has a probability below 1e-150, where floating point loses its error", where)
	case e.P.Doubt == risk.UnevenWeights:
		return unevenWeights(where, e.Effective)
	case e.Effective < fewTailRows:
		return fmt.Sprintf("there are only %s %s, so the figures and their errors are rough; use more rows", table.Count(int(e.Rows), "row"), where)
	}
	if name := job.unboundedVariance(); name != "" {
		return fmt.Sprintf("the margin of %s has no finite variance, so mean_excess_se is too small, and mean_excess may not exist; p and se are sound", name)
	} else if e.MeanExcess.Doubt == risk.HeavyTail {
		return fmt.Sprintf("the largest rows %s show a tail so heavy that mean_excess and its error are likely too low; p and se are sound", where)
	}
	return ""
}

// unboundedVariance names a variable whose tail towards large losses has no finite variance, or is empty.
func (job riskJob) unboundedVariance() string {
	if job.sample == nil || asJoint(job.sample.Model) == nil {
		return ""
	}
	for j, m := range asJoint(job.sample.Model).Joint.Margins() {
		law, _ := univariate.Margin(m).Law()
		if weight := job.options.Weights[j]; weight > 0 && law.UpperPower >= 0.5 || weight < 0 && law.LowerPower >= 0.5 {
			return job.rows.Names()[j]
		}
	}
	return ""
}
