package plot

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
)

// pageWidth is the width that a notebook or a report shows without shrinking the text.
const pageWidth = 940

// A source is what a figure was drawn from.
type source interface {
	// within draws it again with smaller axes but the same size of text, in about this width if it can.
	within(ctx context.Context, width float64) (*Figure, error)
}

// leastSide is the shortest that an axis becomes to fit a page.
const leastSide = 100

// narrowedSide is the length of an axis in a figure of some width, of which so much is taken by its labels.
func narrowedSide(usual, width, labels float64) float64 {
	return min(usual, max(math.Floor(width-labels), leastSide))
}

// narrowed draws a figure again if it is wider than width and can be.
func (f *Figure) narrowed(ctx context.Context, width float64) (*Figure, error) {
	if f.source == nil || f.Width <= width {
		return f, ctx.Err()
	}
	return f.redrawn(ctx, f.source, width)
}

func (f *Figure) redrawn(ctx context.Context, from source, width float64) (*Figure, error) {
	g, err := from.within(ctx, width)
	if err != nil {
		return nil, err
	}
	g.Text = f.Text
	return g, ctx.Err()
}

const margin = 12

// Titled frames a drawing with a margin, a title above and notes below, each wrapped to the drawing's width.
func Titled(body *Figure, title string, notes ...string) *Figure {
	return titled{body, title, JoinNotes(notes...)}.figure(0)
}

type titled struct {
	body        *Figure
	title, note string
}

// figure lets the text be wider than a narrow drawing, unless it has to fit in a room other than 0.
func (t titled) figure(room float64) *Figure {
	title, note := ClippedTo(t.title, mostTitleChars), Printable(t.note)
	width := min(340, max(titleStyle.width(title), noteStyle.width(note)))
	if room > 0 {
		width = min(width, room-2*margin)
	}
	width = max(width, t.body.Width)
	f := &Figure{Width: math.Ceil(width + 2*margin), Text: t.body.Text}
	y := float64(margin)
	if title != "" {
		y = f.paragraph(title, titleStyle, point{margin, y}, width) + 6
	}
	at := point{margin + math.Floor((width-t.body.Width)/2), y}
	f.place(t.body, at)
	if t.body.source != nil {
		f.source = t
	}
	if t.body.corner != (point{}) {
		f.corner = t.body.corner.plus(at)
	}
	y += t.body.Height
	if note != "" {
		y = f.paragraph(note, noteStyle, point{margin, y + 8}, width)
		f.Text += "\n" + note
	}
	f.Height = math.Ceil(y + margin)
	return f
}

func (t titled) within(ctx context.Context, width float64) (f *Figure, err error) {
	if t.body, err = t.body.narrowed(ctx, width-2*margin); err != nil {
		return nil, err
	}
	return t.figure(width), nil
}

// Panels sets figures in rows from left to right, starting a new row where one would grow wider than width.
func Panels(width float64, panels ...*Figure) *Figure {
	f := &Figure{}
	var at point
	var texts []string
	for _, panel := range panels {
		if at.x > 0 && at.x+panel.Width > width {
			at = point{0, f.Height}
		}
		f.place(panel, at)
		at.x += panel.Width
		f.Width, f.Height = max(f.Width, at.x), max(f.Height, at.y+panel.Height)
		if panel.Text != "" {
			texts = append(texts, panel.Text)
		}
	}
	f.Text = strings.Join(texts, "\n")
	return f
}

// Grid sets figures in so many columns, with the axes of each row and of each column in line.
func Grid(columns int, panels ...*Figure) *Figure {
	columns = max(min(columns, len(panels)), 1)
	lefts, tops, widths := make([]float64, columns), make([]float64, len(panels)/columns+1), make([]float64, columns)
	for i, panel := range panels {
		lefts[i%columns], tops[i/columns] = max(lefts[i%columns], panel.corner.x), max(tops[i/columns], panel.corner.y)
	}
	padded := make([]*Figure, len(panels))
	for i, panel := range panels {
		var shift point
		if panel.corner != (point{}) {
			shift = point{lefts[i%columns] - panel.corner.x, tops[i/columns] - panel.corner.y}
		}
		padded[i] = &Figure{Height: panel.Height + shift.y, Text: panel.Text}
		padded[i].place(panel, shift)
		widths[i%columns] = max(widths[i%columns], math.Ceil(panel.Width+shift.x))
	}
	var width float64
	for i, panel := range padded {
		if panel.Width = widths[i%columns]; i < columns {
			width += panel.Width
		}
	}
	f := Panels(width, padded...)
	f.source, f.corner = grid{columns, panels}, point{lefts[0], tops[0]}
	return f
}

