package main

import (
	"slices"
	"strings"
	"testing"
	"time"
)

func TestALedgerOfTheFirstReleaseGetsItsEntriesFromItsEvents(t *testing.T) {
	t.Parallel()
	data := t.TempDir()
	succeeds(t, "restore", "--data", data, goldenExport)
	t.Run("closing", func(t *testing.T) {
		api, _ := serveAt(t, data, func() time.Time { return goldenNow })
		var want, got []string
		for _, invoice := range api.All("/v1/invoices") {
			for _, applied := range invoice.Get("applied").Array() {
				entry := invoice.Get("id").Str + " " + applied.Get("coupon_id").Str + " "
				if want = append(want, entry+"granted "+applied.Get("amount").Raw); invoice.Get("status").Str == "void" {
					want = append(want, entry+"voided -"+applied.Get("amount").Raw)
				}
			}
		}
		for _, e := range api.All("/v1/reports/entries?from=2027-01-01&to=2027-02-01") {
			got = append(got, e.Get("invoice_id").Str+" "+e.Get("coupon_id").Str+" "+e.Get("kind").Str+" "+e.Get("amount").Raw)
		}
		slices.Sort(want)
		if slices.Sort(got); !slices.Equal(got, want) || !strings.Contains(strings.Join(got, ""), "voided") {
			t.Errorf("the entries are\n%s\nand the invoices say\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
		}
		api.OK("POST /v1/closings", `{"through": "2027-01-31"}`)
	})
	succeeds(t, "verify", "--data", data)
}

func TestReplayHasTheEntriesAndTheClosingsThatTheyAddUpTo(t *testing.T) {
	t.Parallel()
	data := t.TempDir()
	succeeds(t, "restore", "--data", data, goldenRoot+"/format-2-books/export.jsonl")
	tables := replayed(t, data)
	for query, want := range map[string]string{
		`SELECT group_concat(concat_ws(' ', first_day, through, totals ->> '$.EUR.net', length(hash),
			(SELECT sum(amount) FROM entries WHERE booked_on BETWEEN coalesce(first_day, '') AND through)), ', ') FROM closings`: "2026-11-30 3080 64 3080, 2026-12-01 2026-12-31 -397 64 -397",
		`SELECT group_concat(concat_ws(' ', booked_on, dated, kind, amount, tax_included, currency, invoice_id, credit_note_id, code, description, customer_id), ', ')
			FROM entries WHERE kind = 'credited' OR coupon_id IS NULL`: "2026-11-30 2026-11-30 granted 700 112 EUR inv_2 goodwill cus_books, " +
			"2026-12-01 2026-11-20 credited -397 -63 EUR inv_1 cn_1 AUTUMN cus_books, 2027-01-15 2027-01-15 voided -700 -112 EUR inv_2 goodwill cus_books",
	} {
		if got := queried(t, tables, query); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
