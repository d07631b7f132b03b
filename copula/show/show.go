// Package show turns models and tables into HTML and figures. In a GoNB notebook:
//
//	html, err := show.HTML(ctx, model)
//	gonbui.DisplayHTML(html)
//
// The HTML is a fragment that needs no script, style sheet or network.
package show

import (
	"context"
	"path/filepath"
	"strings"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/atomicfile"
	"github.com/sklar-lang/sklar/internal/diagnose"
	"github.com/sklar-lang/sklar/internal/display"
	"github.com/sklar-lang/sklar/internal/plot"
)

// HTML shows a copula.Model, a family.Family, a *copula.Table, *copula.Sample or *copula.Matrix, a *Plot or a
// *Diagnosis, as a Sklar notebook does.
func HTML(ctx context.Context, x any) (string, error) {
	switch own := x.(type) {
	case *Plot:
		x = own.figure
	case *Diagnosis:
		x = own.report
	}
	b, err := display.Value(ctx, x)
	return b.HTML, err
}

// A Plot is a finished figure.
type Plot struct{ figure *plot.Figure }

func plotOf(f *plot.Figure, err error) (*Plot, error) {
	if err != nil {
		return nil, err
	}
	return &Plot{f}, nil
}

// String describes the plot in plain text.
func (p *Plot) String() string { return p.figure.Text }

// Save writes the plot as SVG, PNG or PDF, according to the extension of path. Names in scripts that join their
// letters, or that no font at hand has, are legible only in SVG.
func (p *Plot) Save(ctx context.Context, path string) error {
	data, err := p.figure.Encode(ctx, strings.ToLower(filepath.Ext(path)))
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(ctx, path, data)
}

// Pairs plots every two numeric columns against each other. One column gives its histogram, and more than 16 a
// heat map of Kendall's τ.
func Pairs(ctx context.Context, t *copula.Table) (*Plot, error) {
	return plotOf(display.DataOf(t).Pairs(ctx, ""))
}

// Heatmap colours the cells of a matrix.
func Heatmap(m *copula.Matrix) *Plot { return &Plot{display.MatrixHeatmap(m, "")} }

// Structure draws the tree of a nest or a Kendall model, or the first trees of a vine.
func Structure(ctx context.Context, m copula.Model) (*Plot, error) {
	return plotOf(display.Structure(ctx, m, display.Caption(m, ""), 0))
}

// Contour draws the density, with standard normal margins, of each pair of up to six variables. With none
// given, it takes the model's first five.
func Contour(ctx context.Context, m copula.Model, variables ...string) (*Plot, error) {
	return plotOf(display.Contour{Scale: display.Normal, Variables: variables}.Figure(ctx, m))
}

// A Diagnosis is a model's check against data.
type Diagnosis struct{ report *diagnose.Report }

// Diagnose compares a model with the columns of t that have the names of its variables.
func Diagnose(ctx context.Context, m copula.Model, t *copula.Table) (*Diagnosis, error) {
	report, err := diagnose.Run(ctx, m, t, diagnose.Options{})
	if err != nil {
		return nil, err
	}
	return &Diagnosis{report}, nil
}

// OK reports whether the model passed every check. The right model fails at most 2.5% of the time.
func (d *Diagnosis) OK() bool { return d.report.Passed() }

// String gives the verdict and the finding of each check.
func (d *Diagnosis) String() string { return display.DiagnosisText(d.report) }
