package recurly_test

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/recurly"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

func created(data string) commands.Event {
	event := commands.Event{Data: []byte(data)}
	event.Type, event.ID[15] = domain.TypeSubscriptionCreated, 1
	return event
}

func mocked(t *testing.T, mock http.HandlerFunc) *recurly.Redeemer {
	t.Helper()
	server := httptest.NewServer(mock)
	t.Cleanup(server.Close)
	redeemer, err := recurly.New(server.URL, "key", []string{"OWN", "acme:SPRING"})
	if err != nil {
		t.Fatal(err)
	}
	return redeemer
}

func TestOnlyAllowedCodesAreWanted(t *testing.T) {
	redeemer := mocked(t, http.NotFound)
	for data, want := range map[string]bool{
		`{"coupon_code":"own"}`:                      true,
		`{"coupon_code":"SPRING","partner":"acme"}`:  true,
		`{"coupon_code":"OWN","partner":"acme"}`:     false,
		`{"coupon_code":"SPRING","partner":"other"}`: false,
		`{"coupon_code":"SPRING"}`:                   false,
		`{"coupon_code":"acme:SPRING"}`:              false,
		`{}`:                                         false,
	} {
		if redeemer.Wants(created(data)) != want {
			t.Errorf("Wants(%s) is not %v", data, want)
		}
	}
}

func TestTheRequestsFollowTheAPI(t *testing.T) {
	requests := make(chan string, 3)
	redeemer := mocked(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		requests <- fmt.Sprintln(r.Method, r.RequestURI, r.Header.Get("Authorization"), r.Header.Get("Accept"), r.Header.Get("Idempotency-Key"), string(body))
		fmt.Fprint(w, `{"object":"list","has_more":false,"next":null,"data":[{"id":"r1"}]}`)
	})
	if err := redeemer.Deliver(t.Context(), created(`{"id":"r1","customer_id":"a/b c","coupon_code":"OWN","currency":"EUR"}`)); err != nil {
		t.Fatal(err)
	}
	const headers = " Basic a2V5Og== application/vnd.recurly.v2021-02-25+json "
	for _, want := range []string{
		"GET /accounts/code-a%2Fb%20c/coupon_redemptions" + headers + " \n",
		"GET /accounts/code-a%2Fb%20c/subscriptions?limit=200" + headers + " \n",
		"POST /accounts/code-a%2Fb%20c/coupon_redemptions/active" + headers +
			`00000000-0000-0000-0000-000000000001 {"coupon_id":"code-OWN","currency":"EUR","subscription_id":"r1"}` + "\n",
	} {
		if got := <-requests; got != want {
			t.Errorf("got  %swant %s", got, want)
		}
	}
}

func TestErrorsSayWhetherToRetry(t *testing.T) {
	for kind, want := range map[string]commands.Rejection{
		"validation":           {Status: 422, Final: true},
		"simultaneous_request": {Status: 422},
		"not_found":            {Status: 404},
		"invalid_api_key":      {Status: 401},
		"rate_limited":         {Status: 429, RetryAfter: 5 * time.Minute},
	} {
		redeemer := mocked(t, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("X-RateLimit-Reset", fmt.Sprint(time.Now().Add(time.Hour).Unix()))
			w.WriteHeader(want.Status)
			fmt.Fprintf(w, `{"error":{"type":%q,"message":"no"}}`, kind)
		})
		want.Reason = kind + ": no"
		if got, ok := errors.AsType[*commands.Rejection](redeemer.Deliver(t.Context(), created(`{}`))); !ok || *got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}
