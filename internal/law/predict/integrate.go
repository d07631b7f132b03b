// On the response's normal score z, its conditional density is proportional to c(Φ(z), u) φ(z). The line is cut into panels
// of five even nodes, each with the quartic through them. A panel is halved while Simpson's rule on its halves differs
// from that on the whole by more than a small share of the least tail that is asked for. A quantile is then a root of the
// integral of one quartic.

package predict

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

const (
	// tolerance is that of a panel, as a share of the least tail.
	tolerance = 1e-6
	// A row that needs more rounds of halving, or more panels, is left rough.
	mostRounds, mostPanels = 40, 4000
)

// A panel has the log density at five nodes, from start to start + width.
type panel struct {
	start, width float64
	logs         [5]float64
}

// An integrand is the conditional density of one row.
type integrand struct {
	task
	space  *vec.Space
	logPDF func(u []vec.Unit) vec.V
	row    int
	panels []panel
	// values has the density at the panels' nodes, over the greatest of them.
	values []float64
}

func (t task) integrate(ctx context.Context, p *Prediction) ([][]float64, error) {
	density, err := t.law.Density(ctx)
	if err != nil {
		return nil, err
	}
	logits, rough := t.newLogits(), make([]bool, t.rows())
	tail := min(slices.Min(t.levels), 1-slices.Max(t.levels))
	err = block.For(ctx, t.rows(), func(space *vec.Space, row int) error {
		f := &integrand{task: t, space: space, logPDF: density.LogPDF, row: row}
		rough[row] = !f.refine(tolerance * tail)
		for k, level := range t.levels {
			logits[k][row] = f.quantile(level)
		}
		return nil
	})
	for k := range logits {
		logits[k] = vec.Apply(new(vec.Space), logits[k], func(z vec.V) vec.V { return scored(z).Logit() })
	}
	p.approximate("approximate: the conditional density is integrated numerically, so each level is met to about five digits")
	p.approximate(density.Approximation)
	if first := slices.Index(rough, true); first >= 0 {
		count := len(slices.DeleteFunc(rough, func(is bool) bool { return !is }))
		p.Warnings = append(p.Warnings, fmt.Sprintf("the integration fell short of its accuracy in %s, first in row %d, where the density is too rough",
			table.Count(count, "row"), first+1))
	}
	return logits, err
}

func scored(z vec.V) vec.Unit {
	u := z.Space().Unit()
	u.SetScore(vec.Normal, z)
	return u
}

// at gives the log density at some scores. What is no number counts as 0.
func (f *integrand) at(scores []float64) []float64 {
	return vec.Apply(f.space, scores, func(z vec.V) vec.V {
		f.space.Poll()
		u := f.space.Units(len(f.columns))
		for j, c := range f.columns {
			u[j].SetLogit(z.Const(c.At[f.row]))
		}
		u[f.response] = scored(z)
		logs := f.logPDF(u).AddScaled(-0.5, z.Square())
		return logs.Where(logs.Below(math.Inf(1)).Not(), math.Inf(-1))
	})
}

// begin covers the scores that the predictors can draw the response to.
func (f *integrand) begin() {
	reach := 0.0
	for _, c := range f.columns {
		reach = max(reach, math.Sqrt(2*math.Abs(c.At[f.row]))) // a little more than its score
	}
	half := int(min(reach, 28)) + 9
	scores := make([]float64, 8*half+1)
	for i := range scores {
		scores[i] = float64(i)/4 - float64(half)
	}
	logs := f.at(scores)
	for i := 0; i+4 < len(scores); i += 4 {
		f.panels = append(f.panels, panel{scores[i], 1, [5]float64(logs[i:])})
	}
}

// refine reports whether every panel has come within a share of the whole.
func (f *integrand) refine(share float64) bool {
	f.begin()
	for round := 0; ; round++ {
		total := f.weigh()
		var kept, halved []panel
		var scores []float64
		for i, p := range f.panels {
			y := f.values[5*i:]
			// Where no node has any density, the support is narrower than their spacing.
			if difference := p.width / 12 * (y[0] - 4*y[1] + 6*y[2] - 4*y[3] + y[4]); total > 0 && math.Abs(difference) <= share*total {
				kept = append(kept, p)
				continue
			}
			halved = append(halved, p)
			for k := 1.0; k < 8; k += 2 {
				scores = append(scores, p.start+k*p.width/8)
			}
		}
		if halved == nil || round == mostRounds || len(f.panels) > mostPanels {
			return halved == nil
		}
		logs := f.at(scores)
		for i, p := range halved {
			y, width := logs[4*i:], p.width/2
			kept = append(kept, panel{p.start, width, [5]float64{p.logs[0], y[0], p.logs[1], y[1], p.logs[2]}},
				panel{p.start + width, width, [5]float64{p.logs[2], y[2], p.logs[3], y[3], p.logs[4]}})
		}
		f.panels = kept
		slices.SortFunc(f.panels, func(a, b panel) int { return cmp.Compare(a.start, b.start) })
	}
}

// weigh sets the values, and gives their integral.
func (f *integrand) weigh() (total float64) {
	logs := make([]float64, 0, 5*len(f.panels))
	for _, p := range f.panels {
		logs = append(logs, p.logs[:]...)
	}
	greatest := max(slices.Max(logs), -math.MaxFloat64)
	f.values = vec.Apply(f.space, logs, func(x vec.V) vec.V { return x.Shift(-greatest).Exp() })
	for i, p := range f.panels {
		total += p.width * integral([5]float64(f.values[5*i:]), 1)
	}
	return total
}

// integral is that of the quartic through five values on (0, 1), up to t. It is Newton's form, in s = 4t.
func integral(y [5]float64, t float64) float64 {
	for order := 1; order < 5; order++ {
		for i := 4; i >= order; i-- {
			y[i] -= y[i-1]
		}
	}
	s := 4 * t
	return t * (y[0] + s*(y[1]/2+y[2]*(s/6-0.25)+y[3]*(s-2)*(s-2)/24+y[4]*(((s/120-1.0/16)*s+11.0/72)*s-0.125)))
}

// quantile is a score. It adds up the panels from the nearer end, which keeps the digits of a tail.
func (f *integrand) quantile(level float64) float64 {
	masses, total := make([]float64, len(f.panels)), 0.0
	for i, p := range f.panels {
		masses[i] = p.width * integral([5]float64(f.values[5*i:]), 1)
		total += masses[i]
	}
	if !(total > 0) {
		return math.NaN()
	}
	i, step, rest := 0, 1, level*total
	if level > 0.5 {
		i, step, rest = len(masses)-1, -1, (1-level)*total
	}
	for ; masses[i] < rest; i += step {
		rest -= masses[i]
	}
	if step < 0 {
		rest = masses[i] - rest
	}
	p, y := f.panels[i], [5]float64(f.values[5*i:])
	t := special.Root(func(t float64) float64 { return p.width*integral(y, t) - rest }, 0, 1, -rest, masses[i]-rest, 1e-12)
	return p.start + t*p.width
}
