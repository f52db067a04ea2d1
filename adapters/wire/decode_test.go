package wire_test

import (
	"bytes"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

func encoded(t *testing.T, value any) string {
	t.Helper()
	var out bytes.Buffer
	if err := wire.Encode(&out, value); err != nil {
		t.Fatalf("encoding %+v: %v", value, err)
	}
	return strings.TrimSpace(out.String())
}

func badFields(err error) (fields []string) {
	if refusal, ok := errors.AsType[*domain.Refusal](err); ok {
		for _, problem := range refusal.Fields {
			fields = append(fields, problem.Field)
		}
	}
	return fields
}

func TestValuesAreReadExactlyInAnySpelling(t *testing.T) {
	request, err := wire.Decode[domain.InvoiceRequest]([]byte(wire.BOM + ` {"currency": "eur", "plan": null, "issued_at": "2027-04-17T09:30:00+02:00",
		"lines": [{"id": "é\u002f1", "amount": 999999999999999, "quantity": 9007199254740993.000000000001, "tax_rate": "7.50"}],
		"discounts": [{"discount": {"type": "PERCENT", "percent": 1e1, "max_amounts": {"usd": 5, "JPY": null}}}]}` + "\r\n"))
	const want = `{"currency":"EUR","lines":[{"id":"é/1","amount":999999999999999,"quantity":"9007199254740993.000000000001","tax_rate":"7.5"}],` +
		`"discounts":[{"discount":{"type":"percent","percent":"10","max_amounts":{"USD":5}}}],"issued_at":"2027-04-17T07:30:00Z"}`
	if got := encoded(t, request); err != nil || got != want {
		t.Errorf("got  %s, %v\nwant %s", got, err, want)
	}
}

func TestAnAmountIsAWholeNumberOfMinorUnits(t *testing.T) {
	for number, want := range map[string]string{
		"1000": "1000", "-1000": "-1000", "1000.0": "1000", "1e3": "1000", "1.5E1": "15",
		"49.99": "minor units", "10.00": "minor units", "1e-1": "minor units", `"1000"`: "minor units", "true": "minor units",
		"9223372036854775808": "10^15", "1e19": "10^15", "1e40": "10^15", "-1e400": "10^15",
	} {
		line, err := wire.Decode[domain.Line]([]byte(`{"id": "a", "amount": ` + number + `}`))
		if err == nil && fmt.Sprint(line.Amount) != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %d, %v; want %s", number, line.Amount, err, want)
		}
	}
}

func TestOneRefusalNamesEveryBadFieldOnce(t *testing.T) {
	_, err := wire.Decode[domain.InvoiceRequest]([]byte(`{"id": 7, "currency": "EURO", "Lines": [], "tax_inclusive": "yes",
		"lines": [{"id": "a", "amount": 1.5}, null, {"amount": 1, "tax_rate": -1, "colour": {"deep": [1]}}],
		"discounts": [{"discount": {"type": "amount", "amounts": {"eur": 1, "EUR": 2, "XYZ": 3}}}, []]}`))
	want := []string{
		"id", "currency", "Lines", "tax_inclusive", "lines[0].amount", "lines[1]", "lines[2].colour", "lines[2].id",
		"discounts[0].discount.amounts.EUR", "discounts[0].discount.amounts.XYZ", "discounts[1]", "customer_id", "lines[2].tax_rate",
	}
	if got := badFields(err); !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestWhatIsNotOneJSONObjectIsMalformed(t *testing.T) {
	for _, body := range []string{
		`[]`, `null`, `"text"`, `id=1`, `{"id": `, `{"id": "a",}`, `{} {}`, `{"id": "a", "id": "b"}`, "{\"id\": \"\xff\"}",
		`{"id": "\ud800"}`, `{"amount": NaN}`, `{"lines": [{]}`, `{"x": ` + strings.Repeat("[", 20_000),
	} {
		if _, err := wire.Decode[domain.InvoiceRequest]([]byte(body)); domain.CodeOf(err) != domain.Malformed {
			t.Errorf("%.40q: got %v", body, err)
		}
	}
}

func TestAPatchTellsNullFromAbsent(t *testing.T) {
	got, err := wire.Decode[domain.SubscriptionPatch]([]byte(`{"plan": null, "allow_promotion_codes": "Single"}`))
	if want := (domain.SubscriptionPatch{Plan: domain.Set(""), AllowPromotionCodes: domain.Set(domain.SingleCode)}); err != nil || got != want {
		t.Errorf("got %+v, %v", got, err)
	}
}

func queryOf(text string) (projections.SubscriptionQuery, error) {
	values, _ := url.ParseQuery(text) // it keeps what it can read
	return wire.DecodeQuery[projections.SubscriptionQuery](values)
}

func TestAQueryIsReadLikeABody(t *testing.T) {
	query, err := queryOf("partner=a+b%2Fc&from=2027-03-01T01:00:00+01:00&to=&limit=5&newest_first=true")
	if got, want := encoded(t, query), `{"partner":"a b/c","from":"2027-03-01T00:00:00Z","limit":5,"newest_first":true}`; err != nil || got != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
	_, err = queryOf("coupon=x&from=March&limit=ten&partner=a&partner=b&to=%ff")
	if got, want := badFields(err), []string{"coupon", "from", "limit", "partner", "to"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestOnlyARefusalsWordsReachTheCaller(t *testing.T) {
	if got := wire.ErrorOf(errors.New("password=hunter2")); got.Status != 500 || strings.Contains(encoded(t, got), "hunter2") {
		t.Errorf("got %+v", got)
	}
	got := wire.ErrorOf(fmt.Errorf("in a batch: %w", domain.Refuse(domain.CodeTaken, "choose another")))
	if want := `{"title":"Conflict","status":409,"code":"code_taken","detail":"choose another"}`; encoded(t, got) != want {
		t.Errorf("got %s, want %s", encoded(t, got), want)
	}
}
