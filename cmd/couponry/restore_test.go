package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/couponry/couponry/adapters/eventstoredb/esdbtest"
	"github.com/couponry/couponry/adapters/exportfile"
	"github.com/couponry/couponry/adapters/postgres/pgtest"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
)

// emptyLedgers make a place for a ledger on each kind of store.
var emptyLedgers = map[string]func(t *testing.T) ledgerFlags{
	"sqlite":       func(t *testing.T) ledgerFlags { return ledgerOn(t, "") },
	"postgres":     func(t *testing.T) ledgerFlags { return ledgerOn(t, pgtest.URL(t)) },
	"eventstoredb": func(t *testing.T) ledgerFlags { return ledgerOn(t, esdbtest.Start(t, esdbtest.Options{}).URL) },
}

func ledgerOn(t *testing.T, store string) ledgerFlags {
	return ledgerFlags{Data: dataDir(t.TempDir()), Store: store, Ledger: "books"}
}

// with returns a command line that works on the ledger.
func (f ledgerFlags) with(args ...string) []string {
	return append(args, "--data", string(f.Data), "--store="+f.Store, "--ledger", f.Ledger)
}

func (f ledgerFlags) opened(t *testing.T) commands.Store {
	t.Helper()
	store, err := f.openStore(t.Context(), false)
	mustDo(t, err)
	t.Cleanup(func() { store.Close() })
	return store
}

func TestALedgerTravelsThroughEveryStoreUnchanged(t *testing.T) {
	t.Parallel()
	first := emptyLedgers["sqlite"](t)
	succeeds(t, first.with("restore", goldenExport)...)
	store := first.opened(t)
	for _, name := range []string{"cursor/a", "lease/a", "turn"} {
		_, err := store.Swap(t.Context(), commands.Slot{Name: name, Value: []byte("{\n  \"position\": 7, \"note\": \"\\u00e9<\"}")})
		mustDo(t, err)
	}
	want := succeeds(t, first.with("export")...)
	slots, ok := strings.CutPrefix(want, string(fileBytes(t, goldenExport)))
	if !ok || strings.Count(slots, "\n") != 1 || gjson.Get(slots, "[slot,value.position,value.note]").Raw != `["cursor/a",7,"é<"]` {
		t.Fatalf("want the events and then the cursor alone, got:\n%s", slots)
	}

	head, file := linesOf(t, goldenExport).head(), savedAs(t, want)
	for _, kind := range []string{"postgres", "eventstoredb", "sqlite"} {
		next := emptyLedgers[kind](t)
		succeeds(t, next.with("restore", file, "--expect", head)...)
		if out := succeeds(t, next.with("verify")...); !strings.Contains(out, head) {
			t.Errorf("%s has another head:\n%s", kind, out)
		}
		got := succeeds(t, next.with("export")...)
		if got != want {
			t.Fatalf("the export from %s differs", kind)
		}
		file = savedAs(t, got)

		failsWith(t, "not empty", next.with("restore", file)...)
		next.Ledger = "typo"
		for _, command := range [][]string{{"verify"}, {"export"}, {"replay", "--out", filepath.Join(t.TempDir(), "out.db")}} {
			failsWith(t, "--ledger", next.with(command...)...)
		}
	}

	lines := linesOf(t, file)
	cursor := len(lines) - 1
	failsWith(t, "has been edited", "verify", "--file", lines.edited(t, cursor, `"position":7`, `"position":8`).saved(t))
	failsWith(t, "events are missing after event 6", "verify", "--file", slices.Delete(slices.Clone(lines), 6, cursor).saved(t))
	failsWith(t, "only slots follow", "verify", "--file", append(lines, lines[0]).saved(t))
}

func TestRestoreOfABadFileWritesNothing(t *testing.T) {
	t.Parallel()
	golden := linesOf(t, goldenExport)
	swapped := slices.Clone(golden)
	swapped[20], swapped[21] = swapped[21], swapped[20]
	data := filepath.Join(t.TempDir(), "new")
	for want, file := range map[string]string{
		"event 10: line 10: .*cut short":      savedAs(t, strings.Join(golden[:9], "\n")+"\n"+golden[9][:200]),
		"event 7: the log ends in the middle": golden[:7].saved(t),
		"event 5: its hash does not match":    golden.edited(t, 4, `"percent":"25"`, `"percent":"95"`).saved(t),
		"event 1: it is missing":              golden[1:].saved(t),
		"event 21: it is missing":             swapped.saved(t),
		"event 3: line 3: .*reformatted":      golden.edited(t, 2, `,"data":`, `, "data": `).saved(t),
		"event 1: line 1: it is longer":       savedAs(t, strings.Repeat("x", journal.MaxCorrectionBytes+1)),
		fmt.Sprint("event ", len(golden)+1):   slices.Concat(golden, golden).saved(t),
		"holds no events":                     savedAs(t, "\n"),
		"is a folder":                         t.TempDir(),
		"no such file":                        filepath.Join(t.TempDir(), "typo"),
	} {
		failsWith(t, want, "restore", "--data", data, file)
	}
	if _, err := os.Stat(data); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("the data folder was made: %v", err)
	}
}

func TestRestoreTakesAPipeAndWindowsLineEnds(t *testing.T) {
	t.Parallel()
	golden := linesOf(t, goldenExport)
	cmd := program(nil, "restore", "--data", t.TempDir(), "-")
	cmd.Stdin = strings.NewReader("\uFEFF" + strings.Join(golden, "\r\n"))
	if got := finished(t, cmd); got.exit != 0 || !strings.Contains(got.stdout, golden.head()) {
		t.Errorf("got %+v", got)
	}
	failsWith(t, "in use by another couponry process", "restore", "--data", serve(t).data, goldenExport)
}

