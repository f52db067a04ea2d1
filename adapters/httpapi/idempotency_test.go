package httpapi_test

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

// everyWrite is a story in which each write route records something. $ is the last id answered.
var everyWrite = [][2]string{
	{"POST /v1/coupons", `{"reference": "NEW", ` + tenPercent + `}`},
	{"PATCH /v1/coupons/NEW", `{"reference": "RENAMED"}`},
	{"POST /v1/coupons/RENAMED/activate"},
	{"POST /v1/coupons/RENAMED/move", `{"to": "TEN", "reason": "mistyped"}`},
	{"POST /v1/coupons/RENAMED/deactivate"},
	{"POST /v1/coupons/RENAMED/deprecate", `{"reason": "over"}`},
	{"POST /v1/coupons/RENAMED/archive"},
	{"DELETE /v1/coupons/RENAMED"},
	{"POST /v1/promotion-codes", `{"coupon": "TEN", "code": "CODE"}`},
	{"PATCH /v1/promotion-codes/CODE", `{"max_attachments": 1}`},
	{"POST /v1/promotion-codes/CODE/deactivate"},
	{"POST /v1/promotion-codes/CODE/activate"},
	{"POST /v1/promotion-codes/generate", `{"coupon": "TEN", "format": "G-######", "count": 3}`},
	{"POST /v1/promotion-codes/import?coupon=TEN", "FIRST\nSECOND\n"},
	{"POST /v1/code-batches/BATCH/deactivate"},
	{"POST /v1/holds", `{"code": "CODE", "customer_id": "c", ` + oneLine + `}`},
	{"DELETE /v1/holds/$"},
	{"POST /v1/offerings", `{"name": "Plan", "prices": {"EUR": 1}}`},
	{"PATCH /v1/offerings/$", `{"name": "Better"}`},
	{"POST /v1/subscriptions", `{"id": "s", "customer_id": "c"}`},
	{"PATCH /v1/subscriptions/s", `{"plan": "pro"}`},
	{"POST /v1/subscriptions/s/addons"},
	{"POST /v1/subscriptions/s/discounts", `{"code": "CODE"}`},
	{"DELETE /v1/subscriptions/s/discounts/$"},
	{"POST /v1/customers/c/discounts", `{"coupon": "TEN"}`},
	{"DELETE /v1/customers/c/discounts/$"},
	{"POST /v1/discounts/import", `{"customer_id": "moved", "coupon": "TEN"}`},
	{"POST /v1/customers/other/goodwill", `{"reason": "an outage", ` + twoEuros + `}`},
	{"POST /v1/discounts/$/move", `{"to": "TEN", "reason": "mistyped"}`},
	{"POST /v1/subscriptions/s/goodwill", `{"reason": "an outage", ` + twoEuros + `}`},
	{"POST /v1/subscriptions/s/cancel", `{"at": "2099-01-01"}`},
	{"POST /v1/subscriptions/s/resume"},
	{"POST /v1/invoices", `{"id": "i", "customer_id": "c", ` + oneLine + `}`},
	{"POST /v1/credit-notes", `{"id": "n", "invoice_id": "i", "reason": "refund"}`},
	{"POST /v1/credit-notes/n/void"},
	{"POST /v1/invoices/i/add-code", `{"id": "i2", "code": "CODE", "reason": "forgotten"}`},
	{"POST /v1/invoices/i2/void"},
	{"POST /v1/subscriptions/s/transfer", `{"customer_id": "buyer", "reason": "acquired"}`},
	{"POST /v1/invoices/batch", `{"id": "j", "customer_id": "c", ` + oneLine + `}`},
	{"POST /v1/closings", `{"through": "2026-12-31"}`},
	{"POST /v1/coupons/TEN/stop", `{"reason": "over"}`},
	{"PATCH /v1/settings", `{"stacking": "most_specific"}`},
	{"POST /v1/api-keys", `{"name": "key", "role": "billing"}`},
	{"DELETE /v1/api-keys/$"},
	{"POST /v1/webhooks", `{"url": "SERVER/hook"}`},
	{"PATCH /v1/webhooks/$", `{"description": "ours"}`},
	{"POST /v1/webhooks/$/pause"},
	{"POST /v1/webhooks/$/resume"},
	{"POST /v1/webhooks/$/rotate"},
	{"POST /v1/webhooks/$/redeliver", `{"from_position": 1}`},
	{"DELETE /v1/webhooks/$"},
}

