// Package relay sends committed events to webhooks, brokers and other
// destinations, at least once. Each destination has a relay, which keeps a
// cursor and its failed events in a slot of the store.
package relay

import (
	"context"
	"log/slog"
	"time"

	"github.com/couponry/couponry/commands/internal/history"
	"github.com/couponry/couponry/commands/internal/storage"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// Config is all that the relays can use. Every field is required.
type Config struct {
	Outlets Outlets
	Log     Log
	Views   Views
	Slots   storage.Slots
	Logger  *slog.Logger
	Now     func() time.Time // real time, on a sandbox too
	// Sandbox marks every event that is sent as a sandbox's.
	Sandbox bool
	// DisableWebhook records that a webhook's endpoint wants no more events.
	DisableWebhook func(context.Context, domain.Webhook) error
}

// A Log gives events that have been checked against the hash chain.
type Log interface {
	// Read returns at least one and at most limit records after a position, which must be below
	// the position of the views. It fails with a *[journal.Fault] if the first record is damaged.
	Read(ctx context.Context, after int64, limit int) ([]journal.Record, error)
}

// Views are the current views of the log.
type Views interface {
	history.Views
	// WaitPast returns once the views are beyond a position, or with the context's error.
	WaitPast(ctx context.Context, position int64) error
}
