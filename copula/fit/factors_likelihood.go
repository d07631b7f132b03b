package fit

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
)

// Variable j has the loadings aⱼ and its own variance σⱼ² = 1 − |aⱼ|². The search is over bⱼ = aⱼ/σⱼ, which has no bounds
// and gives σⱼ² = 1/(1 + |bⱼ|²). For a row x of quantiles, as in elliptical.go, let
//
//	yⱼ = xⱼ/σⱼ      M = I + BᵀB      m = M⁻¹Bᵀy      r = y − Bm
//
// By Woodbury's identity q = xᵀR⁻¹x = r·r + m·m, and log |R| = log |M| + Σ log σⱼ². With w = 1 for the Gaussian and
// (ν + d)/(1 + q) for the t, the row adds to the gradient in bⱼ
//
//	(1 − w rⱼyⱼ) σⱼ² bⱼ + w rⱼ m − M⁻¹bⱼ
//
// So an evaluation takes the rows times the variables times the factors.

// A factorLikelihood is that of the quantiles x, which have a row for each variable. df is NaN for the Gaussian.
type factorLikelihood struct {
	x    *mat.Dense
	df   float64
	y, r mat.Dense
}

// at gives the mean log-likelihood of a row, up to terms without B, and sets its gradient.
func (l *factorLikelihood) at(b, gradient *mat.Dense) float64 {
	dim, rows := l.x.Dims()
	_, k := b.Dims()
	var inner mat.SymDense
	var root mat.Cholesky
	var projection, m mat.Dense
	inner.SymOuterK(1, b.T())
	for f := range k {
		inner.SetSym(f, f, inner.At(f, f)+1)
	}
	if !root.Factorize(&inner) || root.SolveTo(&projection, b.T()) != nil {
		return impossible
	}
	logDet, own := root.LogDet(), make([]float64, dim)
	l.y.CloneFrom(l.x)
	for j := range own {
		own[j] = ownVariance(b.RawRowView(j))
		logDet += math.Log(own[j])
		floats.Scale(1/math.Sqrt(own[j]), l.y.RawRowView(j))
	}
	m.Mul(&projection, &l.y)
	l.r.Mul(b, &m)
	l.r.Sub(&l.y, &l.r)
	weights, decay := l.weigh(&m)
	for j := range own {
		floats.Mul(l.r.RawRowView(j), weights)
	}
	gradient.Mul(&l.r, m.T())
	gradient.Scale(1/float64(rows), gradient)
	gradient.Sub(gradient, projection.T())
	for j, variance := range own {
		mean := floats.Dot(l.r.RawRowView(j), l.y.RawRowView(j)) / float64(rows)
		floats.AddScaled(gradient.RawRowView(j), (1-mean)*variance, b.RawRowView(j))
	}
	return -logDet/2 - decay/float64(rows)
}

func ownVariance(b []float64) float64 { return 1 / (1 + floats.Dot(b, b)) }

// weigh gives each row's w, and what the q of all the rows take off the log-likelihood.
func (l *factorLikelihood) weigh(m *mat.Dense) (weights []float64, decay float64) {
	dim, rows := l.x.Dims()
	weights = make([]float64, rows)
	for _, part := range []*mat.Dense{&l.r, m} {
		for j := range part.RawMatrix().Rows {
			for i, term := range part.RawRowView(j) {
				weights[i] += term * term
			}
		}
	}
	for i, q := range weights {
		if math.IsNaN(l.df) {
			weights[i], decay = 1, decay+q/2
		} else {
			weights[i], decay = (l.df+float64(dim))/(1+q), decay+(l.df+float64(dim))/2*math.Log1p(q)
		}
	}
	return weights, decay
}

// climb moves b to the maximum by L-BFGS, until a step gains less log-likelihood than the tolerance.
func (l *factorLikelihood) climb(ctx context.Context, b *mat.Dense, tolerance float64) (converged bool) {
	const mostSteps = 2000
	dim, k := b.Dims()
	_, rows := l.x.Dims()
	gradient, last, value := mat.NewDense(dim, k, nil), []float64(nil), 0.0
	negated := func(x []float64) float64 {
		if !floats.Equal(x, last) {
			last, value = append(last[:0], x...), -l.at(mat.NewDense(dim, k, x), gradient)
		}
		return value
	}
	result, _ := optimize.Minimize(optimize.Problem{
		Func:   negated,
		Grad:   func(dst, x []float64) { negated(x); floats.ScaleTo(dst, -1, gradient.RawMatrix().Data) },
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}, b.RawMatrix().Data, &optimize.Settings{
		MajorIterations: mostSteps,
		Converger:       &optimize.FunctionConverge{Absolute: tolerance / float64(rows), Iterations: 3},
	}, &optimize.LBFGS{})
	// A line search that fails has come to the rounding errors of the likelihood, and leaves the best point.
	if check(ctx.Err()); result == nil || math.IsNaN(result.F) || math.IsInf(result.F, 0) {
		return false
	}
	copy(b.RawMatrix().Data, result.X)
	return result.Status != optimize.IterationLimit
}

// principalStart gives B from the first k principal components of normal scores, which subspace iteration finds.
func principalStart(ctx context.Context, x *mat.Dense, k int) *mat.Dense {
	const rounds, mostCommon = 12, 0.9
	dim, rows := x.Dims()
	random, scores, b := rand.New(rand.NewPCG(1, 2)), mat.NewDense(k, rows, nil), new(mat.Dense)
	scores.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, scores)
	for round := 0; ; round++ {
		check(ctx.Err())
		orthonormalise(scores)
		if b.Mul(x, scores.T()); round == rounds {
			break
		}
		scores.Mul(b.T(), x)
	}
	for j := range dim {
		a := b.RawRowView(j)
		floats.Scale(math.Sqrt(mostCommon)/floats.Norm(x.RawRowView(j), 2), a)
		floats.Scale(1/math.Sqrt(1-floats.Dot(a, a)), a)
	}
	return b
}

// orthonormalise is Gram and Schmidt's process on the rows. It leaves 0 for one that depends on those before it.
func orthonormalise(m *mat.Dense) {
	for i := range m.RawMatrix().Rows {
		row := m.RawRowView(i)
		size := floats.Norm(row, 2)
		for earlier := range i {
			floats.AddScaled(row, -floats.Dot(row, m.RawRowView(earlier)), m.RawRowView(earlier))
		}
		if rest := floats.Norm(row, 2); rest > 1e-12*size {
			floats.Scale(1/rest, row)
		} else {
			clear(row)
		}
	}
}

// triangular gives the loadings of B, turned so that variable j has none beyond factor j, and a positive one there.
func triangular(b *mat.Dense) *mat.Dense {
	dim, k := b.Dims()
	var qr mat.QR
	var turn, a mat.Dense
	qr.Factorize(b.Slice(0, k, 0, k).T())
	qr.QTo(&turn)
	a.Mul(b, &turn)
	signs := make([]float64, k)
	for j := range dim {
		row := a.RawRowView(j)
		if j < k {
			signs[j] = math.Copysign(1, row[j])
		}
		floats.Mul(row, signs)
		floats.Scale(math.Sqrt(ownVariance(b.RawRowView(j))), row)
		clear(row[min(k, j+1):])
	}
	return &a
}
