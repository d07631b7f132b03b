package stdlib

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/copula/fit"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/view/display"
	"github.com/sklar-lang/sklar/interp"
)

// A fitter is the fit of a copula, a joint model or a margin.
type fitter interface {
	value.Value
	fitResult() *fit.Result
}

// FitValue makes a value of the language of a fit that was made in Go. interp.ValueOf does that for the other types.
func FitValue(r *fit.Result) (interp.Value, error) {
	if r == nil || r.Model == nil && r.Rows == 0 {
		return nil, errors.New("the fit is empty; check the error of the function that made it")
	}
	return newFitValue("", r), nil
}

func newFitValue(name string, r *fit.Result) fitter {
	if r.Model == nil {
		m := value.Margin{Margin: r.Margin}
		return marginFit{fitRecord{m, r}}
	}
	f := &fitValue{fitRecord{value.ModelOf(name, r.Model), r}}
	if r.Copula != nil {
		return jointFit{f}
	}
	return f
}

// fitValue is a model that remembers how it was fitted.
type fitValue struct{ fitRecord }

func (*fitValue) Kind() string            { return "fit" }
func (f *fitValue) AsModel() *value.Model { return f.subject.(*value.Model) }

// marginFit is a margin that remembers how it was fitted.
type marginFit struct{ fitRecord }

func (marginFit) Kind() string             { return "fitted margin" }
func (f marginFit) AsMargin() value.Margin { return f.subject.(value.Margin) }

// String is one line, so that a record of margins shows them.
func (f marginFit) String() string { return f.subject.String() }

// jointFit is a fitValue whose parts are fits too.
type jointFit struct{ *fitValue }

func (f jointFit) Field(ctx context.Context, name string) (value.Value, error) {
	switch name {
	case "copula":
		return newFitValue("", f.result.Copula), nil
	case "margins":
		margins := value.Record{Names: f.result.Model.Variables()}
		for _, own := range f.result.Margins {
			margins.Values = append(margins.Values, newFitValue("", own))
		}
		return margins, nil
	}
	return f.fitValue.Field(ctx, name)
}

// A fitRecord adds the fields and the text of a fit to those of what was fitted.
type fitRecord struct {
	subject interface {
		value.Fielder
		value.Plainer
	}
	result *fit.Result
}

func (f fitRecord) fitResult() *fit.Result { return f.result }

// scores are the fields that take no work.
func (f fitRecord) scores() value.Record {
	r := f.result
	return value.Record{
		Names: []string{"loglik", "aic", "bic", "n", "method", "warnings"},
		Values: []value.Value{value.Number(r.LogLik), value.Number(r.AIC), value.Number(r.BIC), value.Number(r.Rows),
			value.String(r.Method), value.Strings(r.Warnings)},
	}
}

func (f fitRecord) Fields() []string {
	own := append(f.scores().Names, "parameters", "covariance")
	if f.result.Candidates != nil {
		own = append(own, "candidates")
	}
	return append(own, f.subject.Fields()...)
}

func (f fitRecord) Field(ctx context.Context, name string) (value.Value, error) {
	switch scores := f.scores(); {
	case name == "parameters":
		return f.parameters(ctx)
	case name == "covariance":
		m, err := f.result.Covariance(ctx)
		return value.Matrix{Matrix: m}, err
	case name == "candidates":
		names, rows := candidateRows(f.result.Candidates)
		return labelledRows("model", names, candidateColumns, rows, fmt.Sprintf("delta is the distance from the best by %v.", f.result.Criterion))
	case slices.Contains(scores.Names, name):
		return scores.Field(ctx, name)
	}
	return f.subject.Field(ctx, name)
}

func (f fitRecord) parameters(ctx context.Context) (value.Table, error) {
	errors, err := f.result.StandardErrors(ctx)
	if err != nil {
		return value.Table{}, err
	}
	var names, notes []string
	var rows [][]float64
	for k, p := range f.result.Parameters {
		names, rows = append(names, p.Name), append(rows, []float64{p.Estimate, errors.Values[k]})
	}
	if errors.Approximation != "" {
		notes = append(notes, "The standard errors are "+errors.Approximation+".")
	}
	if table.Missing(errors.Values) > 0 {
		notes = append(notes, "An estimate has no standard error at a bound, at a corner of its likelihood, or if the data do not determine it.")
	}
	t, err := labelledRows("name", names, []string{"estimate", "se"}, rows, notes...)
	if err == nil && errors.Warning != "" {
		t = withWarning(t, errors.Warning)
	}
	return t, err
}

