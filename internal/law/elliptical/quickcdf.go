package elliptical

import (
	"math"
	"sync"

	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A likelihood of counts needs many values of the bivariate cdf, but none to a share of a small one. So the integral
// of paircdf.go is taken down from ρ = 1, at nodes that all lanes share:
//
//	C = min(u, v) − ∫ g(Q) e^η/(1 + e^2η) dη/π,   from atanh ρ to ∞
//
// What is left beyond η is at most e^−η g(A + B(1 + e^2η))/π. For a negative ρ, C(u, v) is u less C(u, 1 − v) at −ρ.

var panelRule = sync.OnceValues(func() (nodes, weights []float64) { return special.GaussLegendre(12) })

// QuickCDF is what pair.QuickCDF promises.
func (g gaussianPair) QuickCDF(u, v vec.Unit) vec.V {
	return g.quickCDF(u, v, u.Score(vec.Normal), v.Score(vec.Normal), func(q vec.V) vec.V { return q.Scale(-0.5).Exp() })
}

// QuickCDF is what pair.QuickCDF promises.
func (t studentPair) QuickCDF(u, v vec.Unit) vec.V {
	a, b := u.Score(t.margin), v.Score(t.margin)
	if !moderate(a, b) {
		return t.CDF(u, v)
	}
	return t.quickCDF(u, v, a.Sinh(), b.Sinh(), func(q vec.V) vec.V { return q.Log1p().Scale(-t.margin.df / 2).Exp() })
}

func (c correlation) quickCDF(u, v vec.Unit, x, y vec.V, kernel func(q vec.V) vec.V) vec.V {
	a, b := x.Add(y).Square().Scale(0.25), x.Sub(y).Square().Scale(0.25)
	if c.rho < 0 {
		return u.P().Sub(u.P().Min(v.Q())).Add(integralFrom(math.Atanh(-c.rho), b, a, kernel))
	}
	return u.P().Min(v.P()).Sub(integralFrom(math.Atanh(c.rho), a, b, kernel))
}

// integralFrom takes one panel, and goes on with the lanes that have anything left.
func integralFrom(eta float64, a, b vec.V, kernel func(q vec.V) vec.V) vec.V {
	const width, negligible = 1.25, 1e-13
	space, both, sum := a.Space(), a.Add(b), a.Const(0)
	nodes, weights := panelRule()
	for i, node := range nodes {
		mark, e := space.Mark(), vec.Exp(eta+width*node)
		sum.Accumulate(width*weights[i]*e/(1+e*e)/math.Pi, kernel(both.AddScaled(1/(e*e), a).AddScaled(e*e, b)))
		space.Release(mark)
	}
	e := vec.Exp(eta + width)
	if left := kernel(both.AddScaled(e*e, b)).Above(negligible * math.Pi * e); left.Any() {
		sum.Put(left, sum.Pick(left).Add(integralFrom(eta+width, a.Pick(left), b.Pick(left), kernel)))
	}
	return sum
}
