// Package serve gives another program a session over two streams of bytes. The packages for Python and R are its
// clients, and docs/protocol.md describes what they exchange.
package serve

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"sync"
	"time"

	"github.com/sklar-lang/sklar/internal/base/release"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/interp"
)

const (
	// mostWaiting is far more requests than a client has threads, so that reading does not stop short of an interrupt.
	mostWaiting = 4096
	// writeBytes holds a whole frame of a usual sample, since copying it costs less than a write for each column.
	writeBytes = 512 << 10
	// grace is how long a request has to tidy up, as by removing a half-written file, once the client has gone.
	grace = time.Second
)

type server struct {
	session *interp.Session
	out     *writer
	stops   sync.Map // the context.CancelFunc of each request that has not ended, by its ID

	handles    map[int64]held
	lastHandle int64
}

// held is the value of a handle, with the request that gave it out.
type held struct {
	value   value.Value
	request int64
}

// Serve answers requests in their order until in or ctx ends. It may then leave behind a read, and work that does not
// stop, so the process should end too.
func Serve(ctx context.Context, session *interp.Session, in io.Reader, out io.Writer) error {
	s := &server{session: session, out: &writer{out: bufio.NewWriterSize(out, writeBytes)}, handles: map[int64]held{}}
	return s.serve(ctx, reader{bufio.NewReader(in)})
}

func (s *server) serve(ctx context.Context, in reader) error {
	if err := s.greet(ctx); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	requests, fault, idle := make(chan *request, mostWaiting), make(chan error, 1), make(chan struct{})
	go func() {
		defer stop()
		fault <- s.listen(ctx, in, requests)
	}()
	go func() {
		defer close(idle)
		defer stop()
		s.work(ctx, requests)
	}()
	<-ctx.Done()
	select {
	case <-idle:
	case <-time.After(grace):
	}
	if len(fault) > 0 {
		return <-fault
	}
	return nil
}

func (s *server) greet(ctx context.Context) error {
	hello := event{Event: "hello", Protocol: protocol, Version: release.Version}
	err := s.evaluate(ctx, func(c *value.Call) error {
		for _, f := range c.Scope().Library.Functions() {
			hello.Functions = append(hello.Functions, f.Name())
		}
		return nil
	})
	if err != nil {
		return err
	}
	return s.out.message(hello)
}

// listen goes on reading while a request runs, and so sees an interrupt, or that the client has gone.
func (s *server) listen(ctx context.Context, in reader, requests chan<- *request) error {
	for {
		q, err := in.request()
		switch {
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			return nil
		case err != nil:
			return fmt.Errorf("the input does not follow protocol %d: %w\ndocs/protocol.md describes it", protocol, err)
		case q.Op == "interrupt":
			s.stop(q.ID)
		case q.Op != "free":
			var stop context.CancelFunc
			q.ctx, stop = context.WithCancel(ctx)
			s.stops.Store(q.ID, stop)
		}
		select {
		case requests <- q:
		case <-ctx.Done():
			return nil
		}
	}
}

func (s *server) stop(id int64) {
	if stop, running := s.stops.LoadAndDelete(id); running {
		stop.(context.CancelFunc)()
	}
}

func (s *server) work(ctx context.Context, requests <-chan *request) {
	for {
		select {
		case <-ctx.Done():
			return
		case q := <-requests:
			if s.take(ctx, q) != nil {
				return // nobody reads the answers
			}
		}
	}
}

func (s *server) take(ctx context.Context, q *request) error {
	switch q.Op {
	case "free":
		for _, handle := range q.Handles {
			delete(s.handles, handle)
		}
		return nil
	case "interrupt":
		s.freeResult(q.ID) // It may have been sent already, but the client no longer waits for it.
		return nil
	}
	defer s.stop(q.ID)
	err := s.answer(q)
	if err == nil {
		return s.out.message(event{ID: q.ID, Event: "done"})
	}
	if ctx.Err() != nil {
		return err // The end of the output says better what has happened.
	}
	s.freeResult(q.ID)
	return s.out.message(event{ID: q.ID, Event: "error", Text: err.Error(), Unknown: errors.As(err, new(unknownError))})
}

func (s *server) freeResult(request int64) {
	maps.DeleteFunc(s.handles, func(_ int64, h held) bool { return h.request == request })
}
