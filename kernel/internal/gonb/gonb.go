// Package gonb runs a stock GoNB kernel as a child process and relays Go cells to it.
package gonb

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"
	"unicode/utf16"

	"github.com/sklar-lang/sklar/kernel/internal/jupyter"
)

const (
	startTimeout = time.Minute
	queryTimeout = 20 * time.Second
	// GoNB goes on from one step of a build to the next, so an interrupt is repeated until the cell ends.
	interruptEvery = 200 * time.Millisecond
	// GoNB itself kills a program five seconds after it ignores an interrupt.
	interruptPatience = 7 * time.Second
	exitPatience      = 500 * time.Millisecond
)

// errMissing says how to install what Go cells need.
var errMissing = errors.New(`to run Go cells, install Go and then GoNB:
    go install github.com/janpfeifer/gonb@latest
    go install golang.org/x/tools/cmd/goimports@latest
    go install golang.org/x/tools/gopls@v0.21.1   # optional: completion and help
then add the bin folder of "go env GOPATH" to PATH and start Jupyter again`)

var errStuck = errors.New("it did not answer an interrupt")

// Child is a running GoNB.
type Child struct {
	client *jupyter.Client
	cmd    *exec.Cmd
	dir    string
	count  int // GoNB's number for its latest cell
	// ownFetching is set once the user has said whether GoNB is to fetch modules.
	ownFetching bool
	// life ends, with the cause, when the process does.
	life context.Context
	end  context.CancelCauseFunc
	done chan struct{}
}

// Installed says how to install GoNB, unless it is on PATH.
func Installed() error {
	switch _, err := exec.LookPath("gonb"); {
	case err == nil:
		return nil
	case runtime.GOOS == "windows":
		return errors.New("GoNB, which runs Go cells, does not run on Windows\nto use them, install Sklar, Jupyter and GoNB in WSL")
	}
	return fmt.Errorf("gonb is not on PATH\n%w", errMissing)
}

// Start runs gonb in the folder workDir. Its sockets and log go in dir, which must be private and outlive it.
func Start(ctx context.Context, dir, workDir string, env []string) (*Child, error) {
	conn, file, err := jupyter.NewPrivateConnection(dir)
	if err != nil {
		return nil, err
	}
	c := &Child{dir: dir, cmd: exec.Command("gonb", "--kernel", file, "--raw_error"), done: make(chan struct{})}
	log, err := os.Create(c.logPath())
	if err != nil {
		return nil, err
	}
	defer log.Close()
	c.cmd.Dir, c.cmd.Stdout, c.cmd.Stderr = workDir, log, log
	c.cmd.Env = append(c.cmd.Environ(), env...)
	c.cmd.SysProcAttr = ownGroup()
	if err := c.cmd.Start(); err != nil {
		return nil, fmt.Errorf("cannot start GoNB: %w\n%w", err, errMissing)
	}
	c.life, c.end = context.WithCancelCause(context.Background())
	go func() {
		c.end(cmp.Or(c.cmd.Wait(), jupyter.ErrGone))
		close(c.done)
	}()

	dialing, cancel := context.WithTimeout(c.life, startTimeout)
	defer cancel()
	defer context.AfterFunc(ctx, cancel)()
	if c.client, err = jupyter.Dial(dialing, conn); err != nil {
		c.Close()
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("GoNB did not start: %w%s\n%w", err, c.lastWords(), errMissing))
	}
	// Debug data are a good part of the time that linking takes. Stack traces do without them.
	if err := c.command(ctx, "%goflags -ldflags=-w"); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// command runs one of GoNB's own commands, unseen.
func (c *Child) command(ctx context.Context, line string) error {
	return c.execute(ctx, jupyter.ExecuteRequest{Code: line}, nil)
}

func (c *Child) logPath() string { return filepath.Join(c.dir, "gonb.log") }

