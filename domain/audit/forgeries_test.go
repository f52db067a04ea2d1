package audit_test

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/google/uuid"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/audit"
	"github.com/couponry/couponry/domain/journal"
)

// Every command of the golden ledgers is forged in each way, hashed anew and
// checked on the state before it. Only a change to what the caller chose may pass.
func TestEveryForgeryOfEveryTypeOfEventIsCaught(t *testing.T) {
	exports, _ := filepath.Glob("../../cmd/couponry/testdata/golden/*/export.jsonl")
	f := forger{t: t, random: rand.New(rand.NewPCG(1, 2)), caught: map[domain.EventType]int{}, passed: map[string]bool{}}
	for _, export := range exports {
		commands := commandsOf(t, export)
		state := testkit.NewViews(t).Begin()
		for _, command := range commands {
			if err := audit.Decision(state, command); err != nil {
				t.Fatalf("%s: %v", export, err)
			}
			f.mutate(state, command)
			f.drop(state, command)
			f.insert(state, command, slices.Concat(commands...))
			f.misattribute(state, command)
			state.Apply(command)
			f.repeat(state, command)
		}
		state.Rollback()
	}
	for _, eventType := range domain.EventTypes() {
		if f.caught[eventType] == 0 {
			t.Errorf("no %s was forged; add one to a new golden ledger", eventType)
		}
	}
	for _, change := range slices.Sorted(maps.Keys(f.passed)) {
		t.Errorf("this forgery passes: %s", change)
	}
}

type forger struct {
	t      *testing.T
	random *rand.Rand
	caught map[domain.EventType]int
	passed map[string]bool
}

// try seals events as the command would have been, with the right subjects and hashes, and checks them.
func (f *forger) try(s domain.State, like journal.Entry, events []domain.Event, forged domain.EventType, change string) {
	command, err := journal.Seal(journal.Head{Position: s.Position()}, journal.Command{At: like.At, Actor: like.Actor, Events: events}, noID)
	if err != nil || audit.Decision(s, command) != nil {
		f.caught[forged]++
	} else {
		f.passed[fmt.Sprint(forged, " ", change)] = true
	}
}

func (f *forger) mutate(s domain.State, command []journal.Entry) {
	for i, entry := range command {
		for path, data := range mutations(f.t, entry.Record.Data, f.random) {
			event, err := domain.DecodeEvent(entry.Type, data)
			unchanged := reflect.DeepEqual(event, entry.Event) // a time zone of null is UTC
			if err == nil && !unchanged && !isCallersChoice(entry, path) && !widensGoodwill(command, path) {
				f.try(s, command[0], slices.Replace(eventsOf(command), i, i+1, event), entry.Type, path)
			}
		}
	}
}

// drop leaves one event out. What the rest could have been by themselves is excepted.
func (f *forger) drop(s domain.State, command []journal.Entry) {
	for i, entry := range command {
		if len(command) > 1 && !isOptional(command, i) {
			f.try(s, command[0], slices.Delete(eventsOf(command), i, i+1), entry.Type, fmt.Sprint("dropped from a command of ", command[0].Type))
		}
	}
}

// insert adds each event of the command twice, and events from elsewhere in the ledger.
func (f *forger) insert(s domain.State, command, ledger []journal.Entry) {
	strays := slices.Clone(command)
	for range 8 {
		strays = append(strays, ledger[f.random.IntN(len(ledger))])
	}
	for _, stray := range strays {
		if command[0].Actor != "system" || stray.Position <= command[len(command)-1].Position { // a later expiry may be due already
			at := f.random.IntN(len(command) + 1)
			if !activatesAtOnce(command, at, stray) {
				f.try(s, command[0], slices.Insert(eventsOf(command), at, stray.Event), stray.Type, fmt.Sprint("inserted in a command of ", command[0].Type))
			}
		}
	}
}

func (f *forger) misattribute(s domain.State, command []journal.Entry) {
	for _, actor := range []string{"key_unknown", "system", ""} {
		like := command[0]
		if like.Actor == actor {
			actor = "admin"
		}
		like.Actor = actor
		f.try(s, like, eventsOf(command), like.Type, "by "+actor)
	}
}

// repeat records the command once more, and each of its events alone.
func (f *forger) repeat(s domain.State, command []journal.Entry) {
	if canRepeat(command[0].Type) {
		return
	}
	f.try(s, command[0], eventsOf(command), command[0].Type, "repeated")
	for _, entry := range command {
		f.try(s, entry, []domain.Event{entry.Event}, entry.Type, "repeated alone")
	}
}

func noID() uuid.UUID { return uuid.Nil }

func eventsOf(command []journal.Entry) (events []domain.Event) {
	for _, entry := range command {
		events = append(events, entry.Event)
	}
	return events
}

func commandsOf(t *testing.T, export string) (commands [][]journal.Entry) {
	content, err := os.ReadFile(export)
	if err != nil {
		t.Fatal(err)
	}
	var command []journal.Entry
	for line := range bytes.Lines(content) {
		if bytes.HasPrefix(line, []byte(`{"slot"`)) {
			break
		}
		record, unparsed := journal.ParseLine(bytes.TrimSpace(line))
		entry, unopened := journal.Open(record)
		if err := cmp.Or(unparsed, unopened); err != nil {
			t.Fatal(err)
		}
		if command = append(command, entry); entry.End {
			commands, command = append(commands, command), nil
		}
	}
	return commands
}
