package httpapi

import (
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

func offeringRoutes(s *commands.Service) []route {
	return []route{
		creating("POST /v1/offerings", "createOffering", "Create an offering", domain.Administer, plain(s.CreateOffering)),
		on("GET /v1/offerings", "listOfferings", "List offerings", domain.ReadOfferings, plain(s.Offerings)),
		on("GET /v1/offerings/{id}", "getOffering", "Get an offering", domain.ReadOfferings, byID(s.Offering)),
		on("PATCH /v1/offerings/{id}", "editOffering", "Edit an offering", domain.Administer, named(s.EditOffering)),
	}
}
