// Package diagnose checks a copula model against data.
//
// Each check measures the data's ranks, measures samples of the same size from the model in the same way, and asks
// whether the data stand out among them. The samples are given the ties of the data (Kojadinovic 2017), so the
// rate of false alarms is known for any model, dimension and margins.
package diagnose

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// Margins says what the data's margins should be.
type Margins int

const (
	// Guess expects the margins of a joint model, and otherwise uniform ones of data that lie within [0, 1].
	Guess Margins = iota
	// Uniform expects uniform margins. It is not for joint models.
	Uniform
	// Ranks accepts any margins.
	Ranks
)

// Options adjust a diagnosis.
type Options struct {
	Margins Margins
	Seed    uint64
	// Rows, if not nil, has the weights of the rows and what is censored or missing in them.
	Rows *rank.Recording
	// Progress, if not nil, is told of each sample from the model, on any goroutine.
	Progress func(done, total int64)
}

const (
	// replicates is the number of samples from the model. With the data they make 200.
	replicates = 199
	// failLevel fails a check only if the data are further out than every sample. Five checks then raise a
	// false alarm at most 2.5% of the time.
	failLevel       = 1.0 / (replicates + 1)
	borderlineLevel = 0.02
	leastRows       = 20
	// Below fewRows even a model with the wrong tail often passes.
	fewRows = 100
)

// Outcome is how a check ended.
type Outcome string

const (
	Pass       Outcome = "pass"
	Borderline Outcome = "borderline"
	Fail       Outcome = "fail"
	Skipped    Outcome = "not run"
)

// Check is one comparison of the model with the data.
type Check struct {
	Name    string
	Outcome Outcome
	// P is the chance of so large a difference if the model is right. It is zero for a check that was not run.
	P       float64
	Finding string
	chart   *plot.Chart
	// pair is the one that the finding names, if the check did not pass.
	pair *pair
}

func newCheck(name string, p float64, agreement, difference string, chart plot.Chart) Check {
	c := Check{Name: name, Outcome: Pass, P: p, Finding: agreement, chart: &chart}
	switch {
	case p <= failLevel:
		c.Outcome, c.Finding = Fail, difference
	case p <= borderlineLevel:
		c.Outcome, c.Finding = Borderline, difference
	}
	return c
}

// Report is the result of a diagnosis.
type Report struct {
	Checks []Check
	Notes  []string
	// ownMargins is set if the margins that were checked are those of a joint model, which may have been fitted.
	ownMargins bool
	rows       int
	// pairs draws the pairs that the checks name.
	pairs []plot.Chart
}

// MostRows is how many rows of d variables a diagnosis uses, which bounds its time.
func MostRows(d int) int {
	switch {
	case d <= 4:
		return 5000
	case d <= 20:
		return 2000
	case d <= 60:
		return 1000
	}
	return 500
}

// Run compares a model with the columns of data that have the names of its variables.
func Run(ctx context.Context, m copula.Model, data *table.Table, options Options) (*Report, error) {
	if _, err := block.LawOf(m); err != nil {
		return nil, err
	}
	joint, ownMargins := m.(*copula.Joint)
	if ownMargins {
		if options.Margins == Uniform {
			return nil, errors.New(`margins = "uniform" takes the data as probabilities, but a joint model has margins of its own; leave margins out to check those`)
		}
		m, ownMargins = joint.Copula(), options.Margins != Ranks
	}
	names, recorded, err := options.Rows.Read(data, m.Variables())
	if err != nil {
		return nil, err
	}
	recorded, note := unweighted(recorded, mostMarginRows(len(recorded)))
	n, d := len(recorded[0].Values), len(recorded)
	if n < leastRows {
		return nil, fmt.Errorf("a diagnosis needs at least %d rows, but the data have %d; with fewer, any model would pass", leastRows, n)
	}
	if !ownMargins {
		joint = nil
	}
	margins, err := checkRecordedMargins(ctx, joint, names, recorded, options.Margins)
	if err != nil {
		return nil, err
	}
	report := &Report{Checks: []Check{margins}, ownMargins: ownMargins, rows: n}
	if note != "" {
		report.Notes = append(report.Notes, note)
	}
	if most := mostMarginRows(d); n > most && margins.Outcome != Skipped {
		report.Notes = append(report.Notes, subsampleNote("The margins are", most, n))
	}
	if most := MostRows(d); n > most {
		recorded = someRows(recorded, most)
		report.Notes = append(report.Notes, subsampleNote("Dependence is", most, n))
	}
	columns := filled(recorded)
	s, err := newStudy(ctx, m, columns)
	if err != nil {
		return nil, err
	}
	s.recordAs(recorded)
	if err := s.simulate(ctx, options); err != nil {
		return nil, err
	}
	err = parallel.Catch(func() (err error) { // a family that is written in Python can give up in its τ
		report.Checks = append(report.Checks, s.checkTau(), s.checkTails(), s.checkKendall(), s.checkRosenblatt())
		report.pairs, err = s.pairCharts(ctx, report.Checks, columns, options.Seed)
		return err
	})
	if err != nil {
		return nil, err
	}
	report.Notes = append(report.Notes, s.notes()...)
	return report, nil
}

