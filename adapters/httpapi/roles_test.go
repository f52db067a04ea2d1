package httpapi_test

import (
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/couponry/couponry/domain"
)

// besidesAdmins says who else may call each route. One that is not listed is for admins alone.
var besidesAdmins = map[string][]string{
	"billing auditor marketer support partner": {
		"GET /v1/offerings", "GET /v1/offerings/{id}", "GET /v1/reports/subscriptions",
		"GET /v1/subscriptions", "GET /v1/subscriptions/{id}", "GET /v1/subscriptions/{id}/discounts", "GET /v1/subscriptions/{id}/addons/{addon}",
	},
	"billing auditor marketer support": {
		"GET /v1/coupons", "GET /v1/coupons/{coupon}", "GET /v1/coupons/{coupon}/discounts", "GET /v1/coupons/{coupon}/redemptions", "GET /v1/coupons/{coupon}/holds",
		"GET /v1/promotion-codes", "GET /v1/promotion-codes/{code}", "GET /v1/customers/{id}/discounts", "GET /v1/discounts/{id}",
		"GET /v1/invoices", "GET /v1/invoices/{id}", "GET /v1/invoices/{id}/explanation", "GET /v1/reports/discounts", "GET /v1/settings",
		"GET /v1/coupons/{coupon}/history", "GET /v1/promotion-codes/{code}/history", "GET /v1/discounts/{id}/history",
		"GET /v1/customers/{id}/history", "GET /v1/subscriptions/{id}/history", "GET /v1/invoices/{id}/history",
		"GET /v1/customers/{id}/account", "GET /v1/credit-notes", "GET /v1/credit-notes/{id}", "GET /v1/credit-notes/{id}/explanation", "GET /v1/credit-notes/{id}/history",
		"GET /v1/coupons/{coupon}/running", "GET /v1/coupons/{coupon}/move", "GET /v1/coupons/{coupon}/code-batches", "GET /v1/code-batches/{id}", "GET /v1/search/customers", "GET /v1/search/promotion-codes",
		"GET /v1/reports/entries", "GET /v1/reports/statement", "GET /v1/closings", "GET /v1/coupons/{coupon}/results", "POST /v1/coupons/{coupon}/backtest",
		"GET /v1/stripe", "GET /v1/stripe/exceptions", "GET /v1/stripe/shadow",
		"GET /v1/coupon-file", "POST /v1/coupon-file/plan",
	},
	"billing auditor marketer support checkout": {"GET /v1/holds/{id}"},
	"billing checkout":                          {"POST /v1/holds", "DELETE /v1/holds/{id}", "POST /v1/stripe/checkout"},
	"billing marketer support checkout":         {"POST /v1/promotion-codes/check"},
	"billing marketer support":                  {"POST /v1/quotes"},
	"billing partner":                           {"POST /v1/subscriptions"},
	"billing": {
		"PATCH /v1/subscriptions/{id}", "POST /v1/subscriptions/{id}/cancel", "POST /v1/subscriptions/{id}/addons",
		"POST /v1/subscriptions/{id}/resume", "POST /v1/subscriptions/{id}/transfer", "POST /v1/invoices", "POST /v1/invoices/batch",
	},
	"billing support": {
		"POST /v1/subscriptions/{id}/discounts", "DELETE /v1/subscriptions/{id}/discounts/{discount}",
		"POST /v1/customers/{id}/discounts", "DELETE /v1/customers/{id}/discounts/{discount}",
		"POST /v1/customers/{id}/goodwill", "POST /v1/subscriptions/{id}/goodwill",
		"POST /v1/invoices/{id}/void", "POST /v1/invoices/{id}/add-code", "POST /v1/credit-notes", "POST /v1/credit-notes/{id}/void",
		"POST /v1/stripe/exceptions/{id}/remedy", "POST /v1/stripe/exceptions/{id}/dismiss",
	},
	"marketer": {
		"POST /v1/coupons", "PATCH /v1/coupons/{coupon}", "DELETE /v1/coupons/{coupon}", "POST /v1/coupon-file/apply",
		"POST /v1/coupons/{coupon}/activate", "POST /v1/coupons/{coupon}/deactivate", "POST /v1/coupons/{coupon}/deprecate", "POST /v1/coupons/{coupon}/archive",
		"POST /v1/coupons/{coupon}/stop", "POST /v1/coupons/{coupon}/move", "POST /v1/discounts/{id}/move", "POST /v1/code-batches/{id}/deactivate",
		"POST /v1/promotion-codes", "POST /v1/promotion-codes/generate", "POST /v1/promotion-codes/import",
		"PATCH /v1/promotion-codes/{code}", "POST /v1/promotion-codes/{code}/activate", "POST /v1/promotion-codes/{code}/deactivate",
	},
	"auditor": {"GET /v1/events"},
	"billing auditor marketer support partner checkout": {"GET /v1/clock"},
}

var pathValue = regexp.MustCompile(`\{\w+\}`)

