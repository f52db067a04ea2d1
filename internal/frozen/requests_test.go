package frozen

import (
	"context"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

// A send makes one request of a service.
type send func(t *testing.T, s *commands.Service, c commands.Caller) error

// with sends a value to a use case.
func with[R, A any](useCase func(*commands.Service, context.Context, commands.Caller, R) (A, error), r R) send {
	return func(t *testing.T, s *commands.Service, c commands.Caller) error {
		_, err := useCase(s, t.Context(), c, r)
		return err
	}
}

// withBoth sends a value to a use case that acts on a target.
func withBoth[T, R, A any](useCase func(*commands.Service, context.Context, commands.Caller, T, R) (A, error), target T, r R) send {
	return func(t *testing.T, s *commands.Service, c commands.Caller) error {
		_, err := useCase(s, t.Context(), c, target, r)
		return err
	}
}

// body is like with, for a request that is written as JSON.
func body[R, A any](useCase func(*commands.Service, context.Context, commands.Caller, R) (A, error), text string) send {
	return func(t *testing.T, s *commands.Service, c commands.Caller) error {
		return with(useCase, testkit.Request[R](t, text))(t, s, c)
	}
}

// bodyFor is like withBoth, for a request that is written as JSON.
func bodyFor[T, R, A any](useCase func(*commands.Service, context.Context, commands.Caller, T, R) (A, error), target T, text string) send {
	return func(t *testing.T, s *commands.Service, c commands.Caller) error {
		return withBoth(useCase, target, testkit.Request[R](t, text))(t, s, c)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type service = commands.Service

const (
	window     = `"starts_at": "2027-01-01", "expires_at": "2027-06-01T12:30:00.5+02:00"`
	codeLimits = `"max_attachments": 3, "customer_id": "c1", ` + window
	claims     = `"discounts": [{"coupon": "ten", "starts_at": "2027-02-01"}, {"code": "Hello"}]`
	fullCoupon = `"name": "Zehn <für> \"alle\"", "reference": "ten", "description": "d", "metadata": {"b": "2", "a": "1"},
		"discount": {"type": "percent", "percent": "12.50", "max_amounts": {"usd": 7, "EUR": 5}},
		"duration": {"type": "period", "count": 2, "unit": "month", "include_end_date": true},
		"applies_to": {"plans": ["p", "a"], "categories": ["c"], "products": ["r"], "components": ["m"]},
		"minimum_subtotal": {"EUR": 100, "USD": 0}, "new_customers_only": true,
		"limits": {"attachments": 1, "attachments_per_customer": 2, "redemptions": 3, "budget": {"EUR": 4}}, ` + window
)

var (
	customer     = domain.Subject{Kind: domain.KindCustomer, ID: "c1"}
	subscription = domain.Subject{Kind: domain.KindSubscription, ID: "s1"}
	fullRow      = domain.CodeRow{
		Row: 2, Code: must(domain.ParseCode("hello")), MaxAttachments: new(int64(3)), CustomerID: "c1",
		StartsAt:  domain.SheetTime{Moment: must(domain.ParseMoment("2027-01-01"))},
		ExpiresAt: domain.SheetTime{Moment: must(domain.ParseMoment("2027-06-01T12:00:00Z")), Local: true},
	}
)

// requests has every kind of write, with the fewest fields and with all of them.
// The names are the keys of testdata/request-hashes.json.
var requests = map[string]send{
	"create_coupon/least":   body((*service).CreateCoupon, `{"name": "n", "discount": {"type": "usage", "quantity": 1.5}, "duration": {"type": "once"}}`),
	"create_coupon/full":    body((*service).CreateCoupon, `{`+fullCoupon+`, "activate": true}`),
	"create_coupon/balance": body((*service).CreateCoupon, `{"name": "n", "discount": {"type": "amount", "amounts": {"EUR": 5}, "carry_over": true}, "duration": {"type": "forever"}, "metadata": {}, "limits": {}, "applies_to": {"plans": []}}`),
	"edit_coupon/least":     bodyFor((*service).EditCoupon, "ten", `{}`),
	"edit_coupon/full":      bodyFor((*service).EditCoupon, "ten", `{`+fullCoupon+`}`),
	"edit_coupon/cleared":   bodyFor((*service).EditCoupon, "ten", `{"description": null, "metadata": null, "applies_to": null, "minimum_subtotal": null, "limits": null, "expires_at": null}`),
	"edit_coupon/within":    bodyFor((*service).EditCoupon, "ten", `{"metadata": {"a": null}, "applies_to": {"plans": null}, "minimum_subtotal": {}, "limits": {"redemptions": null, "budget": {"EUR": null}}}`),
	"move_coupon/least":     withBoth((*service).MoveCoupon, "ten", domain.Transition{To: domain.Active}),
	"move_coupon/full":      withBoth((*service).MoveCoupon, "ten", domain.Transition{To: domain.Deprecated, Reason: "over"}),
	"delete_coupon":         with((*service).DeleteCoupon, "ten"),

	"create_code/least":    body((*service).CreateCode, `{"coupon": "ten", "code": "hello"}`),
	"create_code/full":     body((*service).CreateCode, `{"coupon": "ten", "code": "hello", `+codeLimits+`}`),
	"edit_code/least":      bodyFor((*service).EditCode, "HELLO", `{"max_attachments": null}`),
	"edit_code/full":       bodyFor((*service).EditCode, "HELLO", `{`+codeLimits+`}`),
	"switch_code/on":       withBoth((*service).SwitchCode, "HELLO", true),
	"switch_code/off":      withBoth((*service).SwitchCode, "HELLO", false),
	"generate_codes/least": body((*service).GenerateCodes, `{"coupon": "ten", "format": "A-########", "count": 2}`),
	"generate_codes/full":  body((*service).GenerateCodes, `{"coupon": "ten", "format": "A-########", "count": 2, `+codeLimits+`}`),
	"import_codes/least":   with((*service).ImportCodes, domain.ImportRequest{Coupon: "ten", Rows: []domain.CodeRow{{Row: 1, Code: fullRow.Code}}}),
	"import_codes/full":    with((*service).ImportCodes, domain.ImportRequest{Coupon: "ten", Rows: []domain.CodeRow{fullRow}, DryRun: true}),

	"create_offering/least":     body((*service).CreateOffering, `{"name": "n", "prices": {"EUR": 1}}`),
	"create_offering/full":      body((*service).CreateOffering, `{"id": "o1", "name": "n", "plan": "p", "prices": {"USD": 2, "EUR": 1}}`),
	"edit_offering/least":       bodyFor((*service).EditOffering, "o1", `{"plan": null}`),
	"edit_offering/full":        bodyFor((*service).EditOffering, "o1", `{"name": "n", "plan": "p", "prices": {"USD": null, "EUR": 1}}`),
	"create_subscription/least": body((*service).CreateSubscription, `{"customer_id": "c1"}`),
	"create_subscription/full":  body((*service).CreateSubscription, `{"id": "s1", "customer_id": "c1", "plan": "p", "currency": "eur", "allow_promotion_codes": "single", `+claims+`}`),
	"create_subscription/sale":  body((*service).CreateSubscription, `{"customer_id": "c1", "offering_id": "o1", "price": 0, "payment_type": "external", "charged_by": "partner", "coupon_code": "X", "discount_kind": "percent"}`),
	"edit_subscription/least":   bodyFor((*service).EditSubscription, "s1", `{"currency": null}`),
	"edit_subscription/full":    bodyFor((*service).EditSubscription, "s1", `{"plan": "p", "currency": "EUR", "allow_promotion_codes": "none"}`),
	"cancel_subscription/least": bodyFor((*service).CancelSubscription, "s1", `{}`),
	"cancel_subscription/full":  bodyFor((*service).CancelSubscription, "s1", `{"at": "2027-03-01"}`),
	"create_addon/least":        bodyFor((*service).CreateAddon, "s1", `{}`),
	"create_addon/full":         bodyFor((*service).CreateAddon, "s1", `{"id": "a1", `+claims+`}`),
	"attach_discount/least":     bodyFor((*service).AttachDiscount, customer, `{"coupon": "ten"}`),
	"attach_discount/full":      bodyFor((*service).AttachDiscount, subscription, `{"code": "hello", "starts_at": "2027-02-01T00:00:00Z"}`),
	"remove_discount":           withBoth((*service).RemoveDiscount, customer, "dsc_1"),

	"finalize_invoice/least": body((*service).FinalizeInvoice, `{"id": "i1", "customer_id": "c1", "currency": "EUR", "lines": [{"id": "a", "amount": 0}]}`),
	"finalize_invoice/full": body((*service).FinalizeInvoice, `{"id": "i1", "customer_id": "c1", "subscription_id": "s1", "addon_id": "a1", "plan": "p",
		"currency": "EUR", "tax_inclusive": true, "issued_at": "2027-02-01",
		"lines": [{"id": "a", "amount": 999999999999999, "plan": "q", "category": "c", "product": "r", "component": "m", "metered": true, "quantity": 1e2, "discountable": false, "tax_rate": 7.50},
			{"id": "b", "amount": -5, "discountable": true, "tax_rate": 0}],
		"discounts": [{"coupon": "ten"}, {"code": "hello"}, {"discount": {"type": "amount", "amounts": {"EUR": 5}}, "description": "d"}]}`),
	"void_invoice": with((*service).VoidInvoice, "i1"),
	"billing_run":  with((*service).BeginBillingRun, "digest"),

	"edit_settings/least":         body((*service).EditSettings, `{}`),
	"edit_settings/full":          body((*service).EditSettings, `{"stacking": "most_specific", "time_zone": "Europe/Berlin"}`),
	"create_api_key/least":        body((*service).CreateAPIKey, `{"name": "n", "role": "billing"}`),
	"create_api_key/full":         body((*service).CreateAPIKey, `{"name": "n", "role": "partner", "partner": "p"}`),
	"revoke_api_key":              with((*service).RevokeAPIKey, "key_1"),
	"create_webhook/least":        body((*service).CreateWebhook, `{"url": "https://example.com/a"}`),
	"create_webhook/full":         body((*service).CreateWebhook, `{"url": "https://example.com/a?b&c", "types": ["invoice.voided"], "description": "d", "from_position": 1}`),
	"edit_webhook/least":          bodyFor((*service).EditWebhook, "whk_1", `{"types": null}`),
	"edit_webhook/full":           bodyFor((*service).EditWebhook, "whk_1", `{"url": "https://example.com/a", "types": ["invoice.voided"], "description": "d", "status": "paused"}`),
	"pause_webhook":               with((*service).PauseWebhook, "whk_1"),
	"resume_webhook":              with((*service).ResumeWebhook, "whk_1"),
	"delete_webhook":              with((*service).DeleteWebhook, "whk_1"),
	"rotate_webhook_secret/least": bodyFor((*service).RotateWebhookSecret, "whk_1", `{}`),
	"rotate_webhook_secret/full":  bodyFor((*service).RotateWebhookSecret, "whk_1", `{"overlap_seconds": 0}`),
	"redeliver/webhook":           bodyFor((*service).RedeliverWebhook, "whk_1", `{}`),
	"redeliver/integration":       bodyFor((*service).RedeliverIntegration, "recurly", `{"from_position": 1}`),
}
