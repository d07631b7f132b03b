package predict

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A Scale takes the values of a variable to the logits of their probabilities, and back. Both ways it counts those that
// are beyond the data that it is made of.
type Scale interface {
	In(ctx context.Context, name string, values []float64) (c interval.Column, beyond int, err error)
	Out(logits []float64) (values []float64, beyond int)
}

func ofLogits(logits []float64, f func(u vec.Unit) vec.V) []float64 {
	space := vec.Take()
	defer space.Return()
	return vec.Apply(space, logits, func(x vec.V) vec.V {
		u := space.Unit()
		u.SetLogit(x)
		return f(u)
	})
}

// Uniform is the scale of a copula without margins.
type Uniform struct{}

// In implements Scale.
func (Uniform) In(_ context.Context, name string, values []float64) (interval.Column, int, error) {
	if row := slices.IndexFunc(values, func(u float64) bool { return !(u > 0 && u < 1) }); row >= 0 {
		return interval.Column{}, 0, fmt.Errorf("row %d has %s = %v, but a copula takes values strictly between 0 and 1; "+
			"a fit, or a joint model with margins, predicts on the scale of the data", row+1, name, values[row])
	}
	return interval.Column{At: interval.Logits(values)}, 0, nil
}

// Out implements Scale.
func (Uniform) Out(logits []float64) ([]float64, int) {
	return ofLogits(logits, vec.Unit.P), 0
}

// Margin is the scale of a variable of a joint model.
type Margin block.Margin

// In implements Scale.
func (m Margin) In(ctx context.Context, name string, values []float64) (interval.Column, int, error) {
	if m.CDF == nil {
		return interval.Column{}, 0, fmt.Errorf("the margin of %s has no distribution function, so it cannot be a predictor", name)
	}
	c := interval.OfMargin(ctx, block.Margin(m), rank.Observed{Values: values})
	for row, logit := range c.At {
		if math.IsInf(logit, 0) || m.Discrete && !block.Margin(m).IsAtom(values[row]) {
			return c, 0, fmt.Errorf("row %d has %s = %v, which is no value of its margin or is on its very edge; quantile shows the values that a margin takes",
				row+1, name, values[row])
		}
	}
	return c, 0, nil
}

// Out implements Scale.
func (m Margin) Out(logits []float64) ([]float64, int) {
	return ofLogits(logits, m.Quantile), 0
}

// Data is the scale of a column that was ranked. Between the values that were seen, probabilities are interpolated.
type Data []step

// A step is a value with its probabilities, which are equal unless its ties are an interval.
type step struct{ value, low, high float64 }

// OfData takes a column as it was recorded, and as it was put on the copula's scale.
func OfData(recorded rank.Observed, ranked interval.Column) Data {
	low, high := ranked.Bounds()
	low, high = ofLogits(low, vec.Unit.P), ofLogits(high, vec.Unit.P)
	var d Data
	for i, x := range recorded.Values {
		if recorded.IsExact(i) {
			d = append(d, step{x, low[i], high[i]})
		}
	}
	slices.SortFunc(d, func(a, b step) int { return cmp.Compare(a.value, b.value) })
	return slices.CompactFunc(d, func(a, b step) bool { return a.value == b.value })
}

// OfSample is the scale of an empirical margin. A value is at the middle of its step unless some hold over a tenth of the
// probability, as in a fit.
func OfSample(ctx context.Context, law block.Margin) Data {
	recorded := rank.Observed{Values: slices.Collect(law.Atoms(math.Inf(-1), math.Inf(1)))}
	ranked := interval.OfMargin(ctx, law, recorded)
	if slices.Max(ranked.LogWidths(ctx)) <= math.Log(0.1)+1e-9 {
		ranked = interval.Column{At: ranked.At}
	}
	return OfData(recorded, ranked)
}

// In implements Scale.
func (d Data) In(_ context.Context, _ string, values []float64) (_ interval.Column, beyond int, _ error) {
	low, high := make([]float64, len(values)), make([]float64, len(values))
	for i, x := range values {
		k, seen := slices.BinarySearchFunc(d, x, func(s step, x float64) int { return cmp.Compare(s.value, x) })
		if !seen && k > 0 && k < len(d) {
			a, b := d[k-1], d[k]
			low[i] = a.high + (b.low-a.high)*(x-a.value)/(b.value-a.value)
			high[i] = low[i]
			continue
		}
		if !seen {
			beyond++
		}
		s := d[min(k, len(d)-1)]
		low[i], high[i] = s.low, s.high
	}
	return interval.Between(interval.Logits(low), interval.Logits(high)), beyond, nil
}

// Out implements Scale.
func (d Data) Out(logits []float64) (values []float64, beyond int) {
	values = ofLogits(logits, vec.Unit.P)
	for i, p := range values {
		k, _ := slices.BinarySearchFunc(d, p, func(s step, p float64) int { return cmp.Compare(s.high, p) })
		switch {
		case k < len(d) && p >= d[k].low:
			values[i] = d[k].value
		case k == 0 || k == len(d):
			values[i] = d[min(k, len(d)-1)].value
			beyond++
		default:
			a, b := d[k-1], d[k]
			values[i] = a.value + (b.value-a.value)*(p-a.high)/(b.low-a.high)
		}
	}
	return values, beyond
}
