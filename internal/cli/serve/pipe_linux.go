package serve

import (
	"os"

	"golang.org/x/sys/unix"
)

// widen lets a pipe hold several chunks of a sample. With the usual 64 KB the two processes wait for each other at
// every other column. The system may refuse, which costs only time.
func widen(pipe *os.File) { _, _ = unix.FcntlInt(pipe.Fd(), unix.F_SETPIPE_SZ, 1<<20) }
