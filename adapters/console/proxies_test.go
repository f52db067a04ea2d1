package console_test

import (
	"net/http"
	"net/netip"
	"net/url"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

// trusting serves the same ledger again, with trusted proxies.
func (s *site) trusting(networks ...string) *site {
	config := s.config
	for _, network := range networks {
		config.TrustedProxies = append(config.TrustedProxies, netip.MustParsePrefix(network))
	}
	return serve(s.T, s.clock, config)
}

func TestFailedSignInsAreCountedByTheAddressThatATrustedProxyGives(t *testing.T) {
	t.Parallel()
	base, trusted := newSite(t), []string{"127.0.0.1/32", "10.0.0.0/8"}
	for name, c := range map[string]struct {
		proxies         []string
		failing, second string // the values of X-Forwarded-For
		lockedOut       bool
	}{
		"another client":                  {trusted, "192.0.2.1", "192.0.2.2", false},
		"the same client":                 {trusted, "192.0.2.1", "192.0.2.1", true},
		"no proxy is trusted":             {nil, "192.0.2.1", "192.0.2.2", true},
		"another proxy is trusted":        {[]string{"10.0.0.0/8"}, "192.0.2.1", "192.0.2.2", true},
		"the client sent its own header":  {trusted, "198.51.100.1, 192.0.2.1", "198.51.100.2, 192.0.2.1", true},
		"another client, via two proxies": {trusted, "192.0.2.1, 10.1.1.1", "192.0.2.2, 10.1.1.1", false},
		"another client, with ports":      {trusted, "192.0.2.1:4000", "192.0.2.2:4000", false},
		"the same client on another port": {trusted, "192.0.2.1:4000", "[::ffff:192.0.2.1]:4001", true},
		"the same IPv6 network":           {trusted, "2001:db8::1", "[2001:db8::2]", true},
		"another IPv6 network":            {trusted, "2001:db8::1", "2001:db8:0:1::1", false},
		"the proxy gave no address":       {trusted, "192.0.2.1, unknown", "192.0.2.2, unknown", true},
	} {
		s := base.trusting(c.proxies...)
		for range 10 {
			s.stranger().post("sign-in", url.Values{"key": {"wrong"}}, "X-Forwarded-For", c.failing)
		}
		status := s.stranger().post("sign-in", url.Values{"key": {testkit.AdminKey}}, "X-Forwarded-For", c.second).status
		if (status == http.StatusTooManyRequests) != c.lockedOut {
			t.Errorf("%s: got %d", name, status)
		}
	}
}
