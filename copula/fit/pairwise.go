package fit

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/base/memory"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/elliptical"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"github.com/sklar-lang/sklar/internal/num/optimise"
)

// The pairwise log-likelihood is the sum of those of all pairs of variables. Each is a true likelihood, so the maximum is
// consistent. Its covariance is the sandwich H⁻¹JH⁻¹, where H adds up the information of the pairs, and J is the variance
// of the sum of their scores.

// A pairwise has the pairs of the variables of a flat model or a nest, by the slot that holds their copula.
type pairwise struct {
	bySlot [][]pairOfColumns
	// known keeps the sums of a nest's groups, of which a step of a search moves few.
	known map[string]knownSum
}

type pairOfColumns struct {
	i, j int
	*interval.Likelihood
}

type knownSum struct {
	sum  float64
	rows []float64
}

func (e *estimator) pairOf(columns []column, i, j int) pairOfColumns {
	return pairOfColumns{i, j, interval.New(e.ctx, []interval.Column{columns[i].Column, columns[j].Column}, nil, interval.Options{Weights: columns[i].weights})}
}

// pairwise is the problem of the pairwise likelihood.
func (p *problem) pairwise() *problem {
	const bytesPerRow = 100
	check(memory.Check(bytesPerRow / 2 * float64(p.rows()) * float64(len(p.columns)) * float64(len(p.columns))))
	q := p.with(p.layout)
	q.pairs = &pairwise{known: map[string]knownSum{}}
	for _, s := range p.layout.slots {
		places := p.layout.pairs(s)
		pairs := make([]pairOfColumns, len(places))
		p.estimator.each(len(pairs), func(k int) { pairs[k] = p.pairOf(p.columns, places[k][0], places[k][1]) })
		q.pairs.bySlot = append(q.pairs.bySlot, pairs)
	}
	return q
}

// overPairs is logLik for a pairwise problem.
func (p *problem) overPairs(law block.Law, families []family.Family, rows []float64) (sum float64) {
	clear(rows)
	for slot, pairs := range p.pairs.bySlot {
		key := fmt.Sprint(slot, rows != nil, families[slot].Parameters(2))
		own, known := p.pairs.known[key]
		if !known {
			own = p.sumOfPairs(law, pairs, rows != nil)
		}
		if len(p.pairs.known) > 4*len(families) {
			clear(p.pairs.known)
		}
		if sum += own.sum; len(families) > 1 {
			p.pairs.known[key] = own
		}
		if rows != nil {
			floats.Add(rows, own.rows)
		}
	}
	return finite(sum)
}

func (p *problem) sumOfPairs(law block.Law, pairs []pairOfColumns, keepRows bool) (own knownSum) {
	terms := make([]interval.Terms, len(pairs))
	p.estimator.each(len(pairs), func(k int) { terms[k] = pairs[k].OfPair(p.estimator.ctx, law.Margin(pairs[k].i, pairs[k].j)) })
	if keepRows {
		own.rows = make([]float64, p.rows())
	}
	for _, t := range terms {
		if own.sum += t.Sum(); keepRows {
			t.AddTo(own.rows)
		}
	}
	return own
}

// bestRho moves the correlation of a Gaussian or t copula to the maximum of one pair's likelihood.
func (e *estimator) bestRho(pair pairOfColumns, start, df float64) (rho, logLik float64) {
	a := newTransform(correlations)
	position, logLik := optimise.Maximise(func(x float64) float64 {
		return finite(pair.OfPair(e.ctx, elliptical.NewPair(a.value(x), df)).Sum())
	}, a.position(start), 0.05, a.low, a.high, closely)
	return a.value(position), logLik
}

