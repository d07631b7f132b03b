package kernel

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/fit"
	"github.com/sklar-lang/sklar/copula/notebook"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/view/display"
	"github.com/sklar-lang/sklar/internal/view/exchange"
	"github.com/sklar-lang/sklar/kernel/internal/jupyter"
)

// useStandIn puts the stand-in on PATH as gonb.
func useStandIn(t *testing.T) {
	t.Setenv("PATH", filepath.Dir(selfAs(t, "gonb")))
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
}

// standIn is a kernel with GoNB's habits, whose cells are a command a line.
type standIn struct {
	*jupyter.Server
	request    jupyter.Request
	interrupts chan os.Signal
	moduleDir  string
	count      int
	fetches    bool
}

func standInForGoNB(connectionFile string) {
	if words := os.Getenv("STAND_IN_DIES_SAYING"); words != "" {
		log.Fatal(words)
	}
	s := standIn{interrupts: make(chan os.Signal, 1), moduleDir: filepath.Dir(connectionFile)}
	signal.Notify(s.interrupts, os.Interrupt)
	check(s.command("reset", ""))
	s.Server = must(jupyter.Listen(must(jupyter.ReadConnection(connectionFile)), log.New(io.Discard, "", 0)))
	<-s.Shell // The answer to the first request is lost, as it is for a late subscriber.
	for {
		select {
		case <-s.Control:
			return
		case s.request = <-s.Shell:
			s.Publish(s.request, "status", jupyter.Status{State: "busy"})
			s.Reply(s.request, jupyter.ReplyType(s.request.Header.Type), s.answer())
			s.Publish(s.request, "status", jupyter.Status{State: "idle"})
		}
	}
}

func (s *standIn) answer() any {
	var query jupyter.Query
	var cell jupyter.ExecuteRequest
	check(errors.Join(json.Unmarshal(s.request.Content, &query), json.Unmarshal(s.request.Content, &cell)))
	units := utf16.Encode([]rune(query.Code))
	lastLetter := string(utf16.Decode(units[max(query.Cursor-1, 0):query.Cursor]))
	switch s.request.Header.Type {
	case "complete_request":
		return jupyter.CompleteReply{Status: jupyter.OK, Matches: []string{lastLetter + "rintln"}, Start: query.Cursor - 1, End: query.Cursor}
	case "inspect_request":
		return jupyter.InspectReply{Status: jupyter.OK, Found: true, Data: plain("about " + lastLetter)}
	}
	if cell.StoreHistory {
		s.count++
	}
	for i, line := range strings.Split(cell.Code, "\n") {
		verb, argument, _ := strings.Cut(line, " ")
		if err := s.command(verb, argument); err != nil {
			failure := &jupyter.Failure{Name: "ERROR", Traceback: []string{fmt.Sprintf("Cell[%d]: Line %d: %v", s.count, i+1, err)}}
			s.Publish(s.request, "error", failure)
			return jupyter.ExecuteReply{Status: jupyter.Failed, Failure: failure}
		}
	}
	return jupyter.ExecuteReply{Status: jupyter.OK}
}

func (s *standIn) print(text string) {
	s.Publish(s.request, "stream", jupyter.Stream{Name: "stdout", Text: text})
}

func (s *standIn) command(verb, argument string) (err error) {
	switch verb {
	case "!echo":
		s.print(s.moduleDir + "\n")
	case "reset":
		err = os.WriteFile(filepath.Join(s.moduleDir, "go.mod"), []byte("module cell\n"), 0o600)
	case "go.mod":
		s.print(string(must(os.ReadFile(filepath.Join(s.moduleDir, "go.mod")))))
	case "%autoget", "%noautoget":
		s.fetches = verb == "%autoget"
	case "fetches":
		s.print(fmt.Sprint(s.fetches))
	case "import":
		if !s.fetches {
			err = errors.New("no required module provides package " + argument)
		}
	case "pid":
		s.print(fmt.Sprint(os.Getpid()))
	case "print":
		s.print(argument)
	case "html":
		s.Publish(s.request, "display_data", displayOf(jupyter.Bundle{"text/html": argument}))
	case "show":
		_, err = exchange.Ask(exchange.Request{Action: exchange.Show, Display: display.Bundle{Text: argument}})
		s.print("<" + exchange.Marker + ">")
	case "input":
		var line jupyter.InputReply
		s.Prompt(s.request, jupyter.InputRequest{Prompt: argument})
		err = json.Unmarshal((<-s.Stdin).Content, &line)
		s.print(line.Value)
	case "build":
		// Each step of a build swallows one interrupt.
		<-s.interrupts
		<-s.interrupts
	case "fail":
		err = errors.New(argument)
	case "crash":
		log.Fatal(argument)
	case "copy":
		from, to, _ := strings.Cut(argument, " ")
		found, err := notebook.Table(from)
		if err != nil {
			return err
		}
		return notebook.SetTable(to, found)
	case "copy-model":
		from, to, _ := strings.Cut(argument, " ")
		found, _ := notebook.Model(from) // SetModel then gets nil.
		return notebook.SetModel(to, found)
	case "family":
		f, err := notebook.Family(argument)
		if err != nil {
			return err
		}
		s.print(value.Family{Family: f}.Source())
	case "Show":
		return s.show(argument)
	case "model":
		model, err := notebook.Model(argument)
		if err != nil {
			return err
		}
		s.print(fmt.Sprint(model.Variables()))
	}
	return err
}

// show calls notebook.Show on a value of some kind, and relays what that writes to the standard output.
func (s *standIn) show(kind string) error {
	values := map[string]any{
		"family": must(notebook.Family("f")), "model": must(notebook.Model("m")), "table": must(notebook.Table("u")),
		"matrix": table.NewMatrix([]string{"p", "q"}), "channel": make(chan int), "no table": (*copula.Table)(nil),
	}
	values["sample"] = must(copula.NewSample(context.Background(), values["model"].(copula.Model), 10, copula.Options{}))
	values["fit"] = must(fit.Fit(context.Background(), must(fit.Free(values["model"].(copula.Model))), must(notebook.Table("drawn")), fit.Options{}))
	values["no fit"] = new(fit.Result)
	os.Stdout = must(os.Create(filepath.Join(s.moduleDir, "stdout")))
	defer os.Stdout.Close()
	err := notebook.Show(values[kind])
	s.print(string(must(os.ReadFile(os.Stdout.Name()))))
	return err
}
