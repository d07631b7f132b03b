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
// I⁻¹ · n Cov(sᵢ + Σⱼ Wᵢⱼ) · I⁻¹, where Wᵢⱼ is the effect of row i on the ranks of the others in column j:
//
//	Wᵢⱼ = −(1/n) Σₖ 1{uₖⱼ > uᵢⱼ} sₖ ∂ log c(uₖ)/∂uⱼ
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
		errors := newEstimator(ctx, r.ofCopula.options).standardErrors(r.ofCopula.template, r.Model, r.ofCopula.data)
		r.errors = &errors
	}
	errors := *r.errors
	errors.Values = slices.Clone(errors.Values)
	return errors
}

func (e *estimator) standardErrors(template, fitted copula.Model, o *observations) copula.Values {
	whole, families := e.layoutOf(template), e.layoutOf(fitted).families()
	variances := make([]float64, len(whole.unknowns))
	var caveats []string
	if whole.sequential && e.Method == Likelihood {
		p := e.newProblem(whole, o.of(whole.variables))
		defer p.close()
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
	if e.Margins == Fitted && len(variances) > 0 {
		caveats = append(caveats, "those of the copula take the margins as known")
	}
	errors := copula.Values{Values: variances}
	for k, variance := range variances {
		if errors.Values[k] = math.Sqrt(variance); !(variance > 0) || math.IsInf(variance, 1) {
			errors.Values[k] = unset
		}
	}
	if names := whole.skewed(whole.read(families), errors.Values); names != nil {
		errors.Warning = "the likelihood is skewed in " + abridge(names) + ", which may lie well above estimate + 1.96 se"
	}
	if caveats != nil {
		errors.Approximation = "approximate: " + strings.Join(caveats, "; ")
	}
	return errors
}

// submodelVariances is for a flat model or a nest. It is not exact where it treats groups of parameters separately.
func (p *problem) submodelVariances(fitted []family.Family) (variances []float64, exact bool) {
	l, values := p.layout, p.layout.read(fitted)
	// The information matrix needs many rows for each parameter.
	large := l.slots[0].matrix && len(values) > 4 && (len(values) > 60 || 20*len(values) > p.rows())
	if p.Method != InverseTau && !large {
		return p.likelihoodVariances(values), true
	}
	if isElliptical(l.slots[0].family) {
		return p.ellipticalVariances(fitted[0], values)
	}
	return p.inversionVariances(values)
}

// tauVariances returns a function that gives the variance of the mean τ of some pairs.
func (p *problem) tauVariances() func(pairs [][2]int) float64 {
	orders := p.orderings(p.columns)
	return func(pairs [][2]int) float64 {
		return 4 * stat.Variance(p.concordances(orders, pairs), nil) / float64(len(pairs)*len(pairs)) / float64(p.rows())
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
			variances[k] = tauVariance(pairs) * (1 - values[k]*values[k]) * math.Pi * math.Pi / 4
		}
	})
	if last := len(values) - 1; l.unknowns[last].parameter.Name == "df" {
		variances[last] = p.with(p.layoutOf(must(known.Over(s.members...)))).likelihoodVariances(values[last:])[0]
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
		variance := tauVariance(pairs)
		for k := range variances {
			slope := (up[k] - down[k]) / (2 * step)
			variances[k] += slope * slope * variance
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
	return p.layout.read(families)
}

// likelihoodVariances are those of the maximum over the searched unknowns, with any at a bound held there. They
// are found for the positions, and carried to the parameters by the delta method.
func (p *problem) likelihoodVariances(values []float64) []float64 {
	const room = 1e-5 // for differences
	x, variances := p.locate(values), make([]float64, len(values))
	places := slices.DeleteFunc(p.searched(), func(k int) bool { return p.transforms[k].atEnd(x[k]) })
	if len(places) == 0 {
		return variances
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
	covariance := p.covariance(x, places, at)
	if covariance == nil {
		return slices.Repeat([]float64{unset}, len(values))
	}
	jacobian := mat.NewDense(len(values), len(places), nil)
	fd.Jacobian(jacobian, func(y, loose []float64) { copy(y, p.values(at(loose))) }, table.Gather(x, places),
		&fd.JacobianSettings{Formula: fd.Central, Step: room / 10})
	for k := range variances {
		variances[k] = mat.Inner(jacobian.RowView(k), covariance, jacobian.RowView(k))
	}
	return variances
}

// covariance is nil if the information matrix is singular.
func (p *problem) covariance(x []float64, places []int, at func(loose []float64) []float64) mat.Matrix {
	if p.at(x, nil) == impossible {
		return nil
	}
	const mostForHessian = 12 // its cost grows with the square
	if p.Margins != Ranks && len(places) <= mostForHessian {
		q, ok := optimise.Approximate(func(loose []float64) float64 { return p.within(at(loose), nil) }, table.Gather(x, places))
		if !ok {
			return nil
		}
		return q.Covariance
	}
	scores := p.centralScores(x, places)
	bread := inverse(outerProduct(scores))
	if bread == nil || p.Margins != Ranks {
		return bread
	}
	var meat mat.SymDense
	stat.CovarianceMatrix(&meat, p.allowForRanks(x, scores).T(), nil)
	meat.ScaleSym(float64(p.rows()), &meat)
	var covariance mat.Dense
	covariance.Product(bread, &meat, bread)
	return &covariance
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

func inverse(information *mat.SymDense) mat.Matrix {
	var factor mat.Cholesky
	var covariance mat.SymDense
	if sum := mat.Sum(information); math.IsNaN(sum) || math.IsInf(sum, 0) || !factor.Factorize(information) || factor.InverseTo(&covariance) != nil {
		return nil
	}
	return &covariance
}

// allowForRanks adds to each row's scores its effect, through the ranks, on those of the rows above it in each
// column: minus the mean over those rows of the score times ∂ log c/∂u.
func (p *problem) allowForRanks(x []float64, scores *mat.Dense) *mat.Dense {
	const step = 1e-5
	families, _, err := p.families(x)
	check(err)
	logPDF := must(must(p.law(families)).Density(p.estimator.ctx)).LogPDF
	n, adjusted := p.rows(), mat.DenseCopyOf(scores)
	slopes, lower, above := make([]float64, n), make([]float64, n), make([]float64, n+1)
	for j, c := range p.columns {
		p.set(j, c, step)
		p.sum(logPDF, slopes)
		p.set(j, c, -step)
		p.sum(logPDF, lower)
		p.set(j, c, 0)
		floats.Sub(slopes, lower)
		// The difference spans 2·step in the logit, whose slope in u is 1/(u(1 − u)) = 2(1 + cosh logit).
		for i, logit := range c {
			slopes[i] *= (1 + math.Cosh(min(math.Abs(logit), 600))) / step / float64(n)
		}
		order := orderOf(c)
		for k := range scores.RawMatrix().Rows {
			score, out := scores.RawRowView(k), adjusted.RawRowView(k)
			for place, row := range slices.Backward(order.rows) {
				above[place] = above[place+1] + score[row]*slopes[row]
			}
			for i := range out {
				out[i] -= above[order.upTo[i]]
			}
		}
	}
	return adjusted
}
