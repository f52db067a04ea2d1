package audit_test

import (
	"strings"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/audit"
	"github.com/couponry/couponry/domain/journal"
)

func TestOnlyAnAdminsMarkedImportMayPassACap(t *testing.T) {
	state := testkit.NewViews(t).Begin()
	defer state.Rollback()
	env := domain.Env{Now: testkit.NewClock().Now(), NewID: func(prefix string) string { return prefix + "1" }}
	seal := func(actor string, events ...domain.Event) []journal.Entry {
		command, err := journal.Seal(journal.Head{Position: state.Position()}, journal.Command{At: env.Now, Actor: actor, Events: events}, noID)
		if err != nil {
			t.Fatal(err)
		}
		return command
	}
	created, err := domain.CreateCoupon(state, env, testkit.Request[domain.CouponRequest](t, `{"name": "Full", "reference": "FULL",
		"discount": {"type": "percent", "percent": 10}, "duration": {"type": "cycles", "count": 3}, "limits": {"attachments": 0}, "activate": true}`))
	if err != nil {
		t.Fatal(err)
	}
	state.Apply(seal("admin", created.Events...))
	imported, err := domain.ImportDiscount(state, env, domain.DiscountImport{
		CustomerID: "c", Coupon: "FULL", EndsAt: domain.At(env.Now.Add(time.Hour)), Progress: domain.Progress{CyclesUsed: 1},
	})
	if err != nil {
		t.Fatal(err)
	}
	genuine := imported.Events[0].(domain.DiscountApplied)
	unmarked, longer := genuine, genuine
	unmarked.Imported, longer.CyclesLeft = nil, new(int64(3))
	for want, command := range map[string][]journal.Entry{
		`not something that "broker" may do`: seal("broker", genuine),
		"attachment_limit_reached":           seal("admin", unmarked),
		"cycles_left":                        seal("admin", longer),
	} {
		if err := audit.Decision(state, command); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a fault with %q", err, want)
		}
	}
	command := seal("admin", genuine)
	if err := audit.Decision(state, command); err != nil {
		t.Error(err)
	}
	state.Apply(command)
	if err := new(audit.Caps).Check(state, command); err != nil {
		t.Error(err)
	}
}
