// Package period has the joint return periods of events, and the events of a return period.
//
// If observations come at a mean interval μ, and each is dangerous with probability p, dangerous ones come at a mean
// interval T = μ/p. For an event x with joint cdf H(x), three kinds of danger are in use:
//
//	or       some variable exceeds its value        p = 1 − H(x)
//	and      all do                                 p = P(X > x)
//	kendall  the observation has a higher cdf       p = 1 − K(H(x)), with K the Kendall function
package period

import (
	"context"
	"errors"
	"strings"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/kendall"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/univariate"
)

// A Kind says which observations are dangerous.
type Kind string

// The kinds.
const (
	Or      Kind = "or"
	And     Kind = "and"
	Kendall Kind = "kendall"
)

// Check refuses a model that has no periods of this kind.
func (k Kind) Check(m copula.Model) error {
	if k != Kendall {
		return nil
	}
	if joint, ok := m.(*copula.Joint); ok {
		m = joint.Copula()
	}
	if _, hierarchical := m.(*kendall.Model); hierarchical {
		return errors.New("a kendall model has no formula for its cdf, and so none for its Kendall function\n" +
			`kind = "or" and kind = "and" work`)
	}
	return nil
}

// Chances gives the probability that an observation is dangerous, for each event.
func Chances(ctx context.Context, m copula.Model, events *copula.Table, kind Kind) (copula.Values, error) {
	if kind == And {
		return copula.Survival(ctx, m, events)
	}
	either, err := copula.CDFComplement(ctx, m, events)
	if err != nil || kind == Or {
		return either, err
	}
	higher, err := kendall.LevelSurvival(ctx, m, either.Values)
	if err != nil {
		return higher, err
	}
	higher.Approximation, higher.Warning = also(higher.Approximation, "the event's cdf is ", either.Approximation), also(higher.Warning, "", either.Warning)
	margins, err := marginsOf(m)
	for j, law := range margins {
		if law.HasAtoms() && !law.Sampled {
			higher.Warning = also(higher.Warning, "", "the margin of "+m.Variables()[j]+" is discrete, and the Kendall function is that of continuous variables")
			break
		}
	}
	return higher, err
}

// also adds a remark, unless it is empty.
func also(text, lead, remark string) string {
	if remark == "" || strings.Contains(text, remark) {
		return text
	}
	return strings.TrimPrefix(text+"; "+lead+remark, "; ")
}

// marginsOf is nil for a copula.
func marginsOf(m copula.Model) (laws []block.Margin, err error) {
	if joint, ok := m.(*copula.Joint); ok {
		for _, own := range joint.Margins() {
			law, err := univariate.Margin(own).Law()
			if err != nil {
				return nil, err
			}
			laws = append(laws, law)
		}
	}
	return laws, nil
}
