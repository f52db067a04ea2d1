package console

import (
	"net/http"
	"net/netip"
	"sync"
	"time"
)

const (
	maxFailures    = 10
	throttleWindow = time.Minute
	maxClients     = 10_000
)

// A throttle allows each client a few failed sign-ins in a window, and then none until the next.
type throttle struct {
	mu       sync.Mutex
	ends     time.Time
	failures map[netip.Prefix]int
}

// attempt counts a sign-in as failed before it is checked, so that parallel guesses are all
// counted. forgive undoes that after a success. It returns how long to wait, or 0 to go ahead.
func (t *throttle) attempt(client netip.Prefix, now time.Time) time.Duration {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !now.Before(t.ends) {
		t.ends, t.failures = now.Add(throttleWindow), map[netip.Prefix]int{}
	}
	count, known := t.failures[client]
	if count >= maxFailures || !known && len(t.failures) >= maxClients {
		return t.ends.Sub(now)
	}
	t.failures[client]++
	return 0
}

func (t *throttle) forgive(client netip.Prefix) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.failures[client]--; t.failures[client] <= 0 {
		delete(t.failures, client)
	}
}

// clientOf identifies a client by the connection's address, because a header can be forged. An
// IPv6 client is identified by its network, because it can use any address in it.
func clientOf(r *http.Request) netip.Prefix {
	remote, _ := netip.ParseAddrPort(r.RemoteAddr)
	address := remote.Addr().Unmap()
	client, _ := address.Prefix(min(address.BitLen(), 64))
	return client
}