// pairwiseCorrelations is correlationSolver for a matrix, each of whose cells only its own pair depends on.
func (p *problem) pairwiseCorrelations(corr *table.Matrix) func(family.Family) (family.Family, float64) {
	pairs := p.pairs.bySlot[0]
	return func(f family.Family) (family.Family, float64) {
		df, logLiks := valueOf(f, "df"), make([]float64, len(pairs))
		if math.IsNaN(df) {
			df = math.Inf(1)
		}
		p.estimator.each(len(pairs), func(k int) {
			var rho float64
			rho, logLiks[k] = p.bestRho(pairs[k], corr.Values.At(pairs[k].i, pairs[k].j), df)
			corr.SetPair(pairs[k].i, pairs[k].j, rho)
		})
		values := mat.DenseCopyOf(corr.Values)
		if _, repaired := repair(values); repaired && p.staysPairwise(p.layout, p.columns) {
			p.warn("the correlations that the pairs of %s give are not positive definite, so the estimate is a nearby matrix that is", abridge(corr.Names))
		}
		return must(f.With(family.Matrix("corr", &table.Matrix{Names: corr.Names, Values: values}))), floats.Sum(logLiks)
	}
}

// A pairStep has the copulas of a pair a small step to each side in one of the searched unknowns.
type pairStep struct {
	place    int
	up, down block.Pair
}

const pairwiseStep = 1e-5

// pairSteps lists, for each pair, the unknowns that move its copula.
func (p *problem) pairSteps(x []float64, places []int) map[[2]int][]pairStep {
	steps := map[[2]int][]pairStep{}
	for place, k := range places {
		check(p.estimator.ctx.Err())
		var laws [2]block.Law
		var values [2][]float64
		for side, step := range []float64{pairwiseStep, -pairwiseStep} {
			moved := slices.Clone(x)
			moved[k] += step
			if families, _, err := p.families(moved); err == nil {
				laws[side], _ = p.law(families)
				values[side] = p.layout.read(families)
			}
		}
		if laws[0] == nil || laws[1] == nil {
			return nil
		}
		add := func(i, j int) {
			if own := steps[[2]int{i, j}]; own == nil || own[len(own)-1].place != place {
				steps[[2]int{i, j}] = append(own, pairStep{place, laws[0].Margin(i, j), laws[1].Margin(i, j)})
			}
		}
		for m, u := range p.layout.unknowns {
			if values[0][m] != values[1][m] && u.isCell() {
				add(u.row, u.column)
			} else if values[0][m] != values[1][m] {
				for _, pair := range p.pairs.bySlot[u.slot] {
					add(pair.i, pair.j)
				}
			}
		}
	}
	return steps
}

// pairwiseScores gives H, and each row's scores with its effect through the margins. They are nil without a model.
func (p *problem) pairwiseScores(x []float64, places []int) (information *mat.SymDense, adjusted *mat.Dense) {
	check(memory.Check(8 * 4 * float64(len(places)) * float64(len(places)+p.rows())))
	steps, ctx := p.pairSteps(x, places), p.estimator.ctx
	if steps == nil {
		return nil, nil
	}
	families, _, err := p.families(x)
	check(err)
	law := must(p.law(families))
	information, adjusted = mat.NewSymDense(len(places), nil), mat.NewDense(len(places), p.rows(), nil)
	for _, pair := range slices.Concat(p.pairs.bySlot...) {
		own := steps[[2]int{pair.i, pair.j}]
		if own == nil {
			continue
		}
		scores, lower := mat.NewDense(len(own), p.rows(), nil), make([]float64, p.rows())
		for a, step := range own {
			total(pair.OfPair(ctx, step.up), scores.RawRowView(a))
			total(pair.OfPair(ctx, step.down), lower)
			floats.Sub(scores.RawRowView(a), lower)
		}
		scores.Scale(0.5/pairwiseStep, scores)
		products, columns := p.information(scores), []column{p.columns[pair.i], p.columns[pair.j]}
		scores = p.allowForMargins(columns, scores, func(j int) slopes {
			return boundSlopes(columns, j, func(moved []interval.Column, rows []float64) {
				total(pair.Moved(ctx, moved).OfPair(ctx, law.Margin(pair.i, pair.j)), rows)
			})
		})
		for a, step := range own {
			floats.Add(adjusted.RawRowView(step.place), scores.RawRowView(a))
			for b, other := range own[:a+1] {
				information.SetSym(step.place, other.place, information.At(step.place, other.place)+products.At(a, b))
			}
		}
	}
	return information, adjusted
}
