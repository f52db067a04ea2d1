package httpapi

import (
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

func subscriptionRoutes(s *commands.Service) []route {
	addon := func(c *call, _ none) (commands.Answer[projections.AddonDetails], error) {
		return s.Addon(c.ctx, c.caller, c.ids[0], c.ids[1])
	}
	return []route{
		creating("POST /v1/subscriptions", "createSubscription", "Create a subscription", domain.CreateSubscriptions, plain(s.CreateSubscription)),
		on("GET /v1/subscriptions", "listSubscriptions", "List subscriptions", domain.ReadSubscriptions, plain(s.Subscriptions)),
		on("GET /v1/subscriptions/{id}", "getSubscription", "Get a subscription", domain.ReadSubscriptions, byID(s.Subscription)),
		on("PATCH /v1/subscriptions/{id}", "editSubscription", "Edit a subscription", domain.RunBilling, named(s.EditSubscription)),
		on("POST /v1/subscriptions/{id}/cancel", "cancelSubscription", "Cancel a subscription", domain.RunBilling, named(s.CancelSubscription)),
		creating("POST /v1/subscriptions/{id}/addons", "createAddon", "Add an add-on", domain.RunBilling, named(s.CreateAddon)),
		on("GET /v1/subscriptions/{id}/addons/{addon}", "getAddon", "Get an add-on", domain.ReadSubscriptions, addon),
	}
}
