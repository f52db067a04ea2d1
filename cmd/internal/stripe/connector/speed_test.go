package connector_test

import (
	"flag"
	"fmt"
	"math"
	"net/http"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/cmd/internal/stripe/double"
	"github.com/couponry/couponry/cmd/internal/stripe/stripetest"
	"github.com/couponry/couponry/domain"
)

var renewals = flag.Int("renewals", 100, "how many renewals are made at once")

const (
	// latency is how long each request to Stripe takes.
	latency  = 250 * time.Millisecond
	mostHeld = 4 << 20
)

// heldByTheConnector estimates from the heap profile how many live bytes the connector's packages have allocated.
// The same heap holds the ledger and the stand-in for Stripe, and those do grow with the renewals.
func heldByTheConnector() (held int64) {
	runtime.GC()
	count, _ := runtime.MemProfile(nil, false)
	records := make([]runtime.MemProfileRecord, 2*count+1000)
	count, _ = runtime.MemProfile(records, false)
	for _, r := range records[:count] {
		if r.InUseObjects() > 0 && isTheConnectors(r.Stack()) {
			size := float64(r.InUseBytes() / r.InUseObjects())
			held += int64(float64(r.InUseBytes()) / (1 - math.Exp(-size/float64(runtime.MemProfileRate)))) // the profile is a sample
		}
	}
	return held
}

var (
	connectorsCode = regexp.MustCompile(`/cmd/internal/(inbox|slotmap|exceptions|stripe/(connector|api|object))\.`)
	// sharedCode allocates for whoever calls it.
	sharedCode = regexp.MustCompile(`/(adapters/sqlite|internal/retry)\.`)
)

// isTheConnectors goes by the innermost of Couponry's functions in a stack.
func isTheConnectors(stack []uintptr) bool {
	for frames, more := runtime.CallersFrames(stack), true; more; {
		var frame runtime.Frame
		if frame, more = frames.Next(); strings.HasPrefix(frame.Function, "github.com/couponry/") && !sharedCode.MatchString(frame.Function) {
			return connectorsCode.MatchString(frame.Function)
		}
	}
	return false
}

// TestRenewalsMadeAtOnce is the connector's benchmark. It is a test, because only a test can run in virtual time.
func TestRenewalsMadeAtOnce(t *testing.T) {
	for _, c := range []struct {
		name          string
		share         int64
		reads, writes int // the most for each invoice
	}{{"with a discount", 500, 4, 2}, {"without one", 0, 1, 0}} {
		t.Run(c.name, func(t *testing.T) {
			slow := func(next stripetest.Transport) stripetest.Transport {
				return func(r *http.Request) (*http.Response, error) {
					time.Sleep(latency)
					return next(r)
				}
			}
			s := setup{stripe: double.Config{EndpointRate: 25, Livemode: true}, network: slow}
			inWorld(t, s, func(w *world) {
				ids := w.renewAtOnce(*renewals, c.share > 0)
				began, held := time.Now(), int64(0)
				for n, id := range ids {
					if n%max(len(ids)/10, 100) == 1 {
						held = max(held, heldByTheConnector())
					}
					for w.account.Invoice(id).Shares()[0] != c.share || len(w.revisions(id)) == 0 {
						if time.Sleep(time.Second); w.account.Invoice(id).Status != "draft" {
							t.Fatalf("%s was finalized without its discount", id)
						}
					}
				}
				took := time.Since(began)
				w.drain()
				for _, id := range ids {
					w.account.Finalize(id, 0)
				}
				w.drain()

				requests := w.account.Requests()
				reads := requests["GET /v1/invoices/{id}"] + requests["GET /v1/subscriptions/{id}"] + requests["GET /v1/coupons/{id}"] + requests["GET /v1/prices/{id}"]
				writes := requests["POST /v1/coupons"] + requests["POST /v1/invoices/{id}/update_lines"]
				t.Logf("%d renewals were settled in %s, with %d reads and %d writes: %v", len(ids), took.Round(time.Second), reads, writes, requests)
				if reads > c.reads*len(ids) || writes > c.writes*len(ids) || requests["429"] > 0 {
					t.Errorf("an invoice may take %d reads and %d writes, and no request may be rate limited", c.reads, c.writes)
				}
				if t.Logf("the connector held at most %d KiB", held>>10); held > mostHeld {
					t.Errorf("the connector may hold %d KiB, whatever the backlog", mostHeld>>10)
				}
				w.equal("exceptions", len(w.exceptions()), 0)
			})
		})
	}
}

func (w *world) drain() {
	for time.Sleep(5 * time.Second); must(w.any().Status(w.ctx)).Backlog > 0; {
		time.Sleep(5 * time.Second)
	}
}

// renewAtOnce makes a draft for each of so many subscriptions, which the ledger has as after an import.
func (w *world) renewAtOnce(count int, discounted bool) (ids []string) {
	w.coupon("DEAL", quarterOff)
	for n := range count {
		r := domain.SubscriptionRequest{ID: fmt.Sprint("sub_", n), CustomerID: fmt.Sprint("cus_", n)}
		if discounted {
			r.Discounts = []domain.DiscountRequest{{Claim: domain.CouponSelector{Coupon: "DEAL"}}}
		}
		must(w.ledger().CreateSubscription(w.ctx, testkit.Admin, r))
	}
	for n := range count {
		invoice := renewal(1, 2000)
		invoice.Subscription = fmt.Sprint("sub_", n)
		w.account.Subscribe(double.Subscription{ID: invoice.Subscription, Customer: fmt.Sprint("cus_", n)}) // a renewal updates its subscription too
		ids = append(ids, w.account.Draft(invoice))
	}
	return ids
}

func TestALargeBacklogPostponesItsDraftsByABoundedTime(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs over 2,000 drafts")
	}
	readsHang := func(next stripetest.Transport) stripetest.Transport {
		return func(r *http.Request) (*http.Response, error) {
			if r.Method == http.MethodGet && strings.HasPrefix(r.URL.Path, "/v1/invoices/") {
				<-r.Context().Done()
				return nil, r.Context().Err()
			}
			return next(r)
		}
	}
	inWorld(t, setup{stripe: double.Config{Window: 15 * time.Minute}, network: readsHang, deliveries: lost}, func(w *world) {
		w.stopAll()
		var ids []string
		for n := range 2100 {
			ids = append(ids, w.account.Draft(double.Invoice{Customer: fmt.Sprint("cus_", n), Lines: []double.Line{{Amount: 100}}}))
		}
		w.start()
		time.Sleep(14 * time.Minute)
		w.stopAll()
		for _, id := range ids {
			if invoice := w.account.Invoice(id); time.Until(invoice.FinalizesAt) < 50*time.Minute || time.Until(invoice.FinalizesAt) > time.Hour {
				t.Fatalf("%s is finalized in %s", id, time.Until(invoice.FinalizesAt))
			}
		}
	})
}
