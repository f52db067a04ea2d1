package recurly

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A grant gives a partner a coupon code, or a prefix of account codes. A code
// without a partner is for the operator's own keys.
type grant struct{ partner, text string }

type grants struct{ codes, prefixes []grant }

func parseGrants(allowed, accounts []string) (grants, error) {
	var g grants
	if len(allowed) == 0 {
		return g, errors.New("no coupon code is allowed, so nothing would be redeemed")
	}
	for _, entry := range allowed {
		code := parseGrant(entry)
		if code.text == "" || strings.Contains(entry, ":") && code.partner == "" {
			return g, fmt.Errorf("the allowed code %q must be CODE or PARTNER:CODE", entry)
		}
		g.codes = append(g.codes, grant{code.partner, folded(code.text)})
	}
	for _, entry := range accounts {
		prefix := parseGrant(entry)
		if prefix.partner == "" || prefix.text == "" {
			return g, fmt.Errorf("the accounts %q must be PARTNER:PREFIX", entry)
		}
		if i := slices.IndexFunc(g.prefixes, prefix.overlaps); i >= 0 {
			return g, fmt.Errorf("the accounts %q and %q overlap, so one partner could name the other's", accounts[i], entry)
		}
		g.prefixes = append(g.prefixes, prefix)
	}
	return g, nil
}

func parseGrant(entry string) grant {
	colon := strings.LastIndex(entry, ":")
	return grant{strings.TrimSpace(entry[:max(colon, 0)]), strings.TrimSpace(entry[colon+1:])}
}

// overlaps reports whether one account code could start with the prefixes of two partners.
func (g grant) overlaps(other grant) bool {
	a, b := folded(g.text), folded(other.text)
	return g.partner != other.partner && (strings.HasPrefix(a, b) || strings.HasPrefix(b, a))
}

func (g grants) allowsCode(partner, code string) bool {
	return slices.Contains(g.codes, grant{partner, folded(code)})
}

// allowsAccount reports whether a code may be redeemed on an account. The operator's own keys may
// name any account. A partner chooses its customers' ids freely, so it may name only accounts with
// its prefixes.
func (g grants) allowsAccount(partner, account string) bool {
	return partner == "" || slices.ContainsFunc(g.prefixes, func(prefix grant) bool {
		return prefix.partner == partner && strings.HasPrefix(account, prefix.text)
	})
}

func folded(code string) string { return strings.ToLower(strings.TrimSpace(code)) }
