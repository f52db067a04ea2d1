package leader

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"sync"
	"time"
)

// leaderSilence is how long a follower waits for a silent leader before it appends directly.
const leaderSilence = 2 * time.Second

var (
	errDeclined = errors.New("the leader did not run the request, and never will")
	errLost     = errors.New("the leader's reply was lost")
)

// A link is a follower's connection to a leader.
type link struct {
	holder  Holder
	stream  *stream[Request, Reply]
	retired chan struct{} // closed once it takes no more requests

	mu      sync.Mutex
	sent    uint64
	pending map[uint64]chan<- result
}

type result struct {
	reply Reply
	err   error
}

func (n *Node) connect(ctx context.Context, holder Holder) (*link, error) {
	if holder.Release != n.config.Release {
		return nil, fmt.Errorf("it runs release %s, and this instance runs %s", holder.Release, n.config.Release)
	}
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	conn, err := n.config.Dial(ctx, holder)
	if err != nil {
		return nil, err
	}
	secured, err := secure(ctx, conn, tls.Client, n.config.Secret, holder.ID)
	if err != nil {
		return nil, err
	}
	return &link{
		holder: holder, stream: newStream[Request, Reply](secured, leaderSilence),
		retired: make(chan struct{}), pending: map[uint64]chan<- result{},
	}, nil
}

// call fails with errDeclined, errLost or the context's error.
func (l *link) call(ctx context.Context, r Request) (Reply, error) {
	done := make(chan result, 1)
	l.mu.Lock()
	if !l.takesRequests() {
		l.mu.Unlock()
		return Reply{}, errDeclined
	}
	l.sent++
	number := l.sent
	l.pending[number] = done
	l.mu.Unlock()

	l.stream.send(item[Request]{Number: number, Value: r}, len(r.Body))
	select {
	case got := <-done:
		return got.reply, got.err
	case <-ctx.Done():
		return Reply{}, ctx.Err()
	}
}

// run passes replies on until the connection ends.
func (l *link) run(ctx context.Context) {
	l.stream.run(ctx, l.receive)
	l.retire()
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, done := range l.pending {
		done <- result{err: errLost}
	}
	clear(l.pending)
}

func (l *link) receive(m message[Reply]) {
	l.mu.Lock()
	for _, it := range m.Items {
		done, found := l.pending[it.Number]
		switch delete(l.pending, it.Number); {
		case found && it.Declined:
			done <- result{err: errDeclined}
		case found:
			done <- result{reply: it.Value}
		}
	}
	l.mu.Unlock()
	if m.Leaving || !l.takesRequests() {
		l.retire()
	}
}

func (l *link) takesRequests() bool { return !isClosed(l.retired) }

// retire sends no more requests, and hangs up if all of them have their replies.
func (l *link) retire() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.takesRequests() {
		close(l.retired)
	}
	if len(l.pending) == 0 {
		l.stream.close()
	}
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
