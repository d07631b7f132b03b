// Joe's BB10 family: ψ(t) = ((1 − δ)/(eᵗ − δ))^(1/θ), for θ > 0 and 0 ≤ δ ≤ 1, so that
//
//	C(u, v) = uv (1 − δ(1 − u^θ)(1 − v^θ))^(−1/θ).
//
// Its frailty is 1/θ plus a negative binomial count, so it has any dimension. It is independence at δ = 0, AMH at θ = 1,
// and Clayton at δ = 1. Source: Copulas.jl, BB10Generator.

package catalog

import "github.com/sklar-lang/sklar/internal/num/formula"

var bb10Kind = withClaytonLimit(ofGenerator(kind{
	name:    "bb10",
	summary: "Archimedean, without tail dependence: a power of amh's generator",
	formula: "psi(t) = ((1 - delta)/(exp(t) - delta))^(1/theta)",
	parameters: []parameter{
		{"theta", "shape; 1 gives amh", above(0)},
		{"delta", "strength of dependence, none at 0; 1 gives clayton", Range{Low: 0, High: 1}},
	},
	dependence: 1,
}, func(tape *formula.Tape, t formula.Ref, p []formula.Ref) formula.Ref {
	theta, delta := p[0], p[1]
	// At a small θ, t is small too, and eᵗ − δ would lose its digits. Taken through exp and log, the power would send
	// the high derivatives of a nesting check into long arithmetic.
	// Scaling t by 1 − δ leaves the copula as it is, and the tiny term keeps ψ a generator at δ = 1.
	scale := tape.Add(tape.Sub(tape.Literal(1), delta), tape.Literal(1e-150))
	base := tape.Add(tape.Literal(1), tape.Div(tape.Apply(formula.Expm1, tape.Mul(scale, t)), scale))
	return tape.Pow(base, tape.Div(tape.Literal(-1), theta))
}))

// withClaytonLimit takes Clayton's own formulas at δ = 1, since no δ short of it has Clayton's lower tail.
func withClaytonLimit(k *kind) *kind {
	inside := k.formulas
	return derived(*k, func(f Family) formulas {
		if f.values[1] < 1 {
			return inside(f)
		}
		limit := positiveClayton{clayton{f.values[0]}}
		return formulas{generator: limit, pair: limit}
	})
}
