package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

// scribble overwrites the first page of a table, which lies in the middle of the file.
func scribble(t *testing.T, path, table string) {
	t.Helper()
	page, err := strconv.Atoi(queried(t, path, `SELECT rootpage FROM sqlite_schema WHERE name = '`+table+`'`))
	mustDo(t, err)
	size, err := strconv.Atoi(queried(t, path, `SELECT page_size FROM pragma_page_size`))
	mustDo(t, err)
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	mustDo(t, err)
	defer file.Close()
	_, err = file.WriteAt(bytes.Repeat([]byte("?"), size), int64((page-1)*size))
	mustDo(t, err)
}

func TestUnusableViewsAreRebuiltAtStart(t *testing.T) {
	t.Parallel()
	other := serve(t)
	other.OK("PATCH /v1/settings", `{"stacking": "most_specific"}`)
	other.stop()

	p := restoredGolden(t)
	p.start()
	want := p.OK("GET /v1/invoices", "").Body
	views := filepath.Join(p.data, viewsFile)
	for name, damage := range map[string]func(){
		"not a database":   func() { mustDo(t, os.WriteFile(views, bytes.Repeat([]byte("junk"), 4096), 0o600)) },
		"cut short":        func() { mustDo(t, os.Truncate(views, 20000)) },
		"a damaged page":   func() { scribble(t, views, "invoices") },
		"a damaged row":    func() { queried(t, views, `UPDATE voids SET state = substr(state, 2)`) },
		"a missing table":  func() { queried(t, views, `DROP TABLE voids`) },
		"outdated":         func() { queried(t, views, `UPDATE progress SET fingerprint = 'older'; DELETE FROM voids`) },
		"of another log":   func() { mustDo(t, os.WriteFile(views, fileBytes(t, filepath.Join(other.data, viewsFile)), 0o600)) },
		"ahead of the log": func() { queried(t, views, `UPDATE progress SET position = position + 5`) },
		"missing":          func() { mustDo(t, os.Remove(views)) },
	} {
		p.stop()
		damage()
		logged := len(p.output.String())
		p.start()
		if got := p.Do("GET /v1/invoices", "").Body; got != want {
			t.Errorf("%s: got %s", name, got)
		}
		if name != "missing" {
			testkit.Eventually(t, "a warning that the views were "+name, func() bool { return strings.Contains(p.output.String()[logged:], "rebuilding the views") })
		}
	}

	p.stop()
	logged := len(p.output.String())
	p.start()
	succeeds(t, "verify", "--data", p.data)
	if p.stop(); strings.Contains(p.output.String()[logged:], "rebuilding") {
		t.Error("sound views were rebuilt")
	}
}

func TestDamageInViewsTooLargeToCheckIsMendedWhenMet(t *testing.T) {
	t.Parallel()
	const again = `{"id": "inv_4", "customer_id": "cus_2", "currency": "EUR", "lines": [{"id": "a", "amount": 800}], "discounts": [{"coupon": "WELCOME"}, {"coupon": "TEN"}]}`
	for name, c := range map[string]struct{ request, body string }{"by a read": {"GET /v1/invoices/inv_4", ""}, "by a write": {"POST /v1/invoices", again}} {
		t.Run(name, func(t *testing.T) {
			p := restoredGolden(t)
			p.start()
			want := p.OK(c.request, c.body).Body
			p.stop()
			views := filepath.Join(p.data, viewsFile)
			queried(t, views, `CREATE TABLE padding AS SELECT zeroblob(33 << 20); DROP TABLE padding`)
			scribble(t, views, "invoices")

			p.start()
			if p.OK("GET /v1/settings", ""); strings.Contains(p.output.String(), "rebuilding") {
				t.Fatal("the start read through large views")
			}
			testkit.Eventually(t, "an answer", func() bool {
				got := p.Do(c.request, c.body)
				if got.Status != 503 && (got.Status != 200 || got.Body != want) {
					t.Fatalf("a wrong answer from damaged views: %d %s", got.Status, got.Body)
				}
				return got.Status == 200
			})
			p.OK("POST /v1/invoices/inv_4/void", "")
			succeeds(t, "verify", "--data", p.data)
		})
	}
}
