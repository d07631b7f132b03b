package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/num/optimise"
)

// A quasi-Newton step is x + tB⁻¹g, cut back to the bounds. The gradient g is the sum of the rows' scores sᵢ, and B stands
// for minus the Hessian: at first Σ sᵢsᵢᵀ, and then its BFGS updates. The search ends once gᵀB⁻¹g, which is twice the gain
// that the step predicts, is small enough.

var unset = math.NaN()

// scores has, for each listed unknown, a row of the derivatives of the terms of the log-likelihood, which are base
// at x. They are forward differences, or backward ones where there is no model ahead.
func (p *problem) scores(x, base []float64, places []int) *mat.Dense {
	scores := mat.NewDense(len(places), len(base), nil)
	for i, k := range places {
		row, moved := scores.RawRowView(i), slices.Clone(x)
		for _, step := range []float64{1e-6, -1e-6} {
			if moved[k] = x[k] + step; p.within(moved, row) != impossible {
				floats.Sub(row, base)
				floats.Scale(1/step, row)
				break
			}
			clear(row)
		}
	}
	return scores
}

// gradient adds up the scores, with the weights.
func (s *sample) gradient(scores *mat.Dense) []float64 {
	sums := make([]float64, scores.RawMatrix().Rows)
	for i := range sums {
		sums[i] = s.weights.Sum(scores.RawRowView(i))
	}
	return sums
}

// information adds up their outer products, with the weights.
func (s *sample) information(scores *mat.Dense) *mat.SymDense {
	if s.weights != nil {
		scores = mat.DenseCopyOf(scores)
		scores.Apply(func(_, i int, score float64) float64 { return score * math.Sqrt(s.weights.Of[i]) }, scores)
	}
	return outerProduct(scores)
}

func outerProduct(scores *mat.Dense) *mat.SymDense {
	var product mat.SymDense
	product.SymOuterK(1, scores)
	return &product
}

// climb is a projected BFGS search. It starts from the outer product of the scores (Berndt, Hall, Hall and Hausman
// 1974), which is near the curvature wherever the model is near the truth, and returns to it when a step fails.
func (p *problem) climb(start []float64) (x []float64, logLik float64, converged bool) {
	const mostSteps = 200
	x, places := slices.Clone(start), p.searched()
	terms, trialTerms := make([]float64, p.rows()), make([]float64, p.rows())
	if logLik = p.at(x, terms); logLik == impossible || len(places) == 0 {
		return x, logLik, len(places) == 0
	}
	enough := 1e-8 + 1e-12*float64(p.size())*float64(len(places))
	if p.quick {
		enough += 1e-5
	}
	var curvature *mat.SymDense
	var slope, moved []float64
	for range mostSteps {
		scores := p.sharedScores(x, places)
		shared := scores != nil
		if !shared {
			scores = p.scores(x, terms, places)
		}
		previous, fresh := slope, curvature == nil
		if slope = p.gradient(scores); fresh {
			curvature = p.information(scores)
		} else {
			if floats.Sub(previous, slope); shared {
				rescale(curvature, moved, previous)
			}
			optimise.UpdateBFGS(curvature, moved, previous)
		}
		direction := p.direction(x, places, slope, curvature)
		predicted := floats.Dot(direction, slope)
		if predicted < enough {
			return x, logLik, true
		}
		trial, value := slices.Clone(x), impossible
		for length, tries := min(1, 1/floats.Norm(direction, math.Inf(1))), 0; tries < 16 && !(value > logLik); length, tries = length/3, tries+1 {
			for i, k := range places {
				trial[k] = clamp(x[k]+length*direction[i], p.transforms[k].low, p.transforms[k].high)
			}
			value = p.at(trial, trialTerms)
		}
		if !(value > logLik) {
			if fresh {
				return x, logLik, predicted < 1e-3
			}
			curvature = nil
			continue
		}
		moved = floats.SubTo(make([]float64, len(places)), table.Gather(trial, places), table.Gather(x, places))
		x, logLik, terms, trialTerms = trial, value, trialTerms, terms
	}
	return x, logLik, false
}

// direction is Newton's step in the unknowns that are not pressed against a bound.
func (p *problem) direction(x []float64, places []int, slope []float64, curvature *mat.SymDense) []float64 {
	var loose []int
	for i, k := range places {
		const touching = 1e-7
		if a := p.transforms[k]; slope[i] < 0 && x[k] > a.low+touching || slope[i] > 0 && x[k] < a.high-touching {
			loose = append(loose, i)
		}
	}
	return optimise.Direction(slope, curvature, loose)
}
