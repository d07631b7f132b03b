package stdlib

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/series/backtest"
	"github.com/sklar-lang/sklar/internal/view/display"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// backtestValue is the result of backtest.
type backtestValue struct {
	value.Record
	summary  display.Section
	drawing  *plot.Figure
	warnings []string
}

func (*backtestValue) Kind() string           { return "backtest" }
func (b *backtestValue) String() string       { return sectionText(b.summary) }
func (b *backtestValue) figure() *plot.Figure { return b.drawing }

// Plain leaves out the plot, which is the last field.
func (b *backtestValue) Plain(context.Context) (value.Value, error) {
	last := len(b.Names) - 1
	return value.Record{Names: b.Names[:last], Values: b.Values[:last]}, nil
}

func (b *backtestValue) Display(ctx context.Context, text string) (display.Bundle, error) {
	return display.Illustrated(ctx, text, b.drawing, b.summary)
}

func newBacktestValue(p *backtest.Plan, r *backtest.Result, returns *table.Table) (*backtestValue, error) {
	b := &backtestValue{warnings: backtestWarnings(p, r)}
	put := func(name string, v value.Value) { b.Names, b.Values = append(b.Names, name), append(b.Values, v) }
	days, err := backtestDays(r, returns)
	if err != nil {
		return nil, err
	}
	expected := float64(p.Days) * (1 - p.Level)
	put("table", value.Table{Table: days})
	put("breaches", value.Number(r.Breaches))
	put("expected", value.Number(expected))
	put("days", value.Number(p.Days))
	put("window", value.Number(p.Window))
	put("level", value.Number(p.Level))
	put("weights", value.Record{Names: p.Names, Values: value.Numbers(p.Weights)})

	headings := []string{"statistic", "p", "p_randomised", "p_chisq"}
	var rows [][]float64
	for k, test := range r.Tests {
		rows = append(rows, []float64{test.Statistic, test.P, test.Randomised, test.ChiSquared})
		put(backtest.TestNames[k], value.Record{Names: headings, Values: value.Numbers(rows[k])})
	}
	tests, err := labelledRows("test", backtest.TestNames[:], headings, rows, append(backtestNotes(p, r), warningNotes(b.warnings)...)...)
	if err != nil {
		return nil, err
	}
	put("tests", tests)
	put("warnings", value.Strings(b.warnings))

	b.summary = display.Section{Title: fmt.Sprintf("Backtest of the %v%% value at risk", value.Number(100*p.Level)), Table: tests.Table,
		About: fmt.Sprintf("breached on %d of %s, against %s expected", r.Breaches, plot.Count(p.Days, "day"), plot.Short(expected, 3))}
	b.drawing, err = backtestChart(r, days, b.summary).Figure()
	put("plot", plotValue{b.drawing})
	return b, err
}

// backtestDays numbers the rows of returns that have no dates.
func backtestDays(r *backtest.Result, returns *table.Table) (*table.Table, error) {
	cols := []table.Col{{Name: "row"}, {Name: "loss"}, {Name: "var"}, {Name: "var_se"}, {Name: "breach"}}
	rows := make([]int, len(r.Days))
	for i, d := range r.Days {
		breach := 0.0
		if d.Breach() {
			breach = 1
		}
		rows[i] = returns.Rows() - len(r.Days) + i
		addRow(cols, float64(rows[i]+1), d.Loss, d.VaR.Value, d.VaR.Error, breach)
	}
	if line := timelineOf(returns).Take(rows); line != nil {
		cols[0], cols[0].Name = line.Dates, "date"
		if line.Times != nil {
			cols = slices.Insert(cols, 1, table.Col{Name: "time", Text: line.Times})
		}
	}
	return table.FromCols(cols)
}

func backtestNotes(p *backtest.Plan, r *backtest.Result) []string {
	const mostTerms = 6
	var terms []string
	for j, name := range p.Names[:min(len(p.Names), mostTerms)] {
		terms = append(terms, fmt.Sprintf("%.4g %s", p.Weights[j], name))
	}
	if len(p.Names) > mostTerms {
		terms = append(terms, "…")
	}
	notes := []string{"p is exact, and errs on the high side; p_randomised breaks its ties at random; p_chisq needs many breaches.",
		fmt.Sprintf("The loss is %s.", strings.ReplaceAll(strings.Join(terms, " + "), "+ -", "- ")),
		fmt.Sprintf("Each day has %v, fitted to the %s before it.", p.Margins, plot.Count(p.Window, "day"))}
	if p.Copula == nil {
		return notes
	}
	var errors, sizes float64
	for _, d := range r.Days {
		errors, sizes = errors+d.VaR.Error, sizes+max(d.VaR.Value, -d.VaR.Value)
	}
	return append(notes, fmt.Sprintf("Each value at risk is from %s, with a standard error of about %s%%.",
		plot.Count(p.Rows, "simulated row"), plot.Short(100*errors/sizes, 2)))
}

// backtestWarnings counts the windows that have each warning.
func backtestWarnings(p *backtest.Plan, r *backtest.Result) (texts []string) {
	const fewRows = 30
	counts := map[string]int{}
	for _, d := range r.Days {
		for _, cause := range d.Warnings {
			if counts[cause]++; counts[cause] == 1 {
				texts = append(texts, cause)
			}
		}
	}
	for i, cause := range texts {
		texts[i] = fmt.Sprintf("%s, in %d of %d windows", cause, counts[cause], p.Days)
	}
	if beyond := float64(p.Rows) * (1 - p.Level); p.Copula != nil && beyond < fewRows {
		texts = append(texts, fmt.Sprintf("only about %.0f simulated rows lie beyond each value at risk, so it is rough; raise n", beyond))
	}
	return texts
}

func backtestChart(r *backtest.Result, days *table.Table, summary display.Section) plot.Chart {
	var axis plot.Axis
	x, dated := plot.Days(isoDates(timelineOf(days)))
	if axis.Dates = dated && len(slices.Compact(slices.Clone(x))) == len(x); !axis.Dates {
		axis.Label, x = "day of the test", nil
		for i := range r.Days {
			x = append(x, float64(i+1))
		}
	}
	losses := plot.Series{Name: "loss", Kind: plot.Points}
	limit := plot.Series{Name: "value at risk", Kind: plot.Line, X: x, Colour: 1}
	breaches := plot.Series{Name: "breach", Kind: plot.Observations}
	for i, d := range r.Days {
		dots := &losses
		if d.Breach() {
			dots = &breaches
		}
		dots.X, dots.Y, limit.Y = append(dots.X, x[i]), append(dots.Y, d.Loss), append(limit.Y, d.VaR.Value)
	}
	series := slices.DeleteFunc([]plot.Series{losses, limit, breaches}, func(s plot.Series) bool { return s.X == nil })
	return plot.Chart{Title: summary.Title, X: axis, Y: plot.Axis{Label: "loss"}, Series: series, Width: 640, Height: 280,
		Note: fmt.Sprintf("It was %s. Exact p-values: Kupiec %s, Christoffersen %s.", summary.About, plot.Short(r.Tests[0].P, 2), plot.Short(r.Tests[2].P, 2))}
}
