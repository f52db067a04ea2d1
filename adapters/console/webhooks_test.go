package console_test

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
)

// An endpoint stands in for the sender of webhooks, so that nothing leaves the process.
type endpoint struct {
	mended  atomic.Bool
	secrets atomic.Pointer[[]string]
}

func (e *endpoint) Send(_ context.Context, _ string, secrets []string, _ commands.Event) error {
	if e.secrets.Store(&secrets); e.mended.Load() {
		return nil
	}
	return &commands.Rejection{Status: http.StatusBadRequest, Reason: markup, Final: true}
}

func TestAWebhookIsAddedWatchedAndMended(t *testing.T) {
	t.Parallel()
	receiver := new(endpoint)
	s := newSiteWith(t, commands.Outlets{Webhooks: receiver})
	s.runRelays(t)
	u := s.signIn(testkit.AdminKey)
	refused := u.get("webhooks").form("Add the webhook", "url", "nowhere", "types", "coupon.created|coupon.redeemed").send()
	if !slices.Equal(refused.marked(), []string{"url"}) {
		t.Errorf("marked %q", refused.marked())
	}
	secret := textOf(elements(refused.form("Add the webhook", "url", "https://hooks.invalid/a").send().root, "code")[0])
	s.holds("/v1/webhooks", "data.#.types", `[["coupon.created","coupon.redeemed"]]`)
	id := s.OK("GET /v1/webhooks", "").Get("data.0.id").String()
	webhook := func() page { return u.get("webhooks/" + id) }

	webhook().form("Send a test").send().has(http.StatusOK, "not delivered: answered 400")
	if signedWith := *receiver.secrets.Load(); !slices.Equal(signedWith, []string{secret}) {
		t.Errorf("the page showed %s, and the event was signed with %q", secret, signedWith)
	}
	s.OK("POST /v1/coupons", `{"name": "Spring", "discount": {"type": "percent", "percent": 25}, "duration": {"type": "once"}}`)
	testkit.Eventually(t, "the failure to show", func() bool { return strings.Contains(webhook().text(), "Failed events") })
	checkSafe(t, webhook().has(http.StatusOK, "answered 400: "+markup))

	receiver.mended.Store(true)
	webhook().form("Send them again").send()
	testkit.Eventually(t, "the delivery to show", func() bool { return strings.Contains(webhook().text(), "Delivered") })
	webhook().form("Send a test").send().has(http.StatusOK, "was delivered")

	webhook().form("Rotate").send().has(http.StatusOK, "whsec_", "The old secret signs too")
	webhook().form("Pause").send().form("Save", "description", "CRM", "types", "coupon.expired").send()
	s.holds("/v1/webhooks/"+id, "[status,description,types,url]", `["paused","CRM",["coupon.expired"],"https://hooks.invalid/a"]`)
	for _, contentType := range []string{"application/json", "application/cloudevents+json"} {
		webhook().form("Save", "content_type", contentType).send().form("Save").send()
		s.holds("/v1/webhooks/"+id, "[content_type]", `["`+contentType+`"]`)
	}
	s.holds("/v1/webhooks/"+id, "[concurrency]", "[32]")
	for _, bad := range []string{"0", "129", "many"} {
		if marked := webhook().form("Save", "concurrency", bad).send().marked(); !slices.Equal(marked, []string{"concurrency"}) {
			t.Errorf("a concurrency of %s marked %q", bad, marked)
		}
	}
	webhook().form("Save", "concurrency", "4").send().form("Save").send()
	s.holds("/v1/webhooks/"+id, "[concurrency]", "[4]")
	webhook().form("Resume").send().has(http.StatusOK, "CRM Active").form("Delete").send().has(http.StatusOK, "No webhooks yet")
}
