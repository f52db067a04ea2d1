package console_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/console"
	"github.com/couponry/couponry/adapters/testkit"
)

func (u *user) signedIn() bool { return u.get("api").url.Path != console.Root+"sign-in" }

func (u *user) stayPut() *user {
	u.client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return u
}

func TestTheCookieIsGuardedAndHoldsNoKey(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for proto, secure := range map[string]bool{"http": false, "https": true, "HTTPS, http": true} {
		answer := s.stranger().stayPut().post("sign-in", url.Values{"key": {testkit.AdminKey}}, "X-Forwarded-Proto", proto)
		cookie, err := http.ParseSetCookie(answer.header.Get("Set-Cookie"))
		if err != nil {
			t.Fatal(err)
		}
		if !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode || cookie.Secure != secure || cookie.MaxAge != 12*60*60 || strings.Contains(cookie.Value, testkit.AdminKey) {
			t.Errorf("over %s: got %s", proto, cookie.Raw)
		}
	}
}

func TestASessionEnds(t *testing.T) {
	t.Parallel()
	elsewhere := func(s *site, u *user, change func(*console.Config)) {
		config := s.config
		change(&config)
		u.origin = serve(t, s.clock, config).URL // cookies go by host, not by port
	}
	for name, c := range map[string]struct {
		happen func(s *site, u *user, keyID string)
		lives  bool
	}{
		"not on another instance": {func(s *site, u *user, _ string) { elsewhere(s, u, func(*console.Config) {}) }, true},
		"not after 11 hours":      {func(s *site, _ *user, _ string) { s.clock.Advance(11 * time.Hour) }, true},
		"after 12 hours":          {func(s *site, _ *user, _ string) { s.clock.Advance(12 * time.Hour) }, false},
		"with its key":            {func(s *site, _ *user, id string) { s.OK("DELETE /v1/api-keys/"+id, "") }, false},
		"on signing out":          {func(_ *site, u *user, _ string) { u.get("").form("Sign out").send() }, false},
		"with the bootstrap key":  {func(s *site, u *user, _ string) { elsewhere(s, u, func(c *console.Config) { c.AdminKey += "2" }) }, false},
		"with the master secret":  {func(s *site, u *user, _ string) { elsewhere(s, u, func(c *console.Config) { c.Secret += "2" }) }, false},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			id, key := s.newKey("auditor")
			u := s.signIn(key)
			if c.happen(s, u, id); u.signedIn() != c.lives {
				t.Errorf("signed in: got %t", !c.lives)
			}
		})
	}
}

func TestOnlyATokenSignedAsASessionIsOne(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	home, _ := url.Parse(s.URL + console.Root)
	_, key := s.newKey("auditor")
	admin, auditor := s.signIn(testkit.AdminKey).client.Jar.Cookies(home)[0], s.signIn(key).client.Jar.Cookies(home)[0]
	claim, _, _ := strings.Cut(admin.Value, ".")
	_, signature, _ := strings.Cut(auditor.Value, ".")
	link, _ := console.SignInLink(t.Context(), s.config, time.Hour)
	_, ticket, _ := strings.Cut(link, "=")

	for value, want := range map[string]bool{admin.Value: true, claim + "." + signature: false, claim: false, ticket: false} {
		u := s.stranger()
		if u.client.Jar.SetCookies(home, []*http.Cookie{{Name: admin.Name, Value: value}}); u.signedIn() != want {
			t.Errorf("with the cookie %s, signed in: got %t", value, !want)
		}
	}
}

func TestASignInLinkExpires(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	link, err := console.SignInLink(t.Context(), s.config, time.Minute)
	if err != nil {
		t.Fatal(err)
	}
	s.stranger().get(link).has(http.StatusOK, "No coupons yet")
	s.clock.Advance(time.Minute)
	s.stranger().get(link).has(http.StatusUnauthorized, "This link has expired")
}

func TestSigningInLeadsBackWithinTheConsoleOnly(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	if got := s.stranger().get("coupons?q=x").form("Sign in", "key", testkit.AdminKey).send().url.RequestURI(); got != "/console/coupons?q=x" {
		t.Errorf("got %s, want the page first asked for", got)
	}
	for _, next := range []string{"//elsewhere.invalid", "https://elsewhere.invalid/console/", "/console/../v1/coupons", `/console/..\..\elsewhere.invalid`} {
		answer := s.stranger().stayPut().post("sign-in", url.Values{"key": {testkit.AdminKey}, "next": {next}})
		if got := answer.header.Get("Location"); got != console.Root {
			t.Errorf("next=%s: sent to %s", next, got)
		}
	}
}

func TestFailedSignInsAreThrottled(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	try := func(key string) page { return s.stranger().post("sign-in", url.Values{"key": {key}}) }
	for range 10 {
		try(testkit.AdminKey).has(http.StatusOK, "Sign out") // a success is not counted, and does not reset the count
		if answer := try("wrong-key").has(http.StatusUnauthorized, "This key is unknown"); strings.Contains(answer.body, "wrong-key") {
			t.Error("the page repeats the key")
		}
	}
	if wait := try(testkit.AdminKey).has(http.StatusTooManyRequests, "Try again in 60 seconds").header.Get("Retry-After"); wait != "60" {
		t.Errorf("Retry-After: got %q", wait)
	}
	s.clock.Advance(time.Minute)
	try(testkit.AdminKey).has(http.StatusOK, "Sign out")
}

func TestAFormFromAnotherSiteDoesNothing(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	form := s.signIn(testkit.AdminKey).get("coupons/new").form("Save as draft", "name", "Spring", "discount.percent", "25")
	form.send("Sec-Fetch-Site", "cross-site").has(http.StatusForbidden, "another site")
	form.send("Sec-Fetch-Site", "same-site").has(http.StatusForbidden, "another site")
	form.send("Origin", "https://elsewhere.invalid").has(http.StatusForbidden, "another site")
	if s.position() != 0 {
		t.Error("something was recorded")
	}
	form.send("Sec-Fetch-Site", "same-origin").has(http.StatusOK, "Saved as a draft")
}
