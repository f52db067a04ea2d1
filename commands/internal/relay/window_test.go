package relay

import (
	"testing"

	"github.com/couponry/couponry/commands/internal/history"
)

func TestAWindowIsBoundedInEventsAndInBytes(t *testing.T) {
	for size, want := range map[int]int{10: maxWindowEvents - relayPage + 1, maxWindowBytes / 4: 3} {
		w := newWindow()
		for w.hasRoom() {
			w.add(history.Event{Data: make([]byte, size)}, true)
		}
		if len(w.events) != want {
			t.Errorf("it took %d events of %d bytes, want %d", len(w.events), size, want)
		}
		for !w.empty() {
			w.removeFirst()
		}
		if w.bytes != 0 || len(w.newest) != 0 {
			t.Errorf("an empty window keeps %d bytes and %d customers", w.bytes, len(w.newest))
		}
	}
}
