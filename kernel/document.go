package kernel

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"mime"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/sklar-lang/sklar/dsl"
	"github.com/sklar-lang/sklar/internal/base/atomicfile"
	"github.com/sklar-lang/sklar/internal/data/ipynb"
	"github.com/sklar-lang/sklar/internal/data/tablefile"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/interp"
	"github.com/sklar-lang/sklar/kernel/internal/gonb"
	"github.com/sklar-lang/sklar/kernel/internal/jupyter"
	"github.com/sklar-lang/sklar/kernel/internal/report"
	"github.com/sklar-lang/sklar/stdlib"
)

// RunNotebook runs the cells of the .ipynb file at path, until one fails that is not tagged raises-exception.
// What they show goes to terminal and, unless reportPath is empty, to an HTML report, even if the run fails.
// The notebook itself is left as it is.
func RunNotebook(ctx context.Context, path string, config Config, terminal interp.Output, reportPath string) error {
	if config.Session == nil || terminal == nil {
		return errors.New("a notebook needs Config.Session and a terminal, and one of them is nil")
	}
	data, err := tablefile.ReadDocument(ctx, path)
	if err != nil {
		return err
	}
	notebook, err := ipynb.Parse(data, language)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	cells := newCells(config)
	defer cells.close()
	d := newDocument(path, terminal, reportPath)
	return d.record(ctx, func() error {
		count := 0
		for _, cell := range notebook {
			code := string(cell.Source)
			switch {
			case cell.Type == "markdown":
				d.report.Markdown(code, picturesOf(cell, filepath.Dir(path)))
			case cell.Type == "code" && strings.TrimSpace(code) != "" && !cell.Tagged("skip-execution"):
				count++
				err := d.runCell(ctx, cells, code, count)
				if err != nil && (!cell.Tagged("raises-exception") || ctx.Err() != nil) {
					return err
				}
				if err != nil {
					terminal.Note(err.Error())
					d.report.Text("error", err.Error())
				}
			}
		}
		return nil
	})
}

// RunScript runs a script, showing its results on terminal, and writes an HTML report in which each result follows
// its code. The report of a script that fails ends with the error. The session's output stays on terminal.
func RunScript(ctx context.Context, script *dsl.Script, session *interp.Session, terminal interp.Output, reportPath string) error {
	if script == nil || session == nil || terminal == nil {
		return errors.New("a run needs a script, a session and a terminal, and one of them is nil")
	}
	source := (*syntax.Script)(script).Source()
	d := newDocument(source.Name, terminal, reportPath)
	d.script, d.reached = source.Text, len(source.Text)
	session.SetOutput(d)
	defer session.SetOutput(terminal)
	return d.record(ctx, func() error {
		defer d.catchUp()
		err := session.RunScript(ctx, script)
		if err == nil {
			d.reached = len(d.script)
		}
		return err
	})
}

// document is the output of a run without Jupyter: a terminal and a report.
type document struct {
	interp.Output
	report     *report.Report
	reportPath string
	// Of the text of a script, the report has the first shown bytes, and the run has reached so many.
	script         string
	shown, reached int
}

func newDocument(path string, terminal interp.Output, reportPath string) *document {
	return &document{Output: terminal, report: report.New(filepath.Base(path)), reportPath: reportPath}
}

// Reach is called by the session ahead of each top-level statement.
func (d *document) Reach(stmt syntax.Stmt, _ bool) {
	if end := stmt.Where().End; d.script != "" {
		restOfLine, _, _ := strings.Cut(d.script[end:], "\n")
		d.reached = end + len(restOfLine)
	}
}

// catchUp adds the code that has run, ahead of an output.
func (d *document) catchUp() {
	if code := strings.Trim(d.script[d.shown:d.reached], "\n"); strings.TrimSpace(code) != "" {
		d.report.Code(code, syntaxOf(""))
	}
	d.shown = d.reached
}

// record writes the report of a run, unless that is interrupted: an earlier report is then worth more.
func (d *document) record(ctx context.Context, run func() error) error {
	if d.reportPath == "" {
		return run()
	}
	if err := atomicfile.Check(d.reportPath); err != nil {
		return err
	}
	failed := run()
	if ctx.Err() != nil {
		return cmp.Or(failed, ctx.Err())
	}
	if failed != nil {
		d.report.Text("error", failed.Error())
	}
	return errors.Join(failed, atomicfile.Write(ctx, d.reportPath, d.report.Write))
}

