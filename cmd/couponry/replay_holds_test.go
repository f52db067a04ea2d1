package main

import (
	"fmt"
	"testing"
)

func TestReplayShowsHoldsAsTheyThenStood(t *testing.T) {
	t.Parallel()
	const export = goldenRoot + "/format-2-checkout/export.jsonl"
	data := t.TempDir()
	succeeds(t, "restore", "--data", data, export)
	const holds = `SELECT group_concat(concat_ws(' ', h.customer_id, h.code, h.status, amount, currency, renewals, d.invoice_id), ', ')
		FROM holds h LEFT JOIN discounts d ON d.id = h.discount_id`
	first := linesOf(t, export).find(t, "hold.created", "cus_retry") + 1
	if got := queried(t, replayed(t, data, "--until", fmt.Sprint(first)), holds); got != "cus_retry VÅR-20 held 200 EUR 0" {
		t.Errorf("after the first hold, got %s", got)
	}
	const want = "cus_retry VÅR-20 used 400 EUR 1, cus_once VÅR-20 used 1000 EUR 0 inv_once, cus_gone released 0 0, cus_slow VÅR-20 expired 500 EUR 0"
	if got := queried(t, replayed(t, data), holds); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
