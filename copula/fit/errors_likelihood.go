package fit

import (
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/num/optimise"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Let sᵢ = ∂ log c(uᵢ; θ)/∂θ be the score of row i, and I the information: Σ sᵢsᵢᵀ, or minus the Hessian of the
// log-likelihood. With known margins the covariance of the estimate is I⁻¹. With ranks it is the sandwich
// I⁻¹ · n Cov(sᵢ + Wᵢ) · I⁻¹, where Wᵢ is the effect of row i on the ranks of the others (influence.go). Weights enter
// I as they are, and the middle of the sandwich squared unless they are counts.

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
	estimated := p.Margins == Ranks || p.margins == nil && slices.ContainsFunc(p.columns, func(c column) bool { return c.margin != nil })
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
