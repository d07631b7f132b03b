package univariate

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/law/block"
)

// A wrapper makes a margin of another. The two become one kind, whose parameters are the inner ones and then its own, so
// that a fit moves them all as it does those of any other.
type wrapper struct {
	name, summary string
	parameters    []parameter
	law           func(inner block.Margin, own []float64) block.Margin
	// unwrap guesses its own parameters from sorted data, and gives the values that the inner margin would have had.
	unwrap func(inner Margin, sorted, own []float64) (values, guess []float64)
	// check, if set, refuses parameters that make no law, or that no fit could tell apart.
	check func(inner Margin, own []float64) error
}

var layerParameters = []parameter{
	{name: "attachment", domain: anyReal, byDefault: new(0.0), elsewhere: []string{"deductible", "retention", "excess", "priority"}},
	{name: "limit", domain: positiveOrEndless, byDefault: &infinity, elsewhere: []string{"cover", "width"}}}

var (
	zeroInflatedWrapper = &wrapper{name: "zero_inflated", summary: "0 with probability prob, and otherwise a draw of margin",
		parameters: []parameter{{name: "prob", domain: probability, closed: true, elsewhere: []string{"p", "p0", "pi"}}},
		law:        func(inner block.Margin, own []float64) block.Margin { return zeroInflated(inner, own[0]) }, unwrap: withoutZeros}
	shiftedWrapper = &wrapper{name: "shifted", summary: "a draw of margin, plus shift",
		parameters: []parameter{{name: "shift", domain: anyReal, elsewhere: []string{"by", "loc", "location"}}},
		law:        func(inner block.Margin, own []float64) block.Margin { return shifted(inner, own[0]) }, unwrap: unshifted, check: checkShift}
	truncatedWrapper = &wrapper{name: "truncated", summary: "margin, given that it lies from min to max, of which either may be left out",
		parameters: []parameter{
			{name: "min", domain: anyEnd, byDefault: new(-infinity), elsewhere: []string{"low", "lower", "a"}},
			{name: "max", domain: anyEnd, byDefault: &infinity, elsewhere: []string{"high", "upper", "b"}}},
		law:    func(inner block.Margin, own []float64) block.Margin { return truncated(inner, own[0], own[1]) },
		unwrap: func(_ Margin, sorted, own []float64) (values, guess []float64) { return sorted, own }, check: checkRange}
	layerWrapper = &wrapper{name: "layer", summary: "what a cover of limit in excess of attachment pays, min(max(X - attachment, 0), limit)",
		parameters: layerParameters, unwrap: fromGround,
		law: func(inner block.Margin, own []float64) block.Margin { return layer(inner, own[0], own[1]) }}
	retainedWrapper = &wrapper{name: "retained", summary: "what is left of X after the layer of limit in excess of attachment has paid",
		parameters: layerParameters, unwrap: withCeded,
		law: func(inner block.Margin, own []float64) block.Margin { return retained(inner, own[0], own[1]) }}

	wrappers = []*wrapper{zeroInflatedWrapper, shiftedWrapper, truncatedWrapper, layerWrapper, retainedWrapper}
)

// Wrappers lists the margins that Wrap makes.
func Wrappers() (infos []Info) {
	for _, w := range wrappers {
		infos = append(infos, w.alone().info())
	}
	return infos
}

// alone is the kind that has only the wrapper's own parameters, and no law.
func (w *wrapper) alone() *kind {
	return &kind{name: w.name, summary: w.summary, parameters: w.parameters}
}

// Wrap makes a margin of Wrappers, as New does one of the Catalog. The free parameters of the inner margin stay free.
func Wrap(name string, inner Margin, arguments []Argument) (m Margin, blamed *Argument, err error) {
	names := make([]string, len(wrappers))
	for i, w := range wrappers {
		names[i] = w.name
	}
	i := slices.Index(names, name)
	switch {
	case i < 0:
		return m, nil, fmt.Errorf("there is no margin %q of another margin; %s", name, suggest.Hint(name, names))
	case inner.kind == nil:
		return m, nil, errZeroMargin
	case inner.kind.depth >= deepest:
		return m, nil, errTooDeep
	}
	w := wrappers[i]
	own, blamed, err := w.alone().read(arguments)
	if err == nil && w.check != nil {
		err = w.check(inner, own)
	}
	if err != nil {
		return m, blamed, err
	}
	return w.around(inner, own), nil, nil
}

