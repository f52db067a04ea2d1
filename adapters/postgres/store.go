// Package postgres keeps ledgers in PostgreSQL, where several instances can
// share one. All ledgers of a schema live in two tables, which it creates.
package postgres

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/couponry/couponry/adapters/tail"
	"github.com/couponry/couponry/commands"
)

const connectTimeout = 3 * time.Second

// A Store is one ledger.
type Store struct {
	*tail.Tail
	pool   *pgxpool.Pool
	ledger string
}

var (
	_ commands.Store    = (*Store)(nil)
	_ commands.Intercom = (*Store)(nil)
)

// Open opens a ledger, creating the tables if need be. It fails if the server
// turns it away, but not if the server is down: each call then tries again.
func Open(ctx context.Context, url, ledger string) (*Store, error) {
	return open(ctx, url, ledger, false)
}

// OpenReadOnly opens a ledger on a server that must be up, and may be a
// standby. It creates nothing.
func OpenReadOnly(ctx context.Context, url, ledger string) (*Store, error) {
	return open(ctx, url, ledger, true)
}

func open(ctx context.Context, url, ledger string, readOnly bool) (*Store, error) {
	config, err := configure(url, readOnly)
	if err != nil {
		return nil, err
	}
	pool, err := pgxpool.NewWithConfig(context.WithoutCancel(ctx), config)
	if err != nil {
		return nil, err
	}
	s := &Store{pool: pool, ledger: ledger}
	s.Tail = tail.New(s.listen)

	// Each host in the URL has connectTimeout to itself.
	ctx, cancel := context.WithTimeout(ctx, 3*connectTimeout)
	defer cancel()
	if _, err := s.Head(ctx); err != nil && (readOnly || isRejection(err)) {
		return nil, errors.Join(fmt.Errorf("opening the ledger in PostgreSQL: %w", err), s.Close())
	}
	return s, nil
}

func configure(url string, readOnly bool) (*pgxpool.Config, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		return nil, fmt.Errorf("the PostgreSQL URL is not valid: %s", withoutURL(err))
	}
	conn := config.ConnConfig
	if conn.ConnectTimeout == 0 {
		conn.ConnectTimeout = connectTimeout
	}
	if conn.RuntimeParams["application_name"] == "" {
		conn.RuntimeParams["application_name"] = "couponry"
	}
	if !readOnly {
		// A standby's head is stale, and this also finds the primary among several hosts.
		conn.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsReadWrite
	}
	config.AfterConnect = func(ctx context.Context, conn *pgx.Conn) error { return prepare(ctx, conn, readOnly) }
	return config, nil
}

// withoutURL says why pgx refused a URL. Its own message quotes the URL, and it
// cannot always find the password in a malformed one.
func withoutURL(err error) string {
	if failure, ok := errors.AsType[*pgconn.ParseConfigError](err); ok {
		failure.ConnString = ""
		if reason := strings.TrimPrefix(failure.Error(), "cannot parse ``: "); !strings.HasPrefix(reason, "failed to parse") {
			return reason
		}
	}
	return "write it as postgres://USER:PASSWORD@HOST:PORT/DATABASE, with special characters percent-encoded"
}

// isRejection tells a set-up that needs mending from a server that is away.
func isRejection(err error) bool {
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		const connection, resources, intervention = "08", "53", "57"
		class := failure.Code[:min(2, len(failure.Code))]
		return class != connection && class != resources && class != intervention
	}
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	return untrusted || strings.HasSuffix(err.Error(), "server refused TLS connection") // pgx has no type for it
}

// Close closes the connections.
func (s *Store) Close() error {
	s.Stop()
	s.pool.Close()
	return nil
}
