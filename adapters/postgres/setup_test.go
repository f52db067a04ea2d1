package postgres_test

import (
	"bytes"
	"crypto/rand"
	"log/slog"
	"net/url"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/postgres"
	"github.com/couponry/couponry/adapters/postgres/pgtest"
	"github.com/couponry/couponry/adapters/storetest"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newRole makes a role that may SELECT from a place's tables, and a URL that acts as it.
func newRole(t *testing.T, place string) (role, address string) {
	t.Helper()
	parsed, err := url.Parse(place)
	must(t, err)
	role = "couponry_test_" + strings.ToLower(rand.Text())
	pgtest.Exec(t, place, "CREATE ROLE "+role+"; GRANT USAGE ON SCHEMA "+parsed.Query().Get("search_path")+" TO "+role+
		"; GRANT SELECT ON couponry_events, couponry_slots TO "+role)
	t.Cleanup(func() { pgtest.Exec(t, place, "DROP OWNED BY "+role+"; DROP ROLE "+role) })
	return role, place + "&role=" + role
}

func TestARoleThatCanOnlySelectReadsAndDoesNotServe(t *testing.T) {
	place, records := pgtest.URL(t), storetest.Command(0, 2)
	must(t, pgtest.Open(t, place, "default").Append(t.Context(), records))
	_, address := newRole(t, place)

	const want = "grant it INSERT ON couponry_events, INSERT ON couponry_slots, UPDATE ON couponry_slots"
	if _, err := postgres.Open(t.Context(), address, "default"); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error that says %q", err, want)
	}
	tool, err := postgres.OpenReadOnly(t.Context(), address, "default")
	must(t, err)
	defer tool.Close()
	storetest.WantLog(t, tool, records)
}

func TestReadinessFollowsTheRightToWrite(t *testing.T) {
	place := pgtest.URL(t)
	pgtest.Open(t, place, "default")
	role, address := newRole(t, place)
	grant := "GRANT INSERT ON couponry_events TO " + role + "; GRANT INSERT, UPDATE ON couponry_slots TO " + role
	pgtest.Exec(t, place, grant)
	service := testkit.Start(t, commands.Config{Store: pgtest.Open(t, address, "default")})

	pgtest.Exec(t, place, "REVOKE INSERT ON couponry_events FROM "+role)
	testkit.Eventually(t, "readiness to be withdrawn", func() bool { return service.Ready() != nil })
	pgtest.Exec(t, place, grant)
	testkit.Eventually(t, "readiness to return", func() bool { return service.Ready() == nil })
}

func TestLocalCommitsAreWarnedOfOnce(t *testing.T) {
	place := pgtest.URL(t)
	for mode, want := range map[string]int{"local": 1, "on": 0, "off": 0} {
		for _, downAtStart := range []bool{false, true} {
			proxy := testkit.NewProxy(t, place+"&synchronous_commit="+mode)
			if downAtStart {
				proxy.Down()
			}
			var log bytes.Buffer
			store := pgtest.Open(t, proxy.URL, "default")
			store.WarnTo(slog.New(slog.NewTextHandler(&log, nil)))
			proxy.Cut()
			proxy.Up()
			testkit.Eventually(t, "a new connection", func() bool {
				_, err := store.Head(t.Context())
				return err == nil
			})
			if got := strings.Count(log.String(), "synchronous_commit=local"); got != want {
				t.Errorf("%s, down at the start %t: %d warnings, want %d", mode, downAtStart, got, want)
			}
		}
	}
}

func TestWithoutAStandbyReadingWritesNothing(t *testing.T) {
	place, records := pgtest.URL(t), storetest.Command(0, 1)
	must(t, pgtest.Open(t, place, "default").Append(t.Context(), records))
	pgtest.Exec(t, place, `ALTER TABLE couponry_slots ADD CHECK (false)`)
	storetest.WantLog(t, pgtest.Open(t, place, "default"), records)
}

func TestLibpqParametersAreAcceptedOrRefusedByName(t *testing.T) {
	place := pgtest.URL(t)
	for _, parameters := range []string{
		"keepalives=1&keepalives_idle=30&keepalives_interval=10&keepalives_count=5&tcp_user_timeout=9000",
		"gssencmode=disable&gsslib=gssapi&gssdelegation=0&krbsrvname=postgres",
		"gssencmode=prefer&channel_binding=prefer&sslcompression=0&requiressl=0&sslcrl=",
		"ssl_min_protocol_version=TLSv1.2&ssl_max_protocol_version=TLSv1.3",
		"application_name=billing&fallback_application_name=other&client_encoding=auto",
		"load_balance_hosts=random&target_session_attrs=read-write&connect_timeout=10&options=-c%20statement_timeout%3D5000",
	} {
		storetest.WantLog(t, pgtest.Open(t, place+"&"+parameters, "default"), nil)
	}
	for _, parameter := range []string{
		"gssencmode=require", "sslcrl=revoked.pem", "requirepeer=postgres", "ssl_min_protocol_version=SSLv3",
		"requiressl=1&sslmode=prefer", "hostaddr=127.0.0.1,127.0.0.1", "no_such_parameter=1",
	} {
		name, _, _ := strings.Cut(parameter, "=")
		if _, err := postgres.Open(t.Context(), place+"&"+parameter, "default"); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("got %v, want an error that names %s", err, name)
		}
	}
}

func TestHostaddrIsWhereTheHostIsReached(t *testing.T) {
	proxy := testkit.NewProxy(t, pgtest.URL(t))
	named := strings.Replace(proxy.URL, "127.0.0.1", "db.invalid", 1)
	storetest.WantLog(t, pgtest.Open(t, named+"&hostaddr=127.0.0.1", "default"), nil)
}
