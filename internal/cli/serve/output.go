package serve

import (
	"context"
	"strings"

	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/view/display"
	"github.com/sklar-lang/sklar/stdlib"
)

// output turns what the session says during one request into events.
type output struct {
	*writer
	request *request
	// final is set while a run's last statement runs, if that is an expression whose value is wanted.
	final  bool
	result value.Value
}

// Reach is called by the session ahead of each top-level statement.
func (o *output) Reach(stmt syntax.Stmt, last bool) {
	_, bare := stmt.(*syntax.Show)
	o.final = bare && last && o.request.Op == "run" && !o.request.Show
}

func (o *output) Show(ctx context.Context, v value.Value) error {
	// The last statement may call a function that shows values of its own. Only the last of them all is the result.
	if o.final {
		if v, o.result = o.result, v; v == nil {
			return nil
		}
	}
	forms, err := o.formsOf(ctx, v)
	if err != nil {
		return err
	}
	data, metadata := forms.MIME()
	return o.message(event{ID: o.request.ID, Event: "display", Data: data, Metadata: metadata})
}

func (o *output) formsOf(ctx context.Context, v value.Value) (display.Bundle, error) {
	if o.request.Rich {
		forms, err := stdlib.Display(ctx, v)
		return display.Bundle(forms), err
	}
	text, err := value.Text(ctx, v)
	return display.Bundle{Text: text}, err
}

func (o *output) Print(text string) error {
	return o.message(event{ID: o.request.ID, Event: "print", Text: text})
}

// Note drops the place of a warning about a call, since the client has a better one.
func (o *output) Note(text string) {
	kind := "warning"
	if note, is := strings.CutPrefix(text, "note: "); is {
		kind, text = "note", note
	} else if place, warning, placed := strings.Cut(text, ": warning: "); placed && strings.HasPrefix(place, callSource+":") {
		text = warning
	} else if placed {
		text = place + ": " + warning
	}
	_ = o.message(event{ID: o.request.ID, Event: kind, Text: text}) // The request's last event meets the same error.
}

func (*output) Progress(string, int64, int64) {}
