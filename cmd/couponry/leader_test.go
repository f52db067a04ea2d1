package main

import (
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/couponry/couponry/adapters/postgres/pgtest"
	"github.com/couponry/couponry/adapters/testkit"
)

// metric returns the value of a series such as couponry_leader, or "" if the process does not answer.
func (p *process) metric(series string) string {
	answer, _ := p.Try("GET /metrics", "")
	_, after, _ := strings.Cut(answer.Body, "\n"+series+" ")
	value, _, _ := strings.Cut(after, "\n")
	return value
}

func (p *process) forwarded(outcome string) string {
	return p.metric(`couponry_forwarded_writes_total{outcome="` + outcome + `"}`)
}

// awaitLeader returns once one of the processes leads and the others follow.
func awaitLeader(t *testing.T, processes ...*process) (leader *process, followers []*process) {
	t.Helper()
	testkit.Eventually(t, "a leader whom the others follow", func() bool {
		leader, followers = nil, nil
		for _, p := range processes {
			if p.metric("couponry_leader") == "1" {
				leader = p
			} else if p.metric("couponry_following") == "1" {
				followers = append(followers, p)
			}
		}
		return leader != nil && len(followers) == len(processes)-1
	})
	return leader, followers
}

func serveTwo(t *testing.T, store string) (leader, follower *process) {
	leader, followers := awaitLeader(t, serve(t, "--store", store), serve(t, "--store", store))
	return leader, followers[0]
}

func TestAForwardedWriteIsAnsweredAsTheLeaderWouldAnswerIt(t *testing.T) {
	onSharedStores(t, func(t *testing.T, store string) {
		leader, follower := serveTwo(t, store)
		key := follower.OK("POST /v1/api-keys", `{"name": "Billing", "role": "billing"}`)
		via, direct := follower.As(key.Get("key").Str), leader.As(key.Get("key").Str)

		first := via.OK("POST /v1/invoices", invoiceFor("INV/1", "c"), "Idempotency-Key", "k", "X-Request-Id", "r1")
		event := follower.OK("GET /v1/events?newest_first=true&limit=1", "").Get("data.0")
		if first.Status != http.StatusCreated || event.Get("actor").Str != key.Get("id").Str || event.Get("request_id").Str != "r1" {
			t.Errorf("got %d, and the event %s", first.Status, event.Raw)
		}
		via.OK("POST /v1/invoices/INV%2F1/void", "")
		for i := range 10 {
			via.Do("POST /v1/holds", fmt.Sprintf(`{"code": "GUESS%d", "customer_id": "guesser"}`, i))
		}
		requests := []struct {
			status             int
			request, body, key string
		}{
			{201, "POST /v1/invoices", invoiceFor("INV/1", "c"), "k"},
			{409, "POST /v1/invoices", invoiceFor("other", "c"), "k"},
			{200, "POST /v1/invoices/INV%2F1/void", "", ""},
			{400, "POST /v1/invoices", "{", ""},
			{422, "POST /v1/invoices?colour=red", "{}", ""},
			{404, "DELETE /v1/holds/none", "", ""},
			{429, "POST /v1/holds", `{"code": "MORE", "customer_id": "guesser"}`, ""},
		}
		for _, r := range requests {
			show := func(c testkit.Client) string {
				answer := c.Do(r.request, r.body, "Idempotency-Key", r.key, "X-Request-Id", "same")
				if answer.Status != r.status || r.status == 429 && len(answer.Header.Get("Retry-After")) != 3 {
					t.Errorf("%s got %d %v %s", r.request, answer.Status, answer.Header, answer.Body)
				}
				answer.Header.Del("Date")
				answer.Header.Del("Retry-After")
				return fmt.Sprint(answer.Header, answer.Body)
			}
			if got, want := show(via), show(direct); got != want {
				t.Errorf("%s got\n%s\nthrough the follower, and from the leader\n%s", r.request, got, want)
			}
		}
		if got, want := follower.forwarded("answered"), fmt.Sprint(12+len(requests)); got != want {
			t.Errorf("%s writes were forwarded, want %s", got, want)
		}

		follower.OK("DELETE /v1/api-keys/"+key.Get("id").Str, "")
		via.Refused(401, "unauthorized", "GET /v1/coupons", "")
	})
}

