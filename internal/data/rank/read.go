package rank

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/base/memory"
	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/data/table"
)

// Recording is what there is to know of the rows of a table, besides their values.
type Recording struct {
	Weights                 []float64
	Censored, CensoredBelow map[string][]bool
	KeepMissing             bool
}

// Read gives the named columns, or all the numeric ones for nil, without the rows of weight 0. A nil Recording takes
// the rows as they are.
func (r *Recording) Read(data *table.Table, wanted []string) (names []string, columns []Observed, err error) {
	if r == nil {
		r = new(Recording)
	}
	names, values, err := r.values(data, wanted)
	if err != nil {
		return nil, nil, err
	}
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(r.Censored)), slices.Sorted(maps.Keys(r.CensoredBelow))) {
		if all, _ := table.Numeric(data); !slices.Contains(all, name) {
			return nil, nil, fmt.Errorf("%q is marked as censored, but is no numeric column of the data; %s", name, suggest.Hint(name, all))
		}
	}
	var w *Weights
	if r.Weights != nil {
		if w, err = NewWeights(r.Weights, data.Rows()); err != nil {
			return nil, nil, err
		}
	}
	for j, name := range names {
		o, err := Censor(values[j], r.Censored[name], r.CensoredBelow[name])
		if err != nil {
			return nil, nil, fmt.Errorf("in the column %q, %w", name, err)
		}
		if o.Weights = w; w != nil {
			if o = o.Rows(w.Positive()); slices.Min(o.Weights.Of) == 1 && slices.Max(o.Weights.Of) == 1 {
				o.Weights = nil
			}
		}
		if err := o.Informative(); err != nil && data.Rows() > 0 {
			return nil, nil, fmt.Errorf("the column %q %w", name, err)
		}
		columns = append(columns, o)
	}
	return names, columns, nil
}

func (r *Recording) values(data *table.Table, wanted []string) (names []string, columns [][]float64, err error) {
	if names = wanted; names == nil {
		names, _ = table.Numeric(data)
	}
	if names == nil {
		return table.Complete(data, nil)
	}
	for _, name := range names {
		values, err := data.Column(name)
		if err != nil {
			return nil, nil, err
		}
		if !r.KeepMissing && slices.ContainsFunc(values, math.IsNaN) {
			return nil, nil, fmt.Errorf(`%w, or keep them with missing = "keep"`, table.CheckComplete(name, values))
		}
		columns = append(columns, values)
	}
	return names, columns, nil
}

// Repeated gives each row as often as its weight counts it. Columns with other weights stay as they are.
func Repeated(columns []Observed) ([]Observed, error) {
	w := columns[0].Weights
	if w == nil || !w.Counts {
		return columns, nil
	}
	const bytesPerCell = 200 // of a sample that is drawn, ranked and fitted
	if err := memory.Check(bytesPerCell * float64(w.Size(0)) * float64(len(columns))); err != nil {
		return nil, fmt.Errorf("the weights count %d rows, which are too many to simulate: %w", w.Size(0), err)
	}
	var rows []int
	for i, count := range w.Of {
		rows = append(rows, slices.Repeat([]int{i}, int(count))...)
	}
	repeated := make([]Observed, len(columns))
	for j, o := range columns {
		o.Weights = nil
		repeated[j] = o.Rows(rows)
	}
	return repeated, nil
}
