package family

import (
	"math"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/internal/elliptical"
	"github.com/sklar-lang/sklar/internal/suggest"
)

// With is f with more arguments, which replace those of the same name. "tau" and "spearman" are those of the
// rotated family, and set the dependence parameter, or another if that one is given and the other is free.
func (f Family) With(arguments ...Argument) (Family, error) {
	k := f.kind()
	f.of, f.values, f.parts = k, slices.Clone(f.values), slices.Clone(f.parts)
	var measure *Argument
	for i, a := range arguments {
		if earlier := slices.IndexFunc(arguments[:i], func(b Argument) bool { return role(a) == role(b) }); earlier >= 0 {
			return Family{}, argumentError(a.Name, "%s has both %s and %s; give one of them", k.name, arguments[earlier].Name, a.Name)
		}
		if role(a) == "tau" && a.valueType() == "number" && len(f.values) > 0 && k.index(a.Name) < 0 {
			measure = &arguments[i]
		} else if err := f.set(a); err != nil {
			return Family{}, err
		}
	}
	for i, part := range f.parts {
		if part.of == nil {
			return Family{}, argumentError(k.parts[i], "%s needs the argument %s, a family", k.name, k.parts[i])
		}
	}
	if k.check != nil {
		if err := k.check(f); err != nil {
			return Family{}, err
		}
	}
	if measure == nil {
		return f, nil
	}
	target, err := f.target(measure.Name, arguments)
	if err != nil {
		return Family{}, err
	}
	f.corr = nil
	f.values[target], err = f.calibrate(target, measure.Name, measure.Number)
	return f, err
}

// role is the same for arguments that exclude each other.
func role(a Argument) string {
	switch a.Name {
	case "spearman":
		return "tau"
	case "corr":
		return "rho"
	}
	return a.Name
}

func (k *kind) index(name string) int {
	return slices.IndexFunc(k.parameters, func(p parameter) bool { return p.name == name })
}

// target is the parameter that a rank correlation stands for among these arguments.
func (f Family) target(measure string, arguments []Argument) (int, error) {
	k := f.of
	given := slices.IndexFunc(arguments, func(a Argument) bool {
		return role(a) == role(Argument{Name: k.parameters[k.dependence].name}) && a.Name != measure
	})
	if given < 0 {
		return k.dependence, nil
	}
	if free := slices.IndexFunc(f.values, math.IsNaN); free >= 0 && k.fromTau == nil {
		return free, nil
	}
	return 0, argumentError(measure, "%s has both %s and %s, which stands for it; give one of them", k.name, arguments[given].Name, measure)
}

func (f *Family) set(a Argument) error {
	k, valueType := f.of, a.valueType()
	partName, inner, nested := strings.Cut(a.Name, ".")
	part, i := slices.Index(k.parts, partName), k.index(a.Name)
	switch {
	case i >= 0 && valueType == "number":
		if bounds := k.parameters[i].bounds; !bounds.Contains(a.Number) {
			return argumentError(a.Name, "%s cannot have %s = %v; it needs %s", k.name, a.Name, a.Number, bounds.describe(a.Name))
		}
		if f.values[i] = a.Number; i == k.dependence {
			f.corr = nil
		}
	case a.Name == "rotate" && valueType == "number":
		if !slices.Contains([]float64{0, 90, 180, 270}, a.Number) {
			return argumentError(a.Name, "%s cannot have rotate = %v; use 0, 90, 180 or 270", k.name, a.Number)
		}
		f.rotation = int(a.Number)
	case a.Name == "corr" && valueType == "matrix" && k.correlated:
		corr, err := elliptical.CheckCorrelation(a.Matrix)
		if err != nil {
			return &ArgumentError{a.Name, err}
		}
		f.corr, f.values[k.dependence] = corr, math.NaN()
	case part >= 0 && nested:
		a.Name = inner
		var err error
		f.parts[part], err = f.parts[part].With(a)
		return err
	case part >= 0 && valueType == "family":
		f.parts[part] = *a.Family
		f.parts[part].of = a.Family.kind()
	default:
		return k.refuse(a)
	}
	return nil
}

func (k *kind) refuse(a Argument) error {
	var names []string
	for _, known := range k.info().Arguments {
		if known.Name == a.Name {
			return argumentError(a.Name, "%s of %s must be a %s, not a %s", a.Name, k.name, known.Type, a.valueType())
		}
		names = append(names, known.Name)
	}
	return argumentError(a.Name, "%s has no argument %s; %s", k.name, a.Name, suggest.Hint(a.Name, names))
}
