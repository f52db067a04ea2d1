package tables

import (
	"testing"

	"github.com/couponry/couponry/internal/projections/kv"
	"github.com/couponry/couponry/projections/internal/keys"
)

var testRows = New("test_few", AsPacked[int64](), RememberFew)

// noRows reads an empty store.
type noRows struct{}

func (noRows) Get([]byte) ([]byte, bool, error)                  { return nil, false, nil }
func (noRows) Scan(kv.Range, func(key, value []byte) bool) error { return nil }
func (noRows) Close() error                                      { return nil }

func TestAWriterReadsAgainTheRowsThatItHadNoRoomFor(t *testing.T) {
	const count = fewRows + 100
	var sealed kv.Changes
	s := NewWriter(func() (kv.Reader, error) { return sealed.Over(noRows{}), nil }, NewRemembered(0))
	for n := range int64(count) {
		testRows.Put(s, keys.Number(n), n)
	}
	sealed = s.Changes()
	s.Seal(sealed, 1)

	if kept := len(testRows.cache(s).rows); kept == 0 || kept > fewRows {
		t.Errorf("%d rows are kept, and there is room for %d", kept, fewRows)
	}
	for n := range int64(count) {
		if got, found := testRows.Get(s, keys.Number(n)); got != n || !found {
			t.Fatalf("row %d: got %d, %t", n, got, found)
		}
	}
}
