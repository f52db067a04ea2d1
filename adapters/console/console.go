// Package console serves the web pages for people who run campaigns, answer
// customers and keep the books. It holds no rules: each page calls use cases of
// [commands.Service] as the signed-in key or person, so roles hold as they do in the API.
//
// Pages are rendered on the server from embedded templates, and work without scripts.
package console

import (
	"cmp"
	"log/slog"
	"net/http"
	"net/netip"
	"time"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/billing"
	"github.com/couponry/couponry/internal/domain/usecase"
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
	// Provider turns on single sign-on. It is optional.
	Provider IdentityProvider
	// PersonSession is how long a sign-in at the Provider lasts. It is an hour by default.
	PersonSession time.Duration
	// TrustedProxies are the networks of the reverse proxies in front of the console. Failed sign-ins
	// that come through them are counted by the address in X-Forwarded-For. It is optional.
	TrustedProxies []netip.Prefix
	// Stripe adds the Stripe page. Only the program has a connector to give.
	Stripe billing.Connector
}

type console struct {
	service    *commands.Service
	stripe     billing.Connector // nil if it is off
	logger     *slog.Logger
	now        func() time.Time
	signer     signer
	provider   IdentityProvider
	personLife time.Duration
	proxies    proxies
	throttle   throttle
	origins    http.CrossOriginProtection
	reference  func() (reference, error)
	mux        http.ServeMux
	keptForms  http.ServeMux            // shows each action's form again after a sign-in, and never acts
	patterns   []string                 // of every route, so that a test can visit them all
	pageRules  map[string]usecase.Guard // by path, for the menu
}

// New returns the handler of every path under [Root].
func New(config Config) http.Handler { return http.HandlerFunc(newConsole(config).dispatch) }

func newConsole(config Config) *console {
	c := &console{
		service:    config.Service,
		stripe:     config.Stripe,
		logger:     config.Logger,
		now:        config.clock(),
		signer:     newSigner(config),
		provider:   config.Provider,
		personLife: cmp.Or(config.PersonSession, personSessionLife),
		proxies:    config.TrustedProxies,
		reference:  referenceOnce(config.OpenAPI),
		pageRules:  map[string]usecase.Guard{},
	}
	c.mux.HandleFunc("GET "+Root+"assets/{name}", serveAsset)
	c.open("GET sign-in", signInPage)
	c.open("POST sign-in", signIn)
	c.open("POST sign-out", signOut)
	if c.provider != nil {
		c.open("GET sign-in/provider", goToProvider)
		c.open("GET sign-in/callback", returnFromProvider)
	}
	c.routes()
	c.page("{unknown...}", everyone, func(*visit) error { return domain.Refuse(domain.NotFound, "there is no such page") })
	return c
}

func (config Config) clock() func() time.Time {
	if config.Now == nil {
		return time.Now
	}
	return config.Now
}

// everyone is a rule that lets in each role that can sign in.
const everyone = usecase.Read(domain.ReadOfferings)

