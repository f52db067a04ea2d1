package console

import (
	"slices"
	"strings"

	"github.com/couponry/couponry/domain"
)

// A place is an entry of the menu. Its path also names its icon.
type place struct {
	Path, Label string
	Current     bool
	needs       domain.Permission
	covers      []string // the other paths that belong to it
}

type menuSection struct {
	Label  string
	Places []place
}

var menu = []menuSection{
	{"", []place{
		{Path: "", Label: "Overview", needs: domain.ReadBusinessData},
		{Path: "coupons", Label: "Coupons", needs: domain.ReadBusinessData},
		{Path: "codes", Label: "Codes", needs: domain.ReadBusinessData},
	}},
	{"Billing", []place{
		{Path: "support", Label: "Look up", needs: domain.ReadBusinessData, covers: []string{"customers", "subscriptions"}},
		{Path: "invoices", Label: "Invoices", needs: domain.ReadBusinessData},
		{Path: "try", Label: "Try an invoice", needs: domain.RunBilling},
	}},
	{"Reports", []place{
		{Path: "spend", Label: "Discount spend", needs: domain.ReadBusinessData},
		{Path: "partners", Label: "Partner report", needs: domain.ReadSubscriptions},
	}},
	{"Set-up", []place{
		{Path: "offerings", Label: "Offerings", needs: domain.ReadOfferings},
		{Path: "keys", Label: "API keys", needs: domain.Administer},
		{Path: "webhooks", Label: "Webhooks", needs: domain.Administer},
		{Path: "settings", Label: "Settings", needs: domain.ReadBusinessData},
		{Path: "api", Label: "API reference", needs: everyone},
	}},
}

// Menu lists the places that the signed-in role can use.
func (v *visit) Menu() (sections []menuSection) {
	here, _, _ := strings.Cut(strings.TrimPrefix(v.r.URL.Path, Root), "/")
	for _, section := range menu {
		var places []place
		for _, p := range section.Places {
			if v.Actor.May(p.needs) {
				p.Current = p.Path == here || slices.Contains(p.covers, here)
				places = append(places, p)
			}
		}
		if len(places) > 0 {
			sections = append(sections, menuSection{section.Label, places})
		}
	}
	return sections
}
