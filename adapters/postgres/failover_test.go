//go:build unix

package postgres_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/postgres"
	"github.com/couponry/couponry/adapters/postgres/pgtest"
	"github.com/couponry/couponry/adapters/storetest"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

// readers are the ways to learn of a second event, or of the slot "cursor".
func readers(store *postgres.Store) map[string]func(context.Context) error {
	return map[string]func(context.Context) error{
		"Head":  func(ctx context.Context) error { _, err := store.Head(ctx); return err },
		"Read":  func(ctx context.Context) error { _, err := store.Read(ctx, 0, 10); return err },
		"Load":  func(ctx context.Context) error { _, err := store.Load(ctx, "cursor"); return err },
		"Names": func(ctx context.Context) error { _, err := store.Names(ctx); return err },
	}
}

func TestNothingIsReturnedUntilTheStandbyHasIt(t *testing.T) {
	t.Parallel()
	ctx, c := t.Context(), startCluster(t)
	// The setting would hide the only sign that a wait was cancelled.
	writer := pgtest.Open(t, c.primary.url+"&client_min_messages=error", "default")
	first, second := storetest.Command(0, 1), storetest.Command(1, 1)
	must(t, writer.Append(ctx, first))
	storetest.WantLog(t, writer, first)
	if n := c.primary.number(`SELECT count(*) FROM couponry_slots`); n != 0 {
		t.Error("reading its own append cost the store a commit")
	}

	c.replication.Stall()
	for name, write := range map[string]func() error{
		"Append": func() error { return writer.Append(ctx, second) },
		"Swap": func() error {
			_, err := writer.Swap(ctx, commands.Slot{Name: "cursor", Value: []byte(`{}`)})
			return err
		},
	} {
		if err := c.cancelWaits(write); err == nil || errors.Is(err, commands.ErrConflict) {
			t.Errorf("%s gave %v, want an error that leaves the outcome open", name, err)
		}
	}
	wantUnreadable := func(store *postgres.Store) {
		t.Helper()
		for name, read := range readers(store) {
			if c.cancelWaits(func() error { return read(ctx) }) == nil {
				t.Errorf("%s returned what the standby lacks", name)
			}
		}
	}
	wantUnreadable(writer)
	wantUnreadable(pgtest.Open(t, c.primary.url, "default"))
	if records, err := writer.Read(ctx, 0, 1); err != nil || len(records) != 1 {
		t.Errorf("reading what is replicated gave %d records, %v", len(records), err)
	}
	tool, err := postgres.OpenReadOnly(ctx, c.primary.url, "default")
	must(t, err)
	defer tool.Close()
	storetest.WantLog(t, tool, slices.Concat(first, second))

	c.primary.crash()
	c.primary.start("standby")
	restarted := pgtest.Open(t, c.primary.url, "default")
	wantUnreadable(restarted)

	c.replication.Cut()
	c.replication.Up()
	storetest.WantLog(t, restarted, slices.Concat(first, second))
	c.failOver()
	storetest.WantLog(t, pgtest.Open(t, c.standby.url, "default"), slices.Concat(first, second))
}

func TestAFailoverLosesNoAcknowledgedInvoice(t *testing.T) {
	t.Parallel()
	c := startCluster(t)
	// With both hosts in its URL, an instance moves to whichever is the primary.
	url := fmt.Sprintf("postgres://couponry@127.0.0.1:%d,127.0.0.1:%d/postgres?sslmode=disable", c.primary.port, c.standby.port)
	a := testkit.Start(t, commands.Config{Store: pgtest.Open(t, url, "default")})
	b := testkit.Start(t, commands.Config{Store: pgtest.Open(t, url, "default")})
	finalize := func(service *commands.Service, id string) (recorded bool, err error) {
		answer, err := service.FinalizeInvoice(t.Context(), testkit.Admin, testkit.Request[domain.InvoiceRequest](t,
			`{"id": "`+id+`", "customer_id": "c", "currency": "USD", "lines": [{"id": "l", "amount": 1000}]}`))
		return answer.Recorded, err
	}
	_, err := finalize(a, "before")
	must(t, err)
	testkit.Eventually(t, "the other instance to catch up", func() bool { return b.Position() == a.Position() })
	replicated := a.Position()

	c.replication.Stall()
	for _, service := range []*commands.Service{a, a, b} { // the request, a repeat, and a repeat elsewhere
		_, err := finalize(service, "during")
		if refusal, ok := errors.AsType[*domain.Refusal](err); !ok || refusal.Code != domain.Unavailable {
			t.Fatalf("with the standby stalled, got %v, want a refusal as unavailable", err)
		}
	}
	if c.primary.number(`SELECT max(position) FROM couponry_events`) == replicated {
		t.Fatal("the primary did not commit the invoice, so the test proves nothing")
	}
	if a.Position() != replicated || b.Position() != replicated {
		t.Fatalf("the views are at %d and %d, and the standby at %d", a.Position(), b.Position(), replicated)
	}

	c.failOver()
	for id, wantRecorded := range map[string]bool{"before": false, "during": true} {
		testkit.Eventually(t, "the instance to use the new primary", func() bool {
			recorded, err := finalize(a, id)
			if err == nil && recorded != wantRecorded {
				t.Errorf("sending %q again: recorded is %t", id, recorded)
			}
			return err == nil
		})
	}
	testkit.Eventually(t, "the other instance to catch up", func() bool { return b.Position() == a.Position() })
}

func TestWhatOneServerConfirmedIsNotTrustedOnAnother(t *testing.T) {
	t.Parallel()
	c := startCluster(t)
	store := pgtest.Open(t, c.primary.url, "default")
	must(t, store.Append(t.Context(), storetest.Command(0, 1)))

	c.replication.Down()
	c.primary.crash()
	c.primary.start("standby")
	pgtest.Exec(t, c.primary.url+"&synchronous_commit=local", `UPDATE couponry_events SET hash = sha256(hash)`)
	testkit.Eventually(t, "the store to wait for the standby", func() bool {
		brief, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		_, err := store.Read(brief, 0, 1)
		if err == nil {
			t.Fatal("it returned an event that the standby lacks")
		}
		return errors.Is(err, context.DeadlineExceeded)
	})
}
