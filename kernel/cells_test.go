package kernel

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/kernel/internal/jupyter"
)

func TestACellRunsUpToItsFirstMisspeltName(t *testing.T) {
	f := startKernel(t)
	check(os.WriteFile(filepath.Join(f.dir, "lib.sklar"), []byte("print(8)\nfunction g() = nowhere"), 0o600))
	for code, want := range map[string]string{
		"print(1); 2; nowhere; print(3)":                     "1\n2",
		"print(1); if true { print(2); nowhere }":            "1\n",
		"print(1); sample(clayton(2), nowhere = 3)":          "1\n",
		"print(1); function f() = nowhere; print(2); f()":    "1\n",
		"print(1); function f() = nowhere; print(2)":         "1\n",
		`print(1); include "lib.sklar"; print(2)`:            "1\n",
		"function p() = q(); function q() = 5; p(); nowhere": "5",
		"nowhere; print(1)":                                  "",
	} {
		if got := f.run(code); got.text != want || !strings.Contains(got.traceback(), "nowhere") || slices.Contains(got.kinds, "execute_result") {
			t.Errorf("%s\ngave %q in %v, want %q\n%s", code, got.text, got.kinds, want, got.traceback())
		}
	}
	f.expectError("kept = 1; one; lost = 2; two", "one is not defined", "two is not defined")
	f.expect("kept", "1")
	f.expectError("lost", "not defined")
}

func TestCommentsMayStandAboveAnotherLanguage(t *testing.T) {
	f := startKernel(t)
	f.expect("# one\n\n  # two\n%%python\nprint(2 ** 3)", "8\n")
	f.expectError("# one\n%%python\n1 +* 2", "In[2]:3:")
	f.expectError("x = 1\n%%python\nprint(x)", "In[3]:2:1: %%python must come before", "split the cell")
	f.expectError("x = \"\"\"\n%%python\n\"\"\"\n1 +* 2", "In[4]:4:")
	f.expect("# %%python\n1", "1")
}

func TestOnlyWarningsGoToStandardError(t *testing.T) {
	got := startKernel(t).run("u = sample(clayton(2), 5); f = clayton(tau = 0.5, rotate = 90)")
	if !slices.Equal(got.kinds, []string{"execute_input", "display_data", "stream"}) || !strings.HasPrefix(got.text, "note: no seed") {
		t.Errorf("got %q in %v", got.text, got.kinds)
	}
}

// page keeps a cell's outputs as a front end does.
type page struct {
	outputs []jupyter.Display
}

func (p *page) publish(kind string, content any) {
	shown, _ := content.(jupyter.Display)
	if stream, ok := content.(jupyter.Stream); ok {
		shown.Data = plain(stream.Text)
	}
	switch kind {
	case "clear_output":
		p.outputs = nil
	case "update_display_data":
		p.outputs[slices.IndexFunc(p.outputs, func(d jupyter.Display) bool { return d.Transient == shown.Transient })] = shown
	default:
		p.outputs = append(p.outputs, shown)
	}
}

func (p *page) String() string {
	var texts []string
	for _, shown := range p.outputs {
		texts = append(texts, "["+shown.Data.Text("text/plain")+"]")
	}
	return strings.Join(texts, "")
}

func TestTheProgressBarUpdatesInPlaceAndLeavesNothing(t *testing.T) {
	// In a script, b is work with a bar, p prints, d displays and r is the result.
	for script, want := range map[string]string{
		"b": "", "bb": "", "bp": "[p]", "br": "[r]", "pb": "[p]", "dbpbr": "[d][p][r]",
		strings.Repeat("d", mostResent+1) + "b": strings.Repeat("[d]", mostResent+1) + "[done]",
	} {
		var p page
		out := newOutput(1, p.publish)
		for _, step := range script {
			switch step {
			case 'b':
				out.Progress("<b>", 1, 4)
				out.Progress("<b>", 3, 4)
				if strings.Count(p.String(), "%") != 1 || !strings.Contains(p.String(), "<b>: 75.0%") ||
					strings.Contains(p.outputs[len(p.outputs)-1].Data.Text("text/html"), "<b>") {
					t.Errorf("%s: at work the page has %v", script, p.outputs)
				}
				out.Progress("<b>", 4, 4)
			case 'p':
				check(out.Print("p"))
			case 'd':
				out.show(displayOf(plain("d")))
			case 'r':
				out.result(displayOf(plain("r")))
			}
		}
		if out.close(); p.String() != want {
			t.Errorf("%s left %s, want %s", script, p.String(), want)
		}
	}
}

func TestReportsColourEveryKeyword(t *testing.T) {
	productions := regexp.MustCompile(`//.*`).ReplaceAll(must(os.ReadFile("../grammar.ebnf")), nil)
	for _, match := range regexp.MustCompile(`"([a-z]+)"`).FindAllSubmatch(productions, -1) {
		if !slices.Contains(keywords, string(match[1])) {
			t.Errorf("%s is missing", match[1])
		}
	}
}
