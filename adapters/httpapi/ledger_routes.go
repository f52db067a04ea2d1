package httpapi

import (
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

func ledgerRoutes(s *commands.Service) []route {
	settings := func(c *call, _ none) (commands.Answer[domain.Settings], error) { return s.Settings(c.ctx, c.caller) }
	return []route{
		on("GET /v1/events", "listEvents", "Read the event feed; after is a position", domain.ReadEvents, plain(s.Events)),
		on("GET /v1/settings", "getSettings", "Get the ledger's settings", domain.ReadBusinessData, settings),
		on("PATCH /v1/settings", "editSettings", "Edit the ledger's settings", domain.Administer, plain(s.EditSettings)),
		creating("POST /v1/api-keys", "createAPIKey", "Create an API key", domain.Administer, plain(s.CreateAPIKey)),
		on("GET /v1/api-keys", "listAPIKeys", "List API keys", domain.Administer, plain(s.APIKeys)),
		on("DELETE /v1/api-keys/{id}", "revokeAPIKey", "Revoke an API key", domain.Administer, byID(s.RevokeAPIKey)),
	}
}
