// Package kernel runs Sklar as a Jupyter kernel, and runs notebooks and writes reports without Jupyter.
// Cells that begin with %%go go to GoNB. It knows no statistics.
package kernel

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"runtime/debug"
	"strings"
	"sync"
	"time"

	"github.com/sklar-lang/sklar/interp"
	"github.com/sklar-lang/sklar/kernel/internal/jupyter"
)

const (
	// A front end's first request can overtake its subscription, and would then seem unanswered.
	subscriberPatience = 300 * time.Millisecond
	// After an error, cells that come in at shorter intervals than this were sent together with the failed one.
	queueQuiet = 30 * time.Millisecond
	// A cell that ignores its interrupt must not hold up a shutdown.
	shutdownPatience = 2 * time.Second
	// orphanCheck is the time between looks at whether Jupyter still runs.
	orphanCheck = time.Second
)

// Config is what a notebook runs on.
type Config struct {
	// Session holds the notebook's names. Its output is redirected.
	Session *interp.Session
	// Dir is the working directory of Go cells. Empty means that of the process.
	Dir string
	// GoSource is the module that Go cells can import, with its go.mod and go.sum.
	GoSource fs.FS
	// Version is the one reported to Jupyter.
	Version string
}

// server answers one front end, or several, for the life of a kernel.
type server struct {
	sockets *jupyter.Server
	cells   *cells
	info    kernelInfo
	log     *log.Logger

	// These belong to the goroutine of the shell channel.
	count   int
	history history
	// skipped holds the requests that were waiting when a cell failed.
	skipped []jupyter.Request

	mu   sync.Mutex
	stop context.CancelFunc // of the request in hand
}

// Serve is the kernel for the connection file at path, until Jupyter shuts it down or ctx ends.
// Each signal on interrupts stops the running cell.
func Serve(ctx context.Context, path string, interrupts <-chan os.Signal, config Config) error {
	if config.Session == nil {
		return errors.New("a kernel needs Config.Session; make one with interp.NewSession")
	}
	conn, err := jupyter.ReadConnection(path)
	if err != nil {
		return err
	}
	s := &server{cells: newCells(config), log: log.New(os.Stderr, "sklar kernel: ", 0)}
	s.info = describeKernel(config.Version)
	if s.sockets, err = jupyter.Listen(conn, s.log); err != nil {
		return err
	}
	defer s.sockets.Close()
	defer s.cells.close()

	ctx, shutDown := context.WithCancel(ctx)
	defer shutDown()
	// Jupyter sets this for a kernel that must not outlive it.
	if parent := os.Getenv("JPY_PARENT_PID"); parent != "" {
		go whenOrphaned(ctx, parent, shutDown)
	}
	shellDone := make(chan struct{})
	go func() {
		defer close(shellDone)
		s.serveShell(ctx, shutDown)
	}()
	for ctx.Err() == nil {
		select {
		case <-interrupts:
			s.interrupt()
		case request := <-s.sockets.Control:
			s.respond(request, func() (any, error) { return s.control(request, shutDown) })
		case <-ctx.Done():
		}
	}
	select {
	case <-shellDone:
	case <-time.After(shutdownPatience):
	}
	return nil
}

func (s *server) serveShell(ctx context.Context, shutDown func()) {
	select {
	case <-s.sockets.Subscribed():
	case <-time.After(subscriberPatience):
	}
	s.sockets.Publish(jupyter.Request{}, "status", jupyter.Status{State: "starting"})
	for {
		select {
		case <-ctx.Done():
			return
		case request := <-s.sockets.Shell:
			s.handle(ctx, request, shutDown)
		}
		skipped := s.skipped
		s.skipped = nil
		for _, request := range skipped {
			if request.Header.Type == "execute_request" {
				// The reply has no count, which JupyterLab would show beside the cell as if it had run.
				s.respond(request, func() (any, error) { return map[string]string{"status": jupyter.Aborted}, nil })
			} else {
				s.handle(ctx, request, shutDown)
			}
		}
	}
}

