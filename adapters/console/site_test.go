package console_test

import (
	"io"
	"log/slog"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"github.com/couponry/couponry/adapters/console"
	"github.com/couponry/couponry/adapters/httpapi"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
)

// A site is the console and the API on one service, with a client of the API.
type site struct {
	testkit.Client
	clock  *testkit.Clock
	config console.Config
}

func newSite(t testing.TB) *site { return newSiteWith(t, commands.Outlets{}) }

func newSiteWith(t testing.TB, outlets commands.Outlets) *site {
	clock := testkit.NewClock()
	return serve(t, clock, console.Config{
		Service: testkit.Start(t, commands.Config{Now: clock.Now, Outlets: outlets}),
		Logger:  slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn})),
		Secret:  "test-master-secret", AdminKey: testkit.AdminKey, OpenAPI: httpapi.OpenAPI, Now: clock.Now,
	})
}

func serve(t testing.TB, clock *testkit.Clock, config console.Config) *site {
	mux := http.NewServeMux()
	mux.Handle("/", httpapi.New(config.Service, config.Logger))
	mux.Handle(console.Root, console.New(config))
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	return &site{testkit.Client{T: t, URL: server.URL, Key: testkit.AdminKey}, clock, config}
}

func (s *site) newKey(role string) (id, secret string) {
	body := `{"name": "Test key", "role": "` + role + `"}`
	if role == "partner" {
		body = `{"name": "Test key", "role": "partner", "partner": "reseller"}`
	}
	key := s.OK("POST /v1/api-keys", body)
	return key.Get("id").String(), key.Get("key").String()
}

func (s *site) position() int64 { return s.config.Service.Position() }

// stock gives the ledger one of everything, with the given text wherever a user can write any.
func (s *site) stock(text string) {
	quoted := `"` + strings.ReplaceAll(text, `"`, `\"`) + `"`
	fill := func(body string) string { return strings.ReplaceAll(body, "TEXT", quoted) }
	s.OK("POST /v1/coupons", fill(`{"name": TEXT, "reference": "SPRING", "description": TEXT, "metadata": {TEXT: TEXT}, "activate": true,
		"discount": {"type": "percent", "percent": 25}, "duration": {"type": "cycles", "count": 3}, "limits": {"redemptions": 1}, "expires_at": "2027-01-20"}`))
	s.OK("POST /v1/coupons", fill(`{"name": "Credit", "reference": "CREDIT", "activate": true, "applies_to": {"plans": [TEXT]},
		"discount": {"type": "amount", "amounts": {"EUR": 5000}, "carry_over": true}, "duration": {"type": "period", "count": 1, "unit": "year"}, "limits": {"budget": {"EUR": 9000}}}`))
	s.OK("POST /v1/coupons", `{"name": "Draft", "reference": "DRAFT", "discount": {"type": "usage", "quantity": 5}, "duration": {"type": "forever"}}`)
	s.OK("POST /v1/promotion-codes", `{"coupon": "SPRING", "code": "SPRING25", "max_attachments": 5}`)
	s.OK("POST /v1/promotion-codes/import?coupon=DRAFT", "BATCHED\n")
	s.OK("POST /v1/offerings", fill(`{"id": "pro", "name": TEXT, "plan": TEXT, "prices": {"EUR": 9900}}`))
	s.OK("POST /v1/subscriptions", fill(`{"id": "sub_1", "customer_id": TEXT, "offering_id": "pro", "currency": "EUR", "coupon_code": TEXT,
		"discounts": [{"code": "SPRING25"}]}`))
	s.OK("POST /v1/customers/"+url.PathEscape(text)+"/discounts", `{"coupon": "CREDIT"}`)
	s.OK("POST /v1/invoices", fill(`{"id": "inv_1", "customer_id": TEXT, "subscription_id": "sub_1", "currency": "EUR",
		"billing_period": {"start": "2027-01-01", "end": "2027-02-01"},
		"lines": [{"id": TEXT, "amount": 9900, "tax_rate": 19}], "discounts": [{"discount": {"type": "percent", "percent": 1}, "description": TEXT}]}`))
	s.OK("POST /v1/credit-notes", fill(`{"id": "cn_1", "invoice_id": "inv_1", "reason": TEXT, "lines": [{"line_id": TEXT, "amount": 900}]}`))
	s.OK("POST /v1/invoices", `{"id": "inv_plain", "customer_id": "cus_plain", "currency": "EUR", "lines": [{"id": "plan", "amount": 100}]}`)
	s.OK("POST /v1/subscriptions/sub_1/cancel", `{"at": "2027-06-01"}`)
	s.OK("POST /v1/webhooks", fill(`{"url": "https://hooks.invalid/", "description": TEXT}`)) // the service has no sender
	s.OK("POST /v1/api-keys", fill(`{"name": TEXT, "role": "partner", "partner": TEXT}`))
}

// A user fills in the console's forms, as a browser without scripts would.
type user struct {
	t      testing.TB
	origin string
	client *http.Client
}

func (s *site) stranger() *user {
	jar, _ := cookiejar.New(nil)
	return &user{s.T, s.URL, &http.Client{Jar: jar}}
}

func (s *site) signIn(key string) *user {
	s.T.Helper()
	u := s.stranger()
	u.post("sign-in", url.Values{"key": {key}}).has(http.StatusOK, "Sign out")
	return u
}

