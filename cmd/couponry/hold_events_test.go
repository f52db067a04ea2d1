package main

import (
	"slices"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

func TestHoldsSurviveAKillReachWebhooksAndVerify(t *testing.T) {
	t.Parallel()
	p, to := serve(t, "--webhook-allow-private"), newEndpoint(t, accepting)
	want := []string{"hold.created", "hold.expired", "hold.released", "hold.renewed", "hold.used"}
	p.OK("POST /v1/webhooks", `{"url": "`+to.url+`", "types": ["hold.created", "hold.expired", "hold.released", "hold.renewed", "hold.used"]}`)
	p.OK("POST /v1/coupons", tenPercent("TEN", `, "limits": {"attachments": 2}`))
	const ann, bob, cy = `{"coupon": "TEN", "customer_id": "ann"}`, `{"coupon": "TEN", "customer_id": "bob"}`, `{"coupon": "TEN", "customer_id": "cy", "expires_in": 1}`
	used, released := p.OK("POST /v1/holds", ann).Get("id").Str, p.OK("POST /v1/holds", bob).Get("id").Str
	p.kill()
	p.start()

	p.Refused(409, "attachment_limit_reached", "POST /v1/holds", cy)
	p.OK("POST /v1/holds", ann)
	p.OK("POST /v1/customers/ann/discounts", `{"hold": "`+used+`"}`)
	p.OK("DELETE /v1/holds/"+released, "")
	p.OK("POST /v1/holds", cy)
	testkit.Eventually(t, "each type of event", func() bool {
		var got []string
		for _, event := range to.accepted() {
			got = append(got, event.Get("type").Str)
		}
		slices.Sort(got)
		return slices.Equal(slices.Compact(got), want)
	})
	succeeds(t, "verify", "--data", p.data)
}
