package interp

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/dsl"
)

func keywordOf(m copula.Model) string {
	return "copula"
}

// Source is a script that declares the model again, bit for bit: under its Name, or else as model.
func (m *Model) Source() string {
	name := cmp.Or(m.Name, "model")
	flat := m.Copula.(*family.Model)
	return fmt.Sprintf("copula %s = %s { %s }", name, familySource(flat.Family(), false), variableList(flat.Variables()))
}

// Source is an expression that makes the family again, bit for bit.
func (f Family) Source() string { return familySource(f.Family, true) }

// familySource leaves the labels of a matrix out where the model's own order stands for them.
func familySource(f family.Family, labels bool) string {
	var arguments []string
	for _, a := range f.Arguments() {
		text := numberSource(a.Number)
		if a.Family != nil {
			text = familySource(*a.Family, true)
		} else if a.Matrix != nil {
			var rows strings.Builder
			for i := range a.Matrix.Values.RawMatrix().Rows {
				fmt.Fprintf(&rows, "    [%s],\n", joinAs(a.Matrix.Values.RawRowView(i), numberSource))
			}
			if text = "[\n" + rows.String() + "]"; labels && a.Matrix.Names != nil {
				text = fmt.Sprintf("matrix(%s, names = [%s])", text, joinAs(a.Matrix.Names, dsl.Quote))
			}
		}
		arguments = append(arguments, a.Name+" = "+text)
	}
	if arguments == nil {
		return f.Name()
	}
	return f.Name() + "(" + strings.Join(arguments, ", ") + ")"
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
		part := dsl.QuoteName(names[0])
		if n < 4 {
			n = 1
		} else {
			part += ".." + dsl.QuoteName(names[n-1])
		}
		parts, names = append(parts, part), names[n:]
	}
	return strings.Join(parts, ", ")
}