// filledIn gives one of everyWrite the last id, the first batch and the server's address.
func filledIn(admin testkit.Client, write [2]string, id string) (request, body string) {
	batch := admin.OK("GET /v1/coupons/TEN/code-batches", "").Get("data.0.id").Str
	return strings.NewReplacer("$", id, "BATCH", batch).Replace(write[0]), strings.Replace(write[1], "SERVER", admin.URL, 1)
}

var shownOnce = regexp.MustCompile(`,"(key|secret)":"[^"]*"`)

func TestEveryWriteActsOnceForAnIdempotencyKey(t *testing.T) {
	admin := asAdmin(t)
	var id string
	for _, write := range everyWrite {
		request, body := filledIn(admin, write, id)
		before := positionOf(admin)
		first := admin.OK(request, body, "Idempotency-Key", write[0])
		after := positionOf(admin)
		again := admin.OK(request, body, "Idempotency-Key", write[0])
		if before == after || positionOf(admin) != after || first.Header.Get("Ledger-Position") != after {
			t.Errorf("%s: the ledger went from %s to %s, and with the repeat to %s", request, before, after, positionOf(admin))
		}
		if again.Status != first.Status || again.Body != shownOnce.ReplaceAllString(first.Body, "") ||
			first.Header.Get("Idempotent-Replayed") != "" || again.Header.Get("Idempotent-Replayed") != "true" {
			t.Errorf("%s:\nfirst %d %v %s\nagain %d %v %s", request, first.Status, first.Header, first.Body, again.Status, again.Header, again.Body)
		}
		admin.Refused(409, "idempotency_conflict", "PATCH /v1/settings", `{"time_zone": "UTC"}`, "Idempotency-Key", write[0])
		id = cmp.Or(first.Get("id").Str, id)
	}
}

func TestTheStoryOfWritesLeavesNoRouteOut(t *testing.T) {
	untold := []string{
		"POST /v1/quotes", "POST /v1/promotion-codes/check", "POST /v1/coupons/{coupon}/backtest", "POST /v1/webhooks/{id}/test", // these record nothing
		"POST /v1/integrations/{name}/redeliver", // needs a broker, and is the same command as a webhook's
		// A plan records nothing. A repeat of applying a file lists no changes, and has a test of its own.
		"POST /v1/coupon-file/plan", "POST /v1/coupon-file/apply",
		"POST /v1/clock", // needs a sandbox, whose tests repeat it
		// These need the Stripe connector, whose tests repeat them.
		"POST /v1/stripe/checkout", "POST /v1/stripe/exceptions/{id}/remedy", "POST /v1/stripe/exceptions/{id}/dismiss",
	}
	for _, route := range everyRoute() {
		pattern := regexp.MustCompile("^" + pathValue.ReplaceAllString(route, "[^/]+") + `(\?|$)`)
		told := slices.ContainsFunc(everyWrite, func(write [2]string) bool { return pattern.MatchString(write[0]) })
		if !told && !strings.HasPrefix(route, "GET") && !slices.Contains(untold, route) {
			t.Errorf("add %s to everyWrite", route)
		}
	}
}

func TestWhatAnIdempotencyKeyIsTiedTo(t *testing.T) {
	admin := asAdmin(t)
	const attach = "POST /v1/customers/c/discounts"
	key := []string{"Idempotency-Key", "clé 1/2"}

	admin.Refused(404, "not_found", attach, `{"code": "LATE"}`, key...)
	admin.OK("POST /v1/promotion-codes", `{"coupon": "TEN", "code": "LATE"}`)
	id := admin.OK(attach, `{"code": "LATE"}`, key...).Get("id").Str

	admin.Refused(409, "idempotency_conflict", attach, `{"coupon": "TEN"}`, key...)
	admin.Refused(409, "idempotency_conflict", "POST /v1/customers/d/discounts", `{"code": "LATE"}`, key...)
	admin.Refused(409, "idempotency_conflict", "POST /v1/subscriptions/c/discounts", `{"code": "LATE"}`, key...)
	withRole(admin, "billing").Refused(409, "already_attached", attach, `{"code": "LATE"}`, key...)

	admin.OK("DELETE /v1/customers/c/discounts/"+id, "")
	if got := admin.OK(attach, `{"starts_at": null, "code": "LATE"}`, key...); got.Status != 201 || got.Get("id").Str != id || got.Get("status").Str != "removed" {
		t.Errorf("a late repeat got %d %s, want the same discount as it is now", got.Status, got.Body)
	}

	admin.OK("PATCH /v1/coupons/TEN", `{"name": "Renamed", "limits": {}}`, "Idempotency-Key", "patch")
	admin.Refused(409, "idempotency_conflict", "PATCH /v1/coupons/TEN", `{"name": "Renamed", "limits": null}`, "Idempotency-Key", "patch")
}
