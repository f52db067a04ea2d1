package leader

import (
	"context"
	"crypto/tls"
	"encoding/gob"
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// heartbeatInterval is the longest time between two messages.
	heartbeatInterval = 250 * time.Millisecond
	// A message carries at most one item whose body is over largeBody, so that one caller's
	// large requests do not hold up the small ones of others.
	largeBody = 64 << 10
	// A sender stops gathering at enoughItems, so that the other end has work meanwhile.
	enoughItems = 32
)

// A message is one batch. With no items, it says only that its sender is alive.
type message[T any] struct {
	Items []item[T]
	// Leaving asks a follower to send no more requests. The leader still answers those on their way.
	Leaving bool
}

// An item is a request, or the reply that has the same number.
type item[T any] struct {
	Number   uint64
	Value    T
	Declined bool // the leader did not run the request, so there is no reply
}

// A stream is one end of a connection between two instances.
type stream[Out, In any] struct {
	conn     *tls.Conn
	patience time.Duration // how long the other end may be silent
	heard    atomic.Pointer[time.Time]
	queued   chan struct{} // holds a signal while there is something to send

	mu           sync.Mutex
	small, large []item[Out]
	leaving      bool
}

func newStream[Out, In any](conn *tls.Conn, patience time.Duration) *stream[Out, In] {
	s := &stream[Out, In]{conn: conn, patience: patience, queued: make(chan struct{}, 1)}
	s.heard.Store(new(time.Now()))
	return s
}

// send queues an item for the next message. It never blocks.
func (s *stream[Out, In]) send(it item[Out], size int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if size > largeBody {
		s.large = append(s.large, it)
	} else {
		s.small = append(s.small, it)
	}
	s.signal()
}

// leave marks every further message as Leaving.
func (s *stream[Out, In]) leave() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.leaving = true
	s.signal()
}

func (s *stream[Out, In]) signal() {
	select {
	case s.queued <- struct{}{}:
	default:
	}
}

// close hangs up without the farewell of TLS, which could block.
func (s *stream[Out, In]) close() { s.conn.NetConn().Close() }

// run sends and receives until the connection fails or is closed, or the context is done.
func (s *stream[Out, In]) run(ctx context.Context, receive func(message[In])) {
	ctx, cancel := context.WithCancel(ctx)
	var sending sync.WaitGroup
	defer sending.Wait()
	defer cancel()
	context.AfterFunc(ctx, s.close)
	// A failed write ends only the sending, since replies may still wait to be read.
	sending.Go(func() { s.sendAll(ctx) })
	for decoder := gob.NewDecoder(s); ; {
		var m message[In]
		if decoder.Decode(&m) != nil {
			return
		}
		receive(m)
	}
}

func (s *stream[Out, In]) sendAll(ctx context.Context) {
	encoder, heartbeats := gob.NewEncoder(s.conn), time.Tick(heartbeatInterval)
	for {
		select {
		case <-s.queued:
			s.gather()
		case <-heartbeats:
		case <-ctx.Done():
			return
		}
		if encoder.Encode(s.take()) != nil {
			return
		}
	}
}

// gather lets the goroutines that are ready to run add their items. It sets no timer, and
// returns at once when nothing else is running.
func (s *stream[Out, In]) gather() {
	for before := 0; ; {
		s.mu.Lock()
		waiting := len(s.small)
		s.mu.Unlock()
		if waiting == before || waiting >= enoughItems {
			return
		}
		before = waiting
		runtime.Gosched()
	}
}

func (s *stream[Out, In]) take() message[Out] {
	s.mu.Lock()
	defer s.mu.Unlock()
	m := message[Out]{Items: s.small, Leaving: s.leaving}
	s.small = make([]item[Out], 0, min(len(s.small), enoughItems))
	if len(s.large) > 0 {
		m.Items = append(m.Items, s.large[0])
		s.large[0], s.large = item[Out]{}, s.large[1:]
	}
	select {
	case <-s.queued:
	default:
	}
	if len(s.large) > 0 {
		s.signal()
	}
	return m
}

// Read fails once the other end has been silent for too long. That includes the case
// that this process was paused, and finds old messages waiting.
func (s *stream[Out, In]) Read(p []byte) (int, error) {
	if err := s.conn.SetReadDeadline(s.heard.Load().Add(s.patience)); err != nil {
		return 0, err
	}
	n, err := s.conn.Read(p)
	now := time.Now()
	if s.isSilent(now) {
		return 0, os.ErrDeadlineExceeded
	}
	s.heard.Store(&now)
	return n, err
}

func (s *stream[Out, In]) isSilent(now time.Time) bool { return now.Sub(*s.heard.Load()) >= s.patience }
