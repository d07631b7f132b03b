package display

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/law/catalog"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// facts are what a display says about one family. A measure is NaN if no single number gives it.
type facts struct {
	title, parameters string
	// colour is what the family's colour goes by.
	colour            string
	tau, lower, upper float64
	// These are the tail coefficients of the other two corners, with the first variable across.
	upperLeft, lowerRight float64
}

var greek = strings.NewReplacer("theta", "θ", "delta", "δ", "rho", "ρ", "beta", "β", "psi", "ψ")

func factsOf(f family.Family) facts {
	nan := math.NaN()
	about := facts{title: f.Name(), colour: colourOf(f), tau: nan, lower: nan, upper: nan, upperLeft: nan, lowerRight: nan}
	if d := catalog.Family(f).Definition(); d != nil {
		about.title = d.Formula.Name
	}
	var parts, parameters []string
	for _, a := range f.Arguments() {
		if a.Family != nil {
			parts = append(parts, factsOf(*a.Family).title)
		}
	}
	if parts != nil {
		about.title += " of " + strings.Join(parts, " and ")
	}
	if f.Rotation() != 0 {
		about.title += fmt.Sprintf(" %d°", f.Rotation())
	}
	if corr := f.Correlation(); corr != nil {
		parameters = append(parameters, correlationRange(corr.Values.RawMatrix().Rows, corr.Values.At))
	}
	if l := catalog.Family(f).Loadings(); l != nil {
		parameters = append(parameters, plot.Count(len(l.Factors), "factor"))
	} else if free := catalog.Family(f).FreeFactors(); free > 0 {
		parameters = append(parameters, plot.Count(free, "free factor"))
	}
	if own := catalog.Family(f); own.FreeDensity() {
		parameters = append(parameters, "density free")
	} else if count := own.Estimate().Parameters; count > 0 {
		parameters = append(parameters, plot.Fixed(count, 1)+" effective parameters")
	}
	for _, p := range f.Parameters(2) {
		if p.Free {
			parameters = append(parameters, greek.Replace(p.Name)+" free")
		} else {
			parameters = append(parameters, greek.Replace(p.Name)+" = "+plot.Short(p.Value, 4))
		}
	}
	about.parameters = strings.Join(parameters, ", ")
	// A free parameter or a matrix of them is an error here, and leaves the measures blank.
	_ = parallel.Catch(func() error {
		p, err := catalog.Family(f).Pair()
		if err != nil {
			return err
		}
		corners := p.Tails()
		about.lower, about.upper, about.upperLeft, about.lowerRight = corners[0][0], corners[1][1], corners[0][1], corners[1][0]
		if tau, err := f.Tau(); err == nil {
			about.tau = tau
		}
		return nil
	})
	return about
}

// colourOf tells users' families apart by their formulas, since they may all be called psi.
func colourOf(f family.Family) string {
	if d := catalog.Family(f).Definition(); d != nil {
		return f.Name() + " " + d.Formula.Name + " " + d.Formula.Source
	}
	return f.Name()
}

// modelColour is empty unless a model's copula is one family.
func modelColour(m copula.Model) string {
	if flat, ok := copulaOf(m).(*family.Model); ok {
		return colourOf(flat.Family())
	}
	return ""
}

func correlationRange(size int, at func(i, j int) float64) string {
	lo, hi := 1.0, -1.0
	for i := range size {
		for j := range i {
			lo, hi = min(lo, at(i, j)), max(hi, at(i, j))
		}
	}
	if lo == hi {
		return "ρ = " + plot.Short(lo, 4)
	}
	return "ρ from " + plot.Fixed(lo, 2) + " to " + plot.Fixed(hi, 2)
}

// details are the lines under the family's name in a diagram. They name each corner that has tail dependence.
func (f facts) details() []string {
	lines := f.alongDiagonal()
	if f.upperLeft > 0 {
		lines = append(lines, "upper left λ = "+plot.Fixed(f.upperLeft, 2))
	}
	if f.lowerRight > 0 {
		lines = append(lines, "lower right λ = "+plot.Fixed(f.lowerRight, 2))
	}
	return lines
}

