package gonb

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync"

	"github.com/sklar-lang/sklar/kernel/internal/jupyter"
)

// Cell is a cell of Go and the way back to its user.
type Cell struct {
	Code string
	// Count is the notebook's number for the cell, which GoNB cites in its errors.
	Count int
	// Publish takes GoNB's streams and displays.
	Publish func(kind string, content json.RawMessage)
	// Prompt asks the user for a line, which is empty if nobody can be asked.
	Prompt func(context.Context, jupyter.InputRequest) string
}

// CellError is GoNB's account of a cell that failed.
type CellError struct{ *jupyter.Failure }

func (e CellError) Error() string { return strings.TrimSpace(strings.Join(e.Traceback, "\n")) }

// Execute runs a cell. An error in the cell is a CellError; after any other but ctx's, GoNB has ended.
func (c *Child) Execute(ctx context.Context, cell Cell) error {
	for c.count < cell.Count-1 && ctx.Err() == nil {
		if err := c.execute(ctx, jupyter.ExecuteRequest{Silent: true, StoreHistory: true}, nil); err != nil {
			return err
		}
	}
	err := c.fetchingIfNeeded(ctx, cell)
	if failed := (CellError{}); errors.As(err, &failed) {
		if line := lateStatements(cell.Code); line > 0 {
			failed.Traceback = append(failed.Traceback,
				fmt.Sprintf("the statements from line %d on follow declarations: put a line of %%%% above them", line))
		}
	}
	return err
}

var (
	fetchCommand = regexp.MustCompile(`(?m)^(//gonb:)?%\s*(no)?autoget\b`)
	// sideEffect matches every command but %%.
	sideEffect   = regexp.MustCompile(`(?m)^(//gonb:)?(!|%[^%]|%%\w)`)
	moduleWanted = regexp.MustCompile(`no required module provides|missing go.sum entry|updates to go.mod needed|to add it:`)
)

// fetchingIfNeeded spares most cells the "go get" with which GoNB begins each build. A cell that does not compile for
// lack of a module is tried again with it, and one with commands, which must not run twice, has it from the start.
func (c *Child) fetchingIfNeeded(ctx context.Context, cell Cell) error {
	if c.ownFetching = c.ownFetching || fetchCommand.MatchString(cell.Code); c.ownFetching {
		return c.run(ctx, cell)
	}
	if !sideEffect.MatchString(cell.Code) {
		if err := c.command(ctx, "%noautoget"); err != nil {
			return err
		}
		if err := c.run(ctx, cell); !errors.As(err, new(CellError)) || !moduleWanted.MatchString(err.Error()) {
			return err
		}
	}
	if err := c.command(ctx, "%autoget"); err != nil {
		return err
	}
	return c.run(ctx, cell)
}

func (c *Child) run(ctx context.Context, cell Cell) error {
	var prompts sync.WaitGroup
	defer prompts.Wait()
	asking, stopAsking := context.WithCancel(ctx)
	defer stopAsking()
	request := jupyter.ExecuteRequest{Code: cell.Code, StoreHistory: c.count < cell.Count, AllowStdin: true}
	return c.execute(ctx, request, func(m *jupyter.Message) {
		switch m.Header.Type {
		case "stream", "display_data", "update_display_data", "clear_output", "execute_result":
			cell.Publish(m.Header.Type, m.Content)
		case "input_request":
			prompts.Go(func() { c.relayPrompt(asking, cell, m) })
		}
	})
}

func (c *Child) relayPrompt(ctx context.Context, cell Cell, m *jupyter.Message) {
	var prompt jupyter.InputRequest
	if json.Unmarshal(m.Content, &prompt) != nil {
		return
	}
	if line := cell.Prompt(ctx, prompt); ctx.Err() == nil {
		_ = c.client.Answer(m, line) // The cell's own call notices if GoNB has gone.
	}
}
