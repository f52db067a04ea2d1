package leader

import (
	"bytes"
	"context"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
)

// An echo is a node that answers each write with its name and the write's body.
type echo struct {
	*Node
	ran atomic.Int64
}

func newEcho(t *testing.T, name string, store commands.Store) *echo {
	e := &echo{Node: New(Config{
		Service: testkit.Start(t, commands.Config{Store: store}), Slots: store, Logger: slog.New(slog.DiscardHandler),
		Secret: "secret", Release: "v1", Dial: DialHTTP,
	})}
	e.Handle(func(_ context.Context, r Request) Reply {
		e.ran.Add(1)
		return Reply{Body: append([]byte(name+" "), r.Body...)}
	})
	return e
}

func (e *echo) run(t *testing.T, url string) {
	var running sync.WaitGroup
	running.Go(func() { e.Run(t.Context(), url) })
	t.Cleanup(running.Wait)
}

// newPair returns a running leader, and another node that is not running yet.
func newPair(t *testing.T, start func(http.Handler) *httptest.Server) (leader, other *echo, holder Holder) {
	store := testkit.NewStore(t)
	leader, other = newEcho(t, "leader", store), newEcho(t, "other", store)
	server := start(leader)
	t.Cleanup(server.Close)
	leader.run(t, server.URL)
	testkit.Eventually(t, "a leader", func() bool { return leader.Status().Leading })
	return leader, other, Holder{ID: leader.id, URL: server.URL, Release: "v1"}
}

func (e *echo) wantAnswer(t *testing.T, body, by string) {
	t.Helper()
	if reply, err := e.Write(t.Context(), Request{Body: []byte(body)}); err != nil || string(reply.Body) != by+" "+body {
		t.Errorf("got %.40q and %v, want the answer of %s", reply.Body, err, by)
	}
}

func TestEachWriteGetsItsOwnReply(t *testing.T) {
	for name, start := range map[string]func(http.Handler) *httptest.Server{"http": httptest.NewServer, "https": httptest.NewTLSServer} {
		t.Run(name, func(t *testing.T) {
			_, follower, _ := newPair(t, start)
			follower.run(t, "")
			testkit.Eventually(t, "a follower", follower.Following)
			var writing sync.WaitGroup
			for i := range 3 * keptWorkers {
				writing.Go(func() { follower.wantAnswer(t, strings.Repeat("x", i*largeBody/(2*keptWorkers)), "leader") })
			}
			writing.Wait()
		})
	}
}

func TestOnlyTheLeasesHolderIsFollowed(t *testing.T) {
	_, other, holder := newPair(t, httptest.NewServer)
	serve := func(handler http.Handler) string {
		server := httptest.NewServer(handler)
		t.Cleanup(server.Close)
		return server.URL
	}
	// It has the secret, and takes any connection, but is not the instance that the lease names.
	impostor := serve(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r.Header.Set(leaderHeader, other.id)
		other.ServeHTTP(w, r)
	}))
	for name, c := range map[string]struct{ url, secret, release, want string }{
		"another secret":   {holder.URL, "other", "v1", "COUPONRY_SECRET"},
		"another release":  {holder.URL, "secret", "v2", "runs release v2"},
		"another program":  {serve(http.NotFoundHandler()), "secret", "v1", "answered 404"},
		"the node itself":  {serve(other), "secret", "v1", "answered 421"},
		"another instance": {impostor, "secret", "v1", "not the holder"},
	} {
		config := other.config
		config.Secret = c.secret
		if _, err := New(config).connect(t.Context(), Holder{ID: holder.ID, URL: c.url, Release: c.release}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
	other.wantAnswer(t, "direct", "other")
}

// A tap keeps what is written to a connection.
type tap struct {
	net.Conn
	mu   sync.Mutex
	sent []byte
}

func (c *tap) Write(p []byte) (int, error) {
	c.mu.Lock()
	c.sent = append(c.sent, p...)
	c.mu.Unlock()
	return c.Conn.Write(p)
}

func TestAForwardedWriteCanBeNeitherReadNorReplayed(t *testing.T) {
	leader, follower, holder := newPair(t, httptest.NewServer)
	var tapped tap
	follower.config.Dial = func(ctx context.Context, to Holder) (_ net.Conn, err error) {
		tapped.Conn, err = DialHTTP(ctx, to)
		return &tapped, err
	}
	follower.run(t, "")
	testkit.Eventually(t, "a follower", follower.Following)
	follower.wantAnswer(t, "confidential", "leader")
	tapped.mu.Lock()
	sent := bytes.Clone(tapped.sent)
	tapped.mu.Unlock()
	if bytes.Contains(sent, []byte("confidential")) {
		t.Error("the body travelled in clear text")
	}

	again, err := DialHTTP(t.Context(), holder)
	if err != nil {
		t.Fatal(err)
	}
	defer again.Close()
	_, _ = again.Write(sent)
	_, _ = io.Copy(io.Discard, again) // until the leader hangs up
	if ran := leader.ran.Load(); ran != 1 {
		t.Errorf("the leader ran %d writes", ran)
	}
}

func TestASmallRequestPassesLargeOnes(t *testing.T) {
	s := newStream[Request, Reply](nil, leaderSilence)
	for number, size := range []int{1 << 20, 1 << 20, 1 << 20, 100} {
		s.send(item[Request]{Number: uint64(number)}, size)
	}
	if items := s.take().Items; len(items) != 2 || items[0].Number != 3 || items[1].Number != 0 || len(s.queued) == 0 {
		t.Errorf("the first message has %+v", items)
	}
}
