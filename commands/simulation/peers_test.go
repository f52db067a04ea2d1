package simulation

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"net"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/leader"
)

// Peers are the network between instances that have a leader. Their connections run the real
// handshake and carry the real messages. A request travels as its id.
type peers struct {
	requests sync.Map // each *request, by its id

	mu    sync.Mutex
	lives [instances]*peer
	wires []*wire
}

// A peer is one life of one instance's node.
type peer struct {
	*leader.Node
	commands.Slots
	link  *link
	split atomic.Bool // it sees a lease of its own, and so leads whoever else does
}

// A wire is one connection from a follower to a leader.
type wire struct {
	from, to *peer
	ends     []net.Conn
	mute     atomic.Bool // the leader's messages are lost
}

// join starts the node of an instance that has booted, and returns a function that waits for its end.
func (p *peers) join(ctx context.Context, service *commands.Service, link *link) (*peer, func()) {
	self := &peer{Slots: link.Store, link: link}
	self.Node = leader.New(leader.Config{
		Service: service, Slots: self, Logger: slog.New(slog.DiscardHandler), Secret: "secret", Release: "simulated",
		Dial: func(_ context.Context, to leader.Holder) (net.Conn, error) { return p.dial(self, to) },
	})
	self.Handle(func(_ context.Context, sent leader.Request) leader.Reply {
		r, _ := p.requests.Load(sent.Route)
		text, err := r.(*request).do(service, sent.Caller)
		reply := leader.Reply{Body: []byte(text), Outcome: commands.Outcome{Position: service.Position()}, Final: err == nil && sent.HasID}
		if err != nil {
			reply.Status, reply.Refusal, reply.Body = 1, domain.CodeOf(err), []byte(err.Error())
		}
		return reply
	})
	p.mu.Lock()
	defer p.mu.Unlock()
	p.lives[link.instance] = self
	var running sync.WaitGroup
	running.Go(func() { self.Run(ctx, strconv.Itoa(link.instance)) })
	return self, running.Wait
}

// write sends a request as the HTTP API would.
func (p *peers) write(via *peer, r *request, caller commands.Caller) (string, error) {
	p.requests.Store(r.id, r)
	actsOnce := slices.Contains([]string{"attach", "finalize", "credit"}, r.kind)
	reply, err := via.Write(context.Background(), leader.Request{Route: r.id, Caller: caller, HasID: actsOnce})
	switch {
	case err != nil || reply.Status == 0:
		return string(reply.Body), err
	case reply.Refusal == "":
		return "", errors.New(string(reply.Body))
	}
	return "", domain.Refuse(reply.Refusal, "%s", reply.Body)
}

func (p *peers) dial(from *peer, holder leader.Holder) (net.Conn, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	i, err := strconv.Atoi(holder.URL)
	if err != nil || from.link.dead.Load() || p.lives[i].link.dead.Load() {
		return nil, errLost
	}
	dialled, near := net.Pipe()
	far, accepted := net.Pipe()
	w := &wire{from: from, to: p.lives[i], ends: []net.Conn{near, far}}
	p.wires = append(p.wires, w)
	go w.carry(far, near, new(atomic.Bool))
	go w.carry(near, far, &w.mute)
	go w.to.Accept(accepted)
	return dialled, nil
}

// carry has a buffer, as a socket has, so what was sent to a paused instance arrives when it wakes.
func (w *wire) carry(to, from net.Conn, lost *atomic.Bool) {
	buffer := make(chan []byte, 1024)
	go func() {
		defer close(buffer)
		for data := make([]byte, 32<<10); ; {
			n, err := from.Read(data)
			if err != nil {
				return
			}
			if !lost.Load() {
				buffer <- bytes.Clone(data[:n])
			}
		}
	}()
	for data := range buffer {
		w.from.link.awake()
		w.to.link.awake()
		_, _ = to.Write(data) // the other end may have hung up
	}
	w.to.link.awake()
	if !lost.Load() {
		to.Close()
	}
}

// each visits the wires to and from an instance.
func (p *peers) each(of *peer, visit func(*wire)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, w := range p.wires {
		if w.from == of || w.to == of {
			visit(w)
		}
	}
}

func (w *wire) loseReplies() { w.mute.Store(true) }

func (w *wire) cut() {
	for _, end := range w.ends {
		end.Close()
	}
}

func (p *peer) slotName(name string) (string, error) {
	switch p.link.awake(); {
	case p.link.dead.Load():
		return "", errLost
	case p.split.Load():
		return name + strconv.Itoa(p.link.instance), nil
	}
	return name, nil
}

func (p *peer) Load(ctx context.Context, name string) (_ commands.Slot, err error) {
	if name, err = p.slotName(name); err != nil {
		return commands.Slot{}, err
	}
	return p.Slots.Load(ctx, name)
}

func (p *peer) Swap(ctx context.Context, slot commands.Slot) (_ int64, err error) {
	if slot.Name, err = p.slotName(slot.Name); err != nil {
		return 0, err
	}
	return p.Slots.Swap(ctx, slot)
}

// pause holds back all that an instance says and hears.
func (l *link) pause(d time.Duration) { l.wakesAt.Store(new(time.Now().Add(d))) }

// awake returns once the instance is not paused.
func (l *link) awake() {
	if at := l.wakesAt.Load(); at != nil {
		time.Sleep(time.Until(*at))
	}
}
