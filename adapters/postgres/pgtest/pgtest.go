// Package pgtest gives each test a place of its own on a real PostgreSQL
// server: the one in COUPONRY_TEST_POSTGRES, or else one on loopback.
//
// Deprecated: This package is for Couponry's own use, and is not meant for import. What it
// has released keeps working.
package pgtest

import (
	"context"
	"crypto/rand"
	"net/url"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/couponry/couponry/adapters/postgres"
	"github.com/couponry/couponry/adapters/testkit"
)

// URL returns a value for --store that leads to a new, empty schema, which is
// dropped when the test ends. It suits [testkit.NewProxy].
func URL(t testing.TB) string {
	t.Helper()
	server := testkit.ServerURL(t, "COUPONRY_TEST_POSTGRES", "postgres://postgres@127.0.0.1:5432/postgres?sslmode=disable")
	schema := "couponry_test_" + strings.ToLower(rand.Text())
	Exec(t, server, "CREATE SCHEMA "+schema)
	t.Cleanup(func() { Exec(t, server, "DROP SCHEMA "+schema+" CASCADE") })

	parsed, err := url.Parse(server)
	if err != nil {
		t.Fatal("COUPONRY_TEST_POSTGRES is not a URL")
	}
	query := parsed.Query()
	query.Set("search_path", schema)
	parsed.RawQuery = query.Encode()
	return parsed.String()
}

// Open opens a ledger at a URL, until the test ends.
func Open(t testing.TB, url, ledger string) *postgres.Store {
	t.Helper()
	store, err := postgres.Open(t.Context(), url, ledger)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { store.Close() })
	return store
}

// Exec runs SQL behind the store's back.
func Exec(t testing.TB, url, sql string) {
	t.Helper()
	ctx := context.WithoutCancel(t.Context()) // it is done by the time of a clean-up
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close(ctx)
	if _, err := conn.Exec(ctx, sql); err != nil {
		t.Fatalf("%s: %v", sql, err)
	}
}
