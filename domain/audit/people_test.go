package audit_test

import (
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/audit"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

func TestAPersonsCommandIsHeldToTheRoleThatItRecords(t *testing.T) {
	ctx, store := t.Context(), testkit.NewStore(t)
	service := testkit.Start(t, commands.Config{Store: store})
	ann := commands.Caller{Actor: domain.Actor{ID: domain.PersonID("issuer", "ann"), Role: domain.AdminRole}}
	if _, err := service.EditSettings(ctx, testkit.Admin, testkit.Request[domain.SettingsPatch](t, `{"approval": {"percent_above": 30}}`)); err != nil {
		t.Fatal(err)
	}
	if _, err := service.CreateCoupon(ctx, ann, testkit.Request[domain.CouponRequest](t,
		`{"name": "A", "reference": "A", "activate": true, "discount": {"type": "percent", "percent": 90}, "duration": {"type": "forever"}}`)); err != nil {
		t.Fatal(err)
	}
	var log [][]journal.Entry
	for command, err := range projections.Commands(ctx, store, journal.Head{}) {
		if err != nil {
			t.Fatal(err)
		}
		log = append(log, command)
	}
	byKey, byPerson := log[0], log[1]
	if byKey[0].Role != "" || byPerson[0].Role != domain.AdminRole {
		t.Fatalf("got the roles %q and %q", byKey[0].Role, byPerson[0].Role)
	}

	state := testkit.NewViews(t).Begin()
	defer state.Rollback()
	byKey[0].Role = domain.AdminRole
	if audit.Decision(state, byKey) == nil {
		t.Error("a role passes on a command that is not a person's")
	}
	state.Apply(byKey)
	for role, want := range map[domain.Role]string{
		domain.AdminRole: "", "": "", domain.MarketerRole: "needs_approval", domain.AuditorRole: "is not something that", domain.PartnerRole: "roles for people",
	} {
		byPerson[0].Role = role
		if err := audit.Decision(state, byPerson); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("as %q: got %v, want %q", role, err, want)
		}
	}
}
