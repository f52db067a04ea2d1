package testkit

import (
	"io"
	"net"
	"net/url"
	"sync"
	"testing"
)

// A Proxy stands on loopback between a client and its server, so that a test
// can break the network and leave the server alone.
type Proxy struct {
	// URL is the server's URL with the proxy's address in it.
	URL string

	target  string
	running sync.WaitGroup

	mu           sync.Mutex
	changed      sync.Cond
	conns        map[net.Conn]struct{}
	down         bool
	holdRequests bool
	holdReplies  bool
}

// NewProxy forwards to the host and port of a URL, until the test ends.
func NewProxy(t testing.TB, serverURL string) *Proxy {
	t.Helper()
	parsed, err := url.Parse(serverURL)
	if err != nil {
		t.Fatal("a proxy needs its server's URL")
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	p := &Proxy{target: parsed.Host, conns: map[net.Conn]struct{}{}}
	p.changed.L = &p.mu
	parsed.Host = listener.Addr().String()
	p.URL = parsed.String()

	p.running.Go(func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			p.running.Go(func() { p.forward(client) })
		}
	})
	t.Cleanup(func() {
		listener.Close()
		p.Down()
		p.running.Wait()
	})
	return p
}

// Cut closes the open connections. New ones get through.
func (p *Proxy) Cut() { p.change(p.closeAll) }

// Down closes the open connections, and every new one until [Proxy.Up].
func (p *Proxy) Down() {
	p.change(func() {
		p.down = true
		p.closeAll()
	})
}

// Stall leaves connections open and carries nothing until [Proxy.Up], like a
// network that drops packets.
func (p *Proxy) Stall() { p.change(func() { p.holdRequests, p.holdReplies = true, true }) }

// HoldReplies lets the server hear its clients, and keeps back its answers until [Proxy.Up].
func (p *Proxy) HoldReplies() { p.change(func() { p.holdReplies = true }) }

// Up ends every fault. What was kept back goes on its way.
func (p *Proxy) Up() {
	p.change(func() { p.down, p.holdRequests, p.holdReplies = false, false, false })
}

// Connections counts the clients that are connected.
func (p *Proxy) Connections() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.conns) / 2
}

func (p *Proxy) change(do func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	do()
	p.changed.Broadcast()
}

func (p *Proxy) closeAll() {
	for conn := range p.conns {
		conn.Close()
	}
	clear(p.conns)
}

func (p *Proxy) forward(client net.Conn) {
	defer client.Close()
	server, err := net.Dial("tcp", p.target)
	if err != nil {
		return
	}
	defer server.Close()
	admitted := false
	p.change(func() {
		if admitted = !p.down; admitted {
			p.conns[client], p.conns[server] = struct{}{}, struct{}{}
		}
	})
	if !admitted {
		return
	}
	defer p.change(func() {
		delete(p.conns, client)
		delete(p.conns, server)
	})

	ended := make(chan struct{}, 2)
	carry := func(to, from net.Conn, held *bool) {
		_, _ = io.Copy(valve{p, to, held}, from) // either side may hang up
		ended <- struct{}{}
	}
	p.running.Go(func() { carry(server, client, &p.holdRequests) })
	p.running.Go(func() { carry(client, server, &p.holdReplies) })
	<-ended
}

// A valve is one direction of a connection.
type valve struct {
	proxy *Proxy
	to    net.Conn
	held  *bool
}

func (v valve) Write(data []byte) (int, error) {
	v.proxy.mu.Lock()
	for *v.held {
		if _, open := v.proxy.conns[v.to]; !open {
			break
		}
		v.proxy.changed.Wait()
	}
	v.proxy.mu.Unlock()
	return v.to.Write(data)
}
