// Package leader lets the instances on one ledger send their writes to one of them, so that
// they need not race for the log. The leader is the instance that holds a lease in the store.
// Each follower keeps one connection to it, which carries requests and replies in batches.
//
// Safety rests on none of this. Every append checks where the log ends, so two leaders can
// do no harm, and an instance that cannot reach the leader appends directly.
package leader

import (
	"context"
	"crypto/rand"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/internal/commands/timeline"
)

const (
	// dialTimeout bounds the making of a connection, with its handshakes.
	dialTimeout = time.Second
	// After quickDials failures to reach one leader, a follower says so, and tries only every slowDial.
	quickDials = 8
	slowDial   = 5 * time.Second
	// handOverTimeout is how long a stopping leader waits for its followers to collect their replies.
	handOverTimeout = 5 * time.Second
)

// Config holds what a [Node] runs on. Every field is required.
type Config struct {
	Service *commands.Service
	Slots   commands.Slots
	Logger  *slog.Logger
	// Secret is the same on every instance. It authenticates them to each other.
	Secret string
	// Release names this build. Only instances of one release forward to each other, because
	// another release may read the same request differently.
	Release string
	// Dial connects to a leader, whose node must pass the other end to [Node.Accept]. The program uses [DialHTTP].
	Dial func(context.Context, Holder) (net.Conn, error)
	// Tracer traces the writes that followers send. It may be nil.
	Tracer timeline.Tracer
}

// A Node is one instance's part in leading and following. Its methods are safe for concurrent use.
type Node struct {
	config Config
	id     string
	serve  Handler

	leading atomic.Bool
	link    atomic.Pointer[link] // nil unless it follows a leader

	answered, declined, lost atomic.Int64

	// connections counts the links to leaders and the sessions of followers, which all end with open.
	connections sync.WaitGroup
	open        context.Context
	closeAll    context.CancelFunc
	admitting   sync.Mutex    // held to close stopping, and to add a session
	stopping    chan struct{} // closed once it takes no more followers
}

// New returns a node that neither leads nor follows until it is run.
func New(config Config) *Node {
	n := &Node{config: config, id: rand.Text(), stopping: make(chan struct{})}
	n.open, n.closeAll = context.WithCancel(context.Background())
	return n
}

// Handle sets the function that runs a write on this instance. It must be called before [Node.Run].
func (n *Node) Handle(serve Handler) { n.serve = serve }

// Run leads or follows until the context is done, and then hands over. Other instances reach this
// one at the URL. The service must outlive Run, so that it can answer what was forwarded to it.
func (n *Node) Run(ctx context.Context, url string) {
	lease := &lease{slots: n.config.Slots, self: Holder{ID: n.id, URL: url, Release: n.config.Release}}
	defer n.stop(context.WithoutCancel(ctx), lease)
	if n.config.Service.WaitReady(ctx) != nil {
		return
	}
	var attempts dialAttempts
	for ticks := time.Tick(leaseInterval); ctx.Err() == nil; {
		lease.check(ctx, n.config.Service.Ready() == nil)
		if lease.held {
			n.setLink(nil)
		}
		switch was := n.leading.Swap(lease.held); {
		case lease.held && !was:
			n.config.Logger.InfoContext(ctx, "leading the ledger's writes", "advertised", url)
		case was && !lease.held && ctx.Err() == nil:
			n.config.Logger.WarnContext(ctx, "no longer leading the ledger's writes")
		}
		select {
		case <-n.follow(ctx, lease.holder, &attempts):
		case <-ticks:
		case <-ctx.Done():
		}
	}
}

// dialAttempts counts the failures in a row to reach one holder of the lease.
type dialAttempts struct {
	holder   Holder
	failures int
	next     time.Time
}

// follow keeps the link pointed at the lease's holder. It returns a channel that is closed
// when the link takes no more requests, or nil if there is no link.
func (n *Node) follow(ctx context.Context, holder Holder, attempts *dialAttempts) <-chan struct{} {
	if current := n.link.Load(); current != nil {
		if current.holder == holder && current.takesRequests() {
			return current.retired
		}
		// If the leader has died, its lease is about to lapse, and a dial would only delay the take-over.
		attempts.next = time.Now().Add(leaseTerm / 2)
		n.setLink(nil)
	}
	if attempts.holder != holder {
		*attempts = dialAttempts{holder: holder}
	}
	if holder.ID == "" || holder.ID == n.id || time.Now().Before(attempts.next) {
		return nil
	}
	l, err := n.connect(ctx, holder)
	if err != nil {
		if attempts.failures++; attempts.failures == quickDials {
			n.config.Logger.WarnContext(ctx, "cannot forward writes to the leader; appending directly, which is slower", "leader", holder.URL, "error", err)
		}
		if attempts.failures >= quickDials {
			attempts.next = time.Now().Add(slowDial)
		}
		return nil
	}
	attempts.failures = 0
	n.connections.Go(func() { l.run(n.open) })
	n.setLink(l)
	n.config.Logger.InfoContext(ctx, "forwarding writes to the leader", "leader", holder.URL)
	return l.retired
}

func (n *Node) setLink(l *link) {
	if old := n.link.Swap(l); old != nil {
		old.retire()
	}
	n.config.Service.SetFollowing(l != nil)
}

// stop gives the lease up, and waits until the writes under way in either direction have their replies.
func (n *Node) stop(ctx context.Context, lease *lease) {
	defer time.AfterFunc(handOverTimeout, n.closeAll).Stop()
	defer n.closeAll()
	n.leading.Store(false)
	lease.release(ctx)
	n.admitting.Lock()
	close(n.stopping)
	n.admitting.Unlock()
	n.setLink(nil)
	n.connections.Wait()
}

// A Status is what a node is doing, and what has become of the writes that it has forwarded.
type Status struct {
	Leading, Following bool
	// The leader has Answered a write, or Declined to run it. The reply to a Lost write never came.
	Answered, Declined, Lost int64
}

// Status is for metrics.
func (n *Node) Status() Status {
	return Status{
		Leading: n.leading.Load(), Following: n.Following(),
		Answered: n.answered.Load(), Declined: n.declined.Load(), Lost: n.lost.Load(),
	}
}
