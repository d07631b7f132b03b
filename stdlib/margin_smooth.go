package stdlib

import (
	"math"

	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/law/univariate"
)

var smoothFunction = &value.Function{
	Signature: "smooth(data =, tails =, bandwidth =, lower_tail =, upper_tail =, min =, max =, weights =)", Topic: topicMargins, Bare: true,
	Help: `The smooth margin: a Gaussian kernel estimate of the law of data, with generalised Pareto tails if you ask for them.
It is continuous, and goes beyond the values that it has. Without data it is free, and fit gives it the variable's column.

tails = 0.1 fits such a tail, by maximum likelihood, to the outer tenth of the values on each side that has no bound.
lower_tail and upper_tail set one side. The fields upper_threshold, upper_shape and upper_scale have the fit, and likewise lower_.

min and max are bounds that the values never reach. The kernel then works on log(x - min) - log(max - x), so min = 0
suits skewed positive values such as claims. bandwidth is the kernel's standard deviation on that scale, by default
0.9 min(sd, IQR / 1.34) n^(-1/5). weights are as for empirical.`,
	Example: "x = sample(t(df = 4, mu = 0), 2000, seed = 1)\nquantile(smooth(x, tails = 0.1), [0.0001, 0.5, 0.9999])",
	Run:     smoothMargin,
}

func smoothMargin(c *value.Call) (value.Value, error) {
	s := univariate.Smoothing{Bounds: [2]float64{math.Inf(-1), math.Inf(1)}}
	if c.Has("bandwidth") {
		s.Bandwidth = positiveNumber(c, "bandwidth")
	}
	for side, names := range [2][2]string{{"min", "lower_tail"}, {"max", "upper_tail"}} {
		if c.Has(names[0]) {
			s.Bounds[side] = c.Number(names[0])
		}
		if c.Has(names[1]) {
			s.Tails[side] = c.Number(names[1])
		} else if c.Has("tails") && (!c.Has(names[0]) || side == 1 && c.Has("min")) {
			s.Tails[side] = c.Number("tails")
		}
	}
	m, err := univariate.Smooth(s)
	if err == nil && (c.Has("data") || c.Has("weights")) {
		values, weights := weightedValues(c)
		if m, err = s.Of(c.Context(), values, weights); err != nil {
			return nil, c.Wrap("data", err)
		}
		if leak := m.Leak(); leak != "" {
			c.Notef("%s", leak)
		}
	}
	return value.Margin{Margin: margin.Margin(m)}, err
}
