package console_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	cdppage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/couponry/couponry/adapters/console"
	"github.com/couponry/couponry/adapters/testkit"
)

// browserPatience is long, because only a failing test waits for all of it.
const browserPatience = 3 * time.Minute

// A browser is headless Chromium on a site. A script's error, a breach of the
// content security policy or an alert fails the test.
type browser struct {
	t    *testing.T
	ctx  context.Context
	site *site
}

func findChromium(t *testing.T) string {
	for _, name := range []string{os.Getenv("COUPONRY_TEST_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	testkit.Absent(t, "there is no chromium on PATH; install it or set COUPONRY_TEST_CHROMIUM")
	return ""
}

func newBrowser(t *testing.T, s *site, key string) *browser {
	ctx, cancel := context.WithTimeout(context.Background(), browserPatience)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(findChromium(t)), chromedp.WindowSize(1280, 900), chromedp.DisableGPU,
		chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-sync", true), chromedp.Flag("disable-quic", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // Chromium will not start as root without it
	)...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)

	b := &browser{t, ctx, s}
	if err := chromedp.Listen(ctx, b.onEvent); err != nil {
		t.Fatal(err)
	}
	b.open("")
	b.fill("key", key)
	b.press("Sign in")
	return b
}

func (b *browser) onEvent(event any) {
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

func (b *browser) run(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, actions...); err != nil {
		b.t.Fatal(err)
	}
}

// load runs an action that leads to another page, and waits for that.
func (b *browser) load(action chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if _, err := chromedp.RunResponse(b.ctx, action); err != nil {
		b.t.Fatal(err)
	}
}

func (b *browser) open(path string) {
	b.t.Helper()
	b.load(chromedp.Navigate(b.site.URL + console.Root + strings.TrimPrefix(path, console.Root)))
}

func evaluate[T any](b *browser, expression string) T {
	b.t.Helper()
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression))
	if err != nil {
		b.t.Fatal(err)
	}
	return result
}

// labelled finds the visible link, button or label with a text. A later one wins, as the page's own follow the menu's.
func (b *browser) labelled(text string) chromedp.JSPath {
	b.t.Helper()
	path := fmt.Sprintf(`[...document.querySelectorAll("a, button, label")].findLast(e => e.checkVisibility() && e.textContent.trim() === %q)`, text)
	if !evaluate[bool](b, "!!"+path) {
		b.t.Fatalf("nothing to click says %q on this page:\n%s", text, b.text())
	}
	return chromedp.JSPath(path)
}

func (b *browser) click(text string) {
	b.t.Helper()
	b.run(chromedp.Click(b.labelled(text)))
}

// press clicks a link or a button, and waits for the page that follows.
func (b *browser) press(text string) {
	b.t.Helper()
	b.load(chromedp.Click(b.labelled(text)))
}

// fill types into the last field of a name, which must be visible.
func (b *browser) fill(name, text string) {
	b.t.Helper()
	b.run(chromedp.SendKeys(chromedp.JSPath(fmt.Sprintf(`[...document.getElementsByName(%q)].at(-1)`, name)), text))
}

func (b *browser) text() string {
	b.t.Helper()
	return strings.Join(strings.Fields(evaluate[string](b, "document.body.innerText")), " ")
}

func (b *browser) shows(texts ...string) {
	b.t.Helper()
	shown := b.text()
	for _, text := range texts {
		if !strings.Contains(shown, text) {
			b.t.Fatalf("the page does not show %q:\n%s", text, shown)
		}
	}
}
