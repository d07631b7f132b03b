package display

import (
	"context"
	"fmt"
	"html"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/internal/view/plot"
)

// A page collects a display as HTML, in which all text passes through escape, and as the blocks of its PNG.
type page struct {
	strings.Builder
	blocks []plot.Block
}

// mostProseChars bounds a heading or a note, which may quote a user's text.
const mostProseChars = 2000

// escape also breaks up what MathJax would take for the start of a formula, so that "US$ and CA$" stays text.
func escape(text string) string {
	return mathDelimiters.Replace(html.EscapeString(strings.ToValidUTF8(plot.ClippedTo(text, mostProseChars), "\ufffd")))
}

var mathDelimiters = strings.NewReplacer("$", "<span>$</span>", `\`, `<span>\</span>`)

func (p *page) heading(title, rest string) {
	fmt.Fprintf(p, "<p><strong>%s</strong> %s</p>\n", escape(title), escape(rest))
	p.blocks = append(p.blocks, plot.Block{Heading: title, Text: rest})
}

func (p *page) note(notes ...string) {
	if text := strings.TrimSpace(strings.Join(notes, " ")); text != "" {
		fmt.Fprintf(p, "<p><small>%s</small></p>\n", escape(text))
		p.blocks = append(p.blocks, plot.Block{Text: text})
	}
}

func (p *page) figure(ctx context.Context, f *plot.Figure) error {
	b, bitmap, err := figure(ctx, f)
	if err == nil {
		fmt.Fprintf(p, "<p>%s</p>\n", b.HTML)
		p.blocks = append(p.blocks, plot.Block{Figure: bitmap.Figure()})
	}
	return err
}

// noFigure says why a figure that nobody asked for is absent, since that should not fail a cell. An interrupt does.
func (p *page) noFigure(ctx context.Context, cause error) error {
	p.note("No figure: " + cause.Error())
	return ctx.Err()
}

func (p *page) bundle(text string) Bundle {
	b := Bundle{Text: Bounded(text), HTML: "<div>\n" + p.String() + "</div>"}
	if slices.ContainsFunc(p.blocks, func(block plot.Block) bool { return block.Figure != nil }) {
		// The figures are painted already and the page is bounded, so this is short. Only a context could fail it.
		_, _, _ = b.paint(context.Background(), plot.Page(p.blocks))
	}
	return b
}

// A grid is a table of text. Its first column labels the rows.
type grid struct {
	header []string
	rows   [][]string
	// left says which columns hold words, and so are set flush left.
	left func(column int) bool
}

// mostGridBytes bounds a table whose every cell is long and full of characters that need escaping.
const mostGridBytes = 60_000

// undrawnSigns are not in the built-in font.
var undrawnSigns = strings.NewReplacer("⋮", "…", "✓\u00a0", "", "✗\u00a0", "", "?\u00a0", "")

// table gives the grid's first rows for a picture.
func (g grid) table(rows int) *plot.Table {
	t := &plot.Table{Rows: [][]string{g.header}}
	for j := range g.header {
		t.Left = append(t.Left, g.flushLeft(j))
	}
	for _, row := range g.rows[:rows] {
		cells := make([]string, len(row))
		for j, cell := range row {
			cells[j] = undrawnSigns.Replace(cell)
		}
		t.Rows = append(t.Rows, cells)
	}
	return t
}

func (g grid) flushLeft(column int) bool { return g.left != nil && g.left(column) }

func (p *page) grid(g grid) {
	for j := 1; j < len(g.header); j++ {
		if !g.flushLeft(j) {
			alignDecimals(g.rows, j)
		}
	}
	row := func(cells []string, header bool) {
		p.WriteString("<tr>")
		for j, cell := range cells {
			tag, align := "td", ""
			if header || j == 0 {
				tag = "th"
			}
			if g.flushLeft(j) {
				// Viewers that strip style keep align.
				align = ` align="left" style="text-align:left"`
			}
			fmt.Fprintf(p, "<%s%s>%s</%[1]s>", tag, align, escape(cell))
		}
		p.WriteString("</tr>\n")
	}
	start := p.Len()
	p.WriteString(`<table style="font-variant-numeric:tabular-nums">` + "\n<thead>")
	row(g.header, true)
	p.WriteString("</thead>\n<tbody>\n")
	shown := 0
	for ; shown < len(g.rows) && p.Len()-start < mostGridBytes; shown++ {
		row(g.rows[shown], false)
	}
	p.WriteString("</tbody>\n</table>\n")
	p.blocks = append(p.blocks, plot.Block{Table: g.table(shown)})
	if shown < len(g.rows) {
		p.note("Left out for size: " + plot.Count(len(g.rows)-shown, "more row") + ".")
	}
}
