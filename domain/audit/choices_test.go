package audit_test

import (
	"slices"
	"strings"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// This file lists the forgeries that give another history which the rules allow.
// No log can reveal those by itself, and docs/reference/verify.md says so.

// callersChoices are the members of an event that its request gave, or that are random.
var callersChoices = map[domain.EventType]string{
	domain.TypeAPIKeyCreated:           "id name partner secret_hash",
	domain.TypeClockMoved:              "now",
	domain.TypeLedgerRedacted:          "old_head redacted_at events_changed",
	domain.TypeCouponCreated:           "coupon_id " + couponDefinition,
	domain.TypeCouponUpdated:           couponDefinition,
	domain.TypeCouponActivated:         "reason",
	domain.TypeCouponArchived:          "reason",
	domain.TypeCouponDeactivated:       "reason",
	domain.TypeCouponDeprecated:        "reason",
	domain.TypeCouponStopped:           "reason",
	domain.TypeMoveStarted:             "reason",
	domain.TypeCodesDeactivated:        "reason",
	domain.TypeInvoiceVoided:           "reason",
	domain.TypeCodeCreated:             "id code " + codeLimits,
	domain.TypeCodesCreated:            "codes " + codeLimits,
	domain.TypeCodeUpdated:             codeLimits,
	domain.TypeCreditNoteIssued:        "reason",
	domain.TypeDiscountApplied:         "id customer_id starts_at starts_at_given",
	domain.TypeHoldCreated:             "id " + holdRequest,
	domain.TypeHoldRenewed:             holdRequest,
	domain.TypeInvoiceFinalized:        "issued_at lines/taxes/name lines/id lines/quantity",
	domain.TypeOfferingCreated:         "id name plan prices",
	domain.TypeOfferingUpdated:         "name plan prices",
	domain.TypeRedeliveryRequested:     "destination from_position",
	domain.TypeSettingsUpdated:         "time_zone stacking_order new_customer_until approval",
	domain.TypeSubscriptionCreated:     "id customer_id payer_id plan coupon_code discount_kind attributes",
	domain.TypeSubscriptionUpdated:     "plan payer_id attributes",
	domain.TypeSubscriptionTransferred: "customer_id reason",
	domain.TypeWebhookCreated:          "id description endpoint content_type",
	domain.TypeWebhookUpdated:          "description endpoint content_type",
	domain.TypeWebhookSecretRotated:    "overlap_ends_at",
}

const (
	couponDefinition = "name reference description metadata discount duration applies_to minimum_subtotal exclusive repeatable new_customers_only limits starts_at expires_at " +
		"minimum_of conditions existing_customers_only automatic"
	// A line of a cart can differ only by so little that the money set aside rounds to the same.
	holdRequest = "expires_at cart/plan cart/lines/id cart/lines/amount"
	codeLimits  = "max_attachments customer_id starts_at expires_at"
)

func isCallersChoice(entry journal.Entry, path string) bool {
	choices := callersChoices[entry.Type]
	switch e := entry.Event.(type) {
	case domain.SubscriptionCreated:
		if e.PaymentType == domain.ExternalPayment {
			choices += " purchase_price"
		}
	case domain.InvoiceFinalized:
		if len(e.Lines) == 1 && len(e.NamedTaxes) == 1 { // one line is rounded alike in both ways
			choices += " tax_rounding"
		}
		if len(e.Steps) == 0 && len(e.Prorations) == 0 { // nothing else in its command depends on these
			choices += " id subscription_id"
		} else if len(e.Prorations) == 0 && e.DiscountTotal == 0 { // no redemption names the invoice
			choices += " id"
		}
	case domain.DiscountApplied:
		if e.Kind() == domain.KindSubscription && entry.End && !e.Automatic { // the caller could have attached it to the customer
			choices += " subscription_id"
		}
		if entry.Actor != "system" { // which takes the reason from the move that it goes on with
			choices += " reason"
		}
	case domain.CreditNoteIssued:
		if e.IssuedAtGiven {
			choices += " issued_at"
		}
		if !e.LinesGiven { // the caller could have named each line
			choices += " lines_given"
		}
	}
	return slices.ContainsFunc(strings.Fields(choices), func(choice string) bool {
		return path == choice || strings.HasPrefix(path, choice+"/")
	})
}

// isOptional reports whether a smaller request gives the command without one of its events.
func isOptional(command []journal.Entry, i int) bool {
	switch command[0].Type {
	case domain.TypeCouponCreated:
		return command[i].Type == domain.TypeCouponActivated || command[i].Type == domain.TypeCodeCreated
	case domain.TypeCouponStopped: // which leaves a deactivation
		return i == 0
	case domain.TypeSubscriptionCreated, domain.TypeAddonCreated:
		return command[i].Type == domain.TypeDiscountApplied
	default:
		return command[0].Actor == "system" // it records expiries one by one
	}
}

// activatesAtOnce reports whether inserting an event gives what creating the same coupon with "activate" records.
func activatesAtOnce(command []journal.Entry, at int, inserted journal.Entry) bool {
	created, creates := command[0].Event.(domain.CouponCreated)
	return creates && len(command) == 1 && at == 1 && inserted.Type == domain.TypeCouponActivated && slices.Contains(inserted.Subjects, created.CouponID)
}

// canRepeat reports whether asking twice has ever recorded the same event twice.
func canRepeat(eventType domain.EventType) bool {
	return strings.HasSuffix(string(eventType), ".updated") || eventType == domain.TypeRedeliveryRequested || eventType == domain.TypeSandboxCreated
}

// widensGoodwill reports whether a change gives to a customer the goodwill that their subscription got.
func widensGoodwill(command []journal.Entry, path string) bool {
	created, _ := command[0].Event.(domain.CouponCreated)
	return created.Goodwill && path == "subscription_id"
}
