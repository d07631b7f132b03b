// Package syntax has the text of a script, its syntax tree, errors with a place in it, and the spelling of names.
package syntax

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
)

// Limits on a script. Past one, parsing stops with an error that states it.
const (
	MaxSourceBytes = 64 << 20
	MaxTokens      = 4_000_000
	MaxDepth       = 2000    // brackets open at once
	MaxOperators   = 10_000  // along one path through an expression, which bounds the recursion over it
	MaxPairwise    = 10_000  // variables of a vine, a matrix or a Kendall function, whose work grows with their square
	MaxVariables   = 100_000 // in one model
)

// Source is the text of a script, as UTF-8 with \n line ends.
type Source struct {
	Name string // what errors call it
	Path string // its file, or "" for text that was typed
	Text string
}

// NewSource decodes a script as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, and with
// any line ends.
func NewSource(name string, data []byte) (*Source, error) {
	if len(data) > MaxSourceBytes {
		return nil, fmt.Errorf("%s is larger than %d MB, the limit for a script\nkeep data in a file of its own and read() it",
			name, MaxSourceBytes>>20)
	}
	text := strings.TrimPrefix(string(fromUTF16(data)), "\ufeff")
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	source := &Source{Name: name, Text: text}
	for i, r := range text {
		if r == 0 || r == utf8.RuneError && !strings.HasPrefix(text[i:], "\ufffd") {
			return nil, source.Span(i, i+1).Errorf("byte 0x%02X is not UTF-8 text\nsave the script with the encoding UTF-8", text[i])
		}
	}
	return source, nil
}

// ReadSource reads and decodes the script at path.
func ReadSource(path string) (*Source, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, MaxSourceBytes+1))
	if err != nil {
		return nil, err
	}
	source, err := NewSource(path, data)
	if err != nil {
		return nil, err
	}
	source.Path = filepath.Clean(path)
	return source, nil
}

// fromUTF16 knows UTF-16 by its mark or, as scripts begin with ASCII, by the zero half of the first character.
func fromUTF16(data []byte) []byte {
	if len(data) < 2 || len(data)%2 != 0 {
		return data
	}
	var order unicode.Endianness
	switch {
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}), data[0] != 0 && data[1] == 0:
		order = unicode.LittleEndian
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}), data[0] == 0 && data[1] != 0:
		order = unicode.BigEndian
	default:
		return data
	}
	decoded, err := unicode.UTF16(order, unicode.IgnoreBOM).NewDecoder().Bytes(data)
	if err != nil {
		return data
	}
	return decoded
}

// Span is the stretch from start up to end.
func (s *Source) Span(start, end int) Span { return Span{s, start, min(end, len(s.Text))} }

// Span is a stretch of a source, in bytes. The zero Span is nowhere.
type Span struct {
	Source     *Source
	Start, End int
}

// Where returns s, so that a node is placed by embedding its Span.
func (s Span) Where() Span { return s }

// Text is the stretch as it was written.
func (s Span) Text() string {
	if s.Source == nil {
		return ""
	}
	return s.Source.Text[s.Start:s.End]
}

// Position gives the line and the column in characters at which s starts, both from 1.
func (s Span) Position() (line, column int) {
	before := s.Source.Text[:s.Start]
	return strings.Count(before, "\n") + 1, utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:]) + 1
}

// To is the span from the start of s to the end of last.
func (s Span) To(last Span) Span { return Span{s.Source, s.Start, last.End} }
