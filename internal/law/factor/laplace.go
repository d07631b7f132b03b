// Where the probability that all variables keep their bounds is small, it comes from common variables near the maximum of
//
//	f(N, χ) = Σ log Φ(−sⱼ) − |N|²/2 + ν log χ − χ²/2
//
// without χ for the Gaussian. The scores are linear, sⱼ = gⱼ·(N, χ), so f is concave and Newton's method finds it. With the
// hazard h = φ(s)/Φ(−s), a variable adds −hgⱼ to the gradient and h(h − s)gⱼgⱼᵀ to H, the negated Hessian. Let H = LLᵀ. N is
// then drawn from Laplace's approximation given χ, which solves Lᵀ((N, χ) − maximum) = (ε, ·), and weighted back. The ε
// are sinh(δz)/δ for normal z, whose heavier tails bound the weights.

package factor

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/elliptical"
	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A laplace has the gⱼ of a point, and where the search stands. For the Gaussian χ stays at 1.
type laplace struct {
	orthantPoint
	space  *vec.Space
	slopes [][]float64
	at     []float64
	root   [][]float64 // L
}

// centred is Integrands.LogInside for a small probability.
func (o orthantPoint) centred(space *vec.Space) func(w []vec.Unit) vec.V {
	commonAt, l := o.commonAt(), o.newLaplace(space)
	if l == nil || !l.climb() {
		return o.logInside()
	}
	return func(w []vec.Unit) vec.V {
		c, logRatio := l.move(commonAt(w))
		logInside, _ := o.given(c)
		return logInside.Add(logRatio)
	}
}

// newLaplace gives nil if a bound overflows.
func (o orthantPoint) newLaplace(space *vec.Space) *laplace {
	k, gaussian := len(o.Factors), elliptical.IsGaussian(o.DF)
	l := &laplace{orthantPoint: o, space: space, at: make([]float64, k+1)}
	if l.at[k] = 1; !gaussian {
		l.at[k] = math.Sqrt(o.DF)
	}
	for _, b := range o.bounds {
		a, cut := o.Independent(b.variable), b.s
		if !gaussian {
			if math.Abs(b.s) > farthest {
				return nil
			} else if cut = special.Sinh(b.s); cut < 0 {
				l.at[k] = min(l.at[k], -1/cut)
			}
		}
		slope := make([]float64, k+1)
		elliptical.AddScaled(slope, 1/a.Own, append(a.Common, -cut))
		l.slopes = append(l.slopes, slope)
	}
	return l
}

// value gives f, with each score and its log Φ(−s).
func (l *laplace) value(at []float64) (f float64, scores, logs []float64) {
	l.space.Poll()
	for _, g := range l.slopes {
		scores = append(scores, elliptical.Dot(g, at))
	}
	logs = vec.Apply(l.space, scores, func(s vec.V) vec.V {
		u := l.space.Unit()
		u.SetScore(vec.Normal, s)
		return u.LogQ()
	})
	for i, b := range l.bounds {
		f = math.FMA(b.count, logs[i], f)
	}
	if free := at[:l.Commons()]; len(free) == len(at) {
		f = math.FMA(l.DF, vec.Log(at[len(at)-1]), f)
	}
	return math.FMA(-0.5, elliptical.Dot(at[:l.Commons()], at), f), scores, logs
}

// derivatives gives the gradient and the lower triangle of H.
func (l *laplace) derivatives(scores, logs []float64) (gradient []float64, h *mat.Dense) {
	n := l.Commons()
	gradient, h = make([]float64, n), mat.NewDense(n, n, nil)
	for t := range n {
		gradient[t] = -l.at[t]
		h.Set(t, t, 1)
	}
	if chi := l.at[n-1]; n == len(l.at) {
		gradient[n-1] += l.DF / chi
		h.Set(n-1, n-1, 1+l.DF/chi/chi)
	}
	for i, s := range scores {
		hazard := vec.Exp(math.FMA(-0.5*s, s, -logs[i])) / (math.Sqrt2 * math.SqrtPi)
		if s > 1e3 { // where the difference has lost its digits
			hazard = s + 1/s
		}
		bend := l.bounds[i].count * max(0, min(hazard*(hazard-s), 1))
		for t, g := range l.slopes[i][:n] {
			if g == 0 {
				continue
			}
			gradient[t] = math.FMA(-l.bounds[i].count*hazard, g, gradient[t])
			for row := h.RawRowView(t)[:t+1]; len(row) > 0; row = row[:len(row)-1] {
				row[len(row)-1] = math.FMA(bend*g, l.slopes[i][len(row)-1], row[len(row)-1])
			}
		}
	}
	return gradient, h
}

// climb reports whether it has found the maximum.
func (l *laplace) climb() bool {
	const mostSteps, near = 500, 1e-4
	f, scores, logs := l.value(l.at)
	for range mostSteps {
		gradient, h := l.derivatives(scores, logs)
		if l.root = elliptical.Cholesky(&table.Matrix{Values: h}); l.root == nil {
			return false
		}
		step := l.solve(gradient)
		if elliptical.Dot(step, gradient) < near {
			return true
		}
		from, start := l.at, f
		for share := 1.0; !(f > start); share /= 2 {
			if share < 1e-12 {
				return false
			}
			l.at = slices.Clone(from)
			elliptical.AddScaled(l.at, share, step)
			f, scores, logs = l.value(l.at)
		}
	}
	return false
}

// solve gives H⁻¹x.
func (l *laplace) solve(x []float64) []float64 {
	x = slices.Clone(x)
	for t, row := range l.root {
		x[t] = (x[t] - elliptical.Dot(row[:t], x)) / row[t]
	}
	for t, row := range slices.Backward(l.root) {
		x[t] /= row[t]
		for earlier, entry := range row[:t] {
			x[earlier] = math.FMA(-entry, x[t], x[earlier])
		}
	}
	return x
}

// move makes N of standard normal z, and gives the logarithm of its weight.
func (l *laplace) move(c Common) (_ Common, logRatio vec.V) {
	k, space := len(c.Normals), c.Normals[0].Space()
	delta := min(0.5, 0.7/math.Sqrt(math.Sqrt(float64(k)))) // the cost of heavy tails adds up over the factors
	logRatio = c.Normals[0].Const(0)
	offsets := space.List(len(l.root))
	if len(offsets) > k {
		offsets[k] = c.LogChi.Exp().Shift(-l.at[k])
	}
	for t, z := range slices.Backward(c.Normals) {
		mark := space.Mark()
		stretched := z.Scale(delta).Sinh()
		rest := stretched.Scale(1 / delta)
		for later := t + 1; later < len(offsets); later++ {
			rest.Accumulate(-l.root[later][t], offsets[later])
		}
		offset := rest.Scale(1 / l.root[t][t])
		logRatio.Accumulate(0.5, z.Square().Sub(offset.Shift(l.at[t]).Square()).Add(stretched.Square().Log1p()).Shift(-2*vec.Log(l.root[t][t])))
		offsets[t] = offset.Keep(mark)
		c.Normals[t] = offsets[t].Shift(l.at[t])
	}
	return c, logRatio
}
