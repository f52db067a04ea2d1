package httpapi_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"
)

func TestAsOfGivesWhatWasThenAnswered(t *testing.T) {
	api := newPastAPI(t)
	api.coupon("THREE", `"discount": {"type": "amount", "amounts": {"EUR": 300}, "carry_over": true}`)
	api.coupon("TEN", `"discount": {"type": "percent", "percent": "10"}`)
	discount := api.OK("POST /v1/subscriptions", `{"id": "s", "customer_id": "c", "discounts": [{"coupon": "THREE"}]}`).Get("discounts.0.id").String()
	paths := []string{
		"/v1/coupons/THREE?", "/v1/coupons/TEN?", "/v1/discounts/" + discount + "?", "/v1/customers/c/discounts?",
		"/v1/subscriptions/s/discounts?", "/v1/subscriptions/s/discounts?status=expired&", "/v1/subscriptions/s/discounts?status=all&newest_first=true&",
	}
	invoice := func(id string) string {
		return `{"id": "` + id + `", "customer_id": "c", "subscription_id": "s", "currency": "EUR", "lines": [{"id": "l", "amount": 200}]}`
	}
	var run strings.Builder // long enough for the coupon to be marked part-way
	for i := range 700 {
		run.WriteString(invoice(fmt.Sprint("run", i)) + "\n")
	}

	answered := map[string]string{}
	for _, change := range [][2]string{
		{"POST /v1/invoices", invoice("first")},
		{"POST /v1/customers/c/discounts", `{"coupon": "TEN"}`},
		{"POST /v1/invoices", invoice("second")},
		{"PATCH /v1/coupons/TEN", `{"name": "Renamed", "limits": {"redemptions": 5000}}`},
		{"POST /v1/invoices/batch", run.String()},
		{"POST /v1/invoices/second/void", ""},
		{"POST /v1/subscriptions/s/discounts", `{"coupon": "TEN"}`},
		{"DELETE /v1/subscriptions/s/discounts/" + discount, ""},
		{"POST /v1/coupons/THREE/deactivate", ""},
	} {
		api.Advance(time.Hour)
		api.OK(change[0], change[1])
		for _, path := range paths {
			now := api.OK("GET "+path, "")
			answered[path+"as_of="+now.Header.Get("Ledger-Position")] = now.Body
			answered[path+"as_of="+api.Now().Format(time.RFC3339)] = now.Body
			answered[path+"as_of="+api.Now().Add(time.Hour-time.Nanosecond).In(time.FixedZone("", 7200)).Format(time.RFC3339Nano)] = now.Body
		}
	}
	api.Advance(time.Hour)
	for path, want := range answered {
		if got := api.OK("GET "+path, "").Body; got != want {
			t.Errorf("%s:\n got %swant %s", path, got, want)
		}
	}
}

func TestAsOfAtTheEdges(t *testing.T) {
	api := newPastAPI(t)
	api.OK("PATCH /v1/settings", `{"time_zone": "Asia/Tokyo"}`)
	api.coupon("A", `"discount": {"type": "percent", "percent": "10"}`)
	api.Advance(6 * time.Hour) // past midnight in Tokyo, and not in UTC
	api.OK("POST /v1/coupons/A/deactivate", "")

	api.expect("/v1/coupons/A?as_of=2027-01-16", "status", "active")
	api.expect("/v1/coupons/A?as_of="+api.Now().Format(time.RFC3339), "status", "inactive")
	api.expect("/v1/coupons/A?as_of=2", "status", "active") // created and activated by one command
	for _, before := range []string{"0", "1", "2027-01-15"} {
		api.Refused(404, "not_found", "GET /v1/coupons/A?as_of="+before, "")
	}
	for _, bad := range []string{"5", "2027-01-17", "2999-01-01", "-1", "yesterday", "2027-01-15T10:00:00", "99999999999999999999"} {
		api.Refused(422, "invalid", "GET /v1/coupons/A?as_of="+url.QueryEscape(bad), "")
	}

	api.OK("DELETE /v1/coupons/A", "")
	api.expect("/v1/coupons/A?as_of=4", "status", "inactive")
	api.Refused(404, "not_found", "GET /v1/coupons/A?as_of=5", "")

	api.OK("POST /v1/subscriptions", `{"id": "s", "customer_id": "c"}`)
	partner := api.As(api.OK("POST /v1/api-keys", `{"name": "P", "role": "partner", "partner": "p"}`).Get("key").String())
	partner.Refused(404, "not_found", "GET /v1/subscriptions/s/discounts?as_of=6", "")
	partner.Refused(403, "forbidden", "GET /v1/customers/c/discounts?as_of=6", "")
}

func TestAsOfFillsItsPages(t *testing.T) {
	api := newPastAPI(t)
	var kept []string
	for i := range 6 {
		api.coupon(fmt.Sprint("C", i), `"discount": {"type": "percent", "percent": "10"}`)
		id := api.OK("POST /v1/customers/c/discounts", fmt.Sprintf(`{"coupon": "C%d"}`, i)).Get("id").String()
		if i%2 == 0 {
			api.OK("DELETE /v1/customers/c/discounts/"+id, "")
		} else {
			kept = append(kept, id)
		}
	}
	path := "/v1/customers/c/discounts?limit=2&as_of=" + api.Now().Format(time.RFC3339)
	api.Advance(time.Hour)
	api.OK("DELETE /v1/customers/c/discounts/"+kept[0], "")

	api.expect(path, "data.#.id", kept[:2]...)
	api.expect(path+"&after="+api.OK("GET "+path, "").Get("next").String(), "[data.0.id,next]", kept[2], "")
}
