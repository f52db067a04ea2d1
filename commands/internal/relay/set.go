package relay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/couponry/couponry/commands/internal/storage"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/retry"
	"github.com/couponry/couponry/projections"
)

// webhookPoll is how often a Set looks for new webhooks. Waiting on the views
// instead would make the writer wake a goroutine for every batch, even with no webhooks.
const webhookPoll = 200 * time.Millisecond

// A Set is the relays of one instance.
type Set struct {
	config  *Config
	running sync.Map // each *relay that runs here, by name
}

// NewSet returns relays that send nothing until [Set.Run].
func NewSet(config Config) *Set { return &Set{config: &config} }

// Run sends committed events to every destination, at least once, until
// the context is done. Each destination has a goroutine and a cursor of its own,
// so none waits for another, and no command waits for any.
func (s *Set) Run(ctx context.Context) {
	var relays sync.WaitGroup
	defer relays.Wait()
	for _, integration := range s.config.Outlets.Integrations {
		relays.Go(func() {
			s.config.underLease(ctx, integration.Name, func(ctx context.Context) {
				r := relay{Config: s.config, name: integration.Name, inOrder: integration.InOrder, timeout: cmp.Or(integration.Timeout, integrationTimeout)}
				r.resolve = func(*projections.Snapshot) Destination { return integration.Destination }
				r.run(ctx, &s.running)
			})
		})
	}
	for ; ctx.Err() == nil; retry.Sleep(ctx, webhookPoll) {
		if starts, _ := s.webhookStarts(ctx); len(starts) > 0 {
			s.config.underLease(ctx, "webhooks", s.relayWebhooks)
		}
	}
}

// UnderLease runs work that is not a relay under the same kind of lease.
func (s *Set) UnderLease(ctx context.Context, name string, work func(context.Context)) {
	s.config.underLease(ctx, name, work)
}

// PlaceCursors gives each new integration a cursor at a position. It must be
// called before the first command, or that command's events would never be sent.
func (s *Set) PlaceCursors(ctx context.Context, position int64) error {
	for _, integration := range s.config.Outlets.Integrations {
		_, err := saveProgress(ctx, s.config.Slots, integration.Name, &progress{Cursor: position, Redelivered: position}, 0)
		if err != nil && !errors.Is(err, storage.ErrConflict) {
			return fmt.Errorf("placing the cursor of %s: %w", integration.Name, err)
		}
	}
	return nil
}

// webhookStarts gives the position at which each webhook was created, if the views can be read.
func (s *Set) webhookStarts(ctx context.Context) (starts map[string]int64, known bool) {
	err := s.config.Views.Read(ctx, func(view *projections.Snapshot) error {
		starts = view.WebhookStarts()
		return nil
	})
	return starts, err == nil
}

// relayWebhooks keeps one relay running for each webhook. It returns when no webhook is left.
func (s *Set) relayWebhooks(ctx context.Context) {
	var relays sync.WaitGroup
	defer relays.Wait()
	running := map[string]context.CancelCauseFunc{}
	for ; ctx.Err() == nil; retry.Sleep(ctx, webhookPoll) {
		starts, known := s.webhookStarts(ctx)
		if !known {
			continue
		}
		for id, stop := range running {
			if _, live := starts[id]; !live {
				stop(errDeleted)
				delete(running, id)
			}
		}
		if len(starts) == 0 {
			return
		}
		for id, start := range starts {
			if running[id] == nil {
				ctx, stop := context.WithCancelCause(ctx)
				running[id] = stop
				relays.Go(func() { s.webhookRelay(id, start).run(ctx, &s.running) })
			}
		}
	}
}

func (s *Set) webhookRelay(id string, start int64) *relay {
	return &relay{Config: s.config, name: id, start: start, timeout: webhookTimeout, resolve: func(view *projections.Snapshot) Destination {
		if webhook, _ := view.Webhook(id); webhook.Status == domain.WebhookIsActive {
			return webhookDestination{s.config, InRealTime(view, webhook)}
		}
		return nil
	}}
}
