package fit

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/vine"
	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"github.com/sklar-lang/sklar/internal/law/univariate"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// Ties says what becomes of a value that several rows share.
type Ties int

const (
	// AutoTies takes intervals in a column whose margin has atoms, or where one value holds over 10% of the rows, and
	// otherwise average ranks. For InverseTau it also does if over 2% of the pairs of rows are tied.
	AutoTies Ties = iota
	// AverageTies gives the rows one point: their average rank, or the middle of their margin's step.
	AverageTies
	// IntervalTies gives them the interval of probability that their value covers.
	IntervalTies
)

// Rows says how the rows of the data were recorded.
type Rows struct {
	// Weights, unless nil, has one for each row. Whole numbers count so many rows. Any others are scaled to a mean of 1,
	// and their standard errors are those of a sandwich.
	Weights []float64
	// Censored marks, for some columns, the rows whose true value is the one given or more, and CensoredBelow those where it
	// is that or less. Where the column also has that value uncensored, the true one lies strictly beyond it.
	Censored, CensoredBelow map[string][]bool
	// KeepMissing takes a missing cell as any value at all. Otherwise it is an error.
	KeepMissing bool
}

const (
	// Average ranks mislead once one value holds this share of the rows.
	largestTie = 0.1
	// Ties raise τ-b by nearly the share of the pairs of rows that are tied.
	mostTiedPairs = 0.02
)

// ranks gives the ranked columns, and sets the points, ties and warnings of o.
func (b observer) ranks(o *observations) []column {
	columns, warnings := make([]column, len(o.names)), make([]string, len(o.names))
	check(parallel.For(b.ctx, len(columns), func(_, j int) error {
		own := o.recorded[j]
		present := slices.DeleteFunc(slices.Clone(own.Values), math.IsNaN)
		if len(present) == 1 {
			present = append(present, present[0])
		}
		sorted, err := rank.SortColumns(b.ctx, o.names[j:j+1], [][]float64{present})
		if err != nil {
			return err
		}
		var law *rank.Distribution
		if !own.Plain() || sorted[0].Tied() {
			law = rank.Estimate(own)
			o.tied[j], warnings[j] = b.decide(j, law, o.names[j], own.Weights.Size(len(present)))
		}
		if own.Plain() && !o.tied[j] {
			o.points[j] = sorted[0].Pseudo(rank.Average, nil)
			columns[j] = pointsAt(interval.Logits(o.points[j]))
			return nil
		}
		low, high := law.Bounds(o.tied[j])
		columns[j] = column{Column: interval.Between(interval.Logits(low), interval.Logits(high)), margin: kaplanMeier{law}}
		o.points[j] = probabilities(columns[j].At)
		return nil
	}))
	o.warnings = slices.DeleteFunc(warnings, func(text string) bool { return text == "" })
	return columns
}

// decide reports whether the ties of column j are intervals, and warns where they are not but matter.
func (b observer) decide(j int, law *rank.Distribution, name string, rows int) (intervals bool, warning string) {
	largest, byTau := law.LargestTie(), b.Method == InverseTau
	switch {
	case b.tied != nil:
		return b.tied[j], ""
	case largest == 0:
		return false, ""
	case b.Ties == IntervalTies:
		return true, ""
	case b.Ties == AutoTies && (b.hasAtoms(j) || largest > largestTie || byTau && law.TiedPairs() > mostTiedPairs):
		return true, ""
	case largest > largestTie || byTau && law.TiedPairs()*math.Sqrt(float64(rows)) > 0.7: // half a standard error
		return false, fmt.Sprintf(`the ties of %s, where one value holds %.0f%% of the rows, bias a fit to average ranks by more than its `+
			`standard errors allow for; ties = "interval" does not`, name, math.Ceil(100*largest))
	}
	return false, ""
}

// hasAtoms reports whether column j has a margin of counts or zeros.
func (b observer) hasAtoms(j int) bool {
	return b.margins != nil && !isEmpirical(b.margins[j].Margin) && b.margins[j].law().HasAtoms()
}

func (r *Result) law() block.Margin { return must(univariate.Margin(r.Margin).Law()) }

var uniformLaw = block.Margin{CDF: func(out vec.Unit, x vec.V) { out.SetP(x) }}

