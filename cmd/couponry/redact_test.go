package main

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
)

// redacted runs redact, and returns the file that it printed and the customer's new id.
func redacted(t *testing.T, file string, flags ...string) (path, newID string, got result) {
	t.Helper()
	if got = couponry(t, append([]string{"redact", file}, flags...)...); got.exit != 0 {
		t.Fatalf("redact %v: %s", flags, got.stderr)
	}
	if found := regexp.MustCompile(`new id +(\S+)`).FindStringSubmatch(got.stderr); found != nil {
		newID = found[1]
	}
	return savedAs(t, got.stdout), newID, got
}

// leaves lists the values in some JSON that are of a type, and the keys too if that is String.
func leaves(value gjson.Result, of gjson.Type) (found []string) {
	if value.Type == of {
		return []string{value.String()}
	}
	if value.Type == gjson.JSON {
		value.ForEach(func(key, member gjson.Result) bool {
			if of == gjson.String && key.Type == gjson.String {
				found = append(found, key.Str)
			}
			found = append(found, leaves(member, of)...)
			return true
		})
	}
	return found
}

func wantGone(t *testing.T, lines exportLines, texts ...string) {
	t.Helper()
	for _, line := range lines {
		held := strings.ToLower(strings.Join(leaves(gjson.Parse(line), gjson.String), "\n"))
		for _, text := range texts {
			if strings.Contains(held, strings.ToLower(text)) {
				t.Fatalf("%q is still in %s", text, line)
			}
		}
	}
}

// Redact prints only what passes verify, so success shows that every command is decided as it was.
func TestEveryCustomerOfEveryGoldenLedgerCanBeErased(t *testing.T) {
	t.Parallel()
	for _, folder := range goldenFolders(t) {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			before, customers := linesOf(t, folder+"/export.jsonl").events(), map[string]bool{}
			for _, id := range regexp.MustCompile(`(?:customer|payer)_id":"([^"]+)"`).FindAllStringSubmatch(strings.Join(before, ""), -1) {
				customers[id[1]] = true
			}
			// These texts are in the ids of invoices and lines, in names and in reasons. Some are also options, or occur in hexadecimal.
			flags := []string{"--text=inv_", "--text=sub_", "--text=plan", "--text=percent", "--text=used_up", "--text=EUR", "--text=01a", "--text=a", "--text=10", "--text=br", "--text=outage"}
			ids := slices.Sorted(maps.Keys(customers))
			for _, id := range ids {
				flags = append(flags, "--customer", id)
			}
			file, _, _ := redacted(t, folder+"/export.jsonl", flags...)
			after := linesOf(t, file).events()
			if len(after) != len(before)+1 {
				t.Fatalf("there are %d events, and there were %d", len(after), len(before))
			}
			wantGone(t, after, append(ids, "inv_", "outage")...)
			for i := range before {
				if was, is := leaves(gjson.Get(before[i], "data"), gjson.Number), leaves(gjson.Get(after[i], "data"), gjson.Number); !slices.Equal(was, is) {
					t.Errorf("event %d had the figures %v, and has %v", i+1, was, is)
				}
			}
		})
	}
}

const (
	ana   = "ana@example.com"
	diana = "diana@example.com"
)

