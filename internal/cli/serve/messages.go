package serve

import "context"

// protocol is the version in the greeting. It changes only if a client of the last one could not go on working.
const protocol = 1

// A request is a message of the client's.
type request struct {
	ID     int64   `json:"id"`
	Op     string  `json:"op"`
	Shapes []shape `json:"blocks"`
	// Dir is the client's working directory, at which relative paths start.
	Dir string `json:"dir"`

	Name      string  `json:"name"`
	Source    string  `json:"source"`
	Value     *node   `json:"value"`
	Arguments []node  `json:"arguments"`
	From      int64   `json:"from"`
	Count     int64   `json:"count"`
	Handles   []int64 `json:"handles"`

	Lazy  bool `json:"lazy"`  // the result is a handle, whatever its kind
	Plain bool `json:"plain"` // a model or a fit is given as the record of its parts
	Show  bool `json:"show"`  // a last expression is displayed, and not returned
	Rich  bool `json:"rich"`  // displays have pictures and HTML

	ctx     context.Context
	blocks  [][][]float64
	refusal error // why the blocks were not kept
}

// An event is a message of the server's. Each request ends with the event done or error.
type event struct {
	ID    int64  `json:"id"`
	Event string `json:"event"`
	Text  string `json:"text,omitempty"`
	// Unknown marks the error for a name or a field that is not there.
	Unknown bool `json:"unknown,omitempty"`

	Value  *node   `json:"value,omitempty"`
	Shapes []shape `json:"blocks,omitempty"`

	Data     map[string]string `json:"data,omitempty"`
	Metadata map[string]any    `json:"metadata,omitempty"`

	Protocol  int      `json:"protocol,omitempty"`
	Version   string   `json:"version,omitempty"`
	Functions []string `json:"functions,omitempty"`
}

// A node is a value on its way in either direction. Its numbers are in a block, so that they keep their bits.
type node struct {
	Type string `json:"type"`
	// Name is that of an argument, a record's field or a column.
	Name  string   `json:"name,omitempty"`
	Block *int     `json:"block,omitempty"`
	Text  string   `json:"text,omitempty"`
	Truth bool     `json:"truth,omitempty"`
	Cells []string `json:"cells,omitempty"`
	Items []node   `json:"items,omitempty"`
	// Unit says how dates are spelt: as a "day", a "time" on the clock, or a time in "utc".
	Unit string `json:"unit,omitempty"`
	// About is a record of what else is known of a table: its notes, or how a sample was drawn.
	About *node `json:"about,omitempty"`

	Handle   int64  `json:"handle,omitempty"`
	Kind     string `json:"kind,omitempty"`
	Callable bool   `json:"callable,omitempty"`
}
