package main

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/pflag"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/vec"
)

func init() {
	commands["version"] = command{"", "Prints the version, that of the random streams, and the vector kernel in use.", versionCommand}
}

// version is the tag or the commit that the go command built from.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

func versionCommand(term *terminal, args []string) error {
	flags := pflag.NewFlagSet("version", pflag.ContinueOnError)
	if err := term.parseFlags(flags, args); err != nil {
		return err
	}
	if flags.NArg() > 0 {
		return usagef("version takes no arguments")
	}
	_, err := fmt.Fprintf(term.out, "sklar %s (%s %s/%s)\nrandom streams: version %d\nvector kernel: %s\n",
		version(), runtime.Version(), runtime.GOOS, runtime.GOARCH, copula.StreamVersion, vec.Kernel())
	return err
}
