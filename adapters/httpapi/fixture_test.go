package httpapi_test

import (
	"log/slog"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/couponry/couponry/adapters/httpapi"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

const (
	tenPercent = `"name": "Ten", "discount": {"type": "percent", "percent": 10}, "duration": {"type": "forever"}`
	oneLine    = `"currency": "EUR", "lines": [{"id": "a", "amount": 1000}]`
)

// asAdmin serves a ledger with one active coupon, TEN.
func asAdmin(t *testing.T) testkit.Client {
	t.Parallel()
	service := testkit.Start(t, commands.Config{Now: testkit.NewClock().Now})
	server := httptest.NewServer(httpapi.New(service, slog.New(slog.DiscardHandler)))
	t.Cleanup(server.Close)
	admin := testkit.Client{T: t, URL: server.URL, Key: testkit.AdminKey}
	admin.OK("POST /v1/coupons", `{"reference": "TEN", "activate": true, `+tenPercent+`}`)
	return admin
}

// withRole makes a key. "acme" and any other name that is no role gets a partner's.
func withRole(admin testkit.Client, name string) testkit.Client {
	role := `"role": "partner", "partner": "` + name + `"`
	if name != "partner" && slices.Contains(domain.AdminRole.Options(), name) {
		role = `"role": "` + name + `"`
	}
	return admin.As(admin.OK("POST /v1/api-keys", `{"name": "key", `+role+`}`).Get("key").Str)
}

func positionOf(c testkit.Client) string {
	return c.OK("GET /readyz", "").Header.Get("Ledger-Position")
}

// everyRoute lists the routes as "GET /v1/coupons/{coupon}".
func everyRoute() (routes []string) {
	for path, operations := range gjson.GetBytes(httpapi.OpenAPI(), "paths").ForEach {
		for method := range operations.ForEach {
			routes = append(routes, strings.ToUpper(method.Str)+" "+path.Str)
		}
	}
	return routes
}