// routes lists the pages, and the actions with the page that shows each one's refusal.
func (c *console) routes() {
	// The overview sends on those who may not see it, and is left out of their menu.
	c.page("{$}", everyone, overviewPage)
	c.pageRules[""] = usecase.Highlights

	c.page("coupons", usecase.Coupons, couponsPage)
	c.form("coupons/new", usecase.CreateCoupon, createCoupon, newCouponPage)
	c.guarded("POST coupons/read-back", usecase.CreateCoupon, readBack)
	c.guarded("POST coupons/sample", usecase.CreateCoupon, sampleForScript)
	c.page("coupons/{coupon}", usecase.Coupon, couponPage)
	c.form("coupons/{coupon}/edit", usecase.EditCoupon, editCoupon, editCouponPage)
	c.action("coupons/{coupon}/status", usecase.MoveCoupon, switchCoupon, couponPage)
	c.page("coupons/{coupon}/discounts", usecase.CouponDiscounts, couponDiscountsPage)
	c.page("coupons/{coupon}/holds", usecase.Holds, couponHoldsPage)
	c.page("coupons/{coupon}/redemptions", usecase.Redemptions, redemptionsPage)
	c.page("coupons/{coupon}/results", usecase.CouponResults, resultsPage)
	c.page("coupons/{coupon}/backtest", usecase.Backtest, backtestPage)
	c.page("coupons/{coupon}/timeline", usecase.History, timelinePage)
	c.campaignEndRoutes()

	c.page("coupons/{coupon}/codes", usecase.Codes, couponCodesPage)
	c.page("coupons/{coupon}/codes.csv", usecase.Codes, downloadCodes)
	c.form("coupons/{coupon}/codes/new", usecase.CreateCode, createCode, addCodesPage("new"))
	c.form("coupons/{coupon}/codes/generate", usecase.GenerateCodes, generateCodes, addCodesPage("generate"))
	c.form("coupons/{coupon}/codes/import", usecase.ImportCodes, importCodes, importPage)
	c.page("codes", usecase.Codes, codesPage)
	c.page("codes/{code}", usecase.Code, codePage)
	c.action("codes/{code}/edit", usecase.EditCode, editCode, codePage)
	c.action("codes/{code}/switch", usecase.SwitchCode, switchCode, codePage)

	c.page("support", usecase.CustomerDiscounts, supportPage)
	c.page("customers/{id}", usecase.CustomerDiscounts, customerPage)
	c.action("customers/{id}/attach", usecase.AttachDiscount, attachDiscount(domain.KindCustomer), customerPage)
	c.form("customers/{id}/discounts/{discount}/remove", usecase.RemoveDiscount, removeDiscount(domain.KindCustomer), removeDiscountPage(domain.KindCustomer))
	c.page("subscriptions/{id}", usecase.Subscription, subscriptionPage)
	c.action("subscriptions/{id}/attach", usecase.AttachDiscount, attachDiscount(domain.KindSubscription), subscriptionPage)
	c.form("subscriptions/{id}/discounts/{discount}/remove", usecase.RemoveDiscount, removeDiscount(domain.KindSubscription), removeDiscountPage(domain.KindSubscription))
	c.action("subscriptions/{id}/resume", usecase.ResumeSubscription, resumeSubscription, subscriptionPage)
	c.page("invoices", usecase.Invoices, invoicesPage)
	c.page("invoices.csv", usecase.Invoices, downloadInvoices)
	c.page("invoices/{id}", usecase.Invoice, invoicePage)
	c.correctionRoutes()
	c.goodwillRoutes()
	c.stripeRoutes()
	c.clockRoutes()
	c.page("credit-notes/{id}", usecase.CreditNote, creditNotePage)
	c.form("check", usecase.CheckCode, checkCode, checkPage)
	c.form("try", usecase.PreviewInvoice, tryInvoice, tryPage)

	c.page("books", usecase.Statement, monthEndPage)
	c.page("books.csv", usecase.Statement, downloadStatement)
	c.page("books/entries", usecase.Entries, entriesPage)
	c.page("books/entries.csv", usecase.Entries, downloadEntries)
	c.form("books/close", usecase.CloseBooks, closeMonth, closeMonthPage)
	c.page("spend", usecase.SpendReport, spendPage)
	c.page("spend.csv", usecase.SpendReport, downloadSpend)
	c.page("partners", usecase.SubscriptionReport, partnersPage)
	c.page("partners.csv", usecase.SubscriptionReport, downloadPartners)

	c.page("offerings", usecase.Offerings, offeringsPage)
	c.action("offerings", usecase.CreateOffering, createOffering, offeringsPage)
	c.form("offerings/{id}", usecase.EditOffering, editOffering, editOfferingPage)
	c.form("keys", usecase.CreateAPIKey, createKey, keysPage)
	c.action("keys/{id}/revoke", usecase.RevokeAPIKey, revokeKey, keysPage)
	c.page("people", usecase.People, peoplePage)
	c.action("people/{id}/forget", usecase.People, forgetPerson, peoplePage)
	c.form("webhooks", usecase.CreateWebhook, createWebhook, webhooksPage)
	c.page("webhooks/{id}", usecase.Webhook, webhookPage)
	c.action("webhooks/{id}/edit", usecase.EditWebhook, editWebhook, webhookPage)
	c.action("webhooks/{id}/switch", usecase.EditWebhook, switchWebhook, webhookPage)
	c.action("webhooks/{id}/test", usecase.TestWebhook, testWebhook, webhookPage)
	c.action("webhooks/{id}/redeliver", usecase.Redeliver, redeliverWebhook, webhookPage)
	c.action("webhooks/{id}/rotate", usecase.RotateWebhookSecret, rotateWebhookSecret, webhookPage)
	c.action("webhooks/{id}/delete", usecase.DeleteWebhook, deleteWebhook, webhookPage)
	c.page("settings", usecase.Settings, settingsPage)
	c.action("settings", usecase.EditSettings, editSettings, settingsPage)
	c.page("api", everyone, referencePage)
}
