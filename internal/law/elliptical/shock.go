package elliptical

import (
	"math"

	"github.com/sklar-lang/sklar/internal/law/frailty"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// IsGaussian reports whether so many degrees of freedom give the Gaussian copula to the last digit.
func IsGaussian(df float64) bool { return df >= gaussianDF }

// ScaleOf is that of the scores of a copula with so many degrees of freedom.
func ScaleOf(df float64) vec.Scale {
	if IsGaussian(df) {
		return vec.Normal
	}
	return NewStudent(df)
}

// LogChi draws a block of log √χ², where χ² is twice a gamma variable of shape df/2. It is the zero V for the Gaussian.
func LogChi(s *vec.Stream, df float64) vec.V {
	if IsGaussian(df) {
		return vec.V{}
	}
	return frailty.LogGamma(s, s.Space().Const(vec.Block, df/2)).Affine(0.5, math.Ln2/2)
}

// A Shock is the division by √χ² that makes normal variables those of a t law. The zero Shock leaves them normal.
type Shock struct{ logMix, mix vec.V }

// NewShock takes what LogChi gives.
func NewShock(logChi vec.V) (k Shock) {
	if !logChi.IsZero() {
		if k.logMix = logChi.Neg(); k.logMix.Below(moderateScore).All() {
			k.mix = k.logMix.Exp()
		}
	}
	return k
}

// Score is that of a normal variable after the shock.
func (k Shock) Score(x vec.V) vec.V {
	switch {
	case !k.mix.IsZero():
		return x.Mul(k.mix).Asinh()
	case !k.logMix.IsZero():
		return scaledAsinh(x, k.logMix)
	}
	return x
}

// sinhScale is a t law in terms of the sinh of its score. It gives the bits of that law's own probabilities, and leaves
// the asinh to the few rows that need one.
type sinhScale struct{ vec.Scale }

func (t sinhScale) Tail(x vec.V) vec.V        { return t.Scale.Tail(x.Asinh()) }
func (t sinhScale) LogTail(x vec.V) vec.V     { return t.Scale.LogTail(x.Asinh()) }
func (t sinhScale) Quantile(u vec.Unit) vec.V { return t.Scale.Quantile(u).Sinh() }
