package eventstoredb_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/eventstoredb"
	"github.com/couponry/couponry/adapters/eventstoredb/esdbtest"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

func TestALargeCreditNeedsALargerAppendSize(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{MaxAppendSize: 8 << 20})
	invoice := testkit.Request[domain.InvoiceRequest](t, `{"id": "i", "customer_id": "c", "currency": "EUR", "lines": [{"id": "a", "amount": 1}]}`)
	for n := range 1999 {
		invoice.Lines = append(invoice.Lines, domain.Line{ID: fmt.Sprintf("%0200d", n), Amount: 100000})
	}
	for range 20 {
		invoice.OneOffs = append(invoice.OneOffs, testkit.Request[domain.OneOff](t, `{"discount": {"type": "percent", "percent": 5}}`))
	}
	for ledger, option := range map[string]string{"default": "", "raised": "&maxAppendSize=8388608"} {
		service := testkit.Start(t, commands.Config{Store: esdbtest.Open(t, server.URL+option, ledger)})
		_, err := service.FinalizeInvoice(t.Context(), testkit.Admin, invoice)
		must(t, err)
		_, err = service.IssueCreditNote(t.Context(), testkit.Admin, domain.CreditNoteRequest{ID: "n", InvoiceID: "i", Reason: "why"})
		if option != "" {
			must(t, err)
		} else if domain.CodeOf(err) != domain.TooLarge || !strings.Contains(err.Error(), "maximum append size") {
			t.Errorf("got %v", err)
		}
	}
}

func TestABadAppendSizeIsNamed(t *testing.T) {
	url := esdbtest.Start(t, esdbtest.Options{}).URL
	for _, size := range []string{"8MiB", "1000", ""} {
		if _, err := eventstoredb.Open(t.Context(), url+"&maxAppendSize="+size, "l"); err == nil || !strings.Contains(err.Error(), "maxAppendSize must be") {
			t.Errorf("%q: got %v", size, err)
		}
	}
}
