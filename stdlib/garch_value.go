package stdlib

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/num/vec"
	"github.com/sklar-lang/sklar/internal/series/garch"
	"github.com/sklar-lang/sklar/internal/view/display"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// garchFit is the fit of one series.
type garchFit struct {
	*garch.Fit
	name     string
	timeline *table.Timeline
}

func (garchFit) Kind() string { return "GARCH fit" }

func (g garchFit) Fields() []string { return g.record().Names }

func (g garchFit) Field(ctx context.Context, name string) (value.Value, error) {
	return g.record().Field(ctx, name)
}

func (g garchFit) Plain(context.Context) (value.Value, error) { return g.record(), nil }

func (g garchFit) record() value.Record {
	r := g.figures()
	errors, _ := g.Errors(0, 1) // the parameters of a fit are valid
	r.Names = append(r.Names, "errors", "parameters", "sigma", "residuals", "n", "warnings")
	r.Values = append(r.Values, value.Margin{Margin: errors}, g.estimates(), g.column(g.Sigma), g.column(g.Residuals),
		value.Number(len(g.Sigma)), value.Strings(g.warnings()))
	return r
}

func (g garchFit) column(x []float64) value.Column {
	return value.Column{Name: g.name, Values: x, Timeline: g.timeline}
}

// figures are the fields that are numbers.
func (g garchFit) figures() (r value.Record) {
	put := func(name string, x float64) {
		r.Names, r.Values = append(r.Names, name), append(r.Values, value.Number(x))
	}
	for k, name := range garch.Names {
		if g.Spec.Has(k) {
			put(name, g.Parameters[k])
		}
	}
	put("persistence", g.Persistence())
	put("loglik", g.LogLik)
	put("aic", g.criterion(2))
	put("bic", g.bic())
	put("next_mean", g.NextMean)
	put("next_sigma", g.NextSigma)
	return r
}

func (g garchFit) criterion(penalty float64) float64 {
	return float64(penalty*float64(g.Estimated)) - float64(2*g.LogLik)
}

func (g garchFit) bic() float64 { return g.criterion(vec.Log(float64(len(g.Sigma)))) }

func (g garchFit) warnings() (texts []string) {
	for _, w := range g.Warnings {
		texts = append(texts, w.String())
	}
	return texts
}

func (g garchFit) estimates(notes ...string) value.Table {
	var names []string
	var rows [][]float64
	for k, name := range garch.Names {
		if g.Spec.Has(k) {
			names, rows = append(names, name), append(rows, []float64{g.Parameters[k], g.StandardErrors[k]})
		}
	}
	t, _ := labelledRows("name", names, []string{"estimate", "se"}, rows, notes...) // the columns are distinct and equally long
	if cause := g.RoughErrors(); cause != "" {
		return withWarning(t, "the standard errors are rough: "+cause)
	}
	return t
}

func (g garchFit) section() display.Section {
	notes := []string{fmt.Sprintf("log-likelihood %.2f, AIC %.2f, BIC %.2f; persistence %.4f; next day's sigma %v",
		g.LogLik, g.criterion(2), g.bic(), g.Persistence(), value.Number(g.NextSigma))}
	return display.Section{Title: g.Spec.String(), About: "fitted to " + plot.Count(len(g.Sigma), "return"),
		Table: g.estimates(append(notes, warningNotes(g.warnings())...)...).Table}
}

func (g garchFit) String() string { return sectionText(g.section()) }

func (g garchFit) Display(_ context.Context, text string) (display.Bundle, error) {
	return display.Sections(text, g.section()), nil
}

func warningNotes(warnings []string) (notes []string) {
	for _, warning := range warnings {
		notes = append(notes, "Warning: "+warning+".")
	}
	return notes
}

func sectionText(s display.Section) string {
	return strings.Join(append([]string{s.Title + ", " + s.About, value.Table{Table: s.Table}.WholeText()}, s.Table.Notes()...), "\n")
}

// garchFits has the fit of each numeric column of a table.
type garchFits struct {
	returns *table.Table // oldest first
	names   []string
	fits    []*garch.Fit
}

