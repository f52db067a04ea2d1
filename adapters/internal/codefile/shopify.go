package codefile

import (
	"slices"
	"strings"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/table"
)

// errAutomatic refuses a file of Shopify's automatic discounts. The reason reads on from "because".
func errAutomatic(reason string) error {
	return domain.InvalidField("file", "looks like Shopify's export of automatic discounts, because %s. Those have titles and no codes, so there is nothing to import; "+
		"create each as a coupon that is automatic", reason)
}

// lacksShopifyCodes reports whether a header has the columns of Shopify's discounts, without the limit that every code has.
func lacksShopifyCodes(header table.Row) bool {
	has := func(heading string) bool { return table.Among(heading, header.Texts()) }
	hasLimit := slices.ContainsFunc(header.Cells, func(c table.Cell) bool { return strings.Contains(table.Folded(c.Text), "usagelimit") })
	return (has("Name") || has("Title")) && has("Value") && !hasLimit &&
		(has("Discount Class") || has("Minimum Purchase Requirements") || has("Value Type") && (has("Times Used In Total") || has("Times Used")))
}
