package httpapi

import (
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/domain/usecase"
	"github.com/couponry/couponry/projections"
)

func ledgerRoutes(s *commands.Service) []route {
	settings := func(c *call, _ none) (commands.Answer[domain.Settings], error) { return s.Settings(c.ctx, c.caller) }
	clock := func(c *call, _ none) (commands.Answer[commands.Clock], error) { return s.Clock(c.ctx, c.caller) }
	historyOf := func(kind domain.Kind) useCase[projections.Paging, projections.Page[commands.HistoryEntry]] {
		return func(c *call, p projections.Paging) (commands.Answer[projections.Page[commands.HistoryEntry]], error) {
			return s.History(c.ctx, c.caller, domain.Subject{Kind: kind, ID: c.ids[0]}, p)
		}
	}
	return []route{
		on("GET /v1/events", "listEvents", "Read the event feed; after is a position", usecase.Events, plain(s.Events)),
		on("GET /v1/coupons/{coupon}/history", "getCouponHistory", "Say who did what to a coupon, and when", usecase.History, historyOf(domain.KindCoupon)),
		on("GET /v1/promotion-codes/{code}/history", "getCodeHistory", "Say who did what to a promotion code, and when", usecase.History, historyOf(domain.KindCode)),
		on("GET /v1/discounts/{id}/history", "getDiscountHistory", "Say who did what to a discount, and when", usecase.History, historyOf(domain.KindDiscount)),
		on("GET /v1/customers/{id}/history", "getCustomerHistory", "Say who did what to a customer, and when", usecase.History, historyOf(domain.KindCustomer)),
		on("GET /v1/subscriptions/{id}/history", "getSubscriptionHistory", "Say who did what to a subscription, and when", usecase.History, historyOf(domain.KindSubscription)),
		on("GET /v1/invoices/{id}/history", "getInvoiceHistory", "Say who did what to an invoice, and when", usecase.History, historyOf(domain.KindInvoice)),
		on("GET /v1/credit-notes/{id}/history", "getCreditNoteHistory", "Say who did what to a credit note, and when", usecase.History, historyOf(domain.KindCreditNote)),
		on("GET /v1/settings", "getSettings", "Get the ledger's settings", usecase.Settings, settings),
		on("PATCH /v1/settings", "editSettings", "Edit the ledger's settings", usecase.EditSettings, plain(s.EditSettings)),
		on("GET /v1/clock", "getClock", "Get the ledger's time", usecase.Clock, clock),
		on("POST /v1/clock", "moveClock", "Move a sandbox's clock, and record all that falls due", usecase.MoveClock, plain(s.MoveClock)),
		// A repeat does not show the secret, so the first answer must not be lost between instances.
		creating("POST /v1/api-keys", "createAPIKey", "Create an API key", usecase.CreateAPIKey, plain(s.CreateAPIKey)).notForwarded(),
		on("GET /v1/api-keys", "listAPIKeys", "List API keys", usecase.APIKeys, plain(s.APIKeys)),
		on("DELETE /v1/api-keys/{id}", "revokeAPIKey", "Revoke an API key", usecase.RevokeAPIKey, byID(s.RevokeAPIKey)),
	}
}
