// Package show turns models and tables into HTML and figures. In a GoNB notebook:
//
//	html, err := show.HTML(ctx, model)
//	gonbui.DisplayHTML(html)
//
// The HTML is a fragment that needs no script, style sheet or network.
package show

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/base/atomicfile"
	"github.com/sklar-lang/sklar/internal/view/diagnose"
	"github.com/sklar-lang/sklar/internal/view/display"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// HTML shows a copula.Model, a family.Family, a *copula.Table, *copula.Sample or *copula.Matrix, a *Plot or a
// *Diagnosis, as a Sklar notebook does.
func HTML(ctx context.Context, x any) (string, error) {
	if err := given(x); err != nil {
		return "", err
	}
	switch own := x.(type) {
	case *Plot:
		x = own.figure()
	case *Diagnosis:
		x = own.report()
	}
	b, err := display.Value(ctx, x)
	return b.HTML, err
}

// given refuses nil, and a pointer to a zero value in place of one that a constructor made.
func given(values ...any) error {
	for _, x := range values {
		v := reflect.ValueOf(x)
		if x == nil || v.Kind() == reflect.Pointer && v.IsNil() {
			return errors.New("an argument is nil; check the error of the function that made it")
		}
		if v.Kind() == reflect.Pointer && v.Elem().IsZero() {
			return fmt.Errorf("the %T is empty; make it with a function of its package", x)
		}
		if m, ok := x.(*copula.Matrix); ok {
			if d := len(m.Names); d == 0 || m.Values == nil || m.Values.RawMatrix().Rows != d || m.Values.RawMatrix().Cols != d {
				return errors.New("the matrix must be square, with a name for each row")
			}
		}
	}
	return nil
}

// A Plot is a finished figure.
type Plot display.Held[plot.Figure]

func (p *Plot) figure() *plot.Figure { return (*display.Held[plot.Figure])(p).Content() }

func plotOf(f *plot.Figure, err error) (*Plot, error) {
	if err != nil {
		return nil, err
	}
	return (*Plot)(display.Hold(f)), nil
}

// String describes the plot in plain text.
func (p *Plot) String() string {
	if given(p) != nil {
		return "empty plot"
	}
	return p.figure().Text
}

// Save writes the plot as SVG, PNG or PDF, according to the extension of path. Names in scripts that join their
// letters, or that no font at hand has, are legible only in SVG.
func (p *Plot) Save(ctx context.Context, path string) error {
	if err := given(p); err != nil {
		return err
	}
	data, err := p.figure().Encode(ctx, strings.ToLower(filepath.Ext(path)))
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(ctx, path, data)
}

// Pairs plots every two numeric columns against each other. One column gives its histogram, and more than 16 a
// heat map of Kendall's τ.
func Pairs(ctx context.Context, t *copula.Table) (*Plot, error) {
	if err := given(t); err != nil {
		return nil, err
	}
	return plotOf(display.DataOf(t).Pairs(ctx, ""))
}

// Heatmap colours the cells of a matrix.
func Heatmap(ctx context.Context, m *copula.Matrix) (*Plot, error) {
	if err := given(m); err != nil {
		return nil, err
	}
	return plotOf(display.MatrixHeatmap(m, "").Figure(), ctx.Err())
}

// Structure draws the tree of a nest or a Kendall model, or the first trees of a vine.
func Structure(ctx context.Context, m copula.Model) (*Plot, error) {
	if err := given(m); err != nil {
		return nil, err
	}
	return plotOf(display.Structure(ctx, m, display.Caption(m, ""), 0))
}

// Contour draws the density of each pair of up to six variables: of a Joint on its own margins, and of a copula on
// standard normal ones. With no variables given, it takes the model's first five.
func Contour(ctx context.Context, m copula.Model, variables ...string) (*Plot, error) {
	if err := given(m); err != nil {
		return nil, err
	}
	contour := display.Contour{Scale: display.Normal, Of: display.PDF}
	if _, joint := m.(*copula.Joint); joint {
		contour.Scale = display.AsGiven
	}
	if len(variables) > 0 {
		contour.Variables = variables
	}
	return plotOf(contour.Figure(ctx, m))
}

// A Diagnosis is a model's check against data.
type Diagnosis display.Held[diagnose.Report]

func (d *Diagnosis) report() *diagnose.Report { return (*display.Held[diagnose.Report])(d).Content() }

// Diagnose compares a model with the columns of t that have the names of its variables. The margins of a Joint
// are checked too.
func Diagnose(ctx context.Context, m copula.Model, t *copula.Table) (*Diagnosis, error) {
	if err := given(m, t); err != nil {
		return nil, err
	}
	var options diagnose.Options
	if j, ok := m.(*copula.Joint); ok {
		probabilities, err := j.Probabilities(ctx, t)
		if err != nil {
			return nil, err
		}
		m, t, options.Margins = j.Copula(), probabilities, diagnose.Uniform
	}
	report, err := diagnose.Run(ctx, m, t, options)
	if err != nil {
		return nil, err
	}
	return (*Diagnosis)(display.Hold(report)), nil
}

// OK reports whether the model passed every check. The right model fails at most 2.5% of the time.
func (d *Diagnosis) OK() bool { return given(d) == nil && d.report().Passed() }

// String gives the verdict and the finding of each check.
func (d *Diagnosis) String() string {
	if given(d) != nil {
		return "empty diagnosis"
	}
	return display.DiagnosisText(d.report())
}
