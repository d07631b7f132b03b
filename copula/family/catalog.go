package family

import (
	"slices"

	"github.com/sklar-lang/sklar/internal/block"
)

// kinds is the table of families. A new one is a file and a line here; the contract test then covers it.
var kinds = []*kind{
	independenceKind,
	gaussianKind,
	studentKind,
	claytonKind,
	gumbelKind,
	frankKind,
	joeKind,
	amhKind,
}

// A kind is a family without parameter values. Its functions get a Family that has no free parameter.
type kind struct {
	name, summary, formula string
	parameters             []parameter
	// parts names the arguments that are themselves families.
	parts []string
	// dependence indexes the parameter that tau and spearman stand for. Both are monotone in it.
	dependence int
	// fromTau, if set, gives that parameter in closed form and without regard to the others.
	fromTau func(tau float64) float64
	// check, if set, refuses what the ranges of single parameters cannot. Parameters may still be free.
	check func(f Family) error

	// pair builds the unrotated bivariate copula.
	pair func(f Family) block.Pair
	// generator is set for an Archimedean family, which then has any dimension.
	generator func(f Family) block.Generator
	// law is set for any other family that has more than two dimensions.
	law func(f Family, dim int) (block.Law, error)
	// lowest, if set, gives the least value of the dependence parameter in more than two dimensions.
	lowest func(dim int) float64
	// correlated families take the matrix corr in place of rho.
	correlated bool
}

type parameter struct {
	name, help string
	bounds     Range
}

// Info describes a family, for help pages and for programs that offer every family.
type Info struct {
	Name, Summary, Formula string
	// Arguments lists all that New accepts for the family, its own parameters first.
	Arguments []ArgumentInfo
	// Archimedean families can be nested. Multivariate ones have more than two dimensions.
	Archimedean, Multivariate bool
}

// ArgumentInfo describes an argument of a family.
type ArgumentInfo struct {
	Name, Help string
	// Type is "number", "matrix" or "family".
	Type string
}

// Catalog describes every family.
func Catalog() []Info {
	infos := make([]Info, len(kinds))
	for i, k := range kinds {
		infos[i] = k.info()
	}
	return infos
}

func (k *kind) info() Info {
	info := Info{Name: k.name, Summary: k.summary, Formula: k.formula,
		Archimedean: k.generator != nil, Multivariate: k.generator != nil || k.law != nil}
	add := func(name, help, valueType string) {
		if !slices.ContainsFunc(info.Arguments, func(a ArgumentInfo) bool { return a.Name == name }) {
			info.Arguments = append(info.Arguments, ArgumentInfo{name, help, valueType})
		}
	}
	for _, name := range k.parts {
		add(name, "a family", "family")
	}
	for _, p := range k.parameters {
		add(p.name, p.help+": "+p.bounds.describe(p.name), "number")
	}
	if k.correlated {
		add("corr", "a positive definite correlation matrix, in place of rho", "matrix")
	}
	if len(k.parameters) > 0 {
		standsFor := k.parameters[k.dependence].name
		add("tau", "Kendall's tau, in place of "+standsFor, "number")
		add("spearman", "Spearman's rho, in place of "+standsFor, "number")
	}
	add("rotate", "0, 90, 180 or 270 degrees counter-clockwise; beyond two variables, 0 or 180", "number")
	return info
}