func (d *document) runCell(ctx context.Context, cells *cells, code string, count int) error {
	d.report.Code(code, syntaxOf(magicOf(code)))
	out := newOutput(count, d.publish)
	err := cells.run(ctx, code, out, d)
	out.close()
	switch {
	case errors.As(err, new(gonb.CellError)):
		return fmt.Errorf("%s: %w", cellName(count), err)
	case out.help != "":
		return d.Print(strings.TrimSuffix(out.help, "\n") + "\n")
	}
	return err
}

func (d *document) Show(ctx context.Context, v interp.Value) error {
	if err := d.Output.Show(ctx, v); err != nil || d.reportPath == "" {
		return err
	}
	forms, err := stdlib.Display(ctx, v)
	if err != nil {
		return err
	}
	d.catchUp()
	d.report.Display("", jupyter.Bundle{"text/plain": forms.Text, "text/html": forms.HTML})
	return nil
}

func (d *document) Print(text string) error {
	d.text("stdout", text)
	return d.Output.Print(text)
}

func (d *document) Note(text string) {
	d.text("stderr", text+"\n")
	d.Output.Note(text)
}

func (d *document) compiling(first bool) {
	if first {
		d.Output.Note("note: " + firstCompile)
	}
}

func (d *document) text(class, text string) {
	if d.reportPath != "" {
		d.catchUp()
		d.report.Text(class, text)
	}
}

// publish takes the messages of Go cells, whose programs go on even if the terminal has closed.
func (d *document) publish(kind string, content any) {
	switch content := content.(type) {
	case jupyter.Stream:
		if content.Name == "stderr" {
			d.Note(strings.TrimSuffix(content.Text, "\n"))
		} else {
			_ = d.Print(content.Text)
		}
	case jupyter.Display:
		if kind == "update_display_data" {
			d.report.Update(content.Transient.ID, content.Data)
			return
		}
		d.report.Display(content.Transient.ID, content.Data)
		if text := content.Data.Text("text/plain"); text != "" {
			_ = d.Output.Print(strings.TrimSuffix(text, "\n") + "\n")
		}
	default:
		d.report.Clear()
	}
}

// keywords are coloured in reports.
var keywords = strings.Fields(
	"and assert copula else false family for function if in include joint kendall nest not or python return seed true use vine")

var syntaxes = sync.OnceValue(func() map[string]*report.Syntax {
	return map[string]*report.Syntax{
		"": report.NewSyntax("#", keywords),
		goMagic: report.NewSyntax("//", strings.Fields(
			"break case const continue default defer else for func go if import map range return struct switch type var")),
		pythonMagic: report.NewSyntax("#", strings.Fields(
			"and as class def elif else except for from if import in is lambda not or raise return try while with")),
	}
})

func syntaxOf(magic string) *report.Syntax {
	if own, known := syntaxes()[magic]; known {
		return own
	}
	return syntaxes()[""]
}

// maxPicture is the size in bytes above which a picture is linked to, and not embedded.
const maxPicture = 64 << 20

// picturesOf finds a Markdown cell's pictures among its attachments and in the notebook's folder.
func picturesOf(cell ipynb.Cell, dir string) report.Pictures {
	return func(address string) (kind, form string) {
		name, _ := url.PathUnescape(address)
		if attached, found := strings.CutPrefix(name, "attachment:"); found {
			for kind, form := range cell.Attachments[attached] {
				return kind, string(form)
			}
		}
		kind = mime.TypeByExtension(filepath.Ext(name))
		if !strings.HasPrefix(kind, "image/") {
			return "", ""
		}
		path := filepath.Join(dir, name)
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() > maxPicture {
			return "", ""
		}
		data, err := os.ReadFile(path)
		switch {
		case err != nil:
			return "", ""
		case kind == "image/svg+xml":
			return kind, string(data)
		}
		return kind, base64.StdEncoding.EncodeToString(data)
	}
}
