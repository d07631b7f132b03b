package main

import (
	"github.com/sklar-lang/sklar/internal/cli"
	"github.com/sklar-lang/sklar/internal/cli/serve"
)

func serveCommand(term *terminal, args []string) error {
	flags := newRunFlags("serve")
	if err := term.parseFlags(flags.FlagSet, args); err != nil {
		return err
	}
	if flags.NArg() > 0 || cli.Columns(term.in) > 0 || cli.Columns(term.out) > 0 {
		return usagef("serve talks to the program that starts it, such as the package for Python or R; sklar alone gives a prompt")
	}
	session, err := flags.session(nil, "")
	if err != nil {
		return err
	}
	return serve.Parent(session)
}
