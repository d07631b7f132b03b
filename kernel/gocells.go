package kernel

import (
	"context"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"github.com/sklar-lang/sklar/internal/view/exchange"
	"github.com/sklar-lang/sklar/interp"
	"github.com/sklar-lang/sklar/kernel/internal/gonb"
)

// goCells runs %%go cells in a GoNB that it starts on first use.
type goCells struct {
	session *interp.Session
	source  fs.FS
	workDir string

	mu        sync.Mutex // lets close run while a cell does
	child     *gonb.Child
	dir       string // private: sockets, log and GoNB's builds
	moduleDir string
	sourceDir string
	compiled  bool // a cell has run, so that Go's build cache is warm
}

// forGoNB turns a cell into GoNB's, with every line and offset in its place.
func forGoNB(code string) string {
	end := magicLine.FindStringSubmatchIndex(code)[3]
	head, body := notLineEnd.ReplaceAllString(code[:end], " "), code[end:]
	if gonb.IsStatements(body) {
		line := strings.LastIndexByte(head, '\n') + 1
		head = head[:line] + "%%" + head[line+2:]
	}
	return head + body
}

var notLineEnd = regexp.MustCompile(`.`)

func (g *goCells) start(ctx context.Context) (*gonb.Child, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.child == nil || !g.child.Alive() {
		g.release()
		if err := g.launch(ctx); err != nil {
			g.release()
			return nil, err
		}
	}
	// This is done each time because GoNB's %reset writes a new go.mod.
	return g.child, gonb.Require(g.moduleDir, g.sourceDir)
}

func (g *goCells) launch(ctx context.Context) (err error) {
	if err = gonb.Installed(); err != nil {
		return err
	}
	if g.dir, err = os.MkdirTemp("", "sklar"); err != nil {
		return err
	}
	cache, err := os.UserCacheDir()
	if err == nil {
		g.sourceDir, err = gonb.Unpack(g.source, filepath.Join(cache, "sklar"))
	}
	if err != nil {
		if g.sourceDir, err = gonb.Unpack(g.source, g.dir); err != nil {
			return fmt.Errorf("cannot unpack Sklar's Go packages: %w", err)
		}
	}
	env := []string{exchange.Variable + "=" + g.socketPath()}
	if g.child, err = gonb.Start(ctx, g.dir, g.workDir, env); err != nil {
		return err
	}
	g.moduleDir, err = g.child.ModuleDir(ctx)
	return err
}

func (g *goCells) socketPath() string { return filepath.Join(g.dir, "exchange") }

func (g *goCells) close() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.release()
}

func (g *goCells) release() {
	if g.child != nil {
		g.child.Close()
		g.child = nil
	}
	if g.dir != "" {
		os.RemoveAll(g.dir)
	}
}

func (g *goCells) run(ctx context.Context, code string, out *output, user viewer) error {
	if gonb.Installed() == nil {
		user.compiling(!g.compiled)
	}
	child, err := g.start(ctx)
	if err != nil {
		return err
	}
	listener, err := net.Listen("unix", g.socketPath())
	if err != nil {
		return err
	}
	cell := &goCell{session: g.session, out: out, handed: map[string]interp.Value{}}
	var serving sync.WaitGroup
	serving.Go(func() {
		exchange.Serve(listener, func(request exchange.Request) (response exchange.Response, err error) {
			err = survive(func() (err error) {
				response, err = cell.answer(ctx, request)
				return err
			})
			return response, err
		})
	})
	err = child.Execute(ctx, gonb.Cell{Code: forGoNB(code), Count: out.count, Publish: cell.publish, Prompt: out.prompt})
	listener.Close()
	serving.Wait()
	for cell.showNext() { // The program had redirected its standard output.
	}
	if err != nil {
		return err
	}
	g.compiled = true
	for name, v := range cell.handed {
		g.session.Set(name, v)
	}
	return nil
}
