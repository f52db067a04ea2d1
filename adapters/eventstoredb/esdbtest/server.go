// Package esdbtest is a double of an EventStoreDB cluster, for tests only. The
// real client talks to it over gRPC on loopback. It follows the server's
// behaviour for appending to, reading and subscribing to one stream, for its
// metadata and for gossip, and it injects faults. It keeps everything in memory.
//
// Deprecated: This package is for Couponry's own use, and is not meant for import. What it
// has released keeps working.
package esdbtest

import (
	"cmp"
	"context"
	"encoding/base64"
	"net"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/EventStore/EventStore-Client-Go/v4/protos/gossip"
	"github.com/EventStore/EventStore-Client-Go/v4/protos/shared"
	"github.com/EventStore/EventStore-Client-Go/v4/protos/streams"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/couponry/couponry/adapters/eventstoredb"
	"github.com/couponry/couponry/adapters/testkit"
)

// User is the one user of a server that has a password.
const User = "couponry"

// Options describe a cluster. The zero value is one node without TLS.
type Options struct {
	Followers int
	Password  string // turns on TLS and authentication
	// MaxAppendSize is the server's setting of that name, in bytes. It defaults to 1 MiB.
	MaxAppendSize int
}

// A Server is a cluster whose first node starts as the leader.
type Server struct {
	// URL is a value for --store that names every node.
	URL   string
	Nodes []*Node

	password      string
	maxAppendSize int

	mu      sync.Mutex
	streams map[string][]Event
	grown   chan struct{} // closed and replaced by each append
	leader  *Node

	hold     *indexHold // nil while appends are indexed at once
	refusals int
	faults
}

// A Node is one member of a cluster. Its proxy is how a test causes an outage.
type Node struct {
	*testkit.Proxy
	// URL is a value for --store that names this node alone.
	URL string

	server  *Server
	address netip.AddrPort
	// stale holds the streams as they were when this node last led. A follower serves reads from it.
	stale map[string][]Event
}

// Start runs a cluster until the test ends.
func Start(t testing.TB, options Options) *Server {
	t.Helper()
	s := &Server{password: options.Password, streams: map[string][]Event{}, grown: make(chan struct{})}
	s.dropped, s.maxAppendSize = make(chan struct{}), cmp.Or(options.MaxAppendSize, defaultAppendSize)
	prefix, suffix := "esdb://", "?tls=false"
	settings := []grpc.ServerOption{grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: time.Second, PermitWithoutStream: true})}
	settings = append(settings, grpc.MaxRecvMsgSize(s.maxAppendSize+4<<20))
	if s.password != "" {
		credentials, caFile := selfSigned(t)
		prefix, suffix = prefix+url.UserPassword(User, s.password).String()+"@", "?tlsCaFile="+url.QueryEscape(caFile)
		settings = append(settings, grpc.Creds(credentials))
	}

	var addresses []string
	for range 1 + options.Followers {
		node := s.startNode(t, settings)
		node.URL = prefix + node.address.String() + suffix
		s.Nodes, addresses = append(s.Nodes, node), append(addresses, node.address.String())
	}
	s.URL = prefix + strings.Join(addresses, ",") + suffix
	s.Elect(s.Nodes[0])
	return s
}

func (s *Server) startNode(t testing.TB, settings []grpc.ServerOption) *Node {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	node := &Node{server: s, Proxy: testkit.NewProxy(t, "esdb://"+listener.Addr().String())}
	node.address = netip.MustParseAddrPort(strings.TrimPrefix(node.Proxy.URL, "esdb://"))
	server := grpc.NewServer(settings...)
	streams.RegisterStreamsServer(server, streamsService{Node: node})
	gossip.RegisterGossipServer(server, gossipService{server: s})
	go server.Serve(listener) //nolint:errcheck // it ends with Stop
	t.Cleanup(server.Stop)
	return node
}

// Open opens a ledger at a URL, until the test ends.
func Open(t testing.TB, url, ledger string) *eventstoredb.Store {
	t.Helper()
	store, err := eventstoredb.Open(t.Context(), url, ledger)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { store.Close() })
	return store
}

// admit checks a call's credentials, and turns it away from a follower if it
// asks for the leader.
func (n *Node) admit(call grpc.ServerStream) error {
	s := n.server
	headers, _ := metadata.FromIncomingContext(call.Context())
	basic := "Basic " + base64.StdEncoding.EncodeToString([]byte(User+":"+s.password))
	switch given := headers.Get("authorization"); {
	case s.password == "":
	case len(given) == 0:
		return status.Error(codes.PermissionDenied, "Access Denied")
	case given[0] != basic:
		return status.Error(codes.Unauthenticated, "Unauthenticated")
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	if s.leader == n || !slices.Contains(headers.Get("requires-leader"), "true") {
		return nil
	}
	call.SetTrailer(metadata.Pairs("exception", "not-leader"))
	if s.leader != nil {
		call.SetTrailer(metadata.Pairs(
			"leader-endpoint-host", s.leader.address.Addr().String(),
			"leader-endpoint-port", strconv.Itoa(int(s.leader.address.Port()))))
	}
	return status.Error(codes.NotFound, "not the leader")
}

type gossipService struct {
	gossip.UnimplementedGossipServer
	server *Server
}

func (g gossipService) Read(context.Context, *shared.Empty) (*gossip.ClusterInfo, error) {
	g.server.mu.Lock()
	defer g.server.mu.Unlock()
	var cluster gossip.ClusterInfo
	for _, node := range g.server.Nodes {
		member := &gossip.MemberInfo{
			State: gossip.MemberInfo_Follower, IsAlive: true,
			HttpEndPoint: &gossip.EndPoint{Address: node.address.Addr().String(), Port: uint32(node.address.Port())},
		}
		if node == g.server.leader {
			member.State = gossip.MemberInfo_Leader
		}
		cluster.Members = append(cluster.Members, member)
	}
	return &cluster, nil
}
