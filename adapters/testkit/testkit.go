// Package testkit runs Couponry on real parts for the tests of other packages.
// The product does not import it.
//
// Deprecated: This package is for Couponry's own use, and is not meant for import. What it
// has released keeps working.
package testkit

import (
	"cmp"
	"net"
	"net/url"
	"os"
	"sync"
	"testing"
	"time"
)

// patience is long, because only a failing test waits for all of it.
const patience = time.Minute

// Eventually waits until a condition holds, and fails the test if it never does.
func Eventually(t testing.TB, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !condition(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("still waiting for %s", what)
		}
	}
}

// Absent skips a test because a service or tool that it needs is missing. In CI it fails the test instead.
func Absent(t testing.TB, format string, args ...any) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf(format, args...)
	}
	t.Skipf(format, args...)
}

// ServerURL returns the URL of a server that a test needs: the one in an
// environment variable, or else a default on loopback. It needs a port.
func ServerURL(t testing.TB, variable, fallback string) string {
	t.Helper()
	address := cmp.Or(os.Getenv(variable), fallback)
	parsed, err := url.Parse(address)
	if err != nil {
		t.Fatalf("%s is not a URL", variable)
	}
	conn, err := net.DialTimeout("tcp", parsed.Host, time.Second)
	if err != nil {
		Absent(t, "no %s server answers at %s; start one or set %s", parsed.Scheme, parsed.Host, variable)
	}
	conn.Close()
	return address
}

// A Clock stands still until a test moves it.
type Clock struct {
	mu  sync.Mutex
	now time.Time
}

// NewClock returns a clock that reads 2027-01-15T10:00:00Z.
func NewClock() *Clock { return &Clock{now: time.Date(2027, time.January, 15, 10, 0, 0, 0, time.UTC)} }

// Now reads the clock.
func (c *Clock) Now() time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.now
}

// Advance moves the clock, back if d is negative.
func (c *Clock) Advance(d time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.now = c.now.Add(d)
}
