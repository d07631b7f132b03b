package kernel

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sklar-lang/sklar"
	"github.com/sklar-lang/sklar/internal/testkit/selftest"
	"github.com/sklar-lang/sklar/interp"
	"github.com/sklar-lang/sklar/kernel/internal/jupyter"
	"github.com/sklar-lang/sklar/stdlib"
)

// TestMain lets the test binary stand in for gonb, and for sklar as Jupyter starts it.
func TestMain(m *testing.M) {
	switch filepath.Base(os.Args[0]) {
	case "gonb":
		standInForGoNB(os.Args[2])
	case "sklar":
		check(Serve(context.Background(), os.Args[1], nil, configIn("")))
	default:
		m.Run()
	}
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

// selfAs gives the path of the test binary under another name.
func selfAs(t testing.TB, name string) string {
	path := filepath.Join(t.TempDir(), name)
	check(os.Symlink(selftest.Executable(t), path))
	return path
}

func configIn(dir string) Config {
	return Config{Session: interp.NewSession(stdlib.Library(), interp.Options{Dir: dir}), Dir: dir, GoSource: sklar.Source, Version: "test"}
}

func newConnection(t testing.TB) (jupyter.Connection, string) {
	dir := must(os.MkdirTemp("", "kernel")) // t.TempDir can be too long for a socket's name.
	t.Cleanup(func() { os.RemoveAll(dir) })
	conn, path, err := jupyter.NewPrivateConnection(dir)
	check(err)
	return conn, path
}

// frontend is a client of a kernel that runs in the test's process.
type frontend struct {
	*jupyter.Client
	t          testing.TB
	ctx        context.Context
	dir        string
	interrupts chan os.Signal
	ended      chan struct{}
}

func startKernel(t testing.TB) *frontend {
	conn, path := newConnection(t)
	ctx, cancel := context.WithTimeout(context.Background(), 9*time.Minute)
	f := &frontend{t: t, ctx: ctx, dir: t.TempDir(), interrupts: make(chan os.Signal), ended: make(chan struct{})}
	go func() {
		defer close(f.ended)
		check(Serve(ctx, path, f.interrupts, configIn(f.dir)))
	}()
	f.Client = must(jupyter.Dial(ctx, conn))
	t.Cleanup(func() {
		f.Close()
		cancel()
		<-f.ended
	})
	return f
}

// outcome is all that a cell sent, less the outputs that it has cleared.
type outcome struct {
	jupyter.ExecuteReply
	kinds    []string
	displays []jupyter.Display
	// text holds the streams and the plain form of each display, in order.
	text string
}

func (o outcome) traceback() string {
	if o.Failure == nil {
		return ""
	}
	return strings.Join(o.Traceback, "\n")
}

func (f *frontend) run(code string) outcome { return f.watch(code, func(*jupyter.Message) {}) }

func (f *frontend) watch(code string, observe func(*jupyter.Message)) (o outcome) {
	request := jupyter.ExecuteRequest{Code: code, StoreHistory: true, AllowStdin: true}
	check(f.Call(f.ctx, "execute_request", request, &o.ExecuteReply, func(m *jupyter.Message) {
		var content struct {
			jupyter.Stream
			jupyter.Display
		}
		check(json.Unmarshal(m.Content, &content))
		o.kinds = append(o.kinds, m.Header.Type)
		if m.Header.Type == "clear_output" {
			o.kinds, o.displays, o.text = o.kinds[:1], nil, ""
		}
		o.text += content.Text + content.Data.Text("text/plain")
		if content.Data != nil {
			o.displays = append(o.displays, content.Display)
		}
		observe(m)
	}))
	return o
}

func (f *frontend) expect(code, want string) outcome {
	f.t.Helper()
	got := f.run(code)
	if got.Status != jupyter.OK || got.text != want {
		f.t.Fatalf("%s\ngave %q, want %q\n%s", code, got.text, want, got.traceback())
	}
	return got
}

func (f *frontend) expectError(code string, wants ...string) {
	f.t.Helper()
	got := f.run(code)
	for _, want := range wants {
		if got.Status != jupyter.Failed || !strings.Contains(got.traceback(), want) {
			f.t.Errorf("%s\nended %s with %q, want %q", code, got.Status, got.traceback(), want)
		}
	}
}

func ask[Reply any](f *frontend, kind string, content any) (reply Reply) {
	check(f.Call(f.ctx, kind, content, &reply, nil))
	return reply
}

// atFirstText acts once a cell has printed, and so is surely running.
func atFirstText(act func()) func(*jupyter.Message) {
	act = sync.OnceFunc(act)
	return func(m *jupyter.Message) {
		if m.Header.Type == "stream" {
			act()
		}
	}
}
