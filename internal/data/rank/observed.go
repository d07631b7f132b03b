package rank

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/data/table"
)

// A Cut says how the true value stands to the one that was recorded.
type Cut int8

// Negating a Cut mirrors it. AtLeast and AtMost differ from Above and Below only for a law with an atom there.
const (
	Below Cut = iota - 2
	AtMost
	Exact
	AtLeast
	Above
)

// Observed is a column as it was recorded.
type Observed struct {
	// Values has NaN for a missing cell.
	Values []float64
	// Cuts is nil if no value is censored.
	Cuts    []Cut
	Weights *Weights
}

// Censor marks the values that were cut from above and from below. Either list may be nil. A censored value is beyond its
// limit if the column also has that limit as an exact value, and otherwise it may have just reached it.
func Censor(values []float64, above, below []bool) (Observed, error) {
	o := Observed{Values: values}
	for _, flags := range [][]bool{above, below} {
		if flags != nil && len(flags) != len(values) {
			return o, fmt.Errorf("there are %s for censoring, but %s; give one for each row", table.Count(len(flags), "flag"), table.Count(len(values), "row"))
		}
	}
	if !slices.Contains(above, true) && !slices.Contains(below, true) {
		return o, nil
	}
	o.Cuts = make([]Cut, len(values))
	for i, x := range values {
		switch up, down := above != nil && above[i], below != nil && below[i]; {
		case math.IsNaN(x):
		case up && down:
			return o, fmt.Errorf("row %d is censored both from above and from below; keep one flag, or make the cell missing", i+1)
		case up:
			o.Cuts[i] = AtLeast
		case down:
			o.Cuts[i] = AtMost
		}
	}
	exact := o.exactValues()
	for i, x := range values {
		if exact[x] {
			o.Cuts[i] *= 2
		}
	}
	return o, nil
}

func (o Observed) exactValues() map[float64]bool {
	exact := map[float64]bool{}
	for i, x := range o.Values {
		if o.IsExact(i) {
			exact[x] = true
		}
	}
	return exact
}

// Cut is that of a row.
func (o Observed) Cut(row int) Cut {
	if o.Cuts == nil {
		return Exact
	}
	return o.Cuts[row]
}

// IsExact reports whether a row is neither censored nor missing.
func (o Observed) IsExact(row int) bool { return o.Cut(row) == Exact && !math.IsNaN(o.Values[row]) }

// Complete reports whether every row is exact.
func (o Observed) Complete() bool { return o.Cuts == nil && !slices.ContainsFunc(o.Values, math.IsNaN) }

// Plain reports whether the column is only its values.
func (o Observed) Plain() bool { return o.Weights == nil && o.Complete() }

// Rows gives some of the rows.
func (o Observed) Rows(rows []int) Observed {
	some := Observed{Values: table.Gather(o.Values, rows), Weights: o.Weights.Rows(rows)}
	if o.Cuts != nil {
		some.Cuts = table.Gather(o.Cuts, rows)
	}
	return some
}

// Equal reports whether two columns are the same in every row.
func (o Observed) Equal(other Observed) bool {
	return slices.EqualFunc(o.Values, other.Values, func(x, y float64) bool { return x == y || math.IsNaN(x) && math.IsNaN(y) }) &&
		slices.Equal(o.Cuts, other.Cuts) && slices.Equal(o.Weights.Values(), other.Weights.Values())
}

// Informative refuses a column without an exact value. The error is to follow the column's name.
func (o Observed) Informative() error {
	for i := range o.Values {
		if o.IsExact(i) {
			return nil
		}
	}
	if o.Cuts == nil {
		return errors.New("is missing in every row, so nothing shows its law; leave it out")
	}
	return errors.New("is censored in every row that has a value, so nothing shows its law; a flag is 1 or true only where the value was cut off")
}

func (o Observed) mirrored() Observed {
	m := Observed{slices.Clone(o.Values), slices.Clone(o.Cuts), o.Weights}
	for i := range m.Values {
		if m.Values[i] = -m.Values[i]; m.Cuts != nil {
			m.Cuts[i] = -m.Cuts[i]
		}
	}
	return m
}