// handle makes a request interruptible before the front end hears that the kernel is busy with it.
func (s *server) handle(ctx context.Context, request jupyter.Request, shutDown func()) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	s.mu.Lock()
	s.stop = stop
	s.mu.Unlock()
	s.respond(request, func() (any, error) { return s.shell(ctx, request, shutDown) })
}

// respond brackets a request with busy and idle, and sends the reply unless it is nil.
func (s *server) respond(request jupyter.Request, answer func() (any, error)) {
	s.sockets.Publish(request, "status", jupyter.Status{State: "busy"})
	var reply any
	err := survive(func() (err error) {
		reply, err = answer()
		return err
	})
	if err != nil {
		s.log.Printf("%q: %v", request.Header.Type, err)
		reply = struct {
			Status string `json:"status"`
			*jupyter.Failure
		}{jupyter.Failed, failureOf(err)}
	}
	if reply != nil && strings.HasSuffix(request.Header.Type, "_request") {
		s.sockets.Reply(request, jupyter.ReplyType(request.Header.Type), reply)
	}
	s.sockets.Publish(request, "status", jupyter.Status{State: "idle"})
}

// survive turns a panic into an error, so that a bug costs the user one cell and not the session.
func survive(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("this is a bug in Sklar, please report it: %v\n%s", cause, debug.Stack())
		}
	}()
	return work()
}

// with decodes a request's content over the defaults in content, and answers it.
func with[Content, Reply any](request jupyter.Request, content Content, answer func(Content) Reply) (any, error) {
	if err := json.Unmarshal(request.Content, &content); err != nil {
		return nil, fmt.Errorf("the request is malformed: %w", err)
	}
	return answer(content), nil
}

// control answers the requests that need not wait for the running cell.
func (s *server) control(request jupyter.Request, shutDown func()) (any, error) {
	switch request.Header.Type {
	case "kernel_info_request":
		return s.info, nil
	case "interrupt_request":
		s.interrupt()
		return map[string]string{"status": jupyter.OK}, nil
	case "shutdown_request":
		// On a restart too the process ends: Jupyter starts the next one.
		return with(request, jupyter.Shutdown{}, func(reply jupyter.Shutdown) jupyter.Shutdown {
			reply.Status = jupyter.OK
			s.sockets.Publish(request, "shutdown_reply", reply)
			shutDown()
			return reply
		})
	case "comm_info_request":
		return map[string]any{"status": jupyter.OK, "comms": jupyter.Empty{}}, nil
	case "comm_open":
		// There are no comm targets, and the protocol has an unknown one closed at once.
		return with(request, comm{}, func(c comm) any {
			s.sockets.Publish(request, "comm_close", comm{ID: c.ID})
			return nil
		})
	case "comm_msg", "comm_close":
		return nil, nil
	}
	return nil, fmt.Errorf("the kernel has no %s", request.Header.Type)
}

type comm struct {
	ID   string        `json:"comm_id"`
	Data jupyter.Empty `json:"data"`
}

func (s *server) shell(ctx context.Context, request jupyter.Request, shutDown func()) (any, error) {
	switch request.Header.Type {
	case "execute_request":
		defaults := jupyter.ExecuteRequest{StoreHistory: true, StopOnError: true}
		return with(request, defaults, func(cell jupyter.ExecuteRequest) jupyter.ExecuteReply { return s.execute(ctx, request, cell) })
	case "complete_request":
		return with(request, jupyter.Query{}, func(q jupyter.Query) jupyter.CompleteReply { return s.cells.complete(ctx, q) })
	case "inspect_request":
		return with(request, jupyter.Query{}, func(q jupyter.Query) jupyter.InspectReply { return s.cells.inspect(ctx, q) })
	case "is_complete_request":
		return with(request, jupyter.Query{}, func(q jupyter.Query) completeness { return isComplete(q.Code) })
	case "history_request":
		return with(request, historyRequest{}, s.history.answer)
	}
	return s.control(request, shutDown)
}

func (s *server) interrupt() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stop != nil {
		s.stop()
	}
}
