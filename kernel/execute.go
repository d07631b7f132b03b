package kernel

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"github.com/sklar-lang/sklar/dsl"
	"github.com/sklar-lang/sklar/kernel/internal/gonb"
	"github.com/sklar-lang/sklar/kernel/internal/jupyter"
)

func (s *server) execute(ctx context.Context, request jupyter.Request, cell jupyter.ExecuteRequest) jupyter.ExecuteReply {
	publish := func(kind string, content any) {
		if !cell.Silent {
			s.sockets.Publish(request, kind, content)
		}
	}
	stored := cell.StoreHistory && !cell.Silent
	if stored {
		s.count++
	}
	publish("execute_input", map[string]any{"code": cell.Code, "execution_count": s.count})

	out := newOutput(s.count, publish)
	if cell.AllowStdin {
		out.prompt = func(ctx context.Context, prompt jupyter.InputRequest) string {
			out.close() // Clearing the bar later would take the prompt with it.
			return s.prompt(ctx, request, prompt)
		}
	}
	err := s.cells.run(ctx, cell.Code, out, out)
	out.close()
	if stored {
		s.history.add(pastCell{s.count, cell.Code, out.resultText})
	}

	if err != nil {
		failure := failureOf(err)
		publish("error", failure)
		if cell.StopOnError && !cell.Silent {
			s.skipWaiting()
		}
		return jupyter.ExecuteReply{Status: jupyter.Failed, Count: s.count, Failure: failure}
	}
	reply := jupyter.ExecuteReply{
		Status: jupyter.OK, Count: s.count,
		Payload: []jupyter.Page{}, UserExpressions: map[string]jupyter.Expression{},
	}
	if out.help != "" {
		reply.Payload = append(reply.Payload, jupyter.Page{Source: "page", Data: plain(out.help)})
	}
	for name, code := range cell.UserExpressions {
		reply.UserExpressions[name] = s.evaluate(ctx, code)
	}
	return reply
}

func (s *server) evaluate(ctx context.Context, code string) jupyter.Expression {
	value := jupyter.Expression{Status: jupyter.OK, Data: plain("")}
	out := newOutput(s.count, func(kind string, content any) {
		if shown, ok := content.(jupyter.Display); ok && kind == "execute_result" {
			value.Data = shown.Data
		}
	})
	err := s.cells.run(ctx, code, out, out)
	out.close()
	if err != nil {
		return jupyter.Expression{Status: jupyter.Failed, Failure: failureOf(err)}
	}
	return value
}

// skipWaiting runs before the failed cell's reply goes out, so that no cell sent in answer to it is skipped.
func (s *server) skipWaiting() {
	for {
		select {
		case request := <-s.sockets.Shell:
			s.skipped = append(s.skipped, request)
		case <-time.After(queueQuiet):
			return
		}
	}
}

func (s *server) prompt(ctx context.Context, request jupyter.Request, prompt jupyter.InputRequest) string {
	for len(s.sockets.Stdin) > 0 {
		select {
		case <-s.sockets.Stdin: // The late answer to a prompt that was interrupted.
		default:
		}
	}
	var reply jupyter.InputReply
	if s.sockets.Prompt(request, prompt) {
		select {
		case answer := <-s.sockets.Stdin:
			_ = json.Unmarshal(answer.Content, &reply) // A malformed answer counts as an empty one.
		case <-ctx.Done():
		}
	}
	return reply.Value
}

func failureOf(err error) *jupyter.Failure {
	var relayed gonb.CellError
	name := "Error"
	switch {
	case errors.As(err, &relayed):
		return relayed.Failure
	case errors.Is(err, context.Canceled):
		name = "Interrupted"
		if !errors.As(err, new(*dsl.Error)) {
			err = errors.New("interrupted")
		}
	}
	const red, reset = "\x1b[31m", "\x1b[0m"
	lines := strings.Split(err.Error(), "\n")
	cause := lines[0]
	lines[0] = red + cause + reset
	return &jupyter.Failure{Name: name, Value: cause, Traceback: lines}
}
