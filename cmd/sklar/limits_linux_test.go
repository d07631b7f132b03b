package main

import (
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/internal/testkit/selftest"
)

// caps are what the operating system allows a child process.
type caps struct{ megabytes, seconds int }

// run runs the command in dir, on one thread.
func (c caps) run(t *testing.T, dir string, args ...string) (state *os.ProcessState, stderr string) {
	t.Helper()
	self := selftest.Executable(t)
	shell := fmt.Sprintf(`ulimit -c 0 && ulimit -d %d && ulimit -t %d && exec "$0" "$@"`, c.megabytes<<10, c.seconds)
	cmd := exec.CommandContext(t.Context(), "sh", append([]string{"-c", shell, self}, args...)...)
	var errs strings.Builder
	cmd.Dir, cmd.Env, cmd.Stderr = dir, append(os.Environ(), asCommand, "GOMAXPROCS=1"), &errs
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return cmd.ProcessState, errs.String()
}

func skipUnlessNative(t *testing.T) {
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the race detector needs more memory and time than the caps allow")
	}
	selftest.Executable(t) // skips under an emulator
}

// A refusal is a script past a limit. The figure, unless empty, must be in both the error and sklar help limits.
type refusal struct{ name, script, want, figure string }

func testRefusals(t *testing.T, c caps, dir string, refusals []refusal) {
	_, help, _ := invoke("", "help", "limits")
	for _, r := range refusals {
		t.Run(r.name, func(t *testing.T) {
			writeIn(t, dir, "script.sklar", r.script)
			wantRefusal(t, c, dir, r.want, r.figure, "run", "--seed", "1", "script.sklar")
			if !strings.Contains(strings.ReplaceAll(help, ",", ""), " "+r.figure) {
				t.Errorf("help limits does not state %s", r.figure)
			}
		})
	}
}

func wantRefusal(t *testing.T, c caps, dir, want, figure string, args ...string) {
	t.Helper()
	const screenful = 2000
	state, stderr := c.run(t, dir, args...)
	if state.ExitCode() != exitError || !strings.Contains(stderr, want) || !strings.Contains(stderr, figure) || len(stderr) > screenful {
		t.Errorf("%v, want status 1 and a short error with %q and %q:\n%.*s", state, want, figure, screenful, stderr)
	}
}

