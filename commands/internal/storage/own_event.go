package storage

import (
	"time"

	"github.com/google/uuid"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/domain/usecase"
)

// A LogEnd follows a log that is read without views, so that an event can be added to it.
// The zero value is the end of an empty log.
type LogEnd struct {
	Head    journal.Head
	Sandbox domain.Sandbox
	last    time.Time
}

// Pass moves the end past an event.
func (l *LogEnd) Pass(e *journal.Entry) {
	l.Head, l.Sandbox, l.last = e.Record.Head(), l.Sandbox.Evolve(e.Position, e.Event), e.At
	if moved, ok := e.Event.(domain.ClockMoved); ok {
		l.last = moved.Now
	}
}

// Now returns the ledger's time at a real time. It is never before the last event.
func (l *LogEnd) Now(realTime time.Time) time.Time {
	if now := l.Sandbox.LedgerTime(realTime); now.After(l.last) {
		return now
	}
	return l.last
}

// Seal returns the record of an event that Couponry adds by itself, as a command of its own.
func (l *LogEnd) Seal(at time.Time, event domain.Event) (journal.Record, error) {
	command := journal.Command{At: at, Actor: usecase.SystemActor, Events: []domain.Event{event}}
	entries, err := journal.Seal(l.Head, command, func() uuid.UUID { return uuid.Must(uuid.NewV7()) })
	if err != nil {
		return journal.Record{}, err
	}
	return entries[0].Record, nil
}

// SealSandbox returns the record that makes the log a sandbox's.
func (l *LogEnd) SealSandbox(realTime time.Time) (journal.Record, error) {
	now := l.Now(realTime)
	return l.Seal(now, domain.SandboxCreated{CreatedAt: now})
}