func (w *wrapper) around(inner Margin, own []float64) Margin {
	of, n := inner.kind, len(inner.values)
	k := &kind{name: w.name, wrapper: w, inner: inner, depth: of.depth + 1, program: of.program, ordered: of.ordered, collapses: of.collapses,
		parameters: slices.Concat(of.parameters, w.parameters)}
	for i := range n {
		p := &k.parameters[i]
		p.location = false // it would not move the wrapper's own points
		if slices.ContainsFunc(w.parameters, func(q parameter) bool { return q.name == p.name }) {
			p.name = of.name + "." + p.name
		}
	}
	if w == shiftedWrapper {
		k.movingEnd = of.movingEnd || math.IsNaN(own[0])
		k.parameters[n].edge = startsWithJump(inner)
	}
	k.law = func(values []float64) block.Margin { return w.law(inner.withValues(values[:n]).law(), values[n:]) }
	k.start = func(d *described, fixed []float64) []float64 {
		values, guess := w.unwrap(inner, d.sorted, fixed[n:])
		if n == 0 || len(values) == 0 {
			return slices.Concat(fixed[:n], guess)
		}
		return slices.Concat(of.start(describe(values), fixed[:n]), guess)
	}
	return k.with(slices.Concat(inner.values, own))
}

func (m Margin) withValues(values []float64) Margin {
	if len(values) == 0 {
		return m
	}
	return m.kind.with(slices.Clone(values))
}

// Inner is the margin that a wrapper holds. It is not ok for any other.
func (m Margin) Inner() (inner Margin, ok bool) {
	if m.orNone().wrapper == nil {
		return Margin{}, false
	}
	return m.kind.inner.withValues(m.values[:m.kind.firstOwn()]), true
}

// firstOwn is the place of the first parameter that is not an inner margin's.
func (k *kind) firstOwn() int { return len(k.inner.values) }

func (m Margin) own() []float64 { return m.values[m.orNone().firstOwn():] }

// core is the margin inside all the wrappers.
func (m Margin) core() Margin {
	if inner, ok := m.Inner(); ok {
		return inner.core()
	}
	return m
}

// Discrete reports whether the margin has nothing but atoms, even while some parameters are free.
func (m Margin) Discrete() bool {
	if law, err := m.Law(); err == nil {
		return law.Discrete
	}
	return m.core().orNone().discrete
}

func withoutZeros(inner Margin, sorted, own []float64) (values, guess []float64) {
	values = slices.DeleteFunc(slices.Clone(sorted), func(x float64) bool { return x == 0 })
	share := 1 - float64(len(values))/float64(len(sorted))
	if inner.Discrete() && !inner.Nonparametric() { // some of the zeros are its own
		share /= 2
	}
	return values, []float64{either(own[0], share)}
}

// startsWithJump reports whether the density falls from its lower end, so that the likeliest shift is the least value.
func startsWithJump(m Margin) bool {
	return m.Name() == "exponential" || m.Name() == "gpd" && m.values[2] == 0
}

func unshifted(inner Margin, sorted, own []float64) (values, guess []float64) {
	shift := own[0]
	if math.IsNaN(shift) {
		if shift = sorted[0]; !startsWithJump(inner) {
			shift -= float64((cmp.Or(sorted[len(sorted)/4]-shift, sorted[len(sorted)-1]-shift)) / 4)
		}
	}
	for _, x := range sorted {
		values = append(values, x-shift)
	}
	return values, []float64{shift}
}

func checkShift(inner Margin, own []float64) error {
	if !math.IsNaN(own[0]) {
		return nil
	}
	if inner.Discrete() || inner.Nonparametric() || inner.kind.wrapper != nil && inner.kind.wrapper != truncatedWrapper {
		return fmt.Errorf("no fit estimates the shift of %v; give it, as in shifted(%[1]v, 1)", inner)
	}
	for i, p := range inner.kind.parameters {
		if (p.location || inner.kind.ordered) && math.IsNaN(inner.values[i]) {
			return fmt.Errorf("%s of %v moves it already, so no fit could tell that from a shift; give one of them", p.name, inner)
		}
	}
	return nil
}

func checkRange(inner Margin, own []float64) error {
	if !(own[0] < own[1]) {
		return fmt.Errorf("min of truncated is %v and max is %v; min must be below max", own[0], own[1])
	}
	if law, err := inner.Law(); err == nil && !(newWindow(law, own[0], own[1]).logMass > -1e290) {
		return fmt.Errorf("%v has no probability from %v to %v; quantile shows the values that it takes", inner, own[0], own[1])
	}
	return nil
}

func fromGround(_ Margin, sorted, own []float64) (values, guess []float64) {
	for _, x := range sorted {
		values = append(values, x+own[0])
	}
	return values, own
}

func withCeded(_ Margin, sorted, own []float64) (values, guess []float64) {
	values = slices.Clone(sorted)
	for i := upTo(values, own[0]); i < len(values) && own[1] < infinity; i++ {
		values[i] += own[1]
	}
	return values, own
}
