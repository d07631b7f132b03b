// Command sklar runs, checks and formats scripts of the Sklar language, and with no arguments gives a prompt.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/sklar-lang/sklar/internal/base/atomicfile"
	"github.com/sklar-lang/sklar/internal/base/memory"
	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/cli"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

const (
	exitError = 1 // in the script or its data
	exitUsage = 2
)

// A command is a subcommand.
type command struct {
	usage   string // what follows the command's name
	summary string
	run     func(term *terminal, args []string) error
}

func commands() map[string]command {
	return map[string]command{
		"check": {"FILE... | -e SOURCE [--set name=value]",
			"Reports faults of syntax, names and arguments, and runs nothing.", checkCommand},
		"examples": {"[NAME | --copy DIR]",
			"Lists the examples, prints one script, or copies them all with their data into a folder.", examplesCommand},
		"fmt":  {"FILE... [--write | --check]", "Prints scripts in the standard layout, with their comments.", fmtCommand},
		"help": {"[NAME]", "Describes a command, a function, a statement or a topic, or searches the help for words.", helpCommand},
		"kernel": {"install [--prefix DIR] | serve CONNECTION_FILE",
			"Registers the kernel with Jupyter, which then runs serve.", kernelCommand},
		"notebook": {"[FILE] [-- JUPYTER_OPTIONS]",
			"Registers the kernel and opens JupyterLab or the classic notebook.", notebookCommand},
		"run": {"FILE | -e SOURCE [--threads N] [--seed N] [--set name=value] [--shard i/n] [--html FILE]",
			"Runs a script. The file - is standard input.", runCommand},
		"serve": {"[--threads N] [--seed N] [--set name=value]",
			"Serves a session over the standard streams. The packages for Python and R start it.", serveCommand},
		"version": {"", "Prints the version, that of the random streams, and the vector kernel in use.", versionCommand},
	}
}

// terminal holds the standard streams, which tests replace.
type terminal struct {
	in       io.Reader
	out, err io.Writer
}

// usageError is a wrong command line.
type usageError string

func (e usageError) Error() string { return string(e) }

func usagef(format string, args ...any) error { return usageError(fmt.Sprintf(format, args...)) }

func main() {
	memory.Pace()
	os.Exit(execute(&terminal{os.Stdin, os.Stdout, os.Stderr}, os.Args[1:]))
}

func execute(term *terminal, args []string) int {
	name, args := commandOf(args)
	run := prompt
	if c, known := commands()[name]; known {
		run = c.run
	} else if name != "" {
		fmt.Fprintf(term.err, "sklar: there is no command %q\n  %s\n", name, suggest.Hint(name, slices.Sorted(maps.Keys(commands()))))
		return exitUsage
	}
	if err := vec.EnvironmentError(); err != nil {
		fmt.Fprintln(term.err, "sklar: SKLAR_SIMD:", err)
		return exitUsage
	}
	var wrong usageError
	switch err := run(term, args); {
	case err == nil, errors.Is(err, pflag.ErrHelp):
		return 0
	case errors.As(err, &wrong):
		fmt.Fprintf(term.err, "sklar: %v\n  usage: %s\n", err, usageOf(name))
		return exitUsage
	case runtime.GOOS == "windows" && atomicfile.IsClosedPipe(err):
		return exitError // quietly, as SIGPIPE ends the command elsewhere
	case errors.Is(err, context.Canceled):
		term.report(err)
		return cli.ExitInterrupted
	default:
		term.report(err)
		return exitError
	}
}

// commandOf gives "" for the prompt, and takes sklar model.sklar and sklar -e to mean run.
func commandOf(args []string) (name string, rest []string) {
	switch {
	case len(args) == 0:
		return "", nil
	case args[0] == "-h" || args[0] == "--help":
		return "help", args[1:]
	case args[0] == "--version":
		return "version", args[1:]
	case args[0] == "-e" || strings.HasSuffix(args[0], ".sklar"):
		return "run", args
	case strings.HasPrefix(args[0], "-"):
		return "", args
	}
	return args[0], args[1:]
}

func usageOf(name string) string {
	if name == "" {
		return "sklar COMMAND, or sklar alone for a prompt; sklar help lists the commands"
	}
	return strings.TrimSpace("sklar " + name + " " + commands()[name].usage)
}

func (t *terminal) report(err error) { cli.Report(t.err, "sklar", err) }

func (t *terminal) output() *cli.Output { return &cli.Output{Out: t.out, Err: t.err} }

// parseFlags reads args into flags, which bear the command's name, and answers --help.
func (t *terminal) parseFlags(flags *pflag.FlagSet, args []string) error {
	flags.SetOutput(io.Discard)
	flags.SortFlags = false
	err := flags.Parse(args)
	if errors.Is(err, pflag.ErrHelp) {
		fmt.Fprintf(t.out, "usage: %s\n\n%s\n%s", usageOf(flags.Name()), commands()[flags.Name()].summary, flags.FlagUsages())
		return err
	}
	if err != nil {
		return usageError(err.Error())
	}
	return nil
}