func subsampleNote(subject string, kept, rows int) string {
	return fmt.Sprintf("%s checked on %s drawn at random from the %s.", subject, plot.Count(kept, "row"), plot.Count(rows, "row"))
}

// Subsample keeps at most n rows, in their order. It picks them at random, but the same ones every time.
func Subsample(columns [][]float64, n int) [][]float64 {
	rows := len(columns[0])
	if rows <= n {
		return columns
	}
	random := rand.New(rand.NewPCG(uint64(rows), uint64(n)))
	kept := make([][]float64, len(columns))
	for i := 0; len(kept[0]) < n; i++ {
		if random.IntN(rows-i) < n-len(kept[0]) {
			for j, column := range columns {
				kept[j] = append(kept[j], column[i])
			}
		}
	}
	return kept
}

// Passed reports whether no check failed.
func (r *Report) Passed() bool { return len(r.named(Fail)) == 0 }

func (r *Report) named(outcome Outcome) []string {
	var names []string
	for _, c := range r.Checks {
		if c.Outcome == outcome {
			names = append(names, c.Name)
		}
	}
	return names
}

// Verdict sums the checks up, and says what they leave out.
func (r *Report) Verdict() string {
	verdict := r.outcome()
	if skipped := r.named(Skipped); skipped != nil {
		verdict += " Not checked: " + conjoined(skipped) + "."
	}
	if r.ownMargins && r.Checks[0].Outcome != Fail {
		verdict += " Margins that were fitted to these data can be wrong and still pass; gof tests them."
	}
	return verdict
}

func (r *Report) outcome() string {
	failed, borderline := r.named(Fail), r.named(Borderline)
	switch {
	case slices.Equal(failed, []string{marginsName}):
		return "The margins do not fit, though nothing speaks against the model's dependence."
	case len(failed) > 0:
		return "The model does not fit the data: it fails on " + conjoined(failed) + "."
	case r.rows < fewRows:
		doubt := ""
		if len(borderline) > 0 {
			doubt = " It is borderline on " + conjoined(borderline) + "."
		}
		return fmt.Sprintf("The model fails no check, but so few rows (%d) can show little: a wrong model often passes too.%s", r.rows, doubt)
	case len(borderline) > 0:
		return "The model is consistent with the data, though borderline on " + conjoined(borderline) + ". More rows would settle it."
	}
	return "The model is consistent with the data: no check finds more difference than sampling explains."
}

func conjoined(names []string) string {
	last := len(names) - 1
	if last == 0 {
		return names[0]
	}
	return strings.Join(names[:last], ", ") + " and " + names[last]
}

// Figure draws a panel for each check that was run, and two for each pair that a check names.
func (r *Report) Figure() (*plot.Figure, error) {
	var charts []plot.Chart
	for _, c := range r.Checks {
		if c.chart != nil {
			charts = append(charts, *c.chart)
			charts[len(charts)-1].Title += ": " + string(c.Outcome)
		}
	}
	columns := 3
	if len(charts) == 4 {
		columns = 2
	}
	f, err := panels(columns, charts)
	if err == nil && r.pairs != nil {
		var pairs *plot.Figure
		if pairs, err = panels(2, r.pairs); err == nil {
			f = plot.Grid(1, f, pairs)
		}
	}
	if err != nil {
		return nil, err
	}
	f.Text = "Diagnosis: " + r.Verdict()
	return f, nil
}

func panels(columns int, charts []plot.Chart) (*plot.Figure, error) {
	figures := make([]*plot.Figure, len(charts))
	for i, chart := range charts {
		chart.Width, chart.Height = 230, 180
		var err error
		if figures[i], err = chart.Figure(); err != nil {
			return nil, err
		}
	}
	return plot.Grid(columns, figures...), nil
}
