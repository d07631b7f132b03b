package interp

import (
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

// names are what the chunk, a function or a comprehension has defined so far.
type names struct {
	own   map[string]meaning
	outer *names
}

func within(outer *names) *names { return &names{map[string]meaning{}, outer} }

// A meaning is what the check knows of a name's value. The zero meaning is that it cannot be called.
type meaning struct {
	unsure   bool // it might be any function
	function *definition
	again    bool // the name has had another meaning, which a function's body may see in its place
}

// A definition is a function whose body is checked at its first call, or else at the end of the chunk. So it can use
// what is defined after it, and two functions can call each other.
type definition struct {
	*value.Function
	around  *names
	top     int // the top-level statement that holds it
	checked bool
}

func (n *names) find(name string) (m meaning, found bool) {
	for ; n != nil && !found; n = n.outer {
		m, found = n.own[name]
	}
	return m, found
}

func (r *resolver) give(name string, m meaning) {
	earlier, again := r.names.own[name]
	if r.names.outer == nil && !again {
		var v Value
		v, again = r.Get(name)
		_, earlier.unsure = v.(value.Callable)
	}
	if m.again = again; r.branches > 0 && again && (earlier.unsure || earlier.function != nil || m.function != nil) {
		m = meaning{unsure: true}
	}
	r.names.own[name] = m
}

func (r *resolver) define(def *syntax.Function) {
	d := &definition{Function: value.Define(def, nil, nil), around: r.names, top: r.top}
	r.definitions = append(r.definitions, d)
	r.give(def.Name.Name, meaning{function: d, unsure: r.branches > 0 && r.library.Function(def.Name.Name) != nil})
}

// branch checks statements that may not run.
func (r *resolver) branch(stmts []syntax.Stmt) {
	r.branches++
	r.stmts(stmts)
	r.branches--
}

func (r *resolver) body(d *definition) {
	if d.checked || r.bodies > value.MaxCallDepth {
		return
	}
	outer, branches, top := r.names, r.branches, r.top
	d.checked, r.names, r.branches, r.top = true, within(d.around), 0, d.top
	r.bodies++
	for _, p := range d.Definition.Parameters {
		r.expr(p.Default)
		r.give(p.Name.Name, meaning{unsure: true})
	}
	r.stmts(d.Definition.Body)
	r.bodies--
	r.names, r.branches, r.top = outer, branches, top
}

// remainingBodies checks the functions that nothing has called by name, and those that they define in turn.
func (r *resolver) remainingBodies() {
	for i := 0; i < len(r.definitions); i++ {
		r.body(r.definitions[i])
	}
}
