package projections

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"sync/atomic"
)

// maxCheckedAtStart is the size of the largest views that are read through at
// start. Larger ones would hold up a restart, so their damage is found when it is met.
const maxCheckedAtStart = 32 << 20

// IsCorrupt reports whether an error comes of a damaged database, as opposed to
// a busy or a full one.
func IsCorrupt(err error) bool {
	const primary, corrupt, notADatabase = 0xff, 11, 26 // SQLite's result codes
	var failure interface{ Code() int }
	return errors.Is(err, ErrCorrupt) || errors.As(err, &failure) && (failure.Code()&primary == corrupt || failure.Code()&primary == notADatabase)
}

// layout lists the statements that made the database's tables and indexes.
func (s *session) layout() []string {
	return column[string](s, `SELECT sql FROM sqlite_schema WHERE name NOT LIKE 'sqlite_%' ORDER BY name`)
}

func (s *session) layoutHash() string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, s.layout())))
}

func (s *session) tables() []string {
	return column[string](s, `SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite_%' ORDER BY name`)
}

// checkAtStart fails the session on whatever damage can be found quickly.
func (s *session) checkAtStart() {
	if !s.holds(`SELECT layout = ? FROM progress`, s.layoutHash()) {
		s.fail(fmt.Errorf("%w: their tables have been altered", ErrCorrupt))
	}
	if !s.holds(`SELECT page_count * page_size <= ? FROM pragma_page_count, pragma_page_size`, maxCheckedAtStart) {
		return
	}
	s.checkPages()
	for _, table := range s.tables() {
		if s.holds(`SELECT true FROM pragma_table_info(?) WHERE name = 'state' AND type = 'TEXT'`, table) &&
			s.holds(`SELECT true FROM `+table+` WHERE NOT json_valid(state) LIMIT 1`) {
			s.fail(fmt.Errorf("%w: a row of %s cannot be read", ErrCorrupt, table))
		}
	}
}

// checkPages reads the whole database, and checks each index against its table.
func (s *session) checkPages() {
	if found := column[string](s, `PRAGMA integrity_check(1)`); len(found) > 0 && found[0] != "ok" {
		s.fail(fmt.Errorf("%w: %q", ErrCorrupt, found[0]))
	}
}

func (s *session) holds(condition string, args ...any) bool {
	answers := column[bool](s, condition, args...)
	return len(answers) > 0 && answers[0]
}

// health follows the views through a rebuild at run time. There is at most one
// in the life of a process: damage that outlasts it lies with the disk or with
// us, and would otherwise keep the instance rebuilding for good.
type health struct{ atomic.Int32 }

const (
	sound = iota
	damaged
	refilling
	rebuilt
)

func (h *health) note(err error) {
	if err != nil && IsCorrupt(err) {
		h.CompareAndSwap(sound, damaged)
	}
}

// rollback notes the transaction's error before the session forgets it.
func (tx *Tx) rollback() {
	tx.views.health.note(tx.err)
	tx.session.rollback()
}

// Damaged reports whether a read or a write has met corruption. From then on
// every Read fails, until [Views.CatchUp] has rebuilt the views.
func (v *Views) Damaged() bool {
	state := v.health.Load()
	return state == damaged || state == refilling
}

func (v *Views) rebuild(ctx context.Context, source Source) error {
	if v.health.Load() == damaged {
		if err := v.Reset(); err != nil {
			return err
		}
		v.health.Store(refilling)
	}
	if err := v.Replay(Commands(ctx, source, v.Head())); err != nil {
		return err
	}
	v.health.Store(rebuilt)
	return nil
}
