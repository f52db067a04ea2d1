package commands_test

import (
	"context"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// afterNextAppend lets another instance write just after this one's next append.
func (n node) afterNextAppend(do func(ctx context.Context, rival node) error) {
	rival := startNode(n.t, n.store.Store)
	n.store.intercept(func(ctx context.Context, records []journal.Record) error {
		n.store.heal()
		if err := n.store.Store.Append(ctx, records); err != nil {
			return err
		}
		if err := do(ctx, rival); err != nil {
			n.t.Error(err)
		}
		return nil
	})
}

// expectCodes counts the codes of all coupons.
func (n node) expectCodes(wantActive, wantWithdrawn int) {
	n.t.Helper()
	active, withdrawn := 0, 0
	for q, more := (projections.CodeQuery{}), true; more; more = q.After != "" {
		page, err := n.Codes(n.t.Context(), testkit.Admin, q)
		if err != nil {
			n.t.Fatal(err)
		}
		for _, code := range page.Value.Data {
			if code.Active {
				active++
			} else if code.Withdrawn {
				withdrawn++
			}
		}
		q.After = string(page.Value.Next)
	}
	if active != wantActive || withdrawn != wantWithdrawn {
		n.t.Errorf("got %d active and %d withdrawn codes, want %d and %d", active, withdrawn, wantActive, wantWithdrawn)
	}
}

func (n node) limitAttachments(ctx context.Context, limit int64) error {
	_, err := n.EditCoupon(ctx, testkit.Admin, "TEN", domain.CouponPatch{Limits: domain.Set(&domain.LimitsPatch{Attachments: domain.Set(&limit)})})
	return err
}

func (n node) createRival(ctx context.Context) error {
	_, err := n.CreateCoupon(ctx, testkit.Admin, testkit.Request[domain.CouponRequest](n.t,
		`{"name": "Rival", "reference": "RIVAL", "discount": {"type": "percent", "percent": 5}, "duration": {"type": "once"}}`))
	return err
}

func twoChunks(coupon string) domain.GenerateRequest {
	return domain.GenerateRequest{Coupon: coupon, Format: "X-#####", Count: 600, CodeLimitsRequest: domain.CodeLimitsRequest{MaxAttachments: new(int64(5))}}
}

func TestARefusedGenerationWithdrawsItsCodesAndNoOthers(t *testing.T) {
	n := discounting(t, testkit.NewStore(t), `{}`)
	if _, err := n.GenerateCodes(t.Context(), testkit.Admin, domain.GenerateRequest{Coupon: "TEN", Format: "X-#####", Count: 3}); err != nil {
		t.Fatal(err)
	}
	n.afterNextAppend(func(ctx context.Context, rival node) error { return rival.limitAttachments(ctx, 1) })
	if _, err := n.GenerateCodes(t.Context(), testkit.Admin, twoChunks("TEN")); domain.CodeOf(err) != domain.Invalid || !strings.Contains(err.Error(), "withdrawn") {
		t.Errorf("got %v", err)
	}
	n.expectCodes(3, 500)
}

func TestARefusedRetryWithdrawsTheCodesOfTheInterruptedRequest(t *testing.T) {
	n, caller := discounting(t, testkit.NewStore(t), `{}`), testkit.Admin
	caller.IdempotencyKey = "job"
	if _, err := n.GenerateCodes(n.interruptible(), caller, twoChunks("TEN")); err == nil {
		t.Fatal("the job was not interrupted")
	}
	// Once the codes are withdrawn, the key cannot complete the job even if the coupon allows it again.
	for i, want := range []domain.RefusalCode{domain.Invalid, domain.IdempotencyConflict} {
		if err := n.limitAttachments(t.Context(), int64(1+10*i)); err != nil {
			t.Fatal(err)
		}
		if _, err := n.GenerateCodes(t.Context(), caller, twoChunks("TEN")); domain.CodeOf(err) != want {
			t.Errorf("got %v, want %s", err, want)
		}
		n.expectCodes(0, 500)
	}
}

func TestAKeyRevokedDuringAGenerationLeavesNoLiveCode(t *testing.T) {
	n := discounting(t, testkit.NewStore(t), `{}`)
	key, err := n.CreateAPIKey(t.Context(), testkit.Admin, domain.APIKeyRequest{Name: "leaked", Role: domain.AdminRole})
	if err != nil {
		t.Fatal(err)
	}
	n.afterNextAppend(func(ctx context.Context, rival node) error {
		_, err := rival.RevokeAPIKey(ctx, testkit.Admin, key.Value.ID)
		return err
	})
	if _, err := n.GenerateCodes(t.Context(), commands.Caller{Actor: key.Value.Actor()}, twoChunks("TEN")); domain.CodeOf(err) != domain.Unauthorized {
		t.Errorf("got %v", err)
	}
	n.expectCodes(0, 500)
}

func TestACouponDeletedDuringAGenerationTakesItsCodesWithIt(t *testing.T) {
	n := startNode(t, testkit.NewStore(t))
	if err := n.createRival(t.Context()); err != nil {
		t.Fatal(err)
	}
	n.afterNextAppend(func(ctx context.Context, rival node) error {
		_, err := rival.DeleteCoupon(ctx, testkit.Admin, "RIVAL")
		return err
	})
	if _, err := n.GenerateCodes(t.Context(), testkit.Admin, twoChunks("RIVAL")); domain.CodeOf(err) != domain.NotFound {
		t.Errorf("got %v", err)
	}
	n.expectCodes(0, 0)
}

func TestARefusedImportWithdrawsItsCodesAndCanBeMadeAgain(t *testing.T) {
	n := discounting(t, testkit.NewStore(t), `{}`)
	request := importOf(300, func(i int) string { return []string{"ann", "bob"}[i%2] })
	n.afterNextAppend(func(ctx context.Context, rival node) error {
		err := rival.createRival(ctx)
		if err == nil {
			_, err = rival.CreateCode(ctx, testkit.Admin, domain.CodeRequest{Coupon: "RIVAL", Code: request.Rows[299].Code})
		}
		return err
	})
	if _, err := n.ImportCodes(t.Context(), testkit.Admin, request); err == nil || !strings.Contains(err.Error(), "row 300: code") {
		t.Errorf("got %v", err)
	}
	n.expectCodes(1, 250)

	request.Rows = request.Rows[:299]
	if answer, err := n.ImportCodes(t.Context(), testkit.Admin, request); err != nil || answer.Value.Created != 299 {
		t.Errorf("got %+v, %v", answer, err)
	}
	n.expectCodes(300, 250)
}
