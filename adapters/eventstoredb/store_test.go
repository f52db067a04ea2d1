package eventstoredb_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/couponry/couponry/adapters/eventstoredb"
	"github.com/couponry/couponry/adapters/eventstoredb/esdbtest"
	"github.com/couponry/couponry/adapters/storetest"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
)

func runContract(t *testing.T, place func(testing.TB) string) {
	storetest.Run(t, storetest.Adapter[*eventstoredb.Store]{
		Place: place, Open: eventstoredb.Open, OpenReadOnly: eventstoredb.OpenReadOnly, Shared: true,
	})
}

func TestContractOnTheDouble(t *testing.T) {
	runContract(t, func(t testing.TB) string { return esdbtest.Start(t, esdbtest.Options{}).URL })
}

// The streams that this leaves behind have random names. Use a server that you can throw away.
func TestContractOnARealServer(t *testing.T) {
	const variable = "COUPONRY_TEST_ESDB"
	if os.Getenv(variable) == "" {
		t.Skipf("set %s to the URL of a single node, such as esdb://127.0.0.1:2113?tls=false", variable)
	}
	runContract(t, func(t testing.TB) string { return testkit.ServerURL(t, variable, "") })
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// appended adds a command of three events to a log that holds the given records.
func appended(t *testing.T, log commands.Log, before []journal.Record) []journal.Record {
	t.Helper()
	records := storetest.Command(int64(len(before)), 3)
	must(t, log.Append(t.Context(), records))
	return slices.Concat(before, records)
}

func TestEventsAreNative(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{})
	record := appended(t, esdbtest.Open(t, server.URL, "eu"), nil)[0]

	event := server.Events("couponry-eu")[0]
	if event.Metadata["type"] != "coupon.redeemed" || event.Metadata["content-type"] != "application/json" || string(event.Data) != string(record.Data) {
		t.Errorf("got the event %v", event)
	}
	metadata := gjson.ParseBytes(event.CustomMetadata)
	if !gjson.Valid(metadata.Raw) || metadata.Get("hash").Str != record.Hash.String() || metadata.Get("header").Raw != string(record.Header) {
		t.Errorf("got the metadata %s", metadata.Raw)
	}
}

func TestOnlyTheLogGrows(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{})
	store := esdbtest.Open(t, server.URL, "eu")
	for version := range int64(120) {
		_, err := store.Swap(t.Context(), commands.Slot{Name: "cursor", Value: []byte(`{}`), Version: version})
		must(t, err)
		must(t, store.Announce(t.Context(), commands.TurnRequest{ID: fmt.Sprint(version)}))
	}
	for _, stream := range server.Streams() {
		want := 1
		if stream == "couponry_turns-eu" {
			want = 100
		}
		if got := len(server.Events(stream)); got != want {
			t.Errorf("%s keeps %d events, want %d", stream, got, want)
		}
	}
}

func TestReadOnlyOpenCreatesNothing(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{})
	store, err := eventstoredb.OpenReadOnly(t.Context(), server.URL, "eu")
	must(t, err)
	defer store.Close()
	storetest.WantLog(t, store, nil)
	if _, err := store.Swap(t.Context(), commands.Slot{Name: "cursor", Value: []byte(`{}`)}); err == nil || len(server.Streams()) > 0 {
		t.Errorf("a swap gave %v, and the server has the streams %q", err, server.Streams())
	}
}

func TestTLSCredentialsAndDiscoveryComeFromTheURL(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{Followers: 2, Password: "12,p@ss/w?rd#"})
	var want []journal.Record
	for _, url := range []string{server.URL, strings.Replace(server.Nodes[2].URL, "esdb", "esdb+discover", 1)} {
		store := esdbtest.Open(t, url, "eu")
		want = appended(t, store, want)
		storetest.WantLog(t, store, want)
	}
}

func TestBadSetUpIsNamedAndThePasswordIsNot(t *testing.T) {
	const password = "hunter2"
	secure := esdbtest.Start(t, esdbtest.Options{Password: password})
	untrusting, _, _ := strings.Cut(secure.URL, "?")
	insecure, _, _ := strings.Cut(esdbtest.Start(t, esdbtest.Options{}).URL, "?")
	for url, want := range map[string]string{
		strings.Replace(secure.URL, password, password+"x", 1):             "authentication failed",
		strings.Replace(secure.URL, esdbtest.User+":"+password+"@", "", 1): "Access Denied",
		untrusting: "certificate",
		insecure:   "TLS handshake",
		strings.Replace(secure.URL, password, password+"%zz", 1): "percent-encode",
		untrusting + "?tls=perhaps":                              "'tls' must be",
		untrusting + "?userCertFile=user.pem":                    "userKeyFile",
		untrusting + "x?password=" + password:                    "esdb://USER:PASSWORD@HOST:PORT",
	} {
		_, err := eventstoredb.Open(t.Context(), url, "eu")
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), password) {
			t.Errorf("got %v, want an error that says %q and not the password", err, want)
		}
	}
}
