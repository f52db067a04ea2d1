package redact

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// ownMembers hold free-form strings that Couponry writes itself.
var ownMembers = strings.Fields(`coupon_id code_id discount_id first_discount_id moved_to to hold hold_id part_of promotions redemption_id batch_id
	key_id secret_hash webhook_id destination origin sealed end_reason status_reason cut_by invoice_date old_head`)

// A member that is in neither list would keep a person's name through a redaction.
func TestEveryStringOfEveryEventIsKnown(t *testing.T) {
	seen := map[reflect.Type]bool{}
	var visit func(of reflect.Type, member string)
	visit = func(of reflect.Type, member string) {
		_, keyed := keyedByCallers[member]
		_, chosen := memberKinds[member]
		switch {
		case keyed:
		case of == reflect.TypeFor[string](), of == reflect.TypeFor[domain.NullString](), of == reflect.TypeFor[domain.Code]():
			if !chosen && !slices.Contains(ownMembers, member) {
				t.Errorf("add the member %q to memberKinds or to ownMembers", member)
			}
		case of.Kind() == reflect.Map && of.Key() == reflect.TypeFor[string]():
			t.Errorf("add the member %q to keyedByCallers", member)
		case of.Kind() == reflect.Pointer, of.Kind() == reflect.Slice, of.Kind() == reflect.Map:
			visit(of.Elem(), member)
		case of.Kind() == reflect.Struct && !seen[of]:
			seen[of] = true
			for field := range of.Fields() {
				if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "-" && (field.IsExported() || field.Anonymous) {
					visit(field.Type, name)
				}
			}
		}
	}
	// The golden ledgers hold an event of every type.
	exports, _ := filepath.Glob("../../../cmd/couponry/testdata/golden/*/export.jsonl")
	for _, export := range exports {
		content, err := os.ReadFile(export)
		if err != nil {
			t.Fatal(err)
		}
		for line := range bytes.Lines(content) {
			if record, err := journal.ParseLine(bytes.TrimSpace(line)); err == nil {
				entry, err := journal.Open(record)
				if err != nil {
					t.Fatal(err)
				}
				visit(reflect.TypeOf(entry.Event), "")
			}
		}
	}
	if !seen[reflect.TypeFor[domain.InvoiceFinalized]()] {
		t.Error("no golden ledger was read")
	}
}
