// Package console serves the web pages for people who run campaigns, answer
// customers and keep the books. It holds no rules: each page calls use cases of
// [commands.Service] as the signed-in API key, so roles hold as they do in the API.
//
// Pages are rendered on the server from embedded templates, and work without scripts.
package console

import (
	"log/slog"
	"net/http"
	"time"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

// Root is the path under which the console is mounted.
const Root = "/console/"

// Config holds what the console runs on.
type Config struct {
	Service *commands.Service
	Logger  *slog.Logger
	// Secret and AdminKey together sign sessions, so changing either ends every session.
	Secret   string
	AdminKey string
	// OpenAPI returns the document that the API reference is drawn from.
	OpenAPI func() []byte
	// Now is the clock for sessions and for throttling. It is optional.
	Now func() time.Time
}

type console struct {
	service   *commands.Service
	logger    *slog.Logger
	now       func() time.Time
	signer    signer
	throttle  throttle
	origins   http.CrossOriginProtection
	reference func() (reference, error)
	mux       http.ServeMux
}

// New returns the handler of every path under [Root].
func New(config Config) http.Handler {
	c := &console{
		service:   config.Service,
		logger:    config.Logger,
		now:       config.clock(),
		signer:    newSigner(config),
		reference: referenceOnce(config.OpenAPI),
	}
	c.mux.HandleFunc("GET "+Root+"assets/{name}", serveAsset)
	c.open("GET sign-in", signInPage)
	c.open("POST sign-in", signIn)
	c.open("POST sign-out", signOut)
	c.routes()
	c.page("{unknown...}", everyone, func(*visit) error { return domain.Refuse(domain.NotFound, "there is no such page") })
	return &c.mux
}

func (config Config) clock() func() time.Time {
	if config.Now == nil {
		return time.Now
	}
	return config.Now
}

// everyone is a permission that each role holds.
const everyone = domain.ReadOfferings

// routes lists the pages, and the actions with the page that shows each one's refusal.
func (c *console) routes() {
	const admin, read, billing = domain.Administer, domain.ReadBusinessData, domain.RunBilling

	c.page("{$}", everyone, overviewPage)

	c.page("coupons", read, couponsPage)
	c.form("coupons/new", admin, createCoupon, newCouponPage)
	c.guarded("POST coupons/read-back", admin, readBack)
	c.page("coupons/{coupon}", read, couponPage)
	c.form("coupons/{coupon}/edit", admin, editCoupon, editCouponPage)
	c.action("coupons/{coupon}/status", admin, moveCoupon, couponPage)
	c.action("coupons/{coupon}/delete", admin, deleteCoupon, couponPage)
	c.page("coupons/{coupon}/discounts", read, couponDiscountsPage)
	c.page("coupons/{coupon}/redemptions", read, redemptionsPage)
	c.page("coupons/{coupon}/timeline", read, timelinePage)

	c.page("coupons/{coupon}/codes", read, couponCodesPage)
	c.page("coupons/{coupon}/codes.csv", read, downloadCodes)
	c.form("coupons/{coupon}/codes/new", admin, createCode, addCodesPage("new"))
	c.form("coupons/{coupon}/codes/generate", admin, generateCodes, addCodesPage("generate"))
	c.form("coupons/{coupon}/codes/import", admin, importCodes, importPage)
	c.page("codes", read, codesPage)
	c.page("codes/{code}", read, codePage)
	c.action("codes/{code}/edit", admin, editCode, codePage)
	c.action("codes/{code}/switch", admin, switchCode, codePage)

	c.page("support", read, supportPage)
	c.page("customers/{id}", read, customerPage)
	c.action("customers/{id}/attach", billing, attachDiscount(domain.KindCustomer), customerPage)
	c.action("customers/{id}/remove", billing, removeDiscount(domain.KindCustomer), customerPage)
	c.page("subscriptions/{id}", domain.ReadSubscriptions, subscriptionPage)
	c.action("subscriptions/{id}/attach", billing, attachDiscount(domain.KindSubscription), subscriptionPage)
	c.action("subscriptions/{id}/remove", billing, removeDiscount(domain.KindSubscription), subscriptionPage)
	c.page("invoices", read, invoicesPage)
	c.page("invoices/{id}", read, invoicePage)
	c.form("try", billing, tryInvoice, tryPage)

	c.page("spend", read, spendPage)
	c.page("spend.csv", read, downloadSpend)
	c.page("partners", domain.ReadSubscriptions, partnersPage)
	c.page("partners.csv", domain.ReadSubscriptions, downloadPartners)

	c.page("offerings", domain.ReadOfferings, offeringsPage)
	c.action("offerings", admin, createOffering, offeringsPage)
	c.form("offerings/{id}", admin, editOffering, editOfferingPage)
	c.form("keys", admin, createKey, keysPage)
	c.action("keys/{id}/revoke", admin, revokeKey, keysPage)
	c.form("webhooks", admin, createWebhook, webhooksPage)
	c.page("webhooks/{id}", admin, webhookPage)
	c.action("webhooks/{id}/edit", admin, editWebhook, webhookPage)
	c.action("webhooks/{id}/switch", admin, switchWebhook, webhookPage)
	c.action("webhooks/{id}/test", admin, testWebhook, webhookPage)
	c.action("webhooks/{id}/redeliver", admin, redeliverWebhook, webhookPage)
	c.action("webhooks/{id}/rotate", admin, rotateWebhookSecret, webhookPage)
	c.action("webhooks/{id}/delete", admin, deleteWebhook, webhookPage)
	c.page("settings", read, settingsPage)
	c.action("settings", admin, editSettings, settingsPage)
	c.page("api", everyone, referencePage)
}
