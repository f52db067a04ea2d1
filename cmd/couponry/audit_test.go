package main

import (
	"crypto/sha256"
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"
)

func mustDo(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// succeeds runs a command that must exit 0, and returns its standard output.
func succeeds(t *testing.T, args ...string) string {
	t.Helper()
	got := couponry(t, args...)
	if got.exit != 0 {
		t.Fatalf("%v: %+v", args, got)
	}
	return got.stdout
}

// failsWith runs a command that must exit 1 with a message that matches a pattern.
func failsWith(t *testing.T, pattern string, args ...string) {
	t.Helper()
	if got := couponry(t, args...); got.exit != 1 || !regexp.MustCompile(pattern).MatchString(got.stderr) {
		t.Errorf("%v: got exit %d and %q, want a failure that matches %q", args, got.exit, got.stderr, pattern)
	}
}

func fileBytes(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	mustDo(t, err)
	return content
}

// exportLines are an export for a test to tamper with. Line i holds event i+1.
type exportLines []string

func linesOf(t *testing.T, path string) exportLines {
	t.Helper()
	return strings.Split(strings.TrimSpace(string(fileBytes(t, path))), "\n")
}

func (l exportLines) saved(t *testing.T) string {
	t.Helper()
	return savedAs(t, strings.Join(l, "\n")+"\n")
}

func savedAs(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "export.jsonl")
	mustDo(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// events leaves out the slots.
func (l exportLines) events() exportLines {
	return slices.DeleteFunc(slices.Clone(l), func(line string) bool { return gjson.Get(line, "slot").Exists() })
}

// find returns the index of the first event of a type that holds some text.
func (l exportLines) find(t *testing.T, eventType, text string) int {
	t.Helper()
	i := slices.IndexFunc(l, func(line string) bool {
		return gjson.Get(line, "type").Str == eventType && strings.Contains(line, text)
	})
	if i < 0 {
		t.Fatalf("no %s holds %s", eventType, text)
	}
	return i
}

// edited replaces the first match of a pattern in one line.
func (l exportLines) edited(t *testing.T, i int, pattern, with string) exportLines {
	t.Helper()
	at := regexp.MustCompile(pattern).FindStringIndex(l[i])
	if at == nil {
		t.Fatalf("no %s in %s", pattern, l[i])
	}
	return slices.Replace(slices.Clone(l), i, i+1, l[i][:at[0]]+with+l[i][at[1]:])
}

// rechained is a forger's work: it numbers the events afresh and recomputes every hash by the documented rule.
func (l exportLines) rechained() (forged exportLines) {
	hash := strings.Repeat("0", 64)
	for i, line := range l {
		body := fmt.Sprintf(`{"position":%d%s`, i+1, line[strings.Index(line, ","):strings.LastIndex(line, `,"hash":`)])
		hash = fmt.Sprintf("%x", sha256.Sum256([]byte(hash+body+"}")))
		forged = append(forged, body+`,"hash":"`+hash+`"}`)
	}
	return forged
}

func (l exportLines) head() string {
	return fmt.Sprintf("%d:%s", len(l), gjson.Get(l[len(l)-1], "hash").Str)
}

// queried runs SQL on a file, as an auditor or a meddler would, and returns the first value if there is one.
func queried(t *testing.T, path, query string) string {
	t.Helper()
	db, err := sql.Open("sqlite", path)
	mustDo(t, err)
	defer db.Close()
	if !strings.HasPrefix(query, "SELECT") {
		_, err := db.Exec(query)
		mustDo(t, err)
		return ""
	}
	var value sql.NullString
	mustDo(t, db.QueryRow(query).Scan(&value))
	return value.String
}

// restoredGolden is a service, not yet started, on a copy of the golden ledger.
func restoredGolden(t *testing.T) *process {
	t.Helper()
	p := newProcess(t)
	succeeds(t, "restore", "--data", p.data, goldenExport)
	return p
}

func TestAuditOfAMistypedLedgerFailsAndCreatesNothing(t *testing.T) {
	t.Parallel()
	data, empty := restoredGolden(t).data, t.TempDir()
	before, err := os.ReadDir(data)
	mustDo(t, err)
	for _, command := range [][]string{{"verify"}, {"export"}, {"replay", "--out", filepath.Join(empty, "out.db")}} {
		failsWith(t, "no ledger at", append(command, "--data", filepath.Join(empty, "typo"))...)
		failsWith(t, "no ledger at", append(command, "--data", empty)...)
		failsWith(t, "no ledger at", append(command, "--data", data, "--ledger", "typo")...)
	}
	after, err := os.ReadDir(data)
	mustDo(t, err)
	if made, _ := os.ReadDir(empty); len(made) > 0 || len(after) != len(before) {
		t.Errorf("they made %v, and turned %v into %v", made, before, after)
	}
}