// tellOfAna puts a person's id and name wherever a caller can, beside a customer whose id holds hers.
func tellOfAna(p *process) {
	const name = `Ana \u00c9xample`
	write := func(request, body string, headers ...string) testkit.Response {
		p.T.Helper()
		return p.OK(request, strings.NewReplacer("ANA", ana, "NAME", name).Replace(body), headers...)
	}
	write("POST /v1/coupons", tenPercent("TEN", `, "description": "for \"NAME\"", "metadata": {"NAME": "ANA", "ana éxample": "mailto:ana%40example.com"}`))
	write("POST /v1/coupons", tenPercent("MINE", `, "conditions": {"attributes": {"owner": ["NAME"]}}`))
	write("POST /v1/coupons", tenPercent("MOVED", ""))
	write("POST /v1/promotion-codes", `{"coupon": "TEN", "code": "ANA", "customer_id": "ANA"}`)
	write("POST /v1/promotion-codes/import?coupon=TEN", "code,customer_id\nBULK1,ANA\n", "Idempotency-Key", "bulk")
	write("POST /v1/holds", `{"code": "ANA", "customer_id": "ANA"}`)
	for _, customer := range []string{ana, diana} {
		write("POST /v1/subscriptions", `{"id": "sub-`+customer+`", "customer_id": "`+customer+`", "attributes": {"owner": "aNA ÉXAMPLE"}}`, "Idempotency-Key", "signup "+customer, "X-Request-Id", "r-"+customer)
		write("POST /v1/discounts/import", `{"customer_id": "`+customer+`", "coupon": "MOVED", "source_id": "old"}`, "Idempotency-Key", "import "+customer)
		write("POST /v1/invoices", `{"id": "`+customer+`/1", "customer_id": "`+customer+`", "subscription_id": "sub-`+customer+`", "currency": "EUR", "issued_at": "2020-01-05",
			"attributes": {"owner": "ana éxample"}, "discounts": [{"coupon": "MINE"}], "lines": [{"id": "NAME", "amount": 1000, "description": "Seat of NAME"}, {"id": "ana éxample", "amount": 500}]}`)
	}
	write("POST /v1/subscriptions", `{"id": "`+strings.Repeat("x", 239)+`-ANA", "customer_id": "child", "payer_id": "ANA"}`)
	write("POST /v1/subscriptions", `{"id": "passed-on", "customer_id": "ANA"}`)
	write("POST /v1/subscriptions/passed-on/transfer", `{"customer_id": "child", "reason": "NAME <ANA> left"}`)
	write("POST /v1/credit-notes", `{"id": "cn-ANA", "invoice_id": "ANA/1", "reason": "Ana E\u0301xample called", "lines": [{"line_id": "NAME", "amount": 300}]}`)
	write("POST /v1/customers/"+ana+"/goodwill", `{"discount": {"type": "percent", "percent": 5}, "reason": "`+strings.Repeat("y", 1985)+` NAME"}`)
	write("POST /v1/closings", `{"through": "2020-01-31"}`, "Idempotency-Key", "closing")
}

func TestRedactRemovesAPersonAndNobodyElse(t *testing.T) {
	t.Parallel()
	p := serve(t)
	tellOfAna(p)
	original := savedAs(t, succeeds(t, "export", "--data", p.data))
	before := linesOf(t, original).events()
	file, newID, got := redacted(t, original, "--customer", ana, "--text", "Ana Éxample", "--text", "nobody, never")
	after := linesOf(t, file).events()

	withoutDiana := linesOf(t, savedAs(t, strings.ReplaceAll(got.stdout, diana, "")))
	gone := []string{ana, "Éxample", "xample called", "%40example"}
	for _, line := range before {
		if strings.Contains(strings.ReplaceAll(line, diana, ""), ana) {
			// These are hashes of what named her.
			gone = append(gone, leaves(gjson.Get(line, "idempotency.request_hash"), gjson.String)...)
			if gjson.Get(line, "data.imported").Exists() {
				gone = append(gone, gjson.Get(line, "data.id").Str)
			}
		}
	}
	wantGone(t, withoutDiana, gone...)
	if text := strings.ToLower(got.stderr); strings.Contains(text, "example") || strings.Contains(text, "nobody") || !strings.Contains(text, "--text number 2 replaced nothing") {
		t.Errorf("redact said:\n%s", got.stderr)
	}
	changed := 0
	for i, line := range before {
		if cut := len(line) - 75; line[:cut] != after[i][:len(after[i])-75] {
			changed++
		}
	}
	last := gjson.Get(after[len(before)], "data")
	if last.Get("old_head").Str != before.head() || int(last.Get("events_changed").Int()) != changed {
		t.Errorf("the last event is %s, want the head %s and %d changes", last.Raw, before.head(), changed)
	}

	copied := newProcess(t)
	succeeds(t, "restore", "--data", copied.data, file)
	copied.start()
	for _, question := range [][2]string{
		{"closings", "data.#.totals"}, {"coupons", "data.#.counts"}, {"reports/statement", "totals"}, {"invoices", "data.#.[subtotal,discount_total,total]"},
		{"customers/" + diana + "/discounts", "data"}, {"subscriptions/sub-" + diana, "customer_id"},
	} {
		if was, is := p.OK("GET /v1/"+question[0], "").Get(question[1]).Raw, copied.OK("GET /v1/"+question[0], "").Get(question[1]).Raw; was != is || was == "" {
			t.Errorf("%s was %s, and is %s", question[0], was, is)
		}
	}
	copied.OK("GET /v1/subscriptions/sub-"+newID, "")
	if again := copied.OK("POST /v1/discounts/import", `{"customer_id": "`+newID+`", "coupon": "MOVED", "source_id": "old"}`); !again.Get("existing").Bool() {
		t.Errorf("her import is not recognised under the new id: %s", again.Body)
	}

	when := last.Get("redacted_at").Str[:len("2027-01-15T10:00:00")]
	failsWith(t, "ledger was redacted at "+when+".*is the expected one", "verify", "--data", copied.data, "--expect", before.head())
	failsWith(t, "ledger was redacted at "+when+".*replaced is "+before.head(), "restore", "--chain-only", "--data", t.TempDir(), file, "--expect", before[:5].head())
	twice, _, _ := redacted(t, file, "--customer", diana)
	failsWith(t, fmt.Sprintf("as event %d records", len(after)), "verify", "--file", twice, "--expect", before.head())
	if out := succeeds(t, "verify", "--file", twice); !strings.Contains(out, "redacted  2 times") {
		t.Errorf("verify says:\n%s", out)
	}
}

