package simulation

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/virtualtime"
)

const longPause = 4 * time.Second // longer than the lease

func TestSimulationWithALeader(t *testing.T) {
	simulate(t, func(w *world) { w.peers = new(peers) },
		"forwarded", "lost forwarded reply", "paused leader", "two leaders", "conflict", "crash after append")
}

func (w *world) leaders() []*instance {
	return slices.DeleteFunc(slices.Clone(w.instances[:]), func(in *instance) bool { return !in.peer.Status().Leading })
}

// troubleLeader sometimes pauses a leader, loses its replies, or gives it a rival.
func (w *world) troubleLeader() {
	leaders := w.leaders()
	if len(leaders) == 0 {
		return
	}
	if len(leaders) > 1 {
		w.met["two leaders"]++
	}
	switch leader := leaders[w.random.IntN(len(leaders))]; w.random.IntN(300) {
	case 0:
		w.met["paused leader"]++
		leader.link.pause(longPause)
	case 1:
		w.peers.each(leader.peer, (*wire).loseReplies)
	case 2, 3:
		w.peers.each(leader.peer, (*wire).cut)
	case 4:
		in := w.instances[w.random.IntN(instances)]
		in.peer.split.Store(!in.peer.split.Load())
	}
}

func (w *world) countForwarded() {
	for _, in := range w.instances {
		status := in.peer.Status()
		w.met["forwarded"] += int(status.Answered)
		w.met["lost forwarded reply"] += int(status.Lost)
	}
}

// withLeader runs a test on instances that have settled on a leader, with no faults but the test's own.
func withLeader(t *testing.T, test func(w *world, leader, follower *instance)) {
	virtualtime.Test(t, func(t *testing.T) {
		w := newWorld(t, 1, testkit.NewStore(t), map[string]int{})
		w.peers, w.attentive = new(peers), true
		defer w.bootAll()()
		w.calm(true)
		w.createCoupons()
		leader := w.onlyLeader()
		test(w, leader, w.instances[(leader.link.instance+1)%instances])
	})
}

func (w *world) onlyLeader() *instance {
	w.t.Helper()
	leaders := slices.DeleteFunc(w.leaders(), func(in *instance) bool { return in.link.dead.Load() })
	if len(leaders) != 1 {
		w.t.Fatalf("there are %d leaders", len(leaders))
	}
	return leaders[0]
}

// subscribe makes a write that has neither an id nor a key.
func subscribe(id string) *request {
	return &request{id: id, kind: "create", do: func(s *commands.Service, c commands.Caller) (string, error) {
		answer, err := s.CreateSubscription(context.Background(), c, domain.SubscriptionRequest{CustomerID: "c"})
		return answer.Value.ID, err
	}}
}

func attachWithKey(id string) *request {
	return &request{id: id, kind: "attach", do: func(s *commands.Service, c commands.Caller) (string, error) {
		c.IdempotencyKey = id
		answer, err := s.AttachDiscount(context.Background(), c, domain.Subject{Kind: domain.KindCustomer, ID: "c"},
			domain.DiscountRequest{Claim: domain.CouponSelector{Coupon: "REDEEM"}})
		return answer.Value.ID, err
	}}
}

// expect sends a request, and checks its refusal and how often the log has it once all has settled.
func (w *world) expect(via *instance, r *request, code domain.RefusalCode, times int) (took time.Duration) {
	w.t.Helper()
	began, caller := time.Now(), testkit.Admin
	caller.RequestID = r.id
	_, err := w.peers.write(via.peer, r, caller)
	took = time.Since(began)
	pass(2 * longPause)
	if _, recorded, _ := w.readLog(); domain.CodeOf(err) != code || code == "" && err != nil || len(recorded[r.id]) != times {
		w.t.Errorf("%s got %v and was recorded %d times, want %q and %d times", r.id, err, len(recorded[r.id]), code, times)
	}
	return took
}

