package projections_test

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"hash"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/couponry/couponry/adapters/exportfile"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/projections/pebbleviews"
	"github.com/couponry/couponry/projections"
)

const goldenRoot = "../cmd/couponry/testdata/golden"

var updateDigests = flag.Bool("update", false, "record the digests of the views whose versions have changed")

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func goldenLog(t *testing.T, name string) (log memoryLog) {
	file, err := os.Open(filepath.Join(goldenRoot, name, "export.jsonl"))
	check(t, err)
	defer file.Close()
	for command, err := range projections.Commands(t.Context(), exportfile.NewReader(file), journal.Head{}) {
		check(t, err)
		for _, e := range command {
			log = append(log, e.Record)
		}
	}
	return log
}

// firstHalf ends with a whole command.
func (l memoryLog) firstHalf(t *testing.T) memoryLog {
	for end := len(l) / 2; ; end++ {
		header, err := l[end].ParseHeader()
		if check(t, err); header.End {
			return l[:end+1]
		}
	}
}

func openOn(t *testing.T, disk vfs.FS, log memoryLog) *projections.Views {
	views, err := pebbleviews.Open(t.Context(), pebbleviews.Config{Folder: "views", FS: disk, Options: projections.Options{Log: log}})
	check(t, err)
	t.Cleanup(func() { views.Close() })
	return views
}

// upgraded returns views that an older version of one fold filled with the first half of a log.
// They have since followed the rest of the log without that view.
func upgraded(t *testing.T, disk vfs.FS, log memoryLog, view string) *projections.Views {
	older := openOn(t, disk, log)
	check(t, older.CatchUp(t.Context(), log.firstHalf(t)))
	check(t, older.PretendOlder(view))
	check(t, older.Close())
	views := openOn(t, disk, log)
	if stale := views.Rebuilding().Views; !slices.Contains(stale, view) || views.Position() == 0 {
		t.Fatalf("after a change to %s, the views are at %d and these are stale: %v", view, views.Position(), stale)
	}
	check(t, views.Follow(t.Context(), log))
	return views
}

func compareViews(t *testing.T, got, want *projections.Views) error {
	return want.Read(t.Context(), func(replayed *projections.Snapshot) error {
		return got.Read(t.Context(), func(s *projections.Snapshot) error { return s.Compare(t.Context(), replayed) })
	})
}

// This fails if a fold reads a view that it does not list in uses, or writes to another view's table.
func TestEachViewCanBeRebuiltByItself(t *testing.T) {
	ledgers, err := os.ReadDir(goldenRoot)
	check(t, err)
	for _, ledger := range ledgers {
		t.Run(ledger.Name(), func(t *testing.T) {
			t.Parallel()
			log := goldenLog(t, ledger.Name())
			want := openOn(t, vfs.NewMem(), log)
			check(t, want.CatchUp(t.Context(), log))
			for _, name := range projections.ViewNames() {
				t.Run(name, func(t *testing.T) {
					views := upgraded(t, vfs.NewMem(), log, name)
					check(t, compareViews(t, views, want)) // the views that are not stale
					check(t, views.CatchUp(t.Context(), log))
					if stale := views.Rebuilding().Views; len(stale) > 0 {
						t.Fatalf("%v are still stale", stale)
					}
					check(t, compareViews(t, views, want))
				})
			}
		})
	}
}

func TestARebuildResumesAfterAKillOrAPowerCut(t *testing.T) {
	t.Parallel()
	log, disk, random := goldenLog(t, "format-2"), vfs.NewCrashableMem(), rand.New(rand.NewPCG(1, 2))
	want := openOn(t, vfs.NewMem(), log)
	check(t, want.CatchUp(t.Context(), log))

	views := upgraded(t, disk, log, "books")
	views.RebuildInStepsOf(30)
	type cut struct {
		disk    *vfs.MemFS
		reached int64
	}
	var cuts []cut
	cutPower := func(reached int64) {
		cuts = append(cuts, cut{disk.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: 50 * (len(cuts) % 2), RNG: random}), reached})
	}
	for cutPower(0); views.Rebuilding().Reached < views.Position(); cutPower(views.Rebuilding().Reached) {
		check(t, views.AdvanceRebuild(t.Context(), log))
	}
	check(t, views.FinishRebuild(t.Context(), log))
	if cutPower(views.Position()); len(cuts) < 6 {
		t.Fatalf("there were only %d cuts", len(cuts))
	}

	for i, cut := range cuts {
		views := openOn(t, cut.disk, log)
		if status := views.Rebuilding(); !slices.Equal(status.Views, []string{"books"}) || status.Reached != cut.reached {
			t.Fatalf("cut %d: got %+v, and the rebuild had reached %d", i, status, cut.reached)
		}
		check(t, views.CatchUp(t.Context(), log))
		check(t, compareViews(t, views, want))
		check(t, views.Close())
	}
}

// The file has a line for each view: its name, its fingerprint, and a digest of its rows for some frozen ledgers.
func TestAViewsRowsChangeOnlyWithItsVersion(t *testing.T) {
	t.Parallel()
	const file = "testdata/view-digests.txt"
	digests := map[string]hash.Hash{}
	for _, name := range projections.ViewNames() {
		digests[name] = sha256.New()
	}
	var fingerprints map[string]string
	for _, ledger := range []string{
		"format-1", "format-2", "format-2-books", "format-2-campaign", "format-2-checkout", "format-2-cycles", "format-2-import",
		"format-3-accounts", "format-3-conditions", "format-3-cycles", "format-3-file", "format-3-kinds",
		"format-3-moves", "format-3-promotions", "format-3-sandbox", "format-3-shared",
	} {
		log := goldenLog(t, ledger)
		views := openOn(t, vfs.NewMem(), log)
		err := views.CatchUp(t.Context(), log)
		if err == nil {
			fingerprints, err = views.DigestRows(digests)
		}
		check(t, err)
	}

	recorded, err := os.ReadFile(file)
	check(t, err)
	var lines strings.Builder
	for _, name := range projections.ViewNames() {
		version := fmt.Sprintf("%s %s ", name, fingerprints[name])
		line := fmt.Sprintf("%s%x\n", version, digests[name].Sum(nil)[:12])
		lines.WriteString(line)
		switch {
		case strings.Contains(string(recorded), line):
		case strings.Contains(string(recorded), version):
			t.Errorf("the fold of %s gives other rows than before: raise its version in catalog.go", name)
		case !*updateDigests:
			t.Errorf("%s has a new version: run go test ./projections -run RowsChangeOnly -update", name)
		}
	}
	if *updateDigests && !t.Failed() {
		check(t, os.WriteFile(file, []byte(lines.String()), 0o600))
	}
}
