// A group nests in its parent if f = φ_parent∘ψ_child has (−1)ᵏ⁻¹ f⁽ᵏ⁾(t) ≥ 0 for all k ≥ 1 and t > 0. The rules of link.go
// prove that. Where none applies, the pair is refuted by a group with less tail dependence than its parent, or by a
// derivative of the wrong sign on a grid (general.go), and is otherwise unknown. Source, for the condition: Hofert and
// Mächler (2011), section 3.

package nest

import (
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/law/catalog"
)

// A Verdict says whether a pair of families meets the nesting condition: that φ_parent∘ψ_child has a completely
// monotone derivative. A nest in which every pair does is a copula, whatever the sizes of its groups.
type Verdict int

// Unknown pairs are neither proved nor refuted. New refuses them, unless a generator is known only by its formula,
// for which a numerical check is all there can be.
const (
	Unknown Verdict = iota
	Valid
	Invalid
)

func (v Verdict) String() string {
	switch v {
	case Valid:
		return "valid"
	case Invalid:
		return "invalid"
	}
	return "unknown"
}

// Check judges whether child can be a group inside parent, and says why. With free parameters, the pair is valid
// if some values of them make it so.
func Check(parent, child family.Family) (verdict Verdict, reason string) {
	for _, f := range []family.Family{parent, child} {
		if reason := unfit(f); reason != "" {
			return Invalid, fmt.Sprintf("%v cannot be a group of a nest: %s", f, reason)
		}
	}
	if opposed(parent, child) {
		return Invalid, allOrNone
	}
	return judge(parent, child, 2, "parent")
}

// ChildRange gives the values of one of the child's parameters for which it is proved to nest inside parent, and
// false if there are none. Any other free parameters may take whichever values suit.
func ChildRange(parent, child family.Family, parameter string) (family.Range, bool) {
	if r, theta, ok := withinFamily(child, parent, parameter); ok {
		if theta > r.Low {
			r.Low = theta
		}
		return r, true
	}
	return allowed(child, parameter, parent, func(f family.Family) bool { return provable(parent, f) })
}

// ParentRange is ChildRange for one of the parent's parameters: the values for which child is proved to nest
// inside it.
func ParentRange(parent, child family.Family, parameter string) (family.Range, bool) {
	if r, theta, ok := withinFamily(parent, child, parameter); ok {
		if theta < r.High {
			r.High, r.HighOpen = theta, false
		}
		return r, true
	}
	return allowed(parent, parameter, child, func(f family.Family) bool { return provable(f, child) })
}

// withinFamily spares a fit the search of allowed in the usual case: one classical family, whose theta must only not fall
// from parent to child. It gives the range of f's theta in a nest, and the other's theta, which is NaN if free.
func withinFamily(f, other family.Family, name string) (r family.Range, theta float64, ok bool) {
	classical := slices.Contains([]string{clayton, "gumbel", "frank", "joe"}, f.Name()) && !byFormula(f) && !byFormula(other)
	if !classical || name != "theta" || f.Name() != other.Name() || f.Rotation() != other.Rotation() || unfit(other) != "" {
		return r, 0, false
	}
	r = f.Parameters(2)[0].Range
	r.Low, r.LowOpen = max(r.Low, 0), false
	return r, other.Parameters(2)[0].Value, true
}

// allowed finds the interval of a parameter of f in which works holds.
func allowed(f family.Family, name string, other family.Family, works func(family.Family) bool) (family.Range, bool) {
	parameters := f.Parameters(2)
	place := slices.IndexFunc(parameters, func(p family.Parameter) bool { return p.Name == name })
	if place < 0 {
		return family.Range{}, false
	}
	holds := func(x float64) bool {
		with, err := f.With(family.Number(name, x))
		return err == nil && works(with)
	}
	bounds, values := parameters[place].Range, probes(parameters[place], other)
	first := slices.IndexFunc(values, holds)
	if first < 0 {
		return family.Range{}, false
	}
	last := first
	for last+1 < len(values) && holds(values[last+1]) {
		last++
	}
	edge := func(inside, outside float64) float64 {
		// Most edges are a parameter of the other family, and so a probe.
		if !holds(inside + float64((outside-inside)*1e-12)) {
			return inside
		}
		for range 100 {
			if middle := (inside + outside) / 2; holds(middle) {
				inside = middle
			} else {
				outside = middle
			}
		}
		return inside
	}
	if first > 0 {
		bounds.Low, bounds.LowOpen = edge(values[first], values[first-1]), false
	}
	if last+1 < len(values) {
		bounds.High, bounds.HighOpen = edge(values[last], values[last+1]), false
	}
	return bounds, true
}

// probes lists in order the values of a parameter at which a rule can begin or cease to hold, and some between.
func probes(p family.Parameter, other family.Family) []float64 {
	values := []float64{-1, 0, 1e-9, 0.5, 1, 2, 1e9}
	for _, q := range other.Parameters(2) {
		values = append(values, q.Value, 1/q.Value)
	}
	values = slices.DeleteFunc(values, func(x float64) bool { return !p.Range.Contains(x) })
	slices.Sort(values)
	return slices.Compact(values)
}

func free(f family.Family) []family.Parameter {
	return slices.DeleteFunc(f.Parameters(2), func(p family.Parameter) bool { return !p.Free })
}

