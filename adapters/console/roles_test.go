package console_test

import (
	"net/http"
	"net/url"
	"slices"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

// formsOf lists where the forms that a user can reach post to.
func formsOf(u *user) (actions []string) {
	for _, p := range u.crawl() {
		actions = append(actions, p.postForms()...)
	}
	slices.Sort(actions)
	return slices.Compact(actions)
}

func TestARoleIsShownTheFormsThatItMaySendAndNoOthers(t *testing.T) {
	t.Parallel()
	for _, role := range []string{"marketer", "support", "billing"} {
		t.Run(role, func(t *testing.T) {
			s := newSite(t)
			s.stock("cus_1")
			_, key := s.newKey(role)
			u := s.signIn(key)
			shown := formsOf(u)
			for _, action := range formsOf(s.signIn(testkit.AdminKey)) {
				if status := u.post(action, url.Values{}).status; slices.Contains(shown, action) == (status == http.StatusForbidden) {
					t.Errorf("%s is shown: %t, and answers %d", action, slices.Contains(shown, action), status)
				}
			}
		})
	}
}

func TestSingleSignOnIsOffUnlessConfigured(t *testing.T) {
	t.Parallel()
	u := newSite(t).signIn(testkit.AdminKey)
	u.get("sign-in/provider").has(http.StatusNotFound)
	u.get("sign-in/callback").has(http.StatusNotFound)
	u.get("people").has(http.StatusOK, "Single sign-on is off")
}
