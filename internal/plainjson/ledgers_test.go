package plainjson_test

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/plainjson"
)

func TestTheGoldenLedgersArePlainAndHandledAsPackageJSONDoes(t *testing.T) {
	seen := map[domain.EventType]bool{}
	exports, _ := filepath.Glob("../../cmd/couponry/testdata/golden/*/export.jsonl")
	for _, export := range exports {
		lines, err := os.ReadFile(export)
		if err != nil {
			t.Fatal(err)
		}
		for line := range bytes.Lines(lines) {
			record, err := journal.ParseLine(bytes.TrimSpace(line))
			if err != nil {
				t.Fatal(err)
			}
			entry, err := journal.Open(record)
			if err != nil {
				t.Fatal(err)
			}
			checkStored(t, record.Header, entry.Header)
			checkStored(t, record.Data, entry.Event)
			checkWritten(t, entry.Event)
			if finalized, ok := entry.Event.(domain.InvoiceFinalized); ok {
				checkWritten(t, wire.QuoteOf(finalized.Invoice))
			}
			seen[entry.Type] = true
		}
	}
	if !seen[domain.TypeInvoiceFinalized] || !seen[domain.TypeCouponRedeemed] {
		t.Errorf("the ledgers hold only %v", seen)
	}
}

func checkStored(t *testing.T, data []byte, got any) {
	t.Helper()
	want := reflect.New(reflect.TypeOf(got))
	if err := json.Unmarshal(data, want.Interface()); err != nil || !reflect.DeepEqual(got, want.Elem().Interface()) {
		t.Errorf("%s: got %+v, and json.Unmarshal gives %+v, %v", data, got, want.Elem(), err)
	}
	if !bytes.Contains(data, []byte(`\`)) && !plainjson.ReadPlain(data, reflect.New(reflect.TypeOf(got))) {
		t.Errorf("a %T is left to json.Unmarshal: %s", got, data)
	}
}

var encoder = plainjson.NewEncoder[domain.NullString](plainjson.RefuseBadText)

func checkWritten(t *testing.T, value any) {
	t.Helper()
	want, _ := json.Marshal(value, json.Deterministic(true))
	if got, err := encoder.Append(nil, value); err != nil || !bytes.Equal(got, want) {
		t.Errorf("got %s, %v, and json.Marshal gives %s", got, err, want)
	}
	switch value.(type) {
	case domain.InvoiceFinalized, domain.CouponRedeemed, wire.Invoice:
		if !encoder.WritesPlain(value) {
			t.Errorf("a %T is left to json.Marshal: %s", value, want)
		}
	}
}
