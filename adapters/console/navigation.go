package console

import (
	"slices"
	"strings"
)

// A menuEntry is a link in the menu. Its path also names its icon.
type menuEntry struct {
	Path, Label string
	Current     bool
	covers      []string // the other paths that belong to it
}

type menuSection struct {
	Label   string
	Entries []menuEntry
}

var menu = []menuSection{
	{"", []menuEntry{
		{Path: "", Label: "Overview"},
		{Path: "coupons", Label: "Coupons"},
		{Path: "codes", Label: "Codes"},
	}},
	{"Billing", []menuEntry{
		{Path: "support", Label: "Look up", covers: []string{"customers", "subscriptions"}},
		{Path: "invoices", Label: "Invoices", covers: []string{"credit-notes"}},
		{Path: "stripe", Label: "Stripe"},
		{Path: "check", Label: "Check a code"},
		{Path: "try", Label: "Try an invoice"},
	}},
	{"Reports", []menuEntry{
		{Path: "books", Label: "Month end"},
		{Path: "spend", Label: "Discount spend"},
		{Path: "partners", Label: "Partner report"},
	}},
	{"Set-up", []menuEntry{
		{Path: "offerings", Label: "Offerings"},
		{Path: "people", Label: "People"},
		{Path: "keys", Label: "API keys"},
		{Path: "webhooks", Label: "Webhooks"},
		{Path: "clock", Label: "Clock"},
		{Path: "settings", Label: "Settings"},
		{Path: "api", Label: "API reference"},
	}},
}

// Menu lists the entries that the signed-in role can use.
func (v *visit) Menu() (sections []menuSection) {
	here, _, _ := strings.Cut(strings.TrimPrefix(v.r.URL.Path, Root), "/")
	for _, section := range menu {
		var entries []menuEntry
		for _, p := range section.Entries {
			if rule, routed := v.pageRules[p.Path]; routed && rule.Allows(v.Actor) {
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
