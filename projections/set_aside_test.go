package projections_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// The totals must equal a plain sum over the holds, while the clock moves both ways.
func TestWhatIsSetAsideIsTheSumOfTheHoldsThatHaveNotEnded(t *testing.T) {
	views := testkit.NewViews(t)
	random, now := rand.New(rand.NewPCG(1, 2)), testkit.NewClock().Now()
	steps := func(from, to int) time.Duration {
		return time.Duration(from+random.IntN(to-from+1)) * 40 * time.Millisecond
	}
	euro, _ := domain.ParseCurrency("EUR")
	origins := []domain.Origin{{CouponID: "cpn"}, {CouponID: "cpn", CodeID: "a"}, {CouponID: "cpn", CodeID: "b"}}
	var holds []domain.Hold
	for n := range 1500 {
		now = now.Add(steps(-3, 4))
		var event domain.Event
		switch i := len(holds) - 1 - random.IntN(8); {
		case i < 0 || holds[i].Status != domain.HoldIsHeld:
			holds = append(holds, domain.Hold{
				ID: fmt.Sprint("hold_", n), Origin: origins[random.IntN(3)], CustomerID: fmt.Sprint(n), Status: domain.HoldIsHeld,
				Currency: euro, Amount: domain.Amount(random.IntN(5)), ExpiresAt: now.Add(steps(1, 12)),
			})
			event = domain.HoldPlaced{Hold: holds[len(holds)-1]}
		case holds[i].At(now).Status == domain.HoldIsHeld && n%2 == 0:
			holds[i].Renewals, holds[i].Amount, holds[i].ExpiresAt = holds[i].Renewals+1, holds[i].Amount+1, now.Add(steps(1, 12))
			event = domain.HoldPlaced{Hold: holds[i]}
		default:
			status := domain.HoldIsReleased
			if holds[i].At(now).Status == domain.HoldIsHeld && n%3 == 0 {
				status = domain.HoldIsUsed
			}
			event = domain.HoldEnded{HoldRef: domain.HoldRef{HoldID: holds[i].ID, Origin: holds[i].Origin, CustomerID: holds[i].CustomerID}, Status: status}
			holds[i] = holds[i].Evolve(event)
		}
		tx := views.Begin()
		entries, err := journal.Seal(tx.Head(), journal.Command{At: now, Actor: "admin", Events: []domain.Event{event}}, uuid.New)
		if err != nil {
			t.Fatal(err)
		}
		tx.Apply(entries)

		for i := range holds {
			h := &holds[i]
			h.Over = h.Over || !now.Before(h.ExpiresAt)
			if got, _ := tx.Hold(h.ID); got.Over != h.Over {
				t.Fatalf("after event %d, %s is over: %t, want %t", n, h.ID, got.Over, h.Over)
			}
		}
		ask := func(s *projections.Snapshot) error {
			asked, of := now.Add(steps(-6, 12)), origins[random.IntN(3)]
			var want domain.SetAside
			for _, h := range holds {
				if asked.Before(h.ExpiresAt) && (of.CodeID == "" || of == h.Origin) {
					want = want.Plus(+1, h)
				}
			}
			if got := s.SetAside(of, asked); fmt.Sprint(got) != fmt.Sprint(want) {
				return fmt.Errorf("%v has %v set aside, want %v", of, got, want)
			}
			return nil
		}
		// Each reader starts from what the one before it summed.
		err = errors.Join(ask(tx.Snapshot), tx.Commit(), views.Read(t.Context(), ask), views.Read(t.Context(), ask), views.Read(t.Context(), ask))
		if err != nil {
			t.Fatalf("after event %d: %v", n, err)
		}
	}
}
