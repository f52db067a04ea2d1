package httpapi_test

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
)

// numbered joins n copies of a format, each with its own number.
func numbered(n int, format string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(items, ",")
}

func TestEachLimitAdmitsItsBoundAndNamesOneMore(t *testing.T) {
	admin := asAdmin(t)
	quote := func(lines, rest string) [2]string {
		return [2]string{"POST /v1/quotes", `{"currency": "EUR", "lines": [` + lines + `]` + rest + `}`}
	}
	coupon := func(rest string) [2]string { return [2]string{"POST /v1/coupons", "{" + tenPercent + "," + rest + "}"} }
	amounts := func(a, b int) [2]string {
		return quote(fmt.Sprintf(`{"id": "a", "amount": %d}, {"id": "b", "amount": %d}`, a, b), "")
	}
	quantity := func(text string) [2]string { return quote(`{"id": "a", "amount": 1, "quantity": `+text+`}`, "") }
	const line, oneOff = `{"id": "a", "amount": 1000}`, `{"description": "%d", "discount": {"type": "percent", "percent": 1}}`
	for _, c := range []struct {
		field, says string
		bound       int
		request     func(n int) [2]string
	}{
		{"lines", "2000", 2000, func(n int) [2]string { return quote(numbered(n, `{"id": "%d", "amount": 1}`), "") }},
		{"discounts", "20", 20, func(n int) [2]string { return quote(line, `, "discounts": [`+numbered(n, oneOff)+`]`) }},
		{"lines[0].amount", "10^15", 1e15, func(n int) [2]string { return amounts(n, 0) }},
		{"lines[0].amount", "10^15", 1e15, func(n int) [2]string { return amounts(-n, 0) }},
		{"lines", "10^15", 1e15, func(n int) [2]string { return amounts(n-1, 1) }},
		{"lines", "10^15", 1e15, func(n int) [2]string { return amounts(1-n, -1) }},
		{"lines[0].quantity", "30 characters", 30, func(n int) [2]string { return quantity(strings.Repeat("9", n)) }},
		{"lines[0].quantity", "12 decimal places", 12, func(n int) [2]string { return quantity("0." + strings.Repeat("9", n)) }},
		{"customer_id", "255", 255, func(n int) [2]string { return quote(line, `, "customer_id": "`+strings.Repeat("é", n)+`"`) }},
		{"metadata", "50", 50, func(n int) [2]string { return coupon(`"metadata": {` + numbered(n, `"%d": "v"`) + `}`) }},
		{"description", "2000", 2000, func(n int) [2]string { return coupon(`"description": "` + strings.Repeat("é", n) + `"`) }},
		{"limits.budget.EUR", "10^15", 1e15, func(n int) [2]string { return coupon(fmt.Sprintf(`"limits": {"budget": {"EUR": %d}}`, n)) }},
		{"limit", "1000", 1000, func(n int) [2]string { return [2]string{fmt.Sprint("GET /v1/coupons?limit=", n)} }},
	} {
		within, over := c.request(c.bound), c.request(c.bound+1)
		admin.OK(within[0], within[1])
		got := admin.Refused(422, "invalid", over[0], over[1])
		if got.Get("errors.#").Int() != 1 || got.Get("errors.0.field").Str != c.field || !strings.Contains(got.Get("detail").Str, c.says) {
			t.Errorf("over the limit of %s on %s: got %s", c.says, c.field, got.Body)
		}
	}
	admin.OK("PATCH /v1/settings", "", "Idempotency-Key", strings.Repeat("k", 255))
	admin.Refused(422, "invalid", "PATCH /v1/settings", "", "Idempotency-Key", strings.Repeat("k", 256))
}

func TestABodyOverItsLimitIsTooLarge(t *testing.T) {
	admin := asAdmin(t)
	padded := func(size int) string { return "{" + strings.Repeat(" ", size-2) + "}" }
	admin.OK("PATCH /v1/settings", padded(1<<20))
	admin.OK("POST /v1/invoices/batch", strings.Repeat(" ", 2<<20))
	for request, limit := range map[string]int{"PATCH /v1/settings": 1, "POST /v1/invoices/batch": 32} {
		if got := admin.Refused(413, "too_large", request, padded(limit<<20+1)); !strings.Contains(got.Body, fmt.Sprint(limit, " MiB")) {
			t.Errorf("%s: %s does not name the limit", request, got.Body)
		}
	}

	// A reader of unknown length is sent in chunks, with no Content-Length to go by.
	chunked, err := http.NewRequestWithContext(t.Context(), http.MethodPatch, admin.URL+"/v1/settings", io.NopCloser(strings.NewReader(padded(1<<20+1))))
	if err != nil {
		t.Fatal(err)
	}
	chunked.Header.Set("X-Api-Key", admin.Key)
	response, err := http.DefaultClient.Do(chunked)
	if err != nil {
		t.Fatal(err)
	}
	if response.Body.Close(); response.StatusCode != http.StatusRequestEntityTooLarge {
		t.Errorf("a chunked body got %s", response.Status)
	}
}
