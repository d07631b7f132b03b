// Package interp runs Sklar scripts. A Session parses a chunk of source, checks its names and arguments against a
// Library of functions, and only then evaluates it, keeping the values that it names for the next chunk.
//
//	session := interp.NewSession(stdlib.Library(), interp.Options{})
//	err := session.Run(ctx, "example", "u = sample(gumbel(tau = 0.5), 1000, seed = 1)")
//	u, _ := session.Get("u")
//	rows, err := interp.AsTable(ctx, u)
package interp

import (
	"cmp"
	"context"
	"fmt"

	"github.com/sklar-lang/sklar/dsl"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/stream/fanout"
)

// Output receives what a session has to say. Calls never overlap.
type Output interface {
	// Show displays the value of a bare expression. Text gives its plain form.
	Show(ctx context.Context, v Value) error
	// Print takes the text of print, with its line end.
	Print(text string) error
	// Note takes a note or a warning, without a line end.
	Note(text string)
	// Progress is called at most ten times a second, and only for work that has lasted a while. A last call has
	// done == total, even if the work failed.
	Progress(label string, done, total int64)
}

// A follower is an Output that is told of each top-level statement before it runs, as the kernel's are.
type follower interface {
	Reach(stmt syntax.Stmt, last bool)
}

// A Library is the functions that scripts can use without declaring them. stdlib.Library gives Sklar's.
type Library value.Library

// A Cluster shares the passes over a sample among machines. The command sklar-beam makes one.
type Cluster fanout.Cluster

// Options set up a session. The zero value discards all output.
type Options struct {
	Output Output
	// Dir is where relative paths start for source that is not a file. Empty means the working directory.
	Dir string
	// Seed, if not nil, seeds the session, and stands in for a first seed statement outside loops.
	Seed *uint64
	// Set defines names, each of which stands in for the first assignment to it outside loops.
	Set map[string]Value
	// Shard and Shards make write save only part Shard, from 1 to Shards, of each sample.
	Shard, Shards int
	// Cluster, if not nil, does the work of write, risk and summaries of samples.
	Cluster *Cluster
}

// Session keeps the values that chunks of source have named. Statements take effect one at a time, so an error or
// an interrupt loses only the statement that it stops. One chunk runs at a time; Get, Set, Names, Help, Complete and
// Inspect may be called meanwhile. Only NewSession makes a Session: Run, RunScript and Check refuse the zero value.
type Session struct {
	scope   *value.Scope
	library *value.Library
	options Options
	seeds   seeds
	preset  map[string]bool // names of Options.Set whose assignment is still to come
}

// NewSession starts a session with the functions of library, or with none if that is nil.
func NewSession(library *Library, options Options) *Session {
	s := &Session{library: (*value.Library)(cmp.Or(library, new(Library))), options: options, preset: map[string]bool{}}
	s.scope = value.NewScope(s.library)
	s.SetOutput(options.Output)
	if options.Seed != nil {
		s.seeds = seeds{root: *options.Seed, fixed: true, preset: true}
	}
	for name, v := range options.Set {
		s.Set(name, v)
		s.preset[name] = true
	}
	return s
}

// SetOutput redirects the chunks that follow.
func (s *Session) SetOutput(output Output) {
	if output == nil {
		output = discard{}
	}
	s.options.Output = output
}

// Get returns the value that a script has given a name.
func (s *Session) Get(name string) (v Value, found bool) { return s.scope.Get(name) }

// Set gives a name a value, as an assignment would. A nil value removes the name.
func (s *Session) Set(name string, v Value) { s.scope.Set(name, v) }

// Names lists the names that have been given values, in alphabetical order.
func (s *Session) Names() []string { return s.scope.Names() }

// Help describes a value of the session, or else a function, a keyword or a topic. For "" it lists them all.
func (s *Session) Help(name string) (string, error) {
	if v, found := s.Get(name); found {
		return value.Explain(v), nil
	}
	return s.library.Help(name)
}

// Run parses, checks and runs a chunk of source, which errors call name. A fault in the script is a *dsl.Error, or
// several joined. After an interrupt the error wraps that of ctx.
func (s *Session) Run(ctx context.Context, name, text string) error {
	script, err := value.Detach(ctx, func() (*dsl.Script, error) { return dsl.Parse(name, text) })
	if err != nil {
		return err
	}
	return s.RunScript(ctx, script)
}

// RunScript is Run for source that is already parsed.
func (s *Session) RunScript(ctx context.Context, script *dsl.Script) error {
	if o := s.options; (o.Shard != 0 || o.Shards != 0) && (o.Shard < 1 || o.Shard > o.Shards) {
		return fmt.Errorf("there is no shard %d of %d; set Options.Shard from 1 to Options.Shards", o.Shard, o.Shards)
	}
	tree := (*syntax.Script)(script)
	stmts, faults := s.soundPart(ctx, script)
	if faults != nil && (len(stmts) == 0 || !tree.IsCell()) {
		return faults
	}
	err := s.guard(ctx, func(r *run) {
		r.files = []*syntax.Source{tree.Source()}
		for i, stmt := range stmts {
			if f, ok := s.options.Output.(follower); ok {
				f.Reach(stmt, i == len(tree.Stmts())-1)
			}
			r.exec(stmt)
		}
	})
	return cmp.Or(err, faults)
}

type discard struct{}

func (discard) Show(context.Context, Value) error { return nil }
func (discard) Print(string) error                { return nil }
func (discard) Note(string)                       {}
func (discard) Progress(string, int64, int64)     {}
