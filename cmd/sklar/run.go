package main

import (
	"context"
	"errors"
	"runtime"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/sklar-lang/sklar/dsl"
	"github.com/sklar-lang/sklar/internal/cli"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/interp"
	"github.com/sklar-lang/sklar/stdlib"
)

// runFlags are the flags that set up a session.
type runFlags struct {
	*pflag.FlagSet
	threads int
	seed    uint64
	set     []string
	shard   string
	source  string
	html    string
}

func newRunFlags(name string) *runFlags {
	f := &runFlags{FlagSet: pflag.NewFlagSet(name, pflag.ContinueOnError)}
	if name == "run" || name == "check" {
		f.StringVarP(&f.source, "eval", "e", "", "take `SOURCE` as the script")
	}
	f.StringArrayVar(&f.set, "set", nil, "give `name=value`, in place of the script's first assignment to the name")
	if name != "check" {
		f.IntVar(&f.threads, "threads", 0, "use `N` threads, which changes no result (default: all processors)")
		f.Uint64Var(&f.seed, "seed", 0, "start with seed `N`, in place of the script's first seed statement")
	}
	if name == "run" {
		f.StringVar(&f.shard, "shard", "", "write only part `i/n` of each sample")
		f.StringVar(&f.html, "html", "", "write a report of code, tables and plots to `FILE`")
	}
	return f
}

// session applies the flags. Relative paths in source that is not a file start at dir.
func (f *runFlags) session(output interp.Output, dir string) (*interp.Session, error) {
	options := interp.Options{Output: output, Dir: dir, Set: map[string]interp.Value{}}
	if f.Changed("threads") {
		if f.threads < 1 || f.threads > cli.MaxThreads {
			return nil, usagef("--threads must be from 1 to %d, not %d", cli.MaxThreads, f.threads)
		}
		runtime.GOMAXPROCS(f.threads)
	}
	if f.Changed("seed") {
		if options.Seed = &f.seed; f.seed > value.MaxWhole {
			return nil, usagef("--seed must be at most %d", uint64(value.MaxWhole))
		}
	}
	for _, setting := range f.set {
		if err := cli.Set(options.Set, setting, interp.Literal); err != nil {
			return nil, usageError(err.Error())
		}
	}
	if f.Changed("shard") {
		part, parts, _ := strings.Cut(f.shard, "/")
		options.Shard, _ = strconv.Atoi(part)
		options.Shards, _ = strconv.Atoi(parts)
		if options.Shard < 1 || options.Shard > options.Shards {
			return nil, usagef("--shard needs i/n with i from 1 to n, as in --shard 2/8, not %q", f.shard)
		}
	}
	return interp.NewSession(stdlib.Library(), options), nil
}

// script parses the -e source, or else the file at path.
func (f *runFlags) script(term *terminal, path string) (*dsl.Script, error) {
	if f.Changed("eval") {
		return dsl.Parse("-e", f.source)
	}
	return cli.Load(term.in, path, dsl.Parse, dsl.ParseFile)
}

// paths gives the files named, or one empty name for -e.
func (f *runFlags) paths() ([]string, error) {
	switch {
	case f.Changed("eval") && f.NArg() > 0:
		return nil, usagef("give a file or -e, not both")
	case f.Changed("eval"):
		return []string{""}, nil
	case f.NArg() == 0:
		return nil, usagef("give a script to %s", f.Name())
	}
	return f.Args(), nil
}

func runCommand(term *terminal, args []string) error {
	flags := newRunFlags("run")
	if err := term.parseFlags(flags.FlagSet, args); err != nil {
		return err
	}
	paths, err := flags.paths()
	if err != nil {
		return err
	}
	if len(paths) > 1 {
		return usagef("run takes one script, not %d; values go in with --set name=value", len(paths))
	}
	if flags.Changed("html") || isNotebook(paths[0]) {
		return runNotebookOrReport(term, flags, paths[0])
	}
	return runScript(term, flags, paths[0])
}

func runScript(term *terminal, flags *runFlags, path string) error {
	session, err := flags.session(term.output(), "")
	if err != nil {
		return err
	}
	script, err := flags.script(term, path)
	if err != nil {
		return err
	}
	cli.WarnOfUnused(term.err, session.Names(), (*syntax.Script)(script))
	ctx, stop := cli.Interruptible()
	defer stop()
	return session.RunScript(ctx, script)
}

func checkCommand(term *terminal, args []string) error {
	flags := newRunFlags("check")
	if err := term.parseFlags(flags.FlagSet, args); err != nil {
		return err
	}
	paths, err := flags.paths()
	if err != nil {
		return err
	}
	session, err := flags.session(nil, "")
	if err != nil {
		return err
	}
	var faults []error
	for _, path := range paths {
		script, err := flags.script(term, path)
		if err == nil {
			err = session.Check(context.Background(), script)
		}
		faults = append(faults, err)
	}
	return errors.Join(faults...)
}
