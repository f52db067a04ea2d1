// Package browsertest drives headless Chromium, for the tests of the console and of the example shop.
package browsertest

import (
	"context"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	cdppage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// patience is long, because only a failing test waits for all of it.
const patience = 3 * time.Minute

// A Browser is headless Chromium, which can reach 127.0.0.1 only. A script's error, a breach of the
// content security policy or an alert fails the test.
type Browser struct {
	t    *testing.T
	ctx  context.Context
	base string
}

// New opens a window with cookies and storage of its own, until the test ends. The paths that it opens are relative to the base URL.
func New(t *testing.T, base string) *Browser {
	if shared == nil {
		return open(launchFor(t, ""), t, base)
	}
	return open(shared.running(t), t, base, chromedp.WithNewBrowserContext())
}

// NewTrusting is [New] for an HTTPS server of the test's own, whose certificate the browser then accepts.
func NewTrusting(t *testing.T, base string, certificate *x509.Certificate) *Browser {
	hash := sha256.Sum256(certificate.RawSubjectPublicKeyInfo)
	return open(launchFor(t, base64.StdEncoding.EncodeToString(hash[:])), t, base)
}

func open(chromium context.Context, t *testing.T, base string, options ...chromedp.ContextOption) *Browser {
	ctx, cancel := context.WithTimeout(chromium, patience)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx, options...)
	t.Cleanup(cancel)

	b := &Browser{t, ctx, base}
	if err := chromedp.Listen(ctx, b.onEvent); err != nil {
		t.Fatal(err)
	}
	return b
}

func (b *Browser) onEvent(event any) {
	switch e := event.(type) {
	case *runtime.EventExceptionThrown:
		b.t.Errorf("a script failed: %v", e.ExceptionDetails)
	case *log.EventEntryAdded:
		if e.Entry.Source == log.EntrySourceSecurity {
			b.t.Errorf("the browser objects: %s", e.Entry.Text)
		}
	case *cdppage.EventJavascriptDialogOpening:
		if e.Type != cdppage.DialogTypeConfirm {
			b.t.Errorf("a page opened the %s %q", e.Type, e.Message)
		}
		// If this fails, so does the action that waits for it.
		go func() {
			_, _ = chromedp.Call(b.ctx, cdppage.HandleJavaScriptDialog, cdppage.HandleJavaScriptDialogParams{Accept: true})
		}()
	}
}

// Run performs actions on the current page.
func (b *Browser) Run(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, actions...); err != nil {
		b.t.Fatal(err)
	}
}

// Load runs an action that leads to another page, and waits for that.
func (b *Browser) Load(action chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if _, err := chromedp.RunResponse(b.ctx, action); err != nil {
		b.t.Fatal(err)
	}
}

// Open goes to a path.
func (b *Browser) Open(path string) {
	b.t.Helper()
	b.Load(chromedp.Navigate(b.base + path))
}

// Evaluate returns the value of a JavaScript expression on the current page.
func Evaluate[T any](b *Browser, expression string) T {
	b.t.Helper()
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression))
	if err != nil {
		b.t.Fatal(err)
	}
	return result
}

// labelled finds the visible link, button or label with a text. A later one wins, as the page's own follow the menu's.
func (b *Browser) labelled(text string) chromedp.JSPath {
	b.t.Helper()
	path := fmt.Sprintf(`[...document.querySelectorAll("a, button, label")].findLast(e => e.checkVisibility() && e.textContent.trim() === %q)`, text)
	if !Evaluate[bool](b, "!!"+path) {
		b.t.Fatalf("nothing to click says %q on this page:\n%s", text, b.Text())
	}
	return chromedp.JSPath(path)
}

// Click clicks the link, button or label with a text.
func (b *Browser) Click(text string) {
	b.t.Helper()
	b.Run(chromedp.Click(b.labelled(text)))
}

// Press clicks a link or a button, and waits for the page that follows.
func (b *Browser) Press(text string) {
	b.t.Helper()
	b.Load(chromedp.Click(b.labelled(text)))
}

// Fill types into the last field of a name, which must be visible.
func (b *Browser) Fill(name, text string) {
	b.t.Helper()
	b.Run(chromedp.SendKeys(chromedp.JSPath(fmt.Sprintf(`[...document.getElementsByName(%q)].at(-1)`, name)), text))
}

// Text is what the page shows, with single spaces.
func (b *Browser) Text() string {
	b.t.Helper()
	return strings.Join(strings.Fields(Evaluate[string](b, "document.body.innerText")), " ")
}

// Shows fails the test unless the page shows each text.
func (b *Browser) Shows(texts ...string) {
	b.t.Helper()
	shown := b.Text()
	for _, text := range texts {
		if !strings.Contains(shown, text) {
			b.t.Fatalf("the page does not show %q:\n%s", text, shown)
		}
	}
}

// Screenshots saves the page at desktop and phone width in the folder COUPONRY_TEST_SCREENSHOTS, if that
// is set. It fails the test if the page is too wide for a phone.
func (b *Browser) Screenshots(name string) {
	b.t.Helper()
	for _, width := range []int64{360, 1280} {
		b.Run(chromedp.EmulateViewport(width, 800))
		if excess := Evaluate[int](b, "document.documentElement.scrollWidth - innerWidth"); excess > 0 {
			b.t.Errorf("%s is %d pixels wider than %d", name, excess, width)
		}
		if dir := os.Getenv("COUPONRY_TEST_SCREENSHOTS"); dir != "" {
			image, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
			if err == nil {
				err = os.WriteFile(filepath.Join(dir, fmt.Sprintf("%s-%d.png", name, width)), image, 0o600)
			}
			if err != nil {
				b.t.Fatal(err)
			}
		}
	}
}
