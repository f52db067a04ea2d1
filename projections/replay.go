package projections

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sync"

	"github.com/couponry/couponry/domain/journal"
)

const (
	// readPage is how many records one read asks for.
	readPage = 1000
	// A replay holds spillBytes of events in memory, and commits so many spills at a time.
	spillBytes      = 2 << 20
	spillsPerCommit = 64
)

// ErrCutShort marks a log that ends in the middle of a command.
var ErrCutShort = errors.New("the log ends in the middle of this command")

// A Source is a log to read from.
type Source interface {
	// Read returns up to limit records that follow a position, in order. It may
	// return fewer to bound its memory, but none only at the end of the log.
	Read(ctx context.Context, after int64, limit int) ([]journal.Record, error)
}

// Commands reads a log from just after head to its end, and yields the events of
// one whole command at a time. It checks the chain as it goes and stops at the
// first error, which is a *[journal.Fault] if the log itself is to blame.
//
// It reads and decodes ahead on a goroutine of its own, so a replay uses two cores.
func Commands(ctx context.Context, source Source, head journal.Head) iter.Seq2[[]journal.Entry, error] {
	return func(yield func([]journal.Entry, error) bool) {
		ctx, cancel := context.WithCancel(ctx)
		var (
			reading sync.WaitGroup
			readErr error
		)
		defer reading.Wait()
		defer cancel()
		pages := make(chan []journal.Entry, 2)
		reading.Go(func() {
			defer close(pages)
			readErr = readPages(ctx, source, head, pages)
		})

		var command []journal.Entry // the start of one that runs over the end of a page
		for page := range pages {
			page, start := append(command, page...), 0
			for i := len(command); i < len(page); i++ {
				if page[i].End {
					if !yield(page[start:i+1:i+1], nil) {
						return
					}
					start = i + 1
				}
			}
			command = page[start:]
		}
		if readErr == nil && len(command) > 0 {
			readErr = &journal.Fault{Position: command[0].Position, Err: ErrCutShort}
		}
		if readErr != nil {
			yield(nil, readErr)
		}
	}
}

func readPages(ctx context.Context, source Source, head journal.Head, pages chan<- []journal.Entry) error {
	for {
		records, err := source.Read(ctx, head.Position, readPage)
		if IsCorrupt(err) {
			return &journal.Fault{Position: head.Position + 1, Err: fmt.Errorf("the log's file is damaged here or soon after: %w", err)}
		}
		if err != nil || len(records) == 0 {
			return err
		}
		page, fault := openAll(head, records)
		select {
		case pages <- page:
		case <-ctx.Done():
			return ctx.Err()
		}
		if fault != nil {
			return fault
		}
		head = records[len(records)-1].Head()
	}
}

// openAll returns the entries before the first fault, and that fault.
func openAll(head journal.Head, records []journal.Record) ([]journal.Entry, error) {
	entries := make([]journal.Entry, 0, len(records))
	for _, record := range records {
		if err := record.Follows(head); err != nil {
			return entries, err
		}
		entry, err := journal.Open(record)
		if err != nil {
			return entries, err
		}
		entries, head = append(entries, entry), record.Head()
	}
	return entries, nil
}

// CatchUp applies what the log holds beyond the views. It rebuilds views that
// are [Views.Damaged]; if it is interrupted, the next call carries on.
func (v *Views) CatchUp(ctx context.Context, source Source) error {
	if v.Damaged() {
		return v.rebuild(ctx, source)
	}
	return v.Replay(Commands(ctx, source, v.Head()))
}

// Replaying is the state that [Views.Replay] has reached, committed or not. It
// is for the iterator of the commands being replayed.
func (v *Views) Replaying() *Tx { return v.writer }

// Replay applies commands that follow the views' head. After an error, the
// commands before it stay applied.
func (v *Views) Replay(commands iter.Seq2[[]journal.Entry, error]) error {
	tx, size, spills := v.Begin(), 0, 0
	for entries, err := range commands {
		if err != nil {
			return errors.Join(err, tx.Commit())
		}
		tx.Apply(entries)
		for i := range entries {
			size += entries[i].Record.Size()
		}
		if size < spillBytes {
			continue
		}
		tx.spill()
		if size, spills = 0, spills+1; spills%spillsPerCommit == 0 || tx.Err() != nil {
			if err := tx.Commit(); err != nil {
				return err
			}
			tx = v.Begin()
		}
	}
	return tx.Commit()
}
