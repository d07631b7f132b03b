package display

import (
	"cmp"
	"context"
	"fmt"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/vine"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/describe"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/catalog"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// complete reports whether a model has all its parameters.
func complete(m copula.Model) bool {
	_, err := block.LawOf(m)
	return err == nil
}

// Caption names a model and its kind.
func Caption(m copula.Model, name string) string {
	if name == "" {
		return describe.KindOf(m).Title
	}
	return plot.Clipped(name) + " · " + describe.KindOf(m).Title
}

// Structure draws a model's tree, or so many of a vine's trees; zero takes as many as suit its size.
func Structure(ctx context.Context, m copula.Model, title string, trees int) (*plot.Figure, error) {
	m = copulaOf(m)
	if v, ok := m.(*vine.Model); ok {
		return vineTrees(ctx, v, title, trees)
	}
	p := describe.Of(m)
	return plot.Tree(title, p.Kind.Note, groupOf(ctx, p, "")), ctx.Err()
}

// groupOf adds a remark to the name of the part's family.
func groupOf(ctx context.Context, p *describe.Part, remark string) *plot.Group {
	if p.Family == nil {
		return &plot.Group{Heading: p.Kind.Title, Family: p.Kind.Title, Variables: p.Variables(),
			Details: []string{plot.Count(len(p.Members), "edge")}}
	}
	if ctx.Err() != nil {
		return &plot.Group{}
	}
	about := factsOf(*p.Family)
	g := &plot.Group{Heading: about.title + remark, Family: about.colour, Details: about.details(), Text: about.text(about.title + remark)}
	for _, member := range p.Members {
		if member.Variable != "" {
			g.Variables = append(g.Variables, member.Variable)
			continue
		}
		kind := ""
		if member.Model != nil && !member.Kind.Inline {
			kind = " (" + member.Kind.Noun + ")"
		}
		g.Groups = append(g.Groups, groupOf(ctx, member, kind))
	}
	return g
}

// Fit is what a fitted model shows besides its structure.
type Fit struct {
	// Scores says how good the fit is.
	Scores     string
	Warnings   []string
	Parameters *table.Table
}

// ShownEstimates is the longest table of estimates that a fit should show.
const ShownEstimates = wholeRows

// Model shows a model's structure with the numbers of each family in it. Fit may be nil.
func Model(ctx context.Context, m copula.Model, name string, fit *Fit, text string) (Bundle, error) {
	var p page
	if j, ok := m.(*copula.Joint); ok {
		if err := p.margins(ctx, j, name); err != nil {
			return Bundle{}, err
		}
		m, name = j.Copula(), ""
	}
	start := p.Len()
	variables := m.Variables()
	p.heading(Caption(m, name), fmt.Sprintf("of %s: %s", plot.Count(len(variables), "variable"), plot.Listed(variables)))
	if fit != nil {
		p.heading("Fitted", plot.WithMinusSigns(fit.Scores))
		listed := 0
		for ; listed < min(len(fit.Warnings), listedRows) && p.Len()-start < mostGridBytes/2; listed++ {
			p.heading("Warning:", fit.Warnings[listed])
		}
		if hidden := len(fit.Warnings) - listed; hidden > 0 {
			p.note("Not listed: " + plot.Count(hidden, "more warning") + ".")
		}
	}
	f, err := p.modelFigure(ctx, m)
	plain := Caption(m, name)
	if err != nil {
		err = p.noFigure(ctx, err)
	} else {
		plain += "\n" + f.Text
		err = p.figure(ctx, f)
	}
	if v, ok := m.(*vine.Model); ok && err == nil {
		err = cmp.Or(p.edgeContours(ctx, v), p.edges(ctx, v))
	}
	if fit != nil && fit.Parameters != nil {
		p.rows(fit.Parameters, int64(fit.Parameters.Rows()), nil)
		p.note(fit.Parameters.Notes()...)
	}
	return p.bundle(cmp.Or(text, plain)), err
}

// modelFigure adds the numbers of a flat model, whose shape says more than its tree.
func (p *page) modelFigure(ctx context.Context, m copula.Model) (*plot.Figure, error) {
	if flat, ok := m.(*family.Model); ok {
		p.family(flat.Family())
		switch d := len(m.Variables()); {
		case d == 2 && complete(m):
			return sampleAndContours(ctx, m)
		case d <= MostPlotVariables && differByPair(flat.Family()) && complete(m):
			tau, err := copula.Tau(ctx, m)
			if err != nil {
				return nil, err
			}
			return MatrixHeatmap(tau, "Kendall's τ").Figure(), nil
		}
	}
	return Structure(ctx, m, "", 0)
}

func differByPair(f family.Family) bool {
	dim, _ := catalog.Family(f).Width()
	return dim > 0
}
