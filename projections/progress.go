package projections

import (
	"errors"
	"fmt"
	"time"

	"github.com/couponry/couponry/domain/journal"
)

// ErrOutdated marks views that another release of Couponry wrote.
var ErrOutdated = errors.New("the views are those of another release")

var progressSchema = []string{
	`CREATE TABLE progress (fingerprint TEXT NOT NULL, layout TEXT NOT NULL, position INTEGER NOT NULL, hash TEXT NOT NULL, at_micros INTEGER NOT NULL)`,
}

// progress is the last event applied.
type progress struct {
	head journal.Head
	at   time.Time
}

// Head is the last event that the snapshot holds.
func (s *Snapshot) Head() journal.Head { return s.head }

// Position implements [domain.State].
func (s *Snapshot) Position() int64 { return s.head.Position }

// Time is when the last event that the snapshot holds was recorded.
func (s *Snapshot) Time() time.Time { return s.at }

// checkRelease fails the snapshot unless this release could have written its rows.
func (s *Snapshot) checkRelease() {
	var stored []string
	if len(column[string](s.session, `SELECT name FROM pragma_table_info('progress') WHERE name = 'fingerprint'`)) > 0 {
		stored = column[string](s.session, `SELECT fingerprint FROM progress`)
	}
	if len(stored) != 1 {
		s.fail(fmt.Errorf("%w: they do not say which event they reached", ErrCorrupt))
	} else if stored[0] != fingerprint() {
		s.fail(ErrOutdated)
	}
}

func (s *Snapshot) loadProgress() {
	var hash []byte
	var micros int64
	s.scan(`SELECT position, hash, at_micros FROM progress`, nil, []any{&s.head.Position, &hash, &micros}, func() bool {
		s.at = time.UnixMicro(micros).UTC()
		if s.head.Hash.UnmarshalText(hash) != nil {
			s.fail(ErrCorrupt)
		}
		return false
	})
}

func (s *Snapshot) saveProgress() {
	s.exec(`UPDATE progress SET position = ?, hash = ?, at_micros = ?`, s.head.Position, s.head.Hash.String(), s.at.UnixMicro())
}