func (c *Child) lastWords() string {
	const keep = 3
	log, _ := os.ReadFile(c.logPath()) // The error stands without them.
	lines := strings.Split(strings.TrimSpace(string(log)), "\n")
	return strings.TrimRight("\n  "+strings.Join(lines[max(0, len(lines)-keep):], "\n  "), "\n ")
}

// Alive reports whether GoNB still runs.
func (c *Child) Alive() bool { return c.life.Err() == nil }

// Close ends GoNB and all that it started.
func (c *Child) Close() {
	if c.client != nil {
		defer c.client.Close()
		if _, err := c.client.SendControl("shutdown_request", jupyter.Shutdown{}); err == nil {
			select {
			case <-c.done:
			case <-time.After(exitPatience):
			}
		}
	}
	select {
	case <-c.done:
	default:
		killGroup(c.cmd.Process)
		<-c.done
	}
}

func (c *Child) execute(ctx context.Context, request jupyter.ExecuteRequest, observe func(*jupyter.Message)) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if request.StoreHistory {
		c.count++
	}
	finished := make(chan struct{})
	defer close(finished)
	defer context.AfterFunc(ctx, func() { c.interruptUntil(finished) })()

	var reply jupyter.ExecuteReply
	switch err := c.client.Call(c.life, "execute_request", request, &reply, observe); {
	case err != nil:
		c.Close()
		return fmt.Errorf("GoNB has stopped: %w%s\nthe next Go cell starts it again, without the earlier Go declarations", err, c.lastWords())
	case ctx.Err() != nil:
		return ctx.Err()
	case reply.Status != jupyter.OK:
		return CellError{cmp.Or(reply.Failure, &jupyter.Failure{Name: "Error", Traceback: []string{"GoNB did not run the cell"}})}
	}
	return nil
}

// interruptUntil signals the whole process group, because GoNB does not pass an interrupt on to the compiler.
func (c *Child) interruptUntil(finished <-chan struct{}) {
	giveUp := time.After(interruptPatience)
	for {
		interruptGroup(c.cmd.Process)
		select {
		case <-finished:
			return
		case <-giveUp:
			c.end(errStuck)
			return
		case <-time.After(interruptEvery):
		}
	}
}

// ModuleDir is the folder in which GoNB builds cells.
func (c *Child) ModuleDir(ctx context.Context) (string, error) {
	var printed strings.Builder
	err := c.execute(ctx, jupyter.ExecuteRequest{Code: `!echo "$GONB_TMP_DIR"`}, func(m *jupyter.Message) {
		var stream jupyter.Stream
		if json.Unmarshal(m.Content, &stream) == nil && stream.Name == "stdout" {
			printed.WriteString(stream.Text)
		}
	})
	lines := strings.Split(strings.TrimSpace(printed.String()), "\n")
	dir := lines[len(lines)-1]
	if err == nil && !filepath.IsAbs(dir) {
		err = errors.New("GoNB did not say where it builds cells; install its latest version")
	}
	return dir, err
}

// Complete lists what can stand at the cursor.
func (c *Child) Complete(ctx context.Context, q jupyter.Query) (reply jupyter.CompleteReply, err error) {
	err = c.query(ctx, "complete_request", q, &reply)
	units := utf16.Encode([]rune(q.Code))
	codePoints := func(at int) int { return len(utf16.Decode(units[:min(max(at, 0), len(units))])) }
	reply.Start, reply.End = codePoints(reply.Start), codePoints(reply.End)
	return reply, err
}

// Inspect describes the name at the cursor.
func (c *Child) Inspect(ctx context.Context, q jupyter.Query) (reply jupyter.InspectReply, err error) {
	err = c.query(ctx, "inspect_request", q, &reply)
	return reply, err
}

// query counts the cursor in UTF-16 units, as GoNB does.
func (c *Child) query(ctx context.Context, kind string, q jupyter.Query, reply any) error {
	q.Cursor = len(utf16.Encode([]rune(q.Code)[:q.Cursor]))
	ctx, cancel := context.WithTimeout(ctx, queryTimeout)
	defer cancel()
	return c.client.Call(ctx, kind, q, reply, nil)
}
