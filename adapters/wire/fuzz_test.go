package wire_test

import (
	"bytes"
	"testing"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/domain"
)

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{
		`{"id": "i", "customer_id": "c", "currency": "eur", "issued_at": "2027-01-31", "lines": [{"id": "a", "amount": 1e3, "quantity": 1.50, "discountable": false}],
			"discounts": [{"code": "ABC"}, {"discount": {"type": "usage", "quantity": "2"}}]}`,
		`{"name": "n", "metadata": {"k": "v"}, "discount": {"type": "amount", "amounts": {"EUR": 1}}, "duration": {"type": "period", "count": 1, "unit": "DAY"},
			"applies_to": {"plans": ["p"]}, "limits": {"attachments": 0, "budget": {"usd": null}}, "expires_at": "9999-12-31T23:59:59-12:00"}`,
		`{"customer_id": "c", "offering_id": "o", "price": 0, "payment_type": "external"}`,
		`{"coupon": "c", "code": " a.b ", "max_attachments": 1}`,
		`{"time_zone": "Europe/Berlin", "stacking": null}`,
		`{"lines": [null, {"amount": 1e9999}], "discounts": [{"discount": {}}]}`, `{"a": [`, wire.BOM,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		roundTrips[domain.InvoiceRequest](t, body)
		roundTrips[domain.CouponRequest](t, body)
		roundTrips[domain.SubscriptionRequest](t, body)
		roundTrips[domain.CodeRequest](t, body)
		accepts[domain.CouponPatch](t, body)
		accepts[domain.SettingsPatch](t, body)
	})
}

type validated interface{ Validate() error }

// accepts checks that a body is either refused in words or is real JSON.
func accepts[T validated](t *testing.T, body []byte) (T, bool) {
	request, err := wire.Decode[T](body)
	text := bytes.TrimSpace(bytes.TrimPrefix(body, []byte(wire.BOM)))
	if err == nil && len(text) > 0 && !jsontext.Value(text).IsValid() {
		t.Fatalf("%T was read from broken JSON", request)
	}
	if err == nil {
		err = request.Validate()
	}
	if code := domain.CodeOf(err); err != nil && code != domain.Malformed && len(badFields(err)) == 0 {
		t.Fatalf("%T: %v names no field", request, err)
	}
	return request, err == nil
}

// roundTrips checks that encoding a request loses nothing, because repeats are recognised by the
// encoded form.
func roundTrips[T validated](t *testing.T, body []byte) {
	if request, ok := accepts[T](t, body); ok {
		first := encoded(t, request)
		if again, ok := accepts[T](t, []byte(first)); !ok || encoded(t, again) != first {
			t.Fatalf("%s reads back as %s", first, encoded(t, again))
		}
	}
}

func FuzzDecodeQuery(f *testing.F) {
	f.Add("partner=a&from=2027-03-01T01:00:00+01:00&to=2027-04-01&limit=1e3&after=7&newest_first=1")
	f.Add("limit=1&limit=2&%ff=%00&to=")
	f.Fuzz(func(t *testing.T, text string) {
		query, err := queryOf(text)
		if err != nil && len(badFields(err)) == 0 {
			t.Fatalf("%v names no parameter", err)
		}
		if !jsontext.Value(encoded(t, query)).IsValid() {
			t.Fatalf("%+v cannot be written", query)
		}
	})
}
