package kernel

import (
	"crypto/rand"
	"fmt"
	"html"

	"github.com/sklar-lang/sklar/kernel/internal/jupyter"
)

// Jupyter's server drops output that comes faster than 1,000 messages or 1 MB of text a second, so no more than this is sent again.
const (
	mostResent     = 200
	mostResentText = 500_000
)

// A bar is the one output of a cell that says what it is busy with. The protocol cannot remove a single output, so
// taking the bar away means clearing the cell and sending its other outputs again.
type bar struct {
	id string // empty if the cell has no bar
	// others are the cell's other messages, until they are too many.
	others  []message
	text    int
	tooMany bool
}

type message struct {
	kind    string
	content any
}

// emit publishes all but the bar. Its caller holds the lock, as do those of drawBar and removeBar.
func (o *output) emit(kind string, content any) {
	b := &o.bar
	if len(b.others) == 0 {
		o.removeBar() // There is nothing yet to send again.
	}
	if stream, ok := content.(jupyter.Stream); ok {
		b.text += len(stream.Text)
	}
	if b.tooMany = b.tooMany || len(b.others) == mostResent || b.text > mostResentText; !b.tooMany {
		b.others = append(b.others, message{kind, content})
	}
	o.publish(kind, content)
}

// Progress draws the bar, and hides it when the work is done.
func (o *output) Progress(label string, done, total int64) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.flush()
	if done < total {
		percent := 100 * float64(done) / float64(total)
		o.drawBar(jupyter.Bundle{
			"text/plain": fmt.Sprintf("%s: %.1f%%", label, percent),
			"text/html": fmt.Sprintf(`<progress value="%.1f" max="100" style="width:20em;vertical-align:middle"></progress> %.1[1]f%% %s`,
				percent, html.EscapeString(label)),
		})
	} else if o.bar.id != "" {
		o.drawBar(plain(""))
	}
}

const firstCompile = "compiling the first Go cell, which takes a minute or more unless Go has compiled Sklar's packages before"

func (o *output) compiling(first bool) {
	text := "compiling and running…"
	if first {
		text = firstCompile + "…"
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	o.drawBar(faint(text))
}

func (o *output) drawBar(data jupyter.Bundle) {
	kind := "update_display_data"
	if o.bar.id == "" {
		kind, o.bar.id = "display_data", rand.Text()
	}
	shown := displayOf(data)
	shown.Transient.ID = o.bar.id
	o.publish(kind, shown)
}

func (o *output) removeBar() {
	b := &o.bar
	switch {
	case b.id == "":
	case b.tooMany:
		o.drawBar(faint("done"))
	default:
		o.publish("clear_output", map[string]bool{"wait": len(b.others) > 0})
		for _, m := range b.others {
			o.publish(m.kind, m.content)
		}
	}
	b.id = ""
}
