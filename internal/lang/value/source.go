package value

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/describe"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/law/catalog"
)

// Source is a script that declares the model again, bit for bit: under its Name, or else as model. Nests and vines
// that are clusters of a Kendall model are declared first, under that name with _1, _2 and so on. The copula of a
// joint model comes first too, under that name with _copula.
func (m *Model) Source() string { return m.source(Margin.Source, false) }

func (m *Model) source(marginText func(Margin) string, brief bool) string {
	name := cmp.Or(m.Name, "model")
	w := &sourceWriter{stem: name, brief: brief}
	if m.Joint != nil {
		w.declareJoint(name, m.Joint, marginText)
	} else {
		w.declare(name, m.Copula)
	}
	return strings.Join(w.declarations, "\n")
}

type sourceWriter struct {
	stem         string
	helpers      int
	declarations []string
	// brief gives a large table or a grid by its size, for a reader.
	brief bool
	// python has what has been declared in Python.
	python []pythonHelper
}

func (w *sourceWriter) declare(name string, m copula.Model) {
	var b strings.Builder
	p := describe.Of(m)
	fmt.Fprintf(&b, "%s %s = ", p.Kind.Keyword, name)
	if p.Family == nil {
		w.edges(&b, p)
	} else {
		w.group(&b, p, 0)
	}
	w.declarations = append(w.declarations, b.String())
}

// edges starts with a use of all the variables if the edges alone would give fewer, or another order.
func (w *sourceWriter) edges(b *strings.Builder, v *describe.Part) {
	var mentioned []string
	seen := map[string]bool{}
	sides, families := make([]string, len(v.Members)), make([]string, len(v.Members))
	for i, member := range v.Members {
		edge := member.Edge
		names := append([]string{edge.First, edge.Second}, edge.Given...)
		for _, name := range names {
			if !seen[name] {
				mentioned, seen[name] = append(mentioned, name), true
			}
		}
		if sides[i] = variableList(names[:2]); len(names) > 2 {
			sides[i] += " | " + variableList(names[2:])
		}
		families[i] = w.family(edge.Family, false)
	}
	b.WriteString("{\n")
	if !slices.Equal(mentioned, v.Variables()) {
		fmt.Fprintf(b, "    use [%s]\n", joinAs(v.Variables(), syntax.Quote))
	}
	b.WriteString(relations(sides, families) + "}")
}

// relations gives the lines side ~ value, aligned as the formatter would: in runs, which a value of several lines ends.
func relations(sides, values []string) string {
	var b strings.Builder
	for start, end := 0, 0; start < len(sides); start = end {
		column := 0
		for ended := false; end < len(sides) && !ended; end++ {
			column, ended = max(column, syntax.Width(sides[end])), strings.Contains(values[end], "\n")
		}
		for i := start; i < end; i++ {
			fmt.Fprintf(&b, "    %s%s ~ %s\n", sides[i], syntax.Padding(sides[i], min(column, syntax.RelationColumn)), indented(values[i], 1))
		}
	}
	return b.String()
}

func (w *sourceWriter) group(b *strings.Builder, group *describe.Part, depth int) {
	b.WriteString(indented(w.family(*group.Family, false), depth))
	names := group.Names()
	if !slices.Contains(names, "") {
		b.WriteString(" { " + variableList(names) + " }")
		return
	}
	b.WriteString(" {")
	for i := 0; i < len(names); i++ {
		b.WriteString(indented("\n", depth+1))
		switch member := group.Members[i]; {
		case member.Variable != "":
			first := i
			for i+1 < len(names) && names[i+1] != "" {
				i++
			}
			b.WriteString(variableList(names[first : i+1]))
		case member.Model != nil && !member.Kind.Inline:
			w.helpers++
			name := fmt.Sprint(w.stem, "_", w.helpers)
			w.declare(name, member.Model)
			b.WriteString("use " + name)
		default:
			w.group(b, member, depth+1)
		}
	}
	b.WriteString(indented("\n}", depth))
}

func indented(text string, depth int) string {
	return strings.ReplaceAll(text, "\n", "\n"+syntax.Indent(depth))
}

// Source is an expression that makes the family again, bit for bit, or its Declaration if that takes Python.
func (f Family) Source() string {
	w := new(sourceWriter)
	if text := w.family(f.Family, true); w.declarations == nil {
		return text
	}
	return f.Declaration("model")
}

// Declaration is a script that declares the family under a name.
func (f Family) Declaration(name string) string {
	w := &sourceWriter{stem: name}
	text := "family " + name + " = " + w.family(f.Family, true)
	return strings.Join(append(w.declarations, text), "\n")
}

// family leaves the labels of a matrix out where the model's own order stands for them.
func (w *sourceWriter) family(f family.Family, labels bool) string {
	if w.brief && catalog.Family(f).Nonparametric() {
		return f.String()
	}
	var arguments []string
	for _, a := range f.Arguments() {
		text := numberSource(a.Number)
		if a.Family != nil {
			text = w.family(*a.Family, true)
		} else if a.Table != nil {
			text = w.table(a.Table)
		} else if a.Matrix != nil {
			var rows strings.Builder
			for i := range a.Matrix.Values.RawMatrix().Rows {
				fmt.Fprintf(&rows, "    [%s],\n", joinAs(a.Matrix.Values.RawRowView(i), numberSource))
			}
			if text = "[\n" + rows.String() + "]"; (labels || a.Name != "corr") && a.Matrix.Names != nil {
				text = fmt.Sprintf("matrix(%s, names = [%s])", text, joinAs(a.Matrix.Names, syntax.Quote))
			}
		}
		arguments = append(arguments, a.Name+" = "+text)
	}
	name := f.Name()
	if catalog.Family(f).Definition() != nil {
		name, arguments = w.written(f, arguments)
	}
	if len(arguments) == 0 {
		return name
	}
	return name + "(" + strings.Join(arguments, ", ") + ")"
}

// table writes column by column.
func (w *sourceWriter) table(t *table.Table) string {
	const mostShown = 200 // cells
	if w.brief && t.Rows()*len(t.Names()) > mostShown {
		return fmt.Sprintf("table(… %d rows of %s)", t.Rows(), suggest.List(t.Names()))
	}
	var b strings.Builder
	for _, col := range table.Cols(t) {
		cells := joinAs(col.Numbers, numberSource)
		if col.IsText() {
			cells = joinAs(col.Text, syntax.Quote)
		}
		fmt.Fprintf(&b, "    %s: [%s],\n", syntax.QuoteName(col.Name), cells)
	}
	return "table({\n" + b.String() + "})"
}

func numberSource(x float64) string {
	if math.IsInf(x, 0) {
		return strings.ToLower(exact(x))
	}
	return exact(x)
}

func joinAs[T any](items []T, text func(T) string) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = text(item)
	}
	return strings.Join(parts, ", ")
}

// variableList writes four or more numbered names in a row as a range.
func variableList(names []string) string {
	var parts []string
	for len(names) > 0 {
		stem := strings.TrimRight(names[0], "0123456789")
		from, err := strconv.Atoi(names[0][len(stem):])
		n := 1
		for err == nil && n < len(names) && names[n] == fmt.Sprintf("%s%0*d", stem, len(names[0])-len(stem), from+n) {
			n++
		}
		part := syntax.QuoteName(names[0])
		if n < 4 {
			n = 1
		} else {
			part += ".." + syntax.QuoteName(names[n-1])
		}
		parts, names = append(parts, part), names[n:]
	}
	return strings.Join(parts, ", ")
}
