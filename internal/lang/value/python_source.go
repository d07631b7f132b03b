package value

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/law/catalog"
	"github.com/sklar-lang/sklar/internal/law/univariate"
)

// A pythonHelper is a family or a margin that a saved model declares ahead of itself. Each is declared straight after
// its Python, so that functions of one name cannot be confused.
type pythonHelper struct {
	name, key string
	values    []string
}

// PythonBlock is the statement that runs code.
func PythonBlock(code string) string { return "python \"\"\"\n" + code + "\n\"\"\"" }

// helper declares something once for each key, and gives it.
func (w *sourceWriter) helper(function, key string, values []string, declare func(name string) string) pythonHelper {
	if i := slices.IndexFunc(w.python, func(h pythonHelper) bool { return h.key == key }); i >= 0 {
		return w.python[i]
	}
	h := pythonHelper{w.stem + "_" + function, key, values}
	if slices.ContainsFunc(w.python, func(other pythonHelper) bool { return other.name == h.name }) {
		h.name = fmt.Sprint(h.name, "_", len(w.python)+1)
	}
	w.python, w.declarations = append(w.python, h), append(w.declarations, declare(h.name))
	return h
}

// written gives the name under which f's formula is declared, and the arguments that it still needs.
func (w *sourceWriter) written(f family.Family, arguments []string) (name string, needed []string) {
	d := catalog.Family(f).Definition()
	maker, argument := d.Names()
	code, head := d.Formula.Source, []string{argument + " = " + d.Formula.Name}
	if d.Inverse != nil {
		code, head = joinPython(code, d.Inverse.Source), append(head, "inverse = "+d.Inverse.Name)
	}
	var bounds, free []string
	for _, p := range f.Parameters(2) {
		if r, ok := d.Bounds[p.Name]; ok {
			bounds = append(bounds, fmt.Sprintf("%s: [%s, %s]", p.Name, numberSource(r.Low), numberSource(r.High)))
		}
		if p.Free {
			free = append(free, p.Name)
		}
	}
	if bounds != nil {
		head = append(head, "bounds = {"+strings.Join(bounds, ", ")+"}")
	}
	given := len(d.Formula.Parameters) - len(free)
	h := w.helper(d.Formula.Name, fmt.Sprint(code, head, free), arguments[:given], func(name string) string {
		return fmt.Sprintf("%s\nfamily %s = %s(%s)", PythonBlock(code), name, maker, strings.Join(slices.Concat(head, arguments[:given]), ", "))
	})
	if slices.Equal(h.values, arguments[:given]) {
		return h.name, arguments[given:]
	}
	return h.name, arguments
}

// joinPython leaves out the imports that the first program has already.
func joinPython(first, second string) string {
	have := strings.Split(first, "\n")
	lines := slices.DeleteFunc(strings.Split(second, "\n"), func(line string) bool {
		return (strings.HasPrefix(line, "from ") || strings.HasPrefix(line, "import ")) && slices.Contains(have, line)
	})
	return strings.Join(append(have, lines...), "\n")
}

// TakesPython reports whether the margin's source is a script, not an expression.
func (m Margin) TakesPython() bool { return univariate.Margin(m.Margin).Program() != "" }

// Assignment is a script that gives the margin a name.
func (m Margin) Assignment(name string) string {
	if !m.TakesPython() {
		return name + " = " + m.Source()
	}
	return PythonBlock(univariate.Margin(m.Margin).Program()) + "\n" + name + " = " + m.expression()
}

// margin writes a margin by text, unless it takes Python.
func (w *sourceWriter) margin(m Margin, text func(Margin) string) string {
	if !m.TakesPython() {
		return text(m)
	}
	return w.helper("margin", m.Assignment(""), nil, m.Assignment).name
}
