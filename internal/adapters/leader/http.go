package leader

import (
	"bufio"
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"net/http"
)

const (
	// Path is where an instance's HTTP server must serve its [Node].
	Path = "/forwarding"

	protocol     = "couponry-forwarding"
	leaderHeader = "Couponry-Leader"
	// maxGreeting bounds what is read from an address that may not be an instance at all.
	maxGreeting = 16 << 10
)

// ServeHTTP takes over the connection of a follower that asks for this very instance.
func (n *Node) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Header.Get("Upgrade") != protocol || r.Header.Get(leaderHeader) != n.id {
		http.Error(w, "this is not the instance that holds the lease", http.StatusMisdirectedRequest)
		return
	}
	conn, _, err := http.NewResponseController(w).Hijack()
	if err != nil {
		http.Error(w, "forwarding needs HTTP/1.1", http.StatusHTTPVersionNotSupported)
		return
	}
	// If this fails, so does the handshake.
	_, _ = io.WriteString(conn, "HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: "+protocol+"\r\n\r\n")
	go n.Accept(conn)
}

// DialHTTP connects to a leader through the port on which it serves HTTP. It sends nothing but the leader's id.
func DialHTTP(ctx context.Context, to Holder) (net.Conn, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, to.URL+Path, nil)
	if err != nil {
		return nil, err
	}
	request.Header = http.Header{"Connection": {"Upgrade"}, "Upgrade": {protocol}, leaderHeader: {to.ID}}
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", request.URL.Host)
	if err != nil {
		return nil, err
	}
	raw := conn
	defer context.AfterFunc(ctx, func() { raw.Close() })()
	if request.URL.Scheme == "https" {
		// The operator's certificate names the service, and seldom one instance. The handshake
		// that follows inside this connection is what proves who the leader is.
		conn = tls.Client(raw, &tls.Config{InsecureSkipVerify: true, MinVersion: tls.VersionTLS12})
	}
	if err := upgrade(conn, request); err != nil {
		conn.Close()
		return nil, err
	}
	return conn, nil
}

func upgrade(conn net.Conn, request *http.Request) error {
	if err := request.Write(conn); err != nil {
		return err
	}
	// The leader says no more until the handshake begins, so nothing is left in this buffer.
	response, err := http.ReadResponse(bufio.NewReader(io.LimitReader(conn, maxGreeting)), request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusSwitchingProtocols {
		return fmt.Errorf("its address answered %d, so it leads to something else; check --advertise", response.StatusCode)
	}
	return nil
}
