package serve

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync"
	"unsafe"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

// A frame starts with its kind and its length, each in four bytes.
const (
	messageFrame = 1 // so many bytes of JSON
	numbersFrame = 2 // so many doubles: the next rows of a block, column after column
)

// A shape is the size of a block of numbers.
type shape struct {
	Rows    int64 `json:"rows"`
	Columns int64 `json:"columns"`
}

// bytesOf does not copy. The protocol is little-endian, as is every processor that sklar is built for.
func bytesOf(x []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 8*len(x))
}

type reader struct{ *bufio.Reader }

func (r reader) start(kind uint32) (length int64, err error) {
	var head [8]byte
	if _, err := io.ReadFull(r, head[:]); err != nil {
		return 0, err
	}
	if got := binary.LittleEndian.Uint32(head[:]); got != kind {
		return 0, fmt.Errorf("a frame of kind %d came where one of kind %d was due", got, kind)
	}
	return int64(binary.LittleEndian.Uint32(head[4:])), nil
}

// request reads a message and its blocks. After an error the stream cannot be followed.
func (r reader) request() (*request, error) {
	length, err := r.start(messageFrame)
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	if _, err := io.CopyN(&text, r, length); err != nil {
		return nil, err
	}
	q := new(request)
	if err := json.Unmarshal(text.Bytes(), q); err != nil {
		return nil, err
	}
	for _, size := range q.Shapes {
		if size.Rows < 0 || size.Columns < 0 || size.Columns > value.MaxItems {
			return nil, fmt.Errorf("no block has %d rows and %d columns", size.Rows, size.Columns)
		}
		var columns [][]float64
		if q.refusal == nil {
			columns, q.refusal = allocate(size)
		}
		if err := r.block(size, columns); err != nil {
			return nil, err
		}
		q.blocks = append(q.blocks, columns)
	}
	return q, nil
}

func allocate(size shape) ([][]float64, error) {
	if err := value.CheckCells(float64(size.Rows) * float64(size.Columns)); err != nil {
		return nil, err
	}
	columns := make([][]float64, size.Columns)
	for j := range columns {
		columns[j] = make([]float64, size.Rows)
	}
	return columns, nil
}

// block fills the columns, or passes over their numbers if they are nil.
func (r reader) block(size shape, columns [][]float64) error {
	for from := int64(0); from < size.Rows && size.Columns > 0; {
		length, err := r.start(numbersFrame)
		if err != nil {
			return err
		}
		to := from + length/size.Columns
		if length%size.Columns != 0 || to > size.Rows {
			return errors.New("a frame of numbers does not fit its block")
		}
		if columns == nil {
			_, err = io.CopyN(io.Discard, r, 8*length)
		}
		for j := 0; j < len(columns) && err == nil; j++ {
			_, err = io.ReadFull(r, bytesOf(columns[j][from:to]))
		}
		if err != nil {
			return err
		}
		from = to
	}
	return nil
}

// A writer sends whole frames, from any goroutine. Its first error is also that of all later calls.
type writer struct {
	mu  sync.Mutex
	out *bufio.Writer
}

func (w *writer) frame(kind, length int, parts ...[]byte) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	head := binary.LittleEndian.AppendUint32(w.out.AvailableBuffer(), uint32(kind))
	_, _ = w.out.Write(binary.LittleEndian.AppendUint32(head, uint32(length))) // Flush reports any error.
	for _, part := range parts {
		_, _ = w.out.Write(part)
	}
	return w.out.Flush()
}

func (w *writer) message(e event) error {
	text, err := json.Marshal(e)
	if err != nil {
		return err
	}
	if len(text) >= 1<<31 {
		return errors.New("the value holds more than 2 GB of text, the limit of one message\ntake it in chunks, or write it to a file")
	}
	return w.frame(messageFrame, len(text), text)
}

// block sends the rows as they are made, so that a sample is never held on this side.
func (w *writer) block(ctx context.Context, src table.Source) error {
	return table.Walk(ctx, src, nil, func(chunk table.Chunk, _ *struct{}) error {
		parts := make([][]byte, len(chunk.Columns))
		for j, column := range chunk.Columns {
			parts[j] = bytesOf(column)
		}
		return w.frame(numbersFrame, chunk.Rows()*len(parts), parts...)
	})
}
