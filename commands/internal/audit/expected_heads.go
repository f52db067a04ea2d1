package audit

import (
	"fmt"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// expectedHeads were noted earlier. They reveal what the chain cannot: a cut tail, or a full rewrite.
//
// A head that does not match is always a fault. The log is read on all the same, because a redaction
// further on would be the likely cause.
type expectedHeads struct {
	heads []journal.Head

	missed    journal.Head   // the first that the log does not hold
	foundHash journal.Hash   // what the log has in its place
	redaction *journal.Entry // the first after missed, or the one whose old head it is
}

func (x *expectedHeads) pass(command []journal.Entry) {
	first := &command[0]
	if e, ok := first.Event.(domain.LedgerRedacted); ok && x.anyMissed() && (x.redaction == nil || e.OldHead == x.missed.String()) {
		x.redaction = new(*first)
	}
	for _, head := range x.heads {
		i := head.Position - first.Position
		if 0 <= i && i < int64(len(command)) && command[i].Record.Hash != head.Hash && (!x.anyMissed() || head.Position < x.missed.Position) {
			x.missed, x.foundHash = head, command[i].Record.Hash
		}
	}
}

func (x *expectedHeads) anyMissed() bool { return x.missed.Position > 0 }

// mismatch returns the fault of the first head that did not match, or nil.
func (x *expectedHeads) mismatch() error {
	if !x.anyMissed() {
		return nil
	}
	cause := "it or an earlier event has been rewritten, or this is another ledger"
	if x.redaction != nil {
		e := x.redaction.Event.(domain.LedgerRedacted)
		whose := "is " + e.OldHead
		if e.OldHead == x.missed.String() {
			whose = "is the expected one"
		}
		cause = fmt.Sprintf("the ledger was redacted at %s, as event %d records. That changed %d events and hashed the chain anew. The head that it replaced %s. "+
			"A head from before cannot show that nothing else was changed; confirm the redaction with whoever runs the ledger, and note a new head",
			e.RedactedAt.UTC().Format(time.RFC3339), x.redaction.Position, e.EventsChanged, whose)
	}
	return &journal.Fault{Position: x.missed.Position, Err: fmt.Errorf("its hash is %s, not the expected %s: %s", x.foundHash, x.missed.Hash, cause)}
}

// verdict returns the first fault of a log that was read up to last, or until the error.
func (x *expectedHeads) verdict(last journal.Head, err error) error {
	switch mismatch := x.mismatch(); {
	case mismatch != nil && err != nil && x.redaction != nil: // the redaction must not hide a fault of the redacted log
		return fmt.Errorf("%w\n%w", mismatch, err)
	case mismatch != nil:
		return mismatch
	case err != nil:
		return err
	}
	for _, head := range x.heads {
		if head.Position > last.Position {
			return &journal.Fault{Position: last.Position + 1, Err: fmt.Errorf("it is missing: the log was expected to reach event %d, so its tail has been cut", head.Position)}
		}
	}
	return nil
}
