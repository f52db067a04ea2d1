package testkit

import (
	"context"
	"log/slog"
	"path/filepath"
	"testing"

	"github.com/couponry/couponry/adapters/sqlite"
	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// AdminKey is the bootstrap key of every service that a test starts.
const AdminKey = "test-admin-key-0123456789"

// Admin is a caller who may do anything.
var Admin = commands.Caller{Actor: domain.Actor{ID: "admin", Role: domain.AdminRole}}

// NewStore opens an empty embedded store, until the test ends.
func NewStore(t testing.TB) *sqlite.Store {
	t.Helper()
	store, err := sqlite.Open(t.Context(), filepath.Join(t.TempDir(), "ledger.db"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { store.Close() })
	return store
}

// NewViews opens empty views, until the test ends.
func NewViews(t testing.TB) *projections.Views {
	t.Helper()
	views, err := sqlite.OpenViews(t.Context(), filepath.Join(t.TempDir(), "views.db"), slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { views.Close() })
	return views
}

// Start runs a service until the test ends, and returns once it is ready. It
// supplies a store and views if the config has none.
func Start(t testing.TB, config commands.Config) *commands.Service {
	t.Helper()
	if config.Store == nil {
		config.Store = NewStore(t)
	}
	if config.Views == nil {
		config.Views = NewViews(t)
	}
	config.AdminKey = AdminKey
	service := commands.New(config)

	running, stop := context.WithCancel(context.Background())
	ended := make(chan error, 1)
	go func() {
		defer stop()
		ended <- service.Run(running)
	}()
	t.Cleanup(func() {
		stop()
		if err := <-ended; err != nil {
			t.Errorf("the service ended with: %v", err)
		}
	})
	if service.WaitReady(running) != nil {
		t.FailNow()
	}
	return service
}

// Request builds a request from the JSON that a caller would send.
func Request[T any](t testing.TB, body string) T {
	t.Helper()
	request, err := wire.Decode[T]([]byte(body))
	if err != nil {
		t.Fatalf("%s: %v", body, err)
	}
	return request
}
