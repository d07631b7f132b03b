package stdlib

import (
	"fmt"
	"strings"

	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/law/univariate"
)

// wrapperHelp has, for each margin that is made of another, what its summary leaves out, and an example.
var wrapperHelp = map[string][2]string{
	"zero_inflated": {`It suits rain, and claims of which many are nil. The zeros of a margin of counts come on top of prob.
Left out, prob stays free.`,
		"rain = zero_inflated(gamma(shape = 0.8, scale = 6), prob = 0.7)\nfit(zero_inflated(gamma), sample(rain, 500, seed = 1))"},
	"shifted": {`shifted(lognormal), shifted(gamma) and shifted(weibull) are the laws of three parameters. Left out, shift stays free,
unless the margin is discrete or has a free location of its own.`,
		"quantile(shifted(lognormal(mu = 0, sigma = 1), 100), [0, 0.5])"},
	"truncated": {`The range includes its ends, so truncated(poisson, min = 1) has no zeros. It suits claims that are reported only above
a threshold. Values that are cut off at a limit but kept are censored, not truncated: see layer. No fit estimates min or max.`,
		"mean(truncated(normal(mu = 0, sigma = 1), min = 0))"},
	"layer": {`By default attachment is 0 and there is no limit. The layer of a severity applies to each claim, and that of a
compound margin to the total. retained gives the rest of the loss. No fit estimates attachment or limit.`,
		"mean(layer(pareto(shape = 2, scale = 1), attachment = 5, limit = 20))"},
	"retained": {`It is the loss net of reinsurance. By default the layer has no limit, and this is min(X, attachment).`,
		"quantile(retained(pareto(shape = 2, scale = 1), attachment = 5, limit = 20), [0.9, 0.99, 0.9999])"},
}

func wrapperFunction(info margin.Info) *value.Function {
	return &value.Function{
		Signature: info.Name + "(margin, " + strings.Join(info.Arguments, " =, ") + " =)", Topic: topicMargins,
		Help: fmt.Sprintf("The %s margin: %s.\n\n%s\n\nThe inner margin is the field margin. Its free parameters stay free, for fit.",
			info.Name, info.Summary, wrapperHelp[info.Name][0]),
		Example: wrapperHelp[info.Name][1],
		Run: func(c *value.Call) (value.Value, error) {
			m, err := margin.Wrap(info.Name, value.Convert(c, "margin", value.AsMargin), marginArguments(c, info)...)
			return value.Margin{Margin: m}, atItsArgument(c, err)
		},
	}
}

// marginMoment gives the "mean" or the "sd" of the argument x.
func marginMoment(c *value.Call, which string) (value.Value, error) {
	m := univariate.Margin(value.Convert(c, "x", value.AsMargin))
	if which == "mean" {
		mean, err := m.Mean(c.Context())
		return value.Number(mean), c.Wrap("x", err)
	}
	_, sd, err := m.Moments(c.Context())
	return value.Number(sd), c.Wrap("x", err)
}
