package interp

import (
	"fmt"
	"sync"
	"time"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

const (
	maxNotes         = 100 // of one chunk, so that a loop cannot bury its results
	progressDelay    = 300 * time.Millisecond
	progressInterval = 100 * time.Millisecond
)

// A remark is a note, or a warning with its place.
type remark struct {
	at   syntax.Span
	text string
}

func (r *run) Notef(format string, args ...any) {
	r.tell(remark{text: "note: " + fmt.Sprintf(format, args...)})
}

func (r *run) WarnAt(at syntax.Span, format string, args ...any) {
	r.tell(remark{at, fmt.Sprintf(format, args...)})
}

// warnOfField gives the warnings of a table that a result makes only when it is asked, as a fit does its standard errors.
func (r *run) warnOfField(at syntax.Span, owner, field Value) {
	_, stored := owner.(value.Record)
	if t, ok := field.(value.Table); ok && !stored {
		_, warnings := table.Remarks(t.Table)
		for _, w := range warnings {
			r.WarnAt(at, "%s", w)
		}
	}
}

// tellWaiting gives the warnings that formulas have met while their rows were made.
func (r *run) tellWaiting() {
	for _, w := range r.scope.Warnings() {
		r.tell(remark{w.At, w.Text})
	}
}

// tell passes on a remark unless it has been made. Only then is its line looked for, which takes a pass over the source.
func (r *run) tell(m remark) {
	r.meter.Lock()
	defer r.meter.Unlock()
	if r.told[m] || len(r.told) > maxNotes {
		return
	}
	if r.told[m] = true; len(r.told) > maxNotes {
		m.text = fmt.Sprintf("note: there are more notes and warnings than these %d", maxNotes)
	} else if m.at.Source != nil {
		line, column := m.at.Position()
		m.text = fmt.Sprintf("%s:%d:%d: warning: %s", m.at.Source.Name, line, column, m.text)
	}
	r.options.Output.Note(m.text)
}

// A meter thins out reports of progress, and its lock keeps them apart from notes.
type meter struct {
	sync.Mutex
	due   time.Time // of the next report, or zero before the first
	shown bool
	label string
	total int64
}

func (r *run) Progress(label string, done, total int64) {
	m := &r.meter
	m.Lock()
	defer m.Unlock()
	switch now := time.Now(); {
	case m.due.IsZero():
		m.due = now.Add(progressDelay)
	case done < total && now.After(m.due):
		m.due, m.shown, m.label, m.total = now.Add(progressInterval), true, label, total
		r.options.Output.Progress(label, done, total)
	}
}

func (r *run) endProgress() {
	m := &r.meter
	m.Lock()
	defer m.Unlock()
	if m.shown {
		r.options.Output.Progress(m.label, m.total, m.total)
	}
	m.due, m.shown = time.Time{}, false
}
