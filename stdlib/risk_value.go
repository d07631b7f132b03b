package stdlib

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/stream/risk"
	"github.com/sklar-lang/sklar/internal/view/display"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// riskValue is the result of risk.
type riskValue struct {
	value.Record
	about  string
	levels *table.Table
	// shares is nil where one variable is the whole loss, which leaves nothing to show.
	shares  *table.Table
	picture display.Loss
}

func (riskValue) Kind() string                                 { return "risk measure" }
func (r riskValue) Plain(context.Context) (value.Value, error) { return r.Record, nil }
func (r riskValue) loss() display.Loss                         { return r.picture }

func (r riskValue) String() string {
	const mostWhole = 100
	lines := append([]string{"risk " + r.about, value.Table{Table: r.levels}.WholeText()}, r.levels.Notes()...)
	if r.shares == nil {
		return strings.Join(lines, "\n")
	}
	shares := value.Table{Table: r.shares}
	text := shares.String
	if r.shares.Rows() <= mostWhole {
		text = shares.WholeText
	}
	return strings.Join(append(lines, "", "contributions to the mean and to es", text()), "\n")
}

func (r riskValue) Display(ctx context.Context, text string) (display.Bundle, error) {
	sections := []display.Section{{Title: "Risk", About: r.about, Table: r.levels}}
	if r.shares != nil {
		sections = append(sections, display.Section{Title: "Contributions", About: "to the mean and to the expected shortfall", Table: r.shares})
	}
	return r.picture.Display(ctx, text, sections...)
}

func newRiskValue(c *value.Call, job riskJob, result *risk.Result) (v riskValue, err error) {
	cautions := job.cautions(result)
	warnAll(c, cautions)
	if v.levels, err = levelsTable(result, c.Bool("importance"), slices.Concat(job.inherited, cautions)); err != nil {
		return v, err
	}
	shares, err := job.contributions(result)
	if len(result.Means) > 1 {
		v.shares = shares
	}
	v.picture = job.picture(result)
	v.about = fmt.Sprintf("from %s (%s): mean %v ± %s, sd %v", plot.Count(job.rows.Len(), "row"), job.method(result),
		value.Number(result.Mean.Value), plot.Short(result.Mean.Error, 2), value.Number(result.SD))
	put := func(name string, value value.Value) {
		v.Names, v.Values = append(v.Names, name), append(v.Values, value)
	}
	put("mean", value.Number(result.Mean.Value))
	put("mean_se", value.Number(result.Mean.Error))
	put("sd", value.Number(result.SD))
	_, single := c.Value("levels").(value.Number)
	putAll := func(cols []table.Col) {
		fields := levelFields(cols, single)
		v.Names, v.Values = append(v.Names, fields.Names...), append(v.Values, fields.Values...)
	}
	// The interval comes last, so that the other fields keep their places.
	cols := table.Cols(v.levels)
	late := slices.Index(v.levels.Names(), "var_low")
	putAll(cols[:late])
	put("table", value.Table{Table: v.levels})
	put("contributions", value.Table{Table: shares})
	put("n", value.Number(job.rows.Len()))
	put("method", value.String(job.method(result)))
	putAll(cols[late:])
	return v, err
}

// levelFields gives the columns of a table of levels as fields, which are numbers for a single level.
func levelFields(cols []table.Col, single bool) (fields value.Record) {
	for _, col := range cols {
		var field value.Value = value.Column{Name: col.Name, Values: col.Numbers}
		if single {
			field = value.Number(col.Numbers[0])
		}
		fields.Names, fields.Values = append(fields.Names, col.Name), append(fields.Values, field)
	}
	return fields
}

// picture marks the highest level, and gives every level a dot.
func (job riskJob) picture(result *risk.Result) display.Loss {
	top := slices.MaxFunc(result.Levels, func(a, b risk.Level) int { return cmp.Compare(a.Level, b.Level) })
	at := " at " + plot.Level(top.Level)
	l := display.Loss{Steps: result.Steps, DotsName: "var", Parts: job.partNames(), Shortfall: "es" + at,
		Marks: []display.LossMark{{Name: "var" + at, At: top.VaR.Value}, {Name: "es", At: top.ES.Value}}}
	for _, level := range result.Levels {
		l.Dots = [2][]float64{append(l.Dots[0], level.VaR.Value), append(l.Dots[1], 1-level.Level)}
	}
	for _, part := range top.Contributions {
		l.Contributions = append(l.Contributions, part.Value)
	}
	return l
}

func (job riskJob) method(result *risk.Result) string {
	if job.sample == nil {
		return "rows of a table"
	} else if result.Weighted {
		return "importance sampling"
	}
	method := "method " + job.sample.Method
	if job.options.Importance {
		method += ", plain rows since such losses are not rare"
	}
	if job.options.Replicates > 0 {
		method += fmt.Sprintf(", quasi-random in %d scramblings", job.options.Replicates)
	}
	if !job.sample.Exact {
		method += ", approximate"
	}
	if job.options.EffectiveRows > 0 {
		method += fmt.Sprintf(", errors for an effective size of %.0f", job.options.EffectiveRows)
	}
	return method
}

func addRow(cols []table.Col, row ...float64) {
	for j, x := range row {
		cols[j].Numbers = append(cols[j].Numbers, x)
	}
}

func levelsTable(result *risk.Result, effective bool, cautions []string) (*table.Table, error) {
	cols := []table.Col{{Name: "level"}, {Name: "var"}, {Name: "var_se"}, {Name: "es"}, {Name: "es_se"}, {Name: "var_low"}, {Name: "var_high"}, {Name: "ess"}}
	for _, l := range result.Levels {
		addRow(cols, l.Level, l.VaR.Value, l.VaR.Error, l.ES.Value, l.ES.Error, l.Interval.Low, l.Interval.High, l.TailRows)
	}
	if !effective {
		cols = cols[:len(cols)-1]
	}
	var notes []string
	for _, caution := range cautions {
		notes = append(notes, "Warning: "+caution+".")
	}
	if slices.ContainsFunc(result.Levels, func(l risk.Level) bool { return l.VaR.Error == 0 }) {
		notes = append(notes, "var_se is 0 where many rows have exactly that loss; var_low and var_high bound the true var.")
	}
	if slices.ContainsFunc(result.Levels, func(l risk.Level) bool { return l.ES.Error == 0 }) {
		notes = append(notes, "es_se is 0 where no row exceeds var; a loss too rare for these rows would not show.")
	}
	return table.FromCols(cols, notes...)
}

func (job riskJob) contributions(result *risk.Result) (*table.Table, error) {
	var levels, weights []float64
	var labels []string
	figures := []table.Col{{Name: "mean"}, {Name: "es"}, {Name: "es_se"}, {Name: "share"}}
	parts := job.partNames()
	for _, l := range result.Levels {
		labels, weights = append(labels, parts...), append(weights, job.options.Weights...)
		for j, part := range l.Contributions {
			levels = append(levels, l.Level)
			addRow(figures, result.Means[j].Value, part.Value, part.Error, part.Value/l.ES.Value)
		}
	}
	cols := []table.Col{{Name: "level", Numbers: levels}, {Name: "variable", Text: labels}, {Name: "weight", Numbers: weights}}
	if job.groups != nil {
		cols = []table.Col{cols[0], {Name: "group", Text: labels}}
	}
	return table.FromCols(append(cols, figures...))
}
