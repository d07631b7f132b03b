package kernel

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/view/exchange"
	"github.com/sklar-lang/sklar/interp"
	"github.com/sklar-lang/sklar/kernel/internal/jupyter"
	"github.com/sklar-lang/sklar/stdlib"
)

// goCell is the kernel's side of one running Go program.
type goCell struct {
	session *interp.Session
	out     *output
	// handed reaches the notebook only if the cell succeeds.
	handed map[string]interp.Value

	mu       sync.Mutex
	displays []jupyter.Display // waiting for their markers
}

var errOtherVersion = errors.New("the cell was built against another version of Sklar")

func (c *goCell) answer(ctx context.Context, request exchange.Request) (response exchange.Response, err error) {
	switch request.Action {
	case exchange.GetModel:
		response.Source, err = c.sourceOf(request.Name)
	case exchange.GetTable:
		response.Columns, err = c.columnsOf(ctx, request.Name)
	case exchange.SetTable:
		err = c.setTable(request.Name, request.Columns)
	case exchange.SetModel:
		err = c.setModel(ctx, request.Name, request.Source)
	case exchange.Show:
		c.mu.Lock()
		defer c.mu.Unlock()
		c.displays = append(c.displays, displayOfValue(request.Display))
	default:
		err = errOtherVersion
	}
	return response, err
}

func (c *goCell) publish(kind string, content json.RawMessage) {
	var stream jupyter.Stream
	if kind != "stream" || json.Unmarshal(content, &stream) != nil {
		c.out.relay(kind, content)
		return
	}
	for {
		before, after, marked := strings.Cut(stream.Text, exchange.Marker)
		c.out.write(stream.Name, before)
		if !marked {
			return
		}
		if !c.showNext() {
			c.out.write(stream.Name, exchange.Marker)
		}
		stream.Text = after
	}
}

func (c *goCell) showNext() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.displays) == 0 {
		return false
	}
	c.out.show(c.displays[0])
	c.displays = c.displays[1:]
	return true
}

func (c *goCell) hand(name string, v interp.Value) error {
	if !syntax.IsName(name) {
		return fmt.Errorf("%q cannot name %s: use letters, digits and _", name, value.Describe(v))
	}
	c.handed[name] = v
	return nil
}

func (c *goCell) setTable(name string, columns []table.Col) error {
	t, err := table.FromCols(columns)
	if err != nil {
		return err
	}
	return c.hand(name, value.Table{Table: t})
}

// setModel runs the source in a session of its own, since it may declare the model's parts too.
func (c *goCell) setModel(ctx context.Context, name, source string) error {
	session := interp.NewSession(stdlib.Library(), interp.Options{})
	if err := session.Run(ctx, name, source); err != nil {
		return err
	}
	v, _ := session.Get(exchange.Declared)
	m, ok := v.(value.Modeler)
	if !ok {
		return errOtherVersion
	}
	return c.hand(name, m.AsModel().Named(name))
}

func (c *goCell) lookup(name string) (interp.Value, error) {
	if v, found := c.handed[name]; found {
		return v, nil
	}
	if v, found := c.session.Get(name); found {
		return v, nil
	}
	return nil, fmt.Errorf("the notebook has no %q: %s", name, suggest.Hint(name, c.session.Names()))
}

func (c *goCell) columnsOf(ctx context.Context, name string) ([]table.Col, error) {
	v, err := c.lookup(name)
	if err != nil {
		return nil, err
	}
	if v.Kind() != "table" && v.Kind() != "sample" {
		return nil, fmt.Errorf("%s is %s, not a table or a sample", name, value.Describe(v))
	}
	t, err := interp.AsTable(ctx, v)
	if err != nil {
		return nil, err
	}
	return table.Cols(t), nil
}

// sourceOf gives a script that declares the notebook's model or family of that name as exchange.Declared.
func (c *goCell) sourceOf(name string) (string, error) {
	v, err := c.lookup(name)
	if err != nil {
		return "", err
	}
	switch v := v.(type) {
	case value.Family:
		return v.Declaration(exchange.Declared), nil
	case value.Modeler:
		return v.AsModel().Named(exchange.Declared).Source(), nil
	}
	return "", fmt.Errorf("%s is %s, not a model or a family", name, value.Describe(v))
}
