package interp

import (
	"fmt"
	"strings"

	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

func (r *run) eval(expr syntax.Expr) Value {
	r.nesting++
	v := r.evalOrNothing(expr)
	r.nesting--
	if v == nil {
		remedy := "put it on a line of its own"
		if f, ok := r.lookup(calledName(expr)).(*value.Function); ok && f.Definition != nil {
			remedy = "a function's block must reach a return, or end in an expression; an if there needs its else"
		}
		value.Fail(expr.Where(), "this call gives no value\n%s", remedy)
	}
	return v
}

// evalOrNothing gives nil for the call of a function such as print.
func (r *run) evalOrNothing(expr syntax.Expr) Value {
	switch e := expr.(type) {
	case *syntax.Number:
		return value.Number(e.Value)
	case *syntax.String:
		return value.String(e.Value)
	case *syntax.Bool:
		return value.Bool(e.Value)
	case *syntax.Name:
		v := r.named(e)
		if f, ok := v.(*value.Function); ok && f.Bare {
			return r.InvokeAt(e.Span, f, nil)
		}
		return v
	case *syntax.List:
		return sized(e.Span, value.Group(r.evalAll(e.Items)))
	case *syntax.Numbers:
		return sized(e.Span, value.Numbers(e.Values))
	case *syntax.Record:
		record := value.Record{Values: r.evalAll(e.Values)}
		for _, name := range e.Names {
			record.Names = append(record.Names, strings.Clone(name.Name))
		}
		return sized(e.Span, value.Group(record))
	case *syntax.Comprehension:
		list, size := value.List{}, value.Tally{}
		r.comprehend(e.Clauses, func() {
			item := r.eval(e.Item)
			value.Raise(e.Wrap(size.Append(item)))
			list = append(list, item)
		})
		return value.Group(list)
	case *syntax.Unary:
		return value.Unary(r, e, r.eval(e.X))
	case *syntax.Binary:
		x := r.eval(e.X)
		if x, ok := x.(value.Bool); ok && (e.Op == "and" && !bool(x) || e.Op == "or" && bool(x)) {
			return x
		}
		return value.Binary(r, e, x, r.eval(e.Y))
	case *syntax.Call:
		f := r.callee(e.Function)
		args := arguments(e)
		for i, arg := range e.Args {
			args[i].Value = r.eval(arg.Value)
		}
		return r.InvokeAt(e.Span, f, args)
	case *syntax.Index:
		x, indices := r.eval(e.X), r.evalAll(e.Indices)
		v, err := value.Index(r.ctx, x, indices)
		value.Raise(e.Wrap(err))
		return value.Indexed(r, v, x, indices...)
	case *syntax.Field:
		x := r.eval(e.X)
		v, err := value.Field(r.ctx, x, e.Name.Name)
		value.Raise(e.Name.Wrap(err))
		r.warnOfField(e.Span, x, v)
		return value.Indexed(r, v, x, value.String(e.Name.Name))
	}
	panic(fmt.Sprintf("unknown expression %T", expr))
}

func sized(at syntax.Span, v Value) Value {
	value.Raise(at.Wrap(value.CheckSize(v)))
	return v
}

func (r *run) evalAll(exprs []syntax.Expr) value.List {
	values := make(value.List, len(exprs))
	for i, expr := range exprs {
		values[i] = r.eval(expr)
	}
	return values
}

func (r *run) lookup(name string) Value {
	if r.locals != nil {
		return r.locals.lookup(name)
	}
	return r.scope.Lookup(name)
}

func (r *run) named(name *syntax.Name) Value {
	v := r.lookup(name.Name)
	if v == nil {
		// The check lets this through only if a block that would have defined the name never ran.
		value.Raise(value.UnknownName(name, r.scope.Known()))
	}
	return v
}

// comprehend calls yield for each setting of the clauses' variables that their conditions pass.
func (r *run) comprehend(clauses []syntax.Clause, yield func()) {
	if len(clauses) == 0 {
		yield()
		return
	}
	clause := clauses[0]
	if clause.Name == nil {
		v := r.eval(clause.Value)
		keep, ok := v.(value.Bool)
		if !ok {
			value.Fail(clause.Value.Where(), "the condition %w\nall() and any() make one of many", value.Mismatch("true or false", v))
		}
		if keep {
			r.comprehend(clauses[1:], yield)
		}
		return
	}
	variable := r.newFrame()
	r.each(clause.Value, func(item Value) bool {
		variable.set(clause.Name.Name, item)
		r.locals = variable
		r.comprehend(clauses[1:], yield)
		return true
	})
	r.locals = variable.outer
}

// callee looks past a value that is no function, as R does, so that tau = 0.5 does not break tau(m).
func (r *run) callee(expr syntax.Expr) *value.Function {
	var v Value
	name, named := expr.(*syntax.Name)
	if named {
		v = r.named(name)
	} else {
		v = r.eval(expr)
	}
	if callable, ok := v.(value.Callable); ok {
		return callable.Function()
	}
	if named && r.library.Function(name.Name) != nil {
		return r.library.Function(name.Name)
	}
	value.Fail(expr.Where(), "%s cannot be called\nan index goes in square brackets, and a product needs its *", value.Describe(v))
	return nil
}

func arguments(call *syntax.Call) []value.Argument {
	args := make([]value.Argument, len(call.Args))
	for i, arg := range call.Args {
		if args[i].At = arg.Value.Where(); arg.Name != nil {
			args[i].Name, args[i].NameAt = strings.Clone(arg.Name.Name), arg.Name.Span
		}
	}
	return args
}

func (r *run) InvokeAt(at syntax.Span, f *value.Function, args []value.Argument) Value {
	call := value.NewCall(r, at, f, args)
	builtIn := f.Definition == nil
	if builtIn {
		r.depth++
	}
	if r.depth > value.MaxCallDepth {
		value.Fail(at, "calls are nested more than %d deep, the limit\nlook for a function that calls itself", value.MaxCallDepth)
	}
	outer := r.at
	r.at = at
	value.Raise(r.ctx.Err())
	v, err := f.Run(call)
	r.tellWaiting()
	if builtIn {
		r.depth--
		call.Gave(v)
	}
	if builtIn && r.depth == 0 {
		r.endProgress()
	}
	value.Raise(at.Wrap(err))
	r.at = outer
	return sized(at, v)
}
