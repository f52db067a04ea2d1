package console

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	cldr "golang.org/x/text/currency"

	"github.com/couponry/couponry/domain"
)

// signedAmount splits an amount into a minus, a sign before the number, the number, and a sign after it.
var signedAmount = regexp.MustCompile(`^([-−]?)([\pL\p{Sc}]*)\p{Zs}*(.*\d)\p{Zs}*([\pL\p{Sc}]*)$`)

// currenciesBySymbol lists the currencies that use each symbol, such as € or US$. Many share $.
var currenciesBySymbol = sync.OnceValue(func() map[string][]domain.Currency {
	bySymbol := map[string][]domain.Currency{}
	for units := cldr.Query(); units.Next(); {
		currency, err := domain.ParseCurrency(units.Unit().String())
		if err != nil {
			continue // it has been withdrawn
		}
		for _, format := range []cldr.Formatter{cldr.Symbol, cldr.NarrowSymbol} {
			if symbol := fmt.Sprint(format(units.Unit())); !slices.Contains(bySymbol[symbol], currency) {
				bySymbol[symbol] = append(bySymbol[symbol], currency)
			}
		}
	}
	return bySymbol
})

// cutCurrency takes a currency's symbol or code off one end of an amount, and lists the currencies that it
// can mean. If there is no such sign, it returns the text whole.
func cutCurrency(text string) (number string, meant []domain.Currency) {
	parts := signedAmount.FindStringSubmatch(text)
	if parts == nil || (parts[2] == "") == (parts[4] == "") {
		return text, nil
	}
	sign := parts[2] + parts[4]
	if currency, err := domain.ParseCurrency(sign); err == nil {
		meant = []domain.Currency{currency}
	} else if meant = currenciesBySymbol()[sign]; meant == nil {
		return text, nil
	}
	return parts[1] + strings.TrimSpace(parts[3]), meant
}