func (*garchFits) Kind() string { return "set of GARCH fits" }

func (g *garchFits) one(j int) garchFit {
	return garchFit{g.fits[j], g.names[j], timelineOf(g.returns)}
}

// Fields has fits, the record of all, for a column whose name is that of another field.
func (g *garchFits) Fields() []string {
	own := append(g.one(0).Fields(), "fits", "variables")
	return append(slices.DeleteFunc(slices.Clone(g.names), func(name string) bool { return slices.Contains(own, name) }), own...)
}

func (g *garchFits) Field(ctx context.Context, name string) (value.Value, error) {
	switch name {
	case "residuals":
		return g.series(func(f *garch.Fit) []float64 { return f.Residuals })
	case "sigma":
		return g.series(func(f *garch.Fit) []float64 { return f.Sigma })
	case "parameters":
		return g.estimates()
	case "fits":
		return g.each(func(f garchFit) (value.Value, error) { return f, nil })
	case "variables":
		return value.Strings(g.names), nil
	case "n":
		return value.Number(g.returns.Rows()), nil
	case "warnings":
		return value.Strings(g.warnings()), nil
	}
	if !slices.Contains(g.one(0).Fields(), name) {
		return g.one(slices.Index(g.names, name)), nil
	}
	return g.each(func(f garchFit) (value.Value, error) { return f.Field(ctx, name) })
}

func (g *garchFits) Plain(ctx context.Context) (value.Value, error) {
	return g.each(func(f garchFit) (value.Value, error) { return f.Plain(ctx) })
}

func (g *garchFits) each(part func(garchFit) (value.Value, error)) (r value.Record, err error) {
	r = value.Record{Names: g.names, Values: make([]value.Value, len(g.names))}
	for j := 0; j < len(g.names) && err == nil; j++ {
		r.Values[j], err = part(g.one(j))
	}
	return r, err
}

func (g *garchFits) series(of func(*garch.Fit) []float64) (value.Table, error) {
	columns := make([][]float64, len(g.fits))
	for j, f := range g.fits {
		columns[j] = of(f)
	}
	t, err := withNumbers(g.returns, columns)
	return value.Table{Table: t}, err
}

func (g *garchFits) estimates() (value.Table, error) {
	cols := []table.Col{{Name: "variable"}, {Name: "name"}, {Name: "estimate"}, {Name: "se"}}
	for j, f := range g.fits {
		for k, name := range garch.Names {
			if f.Spec.Has(k) {
				cols[0].Text, cols[1].Text = append(cols[0].Text, g.names[j]), append(cols[1].Text, name)
				addRow(cols[2:], f.Parameters[k], f.StandardErrors[k])
			}
		}
	}
	t, err := table.FromCols(cols)
	return value.Table{Table: t}, err
}

func (g *garchFits) warnings() (texts []string) {
	for j, f := range g.fits {
		for _, w := range f.Warnings {
			texts = append(texts, g.names[j]+": "+w.String())
		}
	}
	return texts
}

func (g *garchFits) section() display.Section {
	var headings []string
	rows := make([][]float64, len(g.fits))
	for k, name := range garch.Names {
		if g.fits[0].Spec.Has(k) {
			headings = append(headings, name)
			for j, f := range g.fits {
				rows[j] = append(rows[j], f.Parameters[k])
			}
		}
	}
	for j, f := range g.fits {
		rows[j] = append(rows[j], f.LogLik, f.NextSigma)
	}
	t, _ := labelledRows("variable", g.names, append(headings, "loglik", "next_sigma"), rows, warningNotes(g.warnings())...) // as in estimates
	return display.Section{Title: g.fits[0].Spec.String(), About: "fitted to " + plot.Count(g.returns.Rows(), "return") + " of each column", Table: t.Table}
}

func (g *garchFits) String() string { return sectionText(g.section()) }

func (g *garchFits) Display(_ context.Context, text string) (display.Bundle, error) {
	return display.Sections(text, g.section()), nil
}
