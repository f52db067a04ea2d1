package webhooks

import (
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/couponry/couponry/commands"
)

// sendSized sends an event with about so many bytes of data, and returns the rejection if there is one.
func sendSized(t *testing.T, size int, endpoint http.HandlerFunc) (commands.Rejection, error) {
	t.Helper()
	server := httptest.NewServer(endpoint)
	defer server.Close()
	event := commands.Event{Data: []byte(`{"text":"` + strings.Repeat("x", size) + `"}`)}
	err := NewSender("default", true).Send(t.Context(), server.URL, []string{"whsec_c2VjcmV0"}, event)
	if rejection, ok := errors.AsType[*commands.Rejection](err); ok {
		return *rejection, err
	}
	return commands.Rejection{}, err
}

func TestRetryAfterCountsOnEveryFailure(t *testing.T) {
	for _, status := range []int{408, 409, 429, 500, 502, 503, 504} {
		for header, want := range map[string]time.Duration{"7": 7 * time.Second, "-7": 0, "soon": 0, "Sun, 06 Nov 1994 08:49:37 GMT": 0} {
			got, _ := sendSized(t, 1, func(w http.ResponseWriter, _ *http.Request) {
				w.Header().Set("Retry-After", header)
				w.WriteHeader(status)
			})
			if got != (commands.Rejection{Status: status, RetryAfter: want}) {
				t.Errorf("%d with Retry-After %q gave %+v, want a wait of %v", status, header, got, want)
			}
		}
	}
}

func TestOnlyRepeatedCutsOfALargeBodyMeanTooLarge(t *testing.T) {
	for name, c := range map[string]struct {
		size, cuts          int
		delivered, tooLarge bool
	}{
		"large and always cut": {size: 900 << 10, cuts: 9, tooLarge: true},
		"large and cut once":   {size: 900 << 10, cuts: 1, delivered: true},
		"small and always cut": {size: 100, cuts: 9},
	} {
		var requests atomic.Int64
		got, err := sendSized(t, c.size, func(_ http.ResponseWriter, r *http.Request) {
			if requests.Add(1) <= int64(c.cuts) {
				panic(http.ErrAbortHandler)
			}
			_, _ = io.Copy(io.Discard, r.Body)
		})
		if (err == nil) != c.delivered || got.TooLarge != c.tooLarge {
			t.Errorf("%s: got %+v (%v)", name, got, err)
		}
	}
}