// A dyingStore takes a number of writes, as it would from a process that is then killed.
type dyingStore struct {
	commands.Store
	writes int
}

var errDied = errors.New("the process died")

func (s *dyingStore) Append(ctx context.Context, records []journal.Record) error {
	if s.writes--; s.writes < 0 {
		return errDied
	}
	return s.Store.Append(ctx, records)
}

func (s *dyingStore) Swap(ctx context.Context, slot commands.Slot) (int64, error) {
	if s.writes--; s.writes < 0 {
		return 0, errDied
	}
	return s.Store.Swap(ctx, slot)
}

// twoAppends is the golden ledger, made too long for one append by edits that change nothing.
func twoAppends(t *testing.T, filler string) exportLines {
	lines := linesOf(t, goldenExport)
	i := lines.find(t, "coupon.created", "")
	id := gjson.Get(lines[i], "data.coupon_id").Str
	names := `["` + strings.Repeat(strings.Repeat(filler, 250)+`","`, 999) + `last"]`
	long := lines.edited(t, i, `"applies_to":\{.*?\}`, `"applies_to":{"plans":`+names+`,"products":`+names+`}`).edited(t, i, `("idempotency":\{.*?\},)?"end":\w+`, `"end":true`)[i]
	another := func(suffix string) string {
		return strings.NewReplacer(id, id+suffix, `"reference":"`, `"reference":"`+suffix).Replace(long)
	}
	return append(lines, another("x"), another("y")).rechained()
}

func interruptRestore(t *testing.T, store commands.Store, lines exportLines, writes int) {
	t.Helper()
	head, err := journal.ParseHead(lines.head())
	mustDo(t, err)
	backup := commands.Backup{Log: exportfile.NewReader(strings.NewReader(strings.Join(lines, "\n"))), Head: head}
	if err := commands.Restore(t.Context(), &dyingStore{store, writes}, backup); !errors.Is(err, errDied) {
		t.Fatalf("got %v, want the restore to die", err)
	}
}

func TestAnInterruptedRestoreIsNeverServedAndCanBeFinished(t *testing.T) {
	t.Parallel()
	lines := twoAppends(t, "a")
	file, sibling, stranger := lines.saved(t), twoAppends(t, "b").saved(t), lines.edited(t, 0, "admin", "other").rechained().saved(t)
	for kind, empty := range emptyLedgers {
		for i, after := range []string{"the mark", "the first append", "the last append"} {
			if kind != "sqlite" && i != 1 {
				continue // where it stops is the same to every store
			}
			t.Run(kind+" after "+after, func(t *testing.T) {
				ledger := empty(t)
				interruptRestore(t, ledger.opened(t), lines, i+1)

				failsWith(t, "run couponry restore again", ledger.with("serve", "--listen", "127.0.0.1:0")...)
				failsWith(t, "run couponry restore again", ledger.with("export")...)
				other := sibling
				if i == 0 {
					other = stranger
				}
				failsWith(t, "unfinished restore of another file", ledger.with("restore", "--chain-only", other)...)

				succeeds(t, ledger.with("restore", "--chain-only", file)...)
				if succeeds(t, ledger.with("export")...) != string(fileBytes(t, file)) {
					t.Error("the finished ledger differs from the file")
				}
				testkit.Start(t, commands.Config{Store: ledger.opened(t)})
			})
		}
	}
}

func TestAnInstanceOnTheEmptyLedgerWaitsOutARestore(t *testing.T) {
	t.Parallel()
	lines, ledger := twoAppends(t, "a"), emptyLedgers["eventstoredb"](t)
	service := testkit.Start(t, commands.Config{Store: ledger.opened(t)})
	interruptRestore(t, ledger.opened(t), lines, 2)
	testkit.Eventually(t, "the instance to stop answering", func() bool { return service.Ready() != nil })
	if service.Position() != 0 {
		t.Errorf("it applied %d events of half a ledger", service.Position())
	}
	succeeds(t, ledger.with("restore", lines.saved(t))...)
	testkit.Eventually(t, "the instance to serve the whole ledger", func() bool { return service.Ready() == nil && service.Position() >= int64(len(lines)) })
}

func TestTheDocumentedHashRuleHoldsInAnotherLanguage(t *testing.T) {
	t.Parallel()
	python, err := exec.LookPath("python3")
	if err != nil {
		testkit.Absent(t, "python3 is not installed")
	}
	script := regexp.MustCompile("(?s)```python\n(.*?)```").FindStringSubmatch(string(fileBytes(t, "../../docs/reference/format.md")))[1]
	check := func(file string) result { return finished(t, exec.Command(python, "-c", script, file)) }

	p := restoredGolden(t)
	p.start()
	p.OK("POST /v1/offerings", `{"name": "<é\u2028 \"😀\" ,\"hash\":", "prices": {"EUR": 1}}`, "Idempotency-Key", `,"data":{}`)
	file := savedAs(t, succeeds(t, "export", "--data", p.data))
	succeeds(t, "verify", "--file", file)
	events := linesOf(t, file).events()
	if got := check(file); got.exit != 0 || strings.TrimSpace(got.stdout) != events.head() {
		t.Errorf("got %+v, want the head %s", got, events.head())
	}
	if got := check(events.edited(t, 4, `"25"`, `"95"`).saved(t)); got.exit == 0 || !strings.Contains(got.stderr, "event 5") {
		t.Errorf("got %+v, want it to blame event 5", got)
	}
	for _, line := range events {
		if len(gjson.Get(line, "[position,id,type,at,actor,subjects,data,hash]").Array()) != 8 || !gjson.Valid(line) {
			t.Errorf("not a whole event: %s", line)
		}
	}
}
