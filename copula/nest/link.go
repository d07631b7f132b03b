// A child nests in its parent if the link f = φ_parent∘ψ_child is a Bernstein function: f′ is completely monotone. A
// composition of such functions is one, so a link that splits into steps is proved. Source, for the condition: Hofert
// and Mächler (2011), section 3.

package nest

import (
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/law/archimedean"
	"github.com/sklar-lang/sklar/internal/law/catalog"
)

// These name the bases between which a nesting rule holds.
const (
	independence = archimedean.Independence
	clayton      = "clayton"
	amh          = "amh"
)

func compositionOf(f family.Family) archimedean.Composition { return catalog.Family(f).Composition() }

// A link is the function φ_parent∘ψ_child of a pair that is proved to nest.
type link struct {
	// steps are its parts, from the parent's side. They are not known if general is set.
	steps   []archimedean.Step
	general bool
}

// connect proves that a pair nests, if a rule covers it.
func connect(parent, child archimedean.Composition) (link, bool) {
	if parent.Independent() {
		return link{}, true
	}
	if steps, ok := archimedean.Link(parent, child); ok {
		return link{steps: steps}, true
	}
	// Between powers of Clayton the link is ((1 + t^(1/β₁))^(θ₀/θ₁) − 1)^β₀. It keeps the upper half plane, and so
	// is a Bernstein function, if its exponents at 0 and at infinity are at most 1. For with z = t^(1/β₁) and r = θ₀/θ₁,
	// (1 + z)^r − 1 = r z ∫₀¹ (1 + sz)^(r − 1) ds, whose integrand has its argument between 0 and (r − 1) arg z, a cone
	// narrower than π. So the link's argument lies between 0 and π β₀ max(1, r)/β₁.
	// AMH is a step above Clayton(1).
	if parent.Base == amh && parent.Counting() {
		parent = archimedean.Composition{Base: clayton, Theta: 1}
	}
	beta0, ok0 := parent.Power()
	beta1, ok1 := child.Power()
	const rounding = 1 + 0x1p-51 // θβ is exactly 1 throughout family 14
	return link{general: true}, parent.Base == clayton && child.Base == clayton && ok0 && ok1 &&
		beta0 <= beta1 && parent.Theta*beta0 <= child.Theta*beta1*rounding
}
