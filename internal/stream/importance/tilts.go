// A frailty, or a t copula's χ²/2, is often a sum X of independent pieces, of a size S: its Laplace transform is exp(−S g(t)).
// Tilting it by exp(aX) gives another such sum, with
//
//	the density ratio      exp(aX + bS)      b = g(−a)
//	the mean               S m               m = g′(−a)
//	the relative entropy   S (am + b)
//
// A tilt is named by a number τ, which is 0 for none, rises with a, and has no end where a has one.

package importance

import (
	"github.com/sklar-lang/sklar/internal/law/frailty"
	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A sum is the family of tilts of one law. Its mean and entropy are for the size 1.
type sum interface {
	// reach bounds τ.
	reach() (low, high float64)
	logRatio(tilt float64) (a, b float64)
	logMean(tilt vec.V) vec.V
	entropy(tilt vec.V) vec.V
	// tiltFor inverts logMean.
	tiltFor(logMean float64) float64
	logDraw(s *vec.Stream, logSize, tilt vec.V) vec.V
}

// tempered is the tempered stable law, with g(t) = (1 + t)^α − 1, or for α = 0 the gamma law, with g(t) = log(1 + t).
// With a = 1 − e^(−τ), a tilted variable is e^τ times a plain one of the size Se^(−ατ).
type tempered struct{ alpha float64 }

// mostTilt keeps the terms of a ratio finite.
const mostTilt = 600

func (tempered) reach() (low, high float64) { return -mostTilt, mostTilt }

func (t tempered) logRatio(tilt float64) (a, b float64) {
	if t.alpha == 0 {
		return -vec.Expm1(-tilt), -tilt
	}
	return -vec.Expm1(-tilt), vec.Expm1(-t.alpha * tilt)
}

// logSlope is log g′(0).
func (t tempered) logSlope() float64 {
	if t.alpha == 0 {
		return 0
	}
	return vec.Log(t.alpha)
}

func (t tempered) logMean(tilt vec.V) vec.V { return tilt.Affine(1-t.alpha, t.logSlope()) }

func (t tempered) tiltFor(logMean float64) float64 {
	return max(-mostTilt, min((logMean-t.logSlope())/(1-t.alpha), mostTilt))
}

func (t tempered) entropy(tilt vec.V) vec.V {
	if t.alpha == 0 {
		return tilt.Expm1().Sub(tilt)
	}
	return tilt.Scale(-t.alpha).Expm1().Scale(1-t.alpha).AddScaled(t.alpha, tilt.Scale(1-t.alpha).Expm1())
}

func (t tempered) logDraw(s *vec.Stream, logSize, tilt vec.V) vec.V {
	if t.alpha == 0 {
		return frailty.LogGammaGiven(s, logSize).Add(tilt)
	}
	return frailty.LogTiltedStable(s, t.alpha, logSize.AddScaled(-t.alpha, tilt)).Add(tilt)
}

// counted is a sum of S whole numbers, each with the generating function N(cz)/N(c), where c = e^(−η) and
//
//	N(c) = (1 − (1 − c)^α)/α = ∫ (1 − t)^(α − 1) dt   from 0 to c
//
// A tilt turns η into ηe^(−τ). By the integral, a piece is 1 plus a negative binomial count of size 1 − α, whose t has a
// density in proportion to (1 − t)^(α − 1). That count is a Poisson one whose mean is a gamma variable times t/(1 − t).
type counted struct{ alpha, eta float64 }

func (counted) reach() (low, high float64) { return -3, 5 }

func (c counted) logN(eta float64) float64 {
	return vec.Log(-vec.Expm1(c.alpha*vec.Log1mExp(-eta)) / c.alpha)
}

func (c counted) logRatio(tilt float64) (a, b float64) {
	return -c.eta * vec.Expm1(-tilt), c.logN(c.eta) - c.logN(c.eta*vec.Exp(-tilt))
}

func (c counted) logMeanAt(tilt float64) float64 {
	eta := float64(c.eta * vec.Exp(-tilt))
	return float64((c.alpha-1)*vec.Log1mExp(-eta)) - eta - c.logN(eta)
}

func (c counted) logMean(tilt vec.V) vec.V { return tilt.Map(c.logMeanAt) }

func (c counted) entropy(tilt vec.V) vec.V {
	return tilt.Map(func(tilt float64) float64 {
		a, b := c.logRatio(tilt)
		return float64(a*vec.Exp(c.logMeanAt(tilt))) + b
	})
}

func (c counted) tiltFor(logMean float64) float64 {
	miss := func(tilt float64) float64 { return c.logMeanAt(tilt) - logMean }
	switch low, high := c.reach(); {
	case miss(low) >= 0:
		return low
	case !(miss(high) > 0):
		return high
	default:
		return special.Root(miss, low, high, miss(low), miss(high), 1e-6)
	}
}

// logDraw takes a step for each piece.
func (c counted) logDraw(s *vec.Stream, logSize, tilt vec.V) vec.V {
	space := s.Space()
	// fall is 1 − (1 − c)^α, and (1 − t)^α is 1 less a uniform share of it.
	fall := tilt.Neg().Exp().Scale(-c.eta).Log1mExp().Scale(c.alpha).Expm1().Neg()
	means, lanes := fall.Const(0), make([]int, 0, vec.Block)
	flush := func() {
		space.Poll()
		defer space.Release(space.Mark())
		falls := space.New(len(lanes))
		for i, lane := range lanes {
			falls.Slice()[i] = fall.Slice()[lane]
		}
		odds := falls.Mul(s.Uniform(len(lanes))).Neg().Log1p().Scale(-1 / c.alpha).Expm1()
		for i, mean := range frailty.LogGamma(s, odds.Const(1-c.alpha)).Exp().Mul(odds).Slice() {
			means.Slice()[lanes[i]] += mean
		}
		lanes = lanes[:0]
	}
	for lane, size := range logSize.Exp().Slice() {
		for range int(size + 0.5) {
			if len(lanes) == vec.Block {
				flush()
			}
			lanes = append(lanes, lane)
		}
	}
	flush()
	return frailty.LogPoisson(s, means.Log()).LogAddExp(logSize)
}
