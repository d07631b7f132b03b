// Local likelihood fits the exponential of a quadratic to the rows near a point, weighted by the kernel
// K(z) = exp(−|z|²/2h²) of their offsets z. K times that fit is a Gaussian function, and the likelihood is greatest where
// it has the weighted rows' own mass S, mean μ and covariance V. As K(0) = 1, the estimate at the point is
//
//	f = (S/n) φ(μ; V),   for the normal density φ with covariance V
//
// Rows from the standard normal law would give, at the point x, the mass E = n a exp(−(1 − a)|x|²/2), the mean −ax and the
// covariance aI, with a = h²/(1 + h²). Where few rows are near, V is unsteady, so the moments are drawn towards those with
// the weight κ/(κ + S + E), for κ = steadying. Leaving out a row that lies at the point takes its weight off S and changes
// no other sum, which gives the cross-validated likelihood in closed form.

package tll

import (
	"math"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

// steadying is in rows.
const steadying = 1

// moments are, at some points (atS, atD), the sums of 1, s, d, s², sd and d² over the offsets of the rows, by their weights.
type moments struct{ atS, atD, mass, s, d, ss, sd, dd vec.V }

// density is the estimate at the points, from their moments over so many rows.
func (m moments) density(h, rows float64) vec.V {
	mark := m.mass.Space().Mark()
	a := h * h / (1 + h*h)
	expected := exp(m.atS.MulAdd(m.atS, m.atD.Square()).Scale((a - 1) / 2)).Scale(rows * a)
	share := m.mass.Add(expected).Shift(steadying).ScaledReciprocal(steadying)
	weight := share.Affine(-1, 1).Div(m.mass.AtLeast(1e-9))
	blend := func(sum, normal vec.V) vec.V { return sum.MulAdd(weight, share.Mul(normal)) }
	normalS, normalD := m.atS.Scale(-a), m.atD.Scale(-a)
	meanS, meanD := blend(m.s, normalS), blend(m.d, normalD)
	ss := blend(m.ss, normalS.MulShift(normalS, a)).Sub(meanS.Square())
	sd := blend(m.sd, normalS.Mul(normalD)).Sub(meanS.Mul(meanD))
	dd := blend(m.dd, normalD.MulShift(normalD, a)).Sub(meanD.Square())
	determinant := ss.Mul(dd).Sub(sd.Square()).AtLeast(1e-100)
	distance := meanS.Square().MulAdd(dd, meanD.Square().Mul(ss)).AddScaled(-2, meanS.Mul(meanD).Mul(sd)).Div(determinant)
	mass := expected.Sub(m.mass).MulAdd(share, m.mass).AtLeast(0)
	return exp(distance.Abs().Scale(-0.5)).Mul(mass).Div(determinant.Sqrt()).Scale(1 / (2 * math.Pi * rows)).Keep(mark)
}

// exp stays far from underflow, where arithmetic is slow.
func exp(x vec.V) vec.V { return x.AtLeast(-200).Exp() }

// floor is the weight of independence that an estimate is mixed with, so that no new row is all but impossible.
func (l *lattice) floor() float64 { return 0.5 / max(l.rows, 1) }

// independent is the density of independent normal scores at the points.
func (l *lattice) independent(m moments) vec.V {
	exponent := m.atS.Square().Scale(-(1+l.rho)/2).AddScaled(-(1-l.rho)/2, m.atD.Square())
	return exp(exponent).Scale(math.Sqrt(1-l.rho*l.rho) / (2 * math.Pi))
}

// validate gives the log-likelihood of the rows, each left out of its own estimate, and the effective number of
// parameters: by how much the log-likelihood is higher with them left in. Ranks fix the margins, so what the margins would
// cost is taken out of both, as far as the estimate trusts the rows.
func (l *lattice) validate(h float64) (logLik, parameters float64) {
	defer l.space.Release(l.space.Mark())
	smoothed := l.smooth(h, l.sums, l.differences)
	var inside, integral, trusted float64
	smoothed.each(l.empty, func(_ int, m moments) { integral += m.density(h, l.rows).Sum() })
	smoothed.each(l.occupied, func(from int, m moments) {
		counts, own := l.space.From(l.counts[from:][:m.mass.Len()]), l.space.From(l.own[from:][:m.mass.Len()])
		f, floor := m.density(h, l.rows), l.independent(m).Scale(l.floor())
		integral += f.Sum()
		inside += f.Add(floor).Log().Mul(counts).Sum()
		trusted += m.mass.Div(m.mass.Shift(3*steadying)).Mul(counts).Sum() / l.rows
		m.mass = m.mass.Sub(own)
		logLik += m.density(h, max(l.rows-1, 1)).Add(floor).Log().Mul(counts).Sum()
	})
	margins := 2 * trusted * l.marginParameters(h)
	return logLik - l.rows*math.Log(integral*l.spacing*l.spacing) + margins, max(inside-logLik-margins, 1)
}

// marginParameters is the effective number of the same estimate of one standard normal variable, less 1 for its integral.
// A row at x has the influence (1 + m² + (m² − 1)²/2)/S on the logarithm of its own estimate, with m² = μ²/V = ax².
func (l *lattice) marginParameters(h float64) float64 {
	a, sum := h*h/(1+h*h), 0.0
	for _, x := range l.sums {
		rows := l.rows * l.spacing * math.Exp(-x*x/2) / math.Sqrt(2*math.Pi)
		mass, m2 := l.rows*math.Sqrt(a)*math.Exp((a-1)*x*x/2), a*x*x
		sum += rows * (1 + m2 + (m2-1)*(m2-1)/2) / (mass + steadying/2)
	}
	return sum - 1
}

// onGrid is the copula's density at the knots. Their sums and differences each take only 2·size − 1 values.
func (l *lattice) onGrid(h float64, size int) []float64 {
	defer l.space.Release(l.space.Mark())
	sums, differences := make([]float64, 2*size-1), make([]float64, 2*size-1)
	toSum, toDifference := l.scales()
	for k := range sums {
		both := 2 * scoreOf(k, len(sums))
		sums[k], differences[k] = both*toSum, both*toDifference
	}
	knots, density := make([]point, 0, size*size), make([]float64, size*size)
	for i := range size {
		for j := range size {
			knots = append(knots, point{int32(i + j), int32(i - j + size - 1)})
		}
	}
	l.smooth(h, sums, differences).each(knots, func(from int, m moments) {
		copy(density[from:], m.density(h, l.rows).Div(l.independent(m)).Shift(l.floor()).Slice())
	})
	return density
}
