package sqlite_test

import (
	"context"
	"os"
	"path/filepath"
	"testing"

	"github.com/couponry/couponry/adapters/sqlite"
	"github.com/couponry/couponry/adapters/storetest"
)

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
