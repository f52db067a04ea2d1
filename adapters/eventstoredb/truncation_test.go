package eventstoredb_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/eventstoredb"
	"github.com/couponry/couponry/adapters/eventstoredb/esdbtest"
	"github.com/couponry/couponry/adapters/storetest"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
)

func wantLoss(t *testing.T, err error) {
	t.Helper()
	if _, ok := errors.AsType[*journal.Fault](err); !ok || !strings.Contains(err.Error(), "couponry-eu was deleted or truncated") {
		t.Errorf("got %v, want a fault that names the stream", err)
	}
}

func TestALogWithHiddenEventsIsNeitherEmptyNorShorter(t *testing.T) {
	for name, c := range map[string]struct {
		metadata string
		hidesAll bool
	}{
		"soft-deleted":      {`{"$tb":9223372036854775807}`, true},
		"truncated whole":   {`{"$tb":3}`, true},
		"expired":           {`{"$maxAge":1}`, true},
		"truncated in part": {`{"$tb":1}`, false},
		"limited":           {`{"$maxCount":2}`, false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := esdbtest.Start(t, esdbtest.Options{})
			reader, asker := esdbtest.Open(t, server.URL, "eu"), esdbtest.Open(t, server.URL, "eu")
			appended(t, reader, nil)
			server.SetMetadata("couponry-eu", c.metadata)
			if c.hidesAll {
				testkit.Eventually(t, "the events to be hidden", func() bool { return len(server.Events("couponry-eu")) == 0 })
				_, err := asker.Head(t.Context())
				wantLoss(t, err)
			}
			_, err := reader.Read(t.Context(), 0, 10)
			wantLoss(t, err)
			_, err = eventstoredb.Open(t.Context(), server.URL, "eu")
			wantLoss(t, err)
			_, err = eventstoredb.OpenReadOnly(t.Context(), server.URL, "eu")
			wantLoss(t, err)
		})
	}
}

func TestLimitsThatHideNothingAreNoFault(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{})
	want := appended(t, esdbtest.Open(t, server.URL, "eu"), nil)
	server.SetMetadata("couponry-eu", `{"$tb":0,"$maxCount":100,"$maxAge":3600}`)
	storetest.WantLog(t, esdbtest.Open(t, server.URL, "eu"), want)
}

func TestAFirstAppendToASoftDeletedLogIsNotAcknowledged(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{})
	late := esdbtest.Open(t, server.URL, "eu")
	appended(t, esdbtest.Open(t, server.URL, "eu"), nil)
	server.SoftDelete("couponry-eu")
	wantLoss(t, late.Append(t.Context(), storetest.Command(0, 1)))
}

func TestAFollowerNoticesALogThatWasDeletedAndRevived(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{})
	store := esdbtest.Open(t, server.URL, "eu")
	records := appended(t, store, nil)
	server.SoftDelete("couponry-eu")
	records = appended(t, store, records)

	_, err := store.Wait(t.Context(), int64(len(records)))
	wantLoss(t, err)
	wantLoss(t, store.Append(t.Context(), storetest.Command(int64(len(records)), 1)))
}

func TestASoftDeletedSlotCarriesOnFromItsOldVersion(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{})
	store, slot := esdbtest.Open(t, server.URL, "eu"), commands.Slot{Name: "cursor", Value: []byte(`{}`)}
	_, err := store.Swap(t.Context(), slot)
	must(t, err)
	server.SoftDelete("couponry_slot-eu:cursor")
	if version, err := store.Swap(t.Context(), slot); err != nil || version != 2 {
		t.Errorf("got version %d, %v; want 2", version, err)
	}
}
