package serve

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/sklar-lang/sklar/interp"
	"github.com/sklar-lang/sklar/stdlib"
)

// A client speaks the protocol as docs/protocol.md has it, in literal JSON.
type client struct {
	*testing.T
	session *interp.Session
	in      *io.PipeWriter
	out     *bufio.Reader
	ended   chan error
	id      int64
}

func connect(t *testing.T) *client {
	requests, in := io.Pipe()
	out, events := io.Pipe()
	c := &client{T: t, session: interp.NewSession(stdlib.Library(), interp.Options{}), in: in, out: bufio.NewReader(out), ended: make(chan error, 1)}
	go func() { c.ended <- Serve(t.Context(), c.session, requests, events) }()
	t.Cleanup(func() { in.Close(); out.Close() })
	if hello, _ := c.next(); hello.Protocol != 1 || !slices.Contains(hello.Functions, "fit") {
		t.Fatalf("the greeting is %+v", hello)
	}
	return c
}

func (c *client) frame(kind, length int, body any) {
	for _, part := range []any{[]uint32{uint32(kind), uint32(length)}, body} {
		if err := binary.Write(c.in, binary.LittleEndian, part); err != nil {
			c.Fatal(err)
		}
	}
}

func (c *client) tell(message string) { c.frame(1, len(message), []byte(message)) }

func (c *client) send(keys string, frames ...[]float64) {
	c.id++
	c.tell(fmt.Sprintf(`{"id": %d, %s}`, c.id, keys))
	for _, numbers := range frames {
		c.frame(2, len(numbers), numbers)
	}
}

// next gives the next message, and the frames of numbers that came before it.
func (c *client) next() (e event, frames [][]float64) {
	read := func(into any) {
		if err := binary.Read(c.out, binary.LittleEndian, into); err != nil {
			c.Fatal(err)
		}
	}
	for {
		var head [2]uint32
		if read(&head); head[0] == 2 {
			frames = append(frames, make([]float64, head[1]))
			read(frames[len(frames)-1])
			continue
		}
		text := make([]byte, head[1])
		if read(text); json.Unmarshal(text, &e) != nil {
			c.Fatalf("the message is %q", text)
		}
		return e, frames
	}
}

// An answer is all that came of a request. Its lines are the events, without their numbers.
type answer struct {
	lines  string
	value  *node
	frames [][]float64
}

func (c *client) wait() (a answer) {
	for {
		e, frames := c.next()
		a.lines += strings.TrimSpace(e.Event+" "+e.Text+e.Data["text/plain"]) + "\n"
		if a.frames = append(a.frames, frames...); e.Value != nil {
			a.value = e.Value
		}
		if e.Event == "done" || e.Event == "error" {
			return a
		}
	}
}

func (c *client) ask(keys string, frames ...[]float64) answer {
	c.send(keys, frames...)
	return c.wait()
}

func sameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) })
}

func TestATableComesBackBitForBit(t *testing.T) {
	c := connect(t)
	missing, negativeZero := math.Float64frombits(0x7ff00000000007a2), math.Copysign(0, -1)
	c.ask(`"op": "set", "name": "x\"); y", "blocks": [{"rows": 3, "columns": 2}], "value": {"type": "table", "block": 0, "items": [
		{"type": "column", "name": "a"},
		{"type": "dates", "name": "when", "cells": ["2024-01-31 09:30:00.5+01:00", "", "2024-02-01 00:00:00-05:00"]},
		{"type": "text", "name": "date", "cells": ["2024-01-31", "", "2024-02-01"]},
		{"type": "column", "name": "x\"); y"}]}`, []float64{missing, 4}, []float64{negativeZero, 0.1, 5, 6})
	got := c.ask(`"op": "get", "value": {"type": "name", "text": "x\"); y"}`)
	outline, _ := json.Marshal(got.value.Items)
	const want = `[{"type":"column","name":"a"},` +
		`{"type":"dates","name":"when","cells":["2024-01-31 08:30:00.5","","2024-02-01 05:00:00"],"unit":"utc"},` +
		`{"type":"text","name":"date","cells":["2024-01-31","","2024-02-01"]},{"type":"column","name":"x\"); y"}]`
	if string(outline) != want || !sameBits(slices.Concat(got.frames...), []float64{missing, negativeZero, 0.1, 4, 5, 6}) {
		t.Errorf("the table came back as %s with %v", outline, got.frames)
	}
}

func TestChunksAreTheRowsOfTheSample(t *testing.T) {
	c := connect(t)
	c.ask(`"op": "run", "source": "u = sample(gumbel(2), 40000, seed = 1)"`)
	c.ask(`"op": "open", "lazy": true, "value": {"type": "name", "text": "u"}`)
	var first []float64
	for from := 0; ; from += 17001 {
		chunk := c.ask(fmt.Sprintf(`"op": "rows", "from": %d, "count": 17001, "value": {"type": "handle", "handle": 1}`, from))
		if chunk.value == nil {
			break
		}
		for _, frame := range chunk.frames[2:] { // after the seed and the effective size
			first = append(first, frame[:len(frame)/2]...)
		}
	}
	u, _ := c.session.Get("u")
	whole, _ := interp.AsTable(t.Context(), u)
	if want, _ := whole.Column("x1"); !sameBits(first, want) {
		t.Errorf("the chunks have %d rows, which are not those of the sample", len(first))
	}
}

