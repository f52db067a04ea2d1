package projections

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"runtime"
	"slices"
	"sync"

	"github.com/couponry/couponry/domain/journal"
)

const (
	// pageSize is how many records are decoded together. Several decoded pages are in memory at once, and the collector scans them all.
	pageSize = 250
	// Each read asks for twice as many records as the one before, up to maxRead. With one page
	// for each round trip, an instance far from its store would fall behind a busy writer.
	maxRead = 16 * pageSize
)

// maxDecoders bounds the pages being checked and decoded at once, and so a replay's memory.
const maxDecoders = 4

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
// It reads ahead on a goroutine of its own, and checks and decodes several pages at once.
func Commands(ctx context.Context, source Source, head journal.Head) iter.Seq2[[]journal.Entry, error] {
	return func(yield func([]journal.Entry, error) bool) {
		ctx, cancel := context.WithCancel(ctx)
		var (
			reading sync.WaitGroup
			readErr error
		)
		defer reading.Wait()
		defer cancel()
		pages := make(chan *decodedPage, min(runtime.GOMAXPROCS(0), maxDecoders))
		reading.Go(func() {
			defer close(pages)
			readErr = readPages(ctx, source, head, pages, &reading)
		})

		var command []journal.Entry // the start of one that runs over the end of a page
		for next := range pages {
			<-next.done
			start := 0
			for i := range next.entries {
				if !next.entries[i].End {
					continue
				}
				whole := next.entries[start : i+1 : i+1]
				if len(command) > 0 {
					whole, command = slices.Concat(command, whole), nil
				}
				if start = i + 1; !yield(whole, nil) {
					return
				}
			}
			if next.fault != nil {
				yield(nil, next.fault)
				return
			}
			command = append(command, next.entries[start:]...)
		}
		if readErr == nil && len(command) > 0 {
			readErr = &journal.Fault{Position: command[0].Position, Err: ErrCutShort}
		}
		if readErr != nil {
			yield(nil, readErr)
		}
	}
}

// A decodedPage is filled in once done is closed.
type decodedPage struct {
	done    chan struct{}
	entries []journal.Entry
	fault   error
}

// readPages starts to check a page without waiting for the page before it. It assumes that
// the earlier page's last hash is right. If it was wrong, the earlier page's fault is reported first.
func readPages(ctx context.Context, source Source, head journal.Head, pages chan<- *decodedPage, decoding *sync.WaitGroup) error {
	for limit := pageSize; ; limit = min(2*limit, maxRead) {
		records, err := source.Read(ctx, head.Position, limit)
		if IsCorrupt(err) && limit > pageSize { // a small read places the damage more closely
			limit = pageSize
			records, err = source.Read(ctx, head.Position, limit)
		}
		if IsCorrupt(err) {
			return &journal.Fault{Position: head.Position + 1, Err: fmt.Errorf("the log's file is damaged here or soon after: %w", err)}
		}
		if err != nil || len(records) == 0 {
			return err
		}
		for part := range slices.Chunk(records, pageSize) {
			page := &decodedPage{done: make(chan struct{})}
			select {
			case pages <- page:
			case <-ctx.Done():
				return ctx.Err()
			}
			previous := head
			decoding.Go(func() {
				defer close(page.done)
				page.entries, page.fault = openAll(previous, part)
			})
			head = part[len(part)-1].Head()
		}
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
