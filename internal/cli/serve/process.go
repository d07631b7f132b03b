package serve

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/sklar-lang/sklar/interp"
)

// Parent serves the process that started this one, over the standard streams, until that closes them or ends.
func Parent(session *interp.Session) error {
	// Ctrl-C is the client's to pass on. A closed pipe must be an error, so that a half-written file is still removed.
	signal.Ignore(os.Interrupt, syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	in, out, err := takeStreams()
	if err != nil {
		return err
	}
	widen(in)
	widen(out)
	go watchParent(ctx, stop)
	return Serve(ctx, session, in, out)
}
