package engine

import (
	"encoding/hex"
	"time"

	"github.com/google/uuid"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// MaxSkew is how far the clock may be behind the ledger and still be taken for
// ordinary drift between instances.
const MaxSkew = time.Minute

// Now is the time of a decision on a snapshot. If the clock is less than MaxSkew
// behind the last event, that event's time is used. If it is further behind, the
// clock is used, so that one wrong reading cannot keep the ledger in the future.
// On a sandbox the clock is the moved one.
func (e *Engine) Now(snapshot *projections.Snapshot) time.Time {
	now, last := snapshot.Clock(e.clock())
	if now.Before(last) && last.Sub(now) < MaxSkew {
		return last
	}
	return now
}

// Env gives a rule the time, the actor and a source of new ids.
func (e *Engine) Env(snapshot *projections.Snapshot, actor domain.Actor) domain.Env {
	return domain.Env{Now: e.Now(snapshot), Actor: actor, NewID: newID}
}

// NewUUID returns an id for an event. Ids sort by the time that they were made.
func NewUUID() uuid.UUID { return uuid.Must(uuid.NewV7()) }

func newID(prefix string) string {
	id := NewUUID()
	return prefix + hex.EncodeToString(id[:])
}
