package diagnose

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sklar-lang/sklar/internal/law/block"
	bivariate "github.com/sklar-lang/sklar/internal/law/pair"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

const dataColour, modelColour = 1, 0

func choose(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

func (s *study) pairName(k int) string {
	return s.names[s.pairs[k].i] + " and " + s.names[s.pairs[k].j]
}

func (s *study) checkTau() Check {
	c := s.compare(tau, spearman)
	data, model := s.at(c)
	b, observed := s.band(tau), s.seen[0].of[tau]
	measure, ofModel := choose(c.feature == tau, "τ", "Spearman's ρ"), "about "+plot.Fixed(model, 3)+" in the model"
	if p := s.pairs[c.index]; s.tied[p.i] || s.tied[p.j] {
		ofModel += ", with the same ties"
	} else if exact, known := s.exact(c); known {
		if ofModel = plot.Fixed(exact, 3) + " in the model"; c.feature == tau {
			b.mean[c.index] = exact
		}
	}
	values := fmt.Sprintf("%s is %s in the data and %s.", measure, plot.Fixed(data, 3), ofModel)
	outside := 0
	for k, t := range observed {
		if t < b.lower[k] || t > b.upper[k] {
			outside++
		}
	}
	agreement, difference := values, "For "+s.pairName(c.index)+", "+values
	if len(observed) > 1 {
		agreement = fmt.Sprintf("%d of %d pairs lie within their 95%% bands.", len(observed)-outside, len(observed))
		difference += " " + agreement
	}
	chart := s.tauChart(b, observed)
	if points := chart.Series[len(chart.Series)-1]; c.p <= borderlineLevel && c.feature == tau && len(observed) > 1 {
		chart.Series = append(chart.Series, plot.Series{Name: s.pairName(c.index), Kind: plot.Observations,
			X: points.X[c.index:][:1], Y: points.Y[c.index:][:1]})
	}
	return s.check("Kendall's τ", c, wording{agreement, difference, s.pairName(c.index), measure, &s.pairs[c.index]}, chart, tau)
}

// exact is the model's τ or Spearman's ρ for the pair that differs most, if the copula of that pair has a formula.
func (s *study) exact(c comparison) (value float64, known bool) {
	law, err := block.LawOf(s.model)
	if err != nil {
		return 0, false
	}
	margin := law.Margin(s.pairs[c.index].i, s.pairs[c.index].j)
	switch {
	case margin == nil:
		return 0, false
	case c.feature == tau:
		return bivariate.Tau(margin), true
	}
	return bivariate.Spearman(margin), true
}

// tauChart sets the data's τ against the model's or, if the model gives all pairs about the same, pair by pair.
func (s *study) tauChart(b band, observed []float64) plot.Chart {
	up := plot.Axis{Label: "τ of the data", Min: min(slices.Min(b.lower), slices.Min(observed)) - 0.02, Max: max(slices.Max(b.upper), slices.Max(observed)) + 0.02}
	across, places := plot.Axis{Label: "τ of the model", Min: up.Min, Max: up.Max}, b.mean
	guide := plot.Series{Kind: plot.Guide, X: []float64{up.Min, up.Max}, Y: []float64{up.Min, up.Max}}
	if slices.Max(b.mean)-slices.Min(b.mean) < (b.upper[0]-b.lower[0])/2 {
		across, places = plot.Axis{Label: "pair", Min: 0.4, Max: float64(len(observed)) + 0.6}, nil
		const mostNamed = 10
		for k := range observed {
			if places = append(places, float64(k+1)); len(observed) <= mostNamed {
				across.Names = append(across.Names, s.names[s.pairs[k].i]+", "+s.names[s.pairs[k].j])
			}
		}
		guide.X, guide.Y = []float64{across.Min, across.Max}, slices.Repeat([]float64{stat.Mean(b.mean, nil)}, 2)
	}
	return plot.Chart{Title: "Kendall's τ", X: across, Y: up, Series: []plot.Series{
		guide,
		{Name: "model, 95%", Kind: plot.Whiskers, X: places, Y: b.lower, Upper: b.upper, Colour: modelColour},
		{Name: "data", Kind: plot.Points, X: places, Y: observed, Colour: dataColour},
	}}
}

var tailMeasures = map[feature]string{
	coskewness: "lower tail ← coskewness → upper tail",
	asymmetry:  "asymmetry of the normal scores",
	kurtosis:   "log kurtosis of the normal scores",
}

func (s *study) checkTails() Check {
	c := s.compare(bothLow, bothHigh, lowHigh, highLow, coskewness, asymmetry, kurtosis)
	data, model := s.at(c)
	first, second := s.names[s.pairs[c.index].i], s.names[s.pairs[c.index].j]
	corner := func(firstEnd, secondEnd string) string {
		rows := float64(s.n) * s.cornerSize()
		where := choose(firstEnd == secondEnd, "both "+s.pairName(c.index)+" in their "+firstEnd,
			first+" in its "+firstEnd+" and "+second+" in its "+secondEnd)
		return fmt.Sprintf("The data have %s with %s %g%%; the model expects %s.",
			plot.Count(int(math.Round(data*rows)), "row"), where, 100*s.cornerSize(), plot.Fixed(model*rows, 1))
	}
	var difference string
	switch c.feature {
	case bothLow:
		difference = corner("lowest", "lowest")
	case bothHigh:
		difference = corner("highest", "highest")
	case lowHigh:
		difference = corner("lowest", "highest")
	case highLow:
		difference = corner("highest", "lowest")
	case coskewness:
		difference = fmt.Sprintf("Compared with the model, %s move together more in their %s tail and less in their %s tail.",
			s.pairName(c.index), choose(data > model, "upper", "lower"), choose(data > model, "lower", "upper"))
	case asymmetry:
		difference = fmt.Sprintf("Compared with the model, extremes of %s go more with high %s, and extremes of %[2]s with low %[1]s.",
			choose(data > model, first, second), choose(data > model, second, first))
	default:
		difference = fmt.Sprintf("Extremes of %s, of either sign, come together %s often than in the model.", s.pairName(c.index), choose(data > model, "more", "less"))
	}
	chart := s.curveChart("Tail concentration", concentration, concentrationGrid, false)
	chart.X.Label, chart.Y.Label = "lower tail ← quantile → upper tail", choose(len(s.pairs) > 1, "share in both tails, mean of pairs", "share in both tails")
	if c.p <= borderlineLevel {
		chart.Title = "Tails"
	}
	measure := cmp.Or(tailMeasures[c.feature], "rows in that corner")
	w := wording{"Joint extremes are as frequent as the model expects.", difference, s.pairName(c.index), measure, &s.pairs[c.index]}
	return s.check("tails", c, w, chart, concentration)
}

func (s *study) checkKendall() Check {
	c := s.compare(kendall)
	data, model := s.at(c)
	difference := fmt.Sprintf("The share of rows with a joint cdf of at most %s is %s in the data and %s in the model.",
		plot.Short(kendallGrid[c.index], 2), plot.Fixed(data, 3), plot.Fixed(model, 3))
	chart := s.curveChart("Kendall function", kendall, kendallGrid, true)
	chart.X.Label, chart.Y.Label = "z", "K(z) − z"
	return s.check("Kendall function", c, wording{agreement: "The joint cdf at the rows is distributed as the model expects.", difference: difference}, chart, kendall)
}

func (s *study) checkRosenblatt() Check {
	const name = "Rosenblatt residuals"
	for _, m := range s.seen {
		if m.noRosenblatt != "" {
			return Check{Name: name, Outcome: Skipped, Finding: m.noRosenblatt}
		}
	}
	c := s.compare(distance, residualSpread, residualCorrelation, residualSizeCorrelation)
	data, model := s.at(c)
	w := wording{agreement: "The residuals look independent and uniform."}
	switch c.feature {
	case distance:
		w.difference = "More rows lie " + choose(data < model, "far from", "near") + " the model's centre than it expects."
	case residualSpread:
		w.subject, w.measure = s.names[c.index], "variance of the residual's normal score"
		w.difference = fmt.Sprintf("Given the variables that precede it in the transform, %s varies %s than the model expects.", s.names[c.index], choose(data > model, "more", "less"))
	default:
		later, earlier := 1, c.index
		for ; earlier >= later; later++ {
			earlier -= later
		}
		w.subject, w.measure = s.names[earlier]+" and "+s.names[later], "correlation of the residuals"+choose(c.feature == residualCorrelation, "", "' sizes")
		w.pair = &pair{earlier, later}
		w.difference = fmt.Sprintf("The %s of %s and %s have correlation %s, where the model expects %s.",
			choose(c.feature == residualCorrelation, "residuals", "sizes of the residuals"), s.names[earlier], s.names[later], plot.Fixed(data, 2), plot.Fixed(model, 2))
	}
	chart := s.curveChart(name, distance, concentrationGrid, true)
	chart.X.Label, chart.Y.Label = "χ² probability of a row's residuals", "excess share of rows"
	return s.check(name, c, w, chart, distance)
}

// curveChart draws the data's curve over the model's band. Taking the diagonal off lets small differences show.
func (s *study) curveChart(title string, f feature, points []float64, lessDiagonal bool) plot.Chart {
	b, observed := s.band(f), slices.Clone(s.seen[0].of[f])
	if lessDiagonal {
		for _, curve := range [][]float64{b.lower, b.mean, b.upper, observed} {
			floats.Sub(curve, points)
		}
	}
	return plot.Chart{Title: title, X: plot.Unit(""), Series: []plot.Series{
		{Name: "model, 95%", Kind: plot.Band, X: points, Y: b.lower, Upper: b.upper, Colour: modelColour},
		{Kind: plot.Guide, X: points, Y: b.mean},
		{Name: "data", X: points, Y: observed, Colour: dataColour},
	}}
}
