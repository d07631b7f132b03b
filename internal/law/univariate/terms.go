package univariate

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A Term is one argument of the call that makes a margin: a Margin, or else a Column, or else a Number.
type Term struct {
	Name   string
	Margin *Margin
	Column []float64
	Number float64
}

// Terms lists the arguments that make the margin again. The caller must not change them.
func (m Margin) Terms() (terms []Term) {
	k := m.orNone()
	if inner, ok := m.Inner(); ok {
		terms = append(terms, Term{Name: "margin", Margin: &inner})
	}
	if m.data != nil {
		terms = append(terms, Term{Name: "data", Column: m.data})
	}
	if m.weights != nil {
		terms = append(terms, Term{Name: "weights", Column: m.weights})
	}
	for _, p := range m.Parameters()[k.firstOwn():] {
		if !p.Free && !math.IsInf(p.Value, 0) {
			terms = append(terms, Term{Name: p.Name, Number: p.Value})
		}
	}
	return append(terms, k.terms...)
}

// Derived lists the numbers that a margin has worked out for itself, such as the error of a compound one.
func (m Margin) Derived() []Term { return m.orNone().derived }

// Call is the margin as a script writes it, with every digit, and with its columns as column writes them.
func (m Margin) Call(column func([]float64) string) string {
	var arguments []string
	for _, t := range m.Terms() {
		switch {
		case t.Margin != nil:
			arguments = append(arguments, t.Margin.Call(column))
		case t.Name == "data":
			arguments = append(arguments, column(t.Column))
		case t.Column != nil:
			arguments = append(arguments, t.Name+" = "+column(t.Column))
		default:
			arguments = append(arguments, t.Name+" = "+decimal(t.Number))
		}
	}
	if arguments == nil {
		return m.Name()
	}
	return m.Name() + "(" + strings.Join(arguments, ", ") + ")"
}

// String is Call, except that it only counts the values of a column.
func (m Margin) String() string {
	return m.Call(func(x []float64) string { return fmt.Sprintf("… %d values", len(x)) })
}

func decimal(x float64) string {
	if size := math.Abs(x); size >= 1e-4 && size < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// Nonparametric reports whether the margin is made of data, or will be by a fit.
func (m Margin) Nonparametric() bool {
	k := m.core().orNone()
	return k == empiricalKind || k.smoothing != nil
}

// wantsData reports whether a fit is still to give the margin its values.
func (m Margin) wantsData() bool { return m.Nonparametric() && m.core().data == nil }

// Freed is the margin without its data and parameters, except those that keeps wants by name, and those that no fit estimates.
func (m Margin) Freed(keeps func(name string) bool) Margin {
	k := m.orNone()
	values := slices.Clone(m.values)
	for i := k.firstOwn(); i < len(values); i++ {
		p := k.parameters[i]
		if !math.IsNaN(values[i]) && !keeps(p.name) && p.byDefault == nil && p.domain != trialCount {
			values[i] = unset
		}
	}
	if inner, ok := m.Inner(); ok {
		inner, own := inner.Freed(keeps), values[k.firstOwn():]
		if k.wrapper == shiftedWrapper && checkShift(inner, own) != nil {
			own = m.own()
		}
		return k.wrapper.around(inner, own)
	}
	if m.data != nil && !keeps("data") {
		if k.smoothing != nil {
			s := *k.smoothing
			if !keeps("bandwidth") {
				s.Bandwidth = 0
			}
			k = s.kind()
		}
		return k.with(nil)
	}
	return m.withValues(values)
}

// withData gives the margin that wantsData those of the sorted values that its wrappers leave to it. The weights may be nil.
func (m Margin) withData(ctx context.Context, sorted, weights []float64, report *Fit) (Margin, error) {
	inner, wrapped := m.Inner()
	switch {
	case m.kind == empiricalKind:
		return Weighted(sorted, weights)
	case !wrapped:
		smooth, err := m.kind.smoothing.Of(ctx, sorted, weights)
		if err == nil && smooth.Leak() != "" {
			report.Warnings = append(report.Warnings, smooth.Leak())
		}
		return smooth, err
	case m.kind.wrapper == zeroInflatedWrapper && weights != nil:
		weights = slices.Concat(weights[:upTo(sorted, before(0))], weights[upTo(sorted, 0):])
	}
	sorted, _ = m.kind.wrapper.unwrap(inner, sorted, m.own())
	inner, err := inner.withData(ctx, sorted, weights, report)
	if err != nil {
		return m, err
	}
	return m.kind.wrapper.around(inner, m.own()), nil
}
