package main

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/couponry/couponry/adapters/testkit"
)

const springCoupon = `{"name": "Spring", "reference": "SPRING", "discount": {"type": "percent", "percent": 25}, "duration": {"type": "forever"}, "activate": true}`

// piped runs a command with text on its standard input and only these COUPONRY_ variables.
func piped(t *testing.T, input string, env []string, args ...string) result {
	t.Helper()
	cmd := program(env, args...)
	cmd.Stdin = strings.NewReader(input)
	return finished(t, cmd)
}

func (r result) wantEnd(t *testing.T, exit int, inStderr ...string) {
	t.Helper()
	words := strings.Join(strings.Fields(r.stderr), " ")
	for _, want := range inStderr {
		if !strings.Contains(words, want) {
			t.Errorf("standard error lacks %q:\n%s", want, r.stderr)
		}
	}
	if r.exit != exit {
		t.Errorf("got %+v, want exit status %d", r, exit)
	}
}

func TestFinalizeRunsAFileAndIsSafeToRepeat(t *testing.T) {
	p := serve(t)
	p.OK("POST /v1/coupons", springCoupon)
	p.OK("POST /v1/customers/c/discounts", `{"coupon": "SPRING"}`)
	const invoices = `[
  {"id": "a", "customer_id": "c", "currency": "EUR",
   "lines": [{"id": "l", "amount": 2000, "tax_rate": 19}]},
  {"id": "cents", "customer_id": "c", "currency": "EUR", "lines": [{"id": "l", "amount": 49.99}]},
  {"id": "cut", "customer_id": "c
  {"id": "b", "customer_id": "c", "currency": "JPY", "lines": [{"id": "l", "amount": 1000}]},
  {"id": "c", "customer_id": "c", "currency": "EUR", "lines": [{"id": "l", "amount": 400}]}
]`
	file := filepath.Join(t.TempDir(), "run.json")
	if err := os.WriteFile(file, []byte(invoices), 0o600); err != nil {
		t.Fatal(err)
	}
	first := piped(t, "", nil, "finalize", file, "--url", p.URL+"/", "--key", p.Key)
	first.wantEnd(t, 1, `line 4, invoice "cents": invalid: lines[0].amount`, "line 5: malformed", "3 finalized, 2 failed",
		"EUR 2 24.00 6.00 2.85 20.85", "JPY 1 1000 250 0 750")
	if got := gjson.Get(first.stdout, "..#.[id,line,total]").Raw; got != `[["a",1785],["cents",4],[5],["b",750],["c",300]]` {
		t.Errorf("standard output holds %s", got)
	}
	if again := piped(t, invoices, []string{"COUPONRY_URL=" + p.URL, "COUPONRY_KEY=" + p.Key}, "finalize", "-"); again != first {
		t.Errorf("the second run gave %+v, and the first %+v", again, first)
	}
	if got := p.OK("GET /v1/coupons/SPRING", "").Get("counts.redemptions").Int(); got != 3 {
		t.Errorf("got %d redemptions, want 3", got)
	}
	piped(t, "[]", testSecrets, "finalize", "-", "--data", p.data).wantEnd(t, 0, "0 finalized, 0 failed")
	piped(t, "", testSecrets, "finalize", "-", "--data", p.data).wantEnd(t, 1, "the file is empty")
}

func TestAnInvoiceThatIsTwiceInAFileIsSummedOnce(t *testing.T) {
	t.Parallel()
	p := serve(t)
	const invoice = `{"id": "a", "customer_id": "c", "currency": "JPY", "lines": [{"id": "l", "amount": 1000}]}` + "\n"
	got := piped(t, invoice+invoice, testSecrets, "finalize", "-", "--data", p.data)
	got.wantEnd(t, 0, "1 finalized, 0 failed", "1 more repeated an earlier invoice", "JPY 1 1000 0 0 1000")
	if answers := gjson.Get(got.stdout, "..#.id").Raw; answers != `["a","a"]` {
		t.Errorf("want an answer for each line, got %s", answers)
	}
}

func TestTheURLMayEndInTheAPIsVersion(t *testing.T) {
	t.Parallel()
	p := serve(t)
	piped(t, plainInvoice, nil, "finalize", "-", "--url", p.URL+"/v1/", "--key", p.Key).wantEnd(t, 0, "1 finalized, 0 failed")
}

