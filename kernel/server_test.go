package kernel

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/kernel/internal/jupyter"
)

const endlessLoop = "for i in 1..1e5 { for j in 1..1e5 { k = j } }"

func TestStateOutlastsErrors(t *testing.T) {
	f := startKernel(t)
	f.expect("x = 6", "")
	f.expectError("y = 1\nassert x == 7\nx = 0", "In[2]:2:8", "assert x == 7")
	f.expectError("x = )", "In[3]:1:")
	got := f.expect(`print("a"); print("b"); y; x * 7`, "a\nb\n142")
	kinds := slices.Compact(got.kinds)
	if want := []string{"execute_input", "stream", "display_data", "execute_result"}; !slices.Equal(kinds, want) || got.Count != 4 {
		t.Errorf("cell %d sent %v, want %v", got.Count, kinds, want)
	}
}

func TestSilentCellsAndUserExpressions(t *testing.T) {
	f := startKernel(t)
	var reply jupyter.ExecuteReply
	request := jupyter.ExecuteRequest{Code: "x = 2; print(x); x", Silent: true, UserExpressions: map[string]string{"a": "x + 1", "b": "nothing"}}
	check(f.Call(f.ctx, "execute_request", request, &reply, func(m *jupyter.Message) { t.Errorf("a silent cell sent %s", m.Header.Type) }))
	if a, b := reply.UserExpressions["a"], reply.UserExpressions["b"]; reply.Count != 0 || a.Data.Text("text/plain") != "3" || b.Status != jupyter.Failed {
		t.Errorf("got %+v", reply)
	}
}

func TestInterruptBySignalAndByMessage(t *testing.T) {
	f := startKernel(t)
	f.expect("x = 1", "")
	for _, interrupt := range []func(){
		func() { f.interrupts <- os.Interrupt },
		func() { must(f.SendControl("interrupt_request", jupyter.Empty{})) },
	} {
		if got := f.watch(`print("begun"); `+endlessLoop+"; x = 2", atFirstText(interrupt)); got.Failure == nil || got.Name != "Interrupted" {
			t.Errorf("got %+v", got)
		}
		f.expect("x", "1")
	}
}

func TestCellsQueuedBehindAnErrorAreSkipped(t *testing.T) {
	f := startKernel(t)
	cell := func(code string) string {
		return must(f.Send("execute_request", jupyter.ExecuteRequest{Code: code, StopOnError: true})).Header.ID
	}
	statuses := map[string]string{}
	failing, queued := cell("x = 1; print(x); "+endlessLoop), cell("x = 2")
	for statuses[queued] == "" {
		var reply jupyter.ExecuteReply
		switch m := must(f.Next(f.ctx)); m.Header.Type {
		case "stream":
			f.interrupts <- os.Interrupt
		case "execute_reply":
			check(json.Unmarshal(m.Content, &reply))
			statuses[m.ParentID] = reply.Status
			if m.ParentID == queued && string(m.Content) != `{"status":"aborted"}` {
				t.Errorf("the skipped cell's reply is %s", m.Content)
			}
		}
	}
	if statuses[failing] != jupyter.Failed || statuses[queued] != jupyter.Aborted {
		t.Errorf("got %v", statuses)
	}
	f.expect("x", "1")
}

func TestShutdownStopsTheRunningCellAndIsAnswered(t *testing.T) {
	f := startKernel(t)
	must(f.Send("execute_request", jupyter.ExecuteRequest{Code: "print(1); " + endlessLoop}))
	for must(f.Next(f.ctx)).Header.Type != "stream" {
	}
	must(f.SendControl("shutdown_request", jupyter.Shutdown{Restart: true}))
	var reply jupyter.Shutdown
	for m, err := f.Next(f.ctx); err == nil; m, err = f.Next(f.ctx) {
		if m.Header.Type == "shutdown_reply" {
			check(json.Unmarshal(m.Content, &reply))
		}
	}
	<-f.ended
	if reply != (jupyter.Shutdown{Status: jupyter.OK, Restart: true}) {
		t.Errorf("got %+v", reply)
	}
}

