package fit

import (
	"context"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/num/optimise"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// Let sᵢ = ∂ log c(uᵢ; θ)/∂θ be the score of row i, and I the information: Σ sᵢsᵢᵀ, or minus the Hessian of the
// log-likelihood. With known margins the covariance of the estimate is I⁻¹. With ranks it is the sandwich
// I⁻¹ · n Cov(sᵢ + Wᵢ) · I⁻¹, where Wᵢ is the effect of row i on the ranks of the others (influence.go). Weights enter
// I as they are, and the middle of the sandwich squared unless they are counts.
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
		return e.factorErrors(template, fitted, o)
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
	if e.Margins == Fitted && o.plain() && len(variances) > 0 {
		caveats = append(caveats, "those of the copula take the margins as known")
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

// values gives the unknowns at x, or NaNs if there is no model.
func (p *problem) values(x []float64) []float64 {
	families, _, err := p.families(x)
	if err != nil {
		return slices.Repeat([]float64{unset}, len(x))
	}
	values := p.layout.read(families)
	for k, position := range x[len(values):] {
		values = append(values, p.margins.free[k].unit*position) // less their starts
	}
	return values
}

func (p *problem) likelihoodVariances(values []float64) []float64 {
	covariance, variances := p.likelihoodCovariance(p.locate(values)), make([]float64, len(values))
	for k := range variances {
		variances[k] = covariance(k, k)
	}
	return variances
}

// likelihoodCovariance is that of the maximum over the searched unknowns, with any at a bound held there. It is
// found for the positions, and carried to the parameters by the delta method.
func (p *problem) likelihoodCovariance(x []float64) func(i, j int) float64 {
	const room = 1e-5 // for differences
	places := slices.DeleteFunc(p.searched(), func(k int) bool { return p.transforms[k].atEnd(x[k]) })
	if len(places) == 0 {
		return func(_, _ int) float64 { return 0 }
	}
	for _, k := range places {
		x[k] = clamp(x[k], p.transforms[k].low+room, p.transforms[k].high-room)
	}
	at := func(loose []float64) []float64 {
		moved := slices.Clone(x)
		for i, k := range places {
			moved[k] = loose[i]
		}
		return moved
	}
	if p.wide() && p.pairs == nil || p.margins != nil {
		p.guide(x)
	}
	covariance, spreads := p.covariance(x, places, at)
	if covariance == nil {
		return func(_, _ int) float64 { return unset }
	}
	jacobian := mat.NewDense(len(x), len(places), nil)
	fd.Jacobian(jacobian, func(y, loose []float64) { copy(y, p.values(at(loose))) }, table.Gather(x, places),
		&fd.JacobianSettings{Formula: fd.Central, Step: room / 10})
	if p.spreads != nil {
		p.spreads.Mul(jacobian, spreads)
	}
	return func(i, j int) float64 { return mat.Inner(jacobian.RowView(i), covariance, jacobian.RowView(j)) }
}

// covariance is nil if the information matrix is singular. The spreads may be nil unless they are wanted.
func (p *problem) covariance(x []float64, places []int, at func(loose []float64) []float64) (covariance *mat.SymDense, spreads *mat.Dense) {
	if p.at(x, nil) == impossible {
		return nil, nil
	}
	if p.pairs != nil {
		return p.sandwich(p.pairwiseScores(x, places))
	}
	const mostForHessian = 12 // its cost grows with the square
	// Plain rows keep to the classical errors of IFM, which take the margins as known.
	estimated := p.Margins == Ranks || p.margins == nil && (p.weights != nil || p.hasIntervals()) &&
		slices.ContainsFunc(p.columns, func(c column) bool { return c.margin != nil })
	classical := !estimated && !p.weights.Relative()
	if classical && len(places) <= mostForHessian {
		q, ok := optimise.Approximate(func(loose []float64) float64 { return p.within(at(loose), nil) }, table.Gather(x, places))
		if covariance = q.Covariance; !ok || p.spreads == nil {
			return covariance, nil
		}
	}
	scores := p.centralScores(x, places)
	information := p.information(scores)
	if classical && covariance == nil {
		if covariance = inverse(information); covariance == nil || p.spreads == nil {
			return covariance, nil
		}
	}
	if p.margins == nil {
		scores = p.allowForMargins(p.columns, scores, p.slopesAt(x))
	}
	sandwich, spreads := p.sandwich(information, scores)
	if !classical || sandwich == nil {
		return sandwich, spreads
	}
	return covariance, matching(spreads, covariance)
}

func (p *problem) sandwich(information *mat.SymDense, scores *mat.Dense) (covariance *mat.SymDense, spreads *mat.Dense) {
	bread := inverse(information)
	if bread == nil {
		return nil, nil
	}
	spreads = new(mat.Dense)
	spreads.Mul(bread, scores)
	return outerProduct(spread(spreads, p.weights)), spreads
}

// centralScores is scores by central differences, each over a step in which no row's term changes by much.
func (p *problem) centralScores(x []float64, places []int) *mat.Dense {
	const longest, shortest, mostChange = 1e-4, 1e-12, 1e-3
	scores, lower := mat.NewDense(len(places), p.rows(), nil), make([]float64, p.rows())
	for i, k := range places {
		row, up, down := scores.RawRowView(i), slices.Clone(x), slices.Clone(x)
		for step := longest; step > shortest; step /= 10 {
			up[k], down[k] = x[k]+step, x[k]-step
			if p.within(up, row) != impossible && p.within(down, lower) != impossible && floats.Distance(row, lower, math.Inf(1)) < mostChange {
				floats.Sub(row, lower)
				floats.Scale(1/(up[k]-down[k]), row)
				break
			}
			clear(row)
		}
	}
	return scores
}

func inverse(information *mat.SymDense) *mat.SymDense {
	if information == nil {
		return nil
	}
	var factor mat.Cholesky
	var covariance mat.SymDense
	if sum := mat.Sum(information); math.IsNaN(sum) || math.IsInf(sum, 0) || !factor.Factorize(information) || factor.InverseTo(&covariance) != nil {
		return nil
	}
	return &covariance
}
