package interp

import (
	"context"
	"errors"

	"github.com/sklar-lang/sklar/dsl"
	"github.com/sklar-lang/sklar/internal/base/memory"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/stream/fanout"
)

// A run is the evaluation of one chunk, and the value.Evaluator of the functions that it calls.
type run struct {
	*Session
	ctx     context.Context
	at      syntax.Span      // the statement or call being evaluated
	files   []*syntax.Source // the chain of includes
	shown   syntax.Span      // the last bare expression
	locals  *frame           // nil outside functions and comprehensions
	calls   []activation
	nesting int // of expressions and blocks
	loops   int
	depth   int // of built-in functions
	told    map[remark]bool
	meter   meter
}

func (s *Session) guard(ctx context.Context, f func(*run)) error {
	ctx, stop := memory.Watch(ctx)
	defer stop()
	r := &run{Session: s, ctx: ctx, told: map[remark]bool{}}
	defer r.endProgress()
	defer r.tellWaiting()
	defer s.scope.Begin(ctx)()
	err := r.Try(func() { f(r) })
	if cause := context.Cause(ctx); err != nil && errors.Is(cause, memory.ErrFull) {
		return r.at.Wrap(cause)
	}
	if cause := ctx.Err(); err != nil && cause != nil && errors.Is(err, cause) {
		return r.at.Wrap(value.Interruption{Cause: cause})
	}
	return err
}

// Try also recovers from a fault in a function, which must not cost a notebook its state.
func (r *run) Try(f func()) (err error) {
	locals, calls, nesting, loops, depth := r.locals, len(r.calls), r.nesting, r.loops, r.depth
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case value.Failure:
			err = traced(cause.Err, r.calls[calls:])
		default:
			err = r.at.Errorf("internal error: %v\nthis is a fault in sklar and not in the script; please report it", cause)
		}
		r.locals, r.calls, r.nesting, r.loops, r.depth = locals, r.calls[:calls], nesting, loops, depth
	}()
	f()
	return nil
}

func (r *run) Context() context.Context                  { return r.ctx }
func (r *run) Scope() *value.Scope                       { return r.scope }
func (r *run) Shard() (part, parts int)                  { return r.options.Shard, r.options.Shards }
func (r *run) Cluster() *fanout.Cluster                  { return (*fanout.Cluster)(r.options.Cluster) }
func (r *run) Included() bool                            { return len(r.files) > 1 }
func (r *run) Print(text string) error                   { return r.options.Output.Print(text) }
func (r *run) Show(v Value) error                        { return r.options.Output.Show(r.ctx, v) }
func (r *run) ShownAt(at syntax.Span) bool               { return at == r.shown }
func (r *run) PathAt(at syntax.Span, name string) string { return r.path(at, name) }

func (r *run) RunAt(at syntax.Span, name, text string) error {
	parsed, err := dsl.Parse(name, text)
	if err != nil {
		return err
	}
	script := (*syntax.Script)(parsed)
	if at.Source != nil {
		script.Source().Path = at.Source.Path
	}
	if _, err := r.check(r.ctx, script, r.files, true); err != nil {
		return err
	}
	defer func(outer syntax.Span) { r.at = outer }(r.at)
	return r.Try(func() {
		r.locals = nil
		r.block(script.Stmts())
	})
}
