package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// quickLogPDF is a law's own quicker way to its density, or nil.
func (p *problem) quickLogPDF(law block.Law) func(u []vec.Unit) vec.V {
	differences, err := block.DifferencesOf(p.estimator.ctx, law)
	if err != nil {
		return nil
	}
	return func(u []vec.Unit) vec.V {
		logPDF, _ := differences(u)
		return logPDF
	}
}

// sharedScores is scores for points under a wide nest, which shares the work of its differences. Otherwise it is nil.
func (p *problem) sharedScores(x []float64, places []int) *mat.Dense {
	if !p.layout.slots[0].nested || p.layout.sequential || p.hasIntervals() || p.margins != nil ||
		slices.ContainsFunc(p.layout.slots, func(s slot) bool { return s.tauParameter != "" }) {
		return nil
	}
	law := p.lawAt(x)
	if law == nil || p.quickLogPDF(law) == nil {
		return nil
	}
	nearby, steps := make([]block.Law, len(places)), make([]float64, len(places))
	for i, k := range places {
		moved := slices.Clone(x)
		if steps[i] = 1e-6; x[k]+steps[i] > p.transforms[k].high {
			steps[i] = -steps[i]
		}
		moved[k] += steps[i]
		if nearby[i] = p.lawAt(moved); nearby[i] == nil {
			return nil
		}
	}
	differences, err := block.DifferencesOf(p.estimator.ctx, law, nearby...)
	if err != nil {
		return nil
	}
	scores := mat.NewDense(len(places), p.rows(), nil)
	p.sample.each(func(from int, u []vec.Unit) {
		_, changes := differences(u)
		for i, change := range changes {
			copy(scores.RawRowView(i)[from:], change.Scale(1/steps[i]).Slice())
		}
	})
	if sum := mat.Sum(scores); math.IsNaN(sum) || math.IsInf(sum, 0) { // some nearby law has no density at a row
		return nil
	}
	return scores
}

// lawAt is nil where there is no model.
func (p *problem) lawAt(x []float64) block.Law {
	families, _, err := p.families(x)
	if err != nil {
		return nil
	}
	law, err := p.law(families)
	if err != nil {
		return nil
	}
	return law
}

// rescale makes a curvature right, on the whole, for a move over which the slope fell so much. Under a wrong family the
// outer product of the scores is several times too large in every group of a wide nest, which BFGS would learn for one
// group at a time.
func rescale(curvature *mat.SymDense, move, fall []float64) {
	const most = 5
	s := mat.NewVecDense(len(move), move)
	if ratio := floats.Dot(move, fall) / mat.Inner(s, curvature, s); !math.IsNaN(ratio) {
		curvature.ScaleSym(clamp(ratio, 1.0/most, most), curvature)
	}
}
