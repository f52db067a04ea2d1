package main

import (
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

const sandboxStory = "format-3-sandbox"

// restoreRedactedSandbox fills a data folder with a sandbox's copy of a ledger from which a person was erased.
func restoreRedactedSandbox(t *testing.T, data string, clock *testkit.Clock) {
	production := t.TempDir()
	t.Run("production", func(t *testing.T) {
		s := &story{clock: clock}
		s.Client, _ = serveAt(t, production, clock.Now)
		s.OK("POST /v1/api-keys", `{"name": "Billing", "role": "billing"}`)
		s.coupon("MONTH", `"discount": {"type": "percent", "percent": "10"}, "duration": {"type": "period", "count": 1, "unit": "month"}, "expires_at": "2027-06-30"`)
		s.OK("POST /v1/subscriptions", `{"id": "sub_1", "customer_id": "ana@example.com", "discounts": [{"coupon": "MONTH"}]}`)
		s.OK("POST /v1/invoices", `{"id": "inv_1", "customer_id": "ana@example.com", "subscription_id": "sub_1", "currency": "EUR", "lines": [{"id": "plan", "amount": 5000}]}`)
		s.OK("POST /v1/webhooks", `{"url": "http://127.0.0.1:9/hook"}`)
	})
	export := savedAs(t, succeeds(t, "export", "--data", production))
	succeeds(t, "restore", "--sandbox", "--data", data, savedAs(t, succeeds(t, "redact", export, "--customer", "ana@example.com")))
}

// tellOfASandbox goes on from restoreRedactedSandbox.
func (s *story) tellOfASandbox() {
	s.questions = append(s.questions, exchange{Request: "POST /v1/clock", Body: `{"now": "2027-01-01"}`})
	s.write("POST /v1/clock", `{"now": "2027-11-26T09:00:00Z"}`)
	s.OK("POST /v1/closings", `{"through": "2027-10-31"}`)
	s.clock.Advance(goldenNow.Sub(s.clock.Now()))
	for _, path := range []string{"clock", "api-keys", "webhooks", "closings", "invoices/inv_1", "subscriptions/sub_1/discounts?status=all", "events?limit=1000"} {
		s.questions = append(s.questions, exchange{Request: "GET /v1/" + path})
	}
}

func holdsSandbox(t *testing.T, log commands.Log) bool {
	for command, err := range projections.Commands(t.Context(), log, journal.Head{}) {
		if mustDo(t, err); command[0].Type == domain.TypeSandboxCreated {
			return true
		}
	}
	return false
}