// byFormula reports whether only the formula of the generator is known, so that no rule covers it.
func byFormula(f family.Family) bool { return catalog.Family(f).ByFormula() }

// unfit says why a family cannot be any group of a nest, if so.
func unfit(f family.Family) string {
	switch {
	case !catalog.Family(f).Archimedean():
		return "the groups of a nest are Archimedean"
	case f.Rotation()%180 != 0:
		return "a nest can be rotated only by 180"
	case !byFormula(f) && slices.ContainsFunc(f.Parameters(2), func(p family.Parameter) bool { return p.Value < 0 }):
		return "nesting needs positive dependence, theta >= 0"
	}
	return ""
}

const allOrNone = "a nest is rotated as a whole, so give rotate = 180 to every group or to none"

// opposed reports whether one family is rotated and the other not. Independence is the same either way.
func opposed(a, b family.Family) bool {
	return a.Rotation() != b.Rotation() && a.Name() != independence && b.Name() != independence
}

func unrotated(f family.Family) family.Family {
	if f.Rotation() == 0 {
		return f
	}
	return family.Must(f.With(family.Number("rotate", 0)))
}

// provable reports whether a rule covers the pair, for some values of its free parameters.
func provable(parent, child family.Family) bool {
	if unfit(parent) != "" || unfit(child) != "" || opposed(parent, child) {
		return false
	}
	if open := free(parent); len(open) > 0 {
		return slices.ContainsFunc(probes(open[0], child), func(x float64) bool {
			with, err := parent.With(family.Number(open[0].Name, x))
			// Anything nests inside independence, which leaves nothing to fit.
			trivial := err == nil && len(open) == 1 && parent.Name() != child.Name() && compositionOf(with).Independent()
			return err == nil && !trivial && provable(with, child)
		})
	}
	if open := free(child); len(open) > 0 {
		return slices.ContainsFunc(probes(open[0], parent), func(x float64) bool {
			with, err := child.With(family.Number(open[0].Name, x))
			return err == nil && provable(parent, with)
		})
	}
	_, ok := connect(compositionOf(parent), compositionOf(child))
	return ok
}

// judge takes the number of the child's variables, and what the parent is to it.
func judge(parent, child family.Family, size int, relation string) (Verdict, string) {
	if provable(parent, child) {
		return Valid, "the nesting condition is proved for these families and parameters"
	}
	needs := condition(parent, child, relation)
	if len(free(parent))+len(free(child)) > 0 {
		return Unknown, "no values of the free parameters are known to meet the nesting condition"
	}
	outer, inner := compositionOf(parent), compositionOf(child)
	if parent.Name() == child.Name() && outer.Base != "" && len(parent.Parameters(2)) == 1 &&
		child.Parameters(2)[0].Value < parent.Parameters(2)[0].Value {
		return Invalid, fmt.Sprintf("a group needs theta >= %.6g, its %s's", parent.Parameters(2)[0].Value, relation)
	}
	lower0, upper0 := outer.TailExponents()
	lower1, upper1 := inner.TailExponents()
	if parent.Rotation() == 180 {
		lower0, upper0, lower1, upper1 = upper0, lower0, upper1, lower1
	}
	switch {
	case lower1 < lower0:
		return Invalid, "a group cannot have less lower tail dependence than its " + relation + needs
	case upper1 < upper0:
		return Invalid, "a group cannot have less upper tail dependence than its " + relation + needs
	}
	order := highestCheckedOrder
	if byFormula(parent) || byFormula(child) {
		order = checkedOrder(parent, child, size)
	}
	if witness := refute(parent, child, order); witness != "" {
		return Invalid, "the nesting condition fails: " + witness + needs
	}
	return Unknown, fmt.Sprintf("the nesting condition passes a numerical check of %d derivatives, but is not proved%s", order, needs)
}

// checkedOrder is how many derivatives stand in for the proof that a mere formula cannot have. Just beyond the
// edge of the condition, only high ones fail. A generator of limited dimension is checked for the group's size.
func checkedOrder(parent, child family.Family, size int) int {
	const thorough = 24
	order := max(size, thorough)
	if parent.Check(order) != nil || child.Check(order) != nil {
		return size
	}
	return order
}

// condition says how one parameter could change for the pair to be valid, after a comma, or is empty.
func condition(parent, child family.Family, relation string) string {
	if byFormula(parent) || byFormula(child) {
		return ""
	}
	for _, p := range child.Parameters(2) {
		if r, ok := ChildRange(parent, child, p.Name); ok && !p.Free {
			return ", and the pair is valid with " + nearerEnd(p, r) + " in the group"
		}
	}
	for _, p := range parent.Parameters(2) {
		if r, ok := ParentRange(parent, child, p.Name); ok && !p.Free && r.High > r.Low {
			return ", and the pair is valid with " + nearerEnd(p, r) + " in the " + relation
		}
	}
	return ""
}

func nearerEnd(p family.Parameter, r family.Range) string {
	switch {
	case math.Abs(r.High-r.Low) < 1e-9:
		return fmt.Sprintf("%s = %.6g", p.Name, r.Low)
	case p.Value < r.Low:
		return fmt.Sprintf("%s >= %.6g", p.Name, r.Low)
	}
	return fmt.Sprintf("%s <= %.6g", p.Name, r.High)
}