// throughMargin replaces the ranks of column j by the probabilities of its margin. They stay where that has nothing to
// add: for the ties of uniform data, and for the intervals of a margin that is the data themselves.
func (b observer) throughMargin(o *observations, j int, c *column) {
	own := o.recorded[j]
	if b.Margins == Uniform {
		if !o.tied[j] {
			*c = column{Column: interval.OfMargin(b.ctx, uniformLaw, own)}
			if o.points[j] = own.Values; !own.Complete() {
				o.points[j] = probabilities(c.At)
			}
		}
		return
	}
	fitted := b.margins[j]
	if fitted.law().Sampled && c.Low != nil {
		return
	}
	through := interval.OfMargin(b.ctx, fitted.law(), own)
	if atoms := b.hasAtoms(j) && b.Ties != AverageTies; o.tied[j] && !atoms && b.tied == nil {
		o.warnings = append(o.warnings, fmt.Sprintf("many rows of %s have one value, to which its margin gives no probability, so they are "+
			"points and bias the fit; take a discrete or zero_inflated margin, mark them as censored, or fit the copula to the ranks", o.names[j]))
		o.tied[j] = false
	} else {
		o.tied[j] = atoms
	}
	if !o.tied[j] && through.Low != nil {
		through = atMiddles(through, own)
	}
	check(checkInside(o.names[j], own.Values, through.At))
	*c, o.points[j] = column{Column: through, margin: fittedMargin{fitted}}, probabilities(through.At)
}

// atMiddles makes a point of each interval that is an exact value.
func atMiddles(c interval.Column, own rank.Observed) interval.Column {
	for i := range c.At {
		if own.IsExact(i) {
			c.Low[i], c.High[i] = c.At[i], c.At[i]
		}
	}
	return interval.Between(c.Low, c.High)
}

func checkInside(name string, values, logits []float64) error {
	if row := slices.IndexFunc(logits, func(x float64) bool { return !(math.Abs(x) < math.MaxFloat64) }); row >= 0 {
		return fmt.Errorf("row %d has %s = %v, to which its margin gives the probability %v, where a copula has no density; "+
			"leave margins out to fit the copula to the ranks, or take another margin", row+1, name, values[row], 1/(1+math.Exp(-logits[row])))
	}
	return nil
}

// markDiscrete tells a vine which variables had their ties as intervals, for vinecopulib.
func (o *observations) markDiscrete(m copula.Model) copula.Model {
	var names []string
	for j, tied := range o.tied {
		if tied {
			names = append(names, o.names[j])
		}
	}
	if v, isVine := m.(*vine.Model); isVine && names != nil {
		return must(v.WithDiscrete(names...))
	}
	return m
}

// treatment says what became of the rows, and is empty for plain ones.
func (o *observations) treatment() string {
	var parts, tied []string
	censored, missing := 0, 0
	for j, own := range o.recorded {
		if o.tied[j] {
			tied = append(tied, o.names[j])
		}
		censored, missing = censored+countCensored(own), missing+table.Missing(own.Values)
	}
	if tied != nil {
		parts = append(parts, "ties of "+abridge(tied)+" as intervals")
	}
	return strings.Join(append(parts, describeRows(censored, missing, o.weights())...), "; ")
}

func countCensored(o rank.Observed) (count int) {
	for _, cut := range o.Cuts {
		if cut != rank.Exact {
			count++
		}
	}
	return count
}

func describeRows(censored, missing int, w *rank.Weights) (parts []string) {
	if censored > 0 {
		parts = append(parts, table.Count(censored, "censored value"))
	}
	if missing > 0 {
		parts = append(parts, table.Count(missing, "missing cell")+" kept")
	}
	if w.Relative() {
		parts = append(parts, "weights scaled to a mean of 1")
	} else if w != nil {
		parts = append(parts, "whole weights as counts of rows")
	}
	return parts
}

// tieNotes tell of the choice that AutoTies has made.
func (o *observations) tieNotes(ties Ties) []string {
	var names []string
	for j, tied := range o.tied {
		if tied && ties == AutoTies {
			names = append(names, o.names[j])
		}
	}
	if names == nil {
		return nil
	}
	return []string{fmt.Sprintf(`the tied values of %s are taken as intervals of probability; ties = "average" gives them their average rank`, abridge(names))}
}
