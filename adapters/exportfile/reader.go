package exportfile

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/go-json-experiment/json"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/adapters/plaintext"
)

const maxReadBytes = 4 << 20

var errNoEvents = errors.New("the file holds no events")

// A Reader is a log that can be read once, from its start to its end.
type Reader struct {
	lines *bufio.Scanner
	line  int
	head  journal.Head
	slots []commands.Slot
	err   error // met after the records last returned
}

// NewReader returns a reader of one export. It accepts any Unicode encoding and any line ends.
func NewReader(in io.Reader) *Reader {
	lines := bufio.NewScanner(plaintext.NewReader(in))
	lines.Buffer(make([]byte, 256<<10), journal.MaxCorrectionBytes)
	return &Reader{lines: lines}
}

// Read implements [projections.Source]. A line that is no event is a *[journal.Fault].
func (r *Reader) Read(ctx context.Context, after int64, limit int) (records []journal.Record, _ error) {
	if after != r.head.Position {
		return nil, fmt.Errorf("an export is read in order, and stands at event %d, not %d", r.head.Position, after)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	for size := 0; r.err == nil && len(records) < limit && size < maxReadBytes; {
		var record journal.Record
		if record, r.err = r.next(); r.err == nil {
			records, size, r.head = append(records, record), size+record.Size(), record.Head()
		}
	}
	if len(records) > 0 || errors.Is(r.err, io.EOF) {
		return records, nil
	}
	return nil, r.err
}

// Slots returns the slots, once Read has come to the end.
func (r *Reader) Slots() []commands.Slot { return r.slots }

func (r *Reader) next() (journal.Record, error) {
	for r.lines.Scan() {
		r.line++
		line := bytes.TrimSpace(r.lines.Bytes())
		switch {
		case len(line) == 0:
		case len(r.slots) > 0 || bytes.HasPrefix(line, []byte(`{"slot":`)):
			if err := r.addSlot(line); err != nil {
				return journal.Record{}, fmt.Errorf("line %d: %w", r.line, err)
			}
		default:
			record, err := journal.ParseLine(line)
			return record, r.fault(r.line, err)
		}
	}
	switch err := r.lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return journal.Record{}, r.fault(r.line+1, errors.New("it is longer than any event"))
	case err != nil:
		return journal.Record{}, err
	case r.head == journal.Head{}:
		return journal.Record{}, errNoEvents
	}
	return journal.Record{}, io.EOF
}

func (r *Reader) fault(line int, err error) error {
	if err == nil {
		return nil
	}
	return &journal.Fault{Position: r.head.Position + 1, Err: fmt.Errorf("line %d: %w", line, err)}
}

func (r *Reader) addSlot(text []byte) error {
	var line slotLine
	if err := json.Unmarshal(text, &line, json.RejectUnknownMembers(true)); err != nil {
		return fmt.Errorf("it should be a slot, as only slots follow the events: %w", err)
	}
	if line.Checksum != line.checksum(r.head) {
		return fmt.Errorf("the slot %q has been edited, or events are missing after event %d", line.Slot, r.head.Position)
	}
	r.slots = append(r.slots, commands.Slot{Name: line.Slot, Value: line.Value})
	return nil
}