func TestEveryRouteLetsInItsRolesAndNoOther(t *testing.T) {
	admin, routes := asAdmin(t), everyRoute()
	allowed := map[string]string{}
	for roles, listed := range besidesAdmins {
		for _, route := range listed {
			if allowed[route] = roles; !slices.Contains(routes, route) {
				t.Errorf("there is no route %s", route)
			}
		}
	}
	for _, role := range domain.AdminRole.Options() {
		client := withRole(admin, role)
		for _, route := range routes {
			got := client.Do(pathValue.ReplaceAllString(route, "x"), "")
			may := role == "admin" || strings.Contains(allowed[route], role)
			if may == (got.Status == http.StatusForbidden) || got.Status == http.StatusUnauthorized || got.Status >= 500 {
				t.Errorf("%s as %s, who may: %t, got %d %s", route, role, may, got.Status, got.Body)
			}
		}
	}
}

func TestNoRouteAnswersWithoutAGoodKey(t *testing.T) {
	admin := asAdmin(t)
	revoked := admin.OK("POST /v1/api-keys", `{"name": "old", "role": "admin"}`)
	admin.OK("DELETE /v1/api-keys/"+revoked.Get("id").Str, "")
	for _, key := range []string{"", "wrong", "cpk_wrong", revoked.Get("key").Str, revoked.Get("id").Str} {
		for _, route := range append(everyRoute(), "GET /v1/unknown") {
			admin.As(key).Refused(401, "unauthorized", pathValue.ReplaceAllString(route, "x"), "")
		}
	}
}

func TestAKeysSecretIsShownOnceAndStoredNowhere(t *testing.T) {
	admin := asAdmin(t)
	const body = `{"name": "key", "role": "auditor"}`
	secret := admin.OK("POST /v1/api-keys", body, "Idempotency-Key", "k").Get("key").Str
	later := admin.OK("POST /v1/api-keys", body, "Idempotency-Key", "k").Body + admin.OK("GET /v1/api-keys", "").Body +
		admin.As("").OK("GET /v1/events", "", "X-API-Key", secret).Body
	if strings.Contains(later, secret) {
		t.Errorf("the secret is in %s", later)
	}
}

func TestAPartnerCanSeeOrTouchNothingOfAnothers(t *testing.T) {
	admin := asAdmin(t)
	acme, rival := withRole(admin, "acme"), withRole(admin, "rival")
	admin.OK("POST /v1/offerings", `{"id": "plan", "name": "Plan", "prices": {"EUR": 9000}}`)
	const order = `"offering_id": "plan", "payment_type": "external", "coupon_code": "DEAL"`
	id := rival.OK("POST /v1/subscriptions", `{"customer_id": "private", "price": 4321, `+order+`}`, "Idempotency-Key", "k").Get("id").Str
	discount := admin.OK("POST /v1/subscriptions/"+id+"/discounts", `{"coupon": "TEN"}`).Get("id").Str
	admin.OK("POST /v1/subscriptions/"+id+"/addons", `{"id": "extra"}`)
	admin.OK("POST /v1/invoices", `{"id": "invoice", "customer_id": "private", "subscription_id": "`+id+`", `+oneLine+`}`)
	admin.OK("POST /v1/credit-notes", `{"id": "note", "invoice_id": "invoice", "reason": "refund"}`)
	own := acme.OK("POST /v1/subscriptions", `{"customer_id": "mine", "price": 1000, `+order+`}`, "Idempotency-Key", "k").Get("id").Str
	position := positionOf(admin)

	for _, route := range everyRoute() {
		route = strings.NewReplacer("{addon}", "extra", "{discount}", discount, "{coupon}", "TEN").Replace(route)
		for _, theirs := range []string{id, discount, "private", "invoice", "note"} {
			got := acme.Do(pathValue.ReplaceAllString(route, theirs), "")
			// A refusal must not tell what is another's from what does not exist.
			unknown := acme.Do(pathValue.ReplaceAllString(route, "nothing"), "")
			if got.Status != unknown.Status || got.Status < 300 && (strings.Contains(got.Body, id) || strings.Contains(got.Body, "private")) {
				t.Errorf("%s for %s: got %d %s", route, theirs, got.Status, got.Body)
			}
		}
	}
	for _, list := range []string{"GET /v1/subscriptions?", "GET /v1/reports/subscriptions?"} {
		for query, want := range map[string]string{"": own, "coupon_code=deal": own, "partner=rival": "", "customer_id=private": ""} {
			if got := acme.OK(list+query, ""); got.Get("data.0.id").Str != want || got.Get("data.#").Int() > 1 || got.Get("totals.EUR.purchase_price").Int() > 1000 {
				t.Errorf("%s%s: got %s", list, query, got.Body)
			}
		}
	}
	if got := acme.OK("GET /v1/reports/subscriptions?format=csv", "").Body; strings.Contains(got, id) || !strings.Contains(got, own) {
		t.Errorf("the CSV report is %s", got)
	}
	acme.Refused(404, "not_found", "GET /v1/subscriptions/"+id+"/discounts?as_of="+position, "")
	acme.Refused(403, "forbidden", "POST /v1/subscriptions", `{"customer_id": "private"}`)
	rival.OK("GET /v1/subscriptions/"+id+"/addons/extra", "")
	if now := positionOf(admin); now != position {
		t.Errorf("the ledger moved from %s to %s", position, now)
	}
}
