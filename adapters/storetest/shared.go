package storetest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
)

func sharedTests() []test {
	return []test{
		{"an append whose reply is lost can be settled", lostReply},
		{"an append that is held up can land late, and only once", lateAppend},
		{"a store recovers from outages", outages},
		{"a store opens while its server is down", openWhileDown},
		{"a silent network holds no call past its deadline", silentNetwork},
		{"claims reach every instance in one order", claimsInOrder},
	}
}

// proxied opens the ledger over a network that the test can break.
func (f *fixture) proxied() (commands.Store, *testkit.Proxy) {
	proxy := testkit.NewProxy(f, f.place)
	store := f.open(proxy.URL, f.ledger)
	f.Cleanup(proxy.Down) // so that closing the store does not wait on a stalled network
	return store, proxy
}

func (f *fixture) awaitRecovery(store commands.Store) {
	f.Helper()
	testkit.Eventually(f, "the store to recover", func() bool {
		_, err := store.Head(f.ctx)
		return err == nil
	})
}

func (f *fixture) wantUnknown(err error) {
	f.Helper()
	if err == nil || errors.Is(err, commands.ErrConflict) {
		f.Fatalf("got %v, want an error that leaves the outcome open", err)
	}
}

func lostReply(f *fixture) {
	store, proxy := f.proxied()
	first, second := Command(0, 1), Command(1, 3)
	f.must(store.Append(f.ctx, first))

	proxy.HoldReplies()
	outcome := make(chan error, 1)
	go func() { outcome <- store.Append(f.ctx, second) }()
	// The append is stored, unless the store first checks an idle connection. In both cases a resend
	// must settle it.
	brief, cancel := context.WithTimeout(f.ctx, 5*time.Second)
	defer cancel()
	_, _ = f.store.Wait(brief, 1)
	proxy.Down()
	f.wantUnknown(<-outcome)

	proxy.Up()
	f.awaitRecovery(store)
	f.resend(store, second)
	WantLog(f, store, slices.Concat(first, second))
}

func lateAppend(f *fixture) {
	store, proxy := f.proxied()
	first, second := Command(0, 1), Command(1, 3)
	f.must(store.Append(f.ctx, first))

	proxy.Stall()
	brief, cancel := context.WithTimeout(f.ctx, 100*time.Millisecond)
	defer cancel()
	f.wantUnknown(store.Append(brief, second))
	WantLog(f, f.store, first)

	proxy.Up()
	f.resend(f.store, second)
	f.awaitRecovery(store)
	WantLog(f, store, slices.Concat(first, second))
}

func outages(f *fixture) {
	store, proxy := f.proxied()
	for head := range int64(3) {
		lost := make(chan error, 1)
		go func() {
			_, err := store.Wait(f.ctx, head)
			lost <- err
		}()
		proxy.Down()
		f.wantUnknown(<-lost)
		for _, err := range everyCall(f.ctx, store) {
			f.wantUnknown(err)
		}
		f.must(f.ctx.Err()) // they failed by themselves

		f.appended(Command(head, 1))
		proxy.Up()
		testkit.Eventually(f, "news of what was appended meanwhile", func() bool {
			position, _ := store.Wait(f.ctx, head)
			return position == head+1
		})
	}
}

func openWhileDown(f *fixture) {
	proxy := testkit.NewProxy(f, f.place)
	proxy.Down()
	store := f.open(proxy.URL, f.ledger)
	_, err := store.Head(f.ctx)
	f.wantUnknown(err)

	proxy.Up()
	f.awaitRecovery(store)
	records := Command(0, 1)
	f.must(store.Append(f.ctx, records))
	WantLog(f, f.store, records)
}

func silentNetwork(f *fixture) {
	store, proxy := f.proxied()
	f.appended(Command(0, 1))
	_, err := store.Wait(f.ctx, 0)
	f.must(err)

	proxy.Stall()
	brief, cancel := context.WithTimeout(f.ctx, 100*time.Millisecond)
	defer cancel()
	_, err = store.Read(brief, 0, 1)
	f.wantUnknown(err)
	_, err = store.Wait(f.ctx, 1) // a follower notices with no deadline of its own
	f.wantUnknown(err)
	f.must(f.ctx.Err())

	proxy.Up()
	f.awaitRecovery(store)
}

func claimsInOrder(f *fixture) {
	const each = 10
	f.appended(Command(0, 1))
	var channels []commands.TurnChannel
	for _, store := range []commands.Store{f.store, f.peer()} {
		_, err := store.Wait(f.ctx, 0)
		f.must(err)
		channels = append(channels, store.(commands.TurnChannel))
	}
	// Claims may be lost until a subscription has begun.
	for _, channel := range channels {
		testkit.Eventually(f, "claims to be heard", func() bool {
			f.must(channel.Announce(f.ctx, commands.TurnRequest{}))
			return len(channel.Claims()) > 0
		})
	}
	other := f.open(f.place, f.ledger+"-2").(commands.TurnChannel)
	f.must(other.Announce(f.ctx, commands.TurnRequest{ID: "of another ledger"}))

	sent := make(chan error, len(channels))
	for i, channel := range channels {
		go func() {
			var err error
			for n := 0; n < each && err == nil; n++ {
				err = channel.Announce(f.ctx, commands.TurnRequest{ID: fmt.Sprint(i, n), Done: n%2 == 1})
			}
			sent <- err
		}()
	}
	f.must(errors.Join(<-sent, <-sent))

	var heard [2][]commands.TurnRequest
	for i, channel := range channels {
		for len(heard[i]) < 2*each {
			select {
			case claim := <-channel.Claims():
				if claim.ID != "" {
					heard[i] = append(heard[i], claim)
				}
			case <-f.ctx.Done():
				f.Fatalf("heard only %v", heard[i])
			}
		}
	}
	if !slices.Equal(heard[0], heard[1]) || !slices.Contains(heard[0], commands.TurnRequest{ID: "1 9", Done: true}) ||
		slices.Contains(heard[0], commands.TurnRequest{ID: "of another ledger"}) {
		f.Errorf("one instance heard\n%v\nand the other\n%v", heard[0], heard[1])
	}
}
