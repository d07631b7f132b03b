// Package predict gives the quantiles of one variable of a model, the response, given all the others. On the copula's
// scale the quantile at level α is the v with F(v | u) = α, where
//
//	F(v | u) = ∫₀ᵛ c(s, u) ds / ∫₀¹ c(s, u) ds
//
// A law that can condition in this order inverts F itself (exact.go). Otherwise the density is integrated (integrate.go).
// A predictor that is an atom of its margin is an interval, and F is then a ratio of likelihoods (intervals.go).
package predict

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sklar-lang/sklar/internal/base/memory"
	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/interval"
)

// A Prediction is conditional quantiles.
type Prediction struct {
	// Quantiles has a column for each level, named by its percentage as in "q5" and "q99_5", and a row for each row given.
	Quantiles *table.Table
	// Approximation is empty for exact quantiles, and otherwise gives the method and its error.
	Approximation string
	// Warnings tell of values beyond the data that a margin is made of, and of errors that may be large.
	Warnings []string
}

// A Model is a law with a name and a Scale for each variable.
type Model struct {
	Law    block.Law
	Names  []string
	Scales []Scale
}

// Predict takes the predictors from the columns of rows that have their names.
func (m Model) Predict(ctx context.Context, rows *table.Table, response string, levels []float64) (p Prediction, err error) {
	t := task{law: m.Law, response: slices.Index(m.Names, response), levels: levels}
	if t.response < 0 {
		return p, fmt.Errorf("the model has no variable %q to predict; %s", response, suggest.Hint(response, m.Names))
	}
	if rows == nil {
		return p, errors.New("the table of predictors is nil; make one with NewTable")
	}
	if err := cmp.Or(checkLevels(levels), memory.Check(24*float64(rows.Rows())*float64(len(levels)+len(m.Names)))); err != nil {
		return p, err
	}
	err = parallel.Catch(func() (err error) {
		if t.columns, p.Warnings, err = m.predictors(ctx, rows, t.response); err != nil {
			return err
		}
		logits, err := t.solve(ctx, &p)
		if err == nil {
			err = p.setQuantiles(logits, levels, m.Scales[t.response], response)
		}
		return err
	})
	return p, err
}

// farthestLevel keeps a level within the reach of the integration.
const farthestLevel = 1e-12

func checkLevels(levels []float64) error {
	if len(levels) == 0 {
		return errors.New("there are no levels; give some, such as [0.05, 0.5, 0.95]")
	}
	seen := map[string]bool{}
	for _, level := range levels {
		if !(level >= farthestLevel && level <= 1-farthestLevel) {
			return fmt.Errorf("levels has %v, but a level lies between 0 and 1, and at least %v from each; for 95%% write 0.95", level, farthestLevel)
		}
		if seen[nameOf(level)] {
			return fmt.Errorf("levels has %v twice; give each once", level)
		}
		seen[nameOf(level)] = true
	}
	return nil
}

func nameOf(level float64) string {
	return "q" + strings.Replace(strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(100*level, 'f', 12, 64), "0"), "."), ".", "_", 1)
}

// predictors gives the columns of all the variables, with the response at its median.
func (m Model) predictors(ctx context.Context, rows *table.Table, response int) (columns []interval.Column, warnings []string, err error) {
	columns = make([]interval.Column, len(m.Names))
	columns[response].At = make([]float64, rows.Rows())
	for j, name := range m.Names {
		if j == response {
			continue
		}
		_, values, err := table.Complete(rows, []string{name})
		if err != nil {
			return nil, nil, err
		}
		var beyond int
		if columns[j], beyond, err = m.Scales[j].In(ctx, name, values[0]); err != nil {
			return nil, nil, err
		} else if beyond > 0 {
			warnings = append(warnings, fmt.Sprintf("in %s, %s is beyond the data of its margin, and is taken as the nearest value there; %s",
				table.Count(beyond, "row"), name, extrapolate))
		}
	}
	return columns, warnings, nil
}

const extrapolate = "a joint model with a margin such as smooth or gev reaches further"

func (p *Prediction) setQuantiles(logits [][]float64, levels []float64, scale Scale, response string) (err error) {
	names, capped := make([]string, len(levels)), 0
	for k, level := range levels {
		if row := slices.IndexFunc(logits[k], math.IsNaN); row >= 0 {
			return fmt.Errorf("the predictors of row %d are outside the model's support, or too far in its tails, so %s has no law there; "+
				"leave the row out", row+1, response)
		}
		var beyond int
		logits[k], beyond = scale.Out(logits[k])
		names[k], capped = nameOf(level), capped+beyond
	}
	if capped > 0 {
		p.Warnings = append(p.Warnings, fmt.Sprintf("for %s, the least or the greatest %s of the data stands for one beyond it; %s",
			table.Count(capped, "quantile"), response, extrapolate))
	}
	p.Quantiles, err = table.New(names, logits)
	return err
}

// A task is on the copula's scale. Its methods give logits, by level and then by row, and NaN where there is no law.
type task struct {
	law      block.Law
	columns  []interval.Column
	response int
	levels   []float64
}

func (t task) rows() int { return len(t.columns[t.response].At) }

func (t task) newLogits() [][]float64 {
	logits := make([][]float64, len(t.levels))
	for k := range logits {
		logits[k] = make([]float64, t.rows())
	}
	return logits
}

// solve sends each row by its own route, so that its quantiles do not depend on the other rows.
func (t task) solve(ctx context.Context, p *Prediction) ([][]float64, error) {
	var points, boxes []int
	for row := range t.rows() {
		if slices.ContainsFunc(t.columns, func(c interval.Column) bool { return c.IsInterval(row) }) {
			boxes = append(boxes, row)
		} else {
			points = append(points, row)
		}
	}
	logits := t.newLogits()
	for _, route := range []struct {
		rows  []int
		solve func(task, context.Context, *Prediction) ([][]float64, error)
	}{{points, task.atPoints}, {boxes, task.overIntervals}} {
		if route.rows == nil {
			continue
		}
		own, err := route.solve(task{t.law, interval.RowsOf(t.columns, route.rows), t.response, t.levels}, ctx, p)
		if err != nil {
			return nil, err
		}
		for k := range own {
			for i, row := range route.rows {
				logits[k][row] = own[k][i]
			}
		}
	}
	return logits, nil
}

func (p *Prediction) approximate(text string) {
	if text != "" && p.Approximation != "" {
		text = "; " + text
	}
	p.Approximation += text
}
