// Package block defines what a copula must do for a block of rows. Families, nests, vines and Kendall models
// meet only through these interfaces.
//
// Implementations are immutable and safe for concurrent use: all scratch memory comes from the Space of their
// arguments, and the caller releases it. An out argument is a unit to set, never one of the inputs. A formula
// that cannot go on calls parallel.Abort.
package block

import (
	"context"
	"errors"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A Pair is a bivariate copula. Arguments lie strictly inside (0, 1).
type Pair interface {
	CDF(u, v vec.Unit) vec.V
	LogPDF(u, v vec.Unit) vec.V
	// H sets out to P(V ≤ v | U = u).
	H(out, u, v vec.Unit)
	// HInv sets out to the v for which H is w.
	HInv(out, u, w vec.Unit)
	// Swap is the copula of (V, U), which gives the other h-function.
	Swap() Pair
	// Tails gives the tail dependence coefficients.
	Tails() Corners
}

// Corners holds a number for each corner of the unit square: Corners[0][0] is at (0, 0), Corners[1][0] at (1, 0).
type Corners [2][2]float64

// A Generator is the function ψ of an Archimedean copula ψ(φ(u₁) + … + φ(u_d)), with inverse φ. Its argument
// t travels as log t, which neither overflows nor underflows at strong dependence.
type Generator interface {
	// LogPhi is log φ(u).
	LogPhi(u vec.Unit) vec.V
	// LogSlope is log |φ′(u)|.
	LogSlope(u vec.Unit) vec.V
	// Psi sets out to ψ(t).
	Psi(out vec.Unit, logT vec.V)
	// Terms sets dst[i] to log(tᵏ |ψ⁽ᵏ⁾(t)| / k!) for k = from + i. These are the terms of the Kendall
	// function, and give densities and conditional laws. No k exceeds the largest valid dimension.
	Terms(dst []vec.V, from int, logT vec.V)
}

// A Mixture is a generator that is the Laplace transform of a frailty V that can be drawn.
type Mixture interface {
	Generator
	// LogFrailty draws n values of log V.
	LogFrailty(s *vec.Stream, n int) vec.V
}

// A Pickands is the dependence function A of an extreme-value copula, −log C = (x + y) A(t) with
// x = −log u₁, y = −log u₂ and t = x/(x + y).
type Pickands interface {
	// Slopes sets first to A + (1 − t)A′ and second to A − tA′, and returns log A″. The two are the partial
	// derivatives of (x + y) A(t). They lie in [0, 1], and as units they keep their accuracy at both ends.
	Slopes(first, second, t vec.Unit) (logCurvature vec.V)
}

// An Archimax is the copula ψ((x + y) A(t)) with x = φ(u₁) and y = φ(u₂). An extreme-value copula is one with
// ψ(t) = exp(−t).
type Archimax interface {
	Pair
	Parts() (Generator, Pickands)
}

// ErrNoFormula is what a Law answers when it has no way of its own to compute something.
var ErrNoFormula = errors.New("no formula")

// A Law is a copula over numbered variables, with every parameter known. Its methods prepare, once, a
// function that is then run on many blocks.
type Law interface {
	Dim() int
	Sampler(ctx context.Context, request Request) (Sampler, error)
	Density(ctx context.Context) (Density, error)
	// CDF may answer ErrNoFormula, and package orthant then estimates it.
	CDF(ctx context.Context) (CDF, error)
	// Rosenblatt conditions in the given order of the variables, or in an order of its choice for nil. It may
	// answer ErrNoFormula.
	Rosenblatt(ctx context.Context, order []int) (Transform, error)
	// Margin is the copula of variables i and j, in that order, or nil if it has no formula.
	Margin(i, j int) Pair
}

// A Sampler has exactly one of Draw and Whole.
type Sampler struct {
	Method string
	// Approximation is empty for an exact method, and otherwise says what is approximate and by how much.
	Approximation string
	// Draw sets one unit a variable to vec.Block rows.
	Draw func(s *vec.Stream, out []vec.Unit)
	// Scores, if set, gives the rows of Draw one variable at a time, so that a wide block need not be held.
	Scores Scores
	// Whole returns the columns of n rows, for methods that need the whole sample at once.
	Whole func(ctx context.Context, seed uint64, n int) ([][]float64, error)
}

// Scores calls use for each variable in turn, with vec.Block rows on a scale. They last only for the call, and so does
// whatever use takes from the Space.
type Scores func(s *vec.Stream, use func(j int, scale vec.Scale, x vec.V))

// ByScores is the Sampler that has these Scores.
func ByScores(method string, scores Scores) Sampler {
	return Sampler{Method: method, Scores: scores, Draw: func(s *vec.Stream, out []vec.Unit) {
		scores(s, func(j int, scale vec.Scale, x vec.V) { out[j].SetScore(scale, x) })
	}}
}

// A Density evaluates the log density at points strictly inside the unit cube.
type Density struct {
	Approximation string
	LogPDF        func(u []vec.Unit) vec.V
}

// A CDF evaluates the distribution function at points whose coordinates lie in (0, 1], some of them below 1.
type CDF struct {
	At func(u []vec.Unit) vec.V
	// Complement, if set, is 1 − C with its own digits.
	Complement func(u []vec.Unit) vec.V
}

// A Transform is the Rosenblatt transform and its inverse. Both index units by variable, not by place in Order.
type Transform struct {
	Order            []int
	Forward, Inverse func(out, in []vec.Unit)
}
