package display

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/vine"
	"github.com/sklar-lang/sklar/internal/describe"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// How many pair copulas are drawn unasked, and at most.
const (
	shownEdges = 35
	mostEdges  = 500
)

// EdgeContours draws the pair copulas in some trees of a vine, which are numbered from 1. It leaves out independent edges.
func (c Contour) EdgeContours(ctx context.Context, m copula.Model, numbers []int) (*plot.Figure, error) {
	v, ok := copulaOf(m).(*vine.Model)
	if !ok {
		return nil, fmt.Errorf("only a vine has trees of pair copulas, and this is a %s; leave out trees", describe.KindOf(copulaOf(m)).Noun)
	}
	if _, err := block.LawOf(v); err != nil {
		return nil, err
	}
	return c.edgeContours(ctx, v.Trees(), numbers, mostEdges)
}

// firstEdgeContours draws as many whole trees as suit a display, or the start of the first. It is nil if there is no dependence.
func firstEdgeContours(ctx context.Context, v *vine.Model) (*plot.Figure, error) {
	trees := v.Trees()
	var numbers []int
	count := 0
	for t, edges := range trees {
		more := len(dependent(edges))
		if count > 0 && count+more > shownEdges {
			break
		}
		if count += more; more > 0 {
			numbers = append(numbers, t+1)
		}
	}
	if count == 0 {
		return nil, nil
	}
	return Contour{Of: PDF}.edgeContours(ctx, trees, numbers, shownEdges)
}

func dependent(edges []vine.Edge) []vine.Edge {
	return slices.DeleteFunc(slices.Clone(edges), independent)
}

func (c Contour) edgeContours(ctx context.Context, trees [][]vine.Edge, numbers []int, most int) (*plot.Figure, error) {
	if c.Scale != Uniform {
		c.Scale = Normal
	}
	if c.Levels == nil && c.Of == PDF && c.Scale == Normal { // fewer than usual, for small panels
		c.Levels = []float64{0.005, 0.025, 0.05, 0.1, 0.15, 0.25}
	}
	c.Levels = c.levels(plot.Contour{})
	title := cmp.Or(c.Title, "Pair copulas")
	text := "Contours: " + plot.Printable(title)
	var shelves []plot.Shelf
	drawn, estimated := 0, 0
	for _, number := range numbers {
		var all []vine.Edge
		if number <= len(trees) {
			all = trees[number-1]
		}
		edges := dependent(all)
		shelf := plot.Shelf{Heading: treeHeading(number, len(all), len(edges))}
		for _, e := range edges[:min(len(edges), most-drawn)] {
			tile, approximate, err := c.tile(ctx, e)
			if err != nil {
				return nil, fmt.Errorf("on the edge %s, %w", edgeName(e), err)
			}
			if approximate {
				estimated++
			}
			shelf.Tiles, text = append(shelf.Tiles, tile), text+fmt.Sprintf("\n  %s: %s", edgeName(e), tile.Heading)
		}
		if drawn += len(shelf.Tiles); len(shelf.Tiles) > 0 || len(edges) == 0 {
			shelves = append(shelves, shelf)
		}
	}
	f := plot.Shelves(shelves)
	f.Text = text
	c.Title = ""
	notes := []string{c.title() + ", at " + listLevels(c.Levels) + "."}
	if estimated > 0 {
		notes = append(notes, "Approximate, from a sample, for "+plot.Count(estimated, "edge")+" with no formula.")
	}
	if rest := len(dependent(slices.Concat(trees...))) - drawn; rest > 0 {
		notes = append(notes, "Not drawn: "+plot.Count(rest, "more dependent edge")+".")
	}
	return plot.Titled(f, title, notes...), ctx.Err()
}

func treeHeading(number, edges, dependent int) string {
	switch heading := fmt.Sprint("Tree ", number); dependent {
	case 0:
		return heading + " is independent"
	case edges:
		return heading
	default:
		return heading + ", without " + plot.Count(edges-dependent, "independent edge")
	}
}

// tile has the edge's first variable across and its second up, both given the rest.
func (c Contour) tile(ctx context.Context, e vine.Edge) (t plot.Tile, approximate bool, err error) {
	m, err := e.Family.Over(e.First, e.Second)
	if err != nil {
		return t, false, err
	}
	law, err := block.LawOf(m)
	if err != nil {
		return t, false, err
	}
	sides, err := marginalsOf(m, c.Scale)
	if err != nil {
		return t, false, err
	}
	about := factsOf(e.Family)
	t.Heading = about.title
	if !math.IsNaN(about.tau) {
		t.Heading += ", τ = " + plot.Fixed(about.tau, 2)
	}
	if len(e.Given) > 0 {
		t.Detail = "given " + plot.Listed(e.Given)
	}
	t.X, t.Y, t.Levels, t.Family = sides[0].frame, sides[1].frame, c.Levels, about.colour
	t.X.Label, t.Y.Label = e.First, e.Second
	s := surfaces{of: c.Of, model: m, law: law, cells: 110, flat: c.Scale == Uniform}
	t.Values, err = s.values(ctx, gridSide{0, sides[0], t.X}, gridSide{1, sides[1], t.Y})
	return t, s.estimated > 0, err
}

// edgeContours adds the first pair copulas of a vine that has all its parameters.
func (p *page) edgeContours(ctx context.Context, v *vine.Model) error {
	if !complete(v) {
		return nil
	}
	f, err := firstEdgeContours(ctx, v)
	switch {
	case err != nil:
		return p.noFigure(ctx, err)
	case f == nil:
		return nil
	}
	return p.figure(ctx, f)
}
