package main

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/cockroachdb/pebble/v2"

	"github.com/couponry/couponry/adapters/testkit"
)

// The keys of the rows that say which release wrote the views, and which event they reached.
const (
	formatKey  = "\x00format"
	reachedKey = "\x00reached"
)

type quietPebble struct{ pebble.Logger }

func (quietPebble) Infof(string, ...any) {}

// editViews changes the rows of a stopped service's views, and leaves their files well formed.
func editViews(t *testing.T, data string, edit func(rows map[string]string)) {
	t.Helper()
	db, err := pebble.Open(filepath.Join(data, viewsFolder), &pebble.Options{DisableWAL: true, ErrorIfNotExists: true, Logger: quietPebble{pebble.DefaultLogger}})
	mustDo(t, err)
	stored, err := db.NewIter(nil)
	mustDo(t, err)
	rows, batch := map[string]string{}, db.NewBatch()
	for stored.First(); stored.Valid(); stored.Next() {
		rows[string(stored.Key())] = string(stored.Value())
		mustDo(t, batch.Delete(stored.Key(), nil))
	}
	mustDo(t, stored.Close())
	edit(rows)
	for key, value := range rows {
		mustDo(t, batch.Set([]byte(key), []byte(value), nil))
	}
	mustDo(t, batch.Commit(pebble.NoSync))
	mustDo(t, db.Compact(t.Context(), []byte{0}, []byte{0xff}, false))
	mustDo(t, db.Close())
}

func movePosition(by int) func(rows map[string]string) {
	return func(rows map[string]string) {
		rows[reachedKey] = regexp.MustCompile(`^\d+`).ReplaceAllStringFunc(rows[reachedKey], func(digits string) string {
			position, _ := strconv.Atoi(digits)
			return strconv.Itoa(position + by)
		})
	}
}

func copyViews(t *testing.T, from, to string) {
	t.Helper()
	removeAll(t, to, viewsFolder)
	mustDo(t, os.CopyFS(filepath.Join(to, viewsFolder), os.DirFS(filepath.Join(from, viewsFolder))))
}

// rewriteFiles changes each file of the views that matches a pattern.
func rewriteFiles(t *testing.T, data, pattern string, change func([]byte) []byte) {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(data, viewsFolder, pattern))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no file matches %s: %v", pattern, err)
	}
	for _, path := range paths {
		mustDo(t, os.WriteFile(path, change(fileBytes(t, path)), 0o600))
	}
}

// writeFirstReleaseViews makes a file with the one table that is read of such views.
func writeFirstReleaseViews(t *testing.T, data string) {
	t.Helper()
	seen, err := dataDir(data).lastSeen()
	mustDo(t, err)
	removeAll(t, data, viewsFolder)
	queried(t, filepath.Join(data, oldViewsFile),
		`CREATE TABLE progress AS SELECT `+strconv.FormatInt(seen.Position, 10)+` AS position, '`+seen.Hash.String()+`' AS hash`)
}

func TestUnusableViewsAreRebuiltAtStart(t *testing.T) {
	t.Parallel()
	other := serve(t)
	other.OK("PATCH /v1/settings", `{"stacking": "most_specific"}`)
	other.stop()

	p := restoredGolden(t)
	p.start()
	want := p.OK("GET /v1/invoices", "").Body
	junk := func([]byte) []byte { return bytes.Repeat([]byte("junk"), 4096) }
	for name, damage := range map[string]func(){
		"junk":      func() { rewriteFiles(t, p.data, "*", junk) },
		"cut short": func() { rewriteFiles(t, p.data, "*.sst", func(file []byte) []byte { return file[:len(file)/2] }) },
		"a damaged block": func() {
			rewriteFiles(t, p.data, "*.sst", func(file []byte) []byte { file[len(file)/2]++; return file })
		},
		"a missing file":   func() { removeAll(t, p.data, viewsFolder+"/*.sst") },
		"outdated":         func() { editViews(t, p.data, func(rows map[string]string) { rows[formatKey] = "older" }) },
		"first release":    func() { writeFirstReleaseViews(t, p.data) },
		"of another log":   func() { copyViews(t, other.data, p.data) },
		"ahead of the log": func() { editViews(t, p.data, movePosition(+5)) },
		"missing":          func() { removeAll(t, p.data, viewsFolder) },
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

func TestTheFirstReleasesViewsAreRemovedOnlyOnceTheNewOnesAreWhole(t *testing.T) {
	t.Parallel()
	p := restoredGolden(t)
	p.start()
	p.stop()
	writeFirstReleaseViews(t, p.data)
	if out := succeeds(t, "verify", "--data", p.data); !strings.Contains(out, "another release wrote them") {
		t.Errorf("before the upgrade, verify says:\n%s", out)
	}

	log := filepath.Join(p.data, "ledger.db")
	queried(t, log, `UPDATE events SET data = data || ' ' WHERE position = 5`)
	failsWith(t, "event 5", "serve", "--data", p.data, "--listen", "127.0.0.1:0")
	if !dataDir(p.data).hasOldViews() {
		t.Fatal("a rebuild that failed removed the old views")
	}

	queried(t, log, `UPDATE events SET data = rtrim(data) WHERE position = 5`)
	p.start()
	if p.kill(); dataDir(p.data).hasOldViews() {
		t.Error("the old views are still there")
	}
	head := linesOf(t, goldenExport).head()
	if out := succeeds(t, "verify", "--data", p.data); !strings.Contains(out, "equal to a replay up to event "+strings.Split(head, ":")[0]) {
		t.Errorf("the new views did not outlast a crash:\n%s", out)
	}
}

func TestDamageThatTheStartDoesNotFindIsMendedWhenMet(t *testing.T) {
	t.Parallel()
	const again = `{"id": "inv_4", "customer_id": "cus_2", "currency": "EUR", "lines": [{"id": "a", "amount": 800}], "discounts": [{"coupon": "WELCOME"}, {"coupon": "TEN"}]}`
	for name, c := range map[string]struct{ request, body string }{"by a read": {"GET /v1/invoices/inv_4", ""}, "by a write": {"POST /v1/invoices", again}} {
		t.Run(name, func(t *testing.T) {
			p := restoredGolden(t)
			p.start()
			want := p.OK(c.request, c.body).Body
			p.stop()
			editViews(t, p.data, func(rows map[string]string) {
				for key := range rows {
					if key[1:] == "inv_4" {
						rows[key] = "\xff"
					}
				}
			})

			p.start()
			if p.OK("GET /v1/settings", ""); strings.Contains(p.output.String(), "rebuilding") {
				t.Fatal("the start found the damage")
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
