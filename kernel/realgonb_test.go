package kernel

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/kernel/internal/jupyter"
)

func TestRealGoNB(t *testing.T) {
	if _, err := exec.LookPath("gonb"); err != nil {
		t.Skip("gonb is not on PATH")
	}
	f := startKernel(t)
	f.expect("copula m = clayton(tau = 0.3) { a, b, c }", "")
	f.expect("%%go\nfunc must[T any](v T, err error) T {\n\tif err != nil {\n\t\tlog.Fatal(err)\n\t}\n\treturn v\n}", "")
	got := f.run(`%%go
model := must(notebook.Model("m"))
u := must(copula.Draw(context.Background(), model, 100, copula.Options{Seed: 7}))
fmt.Println("before")
must(0, notebook.Show(u))
fmt.Print("after")
must(0, notebook.SetTable("u", u))`)
	if !strings.HasPrefix(got.text, "before\n") || !strings.HasSuffix(got.text, "after") || len(got.displays) != 1 {
		t.Fatalf("got %q\n%s", got.text, got.traceback())
	}
	f.expect("json(u) == json(sample(m, 100, seed = 7))", "true")
	f.expectError("%%go\n\nfmt.Println(nothing)", "Cell[5]: Line 3", "undefined: nothing")

	f.expect(`%%go
fitted := must(fit.Fit(context.Background(), must(fit.Free(must(notebook.Model("m")))), must(notebook.Table("u")), fit.Options{}))
must(0, notebook.SetModel("fitted", fitted.Model))`, "")
	f.expect("source(fitted) != source(m) and abs(tau(fitted)[1, 2] - 0.3) < 0.1", "true")
	f.expectError("# above\n%%go\nfunc g() {}\ng()", "from line 4 on", "put a line of %% above")

	got = f.watch("%%go\nfmt.Println(1)\ntime.Sleep(time.Hour)", atFirstText(func() { f.interrupts <- os.Interrupt }))
	if got.Failure == nil || got.Name != "Interrupted" {
		t.Errorf("got %+v", got)
	}
	f.expect("%%go\nfmt.Print(must(strconv.Atoi(`42`)))", "42")

	if _, err := exec.LookPath("gopls"); err == nil {
		const code = "%%go\nfmt.Printl"
		if got := ask[jupyter.CompleteReply](f, "complete_request", jupyter.Query{Code: code, Cursor: len(code)}); !slices.Contains(got.Matches, "Println") {
			t.Errorf("completion gave %+v", got)
		}
	}
}