func TestALostReplyNeverRecordsAWriteTwice(t *testing.T) {
	withLeader(t, func(w *world, leader, follower *instance) {
		for _, c := range []struct {
			request *request
			code    domain.RefusalCode
			times   int
		}{
			{subscribe("without a key"), domain.Unavailable, 1},
			{attachWithKey("with a key"), "", 1},
			{attachWithKey("refused"), domain.Unavailable, 0}, // the follower cannot know that the leader's copy is refused too
		} {
			w.peers.each(leader.peer, (*wire).loseReplies)
			w.expect(follower, c.request, c.code, c.times)
		}
		w.expect(follower, attachWithKey("refused"), domain.AlreadyAttached, 0)
		if status := follower.peer.Status(); status.Lost != 3 || status.Answered != 1 {
			w.t.Errorf("the follower counts %+v", status)
		}
	})
}

func TestWritesResumeWithinThreeSecondsOfALeadersEnd(t *testing.T) {
	for name, end := range map[string]func(*world, *instance){
		"killed": func(w *world, in *instance) {
			in.link.dead.Store(true)
			w.peers.each(in.peer, (*wire).cut)
		},
		"silent": func(_ *world, in *instance) { in.link.pause(longPause) },
	} {
		t.Run(name, func(t *testing.T) {
			withLeader(t, func(w *world, leader, follower *instance) {
				end(w, leader)
				time.AfterFunc(3*time.Second, func() {
					if !slices.ContainsFunc(w.leaders(), func(in *instance) bool { return in != leader }) {
						w.t.Error("no other instance has taken over")
					}
				})
				if took := w.expect(follower, attachWithKey("a"), "", 1); took >= 3*time.Second {
					w.t.Errorf("the write took %s", took)
				}
				if w.onlyLeader() == leader {
					w.t.Error("the old leader still leads")
				}
			})
		})
	}
}

func TestAStoppingLeaderAnswersAllThatItWasSent(t *testing.T) {
	withLeader(t, func(w *world, leader, follower *instance) {
		slow := subscribe("slow")
		do := slow.do
		slow.do = func(s *commands.Service, c commands.Caller) (string, error) {
			leader.handOver()
			time.Sleep(time.Second)
			if !slices.ContainsFunc(w.leaders(), func(in *instance) bool { return in != leader }) {
				w.t.Error("the lease was left to lapse")
			}
			return do(s, c)
		}
		w.expect(follower, slow, "", 1)
		w.expect(follower, subscribe("later"), "", 1)
	})
}

// burst records many events that a follower finds all at once, and returns the last one's position.
func (w *world) burst(leader, follower *instance) int64 {
	follower.link.pause(time.Millisecond)
	for range 50 {
		if _, err := subscribe("").do(leader.Service, testkit.Admin); err != nil {
			w.t.Fatal(err)
		}
	}
	pass(time.Millisecond)
	return leader.Position()
}

func TestAFollowerReadsWhatWasWrittenThroughIt(t *testing.T) {
	withLeader(t, func(w *world, leader, follower *instance) {
		w.burst(leader, follower) // so that the follower rests
		id, err := w.peers.write(follower.peer, subscribe("a"), testkit.Admin)
		if err == nil {
			_, err = follower.Subscription(w.t.Context(), testkit.Admin, id)
		}
		if err != nil {
			w.t.Error(err)
		}
	})
}

func TestAFollowerOfABusyLogIsNeverFarBehind(t *testing.T) {
	withLeader(t, func(w *world, leader, follower *instance) {
		w.burst(leader, follower)
		unread := w.burst(leader, follower)
		if pass(600 * time.Millisecond); follower.Position() >= unread {
			w.t.Error("the follower did not rest")
		}
		if answer, err := follower.Settings(w.t.Context(), testkit.Admin); err != nil || answer.Position < unread {
			w.t.Errorf("a read late in the rest saw position %d of %d: %v", answer.Position, unread, err)
		}
		unread = w.burst(leader, follower)
		if pass(time.Second + tick); follower.Position() < unread {
			w.t.Errorf("with no reads, the follower stays at %d of %d", follower.Position(), unread)
		}
	})
}
