package kernel

import (
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/sklar-lang/sklar/kernel/internal/jupyter"
)

func TestWithoutGoNBAllElseWorks(t *testing.T) {
	t.Setenv("PATH", "")
	f := startKernel(t)
	f.expect("x = 1", "")
	f.expectError("%%go\nfmt.Println(1)", "go install github.com/janpfeifer/gonb@latest", "goimports")
	if got := ask[jupyter.CompleteReply](f, "complete_request", jupyter.Query{Code: "%%go\nfmt.", Cursor: 9}); got.Status != jupyter.OK {
		t.Errorf("completion gave %+v", got)
	}
	f.expect("x", "1")
}

func TestAGoNBThatCannotStartSaysWhy(t *testing.T) {
	useStandIn(t)
	t.Setenv("STAND_IN_DIES_SAYING", "no go here")
	startKernel(t).expectError("%%go\nprint 1", "did not start", "no go here")
}

func TestGoOutputIsRelayedInOrder(t *testing.T) {
	useStandIn(t)
	f := startKernel(t)
	got := f.expect("%%go\nprint a\nshow table\nhtml <b>x</b>\nprint z", "a<table>z")
	if len(got.displays) != 2 || got.displays[1].Data.Text("text/html") != "<b>x</b>" {
		t.Errorf("got %+v", got.displays)
	}
	answered := f.watch("%%go\ninput your name?", func(m *jupyter.Message) {
		if m.Header.Type == "input_request" {
			check(f.Answer(m, "Abe"))
		}
	})
	if answered.text != "Abe" {
		t.Errorf("the program read %q", answered.text)
	}
}

func TestGoErrorsCiteTheNotebooksCellAndLine(t *testing.T) {
	useStandIn(t)
	f := startKernel(t)
	f.expect("1", "1")
	f.expect("2", "2")
	got := f.run("%%go\n\nfail no good")
	if got.traceback() != "Cell[3]: Line 3: no good" || !slices.Equal(got.kinds, []string{"execute_input", "error"}) {
		t.Errorf("got %q in %v", got.traceback(), got.kinds)
	}
}

func TestGoCompletionAndInspection(t *testing.T) {
	useStandIn(t)
	f := startKernel(t)
	query := jupyter.Query{Code: "%%go\n/*🌊*/ fmt.P", Cursor: 16}
	if got := ask[jupyter.CompleteReply](f, "complete_request", query); !slices.Equal(got.Matches, []string{"Println"}) || got.Start != 15 || got.End != 16 {
		t.Errorf("got %+v", got)
	}
	if got := ask[jupyter.InspectReply](f, "inspect_request", query); got.Data.Text("text/plain") != "about P" {
		t.Errorf("got %+v", got)
	}
}

func TestGoNBOutlivesAnInterruptIsRestartedAndEndsWithTheKernel(t *testing.T) {
	useStandIn(t)
	f := startKernel(t)
	first := f.run("%%go\npid").text
	got := f.watch("%%go\nprint begun\nbuild", atFirstText(func() { f.interrupts <- os.Interrupt }))
	if got.Failure == nil || got.Name != "Interrupted" {
		t.Errorf("got %+v", got)
	}
	f.expect("%%go\npid", first)

	f.expectError("%%go\ncrash out of memory", "GoNB has stopped", "out of memory")
	second := must(strconv.Atoi(f.run("%%go\npid").text))
	must(f.SendControl("shutdown_request", jupyter.Shutdown{}))
	<-f.ended
	if must(os.FindProcess(second)).Signal(syscall.Signal(0)) == nil {
		t.Error("GoNB outlived the kernel")
	}
}

func TestSklarStaysImportableAfterAReset(t *testing.T) {
	useStandIn(t)
	f := startKernel(t)
	f.expect("%%go\nreset", "")
	if got := f.run("%%go\ngo.mod").text; !strings.Contains(got, "replace github.com/sklar-lang/sklar => ") {
		t.Errorf("go.mod is\n%s", got)
	}
}

