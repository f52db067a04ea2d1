package console_test

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/couponry/couponry/adapters/console"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/internal/adapters/browsertest"
)

// An httpsProxy ends TLS, and passes requests to instances in turn over plain HTTP.
type httpsProxy struct {
	*httptest.Server
	mu      sync.Mutex
	cookies []*http.Cookie // all that the instances have set
}

// proxySetUps are ways in which a proxy may treat a request's headers.
var proxySetUps = map[string]func(*httputil.ProxyRequest){
	"as the guide says": func(r *httputil.ProxyRequest) {
		r.SetXForwarded()
		r.Out.Host = r.In.Host
	},
	"with the instance's own host and no forwarded headers": func(*httputil.ProxyRequest) {},
}

func newHTTPSProxy(t *testing.T, setUp func(*httputil.ProxyRequest), instances ...*site) *httpsProxy {
	var turn atomic.Int64
	p := &httpsProxy{}
	p.Server = httptest.NewTLSServer(&httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) {
			target, _ := url.Parse(instances[int(turn.Add(1))%len(instances)].URL)
			r.SetURL(target)
			setUp(r)
		},
		ModifyResponse: func(r *http.Response) error {
			p.mu.Lock()
			defer p.mu.Unlock()
			p.cookies = append(p.cookies, r.Cookies()...)
			return nil
		},
	})
	t.Cleanup(p.Close)
	return p
}

func TestBrowserWorksThroughAnHTTPSProxyInFrontOfTwoInstances(t *testing.T) {
	t.Parallel()
	for name, setUp := range proxySetUps {
		t.Run(name, func(t *testing.T) {
			store := testkit.NewStore(t)
			first, second := twoInstances(t, store, store)
			proxy := newHTTPSProxy(t, setUp, first, second)
			b := browsertest.NewTrusting(t, proxy.URL+console.Root, proxy.Certificate())
			b.Open("coupons/new")
			b.Fill("key", testkit.AdminKey)
			b.Press("Sign in")
			b.Fill("name", "Spring")
			b.Fill("discount.percent", "25")
			first.clock.Advance(afterTheSession)
			b.Press("Save as draft")
			b.Fill("key", testkit.AdminKey)
			b.Press("Sign in")
			b.Press("Save as draft")
			b.Shows("Saved as a draft", "Spring")
			for range 2 {
				b.Open("coupons")
				b.Shows("Spring")
			}
			b.Press("Sign out")
			if at := browsertest.Evaluate[string](b, "location.href"); at != proxy.URL+console.Root+"sign-in" {
				t.Errorf("the browser ended at %s", at)
			}

			proxy.mu.Lock()
			defer proxy.mu.Unlock()
			for _, cookie := range proxy.cookies {
				if !cookie.Secure && cookie.Value != "" {
					t.Errorf("the cookie %s could travel over plain HTTP", cookie.Name)
				}
			}
		})
	}
}

// Browsers from before 2023 do not all send Sec-Fetch-Site. The console then compares Origin with Host.
func TestThroughAProxyAFormIsJudgedByItsOrigin(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	proxy := newHTTPSProxy(t, proxySetUps["as the guide says"], s)
	u := s.stranger()
	u.origin, u.client.Transport = proxy.URL, proxy.Client().Transport
	form := u.get("coupons/new").signIn().form("Save as draft", "name", "Spring", "discount.percent", "25")
	form.send("Origin", "https://elsewhere.invalid").has(http.StatusForbidden, "another site")
	if saved := form.send("Origin", proxy.URL).has(http.StatusOK, "Saved as a draft"); !strings.HasPrefix(saved.url.String(), proxy.URL) {
		t.Errorf("the console led to %s", saved.url)
	}
}
