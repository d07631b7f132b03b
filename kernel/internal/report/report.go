// Package report writes code and its outputs as one HTML file that needs no other file and no network.
package report

import (
	_ "embed"
	"encoding/base64"
	"fmt"
	"html"
	"io"
	"regexp"
	"strings"

	"github.com/sklar-lang/sklar/internal/view/display"
	"github.com/sklar-lang/sklar/kernel/internal/jupyter"
)

//go:embed report.css
var style string

// Report is a document under construction.
type Report struct {
	title  string
	blocks []block
}

type block struct {
	class   string
	html    string
	display string // the name by which a display is updated
}

// New starts a report.
func New(title string) *Report { return &Report{title: title} }

// Code adds source code, coloured by syntax.
func (r *Report) Code(code string, syntax *Syntax) {
	r.blocks = append(r.blocks, block{class: "code", html: syntax.colour(code)})
}

var terminalColour = regexp.MustCompile("\x1b\\[[0-9;]*m")

func escape(text string) string { return html.EscapeString(terminalColour.ReplaceAllString(text, "")) }

// Text adds text of the class "stdout", "stderr" or "error".
func (r *Report) Text(class, text string) {
	r.blocks = append(r.blocks, block{class: class, html: escape(text)})
}

// Display adds the richest form of a display. A display with an id can be updated.
func (r *Report) Display(id string, data jupyter.Bundle) {
	r.blocks = append(r.blocks, block{"display", richest(data), id})
}

// Update replaces the displays with that id.
func (r *Report) Update(id string, data jupyter.Bundle) {
	for i := range r.blocks {
		if id != "" && r.blocks[i].display == id {
			r.blocks[i].html = richest(data)
		}
	}
}

// Clear removes the outputs of the latest code.
func (r *Report) Clear() {
	for len(r.blocks) > 0 && r.blocks[len(r.blocks)-1].class != "code" {
		r.blocks = r.blocks[:len(r.blocks)-1]
	}
}

func richest(data jupyter.Bundle) string {
	if form := data.Text("text/html"); form != "" {
		return form
	}
	for _, mime := range []string{"image/svg+xml", "image/png", "image/jpeg"} {
		if form := data.Text(mime); form != "" {
			return fmt.Sprintf(`<img alt="%s" src="%s">`, escape(data.Text("text/plain")), html.EscapeString(dataURL(mime, form)))
		}
	}
	if form := data.Text("text/markdown"); form != "" {
		return fromMarkdown(form, nil)
	}
	return "<pre>" + escape(data.Text("text/plain")) + "</pre>"
}

// dataURL takes a picture as notebooks store it: SVG as text, and the others in base64.
func dataURL(mime, form string) string {
	if mime == "image/svg+xml" {
		form = base64.StdEncoding.EncodeToString([]byte(form))
	}
	return "data:" + mime + ";base64," + strings.ReplaceAll(form, "\n", "")
}

// Write writes the whole document. Its policy keeps a browser from fetching anything, and from running any script but that of a slider.
func (r *Report) Write(w io.Writer) error {
	body := r.body()
	_, err := fmt.Fprintf(w, `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'%[4]s">
<title>%[1]s</title>
<style>
%[2]s</style>
</head>
<body>
<header>%[1]s</header>
%[3]s</body>
</html>
`, escape(r.title), style, body, display.SliderPolicy(body))
	return err
}

func (r *Report) body() string {
	var page strings.Builder
	for i := 0; i < len(r.blocks); i++ {
		b := r.blocks[i]
		if b.class == "display" || b.class == "prose" {
			fmt.Fprintf(&page, "<div class=%q>%s</div>\n", b.class, b.html)
			continue
		}
		// A browser drops the first line end after <pre>.
		fmt.Fprintf(&page, "<pre class=%q>\n%s", b.class, b.html)
		for b.class != "code" && i+1 < len(r.blocks) && r.blocks[i+1].class == b.class {
			i++
			page.WriteString(r.blocks[i].html)
		}
		page.WriteString("</pre>\n")
	}
	return page.String()
}
