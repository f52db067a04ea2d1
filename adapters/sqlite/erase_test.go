package sqlite_test

import (
	"database/sql"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/sqlite"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
)

const erasedName = "Maja Berg"

// withAName opens a ledger in which one slot has held the name in values of many lengths, among other slots.
func withAName(t *testing.T) (store *sqlite.Store, path string, erasure commands.Slot) {
	store, path = newLedger(t)
	const rounds = 20
	for i := range rounds {
		swap(t, store, commands.Slot{Name: "person", Version: int64(i), Value: fmt.Appendf(nil, `{"name": %q}`, strings.Repeat(erasedName, 1+i*i*7%3000))})
		swap(t, store, commands.Slot{Name: fmt.Sprint("other", i), Value: otherValue(i)})
	}
	return store, path, commands.Slot{Name: "person", Version: rounds, Value: []byte(`{}`), Erase: true}
}

func otherValue(i int) []byte {
	return fmt.Appendf(nil, `{"text":  "\"å\u0000%s"}`, strings.Repeat("x", i*200))
}

func swap(t *testing.T, store *sqlite.Store, slot commands.Slot) {
	t.Helper()
	if _, err := store.Swap(t.Context(), slot); err != nil {
		t.Fatal(err)
	}
}

// filesWithTheName searches from another process, because closing a database's file in this one would drop SQLite's locks.
func filesWithTheName(t *testing.T, path string) string {
	grep := exec.CommandContext(t.Context(), "grep", "-rlF", erasedName, filepath.Dir(path))
	found, err := grep.Output()
	if err != nil && grep.ProcessState.ExitCode() != 1 {
		t.Fatal(err)
	}
	return string(found)
}

func TestAnErasedValueIsInNoFileAndTheOtherSlotsStay(t *testing.T) {
	store, path, erasure := withAName(t)
	if filesWithTheName(t, path) == "" {
		t.Fatal("the search does not find the name before it is erased")
	}
	swap(t, store, erasure)
	if files := filesWithTheName(t, path); files != "" {
		t.Errorf("the name is still in %s", files)
	}
	if err := sqlite.CheckWAL(t.Context(), path); err != nil {
		t.Errorf("after a crash now, the ledger would be refused: %v", err)
	}
	for i := range 20 {
		if slot, err := store.Load(t.Context(), fmt.Sprint("other", i)); err != nil || slot.Version != 1 || string(slot.Value) != string(otherValue(i)) {
			t.Fatalf("slot %d is now %+v, %v", i, slot, err)
		}
	}
}

func TestAValueErasedDuringABackupGoesWhenTheBackupEnds(t *testing.T) {
	store, path, erasure := withAName(t)
	db, err := sql.Open("sqlite", path)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	backup, err := db.BeginTx(t.Context(), nil)
	if err == nil {
		err = backup.QueryRowContext(t.Context(), "SELECT count(*) FROM slots").Scan(new(int))
	}
	if err != nil {
		t.Fatal(err)
	}
	swap(t, store, erasure)
	swap(t, store, commands.Slot{Name: "later", Value: []byte(`{}`)})
	if filesWithTheName(t, path) == "" {
		t.Fatal("the backup did not keep the write-ahead log")
	}
	if err := backup.Rollback(); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "the name to go", func() bool { return filesWithTheName(t, path) == "" })
}
