// Package display shows tables, models and plots in notebooks and reports.
//
// Its HTML has no scripts, style sheets, colours or links, and its figures are images in data URIs. So a display
// takes on the page's theme, and survives viewers that strip everything else.
package display

import (
	"context"
	"encoding/base64"
	"fmt"
	"html"
	"math"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/internal/plot"
)

// Bundle holds the forms of one display.
type Bundle struct {
	Text string
	// HTML is a self-contained fragment, or empty if there is only text.
	HTML string
	// PNG is set if the display is one image, which HTML then holds too. Width and Height are its size on the page.
	PNG           []byte
	Width, Height int
}

// MIME gives the data and metadata of a Jupyter display message.
func (b Bundle) MIME() (data map[string]string, metadata map[string]any) {
	data, metadata = map[string]string{"text/plain": b.Text}, map[string]any{}
	switch {
	case b.PNG != nil:
		data["image/png"] = base64.StdEncoding.EncodeToString(b.PNG)
		metadata["image/png"] = map[string]int{"width": b.Width, "height": b.Height}
	case b.HTML != "":
		data["text/html"] = b.HTML
	}
	return data, metadata
}

// mostImageBytes keeps a display under 1 MB once its image is in base 64 and has tables beside it.
const mostImageBytes = 560_000

// Figure shows a plot as a PNG of twice the page's resolution. It turns to SVG for names that need the browser's
// fonts or where that is much smaller, and lowers the resolution as a last resort.
func Figure(ctx context.Context, f *plot.Figure) (Bundle, error) {
	b := Bundle{Text: f.Text, Width: int(f.Width), Height: int(f.Height)}
	tag := func(kind string, data []byte) string {
		return fmt.Sprintf(`<img src="data:image/%s;base64,%s" width="%d" alt="%s">`,
			kind, base64.StdEncoding.EncodeToString(data), b.Width, html.EscapeString(f.Headline()))
	}
	svgTried := false
	wantSVG := f.Undrawable() != "" || f.Width*f.Height > 2e6
	for scale := 2.0; ctx.Err() == nil; {
		if wantSVG && !svgTried {
			svg, err := f.SVG()
			if err != nil || len(svg) <= mostImageBytes {
				b.HTML = tag("svg+xml", svg)
				return b, err
			}
			svgTried, scale = true, min(scale, math.Sqrt(8e6/(f.Width*f.Height)))
		}
		png, err := f.PNG(ctx, scale)
		if err != nil || len(png) <= mostImageBytes {
			b.PNG, b.HTML = png, tag("png", png)
			return b, err
		}
		wantSVG, scale = true, scale*min(0.75, math.Sqrt(mostImageBytes/float64(len(png))))
	}
	return b, ctx.Err()
}

// A page collects the HTML of a display. All text passes through escape.
type page struct{ strings.Builder }

// mostCellChars bounds one piece of a user's text, so that no table can outgrow the limit on a display.
const mostCellChars = 80

// escape also breaks up what MathJax would take for the start of a formula, so that "US$ and CA$" stays text.
func escape(text string) string {
	return mathDelimiters.Replace(html.EscapeString(strings.ToValidUTF8(text, "\ufffd")))
}

var mathDelimiters = strings.NewReplacer("$", "<span>$</span>", `\`, `<span>\</span>`)

func clipped(text string) string {
	if chars := []rune(text); len(chars) > mostCellChars {
		return string(chars[:mostCellChars-1]) + "…"
	}
	return text
}

func (p *page) heading(title, rest string) {
	fmt.Fprintf(p, "<p><strong>%s</strong> %s</p>\n", escape(title), escape(rest))
}

func (p *page) note(notes ...string) {
	if text := strings.TrimSpace(strings.Join(notes, " ")); text != "" {
		fmt.Fprintf(p, "<p><small>%s</small></p>\n", escape(text))
	}
}

func (p *page) figure(ctx context.Context, f *plot.Figure) error {
	b, err := Figure(ctx, f)
	fmt.Fprintf(p, "<p>%s</p>\n", b.HTML)
	return err
}

// excuse says why a figure that nobody asked for is absent, since that should not fail a cell. An interrupt does.
func (p *page) excuse(ctx context.Context, cause error) error {
	p.note("No figure: " + cause.Error())
	return ctx.Err()
}

func (p *page) bundle(text string) Bundle {
	return Bundle{Text: text, HTML: "<div>\n" + p.String() + "</div>"}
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

func (p *page) grid(g grid) {
	row := func(cells []string, header bool) {
		p.WriteString("<tr>")
		for j, cell := range cells {
			tag, align := "td", ""
			if header || j == 0 {
				tag = "th"
			}
			if g.left != nil && g.left(j) {
				// Viewers that strip style keep align.
				align = ` align="left" style="text-align:left"`
			}
			fmt.Fprintf(p, "<%s%s>%s</%[1]s>", tag, align, escape(cell))
		}
		p.WriteString("</tr>\n")
	}
	start := p.Len()
	p.WriteString("<table>\n<thead>")
	row(g.header, true)
	p.WriteString("</thead>\n<tbody>\n")
	shown := 0
	for ; shown < len(g.rows) && p.Len()-start < mostGridBytes; shown++ {
		row(g.rows[shown], false)
	}
	p.WriteString("</tbody>\n</table>\n")
	if shown < len(g.rows) {
		p.note("Left out for size: " + plot.Count(len(g.rows)-shown, "more row") + ".")
	}
}

// number writes whole numbers in full and others to so many digits, with an ASCII minus so that they can be pasted.
func number(x float64, digits int) string {
	if x == math.Trunc(x) && math.Abs(x) < 1e15 {
		return fmt.Sprintf("%.0f", x+0)
	}
	// A probability must not seem to be 1 when it is not.
	for plot.Short(math.Abs(x), digits) == "1" && math.Abs(x) < 1 {
		digits++
	}
	return strings.ReplaceAll(plot.Short(x, digits), "−", "-")
}

// fraction writes a probability or a correlation to four decimals, so that a column of them lines up, unless
// that would round it to 0 or 1.
func fraction(x float64) string {
	if size := math.Abs(x); size > 0 && size < 1e-4 || size > 1-1e-4 && size < 1 {
		return number(x, 2)
	}
	return fmt.Sprintf("%.4f", x+0)
}

// formatFor writes values as fractions if they all are, and are not all small or whole.
func formatFor(values []float64, digits int) func(float64) string {
	if !slices.ContainsFunc(values, func(x float64) bool { return math.Abs(x) > 1 }) &&
		slices.ContainsFunc(values, func(x float64) bool { return math.Abs(x) > 0.05 && math.Abs(x) < 1 }) {
		return fraction
	}
	return func(x float64) string { return number(x, digits) }
}
