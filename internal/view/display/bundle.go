// Package display shows tables, models and plots in notebooks and reports.
//
// Its HTML has no scripts, style sheets, colours or links, and its figures are images in data URIs. So a display
// takes on the page's theme, and survives viewers that strip everything else. Only sliders add a style sheet and a
// script, and they can do without both.
package display

import (
	"context"
	"encoding/base64"
	"fmt"
	"html"
	"math"
	"strings"

	"github.com/sklar-lang/sklar/internal/view/plot"
)

// Bundle holds the forms of one display.
type Bundle struct {
	Text string
	// HTML is a self-contained fragment, or empty if there is only text.
	HTML string
	// PNG is set if the display has a figure. It shows the text and the tables too, for formats such as LaTeX that take
	// no HTML. Width and Height are its size on the page.
	PNG           []byte
	Width, Height int
}

// MIME gives the data and metadata of a Jupyter display message.
func (b Bundle) MIME() (data map[string]string, metadata map[string]any) {
	data, metadata = map[string]string{"text/plain": b.Text}, map[string]any{}
	if b.PNG != nil {
		data["image/png"] = base64.StdEncoding.EncodeToString(b.PNG)
		metadata["image/png"] = map[string]int{"width": b.Width, "height": b.Height}
	}
	if onlyPNG := b.PNG != nil && strings.HasPrefix(b.HTML, imageStart+"png"); b.HTML != "" && !onlyPNG {
		data["text/html"] = b.HTML
	}
	return data, metadata
}

// mostTextBytes bounds the plain form of a display.
const mostTextBytes = 200_000

// Bounded cuts the plain form of a display short if it is very long, and says so.
func Bounded(text string) string {
	if len(text) <= mostTextBytes {
		return text
	}
	return fmt.Sprintf("%s\n… %s", strings.ToValidUTF8(text[:mostTextBytes/10], ""), plot.Count(len(text)-mostTextBytes/10, "more byte"))
}

// mostImageBytes keeps the HTML of a display under 1 MB once two images are in base 64 and have tables beside them.
const mostImageBytes = 320_000

const imageStart = `<img src="data:image/`

// Figure shows a plot as a PNG of twice the page's resolution, or less if that is too large. Its HTML then turns to SVG
// if that is small enough, as it does for names that need the browser's fonts.
func Figure(ctx context.Context, f *plot.Figure) (Bundle, error) {
	b, _, err := figure(ctx, f)
	return b, err
}

func figure(ctx context.Context, f *plot.Figure) (Bundle, plot.Bitmap, error) {
	b := Bundle{Text: Bounded(f.Text)}
	bitmap, sharp, err := b.paint(ctx, f)
	if err != nil {
		return b, bitmap, err
	}
	kind, data := "png", b.PNG
	if !sharp || f.Undrawable() != "" {
		var svg []byte
		if svg, err = f.SVG(); len(svg) <= mostImageBytes {
			kind, data = "svg+xml", svg
		}
	}
	b.HTML = fmt.Sprintf(`%s%s;base64,%s" width="%d" alt="%s">`,
		imageStart, kind, base64.StdEncoding.EncodeToString(data), b.Width, html.EscapeString(f.Headline()))
	return b, bitmap, err
}

// paint sets the bundle's PNG, and reports whether that has the full resolution.
func (b *Bundle) paint(ctx context.Context, f *plot.Figure) (bitmap plot.Bitmap, sharp bool, err error) {
	const fullScale, mostPixels = 2, 8e6
	b.Width, b.Height = int(f.Width), int(f.Height)
	scale := min(fullScale, math.Sqrt(mostPixels/(f.Width*f.Height)))
	for {
		if bitmap, err = f.Bitmap(ctx, scale); err == nil {
			b.PNG, err = bitmap.PNG(ctx)
		}
		if err != nil || len(b.PNG) <= mostImageBytes {
			return bitmap, scale == fullScale, err
		}
		scale *= min(0.75, math.Sqrt(mostImageBytes/float64(len(b.PNG))))
	}
}
