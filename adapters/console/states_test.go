package console_test

import (
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/testkit"
)

// tenOff makes an active coupon C with the code TEN, each with some more members.
func (s *site) tenOff(coupon, code string) {
	s.OK("POST /v1/coupons", `{"name": "Ten", "reference": "C", "discount": {"type": "amount", "amounts": {"EUR": 1000, "USD": 1000}}, "duration": {"type": "forever"}, "activate": true`+coupon+`}`)
	s.OK("POST /v1/promotion-codes", `{"coupon": "C", "code": "TEN"`+code+`}`)
}

const invoiceOfCus1 = `{"id": "inv_1", "customer_id": "cus_1", "currency": "EUR", "lines": [{"id": "l", "amount": 5000}]}`

func TestCodesAndDiscountsShowTheStateThatACustomerWouldMeet(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ coupon, code, then, wantCode, wantDiscount string }{
		"usable":          {wantCode: "Active", wantDiscount: "Active No end"},
		"code off":        {then: "POST /v1/promotion-codes/TEN/deactivate", wantCode: "Inactive It has been deactivated.", wantDiscount: "Active No end"},
		"coupon off":      {then: "POST /v1/coupons/C/deactivate", wantCode: "Unavailable It cannot be attached: the coupon is inactive", wantDiscount: "Active No end"},
		"coupon expired":  {coupon: `, "expires_at": "2027-01-15"`, wantCode: "Expired It expired after 15 Jan 2027.", wantDiscount: "Active No end"},
		"coupon's cap":    {coupon: `, "limits": {"attachments": 1}`, wantCode: "Used up It has reached the coupon's limit", wantDiscount: "Active No end"},
		"code's cap":      {code: `, "max_attachments": 1`, wantCode: "Used up It has reached its limit", wantDiscount: "Active No end"},
		"its customer's":  {coupon: `, "new_customers_only": true`, code: `, "customer_id": "cus_1"`, wantCode: "Unavailable It is for new customers", wantDiscount: "Active No end"},
		"redemptions":     {coupon: `, "limits": {"redemptions": 1}`, wantCode: "Used up", wantDiscount: "Used up The coupon has reached its limit of 1 redemption."},
		"budget":          {coupon: `, "limits": {"budget": {"EUR": 1000}}`, wantCode: "Budget spent The coupon's budget is spent in EUR.", wantDiscount: "Budget spent"},
		"one of a budget": {coupon: `, "limits": {"budget": {"EUR": 1000, "USD": 1000}}`, wantCode: "Active The coupon's budget is spent in EUR.", wantDiscount: "Active The coupon's budget"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			s.tenOff(c.coupon, c.code)
			s.OK("POST /v1/customers/cus_1/discounts", `{"code": "TEN"}`)
			s.OK("POST /v1/invoices", invoiceOfCus1)
			if c.then != "" {
				s.OK(c.then, "")
			}
			s.clock.Advance(24 * time.Hour)
			u := s.signIn(testkit.AdminKey)
			for _, path := range []string{"codes", "codes/TEN", "coupons/C/codes"} {
				u.get(path).has(http.StatusOK, c.wantCode)
			}
			for _, path := range []string{"customers/cus_1", "coupons/C/discounts"} {
				u.get(path).has(http.StatusOK, c.wantDiscount)
			}
			tried := u.get("customers/cus_2").form("Attach", "claim", "TEN").send()
			if (tried.status == http.StatusOK) != strings.HasPrefix(c.wantCode, "Active") {
				t.Errorf("the code is shown as %q, and attaching it gave %d", c.wantCode, tried.status)
			}
		})
	}
}

func TestADiscountsStateGoesByItsDatesAndItsSubscriptionsCurrency(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.tenOff(`, "limits": {"budget": {"EUR": 1000}}`, "")
	s.OK("POST /v1/subscriptions", `{"id": "later", "customer_id": "cus_2", "currency": "USD", "discounts": [{"coupon": "C", "starts_at": "2027-03-01"}]}`)
	s.OK("POST /v1/subscriptions", `{"id": "dollars", "customer_id": "cus_2", "currency": "USD", "discounts": [{"coupon": "C"}]}`)
	s.OK("POST /v1/subscriptions", `{"id": "euros", "customer_id": "cus_2", "currency": "EUR", "discounts": [{"coupon": "C"}]}`)
	s.OK("POST /v1/customers/cus_1/discounts", `{"code": "TEN"}`)
	s.OK("POST /v1/invoices", invoiceOfCus1)
	u := s.signIn(testkit.AdminKey)
	u.get("subscriptions/later").has(http.StatusOK, "Scheduled It is for invoices dated from 1 Mar 2027.")
	u.get("subscriptions/dollars").has(http.StatusOK, "Active No end date")
	u.get("subscriptions/euros").has(http.StatusOK, "Budget spent")
	u.get("coupons").has(http.StatusOK, "Budget spent")
}

