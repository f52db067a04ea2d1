// Package eventstoredb keeps ledgers in EventStoreDB or KurrentDB, where several
// instances can share one. A ledger is these streams:
//
//	couponry-LEDGER             the log
//	couponry_slot-LEDGER:NAME   a slot's latest value
//	couponry_slots-LEDGER       the names of the slots
//	couponry_turns-LEDGER       recent claims
package eventstoredb

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"sync/atomic"

	"github.com/EventStore/EventStore-Client-Go/v4/esdb"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/couponry/couponry/adapters/tail"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
)

var errReadOnly = errors.New("the ledger is open for reading only")

// A Store is one ledger.
type Store struct {
	*tail.Tail
	link     *link
	ledger   string
	readOnly bool

	maxAppendSize int // the server's, in bytes

	turnsBounded atomic.Bool // whether this process has set the limit of the claims' stream

	loss atomic.Pointer[journal.Fault] // set once an event is found to be gone from the log
}

var (
	_ commands.Store       = (*Store)(nil)
	_ commands.TurnChannel = (*Store)(nil)
)

// Open opens a ledger. It fails if the server rejects the login, or has removed events from the log.
// It does not fail if the server is down, and each later call then tries to connect.
func Open(ctx context.Context, url, ledger string) (*Store, error) {
	return open(ctx, url, &Store{ledger: ledger})
}

// OpenReadOnly opens a ledger on a server that must be up. It writes nothing.
func OpenReadOnly(ctx context.Context, url, ledger string) (*Store, error) {
	return open(ctx, url, &Store{ledger: ledger, readOnly: true})
}

func open(ctx context.Context, url string, s *Store) (*Store, error) {
	url, size, badSize := cutAppendSize(url)
	config, err := configure(url)
	if err := cmp.Or(badSize, err); err != nil {
		return nil, fmt.Errorf("the EventStoreDB URL is not valid: %w", err)
	}
	s.link, s.maxAppendSize = newLink(config, s.logStream()), size
	s.Tail = tail.New(s.follow)

	ctx, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	if err := s.checkStart(ctx); err != nil && (s.readOnly || s.knownLoss() != nil || isRejection(err)) {
		return nil, errors.Join(fmt.Errorf("opening the ledger in EventStoreDB: %w", err), s.Close())
	}
	return s, nil
}

// configure parses a store's URL. The client's parser is not given the credentials, because its errors
// quote the URL.
func configure(address string) (*esdb.Configuration, error) {
	scheme, rest, _ := strings.Cut(address, "://")
	at := strings.LastIndex(rest, "@")
	config, err := esdb.ParseConnectionString(scheme + "://" + rest[at+1:])
	if _, quotes := errors.AsType[*url.Error](err); quotes {
		return nil, errors.New("write it as esdb://USER:PASSWORD@HOST:PORT?OPTIONS")
	} else if err != nil {
		return nil, err
	}
	if at >= 0 {
		credentials, err := url.Parse("//" + rest[:at] + "@host")
		if err != nil || credentials.User == nil {
			return nil, errors.New("percent-encode the special characters in its user and password")
		}
		config.Username = credentials.User.Username()
		config.Password, _ = credentials.User.Password()
	}

	config.Logger = nil // failures reach the service's log as errors
	config.NodePreference = esdb.NodePreferenceLeader
	config.MaxDiscoverAttempts = 1 // the link tries again, for as long as it takes
	config.DefaultDeadline = nil   // calls bring their own, and the client reads "5s" as zero
	return config, config.Validate()
}

// isRejection reports whether an error means a wrong configuration, and not a server that is down.
func isRejection(err error) bool {
	// gRPC reports a failed handshake as Unavailable, and keeps only the text of its cause.
	return status.Code(err) == codes.Unauthenticated || status.Code(err) == codes.PermissionDenied ||
		hasCode(err, esdb.ErrorCodeStreamDeleted) || strings.Contains(err.Error(), "handshake failed: tls:")
}

// hasCode reports whether an error has one of the client's codes. [esdb.FromError] is not used, because it
// does not unwrap errors.
func hasCode(err error, code esdb.ErrorCode) bool {
	failure, ok := errors.AsType[*esdb.Error](err)
	return ok && failure.IsErrorCode(code)
}

func (s *Store) logStream() string             { return "couponry-" + s.ledger }
func (s *Store) slotStream(name string) string { return "couponry_slot-" + s.ledger + ":" + name }
func (s *Store) namesStream() string           { return "couponry_slots-" + s.ledger }
func (s *Store) turnsStream() string           { return "couponry_turns-" + s.ledger }

// Close ends the calls under way and closes the connection.
func (s *Store) Close() error {
	s.Stop()
	s.link.close()
	return nil
}
