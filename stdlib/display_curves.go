package stdlib

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/view/diagnose"
	"github.com/sklar-lang/sklar/internal/view/display"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

const floodExample = `joint flood = gumbel(tau = 0.5) {
    peak   ~ gev(location = 500, scale = 150, shape = 0.1)
    volume ~ gamma(shape = 4, scale = 20)
}
years = sample(flood, 60, seed = 1)
`

var displayCurvesFunctions = []*value.Function{{
	Signature: `contour(model, scale = "data", of = "pdf", variables =, data =, levels =, ` +
		strings.TrimSuffix(axesParameters, ")") + ", trees =)", Topic: "display",
	Help: `Draws the contours of a model's density, or with of = "cdf" or "survival" of those functions. A joint model is
drawn on its margins, and a copula on the unit square. scale = "uniform" or "normal" gives either those margins instead.
A table given as data is drawn on top: as it is on the margins of a joint model, and otherwise by its ranks.

A model of more variables gets a panel for each pair of its first five, or of up to six listed as variables. A pair
whose copula has no formula is estimated from a simulated sample, and the plot says that it is approximate.

With trees, a vine gets a small panel for each pair copula, tree by tree, with normal margins unless scale = "uniform".
trees = 3 draws the first three trees, and trees = [2, 5] those two. Independent edges are left out.` + axesHelp,
	Example: `contour(gumbel(tau = 0.5), scale = "normal")`,
	Run:     drawContour,
}, {
	Signature: "level_plot(model, levels =, survival =, data =, n =, seed =, " + axesParameters, Topic: "display",
	Help: `Draws the design curves of a bivariate model: where its cdf is at each of levels, and where its joint survival
function is at each of survival. For yearly maxima, levels = 0.99 is the 100-year curve for either variable being exceeded
(OR), survival = 0.01 that for both (AND), and levels = kendall_quantile(model, 0.99) the Kendall curve. A record of levels
names its curves in the legend.

A joint model is drawn on its margins, with the rows of data as they are. A copula is drawn on the unit square, with
their ranks. n rows are sampled on each of levels as level_set does: 100 unless given, or none if there are data.
A model of more variables gets the pairs plot of the rows on one level; contour draws the curves of its pairs.` + axesHelp,
	Example: floodExample + "level_plot(flood, {OR: 0.99, Kendall: kendall_quantile(flood, 0.99)}, survival = {AND: 0.01}, data = years)",
	Run:     drawLevels,
}, {
	Signature: "quantile_plot(model, data, " + axesParameters, Topic: "display",
	Help: `Draws the quantile plot (QQ plot) of a margin or its fit against a column. The sorted values follow the dashed
line if the margin is right, each within the band 95% of the time; a margin fitted to them stays closer than that. A joint
model and a table give a panel for each variable.` + axesHelp,
	Example: "x = [412, 530, 468, 905, 611, 574, 720, 389, 655, 1180, 502, 549]\nquantile_plot(fit(lognormal, x), x)",
	Run:     drawQuantiles,
}}

// mostDataPoints bounds the rows that are drawn over a model's curves.
const mostDataPoints = 5000

// modelAndPoints reads a model with its margins, and the rows of the argument data, if any, on a scale. A bare family
// goes on the given variables, or with none on those of the data.
func modelAndPoints(c *value.Call, scale display.Scale, variables []string) (m copula.Model, points display.Data, err error) {
	if !c.Has("data") {
		return c.Model("model", variables...).Whole(), points, nil
	}
	t, note, err := firstRows(c, mostDataPoints)
	if err != nil {
		return nil, points, err
	}
	if variables == nil {
		variables, _ = table.Numeric(t)
	}
	m = c.Model("model", variables...).Whole()
	if _, joint := m.(*copula.Joint); !joint && scale == display.AsGiven {
		scale = display.Uniform
	}
	names, columns, err := table.Complete(t, m.Variables())
	if err != nil {
		return nil, points, c.Wrap("data", err)
	}
	if t.Rows() > mostDataPoints {
		note = fmt.Sprintf("The dots are %s of %s, taken at random.", plot.Count(mostDataPoints, "row"), plot.Grouped(t.Rows()))
	}
	points, err = display.Data{Names: names, Columns: diagnose.Subsample(columns, mostDataPoints), Note: note}.On(c.Context(), scale)
	return m, points, err
}

// mostLevels bounds the levels of one function in a plot.
const mostLevels = 50

// plotLevels reads levels that lie strictly between 0 and a bound, or gives nil if there are none.
func plotLevels(c *value.Call, name string, bound float64) []float64 {
	if !c.Has(name) {
		return nil
	}
	return value.Convert(c, name, func(v value.Value) ([]float64, error) {
		levels, err := value.AsNumbers(v)
		if err == nil && (len(levels) == 0 || len(levels) > mostLevels) {
			return nil, fmt.Errorf("must be from 1 to %d numbers, not %d\ngive a list such as [0.1, 0.5]", mostLevels, len(levels))
		}
		if i := slices.IndexFunc(levels, func(x float64) bool { return !(x > 0 && x < bound) }); i >= 0 {
			return nil, fmt.Errorf("must lie strictly between 0 and %v, not at %v\ngive a list such as [0.1, 0.5]", value.Number(bound), value.Number(levels[i]))
		}
		return levels, err
	})
}

