package kernel

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/sklar-lang/sklar/dsl"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/interp"
	"github.com/sklar-lang/sklar/kernel/internal/jupyter"
)

const (
	goMagic     = "%%go"
	pythonMagic = "%%python"
)

var (
	// Comments may stand above the %%word, in the form of any of the three languages.
	magicLine = regexp.MustCompile(`^(?:\s*(?:#|//).*\n)*\s*(%%\S*)(.*)`)
	helpCell  = regexp.MustCompile(`^\s*(?:\?+\s*([\pL\pN_]*)|([\pL_][\pL\pN_]*)\?+)\s*$`)
)

// magicOf gives the %%word that a cell begins with, or "" for a cell of Sklar.
func magicOf(code string) string {
	if match := magicLine.FindStringSubmatch(code); match != nil {
		return match[1]
	}
	return ""
}

// cells holds the state of a notebook and sends each cell to the language that it is written in.
type cells struct {
	session *interp.Session
	golang  *goCells
}

func newCells(config Config) *cells {
	return &cells{config.Session, &goCells{session: config.Session, source: config.GoSource, workDir: config.Dir}}
}

func (c *cells) close() { c.golang.close() }

func cellName(count int) string { return fmt.Sprintf("In[%d]", count) }

// A viewer is where the user of a cell looks: a notebook's page, or a terminal.
type viewer interface {
	interp.Output
	// compiling says why a Go cell is silent. The first of them takes far longer than the others.
	compiling(first bool)
}

// run sends what Sklar and Python show to values, and all else to out.
func (c *cells) run(ctx context.Context, code string, out *output, values viewer) error {
	return survive(func() error {
		source, err := syntax.NewSource(cellName(out.count), []byte(code))
		if err != nil {
			return err
		}
		if match := helpCell.FindStringSubmatch(source.Text); match != nil {
			out.help, err = c.session.Help(match[1] + match[2])
			return err
		}
		script, err := parseCell(source)
		if err != nil {
			return err
		}
		if script == nil {
			return c.golang.run(ctx, source.Text, out, values)
		}
		c.session.SetOutput(values)
		defer c.session.SetOutput(nil)
		return c.session.RunScript(ctx, (*dsl.Script)((*syntax.Script)(script).AsCell()))
	})
}

// parseCell gives nil for a Go cell. A Python cell is one python statement, whose errors point into the cell.
func parseCell(source *syntax.Source) (*dsl.Script, error) {
	match := magicLine.FindStringSubmatchIndex(source.Text)
	if match == nil {
		script, err := dsl.Parse(source.Name, source.Text)
		return script, explainLateMagic(source, err)
	}
	magic, rest, body := source.Span(match[2], match[3]), source.Span(match[4], match[5]), source.Span(match[5], len(source.Text))
	switch {
	case magic.Text() != goMagic && magic.Text() != pythonMagic:
		return nil, magic.Errorf("there is no %s cell\nbegin with %s or %s, or leave the line out for Sklar", magic.Text(), goMagic, pythonMagic)
	case strings.TrimSpace(rest.Text()) != "":
		return nil, rest.Errorf("%s stands alone on its line\nstart the code on the next line", magic.Text())
	case magic.Text() == goMagic:
		return nil, nil
	}
	return (*dsl.Script)(syntax.NewScript(source, &syntax.Python{Span: magic.To(body), Code: body})), nil
}

var lateMagic = regexp.MustCompile(`(?m)^[ \t]*(%%(?:go|python))\b`)

// explainLateMagic replaces the parser's error if that is about a %%word which follows code.
func explainLateMagic(source *syntax.Source, err error) error {
	if match := lateMagic.FindStringSubmatchIndex(source.Text); err != nil && match != nil {
		// The code above must be whole, or else the word may be within a string.
		if _, above := dsl.Parse(source.Name, source.Text[:match[2]]); above == nil {
			magic := source.Span(match[2], match[3])
			return magic.Errorf("%s must come before all of a cell's code\nsplit the cell above this line", magic.Text())
		}
	}
	return err
}

// cursorOffset moves the cursor, which counts code points, inside the code and gives it in bytes.
func cursorOffset(q *jupyter.Query) int {
	runes := []rune(q.Code)
	q.Cursor = min(max(q.Cursor, 0), len(runes))
	return len(string(runes[:q.Cursor]))
}

func (c *cells) complete(ctx context.Context, q jupyter.Query) jupyter.CompleteReply {
	cursor := cursorOffset(&q)
	reply := jupyter.CompleteReply{Status: jupyter.OK, Matches: []string{}, Start: q.Cursor, End: q.Cursor}
	switch typed := strings.TrimLeft(q.Code[:cursor], " \t\n"); {
	case strings.HasPrefix(typed, "%") && !strings.Contains(typed, "\n"):
		for _, magic := range []string{goMagic, pythonMagic} {
			if strings.HasPrefix(magic, typed) {
				reply.Matches, reply.Start = append(reply.Matches, magic), q.Cursor-len(typed)
			}
		}
	case magicOf(q.Code) == goMagic:
		if child, err := c.golang.start(ctx); err == nil {
			q.Code = forGoNB(q.Code)
			if theirs, err := child.Complete(ctx, q); err == nil && len(theirs.Matches) > 0 {
				return theirs
			}
		}
	case magicOf(q.Code) == "":
		matches, start := c.session.Complete(q.Code, cursor)
		reply.Matches, reply.Start = append(reply.Matches, matches...), utf8.RuneCountInString(q.Code[:start])
	}
	return reply
}

func (c *cells) inspect(ctx context.Context, q jupyter.Query) jupyter.InspectReply {
	cursor := cursorOffset(&q)
	switch magicOf(q.Code) {
	case "":
		if text, found := c.session.Inspect(q.Code, cursor); found {
			return jupyter.InspectReply{Status: jupyter.OK, Found: true, Data: plain(text)}
		}
	case goMagic:
		if child, err := c.golang.start(ctx); err == nil {
			q.Code = forGoNB(q.Code)
			if theirs, err := child.Inspect(ctx, q); err == nil && theirs.Found {
				return theirs
			}
		}
	}
	return jupyter.InspectReply{Status: jupyter.OK, Data: jupyter.Bundle{}}
}

type completeness struct {
	Status string  `json:"status"`
	Indent *string `json:"indent,omitempty"`
}

// isComplete tells a console whether Enter runs the code. A cell in another language ends at an empty line.
func isComplete(code string) completeness {
	incomplete := completeness{"incomplete", new("    ")}
	if magicOf(code) != "" && !strings.HasSuffix(strings.TrimRight(code, " \t"), "\n") {
		return completeness{incomplete.Status, new("")}
	}
	source, err := syntax.NewSource("", []byte(code))
	if err == nil && !helpCell.MatchString(code) {
		_, err = parseCell(source)
	}
	var fault *dsl.Error
	switch {
	case err == nil:
		return completeness{Status: "complete"}
	case errors.As(err, &fault) && fault.Incomplete:
		return incomplete
	}
	return completeness{Status: "invalid"}
}