func TestADraftOrScheduledCouponCanBeTriedInTheConsoleOnly(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	const coupon = `{"name": %q, "reference": %[1]q, "discount": {"type": "amount", "amounts": {"USD": 1000}}, "duration": {"type": "once"}, %s}`
	s.OK("POST /v1/coupons", fmt.Sprintf(coupon, "DRAFT", `"activate": false`))
	s.OK("POST /v1/coupons", fmt.Sprintf(coupon, "SOON", `"activate": true, "starts_at": "2027-06-01"`))
	s.tenOff("", `, "starts_at": "2027-06-01"`)
	u, before := s.signIn(testkit.AdminKey), s.position()
	for path, name := range map[string]string{"coupons/DRAFT": "coupon DRAFT", "coupons/SOON": "coupon SOON", "codes/TEN": "code TEN"} {
		u.get(path).follow("Try it").form("Get the quote", "line.amount", "50").send().has(http.StatusOK, "Total40.00", "tried as if it were: "+name+".")
		kind, text, _ := strings.Cut(name, " ")
		quote := fmt.Sprintf(`{"currency": "USD", "lines": [{"id": "l", "amount": 5000}], "discounts": [{%q: %q}]}`, kind, text)
		if answer := s.Do("POST /v1/quotes", quote); !slices.Contains([]string{"coupon_not_active", "not_started"}, answer.Get("code").Str) {
			t.Errorf("the API quoted %s: %s", name, answer.Body)
		}
	}
	if refused := u.get("try").form("Get the quote", "coupons", "DRAFT", "line.amount", "50").send(); !strings.Contains(refused.text(), "has no amount in EUR") {
		t.Errorf("a draft passed the other checks: %s", refused.text())
	}
	if s.position() != before {
		t.Error("something was recorded")
	}
}

func TestNoPageShowsAnExclusiveEndInUTC(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("PATCH /v1/settings", `{"time_zone": "Europe/Berlin"}`)
	s.stock("cus_1")
	s.OK("PATCH /v1/coupons/SPRING", `{"name": "Sale until 2027-01-01T00:00:00Z", "starts_at": "2027-01-02", "expires_at": "2027-03-31"}`)
	u := s.signIn(testkit.AdminKey)
	u.get("coupons/SPRING/timeline").has(http.StatusOK, "to “Sale until 2027-01-01T00:00:00Z”", "the start from none to 2 Jan 2027; the last day from 20 Jan 2027 to 31 Mar 2027.")

	s.OK("PATCH /v1/coupons/SPRING", `{"name": "Sale"}`)
	s.OK("POST /v1/promotion-codes", `{"coupon": "CREDIT", "code": "MARCH", "starts_at": "2027-03-01", "expires_at": "2027-03-31"}`)
	s.OK("POST /v1/promotion-codes", `{"coupon": "CREDIT", "code": "NOON", "expires_at": "2027-03-31T10:00:00Z"}`)
	u.get("subscriptions/sub_1").has(http.StatusOK, "as of the end of 31 May 2027", "to end after 31 May 2027")
	s.OK("POST /v1/credit-notes/cn_1/void", "")
	s.OK("POST /v1/invoices/inv_1/void", "")
	u.get("coupons/CREDIT/timeline").has(http.StatusOK, "good from 1 Mar 2027 through 31 Mar 2027.", "good until 31 Mar 2027, 12:00.")
	refused := u.get("customers/cus_2").form("Attach", "claim", "MARCH").send()
	utc := regexp.MustCompile(`.{0,40}\dT\d\d:\d\d:\d\dZ[^”]`)
	for _, p := range append(u.crawl(), refused) {
		if found := utc.FindString(p.text()); found != "" && !strings.HasSuffix(p.url.Path, ".csv") && !strings.HasSuffix(p.url.Path, "/api") {
			t.Errorf("%s shows %q", p.url, found)
		}
	}
}
