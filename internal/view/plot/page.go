package plot

import (
	"math"
	"slices"
	"strings"
)

// A Block is one part of a Page: a Figure, a Table, or else a Heading and a Text, either of which may be empty.
type Block struct {
	Heading, Text string
	Table         *Table
	Figure        *Figure
}

// A Table has rows of text, of which the first is its header.
type Table struct {
	Rows [][]string
	// Left says which columns are set flush left. Their cells wrap.
	Left []bool
}

const (
	textWidth = 720
	// pageHeight is to pageWidth as the height of a printed page's text is to its width.
	pageHeight = 1600
)

// Page sets blocks one below another, as a display for where only pictures can be shown. A page that grew too long
// would be shrunk to fit the paper, so it leaves out what does not fit beside its first figure, and says so.
func Page(blocks []Block) *Figure {
	first := slices.IndexFunc(blocks, func(b Block) bool { return b.Figure != nil })
	free := pageHeight - blocks[first].Figure.Height
	f := &Figure{Height: margin}
	add := func(part *Figure, x float64) {
		f.place(part, point{x, f.Height})
		f.Width, f.Height = max(f.Width, math.Ceil(part.Width+2*x)), math.Ceil(f.Height+part.Height+6)
	}
	full := false
	for i, b := range blocks {
		part, x := b.drawn()
		if i != first {
			if full = full || part.Height > max(free, 40); full {
				continue
			}
			free -= part.Height + 6
		}
		add(part, x)
	}
	if full {
		add(Block{Text: "The rest of this display is left out for size; the notebook has all of it."}.drawn())
	}
	f.Height += margin / 2
	return f
}

// drawn gives the block and the margin that it needs. A figure has its own.
func (b Block) drawn() (*Figure, float64) {
	switch {
	case b.Figure != nil:
		return b.Figure, 0
	case b.Table != nil:
		return b.Table.figure(), margin
	}
	f := &Figure{Width: min(textWidth, max(titleStyle.width(b.Heading), nameStyle.width(b.Text)))}
	f.Height = f.paragraph(b.Heading, titleStyle, point{}, textWidth)
	f.Height = f.paragraph(b.Text, nameStyle, point{0, f.Height}, textWidth)
	return f, margin
}

const columnGap = 16

// widths gives the room of the first columns, as many as fit the page. The widest column of words gives way first.
func (t Table) widths() []float64 {
	const leastWrapped = 180
	widths, total, widest := make([]float64, len(t.Left)), 0.0, -1
	for j := range widths {
		for i, row := range t.Rows {
			widths[j] = max(widths[j], math.Ceil(t.style(i).width(row[j])))
		}
		widths[j] = min(widths[j], textWidth)
		if total += widths[j] + columnGap; t.Left[j] && (widest < 0 || widths[j] > widths[widest]) {
			widest = j
		}
	}
	if widest >= 0 && total > textWidth {
		cut := max(min(total-textWidth, widths[widest]-leastWrapped), 0)
		widths[widest], total = widths[widest]-cut, total-cut
	}
	for total > pageWidth {
		widths, total = widths[:len(widths)-1], total-widths[len(widths)-1]-columnGap
	}
	return widths
}

func (Table) style(row int) style { return style{nameStyle.size, row == 0, ink} }

// figure draws the table with rules above and below it and under its header.
func (t Table) figure() *Figure {
	widths := t.widths()
	f := &Figure{Height: 4}
	rules := []float64{0}
	for i, row := range t.Rows {
		s, x, top := t.style(i), 0.0, f.Height
		for j, width := range widths {
			if t.Left[j] {
				f.Height = max(f.Height, f.paragraph(row[j], s, point{x, top}, width))
			} else {
				f.write(s.shorten(row[j], width), s, point{x + width, top + s.leading()/2}, end)
			}
			x += width + columnGap
		}
		f.Width, f.Height = x-columnGap, max(f.Height, top+s.leading())+3
		if i == 0 {
			rules, f.Height = append(rules, f.Height), f.Height+4
		}
	}
	for _, y := range append(rules, f.Height) {
		f.stroke(polyline(point{0, y}, point{f.Width, y}), muted, 0.75)
	}
	if hidden := t.Rows[0][len(widths):]; len(hidden) > 0 {
		f.Height = f.paragraph("Left out for size: "+strings.TrimSpace(Listed(hidden))+".", noteStyle, point{0, f.Height + 4}, f.Width)
	}
	return f
}
