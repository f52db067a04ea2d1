package simulation

import (
	"fmt"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// In these histories the instances' own clocks agree, and time passes only when an admin moves the sandbox's.
func TestSimulationOfASandbox(t *testing.T) {
	simulate(t, func(w *world) { w.sandbox = true }, "sandbox.clock_moved", "move back refused", "expiry after a move", "lost reply", "crash after append")
}

// newClockRequest moves the clock to a day after the last such request's. Requests can overtake each other, and the late one is then refused.
func (w *world) newClockRequest() *request {
	r := &request{id: fmt.Sprint("r", len(w.requests)), kind: "clock", repeatable: true}
	w.requests = append(w.requests, r)
	w.daysMoved += w.random.IntN(3)
	to := testkit.NewClock().Now().AddDate(0, 0, w.daysMoved)
	r.do = func(s *commands.Service, c commands.Caller) (string, error) {
		c.IdempotencyKey = r.id
		answer, err := s.MoveClock(w.t.Context(), c, domain.ClockRequest{Now: domain.At(to)})
		if err == nil && answer.Value.Now.Before(to) {
			w.t.Errorf("%s moved the clock to %s, and was answered %s", r.id, to, answer.Value.Now)
		}
		return to.Format(time.RFC3339), err
	}
	return r
}

// checkClock reads the log with none of the product's folds.
func (w *world) checkClock() {
	var (
		clock, lastDue time.Time
		ends           = map[string]time.Time{} // of the discounts and holds that are running
		overdue        = map[int64]time.Time{}  // the earliest of those after each event
		movedTo        = map[string]int64{}     // the position of the move to each time
		head           int64
	)
	for command, err := range projections.Commands(w.t.Context(), w.store, journal.Head{}) {
		if err != nil {
			w.t.Fatal(err)
		}
		for _, entry := range command {
			if head = entry.Position; head > 1 && !entry.At.Equal(clock) {
				w.t.Fatalf("event %d is dated %s, and the clock showed %s", head, entry.At, clock)
			}
			id := entry.Subjects[0]
			switch e := entry.Event.(type) {
			case domain.SandboxCreated:
				if clock = entry.At; head != 1 {
					w.t.Errorf("event %d makes the sandbox again", head)
				}
			case domain.ClockMoved:
				clock, lastDue, movedTo[e.Now.Format(time.RFC3339)] = e.Now, time.Time{}, head
			case domain.HoldPlaced:
				ends[id] = e.ExpiresAt
			case domain.DiscountApplied:
				if !e.EndsAt.IsZero() {
					ends[id] = e.EndsAt.Time
				}
			case domain.HoldEnded, domain.DiscountExpired, domain.DiscountRemoved:
				if expired := entry.Actor == "system"; expired && ends[id].Before(lastDue) {
					w.t.Errorf("event %d records an expiry of %s after one of %s", head, ends[id], lastDue)
				} else if expired {
					lastDue = ends[id]
					w.met["expiry after a move"]++
				}
				delete(ends, id)
			}
			for _, end := range ends {
				if earliest, found := overdue[head]; !found || end.Before(earliest) {
					overdue[head] = end
				}
			}
		}
	}
	for _, r := range w.requests {
		if r.kind != "clock" {
			continue
		}
		w.met["move back refused"] += len(r.refusals)
		for _, answer := range r.answers {
			to, _ := time.Parse(time.RFC3339, answer.text)
			if end, found := overdue[answer.logHead]; movedTo[answer.text] == 0 || found && !end.After(to) {
				w.t.Errorf("%s was answered at event %d, when the move to %s was event %d and an expiry of %s was not recorded", r.id, answer.logHead, to, movedTo[answer.text], end)
			}
		}
	}
	for i, in := range w.instances {
		if got, err := in.Clock(w.t.Context(), testkit.Admin); err != nil || !got.Value.Now.Equal(clock) {
			w.t.Errorf("instance %d shows %s (%v), and the log %s", i, got.Value.Now, err, clock)
		}
	}
}
