package serve

import (
	"context"
	"os"
)

// takeStreams sends whatever else is written to the standard output to standard error.
func takeStreams() (in, out *os.File, err error) {
	in, out, os.Stdout = os.Stdin, os.Stdout, os.Stderr
	return in, out, nil
}

// watchParent has nothing to do here: with no fork to keep the pipe open, the input ends when the parent does.
func watchParent(context.Context, func()) {}
