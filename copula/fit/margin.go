package fit

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/univariate"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

type marginFit struct {
	template margin.Margin // with the parameters free
	rank.Observed
	fit    *univariate.Fit
	errors []float64
}

// Margin estimates the free parameters of a margin by maximum likelihood. An empirical margin without values takes
// those given.
func Margin(ctx context.Context, m margin.Margin, values []float64) (*Result, error) {
	return catch(ctx, func() *Result {
		if table.Missing(values) > 0 {
			_, err := univariate.Margin(m).Fit(ctx, values) // for its error
			check(err)
		}
		return must(fitMargin(ctx, m, rank.Observed{Values: values}))
	})
}

// MarginOf is Margin for the named column of a table, whose rows may have weights or be censored or missing. An empirical
// margin then takes Kaplan and Meier's estimate.
func MarginOf(ctx context.Context, m margin.Margin, data *copula.Table, name string, rows *Rows) (*Result, error) {
	return catch(ctx, func() *Result {
		check(validateData(data))
		_, columns, err := (*rank.Recording)(rows).Read(data, []string{name})
		check(err)
		return must(fitMargin(ctx, m, columns[0]))
	})
}

func fitMargin(ctx context.Context, m margin.Margin, o rank.Observed) (*Result, error) {
	if reflect.ValueOf(m).IsZero() {
		return nil, errors.New("the margin is empty; margin.New makes one")
	}
	if len(o.Values) == 0 {
		return nil, errors.New("there are no values to fit the margin to")
	}
	fitted, err := univariate.Margin(m).FitObserved(ctx, o)
	if err != nil {
		return nil, err
	}
	o.Values = slices.Clone(o.Values)
	r := &Result{Margin: margin.Margin(fitted.Margin), Rows: o.Weights.Size(len(o.Values)), Method: "maximum likelihood", Warnings: fitted.Warnings,
		unbounded: fitted.Unbounded, ofMargin: &marginFit{template: m, Observed: o, fit: fitted}}
	for _, e := range fitted.Estimates {
		r.Parameters = append(r.Parameters, Parameter{e.Name, e.Value})
	}
	if isEmpirical(m) {
		r.Method = "the values themselves"
	} else if fitted.Influence != nil {
		r.Method = "L-moments"
	} else if r.Parameters == nil {
		r.Method = nothingFree
	}
	r.Method = strings.Join(append([]string{r.Method}, describeRows(countCensored(o), table.Missing(o.Values), o.Weights)...), "; ")
	r.setErrors(ctx)
	r.setLogLik(fitted.LogLik)
	return r, nil
}

func isEmpirical(m margin.Margin) bool { return univariate.Margin(m).Nonparametric() }

// marginKind says what a margin's likelihood is made of. Those of different kinds are not on one scale.
func marginKind(m margin.Margin) string {
	switch {
	case isEmpirical(m):
		return "empirical"
	case must(univariate.Margin(m).Law()).Discrete:
		return "discrete"
	case must(univariate.Margin(m).Law()).HasAtoms():
		return "partly discrete"
	}
	return "continuous"
}

// andersonDarling is n ∫ (Fₙ − F)² / (F (1 − F)) dF. Between the values Fₙ is a constant s, and the integral is
// the change in s² log F − (1 − s)² log(1 − F) − F. Over a step of a discrete F both functions are taken at the middle of
// their steps.
//
// A continuous F leaves out values at the ends of its range, where the estimate of an end puts one. They would make the
// integral infinite, and given them the others still follow F.
func andersonDarling(ctx context.Context, m margin.Margin, values []float64) float64 {
	law, sorted := must(univariate.Margin(m).Law()), slices.Sorted(slices.Values(values))
	if !law.Discrete {
		ends := must(m.Quantile(ctx, []float64{0, 1}))
		sorted = slices.DeleteFunc(sorted, func(x float64) bool { return (x <= ends[0] || x >= ends[1]) && !law.IsAtom(x) })
	}
	tops := tailsAt(law.CDF, sorted)
	bottoms := tops
	if law.HasAtoms() {
		bottoms = tailsAt(law.Below, sorted)
	}
	n, sum := float64(len(sorted)), 0.0
	previous := tails{logP: leastLog}
	level := func(share float64, from, to tails) float64 {
		return share*share*(to.logP-from.logP) + (1-share)*(1-share)*(from.logQ-to.logQ) - (to.p() - from.p())
	}
	for first, next := 0, 0; first < len(sorted); first = next {
		for next < len(sorted) && sorted[next] == sorted[first] {
			next++
		}
		bottom, top := bottoms[first], tops[first]
		sum += level(float64(first)/n, previous, bottom)
		if previous = top; law.HasAtoms() {
			gap := (float64(first+next)/n - bottom.p() - top.p()) / 2
			// dF/(F (1 − F)) is dF/F + dF/(1 − F), here in a form that keeps its digits in both tails.
			sum += gap * gap * 2 * (math.Tanh((top.logP-bottom.logP)/2) + math.Tanh((bottom.logQ-top.logQ)/2))
		}
	}
	return n * (sum + level(1, previous, tails{logQ: leastLog}))
}

// tails are the logarithms of P(X ≤ x) and P(X > x).
type tails struct{ logP, logQ float64 }

// leastLog stands for the logarithm of 0, so that a value far beyond a law counts for much, but not for NaN.
const leastLog = -1e4

func (t tails) p() float64 { return math.Exp(t.logP) }

func tailsAt(cdf func(vec.Unit, vec.V), values []float64) []tails {
	space := vec.Take()
	defer space.Return()
	all := make([]tails, 0, len(values))
	for part := range slices.Chunk(values, vec.Block) {
		mark := space.Mark()
		u := space.Unit()
		cdf(u, space.From(part))
		logQ := u.LogQ().Slice()
		for i, logP := range u.LogP().Slice() {
			all = append(all, tails{max(logP, leastLog), max(logQ[i], leastLog)})
		}
		space.Release(mark)
	}
	return all
}
