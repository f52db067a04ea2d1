package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestRequireLedgerServesOnlyALedgerThatWasMade(t *testing.T) {
	t.Parallel()
	test := func(t *testing.T, store string) {
		data := filepath.Join(t.TempDir(), "data")
		refused := func(name string) {
			t.Helper()
			failsWith(t, `(?s)--require-ledger: .*no ledger.*couponry init`,
				"serve", "--require-ledger", "--listen", "127.0.0.1:0", "--data", data, "--store", store, "--ledger", name)
			if _, err := os.Stat(data); err == nil {
				t.Error("the refusal created the data folder")
			}
		}
		refused("shop")

		p := newProcess(t, "--require-ledger", "--store", store, "--ledger", "shop")
		wantInit := func(want string) {
			t.Helper()
			got := finished(t, program(nil, "init", "--data", p.data, "--store", store, "--ledger", "shop"))
			if got.exit != 0 || !strings.Contains(got.stdout, want) {
				t.Fatalf("got %+v, want %q", got, want)
			}
		}
		wantInit("created")
		wantInit("exists")
		p.start()
		discounted(p)
		wantInit("exists")
		p.OK("GET /v1/coupons/TEN", "")
		refused("shpo")

		served := serve(t, "--store", store, "--ledger", "served")
		served.stop()
		served.flags = append(served.flags, "--require-ledger")
		served.start()
	}
	t.Run("embedded", func(t *testing.T) { test(t, "") })
	onSharedStores(t, test)
}

func TestInitMakesNoLedgerInThePlaceOfALostOne(t *testing.T) {
	t.Parallel()
	p := serve(t)
	discounted(p)
	p.stop()
	removeAll(t, p.data, "ledger.db*")
	failsWith(t, "has seen a log reach event 3", "init", "--data", p.data)
	if size(filepath.Join(p.data, "ledger.db")) > 0 {
		t.Error("init made a ledger")
	}
}
