package projections

import (
	"context"
	"fmt"
	"slices"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/projections/kv"
	"github.com/couponry/couponry/projections/internal/tables"
)

// ErrCorrupt marks a row of the views that cannot be read back.
var ErrCorrupt = kv.ErrCorrupt

// A Snapshot is all the views at one position. Like a bufio.Scanner it keeps its
// first error: a lookup that fails returns a zero value, and whoever opened the
// snapshot reports the error.
type Snapshot struct {
	progress
	eventSource
	db    *tables.Session
	stale viewSet // the views that are being rebuilt

	expired  *expiredSums // nil except for readers
	openSums []openSum

	gaugesBefore  []codeGauge // those of the event that is being folded
	sawRevocation bool        // of an API key, in this transaction
}

var _ domain.State = (*Snapshot)(nil)

func newSnapshot(db *tables.Session, log Source) *Snapshot {
	return &Snapshot{db: db, eventSource: eventSource{reader: recordReader{log: log}, copies: log == nil}}
}

// OnEachRow calls a function before each row that the snapshot reads from now on. A long query can pause there.
func (s *Snapshot) OnEachRow(f func()) { s.db.OnEachRow(f) }

// Compare returns an error that names the first row in which the views differ from ones
// replayed to the same position. It leaves out the views that are being rebuilt.
// Copies of events are compared if both keep them.
func (s *Snapshot) Compare(ctx context.Context, replayed *Snapshot) error {
	if s.head != replayed.head || !s.at.Equal(replayed.at) {
		return fmt.Errorf("they have reached event %s of %s where the log gives %s of %s", s.head, s.at, replayed.head, replayed.at)
	}
	stale := slices.Concat(s.stale, replayed.stale)
	skip := tables.Skip{Tables: stale.spaces(), Scratch: len(stale) > 0}
	if !s.copies || !replayed.copies {
		skip.Tables = append(skip.Tables, eventCopies.Space)
	}
	return tables.Compare(ctx, s.db, replayed.db, skip)
}