// levelNames gives a name for each of an argument's levels, which is empty unless they came as a record.
func levelNames(c *value.Call, name string, count int) []string {
	if count == 0 {
		return nil
	}
	if record, ok := c.Value(name).(value.Record); ok {
		return record.Names
	}
	return make([]string, count)
}

func drawContour(c *value.Call) (value.Value, error) {
	contour := display.Contour{
		Options: plotOptions(c),
		Scale:   display.Scale(c.Choice("scale", "data", "uniform", "normal")),
		Of:      display.Surface(c.Choice("of", "pdf", "cdf", "survival")),
	}
	if c.Has("variables") {
		contour.Variables = variablesOf(c)
	}
	bound := 1.0
	if contour.Of == display.PDF {
		bound = math.Inf(1)
	}
	contour.Levels = slices.Compact(slices.Sorted(slices.Values(plotLevels(c, "levels", bound))))
	if c.Has("trees") {
		return drawEdgeContours(c, contour)
	}
	m, points, err := modelAndPoints(c, contour.Scale, contour.Variables)
	if err != nil {
		return nil, err
	}
	contour.Points = points
	return plotted(contour.Figure(c.Context(), m))
}

func drawEdgeContours(c *value.Call, contour display.Contour) (value.Value, error) {
	for _, name := range []string{"variables", "data", "xlabel", "ylabel", "xlim", "ylim", "log", "width", "height"} {
		if c.Has(name) {
			return nil, c.Errorf(name, "the pair copulas of a vine's trees are drawn without %s\nleave out %[1]s or trees", name)
		}
	}
	m := c.Model("model").Copula
	numbers := value.Convert(c, "trees", func(v value.Value) ([]int, error) { return asTreeNumbers(v, len(m.Variables())-1) })
	f, err := contour.EdgeContours(c.Context(), m, numbers)
	return plotted(f, c.Wrap("model", err))
}

// asTreeNumbers reads a count of trees, which may be more than there are, or a list of their numbers.
func asTreeNumbers(v value.Value, last int) (numbers []int, err error) {
	given, err := value.AsNumbers(v)
	if err != nil {
		return nil, err
	}
	if len(given) == 0 || slices.ContainsFunc(given, func(x float64) bool { return !(x >= 1 && x == math.Trunc(x)) }) {
		return nil, errors.New("must be a whole number from 1 on, or a list of such\nwrite trees = 2 for the first two, or trees = [2, 5]")
	}
	if _, count := v.(value.Number); count {
		for number := range int(min(given[0], float64(last))) {
			numbers = append(numbers, number+1)
		}
		return numbers, nil
	}
	if deepest := slices.Max(given); deepest > float64(last) {
		return nil, fmt.Errorf("must not go beyond the last tree, %d, as %v does\ngive numbers from 1 to %[1]d", last, value.Number(deepest))
	}
	for _, x := range slices.Compact(slices.Sorted(slices.Values(given))) {
		numbers = append(numbers, int(x))
	}
	return numbers, nil
}

func drawLevels(c *value.Call) (value.Value, error) {
	const usualRows, mostRows = 100, 100_000
	curves := display.LevelPlot{Options: plotOptions(c), CDF: plotLevels(c, "levels", 1), Survival: plotLevels(c, "survival", 1)}
	if count := len(curves.CDF) + len(curves.Survival); count == 0 || count > plot.MostSeries {
		return nil, fmt.Errorf("level_plot draws from 1 to %d curves, not %d\ngive levels of the cdf, of the survival function or of both, "+
			"as in level_plot(model, 0.99, survival = 0.01)", plot.MostSeries, count)
	}
	curves.Names = slices.Concat(levelNames(c, "levels", len(curves.CDF)), levelNames(c, "survival", len(curves.Survival)))
	if c.Has("n") {
		curves.Rows = int64(c.Int("n", 0, mostRows))
	} else if !c.Has("data") {
		curves.Rows = usualRows
	}
	if curves.Rows > 0 && curves.CDF != nil {
		curves.Seed = c.Seed()
	}
	m, points, err := modelAndPoints(c, display.AsGiven, nil)
	if err != nil {
		return nil, err
	}
	curves.Points = points
	return plotted(curves.Figure(c.Context(), m))
}

func drawQuantiles(c *value.Call) (value.Value, error) {
	data, err := plotColumns(c, "data")
	if err != nil {
		return nil, err
	}
	var margins []margin.Margin
	switch m, ok := c.Value("model").(value.Modeler); {
	case ok && m.AsModel().Joint == nil:
		return nil, c.Errorf("model", "a copula has no margins to check\ngive a margin or a joint model, or check the copula with diagnose or kendall_plot")
	case ok:
		margins = m.AsModel().Joint.Margins()
		if data, err = data.Pick(m.AsModel().Joint.Variables()); err != nil {
			return nil, c.Errorf("data", "data must be a table with the model's variables, but %w", err)
		}
	case len(data.Columns) > 1:
		return nil, c.Errorf("data", "a margin is drawn against one column, not %d\npick one, as in data.loss", len(data.Columns))
	default:
		margins = append(margins, value.Convert(c, "model", value.AsMargin))
	}
	return plotted(display.QuantilePlot(c.Context(), plotOptions(c), margins, data))
}
