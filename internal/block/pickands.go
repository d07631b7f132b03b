package block

import "github.com/sklar-lang/sklar/internal/vec"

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