func writeIn(t *testing.T, dir, name, text string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

// tight is far less than any of the refused jobs would take.
var tight = caps{megabytes: 1024, seconds: 10}

func TestLimitsCapsBind(t *testing.T) {
	skipUnlessNative(t)
	if state, stderr := tight.run(t, t.TempDir(), "-e", "x = sample(clayton(2), 2e8, seed = 1)[1]"); state.ExitCode() != exitError || !strings.Contains(stderr, "ulimit -d") {
		t.Errorf("a job of 3 GB was not stopped by the cap: %v\n%s", state, stderr)
	}
}

func TestLimitsOfSource(t *testing.T) {
	skipUnlessNative(t)
	dir := t.TempDir()
	for i := range 40 {
		writeIn(t, dir, fmt.Sprint(i, ".sklar"), fmt.Sprintf(`include "%d.sklar"`, i+1))
	}
	nested := func(open, middle, end string) string {
		return strings.Repeat(open, 100_000) + middle + strings.Repeat(end, 100_000)
	}
	testRefusals(t, tight, dir, []refusal{
		{"parentheses", nested("(", "1", ")"), "nested more than", "2000"},
		{"lists", nested("[", "1", "]"), "nested more than", "2000"},
		{"records", nested("{a: ", "1", "}"), "nested more than", "2000"},
		{"calls", nested("abs(", "1", ")"), "nested more than", "2000"},
		{"groups", "nest m = " + nested("gumbel { a, ", "b", " }"), "nested more than", "2000"},
		{"loops", nested("for i in [1] {\n", "1", "}"), "nested more than", "2000"},
		{"comprehensions", nested("[", "1", " for i in [1]]"), "nested more than", "2000"},
		{"minus signs", nested("-", "1", ""), "operators, the limit", "10000"},
		{"negations", nested("not ", "true", ""), "operators, the limit", "10000"},
		{"powers", nested("2^", "1", ""), "operators, the limit", "10000"},
		{"indices", nested("", "x", "[1]"), "operators, the limit", "10000"},
		{"fields", nested("", "x", ".a"), "operators, the limit", "10000"},
		{"a range of variables", "copula m = clayton(2) { x1..x1000000000 }", "variables, the limit", "100000"},
		{"several ranges", "copula m = clayton(2) { x1..x60000, y1..y60000 }", "variables, the limit", "100000"},
		{"a file that includes itself", `include "script.sklar"`, "includes itself", ""},
		{"a chain of includes", `include "0.sklar"`, "includes are nested", "32"},
		{"a file that reads itself", `m = read("script.sklar")`, "reads itself", ""},
	})
}

func TestLimitsOfValues(t *testing.T) {
	skipUnlessNative(t)
	const (
		m    = "copula m = clayton(2) { a, b }; "
		k    = "kendall k = frank(2) { gaussian(0.5) { a, b }, c }; "
		wide = "names = [str(i) for i in 1..1e4]; "
	)
	testRefusals(t, tight, t.TempDir(), []refusal{
		{"tau of a sample", m + "tau(sample(m, 1e12))", "a table holds at most", "8.6 GB"},
		{"fit to a sample", m + "fit(clayton, sample(m, 1e12))", "a table holds at most", "8.6 GB"},
		{"JSON of a sample", m + "json(sample(m, 1e12))", "a table holds at most", "8.6 GB"},
		{"stacked samples", m + "concat(sample(m, 1e12), sample(m, 1))", "a table holds at most", "8.6 GB"},
		{"rows of a sample", m + "sample(m, 1e300)", "at most 9007199254740992", ""},
		{"a margin's sample", "sample(normal(0, 1), 1e12)", "at most", "1073741824"},
		{"a range", "1..1e15", "items, the limit", "10000000"},
		{"repeat", "repeat(1, 1e12)", "at most", "10000000"},
		{"repeat twice", "repeat(repeat(1, 1e5), 1e5)", "items, the limit", "10000000"},
		{"seq", "seq(0, 1, by = 1e-300)", "items, the limit", "10000000"},
		{"a list that doubles", "x = [1]; for i in 1..99 { x = [x, x] }", "items, the limit", "10000000"},
		{"a list that deepens", "x = [1]; for i in 1..999 { x = [x] }", "nested more than", "200"},
		{"a comprehension of lists", "x = 1..1e5; [x for i in x]", "items, the limit", "10000000"},
		{"a comprehension of tables", "u = table(a = 1..1e5); [u for i in u.a]", "numbers, or as much text", "1073741824"},
		{"a comprehension of matrices", "r = identity(500); [r for i in 1..1e5]", "numbers, or as much text", "1073741824"},
		{"a comprehension of strings", `s = format("%999s", ""); s = join(repeat(s, 999)); [s for i in 1..1e5]`, "as much text", "1073741824"},
		{"rows picked again and again", wide + "u = table(record(names, repeat([1], 1e4))); u[repeat(1, 2e5)]", "as much text", "1073741824"},
		{"the width of a format", `format("%999999999d", 1)`, "three digits", ""},
		{"identity", "identity(1e6)", "at most", "10000"},
		{"a family as wide as a point", "cdf(gaussian(0.5), repeat(0.5, 2e5))", "the limit", "100000"},
		{"the dimension of a Kendall function", "kendall_cdf(clayton(2), 0.5, dim = 1e9)", "at most", "10000"},
		{"a wide vine", "cvine(1e9, gumbel(2))", "at most", "10000"},
		{"a full vine", "dvine(10000, gumbel(2))", "the limit", ""},
		{"random_correlation", "random_correlation(1e5)", "at most", ""},
		{"a grid", m + "empirical_copula(sample(m, 9), grid = seq(0, 1, length = 1e5))", "limit", ""},
		{"replicates", m + "gof(fit(clayton, sample(m, 50)), replicates = 1e12)", "at most", ""},
		{"reordering", k + `sample(k, 1e12, method = "reorder")`, "memory", ""},
		{"rejection", k + `sample(k, 10, method = "rejection", epsilon = 1e-300, tries = 1000)`, "tries", ""},
		{"bins", "histogram([1, 2], bins = 1e9)", "at most", ""},
		{"panels", "panels(repeat(histogram([1, 2]), 1e4))", "panels takes", "36"},
		{"a list in Python", `python """x = [0] * 10**10"""`, "items, the limit", "50000000"},
		{"recursion in Python", "python \"\"\"def f(): return f()\"\"\"\nf()", "ecursion", ""},
	})
}

// packedGigabyte is a gzip file that unpacks to text, over and over. Such a file may be many of its kind end to end.
func packedGigabyte(t *testing.T, text string) string {
	var megabyte strings.Builder
	packer := gzip.NewWriter(&megabyte)
	_, err := packer.Write([]byte(strings.Repeat(text, 1<<20/len(text))))
	if err := errors.Join(err, packer.Close()); err != nil {
		t.Fatal(err)
	}
	return strings.Repeat(megabyte.String(), 1<<10)
}

func TestLimitsOfFiles(t *testing.T) {
	skipUnlessNative(t)
	dir := t.TempDir()
	// Each is one line of 1 GB. All but its start is a hole, which takes no room on the disk.
	for _, name := range []string{"line.sklar", "line.csv"} {
		writeIn(t, dir, name, strings.Repeat("1", 1<<20))
		if err := os.Truncate(filepath.Join(dir, name), 1<<30); err != nil {
			t.Fatal(err)
		}
	}
	writeIn(t, dir, "wide.csv", strings.Repeat("1,", 200_000)+"1\n")
	writeIn(t, dir, "line.csv.gz", packedGigabyte(t, "1"))
	for _, command := range []string{"run", "check", "fmt"} {
		wantRefusal(t, tight, dir, "the limit for a script", "64 MB", command, "line.sklar")
	}
	testRefusals(t, tight, dir, []refusal{
		{"an included line", `include "line.sklar"`, "the limit for a script", "64 MB"},
		{"a saved model", `read("line.sklar")`, "the limit for a script", "64 MB"},
		{"a line of CSV", `read("line.csv")`, "the limit", "16 MB"},
		{"a packed line", `read("line.csv.gz")`, "the limit", "16 MB"},
		{"many cells", `read("wide.csv")`, "the limit", "100000"},
	})
}

func TestLimitsOfText(t *testing.T) {
	for script, want := range map[string]string{
		"table(a = 1..101)": "… 91 more rows", "table(a = 1..100)": "\n100\n", "identity(21)": "1 more column", "1..1001": "… 991 more", "1..1000": " 1000]",
	} {
		if _, stdout, _ := invoke("", "-e", script); !strings.Contains(stdout, want) {
			t.Errorf("%s shows\n%s\nwant %q", script, stdout, want)
		}
	}
}