func TestMalformedAndUnknownRequestsAreAnswered(t *testing.T) {
	f := startKernel(t)
	for kind, want := range map[string]string{
		"execute_request": jupyter.Failed, "complete_request": jupyter.Failed, "novel_request": jupyter.Failed,
		"comm_info_request": jupyter.OK, "history_request": jupyter.OK,
	} {
		if got := ask[struct{ Status string }](f, kind, map[string]int{"code": 7}); got.Status != want {
			t.Errorf("%s ended %q", kind, got.Status)
		}
	}
	for _, cursor := range []int{-5, 99} {
		if got := ask[jupyter.CompleteReply](f, "complete_request", jupyter.Query{Code: "pri", Cursor: cursor}); got.Status != jupyter.OK {
			t.Errorf("a cursor at %d gave %+v", cursor, got)
		}
	}
	f.expect("1", "1")
}

func TestCompletionCountsCodePoints(t *testing.T) {
	f := startKernel(t)
	f.expect("flood = {rhine: 1}", "")
	check(os.WriteFile(filepath.Join(f.dir, "gauges.csv"), nil, 0o600))
	for code, want := range map[string]string{
		`x = "🌊é"; flo|; 1`: `x = "🌊é"; flood; 1`,
		`flood.rh|`:         `flood.rhine`,
		`include "gau|`:     `include "gauges.csv`,
		`%%p|`:              `%%python`,
	} {
		before, after, _ := strings.Cut(code, "|")
		runes := []rune(before + after)
		got := ask[jupyter.CompleteReply](f, "complete_request", jupyter.Query{Code: string(runes), Cursor: len([]rune(before))})
		if !slices.ContainsFunc(got.Matches, func(match string) bool { return string(runes[:got.Start])+match+string(runes[got.End:]) == want }) {
			t.Errorf("%s gave %+v", code, got)
		}
	}
}

func TestHelp(t *testing.T) {
	f := startKernel(t)
	inspected := ask[jupyter.InspectReply](f, "inspect_request", jupyter.Query{Code: `"é"; print(1)`, Cursor: 7}).Data.Text("text/plain")
	for _, code := range []string{"?print", "print?"} {
		if got := f.expect(code, "").Payload; len(got) != 1 || got[0].Data.Text("text/plain") != inspected || !strings.Contains(inspected, "print(") {
			t.Errorf("%s gave %+v, and inspection %q", code, got, inspected)
		}
	}
	f.expectError("?prnt", "print")
}

func TestIsComplete(t *testing.T) {
	for code, want := range map[string]string{
		"x = 1": "complete", "?x": "complete", "f(1,": "incomplete", "x = )": "invalid",
		"%%go\nx := 1": "incomplete", "%%go\nx := 1\n": "complete", "%%ruby\n": "invalid",
	} {
		if got := isComplete(code).Status; got != want {
			t.Errorf("%q is %s, want %s", code, got, want)
		}
	}
}

func TestAPythonCellKeepsItsLinesAndQuotes(t *testing.T) {
	const body = "\ndef f():\n    \"\"\"Doc.\"\"\"\n"
	script := must(parseCell(must(syntax.NewSource("cell", []byte("\n%%python "+body)))))
	code := (*syntax.Script)(script).Stmts()[0].(*syntax.Python).Code
	if line, _ := code.Position(); line != 2 || code.Text() != body {
		t.Errorf("the code is %q at line %d", code.Text(), line)
	}
	f := startKernel(t)
	f.expectError("%%ruby\n1", "no %%ruby cell", "%%python")
	f.expectError("%%go fmt.Println()", "alone on its line")
}

