package httpapi

import (
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

func codeRoutes(s *commands.Service) []route {
	switchTo := func(active bool) useCase[none, projections.CodeDetails] {
		return func(c *call, _ none) (commands.Answer[projections.CodeDetails], error) {
			return s.SwitchCode(c.ctx, c.caller, c.ids[0], active)
		}
	}
	return []route{
		creating("POST /v1/promotion-codes", "createCode", "Create a promotion code", domain.Administer, plain(s.CreateCode)),
		creating("POST /v1/promotion-codes/generate", "generateCodes", "Generate random promotion codes", domain.Administer, plain(s.GenerateCodes)),
		importRoute(),
		on("GET /v1/promotion-codes", "listCodes", "List promotion codes", domain.ReadBusinessData, plain(s.Codes)),
		on("GET /v1/promotion-codes/{code}", "getCode", "Get a promotion code by its id or text", domain.ReadBusinessData, byID(s.Code)),
		on("PATCH /v1/promotion-codes/{code}", "editCode", "Edit a promotion code's limits", domain.Administer, named(s.EditCode)),
		on("POST /v1/promotion-codes/{code}/activate", "activateCode", "Activate a promotion code", domain.Administer, switchTo(true)),
		on("POST /v1/promotion-codes/{code}/deactivate", "deactivateCode", "Deactivate a promotion code, freeing its text", domain.Administer, switchTo(false)),
	}
}
