package family

import "github.com/sklar-lang/sklar/internal/law/catalog"

// Info describes a family, for help pages and for programs that offer every family.
type Info struct {
	Name, Summary, Formula string
	// Arguments lists all that New accepts for the family, its own parameters first.
	Arguments []ArgumentInfo
	// Archimedean families can be nested. Multivariate ones have more than two dimensions.
	Archimedean, Multivariate bool
	// ExtremeValue families can be the pickands of archimax.
	ExtremeValue bool
}

// ArgumentInfo describes an argument of a family.
type ArgumentInfo struct {
	Name, Help string
	// Type is "number", "matrix", "table" or "family".
	Type string
}

// Catalog describes every family.
func Catalog() (infos []Info) {
	for _, f := range catalog.All() {
		infos = append(infos, Family(f).Info())
	}
	return infos
}

// Info describes the family.
func (f Family) Info() Info {
	own := catalog.Family(f)
	info := Info{Name: own.Name(), Archimedean: own.Archimedean(), Multivariate: own.Multivariate(), ExtremeValue: own.ExtremeValue()}
	info.Summary, info.Formula = own.Help()
	for _, a := range own.Accepts() {
		info.Arguments = append(info.Arguments, ArgumentInfo(a))
	}
	return info
}

// A Parameter is a numeric parameter of a family.
type Parameter struct {
	// Name is as With takes it. That of a part is prefixed, as in "base.theta".
	Name string
	// Value is NaN if Free.
	Value float64
	Free  bool
	Range Range
}

// Parameters lists the numeric parameters with their ranges in dim dimensions: those of any parts, then the
// family's own. A family that has corr or factors does not list rho.
func (f Family) Parameters(dim int) (all []Parameter) {
	for _, p := range catalog.Family(f).Parameters(dim) {
		all = append(all, Parameter{p.Name, p.Value, p.Free, Range(p.Range)})
	}
	return all
}

// A Range is the values that a parameter can take. Its ends may be infinite.
type Range struct {
	Low, High         float64
	LowOpen, HighOpen bool
}

// Contains reports whether x is allowed.
func (r Range) Contains(x float64) bool { return catalog.Range(r).Contains(x) }
