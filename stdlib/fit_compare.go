package stdlib

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sklar-lang/sklar/copula/fit"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

var fitCompareFunctions = []*value.Function{{
	Signature: `compare(fits..., criterion = "aic", named... =)`, Topic: topicInference,
	Help: `Sets fits to the same data side by side, as a table with a row for each in the order given. They can come one by
one, as a list, or by names that then label the rows, as in compare(mine = a, usual = b). All are fits of copulas, of
margins or of joint models; a joint model among copulas counts as its copula.

n_parameters counts those that were estimated. A saved model has none, so refit it with fit(free(m), data) first. delta is
how far each is behind the best by criterion, "aic" or "bic". vuong is Vuong's z statistic against the best, corrected by
that criterion, and p_value its two-sided p-value: a small one says that the fit is surely worse. The best itself has 0
and 1. The test is meant for models of which neither is a special case of the other. A fit whose likelihood has no
bound is never the best: its aic, bic and delta are Inf.`,
	Example: "u = sample(gumbel(tau = 0.5), 500, seed = 1)\ncompare(fit(gumbel, u), fit(clayton, u), fit(gaussian, u))",
	Run:     compareFits,
}}

// comparedFits reads the arguments of compare. A label is empty for a fit that has no name.
func comparedFits(c *value.Call) (labels []string, fits []*fit.Result, err error) {
	var values value.List
	for _, v := range c.Rest() {
		if list, isList := v.(value.List); isList {
			values = append(values, list...)
		} else {
			values = append(values, v)
		}
	}
	labels = append(make([]string, len(values)), c.Named().Names...)
	for i, v := range append(values, c.Named().Values...) {
		f, ok := v.(fitter)
		if !ok {
			return nil, nil, fmt.Errorf("compare takes fits, but number %d is %s\nfit(model, data) makes one, also of a model with no free parameter", i+1, value.Describe(v))
		}
		if m, ok := v.(value.Modeler); ok {
			labels[i] = cmp.Or(labels[i], m.AsModel().Name)
		}
		fits = append(fits, f.fitResult())
	}
	if fits == nil {
		return nil, nil, errors.New("compare has no fits to compare\nthe call is compare(fit(gumbel, data), fit(t, data))")
	}
	if slices.ContainsFunc(fits, func(r *fit.Result) bool { return r.Model != nil && r.Copula == nil }) {
		for i, r := range fits {
			if r.Copula != nil {
				fits[i] = r.Copula
				c.Notef("beside a copula, compare weighs only the copula of a joint model; the fit's own fields aic and bic count the margins too")
			}
		}
	}
	return labels, fits, nil
}

func compareFits(c *value.Call) (value.Value, error) {
	by := criterion(c)
	labels, fits, err := comparedFits(c)
	if err != nil {
		return nil, err
	}
	comparisons, err := fit.Compare(c.Context(), fits, by)
	if err != nil {
		return nil, err
	}
	var rows [][]float64
	for i, own := range comparisons {
		if labels[i] = cmp.Or(labels[i], own.Name); slices.Contains(labels[:i], labels[i]) {
			labels[i] = fmt.Sprintf("%s (%d)", labels[i], i+1)
		}
		noteNothingEstimated(c, labels[i], fits[i], "it pays no penalty")
		if own.Rough {
			c.Warnf("the p-value of %s may be too small: Vuong's test rejects too often on few rows, or on strongly dependent ranks", labels[i])
		}
		if own.Unbounded {
			c.Warnf("the likelihood of %s has no bound on these data, so it ranks behind every fit whose likelihood has one", labels[i])
		}
		rows = append(rows, append(candidateRow(own.Candidate), own.Vuong, own.P))
	}
	best := slices.IndexFunc(comparisons, func(own fit.Comparison) bool { return own.Delta == 0 })
	return labelledRows("model", labels, slices.Concat(candidateColumns, []string{"vuong", "p_value"}), rows,
		fmt.Sprintf("delta and Vuong's test are against %s, the best by %v.", labels[best], by))
}

// noteNothingEstimated speaks of a fit, or the copula of one, that has parameters and was given them all.
func noteNothingEstimated(c *value.Call, label string, r *fit.Result, consequence string) {
	remedy := "fit(free(model), data) allows for that"
	if r.Copula != nil && len(r.Parameters) > 0 {
		r, label = r.Copula, "the copula of "+label
	}
	if len(r.Parameters) > 0 || r.EffectiveParameters > 0 || r.Model == nil && r.Margin.Data() != nil {
		return
	}
	if r.Model == nil {
		remedy = "fit the margin without them"
	} else if free, err := fit.Free(r.Model); err == nil && value.ModelOf("", free).Source() == value.ModelOf("", r.Model).Source() {
		return // it has none, as independence
	}
	c.Notef("%s was given all its parameters, so %s; if they came from these data, %s", label, consequence, remedy)
}

var candidateColumns = []string{"n_parameters", "loglik", "aic", "bic", "delta"}

func candidateRow(c fit.Candidate) []float64 {
	return []float64{float64(c.Parameters) + c.EffectiveParameters, c.LogLik, c.AIC, c.BIC, c.Delta}
}

func candidateRows(candidates []fit.Candidate) (names []string, rows [][]float64) {
	for _, c := range candidates {
		names, rows = append(names, c.Name), append(rows, candidateRow(c))
	}
	return names, rows
}
