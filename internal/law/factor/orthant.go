// Given the common variables, variable j passes a bound with the probability pⱼ = Φ(sⱼ) of book.go. So, with Π = ∏(1 − pⱼ),
//
//	P(all keep their bounds) = E[Π]
//
// an integral over the common variables alone. Near 1 its complement is wanted instead, which has as many far causes as
// there are variables. Let qⱼ = E[pⱼ], pick one variable with a probability in proportion to qⱼ, and draw the common
// variables given that it passes. Their density is then Σpⱼ/Σqⱼ times the plain one, and
//
//	P(some variable passes) = Σqⱼ · E[(1 − Π)/Σpⱼ]
//
// where the ratio is at most 1, however far the bounds are. Given Yⱼ = y, N is normal with the mean aⱼy and the covariance
// I − aⱼaⱼᵀ = (I − aⱼaⱼᵀ/(1 + σⱼ))². For the t law, a score s gives y = χ₁ tanh s and √χ² = χ₁/cosh s, where χ₁² has ν + 1
// degrees of freedom.

package factor

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/sklar-lang/sklar/internal/law/elliptical"
	"github.com/sklar-lang/sklar/internal/law/orthant"
	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// Uniforms implements orthant.Mixed. A few variables are better taken one by one if the factors are as many, or leave some
// so little variance that Π is nearly a step.
func (l *Law) Uniforms() int {
	const few, steep = 50, 0.1
	if l.Dim() <= few && (l.Dim() <= l.Commons() || slices.ContainsFunc(l.rows, func(r row) bool { return r.own < steep })) {
		return 0
	}
	return l.Commons() + 2
}

// A bound is that of so many variables with the same loadings, of which one is given.
type bound struct {
	variable    int
	count, q, s float64 // s is the score of 1 − q
}

// An orthantPoint has the bounds that can be passed.
type orthantPoint struct {
	*Law
	bounds []bound
}

// Integrands implements orthant.Mixed.
func (l *Law) Integrands(space *vec.Space, p, q []float64) orthant.Integrands {
	o, places, cost := orthantPoint{Law: l}, map[string]int{}, 10*l.Commons()
	for j, r := range l.rows {
		if q[j] == 0 {
			continue
		}
		key := fmt.Sprint(r.factors, r.weights, p[j], q[j])
		if _, seen := places[key]; !seen {
			mark, u := space.Mark(), space.Unit()
			u.SetPQ(space.Const(1, p[j]), space.Const(1, q[j]))
			places[key], o.bounds = len(o.bounds), append(o.bounds, bound{j, 0, q[j], u.Score(elliptical.ScaleOf(l.DF)).Slice()[0]})
			cost += 1 + len(r.factors)/16
			space.Release(mark)
		}
		o.bounds[places[key]].count++
	}
	return orthant.Integrands{Commons: l.Commons(), Cost: cost, LogInside: o.logInside(), LogOutside: o.logOutside(), Centred: o.centred}
}

func (o orthantPoint) logInside() func(w []vec.Unit) vec.V {
	commonAt := o.commonAt()
	return func(w []vec.Unit) vec.V {
		logInside, _ := o.given(commonAt(w))
		return logInside
	}
}

// given gives log Π and Σpⱼ.
func (o orthantPoint) given(c Common) (logInside, passing vec.V) {
	state := o.State(c)
	space := c.Normals[0].Space()
	logInside, passing = c.Normals[0].Const(0), c.Normals[0].Const(0)
	u := space.Unit()
	for _, b := range o.bounds {
		space.Poll()
		mark, r := space.Mark(), o.rows[b.variable]
		u.SetScore(vec.Normal, r.addTo(b.cut(state).Scale(-1/r.own), 1/r.own, state))
		logInside.Accumulate(b.count, u.LogQ())
		passing.Accumulate(b.count, u.P())
		space.Release(mark)
	}
	return logInside, passing
}

// cut is the value of Y at the bound: s, or for the t law sinh(s)√χ², whose factors may overflow and underflow.
func (b bound) cut(state State) vec.V {
	chi := state.terms[len(state.terms)-1]
	switch size := math.Abs(b.s); {
	case state.logChi.IsZero():
		return chi.Scale(b.s)
	case size > farthest:
		return state.logChi.Shift(size - math.Ln2).AtMost(farthest).Exp().Scale(math.Copysign(1, b.s))
	}
	return chi.Scale(special.Sinh(b.s))
}

func (o orthantPoint) logOutside() func(w []vec.Unit) vec.V {
	sums, total := make([]float64, len(o.bounds)), 0.0
	for i, b := range o.bounds {
		total = math.FMA(b.count, b.q, total)
		sums[i] = total
	}
	commonAt := (&Law{o.Loadings, o.DF + 1}).commonAt()
	return func(w []vec.Unit) vec.V {
		picked := make([]bound, w[0].Len())
		for lane, share := range w[0].P().Slice() {
			picked[lane] = o.bounds[min(sort.SearchFloat64s(sums, share*total), len(sums)-1)]
		}
		logInside, passing := o.given(o.beyond(picked, w[1], commonAt(w[2:])))
		// Where Σpⱼ is too small for its digits, the ratio is 1.
		return logInside.Expm1().Neg().Div(passing).Where(passing.Below(1e-200), 1).Log().Shift(vec.Log(total))
	}
}

// beyond gives the common variables, given that each lane's variable is at the quantile w of what lies past its bound. It
// takes free ones, with one more degree of freedom.
func (o orthantPoint) beyond(picked []bound, w vec.Unit, free Common) Common {
	space := w.Space()
	u, tail := space.Unit(), space.New(len(picked))
	for lane, b := range picked {
		tail.Slice()[lane] = b.q
	}
	u.SetLogQ(tail.Log().Add(w.LogP()))
	y := u.Score(elliptical.ScaleOf(o.DF))
	if !free.LogChi.IsZero() {
		m := y.Abs().Scale(-2).Expm1() // tanh |s| = −m/(2 + m), and log cosh s = |s| + log(1 + m/2)
		logCosh := y.Abs().Add(m.Scale(0.5).Log1p())
		y, free.LogChi = m.Div(m.Shift(2)).Neg().TimesSign(y).Mul(free.LogChi.Exp()), free.LogChi.Sub(logCosh)
	}
	noise := make([]float64, len(free.Normals))
	for t, x := range free.Normals {
		free.Normals[t] = x.Copy()
	}
	for lane, b := range picked {
		for t, x := range free.Normals {
			noise[t] = x.Slice()[lane]
		}
		a := o.Independent(b.variable)
		move := y.Slice()[lane] - elliptical.Dot(a.Common, noise)/(1+a.Own)
		for t, x := range free.Normals {
			x.Slice()[lane] = math.FMA(move, a.Common[t], noise[t])
		}
	}
	return free
}
