package domain

import (
	"time"

	"github.com/couponry/couponry/domain/internal/phrase"
)

// A sandbox's clock stays within these years. That leaves room for every end that a rule adds to it.
const firstClockYear, lastClockYear = 1970, 8999

// A Sandbox says how a ledger tells the time. The zero value is a ledger that is no sandbox, and keeps real time.
type Sandbox struct {
	// Since is the position of the event that first made the ledger a sandbox.
	Since int64 `json:"since"`
	// Earliest is the earliest time that the sandbox's clock has shown.
	Earliest time.Time `json:"earliest"`
	// Ahead is how far the clock is ahead of real time, in microseconds. A time.Duration holds only 292 years.
	Ahead int64 `json:"ahead"`
	// MovedBy is the position of the last move, and MovedTo the time that it set.
	MovedBy int64     `json:"moved_by"`
	MovedTo time.Time `json:"moved_to"`
}

// On reports whether the ledger is a sandbox.
func (s Sandbox) On() bool { return s.Since > 0 }

// LedgerTime returns what the ledger's clock shows at a real time. That is never before the last move,
// even on an instance whose own clock is behind.
func (s Sandbox) LedgerTime(realTime time.Time) time.Time {
	now := time.UnixMicro(realTime.UnixMicro() + s.Ahead).UTC()
	if now.Before(s.MovedTo) {
		return s.MovedTo
	}
	return now
}

// RealTime returns when the ledger's clock will show a time, unless it is moved again.
func (s Sandbox) RealTime(ledgerTime time.Time) time.Time {
	return time.UnixMicro(ledgerTime.UnixMicro() - s.Ahead).UTC()
}

// Evolve folds in the event at a position.
func (s Sandbox) Evolve(position int64, event Event) Sandbox {
	switch e := event.(type) {
	case SandboxCreated:
		if !s.On() {
			s.Since, s.Earliest = position, e.CreatedAt
		}
	case ClockMoved:
		s.Ahead += e.Now.UnixMicro() - e.From.UnixMicro()
		s.MovedBy, s.MovedTo = position, e.Now
		if e.Now.Before(s.Earliest) {
			s.Earliest = e.Now
		}
	}
	return s
}

// sandboxState is the look-up of a state that can be a sandbox.
type sandboxState interface{ Sandbox() Sandbox }

var sandboxSubject = Subject{Kind: KindSettings, ID: "sandbox"}

// SandboxCreated records that a ledger is a sandbox, for good. It revokes every API key and pauses every
// active webhook, and a webhook that is resumed gets only later events. A copy of a sandbox records it again.
type SandboxCreated struct {
	CreatedAt time.Time `json:"created_at"`
}

// Type implements [Event].
func (SandboxCreated) Type() EventType { return TypeSandboxCreated }

// Subjects implements [Event].
func (SandboxCreated) Subjects() []Subject { return []Subject{sandboxSubject} }

// CreateSandbox makes a ledger a sandbox.
func CreateSandbox(env Env) (Decision, error) {
	return decided(sandboxSubject.ID, SandboxCreated{CreatedAt: env.Now})
}

// ClockMoved records that a sandbox's clock was set. The clock runs on from Now.
type ClockMoved struct {
	From time.Time `json:"from"`
	Now  time.Time `json:"now"`
}

// Type implements [Event].
func (ClockMoved) Type() EventType { return TypeClockMoved }

// Subjects implements [Event].
func (ClockMoved) Subjects() []Subject { return []Subject{sandboxSubject} }

// A ClockRequest asks for a sandbox's clock to be moved.
type ClockRequest struct {
	Now Moment `json:"now" doc:"A time, or a date, which means the start of that day. It must be later than the clock, except as the first thing that a sandbox records."`
}

// Validate names every bad field.
func (r ClockRequest) Validate() error {
	if r.Now.IsZero() {
		return InvalidField("now", "is required")
	}
	return nil
}

// CheckClockMovable refuses as Forbidden unless a ledger is a sandbox.
func CheckClockMovable(sandbox bool) error {
	if !sandbox {
		return Refuse(Forbidden, "this ledger is not a sandbox, so its clock cannot be moved")
	}
	return nil
}

// MoveClock sets a sandbox's clock. The clock goes only forward, unless the sandbox has recorded nothing yet.
func MoveClock(s State, env Env, r ClockRequest) (Decision, error) {
	ledger, ok := lookUp[sandboxState](s)
	if err := CheckClockMovable(ok && ledger.Sandbox().On()); err != nil {
		return Decision{}, err
	}
	to := r.Now.Start(s.Settings().TimeZone).UTC().Truncate(time.Microsecond)
	switch {
	case to.Year() < firstClockYear || to.Year() > lastClockYear:
		return Decision{}, InvalidField("now", "must be in the years %d to %d", firstClockYear, lastClockYear)
	case !to.After(env.Now) && s.Position() > 1:
		return Decision{}, InvalidField("now", "must be later than the clock, which shows %s and only goes forward", phrase.Start(NullTime{Time: env.Now.Truncate(time.Second)}))
	}
	return decided(sandboxSubject.ID, ClockMoved{From: env.Now, Now: to})
}
