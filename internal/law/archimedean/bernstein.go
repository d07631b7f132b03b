// The inner frailties of nested Archimedean copulas. Source, for the five classical families: Hofert and Mächler
// (2011), section 3.2.

package archimedean

import (
	"math"

	"github.com/sklar-lang/sklar/internal/law/frailty"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A Step is one of the elementary Bernstein functions f of which generators and the links of nests are composed. For
// an outer frailty V, exp(−V f(t)) is the Laplace transform of the inner frailty, a sum of independent pieces.
//
// Every step has derivatives of one form, |f⁽ᵏ⁾| = C Aᵏ (1 − α)(2 − α)…(k − 1 − α), with a constant α and functions
// A and C of t. That gives the density in quadratic time, and the size of a piece. In a counting step, where both
// frailties are whole numbers, the form is that of the generating function exp(−f) in exp(−t).
//
// Arguments and results are logarithms.
type Step interface {
	Apply(logT vec.V) (logF vec.V)
	Invert(logF vec.V) (logT vec.V)
	Form() (alpha float64, counting bool)
	LogA(logT vec.V) vec.V
	LogC(logT, logF vec.V) vec.V
}

// A CountingStep leads from one whole number to another. A piece has the generating function 1 − (1 − z·exp(−η))^α, up to
// a factor.
type CountingStep interface {
	Step
	LogEta() float64
}

// PowerStep is t^(1/β), whose frailty is stable.
type PowerStep struct{ Beta float64 }

func (p PowerStep) Apply(logT vec.V) vec.V   { return logT.Scale(1 / p.Beta) }
func (p PowerStep) Invert(logF vec.V) vec.V  { return logF.Scale(p.Beta) }
func (p PowerStep) Form() (float64, bool)    { return 1 / p.Beta, false }
func (PowerStep) LogA(logT vec.V) vec.V      { return logT.Neg() }
func (p PowerStep) LogC(_, logF vec.V) vec.V { return logF.Shift(-vec.Log(p.Beta)) }

func (p PowerStep) Draw(s *vec.Stream, logV vec.V) vec.V {
	return frailty.LogStable(s, logV.Len(), 1/p.Beta).AddScaled(p.Beta, logV)
}

// GammaStep is out·log(1 + in·t), whose frailty is a gamma variable.
type GammaStep struct{ LogOut, LogIn float64 }

func (GammaStep) Form() (float64, bool)      { return 0, false }
func (g GammaStep) LogA(logT vec.V) vec.V    { return logOverOnePlus(logT, g.LogIn) }
func (g GammaStep) LogC(logT, _ vec.V) vec.V { return logT.Const(g.LogOut) }

func (g GammaStep) Apply(logT vec.V) vec.V {
	return logLog1p(logT.Shift(g.LogIn)).Shift(g.LogOut)
}

func (g GammaStep) Invert(logF vec.V) vec.V {
	return logExpm1(logF.Shift(-g.LogOut)).Shift(-g.LogIn)
}

func (g GammaStep) Draw(s *vec.Stream, logV vec.V) vec.V {
	return frailty.LogGammaGiven(s, logV.Shift(g.LogOut)).Shift(g.LogIn)
}

// TiltStep is out·((1 + in·t)^α − 1), whose frailty is tilted stable.
type TiltStep struct{ Alpha, LogOut, LogIn float64 }

func (t TiltStep) Form() (float64, bool) { return t.Alpha, false }
func (t TiltStep) LogA(logT vec.V) vec.V { return logOverOnePlus(logT, t.LogIn) }

func (t TiltStep) LogC(logT, _ vec.V) vec.V {
	return logT.Shift(t.LogIn).Log1pExp().Affine(t.Alpha, t.LogOut+vec.Log(t.Alpha))
}

func (t TiltStep) Apply(logT vec.V) vec.V {
	x := logT.Shift(t.LogIn)
	return x.Below(LogRounding).Choose(x.Shift(vec.Log(t.Alpha)), x.Log1pExp().Scale(t.Alpha).LogExpm1()).Shift(t.LogOut)
}

func (t TiltStep) Invert(logF vec.V) vec.V {
	return TiltStep{1 / t.Alpha, -t.LogIn, -t.LogOut}.Apply(logF)
}

func (t TiltStep) Draw(s *vec.Stream, logV vec.V) vec.V {
	return frailty.LogTiltedStable(s, t.Alpha, logV.Shift(t.LogOut)).Shift(t.LogIn)
}

// SibuyaStep has 1 − exp(−f − η₀) = (1 − exp(−t − η₁))^α. Its frailty is a sum of V Sibuya variables, plain for Joe's
// family, where η = 0, and tilted for Frank's and BB8.
type SibuyaStep struct{ Alpha, LogEta0, LogEta1 float64 }

func (s SibuyaStep) Form() (float64, bool) { return s.Alpha, true }
func (s SibuyaStep) LogEta() float64       { return s.LogEta1 }
func (s SibuyaStep) LogA(logT vec.V) vec.V { return LogOdds(logT, s.LogEta1) }

func (s SibuyaStep) LogC(_, logF vec.V) vec.V {
	return LogOdds(logF, s.LogEta0).Affine(-1, vec.Log(s.Alpha))
}

func (s SibuyaStep) Apply(logT vec.V) vec.V {
	logF := logComplement(logComplement(logPlus(logT, s.LogEta1)).Shift(vec.Log(s.Alpha)))
	if math.IsInf(s.LogEta0, -1) {
		return logF
	}
	// Only f + η matters in the formulas. The floor keeps log f finite where f is lost in the rounding of η.
	return LogDifference(logF, logF.Const(s.LogEta0)).AtLeast(s.LogEta0 + LogRounding)
}

func (s SibuyaStep) Invert(logF vec.V) vec.V {
	return SibuyaStep{1 / s.Alpha, s.LogEta1, s.LogEta0}.Apply(logF)
}

// amhStep is log(1 + (eᵗ − 1)/p). Its frailty is a sum of V geometric variables with success p and failure q: a
// negative binomial count, drawn as a Poisson variable with a gamma mean.
type amhStep struct{ logP, logQ float64 }

// AMHStep leads from the AMH family at theta0 to that at theta1.
func AMHStep(theta0, theta1 float64) Step {
	return amhStep{vec.Log1p(-theta1) - vec.Log1p(-theta0), vec.Log(theta1-theta0) - vec.Log1p(-theta0)}
}

func (a amhStep) Apply(logT vec.V) vec.V   { return logLog1p(logExpm1(logT).Shift(-a.logP)) }
func (a amhStep) Invert(logF vec.V) vec.V  { return logLog1p(logExpm1(logF).Shift(a.logP)) }
func (amhStep) Form() (float64, bool)      { return -1, true }
func (a amhStep) LogC(logT, _ vec.V) vec.V { return logT.Exp().Shift(-a.logQ) }

func (a amhStep) LogEta() float64       { return vec.Log(vec.Log1pExp(a.logP - a.logQ)) }
func (a amhStep) LogA(logT vec.V) vec.V { return LogOdds(logT, a.LogEta()) }

func (a amhStep) Draw(s *vec.Stream, logV vec.V) vec.V {
	return frailty.LogPoisson(s, frailty.LogGamma(s, logV.Exp()).Shift(a.logQ-a.logP)).LogAddExp(logV)
}

// The functions below take and return logarithms, and hold where the numbers themselves underflow.

// Below LogRounding, exp(x) is lost in the rounding of 1.
const LogRounding = -40

// logLog1p is log log(1 + t).
func logLog1p(logT vec.V) vec.V { return logT.Below(LogRounding).Choose(logT, logT.Log1pExp().Log()) }

// logExpm1 is log(eᵗ − 1).
func logExpm1(logT vec.V) vec.V { return logT.Below(LogRounding).Choose(logT, logT.Exp().LogExpm1()) }

// logOverOnePlus is log(c/(1 + ct)).
func logOverOnePlus(logT vec.V, logC float64) vec.V { return logPlus(logT, -logC).Neg() }

// LogOdds is log(s/(1 − s)) for s = exp(−t − η).
func LogOdds(logT vec.V, logEta float64) vec.V { return logExpm1(logPlus(logT, logEta)).Neg() }

// logComplement is log(−log(1 − exp(−t))), which is its own inverse.
func logComplement(logT vec.V) vec.V {
	negative := logT.Exp().Neg()
	logRest := negative.Log1mExp()
	if tiny := logT.Below(LogRounding); tiny.Any() {
		logRest = tiny.Choose(logT, logRest)
	}
	result := logRest.Neg().Log()
	if large := negative.Below(LogRounding); large.Any() {
		return large.Choose(negative, result)
	}
	return result
}

// LogNegLog1mExp is log(−log(1 − exp(−x))).
func LogNegLog1mExp(x float64) float64 {
	if -x < LogRounding {
		return -x
	}
	return vec.Log(-vec.Log1mExp(-x))
}

// logPlus is log(t + c).
func logPlus(logT vec.V, logC float64) vec.V {
	if math.IsInf(logC, -1) {
		return logT
	}
	return logT.LogAddExp(logT.Const(logC))
}

// LogDifference is log(x − y), for x ≥ y but for rounding, and x > 0.
func LogDifference(logX, logY vec.V) vec.V { return logY.Sub(logX).AtMost(0).Log1mExp().Add(logX) }
