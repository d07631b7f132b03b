package catalog

import (
	"math"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/law/elliptical"
)

// With is f with more arguments, as family.Family.With describes.
func (f Family) With(arguments ...Argument) (Family, error) {
	k := f.kind()
	f.of, f.values, f.parts = k, slices.Clone(f.values), slices.Clone(f.parts)
	var measure *Argument
	for i, a := range arguments {
		if earlier := slices.IndexFunc(arguments[:i], func(b Argument) bool { return role(a) == role(b) }); earlier >= 0 {
			return Family{}, argumentError(a.Name, "%s has both %s and %s; give one of them", k.name, arguments[earlier].Name, a.Name)
		}
		if role(a) == "tau" && a.valueType() == "number" && k.standsFor() != "" && k.index(a.Name) < 0 {
			measure = &arguments[i]
		} else if err := f.set(a); err != nil {
			return Family{}, err
		}
	}
	for i, part := range f.parts {
		if part.of == nil {
			return Family{}, argumentError(k.parts[i].name, "%s needs the argument %s; give %s", k.name, k.parts[i].name, k.parts[i].sort)
		}
	}
	if i := slices.IndexFunc(arguments, func(a Argument) bool { return a.among(factorArguments) }); i >= 0 && measure != nil {
		return Family{}, argumentError(measure.Name, "%s has both %s and %s; give one of them", f.Name(), measure.Name, arguments[i].Name)
	}
	corr := slices.IndexFunc(arguments, func(a Argument) bool { return a.Name == "factor_corr" })
	if corr >= 0 && f.factors.table == nil {
		return Family{}, argumentError("factor_corr", "factor_corr correlates the columns of loadings; give loadings too, or leave it out")
	}
	if measure == nil {
		err := f.factors.settle()
		return f, err
	}
	f.corr, f.factors = nil, factors{}
	target, err := f.target(measure.Name, arguments)
	if err != nil {
		return Family{}, err
	}
	value, err := f.calibrate(target, measure.Name, measure.Number)
	if err != nil {
		return Family{}, err
	}
	return f.With(Number(target.Name, value))
}

// withNumber sets a parameter to a value that is known to be in its range.
func (f Family) withNumber(name string, value float64) Family {
	f, err := f.With(Number(name, value))
	if err != nil {
		panic(err)
	}
	return f
}

// role is the same for arguments that exclude each other.
func role(a Argument) string {
	switch a.Name {
	case "spearman":
		return "tau"
	case "corr", "loadings", "factors":
		return "rho"
	}
	return a.Name
}

func (k *kind) index(name string) int {
	return slices.IndexFunc(k.parameters, func(p parameter) bool { return p.name == name })
}

// target is the parameter that a rank correlation stands for among these arguments.
func (f Family) target(measure string, arguments []Argument) (Parameter, error) {
	k, all := f.of, f.Parameters(2)
	if len(all) == 0 {
		return Parameter{}, argumentError(measure, "%v has no parameter that %s could stand for; leave it out", f, measure)
	}
	main := all[len(all)-1]
	if len(k.parameters) > 0 {
		main = all[len(all)-len(k.parameters)+k.dependence]
	}
	if free := slices.IndexFunc(all, func(p Parameter) bool { return p.Free }); free >= 0 && !main.Free && k.fromTau == nil {
		return all[free], nil
	}
	holder, _, _ := strings.Cut(main.Name, ".")
	given := slices.IndexFunc(arguments, func(a Argument) bool {
		return a.Name != measure && (role(a) == holder || a.Name == main.Name)
	})
	switch {
	case given < 0 || main.Free:
		return main, nil
	case len(all) > 1 && k.fromTau == nil:
		return Parameter{}, argumentError(measure, "%v has no parameter left for %s to set; leave one out", f, measure)
	}
	return Parameter{}, argumentError(measure, "%s has both %s and %s, which stands for it; give one of them", k.name, arguments[given].Name, measure)
}

func (f *Family) set(a Argument) error {
	k, valueType := f.of, a.valueType()
	partName, inner, nested := strings.Cut(a.Name, ".")
	place, i := slices.IndexFunc(k.parts, func(p part) bool { return p.name == partName }), k.index(a.Name)
	switch {
	case i >= 0 && valueType == "number":
		if bounds := k.parameters[i].bounds; !bounds.Contains(a.Number) {
			return argumentError(a.Name, "%s cannot have %s = %v; it needs %s", k.name, a.Name, a.Number, bounds.describe(a.Name))
		}
		if f.values[i] = a.Number; i == k.dependence {
			f.corr, f.factors = nil, factors{}
		}
	case a.Name == "rotate" && valueType == "number":
		if !slices.Contains([]float64{0, 90, 180, 270}, a.Number) {
			return argumentError(a.Name, "%s cannot have rotate = %v; use 0, 90, 180 or 270", k.name, a.Number)
		}
		f.rotation, f.rotationGiven = int(a.Number), true
	case a.Name == "corr" && valueType == "matrix" && k.correlated:
		corr, err := elliptical.CheckCorrelation(a.Matrix)
		if err != nil {
			return &ArgumentError{a.Name, err}
		}
		f.corr, f.factors, f.values[k.dependence] = corr, factors{}, math.NaN()
	case k.correlated && a.among(factorArguments):
		return f.setFactors(a)
	case k.nonparametric && a.among(tllArguments):
		return f.setEstimate(a)
	case place >= 0 && nested:
		a.Name = inner
		changed, err := f.parts[place].With(a)
		if err != nil {
			return err
		}
		return f.setPart(place, changed)
	case place >= 0 && valueType == "family":
		return f.setPart(place, *a.Family)
	default:
		return f.refuse(a)
	}
	return nil
}

func (f *Family) setPart(place int, to Family) error {
	p := f.of.parts[place]
	if to.of = to.kind(); !p.admits(to.of) {
		var names []string
		for _, k := range kinds {
			if p.admits(k) {
				names = append(names, k.name)
			}
		}
		return argumentError(p.name, "%s of %s must be %s, and %s is not; use one of %s", p.name, f.of.name, p.sort, to.Name(), strings.Join(names, ", "))
	}
	if to.rotation != 0 {
		return argumentError(p.name, "%s of %s cannot be rotated; give rotate to %[2]s itself", p.name, f.of.name)
	}
	f.parts[place] = to
	return nil
}

func (f Family) refuse(a Argument) error {
	k := f.of
	var names []string
	for _, known := range f.Accepts() {
		if known.Name == a.Name {
			return argumentError(a.Name, "%s of %s must be a %s, not a %s", a.Name, k.name, known.Type, a.valueType())
		}
		names = append(names, known.Name)
	}
	return argumentError(a.Name, "%s has no argument %s; %s", k.name, a.Name, suggest.Hint(a.Name, names))
}
