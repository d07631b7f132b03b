// Package fourier has the discrete Fourier transform, Xₖ = Σⱼ xⱼ exp(−2πi jk/n), for an n that is a power of 2.
// It is written out because the last bits of gonum's depend on the processor, and these enter samples.
//
// The transforms E and O of the even and the odd terms give Xₖ = Eₖ + wᵏOₖ and Xₖ₊ₙ/₂ = Eₖ − wᵏOₖ, with w = exp(−2πi/n).
// Real terms are transformed as n/2 complex ones, x₂ⱼ + i·x₂ⱼ₊₁, whose transform is E + iO.
package fourier

import (
	"math/bits"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A Plan transforms n real numbers. It is safe for concurrent use.
type Plan struct {
	roots []complex128 // wᵏ for k < n/2
}

// NewPlan takes a power of 2, from 4 on.
func NewPlan(n int) Plan {
	turns := make([]float64, n/2+1)
	for k := range turns {
		turns[k] = 2 * float64(k) / float64(n)
	}
	sines, roots := vec.Apply(new(vec.Space), turns, vec.V.SinPi), make([]complex128, n/2)
	for k := range n / 4 {
		roots[k], roots[k+n/4] = complex(sines[n/4-k], -sines[k]), complex(-sines[k], -sines[n/4-k])
	}
	return Plan{roots}
}

// times rounds each product, which the built-in operator need not.
func times(a, b complex128) complex128 {
	return complex(float64(real(a)*real(b))-float64(imag(a)*imag(b)), float64(real(a)*imag(b))+float64(imag(a)*real(b)))
}

func conjugate(a complex128) complex128 { return complex(real(a), -imag(a)) }
func timesI(a complex128) complex128    { return complex(-imag(a), real(a)) }

// Forward gives Xₖ for k up to and with n/2. The terms that x lacks are 0.
func (p Plan) Forward(x []float64) []complex128 {
	half := len(p.roots)
	z := make([]complex128, half)
	for j, term := range x {
		if j%2 == 0 {
			z[j/2] = complex(term, 0)
		} else {
			z[j/2] += complex(0, term)
		}
	}
	p.transform(z)
	out := make([]complex128, half+1)
	for k := range half {
		mirror := conjugate(z[(half-k)%half])
		out[k] = times(z[k]+mirror-timesI(times(p.roots[k], z[k]-mirror)), 0.5)
	}
	out[half] = complex(real(z[0])-imag(z[0]), 0)
	return out
}

// Inverse undoes Forward.
func (p Plan) Inverse(spectrum []complex128) []float64 {
	half := len(p.roots)
	z := make([]complex128, half)
	for k := range z {
		mirror := conjugate(spectrum[half-k])
		z[k] = conjugate(spectrum[k] + mirror + timesI(times(conjugate(p.roots[k]), spectrum[k]-mirror)))
	}
	p.transform(z)
	x := make([]float64, 2*half)
	for j, pair := range z {
		x[2*j], x[2*j+1] = real(pair)/float64(len(x)), -imag(pair)/float64(len(x))
	}
	return x
}

// transform is that of n/2 complex numbers, in place.
func (p Plan) transform(z []complex128) {
	shift := 64 - bits.TrailingZeros(uint(len(z)))
	for i := range z {
		if j := int(bits.Reverse64(uint64(i)) >> shift); i < j {
			z[i], z[j] = z[j], z[i]
		}
	}
	for width := 1; width < len(z); width *= 2 {
		stride := len(z) / width
		for start := 0; start < len(z); start += 2 * width {
			even, odd := z[start:start+width], z[start+width:start+2*width]
			for k := range even {
				turned := times(p.roots[k*stride], odd[k])
				even[k], odd[k] = even[k]+turned, even[k]-turned
			}
		}
	}
}