type grid struct {
	columns int
	panels  []*Figure
}

// within draws all panels again, so that those of one size keep one size.
func (g grid) within(ctx context.Context, width float64) (f *Figure, err error) {
	panels := slices.Clone(g.panels)
	for i, panel := range panels {
		if panel.source != nil {
			if panels[i], err = panel.redrawn(ctx, panel.source, width/float64(g.columns)); err != nil {
				return nil, err
			}
		}
	}
	return Grid(g.columns, panels...), nil
}

// Joined makes one figure of several, in so many columns. It draws them smaller to fit a page, with text of the usual
// size, and gives them one legend if they have series in common. With columns = 0 it takes two, but gives a plot that
// is too wide for that a row of its own.
func Joined(ctx context.Context, title string, columns int, panels ...*Figure) (*Figure, error) {
	key := commonKey(panels)
	panels, note := withoutCommonNote(panels)
	for i, panel := range panels {
		if k, ok := panel.source.(keyed); ok && key != nil {
			panels[i] = &Figure{Text: panel.Text, source: k.sharing(recoloured(k.series(), key))}
		}
	}
	f, err := grid{min(cmp.Or(columns, 2), len(panels)), panels}.within(ctx, pageWidth)
	if err != nil {
		return nil, err
	}
	if columns == 0 && slices.ContainsFunc(f.source.(grid).panels, tooWideForHalf) {
		if f, err = inRows(ctx, panels); err != nil {
			return nil, err
		}
	}
	text := f.Text
	if key != nil {
		f = underLegend(f, key)
	}
	if title != "" || note != "" {
		f = Titled(f, title, note)
	}
	f.Text = strings.TrimPrefix(Printable(title)+"\n"+text, "\n")
	return f, nil
}

// toleratedWidth shrinks text too little to matter.
const toleratedWidth = 1.1 * pageWidth

func tooWideForHalf(f *Figure) bool { return f.Width > toleratedWidth/2 }

// inRows gives each panel half a row if it can do with that, and otherwise a whole one.
func inRows(ctx context.Context, panels []*Figure) (*Figure, error) {
	fitted := slices.Clone(panels)
	for i, panel := range panels {
		if panel.source == nil {
			continue
		}
		f, err := panel.redrawn(ctx, panel.source, pageWidth/2)
		if err == nil && tooWideForHalf(f) {
			f, err = panel.redrawn(ctx, panel.source, pageWidth)
		}
		if err != nil {
			return nil, err
		}
		fitted[i] = f
	}
	return Panels(toleratedWidth, fitted...), nil
}

func underLegend(body *Figure, series []Series) *Figure {
	key := legend(series, body.Width-2*margin)
	f := &Figure{Width: body.Width, Height: body.Height + key.Height + margin/2}
	f.place(key, point{math.Floor((body.Width - key.Width) / 2), margin / 2})
	f.place(body, point{0, key.Height + margin/2})
	return f
}

// withoutCommonNote takes a note that every panel has out of their sources, from which they must be drawn again.
func withoutCommonNote(panels []*Figure) (bare []*Figure, note string) {
	for i, panel := range panels {
		c, ok := panel.source.(Chart)
		if !ok || c.Note == "" || i > 0 && c.Note != note {
			return slices.Clone(panels), ""
		}
		note, c.Note = c.Note, ""
		bare = append(bare, &Figure{Text: panel.Text, source: c})
	}
	return bare, note
}

// MostPanels bounds the plots in one figure.
const MostPanels = 36

// PanelForEach draws a small panel for each of count columns, or for the first MostPanels.
func PanelForEach(count int, o Options, note string, draw func(column int, o Options) (*Figure, error)) (*Figure, error) {
	if count > MostPanels {
		note += fmt.Sprintf(" These are the first %d of %s.", MostPanels, Count(count, "column"))
	}
	across := min(4, int(math.Ceil(math.Sqrt(float64(count)))))
	width := min(880/float64(across)-75, 260)
	panels := make([]*Figure, min(count, MostPanels))
	for j := range panels {
		var err error
		if panels[j], err = draw(j, o.Panel(width, math.Floor(0.75*width))); err != nil {
			return nil, err
		}
	}
	f := Titled(Grid(across, panels...), o.Title, note)
	text := f.Text
	if bare, common := withoutCommonNote(panels); common != "" {
		for j, panel := range bare {
			var err error
			if bare[j], err = panel.source.(Chart).Figure(); err != nil {
				return nil, err
			}
		}
		f = Titled(Grid(across, bare...), o.Title, common, note)
	}
	f.Text = strings.TrimSpace(Printable(o.Title) + "\n" + text)
	return f, nil
}
