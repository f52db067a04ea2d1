package redact

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"

	"github.com/couponry/couponry/commands/internal/backup"
	"github.com/couponry/couponry/commands/internal/storage"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

var discountID = regexp.MustCompile(`dsc_[0-9a-f]{32}`)

// A rewriter rewrites a log, command by command. It must have surveyed the whole log first.
type rewriter struct {
	texts *replacer
	// bulkHashes has the request hashes of the bulk jobs of which any part changes. All of a job's parts share one hash.
	bulkHashes map[string]bool
	// imports gives the new id of each imported discount whose id changes.
	imports map[string]string

	end            storage.LogEnd
	changed        int64
	replaced, left map[string]int64
	renamed        map[string]bool // the new ids of customers who were not named
}

func newRewriter(texts *replacer) *rewriter {
	return &rewriter{
		texts: texts, bulkHashes: map[string]bool{}, imports: map[string]string{},
		replaced: map[string]int64{}, left: map[string]int64{}, renamed: map[string]bool{},
	}
}

// survey notes what the rewriting of earlier commands may depend on.
func (r *rewriter) survey(command []journal.Entry) error {
	receipt := command[len(command)-1].Receipt
	for i := range command {
		if _, _, err := rewriteStrings(command[i].Record.Data, func(s jsonString) string {
			k, _ := kindInEvent(command[i].Type, s)
			r.texts.note(s.text, k)
			if receipt != nil && receipt.Part > 0 && r.texts.replace(s.text, k) != s.text {
				r.bulkHashes[receipt.RequestHash] = true
			}
			return s.text
		}); err != nil {
			return err
		}
	}
	return nil
}

// write rewrites a command, and chains it to those before it.
func (r *rewriter) write(old []journal.Entry, to backup.Archive) error {
	if err := r.deriveImport(old[len(old)-1]); err != nil {
		return err
	}
	command, anyChanged := slices.Clone(old), false
	for i := range command {
		changed, err := r.rewriteData(&command[i])
		if anyChanged = anyChanged || changed; err != nil {
			return err
		}
	}
	for i := range command {
		e := &command[i]
		if err := r.rewriteHeader(e, old[i].Header, anyChanged); err != nil {
			return err
		}
		if !bytes.Equal(e.Record.Header, old[i].Record.Header) || !bytes.Equal(e.Record.Data, old[i].Record.Data) {
			r.changed++
		}
		e.Record = e.Record.Rehashed(r.end.Head)
		r.end.Pass(e)
		if err := to.WriteRecord(e.Record); err != nil {
			return err
		}
	}
	return nil
}

// deriveImport notes the new id of a discount that a command imports. The old id is a hash of its owner's id, so it
// would let anyone test a guess at that. The rules would also refuse it.
func (r *rewriter) deriveImport(last journal.Entry) error {
	old, applied := last.Event.(domain.DiscountApplied)
	if !applied || old.ImportedID() != old.ID {
		return nil
	}
	data, changed, err := rewriteStrings(last.Record.Data, func(s jsonString) string {
		k, _ := kindInEvent(last.Type, s)
		return r.texts.replace(s.text, k)
	})
	if err != nil || !changed {
		return err
	}
	event, err := domain.DecodeEvent(last.Type, data)
	if next, ok := event.(domain.DiscountApplied); ok && next.ImportedID() != old.ID {
		r.imports[old.ID] = next.ImportedID()
	}
	return err
}

func (r *rewriter) rewriteData(e *journal.Entry) (changed bool, err error) {
	e.Record.Data, changed, err = rewriteStrings(e.Record.Data, func(s jsonString) string {
		k, member := kindInEvent(e.Type, s)
		if s.isName && k == fixed {
			return s.text
		}
		return r.change(s.text, k, member)
	})
	if err != nil || !changed {
		return false, err
	}
	if !slices.Equal(e.Subjects, journal.SubjectIDs(e.Event)) || e.Version != domain.FormatVersion(e.Event) {
		return false, &journal.Fault{Position: e.Position, Err: errors.New("its header does not fit its data")}
	}
	if e.Event, err = domain.DecodeEvent(e.Type, e.Record.Data); err != nil {
		return false, err
	}
	e.Subjects, e.Version = journal.SubjectIDs(e.Event), domain.FormatVersion(e.Event)
	return true, nil
}

// rewriteHeader leaves the bytes of a header that does not change.
func (r *rewriter) rewriteHeader(e *journal.Entry, old journal.Header, commandChanged bool) (err error) {
	if !isBuiltInActor(e.Actor) {
		e.Actor = r.change(e.Actor, identifier, "actor")
	}
	e.RequestID = r.change(e.RequestID, identifier, "request_id")
	same := e.Actor == old.Actor && e.RequestID == old.RequestID && e.Version == old.Version && slices.Equal(e.Subjects, old.Subjects)
	if e.Receipt != nil {
		e.Receipt = r.rewriteReceipt(*e.Receipt, e.Type, commandChanged)
		same = same && *e.Receipt == *old.Receipt
	}
	if !same {
		e.Record.Header, err = json.Marshal(e.Header)
	}
	return err
}

func (r *rewriter) rewriteReceipt(receipt journal.Receipt, eventType domain.EventType, commandChanged bool) *journal.Receipt {
	receipt.Key = r.change(receipt.Key, identifier, "idempotency key")
	if commandChanged && eventType != domain.TypeBooksClosed && eventType != domain.TypeSettingsUpdated { // their resources are no ids
		receipt.Resource = r.withNewImports(r.texts.replace(receipt.Resource, identifier))
	}
	// The hash of a request that named the person would let anyone test a guess at the name.
	if commandChanged && receipt.Part == 0 || r.bulkHashes[receipt.RequestHash] {
		receipt.RequestHash = hex.EncodeToString(r.texts.digest(receipt.RequestHash))
	}
	return &receipt
}

// change returns the new form of a string, and counts it.
func (r *rewriter) change(old string, k kind, member string) string {
	next := r.withNewImports(r.texts.replace(old, k))
	if next != old {
		r.replaced[member]++
		if k == customerID && r.texts.removedID(old) == nil {
			r.renamed[next] = true
		}
	}
	if r.texts.remains(next, k) {
		r.left[member]++
	}
	return next
}

func (r *rewriter) withNewImports(s string) string {
	if len(r.imports) == 0 || !strings.Contains(s, "dsc_") {
		return s
	}
	return discountID.ReplaceAllStringFunc(s, func(id string) string { return cmp.Or(r.imports[id], id) })
}

// stripeAccountSlot ties a ledger to the operator's own Stripe account, and names no customer.
const stripeAccountSlot = "stripe/account"

func (r *rewriter) writeSlots(slots []storage.Slot, to backup.Archive) (err error) {
	for _, slot := range slots {
		if slot.Name != stripeAccountSlot {
			family, _, _ := strings.Cut(slot.Name, "/")
			slot.Value, _, err = rewriteStrings(slot.Value, func(s jsonString) string { return r.change(s.text, kindInSlot(s), family+" slots") })
		}
		if err == nil {
			err = to.WriteSlot(slot)
		}
		if err != nil {
			return fmt.Errorf("rewriting the slot %q: %w", slot.Name, err)
		}
	}
	return nil
}
