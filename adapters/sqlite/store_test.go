package sqlite_test

import (
	"context"
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/couponry/couponry/adapters/sqlite"
	"github.com/couponry/couponry/adapters/storetest"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/internal/virtualtime"
)

// newLedger opens an empty ledger, which is closed when the test ends.
func newLedger(t *testing.T) (store *sqlite.Store, path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "ledger.db")
	store, err := sqlite.Open(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = store.Close() })
	return store, path
}

func TestContract(t *testing.T) {
	inFolder := func(open func(context.Context, string) (*sqlite.Store, error)) storetest.Opener[*sqlite.Store] {
		return func(ctx context.Context, folder, ledger string) (*sqlite.Store, error) {
			return open(ctx, filepath.Join(folder, ledger+".db"))
		}
	}
	storetest.Run(t, storetest.Adapter[*sqlite.Store]{
		Place: testing.TB.TempDir, Open: inFolder(sqlite.Open), OpenReadOnly: inFolder(sqlite.OpenReadOnly),
	})
}

func TestReadOnlyOpenCreatesNothing(t *testing.T) {
	folder := t.TempDir()
	if _, err := sqlite.OpenReadOnly(t.Context(), filepath.Join(folder, "ledger.db")); err == nil {
		t.Error("a missing ledger opened")
	}
	if files, err := os.ReadDir(folder); err != nil || len(files) > 0 {
		t.Errorf("the folder holds %v, %v", files, err)
	}
}

func TestAWriteThatQueuesBehindALockedFileEndsWithItsContext(t *testing.T) {
	virtualtime.Test(t, func(t *testing.T) {
		store, path := newLedger(t)
		other, err := sql.Open("sqlite", path)
		if err == nil {
			_, err = other.ExecContext(t.Context(), "BEGIN IMMEDIATE")
		}
		if err != nil {
			t.Fatal(err)
		}

		first := make(chan error)
		go func() {
			_, err := store.Swap(t.Context(), commands.Slot{Name: "first", Value: []byte("1")})
			first <- err
		}()
		synctest.Wait()
		brief, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if _, err := store.Swap(brief, commands.Slot{Name: "second", Value: []byte("2")}); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("the second write ended with %v", err)
		}
		if err := errors.Join(other.Close(), <-first); err != nil {
			t.Errorf("once the file was free, the first write ended with %v", err)
		}
	})
}