func TestGoCellsExchangeModelsAndTables(t *testing.T) {
	useStandIn(t)
	f := startKernel(t)
	f.expect(`copula m = gumbel(theta = 2) { a, "b c" }; u = sample(m, 100, seed = 1); source = 1`, "")
	f.expect("%%go\nmodel m\ncopy u v\ncopy v w", "[a b c]")
	f.expect("json(w) == json(u)", "true")
	f.expectError("%%go\ncopy uu v", `no "uu"`)
	f.expectError("%%go\ncopy m v", "not a table")
	f.expectError("%%go\nmodel u", "not a model")
	f.expectError("%%go\ncopy u two words", "cannot name a table")
	f.expectError("%%go\ncopy u source\nfail late", "late")
	f.expect("source", "1")
}

func TestGoCellsHandBackModels(t *testing.T) {
	useStandIn(t)
	f := startKernel(t)
	f.expect(`vine v = { a, "b c" ~ joe(4 / 3) }; joint m = v { a ~ normal(0, 1 / 3); "b c" ~ exponential(2) }`, "")
	f.expect("%%go\ncopy-model m again\ncopy-model again third", "")
	f.expect("json(sample(third, 9, seed = 1)) == json(sample(m, 9, seed = 1))", "true")
	if got := f.run("print(source(third))").text; !strings.Contains(got, "joint third =") {
		t.Errorf("the model is %s", got)
	}
	f.expectError("%%go\ncopy-model none x", "the model is nil")
	f.expectError("%%go\ncopy-model m two words", "cannot name a")
	f.expectError("%%go\ncopy-model m lost\nfail late", "late")
	f.expectError("lost", "not defined")
}

func TestGoCellsSayThatTheyCompileAndFetchOnlyWhatIsMissing(t *testing.T) {
	useStandIn(t)
	f := startKernel(t)
	for _, want := range []string{"a minute or more", "compiling and running"} {
		var said bool
		got := f.watch("%%go\nfetches", func(m *jupyter.Message) { said = said || strings.Contains(string(m.Content), want) })
		if !said || got.text != "false" {
			t.Errorf("the cell ended as %q; it said %q: %v", got.text, want, said)
		}
	}
	f.expect("%%go\nimport new\nfetches", "true")
	f.expect("%%go\nfetches", "false")
	f.expect("%%go\n!true\nprint once \nimport new", "once ")
	f.expectError("%%go\n%noautoget\nimport new", "no required module")
	f.expectError("%%go\nimport new", "Cell[7]", "no required module")
}

func TestGoCellsTakeFamiliesAndShowValuesAsTheNotebookDoes(t *testing.T) {
	useStandIn(t)
	f := startKernel(t)
	f.expect("family f = clayton(theta = 1 / 3, rotate = 90); copula m = joe(2) { left, right }; u = table(height = [1.5, 7])", "")
	f.expect("drawn = sample(m, 50, seed = 1)", "")
	if got := f.run("%%go\nfamily f").text; !strings.Contains(got, "0.3333333333333333") || !strings.Contains(got, "90") {
		t.Errorf("the family is %q", got)
	}
	f.expect("%%go\nmodel f", "[x1 x2]")
	f.expectError("%%go\nfamily m", "not a family: use Model")
	f.expectError("%%go\nfamily g", `no "g"`)
	for kind, want := range map[string]string{"family": "clayton", "model": "right", "table": "height", "sample": "right", "matrix": "q", "fit": "AIC"} {
		got := f.run("%%go\nprint before\nShow " + kind + "\nprint after")
		if len(got.displays) != 1 || !strings.Contains(got.displays[0].Data.Text("text/html"), want) {
			t.Errorf("a %s gave %d displays, and %q\n%s", kind, len(got.displays), got.text, got.traceback())
		} else if shown := got.displays[0].Data.Text("text/plain"); !strings.Contains(shown, want) || got.text != "before"+shown+"after" {
			t.Errorf("a %s gave %q", kind, got.text)
		}
	}
	f.expectError("%%go\nShow channel", "chan int")
	f.expectError("%%go\nShow no table", "nil")
	f.expectError("%%go\nShow no fit", "the fit is empty")
}

func TestBareStatementsAreWrappedInPlace(t *testing.T) {
	for code, want := range map[string]string{
		"%%go\nfmt.Println(1)":   "%%  \nfmt.Println(1)",
		"\n%%go\nfunc main() {}": "\n    \nfunc main() {}",
		"# é %%go\n %%go\nf()":   "        \n%%   \nf()",
	} {
		if got := forGoNB(code); got != want {
			t.Errorf("%q became %q", code, got)
		}
	}
}
