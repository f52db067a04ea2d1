package main

import (
	"bytes"
	"flag"
	"fmt"
	"log/slog"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"

	"github.com/couponry/couponry/adapters/httpapi"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

var newGolden = flag.String("new-golden", "", "record a golden ledger in this new folder of testdata/golden")

// goldenNow is when a golden ledger's answers are asked for, so that none depends on today's date.
var goldenNow = time.Date(2027, time.March, 1, 10, 0, 0, 0, time.UTC)

// An exchange is a request and the answer that it got from the finished ledger.
type exchange struct {
	Request        string         `json:"request"`
	Body           string         `json:"body,omitzero"`
	IdempotencyKey string         `json:"idempotency_key,omitzero"`
	APIKey         string         `json:"api_key,omitzero"`
	Status         int            `json:"status"`
	Replayed       bool           `json:"replayed,omitzero"`
	Answer         jsontext.Value `json:"answer"`
}

func (e exchange) askedOf(c testkit.Client) exchange {
	if e.APIKey != "" {
		c = c.As(e.APIKey)
	}
	response := c.Do(e.Request, e.Body, "Idempotency-Key", e.IdempotencyKey)
	e.Status, e.Replayed, e.Answer = response.Status, response.Header.Get("Idempotent-Replayed") == "true", jsontext.Value(response.Body)
	return e
}

// serveAt runs a service in this process, on a data folder and a clock, until the test ends. It sends no webhooks.
func serveAt(t *testing.T, data string, now func() time.Time) (testkit.Client, commands.Store) {
	t.Helper()
	store := ledgerFlags{Data: dataDir(data), Ledger: defaultLedger}.opened(t)
	service := testkit.Start(t, commands.Config{Store: store, Now: now, Sandbox: holdsSandbox(t, store), Outlets: commands.Outlets{Secret: "the golden ledgers' master secret"}})
	server := httptest.NewServer(httpapi.New(service, slog.New(slog.DiscardHandler)))
	t.Cleanup(server.Close)
	return testkit.Client{T: t, URL: server.URL, Key: testkit.AdminKey}, store
}

// shortStories are the golden ledgers that cover one subject, by their names. Any other name gets the whole story.
var shortStories = map[string]func(*story){
	"format-3-accounts":   (*story).tellOfAnAcquisition,
	"format-2-books":      (*story).tellOfClosings,
	"format-2-campaign":   (*story).tellOfALeak,
	"format-2-cycles":     (*story).tellOfChangesOfInterval,
	"format-3-cycles":     (*story).tellOfChangesOfInterval,
	"format-3-file":       (*story).tellOfAFileOfCoupons,
	"format-3-kinds":      (*story).tellOfTheKindsOfDeal,
	"format-3-moves":      (*story).tellOfMoves,
	"format-3-conditions": (*story).tellOfConditions,
	"format-3-promotions": (*story).tellOfPromotions,
	"format-3-shared":     (*story).tellOfSharedInvoices,
	sandboxStory:          (*story).tellOfASandbox,
	"format-2-import":     (*story).tellOfMovingIn,
}

// recordGolden fails on a folder that exists. A golden ledger is never recorded
// again: a new event type or format gets one more.
func recordGolden(t *testing.T, name string) {
	folder, data := filepath.Join(goldenRoot, name), t.TempDir()
	mustDo(t, os.Mkdir(folder, 0o755))
	var answers bytes.Buffer
	if !t.Run("story", func(t *testing.T) {
		s := &story{clock: testkit.NewClock()}
		if name == sandboxStory {
			restoreRedactedSandbox(t, data, s.clock)
		}
		var log commands.Log
		s.Client, log = serveAt(t, data, s.clock.Now)
		if tell, short := shortStories[name]; short {
			tell(s)
		} else {
			s.tell()
			s.tellOfWebhooks(t, log)
			s.listQuestions()
		}
		for _, question := range s.questions {
			mustDo(t, json.MarshalWrite(&answers, question.askedOf(s.Client)))
			answers.WriteByte('\n')
		}
	}) {
		return
	}
	mustDo(t, os.WriteFile(filepath.Join(folder, "answers.jsonl"), answers.Bytes(), 0o644))
	mustDo(t, os.WriteFile(filepath.Join(folder, "ledger.db"), fileBytes(t, filepath.Join(data, "ledger.db")), 0o644))
	mustDo(t, os.WriteFile(filepath.Join(folder, "export.jsonl"), []byte(succeeds(t, "export", "--data", data)), 0o644))
}

// A story fills a ledger, and gathers the questions to put to it afterwards.
type story struct {
	testkit.Client
	clock     *testkit.Clock
	questions []exchange
}

// write sends a request with an idempotency key, whose repeat becomes a question.
func (s *story) write(request, body string) testkit.Response {
	s.T.Helper()
	s.clock.Advance(time.Minute)
	body = strings.Join(strings.Fields(body), " ")
	key := fmt.Sprint("golden-", len(s.questions))
	s.questions = append(s.questions, exchange{Request: request, Body: body, IdempotencyKey: key})
	return s.OK(request, body, "Idempotency-Key", key)
}

func (s *story) tell() {
	const percent, active = `"discount": {"type": "percent", "percent": "10"}`, `"activate": true, "duration": {"type": "forever"}`
	s.write("PATCH /v1/settings", `{"time_zone": "Europe/Berlin"}`)
	billing := s.write("POST /v1/api-keys", `{"name": "Billing", "role": "billing"}`).Get("key").String()
	partner := s.write("POST /v1/api-keys", `{"name": "Reseller", "role": "partner", "partner": "reseller"}`)

	s.write("POST /v1/coupons", `{"name": "Frühling <25%> \"été\"", "reference": "SPRING", "description": "a,\"data\":b", "metadata": {"team": "growth"},
		"discount": {"type": "percent", "percent": "20"}, "duration": {"type": "cycles", "count": 2}, "expires_at": "2027-01-31",
		"limits": {"attachments": 10, "attachments_per_customer": 1, "redemptions": 50, "budget": {"EUR": 4000}}}`)
	s.write("PATCH /v1/coupons/SPRING", `{"discount": {"type": "percent", "percent": "25", "max_amounts": {"EUR": 3000}}}`)
	s.write("POST /v1/coupons/SPRING/activate", "")
	s.write("POST /v1/coupons", `{"name": "Credit", "reference": "CREDIT", "discount": {"type": "amount", "amounts": {"EUR": 1500, "JPY": 2000}, "carry_over": true}, `+active+`}`)
	s.write("POST /v1/coupons", `{"name": "Calls", "reference": "CALLS", "activate": true, "discount": {"type": "usage", "quantity": "100.5"},
		"duration": {"type": "period", "count": 2, "unit": "week", "include_end_date": true}, "applies_to": {"plans": ["pro"], "components": ["calls"]}}`)
	s.write("POST /v1/coupons", `{"name": "Welcome", "reference": "WELCOME", "activate": true, "discount": {"type": "amount", "amounts": {"EUR": 500}},
		"duration": {"type": "once"}, "minimum_subtotal": {"EUR": 1000}, "new_customers_only": true, "starts_at": "2027-01-01"}`)
	s.write("POST /v1/coupons", `{"name": "Ten", "reference": "TEN", `+percent+`, `+active+`}`)
	s.write("POST /v1/coupons", `{"name": "Old", "reference": "OLD", `+percent+`, `+active+`}`)
	s.write("POST /v1/coupons/OLD/deactivate", "")
	s.write("POST /v1/coupons/OLD/deprecate", `{"reason": "replaced by TEN"}`)
	s.write("POST /v1/coupons/OLD/archive", "")
	s.write("POST /v1/coupons", `{"name": "Mistake", "reference": "MISTAKE", `+percent+`, "duration": {"type": "once"}}`)
	s.write("DELETE /v1/coupons/MISTAKE", "")

	s.write("POST /v1/promotion-codes", `{"coupon": "SPRING", "code": "Spring25", "max_attachments": 3}`)
	s.write("PATCH /v1/promotion-codes/spring25", `{"max_attachments": 2}`)
	s.write("POST /v1/promotion-codes/spring25/deactivate", "")
	s.write("POST /v1/promotion-codes/spring25/activate", "")
	s.write("POST /v1/promotion-codes/generate", `{"coupon": "TEN", "format": "TEN-########", "count": 3, "max_attachments": 1}`)
	s.write("POST /v1/offerings", `{"id": "pro", "name": "Pro", "plan": "pro", "prices": {"EUR": 9900}}`)
	s.write("PATCH /v1/offerings/pro", `{"prices": {"EUR": 9999}}`)

	s.write("POST /v1/subscriptions", `{"id": "sub_1", "customer_id": "cus_1", "offering_id": "pro", "currency": "EUR", "discounts": [{"code": "SPRING25"}, {"coupon": "CALLS"}]}`)
	s.write("PATCH /v1/subscriptions/sub_1", `{"allow_promotion_codes": "single"}`)
	s.write("POST /v1/subscriptions/sub_1/addons", `{"id": "support", "discounts": [{"coupon": "TEN"}]}`)
	s.write("POST /v1/customers/cus_1/discounts", `{"coupon": "CREDIT"}`)
	s.As(partner.Get("key").String()).OK("POST /v1/subscriptions",
		`{"customer_id": "cus_resold", "offering_id": "pro", "currency": "EUR", "price": 5000, "payment_type": "external", "coupon_code": "HALF", "discount_kind": "percent"}`)
	s.write("DELETE /v1/api-keys/"+partner.Get("id").String(), "")

	const usual = `"customer_id": "cus_1", "subscription_id": "sub_1", "currency": "EUR", "lines": [{"id": "seats", "amount": 9999, "tax_rate": "19"},
		{"id": "calls", "amount": 1234, "component": "calls", "metered": true, "quantity": "617"}, {"id": "refund", "amount": -500}, {"id": "fee", "amount": 100, "discountable": false}]`
	s.write("POST /v1/invoices", `{"id": "inv_1", `+usual+`, "discounts": [{"coupon": "WELCOME"}, {"discount": {"type": "percent", "percent": "2.5"}, "description": "goodwill"}]}`)
	s.write("POST /v1/invoices", `{"id": "inv_2", `+usual+`, "issued_at": "2027-01-20", "tax_inclusive": true}`)
	s.write("POST /v1/invoices/inv_2/void", "")
	s.write("POST /v1/invoices", `{"id": "inv_3", "customer_id": "cus_1", "subscription_id": "sub_1", "addon_id": "support", "currency": "EUR", "lines": [{"id": "support", "amount": 2005}]}`)
	small := `{"id": "inv_4", "customer_id": "cus_2", "currency": "EUR", "lines": [{"id": "a", "amount": 800}], "discounts": [{"coupon": "WELCOME"}, {"coupon": "TEN"}]}`
	s.As(billing).OK("POST /v1/invoices", small)
	s.write("POST /v1/invoices", `{"id": "inv_5", "customer_id": "cus_3", "currency": "JPY", "lines": [{"id": "a", "amount": 1005}], "discounts": [{"coupon": "TEN"}]}`)
	s.write("POST /v1/invoices/inv_5/void", "")

	s.write("PATCH /v1/settings", `{"stacking": "most_specific"}`)
	s.write("POST /v1/subscriptions", `{"id": "sub_2", "customer_id": "cus_2", "discounts": [{"coupon": "CREDIT"}]}`)
	s.write("POST /v1/subscriptions/sub_2/discounts", `{"coupon": "TEN"}`)
	removed := s.write("POST /v1/customers/cus_2/discounts", `{"coupon": "SPRING", "starts_at": "2027-01-10"}`).Get("id").String()
	s.write("POST /v1/invoices", `{"id": "inv_6", "customer_id": "cus_2", "subscription_id": "sub_2", "currency": "EUR", "lines": [{"id": "a", "amount": 4321}]}`)
	s.write("DELETE /v1/customers/cus_2/discounts/"+removed, "")
	s.write("POST /v1/subscriptions/sub_2/cancel", `{"at": "2027-02-15"}`)
	s.tellOfCredits()
	s.tellOfStacking()
	s.tellOfCheckout()

	s.clock.Advance(goldenNow.Sub(s.clock.Now()))
	testkit.Eventually(s.T, "the expiries", func() bool { return len(s.All("/v1/events?type=coupon.expired")) > 0 })

	s.questions = append(s.questions,
		exchange{Request: "POST /v1/invoices", Body: small, APIKey: billing},
		exchange{Request: "POST /v1/invoices", Body: strings.Replace(small, "800", "801", 1)},
		exchange{Request: "PATCH /v1/settings", Body: `{"time_zone": "UTC"}`, IdempotencyKey: "golden-0"},
		exchange{Request: "GET /v1/offerings", APIKey: partner.Get("key").String()},
		exchange{Request: "POST /v1/quotes", Body: `{"customer_id": "cus_1", "subscription_id": "sub_1", "currency": "EUR", "lines": [{"id": "a", "amount": 9999}]}`})
}

// tellOfWebhooks leaves none active, so that serving a golden ledger sends nothing anywhere.
func (s *story) tellOfWebhooks(t *testing.T, log commands.Log) {
	create := func() string {
		return s.OK("POST /v1/webhooks", `{"url": "http://127.0.0.1:9/hook?token=t", "types": ["coupon.redeemed"], "content_type": "application/json"}`).Get("id").String()
	}
	gone, deleted := create(), create()
	s.OK("PATCH /v1/webhooks/"+gone, `{"description": "accounting"}`)
	s.OK("PATCH /v1/webhooks/"+deleted, `{"content_type": null}`)
	s.OK("POST /v1/webhooks/"+gone+"/rotate", "{}")
	s.OK("POST /v1/webhooks/"+deleted+"/redeliver", `{"from_position": 1}`)
	s.OK("DELETE /v1/webhooks/"+deleted, "")

	// A relay records this when an endpoint answers 410.
	position, err := log.Head(t.Context())
	mustDo(t, err)
	last, err := log.Read(t.Context(), position-1, 1)
	mustDo(t, err)
	disabled := domain.WebhookDisabled{WebhookRef: domain.WebhookRef{WebhookID: gone}}
	entries, err := journal.Seal(last[0].Head(), journal.Command{At: s.clock.Now(), Actor: "system", Events: []domain.Event{disabled}}, func() uuid.UUID { return uuid.Must(uuid.NewV7()) })
	mustDo(t, err)
	mustDo(t, log.Append(t.Context(), []journal.Record{entries[0].Record}))
	s.OK("GET /v1/webhooks", "", "Ledger-Min-Position", fmt.Sprint(position+1))
}

func (s *story) listQuestions() {
	get := func(paths ...string) {
		for _, path := range paths {
			s.questions = append(s.questions, exchange{Request: "GET /v1/" + path})
		}
	}
	get("settings", "api-keys", "webhooks", "offerings", "coupons", "coupons?status=archived", "promotion-codes", "subscriptions", "invoices", "events?limit=1000",
		"subscriptions/sub_1/addons/support", "subscriptions/sub_1/history", "promotion-codes/spring25/history", "coupons/SPRING/history",
		"coupons/SPRING?as_of=4", "coupons/SPRING?as_of=2027-01-20", "subscriptions/sub_1/discounts?as_of=2027-01-20", "customers/cus_2/discounts?status=all",
		"reports/discounts", "reports/discounts?group_by=code", "reports/discounts?group_by=day", "reports/subscriptions")
	for _, coupon := range s.All("/v1/coupons") {
		get("coupons/"+coupon.Get("reference").String()+"/discounts", "coupons/"+coupon.Get("reference").String()+"/redemptions")
	}
	for _, invoice := range s.All("/v1/invoices") {
		get("invoices/" + invoice.Get("id").String() + "/explanation")
	}
}
