//go:build unix

package serve

import (
	"context"
	"errors"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// takeStreams moves the standard input and output aside, so that a script that reads /dev/stdin or writes /dev/stdout
// cannot break into the protocol. It finds the one empty, and the other goes to standard error.
func takeStreams() (in, out *os.File, err error) {
	empty, err := os.Open(os.DevNull)
	if err != nil {
		return nil, nil, err
	}
	defer empty.Close()
	in, inErr := replace(unix.Stdin, int(empty.Fd()))
	out, outErr := replace(unix.Stdout, unix.Stderr)
	return in, out, errors.Join(inErr, outErr)
}

func replace(descriptor, with int) (old *os.File, err error) {
	moved, err := unix.FcntlInt(uintptr(descriptor), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(moved), "the client's stream"), unix.Dup2(with, descriptor)
}

// watchParent calls stop once the parent has ended. The end of the input does not tell of that while a fork of the
// parent keeps the pipe open.
func watchParent(ctx context.Context, stop func()) {
	for parent := os.Getppid(); ctx.Err() == nil && os.Getppid() == parent; {
		time.Sleep(250 * time.Millisecond)
	}
	stop()
}