func TestHistory(t *testing.T) {
	var h history
	for i, code := range []string{"a = 1", "f(a)\n", "a = 1", "b*"} {
		h.add(pastCell{i + 1, code, "r"})
	}
	for request, want := range map[string]string{
		`{"hist_access_type":"tail","n":1,"output":true}`:                 `[[1,4,["b*","r"]]]`,
		`{"hist_access_type":"range","start":2,"stop":3}`:                 `[[1,2,"f(a)\n"]]`,
		`{"hist_access_type":"range","session":-1}`:                       `[]`,
		`{"hist_access_type":"search","pattern":"f(?)*"}`:                 `[[1,2,"f(a)\n"]]`,
		`{"hist_access_type":"search","pattern":"a*","unique":true}`:      `[[1,3,"a = 1"]]`,
		`{"hist_access_type":"search","pattern":"a*","n":5,"raw":true}  `: `[[1,1,"a = 1"],[1,3,"a = 1"]]`,
	} {
		var decoded historyRequest
		check(json.Unmarshal([]byte(request), &decoded))
		if got := must(json.Marshal(h.answer(decoded).History)); string(got) != want {
			t.Errorf("%s gave %s, want %s", request, got, want)
		}
	}
}

// Each kind of cell comes once in so many. Its text differs each time, so that whatever is kept by text would grow.
var cellsOfAllKinds = []struct {
	every        int
	code, status string
}{
	{500, "pairs(sample(m, 50)); histogram([#, 1, 2])", jupyter.OK},
	{250, "write(fit(clayton, sample(m, 30)), \"f.sklar\"); g = read(\"f.sklar\") # #", jupyter.OK},
	{125, "python \"\"\"\ndef psi(t, theta):\n    return (1 + t + 0 * #) ** (-1 / theta)\n\"\"\"\nfamily own = archimedean(psi, theta = 2)", jupyter.OK},
	{50, "write(sample(m, 10), \"u.csv\"); u = read(\"u.csv\") # #", jupyter.OK},
	{20, "copula m = clayton(tau = 1 / (2 + #)) { a#, b# }; y = mean(sample(m, 10))", jupyter.OK},
	{19, "vine v = { a, b# ~ frank(1 + 1 / (1 + #)) }; nest n = joe(1.1) { joe(2) { p#, q }, r }; y = sample(n, 1).q", jupyter.OK},
	{17, "%%python\ndef f(x):\n    return [x, #]\nprint(f(1))", jupyter.OK},
	{13, "%%python\nraise ValueError(#)", jupyter.Failed},
	{11, "unknown#(1)", jupyter.Failed},
	{7, "x = [#, )", jupyter.Failed},
	{5, "assert # < 0", jupyter.Failed},
	{1, "x = [#, 2]; print(1); 2", jupyter.OK},
}

func TestTenThousandCellsDoNotGrowTheKernel(t *testing.T) {
	f := startKernel(t)
	f.expect("seed 1; copula m = clayton(2) { a, b }", "")
	count := 10_000 // so that all cells of a kind are equally long
	footprintAfter := func(cells int) (bytes int64, goroutines int) {
		for range cells {
			for _, kind := range cellsOfAllKinds {
				if count%kind.every != 0 {
					continue
				}
				code := strings.NewReplacer("# #", fmt.Sprint("# ", count), "#", fmt.Sprint(count)).Replace(kind.code)
				if got := f.run(code); got.Status != kind.status {
					t.Fatalf("%s\nended %s\n%s", code, got.Status, got.traceback())
				}
				break
			}
			count++
		}
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // the second empties the pools
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc), runtime.NumGoroutine()
	}
	bytes, goroutines := footprintAfter(2 * historyCells)
	laterBytes, laterGoroutines := footprintAfter(8000)
	t.Logf("the heap went from %d to %d bytes, and goroutines from %d to %d", bytes, laterBytes, goroutines, laterGoroutines)
	if laterBytes-bytes > 8000*8 || laterGoroutines > goroutines+2 {
		t.Error("the kernel has grown")
	}
}