func (f fitRecord) Plain(ctx context.Context) (value.Value, error) {
	subject, err := f.subject.Plain(ctx)
	if err != nil {
		return nil, err
	}
	parameters, err := f.parameters(ctx)
	own, scores := subject.(value.Record), f.scores()
	return value.Record{
		Names:  slices.Concat(own.Names, scores.Names, []string{"parameters"}),
		Values: slices.Concat(own.Values, scores.Values, []value.Value{parameters}),
	}, err
}

// String is the source of what was fitted with all else in comments, so that it runs as it is printed.
func (f fitRecord) String() string { return f.subject.String() + f.comments() }

// Text adds the table of estimates, unless it is too long to read.
func (f fitRecord) Text(ctx context.Context) (string, error) {
	const mostShown = 200
	switch count := len(f.result.Parameters); {
	case count == 0:
		return f.subject.String() + f.comments(), nil
	case count > mostShown:
		return f.subject.String() + f.comments("the field parameters has the estimates and their standard errors"), nil
	}
	t, err := f.parameters(ctx)
	if err != nil {
		return "", err
	}
	return f.subject.String() + f.comments(append([]string{t.WholeText()}, t.Notes()...)...), nil
}

// Provenance follows the source in a saved file.
func (f fitRecord) Provenance() string { return strings.TrimPrefix(f.comments(), "\n") }

// comments starts each of its lines with a line end.
func (f fitRecord) comments(estimates ...string) string {
	lines := append([]string{"fitted " + f.how(), f.scoresText()}, estimates...)
	for _, warning := range f.result.Warnings {
		lines = append(lines, "warning: "+warning)
	}
	return "\n# " + strings.NewReplacer("\n", "\n# ", "\r", " ").Replace(strings.Join(lines, "\n"))
}

func (f fitRecord) how() string {
	return fmt.Sprintf("to %s: %s", table.Count(f.result.Rows, "row"), f.result.Method)
}

func (f fitRecord) scoresText() string {
	r := f.result
	count := table.Count(len(r.Parameters), "parameter")
	if r.EffectiveParameters > 0 {
		count = fmt.Sprintf("%.1f effective parameters", float64(len(r.Parameters))+r.EffectiveParameters)
	}
	return fmt.Sprintf("log-likelihood %.2f, AIC %.2f, BIC %.2f, %s", r.LogLik, r.AIC, r.BIC, count)
}

// shown is the fit for a notebook. The standard errors of a long list would take time, and not be shown.
func (f fitRecord) shown(ctx context.Context) (*display.Fit, error) {
	shown := &display.Fit{Scores: f.how() + "; " + f.scoresText(), Warnings: f.result.Warnings}
	if count := len(f.result.Parameters); count == 0 || count > display.ShownEstimates {
		return shown, nil
	}
	t, err := f.parameters(ctx)
	shown.Parameters = t.Table
	return shown, err
}

// labelledRows makes a table of a column of labels and rows of numbers.
func labelledRows(heading string, labels, names []string, rows [][]float64, notes ...string) (value.Table, error) {
	cols := []table.Col{{Name: heading, Text: append([]string{}, labels...)}}
	for j, name := range names {
		col := table.Col{Name: name, Numbers: make([]float64, len(rows))}
		for i, row := range rows {
			col.Numbers[i] = row[j]
		}
		cols = append(cols, col)
	}
	t, err := table.FromCols(cols, notes...)
	return value.Table{Table: t}, err
}

// withWarning adds a sentence that is shown under the table, and is a warning where a script takes the table from its result.
func withWarning(t value.Table, text string) value.Table {
	return value.Table{Table: table.WithWarnings(t.Table, []string{strings.ToUpper(text[:1]) + text[1:] + "."})}
}
