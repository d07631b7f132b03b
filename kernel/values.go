package kernel

import (
	"context"
	"fmt"

	"github.com/sklar-lang/sklar/internal/suggest"
	"github.com/sklar-lang/sklar/internal/table"
	"github.com/sklar-lang/sklar/interp"
)

func lookup(session *interp.Session, name string) (interp.Value, error) {
	if v, found := session.Get(name); found {
		return v, nil
	}
	return nil, fmt.Errorf("the notebook has no %q: %s", name, suggest.Hint(name, session.Names()))
}

func tableNamed(ctx context.Context, session *interp.Session, name string) (*table.Table, error) {
	v, err := lookup(session, name)
	if err != nil {
		return nil, err
	}
	switch v := v.(type) {
	case interp.Table:
		return v.Table, nil
	case *interp.Sample:
		return v.Table(ctx)
	}
	return nil, fmt.Errorf("%s is %s, not a table or a sample", name, interp.Describe(v))
}

// sourceOf gives a model as source text. It works in a session of its own, where nothing hides the built-in.
func sourceOf(ctx context.Context, session *interp.Session, name string) (string, error) {
	v, err := lookup(session, name)
	if err != nil {
		return "", err
	}
	scratch := interp.NewSession(session.Library(), interp.Options{})
	scratch.Set("model", v)
	if err := scratch.Run(ctx, name, "text = source(model)"); err != nil {
		return "", fmt.Errorf("%s is %s, which has no source that a Go cell could build a model from", name, interp.Describe(v))
	}
	text, _ := scratch.Get("text")
	return text.String(), nil
}
