package webhooks

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/couponry/couponry/commands"
)

// Nothing is dialled here: the guard is a function of the address alone.
func TestOnlyPublicAddressesPass(t *testing.T) {
	for want, addresses := range map[bool]string{
		true: "203.0.113.7 172.32.0.1 100.128.0.1 2001:db8::1 ::ffff:203.0.113.7 64:ff9b::cb00:7107",
		false: `127.0.0.1 127.8.8.8 0.0.0.0 0.1.2.3 10.0.0.1 172.16.0.1 192.168.1.1 169.254.1.1 100.64.0.1 198.18.0.1 224.0.0.1 255.255.255.255
			:: ::1 fe80::1%eth0 fd00::1 fec0::1 ff02::1 ::ffff:10.0.0.1 ::10.0.0.1 64:ff9b::a00:1 64:ff9b:1::1 2002:a00:1:: 2001::1`,
	} {
		for address := range strings.FieldsSeq(addresses) {
			if public(netip.MustParseAddr(address)) != want {
				t.Errorf("public(%s) is not %v", address, want)
			}
		}
	}
}

func sendTo(t *testing.T, url string, allowPrivate bool) error {
	return NewSender("default", allowPrivate).Send(t.Context(), url, []string{"whsec_c2VjcmV0"}, commands.Event{Data: []byte("{}")})
}

func TestLoopbackIsRefusedAtDialTimeUnlessAllowed(t *testing.T) {
	var calls atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { calls.Add(1) }))
	defer server.Close()
	if err := sendTo(t, server.URL+"/token", false); !errors.Is(err, errPrivate) || strings.Contains(err.Error(), "token") || calls.Load() != 0 {
		t.Errorf("got %v after %d calls", err, calls.Load())
	}
	if err := sendTo(t, server.URL, true); err != nil || calls.Load() != 1 {
		t.Errorf("when allowed, got %v after %d calls", err, calls.Load())
	}
}

func TestAnswersBecomeRejections(t *testing.T) {
	for _, want := range []commands.Rejection{
		{Status: 307, Reason: "redirects are not followed"}, {Status: 410, Gone: true, RetryAfter: 7 * time.Second},
		{Status: 429, RetryAfter: 7 * time.Second}, {Status: 502, RetryAfter: 7 * time.Second},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path != "/elsewhere" {
				w.Header().Set("Location", "/elsewhere")
				w.Header().Set("Retry-After", "7")
				w.WriteHeader(want.Status)
			}
		}))
		if got, ok := errors.AsType[*commands.Rejection](sendTo(t, server.URL, true)); !ok || *got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
		server.Close()
	}
}
