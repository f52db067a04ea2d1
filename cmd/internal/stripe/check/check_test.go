package check_test

import (
	"context"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/couponry/couponry/cmd/internal/stripe/api"
	"github.com/couponry/couponry/cmd/internal/stripe/check"
	"github.com/couponry/couponry/cmd/internal/stripe/double"
	"github.com/couponry/couponry/cmd/internal/stripe/stripetest"
	"github.com/couponry/couponry/internal/virtualtime"
)

func client(t *testing.T, transport http.RoundTripper, key string) *api.Client {
	c, err := api.NewOver(transport, stripetest.Address, key)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestTheCheckTellsEachBehaviourFromItsOppositeAndCleansUp(t *testing.T) {
	var recording stripetest.Recording
	for _, c := range []struct {
		config double.Config
		want   []string
	}{
		{double.Config{}, []string{
			"fine Yes", "fine Yes", "fine Yes", "fine Yes", "fine Yes", "fine Yes", "fine Yes", "fine At least 250", "caution No", "caution No", "fine Yes",
		}},
		{double.Config{
			Behaviour: double.Behaviour{
				GrossCredits: true, RefreshChangesIDs: true, RefreshDropsDiscounts: true, DiscountsCarryOver: true, PartialUpdates: true, MaxLines: 60, ExtraInvoicesAreDrafts: true,
			},
			Allows: func(r *http.Request) bool { return r.URL.Path != "/v1/events" },
		}, []string{
			"fine Yes", "caution No", "caution No", "caution No", "fine No", "caution No", "fine No", "fine At least 50", "fine Yes", "fine Yes", "blocked No",
		}},
		{double.Config{Allows: func(r *http.Request) bool { return r.URL.Path != "/v1/customers" }}, strings.Split(strings.Repeat(",unknown The experiment failed", 11), ",")[1:]},
	} {
		virtualtime.Test(t, func(t *testing.T) {
			account := double.New(c.config)
			transport := recording.Of(stripetest.To(account))
			var got []check.Finding
			err := check.Run(t.Context(), check.Config{
				Stripe: client(t, transport, "sk_test_all"), Restricted: client(t, transport, "sk_test_some"), UsageDelay: time.Minute,
				Report: func(f check.Finding) { got = append(got, f) },
			})
			if err != nil || len(got) != len(c.want) {
				t.Fatalf("got %v and %v", got, err)
			}
			for i, f := range got {
				if !strings.HasPrefix(string(f.Verdict)+" "+f.Answer, c.want[i]) {
					t.Errorf("got %v, want %s", f, c.want[i])
				}
			}
			if left := account.Leftovers(); len(left) > 0 {
				t.Errorf("left behind: %v", left)
			}
		})
	}
	recording.CheckWithMock(t)
}

func TestAnInterruptedCheckCleansUp(t *testing.T) {
	virtualtime.Test(t, func(t *testing.T) {
		account := double.New(double.Config{})
		ctx, interrupt := context.WithCancel(t.Context())
		err := check.Run(ctx, check.Config{Stripe: client(t, stripetest.To(account), "sk_test_all"), Report: func(check.Finding) { interrupt() }})
		if interrupt(); err == nil || len(account.Leftovers()) > 0 {
			t.Errorf("got %v, and left behind %v", err, account.Leftovers())
		}
	})
}

func TestALiveKeyIsRefusedBeforeAnyRequest(t *testing.T) {
	account := double.New(double.Config{})
	for _, keys := range [][2]string{{"sk_live_all", "rk_test_some"}, {"sk_test_all", "rk_live_some"}, {"sk_live_test_all", "rk_test_some"}, {"other", "rk_test_some"}} {
		err := check.Run(t.Context(), check.Config{Stripe: client(t, stripetest.To(account), keys[0]), Restricted: client(t, stripetest.To(account), keys[1])})
		if err == nil || len(account.Requests()) > 0 {
			t.Errorf("%v: got %v after %v", keys, err, account.Requests())
		}
	}
}
