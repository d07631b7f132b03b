package garch

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// FewestRows is the shortest series that is fitted, and fewRows the shortest that gets no warning.
const FewestRows, fewRows = 50, 250

// longRun is the fewest equal returns in a row that get a warning: more than holidays explain.
const longRun = 10

// A Fit is a model with its estimates, and what it makes of its series.
type Fit struct {
	Spec Spec
	Parameters
	// StandardErrors are from the observed information. They are NaN for what is fixed, on a bound or undetermined.
	StandardErrors Parameters
	// Estimated counts the free parameters.
	Estimated int
	LogLik    float64
	// Sigma has σₜ, and Residuals the standardised zₜ.
	Sigma, Residuals []float64
	// NextMean and NextSigma are those of the day after the last.
	NextMean, NextSigma float64
	Warnings            []Warning
	// contenders has the maxima that Refit starts from.
	contenders []Parameters
}

// A Warning has a Cause that is the same for all fits with that fault, and a Detail that follows it.
type Warning struct{ Cause, Detail string }

func (w Warning) String() string { return w.Cause + w.Detail }

// NextDay is the law of the return after the last.
func (f *Fit) NextDay() (margin.Margin, error) { return f.Errors(f.NextMean, f.NextSigma) }

// Fit estimates the free parameters by maximum likelihood, from returns that have the oldest first.
func (s Spec) Fit(ctx context.Context, returns []float64) (*Fit, error) {
	return s.fit(ctx, returns, nil)
}

// Refit fits the model to nearly the same returns. It follows the maxima that f found, and gives no standard errors.
func (f *Fit) Refit(ctx context.Context, returns []float64) (*Fit, error) {
	return f.Spec.fit(ctx, returns, f)
}

func (s Spec) fit(ctx context.Context, returns []float64, near *Fit) (f *Fit, err error) {
	if err := s.Check(returns); err != nil {
		return nil, err
	}
	mean, sd := moments(returns)
	scaled := make([]float64, len(returns))
	for t, x := range returns {
		scaled[t] = x / sd
	}
	err = block.Run(ctx, func(space *vec.Space) error {
		search := newSearch(newLikelihood(space, scaled, s.Has(AR)), Spec(rescaled(Parameters(s), 1/sd)))
		var top point
		var converged bool
		if near != nil {
			for _, p := range near.contenders {
				top, converged = search.highest(search.place(rescaled(p, 1/sd)))
			}
		}
		if !converged {
			top, converged = search.best(mean / sd)
		}
		if math.IsInf(top.logLik, -1) {
			return errors.New("has no likelihood at the fixed parameters\ncheck that they are on the scale of these returns")
		}
		standardErrors, regular := unknown, true
		if near == nil {
			top, standardErrors, regular = search.polish(top)
		}
		f = search.report(top, s, sd)
		f.StandardErrors = rescaled(standardErrors, sd)
		f.Warnings = append(f.Warnings, f.cautions(returns, converged, regular)...)
		return nil
	})
	return f, err
}

// Check refuses a series that cannot be fitted. Its errors go on from the name of the series.
func (s Spec) Check(returns []float64) error {
	if t := slices.IndexFunc(returns, func(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) }); t >= 0 {
		return fmt.Errorf("is %v in row %d, but each day needs a return\ndrop_missing removes such rows; use it on the prices, before log_returns", returns[t], t+1)
	}
	if len(returns) < FewestRows {
		return fmt.Errorf("has only %d of the %d returns that a GARCH model needs\ngive a longer series; several hundred are usual", len(returns), FewestRows)
	}
	least, most := slices.Min(returns), slices.Max(returns)
	if least == most {
		return fmt.Errorf("is %v in every row, and so has no variance to model\nleave it out", least)
	}
	mean, sd := moments(returns)
	if !(sd > 1e-100 && sd < 1e100) {
		return errors.New("has a variance beyond the range of floating point\nmultiply it by a constant that brings it nearer to 1")
	}
	if r := autocorrelation(returns, mean, sd); least > 0 && r > 0.8 && !s.Has(AR) {
		return fmt.Errorf("looks like prices: it is always positive, and each value has a correlation of %.2f with the one before\n"+
			"log_returns(prices) gives the returns; if this is the series to model, ar = true allows for that correlation", r)
	}
	return nil
}

func moments(x []float64) (mean, sd float64) {
	var sum, squares float64
	for _, v := range x {
		sum += v
	}
	mean = sum / float64(len(x))
	for _, v := range x {
		squares += float64((v - mean) * (v - mean))
	}
	return mean, math.Sqrt(squares / float64(len(x)))
}

func autocorrelation(x []float64, mean, sd float64) (r float64) {
	for t, v := range x[1:] {
		r += float64((v - mean) * (x[t] - mean))
	}
	return r / (float64(len(x)) * sd * sd)
}

// rescaled gives the parameters for returns that are multiplied by factor.
func rescaled(p Parameters, factor float64) Parameters {
	p[Mu], p[Omega] = p[Mu]*factor, p[Omega]*factor*factor
	return p
}

