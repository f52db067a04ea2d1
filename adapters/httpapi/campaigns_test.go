package httpapi_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/couponry/couponry/adapters/testkit"
)

// column joins one member of each row with spaces.
func column(rows []gjson.Result, path string) string {
	var cells []string
	for _, row := range rows {
		cells = append(cells, row.Get(path).String())
	}
	return strings.Join(cells, " ")
}

func same[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// discountOn finalizes an invoice of 10.00 EUR with any more members, and returns its discount.
func discountOn(c testkit.Client, id, customer, more string) int64 {
	c.T.Helper()
	return c.OK("POST /v1/invoices", fmt.Sprintf(`{"id": %q, "customer_id": %q, %s%s}`, id, customer, oneLine, more)).Get("discount_total").Int()
}

func TestACouponAndItsCodeAreMadeTogetherOrNotAtAll(t *testing.T) {
	admin := asAdmin(t)
	id := admin.OK("POST /v1/coupons", `{"activate": true, "code": "Spring", `+tenPercent+`}`).Get("id").Str
	same(t, "the code's coupon", admin.OK("POST /v1/customers/c/discounts", `{"code": "SPRING"}`).Get("coupon_id").Str, id)

	before := positionOf(admin)
	admin.Refused(409, "code_taken", "POST /v1/coupons", `{"code": "spring", `+tenPercent+`}`)
	admin.Refused(422, "invalid", "POST /v1/coupons", `{"code": "no good", `+tenPercent+`}`)
	same(t, "the position", positionOf(admin), before)
}

func TestDeactivatingABatchTouchesAllItsCodesAndNoOthers(t *testing.T) {
	admin := asAdmin(t)
	admin.OK("POST /v1/promotion-codes/generate", `{"coupon": "TEN", "format": "A-########", "count": 1001}`)
	admin.OK("POST /v1/promotion-codes", `{"coupon": "TEN", "code": "ALONE"}`)
	admin.OK("POST /v1/promotion-codes/import?coupon=TEN", "code,max_attachments\nFIRST,1\nSECOND,2\n")
	batches := admin.All("/v1/coupons/TEN/code-batches")
	same(t, "the batches", column(batches, "count"), "1001 2")
	leaked, code := batches[0].Get("id").Str, batches[0].Get("first_code").Str
	same(t, "a code's batch", admin.OK("GET /v1/promotion-codes/"+code, "").Get("batch_id").Str, leaked)
	admin.OK("POST /v1/customers/early/discounts", `{"code": "`+code+`"}`)

	deactivate := "POST /v1/code-batches/" + leaked + "/deactivate"
	same(t, "active codes", admin.OK(deactivate, `{"reason": "on a forum"}`).Get("active").Int(), 0)
	active := slices.DeleteFunc(admin.All("/v1/promotion-codes"), func(c gjson.Result) bool { return !c.Get("active").Bool() })
	same(t, "the codes left", column(active, "code"), "ALONE FIRST SECOND")
	admin.Refused(409, "code_inactive", "POST /v1/customers/late/discounts", `{"code": "`+code+`"}`)
	same(t, "an earlier discount", discountOn(admin, "i", "early", ""), 100)
	if history := admin.OK("GET /v1/promotion-codes/"+code+"/history", "").Body; !strings.Contains(history, "on a forum") {
		t.Errorf("the history lacks the reason: %s", history)
	}

	admin.OK("POST /v1/promotion-codes/"+code+"/activate", "")
	same(t, "active codes after one is activated", admin.OK("GET /v1/code-batches/"+leaked, "").Get("active").Int(), 1)
	admin.OK(deactivate, "")
	admin.OK(deactivate, "")
	same(t, "the codes in each event", column(admin.All("/v1/events?type=promotion_code.bulk_deactivated"), "data.codes.#"), "500 500 1 1")
	admin.Refused(404, "not_found", "POST /v1/code-batches/none/deactivate", "")
}

func TestAStopEndsDiscountsAndHoldsAndSparesLaterOnes(t *testing.T) {
	admin := asAdmin(t)
	for i := range 70 {
		admin.OK(fmt.Sprintf("POST /v1/customers/c%d/discounts", i), `{"coupon": "TEN"}`)
	}
	discountOn(admin, "before", "c0", "")
	hold := admin.OK("POST /v1/holds", `{"coupon": "TEN", "customer_id": "paying", `+oneLine+`}`).Get("id").Str
	same(t, "running", admin.OK("GET /v1/coupons/TEN/running", "").Get("running").Int(), 70)

	admin.Refused(422, "invalid", "POST /v1/coupons/TEN/stop", "")
	admin.OK("POST /v1/coupons/TEN/stop", `{"reason": "a typing error"}`)
	same(t, "active discounts", len(admin.All("/v1/coupons/TEN/discounts?status=active")), 0)
	same(t, "an invoice that is finalized late", discountOn(admin, "late", "c0", `, "issued_at": "2026-01-01"`), 0)
	admin.Refused(409, "hold_expired", "POST /v1/customers/paying/discounts", `{"hold": "`+hold+`"}`)
	coupon := admin.OK("GET /v1/coupons/TEN", "")
	same(t, "the coupon", coupon.Get("[status,counts.attachments,counts.redemptions,counts.held]").Raw, `["inactive",1,1,0]`)
	admin.OK("POST /v1/coupons/TEN/stop", `{"reason": "again"}`)
	same(t, "stops", column(admin.All("/v1/events?type=coupon.stopped"), "data.reason"), "a typing error")

	admin.OK("POST /v1/coupons/TEN/activate", "")
	admin.OK("POST /v1/customers/c1/discounts", `{"coupon": "TEN"}`)
	same(t, "a discount attached after the stop", discountOn(admin, "after", "c1", ""), 100)
}

func TestAVoidDoesNotBringBackAStoppedDiscount(t *testing.T) {
	admin := asAdmin(t)
	admin.OK("POST /v1/coupons", `{"name": "Once", "reference": "ONCE", "activate": true, "discount": {"type": "percent", "percent": 50}, "duration": {"type": "once"}}`)
	id := admin.OK("POST /v1/customers/c/discounts", `{"coupon": "ONCE"}`).Get("id").Str
	discountOn(admin, "first", "c", "")
	admin.OK("POST /v1/coupons/ONCE/stop", `{"reason": "over"}`)
	admin.OK("POST /v1/invoices/first/void", "")
	same(t, "the next invoice", discountOn(admin, "second", "c", ""), 0)
	testkit.Eventually(t, "the removal", func() bool { return admin.OK("GET /v1/discounts/"+id, "").Get("status_reason").Str == "coupon_stopped" })
}

func TestEachCrossingOfAThresholdIsRecordedOnce(t *testing.T) {
	admin := asAdmin(t)
	admin.OK("PATCH /v1/coupons/TEN", `{"limits": {"attachments": 1, "budget": {"EUR": 500}}}`)
	admin.OK("POST /v1/customers/c/discounts", `{"coupon": "TEN"}`) // fills a cap while no webhook asks
	webhook := admin.OK("POST /v1/webhooks", `{"url": "`+admin.URL+`/hook", "types": ["coupon.threshold_reached"]}`).Get("id").Str
	admin.OK("POST /v1/webhooks/"+webhook+"/pause", "")
	for i := range 6 {
		discountOn(admin, fmt.Sprint(i), "c", "")
	}
	admin.OK("POST /v1/invoices/4/void", "")
	discountOn(admin, "again", "c", "")
	admin.OK("PATCH /v1/coupons/TEN", `{"limits": {"attachments": null, "redemptions": 6}}`)
	admin.OK("POST /v1/promotion-codes", `{"coupon": "TEN", "code": "ONE", "max_attachments": 1}`)
	admin.OK("PATCH /v1/coupons/TEN", `{"limits": {"budget": {"EUR": 5000}}}`)
	admin.OK("POST /v1/customers/d/discounts", `{"code": "ONE"}`)

	want := `["budget",80,400,500,null] ["budget",100,500,500,null] ["budget",100,500,500,null] ["redemptions",80,5,6,null] ` +
		`["attachments",80,1,1,"ONE"] ["attachments",100,1,1,"ONE"]`
	var got string
	testkit.Eventually(t, "the last crossing", func() bool {
		got = column(admin.All("/v1/events?type=coupon.threshold_reached"), "data.[kind,percent,used,limit,code]")
		return strings.Contains(got, "ONE")
	})
	same(t, "the crossings", got, want)
}
