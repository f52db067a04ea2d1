package projections

import (
	"time"

	"github.com/couponry/couponry/domain/journal"
)

var progressSchema = []string{
	`CREATE TABLE progress (fingerprint TEXT NOT NULL, position INTEGER NOT NULL, hash TEXT NOT NULL, at_micros INTEGER NOT NULL)`,
}

// progress is the last event applied.
type progress struct {
	head journal.Head
	at   time.Time
}

// Head is the last event that the snapshot holds.
func (s *Snapshot) Head() journal.Head { return s.head }

// Time is when the last event that the snapshot holds was recorded.
func (s *Snapshot) Time() time.Time { return s.at }

func (s *Snapshot) storedFingerprint() string {
	if len(column[string](s.session, `SELECT name FROM pragma_table_info('progress') WHERE name = 'fingerprint'`)) == 0 {
		return ""
	}
	if stored := column[string](s.session, `SELECT fingerprint FROM progress`); len(stored) == 1 {
		return stored[0]
	}
	return ""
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
