package calibration

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/dsl"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/testkit/lawtest"
	"github.com/sklar-lang/sklar/interp"
	"github.com/sklar-lang/sklar/stdlib"
)

var whole = flag.Bool("whole", false, "run every cell, not only the quick ones")

// prelude is known to every script. An error that is NaN covers nothing.
const prelude = "function covers(estimate, se, truth) = abs(estimate - truth) <= 1.96 * se\n"

// A cell is a setting, and what must hold in it.
type cell struct {
	name   string
	trials int
	// setup runs once. trial runs for i = 0, 1, …, and sets held to a record of conditions, or of columns of them.
	setup, trial string
	// try stands in for the scripts where a trial needs Go.
	try func(t *testing.T, i int) outcome
	// quick cells are part of make test.
	quick bool
	// quiet cells may warn in at most a tenth of the trials, since a result that always warns would pass any cell.
	quiet bool
	// refusable cells count an error as a warning: few rows can all be equal.
	refusable bool
	// ignoring is part of a warning that is about another figure, and so excuses nothing.
	ignoring string
	// always is a field of held that no warning excuses.
	always string
	// most is the share of the trials that may miss in silence, if not 10%.
	most float64
}

// An outcome says which intervals of a trial covered and which tests accepted.
type outcome struct {
	held   map[string]bool
	warned bool
}

func run(t *testing.T, cells ...cell) {
	for _, c := range cells {
		if c.quick || *whole {
			t.Run(c.name, c.check)
		}
	}
}

func (c cell) check(t *testing.T) {
	if c.try == nil {
		c.try = c.script(t)
	}
	missed, warned := map[string]int{}, 0
	for i := range c.trials {
		o := c.try(t, i)
		if o.warned {
			warned++
		} else if len(o.held) == 0 {
			t.Fatalf("trial %d checks nothing", i)
		}
		for name, held := range o.held {
			if !held && (!o.warned || name == c.always) {
				missed[name]++
			}
		}
	}
	t.Logf("of %d trials %d warn; missed in silence: %v", c.trials, warned, missed)
	for _, name := range slices.Sorted(maps.Keys(missed)) {
		if float64(missed[name]) > cmp.Or(c.most, 0.1)*float64(c.trials) {
			t.Errorf("%s misses too often", name)
		}
	}
	if c.quiet && 10*warned > c.trials {
		t.Error("the result warns too often")
	}
}

func (c cell) script(t *testing.T) func(*testing.T, int) outcome {
	session, heard := started(t, c.setup)
	trial := lawtest.Must(dsl.Parse("trial", c.trial))(t)
	return func(t *testing.T, i int) outcome {
		heard.Reset()
		session.Set("i", value.Number(i))
		if err := session.RunScript(t.Context(), trial); err != nil {
			if !c.refusable {
				t.Fatalf("trial %d: %v", i, err)
			}
			return outcome{warned: true}
		}
		held, _ := session.Get("held")
		return outcome{conditions(t, held.(value.Record)), heard.warned(c.ignoring)}
	}
}

// conditions names each item of a column by its place.
func conditions(t *testing.T, r value.Record) map[string]bool {
	held := map[string]bool{}
	for k, name := range r.Names {
		if one, ok := r.Values[k].(value.Bool); ok {
			held[name] = bool(one)
			continue
		}
		for j, x := range lawtest.Must(interp.AsNumbers(t.Context(), r.Values[k]))(t) {
			held[fmt.Sprintf("%s[%d]", name, j+1)] = x == 1
		}
	}
	return held
}

// started is a session that has run setup.
func started(t *testing.T, setup string) (*interp.Session, *listener) {
	heard := new(listener)
	session := interp.NewSession(stdlib.Library(), interp.Options{Output: heard, Dir: t.TempDir()})
	if err := session.Run(t.Context(), "setup", prelude+setup); err != nil {
		t.Fatal(err)
	}
	return session, heard
}

// A listener keeps a session's notes and warnings.
type listener struct{ strings.Builder }

func (l *listener) warned(ignoring string) bool {
	for line := range strings.Lines(l.String()) {
		if strings.Contains(line, ": warning: ") && (ignoring == "" || !strings.Contains(line, ignoring)) {
			return true
		}
	}
	return false
}

func (l *listener) Note(text string)                       { l.WriteString(text + "\n") }
func (*listener) Show(context.Context, interp.Value) error { return nil }
func (*listener) Print(string) error                       { return nil }
func (*listener) Progress(string, int64, int64)            {}