func TestWhatARequestSays(t *testing.T) {
	c := connect(t)
	for _, test := range []struct{ keys, want string }{
		{`"op": "run", "source": "1; print(2); 3"`, "display 1\nprint 2\nresult\ndone\n"},
		{`"op": "run", "source": "1; 3", "show": true`, "display 1\ndisplay 3\ndone\n"},
		{`"op": "run", "source": "seed = 1; u = sample(joe(2), 1)"`, "\nwarning run:1:15: seed = N only"},
		{`"op": "call", "value": {"type": "function", "text": "print"}, "arguments": [{"type": "string", "text": "a"}]`, "print a\ndone\n"},
		{`"op": "call", "value": {"type": "function", "text": "sqrt"}, "arguments": [{"type": "list", "name": "y"}]`,
			"error call:1:6: sqrt has no argument y\n    sqrt(y = <list>)\n         ^\n"},
		{`"op": "get", "value": {"type": "name", "text": "gumble"}`, "did you mean gumbel?"},
		{`"op": "run", "source": "sample(joe(2), 1e12, seed = 1)"`, "error the result needs 16000.0 GB"},
		{`"op": "set", "value": {"type": "list"}`, "error the name is empty"},
		{`"op": "get"`, "has no value"},
		{`"op": "dance", "value": {"type": "list"}`, `there is no request "dance"`},
		{`"op": "get", "value": {"type": "cube"}`, `no type of value "cube"`},
		{`"op": "get", "value": {"type": "number", "block": 3}`, "needs a block of 1 column"},
		{`"op": "get", "blocks": [{"rows": 0, "columns": 1}], "value": {"type": "number", "block": 0}`, "block of one row"},
		{`"op": "get", "blocks": [{"rows": 0, "columns": 0}], "value": {"type": "matrix", "block": 0}`, "must be square"},
		{`"op": "rows", "count": 1, "value": {"type": "list"}`, "takes the result of open"},
	} {
		if got := c.ask(test.keys).lines; !strings.Contains(got, test.want) {
			t.Errorf("%s gives\n%s", test.keys, got)
		}
	}
	if names := c.session.Names(); !slices.Equal(names, []string{"seed", "u"}) {
		t.Errorf("the session has the names %q", names)
	}
}

func TestHandlesAreFreed(t *testing.T) {
	c := connect(t)
	for range 3 {
		c.ask(`"op": "run", "source": "gumbel(2)"`)
	}
	c.tell(`{"op": "free", "handles": [1]}`)
	c.tell(`{"op": "interrupt", "id": 2}`)
	for handle, want := range map[int]string{1: "has been freed", 2: "has been freed", 3: "display gumbel(theta = 2)"} {
		if got := c.ask(fmt.Sprintf(`"op": "show", "value": {"type": "handle", "handle": %d}`, handle)).lines; !strings.Contains(got, want) {
			t.Errorf("handle %d gives %s", handle, got)
		}
	}
}

const endless = `"op": "run", "source": "kept = 7; print(); mean(sample(gumbel(2), 1e13, seed = 1).x1)"`

func TestAnInterruptStopsOnlyItsRequest(t *testing.T) {
	c := connect(t)
	c.send(endless)
	c.next()
	c.send(`"op": "run", "source": "kept"`)
	c.tell(`{"op": "interrupt", "id": 1}`)
	if first, second := c.wait(), c.wait(); !strings.Contains(first.lines, "interrupted") || second.frames[0][0] != 7 {
		t.Errorf("the answers are %v and %v", first, second)
	}
}

func TestTheEndOfTheInputStopsALongRequest(t *testing.T) {
	t.Chdir(t.TempDir())
	c := connect(t)
	c.send(`"op": "run", "source": "print(); write(sample(gumbel(2), 1e9, seed = 1), \"u.csv.gz\")"`)
	c.next()
	c.in.Close()
	if err := <-c.ended; err != nil {
		t.Error(err)
	}
	if _, err := os.Stat("u.csv.gz"); err == nil {
		t.Error("the file was finished")
	}
}

func TestABrokenStreamEndsTheServer(t *testing.T) {
	for want, write := range map[string]func(*client){
		"kind 2 came":       func(c *client) { _, _ = c.in.Write([]byte{2, 0, 0, 0, 0, 0, 0, 0}) },
		"invalid character": func(c *client) { c.tell("sqrt(2)") },
		"no block has -1":   func(c *client) { c.send(`"blocks": [{"rows": -1, "columns": 1}]`) },
		"does not fit": func(c *client) {
			c.send(`"blocks": [{"rows": 1, "columns": 2}]`)
			_, _ = c.in.Write([]byte{2, 0, 0, 0, 3, 0, 0, 0})
		},
	} {
		c := connect(t)
		write(c)
		if err := <-c.ended; err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, not one with %q", err, want)
		}
	}
}
