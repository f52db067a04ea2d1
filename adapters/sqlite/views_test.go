package sqlite_test

import (
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"testing"

	"github.com/couponry/couponry/adapters/sqlite"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

func TestSmallCommitsKeepTheViewsWriteAheadLogSmall(t *testing.T) {
	path := filepath.Join(t.TempDir(), "views.db")
	views, err := sqlite.OpenViews(t.Context(), path, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { views.Close() })
	service := testkit.Start(t, commands.Config{Views: views})
	for i := range 400 { // without checkpoints, over 10 MiB
		if _, err := service.CreateSubscription(t.Context(), testkit.Admin, domain.SubscriptionRequest{CustomerID: fmt.Sprint(i)}); err != nil {
			t.Fatal(err)
		}
	}
	log, err := os.Stat(path + "-wal")
	if err != nil {
		t.Fatal(err)
	}
	if log.Size() > 4<<20 {
		t.Errorf("the write-ahead log has grown to %d bytes", log.Size())
	}
}
