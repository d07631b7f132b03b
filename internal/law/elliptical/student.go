// Package elliptical has the Gaussian and t copulas. Infinite degrees of freedom mean the Gaussian.
package elliptical

import (
	"math"
	"sync"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

// Student's t law with ν > 0 is worked in the score s = asinh(x/√ν), which stays moderate at any ν and any
// probability, where x itself would overflow. Its density is κ(ν)·cosh(s)^−ν, with κ(ν) = Γ((ν + 1)/2)/(√π Γ(ν/2)).
// As cosh(s + r) = cosh s·(cosh r + τ sinh r) with τ = tanh s, for s ≥ 0
//
//	P(S > s) = κ(ν)·cosh(s)^−ν ∫₀^∞ (cosh r + τ sinh r)^−ν dr
//
// The integral is smooth in τ, and is tabulated.

// Student is the scale of a t law. Tail and quantile are tables, prepared once, that hold to about 1e-14.
type Student struct {
	df float64
	// The tail is cosh(s)^−ν · ratio(y) · (1 − y) at y = τ/(τ + mapScale). This map widens the range of small τ, where
	// the integral changes fastest at a large ν.
	mapScale    float64
	ratio       *vec.Table
	logConstant float64 // log κ(ν)
	quantiles   func() *vec.Table
}

var students = struct {
	sync.Mutex
	byDF map[float64]*Student
}{byDF: map[float64]*Student{}}

// NewStudent returns the scale for df degrees of freedom. Recent ones are shared, so that the edges of a vine
// share their tables and the scores that a vec.Unit remembers.
func NewStudent(df float64) *Student {
	students.Lock()
	defer students.Unlock()
	if t := students.byDF[df]; t != nil {
		return t
	}
	if len(students.byDF) >= 512 {
		clear(students.byDF)
	}
	t := &Student{df: df, mapScale: min(3/math.Sqrt(df), 3)}
	space := vec.Take()
	defer space.Return()
	half := t.tailIntegral(space.Const(1, 0)).Slice()[0]
	t.logConstant = -vec.Log(2 * half)
	t.ratio = vec.Tabulate(space, 0, 1/(1+t.mapScale), 3e-15, func(y vec.V) vec.V {
		rest := y.Affine(-1, 1)
		return t.tailIntegral(y.Div(rest).Scale(t.mapScale)).Div(rest).Scale(0.5 / half)
	})
	t.quantiles = sync.OnceValue(t.tabulateQuantiles)
	students.byDF[df] = t
	return t
}

// tailIntegral is ∫₀^∞ (cosh r + τ sinh r)^−ν dr, by the trapezoid rule after r = exp(x − e⁻ˣ)/(ν + 1).
func (t *Student) tailIntegral(tau vec.V) vec.V {
	const step = 0.125
	sum := tau.Const(0)
	for x := -3.75; ; x += step {
		r := vec.Exp(x-vec.Exp(-x)) / (t.df + 1)
		// tanh r = −m/(2 + m), and log cosh r = r + log(1 + m/2), or near 0 log(1 + (eʳ − 1)²/(2eʳ)).
		m := vec.Expm1(-2 * r)
		logDecay := -t.df * (r + vec.Log1p(m/2))
		if r < 1 {
			grown := vec.Expm1(r)
			logDecay = -t.df * vec.Log1p(grown*grown/(2*(grown+1)))
		}
		if logDecay < -42 {
			return sum
		}
		mark := tau.Space().Mark()
		sum.Accumulate(step*r*(1+vec.Exp(-x)), tau.Scale(-m/(2+m)).Log1p().Affine(-t.df, logDecay).Exp())
		tau.Space().Release(mark)
	}
}

// logCosh is log cosh s = log(1 + sinh² s)/2, which beyond moderateScore rises with slope 1.
func logCosh(s vec.V) vec.V {
	size := s.Abs()
	x := size.AtMost(moderateScore).Sinh()
	return size.Shift(-moderateScore).AtLeast(0).AddScaled(0.5, x.Square().Log1p())
}

// tailParts gives the tail as factor · exp(logDecay).
func (t *Student) tailParts(s vec.V) (factor, logDecay vec.V) {
	size := s.Abs()
	x := size.AtMost(moderateScore).Sinh()
	square := x.Square()
	y := x.Div(x.AddScaled(t.mapScale, square.Shift(1).Sqrt()))
	logDecay = square.Log1p().Scale(-t.df / 2)
	if size.Above(moderateScore).Any() {
		logDecay = logCosh(s).Scale(-t.df)
	}
	return t.ratio.At(y).Mul(y.Affine(-1, 1)), logDecay
}

// Tail is P(S > |s|).
func (t *Student) Tail(s vec.V) vec.V {
	factor, logDecay := t.tailParts(s)
	return factor.Mul(logDecay.Exp())
}

// LogTail is the logarithm of Tail.
func (t *Student) LogTail(s vec.V) vec.V {
	factor, logDecay := t.tailParts(s)
	return factor.Log().Add(logDecay)
}

// The table of quantiles takes depth = −log(2·tail) up to tabledDepth, as log(1 + depth/depthUnit).
const tabledDepth = 40

func (t *Student) depthUnit() float64 { return min(1, t.df) }

// scoreUnit is about the score of a typical draw.
func (t *Student) scoreUnit() float64 { return 1 / math.Sqrt(max(1, t.df)) }

func (t *Student) tabulateQuantiles() *vec.Table {
	space := vec.Take()
	defer space.Return()
	return vec.Tabulate(space, 0, vec.Log1p(tabledDepth/t.depthUnit()), 5e-15, func(x vec.V) vec.V {
		return t.solve(x.Expm1().Scale(t.depthUnit()))
	})
}

// solve finds the score at a depth, in units of scoreUnit. The logarithm of the tail is concave, so Newton's
// method converges from above, where the bound 2·tail ≤ cosh(s)^−ν starts it.
func (t *Student) solve(depth vec.V) vec.V {
	unit, exponent := t.scoreUnit(), depth.Scale(1/t.df)
	// arcosh(eˣ) = x + log(1 + √(1 − e^−2x)).
	high := exponent.Add(exponent.Scale(-2).Expm1().Neg().Sqrt().Log1p()).Scale(1 / unit)
	return vec.Solve(depth.Const(0), high.Affine(1.01, 1), high, func(x vec.V) (value, slope vec.V) {
		factor, logDecay := t.tailParts(x.Scale(unit))
		return factor.Scale(2).Log().Add(logDecay).Add(depth).Neg(), factor.ScaledReciprocal(unit * vec.Exp(t.logConstant))
	})
}

// Quantile is the score with P(S ≤ s) = u.
func (t *Student) Quantile(u vec.Unit) vec.V {
	p, q := u.P(), u.Q()
	depth := p.Min(q).Scale(2).Log().Neg()
	s := t.quantiles().At(depth.Scale(1 / t.depthUnit()).Log1p())
	if far := depth.Above(tabledDepth); far.Any() {
		tails := u.Pick(far)
		s.Put(far, t.solve(tails.LogP().Min(tails.LogQ()).Affine(-1, -math.Ln2).AtMost(1e290)))
	}
	return s.Scale(t.scoreUnit()).TimesSign(p.Sub(q))
}

// moderateScore is where sinh and its square are still far from overflow.
const moderateScore = 300

// scaledSinh is sinh(s)·e^−shift, which for s > 0 is e^(s − shift)·(1 − e^−2s)/2.
func scaledSinh(s, shift vec.V) vec.V {
	size := s.Abs()
	return size.Sub(shift).Exp().Mul(size.Scale(-2).Expm1()).Scale(-0.5).TimesSign(s)
}

// scaledAsinh is asinh(x·exp(logFactor)). For a large y, asinh y is log 2y.
func scaledAsinh(x, logFactor vec.V) vec.V {
	logSize := x.Abs().Log().Add(logFactor)
	return logSize.Above(moderateScore).Choose(logSize.Shift(math.Ln2), logSize.Exp().Asinh()).TimesSign(x)
}

// nextLogConstant is logConstant for k more degrees of freedom, from that for k − 1 more. It uses κ(ν)·κ(ν + 1) = ν/2π.
func (t *Student) nextLogConstant(k int, last float64) float64 {
	if k == 0 {
		return t.logConstant
	}
	return vec.Log((t.df+float64(k-1))/(2*math.Pi)) - last
}
