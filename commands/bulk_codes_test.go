package commands_test

import (
	"context"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// interruptible returns a context that ends as the next append does.
func (n node) interruptible() context.Context {
	ctx, cancel := context.WithCancel(n.t.Context())
	n.t.Cleanup(cancel)
	n.store.intercept(func(appending context.Context, records []journal.Record) error {
		defer cancel()
		n.store.heal()
		return n.store.Store.Append(appending, records)
	})
	return ctx
}

// codeTexts returns the distinct texts of all codes, and fails if any is repeated.
func (n node) codeTexts() map[string]bool {
	n.t.Helper()
	texts := map[string]bool{}
	for q := (projections.CodeQuery{}); ; {
		page, err := n.Codes(n.t.Context(), testkit.Admin, q)
		if err != nil {
			n.t.Fatal(err)
		}
		for _, code := range page.Value.Data {
			if texts[code.Code.Key()] {
				n.t.Errorf("%s is there twice", code.Code)
			}
			texts[code.Code.Key()] = true
		}
		if q.After = string(page.Value.Next); q.After == "" {
			return texts
		}
	}
}

func TestARetryFinishesAnInterruptedGeneration(t *testing.T) {
	const count = 1100 // two chunks and a part of one
	n := discounting(t, testkit.NewStore(t), `{}`)
	request, caller, before := domain.GenerateRequest{Coupon: "TEN", Format: "X-#####", Count: count}, testkit.Admin, n.Position()
	caller.IdempotencyKey = "job"
	if _, err := n.GenerateCodes(n.interruptible(), caller, request); err == nil {
		t.Fatal("the job was not interrupted")
	}
	for range 2 {
		answer, err := n.GenerateCodes(t.Context(), caller, request)
		if err != nil || answer.Value.Created != count || !answer.Replayed || n.Position() != before+3 {
			t.Fatalf("got %+v, %v, after %d events", answer, err, n.Position()-before)
		}
	}
	texts, readable := n.codeTexts(), regexp.MustCompile(`^X-[2-9A-HJKMNP-Z]{5}$`)
	for text := range texts {
		if !readable.MatchString(text) {
			t.Fatalf("%s does not fit the format, or has a look-alike", text)
		}
	}
	if len(texts) != count {
		t.Errorf("got %d codes", len(texts))
	}
	request.Count++
	if _, err := n.GenerateCodes(t.Context(), caller, request); domain.CodeOf(err) != domain.IdempotencyConflict {
		t.Errorf("another count under the same key: got %v", err)
	}
}

func TestGenerationRefusesGuessableFormats(t *testing.T) {
	n := discounting(t, testkit.NewStore(t), `{}`)
	for want, request := range map[string]domain.GenerateRequest{
		"has 0 random characters":     {Format: "FIXED", Count: 1},
		"use at least 4":              {Format: "A###", Count: 30}, // 31³ is under 30 × 1,000
		"use at least 7":              {Format: "######", Count: 1_000_000},
		"format must be 3 to 64":      {Format: "A B-########", Count: 1},
		"count must be from 1 to 100": {Format: "########", Count: 1_000_001},
	} {
		request.Coupon = "TEN"
		if _, err := n.GenerateCodes(t.Context(), testkit.Admin, request); domain.CodeOf(err) != domain.Invalid || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", request, err, want)
		}
	}
	if _, err := n.GenerateCodes(t.Context(), testkit.Admin, domain.GenerateRequest{Coupon: "TEN", Format: "A###", Count: 29}); err != nil || len(n.codeTexts()) != 29 {
		t.Errorf("the most that the format allows: got %v", err)
	}
}

func importOf(count int, customer func(i int) string) domain.ImportRequest {
	request := domain.ImportRequest{Coupon: "TEN"}
	for i := range count {
		code, _ := domain.ParseCode(fmt.Sprintf("%064d", i))
		request.Rows = append(request.Rows, domain.CodeRow{Row: i + 1, Code: code, CustomerID: customer(i)})
	}
	return request
}

func TestARetryFinishesAnInterruptedImport(t *testing.T) {
	const count = 600
	n := discounting(t, testkit.NewStore(t), `{}`)
	// Long limits of its own on each row make the largest chunk there can be.
	request, caller := importOf(count, func(i int) string { return fmt.Sprint(i, strings.Repeat("\x01", 250)) }), testkit.Admin
	caller.IdempotencyKey = "job"
	if _, err := n.ImportCodes(n.interruptible(), caller, request); err == nil {
		t.Fatal("the job was not interrupted")
	}
	answer, err := n.ImportCodes(t.Context(), caller, request)
	if err != nil || answer.Value.Created != count || !answer.Replayed || len(n.codeTexts()) != count {
		t.Errorf("got %+v, %v", answer, err)
	}
}
