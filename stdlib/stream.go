package stdlib

import (
	"fmt"
	"strings"

	"github.com/sklar-lang/sklar/internal/data/summary"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/stream/column"
	"github.com/sklar-lang/sklar/internal/stream/fanout"
	"github.com/sklar-lang/sklar/internal/stream/risk"
)

// A stream is rows that one call reads in passes: here or, for those of a sample, on the session's cluster.
type stream struct {
	call *value.Call
	rows table.Source
	// spread says that the passes are cut into parts. Workers do them if there is a script that makes the rows.
	spread bool
	script string
}

// streams reports whether v is a sample or a formula of one.
func streams(v value.Value) bool { return samplesOf(v) != nil }

func samplesOf(v value.Value) []*value.Sample {
	switch v := v.(type) {
	case *value.Sample:
		return []*value.Sample{v}
	case *value.Formula:
		return v.Samples()
	}
	return nil
}

// needsWhole gives the method of a sample behind v that cannot make a range of its rows alone, or else "".
func needsWhole(v value.Value) string {
	for _, s := range samplesOf(v) {
		if drawn, ok := s.Source.(interface{ Streams() bool }); ok && !drawn.Streams() {
			return s.Method
		}
	}
	return ""
}

// streamOf takes a value that streams, and counts the rows that its filters keep.
func streamOf(c *value.Call, v value.Value) (*stream, error) {
	s := &stream{call: c, spread: c.Cluster() != nil}
	if method := needsWhole(v); s.spread && method != "" {
		c.Warnf("the method %q needs the whole sample at once, so the driver does all the work; leave method out to share it", method)
	} else if s.spread {
		if script, ok := value.Script(v, fanout.SampleName); ok {
			s.script = script
		} else {
			c.Warnf("the formula holds rows that only the driver has, so it does all the work; make them of samples, numbers and short lists alone")
		}
	}
	f, isFormula := v.(*value.Formula)
	if !isFormula {
		s.rows = v.(*value.Sample).Rows()
		return s, nil
	}
	src, err := f.Compile(c.Context())
	if err != nil {
		return nil, err
	}
	s.rows = src
	return s, s.count(src)
}

const counting = "counting the rows that pass"

func (s *stream) count(src *column.Source) error {
	if s.script == "" {
		return src.Count(s.call.Context(), func(done, total int64) { s.call.Progress(counting, done, total) })
	}
	for {
		counts, rows, done := src.Counts()
		if done {
			return nil
		}
		whole, err := s.run(counting, rows, fanout.Job{Count: true})
		if err != nil {
			return err
		}
		src.Settle(append(counts, whole.JoinCounts()))
	}
}

// run does a pass over the first so many rows, in parts.
func (s *stream) run(label string, rows int64, job fanout.Job) (*fanout.Outcome, error) {
	ctx, cluster := s.call.Context(), s.call.Cluster()
	job.Script, job.Parts = s.script, cluster.PartsFor(rows, len(s.rows.Names()))
	// One part of a measure is done sooner than a pipeline starts. Files are for the workers, who know more places.
	small := cluster.ChoosesParts() && job.Parts == 1 && job.File == nil
	if s.script == "" || small {
		whole := new(fanout.Outcome)
		for i := range job.Parts {
			part, err := job.Do(ctx, s.rows, i+1, fanout.Save)
			if err != nil {
				return nil, err
			}
			whole.Merge(part)
		}
		return whole, nil
	}
	s.call.Notef("%s: %d rows go to the workers in %s", label, rows, table.Count(job.Parts, "part"))
	return cluster.Run(ctx, &job, s.rows)
}

// write saves the rows as numbered files. A path such as gs://bucket/u.parquet goes to the workers as it was given.
func (s *stream) write(path, extension string) error {
	given := s.call.String("path")
	if strings.Contains(given, "://") {
		path = given
	}
	cut := len(path) - len(extension)
	_, err := s.run("writing "+given, s.rows.Len(), fanout.Job{File: &fanout.File{Stem: path[:cut], Extension: path[cut:]}})
	return err
}

// summarise gives the moments of each column, and its quantiles at the levels.
func (s *stream) summarise(levels []float64) ([]summary.Column, error) {
	if s.rows.Len() == 0 {
		return make([]summary.Column, len(s.rows.Names())), nil
	}
	label := func(pass int) string { return fmt.Sprint("summarising, pass ", pass) }
	if !s.spread {
		return summary.Quantiles(s.call.Context(), s.rows, levels, func(pass int, rows int64) { s.call.Progress(label(pass), rows, s.rows.Len()) })
	}
	return summary.QuantilesBy(s.call.Context(), s.rows, levels, func(plan *summary.Plan) (*summary.Partial, error) {
		whole, err := s.run(label(plan.Pass), plan.Rows, fanout.Job{Summary: plan})
		if err != nil {
			return nil, err
		}
		return &whole.Summary, nil
	})
}

func (s *stream) risk(options risk.Options) (*risk.Result, error) {
	ctx, label := s.call.Context(), func(pass int) string { return fmt.Sprint("risk, pass ", pass) }
	if !s.spread {
		return risk.Measure(ctx, s.rows, options, func(pass int, done, total int64) { s.call.Progress(label(pass), done, total) })
	}
	plan, err := risk.NewPlan(ctx, s.rows, options)
	for err == nil && !plan.Done() {
		var whole *fanout.Outcome
		if whole, err = s.run(label(plan.Pass), plan.Rows, fanout.Job{Risk: plan}); err == nil {
			plan, err = plan.Next(&whole.Risk)
		}
	}
	if err != nil {
		return nil, err
	}
	return plan.Result(), nil
}

// held is the stream of rows that are in memory.
func held(c *value.Call, t *table.Table) *stream { return &stream{call: c, rows: table.AsSource(t)} }