// text is the family's line in the plain form of a diagram.
func (f facts) text(heading string) string {
	parts := append([]string{heading}, f.alongDiagonal()...)
	if opposite := max(f.upperLeft, f.lowerRight); opposite > 0 && max(f.lower, f.upper) == 0 {
		parts = append(parts, "opposite-tail λ = "+plot.Fixed(opposite, 2))
	}
	return strings.Join(parts, "  ")
}

// alongDiagonal gives the parameters, τ, and the tail dependence at (0, 0) and (1, 1).
func (f facts) alongDiagonal() []string {
	lines := []string{f.parameters}
	if !math.IsNaN(f.tau) {
		lines = append(lines, "τ = "+plot.Fixed(f.tau, 2))
	}
	switch {
	case f.lower > 0 && f.upper > 0:
		lines = append(lines, "λ = "+plot.Fixed(f.lower, 2)+" lower, "+plot.Fixed(f.upper, 2)+" upper")
	case f.lower > 0:
		lines = append(lines, "lower λ = "+plot.Fixed(f.lower, 2))
	case f.upper > 0:
		lines = append(lines, "upper λ = "+plot.Fixed(f.upper, 2))
	}
	return slices.DeleteFunc(lines, func(line string) bool { return line == "" })
}

var factsHeader = []string{"family", "parameters", "τ", "lower tail λ", "upper tail λ", "upper left λ", "lower right λ"}

// cornerNote explains the last two columns where they matter.
func cornerNote(all ...facts) string {
	if !slices.ContainsFunc(all, func(f facts) bool { return max(f.upperLeft, f.lowerRight) > 0 }) {
		return ""
	}
	return "In the upper left corner the first variable is low and the second high, and in the lower right the reverse."
}

func (f facts) cells() []string {
	cells := []string{f.title, f.parameters}
	for _, x := range []float64{f.tau, f.lower, f.upper, f.upperLeft, f.lowerRight} {
		if math.IsNaN(x) {
			cells = append(cells, "")
		} else {
			cells = append(cells, plot.Fixed(x, 3))
		}
	}
	return cells
}

func (p *page) family(f family.Family) {
	about := factsOf(f)
	p.grid(grid{header: factsHeader, rows: [][]string{about.cells()}, left: func(j int) bool { return j < 2 }})
	p.note(cornerNote(about))
}

// Family shows a family's numbers and, if it has all its parameters, its shape.
func Family(ctx context.Context, f family.Family, text string) (Bundle, error) {
	var p page
	p.family(f)
	m, err := f.Over("u", "v")
	if err != nil || !complete(m) {
		return p.bundle(text), nil
	}
	if shape, undrawn := sampleAndContours(ctx, m); undrawn != nil {
		err = p.noFigure(ctx, undrawn)
	} else {
		err = p.figure(ctx, shape)
	}
	return p.bundle(text), err
}

// sampleAndContours sets a sample of a bivariate model beside its contours with normal margins.
func sampleAndContours(ctx context.Context, m copula.Model) (*plot.Figure, error) {
	const side, rows = 220, 1500
	data, err := Simulate(ctx, m, rows)
	if err != nil {
		return nil, err
	}
	cloud, err := plot.Chart{
		Title: "A sample of " + plot.Count(rows, "row"),
		X:     plot.Unit(data.Names[0]), Y: plot.Unit(data.Names[1]), Width: side, Height: side,
		Series: []plot.Series{{Kind: plot.Points, X: data.Columns[0], Y: data.Columns[1], Family: modelColour(m)}},
	}.Figure()
	if err != nil {
		return nil, err
	}
	contours, err := Contour{Options: plot.Options{Width: side, Height: side}, Scale: Normal, Of: PDF}.Figure(ctx, m)
	if err != nil {
		return nil, err
	}
	return plot.Grid(2, cloud, contours), nil
}
