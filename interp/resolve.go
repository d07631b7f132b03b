package interp

import (
	"context"
	"errors"
	"maps"
	"regexp"
	"slices"

	"github.com/sklar-lang/sklar/dsl"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

const maxFaults = 20

// Check reports, without running anything, every unknown name and every call of a known function whose arguments
// do not fit, in the script and in the files that it includes.
func (s *Session) Check(ctx context.Context, script *dsl.Script) error {
	_, err := s.soundPart(ctx, script)
	return err
}

// soundPart is Check, and also gives the statements ahead of the first that has a fault.
func (s *Session) soundPart(ctx context.Context, script *dsl.Script) ([]syntax.Stmt, error) {
	if s.scope == nil {
		return nil, errors.New("the Session is empty; NewSession makes one")
	}
	if script == nil {
		return nil, errors.New("the script is nil; check the error of dsl.Parse")
	}
	tree := (*syntax.Script)(script)
	return s.check(ctx, tree, []*syntax.Source{tree.Source()}, true)
}

// check leaves alone the functions that a script does not call, unless it is whole: those of an included file may
// use names that come after the include.
func (s *Session) check(ctx context.Context, script *syntax.Script, files []*syntax.Source, whole bool) ([]syntax.Stmt, error) {
	r := &resolver{Session: s, ctx: ctx, files: slices.Clip(files), names: within(nil), included: map[string]bool{}}
	stmts := script.Stmts()
	for r.sound = len(stmts); r.top < len(stmts); r.top++ {
		r.stmts(stmts[r.top : r.top+1])
	}
	if whole {
		r.remainingBodies()
	}
	if err := ctx.Err(); err != nil {
		return nil, value.Interruption{Cause: err}
	}
	if len(r.faults) > maxFaults {
		r.faults = append(r.faults[:maxFaults], errors.New("there are more errors than these"))
	}
	return stmts[:r.sound], errors.Join(r.faults...)
}

type resolver struct {
	*Session
	ctx              context.Context
	files            []*syntax.Source
	included         map[string]bool
	names            *names
	definitions      []*definition
	bodies, branches int // how many of each the check is within
	faults           []error
	top, sound       int  // the indices of the top-level statements that hold what is being checked, and the first fault
	writes           bool // the chunk has called write, so that a later include may read what is not there yet
	open             bool // an include that cannot be read yet may have defined any name
}

func (r *resolver) fault(err error) { r.faults, r.sound = append(r.faults, err), min(r.sound, r.top) }

func (r *resolver) done() bool { return len(r.faults) > maxFaults || r.ctx.Err() != nil }

var pythonFunction = regexp.MustCompile(`(?m)^[ \t]*def[ \t]+([\pL_][\pL\pN_]*)`)

func (r *resolver) stmts(stmts []syntax.Stmt) {
	for _, stmt := range stmts {
		if r.done() {
			return
		}
		switch s := stmt.(type) {
		case *syntax.Assign:
			r.expr(s.Value)
			r.give(s.Name.Name, meaning{unsure: mayBeCallable(s.Value)})
		case *syntax.Show:
			r.expr(s.Value)
		case *syntax.Seed:
			r.expr(s.Value)
		case *syntax.Assert:
			r.expr(s.Condition, s.Message)
		case *syntax.For:
			r.expr(s.List)
			r.give(s.Name.Name, meaning{unsure: true})
			r.branch(s.Body)
		case *syntax.If:
			for _, branch := range s.Branches {
				r.expr(branch.Condition)
				r.branch(branch.Body)
			}
		case *syntax.Function:
			r.define(s)
		case *syntax.Return:
			r.expr(s.Value)
		case *syntax.Include:
			r.include(s)
		case *syntax.Python:
			if r.library.Python() == nil {
				r.fault(s.Errorf("this build of sklar cannot run python blocks\nuse the built-in families, which help(\"families\") lists"))
			}
			for _, match := range pythonFunction.FindAllStringSubmatch(s.Code.Text(), -1) {
				r.give(match[1], meaning{unsure: true})
			}
			r.open = r.open || definesOtherwise.MatchString(s.Code.Text())
		case *syntax.Declaration:
			r.expr(s.Head)
			r.members(s.Members)
			r.give(s.Name.Name, meaning{unsure: s.Kind == "family"})
		}
	}
}

func mayBeCallable(expr syntax.Expr) bool {
	switch expr.(type) {
	case *syntax.Name, *syntax.Call, *syntax.Index, *syntax.Field:
		return true
	}
	return false
}

func (r *resolver) members(members []syntax.Member) {
	for _, member := range members {
		switch m := member.(type) {
		case *syntax.Use:
			r.expr(m.Value)
		case *syntax.Group:
			r.expr(m.Head)
			r.members(m.Members)
		case *syntax.Relation:
			r.expr(m.Value)
		}
	}
}

func (r *resolver) include(s *syntax.Include) {
	r.expr(s.Path)
	literal, known := s.Path.(*syntax.String)
	if !known || r.writes {
		r.open = true
		return
	}
	path := r.path(s.Span, literal.Value)
	if r.included[path] {
		return
	}
	script, err := load(r.ctx, s.Path.Where(), "include", path, r.files)
	if err != nil {
		// Without the file its names are unknown, and reports of them would bury this one.
		r.open = true
		r.fault(err)
		return
	}
	for name := range r.scope.HidingBuiltIns() {
		r.give(name, meaning{unsure: true}) // since it means one thing in the file and another after it
	}
	for name, m := range r.names.own {
		if m.function != nil && r.library.Function(name) != nil {
			r.give(name, meaning{unsure: true})
		}
	}
	r.files = append(r.files, script.Source())
	r.stmts(script.Stmts())
	r.files, r.included[path] = r.files[:len(r.files)-1], true
}

func (r *resolver) expr(exprs ...syntax.Expr) {
	for _, expr := range exprs {
		switch e := expr.(type) {
		case *syntax.Name:
			r.name(e, value.UnknownName)
		case *syntax.List:
			r.expr(e.Items...)
		case *syntax.Record:
			r.expr(e.Values...)
		case *syntax.Comprehension:
			r.names = within(r.names)
			for _, clause := range e.Clauses {
				if r.expr(clause.Value); clause.Name != nil {
					r.give(clause.Name.Name, meaning{unsure: true})
				}
			}
			r.expr(e.Item)
			r.names = r.names.outer
		case *syntax.Unary:
			r.expr(e.X)
		case *syntax.Binary:
			r.expr(e.X, e.Y)
		case *syntax.Call:
			r.call(e)
		case *syntax.Index:
			r.expr(e.X)
			r.expr(e.Indices...)
		case *syntax.Field:
			r.expr(e.X)
		}
	}
}

func (r *resolver) name(name *syntax.Name, unknown func(*syntax.Name, []string) *syntax.Error) {
	if _, defined := r.names.find(name.Name); defined || r.open || r.scope.Lookup(name.Name) != nil || r.done() {
		return
	}
	var known []string
	for n := r.names; n != nil; n = n.outer {
		known = append(known, slices.Sorted(maps.Keys(n.own))...)
	}
	r.fault(unknown(name, append(known, r.scope.Known()...)))
}

func (r *resolver) call(call *syntax.Call) {
	if name, ok := call.Function.(*syntax.Name); !ok {
		r.expr(call.Function)
	} else if r.name(name, r.library.UnknownFunction); !r.done() {
		r.writes = r.writes || name.Name == "write"
		if f := r.function(name.Name); f != nil {
			_, faults := f.Match(call.Span, arguments(call))
			for _, err := range faults {
				r.fault(err)
			}
		}
		if m, _ := r.names.find(name.Name); m.function != nil {
			r.body(m.function)
		}
	}
	for _, arg := range call.Args {
		r.expr(arg.Value)
	}
}

// function gives what calling a name will run, or nil if that is not yet known.
func (r *resolver) function(name string) *value.Function {
	m, defined := r.names.find(name)
	if m.unsure || m.again && r.bodies > 0 || r.open {
		return nil
	}
	if m.function != nil {
		return m.function.Function
	}
	if callable, ok := r.scope.Lookup(name).(value.Callable); ok && !defined {
		return callable.Function()
	}
	return r.library.Function(name)
}

// definesOtherwise matches Python that may give the script names without a def: by an assignment at its top level,
// which may be of a function, or through the module sklar.
var definesOtherwise = regexp.MustCompile(`\bsklar\.\w+\s*=[^=]|\brun\(|\bsetattr\(|(?m:^[ \t]*\w+\s*=\s*(lambda\b|\w+\s*(\(|$)))`)
