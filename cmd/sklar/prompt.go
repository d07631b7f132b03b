package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/peterh/liner"

	"github.com/sklar-lang/sklar/internal/atomicfile"
	"github.com/sklar-lang/sklar/interp"
)

// prompt reads and runs statements until Ctrl-D. Input that is no terminal is run as one script.
func prompt(term *terminal, args []string) error {
	flags := newRunFlags("")
	if err := term.parseFlags(flags.FlagSet, args); err != nil {
		return err
	}
	if flags.NArg() > 0 {
		return usagef("the command comes first, as in sklar run %s --seed 1", flags.Arg(flags.NArg()-1))
	}
	if columns(term.in) == 0 {
		return runScript(term, flags, "-")
	}
	session, err := flags.session(term.output(), "")
	if err != nil {
		return err
	}
	fmt.Fprintln(term.err, "Sklar. help() lists the functions, Tab completes, Ctrl-C stops a computation and Ctrl-D leaves.")
	e := &editor{session: session}
	e.loadHistory()
	for {
		text, err := e.read()
		if errors.Is(err, io.EOF) || text == "exit" || text == "quit" {
			fmt.Fprintln(term.err)
			return nil
		} else if err != nil {
			return err
		}
		if topic, asks := strings.CutPrefix(text, "?"); asks || text == "help" {
			text = fmt.Sprintf("help(%q)", strings.TrimSpace(strings.TrimPrefix(topic, "help")))
		}
		ctx, stop := interruptible()
		err = session.Run(ctx, "prompt", text)
		if stop(); errors.Is(err, context.Canceled) {
			fmt.Fprintln(term.err, "\ninterrupted")
		} else if err != nil {
			term.report(err)
		}
	}
}

type editor struct {
	session *interp.Session
	history bytes.Buffer
	path    string // of the history, or "" where the user has no folder for it
}

func (e *editor) loadHistory() {
	if folder, err := os.UserCacheDir(); err == nil {
		e.path = filepath.Join(folder, "sklar", "history")
		saved, _ := os.ReadFile(e.path) // there is none at first
		e.history.Write(saved)
	}
}

// read takes lines until they are complete, and drops them on Ctrl-C. The terminal is in the editor's mode only
// meanwhile, so that it is sound whenever a computation ends the process.
func (e *editor) read() (string, error) {
	line := liner.NewLiner()
	defer line.Close()
	line.SetCtrlCAborts(true)
	line.SetMultiLineMode(true)
	line.SetTabCompletionStyle(liner.TabPrints)
	_, _ = line.ReadHistory(&e.history) // a damaged history only loses its later lines
	defer e.saveHistory(line)
	text, sign := "", "sklar> "
	line.SetWordCompleter(func(current string, position int) (head string, matches []string, tail string) {
		offset := len(string([]rune(current)[:position]))
		matches, start := e.session.Complete(text+current, len(text)+offset)
		return current[:start-len(text)], matches, current[offset:]
	})
	for {
		next, err := line.Prompt(sign)
		if errors.Is(err, liner.ErrPromptAborted) {
			return "", nil
		} else if err != nil {
			return "", err
		}
		if strings.TrimSpace(next) != "" {
			line.AppendHistory(next)
		}
		if text, sign = text+next+"\n", "   ... "; interp.IsComplete(text) {
			return strings.TrimSpace(text), nil
		}
	}
}

// saveHistory ignores a failure, since the prompt is of use without a history.
func (e *editor) saveHistory(line *liner.State) {
	e.history.Reset()
	if _, err := line.WriteHistory(&e.history); err == nil && e.path != "" && os.MkdirAll(filepath.Dir(e.path), 0o700) == nil {
		_ = atomicfile.WriteBytes(context.Background(), e.path, e.history.Bytes())
	}
}