// A page is the answer at the end of any redirects.
type page struct {
	*user
	status int
	header http.Header
	url    *url.URL
	body   string
	root   *html.Node
}

func (u *user) get(path string) page { return u.do(http.MethodGet, path, nil) }

func (u *user) post(path string, values url.Values, headers ...string) page {
	return u.do(http.MethodPost, path, strings.NewReader(values.Encode()), append(headers, "Content-Type", "application/x-www-form-urlencoded")...)
}

func (u *user) do(method, path string, body io.Reader, headers ...string) page {
	u.t.Helper()
	request, err := http.NewRequestWithContext(u.t.Context(), method, u.origin+console.Root+strings.TrimPrefix(path, console.Root), body)
	if err != nil {
		u.t.Fatal(err)
	}
	for pair := range slices.Chunk(headers, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	response, err := u.client.Do(request)
	if err != nil {
		u.t.Fatal(err)
	}
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	if err != nil {
		u.t.Fatal(err)
	}
	root, _ := html.Parse(strings.NewReader(string(content)))
	return page{u, response.StatusCode, response.Header, response.Request.URL, string(content), root}
}

func textOf(node *html.Node) string {
	var text strings.Builder
	for n := range node.Descendants() {
		if n.Type == html.TextNode {
			text.WriteString(n.Data)
		}
	}
	return text.String()
}

func (p page) text() string { return strings.Join(strings.Fields(textOf(p.root)), " ") }

// has fails the test unless the page has a status and shows some texts.
func (p page) has(status int, texts ...string) page {
	p.t.Helper()
	if p.status != status || slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(p.text(), text) }) {
		p.t.Fatalf("%s: want %d with %q, got %d with: %s", p.url, status, texts, p.status, p.text())
	}
	return p
}

func attribute(node *html.Node, name string) (value string, present bool) {
	for _, a := range node.Attr {
		if a.Key == name {
			return a.Val, true
		}
	}
	return "", false
}

func elements(within *html.Node, tags ...string) (found []*html.Node) {
	for n := range within.Descendants() {
		if n.Type == html.ElementNode && slices.Contains(tags, n.Data) {
			found = append(found, n)
		}
	}
	return found
}

// marked lists the fields that the page shows as wrong.
func (p page) marked() (names []string) {
	for _, control := range elements(p.root, "input", "select", "textarea") {
		if _, invalid := attribute(control, "aria-invalid"); invalid {
			name, _ := attribute(control, "name")
			names = append(names, name)
		}
	}
	return names
}

// A filledForm is what pressing one of a page's buttons would send.
type filledForm struct {
	*user
	action string
	values url.Values
}

// form finds the form with a button, and types pairs of a name and a value into it.
func (p page) form(button string, typed ...string) filledForm {
	p.t.Helper()
	for _, node := range elements(p.root, "form") {
		for _, b := range elements(node, "button") {
			if strings.TrimSpace(textOf(b)) != button {
				continue
			}
			f := filledForm{p.user, p.url.EscapedPath(), url.Values{}}
			if action, given := attribute(node, "action"); given {
				f.action = action
			}
			for _, control := range append(elements(node, "input", "select", "textarea"), b) {
				if name, named := attribute(control, "name"); named {
					f.values[name] = append(f.values[name], sentBy(control)...)
				}
			}
			return f.with(typed...)
		}
	}
	p.t.Fatalf("%s has no button %q: %s", p.url, button, p.text())
	return filledForm{}
}

func sentBy(control *html.Node) []string {
	value, hasValue := attribute(control, "value")
	kind, _ := attribute(control, "type")
	_, checked := attribute(control, "checked")
	switch {
	case control.Data == "textarea":
		value = strings.ReplaceAll(textOf(control), "\n", "\r\n")
	case control.Data == "select":
		for i, option := range elements(control, "option") {
			if _, selected := attribute(option, "selected"); selected || i == 0 {
				value, _ = attribute(option, "value")
			}
		}
	case (kind == "checkbox" || kind == "radio") && !checked:
		return nil
	case kind == "checkbox" && !hasValue:
		value = "on"
	}
	return []string{value}
}

// with types into fields that the form must have. A | separates the rows of a repeated one.
func (f filledForm) with(typed ...string) filledForm {
	f.t.Helper()
	for pair := range slices.Chunk(typed, 2) {
		if !f.values.Has(pair[0]) {
			f.t.Fatalf("the form has no field %q", pair[0])
		}
		f.values[pair[0]] = strings.Split(pair[1], "|")
	}
	return f
}

func (f filledForm) send(headers ...string) page { return f.post(f.action, f.values, headers...) }

// follow opens the link with a text.
func (p page) follow(text string) page {
	p.t.Helper()
	for _, a := range elements(p.root, "a") {
		if href, _ := attribute(a, "href"); textOf(a) == text {
			return p.get(href)
		}
	}
	p.t.Fatalf("%s has no link %q", p.url, text)
	return page{}
}

// crawl follows every link within the console, and returns each page that it reaches.
func (u *user) crawl() (pages []page) {
	queue := []string{console.Root}
	for i := 0; i < len(queue); i++ {
		p := u.get(queue[i])
		pages = append(pages, p)
		for _, a := range elements(p.root, "a") {
			if href, _ := attribute(a, "href"); strings.HasPrefix(href, console.Root) && !slices.Contains(queue, href) {
				queue = append(queue, href)
			}
		}
	}
	return pages
}
