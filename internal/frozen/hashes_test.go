package frozen

import (
	"encoding"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// The ledger holds one receipt for each recorded hash, so a request that hashes
// differently today is refused as a reuse of its key.
func TestEveryRequestKeepsItsRecordedHash(t *testing.T) {
	var hashes map[string]string
	if err := json.Unmarshal(must(os.ReadFile("testdata/request-hashes.json")), &hashes); err != nil {
		t.Fatal(err)
	}
	if len(hashes) != len(requests) {
		t.Fatalf("there are %d hashes for %d requests", len(hashes), len(requests))
	}
	store := testkit.NewStore(t)
	var records []journal.Record
	var head journal.Head
	for key, hash := range hashes {
		env := domain.Env{Now: time.Now().UTC(), NewID: func(prefix string) string { return prefix + key }}
		made := must(domain.CreateAPIKey(env, domain.APIKeyRequest{Name: key, Role: domain.AuditorRole}, hash+key))
		entries := must(journal.Seal(head, journal.Command{
			At: env.Now, Actor: testkit.Admin.ID, Receipt: &journal.Receipt{Key: key, RequestHash: hash}, Events: made.Events,
		}, uuid.New))
		records, head = append(records, entries[0].Record), entries[0].Record.Head()
	}
	if err := store.Append(t.Context(), records); err != nil {
		t.Fatal(err)
	}
	s := testkit.Start(t, commands.Config{Store: store})

	for key, request := range requests {
		t.Run(key, func(t *testing.T) {
			caller := testkit.Admin
			caller.IdempotencyKey = key
			if err := request(t, s, caller); domain.CodeOf(err) == domain.IdempotencyConflict {
				t.Error("its hash changed, so a repeat of a stored request would be a conflict")
			}
			caller.IdempotencyKey = "void_invoice"
			if key == caller.IdempotencyKey {
				caller.IdempotencyKey = "delete_coupon"
			}
			if err := request(t, s, caller); domain.CodeOf(err) != domain.IdempotencyConflict {
				t.Errorf("under another request's key it must be a conflict, but got: %v", err)
			}
		})
	}
}

// alwaysWritten lists the members that a hashed type writes even when they are
// unset. Add a line for a new type only: a line that changes, changes stored hashes.
var alwaysWritten = map[string]string{
	"APIKeyRequest":       "name role",
	"Bill":                "currency lines",
	"CouponFile":          "coupons",
	"FileCode":            "code",
	"BillingPeriod":       "start end",
	"CreditNoteRequest":   "id invoice_id reason",
	"LineCreditRequest":   "line_id amount",
	"MoveRequest":         "to reason",
	"Tax":                 "name rate",
	"TransferRequest":     "customer_id reason",
	"ForgottenCode":       "id code reason",
	"LineRef":             "invoice_id line_id",
	"CheckRequest":        "code",
	"BacktestRequest":     "from to",
	"ClockRequest":        "now",
	"ClosingRequest":      "through",
	"CodeRequest":         "coupon code",
	"CodeRow":             "row",
	"CouponRequest":       "name discount duration",
	"Duration":            "type",
	"GenerateRequest":     "coupon format count",
	"GoodwillRequest":     "discount reason",
	"ImportRequest":       "coupon rows",
	"Line":                "id amount",
	"Offer":               "type",
	"OfferingRequest":     "name prices",
	"Patch":               "Given Value",
	"SheetTime":           "moment",
	"StopRequest":         "reason",
	"Subject":             "Kind ID",
	"SubscriptionRequest": "customer_id",
	"Transition":          "To Reason",
	"WebhookRequest":      "url",
}

// The types are found from the service's methods, so a new use case is covered too.
// An invoice's repeat is recognised by the JSON of its Bill, which is one of them.
func TestHashedFieldsAreTaggedAndOmittedWhenUnset(t *testing.T) {
	seen := map[reflect.Type]bool{}
	for method := range reflect.TypeFor[*service]().Methods() {
		if method.Type.NumIn() < 3 || method.Type.In(2) != reflect.TypeFor[commands.Caller]() {
			continue
		}
		for parameter := range method.Type.Ins() {
			if strings.Contains(parameter.PkgPath(), "/domain") && !strings.HasSuffix(parameter.PkgPath(), "/journal") {
				for _, fault := range hashFaults(parameter, seen) {
					t.Error(fault)
				}
			}
		}
	}
	if !seen[reflect.TypeFor[domain.Line]()] {
		t.Error("the search missed the types of an invoice")
	}
}

func TestAFieldThatWouldChangeAHashIsFound(t *testing.T) {
	type untagged struct{ New string }
	type notOmitted struct {
		New string `json:"new"`
	}
	type emptyNumber struct {
		New int `json:"new,omitempty"` // omitempty writes a 0
	}
	type nested struct {
		Items []untagged `json:"items,omitempty"`
	}
	for _, value := range []any{untagged{}, notOmitted{}, emptyNumber{}, nested{}} {
		if len(hashFaults(reflect.TypeOf(value), map[reflect.Type]bool{})) == 0 {
			t.Errorf("%T passes", value)
		}
	}
}

func hashFaults(t reflect.Type, seen map[reflect.Type]bool) (faults []string) {
	if seen[t] || t.Implements(reflect.TypeFor[encoding.TextMarshaler]()) {
		return nil
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Map:
		return hashFaults(t.Elem(), seen)
	case reflect.Struct:
	default:
		return nil
	}
	var unset map[string]any
	if err := json.Unmarshal(must(json.Marshal(reflect.Zero(t).Interface())), &unset); err != nil {
		return []string{err.Error()}
	}
	var written []string
	for field := range t.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if name == "-" || !field.IsExported() && !field.Anonymous {
			continue
		}
		if name == "" && !field.Anonymous {
			faults = append(faults, t.Name()+"."+field.Name+" needs a JSON name in its tag, or renaming it would change stored hashes")
		}
		if _, found := unset[name]; found {
			written = append(written, name)
		}
		faults = append(faults, hashFaults(field.Type, seen)...)
	}
	name, _, _ := strings.Cut(t.Name(), "[")
	if got := strings.Join(written, " "); got != alwaysWritten[name] {
		faults = append(faults, name+" writes ["+got+"] when unset, not ["+alwaysWritten[name]+"]: tag a new field omitzero, or list a new type in alwaysWritten")
	}
	return faults
}
