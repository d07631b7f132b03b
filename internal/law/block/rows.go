package block

import (
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// Rows are those of a sample a block at a time, for a reader that wants only some of its columns.
type Rows struct {
	// Model is the one that the rows are drawn from.
	Model Sealed
	// Draw makes the block that starts at a row, on the copula's scale.
	Draw func(space *vec.Space, row int64) []vec.Unit
	// Values gives that block of variable j as the user sees it, which never falls as u rises.
	Values func(j int, row int64, u vec.Unit) (vec.V, error)
	// Margins is nil for a copula.
	Margins []Margin
	// Defaults is set where every margin is Bernoulli's, and then serves in place of Draw and Values. It sets a mask for each
	// variable to the lanes, of the block that starts at a row, in which that is 1.
	Defaults func(space *vec.Space, row int64, out []vec.Mask) error
}

// A RowsSeal lets this module, and no other, read the Rows of the public sample that embeds it, as a Seal does for a law.
type RowsSeal struct{ rows *Rows }

// SealRows hides rows.
func SealRows(rows *Rows) RowsSeal { return RowsSeal{rows} }

func (s RowsSeal) sealedRows() *Rows { return s.rows }

// RowsOf gives nil for a source that is no sample.
func RowsOf(src table.Source) *Rows {
	if sample, ok := src.(interface{ sealedRows() *Rows }); ok {
		return sample.sealedRows()
	}
	return nil
}

// Threshold gives a band of probabilities below which variable j is at most x, and above which it is more, or nil if
// there is no safe one. The band is around F(x), and twice as wide as one at whose ends the values were checked, so
// no rounding error can put a row on the wrong side.
func (r *Rows) Threshold(j int, x float64) *vec.Threshold {
	space := vec.Take()
	defer space.Return()
	u := space.UnitFrom([]float64{x})
	if r.Margins != nil {
		if r.Margins[j].CDF == nil {
			return nil
		}
		r.Margins[j].CDF(u, space.Const(1, x))
	}
	logit := u.Logit().Slice()[0]
	threshold := vec.NewThreshold(logit)
	if threshold == nil {
		return nil
	}
	u.SetLogit(space.From([]float64{logit - vec.ThresholdReach/2, logit + vec.ThresholdReach/2}))
	if ends, err := r.Values(j, 0, u); err != nil || !(ends.Slice()[0] <= x && x < ends.Slice()[1]) {
		return nil
	}
	return threshold
}
