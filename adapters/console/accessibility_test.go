package console_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/couponry/couponry/adapters/console"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/internal/adapters/browsertest"
)

// everyPage returns pages of each GET route. One with a wildcard must be reached by links in a stocked ledger.
func (s *site) everyPage() (paths []string) {
	u, routes, found := s.signIn(testkit.AdminKey), http.NewServeMux(), map[string][]page{}
	patterns := slices.DeleteFunc(console.Patterns(s.config), func(pattern string) bool { return !strings.HasPrefix(pattern, "GET ") })
	for _, pattern := range patterns {
		routes.Handle(pattern, http.NotFoundHandler())
	}
	for _, p := range append(u.crawl(), u.get("no-such-page")) {
		_, pattern := routes.Handler(&http.Request{Method: http.MethodGet, URL: p.url})
		if !slices.ContainsFunc(found[pattern], func(earlier page) bool { return earlier.url.Path == p.url.Path }) {
			found[pattern] = append(found[pattern], p)
		}
	}
	const most = 3 // of one route, such as a draft's and an active coupon's
	for _, pattern := range patterns {
		pages := found[pattern]
		if pages == nil && strings.Contains(pattern, "{") {
			s.T.Errorf("no link leads to %s; let site.stock make something that has such a page", pattern)
		} else if pages == nil {
			pages = []page{u.get(strings.TrimPrefix(pattern, "GET "))}
		}
		for _, p := range pages[:min(len(pages), most)] {
			if strings.HasPrefix(p.header.Get("Content-Type"), "text/html") {
				paths = append(paths, p.url.RequestURI())
			}
		}
	}
	return paths
}

func TestBrowserFindsEveryPageAccessibleInBothThemes(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("checking every page takes minutes; make test-long runs it")
	}
	browsertest.Axe(t)
	s := newSite(t)
	s.stock("cus_1")
	// Several browsers, so that each ends within its patience on a busy machine.
	for paths := range slices.Chunk(s.everyPage(), 12) {
		t.Run("", func(t *testing.T) {
			b := newBrowser(t, s, testkit.AdminKey)
			for _, path := range paths {
				b.Open(path)
				b.CheckAccessible(path)
			}
		})
	}
}

func TestBrowserFindsTheAnswersToFormsAccessible(t *testing.T) {
	t.Parallel()
	browsertest.Axe(t)
	s := newSite(t)
	b := newBrowser(t, s, testkit.AdminKey)
	b.Open("")
	b.CheckAccessible("an empty ledger")
	s.stock("cus_1")

	b.Open("coupons/new")
	b.Press("Save as draft")
	b.CheckAccessible("a refused form")
	b.Open("try?coupons=DRAFT&subscription_id=sub_1&line.amount=-5&line.credits.invoice_id=inv_1&line.credits.line_id=cus_1")
	b.Press("Get the quote")
	b.Shows("Reversed with the proration")
	b.CheckAccessible("a quote")
	b.Open("keys?name=Finance")
	b.Press("Create the key")
	b.CheckAccessible("a new secret")
	b.Open("coupons/SPRING")
	b.Press("Deactivate")
	b.CheckAccessible("a notice")

	b.Run(chromedp.EmulateViewport(360, 740))
	b.Open("invoices/inv_1")
	b.CheckAccessible("an invoice on a phone")
	b.Click("Menu")
	b.CheckAccessible("the menu on a phone")
}

func TestBrowserNoticesPoorContrastInOneTheme(t *testing.T) {
	t.Parallel()
	browsertest.Axe(t)
	b := newBrowser(t, newSite(t), testkit.AdminKey)
	b.Open("settings")
	b.Run(chromedp.Evaluate[chromedp.Void](`document.querySelector("h1").style.color = "#222"`))
	if light, dark := b.Violations("light"), b.Violations("dark"); len(light) != 0 || len(dark) != 1 || !strings.HasPrefix(dark[0], "color-contrast") {
		t.Errorf("a dark heading gave %q in the light theme and %q in the dark one", light, dark)
	}
}
