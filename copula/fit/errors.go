package fit

import (
	"context"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
)

// The errors of a likelihood are in errors_likelihood.go.
//
// An estimate θ(τ) has the variance θ′(τ)² Var τ, where Var τ = 4 Var(hᵢ)/n and hᵢ is row i's share of concordant less
// discordant partners. For ρ = sin(πτ/2), the squared slope is (1 − ρ²)π²/4.

// StandardErrors gives the asymptotic standard error of each of Parameters. For ranked data they allow for the
// ranking (Genest, Ghoudi and Rivest 1995); otherwise they come from the observed information. One is
// NaN if its estimate is at a bound, or if the data do not determine it. They are computed once, when first asked for.
func (r *Result) StandardErrors(ctx context.Context) (copula.Values, error) {
	return catch(ctx, func() copula.Values {
		check(r.validate())
		return r.standardErrors(ctx)
	})
}

func (r *Result) standardErrors(ctx context.Context) copula.Values {
	switch {
	case r.ofMargin != nil:
		return copula.Values{Values: slices.Clone(r.ofMargin.errors)}
	case r.ofJoint != nil:
		var ofMargins []float64
		for _, own := range r.Margins {
			ofMargins = append(ofMargins, own.ofMargin.errors...)
		}
		errors := r.Copula.standardErrors(ctx)
		errors.Values = append(ofMargins, errors.Values...)
		return errors
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.errors == nil {
		errors := newEstimator(ctx, r.ofCopula.options).standardErrors(r.ofCopula.template, r.Model, r.ofCopula.data, nil)
		r.errors = &errors
	}
	errors := *r.errors
	errors.Values = slices.Clone(errors.Values)
	return errors
}

// standardErrors also fills spreads, unless that is nil, with a row for each unknown.
func (e *estimator) standardErrors(template, fitted copula.Model, o *observations, spreads *mat.Dense) copula.Values {
	if freeFactors(template) > 0 {
		return e.factorErrors(template, fitted, o, spreads)
	}
	whole, families := e.layoutOf(template), e.layoutOf(fitted).families()
	variances := make([]float64, len(whole.unknowns))
	var caveats []string
	if whole.sequential && e.Method == Likelihood {
		p := e.newProblem(whole, o.of(whole.variables))
		defer p.close()
		p.spreads = spreads
		variances = p.likelihoodVariances(whole.read(families))
	} else {
		var separate atomic.Bool
		e.walk(template, 0, o.columns, func(s submodel) copula.Model {
			l := e.layoutOf(s.model)
			own := families[s.first : s.first+len(l.slots)]
			if len(l.unknowns) > 0 {
				p := e.newProblem(l, s.columns)
				defer p.close()
				first, _ := slices.BinarySearchFunc(whole.unknowns, s.first, func(u unknown, slot int) int { return u.slot - slot })
				p.spreads = someSpreads(spreads, first, len(l.unknowns))
				part, exact := p.submodelVariances(own)
				copy(variances[first:], part)
				separate.CompareAndSwap(false, !exact)
			}
			return must(l.assemble(own))
		})
		if whole.sequential && len(variances) > 0 {
			caveats = append(caveats, "each edge or cluster takes the estimates below it as known")
		}
		if separate.Load() && e.Method == InverseTau {
			caveats = append(caveats, "the errors of tau and of the likelihood are taken as independent")
		} else if separate.Load() {
			caveats = append(caveats, "those of a large correlation matrix are the slightly larger ones of inverting tau")
		}
	}
	errors := copula.Values{Values: variances}
	for k, variance := range variances {
		errors.Values[k] = standardError(variance)
	}
	if names := whole.skewed(whole.read(families), errors.Values); names != nil {
		errors.Warning = "the likelihood is skewed in " + abridge(names) + ", which may lie well above estimate + 1.96 se"
	}
	if caveats != nil {
		errors.Approximation = "approximate: " + strings.Join(caveats, "; ")
	}
	return errors
}

func standardError(variance float64) float64 {
	if !(variance > 0) || math.IsInf(variance, 1) {
		return unset
	}
	return math.Sqrt(variance)
}

func someSpreads(spreads *mat.Dense, first, count int) *mat.Dense {
	if spreads == nil {
		return nil
	}
	return spreads.Slice(first, first+count, 0, spreads.RawMatrix().Cols).(*mat.Dense)
}

// submodelVariances is for a flat model or a nest. It is not exact where it treats groups of parameters separately.
func (p *problem) submodelVariances(fitted []family.Family) (variances []float64, exact bool) {
	l, values := p.layout, p.layout.read(fitted)
	if p.staysPairwise(l, p.columns) {
		p = p.pairwise()
	}
	// The information matrix needs many rows for each parameter.
	large := l.slots[0].matrix && len(values) > 4 && (len(values) > 60 || 20*len(values) > p.size()) && !p.hasIntervals()
	if p.Method != InverseTau && !large {
		return p.likelihoodVariances(values), true
	}
	if isElliptical(l.slots[0].family) {
		return p.ellipticalVariances(fitted[0], values)
	}
	return p.inversionVariances(values)
}

// tauVariances returns a function that gives the variance of the mean τ of some pairs, and its spread over the rows.
func (p *problem) tauVariances() func(pairs [][2]int) (variance float64, spread []float64) {
	concordances, n := p.concordancesOf(p.columns, nil), float64(p.rows())
	return func(pairs [][2]int) (float64, []float64) {
		own := concordances(pairs)
		mean, variance := stat.MeanVariance(own, nil)
		floats.AddConst(-mean, own)
		floats.Scale(2/float64(len(pairs))/math.Sqrt(n*(n-1)), own)
		return 4 * variance / float64(len(pairs)*len(pairs)) / n, own
	}
}

// addSpread adds to that of unknown k, if the spreads are wanted.
func (p *problem) addSpread(k int, slope float64, spread []float64) {
	if p.spreads != nil {
		floats.AddScaled(p.spreads.RawRowView(k), slope, spread)
	}
}

// ellipticalVariances are those of inverting τ for the correlations, and of the likelihood for df.
func (p *problem) ellipticalVariances(fitted family.Family, values []float64) (variances []float64, exact bool) {
	l, s, tauVariance := p.layout, p.layout.slots[0], p.tauVariances()
	variances = make([]float64, len(values))
	known := s.family
	if s.matrix {
		known = must(known.With(family.Matrix("corr", fitted.Correlation())))
	} else if s.free[0].Name == "rho" {
		known = must(known.With(family.Number("rho", values[0])))
	}
	p.estimator.each(len(values), func(k int) {
		if u := l.unknowns[k]; u.parameter.Name == "rho" {
			pairs := [][2]int{{u.row, u.column}}
			if !u.isCell() {
				pairs = l.pairs(s)
			}
			variance, spread := tauVariance(pairs)
			variances[k] = variance * (1 - values[k]*values[k]) * math.Pi * math.Pi / 4
			p.addSpread(k, math.Sqrt(variances[k]/variance), spread)
		}
	})
	if last := len(values) - 1; l.unknowns[last].parameter.Name == "df" {
		q := p.with(p.layoutOf(must(known.Over(s.members...))))
		q.spreads = someSpreads(p.spreads, last, 1)
		variances[last] = q.likelihoodVariances(values[last:])[0]
		return variances, last == 0
	}
	return variances, p.Method == InverseTau
}

// inversionVariances adds, by the delta method, the variance of each τ to that of the likelihood's parameters.
func (p *problem) inversionVariances(values []float64) (variances []float64, exact bool) {
	l, tauVariance := p.layout, p.tauVariances()
	q := p.with(p.matchingTau())
	variances = q.likelihoodVariances(values)
	x, slots := q.locate(values), q.layout.slots
	for i, s := range slots {
		// Slots that share a mean τ move together.
		shares := func(other slot) bool { return other.tau == s.tau && other.tauParameter != "" }
		if s.tauParameter == "" || slices.IndexFunc(slots, shares) < i {
			continue
		}
		var pairs [][2]int
		shifted := func(step float64) []float64 {
			moved := *q.layout
			moved.slots, pairs = slices.Clone(slots), nil
			for j, other := range slots {
				if shares(other) {
					moved.slots[j].tau += step
					pairs = append(pairs, l.pairs(other)...)
				}
			}
			return p.with(&moved).values(x)
		}
		const step = 1e-6
		up, down := shifted(step), shifted(-step)
		variance, spread := tauVariance(pairs)
		for k := range variances {
			slope := (up[k] - down[k]) / (2 * step)
			variances[k] += slope * slope * variance
			p.addSpread(k, slope, spread)
		}
	}
	return variances, len(q.searched()) == 0
}