func TestCodesImportChecksCountsAndReports(t *testing.T) {
	p := serve(t)
	p.OK("POST /v1/coupons", springCoupon)
	const file = "Code;Expires at;Owner\n007;03/04/2027;Ann\nVIP;;Bo\n"
	importing := func(flags ...string) result {
		return piped(t, file, testSecrets, append([]string{"codes", "import", "-", "--coupon", "spring", "--data", p.data}, flags...)...)
	}
	importing().wantEnd(t, 1, `row 1: column C "Owner" is not one of`, "nothing was imported")
	importing("--ignore-columns=owner").wantEnd(t, 1, `row 2: expires_at "03/04/2027" is ambiguous`)
	for _, step := range [][2]string{
		{"--dry-run", "2 would be created, 0 already there; dry run, nothing was written\n"},
		{"--dry-run=false", "2 created, 0 already there\n"},
		{"--dry-run=false", "0 created, 2 already there\n"},
	} {
		got := importing("--ignore-columns=owner", "--date-order=month-first", step[0])
		if got.wantEnd(t, 0, `ignored: "Owner"`); got.stdout != step[1] {
			t.Errorf("%s: got %q, want %q", step[0], got.stdout, step[1])
		}
	}
	if got := p.OK("GET /v1/promotion-codes/007", "").Get("expires_at").String(); got != "2027-03-05T00:00:00Z" {
		t.Errorf("007 expires at %s", got)
	}
}

func TestALocalKeyGoesOnlyToItsOwnService(t *testing.T) {
	const invoice = `{"id": "a", "customer_id": "c", "currency": "EUR", "lines": [{"id": "l", "amount": 1}]}`
	stranger := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		t.Errorf("another server was sent %v", r.Header)
	}))
	defer stranger.Close()
	p := newProcess(t)
	p.env = nil // so that the key is in the folder
	p.start()
	finalizing := func(env []string, flags ...string) result {
		return piped(t, invoice, env, append([]string{"finalize", "-", "--data", p.data}, flags...)...)
	}
	finalizing(nil).wantEnd(t, 0, "1 finalized")
	finalizing(nil, "--url", strings.Replace(p.URL, "127.0.0.1", "localhost", 1)).wantEnd(t, 0, "1 finalized")
	finalizing(nil, "--key", testkit.AdminKey).wantEnd(t, 1, "unauthorized")
	finalizing(nil, "--url", stranger.URL).wantEnd(t, 1, "give --key")
	finalizing(testSecrets, "--url", stranger.URL).wantEnd(t, 1, "give --key")

	// locate sends nothing, so these addresses are never dialled.
	flags := clientFlags{Data: dataDir(p.data)}
	for _, address := range []string{"http://192.0.2.1:80", "http://127.0.0.1:80@example.invalid", "http://127.0.0.1.example.invalid:80"} {
		if err := flags.Data.write(urlFile, address); err != nil {
			t.Fatal(err)
		}
		if _, key, err := flags.locate(); key != "" || err == nil || !strings.Contains(err.Error(), "not a loopback address") {
			t.Errorf("%s: got a key, or %v", address, err)
		}
	}

	// A killed service leaves its URL behind, and another program may take the port.
	p.kill()
	if err := flags.Data.write(urlFile, stranger.URL); err != nil {
		t.Fatal(err)
	}
	finalizing(nil).wantEnd(t, 1, "no service is running")
}

func TestHelpListsEveryCommandAndMistakesPointToIt(t *testing.T) {
	help := couponry(t)
	for _, command := range []string{"serve", "demo", "finalize", "codes import", "verify", "replay", "export", "restore"} {
		if help.exit != 0 || !strings.Contains(help.stdout, "\n  "+command+" ") {
			t.Errorf("the help lacks %s: %+v", command, help)
		}
	}
	if got := couponry(t, "--version"); got.exit != 0 || got.stdout != versionLine()+"\n" {
		t.Errorf("--version: got %+v", got)
	}
	couponry(t, "codes", "import", "file.csv").wantEnd(t, 1, "--coupon", "see couponry codes import --help")
}
