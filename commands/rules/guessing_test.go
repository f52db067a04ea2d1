package rules

import (
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func (l *ledger) throttled(request, visitor, retryAfter string) {
	l.t.Helper()
	got := l.api.Refused(http.StatusTooManyRequests, "too_many_attempts", request, object(saleFor("new"), visitor)).Header.Get("Retry-After")
	if got != retryAfter {
		l.t.Errorf("Retry-After is %q, want %s", got, retryAfter)
	}
}

func TestTenUnknownCodesInTenMinutesStopOneVisitor(t *testing.T) {
	for name, visitor := range map[string]string{"a customer": `"customer_id": "eve"`, "a client": `"client": "eve"`} {
		t.Run(name, func(t *testing.T) {
			l := newLedger(t)
			l.onSale()
			for i := range 5 {
				someone := fmt.Sprintf(`"code": "GUESS", "customer_id": "c%d", "client": "c%[1]d"`, i)
				l.given(checking, someone, visitor).shows("reason=not_found")
				l.given(checking, saleFor("new"), visitor).shows("valid=true") // a right code forgives nothing
				l.when("POST /holds", someone, visitor).refused("not_found")
				l.after(time.Minute)
			}
			l.throttled(checking, visitor, "300")
			l.throttled("POST /holds", visitor, "300")
			l.checkSale("ann", `"client": "ann"`).shows("valid=true")
			l.attach("/customers/eve", "SALE").ok()

			l.after(5*time.Minute - time.Second)
			l.throttled(checking, visitor, "1")
			l.after(time.Second) // the first two guesses leave the window
			l.given(checking, `"code": "GUESS"`, visitor)
			l.given(checking, `"code": "GUESS"`, visitor)
			l.throttled(checking, visitor, "60")
		})
	}
}

func TestOnlyUnknownCodesCountAsGuesses(t *testing.T) {
	l := newLedger(t)
	l.onSale(`"minimum_subtotal": {"EUR": 500}`)
	for range 11 {
		l.checkSale("ann", cart(1)).shows("reason=not_applicable")
		l.hold("ann", `"subscription_id": "unknown"`).refused("not_found")
		l.given(checking, `"code": "GUESS"`) // by nobody in particular
	}
	l.hold("ann").ok()
}

func TestGuessesSentTogetherGetNoMoreAnswers(t *testing.T) {
	l := newLedger(t)
	var (
		guessing sync.WaitGroup
		answered atomic.Int64
	)
	for i := range 60 {
		guessing.Go(func() {
			got, err := l.api.Try([]string{checking, "POST /holds"}[i%2], object(saleFor("eve")))
			if err != nil {
				t.Error(err)
			} else if got.Status != http.StatusTooManyRequests {
				answered.Add(1)
			}
		})
	}
	if guessing.Wait(); answered.Load() != 10 {
		t.Errorf("%d guesses were answered, want 10", answered.Load())
	}
}
