package commands_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// listed is a coupon of 10% in a file, with some more fields.
func listed(reference, more string) string {
	return `{"reference": "` + reference + `", "name": "Ten", "discount": {"type": "percent", "percent": 10}, "duration": {"type": "forever"}, ` + more + `}`
}

const liveWithCode = `"status": "active", "codes": [{"code": "CODE"}]`

func fileOf(t *testing.T, options string, coupons ...string) commands.ApplyRequest {
	t.Helper()
	r, err := wire.DecodeCouponFile([]byte(`{"coupons": [` + strings.Join(coupons, ",") + `]}`))
	if err != nil {
		t.Fatal(err)
	}
	r.Prune, r.Reactivate = strings.Contains(options, "prune"), strings.Contains(options, "reactivate")
	return r
}

// apply applies a file, checks that doing so again records nothing, and returns the notes.
func (n node) apply(options string, coupons ...string) (notes string) {
	n.t.Helper()
	r := fileOf(n.t, options, coupons...)
	first, err := n.ApplyCouponFile(n.t.Context(), testkit.Admin, r)
	if err != nil {
		n.t.Fatal(err)
	}
	if again, err := n.ApplyCouponFile(n.t.Context(), testkit.Admin, r); err != nil || len(again.Value.Changes) > 0 || n.Position() != first.Position {
		n.t.Errorf("applying it again gave %+v, %v", again, err)
	}
	return fmt.Sprint(first.Value.Notes)
}

// wantStatuses takes the export's statuses, as "A active: CODE -OFF; B draft:". A minus marks an inactive code.
func (n node) wantStatuses(want string) {
	n.t.Helper()
	file, err := n.CouponFile(n.t.Context(), testkit.Admin)
	var coupons []string
	for _, coupon := range file.Value.Coupons {
		text := fmt.Sprintf("%s %s:", coupon.Reference, coupon.Status)
		for _, code := range coupon.Codes {
			if text += " "; code.Active != nil {
				text += "-"
			}
			text += code.Code.String()
		}
		coupons = append(coupons, text)
	}
	if got := strings.Join(coupons, "; "); got != want || err != nil {
		n.t.Errorf("got %q (%v), want %q", got, err, want)
	}
}

func (n node) move(to domain.CouponStatus) {
	n.t.Helper()
	_, err := n.MoveCoupon(n.t.Context(), testkit.Admin, "A", domain.Transition{To: to, Reason: "leaked"})
	wantCode(n.t, err, "")
}

func (n node) stop() error {
	_, err := n.StopCoupon(n.t.Context(), testkit.Admin, "A", domain.StopRequest{Reason: "leaked"})
	return err
}

func wantIn(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("%q lacks %q", got, part)
		}
	}
}

func TestAFileTurnsBackOnOnlyWhatAFileTurnedOff(t *testing.T) {
	t.Parallel()
	n, live := startNode(t, testkit.NewStore(t)), listed("A", liveWithCode)
	n.apply("", live)
	wantIn(t, n.apply(""), "is not in the file, and is left alone")
	n.wantStatuses("A active: CODE")
	n.apply("prune")
	n.wantStatuses("A inactive: -CODE")
	n.apply("", live)
	n.wantStatuses("A active: CODE")
	n.apply("", listed("A", `"status": "inactive", "codes": [{"code": "code", "active": false}]`))
	n.wantStatuses("A inactive: -CODE")
	n.apply("", live)
	n.wantStatuses("A active: CODE")

	n.move(domain.Inactive)
	_, err := n.SwitchCode(t.Context(), testkit.Admin, "CODE", false)
	wantCode(t, err, "")
	n.apply("prune") // this must not make the person's deactivations the file's
	wantIn(t, n.apply("", live), "{{A } stays inactive, because a person deactivated it", "{{A CODE} stays inactive")
	n.wantStatuses("A inactive: -CODE")
	n.apply("reactivate", live)
	n.wantStatuses("A active: CODE")

	n.apply("prune")
	wantCode(t, n.stop(), "")
	wantIn(t, n.apply("", live), "a person stopped it")
	n.wantStatuses("A inactive: CODE")

	n.move(domain.Deprecated)
	wantIn(t, n.apply("", live), "stays deprecated")
	_, err = n.ApplyCouponFile(t.Context(), testkit.Admin, fileOf(t, "reactivate", live))
	wantCode(t, err, domain.Invalid)
	n.move(domain.Archived)
	wantIn(t, n.apply("", live), "is archived")
	_, err = n.DeleteCoupon(t.Context(), testkit.Admin, "A")
	wantCode(t, err, "")
	wantIn(t, n.apply("", live), "stays deleted")
	n.wantStatuses("")
	wantIn(t, n.apply("reactivate", live), "is created again")
	n.wantStatuses("A active: CODE")
}