// keepWriting makes subscriptions, which have neither an id nor a key, and reads each one back. Any failure fails the test.
func keepWriting(t *testing.T, through ...*process) (progress func(), stop func() (answered int)) {
	var (
		writing sync.WaitGroup
		enough  atomic.Bool
		made    atomic.Int64
	)
	for _, p := range slices.Repeat(through, 4) {
		writing.Go(func() {
			for ; !enough.Load(); made.Add(1) {
				answer, err := p.Try("POST /v1/subscriptions", `{"customer_id": "c"}`)
				if answer.Status == http.StatusCreated && answer.Header.Get("Idempotent-Replayed") == "" {
					answer, err = p.Try("GET /v1/subscriptions/"+answer.Get("id").Str, "")
				}
				if answer.Status != http.StatusOK {
					t.Errorf("got %d %s, %v", answer.Status, answer.Body, err)
					enough.Store(true)
				}
			}
		})
	}
	progress = func() {
		goal := made.Load() + 50
		testkit.Eventually(t, "more writes", func() bool { return made.Load() >= goal || enough.Load() })
	}
	return progress, func() int {
		enough.Store(true)
		writing.Wait()
		return int(made.Load())
	}
}

func TestNoWriteFailsOrActsTwiceWhenTheLeaderEnds(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			leader, follower := serveTwo(t, pgtest.URL(t))
			progress, stop := keepWriting(t, follower)
			defer stop()
			progress()
			if leader.signal(signal); signal == syscall.SIGTERM && !leader.cmd.ProcessState.Success() {
				t.Errorf("the leader ended with %v", leader.cmd.ProcessState)
			}
			awaitLeader(t, follower)
			progress()
			if answered, made := stop(), len(follower.All("/v1/subscriptions")); made != answered {
				t.Errorf("%d writes made %d subscriptions", answered, made)
			}
		})
	}
}

func TestWritesThatAreNotForwardedGetPastABusyLeader(t *testing.T) {
	leader, follower := serveTwo(t, pgtest.URL(t))
	progress, stop := keepWriting(t, leader)
	defer stop()
	progress()
	for i := range 10 {
		if answer := follower.OK("POST /v1/invoices/batch", strings.Join(strings.Fields(invoiceFor(fmt.Sprint(i), "c")), "")); answer.Get("error").Exists() {
			t.Fatal(answer.Body)
		}
	}
}

func TestALeaderThatWakesDropsWhatItsFollowerGaveUpOn(t *testing.T) {
	t.Parallel()
	leader, follower := serveTwo(t, pgtest.URL(t))
	leader.pause()
	follower.Refused(503, "unavailable", "POST /v1/subscriptions", `{"customer_id": "c", "offering_id": "later"}`)
	follower.OK("POST /v1/offerings", `{"id": "later", "name": "Later", "plan": "pro", "prices": {"EUR": 100}}`)
	follower.OK("POST /v1/subscriptions", `{"customer_id": "c", "offering_id": "later"}`)
	awaitLeader(t, follower)
	leader.resume()
	awaitLeader(t, leader, follower)
	leader.OK("PATCH /v1/settings", "")
	if made := leader.All("/v1/subscriptions"); len(made) != 1 {
		t.Errorf("got %d subscriptions", len(made))
	}
}

// pause freezes the process until resume.
func (p *process) pause() {
	_ = p.cmd.Process.Signal(syscall.SIGSTOP)
	_, _ = syscall.Wait4(p.cmd.Process.Pid, nil, syscall.WUNTRACED, nil) // until all its threads have stopped
}

func (p *process) resume() { _ = p.cmd.Process.Signal(syscall.SIGCONT) }

func TestTheAdvertisedAddress(t *testing.T) {
	machine := func(addresses ...string) (own []net.Addr) {
		for _, address := range addresses {
			own = append(own, &net.IPNet{IP: net.ParseIP(address)})
		}
		return own
	}
	for _, c := range []struct {
		flag, listening string
		own             []net.Addr
		want            string
	}{
		{"", "192.0.2.1:80", machine("192.0.2.9"), "192.0.2.1:80"},
		{"", "[::]:80", machine("127.0.0.1", "fe80::1", "2001:db8::1", "192.0.2.9"), "192.0.2.9:80"},
		{"", "0.0.0.0:80", machine("::1", "2001:db8::1"), "[2001:db8::1]:80"},
		{"", "0.0.0.0:80", nil, "127.0.0.1:80"},
		{"one.example", "0.0.0.0:80", nil, "one.example:80"},
		{"2001:db8::2", "[::]:80", nil, "[2001:db8::2]:80"},
		{"192.0.2.2:81", "127.0.0.1:80", nil, "192.0.2.2:81"},
	} {
		if got := (leaderFlags{c.flag}).address(netip.MustParseAddrPort(c.listening), c.own); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
	for _, flag := range []string{"http://one.example", "one.example/x", ":80", "one.example:0", "one.example:http", "0.0.0.0:80", "::"} {
		if _, _, err := (leaderFlags{flag}).advertised(); err == nil || !strings.Contains(err.Error(), "--advertise") {
			t.Errorf("%s: got %v", flag, err)
		}
	}
}
