package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/sklar-lang/sklar/interp"
)

// textOutput sends results to standard output, and notes and progress to standard error.
type textOutput struct {
	*terminal
	drawn bool // a progress bar is on the last line
}

func (t *terminal) output() *textOutput { return &textOutput{terminal: t} }

// columns is the width of stream if it is a terminal, and otherwise 0.
func columns(stream any) int {
	file, ok := stream.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) {
		return 0
	}
	if width, _, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
		return width
	}
	return 80
}

func (o *textOutput) Show(ctx context.Context, v interp.Value) error {
	text, err := interp.Text(ctx, v)
	if err != nil {
		return err
	}
	return o.Print(strings.TrimSuffix(text, "\n") + "\n")
}

func (o *textOutput) Print(text string) error {
	o.erase()
	_, err := io.WriteString(o.out, text)
	return err
}

func (o *textOutput) Note(text string) {
	o.erase()
	fmt.Fprintln(o.err, text)
}

func (o *textOutput) Progress(label string, done, total int64) {
	const cells = 24
	width := columns(o.err)
	if o.erase(); width == 0 || done >= total {
		return
	}
	share := max(0, float64(done)/float64(total))
	line := []rune(fmt.Sprintf("[%-*s] %3.0f%% %s", cells, strings.Repeat("=", int(share*cells)), 100*share, label))
	fmt.Fprint(o.err, string(line[:min(len(line), width-1)]))
	o.drawn = true
}

func (o *textOutput) erase() {
	if o.drawn {
		fmt.Fprint(o.err, "\r\x1b[K")
		o.drawn = false
	}
}
