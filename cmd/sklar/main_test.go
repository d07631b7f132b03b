package main

import (
	"os"
	"runtime"
	"strings"
	"testing"
)

// invoke runs the command in this process.
func invoke(stdin string, args ...string) (status int, stdout, stderr string) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var out, err strings.Builder
	status = execute(&terminal{strings.NewReader(stdin), &out, &err}, args)
	return status, out.String(), err.String()
}

func inFolderWith(t *testing.T, files map[string]string) {
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func TestCommandLines(t *testing.T) {
	inFolderWith(t, map[string]string{"n.sklar": "n = 1\nn = n + 1\nprint(n)\n", "messy.sklar": "x=1#one", "bad.sklar": "print(1)\nprnt(2)"})
	for _, c := range []struct {
		args           string // separated by |
		status         int
		stdout, stderr string // what each starts with, or "" if it must be empty
	}{
		{"run|n.sklar", 0, "2\n", ""},
		{"n.sklar|--set|n=1e3|--threads|1", 0, "1001\n", ""},
		{"run|n.sklar|--set|m=1", 0, "2\n", "warning: --set gives m"},
		{"run|-e|[a, b, c]|--set|a=2024-01-31|--set|b=[1,2]|--set=c=u.csv", 0, `["2024-01-31", [1, 2], "u.csv"]`, ""},
		{"run|-", 0, "42\n", ""},
		{"", 0, "42\n", ""},
		{"run|bad.sklar", 1, "", "bad.sklar:2:1: prnt is not defined\n    prnt(2)\n    ^^^^\n  did you mean print?\n"},
		{"run|-e|print(1); assert false", 1, "1\n", "-e:1:18: assertion failed"},
		{"run|absent.sklar", 1, "", "sklar: there is no file absent.sklar"},
		{"check|n.sklar|messy.sklar", 0, "", ""},
		{"check|n.sklar|bad.sklar", 1, "", "bad.sklar:2:1"},
		{"fmt|messy.sklar", 0, "x = 1 #one\n", ""},
		{"fmt|--check|n.sklar|messy.sklar", 1, "", "sklar: messy.sklar is not in the standard layout"},
		{"fmt|-w|messy.sklar", 0, "", ""},
		{"fmt|--check|messy.sklar", 0, "", ""},
		{"version", 0, "sklar ", ""},
		{"help", 0, "Sklar is", ""},
		{"help|round", 0, "round(x, digits = 0)\n", ""},
		{"help|run", 0, "usage: sklar run", ""},
		{"help|rond", 1, "", "sklar: there is no help on rond\n  did you mean round?"},
		{"rnu", 2, "", "sklar: there is no command \"rnu\"\n  did you mean \"run\"?"},
		{"run", 2, "", "sklar: give a script"},
		{"run|n.sklar|-e|1", 2, "", "sklar: give a file or -e"},
		{"run|n.sklar|--fast", 2, "", "sklar: unknown flag"},
		{"run|n.sklar|--threads|0", 2, "", "sklar: --threads must"},
		{"run|n.sklar|--seed|-1", 2, "", "sklar: invalid argument"},
		{"run|n.sklar|--shard|9/8", 2, "", "sklar: --shard needs"},
		{"run|n.sklar|--set|n", 2, "", "sklar: --set needs"},
	} {
		status, stdout, stderr := invoke("6 * 7", strings.FieldsFunc(c.args, func(r rune) bool { return r == '|' })...)
		starts := func(got, want string) bool { return strings.HasPrefix(got, want) && (got == "") == (want == "") }
		if status != c.status || !starts(stdout, c.stdout) || !starts(stderr, c.stderr) {
			t.Errorf("sklar %s: status %d, output %q, errors %q", c.args, status, stdout, stderr)
		}
	}
}