// FuzzRequest sends any content to each handler of requests. Running cells is left to the interpreter's own fuzzer.
func FuzzRequest(f *testing.F) {
	kinds := []string{"complete", "inspect", "is_complete", "history", "execute", "shutdown", "comm_info", "kernel_info", "novel"}
	for i := range kinds {
		f.Add(uint8(i), []byte(`{"code":"x.a + fit(m, meth","cursor_pos":17,"restart":true,"user_expressions":{"a":"x"}}`))
	}
	f.Add(uint8(0), []byte(`{"code":"%%p\ud83c","cursor_pos":-1}`))
	f.Add(uint8(1), []byte(`{"code":"%%python\n?x","cursor_pos":1e3}`))
	f.Add(uint8(3), []byte(`{"hist_access_type":"search","pattern":"\\*?","n":-1,"unique":true,"output":true}`))
	f.Setenv("PATH", "") // so that no GoNB starts
	conn, _ := newConnection(f)
	config := configIn(f.TempDir())
	check(config.Session.Run(f.Context(), "start", "x = table(a = [1]); copula m = joe { a, b }"))
	s := &server{cells: newCells(config), sockets: must(jupyter.Listen(conn, log.New(io.Discard, "", 0)))}
	defer s.sockets.Close()
	stopped, stop := context.WithCancel(f.Context())
	stop()
	f.Fuzz(func(t *testing.T, choice uint8, content []byte) {
		kind, ctx := kinds[int(choice)%len(kinds)]+"_request", t.Context()
		if kind == "execute_request" {
			// An interrupted cell is parsed but not run. With stop_on_error it would wait for others.
			ctx, content = stopped, append(slices.Clip(bytes.TrimSuffix(content, []byte("}"))), `,"stop_on_error":false}`...)
		}
		s.count, s.history = 1, history{}
		s.history.add(pastCell{1, "a*b\n", "r"})
		request := jupyter.Request{Message: must(jupyter.NewCodec("").Compose(nil, kind, nil))}
		request.Content = content
		reply, _ := s.shell(ctx, request, func() {})
		text, err := json.Marshal(reply)
		if err != nil || bytes.Contains(text, []byte("please report it")) && !bytes.Contains(content, []byte("report")) {
			t.Fatalf("the reply is %s, %v", text, err)
		}
		var q jupyter.Query
		if got, ok := reply.(jupyter.CompleteReply); ok && json.Unmarshal(content, &q) == nil {
			if got.Start < 0 || got.Start > got.End || got.End > len([]rune(q.Code)) {
				t.Fatalf("the completion of %q is %+v", q.Code, got)
			}
		}
	})
}

func TestJupytersFolderOnEachSystem(t *testing.T) {
	for name, value := range map[string]string{"HOME": "home", "USERPROFILE": "home", "APPDATA": "roaming", "XDG_DATA_HOME": "", "JUPYTER_DATA_DIR": ""} {
		t.Setenv(name, value)
	}
	for system, want := range map[string]string{"linux": "home/.local/share/jupyter", "darwin": "home/Library/Jupyter", "windows": "roaming/jupyter"} {
		if got := must(dataDir(system, "")); filepath.ToSlash(got) != want {
			t.Errorf("on %s it is %s", system, got)
		}
	}
}

func TestInstall(t *testing.T) {
	data := t.TempDir()
	t.Setenv("JUPYTER_DATA_DIR", data)
	dir := must(Install(t.Context(), []string{"/my tools/sklar", "serve"}, ""))
	var got struct{ Argv []string }
	check(json.Unmarshal(must(os.ReadFile(filepath.Join(data, "kernels", "sklar", "kernel.json"))), &got))
	if !slices.Equal(got.Argv, []string{"/my tools/sklar", "serve", "{connection_file}"}) || len(must(os.ReadDir(dir))) != 4 {
		t.Errorf("installed %q in %s", got.Argv, dir)
	}
}

func TestAPythonCellRunsAndItsErrorsPointIntoIt(t *testing.T) {
	f := startKernel(t)
	f.expect("%%python\ndef twice(x):\n    \"\"\"Doubles.\"\"\"\n    return 2 * x", "")
	f.expect("twice(21)", "42")
	f.expectError("%%python\n\ny = 1 +* 2", "In[3]:3:")
}
