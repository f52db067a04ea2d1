package main

import (
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/postgres/pgtest"
	"github.com/couponry/couponry/adapters/testkit"
)

func TestThreeProcessesStayLinearizableThroughTheirLeadersTroubles(t *testing.T) {
	if testing.Short() {
		t.Skip("each fault outlasts the leader's lease; make test-long runs this")
	}
	store := pgtest.URL(t)
	var processes []*process
	inbound, toStore := map[*process]*testkit.Proxy{}, map[*process]*testkit.Proxy{}
	for range 3 {
		network := testkit.NewProxy(t, store)
		p := serve(t, "--store", network.URL)
		p.stop() // the first start only finds a port
		inbound[p], toStore[p] = testkit.NewProxy(t, p.URL), network
		p.flags = append(p.flags, "--advertise", strings.TrimPrefix(inbound[p].URL, "http://"))
		p.start()
		processes = append(processes, p)
	}
	h := startBilling(t, processes, maxBillers)
	settled := func() (*process, []*process) {
		h.progress(t)
		return awaitLeader(t, processes...)
	}

	// The leader records what it is sent, and its replies are lost.
	leader, followers := settled()
	inbound[leader].HoldReplies()
	testkit.Eventually(t, "a lost reply", func() bool { return followers[0].forwarded("lost") != "0" || followers[1].forwarded("lost") != "0" })
	inbound[leader].Cut()
	inbound[leader].Up()

	// The leader is paused with writes under way, and wakes after another has taken over.
	leader, followers = settled()
	leader.pause()
	awaitLeader(t, followers...)
	leader.resume()

	// The leader's appends and renewals are held back, and reach the store after another has taken over.
	leader, followers = settled()
	toStore[leader].Stall()
	successor, _ := awaitLeader(t, followers...)
	successor.OK("POST /v1/invoices", invoiceFor("by the new leader", "nobody"))
	toStore[leader].Up()

	settled()
	h.check(t, processes)
}
