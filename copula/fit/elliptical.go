package fit

import (
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/elliptical"
	"github.com/sklar-lang/sklar/internal/num/optimise"
	"github.com/sklar-lang/sklar/internal/num/vec"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Let xᵢ be the normal or t quantiles of row i, of d variables, and qᵢ = xᵢᵀR⁻¹xᵢ. Up to terms without the correlation
// matrix R, the log-likelihood is
//
//	Gaussian    −(n/2) log |R| − ½ Σ qᵢ
//	t           −(n/2) log |R| − ½ (ν + d) Σ log(1 + qᵢ/ν)
//
// Its gradient in R is (n/2) R⁻¹(S − R)R⁻¹, where S = Σ wᵢxᵢxᵢᵀ/n, with wᵢ = 1 or (ν + d)/(ν + qᵢ). At the maximum over
// matrices with a unit diagonal the gradient is diagonal, so R = S − RDR for a diagonal D. Both families have
// τ = (2/π) arcsin ρ, which gives the start.

// solveElliptical profiles the likelihood over df, because a new df needs new tables and new scores, while the
// correlations cost little once those are there.
func (p *problem) solveElliptical() (family.Family, float64) {
	s := p.layout.slots[0]
	given := p.correlationSolver(s, p.tolerance())
	if !slices.ContainsFunc(s.free, func(q family.Parameter) bool { return q.Name == "df" }) {
		return given(s.family)
	}
	at := func(position float64) float64 {
		_, logLik := given(withDF(s.family, position))
		return logLik
	}
	top := profileDF(at)
	if p.quick {
		return given(withDF(s.family, top.X))
	}
	best, logLik := given(withDF(s.family, refineDF(at, top)))
	if limit, value := given(withDF(s.family, degrees.low)); value > logLik {
		return limit, value
	}
	return best, logLik
}

func withDF(f family.Family, position float64) family.Family {
	df := degrees.to(position)
	if position == degrees.low {
		df = largestDF
	}
	return must(f.With(family.Number("df", df)))
}

// refineDF finds the maximum near the one that profileDF has interpolated.
func refineDF(logLik func(position float64) float64, near optimise.Point) float64 {
	position, _ := optimise.Maximise(logLik, near.X, 5e-4, degrees.low, degrees.high, 1e-6)
	return position
}

// profileDF climbs a fixed grid of positions of df, whose tables all fits share, and interpolates at the top.
func profileDF(logLik func(position float64) float64) optimise.Point {
	const spacing = 0.02
	last, known := math.Ceil(degrees.high/spacing), map[float64]optimise.Point{}
	at := func(k float64) optimise.Point {
		if _, ok := known[k]; !ok {
			x := clamp(k*spacing, degrees.low, degrees.high)
			known[k] = optimise.Point{X: x, Y: logLik(x)}
		}
		return known[k]
	}
	k := 4.0
	for jumps := 0; ; jumps++ {
		a, b, c := at(k-1), at(k), at(k+1)
		top, bends := optimise.Vertex(a, b, c)
		next := k
		if c.Y > b.Y && c.Y > a.Y {
			next = k + 1
		} else if a.Y > b.Y {
			next = k - 1
		}
		if next == k || next == 0 || next == last {
			if bends && top.X > a.X && top.X < c.X {
				return top
			}
			return at(next)
		}
		if bends && jumps < 4 {
			next = clamp(math.Round(top.X/spacing), max(1, k-15), min(last-1, k+15))
		}
		k = next
	}
}

// correlationSolver returns a function that sets the free correlations of a family whose df is known. Each call
// starts where the last one ended.
func (p *problem) correlationSolver(s slot, tolerance float64) func(family.Family) (family.Family, float64) {
	evaluate := func(f family.Family) (family.Family, float64) { return f, p.logLik([]family.Family{f}, nil) }
	if !s.matrix && s.free[0].Name != "rho" {
		return evaluate
	}
	corr := must(p.weights.TauMatrix(p.estimator.ctx, s.members, middles(p.columns)))
	if !s.matrix {
		dim := float64(len(s.members))
		meanTau := corr.Values.At(0, 1)
		if dim > 2 {
			meanTau = (mat.Sum(corr.Values) - dim) / (dim * (dim - 1))
		}
		rho := rhoOfTau(meanTau, s.family, len(s.members))
		if p.Method == InverseTau {
			return func(f family.Family) (family.Family, float64) {
				return evaluate(must(f.With(family.Number("rho", rho))))
			}
		}
		return p.rhoSolver(rho, &tolerance)
	}
	corr.Values.Apply(func(_, _ int, tau float64) float64 { return vec.SinPi(tau / 2) }, corr.Values)
	if p.pairs != nil {
		return p.pairwiseCorrelations(corr)
	}
	if least, repaired := repair(corr.Values); repaired && p.Method == InverseTau {
		p.warn("the correlations that tau gives for %s are not positive definite (least eigenvalue %.3g), "+
			"so the estimate is a nearby matrix that is; the default method needs no such repair", abridge(s.members), least)
	}
	with := func(f family.Family, values *mat.Dense) (family.Family, float64) {
		f, err := f.With(family.Matrix("corr", &table.Matrix{Names: s.members, Values: values}))
		if err != nil {
			p.refusal = err
			return f, impossible
		}
		return evaluate(f)
	}
	if p.Method == InverseTau {
		return func(f family.Family) (family.Family, float64) { return with(f, corr.Values) }
	}
	check(enoughRows(p.size(), s.members))
	return func(f family.Family) (family.Family, float64) { return p.scoreCorrelation(f, corr.Values, with) }
}

// rhoOfTau is the correlation, common to dim variables, that comes nearest to τ.
func rhoOfTau(tau float64, f family.Family, dim int) float64 {
	const nearlyOne = 1 - 1e-11
	if f.Rotation()%180 != 0 {
		tau = -tau
	}
	return clamp(vec.SinPi(tau/2), -nearlyOne/float64(dim-1), nearlyOne)
}

// rhoSolver maximises over a single rho, to whatever tolerance holds at the time.
func (p *problem) rhoSolver(start float64, tolerance *float64) func(family.Family) (family.Family, float64) {
	bounds := correlations
	bounds.Low /= float64(len(p.columns) - 1)
	a := newTransform(bounds)
	position := a.position(start)
	return func(f family.Family) (_ family.Family, logLik float64) {
		at := func(position float64) family.Family { return must(f.With(family.Number("rho", a.value(position)))) }
		position, logLik = optimise.Maximise(func(x float64) float64 { return p.logLik([]family.Family{at(x)}, nil) },
			position, 0.03, a.low, a.high, *tolerance)
		return at(position), logLik
	}
}

// repair raises the small eigenvalues of a matrix that is not safely positive definite, and scales its diagonal
// back to 1 (Rousseeuw and Molenberghs 1993).
func repair(corr *mat.Dense) (least float64, repaired bool) {
	const safe, floor = 1e-10, 1e-3
	dim, _ := corr.Dims()
	var eigen mat.EigenSym
	eigen.Factorize(mat.NewSymDense(dim, slices.Clone(corr.RawMatrix().Data)), true)
	values := eigen.Values(nil)
	if values[0] > safe {
		return values[0], false
	}
	var root mat.Dense
	eigen.VectorsTo(&root)
	root.Apply(func(_, j int, v float64) float64 { return v * math.Sqrt(max(values[j], floor)) }, &root)
	raised := outerProduct(&root)
	corr.Apply(func(i, j int, _ float64) float64 { return raised.At(i, j) / math.Sqrt(raised.At(i, i)*raised.At(j, j)) }, corr)
	return values[0], true
}

// scoreCorrelation moves corr to the maximum of the likelihood by Fisher scoring. With S the scatter of the scores,
// weighted for t as in the EM algorithm, the next matrix is S − RDR for the diagonal D that keeps its diagonal at 1.
func (p *problem) scoreCorrelation(f family.Family, corr *mat.Dense,
	with func(family.Family, *mat.Dense) (family.Family, float64)) (family.Family, float64) {
	df := valueOf(f, "df")
	x := p.ellipticalScores(df)
	best, logLik := with(f, corr)
	for range 500 {
		target := scoringTarget(x, corr, df, p.weights.Values())
		gain := 0.0
		for share := 1.0; target != nil && share > 1e-3 && gain == 0; share /= 2 {
			var trial mat.Dense
			trial.Apply(func(i, j int, r float64) float64 {
				if i == j {
					return 1
				}
				return r + share*(target.At(min(i, j), max(i, j))-r)
			}, corr)
			if g, value := with(f, &trial); value > logLik {
				best, gain, logLik = g, value-logLik, value
				corr.Copy(&trial)
			}
		}
		if gain < 1e-9 || p.quick && gain < 1e-5 {
			return best, logLik
		}
	}
	p.warnUnless(false)
	return best, logLik
}

// ellipticalScores has a row for each variable: its normal quantiles for a df of NaN, or its t quantiles over √df.
func (p *problem) ellipticalScores(df float64) *mat.Dense {
	x := mat.NewDense(len(p.columns), p.rows(), nil)
	score := func(u vec.Unit) vec.V { return u.Score(vec.Normal) }
	if !math.IsNaN(df) {
		student := elliptical.NewStudent(df)
		score = func(u vec.Unit) vec.V { return u.Score(student).Sinh() }
	}
	p.sample.each(func(from int, u []vec.Unit) {
		for j := range u {
			mark := u[j].Space().Mark()
			copy(x.RawRowView(j)[from:], score(u[j]).Slice())
			u[j].Space().Release(mark)
		}
	})
	return x
}

// scoringTarget is nil if corr is too near to singular.
func scoringTarget(x, corr *mat.Dense, df float64, rowWeights []float64) *mat.Dense {
	dim, rows := x.Dims()
	weighted := x
	if !math.IsNaN(df) {
		var inverse, z mat.Dense
		if inverse.Inverse(corr) != nil {
			return nil
		}
		z.Mul(&inverse, x)
		z.MulElem(&z, x)
		weights := make([]float64, rows)
		for j := range dim {
			for i, term := range z.RawRowView(j) {
				weights[i] += term
			}
		}
		for i, form := range weights {
			weights[i] = math.Sqrt((df + float64(dim)) / (1 + form))
		}
		z.Apply(func(_, i int, v float64) float64 { return v * weights[i] }, x)
		weighted = &z
	}
	var scatter mat.SymDense
	size := float64(rows)
	if rowWeights != nil {
		weighted, size = mat.DenseCopyOf(weighted), floats.Sum(rowWeights)
		weighted.Apply(func(_, i int, v float64) float64 { return v * math.Sqrt(rowWeights[i]) }, weighted)
	}
	scatter.SymOuterK(1/size, weighted)
	excess := mat.NewVecDense(dim, nil)
	for j := range dim {
		excess.SetVec(j, scatter.At(j, j)-1)
	}
	var squares, target mat.Dense
	var diagonal mat.VecDense
	squares.MulElem(corr, corr)
	if diagonal.SolveVec(&squares, excess) != nil {
		return nil
	}
	target.Product(corr, mat.NewDiagDense(dim, diagonal.RawVector().Data), corr)
	target.Sub(&scatter, &target)
	return &target
}

func enoughRows(rows int, members []string) error {
	if rows > len(members) {
		return nil
	}
	return fmt.Errorf("%d rows are too few for the likelihood of a correlation matrix over %d variables; use method = \"itau\", or fewer variables",
		rows, len(members))
}