func TestPruningFreesACodeForANewCouponAndSparesImportedOnes(t *testing.T) {
	t.Parallel()
	n := startNode(t, testkit.NewStore(t))
	n.apply("", listed("A", liveWithCode))
	imported, _ := domain.ParseCode("IMPORTED")
	_, err := n.ImportCodes(t.Context(), testkit.Admin, domain.ImportRequest{Coupon: "A", Rows: []domain.CodeRow{{Row: 1, Code: imported}}})
	wantCode(t, err, "")
	n.apply("prune", listed("B", liveWithCode))
	n.wantStatuses("A inactive: -CODE; B active: CODE")
	if code, err := n.Code(t.Context(), testkit.Admin, "IMPORTED"); err != nil || !code.Value.Active {
		t.Errorf("got %+v, %v", code, err)
	}
}

func TestAnotherSpellingOfFrozenTermsIsNoChange(t *testing.T) {
	t.Parallel()
	n := startNode(t, testkit.NewStore(t))
	const start = `{"reference": "A", "status": "active", "duration": {"type": "forever"}, `
	n.apply("", start+`"name": "Old", "discount": {"type": "price", "amounts": {"EUR": 5}}, "applies_to": {"plans": ["a", "b"]}}`)
	answer, err := n.ApplyCouponFile(t.Context(), testkit.Admin, fileOf(t, "", start+
		`"name": "New", "discount": {"type": "price", "amounts": {"eur": 5}, "per": "month"}, "applies_to": {"plans": ["b", "a"], "except": {}}, "minimum_of": "invoice", "conditions": {}}`))
	if got := fmt.Sprint(answer.Value.Changes); err != nil || got != `[{change {A } [{name "Old" "New"}]}]` {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestAFileIsCheckedAgainstTheLedgerBeforeItsFirstWrite(t *testing.T) {
	t.Parallel()
	n := startNode(t, testkit.NewStore(t))
	n.apply("", listed("A", liveWithCode))
	_, err := n.EditSettings(t.Context(), testkit.Admin, testkit.Request[domain.SettingsPatch](t, `{"approval": {"percent_above": 5}}`))
	wantCode(t, err, "")
	var promotions []string
	for i := range 21 {
		promotions = append(promotions, listed(fmt.Sprint("P", i), `"status": "active", "automatic": true`))
	}
	marketer, before := commands.Caller{Actor: domain.Actor{ID: "ci", Role: domain.MarketerRole}}, n.Position()
	for want, coupons := range map[string][]string{
		"coupons[1].codes[0].code is refused as code_taken":  {listed("B", liveWithCode)},
		"coupons[1].codes[0].max_attachments must not":       {listed("B", `"limits": {"attachments": 1}, "codes": [{"code": "NEW", "max_attachments": 2}]`)},
		"coupons[1].status cannot be draft":                  {listed("A", `"status": "draft"`)},
		"coupons[1].exclusive cannot change":                 {listed("A", `"exclusive": true`)},
		"coupons[1].reference is required":                   {listed("", liveWithCode)},
		"coupons[2].codes[0].code CODE repeats":              {listed("A", liveWithCode), listed("B", liveWithCode)},
		"coupons[21].status is refused as too_many_discount": promotions,
		"coupons[1].status is refused as needs_approval":     {listed("B", `"status": "active"`)},
	} {
		caller := testkit.Admin
		if strings.Contains(want, "approval") {
			caller = marketer
		}
		_, err := n.ApplyCouponFile(t.Context(), caller, fileOf(t, "", slices.Insert(coupons, 0, listed("GOOD", `"codes": []`))...))
		if wantIn(t, fmt.Sprint(err), want); n.Position() != before {
			t.Fatalf("%s: something was written", want)
		}
	}
}

func TestAFileThatStopsAtAnyAppendMakesNothingUsableEarlyAndCanBeFinished(t *testing.T) {
	t.Parallel()
	coupons := []string{
		listed("A", `"status": "active", "codes": [{"code": "CODE"}, {"code": "OFF", "active": false}]`),
		listed("B", `"status": "inactive", "automatic": true`),
	}
	const whole = "A active: CODE -OFF; B inactive:"
	for appends, stopped := 1, true; stopped; appends++ {
		n, left := startNode(t, testkit.NewStore(t)), appends
		ctx, cancel := context.WithCancel(t.Context())
		n.store.intercept(func(appending context.Context, records []journal.Record) error {
			if left--; left == 0 {
				cancel()
			}
			return n.store.Store.Append(appending, records)
		})
		_, err := n.ApplyCouponFile(ctx, testkit.Admin, fileOf(t, "", coupons...))
		cancel()
		stopped = err != nil
		wantCode(t, n.finalize("settles-the-writer"), "")
		if off, err := n.Code(t.Context(), testkit.Admin, "OFF"); err == nil && off.Value.Active {
			t.Errorf("after %d appends, the inactive code is active", appends)
		}
		if b, _ := n.Coupon(t.Context(), testkit.Admin, "B"); b.Value.Status == domain.Active {
			t.Errorf("after %d appends, the inactive promotion is active", appends)
		}
		if a, _ := n.Coupon(t.Context(), testkit.Admin, "A"); a.Value.Status == domain.Active {
			n.wantStatuses(whole)
		}
		n.apply("", coupons...)
		n.wantStatuses(whole)
	}
}

func TestAFileGivesWayToAStopThatComesAfterItsPlan(t *testing.T) {
	t.Parallel()
	store := testkit.NewStore(t)
	n := startNode(t, store)
	n.apply("", listed("A", liveWithCode))
	n.apply("prune")
	other := startNode(t, store)
	n.store.intercept(func(ctx context.Context, records []journal.Record) error {
		n.store.heal()
		wantCode(t, other.stop(), "")
		return store.Append(ctx, records)
	})
	_, err := n.ApplyCouponFile(t.Context(), testkit.Admin, fileOf(t, "", listed("A", `"description": "back", `+liveWithCode)))
	wantIn(t, fmt.Sprint(err), "since the plan was made", "a part of the file was applied")
	n.wantStatuses("A inactive: -CODE")
}

func TestAFinishedFileIsNotAppliedAgainUnderItsIdempotencyKey(t *testing.T) {
	t.Parallel()
	n, caller, file := startNode(t, testkit.NewStore(t)), testkit.Admin, fileOf(t, "reactivate", listed("A", liveWithCode))
	caller.IdempotencyKey = "deploy-1"
	_, err := n.ApplyCouponFile(t.Context(), caller, file)
	wantCode(t, err, "")
	n.move(domain.Inactive)
	if again, err := n.ApplyCouponFile(t.Context(), caller, file); err != nil || !again.Replayed {
		t.Errorf("got %+v, %v", again, err)
	}
	n.wantStatuses("A inactive: CODE")
	_, err = n.ApplyCouponFile(t.Context(), caller, fileOf(t, "prune"))
	wantCode(t, err, domain.IdempotencyConflict)
}
