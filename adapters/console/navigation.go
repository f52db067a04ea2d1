package console

import (
	"slices"
	"strings"

	"github.com/couponry/couponry/domain"
)

// A menuEntry is a link in the menu. Its path also names its icon.
type menuEntry struct {
	Path, Label string
	Current     bool
	needs       domain.Permission
	covers      []string // the other paths that belong to it
}

type menuSection struct {
	Label   string
	Entries []menuEntry
}

var menu = []menuSection{
	{"", []menuEntry{
		{Path: "", Label: "Overview", needs: domain.ReadBusinessData},
		{Path: "coupons", Label: "Coupons", needs: domain.ReadBusinessData},
		{Path: "codes", Label: "Codes", needs: domain.ReadBusinessData},
	}},
	{"Billing", []menuEntry{
		{Path: "support", Label: "Look up", needs: domain.ReadBusinessData, covers: []string{"customers", "subscriptions"}},
		{Path: "invoices", Label: "Invoices", needs: domain.ReadBusinessData},
		{Path: "try", Label: "Try an invoice", needs: domain.RunBilling},
	}},
	{"Reports", []menuEntry{
		{Path: "spend", Label: "Discount spend", needs: domain.ReadBusinessData},
		{Path: "partners", Label: "Partner report", needs: domain.ReadSubscriptions},
	}},
	{"Set-up", []menuEntry{
		{Path: "offerings", Label: "Offerings", needs: domain.ReadOfferings},
		{Path: "keys", Label: "API keys", needs: domain.Administer},
		{Path: "webhooks", Label: "Webhooks", needs: domain.Administer},
		{Path: "settings", Label: "Settings", needs: domain.ReadBusinessData},
		{Path: "api", Label: "API reference", needs: everyone},
	}},
}

// Menu lists the entries that the signed-in role can use.
func (v *visit) Menu() (sections []menuSection) {
	here, _, _ := strings.Cut(strings.TrimPrefix(v.r.URL.Path, Root), "/")
	for _, section := range menu {
		var entries []menuEntry
		for _, p := range section.Entries {
			if v.Actor.May(p.needs) {
				p.Current = p.Path == here || slices.Contains(p.covers, here)
				entries = append(entries, p)
			}
		}
		if len(entries) > 0 {
			sections = append(sections, menuSection{section.Label, entries})
		}
	}
	return sections
}
