package vec

// The generators of the commonest Archimedean samplers, each in one pass from an exponential draw x and a factor y to a
// unit. x is between 1e-17 and 1e17, and |log y| below 600.

// filled makes u a unit of n lanes that is given in one form, and gives the storage for a kernel to fill.
func (u Unit) filled(n int, form uint8) *lanes {
	u.n, u.known, u.given = n, 0, 1<<(form^u.flip)
	return u.claim(form ^ u.flip)
}

// SetPowerOfOnePlus sets u to (1 + xy)ᶜ, for c < 0.
func (u Unit) SetPowerOfOnePlus(x, y V, c float64) {
	logOfPowerOfOnePlusKernel(x.n, x.data, y.data, c, u.filled(x.n, formLogP))
}

// SetExpOfPower sets u to exp(−(xy)ᶜ), for 0 < c ≤ 1.
func (u Unit) SetExpOfPower(x, logY V, c float64) {
	logOfPowerKernel(x.n, x.data, logY.data, c, u.filled(x.n, formLogLogP))
}

// A Logarithmic is the Laplace transform ψ(t) = −log(1 − (1 − e^−θ) e^−t)/θ.
type Logarithmic struct{ below, limit, above, scale float64 }

// NewLogarithmic takes a θ up to 500.
func NewLogarithmic(theta float64) Logarithmic {
	return Logarithmic{Expm1(-theta), max(-0.5, Expm1(-theta/2)), -Expm1(theta), 1 / theta}
}

// SetLogarithmic sets u to ψ(xy).
func (u Unit) SetLogarithmic(x, y V, l Logarithmic) {
	p, q := u.filled(x.n, formP), u.claim(formQ^u.flip)
	logarithmicSidesKernel(x.n, x.data, y.data, l.below, l.limit, l.above, l.scale, p, q)
	u.given = u.known
}
