package main

import (
	"fmt"
	"net/http"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/couponry/couponry/adapters/testkit"
)

// A limit on the size of the process's files makes the kernel refuse its writes
// as a full disk does, without needing a file system of our own.
func TestAFullDiskIsRefusedAndOutlived(t *testing.T) {
	for name, room := range map[string]uint64{"at once": 1, "after some invoices": 1 << 20} {
		t.Run(name, func(t *testing.T) {
			p := serve(t)
			p.OK("POST /v1/coupons", `{"name": "A", "reference": "A", "discount": {"type": "percent", "percent": 10}, "duration": {"type": "forever"}, "activate": true}`)
			p.OK("POST /v1/customers/c/discounts", `{"coupon": "A"}`)
			finalize := func(n int) testkit.Response {
				return p.Do("POST /v1/invoices", fmt.Sprintf(`{"id": "inv-%d", "customer_id": "c", "currency": "EUR", "lines": [{"id": "a", "amount": 1000}]}`, n))
			}
			limit := func(bytes uint64) {
				if err := unix.Prlimit(p.cmd.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: bytes, Max: unix.RLIM_INFINITY}, nil); err != nil {
					t.Fatal(err)
				}
			}

			limit(room)
			acknowledged, answer := 0, finalize(0)
			for ; answer.Status == http.StatusCreated && acknowledged < 1000; answer = finalize(acknowledged) {
				acknowledged++
			}
			if answer.Status != http.StatusServiceUnavailable || answer.Header.Get("Retry-After") == "" {
				t.Fatalf("after %d invoices: got %d %s, want 503 with Retry-After", acknowledged, answer.Status, answer.Body)
			}

			limit(unix.RLIM_INFINITY)
			testkit.Eventually(t, "the refused invoice to go through", func() bool { return finalize(acknowledged).Status < http.StatusMultipleChoices })
			for range 2 {
				if got := p.OK("GET /v1/coupons/A", "").Get("counts.redemptions").Int(); got != int64(acknowledged+1) {
					t.Errorf("got %d redemptions, want %d", got, acknowledged+1)
				}
				p.kill()
				p.start()
			}
		})
	}
}
