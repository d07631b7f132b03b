package catalog

import (
	"slices"

	"github.com/sklar-lang/sklar/internal/law/block"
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
	nelsen12Kind,
	nelsen14Kind,
	nelsen19Kind,
	nelsen20Kind,
	bb1Kind,
	bb6Kind,
	bb7Kind,
	bb8Kind,
	bb10Kind,
	outerPowerKind,
	plackettKind,
	fgmKind,
	galambosKind,
	huslerReissKind,
	tawnKind,
	archimaxKind,
	tllKind,
	ellipticalKind,
	diagonalBandKind,
	comonotoneKind,
}

// A kind is a family without parameter values. Its functions get a Family that has no free parameter.
type kind struct {
	name, summary, formula string
	parameters             []parameter
	// parts are the arguments that are themselves families.
	parts []part
	// dependence indexes the parameter that tau and spearman stand for, unless it is given and another is free.
	dependence int
	// fromTau, if set, gives that parameter in closed form and without regard to the others.
	fromTau func(tau float64) float64

	// pair builds the unrotated bivariate copula.
	pair func(f Family) block.Pair
	// formulas is set, by derived, for an Archimedean family, which then has any dimension.
	formulas func(f Family) formulas
	// pickands is set for an extreme-value family.
	pickands func(f Family) block.Pickands
	// law is set for any other family that has more than two dimensions.
	law func(f Family, dim int) (block.Law, error)
	// lowest, if set, gives the least value of the dependence parameter in more than two dimensions.
	lowest func(dim int) float64
	// correlated families take the matrix corr, or loadings, in place of rho.
	correlated bool
	// nonparametric families take a density on a grid.
	nonparametric bool
	// written is set for a family that Define or ofGenerator has made of a formula.
	written *writing
}

type parameter struct {
	name, help string
	bounds     Range
}

// A part takes the unrotated families of one sort.
type part struct {
	name, sort string
	admits     func(k *kind) bool
}

func archimedeanPart(name string) part {
	return part{name, "an Archimedean family", func(k *kind) bool { return k.formulas != nil }}
}

// All lists the families of the table, as Named gives them.
func All() (all []Family) {
	for _, k := range kinds {
		all = append(all, k.family())
	}
	return all
}

// Help gives a line on what the family is for, and its formula.
func (f Family) Help() (summary, formula string) { return f.kind().summary, f.kind().formula }

// Archimedean families have a generator.
func (f Family) Archimedean() bool { return f.kind().formulas != nil }

// ExtremeValue families have a Pickands function.
func (f Family) ExtremeValue() bool { return f.kind().pickands != nil }

// Multivariate families have more than two dimensions.
func (f Family) Multivariate() bool { return f.Archimedean() || f.kind().law != nil }

// ArgumentInfo describes an argument. Its Type is "number", "matrix", "table" or "family".
type ArgumentInfo struct{ Name, Help, Type string }

// Accepts lists all the arguments that With takes, the family's own parameters first.
func (f Family) Accepts() (all []ArgumentInfo) {
	k := f.kind()
	add := func(name, help, valueType string) {
		if !slices.ContainsFunc(all, func(a ArgumentInfo) bool { return a.Name == name }) {
			all = append(all, ArgumentInfo{name, help, valueType})
		}
	}
	for _, p := range k.parts {
		add(p.name, p.sort, "family")
	}
	for _, p := range k.parameters {
		add(p.name, p.help+": "+p.bounds.describe(p.name), "number")
	}
	if k.correlated {
		add("corr", "a positive definite correlation matrix, in place of rho", "matrix")
	}
	if standsFor := k.standsFor(); standsFor != "" {
		add("tau", "Kendall's tau after any rotation, in place of "+standsFor, "number")
		add("spearman", "Spearman's rho after any rotation, in place of "+standsFor, "number")
	}
	if k.nonparametric {
		all = append(all, tllArguments...)
	}
	add("rotate", "0, 90, 180 or 270 degrees counter-clockwise; beyond two variables, 0 or 180", "number")
	if k.correlated {
		all = append(all, factorArguments...)
	}
	return all
}

// standsFor says which parameter a rank correlation sets, if there is one.
func (k *kind) standsFor() string {
	switch {
	case len(k.parts) > 0 || len(k.parameters) > 1 && k.fromTau == nil:
		return "the one parameter left out"
	case len(k.parameters) > 0:
		return k.parameters[k.dependence].name
	}
	return ""
}
