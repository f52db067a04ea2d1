package console_test

import (
	"context"
	"net/http"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/billing"
	"github.com/couponry/couponry/internal/adapters/browsertest"
	"github.com/couponry/couponry/projections"
)

// oneException stands in for the connector, which only the program links.
type oneException struct {
	billing.Connector
	mode billing.Mode
	e    billing.Exception
}

func (c *oneException) Status(context.Context) (billing.Status, error) {
	return billing.Status{Mode: c.mode, Account: "acct_1", Backlog: 1200, Exceptions: 1, Compared: 8, Agreeing: 7, LastError: "Stripe answered 500"}, nil
}

func (c *oneException) Exceptions(context.Context, billing.Query) (page projections.Page[billing.Exception], _ error) {
	if c.e.DismissedBy == "" {
		page.Data = append(page.Data, c.e)
	}
	return page, nil
}

func (c *oneException) Exception(context.Context, string) (billing.Exception, error) { return c.e, nil }

func (c *oneException) Remedy(_ context.Context, caller commands.Caller, _ string, r billing.RemedyRequest) (billing.Exception, error) {
	if r.Amount != c.e.Amount {
		return c.e, domain.InvalidField("amount", "must be the exception's amount")
	}
	c.e.RemedyBy = domain.NullString(caller.ID)
	return c.e, nil
}

func (c *oneException) Dismiss(_ context.Context, caller commands.Caller, _ string) (billing.Exception, error) {
	c.e.DismissedBy = domain.NullString(caller.ID)
	return c.e, nil
}

func (c *oneException) Comparisons(context.Context, billing.ComparisonQuery) (projections.Page[billing.Comparison], error) {
	differing := billing.Comparison{ID: "in_2", Currency: "eur", StripeDiscountTotal: new(int64(150)), DiscountTotal: new(int64(0)), Cause: "no discount is in force"}
	differing.Money = billing.ComparedMoney{Currency: c.e.Currency, Stripe: 150}
	return projections.Page[billing.Comparison]{Data: []billing.Comparison{differing}}, nil
}

func (c *oneException) InvoiceURL(id string) string { return "https://stripe.invalid/" + id }

func siteWithStripe(t *testing.T, mode billing.Mode) (*site, *oneException) {
	plain := newSite(t)
	euros, _ := domain.ParseCurrency("EUR")
	connector := &oneException{mode: mode, e: billing.Exception{
		ID: "in_1.missed", Kind: billing.Missed, InvoiceID: "in_1", CustomerID: "cus_1", Amount: 1250, Currency: euros, HasRemedy: true, Sentence: "It had <b>no</b> discount.",
	}}
	plain.config.Stripe = connector
	return serve(t, plain.clock, plain.config), connector
}

func TestAStripeExceptionIsCreditedAtTheAmountShown(t *testing.T) {
	t.Parallel()
	s, connector := siteWithStripe(t, billing.Live)
	_, marketer := s.newKey("marketer")
	if looking := s.signIn(marketer); strings.Contains(looking.get("stripe").has(http.StatusOK, "12.50").text(), "Dismiss") {
		t.Error("a marketer is offered a remedy")
	} else {
		looking.post("stripe/exceptions/in_1.missed/remedy?amount=1250", nil).has(http.StatusForbidden)
	}

	list := s.signIn(testkit.AdminKey).get("stripe").has(http.StatusOK, "Stripe Live", "1,200", "It had <b>no</b> discount.", "Stripe answered 500")
	shown := list.follow("Credit").has(http.StatusOK, "12.50")
	connector.e.Amount = 1500
	shown = shown.form("Issue the credit note").send()
	if text := shown.text(); connector.e.RemedyBy != "" || !strings.Contains(text, "15.00") || !strings.Contains(text, "amount has changed") {
		t.Errorf("after the amount changed: %s", text)
	}
	list = shown.form("Issue the credit note").send().has(http.StatusOK, "Being credited")
	list.follow("Dismiss").has(http.StatusOK, "15.00").form("Dismiss the exception").send().has(http.StatusOK, "No invoice needs a person")

	s.OK("POST /v1/invoices", `{"id": "in_1", "customer_id": "cus_1", "currency": "EUR", "lines": [{"id": "plan", "amount": 100}]}`)
	if body := list.get("invoices/in_1").body; !strings.Contains(body, `href="https://stripe.invalid/in_1"`) {
		t.Error("the invoice does not link to Stripe's")
	}
}

func TestTheStripePageInShadowModeAndWhenOff(t *testing.T) {
	t.Parallel()
	s, _ := siteWithStripe(t, billing.Shadow)
	s.signIn(testkit.AdminKey).get("stripe").has(http.StatusOK, "Stripe Shadow", "7 of 8", "no discount is in force", "1.50", "0.00")
	if text := newSite(t).signIn(testkit.AdminKey).get("stripe").has(http.StatusNotFound).text(); strings.Contains(text, "Stripe") {
		t.Errorf("the menu has Stripe while the connector is off: %s", text)
	}
}

func TestBrowserFindsTheStripePagesAccessible(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("make test-long runs it")
	}
	browsertest.Axe(t)
	s, _ := siteWithStripe(t, billing.Live)
	b := newBrowser(t, s, testkit.AdminKey)
	for _, path := range []string{"stripe", "stripe/exceptions/in_1.missed/remedy", "stripe/exceptions/in_1.missed/dismiss"} {
		b.Open(path)
		b.Shows("in_1")
		b.CheckAccessible(path)
	}
	s, _ = siteWithStripe(t, billing.Shadow)
	b = newBrowser(t, s, testkit.AdminKey)
	b.Open("stripe")
	b.Shows("7 of 8", "in_2")
	b.Screenshots("stripe-shadow")
	b.CheckAccessible("stripe in shadow mode")
}
