package kernel

import (
	"context"
	"encoding/json"
	"html"
	"maps"
	"strings"
	"sync"
	"time"

	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/view/display"
	"github.com/sklar-lang/sklar/interp"
	"github.com/sklar-lang/sklar/kernel/internal/jupyter"
	"github.com/sklar-lang/sklar/stdlib"
)

const (
	// Text is gathered for this long, since front ends drop output that comes in too many messages.
	textDelay = 50 * time.Millisecond
	textBatch = 64 << 10
)

// output turns what one cell produces into the protocol's messages, in order. It is safe for concurrent use.
type output struct {
	count   int
	publish func(kind string, content any)
	prompt  func(context.Context, jupyter.InputRequest) string

	// final is set while the cell's last statement runs, if that is a bare expression.
	final bool
	// resultText and help are read once the cell has ended.
	resultText, help string

	mu         sync.Mutex
	stream     string
	text       strings.Builder
	flushTimer *time.Timer
	bar        bar
}

func newOutput(count int, publish func(kind string, content any)) *output {
	return &output{
		count: count, publish: publish,
		prompt: func(context.Context, jupyter.InputRequest) string { return "" },
	}
}

func plain(text string) jupyter.Bundle { return jupyter.Bundle{"text/plain": text} }

func displayOf(data jupyter.Bundle) jupyter.Display {
	return jupyter.Display{Data: data, Metadata: map[string]any{}}
}

func displayOfValue(forms display.Bundle) jupyter.Display {
	data, metadata := forms.MIME()
	shown := displayOf(jupyter.Bundle{})
	for mime, form := range data {
		shown.Data[mime] = form
	}
	maps.Copy(shown.Metadata, metadata)
	return shown
}

// Reach is called by the session ahead of each top-level statement.
func (o *output) Reach(stmt syntax.Stmt, last bool) {
	_, bare := stmt.(*syntax.Show)
	o.final = bare && last
}

func (o *output) Show(ctx context.Context, v interp.Value) error {
	forms, err := stdlib.Display(ctx, v)
	switch {
	case err != nil:
		return err
	case o.final:
		o.result(displayOfValue(display.Bundle(forms)))
	default:
		o.show(displayOfValue(display.Bundle(forms)))
	}
	return nil
}

func (o *output) Print(text string) error {
	o.write("stdout", text)
	return nil
}

// Note leaves "stderr", which front ends paint red, to warnings.
func (o *output) Note(text string) {
	if strings.HasPrefix(text, "note: ") {
		o.show(displayOf(faint(text)))
	} else {
		o.write("stderr", text+"\n")
	}
}

// faint uses <pre>, within which MathJax leaves dollar signs alone.
func faint(text string) jupyter.Bundle {
	return jupyter.Bundle{
		"text/plain": text,
		"text/html":  `<pre style="margin:0;opacity:0.7;font-size:90%;white-space:pre-wrap;word-break:normal">` + html.EscapeString(text) + "</pre>",
	}
}

// write adds text to "stdout" or "stderr".
func (o *output) write(stream, text string) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if stream != o.stream {
		o.flush()
	}
	o.stream = stream
	o.text.WriteString(text)
	if o.text.Len() >= textBatch {
		o.flush()
	} else if o.flushTimer == nil {
		o.flushTimer = time.AfterFunc(textDelay, func() {
			o.mu.Lock()
			defer o.mu.Unlock()
			o.flush()
		})
	}
}

func (o *output) flush() {
	if o.flushTimer != nil {
		o.flushTimer.Stop()
		o.flushTimer = nil
	}
	if o.text.Len() > 0 {
		o.emit("stream", jupyter.Stream{Name: o.stream, Text: o.text.String()})
		o.text.Reset()
	}
}

func (o *output) send(kind string, content any) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.flush()
	o.emit(kind, content)
}

func (o *output) show(shown jupyter.Display) { o.send("display_data", shown) }

// result shows the value of the cell's last statement.
func (o *output) result(shown jupyter.Display) {
	shown.Count, o.resultText = &o.count, shown.Data.Text("text/plain")
	o.close() // so that the result is sent only once
	o.send("execute_result", shown)
}

// relay passes on a display message of another kernel.
func (o *output) relay(kind string, content json.RawMessage) {
	if kind == "clear_output" {
		o.send(kind, content)
		return
	}
	var shown jupyter.Display
	if json.Unmarshal(content, &shown) != nil {
		return
	}
	if shown.Metadata == nil {
		shown.Metadata = map[string]any{}
	}
	if kind == "execute_result" {
		o.result(shown)
	} else {
		o.send(kind, shown)
	}
}

// close sends the text that waits, and takes the bar away.
func (o *output) close() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.flush()
	o.removeBar()
}
