package commands

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// rosterInterval is how often new webhooks are looked for. Polling, unlike
// waiting on the views, leaves the writer alone while there are none.
const rosterInterval = 200 * time.Millisecond

// RunRelays sends committed events to every destination, at least once, until
// the context is done. Each destination has a goroutine and a cursor of its own,
// so none waits for another, and no command waits for any.
func (s *Service) RunRelays(ctx context.Context) {
	var relays sync.WaitGroup
	defer relays.Wait()
	for _, integration := range s.outlets.Integrations {
		relays.Go(func() {
			s.underLease(ctx, integration.Name, func(ctx context.Context) {
				r := relay{Service: s, name: integration.Name, inOrder: integration.InOrder, timeout: cmp.Or(integration.Timeout, integrationTimeout)}
				r.resolve = func(*projections.Snapshot) Destination { return integration.Destination }
				r.run(ctx)
			})
		})
	}
	for ; ctx.Err() == nil; sleep(ctx, rosterInterval) {
		if starts, _ := s.webhookStarts(ctx); len(starts) > 0 {
			s.underLease(ctx, "webhooks", s.relayWebhooks)
		}
	}
}

// placeCursors starts each integration that is new after a position. It must
// come before the first command, whose events would otherwise be passed over.
func (s *Service) placeCursors(ctx context.Context, position int64) error {
	for _, integration := range s.outlets.Integrations {
		_, err := saveProgress(ctx, s.store, integration.Name, progress{Cursor: position, Obeyed: position}, 0)
		if err != nil && !errors.Is(err, ErrConflict) {
			return fmt.Errorf("placing the cursor of %s: %w", integration.Name, err)
		}
	}
	return nil
}

// webhookStarts is not known while the service is unavailable.
func (s *Service) webhookStarts(ctx context.Context) (starts map[string]int64, known bool) {
	err := s.snapshot(ctx, func(view *projections.Snapshot) error {
		starts = view.WebhookStarts()
		return nil
	})
	return starts, err == nil
}

// relayWebhooks keeps one relay running for each webhook, until there is none.
func (s *Service) relayWebhooks(ctx context.Context) {
	var relays sync.WaitGroup
	defer relays.Wait()
	running := map[string]context.CancelCauseFunc{}
	for ; ctx.Err() == nil; sleep(ctx, rosterInterval) {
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
				relays.Go(func() { s.webhookRelay(id, start).run(ctx) })
			}
		}
	}
}

func (s *Service) webhookRelay(id string, start int64) *relay {
	return &relay{Service: s, name: id, start: start, timeout: webhookTimeout, resolve: func(view *projections.Snapshot) Destination {
		if webhook, _ := view.Webhook(id); webhook.Status == domain.WebhookIsActive {
			return webhookDestination{s, webhook}
		}
		return nil
	}}
}

// A RelayGauge is how far behind one destination is.
type RelayGauge struct {
	Destination string
	Lag, Failed int64
}

// RelayGauges covers the relays that run on this instance.
func (s *Service) RelayGauges() (gauges []RelayGauge) {
	for _, value := range s.relays.Range {
		r := value.(*relay)
		gauges = append(gauges, RelayGauge{r.name, max(0, s.Position()-r.cursor.Load()), r.failures.Load()})
	}
	return gauges
}