// report gives the fit at a point, on the scale of the returns.
func (s *search) report(top point, spec Spec, sd float64) *Fit {
	p, last := s.parameters(top.at), len(s.x)-1
	s.filter(&p)
	mean, variance := p.step(s.x[last], s.e[last], s.h[last])
	f := &Fit{Spec: spec, Parameters: rescaled(p, sd), Estimated: len(s.free), LogLik: top.logLik - float64(float64(len(s.x))*vec.Log(sd)),
		Sigma: s.h, Residuals: s.e, NextMean: mean * sd, NextSigma: math.Sqrt(variance) * sd}
	for t, h := range s.h {
		f.Sigma[t], f.Residuals[t] = math.Sqrt(h)*sd, s.e[t]/math.Sqrt(h)
	}
	for _, c := range s.contenders() {
		f.contenders = append(f.contenders, rescaled(s.parameters(c.at), sd))
	}
	inside := s.inside(top)
	for k := range count {
		if !spec.IsFree(k) {
			f.Parameters[k] = spec[k]
		} else if !slices.Contains(inside, k) {
			f.Warnings = append(f.Warnings, boundWarning(k, top.at[k] <= s.low[k]))
		}
	}
	return f
}

func boundWarning(k int, low bool) Warning {
	name, side, meaning := Names[k], "upper", ""
	if k == Gamma {
		name = "alpha + gamma"
	}
	if low != (k == DF) {
		side = "lower"
	}
	switch name + " " + side {
	case "alpha lower":
		meaning = "; unless there is leverage, the returns show no clusters of volatility, and beta means little"
	case "df upper":
		meaning = "; the tails are no heavier than those of errors = normal"
	case "df lower":
		meaning = "; the errors seem to have no variance, so look for wrong prices or long runs of equal ones"
	case "omega lower":
		meaning = "; the variance does not return to a level"
	}
	return Warning{name + " is on its " + side + " bound", " and has no standard error" + meaning}
}

func (f *Fit) cautions(returns []float64, converged, regular bool) (warnings []Warning) {
	add := func(applies bool, cause, detail string, figures ...any) {
		if applies {
			warnings = append(warnings, Warning{cause, fmt.Sprintf(detail, figures...)})
		}
	}
	mean, sd := moments(returns)
	persistence, r := f.Persistence(), autocorrelation(returns, mean, sd)
	add(!converged, "the search did not converge", ", so the estimates may not be the best; look for outliers, or try a simpler model")
	add(!regular, "the data do not determine all the parameters", ", so there are no standard errors")
	add(persistence >= 1, "the variance is not stationary", ": its persistence is %.4f, so forecasts of it grow without limit", persistence)
	add(r > 0.8, "the series looks like levels, not returns", ": each value has a correlation of %.2f with the one before; "+
		"log_returns or diff gives the changes", r)
	day, isOutlier := f.outlier()
	add(isOutlier, "a return is too large for the law of the errors", ": %.4g is %.0f standard deviations from its mean, so it sways the "+
		"estimates, and the likelihood may have a higher maximum; check its prices, or try errors = t if they are normal",
		returns[day], math.Abs(f.Residuals[day]))
	run := longestRun(returns)
	add(run >= longRun, "the series stands still", ": %d returns in a row are equal, which drags the variance towards 0; "+
		"leave out the days without trading", run)
	add(len(returns) < fewRows && f.Estimated > 0, "the series is short", ": estimates from fewer than %d returns are rough", fewRows)
	return warnings
}

// RoughErrors says why estimate ± 1.96 se may cover less than 90%, or is "".
func (f *Fit) RoughErrors() string {
	p, se := f.Parameters, f.StandardErrors
	faint := func(k int) bool { return !f.Spec.Has(k) || math.Abs(p[k]) < 2*se[k] }
	switch {
	case f.Spec.IsFree(Beta) && faint(Alpha) && faint(Gamma):
		return "the clusters of volatility are faint, which leaves omega and beta loose"
	case f.Spec.IsFree(DF) && p[DF] < 4 && p[DF]-2 < 4*se[DF]:
		return "df is so near to 2 that the variance of the errors is loose"
	}
	return ""
}

// outlier finds the largest residual, and reports whether it is wild and rare in series of this length under the fitted law.
func (f *Fit) outlier() (day int, found bool) {
	const rare = 0.005 // for each tail
	for t, z := range f.Residuals {
		if math.Abs(z) > math.Abs(f.Residuals[day]) {
			day = t
		}
	}
	if !(math.Abs(f.Residuals[day]) > wild) {
		return day, false
	}
	space := new(vec.Space)
	u := space.Unit()
	f.law().CDF(u, space.Const(1, f.Residuals[day]))
	return day, min(u.P().Slice()[0], u.Q().Slice()[0])*float64(len(f.Residuals)) < rare
}

func longestRun(x []float64) (longest int) {
	from := 0
	for t := range x {
		if x[t] != x[from] {
			from = t
		}
		longest = max(longest, t-from+1)
	}
	return longest
}
