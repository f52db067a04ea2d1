package audit

import (
	"fmt"

	"github.com/couponry/couponry/domain"
)

// creatingSubscription has two readings where the purchase price may have been given or worked out.
func creatingSubscription(e domain.SubscriptionCreated, attached []domain.DiscountApplied) []reading {
	discounts, ids := discountRequests(attached)
	r := domain.SubscriptionRequest{
		ID: e.ID, CustomerID: e.CustomerID, Plan: string(e.Plan), AllowPromotionCodes: e.AllowPromotionCodes,
		Discounts: discounts, OfferingID: string(e.OfferingID), PartnerLabels: e.PartnerLabels,
	}
	if e.Currency != nil {
		r.Currency = *e.Currency
	}
	if e.Partner != "" { // a partner cannot choose the id
		r.ID, ids = "", append(ids, e.ID)
	}
	asking := func(r domain.SubscriptionRequest) reading {
		return reading{
			doing: fmt.Sprintf("creating subscription %q", e.ID), needs: domain.CreateSubscriptions, invalid: r.Validate(), ids: ids,
			decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
				return domain.CreateSubscription(s, env, r)
			},
		}
	}
	readings := []reading{asking(r)}
	if e.PaymentType == domain.ExternalPayment {
		r.Price = e.PurchasePrice
		readings = append(readings, asking(r))
	}
	return readings
}

func editingSubscription(e domain.SubscriptionUpdated) reading {
	r := domain.SubscriptionPatch{
		Plan: domain.Set(string(e.Plan)), Currency: domain.Set(e.Currency), AllowPromotionCodes: domain.Set(e.AllowPromotionCodes),
	}
	return reading{
		doing: fmt.Sprintf("editing subscription %q", e.SubscriptionID), needs: domain.RunBilling, invalid: r.Validate(),
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
			return domain.EditSubscription(s, env, e.SubscriptionID, r)
		},
	}
}

func canceling(e domain.SubscriptionCanceled) reading {
	return reading{
		doing: fmt.Sprintf("canceling subscription %q", e.SubscriptionID), needs: domain.RunBilling,
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
			return domain.CancelSubscription(s, env, e.SubscriptionID, domain.CancelRequest{At: domain.At(e.CanceledAt)})
		},
	}
}

func resuming(e domain.SubscriptionResumed) reading {
	return reading{
		doing: fmt.Sprintf("resuming subscription %q", e.SubscriptionID), needs: domain.RunBilling,
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
			return domain.ResumeSubscription(s, env, e.SubscriptionID)
		},
	}
}

func creatingAddon(e domain.AddonCreated, attached []domain.DiscountApplied) reading {
	discounts, ids := discountRequests(attached)
	r := domain.AddonRequest{ID: e.ID, Discounts: discounts}
	return reading{
		doing: fmt.Sprintf("creating add-on %q", e.ID), needs: domain.RunBilling, invalid: r.Validate(), ids: ids,
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
			return domain.CreateAddon(s, env, e.SubscriptionID, r)
		},
	}
}

func creatingOffering(e domain.OfferingCreated) reading {
	r := domain.OfferingRequest{ID: e.ID, Name: e.Name, Plan: string(e.Plan), Prices: e.Prices}
	return reading{
		doing: fmt.Sprintf("creating offering %q", e.ID), invalid: r.Validate(),
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) { return domain.CreateOffering(s, env, r) },
	}
}

func editingOffering(s domain.State, e domain.OfferingUpdated) reading {
	old, _ := s.Offering(e.ID)
	r := domain.OfferingPatch{Name: domain.Set(e.Name), Plan: domain.Set(string(e.Plan)), Prices: replacing(old.Prices, e.Prices)}
	return reading{
		doing:  fmt.Sprintf("editing offering %q", e.ID),
		decide: func(s domain.State, _ domain.Env) (domain.Decision, error) { return domain.EditOffering(s, e.ID, r) },
	}
}