func TestAShortIDIsReplacedOnlyWhereItNamesTheCustomer(t *testing.T) {
	t.Parallel()
	p := serve(t)
	p.OK("POST /v1/coupons", tenPercent("TEN", ""))
	for id, customer := range map[string]string{"42": "42", "inv_420": "420", "inv_cus_1": "cus_1", "inv_cus_10": "cus_10", "inv_cus_1-b": "cus_1-b"} {
		p.OK("POST /v1/invoices", `{"id": "`+id+`", "customer_id": "`+customer+`", "currency": "EUR", "discounts": [{"coupon": "TEN"}], "lines": [{"id": "a", "amount": 42}]}`)
	}
	file, _, got := redacted(t, savedAs(t, succeeds(t, "export", "--data", p.data)), "--customer", "42", "--customer", "cus_1")
	var invoices []string
	for _, line := range linesOf(t, file) {
		if gjson.Get(line, "type").Str == "invoice.finalized" {
			invoices = append(invoices, regexp.MustCompile(`redacted-\w+`).ReplaceAllString(gjson.Get(line, "data.id").Str+" "+gjson.Get(line, "data.customer_id").Str, "X"))
		}
	}
	want := []string{"42 X", "inv_420 420", "inv_X X", "inv_cus_1-b cus_1-b", "inv_cus_10 cus_10"}
	if slices.Sort(invoices); !slices.Equal(invoices, want) || !strings.Contains(got.stderr, "left what seems") {
		t.Errorf("got %q, want %q; redact said:\n%s", invoices, want, got.stderr)
	}
}

func TestRedactTakesAGzippedPipeAndRewritesSlots(t *testing.T) {
	t.Parallel()
	ledger := ledgerFlags{Data: dataDir(t.TempDir()), Ledger: defaultLedger}
	succeeds(t, ledger.with("restore", goldenExport)...)
	_, err := ledger.opened(t).Swap(t.Context(), commands.Slot{Name: "cursor/recurly", Value: []byte(`{"cursor":3,"attempts":[{"error":"no account cus_1 for Ana Example"}]}`)})
	mustDo(t, err)
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, err = packer.Write([]byte(succeeds(t, ledger.with("export")...)))
	mustDo(t, err)
	mustDo(t, packer.Close())

	scratch := t.TempDir()
	cmd := program([]string{"TMPDIR=" + scratch}, "redact", "-", "--customer", "cus_1", "--text", "Ana Example")
	cmd.Stdin = &packed
	got := finished(t, cmd)
	if left, _ := os.ReadDir(scratch); got.exit != 0 || len(left) > 0 || !strings.Contains(got.stdout, `"cursor":3`) {
		t.Fatalf("exit %d, leaving %v: %s", got.exit, left, got.stderr)
	}
	wantGone(t, linesOf(t, savedAs(t, got.stdout)), "cus_1", "Ana Example")
	succeeds(t, "restore", "--data", t.TempDir(), savedAs(t, got.stdout))
}

func TestAFailedRedactionPrintsNothingAndQuotesNothing(t *testing.T) {
	t.Parallel()
	lines := linesOf(t, goldenExport).events()
	invoice := lines.find(t, "invoice.finalized", "cus_1")
	edited := lines.edited(t, invoice, `"amount":9999`, `"amount":9998`)
	for want, args := range map[string][]string{
		"no event holds the id":              {goldenExport, "--customer", "cus_1@example.com"},
		"nothing to redact":                  {goldenExport, "--text", "cus_1 Example"},
		"must not be blank":                  {goldenExport, "--customer", "cus_1", "--text", " "},
		"give --customer":                    {goldenExport},
		fmt.Sprint("at event ", invoice+1):   {edited.saved(t), "--customer", "cus_1"},
		fmt.Sprint("event ", invoice+1, ";"): {edited.rechained().saved(t), "--customer", "cus_1"},
		"does not pass its check":            {lines[:invoice+1].saved(t), "--customer", "cus_1"},
	} {
		got := couponry(t, append([]string{"redact"}, args...)...)
		if got.wantEnd(t, 1, want); got.stdout != "" || strings.Contains(got.stderr, "cus_1") {
			t.Errorf("%v: %.500v", args, got)
		}
	}
}
