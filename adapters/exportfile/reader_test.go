package exportfile_test

import (
	"bytes"
	"reflect"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/couponry/couponry/adapters/exportfile"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// Whatever is done to an export, what is read from it is a prefix of the events that were written.
func FuzzReader(f *testing.F) {
	var (
		file    bytes.Buffer
		written []journal.Record
		head    journal.Head
	)
	out := exportfile.NewWriter(&file)
	for _, actor := range []string{"admin", `","data":{`, "é\n"} {
		event := domain.SettingsUpdated{Settings: domain.DefaultSettings()}
		entries, err := journal.Seal(head, journal.Command{At: time.Unix(0, 0).UTC(), Actor: actor, Events: []domain.Event{event}}, func() uuid.UUID { return uuid.Nil })
		if err != nil || out.WriteRecord(entries[0].Record) != nil {
			f.Fatal(err)
		}
		written, head = append(written, entries[0].Record), entries[0].Record.Head()
	}
	if out.WriteSlot(commands.Slot{Name: "cursor/broker", Value: []byte(`{"cursor":2}`)}) != nil || out.Flush() != nil {
		f.Fatal("the export was not written")
	}
	whole := file.Bytes()
	f.Add(whole)
	f.Add(whole[:len(whole)/2])
	f.Add(bytes.Replace(whole, []byte("compound"), []byte("most_specific"), 1))

	f.Fuzz(func(t *testing.T, data []byte) {
		in, read := exportfile.NewReader(bytes.NewReader(data)), 0
		for command, err := range projections.Commands(t.Context(), in, journal.Head{}) {
			if err != nil {
				break
			}
			if read == len(written) || !reflect.DeepEqual(command[0].Record, written[read]) {
				t.Fatalf("event %d was read as %s %s", read+1, command[0].Record.Header, command[0].Record.Data)
			}
			read++
		}
		if bytes.Equal(data, whole) && (read != len(written) || len(in.Slots()) != 1) {
			t.Errorf("the whole file gave %d events and the slots %v", read, in.Slots())
		}
	})
}
