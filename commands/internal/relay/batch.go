package relay

import (
	"context"
	"time"

	"github.com/couponry/couponry/commands/internal/history"
)

// A batch has at most this many events, and ends with the event that takes its data past this many bytes.
const (
	maxBatchEvents = 2048
	maxBatchBytes  = 2 << 20
)

// advanceInBatches is [relay.advance] for a destination that takes many events at once.
func (r *relay) advanceInBatches(ctx context.Context, to BatchDestination, head int64) error {
	var (
		batch []history.Event
		bytes int
		end   int64 // the last position read
	)
	err := r.each(ctx, r.progress.Cursor, int(min(head-r.progress.Cursor, maxBatchEvents)), func(event history.Event) (bool, error) {
		if end = event.Position; wanted(to, event) {
			batch, bytes = append(batch, event), bytes+len(event.Data)
		}
		return bytes < maxBatchBytes, nil
	})
	if err != nil {
		return err
	}
	r.unsaved = true
	for began := time.Now(); len(batch) > 0; {
		r.progress.Cursor = batch[0].Position - 1
		if time.Since(began) >= relayTurn {
			return nil
		}
		taken, err := r.sendBatch(ctx, to, batch)
		if taken == 0 {
			return err
		}
		batch = batch[taken:]
	}
	r.progress.Cursor = max(r.progress.Cursor, end)
	return nil
}

// sendBatch offers a batch once, records how that went, and returns how many
// of its events were delivered, or 0 if the attempt ended in a failure.
func (r *relay) sendBatch(ctx context.Context, to BatchDestination, batch []history.Event) (taken int, err error) {
	brief, cancel := context.WithTimeout(ctx, r.timeout)
	defer cancel()
	at, began := r.Now().UTC(), time.Now()
	taken, err = to.DeliverBatch(brief, batch)
	attemptOf := func(event history.Event) Attempt {
		return Attempt{EventRef: refOf(event), At: at, Millis: time.Since(began).Milliseconds()}
	}
	for _, event := range batch[max(0, taken-maxAttempts):taken] { // no more are remembered
		attempt := attemptOf(event)
		attempt.Delivered = true
		r.progress.delivered(attempt, r.Now())
	}
	if err == nil {
		return taken, nil
	}
	refused, withoutData := batch[taken], rejectionIn(err).TooLarge
	if withoutData {
		refused.Data = nil
		_, err = to.DeliverBatch(brief, []history.Event{refused})
	}
	attempt := attemptOf(refused)
	attempt.WithoutData = withoutData
	why := attempt.end(brief, err, r.timeout)
	r.progress.Cursor = refused.Position - 1
	if err := r.record(ctx, to, attempt, why); err != nil || !attempt.Delivered {
		return 0, err
	}
	return taken + 1, nil
}
