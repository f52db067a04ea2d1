package projections

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/uuid"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// A countedLog fails any read that would include its unreadable position.
type countedLog struct {
	records           []journal.Record
	unreadable        int64
	reads, recordsOut int
}

func newCountedLog(t *testing.T, size int) *countedLog {
	entries, err := journal.Seal(journal.Head{}, journal.Command{Events: slices.Repeat([]domain.Event{domain.BooksClosed{}}, size)}, uuid.New)
	must(t, err)
	log := &countedLog{}
	for _, e := range entries {
		log.records = append(log.records, e.Record)
	}
	return log
}

func (l *countedLog) Read(_ context.Context, after int64, limit int) (records []journal.Record, _ error) {
	l.reads++
	for _, r := range l.records {
		if r.Position > after && len(records) < limit {
			if records = append(records, r); r.Position == l.unreadable {
				return nil, errors.New("unreadable")
			}
		}
	}
	l.recordsOut += len(records)
	return records, nil
}

func TestRecordsInOrderShareReadsAndScatteredOnesReadLittle(t *testing.T) {
	const size = 3000
	log := newCountedLog(t, size)
	reader := recordReader{log: log}
	check := func(position int64) {
		if record, err := reader.record(position); err != nil || record.Position != position {
			t.Fatalf("for %d, got %d and %v", position, record.Position, err)
		}
	}
	for position := int64(1); position <= size; position += 2 {
		check(position)
	}
	if log.reads > 20 {
		t.Errorf("reading in order took %d reads", log.reads)
	}
	log.recordsOut = 0
	for random, i := rand.New(rand.NewPCG(1, 2)), 0; i < 500; i++ {
		check(1 + random.Int64N(size))
	}
	if log.recordsOut > 3*500 {
		t.Errorf("500 scattered records took %d", log.recordsOut)
	}
}

func TestDamageFailsOnlyTheRecordsThatNeedTheDamagedOne(t *testing.T) {
	for name, damage := range map[string]func(*countedLog){
		"unreadable": func(l *countedLog) { l.unreadable = 50 },
		"missing":    func(l *countedLog) { l.records = slices.Delete(l.records, 49, 50) },
		"edited":     func(l *countedLog) { l.records[49].Hash[0]++ },
	} {
		log := newCountedLog(t, 100)
		damage(log)
		reader := recordReader{log: log}
		for position := int64(1); position <= 100; position++ {
			if _, err := reader.record(position); (err != nil) != (position == 50 || position == 51) {
				t.Errorf("with record 50 %s, record %d gave %v", name, position, err)
			}
		}
	}
}
