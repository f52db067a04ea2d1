package console_test

import (
	"bytes"
	"crypto/rand"
	"mime/multipart"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/couponry/couponry/adapters/console"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/internal/adapters/browsertest"
)

const (
	afterTheSession = 12 * time.Hour
	formWaits       = "Sign in to get your form back"
	formIsBack      = "Your session had ended, so nothing was done"
)

func (p page) signIn() page { return p.form("Sign in", "key", testkit.AdminKey).send() }

func TestBrowserGetsItsFormBackAfterSigningInAgain(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	b := newBrowser(t, s, testkit.AdminKey)
	b.Open("coupons/new")
	b.Fill("name", "Vår & <b>sommar")
	b.Fill("discount.percent", "25")
	s.clock.Advance(afterTheSession)
	b.Press("Save as draft")
	b.Shows(formWaits)
	b.Screenshots("sign-in-again")

	b.Fill("key", "mistyped")
	b.Press("Sign in")
	b.Fill("key", testkit.AdminKey)
	b.Press("Sign in")
	b.Shows(formIsBack)
	b.Screenshots("form-is-back")
	if s.position() != 0 {
		t.Fatal("the form was sent by itself")
	}
	b.Press("Save as draft")
	b.Shows("Saved as a draft", "Vår & <b>sommar", "25% off")
}

func TestBrowserHoldsALongFormInItsTabWhileSigningIn(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	b := newBrowser(t, s, testkit.AdminKey)
	long := incompressible(6000)
	b.Open("try")
	b.Run(chromedp.Evaluate[chromedp.Void](`document.getElementsByName("codes")[0].value = "` + long + `"`))
	s.clock.Advance(afterTheSession)
	b.Press("Get the quote")
	b.Shows("This tab keeps what you typed")
	b.Screenshots("long-form-waits")
	b.Press("Back to my form")
	b.Shows("This tab keeps what you typed")

	// Signing in from a script sets the cookie as another tab would.
	b.Run(chromedp.Evaluate[chromedp.Void](`fetch("sign-in", {method: "POST", body: new URLSearchParams({key: "` + testkit.AdminKey + `"})}).then(() => { window.signedIn = true }), undefined`))
	testkit.Eventually(t, "the sign-in", func() bool { return browsertest.Evaluate[bool](b, "!!window.signedIn") })
	b.Press("Back to my form")
	b.Shows(formIsBack)
	if got := browsertest.Evaluate[string](b, `document.getElementsByName("codes")[0].value`); got != long {
		t.Errorf("the field came back with %d of its %d characters", len(got), len(long))
	}
}

func incompressible(length int) string {
	var text strings.Builder
	for text.Len() < length {
		text.WriteString(rand.Text())
	}
	return text.String()
}

func TestEveryFormComesBackAndNoneIsSentByItself(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stock("cus 1/å")
	actions, before := formsOf(s.signIn(testkit.AdminKey)), s.position()
	for _, action := range actions {
		waiting := s.stranger().post(action, url.Values{"month": {"2026-12"}}).has(http.StatusOK, formWaits)
		if back := waiting.signIn().has(http.StatusOK, formIsBack); back.url.EscapedPath() != action {
			t.Errorf("%s came back at %s", action, back.url)
		}
	}
	if len(actions) < 20 || s.position() != before {
		t.Errorf("%d forms recorded %d events", len(actions), s.position()-before)
	}
}

func TestAnEditThatComesBackStillChangesOnlyWhatWasTyped(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stock("cus_1")
	edit := s.signIn(testkit.AdminKey).get("codes/SPRING25").form("Save", "max_attachments", "7")
	s.OK("PATCH /v1/promotion-codes/SPRING25", `{"customer_id": "cus_2"}`)
	s.clock.Advance(afterTheSession)
	edit.send().signIn().form("Save").send().has(http.StatusOK)
	if got := s.OK("GET /v1/promotion-codes/SPRING25", "").Get("[max_attachments,customer_id]").Raw; got != `[7,"cus_2"]` {
		t.Errorf("got %s", got)
	}
}

func TestTwoTabsEachGetTheirOwnFormBack(t *testing.T) {
	t.Parallel()
	u := newSite(t).stranger()
	tabs := map[string]page{}
	for _, name := range []string{"Spring", "Summer"} {
		tabs[name] = u.post("coupons/new", url.Values{"name": {name}})
	}
	for name, tab := range tabs {
		if got := tab.signIn().form("Save as draft").values.Get("name"); got != name {
			t.Errorf("the tab of %s got %q", name, got)
		}
	}
}

func TestKeptFormsNeverOutgrowARequestsHeaders(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	u := s.stranger()
	for range 10 {
		u.post("coupons/new", url.Values{"name": {incompressible(1000)}})
	}
	home, _ := url.Parse(s.URL + console.Root)
	size := 0
	for _, cookie := range u.client.Jar.Cookies(home) {
		size += len(cookie.String())
	}
	if size == 0 || size > 3100 {
		t.Errorf("the browser holds %d bytes of cookies", size)
	}
}

func TestAnImportComesBackWithoutItsFile(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stock("cus_1")
	var body bytes.Buffer
	parts := multipart.NewWriter(&body)
	file, _ := parts.CreateFormFile("file", "codes.csv")
	_, _ = file.Write([]byte(incompressible(2 << 20)))
	_ = parts.WriteField("where", "coupon_id=spring")
	_ = parts.Close()

	back := s.stranger().do(http.MethodPost, "coupons/SPRING/codes/import", &body, "Content-Type", parts.FormDataContentType()).signIn()
	if got := back.has(http.StatusOK, "choose the file again").form("Import").values.Get("where"); got != "coupon_id=spring" {
		t.Errorf("got %q", got)
	}
}

func TestAKeptFormFillsInOnlyItsOwnPageAndGoesAtSignOut(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	keep := func(u *user) (next string) {
		next = u.post("coupons/new", url.Values{"name": {"Spring"}}).url.Query().Get("next")
		u.get("sign-in").signIn()
		return next
	}
	u := s.stranger()
	if other := u.get(strings.Replace(keep(u), "coupons/new", "keys", 1)); other.form("Create the key").values.Get("name") != "" {
		t.Error("the coupon's name filled in the form for a key")
	}
	u = s.stranger()
	next := keep(u)
	u.get("").form("Sign out").send()
	if u.get(next).signIn().form("Save as draft").values.Get("name") != "" {
		t.Error("the next person to sign in got the form")
	}
}
