package frozen

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"strconv"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/audit"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// The first release recorded this corpus. Ledgers hold invoices that were priced
// the same way, so neither the file nor its checksum may ever change.
const (
	corpusFile     = "testdata/pricing-1.jsonl.gz"
	corpusChecksum = "fbdcddb6f1219f31f8b90c64d028eb33e32d36423b34e7740c9ae3edb5048cb5"
)

// A command is one line of a corpus.
type command struct {
	Ledger  int            `json:"ledger"`
	At      time.Time      `json:"at"`
	Invoice jsontext.Value `json:"invoice,omitzero"` // the request, if the command finalized an invoice
	Events  []storedEvent  `json:"events"`
}

type storedEvent struct {
	Type domain.EventType `json:"type"`
	Data jsontext.Value   `json:"data"`
}

func stored(event domain.Event) storedEvent {
	return storedEvent{event.Type(), must(json.Marshal(event, json.Deterministic(true)))}
}

// envAfter makes ids from the ledger's position, so that they are the same on every run.
func envAfter(position int64, now time.Time) domain.Env {
	made := map[string]int{}
	return domain.Env{Now: now, Actor: testkit.Admin.Actor, NewID: func(prefix string) string {
		made[prefix]++
		return prefix + strconv.FormatInt(position, 10) + "_" + strconv.Itoa(made[prefix])
	}}
}

func seal(tx *projections.Tx, at time.Time, events []domain.Event) []journal.Entry {
	return must(journal.Seal(tx.Head(), journal.Command{At: at, Actor: testkit.Admin.ID, Events: events}, uuid.New))
}

func readCorpus(t *testing.T) []byte {
	t.Helper()
	file := must(os.ReadFile(corpusFile))
	if sum := fmt.Sprintf("%x", sha256.Sum256(file)); sum != corpusChecksum {
		t.Fatalf("%s has changed (its checksum is %s); restore it from git", corpusFile, sum)
	}
	return must(io.ReadAll(must(gzip.NewReader(bytes.NewReader(file)))))
}

// Only recorded events build the state, so a change to any other rule cannot move the inputs.
func TestPricingVersion1GivesTheRecordedInvoices(t *testing.T) {
	views := testkit.NewViews(t)
	tx, ledger := views.Begin(), 0
	defer func() { tx.Rollback() }()
	for line := range bytes.Lines(readCorpus(t)) {
		var c command
		if err := json.Unmarshal(line, &c); err != nil {
			t.Fatal(err)
		}
		if c.Ledger != ledger {
			tx.Rollback()
			tx, ledger = views.Begin(), c.Ledger
		}
		var events []domain.Event
		for _, e := range c.Events {
			events = append(events, must(domain.DecodeEvent(e.Type, e.Data)))
		}
		entries := seal(tx, c.At, events)
		if c.Invoice != nil {
			finalizeAgain(t, tx, c)
			if err := audit.Decision(tx, entries); err != nil {
				t.Fatalf("ledger %d: verify would refuse %s: %v", ledger, c.Invoice, err)
			}
		}
		if tx.Apply(entries); tx.Err() != nil {
			t.Fatal(tx.Err())
		}
	}
}

func finalizeAgain(t *testing.T, s domain.State, c command) {
	t.Helper()
	decision, err := domain.FinalizeInvoice(s, envAfter(s.Position(), c.At), testkit.Request[domain.InvoiceRequest](t, string(c.Invoice)))
	if err != nil || len(decision.Events) != len(c.Events) {
		t.Fatalf("ledger %d: %s gives %d events, not %d; error: %v", c.Ledger, c.Invoice, len(decision.Events), len(c.Events), err)
	}
	for i, want := range c.Events {
		if got := stored(decision.Events[i]); got.Type != want.Type || !bytes.Equal(got.Data, want.Data) {
			t.Fatalf("ledger %d: %s\n     got %s %s\nrecorded %s %s", c.Ledger, c.Invoice, got.Type, got.Data, want.Type, want.Data)
		}
	}
}

func TestTheCorpusCoversEveryBranchOfPricing(t *testing.T) {
	corpus := readCorpus(t)
	for member, values := range map[string][]string{
		"skipped": {
			`"superseded"`, `"duplicate_coupon"`, `"currency_mismatch"`, `"no_matching_lines"`,
			`"below_minimum"`, `"redemption_limit_reached"`, `"budget_exhausted"`, `"nothing_to_discount"`,
		},
		"cut_by":        {`"max_amount"`, `"budget"`, `"base"`, `"invoice_total"`},
		"source":        {`"customer"`, `"subscription"`, `"addon"`, `"invoice"`},
		"type":          {`"percent"`, `"amount"`, `"usage"`, `"once"`, `"cycles"`, `"period"`, `"forever"`, `"invoice.voided"`, `"discount.expired"`},
		"stacking":      {`"compound"`, `"most_specific"`},
		"tax_inclusive": {"true"},
		"carry_over":    {"true"},
		"units":         {"["},
		"subtotal":      {"-"},
	} {
		for _, value := range values {
			if n := bytes.Count(corpus, []byte(`"`+member+`":`+value)); n < 10 {
				t.Errorf("%s is %s only %d times", member, value, n)
			}
		}
	}
}
