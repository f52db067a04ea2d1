package sqlite_test

import (
	"bytes"
	"os"
	"testing"
	"testing/synctest"

	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/virtualtime"
)

func TestTheWriteAheadLogIsEmptiedBetweenAppendsAndStaysSmall(t *testing.T) {
	virtualtime.Test(t, func(t *testing.T) {
		store, path := newLedger(t)
		const appends, size = 20, 400 << 10 // half of what SQLite would wait for
		for position := range int64(appends) {
			record := journal.Record{Position: position + 1, Header: []byte("{}"), Data: bytes.Repeat([]byte("1"), size)}
			if err := store.Append(t.Context(), []journal.Record{record}); err != nil {
				t.Fatal(err)
			}
			synctest.Wait()
		}
		if wal, err := os.Stat(path + "-wal"); err != nil || wal.Size() > 4*size {
			t.Errorf("the write-ahead log is %+v, with the error %v", wal, err)
		}
		if records, err := store.Read(t.Context(), appends-1, 1); err != nil || len(records) != 1 || len(records[0].Data) != size {
			t.Errorf("read %d records at the end, with the error %v", len(records), err)
		}
	})
}
