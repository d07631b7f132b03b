package display

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// margins adds a table of a joint model's margins, to stand above the display of their copula.
func (p *page) margins(ctx context.Context, j *copula.Joint, name string) error {
	names, margins := j.Variables(), j.Margins()
	levels := []float64{0.005, 0.5, 0.995}
	cols := []table.Col{{Name: "variable"}, {Name: "margin"}, {Name: "0.5%"}, {Name: "median"}, {Name: "99.5%"}}
	for i, m := range margins[:min(len(margins), listedRows)] {
		cols[0].Text, cols[1].Text = append(cols[0].Text, names[i]), append(cols[1].Text, shortMargin(m))
		quantiles, err := m.Quantile(ctx, levels)
		if err != nil { // it has a free parameter
			quantiles = []float64{math.NaN(), math.NaN(), math.NaN()}
		}
		for k, x := range quantiles {
			cols[2+k].Numbers = append(cols[2+k].Numbers, x)
		}
	}
	t, err := table.FromCols(cols)
	if err != nil {
		return err
	}
	p.heading(Caption(j, name), "with these margins, on the copula below")
	p.rows(t, int64(len(margins)), nil)
	return nil
}

func shortMargin(m margin.Margin) string {
	var arguments []string
	for _, p := range m.Parameters() {
		if p.Free {
			arguments = append(arguments, p.Name+" free")
		} else {
			arguments = append(arguments, fmt.Sprintf("%s = %s", p.Name, plot.Short(p.Value, 4)))
		}
	}
	if arguments == nil {
		return plot.WithMinusSigns(m.String())
	}
	return m.Name() + "(" + strings.Join(arguments, ", ") + ")"
}
