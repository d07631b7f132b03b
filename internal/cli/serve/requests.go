package serve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/dsl"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

// callSource is what errors call the sketch of a client's call.
const callSource = "call"

// An unknownError is for a name or a field that is not there, which Python must tell from other errors.
type unknownError struct{ error }

// answer does what a request asks, and sends all its events but the last.
func (s *server) answer(q *request) error {
	if q.refusal != nil {
		return q.refusal
	}
	if q.Dir != "" {
		if err := os.Chdir(q.Dir); err != nil {
			return err
		}
	}
	out := &output{writer: s.out, request: q}
	s.session.SetOutput(out)
	defer s.session.SetOutput(nil)
	if q.Op == "run" {
		if err := s.session.Run(q.ctx, cmp.Or(q.Name, "run"), q.Source); err != nil || out.result == nil {
			return err
		}
	}
	return s.evaluate(q.ctx, func(c *value.Call) error {
		x := exchange{s, q, c}
		v, err := x.perform(out.result)
		if err != nil || v == nil {
			return err
		}
		return x.reply(v)
	})
}

// evaluate runs work as the body of a function, and so with all that a function has: the session's names, seeds and
// warnings, the watch on memory, and recovery from a fault.
func (s *server) evaluate(ctx context.Context, work func(*value.Call) error) error {
	const slot = "" // which neither a script nor a client can give a value
	defer s.session.Set(slot, nil)
	s.session.Set(slot, &value.Function{Signature: "request()", Run: func(c *value.Call) (value.Value, error) {
		s.session.Set(slot, nil)
		return nil, work(c)
	}})
	statement := &syntax.Show{Value: &syntax.Call{Function: &syntax.Name{Name: slot}}}
	return s.session.RunScript(ctx, (*dsl.Script)(syntax.NewScript(&syntax.Source{}, statement)))
}

// An exchange is one request while it is evaluated.
type exchange struct {
	*server
	q *request
	c *value.Call
}

// perform gives the result of the request, or nil if it has none. last is the value that a run has ended in.
func (x exchange) perform(last value.Value) (value.Value, error) {
	if x.q.Op == "run" {
		if m, ok := last.(value.Matrix); ok && m.Note != "" {
			x.c.Notef("%s", m.Note) // which was left to a display
		}
		return last, nil
	}
	if x.q.Op == "names" && x.q.Value == nil {
		return value.Strings(x.session.Names()), nil
	}
	if x.q.Value == nil {
		return nil, fmt.Errorf("the request %q has no value", x.q.Op)
	}
	if x.q.Op == "call" {
		return x.call()
	}
	if x.q.Op == "help" {
		f, err := x.callee(*x.q.Value)
		if err != nil {
			return nil, err
		}
		return value.String(value.Explain(f)), nil
	}
	v, err := x.decode(*x.q.Value)
	if err != nil {
		return nil, err
	}
	return x.performOn(v)
}

func (x exchange) performOn(v value.Value) (value.Value, error) {
	switch x.q.Op {
	case "get":
		return v, nil
	case "set":
		if x.q.Name == "" {
			return nil, errors.New("the name is empty\ngive one such as \"losses\"")
		}
		x.session.Set(x.q.Name, v)
		return nil, nil
	case "show":
		return nil, x.c.Show(v)
	case "names":
		if owner, ok := value.Ungroup(v).(value.Fielder); ok {
			return value.Strings(owner.Fields()), nil
		}
		return value.List{}, nil
	case "field":
		return x.field(v)
	case "open":
		return open(x.c.Context(), v)
	case "rows":
		return rowsOf(v, x.q.From, x.q.Count)
	}
	return nil, fmt.Errorf("there is no request %q in protocol %d", x.q.Op, protocol)
}

func (x exchange) field(owner value.Value) (value.Value, error) {
	v, err := value.Field(x.c.Context(), owner, x.q.Name)
	if err != nil && !hasField(owner, x.q.Name) {
		return nil, unknownError{err}
	}
	if t, ok := v.(value.Table); ok && err == nil {
		_, warnings := table.Remarks(t.Table)
		for _, w := range warnings {
			x.c.Warnf("%s", w)
		}
	}
	return v, err
}

func hasField(v value.Value, name string) bool {
	owner, ok := value.Ungroup(v).(value.Fielder)
	return ok && slices.Contains(owner.Fields(), name)
}

func (x exchange) call() (value.Value, error) {
	f, err := x.callee(*x.q.Value)
	if err != nil {
		return nil, err
	}
	args := make([]value.Argument, len(x.q.Arguments))
	for i, n := range x.q.Arguments {
		args[i].Name, n.Name = n.Name, ""
		if args[i].Value, err = x.decode(n); err != nil {
			return nil, fmt.Errorf("argument %s of %s: %w", cmp.Or(args[i].Name, fmt.Sprint(i+1)), f.Name(), err)
		}
	}
	return x.c.InvokeAt(sketch(f, args), f, args), nil
}

// callee looks past a value that is no function, as a script does.
func (x exchange) callee(n node) (*value.Function, error) {
	if n.Type == "function" {
		if own, ok := x.c.Scope().Lookup(n.Text).(value.Callable); ok {
			return own.Function(), nil
		}
		if f := x.c.Scope().Library.Function(n.Text); f != nil {
			return f, nil
		}
		return nil, x.unknown(n.Text)
	}
	v, err := x.decode(n)
	if err != nil {
		return nil, err
	}
	if f, ok := v.(value.Callable); ok {
		return f.Function(), nil
	}
	return nil, fmt.Errorf("%s cannot be called\npass it to a function of the session", value.Describe(v))
}

func (x exchange) unknown(name string) error {
	return unknownError{value.UnknownName(&syntax.Name{Name: name}, x.c.Scope().Known())}
}

// sketch writes a call as fit(<family>, <table>), and places the arguments in that, so that an error can point to one.
// The text is never parsed.
func sketch(f *value.Function, args []value.Argument) syntax.Span {
	source := &syntax.Source{Name: callSource}
	var text strings.Builder
	write := func(part string) syntax.Span {
		text.WriteString(part)
		return syntax.Span{Source: source, Start: text.Len() - len(part), End: text.Len()}
	}
	write(f.Name() + "(")
	for i, arg := range args {
		if i > 0 {
			write(", ")
		}
		if arg.Name != "" {
			args[i].NameAt = write(syntax.QuoteName(arg.Name))
			write(" = ")
		}
		switch arg.Value.(type) {
		case value.Number, value.Bool, value.String:
			args[i].At = write(value.Brief(arg.Value))
		default:
			args[i].At = write("<" + arg.Value.Kind() + ">")
		}
	}
	write(")")
	source.Text = text.String()
	return source.Span(0, text.Len())
}
