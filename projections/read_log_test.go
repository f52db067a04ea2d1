package projections_test

import (
	"context"
	"errors"
	"testing"

	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// A watchedLog counts its reads, and fails those that reach a damaged position.
type watchedLog struct {
	memoryLog
	damagedAt int64 // 0 for nowhere
	reads     int
}

func (l *watchedLog) Read(ctx context.Context, after int64, limit int) ([]journal.Record, error) {
	if l.reads++; after < l.damagedAt && l.damagedAt <= after+int64(limit) {
		return nil, projections.ErrCorrupt
	}
	return l.memoryLog.Read(ctx, after, limit)
}

// readAll returns the last position that was read in order.
func (l *watchedLog) readAll(t *testing.T) (position int64, _ error) {
	for command, err := range projections.Commands(t.Context(), l, journal.Head{}) {
		if err != nil {
			return position, err
		}
		for _, entry := range command {
			if position++; entry.Position != position {
				t.Fatalf("event %d came in place of %d", entry.Position, position)
			}
		}
	}
	return position, nil
}

func TestALongLogTakesFewReadsAndItsDamageIsPlacedClosely(t *testing.T) {
	t.Parallel()
	var log memoryLog
	for invoice := range 5000 {
		log.record(t, billed(invoice, invoice, "")...)
	}
	whole := &watchedLog{memoryLog: log}
	if last, err := whole.readAll(t); err != nil || last != 10_000 || whole.reads > 7 {
		t.Errorf("%d reads reached %d: %v", whole.reads, last, err)
	}
	const damagedAt = 7600
	last, err := (&watchedLog{memoryLog: log, damagedAt: damagedAt}).readAll(t)
	if fault, _ := errors.AsType[*journal.Fault](err); fault == nil || fault.Position != last+1 || last < damagedAt-250 {
		t.Errorf("damage at %d stopped the read after %d: %v", damagedAt, last, err)
	}
}
