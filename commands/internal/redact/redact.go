// Package redact rewrites an export so that it no longer names a person.
//
// It changes only strings that callers chose, and gives the same string the same replacement everywhere.
// Different strings stay different. So every rule decides as it did, and the result can be verified.
// members.go says which strings those are, and replace.go what counts as an occurrence.
//
// The export is read twice. What is kept in memory grows with what is replaced, and not with the ledger.
package redact

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/couponry/couponry/commands/internal/backup"
	"github.com/couponry/couponry/commands/internal/storage"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// An Export is a log that is read once from its start. It has its slots once it has been read to its end.
type Export interface {
	projections.Source
	Slots() []storage.Slot
}

// A Request says what to remove from which export.
type Request struct {
	// Customers are ids, and Texts are names or whatever else identifies the person.
	Customers, Texts []string
	// Read calls use with the export at its start. It is called twice.
	Read func(use func(Export) error) error
}

// A Result describes a redacted export. It holds nothing that was removed.
type Result struct {
	domain.LedgerRedacted
	Head journal.Head
	// NewIDs are the customers' new ids, in the order of the request.
	NewIDs []string
	// Replaced counts the strings that changed, by the name of their member.
	Replaced map[string]int64
	// Left counts in the same way the strings that still hold an id or a text, as part of something else.
	Left map[string]int64
	// TextsNotFound numbers, from 1, the texts that replaced nothing.
	TextsNotFound []int
	// OtherCustomers counts the customers who were not named, and whose ids changed because they held a text.
	OtherCustomers int
	// Imports counts the imported discounts that got new ids, because such an id derives from its owner's.
	Imports int
}

// Redact writes a redacted export. The caller must verify it, and must discard it after an error.
// A *[journal.Fault] is about the export that was read, and may quote it.
func Redact(ctx context.Context, request Request, to backup.Archive) (result Result, _ error) {
	texts, err := newReplacer(request.Customers, request.Texts)
	if err != nil {
		return result, err
	}
	r := newRewriter(texts)
	var surveyed journal.Head
	if err := request.Read(func(log Export) (err error) {
		surveyed, err = eachCommand(ctx, log, r.survey)
		return err
	}); err != nil {
		return result, err
	}

	var slots []storage.Slot
	texts.forgetHits()
	if err := request.Read(func(log Export) error {
		head, err := eachCommand(ctx, log, func(command []journal.Entry) error { return r.write(command, to) })
		if slots = log.Slots(); err == nil && head != surveyed {
			return errors.New("the file changed while it was being read")
		}
		return err
	}); err != nil {
		return result, err
	}
	if result.NewIDs, result.TextsNotFound, err = texts.outcome(); err != nil {
		return result, err
	}
	if r.changed == 0 {
		return result, errors.New("no event holds any of the texts, so there is nothing to redact")
	}

	now := time.Now().UTC().Truncate(time.Microsecond)
	result.LedgerRedacted = domain.LedgerRedacted{OldHead: surveyed.String(), RedactedAt: now, EventsChanged: r.changed}
	last, err := r.end.Seal(r.end.Now(now), result.LedgerRedacted)
	if err == nil {
		err = to.WriteRecord(last)
	}
	if err == nil {
		err = r.writeSlots(slots, to)
	}
	result.Head, result.Replaced, result.Left = last.Head(), r.replaced, r.left
	result.OtherCustomers, result.Imports = len(r.renamed), len(r.imports)
	return result, err
}

// eachCommand checks the chain as it goes, so that a redaction cannot give new hashes to an edited export.
func eachCommand(ctx context.Context, log Export, visit func([]journal.Entry) error) (head journal.Head, _ error) {
	for command, err := range projections.Commands(ctx, log, head) {
		if err != nil {
			return head, err
		}
		head = command[len(command)-1].Record.Head()
		if err := visit(command); err != nil {
			return head, fmt.Errorf("rewriting the command that ends at event %d: %w", head.Position, err)
		}
	}
	return head, nil
}
