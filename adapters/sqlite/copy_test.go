package sqlite_test

import (
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/couponry/couponry/adapters/sqlite"
)

func TestOnlyAPlainCopyOfAnOpenLedgerLacksItsWAL(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	path := filepath.Join(t.TempDir(), "ledger.db")
	plainCopy := func() string {
		content, err := os.ReadFile(path)
		must(err)
		to := filepath.Join(t.TempDir(), "copy.db")
		must(os.WriteFile(to, content, 0o600))
		return to
	}
	for range 2 { // a new file, and one that is opened again
		store, err := sqlite.Open(t.Context(), path)
		must(err)
		must(sqlite.CheckWAL(t.Context(), path))
		safe := filepath.Join(t.TempDir(), "copy.db")
		must(sqlite.Copy(t.Context(), path, safe))
		must(sqlite.CheckWAL(t.Context(), safe))
		if err := sqlite.CheckWAL(t.Context(), plainCopy()); !errors.Is(err, sqlite.ErrLacksWAL) {
			t.Errorf("a plain copy of an open ledger gave %v", err)
		}
		must(store.Close())
		must(sqlite.CheckWAL(t.Context(), plainCopy()))
	}
}

func TestAFileWithoutTablesIsNamedAsEmpty(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ledger.db")
	db, err := sql.Open("sqlite", path)
	if err == nil {
		_, err = db.Exec("PRAGMA journal_mode = WAL")
		err = errors.Join(err, db.Close())
	}
	if err != nil {
		t.Fatal(err)
	}
	if _, err := sqlite.OpenReadOnly(t.Context(), path); !errors.Is(err, sqlite.ErrEmpty) {
		t.Errorf("got %v", err)
	}
}
