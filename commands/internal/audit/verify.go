// Package audit verifies a log and replays it to a point in its past. It reads
// a log and writes to scratch views, and needs no running service.
package audit

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/couponry/couponry/domain"
	rules "github.com/couponry/couponry/domain/audit"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// A Verification is a log to verify, and what to compare it with.
type Verification struct {
	Log projections.Source
	// Until is how far to go at least, since a running service never stops adding to the log.
	Until int64
	// Scratch are empty views to replay into.
	Scratch *projections.Views
	// Expect are heads noted earlier, which the log must still hold.
	Expect []journal.Head
	// Live, if given, runs a query on a snapshot of the service's own views.
	Live func(query func(*projections.Snapshot) error) error
}

// A Verdict describes a log that passed verification.
type Verdict struct {
	Head                      journal.Head
	Commands, Invoices, Voids int64
	// ViewsAt is the position at which the live views were compared, and ViewsErr what was wrong with them.
	ViewsAt  int64
	ViewsErr error
	// ViewsLeftOut names, with commas, the views that were not compared because they are being rebuilt.
	ViewsLeftOut string
	// SandboxSince is the position of the event that made the ledger a sandbox, or 0.
	SandboxSince int64
	// Redactions counts the times that the ledger was redacted, and LastRedaction is the latest.
	Redactions    int64
	LastRedaction domain.LedgerRedacted
}

// Verify replays a log and checks its chain, each command and each cap on the
// way. It fails with a *[journal.Fault] that names the first event at fault.
func Verify(ctx context.Context, v Verification) (Verdict, error) {
	r := &verifier{Verification: v, expected: expectedHeads{heads: v.Expect}}
	var err error
	if v.Live != nil {
		err = r.compareViews(ctx)
	}
	if err == nil {
		err = r.advance(ctx, v.Until)
	}
	r.Head = v.Scratch.Head()
	if err := r.expected.verdict(r.Head, err); err != nil {
		return Verdict{}, err
	}
	return r.Verdict, nil
}

type verifier struct {
	Verification
	Verdict
	caps     rules.Caps
	expected expectedHeads
}

// compareViews returns the log's errors, and leaves those of the views in the verdict.
func (r *verifier) compareViews(ctx context.Context) (logErr error) {
	// An open snapshot makes the service's write-ahead log grow, so most of the log is replayed before one is opened.
	if r.ViewsErr = r.Live(func(live *projections.Snapshot) error {
		r.ViewsAt = live.Head().Position
		return nil
	}); r.ViewsErr != nil {
		return nil
	}
	if err := r.advance(ctx, r.ViewsAt); err != nil {
		return err
	}
	r.ViewsErr = r.Live(func(live *projections.Snapshot) error {
		began, head := r.ViewsAt, live.Head()
		r.ViewsAt, logErr = head.Position, r.advance(ctx, head.Position)
		switch replayed := r.Scratch.Head(); {
		case logErr != nil:
			return nil
		case head.Position < began:
			return fmt.Errorf("they went back from event %d to %d, so a rebuild has begun; verify again", began, head.Position)
		case head.Position > replayed.Position:
			return fmt.Errorf("they reached event %d, and the log ends at %d: its tail has been cut, or they belong to another ledger", head.Position, replayed.Position)
		case head != replayed:
			return fmt.Errorf("they hold another event %d than the log: it has been rewritten, or they belong to another ledger", head.Position)
		}
		r.ViewsLeftOut = strings.Join(live.Rebuilding(), ", ")
		return r.Scratch.Read(ctx, func(replayed *projections.Snapshot) error { return live.Compare(ctx, replayed) })
	})
	return logErr
}

// advance checks and applies commands until it has passed a position or the log ends.
func (r *verifier) advance(ctx context.Context, until int64) (err error) {
	if r.Scratch.Position() >= until {
		return nil
	}
	state, checking := r.Scratch.Replaying(), int64(0)
	defer func() {
		// Forged events can make a rule or a fold panic. Report that as a fault in the log.
		if recovered := recover(); recovered != nil {
			err = &journal.Fault{Position: checking, Err: fmt.Errorf("its command, or one shortly before, cannot be replayed: %v", recovered)}
		}
	}()
	return r.Scratch.Replay(func(yield func([]journal.Entry, error) bool) {
		for command, err := range projections.Commands(ctx, r.Log, r.Scratch.Head()) {
			if err == nil {
				checking = command[0].Position
				err = rules.Decision(state, command)
			}
			if err == nil {
				r.expected.pass(command)
				if !yield(command, nil) {
					return
				}
				r.count(command)
				err = r.caps.Check(state, command)
			}
			// A failure of the scratch views is reported first, because it can make a good event look wrong.
			if err = cmp.Or(state.Err(), err); err != nil {
				yield(nil, err)
				return
			}
			if state.Head().Position >= until {
				return
			}
		}
	})
}

func (v *Verdict) count(command []journal.Entry) {
	v.Commands++
	switch e := command[0].Event.(type) {
	case domain.SandboxCreated:
		v.SandboxSince = cmp.Or(v.SandboxSince, command[0].Position)
	case domain.LedgerRedacted:
		v.Redactions, v.LastRedaction = v.Redactions+1, e
	}
	for i := range command { // a replacement has both
		if command[i].Type == domain.TypeInvoiceFinalized {
			v.Invoices++
		}
		if command[i].Type == domain.TypeInvoiceVoided {
			v.Voids++
		}
	}
}

// VerifyChain is the part of [Verify] that needs no replay: every event can be
// read, follows the one before, and agrees with the heads noted earlier.
func VerifyChain(ctx context.Context, log projections.Source, expect []journal.Head) (head journal.Head, _ error) {
	expected := expectedHeads{heads: expect}
	for command, err := range projections.Commands(ctx, log, head) {
		if err != nil {
			return head, expected.verdict(head, err)
		}
		expected.pass(command)
		head = command[len(command)-1].Record.Head()
	}
	return head, expected.verdict(head, nil)
}
