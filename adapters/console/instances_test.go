package console_test

import (
	"context"
	"net/http"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/console"
	"github.com/couponry/couponry/adapters/postgres/pgtest"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
)

// noWaitStore never reports new events, so its instance catches up only when a request needs it to.
type noWaitStore struct{ commands.Store }

func (noWaitStore) Wait(ctx context.Context, _ int64) (int64, error) {
	<-ctx.Done()
	return 0, ctx.Err()
}

// twoInstances serves one ledger twice. Neither instance hears of the other's events until a request needs them.
func twoInstances(t *testing.T, first, second commands.Store) (*site, *site) {
	base := newSite(t)
	instance := func(store commands.Store) *site {
		config := base.config
		config.Service = testkit.Start(t, commands.Config{Store: noWaitStore{store}, Now: base.clock.Now})
		return serve(t, base.clock, config)
	}
	return instance(first), instance(second)
}

// onTwoInstances runs a test on a shared SQLite file and on PostgreSQL.
func onTwoInstances(t *testing.T, test func(t *testing.T, first, second *site)) {
	t.Run("sqlite", func(t *testing.T) {
		store := testkit.NewStore(t)
		first, second := twoInstances(t, store, store)
		test(t, first, second)
	})
	t.Run("postgres", func(t *testing.T) {
		url := pgtest.URL(t)
		first, second := twoInstances(t, pgtest.Open(t, url, "console"), pgtest.Open(t, url, "console"))
		test(t, first, second)
	})
}

// at sends the user's next requests to an instance. Cookies go by host and not by port, so they follow.
func (u *user) at(s *site) *user {
	u.origin = s.URL
	return u
}

func TestAnotherInstanceKnowsTheSessionAndShowsItsLastChange(t *testing.T) {
	t.Parallel()
	onTwoInstances(t, func(_ *testing.T, first, second *site) {
		_, key := first.newKey("admin")
		u := first.signIn(key).stayPut()
		form := u.at(second).get("coupons/new").form("Save as draft", "name", "Spring", "discount.percent", "25")
		u.at(first)
		next := form.send().header.Get("Location")
		u.at(second).get(next).has(http.StatusOK, "Saved as a draft", "Spring")
	})
}

func TestAnInstanceThatIsBehindShowsAChangeOnLaterPagesToo(t *testing.T) {
	t.Parallel()
	onTwoInstances(t, func(_ *testing.T, first, second *site) {
		u := first.signIn(testkit.AdminKey)
		saved := u.get("coupons/new").form("Save as draft", "name", "Spring", "discount.percent", "25").send().has(http.StatusOK, "Saved as a draft")
		u.at(second).get(saved.url.Path).has(http.StatusOK, "Spring")
	})
}

func TestAnInstanceThatIsBehindTakesTheNextForm(t *testing.T) {
	t.Parallel()
	onTwoInstances(t, func(_ *testing.T, first, second *site) {
		u := first.signIn(testkit.AdminKey)
		saved := u.get("coupons/new").form("Save as draft", "name", "Spring", "discount.percent", "25").send()
		edit := u.get(saved.url.Path+"/edit").form("Save", "name", "Summer")
		u.at(second)
		edit.send().has(http.StatusOK, "Summer")
	})
}

func TestAFormSentToBothInstancesActsOnce(t *testing.T) {
	t.Parallel()
	onTwoInstances(t, func(t *testing.T, first, second *site) {
		u := first.signIn(testkit.AdminKey)
		form := u.get("coupons/new").form("Save as draft", "name", "Spring", "discount.percent", "25")
		once := form.send().has(http.StatusOK, "Saved as a draft")
		u.at(second)
		if twice := form.send().has(http.StatusOK, "had already been sent"); twice.url.Path != once.url.Path || second.position() != 1 {
			t.Errorf("got %s and %s, with %d events", once.url.Path, twice.url.Path, second.position())
		}
	})
}

func TestAKeyRevokedOnOneInstanceCannotActOnTheOther(t *testing.T) {
	t.Parallel()
	onTwoInstances(t, func(t *testing.T, first, second *site) {
		id, key := first.newKey("admin")
		form := second.signIn(key).get("coupons/new").form("Save as draft", "name", "Spring", "discount.percent", "25")
		first.OK("DELETE /v1/api-keys/"+id, "")
		back := form.send().has(http.StatusOK, formWaits).signIn()
		if got := back.form("Save as draft").values.Get("name"); got != "Spring" || second.position() != 2 {
			t.Errorf("the form came back with the name %q, after %d events", got, second.position())
		}
	})
}

func TestAFormKeptByOneInstanceComesBackOnTheOther(t *testing.T) {
	t.Parallel()
	onTwoInstances(t, func(_ *testing.T, first, second *site) {
		u := first.signIn(testkit.AdminKey)
		form := u.get("coupons/new").form("Save as draft", "name", "Spring", "discount.percent", "25")
		first.clock.Advance(afterTheSession)
		waiting := form.send()
		u.at(second)
		back := waiting.signIn().has(http.StatusOK, formIsBack)
		u.at(first)
		back.form("Save as draft").send().has(http.StatusOK, "Saved as a draft", "Spring")
	})
}

func TestASignInLinkWorksOnTheOtherInstance(t *testing.T) {
	t.Parallel()
	onTwoInstances(t, func(t *testing.T, first, second *site) {
		link, err := console.SignInLink(t.Context(), first.config, time.Minute)
		if err != nil {
			t.Fatal(err)
		}
		second.stranger().get(link).has(http.StatusOK, "Sign out")
	})
}
