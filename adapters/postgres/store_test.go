package postgres_test

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/couponry/couponry/adapters/postgres"
	"github.com/couponry/couponry/adapters/postgres/pgtest"
	"github.com/couponry/couponry/adapters/storetest"
	"github.com/couponry/couponry/adapters/testkit"
)

func TestContract(t *testing.T) {
	storetest.Run(t, storetest.Adapter[*postgres.Store]{
		Place: pgtest.URL, Open: postgres.Open, OpenReadOnly: postgres.OpenReadOnly, Shared: true,
	})
}

func TestInstancesThatStartTogetherCreateTheTablesOnce(t *testing.T) {
	for range 3 {
		place := pgtest.URL(t)
		var starting errgroup.Group
		for i := range 6 {
			starting.Go(func() error {
				store, err := postgres.Open(t.Context(), place, fmt.Sprint("ledger", i))
				if err != nil {
					return err
				}
				defer store.Close()
				return store.Append(t.Context(), storetest.Command(0, 1))
			})
		}
		if err := starting.Wait(); err != nil {
			t.Fatal(err)
		}
	}
}

func TestReadOnlyOpenCreatesNothing(t *testing.T) {
	place := pgtest.URL(t)
	for range 2 {
		if _, err := postgres.OpenReadOnly(t.Context(), place, "default"); err == nil || !strings.Contains(err.Error(), "no Couponry tables") {
			t.Fatalf("got %v, want word of the missing tables", err)
		}
	}
}

// wantNewsOf has a store follow its log, and fails unless it hears of the second event.
func wantNewsOf(t *testing.T, writeSecond func(place string, store *postgres.Store) error) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	place := pgtest.URL(t)
	store := pgtest.Open(t, place, "default")
	err := store.Append(ctx, storetest.Command(0, 1))
	if err == nil {
		_, err = store.Wait(ctx, 0)
	}
	if err = errors.Join(err, writeSecond(place, store)); err != nil {
		t.Fatal(err)
	}
	if position, err := store.Wait(ctx, 1); err != nil || position != 2 {
		t.Errorf("got %d, %v; want 2", position, err)
	}
}

func TestPollingMakesUpForALostNotification(t *testing.T) {
	wantNewsOf(t, func(place string, _ *postgres.Store) error {
		pgtest.Exec(t, place, `INSERT INTO couponry_events SELECT 2, ledger, hash, header, data FROM couponry_events`)
		return nil
	})
}

func TestAnAppendWakesFollowersWithoutAPoll(t *testing.T) {
	wantNewsOf(t, func(place string, store *postgres.Store) error {
		// With the event gone as soon as it is written, no poll can find it.
		pgtest.Exec(t, place, `
			CREATE FUNCTION vanish() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN DELETE FROM couponry_events WHERE position = 2; RETURN NULL; END';
			CREATE TRIGGER vanish AFTER INSERT ON couponry_events EXECUTE FUNCTION vanish()`)
		return store.Append(t.Context(), storetest.Command(1, 1))
	})
}

func TestCommitsAreDurableWhateverTheDefault(t *testing.T) {
	place := pgtest.URL(t)
	store := pgtest.Open(t, place+"&synchronous_commit=off", "default")
	pgtest.Exec(t, place, `ALTER TABLE couponry_events ADD CHECK (current_setting('synchronous_commit') = 'on')`)
	if err := store.Append(t.Context(), storetest.Command(0, 1)); err != nil {
		t.Error(err)
	}
}

func TestAServerThatCannotWriteIsNotUsed(t *testing.T) {
	place := pgtest.URL(t)
	pgtest.Open(t, place, "default")
	standby := pgtest.Open(t, place+"&default_transaction_read_only=on", "default")
	if _, err := standby.Head(t.Context()); err == nil {
		t.Error("it gave a head that may be stale")
	}
}

func TestBadSetUpIsNamedAndThePasswordIsNot(t *testing.T) {
	const password = "hunter2"
	place := pgtest.URL(t)
	edited := func(edit func(*url.URL)) string {
		parsed, err := url.Parse(place)
		if err != nil {
			t.Fatal(err)
		}
		edit(parsed)
		return parsed.String()
	}
	nobody := "nobody" + strings.ToLower(rand.Text())
	down := testkit.NewProxy(t, edited(func(u *url.URL) { u.User = url.UserPassword(nobody, password) }))
	down.Down()
	_, at, _ := strings.Cut(down.URL, "@")

	for address, want := range map[string]string{
		edited(func(u *url.URL) { u.User = url.UserPassword(nobody, password) }): nobody,
		edited(func(u *url.URL) { u.Path = "/no_such_database" }):                "no_such_database",
		strings.Replace(place, "search_path=", "search_path=no_", 1):             "creating the tables",
		down.URL + "&target_session_attrs=sometimes":                             "target_session_attrs",
		"postgres://user:" + password + "%zz@" + at:                              "percent-encoded",
		"postgres://127.0.0.1:port/db?password=" + password:                      "URL is not valid",
	} {
		_, err := postgres.Open(t.Context(), address, "default")
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), password) {
			t.Errorf("got %v, want an error that says %q and not the password", err, want)
		}
	}
	if _, err := postgres.OpenReadOnly(t.Context(), down.URL, "default"); err == nil || strings.Contains(err.Error(), password) {
		t.Errorf("with the server down, a read-only open gave %v", err)
	}
}
